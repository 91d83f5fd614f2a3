//! A net as its file draws it, free of any dialect.

use std::collections::BTreeMap;
use std::ops::Range;

use rewnet_model::{ArcKind, Count, Enumeration, Priority, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::LoadOptions;
use crate::drawn_parameters::DrawnParameter;
use crate::drawn_rates::{StatedRate, Timing};
use crate::error::Result;
use crate::sketch::Sketch;
use crate::source::{FileId, Sources};
use crate::xml::excerpt;

/// Reads a drawing from a file.
pub type ReadDrawing = fn(&Sources, FileId, Choice) -> Result<Drawing>;

/// Tells the reader of an imported file; `None` for a `.rwn` file.
pub type ReaderOf = fn(&Sources, FileId) -> Result<Option<ReadDrawing>>;

/// Which net of a file is wanted.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    /// An id, a name or a number.
    pub net: Option<&'a str>,
    /// How the user would ask for another.
    pub syntax: &'a str,
    /// Whether rules may come to change the net and its marking.
    pub is_imported: bool,
    pub options: &'a LoadOptions,
}

/// A place or a transition.
#[derive(Debug)]
pub struct DrawnNode {
    pub id: String,
    /// Empty if it has none. Once names are settled, no two nodes of a kind share one.
    pub name: String,
    /// The name that it has in the file, if it goes by its id because another node has that too.
    pub shared_name: Option<String>,
    /// Whether the id is a second name of this node, and the name of no other.
    pub has_alias: bool,
    /// For a member of a [`Family`], which has the family's name: its colours. They fit a [`Name`](rewnet_model::Name).
    pub indices: Vec<u32>,
}

/// The places or transitions that one node of a coloured net has been unfolded into.
#[derive(Debug)]
pub struct Family {
    pub sort: Sort,
    /// The coloured node.
    pub node: DrawnNode,
    /// For each index of its members, a position in [`Drawing::enumerations`], or `None` for a number.
    pub index_enumerations: Vec<Option<usize>>,
    /// Where those are among the places or the transitions.
    pub members: Range<usize>,
}

impl DrawnNode {
    pub fn new(id: String, name: String) -> Self {
        Self { id, name, shared_name: None, has_alias: false, indices: Vec::new() }
    }

    /// What a message calls it.
    pub fn called(&self) -> String {
        excerpt(if self.name.is_empty() { &self.id } else { &self.name })
    }
}

/// Which arc is meant. The order keeps the arcs of one transition and kind together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ArcKey {
    pub transition: usize,
    pub kind: ArcKind,
    pub place: usize,
}

/// A transition that is assumed to be treated fairly.
#[derive(Debug)]
pub struct DrawnFairness {
    pub transition: usize,
    pub is_strong: bool,
}

#[derive(Debug, Default)]
pub struct Drawing {
    pub places: Vec<DrawnNode>,
    pub transitions: Vec<DrawnNode>,
    /// By place.
    pub tokens: Vec<Count>,
    /// By place; zero for none.
    pub capacities: Vec<Count>,
    /// By transition; empty unless priorities are read.
    pub priorities: Vec<Priority>,
    /// By transition; empty unless they fit those priorities.
    pub rates: Vec<StatedRate>,
    /// `None` unless the file states priorities or rates.
    pub timing: Option<Result<Timing>>,
    pub fairness: Vec<DrawnFairness>,
    /// The weight of each arc.
    pub arcs: BTreeMap<ArcKey, Count>,
    /// See [`Model::units`](rewnet_model::Model::units).
    pub units: Vec<Vec<usize>>,
    /// Where the file puts its nodes.
    pub pages: Vec<Sketch>,
    /// Empty unless the net is coloured. Each node is then in one, and names are settled already.
    pub families: Vec<Family>,
    pub enumerations: Vec<Enumeration>,
    /// See [`Loaded::constant_places`](crate::Loaded::constant_places).
    pub constant_places: Vec<usize>,
    pub parameters: Vec<DrawnParameter>,
    /// Where the net starts, as `file:line`.
    pub position: String,
    /// Advice for a net that has no tokens, in the terms of its format.
    pub how_to_mark: &'static str,
    pub notes: Vec<String>,
}

impl Drawing {
    /// Merges an arc with those parallel to it. `None` if their weight overflows.
    pub fn join(&mut self, arc: ArcKey, weight: Count) -> Option<()> {
        let merged = match (self.arcs.get(&arc), arc.kind) {
            (None, _) => weight,
            (Some(old), ArcKind::Input | ArcKind::Output) => old.checked_add(weight)?,
            (Some(&old), ArcKind::Inhibitor) => old.min(weight),
            (Some(&old), ArcKind::Read | ArcKind::Reset) => old.max(weight),
        };
        self.arcs.insert(arc, merged);
        Some(())
    }

    pub fn has_arc(&self, transition: usize, kind: ArcKind) -> bool {
        self.arcs_of(transition, kind).next().is_some()
    }

    /// The place and the weight of each arc of one kind at a transition.
    pub fn arcs_of(
        &self,
        transition: usize,
        kind: ArcKind,
    ) -> impl Iterator<Item = (usize, Count)> {
        let key = |place| ArcKey { transition, kind, place };
        self.arcs.range(key(0)..=key(usize::MAX)).map(|(arc, &weight)| (arc.place, weight))
    }

    /// Turns into the net of the Markov chain.
    pub fn take_timing(&mut self) -> Result<()> {
        if let Some(timing) = self.timing.take().transpose()? {
            (self.priorities, self.rates) = (timing.priorities, timing.rates);
            self.notes.retain(|note| !timing.void_notes.contains(note));
            self.notes.extend(timing.notes);
        }
        Ok(())
    }

    pub fn settle_names(&mut self, by_id: bool) {
        settle(&mut self.places, by_id);
        settle(&mut self.transitions, by_id);
    }

    /// The places and then the transitions.
    pub fn nodes(&self) -> impl Iterator<Item = (Sort, &DrawnNode)> {
        let places = self.places.iter().map(|node| (Sort::Place, node));
        places.chain(self.transitions.iter().map(|node| (Sort::Tran, node)))
    }
}

/// A name that is unique wins over an equal id, as it is what the author sees in the editor.
pub fn settle(nodes: &mut [DrawnNode], by_id: bool) {
    let mut uses = FxHashMap::<String, usize>::default();
    for node in nodes.iter().filter(|node| !by_id && !node.name.is_empty()) {
        *uses.entry(node.name.clone()).or_default() += 1;
    }
    let unique: FxHashSet<_> =
        uses.into_iter().filter(|&(_, count)| count == 1).map(|(name, _)| name).collect();
    let mut taken = unique.clone();
    for node in nodes.iter_mut().filter(|node| !unique.contains(&node.name)) {
        let name = std::mem::replace(&mut node.name, node.id.clone());
        node.shared_name = (!by_id && !name.is_empty() && name != node.id).then_some(name);
        while !taken.insert(node.name.clone()) {
            node.name.push('\'');
        }
    }
    for node in nodes {
        node.has_alias = !taken.contains(&node.id);
    }
}
