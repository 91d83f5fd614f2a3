//! The proof that a group is sound in each net that a search has expanded.
//!
//! For each net `N` of the orbit and each generator `g`, a subject must do in `g(N)` the image of
//! what it does in `N`. Firings need no proof, since `g(N)` has the images of the arcs.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rewnet_model::{Count, Formula, Model, Net, Place};
use rewnet_moves::Bounds;
use rustc_hash::FxHashMap;

use crate::behaviour::Describer;
use crate::mentions::Mentions;
use crate::term_graph::{Colour, TermGraph, Vertex, VertexId};
use crate::{Group, Subject};

/// The most nets in an orbit that are compared one by one.
const MOST_NETS: usize = 1 << 14;
/// The bits of the counts that a proof covers. Products of the narrower ones can still be compiled.
pub const COUNT_BITS: [u32; 2] = [20, 28];

/// A subject whose text does not prove that it respects the group.
type Doubt = (Subject, Mentions);
/// What is done in one net, ascending, and by which subject.
type Behaviour = Vec<(VertexId, Subject)>;

/// Why a subject cannot be trusted to respect a group, as a graph that a sound one must keep.
pub struct Objection {
    pub subject: Subject,
    /// Whether the subject was seen to act differently, rather than only not shown to act alike.
    pub is_seen: bool,
    pub graph: Vec<Vertex>,
}

/// A group on trial, for one model and question.
pub struct Symmetry<'a> {
    /// The group.
    pub group: Group,
    model: &'a Model,
    predicates: &'a [Formula],
    doubtful: Vec<Doubt>,
    pub(crate) objection: OnceLock<Objection>,
}

/// What one search has proved.
#[derive(Default)]
pub struct Proofs {
    /// The places that may hold tokens so far, each with how many there were once it was added.
    places: FxHashMap<Place, usize>,
    /// By net, how many places its proof covers, and which of [`COUNT_BITS`].
    proved: FxHashMap<Net, (usize, usize)>,
    waiting: Mutex<Vec<Expanded>>,
}

/// A net that is about to be expanded, and the markings that it may have.
struct Expanded {
    net: Net,
    places: Vec<Place>,
    most: Count,
}

impl Proofs {
    /// Has the next [`Symmetry::prove`] cover these markings of a net.
    pub fn ask_for(&self, net: Net, markings: Bounds) {
        let most = markings.most.iter().copied().max().unwrap_or(0);
        let expanded = Expanded { net, places: markings.places.into(), most };
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner).push(expanded);
    }
}

impl<'a> Symmetry<'a> {
    pub(crate) fn new(group: Group, model: &'a Model, predicates: &'a [Formula]) -> Self {
        let rules = (0..model.rules.len()).map(Subject::Rule);
        let subjects = rules.chain((0..predicates.len()).map(Subject::Predicate));
        let doubtful = subjects
            .map(|subject| (subject, Mentions::of(model, predicates, subject)))
            .filter(|(_, mentions)| !mentions.is_blind_to(&group))
            .collect();
        Self { group, model, predicates, doubtful, objection: OnceLock::new() }
    }

    /// Whether a run has shown that the group may not be used.
    pub fn has_objection(&self) -> bool {
        self.objection.get().is_some()
    }

    /// Whether some net may yet object to it.
    pub fn needs_proofs(&self) -> bool {
        !self.doubtful.is_empty()
    }

    /// Proves the group in the nets that are waiting, or else notes the least one's objection.
    pub fn prove(&self, proofs: &mut Proofs) -> bool {
        let waiting = std::mem::take(
            proofs.waiting.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner()),
        );
        if waiting.is_empty() {
            return true;
        }
        let may_be_marked = waiting.iter().flat_map(|expanded| expanded.places.iter().copied());
        for place in may_be_marked.chain(self.group.moved_places()) {
            let count = proofs.places.len() + 1;
            proofs.places.entry(place).or_insert(count);
        }
        let mut due = Vec::new();
        for Expanded { net, places, most } in waiting {
            let newest = places.iter().map(|place| proofs.places[place]).max().unwrap_or(0);
            let width = COUNT_BITS.partition_point(|&bits| most >= (1 as Count) << bits);
            if proofs.proved.get(&net).is_none_or(|own| own.0 < newest || own.1 < width) {
                proofs.proved.insert(net.clone(), (proofs.places.len(), width));
                due.push((net, width));
            }
        }
        due.sort_unstable();
        let places = Vec::from_iter(BTreeSet::from_iter(proofs.places.keys().copied()));
        let objection =
            due.par_iter().find_map_first(|(net, width)| self.objection_in(net, &places, *width));
        objection.map(|objection| self.objection.set(objection)).is_none()
    }

    /// The nets of an orbit, and for each the index of its image under each generator.
    fn orbit(&self, net: &Net) -> Option<(Vec<Net>, Vec<Vec<usize>>)> {
        let (mut nets, mut images) = (vec![net.clone()], Vec::new());
        let mut numbers = FxHashMap::from_iter([(net.clone(), 0)]);
        while let Some(net) = nets.get(images.len()).cloned() {
            rewnet_limits::poll();
            let number = |perm| {
                rewnet_limits::poll();
                *numbers.entry(self.group.net(perm, &net)).or_insert_with_key(|image| {
                    nets.push(image.clone());
                    nets.len() - 1
                })
            };
            images.push(self.group.generators.iter().map(number).collect());
            if nets.len() > MOST_NETS {
                return None;
            }
        }
        Some((nets, images))
    }

    fn objection_in(&self, net: &Net, places: &[Place], width: usize) -> Option<Objection> {
        let unproved = |(subject, mentions): &Doubt| {
            Some(Objection {
                subject: *subject,
                is_seen: false,
                graph: mentions.graph(&self.group),
            })
        };
        let Some((&bits, (nets, images))) = COUNT_BITS.get(width).zip(self.orbit(net)) else {
            return unproved(&self.doubtful[0]);
        };
        // Rules are taken together, since one may be the mirror image of another.
        let are_rules =
            |a: &Doubt, b: &Doubt| matches!((a.0, b.0), (Subject::Rule(_), Subject::Rule(_)));
        self.doubtful.chunk_by(are_rules).find_map(|doubts| {
            let mut describer = Describer::new(self.model, self.predicates, places.into(), bits);
            let mut effects = vec![Vec::new(); nets.len()];
            for doubt in doubts {
                for (net, effects) in nets.iter().zip(&mut effects) {
                    let Some(own) = describer.describe(doubt.0, net) else {
                        return unproved(doubt);
                    };
                    effects.extend(own.into_iter().map(|effect| (effect, doubt.0)));
                }
            }
            effects.iter_mut().for_each(|effects| effects.sort_unstable());
            let graph = &mut describer.graph;
            let subject = self.odd_one(graph, &effects, &images)?;
            let pair = |(net, effects): (&Net, &Behaviour)| {
                let effects = Vec::from_iter(effects.iter().map(|effect| effect.0));
                let parts = [graph.net(net), graph.add(Colour::Set, effects)];
                graph.list(Colour::Set, &parts)
            };
            let pairs: Vec<_> = nets.iter().zip(&effects).map(pair).collect();
            let root = graph.add(Colour::Set, pairs);
            Some(Objection { subject, is_seen: true, graph: graph.part(root) })
        })
    }

    /// The subject of a effect whose image is not done in the image of its net, if there is one.
    fn odd_one(
        &self,
        graph: &mut TermGraph,
        effects: &[Behaviour],
        images: &[Vec<usize>],
    ) -> Option<Subject> {
        self.group.generators.iter().enumerate().find_map(|(at, perm)| {
            let (rename, mut memo) = (|node| self.group.node(perm, node), FxHashMap::default());
            effects.iter().zip(images).find_map(|(own, images)| {
                rewnet_limits::poll();
                let is_odd = |effect: &&(VertexId, Subject)| {
                    let image = graph.image(effect.0, &rename, &mut memo);
                    effects[images[at]].binary_search_by_key(&image, |effect| effect.0).is_err()
                };
                own.iter().find(is_odd).map(|effect| effect.1)
            })
        })
    }
}
