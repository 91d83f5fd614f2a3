//! Values as terms that Maude reads back.

use rewnet_model::{Arcs, Bag, Head, Label, Model, Name, Net, Sort, State, Stem, Value};
use rustc_hash::FxHashMap;

use super::library::ARC_TYPES;
use crate::show;

/// The constants of an enumerated sort, whose values are numbers. Any other sort has none.
pub type Members = Vec<String>;

/// How the operator that builds some names is written.
pub struct Spelling {
    pub name: String,
    /// Its tokens, with `_` for each index; empty if it has only the prefix form.
    pub syntax: Vec<String>,
    pub indices: Vec<Members>,
}

/// Writes the values of one module.
pub struct Printer {
    /// By stem, sort and number of indices.
    pub(super) names: FxHashMap<(Stem, Sort, usize), Spelling>,
    pub(super) firing_label: Option<String>,
    pub(super) rule_labels: Vec<Option<String>>,
}

impl Printer {
    /// A term of sort `System`.
    pub fn state(&self, state: &State) -> String {
        format!("({}) {}", self.net(&state.net), self.bag(&state.marking))
    }

    /// What a counterexample calls a step.
    pub fn label(&self, label: Label) -> String {
        let label = match label {
            Label::Fire(_) => &self.firing_label,
            Label::Rule(rule) => &self.rule_labels[rule],
        };
        label.as_ref().map_or("unlabeled".to_owned(), |label| format!("'{label}"))
    }

    pub(super) fn value(&self, model: &Model, value: &Value, members: &Members) -> String {
        match value {
            Value::Bool(holds) => holds.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Int(number) => member(*number, members),
            Value::Place(place) => self.name(place.0, Sort::Place),
            Value::Tran(tran) => self.name(tran.0, Sort::Tran),
            Value::Kind(kind) => ARC_TYPES[*kind as usize].to_owned(),
            Value::Bag(bag) => self.bag(bag),
            Value::Arcs(arcs) => self.arcs(arcs),
            Value::Net(net) => self.net(net),
            Value::State(state) => self.state(state),
            Value::Undefined(term) => match term.origin() {
                (Head::Missing, _) => "undefined".to_owned(),
                _ => show::value(model, value),
            },
        }
    }

    fn name(&self, name: Name, sort: Sort) -> String {
        let spelling = &self.names[&(name.stem(), sort, name.indices().count())];
        let indices = name.indices().zip(&spelling.indices);
        let mut indices = indices.map(|(index, members)| member(index.into(), members));
        if spelling.indices.is_empty() {
            return spelling.name.clone();
        }
        if spelling.syntax.is_empty() {
            let indices: Vec<_> = indices.collect();
            return format!("{}({})", spelling.name.replace(' ', "`"), indices.join(", "));
        }
        let fill = |piece: &String| if piece == "_" { indices.next() } else { Some(piece.clone()) };
        format!("({})", spelling.syntax.iter().filter_map(fill).collect::<Vec<_>>().join(" "))
    }

    fn bag(&self, bag: &Bag) -> String {
        let parts = bag
            .iter()
            .map(|(place, count)| format!("{count} . {}", self.name(place.0, Sort::Place)));
        if bag.is_empty() { "nilP".to_owned() } else { parts.collect::<Vec<_>>().join(" + ") }
    }

    fn arcs(&self, arcs: &Arcs) -> String {
        let (plain, extras) = arcs.bags().split_at(3);
        let bags = if extras.iter().all(Bag::is_empty) { plain } else { arcs.bags() };
        format!("[{}]", bags.iter().map(|bag| self.bag(bag)).collect::<Vec<_>>().join(","))
    }

    fn net(&self, net: &Net) -> String {
        let entries: Vec<_> = (net.entries().iter())
            .map(|(tran, arcs)| {
                let (name, bags) = (self.name(tran.0, Sort::Tran), self.arcs(arcs));
                match arcs.priority() {
                    0 => format!("{name} |-> {bags}"),
                    priority => format!("ranked({name}, {bags}, {priority})"),
                }
            })
            .collect();
        let plain = if entries.is_empty() { "emptyN".to_owned() } else { entries.join(", ") };
        net.capacities().iter().fold(plain, |net, (place, most)| {
            format!("setCapacity(({net}), {}, {most})", self.name(place.0, Sort::Place))
        })
    }
}

fn member(number: i64, members: &Members) -> String {
    let name = usize::try_from(number).ok().and_then(|at| members.get(at));
    name.cloned().unwrap_or_else(|| number.to_string())
}
