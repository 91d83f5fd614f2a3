//! The vocabulary of the language, shared by all that reads or prints it.

use rewnet_model::Sort::{Arcs, Bag, Bool, Int, Kind, Net, Place, State, Tran};
use rewnet_model::{ArcKind, Op, RealOp, RuleSort, Sort};

/// The words that are names only in quotes. Every other keyword is told by where it stands.
pub const RESERVED: [&str; 15] = [
    "and", "as", "else", "if", "is", "let", "not", "or", "reads", "resets", "then", "to", "unless",
    "when", "with",
];

/// The keywords that need quotes even in a formula on a model that has such a name.
pub const ALWAYS_RESERVED: [&str; 4] = ["and", "not", "or", "with"];

/// The words that start a line at the top level of a model.
pub const DECLARATIONS: [&str; 17] = [
    "param",
    "colour",
    "net",
    "start",
    "rule",
    "def",
    "partial",
    "place",
    "transition",
    "label",
    "option",
    "import",
    "property",
    "strategy",
    "fair",
    "measure",
    "rate",
];

pub const REAL: &str = "real";

pub const SORTS: [(&str, Sort); 14] = [
    ("bool", Bool),
    ("int", Int),
    ("nonzero", Sort::NonZero),
    ("nat", Sort::Nat),
    ("positive", Sort::Positive),
    ("place", Place),
    ("transition", Tran),
    ("kind", Kind),
    ("bag", Bag),
    ("nonempty", Sort::NonEmptyBag),
    ("arcs", Arcs),
    ("net", Net),
    ("entry", Sort::Entry),
    ("state", State),
];

pub const RULE_SORTS: [(&str, RuleSort); 6] = [
    ("state", RuleSort::State),
    ("net", RuleSort::Net),
    ("arcs", RuleSort::Arcs),
    ("bag", RuleSort::Bag),
    ("place", RuleSort::Place),
    ("transition", RuleSort::Tran),
];

/// What may follow `IN -> OUT`.
pub const CLAUSES: [(&str, ArcKind); 3] =
    [("unless", ArcKind::Inhibitor), ("reads", ArcKind::Read), ("resets", ArcKind::Reset)];

/// Short forms of `arc_bag`.
pub const ARC_BAGS: [(&str, ArcKind); 3] =
    [("inputs", ArcKind::Input), ("outputs", ArcKind::Output), ("inhibitors", ArcKind::Inhibitor)];

const OPERATORS: [(&str, Op); 16] = [
    ("+", Op::Add),
    ("-", Op::Sub),
    ("*", Op::Mul),
    ("/", Op::Quo),
    ("%", Op::Rem),
    ("^", Op::Pow),
    ("<", Op::Less),
    ("<=", Op::LessEq),
    (">", Op::Greater),
    (">=", Op::GreaterEq),
    ("==", Op::Equal),
    ("!=", Op::NotEqual),
    ("and", Op::AndThen),
    ("or", Op::OrElse),
    ("+", Op::BagSum),
    ("-", Op::BagDiff),
];

/// The operators on integers, each with the one on reals that is written like it.
const TWINS: [(Op, RealOp); 11] = [
    (Op::Add, RealOp::Add),
    (Op::Sub, RealOp::Sub),
    (Op::Mul, RealOp::Mul),
    (Op::Quo, RealOp::Div),
    (Op::Pow, RealOp::Pow),
    (Op::Min, RealOp::Min),
    (Op::Max, RealOp::Max),
    (Op::Neg, RealOp::Neg),
    (Op::Abs, RealOp::Abs),
    (Op::Less, RealOp::Less),
    (Op::LessEq, RealOp::LessEq),
];

/// The twin of an operator that computes a number.
pub fn on_reals(op: Op) -> Option<RealOp> {
    let twin = TWINS.iter().find(|&&(whole, _)| whole == op).map(|&(_, real)| real);
    twin.filter(|real| real.result() == Sort::Real)
}

pub fn on_integers(op: RealOp) -> Option<Op> {
    TWINS.iter().find(|&&(_, real)| real == op).map(|&(whole, _)| whole)
}

/// An operator that is written as a call.
pub struct Function {
    pub name: &'static str,
    pub op: Op,
    pub arguments: &'static [Sort],
    pub result: Sort,
}

const fn function(
    name: &'static str,
    op: Op,
    arguments: &'static [Sort],
    result: Sort,
) -> Function {
    Function { name, op, arguments, result }
}

/// Each operator that has no syntax of its own. Rows of one name differ in their first argument.
pub const FUNCTIONS: [Function; 38] = [
    function("abs", Op::Abs, &[Int], Int),
    function("succ", Op::Succ, &[Int], Int),
    function("min", Op::Min, &[Int, Int], Int),
    function("max", Op::Max, &[Int, Int], Int),
    function("distance", Op::Distance, &[Int, Int], Int),
    function("gcd", Op::Gcd, &[Int, Int], Int),
    function("lcm", Op::Lcm, &[Int, Int], Int),
    function("divides", Op::Divides, &[Int, Int], Bool),
    function("both", Op::And, &[Bool, Bool], Bool),
    function("either", Op::Or, &[Bool, Bool], Bool),
    function("xor", Op::Xor, &[Bool, Bool], Bool),
    function("implies", Op::Implies, &[Bool, Bool], Bool),
    function("index", Op::Subscript, &[Place], Int),
    function("index", Op::Subscript, &[Tran], Int),
    function("count", Op::Count, &[Bag, Place], Int),
    function("set_count", Op::SetCount, &[Bag, Place, Int], Bag),
    function("within", Op::Within, &[Bag, Bag], Bool),
    function("above", Op::Above, &[Bag, Bag], Bool),
    function("arcs", Op::Lookup, &[Net, Tran], Arcs),
    function("set_arcs", Op::Insert, &[Net, Tran, Arcs], Net),
    function("remove_transition", Op::RemoveTran, &[Net, Tran], Net),
    function("remove_net", Op::RemoveNet, &[Net, Net], Net),
    function("remove_place", Op::RemovePlace, &[Net, Place], Net),
    function("remove_place", Op::RemovePlace, &[Arcs, Place], Arcs),
    function("in", Op::Touches, &[Net, Place], Bool),
    function("in", Op::Touches, &[Arcs, Place], Bool),
    function("arc_bag", Op::ArcBag, &[Net, Tran, Kind], Bag),
    function("weight", Op::Weight, &[Net, Tran, Place, Kind], Int),
    function("set_weight", Op::SetWeight, &[Net, Tran, Place, Kind, Int], Net),
    function("try_set_weight", Op::SetWeightSafe, &[Net, Tran, Place, Kind, Int], Net),
    function("capacity", Op::Capacity, &[Net, Place], Int),
    function("set_capacity", Op::SetCapacity, &[Net, Place, Int], Net),
    function("priority", Op::Priority, &[Net, Tran], Int),
    function("set_priority", Op::SetPriority, &[Net, Tran, Int], Net),
    function("state", Op::State, &[Net, Bag], State),
    function("enabled", Op::Enabled, &[State, Tran], Bool),
    function("dead", Op::Dead, &[State], Bool),
    function("valid", Op::HasSort(State), &[State], Bool),
];

/// What a table gives for a word.
pub fn find<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(key, _)| *key == word).map(|&(_, value)| value)
}

/// The first word that a table has for a value.
pub fn word_for<T: PartialEq>(table: &[(&'static str, T)], value: T) -> Option<&'static str> {
    table.iter().find(|(_, known)| *known == value).map(|&(word, _)| word)
}

pub fn function_name(op: Op) -> Option<&'static str> {
    FUNCTIONS.iter().find(|function| function.op == op).map(|function| function.name)
}

pub fn operator_symbol(op: Op) -> Option<&'static str> {
    word_for(&OPERATORS, op)
}

/// What messages call a value of the sort's kind.
pub fn noun(sort: Sort) -> &'static str {
    match sort {
        Bool => "a condition",
        Int | Sort::NonZero | Sort::Nat | Sort::Positive => "a number",
        Sort::Real => "a real number",
        Place => "a place",
        Tran => "a transition",
        Kind => "a kind of arc",
        Bag | Sort::NonEmptyBag => "a bag of tokens",
        Arcs => "arcs",
        Net | Sort::Entry => "a net",
        State => "a state",
    }
}
