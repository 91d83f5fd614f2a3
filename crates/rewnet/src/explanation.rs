//! Why the last state of a counterexample breaks its property.

use std::cmp::Reverse;
use std::fmt;

use indexmap::IndexSet;
use rewnet_lang::{Loaded, show};
use rewnet_model::{
    ArcKind, Arcs, Bag, Captions, Claim, Expr, Formula, Interpreter, MARKING, Op, Place, State,
    Value, with_stack,
};
use serde::Serialize;

const MOST_COUNTS: usize = 24;
const MOST_BLOCKED: usize = 8;
/// An instance with more operators and operands would not be read.
const LARGEST_INSTANCE: usize = 120;
/// Nor would one with more letters, as where it spells out a net.
const LONGEST_INSTANCE: usize = 300;

/// Why a state breaks an invariant, or is stuck. It prints as a few lines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// If the invariant has several parts, as `all(...)` has, the first that fails.
    pub instance: Option<String>,
    /// What the failing part counts, each with its value in the state.
    pub counts: Vec<(String, i64)>,
    /// Whether the state has no successor, and the property forbids that.
    pub stuck: bool,
    /// In a stuck state, the transitions that only one place holds back, each with what is wrong.
    pub blocked: Vec<(String, String)>,
    /// How many further counts or transitions there are.
    pub more: usize,
    /// The places that are to blame.
    pub places: Vec<String>,
    #[serde(skip)]
    place_captions: Captions,
    #[serde(skip)]
    transition_captions: Captions,
}

impl Explanation {
    /// [`Self::places`] for people, as in [`Coverage::captioned`](crate::Coverage::captioned).
    pub fn captioned_places(&self) -> Vec<String> {
        self.place_captions.of_each(&self.places)
    }

    /// For a claim that fails because of this state. Only invariants have an explanation.
    pub(crate) fn of(loaded: &Loaded, claim: &Claim, state: &State, skips: bool) -> Option<Self> {
        if *claim == Claim::deadlock_free() {
            return Some(Self::of_deadlock(loaded, state));
        }
        let invariant = claim.invariant()?;
        let interpreter = Interpreter::new(&loaded.model);
        let fails = |part: &&Formula| interpreter.satisfies(state, part, skips) == Ok(false);
        let mut instance = invariant;
        while let Formula::And(parts) = instance {
            // `initial` is a conjunction too, but not one that the user wrote.
            if matches!(parts.first(), Some(Formula::At(_))) {
                break;
            }
            instance = parts.iter().find(fails)?;
        }
        let mut reading = Reading::default();
        reading.formula(instance);
        let is_shown = !std::ptr::eq(instance, invariant) && reading.size <= LARGEST_INSTANCE;
        let text = is_shown.then(|| show::formula(loaded, instance));
        let instance = text.filter(|text| text.len() <= LONGEST_INSTANCE);
        let mut found = Self { instance, ..Self::default() };

        let State { net, marking } = state.without_positions();
        let env = [Some(Value::Net(net)), Some(Value::Bag(marking))];
        let value = |term: &Expr| interpreter.eval(term, &env).ok();
        let mut counts =
            Vec::from_iter(reading.terms.iter().filter_map(|&term| match value(term) {
                Some(Value::Int(count)) => Some((term, count)),
                _ => None,
            }));
        if counts.len() > MOST_COUNTS {
            counts.sort_by_key(|&(_, count)| count == 0);
            found.more = counts.split_off(MOST_COUNTS).len();
        }
        for (term, count) in counts {
            let place = match term {
                Expr::Op(Op::Count, args) if args[0] == Expr::Var(MARKING) => value(&args[1]),
                _ => None,
            };
            let name = match place {
                Some(Value::Place(place)) => found.blame(loaded, place),
                _ => show::formula(loaded, &Formula::Holds(term.clone())),
            };
            if found.counts.iter().all(|(other, _)| *other != name) {
                found.counts.push((name, count));
            }
        }
        let place_captions = loaded.model.symbols.place_captions.clone();
        (found != Self::default()).then_some(Self { place_captions, ..found })
    }

    fn of_deadlock(loaded: &Loaded, State { net, marking }: &State) -> Self {
        let mut near = Vec::new();
        for (transition, arcs) in net.entries() {
            if let [obstacle] = obstacles(arcs, marking, net.capacities())[..] {
                let needs = arcs[ArcKind::Input].iter().chain(arcs[ArcKind::Read].iter());
                let met = needs.filter(|&(place, count)| marking.get(place) >= count).count();
                near.push((Reverse(met), transition, obstacle));
            }
        }
        // A transition that has some of its inputs tells more than one that has none.
        near.sort_by_key(|&(met, ..)| met);
        let more = near.len().saturating_sub(MOST_BLOCKED);
        let transition_captions = loaded.model.symbols.transition_captions.clone();
        let mut found = Self { stuck: true, more, transition_captions, ..Self::default() };
        for (_, transition, (place, obstacle)) in near.into_iter().take(MOST_BLOCKED) {
            let name = found.blame(loaded, place);
            let name = loaded.model.symbols.place_captions.of(&name);
            let cause = match obstacle {
                Obstacle::Lack(1) => format!("lacks 1 token in {name}"),
                Obstacle::Lack(count) => format!("lacks {count} tokens in {name}"),
                Obstacle::Inhibitor => format!("is inhibited by {name} = {}", marking.get(place)),
                Obstacle::Capacity => format!("would pass the capacity of {name}"),
            };
            found.blocked.push((loaded.model.symbols.show(transition.0), cause));
        }
        found
    }

    /// Lists the place, and gives its name.
    fn blame(&mut self, loaded: &Loaded, place: Place) -> String {
        let name = loaded.model.symbols.show(place.0);
        if !self.places.contains(&name) {
            self.places.push(name.clone());
        }
        name
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = Vec::new();
        lines.extend(self.instance.iter().map(|instance| format!("this fails: {instance}")));
        let counts = self
            .counts
            .iter()
            .map(|(term, count)| format!("{} = {count}", self.place_captions.of(term)));
        if !self.counts.is_empty() {
            lines.push(format!("in the last state, {}", Vec::from_iter(counts).join(", ")));
        }
        lines.extend(self.stuck.then(|| "the last state is stuck: it has no next step".to_owned()));
        lines.extend(
            self.blocked
                .iter()
                .map(|(name, cause)| format!("  {} {cause}", self.transition_captions.of(name))),
        );
        lines.extend((self.more > 0).then(|| format!("  and {} more", self.more)));
        out.write_str(&lines.join("\n"))
    }
}

#[derive(Clone, Copy)]
enum Obstacle {
    /// So many tokens are missing.
    Lack(u64),
    Inhibitor,
    Capacity,
}

/// What keeps a transition from firing, place by place.
fn obstacles(arcs: &Arcs, marking: &Bag, capacities: &Bag) -> Vec<(Place, Obstacle)> {
    let weight = |kind: ArcKind, place| u64::from(arcs[kind].get(place));
    let places: IndexSet<_> =
        ArcKind::ALL.iter().flat_map(|&kind| arcs[kind].iter().map(|(place, _)| place)).collect();
    let obstacle = |place| {
        let held = u64::from(marking.get(place));
        let needed = weight(ArcKind::Input, place).max(weight(ArcKind::Read, place));
        if held < needed {
            return Some(Obstacle::Lack(needed - held));
        }
        if (1..=held).contains(&weight(ArcKind::Inhibitor, place)) {
            return Some(Obstacle::Inhibitor);
        }
        let is_reset = weight(ArcKind::Reset, place) > 0;
        let kept = if is_reset { 0 } else { held - weight(ArcKind::Input, place) };
        let given = weight(ArcKind::Output, place);
        let is_full = given > 0 && (1..kept + given).contains(&u64::from(capacities.get(place)));
        is_full.then_some(Obstacle::Capacity)
    };
    places.into_iter().filter_map(|place| Some((place, obstacle(place)?))).collect()
}

/// What a predicate reads of a state.
#[derive(Default)]
struct Reading<'a> {
    /// The terms that are applied to the net or the marking itself.
    terms: IndexSet<&'a Expr>,
    /// The predicate's operators and operands.
    size: usize,
}

impl<'a> Reading<'a> {
    fn formula(&mut self, formula: &'a Formula) {
        self.size += 1;
        match formula {
            Formula::Holds(term) => self.term(term),
            _ => with_stack(|| formula.parts().iter().for_each(|part| self.formula(part))),
        }
    }

    fn term(&mut self, term: &'a Expr) {
        self.size += 1;
        let (Expr::Op(_, args) | Expr::Call(_, args)) = term else { return };
        if args.iter().any(|arg| matches!(arg, Expr::Var(_) | Expr::Op(Op::State, _))) {
            self.terms.insert(term);
        } else {
            with_stack(|| args.iter().for_each(|arg| self.term(arg)));
        }
    }
}
