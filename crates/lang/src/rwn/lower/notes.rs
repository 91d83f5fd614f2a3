//! Notes on text that is valid, but is unlikely to mean what its author thinks.

use rewnet_model::{ArcKind, Model, Place, Sort, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use crate::overfull;
use crate::rwn::ast::{Item, Module, Rule, Start};
use crate::source::Sources;
use crate::syntax::parse::Mentions;
use crate::syntax::rule_names::shared_with_transition;

/// The most notes of one kind.
pub const MAX_NOTES: usize = 5;

/// To compare names takes quadratic time, and a net with more places was written by a program.
const MAX_COMPARED: usize = 500;

/// What other languages call an empty bag.
const NOTHING: [&str; 5] = ["nil", "nilP", "none", "null", "nothing"];

pub fn likely_slips(
    sources: &Sources,
    module: &Module,
    model: &Model,
    first: &State,
    start: &Start,
) -> Vec<String> {
    let zero = module.sightings.zero_inhibitors.iter().take(MAX_NOTES).map(|&span| {
        let at = sources.position(span);
        format!("{at}: a weight of 0 inhibits nothing; `unless p` asks that `p` be empty")
    });
    let overfull = overfull::notes(&model.symbols, first);
    let is_stuck = first.marking.is_empty() && model.rules.is_empty() && first.is_dead();
    let unmarked = (is_stuck && !start.has_marking).then(|| {
        let at = sources.position(start.span);
        format!("{at}: there are no tokens, so nothing fires; write `start NET with TOKENS`")
    });
    zero.chain(overfull).chain(unmarked).chain(misnamed(sources, module, model, first)).collect()
}

/// The rules that have the name of a transition. One with indices cannot be taken for a rule.
pub fn rules_named_like_transitions(
    sources: &Sources,
    module: &Module,
    names: &Names,
) -> Vec<String> {
    let rule_names = module.items.iter().filter_map(|item| match item {
        Item::Rule(rule) => Some(&rule.name),
        _ => None,
    });
    let mut seen = FxHashSet::default();
    rule_names
        .filter(|name| names.has_node(&name.text, Sort::Tran, 0))
        .filter(|name| seen.insert(name.text.as_str()))
        .take(MAX_NOTES)
        .map(|name| shared_with_transition(&sources.position(name.span), &name.text))
        .collect()
}

/// The rules that have the name of one in another file, which an author may expect them to replace.
pub fn rules_in_two_files(sources: &Sources, module: &Module) -> Vec<String> {
    let (mut firsts, mut notes) = (FxHashMap::default(), Vec::new());
    for item in &module.items {
        let Item::Rule(Rule { name, .. }) = item else { continue };
        let first = *firsts.entry(&name.text).or_insert(name.span);
        if first.file != name.span.file && notes.len() < MAX_NOTES {
            let [here, there] = [name.span, first].map(|span| sources.position(span));
            notes.push(format!("{here}: {there} also has a rule {}; both apply", name.text));
        }
    }
    notes
}

/// Any word in a net declares a place, so a slip there makes a new one, with arcs on one side only.
fn misnamed(sources: &Sources, module: &Module, model: &Model, first: &State) -> Vec<String> {
    let mut places = first.net.places();
    places.dedup_by_key(|place| place.0.stem());
    if places.len() > MAX_COMPARED {
        return Vec::new();
    }
    let text = |place: &Place| model.symbols.text(place.0.stem());
    let is_declared = |name: &str| {
        module.items.iter().any(|item| {
            matches!(item, Item::Declare(_, names) if names.iter().any(|(word, _)| word.text == name))
        })
    };
    let is_one_sided = |place: Place| {
        let has = |kind| first.net.entries().iter().any(|(_, arcs)| arcs[kind].get(place) > 0);
        first.marking.get(place) == 0 && !(has(ArcKind::Input) && has(ArcKind::Output))
    };
    let is_imported = module.items.iter().any(|item| matches!(item, Item::Import(_)));
    let note = |place: &Place| {
        let (name, mut others) = (text(place), places.iter().map(text));
        let &Mentions { count: mentions, first: span } = module.sightings.mentions.get(name)?;
        let doubt = if NOTHING.contains(&name) {
            "is a place like any other; an empty side is `0`".to_owned()
        } else if mentions == 1 && !is_imported {
            let near = others.find(|other| is_slip(name, other))?;
            format!("is written only here; did you mean {near}? If not, declare it with `place`")
        } else {
            return None;
        };
        let is_doubtful = is_one_sided(*place) && !is_declared(name);
        is_doubtful.then(|| format!("{}: {name} {doubt}", sources.position(span)))
    };
    places.iter().filter_map(note).take(MAX_NOTES).collect()
}

/// Whether two names differ by case, or by one slip inside. `raw1` and `raw2` are a series instead.
fn is_slip(name: &str, other: &str) -> bool {
    let [letters, other_letters] =
        [name, other].map(|name| name.chars().take(41).collect::<Vec<_>>());
    let shorter = letters.len().min(other_letters.len());
    if name == other || shorter < 3 || letters.len().max(other_letters.len()) > 40 {
        return false;
    }
    let at = letters.iter().zip(&other_letters).take_while(|(a, b)| a == b).count();
    let is_mark = |word: &[char]| word.get(at).is_some_and(|c| !c.is_lowercase());
    let is_series =
        is_mark(&letters) || is_mark(&other_letters) || at > 0 && letters[at - 1] == '_';
    name.eq_ignore_ascii_case(other)
        || at > 0 && !is_series && strsim::osa_distance(name, other) == 1
}
