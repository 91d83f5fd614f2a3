//! Mistakes of those who are new to Maude, or to the paper's library.

use rewnet_lang::{LoadOptions, script};

use crate::mistakes::{advice, outcomes};

const LINE: &str = include_str!("newcomer/line.maude");

#[test]
fn models() {
    let outcomes = outcomes("line.maude", LINE, include_str!("newcomer/mistakes.tsv"));
    insta::assert_snapshot!(outcomes);
}

fn refusal(model: &str, command: &str) -> String {
    let script = script::load_text("line.maude", model, &[command], &LoadOptions::default());
    let task = script.and_then(|mut script| script.commands.remove(0).task);
    advice(&task.map(drop).expect_err(command))
}

#[test]
fn commands() {
    let outcome = |command| format!("# {command}\n{}\n\n", refusal(LINE, command));
    let outcomes: String = include_str!("newcomer/commands.txt").lines().map(outcome).collect();
    insta::assert_snapshot!(outcomes);
}

#[test]
fn a_command_blames_a_missing_dot_in_its_module() {
    let message = refusal(&LINE.replace("M = 3 .", "M = 3"), "red net .");
    assert!(message.contains("no final ` .`") && message.contains("line.maude:8:"), "{message}");
}

#[test]
fn a_keyword_as_a_name_and_the_dot_of_a_bag_are_no_slips() {
    let own = "op inc : Nat -> Nat . eq inc(J:Nat) = s J:Nat . eq M =\ninc(sd(3, 1)) .";
    let text = LINE.replace("eq M = 3 .", own).replace("M . p(0)", "M .\np(0)");
    let text = text.replace("op m0 to m0", "op m0 to term 2 . p(0)");
    assert_eq!(crate::load(&text).notes, crate::load(LINE).notes);
}

#[test]
fn a_missing_model_points_to_the_examples() {
    let path = crate::fixture("nothing-like-it.maude");
    let error = rewnet_lang::load(&path, &LoadOptions::default()).unwrap_err().to_string();
    assert!(error.contains("`rewnet example`"), "{error}");
}
