//! Graphs that list each edge with its label, and their strongly connected components.

/// The label of the edge by which a final state repeats.
pub const NO_STEP: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Step {
    pub target: u32,
    /// The number that the graph gives to the transition or rule.
    pub label: u32,
}

pub trait Digraph {
    type Edge: Copy;

    /// The edges from a node. Those with the same [`Step`] have the same order in every run.
    fn edges(&self, node: u32) -> &[Self::Edge];

    /// The label of an edge, and the node that it leads to.
    fn step(edge: Self::Edge) -> Step;

    /// The number of the model's state at a node.
    fn state(&self, node: u32) -> u32;
}

/// Strongly connected components. Each comes after all that it has an edge to.
#[derive(Default)]
pub struct Components {
    nodes: Vec<u32>,
    /// By component, where its nodes end.
    ends: Vec<u32>,
}

impl Components {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.nodes[start as usize..end as usize])
    }

    /// By node, the index of its component. All nodes are below `limit`.
    pub fn by_node(&self, limit: usize) -> Vec<u32> {
        let mut indices = vec![u32::MAX; limit];
        for (index, nodes) in (0..).zip(self.iter()) {
            nodes.iter().for_each(|&node| indices[node as usize] = index);
        }
        indices
    }
}

const UNSEEN: u32 = 0;
/// The mark of a node that is in a finished component, or not among those that are searched.
const DONE: u32 = u32::MAX;

/// Finds components by Gabow's path-based search, without recursion.
pub struct ComponentFinder {
    /// By node, [`UNSEEN`], [`DONE`], or its place among the live nodes from one.
    marks: Vec<u32>,
}

impl ComponentFinder {
    /// A finder for nodes below this number.
    pub fn new(limit: usize) -> Self {
        Self { marks: vec![DONE; limit] }
    }

    /// The components of some nodes and of the allowed edges between them. The time is linear in
    /// those nodes and their edges.
    pub fn among<G: Digraph>(
        &mut self,
        graph: &G,
        nodes: &[u32],
        is_allowed: impl Fn(G::Edge) -> bool,
    ) -> Components {
        let marks = &mut self.marks;
        nodes.iter().for_each(|&node| marks[node as usize] = UNSEEN);
        let mut found = Components::default();
        // The nodes that have been seen, and are in no finished component.
        let mut live: Vec<u32> = Vec::new();
        // The mark of the first node of each unfinished component.
        let mut roots: Vec<u32> = Vec::new();
        // The mark of each node on the search's path, with its edges that are left.
        let mut path: Vec<(u32, std::slice::Iter<G::Edge>)> = Vec::new();
        for &start in nodes {
            let mut entered = Some(start).filter(|&start| marks[start as usize] == UNSEEN);
            loop {
                if let Some(node) = entered.take() {
                    rewnet_limits::poll();
                    live.push(node);
                    let mark = live.len() as u32;
                    marks[node as usize] = mark;
                    roots.push(mark);
                    path.push((mark, graph.edges(node).iter()));
                }
                let Some((mark, edges)) = path.last_mut() else { break };
                for &edge in edges.filter(|&&edge| is_allowed(edge)) {
                    let target = G::step(edge).target;
                    let target_mark = marks[target as usize];
                    if target_mark == UNSEEN {
                        entered = Some(target);
                        break;
                    }
                    while roots.pop_if(|root| *root > target_mark).is_some() {}
                }
                if entered.is_some() {
                    continue;
                }
                if let Some(root) = roots.pop_if(|root| root == mark) {
                    for node in live.drain(root as usize - 1..) {
                        marks[node as usize] = DONE;
                        found.nodes.push(node);
                    }
                    found.ends.push(found.nodes.len() as u32);
                }
                path.pop();
            }
        }
        found
    }
}
