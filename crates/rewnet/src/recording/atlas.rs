//! The parts of all the nets in a report, each once, and layouts of their unions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use indexmap::IndexSet;
use rewnet_model::{ArcKind, Bag, Count, Model, Net, Place, State, Tran};
use rewnet_report::{Geometry, Picture};
use serde_json::{Value, json};

/// The most nodes, and a third of the most arcs, in a net that is drawn whole.
const MOST_NODES: usize = 600;
/// The most nodes in all the layouts of a report.
const MOST_NODES_IN_ALL: usize = 4000;
/// The most letters of a name that a picture shows.
const MOST_LETTERS: usize = 36;

/// What a rule may add to a net or take from it. Nodes go by their numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Transition { transition: usize, priority: u64 },
    Arc { place: usize, transition: usize, kind: ArcKind, weight: Count },
    Capacity { place: usize, most: Count },
}

/// What one layout has room for, besides the first state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Stage {
    parts: BTreeSet<usize>,
    places: BTreeSet<usize>,
}

pub struct Atlas<'a> {
    model: &'a Model,
    first: &'a State,
    places: IndexSet<Place>,
    transitions: IndexSet<Tran>,
    parts: IndexSet<Part>,
    /// How many of the places and of the parts are the first state's. They come first.
    first_places: usize,
    first_parts: usize,
    most_tokens: HashMap<usize, Count>,
    pub stages: IndexSet<Stage>,
}

/// On one line, and cut short if it is long.
pub fn shortened(text: &str, most: usize) -> String {
    let text = text.replace('\n', " ");
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

pub fn geometry_json(geometry: &Geometry) -> Value {
    let nodes = (geometry.nodes.iter())
        .map(|node| json!({ "centre": node.centre, "half": node.half, "lines": node.lines }));
    let edges = (geometry.edges.iter())
        .map(|edge| json!({ "points": edge.points, "label": edge.label, "lines": edge.lines }));
    json!({ "size": geometry.size, "nodes": Value::from_iter(nodes), "edges": Value::from_iter(edges) })
}

fn kind_name(kind: ArcKind) -> &'static str {
    match kind {
        ArcKind::Input => "input",
        ArcKind::Output => "output",
        ArcKind::Inhibitor => "inhibitor",
        ArcKind::Read => "read",
        ArcKind::Reset => "reset",
    }
}

impl<'a> Atlas<'a> {
    pub fn new(model: &'a Model, first: &'a State) -> Self {
        let mut atlas = Self {
            model,
            first,
            places: IndexSet::new(),
            transitions: IndexSet::new(),
            parts: IndexSet::new(),
            first_places: 0,
            first_parts: 0,
            most_tokens: HashMap::new(),
            stages: IndexSet::new(),
        };
        let places: BTreeSet<_> =
            first.net.places().into_iter().chain(first.marking.places()).collect();
        atlas.places.extend(places);
        atlas.first_parts = atlas.parts_in(&first.net, &Net::empty()).len();
        atlas.first_places = atlas.places.len();
        atlas
    }

    pub fn transition(&mut self, transition: Tran) -> usize {
        self.transitions.insert_full(transition).0
    }

    /// The parts of the transitions and capacities that `net` has otherwise than `other`.
    fn parts_in(&mut self, net: &Net, other: &Net) -> BTreeSet<usize> {
        let mut parts = Vec::new();
        for (name, arcs) in net.entries().iter().filter(|own| other.get(own.0) != Some(&own.1)) {
            let transition = self.transitions.insert_full(*name).0;
            parts.push(Part::Transition { transition, priority: arcs.priority().into() });
            for kind in ArcKind::ALL {
                for (place, weight) in arcs[kind].iter() {
                    let place = self.places.insert_full(place).0;
                    parts.push(Part::Arc { place, transition, kind, weight });
                }
            }
        }
        for (place, most) in net.capacities().iter() {
            parts.push(Part::Capacity { place: self.places.insert_full(place).0, most });
        }
        parts.into_iter().map(|part| self.parts.insert_full(part).0).collect()
    }

    /// The parts that go and those that come, for which the stage gets room.
    pub fn net_change(&mut self, before: &Net, after: &Net, stage: &mut Stage) -> [Vec<usize>; 2] {
        let (old, new) = (self.parts_in(before, after), self.parts_in(after, before));
        stage.parts.extend(new.range(self.first_parts..));
        [old.difference(&new).copied().collect(), new.difference(&old).copied().collect()]
    }

    /// By how much each count changes. The stage gets room for the tokens.
    pub fn count_changes(
        &mut self,
        before: &Bag,
        after: &Bag,
        stage: &mut Stage,
    ) -> Vec<(usize, i64)> {
        let new_places = after.places().filter(|&place| before.get(place) == 0);
        let mut changes = Vec::new();
        for place in before.places().chain(new_places) {
            let (old, new) = (before.get(place), after.get(place));
            if old != new {
                let place = self.places.insert_full(place).0;
                let most = self.most_tokens.entry(place).or_default();
                *most = new.max(*most);
                stage.places.extend((place >= self.first_places).then_some(place));
                changes.push((place, i64::from(new) - i64::from(old)));
            }
        }
        changes
    }

    /// `None` if it has more nodes than there is `room` left for, or is too large to read.
    fn layout(&self, stage: &Stage, room: &mut usize) -> Option<Value> {
        if self.first_parts + stage.parts.len() > 5 * MOST_NODES {
            return None;
        }
        // For each node and arc, the greatest number that is written beside it.
        let mut places: BTreeMap<_, _> =
            (0..self.first_places).chain(stage.places.iter().copied()).map(|at| (at, 0)).collect();
        let (mut transitions, mut arcs) = (BTreeMap::new(), BTreeMap::new());
        for part in (0..self.first_parts).chain(stage.parts.iter().copied()) {
            let (most, number) = match self.parts[part] {
                Part::Transition { transition, priority } => {
                    (transitions.entry(transition).or_default(), priority)
                }
                Part::Arc { place, transition, kind, weight } => {
                    places.entry(place).or_default();
                    (arcs.entry((transition, kind, place)).or_default(), weight.into())
                }
                Part::Capacity { place, most } => (places.entry(place).or_default(), most.into()),
            };
            *most = number.max(*most);
        }
        let nodes = places.len() + transitions.len();
        if nodes > MOST_NODES.min(*room) || arcs.len() > 3 * MOST_NODES {
            return None;
        }
        *room -= nodes;
        let text = |name, word, number: u64| {
            let name = shortened(&self.model.symbols.show(name), MOST_LETTERS);
            if number == 0 { name } else { format!("{name}\n{word} {number}") }
        };
        let place = |(&at, &capacity): (&usize, &u64)| {
            let (place, most) = (self.places[at], self.most_tokens.get(&at));
            let is_start = self.first.marking.get(place) > 0;
            (text(place.0, "≤", capacity), most.copied().unwrap_or(0), is_start)
        };
        let transition =
            |(&at, &priority): (&usize, &u64)| text(self.transitions[at].0, "priority", priority);
        let place_order: Vec<_> = places.keys().copied().collect();
        let transition_order: Vec<_> = transitions.keys().copied().collect();
        let arc = |(&(transition, kind, place), &weight): (&(usize, ArcKind, usize), &u64)| {
            let index = |order: &[usize], node| order.partition_point(|&other| other < node);
            let label = if weight > 1 { weight.to_string() } else { String::new() };
            (index(&place_order, place), index(&transition_order, transition), kind, label)
        };
        let picture = Picture::of_parts(
            &Vec::from_iter(places.iter().map(place)),
            &Vec::from_iter(transitions.iter().map(transition)),
            &Vec::from_iter(arcs.iter().map(arc)),
        );
        let mut layout = geometry_json(&picture.geometry().ok()?);
        let ends = |&(transition, kind, place): &_| json!([kind_name(kind), transition, place]);
        layout["arcs"] = arcs.keys().map(ends).collect();
        (layout["places"], layout["transitions"]) = (place_order.into(), transition_order.into());
        Some(layout)
    }

    pub fn to_json(&self) -> Value {
        let part = |part: &Part| match *part {
            Part::Transition { transition, priority } => {
                json!(["transition", transition, -1, priority])
            }
            Part::Arc { place, transition, kind, weight } => {
                json!([kind_name(kind), transition, place, weight])
            }
            Part::Capacity { place, most } => json!(["capacity", -1, place, most]),
        };
        let (symbols, mut room) = (&self.model.symbols, MOST_NODES_IN_ALL);
        let layouts = self.stages.iter().map(|stage| self.layout(stage, &mut room));
        Value::from_iter([
            ("layouts", layouts.collect::<Value>()),
            ("places", self.places.iter().map(|own| symbols.show(own.0)).collect()),
            ("transitions", self.transitions.iter().map(|own| symbols.show(own.0)).collect()),
            ("parts", self.parts.iter().map(part).collect()),
            ("firstParts", self.first_parts.into()),
        ])
    }
}
