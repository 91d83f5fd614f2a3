//! The reachability graph as JSON Lines. `docs/export.md` describes the records.

use std::io::{self, Write};

use rewnet_analysis::{Detail, GraphEdge, GraphSize, GraphState, Listener};
use rewnet_model::{ArcKind, Bag, Entry, Label, Net, Symbols};
use serde::{Serialize, Serializer};

use crate::strategy::{StrategyPosition, by_strategy};
use crate::trace::{StepKind, bindings, kind_and_name};
use crate::{Model, Natural, json};

/// A bag, as an object of places and counts.
struct Counts<'a>(&'a Symbols, &'a Bag);

impl Counts<'_> {
    fn is_empty(&self) -> bool {
        self.1.is_empty()
    }
}

impl Serialize for Counts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(symbols, bag) = self;
        serializer.collect_map(bag.iter().map(|(place, count)| (symbols.show(place.0), count)))
    }
}

#[derive(Serialize)]
struct Transition<'a> {
    name: String,
    input: Counts<'a>,
    output: Counts<'a>,
    #[serde(skip_serializing_if = "Counts::is_empty")]
    inhibitor: Counts<'a>,
    #[serde(skip_serializing_if = "Counts::is_empty")]
    read: Counts<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reset: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<u32>,
}

impl<'a> Transition<'a> {
    fn new(symbols: &'a Symbols, (name, arcs): &'a Entry) -> Self {
        Self {
            name: symbols.show(name.0),
            input: Counts(symbols, &arcs[ArcKind::Input]),
            output: Counts(symbols, &arcs[ArcKind::Output]),
            inhibitor: Counts(symbols, &arcs[ArcKind::Inhibitor]),
            read: Counts(symbols, &arcs[ArcKind::Read]),
            reset: arcs[ArcKind::Reset].places().map(|place| symbols.show(place.0)).collect(),
            priority: Some(arcs.priority()).filter(|&priority| priority > 0),
        }
    }
}

#[derive(Serialize)]
struct InnerStep<'a> {
    name: &'a str,
    #[serde(serialize_with = "json::object")]
    bindings: Vec<(String, String)>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Record<'a> {
    Graph {
        states: u64,
        edges: u64,
        nets: usize,
        complete: bool,
    },
    Net {
        id: usize,
        name: Option<&'a str>,
        transitions: Vec<Transition<'a>>,
        #[serde(skip_serializing_if = "Counts::is_empty")]
        capacities: Counts<'a>,
    },
    State {
        id: u32,
        net: usize,
        depth: usize,
        marking: Counts<'a>,
        #[serde(serialize_with = "by_strategy", skip_serializing_if = "Vec::is_empty")]
        strategies: Vec<StrategyPosition>,
        #[serde(skip_serializing_if = "Option::is_none")]
        orbit: Option<Natural>,
    },
    Edge {
        from: u32,
        to: u32,
        kind: StepKind,
        name: String,
        #[serde(serialize_with = "json::object")]
        bindings: Vec<(String, String)>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        inner: Vec<InnerStep<'a>>,
    },
}

/// Writes one record a line.
pub struct JsonLines<'a, W, N> {
    pub model: &'a Model,
    /// The model's own name for a net.
    pub name_of: N,
    pub out: W,
}

impl<W: Write, N> JsonLines<'_, W, N> {
    fn write(&mut self, record: &Record) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, record)?;
        self.out.write_all(b"\n")
    }
}

impl<'a, W: Write, N: Fn(&Net) -> Option<&'a str>> Listener for JsonLines<'a, W, N> {
    type Error = io::Error;

    const DETAIL: Detail = Detail::Full;

    fn size(
        &mut self,
        GraphSize { states, edges, nets, is_complete }: GraphSize,
    ) -> io::Result<()> {
        self.write(&Record::Graph { states, edges, nets, complete: is_complete })
    }

    fn net(&mut self, id: usize, net: &Net) -> io::Result<()> {
        let symbols = &self.model.0.model.symbols;
        self.write(&Record::Net {
            id,
            name: (self.name_of)(net),
            transitions: net.entries().iter().map(|own| Transition::new(symbols, own)).collect(),
            capacities: Counts(symbols, net.capacities()),
        })
    }

    fn state(&mut self, state: GraphState) -> io::Result<()> {
        let model = &self.model.0.model;
        self.write(&Record::State {
            id: state.number,
            net: state.net,
            depth: state.depth,
            marking: Counts(&model.symbols, &state.marking),
            strategies: StrategyPosition::all(model, &state.positions),
            orbit: state.orbit.map(Natural),
        })
    }

    fn edge(&mut self, edge: GraphEdge) -> io::Result<()> {
        let model = &self.model.0.model;
        let (kind, name) = kind_and_name(model, edge.label);
        let inner = edge.inner.iter().map(|step| InnerStep {
            name: &model.rules[step.rule].name,
            bindings: bindings(model, Label::Rule(step.rule), &step.bindings),
        });
        self.write(&Record::Edge {
            from: edge.source,
            to: edge.target,
            kind,
            name,
            bindings: bindings(model, edge.label, &edge.bindings),
            inner: inner.collect(),
        })
    }
}
