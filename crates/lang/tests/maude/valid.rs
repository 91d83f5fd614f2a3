//! Valid Maude is read, or refused by name. It is never called a slip.

use rewnet_lang::{LoadOptions, script};

use crate::{explore, load, refusal, ring, states};

#[track_caller]
fn assert_read_without_doubt(text: &str, expected_states: usize) {
    let loaded = load(text);
    assert!(!loaded.notes.iter().any(|note| note.contains("may be lost")), "{:?}", loaded.notes);
    assert_eq!(explore(&loaded).states.len(), expected_states, "{text}");
}

/// The message for the first command, which must be refused.
#[track_caller]
fn command_refusal(text: &str) -> String {
    match script::load_text("model.maude", text, &[], &LoadOptions::default()) {
        Ok(mut script) => script.commands.remove(0).task.map(drop).expect_err(text).to_string(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn what_changes_nothing_is_read() {
    for body in [
        "generated-by NAT .",
        "gb NAT .",
        "sort ex . op a : -> ex .",
        "pr SORTABLE-LIST{Nat<} . op f : List{Nat<} -> List{Nat<} . eq f(L:List{Nat<}) = sort(L:List{Nat<}) .",
        "pr NAT-LIST + RAT + CONFIGURATION . var L : NatList . var R : PosRat . var Z : Zero .",
        "pr LIST{Nat} * (sort List{Nat} to Nats) . op l : -> Nats .",
        "op f : Universal -> Bool [poly (1)] .",
    ] {
        assert_read_without_doubt(&ring(body), 10);
    }
    for after in [
        "omod X is class C | a : Bool . class D . subclass D < C . msg m : -> Msg . endom",
        "obj X is sort A . endo",
        "smod X is strat a @ Bool . sd a := matchrew B:Bool by B:Bool using idle . endsm",
        "{fold} vu-narrow net m0 =>* X:System .",
        "sload smt",
    ] {
        assert_read_without_doubt(&(ring("") + after), 10);
    }
}

#[test]
fn a_place_may_be_called_like_a_keyword() {
    for (name, bag) in [("var", "(1 . var)"), ("msg", "1 . msg"), ("gb", "1 . gb")] {
        assert_read_without_doubt(
            &ring(&format!("op {name} : -> Place . rl N S => N {bag} .")),
            11,
        );
    }
}

#[test]
fn iterated_operators_are_spelt_out() {
    // A ring of three places with n tokens has (n + 1)(n + 2) / 2 states.
    let with_tokens = |body: &str, tokens: &str| {
        states(&ring(body).replace("m0 = 3 .", &format!("m0 = {tokens} .")))
    };
    assert_eq!(with_tokens("", "s_^4(0)"), 15);
    assert_eq!(with_tokens("", "s_^2(1 + 2)"), 21);
    assert_eq!(with_tokens("", "sd(s_^1000(0), 998)"), 6);
    assert_eq!(with_tokens("op f : Nat -> Nat [iter] . eq f(J) = 2 * J .", "f^3(1)"), 45);
    assert_eq!(with_tokens("op g : Nat -> Nat . eq g(s_^3(J)) = J .", "g(5)"), 6);
    assert_eq!(with_tokens("", "(0).Zero"), 1);
    assert!(refusal(&ring("rl N S + s_^999(J) . P => N S .")).contains("nests more than 200 deep"));
}

#[test]
fn the_rest_is_refused_by_name() {
    for (body, named) in [
        ("pr LIST{Nat} . rl N S => N size(2 1) . p(0) .", "`size` of Maude's `LIST`"),
        ("pr SET{Nat} . rl N S => N | 2 | . p(0) .", "`|` of Maude's `SET`"),
        ("pr NAT-LIST . op f : NatList -> Nat . rl N S => N f(2 1) . p(0) .", "`NatList`"),
        ("pr RAT . crl N S => N S if 1/2 < 1 .", "rational number `1/2`"),
        ("pr FLOAT . crl N S => N S if 1.5 < 2.0e3 .", "floating-point number `1.5`"),
        ("pr NAT * (op sd to gap) . rl N S => N gap(1, 2) . p(0) .", "`gap` of a renaming"),
        ("pr INITIAL-EQUALITY-PREDICATE . crl N S => N S if S .=. nilP .", "`.=.`"),
        ("pr META-LEVEL . var M : Module .", "`META-LEVEL`"),
        ("pr SOCKET .", "Maude's module `SOCKET`"),
        ("class C | a : Nat .", "object-oriented"),
        ("rl N S => N nilP [extension] .", "attribute `extension`"),
        ("crl N S => N nilP if S[p(0)] :: Zero .", "`Zero`"),
    ] {
        let message = refusal(&ring(body));
        assert!(message.contains(named) && message.contains("not supported"), "{message}");
    }
    let sorting = "fmod A is pr SORTABLE-LIST{Nat<} . op f : List{Nat<} -> List{Nat<} .
        eq f(L:List{Nat<}) = sort(L:List{Nat<}) . endfm\nred f(2 1) .";
    for (text, named) in [
        (sorting.to_owned(), "`List{Nat<}` of Maude's `SORTABLE-LIST`"),
        (ring("") + "search net m0 =># X:System .", "`=>#`"),
        (ring("") + "red in NAT-LIST : size(1 2) .", "`size` of Maude's `NAT-LIST`"),
    ] {
        let message = command_refusal(&text);
        assert!(message.contains(named) && message.contains("not supported"), "{message}");
    }
}

#[test]
fn the_later_library_is_recognised() {
    let model = "op net : -> Net . op m0 : -> Pbag . eq net = emptyNet . eq m0 = nilP . endm\n";
    for start in [
        "in SPN\nmod M is pr SPN .",
        "mod M is pr PT-SYS{String, Nat} .",
        "fmod PT-NET{L :: TRIV} is generated-by MAP{L, Nat} . endfm mod M is pr PT-NET{Nat} .",
    ] {
        let text = format!("{start} {model}");
        let with_command = format!("{text}search net m0 =>! X:System .");
        for message in [refusal(&text), command_refusal(&text), command_refusal(&with_command)] {
            assert!(message.contains("later version of the library"), "{message}");
        }
    }
    let own = ring("var X : Plaice .").replace("RING", "SPN");
    assert!(refusal(&own).contains("did you mean `Place`?"));
}
