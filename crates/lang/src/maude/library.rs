//! The signature of the paper's library, and of the part of Maude's prelude that it uses.

use rewnet_model::{ArcKind, Bag, Net, Op, Sort, Value};

use super::signature::{Extent, KindInfo, Meaning, Operator, Signature, Type};

const SORTS: [(&str, Sort); 14] = [
    ("Bool", Sort::Bool),
    ("Int", Sort::Int),
    ("NzInt", Sort::NonZero),
    ("Nat", Sort::Nat),
    ("NzNat", Sort::Positive),
    ("Place", Sort::Place),
    ("Tran", Sort::Tran),
    ("Atype", Sort::Kind),
    ("BagP", Sort::Bag),
    ("NeBagP", Sort::NonEmptyBag),
    ("Imatrix", Sort::Arcs),
    ("Net", Sort::Net),
    ("Entry{Tran,Imatrix}", Sort::Entry),
    ("System", Sort::State),
];

/// The constants of sort `Atype`, in the order of [`ArcKind::ALL`].
pub const ARC_TYPES: [&str; 5] = ["i", "o", "h", "rd", "rs"];

/// Name, argument and result sorts, precedence, gathering (`A` if associative), and meaning.
const MIXFIX: [(&str, &str, u32, &str, Op); 32] = [
    ("s_", "Int Int", 15, "E", Op::Succ),
    ("-_", "Int Int", 15, "E", Op::Neg),
    ("_^_", "Int Int Int", 29, "Ee", Op::Pow),
    ("_*_", "Int Int Int", 31, "A", Op::Mul),
    ("_quo_", "Int Int Int", 31, "Ee", Op::Quo),
    ("_rem_", "Int Int Int", 31, "Ee", Op::Rem),
    ("_+_", "Int Int Int", 33, "A", Op::Add),
    ("_-_", "Int Int Int", 33, "Ee", Op::Sub),
    ("_<_", "Int Int Bool", 37, "EE", Op::Less),
    ("_<=_", "Int Int Bool", 37, "EE", Op::LessEq),
    ("_>_", "Int Int Bool", 37, "EE", Op::Greater),
    ("_>=_", "Int Int Bool", 37, "EE", Op::GreaterEq),
    ("_divides_", "Int Int Bool", 51, "EE", Op::Divides),
    ("not_", "Bool Bool", 53, "E", Op::Not),
    ("_and_", "Bool Bool Bool", 55, "A", Op::And),
    ("_and-then_", "Bool Bool Bool", 55, "eE", Op::AndThen),
    ("_xor_", "Bool Bool Bool", 57, "A", Op::Xor),
    ("_or_", "Bool Bool Bool", 59, "A", Op::Or),
    ("_or-else_", "Bool Bool Bool", 59, "eE", Op::OrElse),
    ("_implies_", "Bool Bool Bool", 61, "eE", Op::Implies),
    ("_[_]", "BagP Place Nat", 23, "E&", Op::Count),
    ("_._", "Nat Place BagP", 35, "EE", Op::Tokens),
    ("_+_", "BagP BagP BagP", 39, "A", Op::BagSum),
    ("_-_", "BagP BagP BagP", 41, "Ee", Op::BagDiff),
    ("_<=_", "BagP BagP Bool", 43, "EE", Op::Within),
    ("_>'_", "BagP BagP Bool", 43, "EE", Op::Above),
    ("[_,_,_]", "BagP BagP BagP Imatrix", 0, "&&&", Op::Arcs),
    ("_|->_", "Tran Imatrix Net", 41, "EE", Op::Entry),
    ("_,_", "Net Net Net", 121, "A", Op::Union),
    ("_[_]", "Net Tran Imatrix", 23, "E&", Op::Lookup),
    ("__", "Net BagP System", 41, "EE", Op::State),
    ("[_,_,_,_,_]", "BagP BagP BagP BagP BagP Imatrix", 0, "&&&&&", Op::Arcs),
];

/// The parts of the library that a model has only if it imports them.
#[derive(Clone, Copy)]
pub struct Parts {
    /// `PT-RWLIB`
    pub edits: bool,
    /// `PT-EXTRAS`
    pub extras: bool,
    /// `PT-PRIORITIES`
    pub priorities: bool,
}

impl Signature {
    /// The library's sorts, with no operator yet.
    pub fn library_sorts() -> Self {
        let mut signature = Self::default();
        for (name, sort) in SORTS {
            if sort == sort.widest() {
                signature.kinds.push(KindInfo { name: name.to_owned(), widest: Some(sort) });
            }
            let found = Type { kind: signature.kind(sort), extent: Extent::Library(sort) };
            signature.types.insert(name.to_owned(), found);
        }
        signature
    }

    /// Adds the library's operators. Some exist for every sort, so all sorts must be there.
    pub fn add_library(&mut self, parts: Parts) {
        for (name, sorts, precedence, gather, op) in MIXFIX {
            let has_five_bags = op == Op::Arcs && gather.len() == 5;
            if parts.extras || !has_five_bags {
                let mut operator = self.operator(name, sorts, Meaning::Op(op));
                operator.precedence = precedence;
                operator.is_iterated = op == Op::Succ;
                operator.is_associative = gather == "A";
                operator.gather = gather.replace('A', "eE").chars().collect();
                self.add(operator);
            }
        }
        for (name, op) in [("min", Op::Min), ("max", Op::Max), ("gcd", Op::Gcd), ("lcm", Op::Lcm)] {
            let operator = self.operator(name, "Int Int Int", Meaning::Op(op));
            self.add(Operator { is_associative: true, ..operator });
        }
        for (name, precedence) in [("&", 53), ("xor", 55), ("|", 57), (">>", 35), ("<<", 35)] {
            let operator = self.operator(&format!("_{name}_"), "Int Int Int", Meaning::Unsupported);
            self.add(Operator { precedence, ..operator });
        }
        for (name, sorts, meaning) in prefix(parts) {
            self.add(self.operator(name, sorts, meaning));
        }
        self.add_polymorphs();
    }

    pub fn operator(&self, name: &str, sorts: &str, meaning: Meaning) -> Operator {
        let mut types: Vec<_> = sorts.split(' ').map(|sort| self.types[sort]).collect();
        let result = types.pop().expect("an operator has a result");
        Operator::new(name, types, result, meaning)
    }

    fn add_polymorphs(&mut self) {
        let truth = self.types["Bool"];
        for kind in 0..self.kinds.len() {
            let any = Type { kind, extent: Extent::Whole };
            for (name, op) in [("_==_", Op::Equal), ("_=/=_", Op::NotEqual)] {
                let operator = Operator::new(name, vec![any; 2], truth, Meaning::Op(op));
                self.add(Operator { precedence: 51, ..operator });
            }
            let choice = Meaning::Op(Op::If);
            self.add(Operator::new("if_then_else_fi", vec![truth, any, any], any, choice));
        }
        for (name, tested) in self.types.clone() {
            let name = format!("_:: {name}");
            let operator = Operator::new(&name, vec![tested], truth, Meaning::HasType(tested));
            self.add(Operator { precedence: 51, ..operator });
        }
    }
}

fn prefix(parts: Parts) -> Vec<(&'static str, &'static str, Meaning)> {
    use Meaning as M;
    let kind = Value::Kind;
    let arc_type = |own: ArcKind| (ARC_TYPES[own as usize], "Atype", M::Value(kind(own)));
    let mut all = vec![
        ("true", "Bool", M::Value(Value::Bool(true))),
        ("false", "Bool", M::Value(Value::Bool(false))),
        ("nilP", "BagP", M::Value(Value::Bag(Bag::default()))),
        ("emptyN", "Net", M::Value(Value::Net(Net::empty()))),
        ("undefined", "Imatrix", M::Value(Value::missing())),
        ("sd", "Int Int Int", M::Op(Op::Distance)),
        ("abs", "Int Int", M::Op(Op::Abs)),
        ("modExp", "Int Int Int Int", M::Unsupported),
        ("p", "Nat Place", M::Name),
        ("t", "Nat Tran", M::Name),
        ("subscript", "Place Nat", M::Op(Op::Subscript)),
        ("subscript", "Tran Nat", M::Op(Op::Subscript)),
        ("set", "BagP Place Nat BagP", M::Op(Op::SetCount)),
        ("insert", "Tran Imatrix Net Net", M::Op(Op::Insert)),
        ("remove", "Tran Net Net", M::Swapped(Op::RemoveTran)),
        ("remove", "Imatrix Place Imatrix", M::Op(Op::RemovePlace)),
        ("in", "Imatrix Place Bool", M::Op(Op::Touches)),
        ("in", "Net Place Bool", M::Op(Op::Touches)),
        ("hasduplicate", "Net Bool", M::HasDuplicate),
        ("$hasMapping", "Net Tran Bool", M::HasMapping),
        ("In", "Net Tran BagP", M::ArcBag(kind(ArcKind::Input))),
        ("Out", "Net Tran BagP", M::ArcBag(kind(ArcKind::Output))),
        ("Inh", "Net Tran BagP", M::ArcBag(kind(ArcKind::Inhibitor))),
        ("enabled", "System Tran Bool", M::Op(Op::Enabled)),
        ("dead", "System Bool", M::Op(Op::Dead)),
    ];
    if parts.edits || parts.extras {
        all.extend([
            arc_type(ArcKind::Input),
            arc_type(ArcKind::Output),
            arc_type(ArcKind::Inhibitor),
            ("w", "Net Tran Place Atype Nat", M::Op(Op::Weight)),
            ("setw", "Net Tran Place Atype Nat Net", M::Op(Op::SetWeight)),
            ("setwS", "Net Tran Place Atype Nat Net", M::Op(Op::SetWeightSafe)),
            ("remove", "Place Net Net", M::Swapped(Op::RemovePlace)),
        ]);
    }
    if parts.extras {
        all.extend([
            arc_type(ArcKind::Read),
            arc_type(ArcKind::Reset),
            ("arcBag", "Net Tran Atype BagP", M::Op(Op::ArcBag)),
            ("capacity", "Net Place Nat", M::Op(Op::Capacity)),
            ("removeNet", "Net Net Net", M::Op(Op::RemoveNet)),
            ("setCapacity", "Net Place Nat Net", M::Op(Op::SetCapacity)),
        ]);
    }
    if parts.priorities {
        all.extend([
            ("ranked", "Tran Imatrix Nat Net", M::Ranked),
            ("priority", "Net Tran Nat", M::Op(Op::Priority)),
            ("setPriority", "Net Tran Nat Net", M::Op(Op::SetPriority)),
        ]);
    }
    all
}

/// The library's name for a sort. It has none for real numbers.
pub fn sort_name(sort: Sort) -> Option<&'static str> {
    SORTS.iter().find(|&&(_, own)| own == sort).map(|&(name, _)| name)
}

/// The word between the two arguments of an operator, if it is written so.
pub fn infix_name(op: Op) -> Option<&'static str> {
    let (name, ..) = MIXFIX.iter().find(|&&(.., own)| own == op)?;
    name.strip_prefix('_')?.strip_suffix('_').filter(|word| !word.is_empty())
}

/// What a name in a generic module of the library becomes in the module's one instance.
pub fn instance_name(module: &str, name: &str) -> Option<&'static str> {
    let renaming: &[_] = match module {
        "BAG" => &[("Bag{X}", "BagP"), ("NeBag{X}", "NeBagP"), ("X$Elt", "Place"), ("nil", "nilP")],
        "MAP+" => &[
            ("Map{X,Y}", "Net"),
            ("Entry{X,Y}", "Entry{Tran,Imatrix}"),
            ("X$Elt", "Tran"),
            ("Y$Elt", "Imatrix"),
            ("empty", "emptyN"),
        ],
        _ => &[],
    };
    renaming.iter().find(|&&(old, _)| old == name).map(|&(_, new)| new)
}
