//! A state as unpacked counts, in the compiled moves of its net.

use std::cmp::Ordering;

use bumpalo::Bump;
use rewnet_model::{Bag, Count, Fault, Label, Net, Place, Quantity, Reward, State};
use rewnet_moves::{
    Bounds, Cond, Moves, NetId, Piecewise, Probe, Prober, RatedMove, RealItem, RealTerm, Terms,
};
use rustc_hash::FxHashMap;

use super::choices::{Choice, Choices};
use super::circuit::{Circuit, Signal, Wire, Wiring};

/// A thread forgets its programs when they have so many wires in all.
const MOST_WIRES: usize = 1 << 20;
/// A net is compiled for counts up to about so many times the greatest that it has had.
const HEADROOM: u64 = 16;

/// A move in a circuit.
struct Action {
    label: Label,
    is_immediate: bool,
    rate: RealTerm<Wire>,
    /// What it adds to each place. The index is that of the place's count, if it has one.
    change: Box<[(Place, Option<usize>, Wire)]>,
    target: NetId,
    /// The wires that it may change, once it has been taken.
    dependents: Option<Box<[Wire]>>,
}

/// The moves of a net and some quantities, for the markings of some places up to a bound.
struct Program {
    net: NetId,
    places: Vec<Place>,
    most: Count,
    circuit: Circuit,
    /// Ascending by label.
    actions: Vec<Action>,
    /// The guard of each action.
    guards: Vec<Signal>,
    /// Where a step is unknown, or ends the run because it is ill-defined.
    needs_interpreter: Signal,
    quantities: Vec<Piecewise<Signal, RealTerm<Wire>>>,
}

/// What programs are made of.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    /// Those of a model for a chain.
    pub moves: &'a Moves<'a>,
    /// What is read off the states.
    pub rewards: &'a [Reward],
    pub skips_ill_defined: bool,
}

impl Compiler<'_> {
    /// A program that holds a marking, and all that an earlier one held.
    fn compile(self, id: NetId, marking: &[(Place, Count)], earlier: Option<&Program>) -> Program {
        let (model, net) = (self.moves.model, self.moves.nets.net(id));
        let mut places = earlier.map_or_else(|| net.places(), |earlier| earlier.places.clone());
        places.extend(marking.iter().map(|&(place, _)| place));
        places.sort_unstable();
        places.dedup();
        let greatest = marking.iter().map(|&(_, count)| u64::from(count)).max().unwrap_or(0);
        let most = Count::try_from((HEADROOM * (greatest + 1)).next_power_of_two() - 1);
        let most = most.unwrap_or(Count::MAX).max(earlier.map_or(0, |earlier| earlier.most));

        let (arena, bounds) = (Bump::new(), vec![most; places.len()]);
        let terms = Terms::new(&arena, Bounds::new(&places, &bounds));
        let mut wiring = Wiring::new(&terms);
        let mut rated = self.moves.rated(id, &terms);
        let label = |own: &RatedMove| self.moves.nets.label(own.step.label);
        rated.moves.sort_by_key(label);
        let guards = rated.moves.iter().map(|own| wiring.signal(own.step.guard)).collect();
        let mut actions = Vec::new();
        for own in &rated.moves {
            let change = own.step.change.iter().map(|&(place, amount)| {
                (place, places.binary_search(&place).ok(), wiring.wire(amount))
            });
            actions.push(Action {
                label: label(own),
                is_immediate: own.is_immediate,
                change: change.collect(),
                rate: own.rate.map(|number| wiring.wire(number)),
                target: own.step.target,
                dependents: None,
            });
        }

        let ends_run = if self.skips_ill_defined { Cond::FALSE } else { rated.ill_defined };
        let has_step = terms.any(rated.moves.iter().map(|own| own.step.guard).chain([ends_run]));
        let is_final = Probe { holds: !has_step, unknown: rated.unknown };
        let prober = Prober::new(model, &terms, net.clone(), is_final);
        let mut quantities = Vec::new();
        for Reward { quantity, flows } in self.rewards {
            let Piecewise { pieces, undefined, unknown } = match quantity {
                Quantity::Number(term) | Quantity::Real(term) => {
                    Piecewise::real(model, &terms, &net, term, flows.len())
                }
                Quantity::Truth(predicate) => {
                    let Probe { holds, unknown } = prober.probe(predicate);
                    let truth = RealTerm::of(RealItem::Integer(terms.truth(holds)));
                    Piecewise { pieces: vec![(!unknown, truth)], undefined: Cond::FALSE, unknown }
                }
            };
            let pieces = pieces.into_iter().map(|(guard, term)| {
                (wiring.signal(guard), term.map(|number| wiring.wire(number)))
            });
            quantities.push(Piecewise {
                pieces: pieces.collect(),
                undefined: wiring.signal(undefined),
                unknown: wiring.signal(unknown),
            });
        }
        let needs_interpreter = wiring.signal(terms.or(rated.unknown, ends_run));
        let (circuit, places) = (wiring.finish(), places.clone());
        Program { net: id, places, most, circuit, actions, guards, needs_interpreter, quantities }
    }
}

impl Program {
    /// Puts a marking in its circuit, and tells whether it fits.
    fn load(&mut self, marking: &[(Place, Count)]) -> bool {
        let mut marked = marking.iter().peekable();
        for (place, count) in self.places.iter().zip(self.circuit.counts_mut()) {
            let fits = |&&(own, tokens): &&_| own == *place && tokens <= self.most;
            *count = marked.next_if(fits).map_or(0, |&(_, tokens)| tokens.into());
        }
        let fits = marked.next().is_none();
        if fits {
            self.circuit.compute_all();
        }
        fits
    }

    fn marking(&self) -> impl Iterator<Item = (Place, i64)> {
        self.places.iter().copied().zip(self.circuit.counts().iter().copied())
    }

    /// What an action adds to each count that it changes.
    fn change(&self, action: usize) -> impl Iterator<Item = (Place, i64)> {
        let change = self.actions[action].change.iter();
        change
            .map(|&(place, _, wire)| (place, self.circuit.value(wire)))
            .filter(|&(_, amount)| amount != 0)
    }

    /// Takes an action, unless its successor needs another program. `counts` is only a buffer.
    #[inline]
    fn take(&mut self, action: usize, counts: &mut Vec<(usize, i64)>) -> bool {
        let Action { change, target, dependents, .. } = &mut self.actions[action];
        if *target != self.net {
            return false;
        }
        counts.clear();
        for &(_, index, wire) in change.iter() {
            let Some(index) = index else { return false };
            let count = self.circuit.counts()[index] + self.circuit.value(wire);
            if count > self.most.into() {
                return false;
            }
            counts.push((index, count));
        }
        counts.iter().for_each(|&(index, count)| self.circuit.counts_mut()[index] = count);
        let dependents = dependents
            .get_or_insert_with(|| self.circuit.dependents(counts.iter().map(|&(index, _)| index)));
        self.circuit.compute(dependents.iter().copied());
        true
    }
}

/// One thread's programs, of which one holds its state.
pub struct Compiled<'a> {
    compiler: Compiler<'a>,
    current: Box<Program>,
    others: FxHashMap<NetId, Box<Program>>,
    /// The wires of all programs since they were last forgotten.
    wires: usize,
    /// The nets that have been spelt out.
    nets: FxHashMap<NetId, Net>,
    stack: Vec<f64>,
    counts: Vec<(usize, i64)>,
}

impl<'a> Compiled<'a> {
    pub fn new(compiler: Compiler<'a>, state: &State) -> Self {
        let marking = state.marking.entries();
        let mut program = compiler.compile(compiler.moves.nets.id(&state.net), marking, None);
        program.load(marking);
        let (others, nets, stack, counts) = Default::default();
        Self { compiler, current: Box::new(program), others, wires: 0, nets, stack, counts }
    }

    /// Goes to the state with this net and marking.
    pub fn enter(&mut self, net: NetId, marking: &[(Place, Count)]) {
        if net != self.current.net {
            let program = self.others.remove(&net).unwrap_or_else(|| {
                if self.wires > MOST_WIRES {
                    (self.others, self.nets, self.wires) = Default::default();
                }
                let program = self.compiler.compile(net, marking, None);
                self.wires += program.circuit.size();
                Box::new(program)
            });
            let left = std::mem::replace(&mut self.current, program);
            self.others.insert(left.net, left);
        }
        if !self.current.load(marking) {
            *self.current = self.compiler.compile(net, marking, Some(&self.current));
            self.current.load(marking);
        }
    }

    fn spell(&mut self, net: NetId) -> &Net {
        self.nets.entry(net).or_insert_with(|| self.compiler.moves.nets.net(net))
    }

    pub fn state(&mut self) -> State {
        let counts = self.current.marking().map(|(place, count)| (place, count as Count));
        let marking = Bag::from_sorted(counts);
        State { net: self.spell(self.current.net).clone(), marking }
    }

    /// Adds the steps of the state, and tells whether it could.
    #[inline]
    pub fn list(&mut self, choices: &mut Choices) -> bool {
        let Program { circuit, actions, guards, needs_interpreter, .. } = &*self.current;
        if circuit.holds(*needs_interpreter) {
            return false;
        }
        for (index, _) in guards.iter().enumerate().filter(|&(_, &guard)| circuit.holds(guard)) {
            let Action { label, is_immediate, rate, .. } = &actions[index];
            let compute = || rate.value(|wire| circuit.value(wire), |_| f64::NAN, &mut self.stack);
            let rate = rate.as_known().unwrap_or_else(compute);
            choices.push(Choice { label: *label, rate, index }, *is_immediate);
        }
        true
    }

    /// Takes one of the steps that it has listed. See [`Choices::draw`].
    #[inline]
    pub fn take(&mut self, choices: &mut Choices, share: f64) -> Result<Label, Fault> {
        let (program, all_nets) = (&*self.current, &self.compiler.moves.nets);
        let nets = std::cell::RefCell::new(&mut self.nets);
        let by_successor = |a: usize, b: usize| {
            let targets = [a, b].map(|action| program.actions[action].target);
            let mut by_net = Ordering::Equal;
            if targets[0] != targets[1] {
                let mut nets = nets.borrow_mut();
                for id in targets {
                    nets.entry(id).or_insert_with(|| all_nets.net(id));
                }
                by_net = nets[&targets[0]].cmp(&nets[&targets[1]]);
            }
            by_net.then_with(|| program.change(a).cmp(program.change(b)))
        };
        let Choice { label, index, .. } = choices.draw(share, by_successor);
        if !self.current.take(index, &mut self.counts) {
            self.leave_by(index)?;
        }
        Ok(label)
    }

    /// Takes an action whose successor is beyond the current program.
    fn leave_by(&mut self, action: usize) -> Result<(), Fault> {
        let mut marking = Vec::with_capacity(self.current.places.len());
        for (place, count) in added(self.current.marking(), self.current.change(action)) {
            marking.push((place, Count::try_from(count).map_err(|_| Fault::CountOverflow)?));
        }
        self.enter(self.current.actions[action].target, &marking);
        Ok(())
    }

    /// The value of a reward, given its flows; NaN if it is undefined, and `None` if it is unknown.
    #[inline]
    pub fn value(&mut self, reward: usize, flows: &[f64]) -> Option<f64> {
        let Program { circuit, quantities, .. } = &*self.current;
        let Piecewise { pieces, undefined, .. } = &quantities[reward];
        let Some((_, term)) = pieces.iter().find(|(guard, _)| circuit.holds(*guard)) else {
            return circuit.holds(*undefined).then_some(f64::NAN);
        };
        Some(term.value(|wire| circuit.value(wire), |flow| flows[flow], &mut self.stack))
    }
}

/// The sum of two lists that ascend by place, without its zeros.
pub fn added(
    left: impl Iterator<Item = (Place, i64)>,
    right: impl Iterator<Item = (Place, i64)>,
) -> impl Iterator<Item = (Place, i64)> {
    itertools::merge_join_by(left, right, |(a, _), (b, _)| a.cmp(b))
        .map(|pair| pair.reduce(|(place, a), (_, b)| (place, a + b)))
        .filter(|&(_, sum)| sum != 0)
}
