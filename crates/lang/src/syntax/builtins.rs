//! The names that every term may use, whatever the model.

use rewnet_model::{ArcKind, Op, RealOp, Sort};

use super::words::{self, ARC_BAGS, FUNCTIONS};

/// The built-in names that are no functions.
pub fn constants<'a>() -> impl Iterator<Item = (&'a str, Sort)> {
    let constants = [
        ("true", Sort::Bool),
        ("false", Sort::Bool),
        ("net", Sort::Net),
        ("marking", Sort::Bag),
        ("state", Sort::State),
        ("missing", Sort::Arcs),
        ("nilP", Sort::Bag),
    ];
    constants.into_iter().chain(ArcKind::ALL.map(|kind| (kind.name(), Sort::Kind)))
}

/// A built-in function.
#[derive(Clone, Copy, PartialEq)]
pub struct Builtin {
    pub action: Action,
    pub arguments: &'static [Sort],
    pub result: Sort,
}

/// What a built-in function becomes.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Op(Op),
    /// `inputs` and its like.
    ArcBag(ArcKind),
    Has,
    /// Its second argument is the name of a label, and no term.
    Labelled,
}

impl Builtin {
    /// The fewest arguments of a call: most functions may leave out the current net, marking or
    /// state.
    pub fn least_arity(self) -> usize {
        let may_omit_first = matches!(self.arguments[0], Sort::Net | Sort::Bag | Sort::State)
            && !matches!(self.action, Action::Op(Op::State | Op::Within | Op::Above));
        self.arguments.len() - usize::from(may_omit_first)
    }

    /// What it stands for if one of its arguments is real.
    pub fn on_reals(self) -> Option<RealOp> {
        match self.action {
            Action::Op(operator) => words::on_reals(operator),
            _ => None,
        }
    }

    pub fn takes(self, arity: usize) -> bool {
        (self.least_arity()..=self.arguments.len()).contains(&arity)
    }
}

/// The functions of this name. If there are several, they differ in their first argument.
pub fn functions(name: &str) -> impl Iterator<Item = Builtin> {
    const NET_AND_TRAN: &[Sort] = &[Sort::Net, Sort::Tran];
    let builtin = |action, arguments, result| Builtin { action, arguments, result };
    let special = match name {
        "has" => Some(builtin(Action::Has, NET_AND_TRAN, Sort::Bool)),
        "labelled" => Some(builtin(Action::Labelled, &[Sort::Place, Sort::Place], Sort::Bool)),
        _ => words::find(&ARC_BAGS, name)
            .map(|kind| builtin(Action::ArcBag(kind), NET_AND_TRAN, Sort::Bag)),
    };
    let operators = FUNCTIONS.iter().filter(move |function| function.name == name);
    let operators =
        operators.map(move |row| builtin(Action::Op(row.op), row.arguments, row.result));
    special.into_iter().chain(operators)
}

pub fn is_function(name: &str) -> bool {
    functions(name).next().is_some()
}

pub fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    let operators = FUNCTIONS.iter().map(|function| function.name);
    operators.chain(ARC_BAGS.map(|(name, _)| name)).chain(["has", "labelled"])
}

/// The built-in names that need no arguments, with their kinds.
pub fn bare_names<'a>() -> impl Iterator<Item = (&'a str, Sort)> {
    constants().chain([("dead", Sort::Bool), ("valid", Sort::Bool)])
}
