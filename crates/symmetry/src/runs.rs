//! The real runs that runs through orbits stand for.

use rewnet_model::{Fault, Interpreter, Model, State};

use crate::group::Group;

impl Group {
    /// A run through the orbits of these states, from the first of them to the last.
    pub fn lift(&self, model: &Model, states: &[State]) -> Result<Vec<State>, Fault> {
        let (interpreter, mut run) = (Interpreter::new(model), vec![states[0].clone()]);
        for next in &states[1..] {
            rewnet_limits::poll();
            let steps = interpreter.steps(&run[run.len() - 1])?;
            let mut successors = steps.into_iter().flat_map(|step| step.result);
            let alike = successors.find(|successor| self.renaming(successor, next).is_some());
            run.push(alike.expect("the states of an orbit have their steps in common"));
        }
        let rename = self.renaming(&run[run.len() - 1], &states[states.len() - 1]);
        Ok(run.iter().map(rename.expect("the run ends in that orbit")).collect())
    }

    /// Repeats the part of a run from index `cycle` on, which leads to another state of the same
    /// orbit, renamed, until it is back at the very same state.
    pub fn close_cycle(&self, states: &mut Vec<State>, cycle: usize) {
        let rename = self
            .renaming(&states[cycle], &states[states.len() - 1])
            .expect("the cycle closes up to symmetry");
        let steps = states.len() - 1 - cycle;
        while states[states.len() - 1] != states[cycle] {
            rewnet_limits::poll();
            let next: Vec<_> = states[states.len() - steps..].iter().map(&rename).collect();
            states.extend(next);
        }
    }
}
