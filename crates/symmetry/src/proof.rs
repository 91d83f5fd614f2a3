//! The proof that a group is sound in each net that a search has expanded: what is still to be
//! proved, and for which nets and markings that has been done.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

use indexmap::IndexSet;
use rayon::prelude::*;
use rewnet_model::{Count, Formula, Interpreter, Model, Net, Node, Place, State};
use rewnet_moves::Bounds;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::comparison::{COUNT_BITS, Comparison, Obligation};
use crate::ground::{TextProof, prove_by_instances, proves_predicate};
use crate::group::Group;
use crate::mentions::{Family, Mentions};
use crate::objection::Objection;
use crate::subject::Subject;

/// A proposed group, and what must be proved of it for one model and question.
pub struct Symmetry<'a> {
    /// The group.
    pub group: Group,
    model: &'a Model,
    predicates: &'a [Formula],
    obligations: Vec<Obligation>,
    pub(crate) objection: OnceLock<Objection>,
}

/// What one search has proved.
#[derive(Default)]
pub struct Proofs {
    /// The places that may hold tokens so far, numbered from 1 in the order that they were met.
    places: FxHashMap<Place, usize>,
    proved: FxHashMap<Net, Coverage>,
    waiting: Mutex<IndexSet<Request, FxBuildHasher>>,
    /// The nodes that the group moves, and those of the nets and markings so far.
    universe: BTreeSet<Node>,
    /// It holds for that universe.
    text: Option<TextProof>,
}

/// The markings for which a net has a proof.
struct Coverage {
    /// It covers the places with numbers up to this.
    places: usize,
    /// An index into [`COUNT_BITS`].
    width: usize,
}

/// A net that is about to be expanded, and the markings that it may have.
#[derive(PartialEq, Eq, Hash)]
struct Request {
    net: Net,
    places: Vec<Place>,
    max_count: Count,
}

impl Proofs {
    /// Has the next [`Symmetry::prove`] cover these markings of a net.
    pub fn ask_for(&self, net: Net, markings: Bounds) {
        let max_count = markings.most.iter().copied().max().unwrap_or(0);
        self.ask(Request {
            net: net.without_positions(),
            places: markings.places.into(),
            max_count,
        });
    }

    /// Has the next [`Symmetry::prove`] cover what atomic blocks pass through, from a state whose
    /// steps the interpreter takes.
    pub fn ask_for_blocks(&self, model: &Model, state: &State) {
        let interpreter = Interpreter::new(model);
        for block in model.control.blocks_in_reach(state.net.positions()) {
            // A block with a fault either has no turn here, or ends the search.
            let states = interpreter.states_within(block, state).unwrap_or_default();
            for State { net, marking } in states {
                // Moves say nothing of the marking that comes with an empty net, so such a state
                // asks for a count that no proof covers.
                let max_count = match net.entries() {
                    [] => Count::MAX,
                    _ => marking.iter().map(|(_, count)| count).max().unwrap_or(0),
                };
                self.ask(Request { net, places: marking.places().collect(), max_count });
            }
        }
    }

    fn ask(&self, request: Request) {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner).insert(request);
    }
}

impl<'a> Symmetry<'a> {
    pub(crate) fn new(group: Group, model: &'a Model, predicates: &'a [Formula]) -> Self {
        let mut obligations: Vec<_> = (Subject::all(model, predicates).into_iter())
            .map(|subject| Obligation {
                subject,
                mentions: Mentions::of(model, predicates, subject),
            })
            .filter(|obligation| !obligation.mentions.is_invariant_under(&group))
            .filter(|obligation| match obligation.subject {
                Subject::Predicate(index) => !proves_predicate(model, &group, &predicates[index]),
                _ => true,
            })
            .collect();
        obligations.sort_by_cached_key(|obligation| obligation.subject.role(model, predicates));
        Self { group, model, predicates, obligations, objection: OnceLock::new() }
    }

    /// Whether a run has shown that the group may not be used.
    pub fn has_objection(&self) -> bool {
        self.objection.get().is_some()
    }

    /// Whether the proof needs to know of each net that is expanded.
    pub fn needs_proofs(&self) -> bool {
        !self.obligations.is_empty()
    }

    /// Proves the group in the nets that are waiting, and returns whether that worked. If not, it
    /// keeps the objection of the least net that failed, whatever the number of threads.
    pub fn prove(&self, proofs: &mut Proofs) -> bool {
        let waiting =
            std::mem::take(proofs.waiting.get_mut().unwrap_or_else(PoisonError::into_inner));
        if waiting.is_empty() {
            return true;
        }
        let may_be_marked = waiting.iter().flat_map(|request| request.places.iter().copied());
        for place in may_be_marked.chain(self.group.moved_places()) {
            let count = proofs.places.len() + 1;
            proofs.places.entry(place).or_insert(count);
        }
        let mut due = Vec::new();
        for Request { net, places, max_count } in waiting {
            let newest = places.iter().map(|place| proofs.places[place]).max().unwrap_or(0);
            let width = COUNT_BITS.partition_point(|&bits| max_count >= (1 as Count) << bits);
            let falls_short = |proved: &Coverage| proved.places < newest || proved.width < width;
            if proofs.proved.get(&net).is_none_or(falls_short) {
                proofs.proved.insert(net.clone(), Coverage { places: proofs.places.len(), width });
                due.push((net, width));
            }
        }
        let by_text = self.proved_by_text(proofs, due.iter().map(|(net, _)| net));
        let is_left = |obligation: &&Obligation| !by_text.contains(&obligation.subject);
        let left: Vec<_> = self.obligations.iter().filter(is_left).collect();
        if left.is_empty() {
            return true;
        }
        due.sort_unstable();
        let places = Vec::from_iter(BTreeSet::from_iter(proofs.places.keys().copied()));
        let comparison =
            Comparison { group: &self.group, model: self.model, predicates: self.predicates };
        let objection = due
            .par_iter()
            .find_map_first(|(net, width)| comparison.objection_in(&left, net, &places, *width));
        let Some(objection) = objection else { return true };
        // An earlier objection stands.
        _ = self.objection.set(objection);
        false
    }

    /// The subjects whose text proves the group in these nets. That proof is made again if they have a
    /// new node which a pattern could match.
    fn proved_by_text<'n>(
        &self,
        proofs: &mut Proofs,
        nets: impl Iterator<Item = &'n Net>,
    ) -> BTreeSet<Subject> {
        let Proofs { places, universe, text, .. } = proofs;
        if text.as_ref().is_some_and(|text| text.subjects.is_empty()) {
            return BTreeSet::new();
        }
        let nodes_of = |net: &'n Net| {
            let places = net.places().into_iter().chain(net.capacities().places());
            places.map(Node::Place).chain(net.entries().iter().map(|&(tran, _)| Node::Tran(tran)))
        };
        let nodes = (nets.flat_map(nodes_of))
            .chain(places.keys().copied().map(Node::Place))
            .chain(self.group.nodes.iter().copied());
        let new_families: BTreeSet<_> =
            nodes.filter(|&node| universe.insert(node)).map(Family::of).collect();
        let subjects: Vec<_> = match text {
            Some(text) if text.families.is_disjoint(&new_families) => return text.subjects.clone(),
            // More instances do not mend a proof that has failed.
            Some(text) => text.subjects.iter().copied().collect(),
            None => self.obligations.iter().map(|obligation| obligation.subject).collect(),
        };
        let proof =
            prove_by_instances(self.model, self.predicates, &self.group, &subjects, universe);
        text.insert(proof).subjects.clone()
    }
}
