//! The net and the marking of a rule, as its edits have left them so far.

use rewnet_model::{Expr, Op, Slot, Sort};

use crate::syntax::build::{empty_bag, empty_net, op};

/// The net or the marking, as edited so far.
pub struct Side {
    pub sort: Sort,
    pub term: Expr,
    /// For each term that a variable stands in for: that term if it is the first ill-defined one,
    /// else nothing. A variable cannot take such a term, and the result must still show it.
    pub faults: Vec<Expr>,
    /// The variable that tells whether all those terms are well defined.
    pub sound: Option<Slot>,
    /// Within a loop whose filter depends on the state: the variable that tells if edits count.
    pub only_if: Option<Slot>,
}

impl Side {
    pub fn new(sort: Sort, term: Expr) -> Self {
        Self { sort, term, faults: Vec::new(), sound: None, only_if: None }
    }

    pub fn nothing(&self) -> Expr {
        if self.sort == Sort::Net { empty_net() } else { empty_bag() }
    }

    pub fn apply(&mut self, operator: Op, args: impl IntoIterator<Item = Expr>) {
        self.change(|old| Expr::Op(operator, std::iter::once(old).chain(args).collect()));
    }

    pub fn change(&mut self, edited: impl FnOnce(Expr) -> Expr) {
        let old = std::mem::replace(&mut self.term, empty_bag());
        self.term = match self.only_if {
            Some(test) => op(Op::If, [Expr::Var(test), edited(old.clone()), old]),
            None => edited(old),
        };
    }

    pub fn replace(&mut self, term: Expr) {
        match self.only_if {
            Some(_) => self.change(|_| term),
            None => *self = Self::new(self.sort, term),
        }
    }

    pub fn result(&self) -> Expr {
        let Some(sound) = self.sound else { return self.term.clone() };
        let last = op(Op::If, [Expr::Var(sound), self.term.clone(), self.nothing()]);
        let join = if self.sort == Sort::Net { Op::Union } else { Op::BagSum };
        Expr::Op(join, self.faults.iter().cloned().chain([last]).collect())
    }
}

/// The state of a rule, as edited so far.
pub struct EditedState {
    pub net: Side,
    pub marking: Side,
    /// How many edits loops have unrolled to.
    pub repeated: usize,
}

impl EditedState {
    pub fn new(net: Slot, marking: Slot) -> Self {
        Self {
            net: Side::new(Sort::Net, Expr::Var(net)),
            marking: Side::new(Sort::Bag, Expr::Var(marking)),
            repeated: 0,
        }
    }

    /// The net, the marking or the state.
    pub fn part(&self, sort: Sort) -> Expr {
        match sort {
            Sort::Net => self.net.term.clone(),
            Sort::Bag => self.marking.term.clone(),
            _ => op(Op::State, [self.net.term.clone(), self.marking.term.clone()]),
        }
    }

    pub fn result(&self) -> Expr {
        op(Op::State, [self.net.result(), self.marking.result()])
    }

    pub fn sound(&self) -> Vec<Slot> {
        self.net.sound.into_iter().chain(self.marking.sound).collect()
    }

    pub fn edit_only_if(&mut self, test: Option<Slot>) {
        (self.net.only_if, self.marking.only_if) = (test, test);
    }

    pub fn side(&mut self, sort: Sort) -> &mut Side {
        if sort == Sort::Net { &mut self.net } else { &mut self.marking }
    }
}
