//! The runs of an atomic block, each of which is one step.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::fault::{MAX_ATOMIC_ENTRIES, MAX_ATOMIC_STATES};
use crate::{
    Action, AtomicBlock, Fault, IllDefined, InnerStep, Interpreter, Label, Position, State, Step,
    Value,
};

/// What an atomic block does in one state.
pub(crate) struct BlockRuns {
    /// One for each distinct last state, and one more if some run is ill-defined.
    pub steps: Vec<Step>,
    /// Whether some run ends without having applied a rule.
    pub is_passed_over: bool,
}

/// A state that a run has come to, at some turn of the block.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Stop {
    state: State,
    has_applied: bool,
}

/// The index of a [`Stop`], among those of its turn.
#[derive(Clone, Copy)]
struct Address {
    position: usize,
    index: usize,
}

/// A way to a stop: from another, by a rule or by passing over it.
struct Way {
    from: Address,
    step: Option<InnerStep>,
}

/// All the runs of a block from one state. Runs that meet go on as one.
struct Runs<'a> {
    interpreter: &'a Interpreter<'a>,
    block: &'a AtomicBlock,
    /// By position, the stops so far with the ways to each. The first way is that of a trace.
    stops: Vec<IndexMap<Stop, Vec<Way>, FxBuildHasher>>,
    /// The first result that no later rule could mend, with where its rule was applied.
    ill_defined: Option<(Address, InnerStep, IllDefined)>,
    states: usize,
    entries: usize,
}

impl Interpreter<'_> {
    /// What an atomic block does in a state, which must have no positions.
    pub(crate) fn run_block(&self, block: usize, state: &State) -> Result<BlockRuns, Fault> {
        let runs = Runs::new(self, block, state)?;
        let label = Label::Rule(self.model.label_of_block(block));
        let step = |inner, result| Step { label, bindings: Vec::new(), inner, result };
        let (mut steps, mut is_passed_over, mut faulty) = (Vec::new(), false, None);
        for (address, Stop { state, has_applied }) in runs.ends() {
            match IllDefined::of(&state.net) {
                _ if !has_applied => is_passed_over = true,
                None => steps.push(step(runs.steps_to(address), Ok(state.clone()))),
                Some(cause) => _ = faulty.get_or_insert(step(runs.steps_to(address), Err(cause))),
            }
        }
        if let Some((address, last, cause)) = runs.ill_defined.clone() {
            let mut inner = runs.steps_to(address);
            inner.push(last);
            faulty = Some(step(inner, Err(cause)));
        }
        steps.extend(faulty);
        Ok(BlockRuns { steps, is_passed_over })
    }

    /// The rules that an atomic block applies on its ways to a successor of this state.
    pub fn rules_within(&self, block: usize, state: &State) -> Result<BTreeSet<usize>, Fault> {
        let runs = Runs::new(self, block, &state.without_positions())?;
        let ends = runs.ends().filter(|(_, stop)| IllDefined::of(&stop.state.net).is_none());
        let mut rules = BTreeSet::new();
        runs.go_back(ends.map(|(address, _)| address).collect(), |way| {
            rules.extend(way.step.as_ref().map(|step| step.rule));
            true
        });
        Ok(rules)
    }

    /// Every state that an atomic block comes to from this one, also on runs that get stuck.
    pub fn states_within(&self, block: usize, state: &State) -> Result<Vec<State>, Fault> {
        let runs = Runs::new(self, block, &state.without_positions())?;
        let stops = runs.stops.into_iter().flat_map(IndexMap::into_keys);
        Ok(stops.filter(|stop| stop.has_applied).map(|stop| stop.state).collect())
    }
}

impl<'a> Runs<'a> {
    fn new(interpreter: &'a Interpreter<'a>, block: usize, state: &State) -> Result<Self, Fault> {
        let block = &interpreter.model.control.blocks()[block];
        let stops = block.chart.iter().map(|_| IndexMap::default()).collect();
        let mut runs = Self { interpreter, block, stops, ill_defined: None, states: 0, entries: 0 };
        runs.stops[0].insert(Stop { state: state.clone(), has_applied: false }, Vec::new());
        // Only `repeat` leads anywhere but forwards, and that to its own turn.
        for position in 0..block.chart.len() {
            runs.take_turn(position)?;
        }
        Ok(runs)
    }

    fn take_turn(&mut self, position: usize) -> Result<(), Fault> {
        let action = &self.block.chart[position].action;
        let mut exits = Vec::new();
        for index in 0.. {
            let Some((stop, _)) = self.stops[position].get_index(index) else { break };
            let (stop, from) = (stop.clone(), Address { position, index });
            match *action {
                Action::Either(ref branches) => {
                    for &branch in branches {
                        self.arrive(branch, stop.clone(), Way { from, step: None })?;
                    }
                }
                Action::Rule { rule, then, otherwise } => {
                    if !self.apply(rule, &stop.state, from, then)?
                        && let Some(next) = otherwise
                    {
                        exits.push(from);
                        self.arrive(next, stop, Way { from, step: None })?;
                    }
                }
                Action::End => {}
                Action::Atomic { .. } => unreachable!("a block's chart has no other block"),
            }
        }
        let repeats = matches!(*action, Action::Rule { then, .. } if then as usize == position);
        let stays = |way: &Way| way.from.position == position;
        if repeats && self.go_back(exits, stays) < self.stops[position].len() {
            return Err(Fault::EndlessBlock(self.block.origin.clone()));
        }
        Ok(())
    }

    /// Tells whether the rule applies. An empty net goes on, since a later rule may fill it.
    fn apply(
        &mut self,
        rule: usize,
        state: &State,
        from: Address,
        then: Position,
    ) -> Result<bool, Fault> {
        let mut applies = false;
        let interpreter = self.interpreter;
        interpreter.rewrite_state(&interpreter.model.rules[rule], state, &mut |value, env| {
            let result = match value {
                Value::State(state) if state.net.entries().is_empty() => Ok(state),
                other => other.into_state(),
            };
            let step = InnerStep { rule, bindings: env.to_vec(), result: result.clone().ok() };
            match result {
                Ok(state) => {
                    applies = true;
                    let way = Way { from, step: Some(step) };
                    self.arrive(then, Stop { state, has_applied: true }, way)?;
                }
                Err(cause) => _ = self.ill_defined.get_or_insert((from, step, cause)),
            }
            Ok(())
        })?;
        Ok(applies)
    }

    fn arrive(&mut self, position: Position, stop: Stop, way: Way) -> Result<(), Fault> {
        if way.step.is_some() {
            self.entries += stop.state.net.entries().len() + stop.state.marking.entries().len();
        }
        let ways = self.stops[position as usize].entry(stop).or_default();
        self.states += usize::from(ways.is_empty());
        ways.push(way);
        if self.states > MAX_ATOMIC_STATES || self.entries > MAX_ATOMIC_ENTRIES {
            return Err(Fault::LongBlock(self.block.origin.clone()));
        }
        Ok(())
    }

    fn ends(&self) -> impl Iterator<Item = (Address, &Stop)> {
        let position = self.stops.len() - 1;
        let stops = self.stops[position].keys().enumerate();
        stops.map(move |(index, stop)| (Address { position, index }, stop))
    }

    /// Goes back from some stops along the ways that `follows` accepts, and counts the stops.
    fn go_back(&self, mut pending: Vec<Address>, mut follows: impl FnMut(&Way) -> bool) -> usize {
        let mut visited = BTreeSet::new();
        while let Some(Address { position, index }) = pending.pop() {
            if visited.insert((position, index)) {
                let ways = self.stops[position][index].iter();
                pending.extend(ways.filter(|way| follows(way)).map(|way| way.from));
            }
        }
        visited.len()
    }

    /// The steps of the first run that came to a stop.
    fn steps_to(&self, mut address: Address) -> Vec<InnerStep> {
        let mut steps = Vec::new();
        while let Some(way) = self.stops[address.position][address.index].first() {
            steps.extend(way.step.clone());
            address = way.from;
        }
        steps.reverse();
        steps
    }
}
