//! The vocabulary of the language, shared by all that reads or prints it.

use rewnet_model::Sort::{Arcs, Bag, Bool, Int, Kind, Net, Place, State, Tran};
use rewnet_model::{ArcKind, Op, RuleSort, Sort};

/// The words that are names only in quotes. Every other keyword is told by where it stands.
pub const RESERVED: [&str; 15] = [
    "and", "as", "else", "if", "is", "let", "not", "or", "reads", "resets", "then", "to", "unless",
    "when", "with",
];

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

/// In the order of [`ArcKind::ALL`].
pub const KINDS: [&str; 5] = ["input", "output", "inhibitor", "read", "reset"];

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

/// A built-in function: its name, operator, arguments and result.
pub type Builtin = (&'static str, Op, &'static [Sort], Sort);

/// Each operator that has no syntax of its own. Rows of one name differ in their first argument.
pub const FUNCTIONS: [Builtin; 37] = [
    ("abs", Op::Abs, &[Int], Int),
    ("succ", Op::Succ, &[Int], Int),
    ("min", Op::Min, &[Int, Int], Int),
    ("max", Op::Max, &[Int, Int], Int),
    ("distance", Op::Distance, &[Int, Int], Int),
    ("gcd", Op::Gcd, &[Int, Int], Int),
    ("lcm", Op::Lcm, &[Int, Int], Int),
    ("divides", Op::Divides, &[Int, Int], Bool),
    ("both", Op::And, &[Bool, Bool], Bool),
    ("either", Op::Or, &[Bool, Bool], Bool),
    ("xor", Op::Xor, &[Bool, Bool], Bool),
    ("implies", Op::Implies, &[Bool, Bool], Bool),
    ("index", Op::Subscript, &[Place], Int),
    ("index", Op::Subscript, &[Tran], Int),
    ("count", Op::Count, &[Bag, Place], Int),
    ("set_count", Op::SetCount, &[Bag, Place, Int], Bag),
    ("within", Op::Within, &[Bag, Bag], Bool),
    ("above", Op::Above, &[Bag, Bag], Bool),
    ("arcs", Op::Lookup, &[Net, Tran], Arcs),
    ("set_arcs", Op::Insert, &[Net, Tran, Arcs], Net),
    ("remove_transition", Op::RemoveTran, &[Net, Tran], Net),
    ("remove_place", Op::RemovePlace, &[Net, Place], Net),
    ("remove_place", Op::RemovePlace, &[Arcs, Place], Arcs),
    ("in", Op::Touches, &[Net, Place], Bool),
    ("in", Op::Touches, &[Arcs, Place], Bool),
    ("arc_bag", Op::ArcBag, &[Net, Tran, Kind], Bag),
    ("weight", Op::Weight, &[Net, Tran, Place, Kind], Int),
    ("set_weight", Op::SetWeight, &[Net, Tran, Place, Kind, Int], Net),
    ("try_set_weight", Op::SetWeightSafe, &[Net, Tran, Place, Kind, Int], Net),
    ("capacity", Op::Capacity, &[Net, Place], Int),
    ("set_capacity", Op::SetCapacity, &[Net, Place, Int], Net),
    ("priority", Op::Priority, &[Net, Tran], Int),
    ("set_priority", Op::SetPriority, &[Net, Tran, Int], Net),
    ("state", Op::State, &[Net, Bag], State),
    ("enabled", Op::Enabled, &[State, Tran], Bool),
    ("dead", Op::Dead, &[State], Bool),
    ("valid", Op::HasSort(State), &[State], Bool),
];

/// What a table gives for a word.
pub fn find<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|row| row.0 == word).map(|row| row.1)
}

pub fn kind_name(kind: ArcKind) -> &'static str {
    KINDS[kind as usize]
}

pub fn function_name(op: Op) -> Option<&'static str> {
    FUNCTIONS.iter().find(|row| row.1 == op).map(|row| row.0)
}

pub fn operator_symbol(op: Op) -> Option<&'static str> {
    OPERATORS.iter().find(|row| row.1 == op).map(|row| row.0)
}

/// What messages call a value of the sort's kind.
pub fn noun(sort: Sort) -> &'static str {
    match sort {
        Bool => "a condition",
        Int | Sort::NonZero | Sort::Nat | Sort::Positive => "a number",
        Place => "a place",
        Tran => "a transition",
        Kind => "a kind of arc",
        Bag | Sort::NonEmptyBag => "a bag of tokens",
        Arcs => "arcs",
        Net | Sort::Entry => "a net",
        State => "a state",
    }
}
