//! One state as Tina's `.net`.

use std::collections::BTreeMap;

use rewnet_model::{ArcKind, Arcs, Bag, Count, Place, Priority, State};

use super::lex::{KEYWORDS, is_in_name};
use crate::Loaded;
use crate::words::is_among;
use crate::writing::one_net::{NodeNames, left_out, refuse_arcs};
use crate::writing::{Unsupported, Written};

/// The net and the marking of a state, with the same steps.
pub fn tina(loaded: &Loaded, state: &State) -> Result<Written, Unsupported> {
    let (model, entries) = (&loaded.model, state.net.entries());
    refuse_arcs("Tina", model, state, ArcKind::Reset, "reset")?;
    let names = NodeNames::new(model, state, "", |name| name.replace(char::is_control, "_"));
    let list = |bag: &Bag, sign: &str| -> String {
        let arc = |(place, weight)| match (sign, weight) {
            ("*", 1) => format!(" {}", spell(names.place(place))),
            _ => format!(" {}{sign}{weight}", spell(names.place(place))),
        };
        bag.iter().map(arc).collect()
    };
    let (mut text, mut levels) = (String::new(), BTreeMap::<Priority, String>::new());
    for ((_, arcs), name) in entries.iter().zip(&names.transitions) {
        let (name, [read, inhibitor]) = (spell(name), tests(arcs, state.net.capacities()));
        let before = list(&arcs[ArcKind::Input], "*") + &list(&read, "?") + &list(&inhibitor, "?-");
        text += &format!("tr {name}{before} ->{}\n", list(&arcs[ArcKind::Output], "*"));
        *levels.entry(arcs.priority()).or_default() += &format!(" {name}");
    }
    for (place, tokens) in state.marking.iter() {
        text += &format!("pl {} ({tokens})\n", spell(names.place(place)));
    }
    for (lower, higher) in levels.values().zip(levels.values().skip(1)) {
        text += &format!("pr{higher} >{lower}\n");
    }

    let mut notes = left_out("Tina", model);
    notes.extend(names.note("Tina"));
    if !loaded.fairness.is_empty() {
        notes.push("Tina's format cannot hold fairness".to_owned());
    }
    if !state.net.capacities().is_empty() {
        notes.push(
            "each capacity is written as inhibitor arcs that block the same firings".to_owned(),
        );
    }
    if levels.len() > 1 {
        notes.push("rewnet reads the priorities back with `--priorities`".to_owned());
    }
    Ok(Written { text, notes })
}

/// The read and the inhibitor arcs of a transition, with those that stand for capacities.
fn tests(arcs: &Arcs, capacities: &Bag) -> [Bag; 2] {
    let by_place = |kind| arcs[kind].iter().collect::<BTreeMap<Place, Count>>();
    let (mut read, mut inhibitor) = (by_place(ArcKind::Read), by_place(ArcKind::Inhibitor));
    for (place, given) in
        arcs[ArcKind::Output].iter().filter(|&(place, _)| capacities.get(place) > 0)
    {
        let room = u64::from(capacities.get(place)) + u64::from(arcs[ArcKind::Input].get(place));
        let too_many = (room + 1).saturating_sub(given.into());
        if too_many == 0 {
            // It can never fire, and no inhibitor arc says so by itself.
            read.entry(place).or_insert(1);
        }
        if let Ok(weight) = Count::try_from(too_many.max(1)) {
            inhibitor.entry(place).and_modify(|own| *own = weight.min(*own)).or_insert(weight);
        }
    }
    [read, inhibitor].map(Bag::from_sorted)
}

fn spell(name: &str) -> String {
    if name.is_ascii() && name.chars().all(is_in_name) && !is_among(KEYWORDS, name) {
        return name.to_owned();
    }
    format!("{{{}}}", name.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}"))
}
