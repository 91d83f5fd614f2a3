//! The row of each vertex.

use std::collections::VecDeque;

use rewnet_model::ArcKind;

use crate::picture::{Picture, Shape};

/// Passes that shorten edges. Each moves a chain of vertices as far as it can go.
const PASSES: usize = 8;

/// An even row for each vertex, such that only a loop stays within a row.
pub fn rows(picture: &Picture) -> Vec<usize> {
    let order = flow_order(picture);
    let count = order.len();
    let mut position_in_order = vec![0; count];
    for (at, &vertex) in order.iter().enumerate() {
        position_in_order[vertex] = at;
    }
    let mut above = vec![Vec::new(); count];
    let mut below = vec![Vec::new(); count];
    for edge in picture.edges.iter().filter(|edge| edge.from != edge.to) {
        let is_down = position_in_order[edge.from] < position_in_order[edge.to];
        let (upper, lower) = if is_down { (edge.from, edge.to) } else { (edge.to, edge.from) };
        above[lower].push(upper);
        below[upper].push(lower);
    }
    let mut rows = vec![0; count];
    for &vertex in &order {
        rows[vertex] = above[vertex].iter().map(|&upper| rows[upper] + 2).max().unwrap_or(0);
    }
    for _ in 0..PASSES {
        for &vertex in
            order.iter().rev().filter(|&&vertex| below[vertex].len() >= above[vertex].len())
        {
            rows[vertex] = below[vertex].iter().map(|&lower| rows[lower] - 2).min().unwrap_or(0);
        }
    }
    rows
}

/// The vertices in the order in which tokens could reach them. An edge against it closes a cycle.
fn flow_order(picture: &Picture) -> Vec<usize> {
    let vertices = &picture.vertices;
    let mut next = vec![Vec::new(); vertices.len()];
    let mut sources_left = vec![0_usize; vertices.len()];
    for edge in &picture.edges {
        if edge.from != edge.to && matches!(edge.kind, ArcKind::Input | ArcKind::Output) {
            next[edge.from].push(edge.to);
            sources_left[edge.to] += 1;
        }
    }
    let all = 0..vertices.len();
    let mut ready: VecDeque<_> = all.clone().filter(|&vertex| sources_left[vertex] == 0).collect();
    // Starts come in one at a time, so that tokens in the middle of a flow do not cut it.
    let mut starts = all.clone().filter(|&vertex| vertices[vertex].is_start);
    // A place needs only one of its sources and a transition needs all, so a cycle is
    // broken at a place if it can be.
    let mut reached_places = VecDeque::new();
    let mut reached_transitions = VecDeque::new();
    let mut rest = all;
    let mut is_listed = vec![false; vertices.len()];
    let mut order = Vec::new();
    while let Some(vertex) =
        (ready.pop_front().or_else(|| starts.next()).or_else(|| reached_places.pop_front()))
            .or_else(|| reached_transitions.pop_front().or_else(|| rest.next()))
    {
        if std::mem::replace(&mut is_listed[vertex], true) {
            continue;
        }
        order.push(vertex);
        for &target in &next[vertex] {
            sources_left[target] -= 1;
            match vertices[target].shape {
                _ if sources_left[target] == 0 => ready.push_back(target),
                Shape::Transition => reached_transitions.push_back(target),
                _ => reached_places.push_back(target),
            }
        }
    }
    order
}
