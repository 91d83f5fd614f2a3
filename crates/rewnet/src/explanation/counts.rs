//! What a formula counts, and the values of those counts in some states.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rewnet_model::{Expr, Formula, MARKING, Node, Op, Place, State, Value, with_stack};
use serde::Serialize;

use super::Explainer;
use super::run::Run;

const MOST_COUNTS: usize = 24;
/// How many values of terms may be worked out for one fact. Past that it has no counts.
const MOST_VALUES: usize = 4_000_000;

/// The values that a count takes in some states.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CountRange {
    /// A place, or a term that counts several.
    pub name: String,
    /// The least value.
    pub least: i64,
    /// The greatest value.
    pub most: i64,
}

#[derive(Default)]
pub struct Counts {
    pub list: Vec<CountRange>,
    pub more: usize,
    /// The places among them.
    pub places: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Counted<'a> {
    Place(Place),
    /// Another term that is applied to the net or the marking.
    Term(&'a Expr),
}

/// The place whose tokens a term counts.
fn counted_place(term: &Expr) -> Option<Place> {
    match term {
        Expr::Op(Op::Count, args) => match args[..] {
            [Expr::Var(MARKING), Expr::Value(Value::Place(place))] => Some(place),
            _ => None,
        },
        _ => None,
    }
}

/// The places whose tokens a sum counts.
fn summands(term: &Expr, places: &mut BTreeSet<Place>) {
    match term {
        Expr::Op(Op::Add, args) => args.iter().for_each(|arg| summands(arg, places)),
        _ => places.extend(counted_place(term)),
    }
}

/// What a formula reads of some states.
struct Reading<'a> {
    explainer: &'a Explainer<'a>,
    states: &'a [&'a State],
    found: IndexSet<Counted<'a>>,
}

impl<'a> Reading<'a> {
    fn formula(&mut self, formula: &'a Formula) {
        match formula {
            _ if self.explainer.is_initial(formula) => self.differences(),
            Formula::Holds(term) => self.term(term),
            _ => with_stack(|| formula.parts().iter().for_each(|part| self.formula(part))),
        }
    }

    fn term(&mut self, term: &'a Expr) {
        let (Expr::Op(_, args) | Expr::Call(_, args)) = term else { return };
        let is_state = |arg| matches!(arg, &Expr::Var(_) | &Expr::Op(Op::State, _));
        if let Some(place) = counted_place(term) {
            self.found.insert(Counted::Place(place));
        } else if args.iter().any(is_state) || self.explainer.formulas.is_family(term) {
            self.found.insert(Counted::Term(term));
            self.members(term);
        } else {
            with_stack(|| args.iter().for_each(|arg| self.term(arg)));
        }
    }

    /// The places that ever hold tokens.
    fn marked(&self) -> BTreeSet<Place> {
        let mut marked = BTreeSet::new();
        for state in self.states {
            rewnet_limits::poll();
            marked.extend(state.marking.places());
        }
        marked
    }

    /// Where the tokens lie, if the term is the total of a family or a label.
    fn members(&mut self, term: &Expr) {
        let model = &self.explainer.loaded.model;
        let label = match term {
            Expr::Call(id, _) => model.functions[*id].total_of.map(|label| &model.labels[label]),
            _ => None,
        };
        let mut family = BTreeSet::new();
        summands(term, &mut family);
        if label.is_none() && family.is_empty() {
            return;
        }
        let is_member = |&place: &Place| {
            family.contains(&place) || label.is_some_and(|own| own.contains(Node::Place(place)))
        };
        self.found.extend(self.marked().into_iter().filter(is_member).map(Counted::Place));
    }

    /// The places that ever differ from the first marking.
    fn differences(&mut self) {
        let (first, states) = (&self.explainer.loaded.first.marking, self.states);
        let differs =
            |&place: &Place| states.iter().any(|own| own.marking.get(place) != first.get(place));
        let places = self.marked().into_iter().chain(first.places());
        self.found.extend(places.filter(differs).map(Counted::Place));
    }
}

/// The least and the greatest value, if each state gives a number.
fn extremes(run: &Run, counted: Counted, states: &[&State]) -> Option<(i64, i64)> {
    let value = |state: &State| match counted {
        Counted::Place(place) => Some(state.marking.get(place).into()),
        Counted::Term(term) => match run.interpreter.eval_in(state, term, []) {
            Ok(Value::Int(count)) => Some(count),
            _ => None,
        },
    };
    states.iter().try_fold((i64::MAX, i64::MIN), |(least, most), state| {
        value(state).map(|count: i64| (least.min(count), most.max(count)))
    })
}

impl Explainer<'_> {
    /// Of too many counts, those that are not always zero come first.
    pub(super) fn counts(&self, run: &Run, formula: &Formula, states: &[&State]) -> Counts {
        let mut reading = Reading { explainer: self, states, found: IndexSet::new() };
        reading.formula(formula);
        let mut counts = Counts::default();
        if reading.found.len().saturating_mul(states.len()) > MOST_VALUES {
            return counts;
        }
        let with_values = |counted| Some((counted, extremes(run, counted, states)?));
        let mut all = Vec::from_iter(reading.found.into_iter().filter_map(with_values));
        if all.len() > MOST_COUNTS {
            all.sort_by_key(|&(_, values)| values == (0, 0));
            counts.more = all.split_off(MOST_COUNTS).len();
        }
        for (counted, (least, most)) in all {
            let name = match counted {
                Counted::Place(place) => self.loaded.model.symbols.show(place.0),
                Counted::Term(term) => self.formulas.term(term),
            };
            counts.places.extend(matches!(counted, Counted::Place(_)).then(|| name.clone()));
            counts.list.push(CountRange { name, least, most });
        }
        counts
    }
}
