//! What is taken from the text of the library, and which module is the model.

use rewnet_lang::{LoadOptions, load_text};
use rewnet_model::NormalForm;

use crate::{explore, load, refusal, ring, states};

const EMULATOR: &str = "view V from PTSYSTH to RING is endv mod RUN is inc PT-EMU{V} . endm\n";
const DRAIN: &str = "rl [drain] : X:Net 3 . p(2) => X:Net nilP .";

fn with_library(module: &str, statements: &str, body: &str) -> String {
    let variables =
        "vars A B C D : BagP . var U : Tran . vars F G : NzNat . var X : Place . vars Y Z : Net .";
    format!("mod {module} is {variables}\n{statements} endm\n{}", ring(body))
}

#[test]
fn structural_equations_are_on_only_where_they_are_stated() {
    let form = |statements| load(&with_library("PT-SYS", statements, "")).model.normal_form;
    let none = NormalForm::NONE;
    assert_eq!(load(&ring("")).model.normal_form, NormalForm::PAPER);
    assert_eq!(form("*** eq U |-> [A,A,B] = emptyN .\n"), none);
    assert_eq!(form("eq U |-> [A,A,B] = emptyN ."), NormalForm { drop_null: true, ..none });
    let dead = "ceq U |-> [A + F . X, B, C + G . X] = emptyN if F >= G [metadata \"dead t\"] .";
    assert_eq!(form(dead), NormalForm { drop_dead: true, ..none });
    let isolated = "ceq Y A + F . X = Y A if not in(Y, X) .";
    assert_eq!(form(isolated), NormalForm { drop_isolated: true, ..none });
    let changed = refusal(&with_library("PT-SYS", &dead.replace(">=", ">"), ""));
    assert!(changed.contains("this equation on nets or systems is not supported"), "{changed}");
}

#[test]
fn what_is_added_to_the_library_counts() {
    assert_eq!(states(&with_library("PT-SYS", DRAIN, "")), 11);
    let size = "op size : Bag{X} -> Nat . var R : Bag{X} . eq size(nil) = 0 .
        eq size(F . X + R) = F + size(R) .";
    assert_eq!(states(&with_library("BAG", size, "crl N S => N nilP if size(S) = 3 .")), 11);
}

#[test]
fn only_the_standard_firing_rule_is_accepted() {
    let rule = "crl [step] : Y D => Y B + D - A if Z, U |-> [A,B,C] := Y /\\ A <= D and C >' D .";
    let careless = rule.replace(" and C >' D", "");
    for module in ["PT-EMU", "MINE"] {
        let text =
            |rule| with_library(module, rule, &format!("pr {module} .").replace("PT-EMU", "NAT"));
        assert!(load(&text(rule)).model.rules.is_empty());
        assert!(refusal(&text(&careless)).contains("a firing rule other than the paper's"));
    }
}

#[test]
fn rules_of_later_modules_count() {
    let text = format!("{}{EMULATOR}mod MORE is inc RUN . {DRAIN} endm\n", ring(""));
    assert_eq!(states(&text), 11);
    // As when the first file is loaded once more.
    assert_eq!(states(&format!("{text}{}", ring(""))), 11);
    let options = LoadOptions { module: Some("RUN".to_owned()), ..LoadOptions::default() };
    let loaded = load_text("model.maude", &text, &options).unwrap();
    assert_eq!(explore(&loaded).states.len(), 10);
    assert_eq!(loaded.notes[1], "the model is RUN, which does not import the rules of MORE");
}

#[test]
fn a_view_chooses_the_first_state() {
    let text = ring("op few : -> BagP . eq few = 1 . p(0) .") + EMULATOR;
    assert_eq!(states(&text.replace("is endv", "is op m0 to few . endv")), 3);
    assert_eq!(states(&text.replace("is endv", "is op m0 to term few + few . endv")), 6);
}

#[test]
fn predicates_for_the_model_checker_do_not_matter() {
    let predicates = "load model-checker
        mod PREDS is pr RUN . inc SATISFACTION + MODEL-CHECKER . subsort System < State .
          sort Good . subsort Good < System . cmb X:System : Good if dead(X:System) .
          op stuck : -> Prop . op result : -> ModelCheckResult .
          eq X:System |= stuck = dead(X:System) . eq result = modelCheck(net m0, [] ~ stuck) .
        endm
        red modelCheck(net m0, []<> stuck) .";
    assert_eq!(states(&format!("{}{EMULATOR}{predicates}", ring(DRAIN))), 11);
}

#[test]
fn a_search_in_another_model_is_noted() {
    let other = ring("").replace("RING", "OTHER");
    let loaded = load(&format!("{}{other}search [1] in RING : net m0 =>! X:System .", ring("")));
    assert_eq!(loaded.notes[1], "the model is OTHER, but a `search` runs in RING: see `--module`");
}

#[test]
fn extras_add_read_arcs_and_capacities() {
    let text = "mod M is pr PT-EXTRAS . op net : -> Net . op m0 : -> BagP .
        eq net = setCapacity(t(0) |-> [nilP, 1 . p(1), nilP, 1 . p(0), nilP], p(1), 4) .
        eq m0 = 1 . p(0) . endm";
    assert_eq!(states(text), 5);
    assert_eq!(states(&text.replace("m0 = 1 . p(0)", "m0 = nilP")), 1);
}

#[test]
fn variables_belong_to_their_module() {
    let dead = "ceq U |-> [F . X + A, B, G . X + C] = emptyN if F >= G .";
    let loaded = load(&with_library("PT-SYS", dead, "ops F L : -> Nat . eq F = 1 . eq L = 2 ."));
    assert!(loaded.model.normal_form.drop_dead);
    let later = "mod MORE is pr RING . op K : -> Nat . eq K = 3 . crl X:Net Y:BagP => X:Net nilP if Y:BagP[p(0)] = K . endm";
    assert_eq!(states(&(ring("rl N K . p(9) => N nilP .") + later)), 11);
}
