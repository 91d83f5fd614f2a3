//! A table of the transitions, arcs and capacities of all the nets in a report, each once.
//!
//! The page shows a net by hiding parts of one layout, made for the union of the nets that a trace
//! or the configuration graph passes through. So nothing moves when a rule changes the net.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use indexmap::IndexSet;
use rewnet_model::{ArcKind, Bag, Count, Model, Net, Node, Place, State, Tran};
use serde_json::{Value, json};

use super::{MOST_NAME_LETTERS, shortened};
use crate::picture::{ArcSketch, NetParts, Picture, PlaceSketch, TransitionSketch};

/// The most places and transitions in a net that is drawn whole.
const MOST_NODES: usize = 600;
/// The most arcs in a net that is drawn whole.
const MOST_ARCS: usize = 3 * MOST_NODES;
/// The most parts in a union of nets that is drawn whole.
const MOST_PARTS: usize = 5 * MOST_NODES;
/// The most places and transitions in all the layouts of a report.
const MOST_NODES_IN_ALL: usize = 4000;

/// What a rule may add to a net or take from it. Places and transitions go by their indices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Transition { transition: usize, priority: u64 },
    Arc { ends: ArcEnds, weight: Count },
    Capacity { place: usize, capacity: Count },
}

/// An arc without its weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ArcEnds {
    transition: usize,
    kind: ArcKind,
    place: usize,
}

/// The indices of the parts that one net has and another lacks, both ways.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct PartChange {
    pub gone: Vec<usize>,
    pub come: Vec<usize>,
}

/// The parts and places that one layout must hold, besides those of the first state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct NetUnion {
    parts: BTreeSet<usize>,
    places: BTreeSet<usize>,
}

/// For each place, transition and arc of a union, the greatest number that is written beside it.
#[derive(Default)]
struct Annotations {
    capacities: BTreeMap<usize, u64>,
    priorities: BTreeMap<usize, u64>,
    weights: BTreeMap<ArcEnds, u64>,
}

pub struct PartTable<'a> {
    model: &'a Model,
    first: &'a State,
    places: IndexSet<Place>,
    transitions: IndexSet<Tran>,
    parts: IndexSet<Part>,
    /// How many of the places are the first state's. They come first.
    first_places: usize,
    /// How many of the parts are the first state's. They come first.
    first_parts: usize,
    /// The most tokens that each place is shown with.
    most_tokens: HashMap<usize, Count>,
    /// Each gets a layout.
    unions: IndexSet<NetUnion>,
}

/// The index of an item, which is added if it is new.
fn intern<T: Eq + std::hash::Hash>(set: &mut IndexSet<T>, item: T) -> usize {
    let (index, _) = set.insert_full(item);
    index
}

impl<'a> PartTable<'a> {
    pub fn new(model: &'a Model, first: &'a State) -> Self {
        let mut table = Self {
            model,
            first,
            places: first.places().into_iter().collect(),
            transitions: IndexSet::new(),
            parts: IndexSet::new(),
            first_places: 0,
            first_parts: 0,
            most_tokens: HashMap::new(),
            unions: IndexSet::new(),
        };
        table.first_parts = table.parts_in(&first.net, &Net::empty()).len();
        table.first_places = table.places.len();
        table
    }

    pub fn transition_index(&mut self, transition: Tran) -> usize {
        intern(&mut self.transitions, transition)
    }

    /// The index of the layout that this union will get.
    pub fn layout_for(&mut self, union: NetUnion) -> usize {
        intern(&mut self.unions, union)
    }

    /// The capacities of `net`, and the parts of each transition that differs from `other`'s.
    fn parts_in(&mut self, net: &Net, other: &Net) -> BTreeSet<usize> {
        let mut parts = Vec::new();
        for (name, arcs) in net.entries() {
            if other.get(*name) == Some(arcs) {
                continue;
            }
            let transition = self.transition_index(*name);
            parts.push(Part::Transition { transition, priority: arcs.priority().into() });
            for kind in ArcKind::ALL {
                for (place, weight) in arcs[kind].iter() {
                    let place = intern(&mut self.places, place);
                    parts.push(Part::Arc { ends: ArcEnds { transition, kind, place }, weight });
                }
            }
        }
        for (place, capacity) in net.capacities().iter() {
            parts.push(Part::Capacity { place: intern(&mut self.places, place), capacity });
        }
        parts.into_iter().map(|part| intern(&mut self.parts, part)).collect()
    }

    /// The parts that go and those that come. The latter are added to the union.
    pub fn net_change(&mut self, before: &Net, after: &Net, union: &mut NetUnion) -> PartChange {
        let old = self.parts_in(before, after);
        let new = self.parts_in(after, before);
        union.parts.extend(new.range(self.first_parts..));
        PartChange {
            gone: old.difference(&new).copied().collect(),
            come: new.difference(&old).copied().collect(),
        }
    }

    /// Each place whose count changes, and by how much. These places are added to the union.
    pub fn count_changes(
        &mut self,
        before: &Bag,
        after: &Bag,
        union: &mut NetUnion,
    ) -> Vec<(usize, i64)> {
        let new_places = after.places().filter(|&place| before.get(place) == 0);
        let mut changes = Vec::new();
        for place in before.places().chain(new_places) {
            let (old, new) = (before.get(place), after.get(place));
            if old == new {
                continue;
            }
            let place = intern(&mut self.places, place);
            let most = self.most_tokens.entry(place).or_default();
            *most = new.max(*most);
            if place >= self.first_places {
                union.places.insert(place);
            }
            changes.push((place, i64::from(new) - i64::from(old)));
        }
        changes
    }

    fn annotations(&self, union: &NetUnion) -> Annotations {
        let places = (0..self.first_places).chain(union.places.iter().copied());
        let capacities = places.map(|place| (place, 0)).collect();
        let mut found = Annotations { capacities, ..Annotations::default() };
        for part in (0..self.first_parts).chain(union.parts.iter().copied()) {
            let (greatest, number) = match self.parts[part] {
                Part::Transition { transition, priority } => {
                    (found.priorities.entry(transition).or_default(), priority)
                }
                Part::Arc { ends, weight } => {
                    found.capacities.entry(ends.place).or_default();
                    (found.weights.entry(ends).or_default(), weight.into())
                }
                Part::Capacity { place, capacity } => {
                    (found.capacities.entry(place).or_default(), capacity.into())
                }
            };
            *greatest = number.max(*greatest);
        }
        found
    }

    /// `None` if the union has more places and transitions than are left, or is too large to read.
    fn layout(&self, union: &NetUnion, nodes_left: &mut usize) -> Option<Value> {
        if self.first_parts + union.parts.len() > MOST_PARTS {
            return None;
        }
        let Annotations { capacities, priorities, weights } = self.annotations(union);
        let nodes = capacities.len() + priorities.len();
        if nodes > MOST_NODES.min(*nodes_left) || weights.len() > MOST_ARCS {
            return None;
        }
        *nodes_left -= nodes;
        let place = |(&index, &capacity): (&usize, &u64)| PlaceSketch {
            place: self.places[index],
            capacity,
            tokens: self.most_tokens.get(&index).copied().unwrap_or(0),
            is_start: self.first.marking.get(self.places[index]) > 0,
        };
        let transition = |(&index, &priority): (&usize, &u64)| TransitionSketch {
            transition: self.transitions[index],
            priority,
        };
        let place_order: Vec<_> = capacities.keys().copied().collect();
        let transition_order: Vec<_> = priorities.keys().copied().collect();
        let arc = |(ends, &weight): (&ArcEnds, &u64)| ArcSketch {
            place: place_order.partition_point(|&other| other < ends.place),
            transition: transition_order.partition_point(|&other| other < ends.transition),
            kind: ends.kind,
            weight,
        };
        let parts = NetParts {
            places: capacities.iter().map(place).collect(),
            transitions: priorities.iter().map(transition).collect(),
            arcs: weights.iter().map(arc).collect(),
        };
        let picture =
            Picture::of_parts(self.model, &parts, |name| shortened(name, MOST_NAME_LETTERS));
        let mut layout = picture.geometry().ok()?;
        let arc_json = |ends: &ArcEnds| json!([ends.kind.name(), ends.transition, ends.place]);
        layout["arcs"] = weights.keys().map(arc_json).collect();
        layout["places"] = place_order.into();
        layout["transitions"] = transition_order.into();
        Some(layout)
    }

    pub fn to_json(&self) -> Value {
        let part = |part: &Part| match *part {
            Part::Transition { transition, priority } => {
                json!(["transition", transition, -1, priority])
            }
            Part::Arc { ends, weight } => {
                json!([ends.kind.name(), ends.transition, ends.place, weight])
            }
            Part::Capacity { place, capacity } => json!(["capacity", -1, place, capacity]),
        };
        let symbols = &self.model.symbols;
        let mut nodes_left = MOST_NODES_IN_ALL;
        let layouts = self.unions.iter().map(|union| self.layout(union, &mut nodes_left));
        Value::from_iter([
            ("layouts", layouts.collect::<Value>()),
            (
                "places",
                self.places.iter().map(|&place| symbols.caption(Node::Place(place))).collect(),
            ),
            (
                "transitions",
                self.transitions.iter().map(|&tran| symbols.caption(Node::Tran(tran))).collect(),
            ),
            ("parts", self.parts.iter().map(part).collect()),
            ("firstParts", self.first_parts.into()),
        ])
    }
}
