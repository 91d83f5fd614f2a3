//! A proof from the text of a rule, which holds in every net and visits none.
//!
//! A *ground instance* of a rule has a value for each index variable. All that does not depend on
//! the state is evaluated, and the rest is put in a form where the order of independent parts does
//! not show. No operator that is left can tell two nodes apart, other than by the constants that it
//! is given. So a renamed instance does in a renamed state what the instance does in the state. If
//! each generator maps the set of instances onto itself, the rule respects the group.
//!
//! Throughout, `None` means that there is no such proof, and never that the rule is asymmetric.

mod evaluate;
mod instances;
mod normal_forms;
mod term;

use std::collections::{BTreeMap, BTreeSet};

use rewnet_model::{Formula, Model, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::group::Group;
use crate::mentions::Family;
use crate::subject::Subject;
use crate::term_graph::{TermGraph, VertexId};
use evaluate::Evaluator;
use instances::Grounder;

/// What the text shows of some rules.
#[derive(Default)]
pub struct TextProof {
    /// The rules that, taken together, respect the group.
    pub rules: Vec<usize>,
    /// The families that their patterns range over. The proof holds in each state whose nodes of
    /// these families are in the universe that it was given.
    pub(crate) families: BTreeSet<Family>,
}

/// The images of a vertex under each generator.
struct Images<'a> {
    group: &'a Group,
    /// By generator.
    memos: Vec<FxHashMap<VertexId, VertexId>>,
}

impl<'a> Images<'a> {
    fn new(group: &'a Group) -> Self {
        Self { group, memos: vec![FxHashMap::default(); group.generators.len()] }
    }

    fn are_all_in(
        &mut self,
        graph: &mut TermGraph,
        vertex: VertexId,
        set: &FxHashSet<VertexId>,
    ) -> bool {
        self.group.generators.iter().zip(&mut self.memos).all(|(perm, memo)| {
            rewnet_limits::poll();
            set.contains(&graph.image(vertex, &|node| self.group.rename_node(perm, node), memo))
        })
    }
}

/// Proves as many of these rules as it can. Patterns range over the universe, and over the nodes that
/// the group moves.
pub fn prove_rules(
    model: &Model,
    predicates: &[Formula],
    group: &Group,
    rules: &[usize],
    universe: &BTreeSet<Node>,
) -> TextProof {
    let universe = universe.iter().chain(&group.nodes).copied().collect();
    let mut grounder = Grounder::new(Evaluator::new(model, group), &universe);
    let mut grounded: Vec<_> = (rules.iter())
        .filter_map(|&rule| Some((rule, grounder.instances(&model.rules[rule])?)))
        .collect();
    let mut images = Images::new(group);
    let role = |rule| Subject::Rule(rule).role(model, predicates);
    // One rule may mirror another of its role, and then falls with it.
    loop {
        let mut by_role = BTreeMap::<_, FxHashSet<_>>::new();
        for (rule, instances) in &grounded {
            by_role.entry(role(*rule)).or_default().extend(instances.iter().copied());
        }
        let count = grounded.len();
        let graph = &mut grounder.evaluator.forms.graph;
        grounded.retain(|(rule, instances)| {
            let all = &by_role[&role(*rule)];
            instances.iter().all(|&instance| images.are_all_in(graph, instance, all))
        });
        if grounded.len() == count {
            let rules = grounded.into_iter().map(|(rule, _)| rule).collect();
            return TextProof { rules, families: grounder.families };
        }
    }
}

/// Whether the text shows that a predicate has the same truth in all states of an orbit.
pub fn proves_predicate(model: &Model, group: &Group, predicate: &Formula) -> bool {
    let mut evaluator = Evaluator::new(model, group);
    evaluator.predicate(predicate).is_some_and(|vertex| {
        let only = FxHashSet::from_iter([vertex]);
        Images::new(group).are_all_in(&mut evaluator.forms.graph, vertex, &only)
    })
}
