//! What the search of a graph for the paths that satisfy a formula gives.

use crate::Trace;

/// A trace is present if one was asked for.
pub enum Finding {
    /// There is no such path, whatever lies beyond the graph.
    Nothing,
    /// The graph has none, but is only part of the state space.
    Unknown,
    /// Every way on from some finite run is one.
    Prefix(Option<Trace>),
    /// A run that ends in a cycle is one.
    Lasso(Option<Trace>),
}

/// What a search is asked for.
pub struct Request<'a> {
    pub wants_trace: bool,
    /// Is called once a path is known to exist, before the work on its trace.
    pub on_found: &'a mut dyn FnMut(),
}
