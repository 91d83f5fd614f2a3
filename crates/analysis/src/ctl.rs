//! Formulas of CTL, in the few operators that the engines label states with.

use indexmap::IndexSet;
use rewnet_model::Formula;

use crate::StateLabel;

/// The predicates of all claims, each once.
#[derive(Default)]
pub struct Predicates(pub IndexSet<Formula>);

impl Predicates {
    pub fn index(&mut self, predicate: &Formula) -> usize {
        self.0.insert_full(predicate.clone()).0
    }
}

/// The operators that all others come down to. Operands are indices of earlier subformulas.
pub enum Subformula {
    Atom(usize),
    Not(usize),
    All(Vec<usize>),
    /// `EX`
    Next(usize),
    /// `EU`
    Until(usize, usize),
    /// `EG`
    Globally(usize),
}

/// A formula. Its last subformula is the whole.
pub struct Ctl {
    pub subformulas: Vec<Subformula>,
    /// The index of the predicate that a state has no successor.
    pub is_final: usize,
    /// The subformula for each of [`Formula::quantifiers`]. They ascend.
    quantifiers: Vec<usize>,
}

impl Ctl {
    pub fn new(formula: &Formula, predicates: &mut Predicates) -> Self {
        let is_final = predicates.index(&Formula::Final);
        let mut ctl = Self { subformulas: Vec::new(), is_final, quantifiers: Vec::new() };
        ctl.lower(formula, predicates);
        ctl
    }

    fn add(&mut self, subformula: Subformula) -> usize {
        self.subformulas.push(subformula);
        self.subformulas.len() - 1
    }

    fn not(&mut self, subformula: usize) -> usize {
        self.add(Subformula::Not(subformula))
    }

    /// `A[a U b]`: no path leaves `a` before `b`, and none avoids `b` to its end or for ever.
    fn always_until(&mut self, a: usize, b: usize) -> usize {
        let (not_a, not_b) = (self.not(a), self.not(b));
        let neither = self.add(Subformula::All(vec![not_a, not_b]));
        let escapes =
            [self.add(Subformula::Until(not_b, neither)), self.add(Subformula::Globally(not_b))];
        let none = escapes.map(|escape| self.not(escape));
        self.add(Subformula::All(none.into()))
    }

    fn lower(&mut self, formula: &Formula, predicates: &mut Predicates) -> usize {
        if formula.is_predicate() {
            return self.add(Subformula::Atom(predicates.index(formula)));
        }
        let operator = match formula {
            Formula::Exists(path) | Formula::ForAll(path) => path,
            other => other,
        };
        // Some operators are the negation of their dual on negated operands: `AX a` is `not EX not a`.
        let is_all = matches!(formula, Formula::ForAll(_));
        let is_dual = match operator {
            Formula::Next(_) | Formula::Finally(_) | Formula::Globally(_) => is_all,
            _ => matches!(operator, Formula::Or(_) | Formula::Release(_)),
        };
        let mut parts: Vec<_> =
            operator.parts().iter().map(|part| self.lower(part, predicates)).collect();
        if is_dual {
            parts.iter_mut().for_each(|part| *part = self.not(*part));
        }
        let subformula = match (operator, is_all) {
            (Formula::Not(_), _) => self.not(parts[0]),
            (Formula::And(_) | Formula::Or(_), _) => self.add(Subformula::All(parts)),
            (Formula::Next(_), _) => self.add(Subformula::Next(parts[0])),
            (Formula::Finally(_), false) | (Formula::Globally(_), true) => {
                let anywhere = self.add(Subformula::All(Vec::new()));
                self.add(Subformula::Until(anywhere, parts[0]))
            }
            (Formula::Finally(_) | Formula::Globally(_), _) => {
                self.add(Subformula::Globally(parts[0]))
            }
            (Formula::Until(_), false) | (Formula::Release(_), true) => {
                self.add(Subformula::Until(parts[0], parts[1]))
            }
            (Formula::Until(_) | Formula::Release(_), _) => self.always_until(parts[0], parts[1]),
            _ => panic!("{formula:?} was given for a formula of CTL"),
        };
        let whole = if is_dual { self.not(subformula) } else { subformula };
        if matches!(formula, Formula::Exists(_) | Formula::ForAll(_)) {
            self.quantifiers.push(whole);
        }
        whole
    }

    /// The label for a subformula's value after some steps, if it stands for a quantifier.
    pub fn label(&self, subformula: usize, steps: usize, holds: bool) -> Option<StateLabel> {
        let quantifier = self.quantifiers.binary_search(&subformula).ok()?;
        Some(StateLabel { quantifier, steps, holds })
    }

    /// The indices of the predicates that it needs.
    pub fn atoms(&self) -> Vec<usize> {
        let atom = |subformula: &Subformula| {
            if let Subformula::Atom(index) = *subformula { Some(index) } else { None }
        };
        self.subformulas.iter().filter_map(atom).chain([self.is_final]).collect()
    }
}
