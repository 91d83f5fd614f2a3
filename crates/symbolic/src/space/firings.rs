//! The transitions of a set's nets, and the states in which each fires.

use std::collections::BTreeMap;

use rewnet_model::{Bag, Label, State, Tran};

use super::{Space, States};
use crate::problem::{Stop, Uncompiled};

impl Space<'_> {
    /// For each transition of the nets of some states, those where it can fire, after priorities.
    pub fn firings(&mut self, states: &States) -> Result<BTreeMap<Tran, States>, Stop> {
        let mut found: BTreeMap<Tran, States> = BTreeMap::new();
        for (net, markings) in states.iter() {
            let compiled = self.compiled(net);
            for &(tran, _) in compiled.net.entries() {
                found.entry(tran).or_default();
            }
            for firing in &compiled.moves.firings {
                if let Label::Fire(tran) = self.moves.nets.label(firing.label) {
                    let selected = self.diagrams.select(markings, firing.guard)?;
                    self.add(found.entry(tran).or_default(), net, &selected);
                }
            }
            if !self.problem.model.controls_rules() {
                continue;
            }
            // Where a rule is not compiled, only the interpreter knows what it holds back.
            let mut interpreted: BTreeMap<Tran, Vec<Bag>> = BTreeMap::new();
            for &(rule, guard) in &compiled.moves.interpreted {
                for marking in self.list_for_interpreter(markings, guard, Uncompiled::Rule(rule))? {
                    let state = State { net: compiled.net.clone(), marking };
                    for step in self.interpreter.steps(&state)? {
                        if let Label::Fire(tran) = step.label {
                            interpreted.entry(tran).or_default().push(state.marking.clone());
                        }
                    }
                }
            }
            for (tran, markings) in interpreted {
                let markings = self.set_of(&markings);
                self.add(found.entry(tran).or_default(), net, &markings);
            }
        }
        Ok(found)
    }
}
