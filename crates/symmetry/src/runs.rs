//! Turns a sequence of representatives into a real run of the model.

use rewnet_model::{Fault, Interpreter, Model, State};

use crate::group::Group;

impl Group {
    /// A real run that visits the orbits of these states in turn, and ends in the last of them.
    pub fn lift(&self, model: &Model, states: &[State]) -> Result<Vec<State>, Fault> {
        let interpreter = Interpreter::new(model);
        let mut run = vec![states[0].clone()];
        for next in &states[1..] {
            rewnet_limits::poll();
            let steps = interpreter.steps(&run[run.len() - 1])?;
            let mut successors = steps.into_iter().flat_map(|step| step.result);
            let in_next_orbit =
                successors.find(|successor| self.renaming(successor, next).is_some());
            run.push(in_next_orbit.expect("the states of an orbit have their steps in common"));
        }
        let rename = self.renaming(&run[run.len() - 1], &states[states.len() - 1]);
        Ok(run.iter().map(rename.expect("the run ends in that orbit")).collect())
    }

    /// Closes a lasso. The run from index `cycle` on ends in a renaming of the state where it
    /// began. That part is repeated, renamed each time, until it ends in that very state.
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
