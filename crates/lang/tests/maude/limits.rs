//! Long terms are read, and absurd ones are refused.

use crate::{load, refusal, ring};

fn with_marking(term: &str) -> String {
    ring("").replace("3 . p(0)", term)
}

#[test]
fn long_nets_and_sums_are_read() {
    let list =
        |each: fn(usize) -> String, between| (0..5000).map(each).collect::<Vec<_>>().join(between);
    let net = list(|at| format!("t({at}) |-> [1 . p({at}), nilP, nilP]"), ",\n");
    let (bag, sum) = (list(|at| format!("1 . p({at})"), " + "), list(|_| "1".to_owned(), " + "));
    let first = load(&format!(
        "mod M is pr PT-SYS . op net : -> Net . op m0 : -> BagP .
         eq net = {net} . eq m0 = {sum} . p(0) + {bag} . endm"
    ))
    .first;
    assert_eq!((first.net.entries().len(), first.marking.entries().len()), (5000, 5000));
    assert_eq!(first.marking.entries()[0].1, 5001);
}

#[test]
fn deep_terms_are_refused() {
    for term in [
        format!("{}nilP{}", "(".repeat(50_000), ")".repeat(50_000)),
        format!("{}0 . p(0)", "s ".repeat(50_000)),
        format!("nilP{}", " - nilP".repeat(5_000)),
    ] {
        assert!(
            refusal(&with_marking(&term)).starts_with("error: this term nests more than 200 deep")
        );
    }
    assert_eq!(
        load(&with_marking(&format!("{}0 . p(0)", "s ".repeat(190)))).first.marking.entries()[0].1,
        190
    );
}

#[test]
fn an_equation_that_never_ends_is_blamed() {
    let text = ring("op f : Nat -> Nat . eq f(J) = f(s J) .").replace("3 . p(0)", "f(0) . p(0)");
    let error = refusal(&text);
    assert!(error.contains("`f` does not end") && error.contains("model.maude:8:"), "{error}");
}

#[test]
fn copies_of_copies_are_refused() {
    for test in ["hasduplicate(#)", "$hasMapping(#, T)", "(#) :: Net", "((#) S) :: System"] {
        let wrap = |inner: String, _| format!("if {} then N else N fi", test.replace('#', &inner));
        let net = (0..40).fold("N".to_owned(), wrap);
        let error = refusal(&ring(&format!("rl (T |-> Q, N) S => ({net}) S .")));
        assert!(error.starts_with("error: this term is too large"), "{test}");
    }
}

#[test]
fn a_view_that_leads_to_itself_is_refused() {
    let error = refusal("view V from PTSYSTH to PT-EMU{V} is endv mod E is inc PT-EMU{V} . endm");
    assert!(error.contains("the view `V` leads to itself"), "{error}");
}

#[test]
fn a_formula_that_is_small_only_in_the_end_is_refused() {
    let text = ring(
        "inc MODEL-CHECKER . subsort System < State . vars F G : Formula .
 op big : Nat Formula -> Formula . eq big(0, F) = F . eq big(s J, F) = big(J, F /\\ F) .
 op drop : Formula Formula -> Formula . eq drop(F, G) = True .
 op f : Nat Formula -> Formula . eq f(0, F) = F . eq f(s J, F) = drop(f(J, F), f(J, F)) .",
    );
    let command = "red modelCheck(net m0, f(12, big(15, True)))";
    let script = rewnet_lang::script::load_text("m.maude", &text, &[command], &Default::default());
    let error = script.unwrap().commands.remove(0).task.map(drop).unwrap_err().to_string();
    assert!(error.contains("this formula is too large"), "{error}");
}

#[test]
fn long_declarations_and_lists_are_read() {
    let names = |stem| (0..300).map(|at| format!("{stem}{at} ")).collect::<String>();
    let (lower, upper) = (names("A"), names("B"));
    load(&ring(&format!("sorts {lower} {upper} . subsorts {lower} < {upper} .")));
    load(&with_marking(&format!("min({}1) . p(0)", "1, ".repeat(30_000))));
    assert!(
        refusal(&ring(&format!("op a : {} -> Nat .", "[ ".repeat(50_000)))).contains("no sort")
    );
}

#[test]
fn no_part_of_a_file_makes_the_reader_panic() {
    let text = include_str!("cases/helper-ops.maude");
    let (mut accepted, mut refused) = (0, 0);
    for (at, _) in text.char_indices() {
        let rest = text[at..].trim_start_matches(|c: char| c.is_alphanumeric());
        let without = format!("{}{}", &text[..at], rest.get(1..).unwrap_or_default());
        for text in [&text[..at], &without] {
            match rewnet_lang::load_text("model.maude", text, &Default::default()) {
                Ok(_) => accepted += 1,
                Err(error) => refused += usize::from(error.to_string().starts_with("error: ")),
            }
        }
    }
    assert_eq!(accepted + refused, 2 * text.chars().count());
}
