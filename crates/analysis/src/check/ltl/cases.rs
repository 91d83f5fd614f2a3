//! Splits a formula into cases, and takes from each what an automaton would be too large for.
//!
//! The automaton of a conjunction has a state for each set of conjuncts that are still open. So a
//! conjunct that only says what happens again and again becomes a condition on cycles, and many of
//! the form `F a` are collected along the way from component to component.

use super::condition::{Condition, Marks};
use super::formulas::{Contents, FALSE, Formulas, Id, Subformula, TRUE};
use super::plain::MOST_UNTILS;

/// So many conjuncts of one kind get their own treatment.
const MANY_CONJUNCTS: usize = 4;
/// A formula with no more `U` and `F` than this is split only if one of its cases needs that.
const FEW_UNTILS: usize = 8;
/// Several disjunctions in one conjunction are multiplied out if that gives at most so many cases,
const MOST_COMBINATIONS: usize = 64;
/// and there are fewer cases than this so far.
const MANY_CASES: usize = 1024;

/// A formula, or one of its disjuncts, with the way to search for its paths.
pub enum Case {
    Plain(Id),
    Fair {
        exact: Goal,
        /// If the automaton grows large: goals with small ones, whose paths all meet `exact`,
        stronger: Vec<Goal>,
        /// and others that each path of `exact` meets.
        weaker: Vec<Goal>,
    },
}

/// A conjunction, sorted by how its parts are decided.
#[derive(Clone)]
pub struct Goal {
    /// What the automaton is made of, ascending.
    pub obligations: Vec<Id>,
    /// The propositions that the two others speak of.
    pub marks: Marks,
    /// The marks that a path must meet at least once.
    pub eventualities: Vec<u32>,
    /// Which marks it may and must meet again and again.
    pub condition: Condition,
}

impl Goal {
    fn new(formulas: &Formulas, conjuncts: &[Id]) -> Self {
        let eventuality = |&id: &Id| eventuality(formulas, id);
        let collects = conjuncts.iter().filter_map(eventuality).count() >= MANY_CONJUNCTS;
        let mut marks = Marks::default();
        let (mut obligations, mut eventualities, mut conditions) = (vec![], vec![], vec![]);
        for conjunct in conjuncts {
            if is_condition(formulas, *conjunct) {
                conditions.push(Condition::of(formulas, *conjunct, &mut marks));
            } else if let Some(proposition) = eventuality(conjunct).filter(|_| collects) {
                eventualities.push(marks.add(proposition, true));
            } else {
                obligations.push(*conjunct);
            }
        }
        obligations.sort_unstable();
        obligations.dedup();
        Self { obligations, marks, eventualities, condition: Condition::all(conditions) }
    }

    /// Its obligations and the propositions of its marks.
    pub fn formulas(&self) -> impl Iterator<Item = Id> {
        self.obligations.iter().copied().chain(self.marks.propositions())
    }
}

impl Case {
    pub fn contents(&self, formulas: &Formulas) -> Contents {
        match self {
            Self::Plain(formula) => formulas.contents(&[*formula]),
            Self::Fair { exact, stronger, weaker } => {
                let goals = stronger.iter().chain(weaker).chain([exact]);
                formulas.contents(&Vec::from_iter(goals.flat_map(Goal::formulas)))
            }
        }
    }

    fn fair(formulas: &mut Formulas, conjuncts: &[Id]) -> Self {
        let exact = Goal::new(formulas, conjuncts);
        if exact.obligations.len() < MANY_CONJUNCTS {
            return Self::Fair { exact, stronger: Vec::new(), weaker: Vec::new() };
        }
        let forms = Forms::of_each(formulas, conjuncts);
        let mut goal = |form: fn(&Forms) -> Id| {
            let whole = formulas.all(forms.iter().map(form).collect());
            Goal::new(formulas, &formulas.conjuncts(whole))
        };
        let stronger = vec![goal(|forms| forms.in_the_end), goal(|forms| forms.from_the_start)];
        let (exact, implied) = (goal(|forms| forms.exact), goal(|forms| forms.implied));
        // Each has one of many like conjuncts, and the few others, such as those of a conclusion.
        let others = Some(&implied.obligations[..]).filter(|ids| ids.len() < 2 * MANY_CONJUNCTS);
        let with_only = |chosen: &[Id]| {
            let mut obligations = [others.unwrap_or_default(), chosen].concat();
            obligations.sort_unstable();
            obligations.dedup();
            Goal { obligations, ..implied.clone() }
        };
        // Each of them is as large as the formula.
        let alone = exact.obligations.chunks(1).take(MANY_CASES);
        let weaker = [&[][..]].into_iter().chain(alone).map(with_only).collect();
        Self::Fair { exact, stronger, weaker }
    }
}

/// The proposition of `F a`.
fn eventuality(formulas: &Formulas, id: Id) -> Option<Id> {
    formulas.under_finally(id).filter(|&inner| formulas.is_proposition(inner))
}

/// The proposition of `G a`.
fn invariant(formulas: &Formulas, id: Id) -> Option<Id> {
    formulas.under_globally(id).filter(|&inner| formulas.is_proposition(inner))
}

/// Whether it is made of `G F a` and `F G a`, for propositions, by `and` and `or`.
pub fn is_condition(formulas: &Formulas, id: Id) -> bool {
    match formulas[id] {
        Subformula::All(ref parts) | Subformula::Any(ref parts) => {
            parts.iter().all(|&part| is_condition(formulas, part))
        }
        Subformula::Release(FALSE, inner) => eventuality(formulas, inner).is_some(),
        Subformula::Until(TRUE, inner) => invariant(formulas, inner).is_some(),
        _ => false,
    }
}

/// Other ways to put one of many conjuncts. They differ only for a response, `G (a -> F b)`, for
/// its negation, and for `F a -> F b`.
struct Forms {
    /// It means the same, and its automaton has no choice to make.
    exact: Id,
    /// Two that imply it, and one that it implies. None of them needs an automaton of its own.
    in_the_end: Id,
    from_the_start: Id,
    implied: Id,
}

impl Forms {
    /// A conjunct stays as it is unless many are of its kind.
    fn of_each(formulas: &mut Formulas, conjuncts: &[Id]) -> Vec<Self> {
        let same = |&id: &Id| Self { exact: id, in_the_end: id, from_the_start: id, implied: id };
        let mut all: Vec<_> = conjuncts.iter().map(same).collect();
        for of_kind in [Self::of_response, Self::of_alternative, Self::of_last_request] {
            let rewrite = |(at, &id): (usize, &Id)| Some((at, of_kind(formulas, id)?));
            let found: Vec<_> = conjuncts.iter().enumerate().filter_map(rewrite).collect();
            if found.len() >= MANY_CONJUNCTS {
                found.into_iter().for_each(|(at, forms)| all[at] = forms);
            }
        }
        all
    }

    /// The propositions among some parts, and the only other one.
    fn split(formulas: &Formulas, parts: Vec<Id>) -> Option<(Vec<Id>, Id)> {
        let (propositions, others): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|&part| formulas.is_proposition(part));
        (others.len() == 1 && !propositions.is_empty()).then(|| (propositions, others[0]))
    }

    /// `G (quiet or F answer)`
    fn of_response(formulas: &mut Formulas, id: Id) -> Option<Self> {
        let (quiet, answered) =
            Self::split(formulas, formulas.disjuncts(formulas.under_globally(id)?))?;
        eventuality(formulas, answered)?;
        let quiet = formulas.any(quiet);
        let (always_quiet, recurs) = (formulas.globally(quiet), formulas.globally(answered));
        let ends_quiet = formulas.finally(always_quiet);
        let implied = formulas.any(vec![ends_quiet, recurs]);
        Some(Self { exact: id, in_the_end: recurs, from_the_start: always_quiet, implied })
    }

    /// `G quiet or F answer`: up to the first answer, whatever is not quiet needs one.
    fn of_alternative(formulas: &mut Formulas, id: Id) -> Option<Self> {
        let [first, second] = formulas.disjuncts(id)[..] else { return None };
        let (always_quiet, answered) =
            if invariant(formulas, first).is_some() { (first, second) } else { (second, first) };
        let (quiet, answer) =
            (invariant(formulas, always_quiet)?, eventuality(formulas, answered)?);
        let excused = formulas.any(vec![quiet, answered]);
        let exact = formulas.release(answer, excused);
        Some(Self { exact, in_the_end: answered, from_the_start: always_quiet, implied: TRUE })
    }

    /// `F (request and G waiting)`: in the end it waits for ever, and a request comes after the last
    /// time that it does not.
    fn of_last_request(formulas: &mut Formulas, id: Id) -> Option<Self> {
        let (mut request, waits) =
            Self::split(formulas, formulas.conjuncts(formulas.under_finally(id)?))?;
        let waiting = invariant(formulas, waits)?;
        request.push(waiting);
        let request = formulas.all(request);
        let (requested, ends_waiting) = (formulas.finally(request), formulas.finally(waits));
        let renewed = formulas.any(vec![waiting, requested]);
        let (renewed, recurs) = (formulas.globally(renewed), formulas.globally(requested));
        Some(Self {
            exact: formulas.all(vec![ends_waiting, requested, renewed]),
            in_the_end: formulas.all(vec![ends_waiting, recurs]),
            from_the_start: formulas.all(vec![waits, requested]),
            implied: formulas.all(vec![ends_waiting, requested]),
        })
    }
}

/// Adds conjunctions whose disjunction is the formula.
fn split(formulas: &mut Formulas, formula: Id, conjunctions: &mut Vec<Id>) {
    let mut pending = vec![formula];
    while let Some(formula) = pending.pop() {
        let mut conjuncts = formulas.conjuncts(formula);
        let is_choice = |&id: &Id| {
            matches!(formulas[id], Subformula::Any(_))
                && !formulas.is_proposition(id)
                && (id == formula || !is_condition(formulas, id))
        };
        let choices: Vec<_> = conjuncts.iter().copied().filter(is_choice).collect();
        let sizes = choices.iter().map(|&choice| formulas.disjuncts(choice).len());
        let are_few = sizes.fold(1, usize::saturating_mul) <= MOST_COMBINATIONS
            && conjunctions.len() < MANY_CASES;
        match choices.first() {
            Some(&choice) if choices.len() == 1 || are_few => {
                conjuncts.retain(|&conjunct| conjunct != choice);
                for disjunct in formulas.disjuncts(choice).into_iter().rev() {
                    pending.push(formulas.all([&conjuncts[..], &[disjunct]].concat()));
                }
            }
            _ if formula == FALSE => {}
            _ => conjunctions.push(formula),
        }
    }
}

/// Whether the automaton of a conjunction may be too large to take all of it.
fn is_wide(formulas: &Formulas, conjunction: Id) -> bool {
    let weight = |conjunct: Id| match is_condition(formulas, conjunct) {
        true => formulas.contents(&[conjunct]).untils.len().div_ceil(2),
        false => usize::from(!formulas.is_proposition(conjunct)),
    };
    let Contents { step_sets, untils, .. } = formulas.contents(&[conjunction]);
    !step_sets.is_empty()
        || untils.len() > MOST_UNTILS
        || formulas.conjuncts(conjunction).into_iter().map(weight).sum::<usize>() >= MANY_CONJUNCTS
}

/// The cases of a formula. A path satisfies the formula if and only if it satisfies one of them.
pub fn cases(formulas: &mut Formulas, formula: Id, assumes_fairness: bool) -> Vec<Case> {
    let mut conjunctions = Vec::new();
    split(formulas, formula, &mut conjunctions);
    let are_wide: Vec<_> =
        conjunctions.iter().map(|&id| assumes_fairness || is_wide(formulas, id)).collect();
    // One automaton for a few narrow cases finds the nearest of their paths. But each `U` costs a
    // pass over its whole product.
    let Contents { step_sets, untils, .. } = formulas.contents(&[formula]);
    let most_untils = if conjunctions.len() < MANY_CONJUNCTS { MOST_UNTILS } else { FEW_UNTILS };
    if !are_wide.contains(&true) && step_sets.is_empty() && untils.len() <= most_untils {
        return vec![Case::Plain(formula)];
    }
    let case = |(conjunction, is_wide)| {
        let conjuncts = formulas.conjuncts(conjunction);
        if is_wide { Case::fair(formulas, &conjuncts) } else { Case::Plain(conjunction) }
    };
    conjunctions.into_iter().zip(are_wide).map(case).collect()
}
