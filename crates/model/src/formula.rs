//! Predicates on states, and temporal formulas over them.

use crate::{
    Expr, Fairness, Fault, Interpreter, Model, Op, Positions, Slot, State, StepSet, Value,
    with_stack,
};

/// The variable for the net, in the term of a [`Formula::Holds`].
pub const NET: Slot = 0;
/// The variable for the marking.
pub const MARKING: Slot = 1;

/// A formula. One with no temporal operator is a *predicate*.
///
/// In CTL, each of `Next` to `Release` stands right under a quantifier. In LTL there is no
/// quantifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Formula {
    /// A term over [`NET`] and [`MARKING`] is true. An undefined one is not.
    Holds(Expr),
    /// The state has no successor.
    Final,
    /// The strategies have these positions.
    At(Positions),
    /// The run's next step is one of these. Only LTL has this, and it is no predicate.
    Fired(StepSet),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Next(Box<Formula>),
    Finally(Box<Formula>),
    Globally(Box<Formula>),
    Until(Box<[Formula; 2]>),
    Release(Box<[Formula; 2]>),
    Exists(Box<Formula>),
    ForAll(Box<Formula>),
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Formula {
    /// What every state satisfies.
    pub const TRUE: Self = Self::And(Vec::new());

    /// The term for the state at hand.
    pub fn state() -> Expr {
        Expr::Op(Op::State, vec![Expr::Var(NET), Expr::Var(MARKING)])
    }

    /// What only the states with this net and marking satisfy.
    pub fn is(state: &State) -> Self {
        Self::Holds(Expr::Op(
            Op::Equal,
            vec![Self::state(), Expr::Value(Value::State(state.without_positions()))],
        ))
    }

    /// What only this state of the model satisfies. The positions of its strategies count too.
    pub fn is_exactly(model: &Model, state: &State) -> Self {
        match model.control.strategies() {
            [] => Self::is(state),
            _ => Self::And(vec![Self::At(state.net.positions().clone()), Self::is(state)]),
        }
    }

    /// `AG self`
    pub fn always(self) -> Self {
        Self::ForAll(Box::new(Self::Globally(Box::new(self))))
    }

    /// `EF self`
    pub fn possibly(self) -> Self {
        Self::Exists(Box::new(Self::Finally(Box::new(self))))
    }

    /// The operands.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Holds(_) | Self::Final | Self::At(_) | Self::Fired(_) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Until(parts) | Self::Release(parts) => &parts[..],
            Self::Not(part)
            | Self::Next(part)
            | Self::Finally(part)
            | Self::Globally(part)
            | Self::Exists(part)
            | Self::ForAll(part) => std::slice::from_ref(part),
        }
    }

    /// Each subformula that starts with `A` or `E`, from left to right but after those inside it.
    pub fn quantifiers(&self) -> Vec<&Self> {
        let mut all =
            with_stack(|| Vec::from_iter(self.parts().iter().flat_map(Self::quantifiers)));
        all.extend(matches!(self, Self::Exists(_) | Self::ForAll(_)).then_some(self));
        all
    }

    /// Whether it has no temporal operator.
    pub fn is_predicate(&self) -> bool {
        match self {
            Self::Holds(_) | Self::Final | Self::At(_) => true,
            Self::Not(_) | Self::And(_) | Self::Or(_) => {
                with_stack(|| self.parts().iter().all(Self::is_predicate))
            }
            _ => false,
        }
    }

    /// Whether this formula of CTL has no temporal operators but `EF` and `AG`, each on a predicate.
    pub fn is_about_reachability(&self) -> bool {
        match (self, self.parts()) {
            (Self::Exists(_), [Self::Finally(inner)])
            | (Self::ForAll(_), [Self::Globally(inner)]) => inner.is_predicate(),
            (Self::Exists(_) | Self::ForAll(_), _) => false,
            (_, parts) => parts.iter().all(Self::is_about_reachability),
        }
    }
}

/// How many steps lead to a solution: the arrows of Maude's `search`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrow {
    /// `=>1`: exactly one.
    One,
    /// `=>+`: one or more. The first state is a solution only if it is reached again.
    Plus,
    /// `=>*`: any number.
    #[default]
    Star,
    /// `=>!`: any number, and the solution has no successor.
    Final,
}

impl std::fmt::Display for Arrow {
    /// What follows the `=>`.
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Self::One => "1",
            Self::Plus => "+",
            Self::Star => "*",
            Self::Final => "!",
        })
    }
}

/// What is said of a model's first state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// A formula of CTL. A path may end, in a final state: there `EX` is false and `AX` is true.
    Ctl(Formula),
    /// A formula of LTL, for every path. A final state repeats for ever.
    Ltl(Formula),
    /// A formula of LTL, for every fair path. One that ends in a final state is fair.
    FairLtl(Formula, Vec<Fairness>),
    /// From every reachable state, every transition of every reachable net can be brought to fire.
    Live,
}

impl Claim {
    /// Its formula, if it has one.
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Self::Ctl(formula) | Self::Ltl(formula) | Self::FairLtl(formula, _) => Some(formula),
            Self::Live => None,
        }
    }

    /// The predicate, if it says that every reachable state satisfies one.
    pub fn invariant(&self) -> Option<&Formula> {
        let Self::Ctl(Formula::ForAll(path)) = self else { return None };
        match &**path {
            Formula::Globally(inner) if inner.is_predicate() => Some(inner),
            _ => None,
        }
    }

    /// No reachable state is final.
    pub fn deadlock_free() -> Self {
        Self::Ctl((!Formula::Final).always())
    }

    /// This state can be reached from every reachable one.
    pub fn home(model: &Model, state: &State) -> Self {
        Self::Ctl(Formula::is_exactly(model, state).possibly().always())
    }
}

/// A claim with a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Property {
    /// The name.
    pub name: String,
    /// The claim.
    pub claim: Claim,
}

impl Interpreter<'_> {
    /// Whether a state satisfies a predicate. An ill-defined step keeps a state from being final,
    /// unless such steps are skipped.
    ///
    /// # Panics
    /// If the formula is no predicate.
    pub fn satisfies(
        &self,
        state: &State,
        predicate: &Formula,
        skips_ill_defined: bool,
    ) -> Result<bool, Fault> {
        let part = |part| with_stack(|| self.satisfies(state, part, skips_ill_defined));
        let any_is = |parts: &'_ [Formula], wanted: bool| {
            parts.iter().try_fold(false, |found, operand| {
                Ok::<_, Fault>(
                    found || self.satisfies(state, operand, skips_ill_defined)? == wanted,
                )
            })
        };
        Ok(match predicate {
            Formula::Holds(term) => self.eval_in(state, term, [])? == Value::Bool(true),
            Formula::Final => {
                state.is_dead()
                    && self
                        .steps(state)?
                        .iter()
                        .all(|step| skips_ill_defined && step.result.is_err())
            }
            Formula::At(positions) => state.net.positions() == positions,
            Formula::Not(inner) => !part(inner)?,
            Formula::And(parts) => !any_is(parts, false)?,
            Formula::Or(parts) => any_is(parts, true)?,
            _ => panic!("{predicate:?} was given for a predicate"),
        })
    }
}
