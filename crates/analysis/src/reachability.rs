//! The reachability graph, listed level by level. Its edges are never all in memory.

use rayon::prelude::*;
use rewnet_encode::Scratch;
use rewnet_engine::{Batch, RegionId, UNNUMBERED};
use rewnet_model::{
    Bag, Fault, InnerStep, Interpreter, Label, Natural, Net, Positions, State, Step, Value,
};
use rustc_hash::FxHashMap;

use crate::configurations::{ReachedNet, net_numbers, ordered_nets};
use crate::limit::{Abort, stoppable};
use crate::numbered::Buffers;
use crate::order::{Order, SortedLevel, SortedState};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::walk::{End, Walk};
use crate::{Ending, InputError, Job, Limit, Phase, Reduction, Settings};

/// The interpreter works out the steps of so many states at a time.
const INTERPRETED_AT_ONCE: usize = 1 << 12;

/// How much a [`Listener`] wants to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The labels of edges. The graph is then never a quotient.
    Labels,
    /// Also their bindings, and under symmetry the quotient with the size of each orbit.
    Full,
}

/// The size of what is listed.
#[allow(missing_docs)]
pub struct GraphSize {
    pub states: u64,
    pub edges: u64,
    pub nets: usize,
    /// Whether those are all reachable states.
    pub is_complete: bool,
}

/// A state of the graph.
#[derive(Clone)]
pub struct GraphState {
    /// Its number.
    pub number: u32,
    /// Its distance from the first.
    pub depth: usize,
    /// The number of its net in the configuration graph.
    pub net: usize,
    /// Where the strategies stand.
    pub positions: Positions,
    /// Its tokens.
    pub marking: Bag,
    /// In a quotient, how many states it stands for.
    pub orbit: Option<Natural>,
}

/// An edge of the graph.
pub struct GraphEdge {
    /// The number of the state that it leaves.
    pub source: u32,
    /// What takes the step.
    pub label: Label,
    /// The number of the state that it enters.
    pub target: u32,
    /// With [`Detail::Full`], see [`Step::bindings`].
    pub bindings: Vec<Option<Value>>,
    /// With [`Detail::Full`], see [`Step::inner`].
    pub inner: Vec<InnerStep>,
}

/// Takes a graph. States are numbered from zero, by distance and then by content, so the graph is
/// the same in every run.
pub trait Listener {
    /// Why the listener wants no more.
    type Error;

    /// How much it wants to know.
    const DETAIL: Detail = Detail::Labels;

    /// Comes first.
    fn size(&mut self, size: GraphSize) -> Result<(), Self::Error>;
    /// Comes for each net in turn, before any state.
    fn net(&mut self, _number: usize, _net: &Net) -> Result<(), Self::Error> {
        Ok(())
    }
    /// Comes for each state in turn.
    fn state(&mut self, state: GraphState) -> Result<(), Self::Error>;
    /// Comes for each edge in turn, after its source.
    fn edge(&mut self, edge: GraphEdge) -> Result<(), Self::Error>;
}

/// How a listing ended.
pub struct Listed {
    /// What cut the run short.
    pub ending: Ending,
    /// Present if the graph is a quotient.
    pub reduction: Option<Reduction>,
}

/// Lists the graph of the whole levels within the job's limits; nothing, if a step is ill-defined.
/// The outer error is the listener's.
pub fn reachability<L: Listener>(
    job: Job,
    listener: &mut L,
) -> Result<Result<Listed, InputError>, L::Error> {
    let symmetry = job.settings.symmetry && L::DETAIL == Detail::Full;
    let job = Job { settings: Settings { symmetry, ..job.settings }, ..job };
    let mut refusal = None;
    let outcome = up_to_symmetry(job, &[], |job| {
        let mut walk = Walk::new(job, true)?;
        let mut end = walk.finish();
        // After a stop nothing could be listed, and numbering the states would take more memory yet.
        let is_stopped = matches!(&end, End::Limit(limit) if limit.is_stop());
        let has_failed = job.symmetry.is_some_and(|symmetry| symmetry.has_objection());
        if !is_stopped && !has_failed && !matches!(end, End::IllDefined(_)) {
            walk.report(Phase::Graph);
            let list = || match GraphLister::new(&walk)?.list(listener) {
                Err(Failure::Fault(fault)) => Err(Abort::from(fault)),
                Err(Failure::Listener(error)) => Ok(Some(error)),
                Ok(()) => Ok(None),
            };
            match stoppable(list) {
                Ok(error) => refusal = error,
                Err(abort) => end = abort.into(),
            }
        }
        let represented = walk.represented();
        Ok(Attempt { found: Ending::of(walk, end)?, represented })
    });
    match refusal {
        Some(error) => Err(error),
        None => Ok(outcome.map(|(ending, reduction)| Listed { ending, reduction })),
    }
}

enum Failure<E> {
    Listener(E),
    Fault(Fault),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ListedEdge {
    source: u32,
    label: Label,
    target: u32,
}

impl ListedEdge {
    fn without_bindings(self) -> GraphEdge {
        let Self { source, label, target } = self;
        GraphEdge { source, label, target, bindings: Vec::new(), inner: Vec::new() }
    }
}

struct GraphLister<'a, 'm> {
    walk: &'a Walk<'m>,
    /// It has the numbers that the listener gets.
    order: Order<'a, 'm>,
    nets: Vec<ReachedNet>,
    /// By region, the number of its net.
    net_numbers: FxHashMap<RegionId, usize>,
}

/// Where the strategies stand in a region.
fn positions_in(walk: &Walk, region: RegionId) -> Positions {
    walk.search.space().moves().nets.key(region).positions.clone()
}

impl<'a, 'm> GraphLister<'a, 'm> {
    /// Numbers the states of each level by their net, their positions and their marking.
    fn new(walk: &'a Walk<'m>) -> Result<Self, Limit> {
        let mut nets = ordered_nets(walk);
        for reached in &mut nets {
            reached.regions.sort_by_key(|&region| positions_in(walk, region));
        }
        let regions = nets.iter().flat_map(|reached| &reached.regions).copied().collect();
        let mut order = Order::new(walk, regions)?;
        while order.number_level().is_some() {}
        Ok(Self { walk, order, net_numbers: net_numbers(&nets), nets })
    }

    /// How many states one of a level stands for, if symmetry was asked for.
    fn orbit(
        &self,
        level: &SortedLevel,
        state: &SortedState,
        scratch: &mut Scratch,
    ) -> Option<Natural> {
        self.walk.job.settings.symmetry.then(|| {
            rewnet_limits::poll();
            let space = self.order.stored.space;
            let width = space.key_words(state.region);
            let alone = Batch::of_keys(state.region, width, level.key(state, width));
            space.represented(&alone, scratch).unwrap_or(Natural::ONE)
        })
    }

    /// The states at one distance, in order.
    fn states(&self, depth: usize, with_orbits: bool) -> Vec<GraphState> {
        let level = self.order.sorted(depth);
        let describe = |scratch: &mut Scratch, (index, state): (usize, &SortedState)| GraphState {
            number: level.first + index as u32,
            depth,
            net: self.net_numbers[&state.region],
            positions: positions_in(self.walk, state.region),
            marking: state.marking.clone(),
            orbit: if with_orbits { self.orbit(&level, state, scratch) } else { None },
        };
        level.states.par_iter().enumerate().map_init(Scratch::default, describe).collect()
    }

    /// The edges from a level to listed states, in no order.
    fn edges(&self, level: usize) -> Vec<ListedEdge> {
        let list = |(buffers, edges): &mut (Buffers, Vec<_>), batch: &Batch| {
            for link in self.order.stored.links(batch, buffers).iter().flat_map(|link| link.steps())
            {
                let target = self.order.numbers[link.target as usize];
                if target != UNNUMBERED {
                    let source = self.order.numbers[link.source as usize];
                    edges.push(ListedEdge {
                        source,
                        label: self.order.stored.space.label(link.label),
                        target,
                    });
                }
            }
        };
        let by_thread = self.walk.search.fold_levels(level..level + 1, list);
        by_thread.into_iter().flat_map(|(_, edges)| edges).collect()
    }

    /// The edges from a state to listed ones, as the interpreter gives them. Only it knows bindings.
    fn interpreted_edges(&self, listed: &GraphState) -> Result<Vec<GraphEdge>, Fault> {
        rewnet_limits::poll();
        let net = self.nets[listed.net].net.clone().with_positions(listed.positions.clone());
        let state = State { net, marking: listed.marking.clone() };
        let source = listed.number;
        let edge = |Step { label, bindings, inner, result }| {
            let target = self.order.numbers[self.order.stored.number(&result.ok()?)? as usize];
            (target != UNNUMBERED).then_some(GraphEdge { source, label, target, bindings, inner })
        };
        let steps = Interpreter::new(self.walk.job.model).steps(&state)?;
        let mut edges: Vec<_> = steps.into_iter().filter_map(edge).collect();
        edges.sort_by_key(|edge| (edge.label, edge.target));
        Ok(edges)
    }

    /// Passes on the edges from a level whose states are these, in order.
    fn each_edge<E>(
        &self,
        level: usize,
        states: &[GraphState],
        detail: Detail,
        mut visit: impl FnMut(GraphEdge) -> Result<(), E>,
    ) -> Result<(), Failure<E>> {
        let mut edges = self.edges(level);
        edges.par_sort_unstable();
        if detail == Detail::Labels {
            let mut edges = edges.into_iter().map(ListedEdge::without_bindings);
            return edges.try_for_each(visit).map_err(Failure::Listener);
        }
        let of_state = |listed: &GraphState| {
            let source = listed.number;
            let own = &edges[edges.partition_point(|edge| edge.source < source)..];
            let own = &own[..own.partition_point(|edge| edge.source == source)];
            // Under a symmetry, the engine leaves out a step if an equal component takes the same.
            let has_rule = own.iter().any(|edge| matches!(edge.label, Label::Rule(_)));
            if has_rule || self.walk.job.symmetry.is_some() {
                return self.interpreted_edges(listed);
            }
            Ok(own.iter().map(|edge| edge.without_bindings()).collect())
        };
        for states in states.chunks(INTERPRETED_AT_ONCE) {
            let by_state: Vec<_> = states.par_iter().map(of_state).collect();
            for edges in by_state {
                let mut edges = edges.map_err(Failure::Fault)?.into_iter();
                edges.try_for_each(&mut visit).map_err(Failure::Listener)?;
            }
        }
        Ok(())
    }

    /// The edges between listed states.
    fn count_edges<E>(&self, detail: Detail) -> Result<u64, Failure<E>> {
        if self.walk.is_complete {
            return Ok(self.walk.totals.edges);
        }
        let levels = 0..self.walk.search.kept_levels();
        if detail == Detail::Labels {
            return Ok(levels.map(|level| self.edges(level).len() as u64).sum());
        }
        let mut count = 0;
        for level in levels {
            self.each_edge(level, &self.states(level, false), detail, |_| {
                count += 1;
                Ok(())
            })?;
        }
        Ok(count)
    }

    fn list<L: Listener>(&self, listener: &mut L) -> Result<(), Failure<L::Error>> {
        let size = GraphSize {
            states: self.order.states().into(),
            edges: self.count_edges(L::DETAIL)?,
            nets: self.nets.len(),
            is_complete: self.walk.is_complete,
        };
        listener.size(size).map_err(Failure::Listener)?;
        for (number, reached) in self.nets.iter().enumerate() {
            listener.net(number, &reached.net).map_err(Failure::Listener)?;
        }
        for depth in 0..self.walk.search.kept_levels() {
            let states = self.states(depth, true);
            for state in &states {
                listener.state(state.clone()).map_err(Failure::Listener)?;
            }
            self.each_edge(depth, &states, L::DETAIL, |edge| listener.edge(edge))?;
        }
        Ok(())
    }
}
