//! Formulas of LTL in negation normal form, each stored once, and simplified as they are made.
//!
//! The rules for eventual and universal formulas are those of Etessami and Holzmann, "Optimizing
//! Büchi Automata" (CONCUR 2000).

use indexmap::{IndexMap, IndexSet};
use rewnet_model::{Expr, Formula, Label, StepSet, Value, with_stack};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::ctl::Predicates;

/// The index of a subformula. Its operands have lower ones.
pub type Id = usize;

pub const TRUE: Id = 0;
pub const FALSE: Id = 1;

/// What can be asked of one position of a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Atom {
    /// The state satisfies the predicate with this index.
    Predicate(usize),
    /// The next step is in the set with this index.
    Fired(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subformula {
    Literal(Atom, bool),
    All(Vec<Id>),
    Any(Vec<Id>),
    Next(Id),
    /// `F b` is `true U b`.
    Until(Id, Id),
    /// `G b` is `false R b`.
    Release(Id, Id),
}

use Subformula::{All, Any, Literal, Next, Release, Until};

/// What the form of a subformula shows.
#[derive(Clone, Copy)]
struct Traits {
    /// It has no temporal operator.
    is_proposition: bool,
    /// It means the same as `F` of it.
    is_eventual: bool,
    /// It means the same as `G` of it.
    is_universal: bool,
}

/// `and` with `G` and `R`, or `or` with `F` and `U`. Each rule has a mirror image on the other side.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    And,
    Or,
}

impl Side {
    fn other(self) -> Self {
        if self == Self::And { Self::Or } else { Self::And }
    }

    /// The connective with no operands.
    fn neutral(self) -> Id {
        if self == Self::And { TRUE } else { FALSE }
    }

    fn connective(self, parts: Vec<Id>) -> Subformula {
        if self == Self::And { All(parts) } else { Any(parts) }
    }

    fn operator(self, left: Id, right: Id) -> Subformula {
        if self == Self::And { Release(left, right) } else { Until(left, right) }
    }
}

/// What some formulas are made of.
pub struct Contents {
    /// The indices of predicates, ascending.
    pub predicates: Vec<usize>,
    /// The indices of the sets of steps that `fired` names.
    pub step_sets: Vec<usize>,
    /// Each `U` and `F`, ascending.
    pub untils: Vec<Id>,
}

pub struct Formulas {
    subformulas: IndexMap<Subformula, Traits, FxBuildHasher>,
    step_sets: IndexSet<StepSet, FxBuildHasher>,
    /// The index of the predicate for a final state.
    pub is_final: usize,
}

impl std::ops::Index<Id> for Formulas {
    type Output = Subformula;

    fn index(&self, id: Id) -> &Subformula {
        let (subformula, _) = self.subformulas.get_index(id).expect("it gave out the index");
        subformula
    }
}

impl Formulas {
    pub fn new(predicates: &mut Predicates) -> Self {
        let mut formulas = Self {
            subformulas: IndexMap::default(),
            step_sets: IndexSet::default(),
            is_final: predicates.index(&Formula::Final),
        };
        formulas.add(All(Vec::new()));
        formulas.add(Any(Vec::new()));
        formulas
    }

    /// The subformula that says that a formula has this truth value.
    ///
    /// Each predicate gets its index in the order of the text, even if it is then simplified away.
    /// Checkpoints depend on those indices.
    pub fn lower(&mut self, formula: &Formula, truth: bool, predicates: &mut Predicates) -> Id {
        match formula {
            Formula::Not(inner) => return self.lower(inner, !truth, predicates),
            Formula::Fired(steps) => {
                let (index, _) = self.step_sets.insert_full(steps.clone());
                return self.add(Literal(Atom::Fired(index), truth));
            }
            _ if formula.is_predicate() => {
                let index = predicates.index(formula);
                return match *formula {
                    Formula::Holds(Expr::Value(Value::Bool(value))) if value == truth => TRUE,
                    Formula::Holds(Expr::Value(Value::Bool(_))) => FALSE,
                    _ => self.add(Literal(Atom::Predicate(index), truth)),
                };
            }
            _ => {}
        }
        let lower = |part| with_stack(|| self.lower(part, truth, predicates));
        let parts: Vec<_> = formula.parts().iter().map(lower).collect();
        let (and, or) = if truth { (Side::And, Side::Or) } else { (Side::Or, Side::And) };
        match formula {
            Formula::And(_) => self.join(and, parts),
            Formula::Or(_) => self.join(or, parts),
            Formula::Next(_) if self.ignores_prefixes(parts[0]) => parts[0],
            Formula::Next(_) => self.add(Next(parts[0])),
            Formula::Globally(_) => self.unary(and, parts[0]),
            Formula::Finally(_) => self.unary(or, parts[0]),
            Formula::Release(_) => self.binary(and, parts[0], parts[1]),
            Formula::Until(_) => self.binary(or, parts[0], parts[1]),
            _ => panic!("{formula:?} was given for a formula of LTL"),
        }
    }

    pub fn all(&mut self, parts: Vec<Id>) -> Id {
        self.join(Side::And, parts)
    }

    pub fn any(&mut self, parts: Vec<Id>) -> Id {
        self.join(Side::Or, parts)
    }

    pub fn globally(&mut self, inner: Id) -> Id {
        self.unary(Side::And, inner)
    }

    pub fn finally(&mut self, inner: Id) -> Id {
        self.unary(Side::Or, inner)
    }

    pub fn release(&mut self, left: Id, right: Id) -> Id {
        self.binary(Side::And, left, right)
    }

    /// The operands of a conjunction, or else the subformula alone.
    pub fn conjuncts(&self, id: Id) -> Vec<Id> {
        self.operands(Side::And, id)
    }

    /// The operands of a disjunction, or else the subformula alone.
    pub fn disjuncts(&self, id: Id) -> Vec<Id> {
        self.operands(Side::Or, id)
    }

    /// The `a` of `G a`.
    pub fn under_globally(&self, id: Id) -> Option<Id> {
        self.under(Side::And, id)
    }

    /// The `a` of `F a`.
    pub fn under_finally(&self, id: Id) -> Option<Id> {
        self.under(Side::Or, id)
    }

    /// Whether it has no temporal operator.
    pub fn is_proposition(&self, id: Id) -> bool {
        self.subformulas[id].is_proposition
    }

    /// Whether a proposition holds at a position.
    pub fn holds(&self, proposition: Id, atoms: &dyn Fn(Atom) -> bool) -> bool {
        match self[proposition] {
            Literal(atom, truth) => atoms(atom) == truth,
            All(ref parts) => parts.iter().all(|&part| self.holds(part, atoms)),
            Any(ref parts) => parts.iter().any(|&part| self.holds(part, atoms)),
            _ => unreachable!("a proposition has no temporal operator"),
        }
    }

    /// Whether [`Atom::Fired`] of a set holds before a step.
    pub fn is_fired(&self, step_set: usize, label: Label) -> bool {
        self.step_sets[step_set].contains(label)
    }

    pub fn contents(&self, roots: &[Id]) -> Contents {
        let (mut predicates, mut step_sets, mut untils) = (Vec::new(), Vec::new(), Vec::new());
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self[id] {
                _ if !seen.insert(id) => {}
                Literal(Atom::Predicate(index), _) => predicates.push(index),
                Literal(Atom::Fired(index), _) => step_sets.push(index),
                All(ref parts) | Any(ref parts) => pending.extend(parts),
                Next(inner) => pending.push(inner),
                Release(left, right) => pending.extend([left, right]),
                Until(left, right) => {
                    untils.push(id);
                    pending.extend([left, right]);
                }
            }
        }
        for list in [&mut predicates, &mut step_sets, &mut untils] {
            list.sort_unstable();
            list.dedup();
        }
        Contents { predicates, step_sets, untils }
    }

    fn add(&mut self, subformula: Subformula) -> Id {
        let of = |id: Id| self.subformulas[id];
        let temporal =
            |is_eventual, is_universal| Traits { is_proposition: false, is_eventual, is_universal };
        let traits = match subformula {
            Literal(..) => Traits { is_proposition: true, is_eventual: false, is_universal: false },
            All(ref parts) | Any(ref parts) => Traits {
                is_proposition: parts.iter().all(|&part| of(part).is_proposition),
                is_eventual: parts.iter().all(|&part| of(part).is_eventual),
                is_universal: parts.iter().all(|&part| of(part).is_universal),
            },
            Next(inner) => temporal(of(inner).is_eventual, of(inner).is_universal),
            Until(left, right) => temporal(left == TRUE, left == TRUE && of(right).is_universal),
            Release(left, right) => temporal(left == FALSE && of(right).is_eventual, left == FALSE),
        };
        self.subformulas.insert_full(subformula, traits).0
    }

    /// Whether it has one truth value all along a run, as `G F a` has.
    fn ignores_prefixes(&self, id: Id) -> bool {
        self.subformulas[id].is_eventual && self.subformulas[id].is_universal
    }

    /// Whether the side's operator adds nothing to it.
    fn absorbs(&self, side: Side, id: Id) -> bool {
        let Traits { is_eventual, is_universal, .. } = self.subformulas[id];
        if side == Side::And { is_universal } else { is_eventual }
    }

    fn operands(&self, side: Side, id: Id) -> Vec<Id> {
        match (side, &self[id]) {
            (Side::And, All(parts)) | (Side::Or, Any(parts)) => parts.clone(),
            _ => vec![id],
        }
    }

    fn under(&self, side: Side, id: Id) -> Option<Id> {
        match (side, &self[id]) {
            (Side::And, &Release(FALSE, inner)) | (Side::Or, &Until(TRUE, inner)) => Some(inner),
            _ => None,
        }
    }

    /// `and` or `or`. For propositions, `G a and G b` is `G (a and b)`, and so it is with `F G`.
    fn join(&mut self, side: Side, parts: Vec<Id>) -> Id {
        rewnet_limits::poll();
        let (mut kept, mut throughout, mut in_the_end) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts.into_iter().flat_map(|part| self.operands(side, part)) {
            let proposition = |id| self.under(side, id).filter(|&inner| self.is_proposition(inner));
            if let Some(inner) = proposition(part) {
                throughout.push(inner);
            } else if let Some(inner) = self.under(side.other(), part).and_then(proposition) {
                in_the_end.push(inner);
            } else {
                kept.push(part);
            }
        }
        if !throughout.is_empty() {
            let inner = self.join(side, throughout);
            kept.push(self.unary(side, inner));
        }
        if !in_the_end.is_empty() {
            let inner = self.join(side, in_the_end);
            let inner = self.unary(side, inner);
            kept.push(self.unary(side.other(), inner));
        }
        kept.retain(|&part| part != side.neutral());
        kept.sort_unstable();
        kept.dedup();
        let decides = |&part: &Id| match self[part] {
            Literal(atom, truth) => (self.subformulas.get_index_of(&Literal(atom, !truth)))
                .is_some_and(|opposite| kept.binary_search(&opposite).is_ok()),
            _ => part == side.other().neutral(),
        };
        match kept[..] {
            _ if kept.iter().any(decides) => side.other().neutral(),
            [only] => only,
            _ => self.add(side.connective(kept)),
        }
    }

    /// `G` or `F`.
    fn unary(&mut self, side: Side, inner: Id) -> Id {
        if self.absorbs(side, inner) {
            return inner;
        }
        match (side, &self[inner]) {
            (Side::And, &Release(_, right)) | (Side::Or, &Until(_, right)) => {
                return self.unary(side, right);
            }
            // An automaton is the same for `G` on each conjunct, and larger for `F` on each disjunct.
            (Side::And, All(parts)) if !self.is_proposition(inner) => {
                let parts = parts.clone().into_iter().map(|part| self.unary(side, part)).collect();
                return self.join(side, parts);
            }
            _ => {}
        }
        for connective in [Side::And, Side::Or] {
            let parts = self.operands(connective, inner).into_iter();
            let (mut outside, inside): (Vec<_>, _) =
                parts.partition(|&part| self.ignores_prefixes(part));
            if !outside.is_empty() {
                let inside = self.join(connective, inside);
                outside.push(self.unary(side, inside));
                return self.join(connective, outside);
            }
        }
        self.add(side.operator(side.other().neutral(), inner))
    }

    /// `R` or `U`.
    fn binary(&mut self, side: Side, left: Id, right: Id) -> Id {
        if left == side.other().neutral() {
            self.unary(side, right)
        } else if left == side.neutral() || left == right || self.absorbs(side, right) {
            right
        } else {
            self.add(side.operator(left, right))
        }
    }
}
