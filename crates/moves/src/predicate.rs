//! Predicates on states, as conditions on the markings of one net.

use rewnet_model::{Formula, Interpreter, Model, Net, Value, with_stack};

use crate::moves::NetMoves;
use crate::open::{Evaluator, Open};
use crate::terms::{Cond, Terms};

/// Where a predicate holds.
#[derive(Clone, Copy, Debug)]
pub struct Probe<T = Cond> {
    /// The markings that satisfy it, among those that are not `unknown`.
    pub holds: T,
    /// The markings for which only the interpreter can tell.
    pub unknown: T,
}

impl Probe {
    /// Only the interpreter can tell, whatever the marking.
    pub const UNKNOWN: Self = Self { holds: Cond::FALSE, unknown: Cond::TRUE };

    /// Where a state has no successor. An ill-defined step is one, unless such steps are skipped.
    pub fn is_final<'b>(moves: &NetMoves<'b>, terms: &Terms<'b>, skips_ill_defined: bool) -> Self {
        let steps = moves.firings.iter().chain(&moves.rewrites).map(|step| step.guard);
        let ill_defined = moves.ill_defined.iter().copied().filter(|_| !skips_ill_defined);
        let holds = !terms.any(steps.chain(ill_defined));
        let is_interpreted = terms.any(moves.interpreted.iter().map(|&(_, guard)| guard));
        Self { holds, unknown: terms.and(holds, is_interpreted) }
    }
}

/// Turns predicates into conditions on the markings of one net.
pub struct Prober<'b> {
    evaluator: Evaluator<'b>,
    net: Net,
    is_final: Probe,
}

impl<'b> Prober<'b> {
    /// A prober for the markings that the terms speak of.
    pub fn new(model: &'b Model, terms: &'b Terms<'b>, net: Net, is_final: Probe) -> Self {
        Self { evaluator: Evaluator::new(terms, Interpreter::new(model)), net, is_final }
    }

    /// Where a predicate holds.
    pub fn probe(&self, predicate: &Formula) -> Probe {
        self.evaluator.refill();
        let probe = self.probe_part(predicate);
        if self.evaluator.is_spent() { Probe::UNKNOWN } else { probe }
    }

    fn probe_part(&self, predicate: &Formula) -> Probe {
        let terms = self.evaluator.terms;
        let parts: Vec<_> =
            with_stack(|| predicate.parts().iter().map(|part| self.probe_part(part)).collect());
        let each = parts.iter().map(|part| part.holds);
        let holds = match predicate {
            Formula::Holds(term) => {
                let net = Open::Known(Value::Net(self.net.without_positions()));
                let cases = self.evaluator.eval(term, &[Some(net), Some(self.evaluator.marking())]);
                let holds = cases
                    .iter()
                    .filter_map(|case| Some(terms.and(case.guard, case.value.as_cond()?)));
                let unknown = cases.iter().filter(|case| case.value == Open::Unknown);
                let unknown = terms.any(unknown.map(|case| case.guard));
                return Probe { holds: terms.any(holds), unknown };
            }
            Formula::Final => return self.is_final,
            Formula::At(positions) => Cond::known(self.net.positions() == positions),
            Formula::Not(_) => !parts[0].holds,
            Formula::And(_) => terms.all(each),
            Formula::Or(_) => terms.any(each),
            _ => panic!("{predicate:?} was given for a predicate"),
        };
        Probe { holds, unknown: terms.any(parts.iter().map(|part| part.unknown)) }
    }
}
