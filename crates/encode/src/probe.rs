//! Tests predicates on the states of a batch. Each has been compiled like a guard.

use rewnet_engine::{Batch, positions};
use rewnet_model::Interpreter;
use rewnet_moves::Probe;

use crate::code::{Literal, Runner};
use crate::faults::RankedFault;
use crate::program::Program;
use crate::space::NetSpace;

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
