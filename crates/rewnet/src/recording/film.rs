//! A trace as changes. Steps that change the same are stored once, as a *move*.

use std::fmt::Write;

use indexmap::IndexSet;
use rewnet_analysis::Trace;
use rewnet_model::{Bag, Label, Model, Net};
use serde_json::{Value, json};

use super::atlas::{Atlas, Stage};
use crate::Step;

/// The room for all the traces of a report. A step takes one, and a new move one for each number and
/// for each two letters in it.
pub const ROOM: usize = 2_000_000;
/// The room that a move takes if it changes nothing.
const MOVE_ROOM: usize = 32;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Move {
    /// `None` for a rule.
    transition: Option<usize>,
    rule: String,
    bindings: Vec<(String, String)>,
    counts: Vec<(usize, i64)>,
    /// The parts that go and come, and the same as lines of text.
    parts: [Vec<usize>; 2],
    lines: [Vec<String>; 2],
    /// After a rule: the net's number in the configuration graph, if it is there.
    net: Option<usize>,
    is_ill_defined: bool,
}

impl Move {
    fn room(&self) -> usize {
        let texts = self.lines.iter().flatten().chain(self.bindings.iter().map(|own| &own.1));
        let numbers = 2 * self.counts.len() + self.parts[0].len() + self.parts[1].len();
        MOVE_ROOM + numbers + texts.map(|text| text.len() / 2).sum::<usize>()
    }

    fn to_json(&self) -> Value {
        match self.transition {
            Some(transition) => json!({ "transition": transition, "counts": self.counts }),
            None => json!({
                "rule": self.rule, "bindings": self.bindings, "counts": self.counts,
                "gone": self.parts[0], "come": self.parts[1],
                "removed": self.lines[0], "added": self.lines[1],
                "net": self.net, "illDefined": self.is_ill_defined,
            }),
        }
    }
}

/// As many steps as there is room for, from the start.
pub fn film(
    model: &Model,
    first_net: &Net,
    trace: &Trace,
    nets: &[(Net, u64)],
    atlas: &mut Atlas,
    room: &mut usize,
) -> Value {
    let number = |net: &Net| nets.iter().position(|own| own.0 == *net);
    let (mut stage, mut moves, mut steps) = (Stage::default(), IndexSet::new(), String::new());
    let [gone, come] = atlas.net_change(first_net, &trace.first.net, &mut stage);
    let counts = atlas.count_changes(&Bag::default(), &trace.first.marking, &mut stage);
    let mut before = &trace.first;
    for step in &trace.steps {
        if *room == 0 {
            break;
        }
        let after = step.result.as_ref().unwrap_or(before);
        let counts = atlas.count_changes(&before.marking, &after.marking, &mut stage);
        let own = match step.label {
            Label::Fire(transition) => {
                Move { transition: Some(atlas.transition(transition)), counts, ..Move::default() }
            }
            Label::Rule(_) => {
                let Step { name, bindings, removed, added, .. } = Step::new(model, before, step);
                Move {
                    transition: None,
                    rule: name,
                    bindings,
                    counts,
                    parts: atlas.net_change(&before.net, &after.net, &mut stage),
                    lines: [removed, added],
                    net: number(&after.net),
                    is_ill_defined: step.result.is_err(),
                }
            }
        };
        let needed = own.room();
        let (at, is_new) = moves.insert_full(own);
        *room = room.saturating_sub(if is_new { needed } else { 1 });
        // As a list of `Value`s, the steps would take thirty times the memory.
        _ = write!(steps, "{}{at}", if steps.is_empty() { "" } else { " " });
        before = after;
    }
    let mut film = json!({
        "layout": atlas.stages.insert_full(stage).0,
        "start": { "gone": gone, "come": come, "counts": counts, "net": number(&trace.first.net) },
        "length": trace.steps.len(),
        "cycle": trace.cycle,
    });
    (film["moves"], film["steps"]) = (moves.iter().map(Move::to_json).collect(), steps.into());
    film
}
