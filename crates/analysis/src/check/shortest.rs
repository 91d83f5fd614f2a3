//! The shortest way to a goal, for a trace. It does not depend on how nodes are numbered.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::limit::Abort;

/// A shortest way from `start` whose last edge is a goal. There must be one. At each node, `take`
/// gets all the edges with which such a way can go on, and picks one.
pub fn shortest_way<Node: Copy + Eq + Hash, Edge: Copy, Edges: Iterator<Item = Edge>>(
    start: Node,
    edges: impl Fn(Node) -> Edges,
    target: impl Fn(Edge) -> Node,
    mut is_goal: impl FnMut(Edge) -> bool,
    mut take: impl FnMut(&[Edge]) -> Result<Edge, Abort>,
) -> Result<Vec<Edge>, Abort> {
    let mut levels = Vec::new();
    let mut level = vec![start];
    let mut seen = FxHashSet::from_iter([start]);
    while !level.iter().flat_map(|&node| edges(node)).any(&mut is_goal) {
        let targets = level.iter().flat_map(|&node| edges(node)).map(&target);
        let next: Vec<_> = targets.filter(|&node| seen.insert(node)).collect();
        assert!(!next.is_empty(), "the goal can be reached");
        levels.push(std::mem::replace(&mut level, next));
    }
    levels.push(level);
    // Backwards, each level keeps the nodes from which the goal is just that far.
    let mut useful: Vec<FxHashSet<Node>> = Vec::new();
    let mut is_useful = |edge: Edge, next_level: Option<&FxHashSet<Node>>| match next_level {
        Some(nodes) => nodes.contains(&target(edge)),
        None => is_goal(edge),
    };
    for level in levels.into_iter().rev() {
        let leads_on = |&node: &Node| edges(node).any(|edge| is_useful(edge, useful.last()));
        useful.push(level.into_iter().filter(leads_on).collect());
    }
    let (mut way, mut node) = (Vec::new(), start);
    while useful.pop().is_some() {
        let choices: Vec<_> = edges(node).filter(|&edge| is_useful(edge, useful.last())).collect();
        let edge = take(&choices)?;
        node = target(edge);
        way.push(edge);
    }
    Ok(way)
}
