//! How large an unfolding may be, and the refusal of a net that cannot be unfolded.

use rewnet_model::Count;

use super::colour::product;
use super::terms::Stuck;
use super::{ColouredNet, ColouredTransition};
use crate::drawing::DrawnNode;
use crate::error::{Error, Result};
use crate::source::Span;

const MAX_PLACES: u64 = 2_000_000;
pub const MAX_TRANSITIONS: u64 = 2_000_000;
const MAX_ARCS: u64 = 20_000_000;
/// The most steps in evaluating all guards, arcs and markings.
pub const MAX_STEPS: u64 = 500_000_000;
/// The most bytes in the names of all nodes.
const MAX_NAME_BYTES: usize = 1 << 29;

const SMALLER: &str = "make the colours smaller, or let a guard rule out more bindings";

/// `nodes` has the name of each place.
pub fn check_places(net: &ColouredNet, nodes: &[DrawnNode]) -> Result<()> {
    let mut total = 0u128;
    for (place, node) in net.places.iter().zip(nodes) {
        let colours = product(net.sizes(&place.domain).into_iter());
        total = total.saturating_add(colours);
        if total > MAX_PLACES.into() {
            let message = format!(
                "place `{}` has {colours} colours, so the net unfolds to more than the limit of {MAX_PLACES} places",
                node.called()
            );
            return Err(Error::at(place.span, message).help("make the colours smaller"));
        }
    }
    Ok(())
}

/// The size of the unfolding so far.
#[derive(Default)]
pub struct Totals {
    transitions: u128,
    arcs: u128,
    name_bytes: usize,
}

impl Totals {
    /// Counts a transition whose guard has so many `solutions`, each with `choices` of values for
    /// the other variables.
    pub fn add_transition(
        &mut self,
        transition: &ColouredTransition,
        name: &str,
        solutions: u64,
        choices: u128,
    ) -> Result<()> {
        let count = choices.saturating_mul(solutions.into());
        let width = transition.arcs.iter().map(|arc| u128::from(arc.tokens.width())).sum();
        self.transitions = self.transitions.saturating_add(count);
        self.arcs = self.arcs.saturating_add(count.saturating_mul(width));
        let (each, limit) = if self.transitions > MAX_TRANSITIONS.into() {
            (String::new(), format!("{MAX_TRANSITIONS} transitions"))
        } else if self.arcs > MAX_ARCS.into() {
            (format!(" of up to {width} arcs"), format!("{MAX_ARCS} arcs"))
        } else {
            return Ok(());
        };
        let count = if solutions > MAX_TRANSITIONS || count == u128::MAX {
            let least = choices.saturating_mul(MAX_TRANSITIONS.into()).min(u128::MAX - 1);
            format!("more than {least}")
        } else {
            count.to_string()
        };
        let message = format!(
            "transition `{name}` has {count} bindings{each}, so the net unfolds to more than the limit of {limit}"
        );
        Err(Error::at(transition.span, message).help(SMALLER))
    }

    pub fn add_name(&mut self, name: &str, span: Span) -> Result<()> {
        self.name_bytes += name.len();
        if self.name_bytes <= MAX_NAME_BYTES {
            return Ok(());
        }
        let message =
            format!("the names of the unfolded net take more than {} MiB", MAX_NAME_BYTES >> 20);
        Err(Error::at(span, message).help("shorten this name, and those of its colours"))
    }
}

pub fn stuck_at(span: Span, what: &str, stuck: Stuck) -> Error {
    match stuck {
        Stuck::Unbound => {
            Error::at(span, format!("{what} has a variable")).help("write constants there")
        }
        Stuck::Overflow => Error::at(span, format!("{what} has a number beyond the limit"))
            .help(format!("a count is at most {}, and an integer has 64 bits", Count::MAX)),
        Stuck::DivisionByZero => {
            Error::at(span, format!("{what} divides by zero")).help("rule that out in the guard")
        }
        Stuck::NegativeCount => Error::at(span, format!("{what} has a negative number of tokens"))
            .help("rule that out in the guard"),
        Stuck::TooLong => {
            Error::at(span, format!("at {what}, unfolding passes the limit of {MAX_STEPS} steps"))
                .help(SMALLER)
        }
    }
}
