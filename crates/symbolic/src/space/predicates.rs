//! The states of a set that satisfy a predicate.

use rewnet_model::{Formula, State, with_stack};
use rewnet_moves::{NetId, Probe, Prober};

use super::{Space, States};
use crate::forest::Root;
use crate::problem::{Stop, Uncompiled};

/// What compiling a predicate for a net costs, in the units of [`Space::work`].
const PROBE_WORK: u64 = 100;

impl Space<'_> {
    /// The states of a set that satisfy a predicate.
    pub fn satisfying(&mut self, states: &States, predicate: &Formula) -> Result<States, Stop> {
        let skips = self.problem.skips_ill_defined;
        let in_net =
            |(net, markings)| Ok((net, self.satisfying_in(net, markings, predicate, skips)?));
        states.iter().map(in_net).collect()
    }

    pub(super) fn satisfying_in(
        &mut self,
        net: NetId,
        markings: &Root,
        predicate: &Formula,
        skips_ill_defined: bool,
    ) -> Result<Root, Stop> {
        let (compiled, terms) = (self.compiled(net), self.terms);
        let is_final = match asks_for_final(predicate) {
            true => Probe::is_final(&compiled.moves, terms, skips_ill_defined),
            false => Probe::UNKNOWN,
        };
        let prober = Prober::new(self.problem.model, terms, compiled.net.clone(), is_final);
        let Probe { holds, unknown } = prober.probe(predicate);
        self.diagrams.forest.work += PROBE_WORK;
        let surely = self.diagrams.select(markings, terms.and(holds, !unknown))?;

        let subject = match compiled.moves.interpreted.first() {
            Some(&(rule, _)) if unknown == is_final.unknown && asks_for_final(predicate) => {
                Uncompiled::Rule(rule)
            }
            _ => Uncompiled::Predicate,
        };
        let mut others = Vec::new();
        for marking in self.list_for_interpreter(markings, unknown, subject)? {
            let state = State { net: compiled.net.clone(), marking };
            if self.interpreter.satisfies(&state, predicate, skips_ill_defined)? {
                others.push(state.marking);
            }
        }
        let others = self.set_of(&others);
        Ok(self.diagrams.union(&surely, &others))
    }

    /// The states of a set in which a rule gives an ill-defined result.
    pub fn ill_defined(&mut self, states: &States) -> Result<States, Stop> {
        let in_net = |(net, markings)| {
            let guard = self.terms.any(self.compiled(net).moves.ill_defined.iter().copied());
            let by_moves = self.diagrams.select(markings, guard)?;
            let applications = self.interpret(net, markings)?;
            let faulty = applications.iter().filter(|application| application.ill_defined > 0);
            let interpreted = self.set_of(faulty.map(|application| &application.from));
            Ok((net, self.diagrams.union(&by_moves, &interpreted)))
        };
        states.iter().map(in_net).collect()
    }
}

fn asks_for_final(predicate: &Formula) -> bool {
    *predicate == Formula::Final || with_stack(|| predicate.parts().iter().any(asks_for_final))
}
