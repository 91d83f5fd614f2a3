//! The strongly connected components of a product, by Gabow's path-based search without recursion.
//!
//! A component is *accepting* if it has a cycle that puts nothing off for ever.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::{FxHashMap, FxHashSet};

use super::product::{Edge, Outgoing, Product};
use crate::Limit;
use crate::check::bits::Bits;
use crate::check::ltl::automaton::Pair;

/// A number for each pair: zero if it is unseen, its place on the search's stack from one, or the
/// number of its component. Those count down from the top.
enum Marks {
    /// For a search that sees few pairs.
    Few(FxHashMap<Pair, u32>),
    /// By state of the automaton, and then of the graph. A list is empty until it has a mark.
    Many(Vec<Vec<u32>>),
}

/// A component that the search has not yet finished.
struct OpenComponent {
    /// The mark of its first pair.
    root: u32,
    /// What the edge into it puts off.
    put_off_on_entry: u64,
    /// What all the edges within it put off, if it has any.
    put_off_within: Option<u64>,
}

pub struct Components {
    marks: Marks,
    /// The number that the next finished component gets.
    next_component: u32,
    accepting: FxHashSet<u32>,
    /// Whether an accepting cycle has been seen, even if its component is not finished.
    pub has_accepting_cycle: bool,
}

/// How far a search goes.
struct Scope<'a> {
    /// The pairs that it keeps to, if not all.
    within: Option<&'a Bits>,
    /// How many more pairs it may enter.
    pairs_left: usize,
    /// Hears of the first accepting cycle, and may end the search there.
    on_cycle: &'a mut dyn FnMut() -> ControlFlow<()>,
}

impl Components {
    fn new(marks: Marks) -> Self {
        let accepting = FxHashSet::default();
        Self { marks, next_component: u32::MAX, accepting, has_accepting_cycle: false }
    }

    /// Whether a search from the first pair meets an accepting cycle within so many pairs.
    pub fn has_near_cycle(product: &mut Product, most_pairs: usize) -> Result<bool, Limit> {
        let mut components = Self::new(Marks::Few(FxHashMap::default()));
        let mut scope = Scope { within: None, pairs_left: most_pairs, on_cycle: &mut || Break(()) };
        let first = product.first();
        _ = components.search(product, first, &mut scope)?;
        Ok(components.has_accepting_cycle)
    }

    /// The components among some reachable pairs. `on_cycle` hears of the first accepting cycle.
    /// If it breaks, the components are left unfinished.
    pub fn among(
        product: &mut Product,
        pairs: &Bits,
        on_cycle: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<Self, Limit> {
        let mut components = Self::new(Marks::Many(Vec::new()));
        let mut scope = Scope { within: Some(pairs), pairs_left: usize::MAX, on_cycle };
        for word in pairs.occupied() {
            for root in product.pairs(word) {
                if components.of(root) == 0
                    && components.search(product, root, &mut scope)?.is_break()
                {
                    return Ok(components);
                }
            }
        }
        Ok(components)
    }

    /// The number of a pair's component, or zero if the pair was not among those searched.
    #[inline]
    pub fn of(&self, pair: Pair) -> u32 {
        let mark = match &self.marks {
            Marks::Few(marks) => marks.get(&pair),
            Marks::Many(lists) => lists
                .get(pair.obligations as usize)
                .and_then(|marks| marks.get(pair.state as usize)),
        };
        mark.copied().unwrap_or(0)
    }

    pub fn is_in_accepting(&self, pair: Pair) -> bool {
        self.accepting.contains(&self.of(pair))
    }

    #[inline]
    fn mark(&mut self, product: &Product, pair: Pair, mark: u32) {
        match &mut self.marks {
            Marks::Few(marks) => _ = marks.insert(pair, mark),
            Marks::Many(lists) => {
                let obligations = pair.obligations as usize;
                if lists.len() <= obligations {
                    lists.resize(obligations + 1, Vec::new());
                }
                if lists[obligations].is_empty() {
                    lists[obligations] = vec![0; product.graph.states()];
                }
                lists[obligations][pair.state as usize] = mark;
            }
        }
    }

    /// Finishes the components that can be reached from an unseen pair, unless the scope ends first.
    fn search(
        &mut self,
        product: &mut Product,
        root: Pair,
        scope: &mut Scope,
    ) -> Result<ControlFlow<()>, Limit> {
        // The pairs that have been seen, and are in no finished component.
        let mut live: Vec<Pair> = Vec::new();
        // The mark of each pair on the search's path, with its edges that are left.
        let mut path: Vec<(u32, Outgoing)> = Vec::new();
        let mut open: Vec<OpenComponent> = Vec::new();
        let mut edge = Some(Edge { target: root, put_off: 0 });
        loop {
            let is_outside = |pair| scope.within.is_some_and(|set| !product.contains(set, pair));
            match edge.map(|edge| (edge, self.of(edge.target))) {
                Some((Edge { target, .. }, 0)) if is_outside(target) => {}
                Some((_, 0)) if scope.pairs_left == 0 => return Ok(Break(())),
                Some((Edge { target, put_off }, 0)) => {
                    scope.pairs_left -= 1;
                    live.push(target);
                    let mark = u32::try_from(live.len())
                        .ok()
                        .filter(|&mark| mark < self.next_component)
                        .ok_or_else(Limit::graph_too_large)?;
                    self.mark(product, target, mark);
                    open.push(OpenComponent {
                        root: mark,
                        put_off_on_entry: put_off,
                        put_off_within: None,
                    });
                    path.push((mark, product.outgoing(target)));
                }
                // An edge back to a live pair joins all the components since that one.
                Some((Edge { mut put_off, .. }, mark)) if mark <= self.next_component => {
                    while let Some(later) = open.pop_if(|later| later.root > mark) {
                        put_off &=
                            later.put_off_on_entry & later.put_off_within.unwrap_or(u64::MAX);
                    }
                    let joined = open.last_mut().expect("a live pair is in a component");
                    put_off &= joined.put_off_within.unwrap_or(u64::MAX);
                    joined.put_off_within = Some(put_off);
                    if put_off == 0
                        && !std::mem::replace(&mut self.has_accepting_cycle, true)
                        && (scope.on_cycle)().is_break()
                    {
                        return Ok(Break(()));
                    }
                }
                Some(_) => {}
                None => {
                    let (mark, _) = path.pop().expect("the path had a last pair");
                    if let Some(finished) = open.pop_if(|last| last.root == mark) {
                        for pair in live.drain(mark as usize - 1..) {
                            self.mark(product, pair, self.next_component);
                        }
                        if finished.put_off_within == Some(0) {
                            self.accepting.insert(self.next_component);
                        }
                        self.next_component -= 1;
                    }
                }
            }
            let Some((_, edges)) = path.last_mut() else { return Ok(Continue(())) };
            edge = product.next_edge(edges);
        }
    }
}
