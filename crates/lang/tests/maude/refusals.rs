//! What is outside the subset is refused by name, at its line.

use crate::{refusal, ring};

#[test]
fn statements() {
    let messages = [
        "crl N S => N S if N S => N nilP .",
        "mb N nilP : System .",
        "op _#_ : Nat Nat -> Nat [assoc comm] . rl N S => N (1 # 2) . p(0) .",
        "op M : -> Nat . eq M = 2 . rl N S + M . P => N S .",
        "rl t(J + 1) => t(J) .",
        "eq dead(N S) = false .",
        "eq p(3) = p(0) .",
        "eq T |-> [I, nilP, H] = emptyN .",
        "rl N S => N 5 * 3 quo 2 . p(0) .",
        "rl N S => N 5 - 2 + 1 . p(0) .",
        "rl N S => N S + 1 . P .",
        "rl N S => N nilp .",
        "rl N S => S .",
        "rl s J => J .",
        "rl N S => N S if dead(N S) .",
        "rl N S => N (4 >> 1) . p(0) .",
        "op M : -> Nat . rl N S => N M . p(0) .",
        "op M : -> Nat . eq M = 1 . eq M = 2 . rl N S => N M . p(0) .",
        "sort Pair . op pair : Nat Nat -> Pair [ctor] . crl N S => N S if pair(1, 2) = pair(2, 1) .",
        "op copy : Place -> Place [ctor] . rl P => copy(P) .",
        "op f : [Net] -> Bool . eq f(X:[Net]) = true . crl N S => N S if f((N, N)) .",
        "subsort Place < BagP .",
        "var X : Plaice .",
        "pr PT-SYS * (op nilP to none) .",
        "pr BAG{Tran} .",
        "pr PT-RWLIP .",
        "rl N S => N S",
        "*** (a comment",
    ];
    insta::assert_snapshot!(messages.map(|body| refusal(&ring(body))).join("\n\n"));
}

#[test]
fn files() {
    let messages = [
        "",
        "(mod M is endm)",
        "mod M is op a : -> Nat .",
        "search net m0 =>! X:System\nmod M is endm",
        "mod A is pr B . endm mod B is pr A . endm",
        "mod E is inc PT-EMU{V} . endm",
        "mod M is pr PT-SYS . op net : -> Net . op m0 : -> BagP .\n eq net = emptyN .\n eq m0 = nilP . endm",
    ];
    insta::assert_snapshot!(messages.map(refusal).join("\n\n"));
}
