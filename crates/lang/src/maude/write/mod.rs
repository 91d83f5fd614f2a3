//! A model as Maude modules that need no other file.

mod control;
mod prelude;
mod properties;
mod reals;
mod refusals;
mod statements;
mod terms;

use std::cell::Cell;
use std::collections::BTreeMap;

use rewnet_model::{FunctionId, Model, Sort};

use crate::Loaded;
use crate::writing::namer::Namer;
use crate::writing::usage::{Family, Usage};
use crate::writing::{Unsupported, Written};
use prelude::prelude;

/// Maude's keywords, and the operators of its own modules and of the prelude.
const RESERVED: &str = "op ops var vars sort sorts subsort subsorts eq ceq cq rl crl mb cmb msg msgs
    class subclass strat strats sd csd pr protecting inc including ex extending us using is endm endfm
    endv endfth endth mod fmod view if then else fi true false not and or xor implies and-then or-else
    s quo rem gcd lcm min max abs divides modExp p t i o h rd rs w in set remove insert undefined nilP
    emptyN In Out Inh enabled dead subscript setw setwS arcBag capacity setCapacity hasduplicate net m0
    firing owise otherwise label metadata nonexec print such that with by to from X";

struct Printer<'a> {
    model: &'a Model,
    has_extras: bool,
    has_priorities: bool,
    /// Whether a pattern is being printed, and how many of the clause's entries have been.
    in_pattern: Cell<bool>,
    matched_entries: Cell<usize>,
    namer: Namer,
    families: BTreeMap<Family, String>,
    functions: BTreeMap<FunctionId, String>,
    /// The operator that gives the index of a name.
    subscript: String,
    /// Each variable of the module, by the name that it would like, its sort, and its turn among equals.
    declared: BTreeMap<(String, &'static str, usize), String>,
    /// For the clause being printed, by slot.
    variables: Vec<String>,
    sorts: Vec<Option<Sort>>,
}

/// Whether a model needs `PT-EXTRAS`.
fn has_extras(usage: &Usage) -> bool {
    usage.more_arcs || usage.capacities || usage.removes_nets
}

fn module(name: &str, lines: &[String]) -> String {
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!("mod {name} is\n{body}endm\n")
}

/// The model as a Maude file, with the properties that Maude can decide, and last a search for the
/// final states.
pub fn maude(loaded: &Loaded) -> Result<Written, Unsupported> {
    let loaded = &Loaded { model: reals::folded(&loaded.model), ..loaded.clone() };
    let (model, mut notes) = (&loaded.model, Vec::new());
    let mut usage = Usage::of(model);
    refusals::check(model, &usage)?;
    let questions = properties::questions(loaded, &mut usage, &mut notes);
    if loaded.model.has_rates() {
        notes.push("the model's rates are not written".to_owned());
    }
    if !loaded.measures.is_empty() {
        notes.push("the model's measures are not written".to_owned());
    }
    if !loaded.fairness.is_empty() {
        notes.push("the model's fairness is not written".to_owned());
    }
    let more = [
        ("ranked priority setPriority", usage.priorities),
        ("removeNet", has_extras(&usage)),
        (control::RESERVED, model.controls_rules()),
        (properties::RESERVED, !questions.is_empty()),
    ];
    let more = more.iter().filter(|(_, is_used)| *is_used);
    let more = more.flat_map(|(words, _)| words.split_whitespace());
    let mut printer = Printer {
        model,
        has_extras: has_extras(&usage),
        has_priorities: usage.priorities,
        in_pattern: Cell::new(false),
        matched_entries: Cell::new(0),
        namer: Namer::new('-', RESERVED.split_whitespace().chain(more)),
        families: BTreeMap::new(),
        functions: BTreeMap::new(),
        subscript: "subscript".to_owned(),
        declared: BTreeMap::new(),
        variables: Vec::new(),
        sorts: Vec::new(),
    };
    let mut namer = Namer::new('-', ["firing"]);
    let labels = (0..model.rule_labels()).map(|label| namer.fresh(model.name_of_label(label)));
    let labels: Vec<_> = labels.collect();
    let lines = printer.model_module(&usage, &labels);

    let mut text = if questions.is_empty() { "" } else { "load model-checker\n\n" }.to_owned();
    text +=
        &prelude(model.normal_form, printer.has_extras, usage.priorities, model.controls_rules());
    text += &format!("\n{}\n", module("MODEL", &lines));
    let emulator = if model.controls_rules() {
        control::statements(model, &labels)
    } else {
        text += "view Model from PTSYSTH to MODEL is\n  op net to net .\n  op m0 to m0 .\nendv\n\n";
        vec!["including PT-EMU{Model} .".to_owned()]
    };
    text += &format!("{}\n", module("MODEL-EMU", &emulator));
    if !questions.is_empty() {
        text += &printer.properties(&questions);
        text += "select MODEL-EMU .\n";
    }
    let (first, sort) = printer.first_state();
    text += &format!("search {first} =>! X:{sort} .\n");
    Ok(Written { text, notes })
}

impl Printer<'_> {
    /// The term for the first state, and its sort.
    fn first_state(&self) -> (&'static str, &'static str) {
        if self.model.controls_rules() { ("$start", "Controlled") } else { ("net m0", "System") }
    }
}
