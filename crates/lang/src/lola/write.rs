//! One state as a net of LoLA.

use rewnet_model::{ArcKind, Bag, Fairness, Label, Model, Node, State, Tran};
use rustc_hash::FxHashMap;

use super::lex::{KEYWORDS, separates};
use crate::Loaded;
use crate::writing::one_net::{NodeNames, left_out, refuse_arcs};
use crate::writing::{Unsupported, Written};

/// What only LoLA 1 reserves.
const OLD_KEYWORDS: &str = "ALL ALLPATH ALWAYS ANALYSE AND ARRAY AUTOMATON BEGIN BOOLEAN CASE \
    CONSTANT DO ELSE END ENUMERATE EVENTUALLY EXISTS EXIT EXPATH FALSE FINAL FOR FORMULA FUNCTION \
    GENERATOR GUARD IF MOD NEXTSTEP NOT OF OR PATH RECORD REPEAT RETURN SORT STATE SWITCH THEN TO \
    TRUE UNTIL VAR WHILE";

/// The net and the marking of a state, with the same steps.
pub fn lola(loaded: &Loaded, state: &State) -> Result<Written, Unsupported> {
    let (model, entries) = (&loaded.model, state.net.entries());
    refuse_extensions(model, state)?;
    let names = NodeNames::new(model, state, &format!("{KEYWORDS} {OLD_KEYWORDS}"), legal);
    let list = |bag: &Bag| {
        let entry = |(place, count)| format!(" {}: {count}", names.place(place));
        bag.iter().map(entry).collect::<Vec<_>>().join(",")
    };
    // The grammar asks for a place.
    let places =
        if names.places.is_empty() { "unused".to_owned() } else { names.places.join(", ") };
    let mut text = format!("PLACE {places};\n\nMARKING{};\n", list(&state.marking));
    let clauses = FairnessClauses::new(&loaded.fairness);
    for ((tran, arcs), name) in entries.iter().zip(&names.transitions) {
        let looped = arcs[ArcKind::Read].minus(&arcs[ArcKind::Input]);
        let with_loops = |kind| match arcs[kind].plus(&looped) {
            Ok(bag) => Ok(list(&bag)),
            Err(_) => Err(format!("a read arc of {name} is too heavy to be written as a loop")),
        };
        let (inputs, outputs) = (with_loops(ArcKind::Input)?, with_loops(ArcKind::Output)?);
        let fair = clauses.of(*tran);
        text += &format!("\nTRANSITION {name}{fair}\n  CONSUME{inputs};\n  PRODUCE{outputs};\n");
    }

    let mut notes = left_out("LoLA", model);
    notes.extend(names.note("LoLA"));
    if entries.iter().any(|(_, arcs)| !arcs[ArcKind::Read].is_empty()) {
        notes.push("each read arc is written as a loop, which allows the same firings".to_owned());
    }
    Ok(Written { text, notes })
}

fn refuse_extensions(model: &Model, state: &State) -> Result<(), Unsupported> {
    refuse_arcs("LoLA", model, state, ArcKind::Inhibitor, "inhibitor")?;
    refuse_arcs("LoLA", model, state, ArcKind::Reset, "reset")?;
    let refusal = |what, name| {
        let name = model.symbols.show(name);
        Err(format!("LoLA's format cannot hold {what}, such as that of {name}; PNML can"))
    };
    if let Some(place) = state.net.capacities().places().next() {
        return refusal("capacities", place.0);
    }
    let entries = state.net.entries();
    let lowest = entries.iter().map(|(_, arcs)| arcs.priority()).min();
    let higher = entries.iter().find(|(_, arcs)| Some(arcs.priority()) != lowest);
    higher.map_or(Ok(()), |(tran, _)| refusal("priorities", tran.0))
}

fn legal(name: &str) -> String {
    let parts =
        name.split(|c: char| separates(c) || c.is_control()).filter(|part| !part.is_empty());
    let name = parts.collect::<Vec<_>>().join("_");
    // Signs alone are operators in LoLA 1.
    let is_word =
        name.contains(|c: char| c.is_alphanumeric() || c == '_') && !name.starts_with("/*");
    if is_word { name } else { format!("_{name}") }
}

/// A net from LoLA has an assumption for each fair transition, so those are not searched.
struct FairnessClauses<'a> {
    /// Whether it is strong, for each transition that is named alone.
    single: FxHashMap<Tran, bool>,
    others: Vec<&'a Fairness>,
}

impl<'a> FairnessClauses<'a> {
    fn new(assumptions: &'a [Fairness]) -> Self {
        let (mut single, mut others) = (FxHashMap::default(), Vec::new());
        for fairness in assumptions {
            if let [set] = &fairness.steps.transitions[..]
                && let Some(Node::Tran(tran)) = set.only_member()
            {
                *single.entry(tran).or_default() |= fairness.is_strong;
            } else {
                others.push(fairness);
            }
        }
        Self { single, others }
    }

    fn of(&self, tran: Tran) -> &'static str {
        let others = self.others.iter().filter(|own| own.steps.contains(Label::Fire(tran)));
        match others.map(|own| own.is_strong).chain(self.single.get(&tran).copied()).max() {
            Some(true) => " STRONG FAIR",
            Some(false) => " WEAK FAIR",
            None => "",
        }
    }
}
