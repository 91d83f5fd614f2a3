//! All that happens in a net: its moves, and the interpreter's steps where it has none.

use rewnet_model::{Fault, Interpreter, State, Step};

use crate::cache::Moves;
use crate::control::controlled;
use crate::effects::Restated;
use crate::firings::firings;
use crate::moves::NetMoves;
use crate::nets::NetId;
use crate::terms::Terms;

impl Moves<'_> {
    /// The moves of a net, for the markings that the terms speak of.
    pub fn of<'b>(&'b self, net: NetId, terms: &'b Terms<'b>) -> NetMoves<'b> {
        if self.controls_rules {
            return controlled(self, net, terms);
        }
        let mut moves =
            NetMoves { firings: firings(&self.nets, net, terms), ..NetMoves::default() };
        let mut restater = self.restater(terms);
        for stored in self.of_rules(net, terms.bounds) {
            match restater.restate(stored) {
                Some(Restated::Step(step)) => moves.rewrites.push(step),
                Some(Restated::IllDefined(guard)) => moves.ill_defined.push(guard),
                Some(Restated::Interpreted(rule, guard)) => moves.interpreted.push((rule, guard)),
                None => {}
            }
        }
        moves
    }

    /// The steps that stand for an entry of [`NetMoves::interpreted`] in a state. Where the model
    /// controls its rules there is at most one entry, and it stands for all steps, firings too.
    pub fn interpret(&self, rule: usize, state: &State) -> Result<Vec<Step>, Fault> {
        let interpreter = Interpreter::new(self.model);
        match self.controls_rules {
            true => interpreter.steps(state),
            false => interpreter.rule_steps(rule, state),
        }
    }
}
