//! Priorities that a file gives as an order among transitions, as levels.

use rewnet_model::Priority;
use rustc_hash::FxHashSet;

use crate::drawing::DrawnNode;
use crate::error::{Error, Result};
use crate::source::Span;

/// Each of some transitions is above each of some others. Neither list is empty.
pub struct Precedence {
    pub higher: Vec<usize>,
    pub lower: Vec<usize>,
    pub span: Span,
}

/// The levels that say just what the order does, if there are any such. `term` is the format's
/// word for one [`Precedence`], and `spans` tell where each transition is.
pub fn levels(
    order: &[Precedence],
    term: &str,
    transitions: &[DrawnNode],
    spans: &[Span],
) -> Result<Vec<Priority>> {
    let name = |at: usize| transitions[at].called();
    let raising = by_transition(order, transitions.len(), |own| &own.higher);
    let layers = layers(order, &raising).map_err(|stuck| {
        let message =
            format!("the priority {term}s from `{}` lead into a cycle", name(stuck.higher[0]));
        Error::at(stuck.span, message).help(format!("remove one {term} of the cycle"))
    })?;
    let mut levels = vec![0; transitions.len()];
    for (level, layer) in (0..).zip(&layers) {
        for &at in layer {
            levels[at] = level;
        }
    }
    // No path of two steps joins neighbouring levels, so each such pair must be stated.
    let mut checked = FxHashSet::default();
    for (level, pair) in (0..).zip(layers.windows(2)) {
        for &higher in pair[1].iter().filter(|&&at| checked.insert(&raising[at])) {
            let below = raising[higher].iter().flat_map(|&at| &order[at].lower);
            let below: FxHashSet<_> = below.filter(|&&at| levels[at] == level).collect();
            if let Some(&lower) = pair[0].iter().find(|at| !below.contains(at)) {
                let (a, b) = (name(higher), name(lower));
                let message = format!(
                    "the priority {term}s do not form levels: `{a}` would come before `{b}`, \
                     and no {term} says so"
                );
                return Err(Error::at(spans[higher], message)
                    .help("a priority holds against every transition of a lower level"));
            }
        }
    }
    Ok(levels)
}

/// The note for a net whose priorities were asked for in vain.
pub fn note_on_none(position: &str) -> String {
    format!("{position}: `--priorities` finds no transition above another")
}

/// For each transition, the precedences that have it on one side.
fn by_transition(
    order: &[Precedence],
    transitions: usize,
    side: fn(&Precedence) -> &Vec<usize>,
) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); transitions];
    for (at, precedence) in order.iter().enumerate() {
        for &transition in side(precedence) {
            lists[transition].push(at);
        }
    }
    lists
}

/// The transitions by the longest chain below them, or a precedence that leads into a cycle.
fn layers<'a>(
    order: &'a [Precedence],
    raising: &[Vec<usize>],
) -> Result<Vec<Vec<usize>>, &'a Precedence> {
    let lowering = by_transition(order, raising.len(), |own| &own.lower);
    let mut unplaced: Vec<_> = order.iter().map(|own| own.lower.len()).collect();
    let mut awaited: Vec<_> = raising.iter().map(Vec::len).collect();
    let mut layer = Vec::from_iter((0..awaited.len()).filter(|&at| awaited[at] == 0));
    let mut layers = Vec::new();
    while !layer.is_empty() {
        let met = layer.iter().flat_map(|&at| &lowering[at]).filter(|&&at| {
            unplaced[at] -= 1;
            unplaced[at] == 0
        });
        let freed = met.flat_map(|&at| &order[at].higher).filter(|&&at| {
            awaited[at] -= 1;
            awaited[at] == 0
        });
        let next = freed.copied().collect();
        layers.push(std::mem::replace(&mut layer, next));
    }
    unplaced.iter().position(|&left| left > 0).map_or(Ok(layers), |at| Err(&order[at]))
}
