//! A search for an accepting cycle in the product of a graph without labels and a small automaton.
//! It works on sets of pairs, on all threads, and stores none of the product's edges.

mod components;
mod counterexample;
mod product;
mod pruning;

use std::ops::ControlFlow::{Break, Continue};

use super::finding::{Finding, Request};
use super::formulas::{Formulas, Id};
use crate::check::graph::Graph;
use crate::limit::Abort;
use components::Components;
use product::Product;

/// Each `U` and `F` of a formula gets a bit of one word.
pub const MOST_UNTILS: usize = u64::BITS as usize;

/// Most violations are met at once by a depth-first search. So one goes first, through a pair for
/// every so many states of the graph.
const STATES_PER_NEAR_PAIR: usize = 512;

/// Looks for a path that satisfies a formula, which has no `fired` and at most [`MOST_UNTILS`].
pub fn search(
    graph: &Graph,
    formulas: &Formulas,
    formula: Id,
    request: &mut Request,
) -> Result<Finding, Abort> {
    let wants_trace = request.wants_trace;
    let mut product = Product::new(graph, formulas, formula);
    if Components::has_near_cycle(&mut product, graph.states() / STATES_PER_NEAR_PAIR)? {
        (request.on_found)();
        if !wants_trace {
            return Ok(Finding::Lasso(None));
        }
    }
    let reachable = product.reachable();
    product.automaton.check_is_whole()?;
    let leaves_graph = graph.open().is_some_and(|open| product.goes_on_from(&reachable, open));
    let has_bad_prefix = graph.open().is_some() && product.has_doomed_pair();
    let candidates = pruning::prune(&product, reachable);
    let components = Components::among(&mut product, &candidates, &mut || {
        (request.on_found)();
        if wants_trace { Continue(()) } else { Break(()) }
    })?;

    Ok(if components.has_accepting_cycle {
        let trace = wants_trace.then(|| counterexample::lasso(&product, &components));
        Finding::Lasso(trace.transpose()?)
    } else if has_bad_prefix {
        (request.on_found)();
        Finding::Prefix(wants_trace.then(|| counterexample::bad_prefix(&product)).transpose()?)
    } else if leaves_graph {
        Finding::Unknown
    } else {
        Finding::Nothing
    })
}
