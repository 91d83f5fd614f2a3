//! How each kind of claim is decided, and what it needs for that.

use rewnet_model::{Claim, Formula};

use super::graph::{Direction, Needs};
use super::ltl::Ltl;
use super::reach::Reach;
use crate::ctl::{Ctl, Predicates};

/// How a claim is decided.
pub enum Method {
    Reach(Reach),
    Ctl(Ctl),
    Ltl(Ltl),
    Live,
}

impl Method {
    pub fn new(claim: &Claim, predicates: &mut Predicates) -> Self {
        match claim {
            Claim::Ctl(formula) if formula.is_about_reachability() => {
                Self::Reach(Reach::new(formula, predicates))
            }
            Claim::Ctl(formula) => Self::Ctl(Ctl::new(formula, predicates)),
            // Every run can go on fairly, so fairness adds nothing to an invariant.
            Claim::Ltl(Formula::Globally(inner)) | Claim::FairLtl(Formula::Globally(inner), _)
                if inner.is_predicate() =>
            {
                Self::Reach(Reach::new(&inner.clone().always(), predicates))
            }
            Claim::Ltl(formula) => Self::Ltl(Ltl::new(formula, &[], predicates)),
            Claim::FairLtl(formula, fairness) => Self::Ltl(Ltl::new(formula, fairness, predicates)),
            Claim::Live => Self::Live,
        }
    }

    /// The graph that it needs, if it needs one.
    pub fn direction(&self) -> Option<Direction> {
        match self {
            Self::Reach(_) => None,
            Self::Ctl(_) => Some(Direction::Backward),
            Self::Ltl(_) | Self::Live => Some(Direction::Forward),
        }
    }

    pub fn add_needs(&self, needs: &mut Needs) {
        match self {
            Self::Reach(_) => {}
            Self::Ctl(ctl) => {
                needs.atoms.extend(ctl.atoms());
                needs.edges = true;
            }
            Self::Ltl(ltl) => ltl.add_needs(needs),
            Self::Live => needs.steps = true,
        }
    }

    /// Whether it tells steps apart by their names, which a symmetry exchanges.
    pub fn names_steps(&self) -> bool {
        match self {
            Self::Reach(_) | Self::Ctl(_) => false,
            Self::Ltl(ltl) => ltl.names_steps(),
            Self::Live => true,
        }
    }
}
