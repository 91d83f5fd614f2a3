//! LTL: a search of the product of a forward graph and an automaton for an accepting cycle.
//!
//! If the graph is only part of the state space, a formula is also violated if the automaton can
//! meet all its obligations there, and holds if the automaton is stuck wherever the graph ends.

use std::ops::Range;

use rewnet_model::State;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Move};
use super::graph::{Graph, Neighbours};
use super::verdicts::Entry;
use crate::limit::Abort;
use crate::{Limit, Trace};

/// A state of the graph, and one of the automaton.
type Pair = (u32, u32);

/// The edges of a pair that are still to be followed.
#[derive(Clone)]
struct Edges<'a> {
    successors: Neighbours<'a>,
    /// The present successor, and its moves that are left of `moves`.
    successor: u32,
    next_move: u32,
    moves: Range<u32>,
}

struct Product<'a> {
    graph: &'a Graph<'a>,
    automaton: &'a mut Automaton,
    /// By state of the graph, a number for which predicates hold there.
    valuations: Vec<u32>,
    /// By state of the automaton and valuation, a range of `moves`.
    ranges: FxHashMap<(u32, u32), Range<u32>>,
    moves: Vec<Move>,
    /// By state of the automaton and then of the graph: zero if the pair is unseen, its place on the
    /// search's stack from one, or the number of its component. Those count down from the top.
    marks: Vec<Vec<u32>>,
    /// Whether the automaton can follow some path out of the graph.
    leaves_graph: bool,
    /// Where the graph is partial: the pairs from which every way on violates the formula.
    doomed: FxHashSet<Pair>,
}

pub fn decide(automaton: &mut Automaton, graph: &Graph, mut verdict: Entry) -> Result<(), Abort> {
    let mut product = Product {
        graph,
        valuations: valuations(graph, &automaton.atoms()),
        automaton,
        ranges: FxHashMap::default(),
        moves: Vec::new(),
        marks: Vec::new(),
        leaves_graph: false,
        doomed: FxHashSet::default(),
    };
    let accepting = product.accepting_components(&mut verdict)?;
    let is_violated = !accepting.is_empty() || !product.doomed.is_empty();
    if !is_violated && product.leaves_graph {
        return Ok(());
    }
    verdict.decide(!is_violated);
    if !is_violated || !verdict.wants_trace() {
        verdict.settle(None);
    } else if accepting.is_empty() {
        verdict.show_for_now(product.way_to_doom()?);
    } else {
        verdict.settle(Some(product.lasso(&accepting)?));
    }
    Ok(())
}

fn valuations(graph: &Graph, atoms: &[usize]) -> Vec<u32> {
    let (mut valuations, mut count) = (vec![0; graph.states()], 1);
    for &atom in atoms {
        // The states where it holds leave their class for a new one.
        let mut split = vec![0; count as usize];
        for state in graph.atom(atom).iter() {
            let new = &mut split[valuations[state as usize] as usize];
            if *new == 0 {
                (*new, count) = (count, count + 1);
            }
            valuations[state as usize] = *new;
        }
    }
    valuations
}

impl<'a> Product<'a> {
    fn edges(&mut self, (state, own): Pair) -> Edges<'a> {
        let graph = self.graph;
        let moves =
            self.ranges.entry((own, self.valuations[state as usize])).or_insert_with(|| {
                let start = self.moves.len() as u32;
                self.moves.extend(self.automaton.moves(own, &|atom| graph.atom(atom).has(state)));
                start..self.moves.len() as u32
            });
        let is_final = graph.atom(self.automaton.is_final).has(state);
        let successors = if is_final { Neighbours::only(state) } else { graph.neighbours(state) };
        Edges { successors, successor: state, next_move: moves.end, moves: moves.clone() }
    }

    /// The edges of a pair that the search has just come to. Notes what the pair tells about paths
    /// that a partial graph does not have.
    fn enter(&mut self, pair: Pair) -> Edges<'a> {
        let (edges, (state, _)) = (self.edges(pair), pair);
        if let Some(open) = self.graph.open() {
            let moves = &self.moves[edges.moves.start as usize..edges.moves.end as usize];
            self.leaves_graph |= open.has(state) && !moves.is_empty();
            if moves.iter().any(|&(next, _)| self.automaton.is_discharged(next)) {
                self.doomed.insert(pair);
            }
        }
        edges
    }

    /// The next edge: its target, and what it puts off.
    #[inline]
    fn follow(&self, edges: &mut Edges) -> Option<(Pair, u64)> {
        if edges.next_move == edges.moves.end {
            edges.successor = edges.successors.next().filter(|_| !edges.moves.is_empty())?;
            edges.next_move = edges.moves.start;
        }
        let (own, put_off) = self.moves[edges.next_move as usize];
        edges.next_move += 1;
        Some(((edges.successor, own), put_off))
    }

    #[inline]
    fn mark(&mut self, (state, own): Pair) -> &mut u32 {
        while self.marks.len() <= own as usize {
            self.marks.push(vec![0; self.graph.states()]);
        }
        &mut self.marks[own as usize][state as usize]
    }

    /// The strongly connected components with a cycle that puts nothing off for ever: all of
    /// them if a trace is wanted, or at most one. This is Gabow's path-based search, on stacks of its own.
    fn accepting_components(&mut self, verdict: &mut Entry) -> Result<FxHashSet<u32>, Abort> {
        let (mut accepting, mut component) = (FxHashSet::default(), u32::MAX);
        let (mut live, mut path) = (Vec::<Pair>::new(), Vec::<(u32, Edges)>::new());
        // For each open component: its first mark, what the edge into it puts off, and what all
        // its own edges do, if it has any.
        let mut roots: Vec<(u32, u64, Option<u64>)> = Vec::new();
        let mut edge = Some(((self.graph.first, 0), 0));
        loop {
            match edge.map(|(target, put_off)| (target, put_off, *self.mark(target))) {
                Some((target, put_off, 0)) => {
                    live.push(target);
                    let mark = u32::try_from(live.len())
                        .ok()
                        .filter(|&mark| mark < component)
                        .ok_or_else(Limit::graph_too_large)?;
                    *self.mark(target) = mark;
                    roots.push((mark, put_off, None));
                    path.push((mark, self.enter(target)));
                }
                Some((_, mut put_off, mark)) if mark <= component => {
                    while let Some((_, entry, own)) = roots.pop_if(|root| root.0 > mark) {
                        put_off &= entry & own.unwrap_or(u64::MAX);
                    }
                    let own = &mut roots.last_mut().expect("a live pair is in a component").2;
                    if *own.insert(put_off & own.unwrap_or(u64::MAX)) == 0 {
                        verdict.decide(false);
                        if !verdict.wants_trace() {
                            return Ok([component].into_iter().collect());
                        }
                    }
                }
                Some(_) => {}
                None => {
                    let (mark, _) = path.pop().expect("the path had a last pair");
                    if let Some((_, _, own)) = roots.pop_if(|root| root.0 == mark) {
                        live.drain(mark as usize - 1..)
                            .for_each(|pair| *self.mark(pair) = component);
                        accepting.extend((own == Some(0)).then_some(component));
                        component -= 1;
                    }
                }
            }
            let Some((_, edges)) = path.last_mut() else { return Ok(accepting) };
            edge = self.follow(edges);
        }
    }

    /// The shortest run that violates the formula however it goes on.
    fn way_to_doom(&mut self) -> Result<Trace, Abort> {
        let (mut states, first) = (vec![self.graph.job.first.clone()], (self.graph.first, 0));
        let doomed = std::mem::take(&mut self.doomed);
        if !doomed.contains(&first) {
            self.approach(&mut states, first, None, &|target, _, _| doomed.contains(&target))?;
        }
        Trace::replay(&self.graph.job, &states)
    }

    /// The shortest way into an accepting component, and a cycle there that meets every obligation.
    fn lasso(&mut self, accepting: &FxHashSet<u32>) -> Result<Trace, Abort> {
        let (mut states, mut at) = (vec![self.graph.job.first.clone()], (self.graph.first, 0));
        if !accepting.contains(self.mark(at)) {
            (at, _) = self.approach(&mut states, at, None, &|_, _, component| {
                accepting.contains(&component)
            })?;
        }
        let (start, cycle, within) = (at, states.len() - 1, Some(*self.mark(at)));
        let mut put_off = u64::MAX;
        while put_off != 0 {
            let (end, still) =
                self.approach(&mut states, at, within, &|_, own, _| put_off & !own != 0)?;
            (at, put_off) = (end, put_off & still);
        }
        if at != start {
            self.approach(&mut states, at, within, &|target, _, _| target == start)?;
        }
        Trace::lasso(&self.graph.job, states, cycle)
    }

    /// The edges of a pair, within one component if it is given: target, what it puts off, component.
    fn edges_within(&mut self, pair: Pair, within: Option<u32>) -> Vec<(Pair, u64, u32)> {
        let (mut edges, mut found) = (self.edges(pair), Vec::new());
        while let Some((target, put_off)) = self.follow(&mut edges) {
            let component = *self.mark(target);
            found.extend(
                within
                    .is_none_or(|within| within == component)
                    .then_some((target, put_off, component)),
            );
        }
        found
    }

    /// Extends `states` by a shortest way that ends in a `goal` edge. Of several, it takes the
    /// interpreter's first step each time. Returns its end, and what all its edges put off.
    fn approach(
        &mut self,
        states: &mut Vec<State>,
        from: Pair,
        within: Option<u32>,
        goal: &dyn Fn(Pair, u64, u32) -> bool,
    ) -> Result<(Pair, u64), Abort> {
        let is_goal =
            |&(target, put_off, component): &(Pair, u64, u32)| goal(target, put_off, component);
        let (mut levels, mut level, mut seen) =
            (Vec::new(), vec![from], FxHashSet::from_iter([from]));
        loop {
            let edges: Vec<_> =
                level.iter().flat_map(|&pair| self.edges_within(pair, within)).collect();
            assert!(!edges.is_empty(), "the goal can be reached");
            levels.push(level);
            if edges.iter().any(is_goal) {
                break;
            }
            level =
                edges.into_iter().map(|edge| edge.0).filter(|&pair| seen.insert(pair)).collect();
        }
        // Backwards, each level keeps the pairs from which the goal is just that far.
        let mut useful: Vec<FxHashSet<Pair>> = Vec::new();
        let is_useful = |edge: &(Pair, u64, u32), next: Option<&FxHashSet<Pair>>| {
            next.map_or_else(|| is_goal(edge), |next| next.contains(&edge.0))
        };
        for level in levels.into_iter().rev() {
            let leads_on = |&pair: &Pair| {
                self.edges_within(pair, within).iter().any(|edge| is_useful(edge, useful.last()))
            };
            useful.push(level.into_iter().filter(leads_on).collect());
        }
        let (mut at, mut put_off) = (from, u64::MAX);
        while useful.pop().is_some() {
            let edges = self.edges_within(at, within);
            let edge_to = |number| {
                edges.iter().find(|edge| edge.0.0 == number && is_useful(edge, useful.last()))
            };
            let mut successors = self.graph.successors(&states[states.len() - 1])?.into_iter();
            let edge = match successors.find_map(|(state, number)| Some((state, edge_to(number)?)))
            {
                Some((state, edge)) => {
                    states.push(state);
                    edge
                }
                None => edge_to(at.0)
                    .filter(|_| self.graph.atom(self.automaton.is_final).has(at.0))
                    .expect("only a final state repeats without a step"),
            };
            (at, put_off) = (edge.0, put_off & edge.1);
        }
        Ok((at, put_off))
    }
}
