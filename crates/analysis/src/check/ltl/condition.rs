//! Conditions on what a cycle meets, in the form of Emerson and Lei.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::formulas::{Atom, Formulas, Id, Subformula};
use crate::check::bits::Bits;

/// Numbered propositions. An edge has a *mark* if the proposition has the mark's truth value there.
#[derive(Clone, Default)]
pub struct Marks(IndexSet<(Id, bool), FxBuildHasher>);

impl Marks {
    pub fn add(&mut self, proposition: Id, truth: bool) -> u32 {
        self.0.insert_full((proposition, truth)).0 as u32
    }

    pub fn propositions(&self) -> impl Iterator<Item = Id> {
        self.0.iter().map(|&(proposition, _)| proposition)
    }

    /// The set of no marks.
    pub fn none(&self) -> Bits {
        Bits::none(self.0.len())
    }

    /// The marks of a position where these atoms hold.
    pub fn at(&self, formulas: &Formulas, atoms: &dyn Fn(Atom) -> bool) -> Bits {
        let mut marks = self.none();
        for (mark, &(proposition, truth)) in (0..).zip(&self.0) {
            if formulas.holds(proposition, atoms) == truth {
                marks.insert(mark);
            }
        }
        marks
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum Condition {
    /// Some edge of the cycle has the mark.
    Meets(u32),
    /// None has.
    Avoids(u32),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// The condition that a formula states, which is made of `G F a` and `F G a`.
    pub fn of(formulas: &Formulas, id: Id, marks: &mut Marks) -> Self {
        let mut of_each = |parts: &[Id]| {
            Vec::from_iter(parts.iter().map(|&part| Self::of(formulas, part, marks)))
        };
        let inner = |id| match formulas[id] {
            Subformula::Until(_, inner) | Subformula::Release(_, inner) => inner,
            _ => unreachable!("a condition has two temporal operators on each proposition"),
        };
        match &formulas[id] {
            Subformula::All(parts) => Self::all(of_each(parts)),
            Subformula::Any(parts) => Self::any(of_each(parts)),
            Subformula::Release(..) => Self::Meets(marks.add(inner(inner(id)), true)),
            _ => Self::Avoids(marks.add(inner(inner(id)), false)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) => kept.extend(inner),
                _ if part == Self::FALSE => return part,
                _ => kept.push(part),
            }
        }
        if kept.len() == 1 { kept.remove(0) } else { Self::All(kept) }
    }

    fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Any(inner) => kept.extend(inner),
                _ if part == Self::TRUE => return part,
                _ => kept.push(part),
            }
        }
        if kept.len() == 1 { kept.remove(0) } else { Self::Any(kept) }
    }

    /// The operands of a conjunction, or else the condition alone.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Whether it holds of a cycle that has just these marks.
    pub fn holds(&self, marks: &Bits) -> bool {
        match self {
            Self::Meets(mark) => marks.has(*mark),
            Self::Avoids(mark) => !marks.has(*mark),
            Self::All(parts) => parts.iter().all(|part| part.holds(marks)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(marks)),
        }
    }

    /// What is left of it for cycles that have no marks but these.
    pub fn within(&self, marks: &Bits) -> Self {
        match self {
            Self::Meets(mark) if !marks.has(*mark) => Self::FALSE,
            Self::Avoids(mark) if !marks.has(*mark) => Self::TRUE,
            Self::Meets(_) | Self::Avoids(_) => self.clone(),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.within(marks))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.within(marks))),
        }
    }

    /// Adds the marks that would bring a cycle which has `met` nearer to satisfying it, as one with
    /// all that are `available` does.
    pub fn add_wanted(&self, met: &Bits, available: &Bits, wanted: &mut Bits) {
        match self {
            _ if self.holds(met) || !self.holds(available) => {}
            Self::Meets(mark) => _ = wanted.insert(*mark),
            Self::Avoids(_) => {}
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.add_wanted(met, available, wanted));
            }
        }
    }
}
