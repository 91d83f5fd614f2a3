//! Which values of its subformulas make a formula fail on a trace.
//!
//! The descent starts from the verdict, and goes on to a part only if it knows that part's value.
//! Where it cannot go on, the formula at hand is itself the reason.

use rewnet_model::{Expr, Formula, with_stack};

use super::run::{Run, Wait, shown_path};

const MOST_REASONS: usize = 8;

/// Some positions of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Span {
    At(usize),
    /// Both ends are included.
    Between(usize, usize),
    /// Each from this one on, for ever.
    From(usize),
}

/// A formula has a value at each position of a span.
#[derive(PartialEq, Eq)]
pub struct Reason<'a> {
    pub formula: &'a Formula,
    pub holds: bool,
    pub span: Span,
}

pub struct Reasons<'a> {
    run: &'a Run<'a>,
    /// The innermost part of a conjunction that fails, and so makes the whole fail.
    pub instance: Option<&'a Formula>,
    /// Whether the descent has met no negation or choice yet, and so may still find the instance.
    seeks_instance: bool,
    pub list: Vec<Reason<'a>>,
    /// How many parts were left unexplained for lack of room.
    pub more: usize,
}

/// The parts of a conjunction that fails or a disjunction that holds: one of them is enough.
fn alternatives(formula: &Formula, holds: bool) -> &[Formula] {
    match (formula, formula.parts(), holds) {
        // `initial` is a conjunction too, but not one that the user wrote.
        (_, [Formula::At(_), ..], _) => &[],
        (Formula::And(_), parts, false) | (Formula::Or(_), parts, true) => parts,
        _ => &[],
    }
}

/// Whether it has the value because all its parts have, and these are best told one by one.
fn needs_each_part(formula: &Formula, holds: bool) -> bool {
    matches!((formula, holds), (Formula::And(_), true) | (Formula::Or(_), false))
        && !formula.is_predicate()
}

impl<'a> Reasons<'a> {
    /// For a formula that fails at the start of the run.
    pub fn against(run: &'a Run<'a>, formula: &'a Formula) -> Self {
        let mut found =
            Self { run, instance: None, seeks_instance: true, list: Vec::new(), more: 0 };
        found.at(formula, 0, false);
        found
    }

    fn add(&mut self, formula: &'a Formula, holds: bool, span: Span) {
        let reason = Reason { formula, holds, span };
        let is_constant = matches!(formula, Formula::Holds(Expr::Value(_)));
        if !is_constant && !self.list.contains(&reason) {
            self.list.push(reason);
        }
    }

    fn each_part(&mut self, formula: &'a Formula, explain: impl Fn(&mut Self, &'a Formula)) {
        self.seeks_instance = false;
        for part in formula.parts() {
            if self.list.len() < MOST_REASONS {
                explain(self, part);
            } else {
                self.more += 1;
            }
        }
    }

    /// Tells why a formula has this value at a position.
    fn at(&mut self, formula: &'a Formula, position: usize, holds: bool) {
        self.seeks_instance &= !holds;
        with_stack(|| {
            if let Formula::Not(inner) = formula {
                self.at(inner, position, !holds);
            } else if needs_each_part(formula, holds) {
                self.each_part(formula, |found, part| found.at(part, position, holds));
            } else if let Some(part) = self.deciding_part(formula, position, holds) {
                if self.seeks_instance {
                    self.instance = Some(part);
                }
                self.at(part, position, holds);
            } else {
                let path = shown_path(formula, holds).unwrap_or(formula);
                if self.follow(path, position, holds).is_none() {
                    self.add(formula, holds, Span::At(position));
                }
            }
        });
    }

    /// Of several parts that would do, it takes the one that the trace was built for.
    fn deciding_part(
        &self,
        formula: &'a Formula,
        position: usize,
        holds: bool,
    ) -> Option<&'a Formula> {
        let parts = alternatives(formula, holds).iter();
        let labelled = parts.clone().rev().filter(|part| self.run.is_labelled(part, position));
        let temporal = parts.clone().filter(|part| !part.is_predicate());
        let plain = parts.filter(|part| part.is_predicate());
        labelled.chain(temporal).chain(plain).find(|part| self.run.has(part, position, holds))
    }

    /// Goes along the run for a temporal operator. `None` if the run does not show its value.
    fn follow(&mut self, path: &'a Formula, position: usize, holds: bool) -> Option<()> {
        let run = self.run;
        if let Formula::Next(inner) = path {
            let next = run.next(position).filter(|&next| run.has(inner, next, holds))?;
            self.at(inner, next, holds);
            return Some(());
        }
        let Wait { side, goal, decisive } = Wait::of(path)?;
        // A trace with no loop most likely ends where it has shown its point.
        let last = run.states.len() - 1;
        let ends_at_goal = || run.trace.cycle.is_none() && run.has(goal, last, holds);
        if holds == decisive && side.is_none() && ends_at_goal() {
            self.at(goal, last, holds);
            return Some(());
        }
        // One operand keeps the value until the other takes it and ends the wait.
        let (keeps, ends) = if holds == decisive { (side, Some(goal)) } else { (Some(goal), side) };
        let mut kept = None;
        for here in run.onward(position) {
            let is_kept = keeps.is_none_or(|keeps| run.has(keeps, here, holds));
            let end = ends.filter(|ends| run.has(ends, here, holds));
            // A wait that fails must miss its goal at the last position too.
            if !is_kept && (end.is_none() || holds != decisive) {
                return None;
            }
            if is_kept {
                kept = Some(here);
            }
            if let Some(end) = end {
                if let Some((keeps, to)) = keeps.zip(kept) {
                    self.between(keeps, position, to, holds);
                }
                self.seeks_instance &= side.is_none();
                self.at(end, here, holds);
                return Some(());
            }
        }
        let start = run.trace.cycle.filter(|_| holds != decisive)?;
        self.for_ever(goal, position.min(start), holds);
        Some(())
    }

    /// Notes a value from one position to another, which may lie in the next round of the loop.
    fn between(&mut self, formula: &'a Formula, from: usize, to: usize, holds: bool) {
        match (formula, self.run.loop_start()) {
            (Formula::Not(inner), _) => self.between(inner, from, to, !holds),
            (_, Some(start)) if to < from => {
                self.between(formula, from, self.run.states.len() - 1, holds);
                self.between(formula, start, to, holds);
            }
            _ if from == to => self.add(formula, holds, Span::At(from)),
            _ => self.add(formula, holds, Span::Between(from, to)),
        }
    }

    /// Tells why a formula has this value at each position from one on.
    fn for_ever(&mut self, formula: &'a Formula, from: usize, holds: bool) {
        let run = self.run;
        self.seeks_instance = false;
        let is_throughout = |part| run.onward(from).all(|position| run.has(part, position, holds));
        // The position in the loop at which a goal is met again and again.
        let recurrence = |Wait { side, goal, decisive }: Wait<'a>| {
            let start = run.trace.cycle.filter(|_| side.is_none() && holds == decisive)?;
            Some((goal, run.onward(start).find(|&position| run.has(goal, position, holds))?))
        };
        let wait = || Wait::of(shown_path(formula, holds).unwrap_or(formula));
        with_stack(|| {
            if let Formula::Not(inner) = formula {
                self.for_ever(inner, from, !holds);
            } else if needs_each_part(formula, holds) {
                self.each_part(formula, |found, part| found.for_ever(part, from, holds));
            } else if let Some(part) =
                alternatives(formula, holds).iter().find(|&part| is_throughout(part))
            {
                self.for_ever(part, from, holds);
            } else if let Some((goal, position)) = wait().and_then(recurrence) {
                self.at(goal, position, holds);
            } else if let Some(Wait { goal, .. }) =
                wait().filter(|wait| holds != wait.decisive && is_throughout(wait.goal))
            {
                self.for_ever(goal, from, holds);
            } else {
                self.add(formula, holds, Span::From(from));
            }
        });
    }
}
