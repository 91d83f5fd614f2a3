//! Rates. Those that belong to names see the state, and the indices of their transition.

use rewnet_model::{Expr, FIRST_INDEX, Model, Sort, TransitionRate};

use super::terms::Level;
use super::{Printer, quoted};
use crate::syntax::resolve::Arithmetic;
use crate::writing::usage::{Family, Usage};

/// By position, the variable for an index.
const INDICES: [&str; rewnet_model::MAX_INDICES] =
    ["?i", "?j", "?k", "?l", "?m", "?n", "?o", "?p", "?q", "?r", "?s", "?t"];

/// Adds to `usage` what the rates need.
pub fn add_usage(model: &Model, usage: &mut Usage) {
    usage
        .families
        .extend(model.rates.of_transitions().iter().map(|r| Family::of_set(&r.transitions)));
    model.rate_terms().for_each(|term| usage.expr(model, term));
}

fn mentions(term: &Expr, slot: usize) -> bool {
    match term {
        Expr::Op(_, args) | Expr::Call(_, args) => args.iter().any(|arg| mentions(arg, slot)),
        _ => *term == Expr::Var(slot),
    }
}

impl Printer<'_> {
    pub(super) fn rate(&self, term: &Expr) -> String {
        self.computing(Arithmetic::Real, || self.term(term, Level::Or))
    }

    /// The rate of a name.
    pub(super) fn rate_over_state(&mut self, term: &Expr) -> String {
        let variables = ["net", "marking", ""].into_iter().chain(INDICES);
        self.variables = variables.map(str::to_owned).collect();
        let sorts =
            [Sort::Net, Sort::Bag, Sort::Tran].into_iter().chain(INDICES.map(|_| Sort::Nat));
        self.sorts = sorts.map(Some).collect();
        self.in_rate_of_name = true;
        let text = self.rate(term);
        self.in_rate_of_name = false;
        text
    }

    /// A line for each rate of transitions, and of a strategy's atomic blocks.
    pub(super) fn rate_lines(&mut self) -> String {
        let (model, mut lines) = (self.model, Vec::new());
        for TransitionRate { transitions, term } in model.rates.of_transitions() {
            let index = |(at, index): (usize, &Option<u32>)| match index {
                Some(number) => number.to_string(),
                None if mentions(term, FIRST_INDEX + at) => INDICES[at].to_owned(),
                None => "_".to_owned(),
            };
            let indices = transitions.indices.iter().enumerate().map(index).collect();
            let name = self.name(transitions.stem, indices);
            lines.push(format!("rate {name} = {}", self.rate_over_state(term)));
        }
        for (&block, term) in model.rates.of_labels.range(model.rules.len()..) {
            let name = quoted(model.name_of_label(block));
            lines.push(format!("rate {name} = {}", self.rate_over_state(term)));
        }
        lines.dedup();
        lines.join("\n")
    }

    /// Whether a `rate` line gives this rule its rate, as a strategy has its name.
    pub(super) fn is_rated_by_line(&self, rule: usize) -> bool {
        let model = self.model;
        let mut blocks = model.rates.of_labels.range(model.rules.len()..);
        blocks.any(|(&block, _)| model.name_of_label(block) == model.rules[rule].name)
    }
}
