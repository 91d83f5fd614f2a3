//! What the writers of one net and its marking share.

use rewnet_model::{ArcKind, Model, Place, State};

use super::Unsupported;
use super::namer::Namer;
use crate::xml::excerpt;

/// The notes on what is no part of a net. `tool` owns the format.
pub fn left_out(tool: &str, model: &Model) -> Vec<String> {
    let parts = [("rules", !model.rules.is_empty()), ("rates", model.has_rates())];
    let note = |(part, _)| {
        format!("{tool}'s format cannot hold {part}: the file has one net and its marking")
    };
    parts.into_iter().filter(|&(_, is_there)| is_there).map(note).collect()
}

/// Refuses a net that has arcs of a kind, which is called `term`.
pub fn refuse_arcs(
    tool: &str,
    model: &Model,
    state: &State,
    kind: ArcKind,
    term: &str,
) -> Result<(), Unsupported> {
    let Some((tran, _)) = state.net.entries().iter().find(|(_, arcs)| !arcs[kind].is_empty())
    else {
        return Ok(());
    };
    let name = model.symbols.show(tran.0);
    Err(format!("{tool}'s format cannot hold {term} arcs, such as that of {name}; PNML can"))
}

/// A name for each node of a state. They are legal in some format, and no two are the same.
pub struct NodeNames {
    sorted_places: Vec<Place>,
    /// In the order of [`State::places`].
    pub places: Vec<String>,
    /// In the order of the net's entries.
    pub transitions: Vec<String>,
    /// The first name that had to change, and what it became.
    changed: Option<(String, String)>,
}

impl NodeNames {
    pub fn new(model: &Model, state: &State, reserved: &str, legal: fn(&str) -> String) -> Self {
        let sorted_places = state.places();
        let transitions = state.net.entries().iter().map(|(tran, _)| tran.0);
        let nodes = sorted_places.iter().map(|place| place.0).chain(transitions);
        let shown: Vec<_> = nodes.map(|name| model.symbols.show(name)).collect();
        let mut names: Vec<_> = shown.iter().map(|name| legal(name)).collect();
        // A name that is legal as it is has the first pick.
        let mut order = Vec::from_iter(0..names.len());
        order.sort_by_key(|&at| names[at] != shown[at]);
        let mut namer = Namer::new('_', reserved.split(' ').chain([""]));
        for at in order {
            names[at] = namer.distinct(&names[at]);
        }
        let changed = shown.into_iter().zip(&names).find(|(old, new)| old != *new);
        let changed = changed.map(|(old, new)| (old, new.clone()));
        let transitions = names.split_off(sorted_places.len());
        Self { sorted_places, places: names, transitions, changed }
    }

    pub fn place(&self, place: Place) -> &str {
        &self.places[self.sorted_places.partition_point(|&other| other < place)]
    }

    pub fn note(&self, tool: &str) -> Option<String> {
        let (old, new) = self.changed.as_ref()?;
        let (old, new) = (excerpt(old), excerpt(new));
        Some(format!("some names change to be legal and distinct for {tool}: `{old}` is `{new}`"))
    }
}
