//! All the steps of a state: those that strategies and priorities let through.

use rustc_hash::FxHashSet;

use crate::{Action, Fault, Interpreter, Label, Position, Priority, State, Step};

impl Interpreter<'_> {
    /// Every step from a state: the firings by name, then the rules in order, then atomic blocks.
    pub fn steps(&self, state: &State) -> Result<Vec<Step>, Fault> {
        let (firable, mut of_rules) = (state.firable(), self.steps_in_turn(state)?);
        let highest_firing = firable.first().map(|(_, arcs)| arcs.priority());
        let may_fire = self.keep_highest(highest_firing, &mut of_rules);
        let firings = firable.into_iter().filter(|_| may_fire);
        firings
            .map(|entry| Step::firing(state, entry))
            .chain(of_rules.into_iter().map(Ok))
            .collect()
    }

    /// The steps of rules and atomic blocks whose turn it is, by label, whatever their priorities.
    fn steps_in_turn(&self, state: &State) -> Result<Vec<Step>, Fault> {
        let (model, bare) = (self.model, state.without_positions());
        let mut steps = Vec::new();
        for rule in (0..model.rules.len()).filter(|&rule| !model.control.names(rule)) {
            let positions = state.net.positions();
            steps.extend(self.rule_steps(rule, &bare)?.into_iter().map(|step| step.at(positions)));
        }
        if model.control.strategies().is_empty() {
            return Ok(steps);
        }
        for strategy in 0..model.control.strategies().len() {
            self.add_strategy_steps(strategy, state, &mut steps)?;
        }
        // A rule may have several turns at once.
        let mut seen = FxHashSet::default();
        steps.retain(|step| seen.insert((step.label, step.result.clone().ok())));
        steps.sort_by_key(|step| step.label);
        Ok(steps)
    }

    /// Goes from the strategy's position through all that is passed over in this state.
    fn add_strategy_steps(
        &self,
        strategy: usize,
        state: &State,
        steps: &mut Vec<Step>,
    ) -> Result<(), Fault> {
        let chart = &self.model.control.strategies()[strategy].chart;
        let (positions, bare) = (state.net.positions(), state.without_positions());
        let mut pending: Vec<Position> = vec![positions.of(strategy)];
        let mut visited = FxHashSet::default();
        while let Some(position) = pending.pop() {
            if !visited.insert(position) {
                continue;
            }
            let (found, then) = match chart[position as usize].action {
                Action::Either(ref branches) => {
                    pending.extend(branches.iter().rev());
                    continue;
                }
                Action::Rule { rule, then, otherwise } => {
                    let found = self.rule_steps(rule, &bare)?;
                    let applies = found.iter().any(|step| step.result.is_ok());
                    pending.extend(otherwise.filter(|_| !applies));
                    (found, then)
                }
                Action::Atomic { block, then } => {
                    let runs = self.run_block(block, &bare)?;
                    pending.extend(runs.is_passed_over.then_some(then));
                    (runs.steps, then)
                }
                Action::End => unreachable!("a strategy starts again"),
            };
            let after = positions.with(strategy, then);
            steps.extend(found.into_iter().map(|step| step.at(&after)));
        }
        Ok(())
    }

    /// Drops the steps of rules that a higher priority holds back, given that of the transitions
    /// that can fire, and tells whether those still may. An ill-defined step holds none back, since
    /// it may be skipped.
    fn keep_highest(&self, of_firings: Option<Priority>, steps: &mut Vec<Step>) -> bool {
        let stated = |step: &Step| match step.label {
            Label::Rule(label) => self.model.priority_of_label(label),
            Label::Fire(_) => unreachable!("these are the steps of rules"),
        };
        let possible = steps.iter().filter(|step| step.result.is_ok());
        let of_rules = possible.filter_map(stated).max().unwrap_or(0);
        let of_firings = of_firings.unwrap_or(0);
        steps.retain(|step| match stated(step) {
            Some(priority) => priority >= of_rules.max(of_firings),
            None => of_rules == 0,
        });
        of_firings >= of_rules
    }
}
