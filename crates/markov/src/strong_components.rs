//! The strongly connected components of any graph that lists its edges, by Gabow's path-based search
//! without recursion.

/// Strongly connected components. Each comes after all that it has an edge to.
#[derive(Default)]
pub struct StrongComponents {
    /// Component by component.
    pub(crate) nodes: Vec<u32>,
    /// By component, where its nodes end.
    pub(crate) ends: Vec<u32>,
}

impl StrongComponents {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// The nodes of each.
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

    /// Makes the nodes of each component ascend.
    pub(crate) fn sort_each(&mut self) {
        let mut start = 0;
        for &end in &self.ends {
            self.nodes[start..end as usize].sort_unstable();
            start = end as usize;
        }
    }
}

const UNSEEN: u32 = 0;
/// The mark of a node that is in a finished component, or not among those that are searched.
const DONE: u32 = u32::MAX;

/// A node on the search's path.
struct Visit {
    node: u32,
    next_edge: u32,
}

/// Finds components. One finder serves many searches in parts of a graph.
pub struct ComponentFinder {
    /// By node, [`UNSEEN`], [`DONE`], or its place among the live nodes, counted from one.
    marks: Vec<u32>,
}

impl ComponentFinder {
    /// A finder for nodes below this number.
    pub fn new(limit: usize) -> Self {
        Self { marks: vec![DONE; limit] }
    }

    /// The components of some nodes. An edge counts if `target` gives one of those nodes for it. The
    /// time is linear in the nodes and their edges.
    pub fn among<'g, Edge: Copy + 'g>(
        &mut self,
        nodes: &[u32],
        edges: impl Fn(u32) -> &'g [Edge],
        target: impl Fn(Edge) -> Option<u32>,
    ) -> StrongComponents {
        let marks = &mut self.marks;
        nodes.iter().for_each(|&node| marks[node as usize] = UNSEEN);
        let mut found = StrongComponents::default();
        // The nodes that have been seen, and are in no finished component.
        let mut live: Vec<u32> = Vec::new();
        // The mark of the first node of each unfinished component.
        let mut roots: Vec<u32> = Vec::new();
        let mut path: Vec<Visit> = Vec::new();
        for &start in nodes {
            let mut entered = Some(start).filter(|&start| marks[start as usize] == UNSEEN);
            loop {
                if let Some(node) = entered.take() {
                    rewnet_limits::poll();
                    live.push(node);
                    let mark = live.len() as u32;
                    marks[node as usize] = mark;
                    roots.push(mark);
                    path.push(Visit { node, next_edge: 0 });
                }
                let Some(visit) = path.last_mut() else { break };
                for &edge in &edges(visit.node)[visit.next_edge as usize..] {
                    visit.next_edge += 1;
                    let Some(target) = target(edge) else { continue };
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
                if let Some(root) = roots.pop_if(|root| *root == marks[visit.node as usize]) {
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
