//! LTL: a search of the product of a forward graph and an automaton for an accepting cycle.
//!
//! If the graph is only part of the state space, a formula is also violated if the automaton can
//! meet all its obligations there, and holds if the automaton is stuck wherever the graph ends.

use std::ops::Range;

use rewnet_model::State;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Branch};
use super::graph::{Graph, Neighbours};
use super::verdicts::Entry;
use crate::limit::Abort;
use crate::{Limit, Trace};

/// A state of the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    /// A state of the graph.
    state: u32,
    /// A state of the automaton.
    obligations: u32,
}

/// An edge of the product.
#[derive(Clone, Copy)]
struct Edge {
    target: Pair,
    /// A bit for each `U` that it puts off.
    put_off: u64,
}

/// An edge, once the search has given its target a component.
struct ClassifiedEdge {
    target: Pair,
    put_off: u64,
    component: u32,
}

/// A strongly connected component that the search has not yet finished.
struct OpenComponent {
    /// The mark of its first pair.
    root: u32,
    /// What the edge into it puts off.
    put_off_on_entry: u64,
    /// What all the edges within it put off, if it has any.
    put_off_within: Option<u64>,
}

/// The edges of a pair that are still to be followed.
#[derive(Clone)]
struct Edges<'a> {
    successors: Neighbours<'a>,
    /// The present successor, and its branches that are left of `branches`.
    successor: u32,
    next_branch: u32,
    branches: Range<u32>,
}

struct Product<'a> {
    graph: &'a Graph<'a>,
    automaton: &'a mut Automaton,
    /// By state of the graph, a number for which predicates hold there.
    valuations: Vec<u32>,
    /// By state of the automaton and valuation, a range of `branches`.
    ranges: FxHashMap<(u32, u32), Range<u32>>,
    branches: Vec<Branch>,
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
        branches: Vec::new(),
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
        verdict.show_for_now(product.bad_prefix()?);
    } else {
        verdict.settle(Some(product.lasso(&accepting)?));
    }
    Ok(())
}

fn valuations(graph: &Graph, atoms: &[usize]) -> Vec<u32> {
    let mut valuations = vec![0; graph.states()];
    let mut count = 1;
    for &atom in atoms {
        // The states where it holds leave their class for a new one.
        let mut split = vec![0; count as usize];
        for state in graph.atom(atom).iter() {
            let new = &mut split[valuations[state as usize] as usize];
            if *new == 0 {
                *new = count;
                count += 1;
            }
            valuations[state as usize] = *new;
        }
    }
    valuations
}

impl<'a> Product<'a> {
    fn edges(&mut self, Pair { state, obligations }: Pair) -> Edges<'a> {
        let graph = self.graph;
        let branches = self
            .ranges
            .entry((obligations, self.valuations[state as usize]))
            .or_insert_with(|| {
                let start = self.branches.len() as u32;
                self.branches.extend(
                    self.automaton.branches(obligations, &|atom| graph.atom(atom).has(state)),
                );
                start..self.branches.len() as u32
            });
        let is_final = graph.atom(self.automaton.is_final).has(state);
        let successors = if is_final { Neighbours::only(state) } else { graph.neighbours(state) };
        Edges {
            successors,
            successor: state,
            next_branch: branches.end,
            branches: branches.clone(),
        }
    }

    /// The edges of a pair that the search has just come to. Notes what the pair tells about paths
    /// that a partial graph does not have.
    fn enter(&mut self, pair: Pair) -> Edges<'a> {
        let edges = self.edges(pair);
        if let Some(open) = self.graph.open() {
            let branches =
                &self.branches[edges.branches.start as usize..edges.branches.end as usize];
            self.leaves_graph |= open.has(pair.state) && !branches.is_empty();
            if branches.iter().any(|branch| self.automaton.is_discharged(branch.target)) {
                self.doomed.insert(pair);
            }
        }
        edges
    }

    fn first(&self) -> Pair {
        Pair { state: self.graph.first, obligations: 0 }
    }

    /// The next edge.
    #[inline]
    fn follow(&self, edges: &mut Edges) -> Option<Edge> {
        if edges.next_branch == edges.branches.end {
            edges.successor = edges.successors.next().filter(|_| !edges.branches.is_empty())?;
            edges.next_branch = edges.branches.start;
        }
        let Branch { target, put_off } = self.branches[edges.next_branch as usize];
        edges.next_branch += 1;
        Some(Edge { target: Pair { state: edges.successor, obligations: target }, put_off })
    }

    #[inline]
    fn mark(&mut self, Pair { state, obligations }: Pair) -> &mut u32 {
        while self.marks.len() <= obligations as usize {
            self.marks.push(vec![0; self.graph.states()]);
        }
        &mut self.marks[obligations as usize][state as usize]
    }

    /// The strongly connected components with a cycle that puts nothing off for ever: all of them
    /// if a trace is wanted, or at most one. This is Gabow's path-based search, without recursion.
    fn accepting_components(&mut self, verdict: &mut Entry) -> Result<FxHashSet<u32>, Abort> {
        let mut accepting = FxHashSet::default();
        // The number that the next finished component gets.
        let mut component = u32::MAX;
        // The pairs that have been seen, and are in no finished component.
        let mut live: Vec<Pair> = Vec::new();
        // The mark of each pair on the search's path, with its edges that are left.
        let mut path: Vec<(u32, Edges)> = Vec::new();
        let mut open: Vec<OpenComponent> = Vec::new();
        let mut edge = Some(Edge { target: self.first(), put_off: 0 });
        loop {
            match edge.map(|edge| (edge, *self.mark(edge.target))) {
                Some((Edge { target, put_off }, 0)) => {
                    live.push(target);
                    let mark = u32::try_from(live.len())
                        .ok()
                        .filter(|&mark| mark < component)
                        .ok_or_else(Limit::graph_too_large)?;
                    *self.mark(target) = mark;
                    open.push(OpenComponent {
                        root: mark,
                        put_off_on_entry: put_off,
                        put_off_within: None,
                    });
                    path.push((mark, self.enter(target)));
                }
                // An edge back to a live pair joins all the components since that one.
                Some((Edge { mut put_off, .. }, mark)) if mark <= component => {
                    while let Some(later) = open.pop_if(|later| later.root > mark) {
                        put_off &=
                            later.put_off_on_entry & later.put_off_within.unwrap_or(u64::MAX);
                    }
                    let joined = open.last_mut().expect("a live pair is in a component");
                    put_off &= joined.put_off_within.unwrap_or(u64::MAX);
                    joined.put_off_within = Some(put_off);
                    if put_off == 0 {
                        verdict.decide(false);
                        if !verdict.wants_trace() {
                            return Ok([component].into_iter().collect());
                        }
                    }
                }
                Some(_) => {}
                None => {
                    let (mark, _) = path.pop().expect("the path had a last pair");
                    if let Some(finished) = open.pop_if(|last| last.root == mark) {
                        for pair in live.drain(mark as usize - 1..) {
                            *self.mark(pair) = component;
                        }
                        if finished.put_off_within == Some(0) {
                            accepting.insert(component);
                        }
                        component -= 1;
                    }
                }
            }
            let Some((_, edges)) = path.last_mut() else { return Ok(accepting) };
            edge = self.follow(edges);
        }
    }

    /// The shortest run that violates the formula however it goes on.
    fn bad_prefix(&mut self) -> Result<Trace, Abort> {
        let mut states = vec![self.graph.job.first.clone()];
        let doomed = std::mem::take(&mut self.doomed);
        if !doomed.contains(&self.first()) {
            self.approach(&mut states, self.first(), None, &|edge| doomed.contains(&edge.target))?;
        }
        Trace::replay(&self.graph.job, &states)
    }

    /// The shortest way into an accepting component, and a cycle there that meets every obligation.
    fn lasso(&mut self, accepting: &FxHashSet<u32>) -> Result<Trace, Abort> {
        let mut states = vec![self.graph.job.first.clone()];
        let mut start = self.first();
        if !accepting.contains(self.mark(start)) {
            let is_accepting = |edge: &ClassifiedEdge| accepting.contains(&edge.component);
            start = self.approach(&mut states, start, None, &is_accepting)?.target;
        }
        let cycle = states.len() - 1;
        let within = Some(*self.mark(start));
        let mut last = start;
        let mut put_off = u64::MAX;
        while put_off != 0 {
            let way =
                self.approach(&mut states, last, within, &|edge| put_off & !edge.put_off != 0)?;
            last = way.target;
            put_off &= way.put_off;
        }
        if last != start {
            self.approach(&mut states, last, within, &|edge| edge.target == start)?;
        }
        Trace::lasso(&self.graph.job, states, cycle)
    }

    /// The edges of a pair, within one component if it is given.
    fn edges_within(&mut self, pair: Pair, within: Option<u32>) -> Vec<ClassifiedEdge> {
        let mut edges = self.edges(pair);
        let mut found = Vec::new();
        while let Some(Edge { target, put_off }) = self.follow(&mut edges) {
            let component = *self.mark(target);
            if within.is_none_or(|within| within == component) {
                found.push(ClassifiedEdge { target, put_off, component });
            }
        }
        found
    }

    /// Extends `states` by a shortest way that ends in a goal edge. Of several, it takes the
    /// interpreter's first step each time. Returns the way as one edge: its end, and what all its
    /// edges put off.
    fn approach(
        &mut self,
        states: &mut Vec<State>,
        from: Pair,
        within: Option<u32>,
        is_goal: &dyn Fn(&ClassifiedEdge) -> bool,
    ) -> Result<Edge, Abort> {
        let mut levels = Vec::new();
        let mut level = vec![from];
        let mut seen = FxHashSet::from_iter([from]);
        loop {
            let edges: Vec<_> =
                level.iter().flat_map(|&pair| self.edges_within(pair, within)).collect();
            assert!(!edges.is_empty(), "the goal can be reached");
            levels.push(level);
            if edges.iter().any(is_goal) {
                break;
            }
            level = edges
                .into_iter()
                .map(|edge| edge.target)
                .filter(|&pair| seen.insert(pair))
                .collect();
        }
        // Backwards, each level keeps the pairs from which the goal is just that far.
        let mut useful: Vec<FxHashSet<Pair>> = Vec::new();
        let is_useful = |edge: &ClassifiedEdge, next: Option<&FxHashSet<Pair>>| {
            next.map_or_else(|| is_goal(edge), |next| next.contains(&edge.target))
        };
        for level in levels.into_iter().rev() {
            let leads_on = |&pair: &Pair| {
                self.edges_within(pair, within).iter().any(|edge| is_useful(edge, useful.last()))
            };
            useful.push(level.into_iter().filter(leads_on).collect());
        }
        let mut way = Edge { target: from, put_off: u64::MAX };
        while useful.pop().is_some() {
            let last = way.target;
            let edges = self.edges_within(last, within);
            let edge_to = |number| {
                edges
                    .iter()
                    .find(|edge| edge.target.state == number && is_useful(edge, useful.last()))
            };
            let mut successors = self.graph.successors(&states[states.len() - 1])?.into_iter();
            let edge = match successors.find_map(|(state, number)| Some((state, edge_to(number)?)))
            {
                Some((state, edge)) => {
                    states.push(state);
                    edge
                }
                None => edge_to(last.state)
                    .filter(|_| self.graph.atom(self.automaton.is_final).has(last.state))
                    .expect("only a final state repeats without a step"),
            };
            way = Edge { target: edge.target, put_off: way.put_off & edge.put_off };
        }
        Ok(way)
    }
}
