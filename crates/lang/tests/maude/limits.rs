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
