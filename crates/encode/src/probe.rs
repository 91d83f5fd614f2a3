//! Predicates on states. Each is compiled for a region like a guard, and is then a *probe*.

use rewnet_engine::{Batch, positions};
use rewnet_model::{Formula, Interpreter, Net, Value, with_stack};

use crate::code::{Literal, Runner};
use crate::open::{Open, Opener};
use crate::program::Program;
use crate::terms::Cond;
use crate::{NetSpace, RankedFault};

/// Where a predicate holds, apart from where only the interpreter can tell.
#[derive(Clone, Copy)]
pub struct Probe<T = Literal> {
    pub holds: T,
    pub unknown: T,
}

/// Turns predicates into conditions on the markings of one net.
pub struct Prober<'a, 'b> {
    pub opener: &'a Opener<'b>,
    pub net: Net,
    pub marking: Open<'b>,
    pub is_final: Probe<Cond>,
}

impl Prober<'_, '_> {
    pub fn probe(&self, predicate: &Formula) -> Probe<Cond> {
        self.opener.refill();
        let probe = self.part(predicate);
        if self.opener.is_spent() {
            Probe { holds: Cond::FALSE, unknown: Cond::TRUE }
        } else {
            probe
        }
    }

    fn part(&self, predicate: &Formula) -> Probe<Cond> {
        let terms = self.opener.terms;
        let parts: Vec<_> =
            with_stack(|| predicate.parts().iter().map(|part| self.part(part)).collect());
        let each = parts.iter().map(|part| part.holds);
        let holds = match predicate {
            Formula::Holds(term) => {
                let env =
                    [Some(Open::Known(Value::Net(self.net.clone()))), Some(self.marking.clone())];
                let cases = self.opener.eval(term, &env);
                let holds = cases
                    .iter()
                    .filter_map(|(given, value)| Some(terms.and(*given, value.as_cond()?)));
                let unknown =
                    cases.iter().filter(|case| case.1 == Open::Unknown).map(|case| case.0);
                return Probe { holds: terms.any(holds), unknown: terms.any(unknown) };
            }
            Formula::Final => return self.is_final,
            Formula::Not(_) => !parts[0].holds,
            Formula::And(_) => terms.all(each),
            Formula::Or(_) => terms.any(each),
            _ => panic!("{predicate:?} was given for a predicate"),
        };
        Probe { holds, unknown: terms.any(parts.iter().map(|part| part.unknown)) }
    }
}

impl NetSpace<'_> {
    /// Sets `selected` to the states of the runner's batch that satisfy a predicate, and tells
    /// whether there is any. A state that gives a fault is not selected, and the least is kept.
    pub(crate) fn select(
        &self,
        program: &Program,
        index: usize,
        batch: &Batch,
        runner: &mut Runner,
        selected: &mut Vec<u64>,
        fault: &mut Option<RankedFault>,
    ) -> bool {
        let Probe { holds, unknown } = program.probes[index];
        if unknown == Literal::FALSE || !runner.select(&program.code, unknown, selected) {
            return runner.select(&program.code, holds, selected);
        }
        let (predicate, open) = (&self.predicates[index], selected.clone());
        runner.select(&program.code, holds, selected);
        selected.iter_mut().zip(&open).for_each(|(bits, open)| *bits &= !open);
        self.evaluate_each(batch, positions(&open), fault, |at, state| {
            let interpreter = Interpreter::new(self.model);
            let holds = interpreter.satisfies(state, predicate, self.skips_ill_defined)?;
            selected[at / 64] |= u64::from(holds) << (at % 64);
            Ok(())
        });
        selected.iter().any(|&bits| bits != 0)
    }
}
