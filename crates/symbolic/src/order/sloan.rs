//! Sloan's order (1986): walk from one end of a graph to the other, and keep the front small.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::hypergraph::{Arrangement, Hypergraph, Vertex};

/// The members of a larger edge are not neighbours: it tells little, and has too many pairs.
const MOST_MEMBERS: usize = 64;

/// The neighbours of each vertex.
struct Graph(Vec<Vec<usize>>);

impl Graph {
    fn new(graph: &Hypergraph) -> Self {
        let neighbours = |(vertex, edges): (usize, &Vec<usize>)| {
            rewnet_limits::poll();
            let members = edges.iter().map(|&edge| &graph.edges[edge].members);
            let members = members.filter(|members| members.len() <= MOST_MEMBERS).flatten();
            let mut others: Vec<_> =
                members.map(|&other| other as usize).filter(|&other| other != vertex).collect();
            others.sort_unstable();
            others.dedup();
            others
        };
        Self(graph.edges_at.iter().enumerate().map(neighbours).collect())
    }

    /// The component of a vertex, the nearest first. It sets their `distances`.
    fn spread(&self, from: usize, distances: &mut [Option<i64>]) -> Vec<usize> {
        let (mut found, mut waiting) = (Vec::new(), VecDeque::from([from]));
        distances[from] = Some(0);
        while let Some(vertex) = waiting.pop_front() {
            found.push(vertex);
            for &next in &self.0[vertex] {
                if distances[next].is_none() {
                    distances[next] = distances[vertex].map(|distance| distance + 1);
                    waiting.push_back(next);
                }
            }
        }
        found
    }

    /// The component of a vertex, from one of its ends. The `distances` are then from the other end.
    fn component_from_end(&self, mut end: usize, distances: &mut [Option<i64>]) -> Vec<usize> {
        let mut component = Vec::new();
        for _ in 0..3 {
            component.iter().for_each(|&vertex: &usize| distances[vertex] = None);
            component = self.spread(end, distances);
            let rank = |&vertex: &usize| (Reverse(distances[vertex]), self.0[vertex].len());
            component.sort_by_key(rank);
            end = component[0];
        }
        component
    }
}

/// `front_weight` is what a vertex more in the front counts, beside one step of distance.
pub fn sloan(graph: &Hypergraph, front_weight: i64) -> Arrangement {
    let graph = Graph::new(graph);
    let size = graph.0.len();
    let (mut distances, mut priorities) = (vec![None; size], vec![0; size]);
    let (mut is_in_front, mut is_placed) = (vec![false; size], vec![false; size]);
    let mut arrangement = Vec::new();
    for seed in 0..size {
        if is_placed[seed] {
            continue;
        }
        let component = graph.component_from_end(seed, &mut distances);
        for &vertex in &component {
            let newcomers = graph.0[vertex].len() as i64 + 1;
            priorities[vertex] = distances[vertex].unwrap_or(0) - front_weight * newcomers;
        }
        let mut candidates = BinaryHeap::from([(0, Reverse(component[0]))]);
        // Priorities only rise, so the newest entry of a vertex comes out first.
        while let Some((_, Reverse(vertex))) = candidates.pop() {
            if std::mem::replace(&mut is_placed[vertex], true) {
                continue;
            }
            arrangement.push(vertex as Vertex);
            for &newcomer in graph.0[vertex].iter().chain([&vertex]) {
                if std::mem::replace(&mut is_in_front[newcomer], true) {
                    continue;
                }
                for &other in graph.0[newcomer].iter().chain([&newcomer]) {
                    priorities[other] += front_weight;
                    candidates.push((priorities[other], Reverse(other)));
                }
            }
        }
    }
    arrangement
}
