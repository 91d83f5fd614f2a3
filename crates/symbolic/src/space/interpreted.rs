//! Rules and predicates that open evaluation could not compile. The interpreter takes the states
//! where that is so one by one, as long as they are few.

use std::rc::Rc;

use rewnet_model::{Bag, Natural, State};
use rewnet_moves::{Cond, NetId};
use rustc_hash::FxHashMap;

use super::Space;
use crate::diagrams::Listing;
use crate::forest::Root;
use crate::problem::{MOST_INTERPRETED_STATES, Stop, Uncompiled};

/// What the interpreter takes for a state, in the units of [`Space::work`].
const STATE_WORK: u64 = 200;

/// What one rule does in one state; or all steps there, if the model controls its rules.
pub struct Application {
    pub from: Bag,
    pub successors: Vec<State>,
    /// How many rules give an ill-defined result.
    pub ill_defined: usize,
}

/// By net, rule and marking.
#[derive(Default)]
pub struct Memo(FxHashMap<(NetId, usize, Bag), Rc<Application>>);

impl Space<'_> {
    /// The markings of a set that meet a condition, unless they are too many for the interpreter.
    pub(super) fn list_for_interpreter(
        &mut self,
        markings: &Root,
        cond: Cond,
        subject: Uncompiled,
    ) -> Result<Vec<Bag>, Stop> {
        if cond == Cond::FALSE {
            return Ok(Vec::new());
        }
        let selected = self.diagrams.select(markings, cond)?;
        if self.diagrams.census(&selected).markings() > Natural::from(MOST_INTERPRETED_STATES) {
            return Err(Stop::Uncompiled(subject));
        }
        let mut listing = Listing::new(selected);
        let listed: Vec<_> = std::iter::from_fn(|| listing.next(&self.diagrams)).collect();
        self.diagrams.forest.work += STATE_WORK * listed.len() as u64;
        Ok(listed)
    }

    /// What the rules that have no moves there do in some states of a net.
    pub(super) fn interpret(
        &mut self,
        net: NetId,
        markings: &Root,
    ) -> Result<Vec<Rc<Application>>, Stop> {
        let compiled = self.compiled(net);
        let mut applications = Vec::new();
        for &(rule, guard) in &compiled.moves.interpreted {
            for marking in self.list_for_interpreter(markings, guard, Uncompiled::Rule(rule))? {
                let Memo(memo) = &mut self.interpreted_steps;
                let key = (net, rule, marking.clone());
                if !memo.contains_key(&key) {
                    if memo.len() == MOST_INTERPRETED_STATES {
                        return Err(Stop::Uncompiled(Uncompiled::Rule(rule)));
                    }
                    let state = State { net: compiled.net.clone(), marking };
                    let steps = self.moves.interpret(rule, &state)?;
                    let application = Application {
                        from: state.marking,
                        ill_defined: steps.iter().filter(|step| step.result.is_err()).count(),
                        successors: steps.into_iter().filter_map(|step| step.result.ok()).collect(),
                    };
                    memo.insert(key.clone(), Rc::new(application));
                }
                applications.push(memo[&key].clone());
            }
        }
        Ok(applications)
    }

    /// The set of some markings that came from a set.
    pub(super) fn set_of<'a>(&mut self, markings: impl IntoIterator<Item = &'a Bag>) -> Root {
        markings.into_iter().fold(self.diagrams.empty(), |set, marking| {
            let one = self.diagrams.singleton(marking).expect("its places have levels");
            self.diagrams.union(&set, &one)
        })
    }
}
