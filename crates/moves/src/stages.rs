//! A rule as a row of stages, each of which may let a match go on in several ways.
//!
//! A pattern for a net becomes a stage for each of its transitions, so that the rest of the net
//! need not be built.

use std::borrow::Cow;
use std::sync::Arc;

use rewnet_model::{Condition, Expr, Op, Pattern, Rule, RuleSort, Slot, Stem, with_stack};

use crate::open::{Open, OpenBag};

/// Takes one transition out of a net.
#[derive(Clone, Copy)]
pub struct Take<'m> {
    /// The variable that holds the net.
    pub net: Slot,
    pub name: &'m Pattern,
    pub arcs: &'m Pattern,
    /// The variable that gets the other transitions.
    pub rest: Slot,
}

impl Take<'_> {
    /// The stem that the transition must have.
    pub fn stem(&self) -> Option<Stem> {
        match self.name {
            Pattern::Tran(stem, _) => Some(*stem),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Stage<'m> {
    Take(Take<'m>),
    /// Matches the value of a variable.
    Match(&'m Pattern, Slot),
    Condition(&'m Condition),
}

pub struct Stages<'m> {
    pub stages: Vec<Stage<'m>>,
    /// The successor, a state.
    pub result: Cow<'m, Expr>,
    /// The variables before the first stage: the rule's own, and those that stages add.
    pub first_env: Vec<Option<Open<'static>>>,
    /// The variables that are bound and never read.
    pub unused: Vec<Slot>,
}

impl<'m> Stages<'m> {
    /// `None` for a rule that applies inside an entry or a bag, or to any subset of transitions.
    pub fn of(rule: &'m Rule) -> Option<Self> {
        let mut stages = Self {
            stages: Vec::new(),
            result: Cow::Borrowed(&rule.result),
            first_env: vec![None; rule.variables.len()],
            unused: Vec::new(),
        };
        let net = stages.add_variable(Some(Open::Net(Arc::default())));
        let marking = stages.add_variable(Some(Open::Bag(OpenBag::MARKING)));
        match (rule.sort, &rule.pattern) {
            (RuleSort::State, Pattern::State(parts)) => {
                let [net_pattern, marking_pattern] = &**parts;
                stages.add_match(net_pattern, net);
                stages.add_match(marking_pattern, marking);
            }
            (RuleSort::State, pattern) => {
                let state = Open::EditedState(Arc::default(), OpenBag::MARKING);
                let state = stages.add_variable(Some(state));
                stages.add_match(pattern, state);
            }
            (RuleSort::Net, Pattern::Net { entries, rests })
                if !entries.is_empty() && rests.is_empty() =>
            {
                let rest = stages.add_takes(entries, net);
                let net = Expr::Op(Op::Union, vec![rule.result.clone(), Expr::Var(rest)]);
                stages.result = Cow::Owned(Expr::Op(Op::State, vec![net, Expr::Var(marking)]));
            }
            _ => return None,
        }
        for condition in &rule.conditions {
            match condition {
                &Condition::Match(ref pattern, Expr::Var(slot)) => stages.add_match(pattern, slot),
                _ => stages.stages.push(Stage::Condition(condition)),
            }
        }
        stages.unused = unused_variables(rule);
        Some(stages)
    }

    fn add_variable(&mut self, value: Option<Open<'static>>) -> Slot {
        self.first_env.push(value);
        self.first_env.len() - 1
    }

    fn add_match(&mut self, pattern: &'m Pattern, subject: Slot) {
        let stage = match pattern {
            Pattern::Net { entries, rests } if !entries.is_empty() && rests.len() == 1 => {
                Stage::Match(&rests[0], self.add_takes(entries, subject))
            }
            _ => Stage::Match(pattern, subject),
        };
        self.stages.push(stage);
    }

    /// Returns the variable for what is left of the net.
    fn add_takes(&mut self, entries: &'m [(Pattern, Pattern)], net: Slot) -> Slot {
        // One variable does for all, as each rest is needed only for the next.
        let rest = self.add_variable(None);
        for (position, (name, arcs)) in entries.iter().enumerate() {
            let net = if position == 0 { net } else { rest };
            self.stages.push(Stage::Take(Take { net, name, arcs, rest }));
        }
        rest
    }
}

fn unused_variables(rule: &Rule) -> Vec<Slot> {
    fn count_in(term: &Expr, occurrences: &mut [usize]) {
        match term {
            Expr::Value(_) => {}
            Expr::Var(slot) => occurrences[*slot] += 1,
            Expr::Op(_, args) | Expr::Call(_, args) => {
                with_stack(|| args.iter().for_each(|arg| count_in(arg, occurrences)));
            }
        }
    }
    let mut occurrences = vec![0; rule.variables.len()];
    rule.pattern.for_each_var(&mut |slot, _| occurrences[slot] += 1);
    for condition in &rule.conditions {
        count_in(condition.term(), &mut occurrences);
        if let Condition::Match(pattern, _) = condition {
            pattern.for_each_var(&mut |slot, _| occurrences[slot] += 1);
        }
    }
    count_in(&rule.result, &mut occurrences);
    (0..occurrences.len()).filter(|&slot| occurrences[slot] == 1).collect()
}
