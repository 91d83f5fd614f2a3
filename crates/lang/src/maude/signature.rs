//! The sorts and operators of a flattened module, and the syntax that they give.

use std::cell::OnceCell;

use rewnet_model::{Op, Sort, Value};
use rustc_hash::FxHashMap;

use super::foreign::Foreign;
use super::lex::is_special;
use crate::error::{Error, nearest};
use crate::source::Span;

/// A connected set of sorts.
pub type Kind = usize;
/// An index into [`Signature::operators`].
pub type OperatorId = usize;

/// The precedence that admits every term.
pub const ANY: u32 = 127;

/// A sort, or a whole kind such as `[Net]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub kind: Kind,
    pub extent: Extent,
}

/// Which values of its kind a [`Type`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    /// Those of a library sort.
    Library(Sort),
    /// All, even the ill-formed ones.
    Whole,
    /// Those of the user's sort with this number.
    UserSort(usize),
}

/// What an operator does.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Op(Op),
    Value(Value),
    /// `remove(x, N)`, whose arguments the model takes the other way round.
    Swapped(Op),
    /// `In`, `Out` or `Inh`.
    ArcBag(Value),
    /// `ranked(T, Q, K)`: a transition with its priority.
    Ranked,
    HasDuplicate,
    HasMapping,
    /// `_:: Sort`
    HasType(Type),
    /// `p` or `t`.
    Name,
    /// An operator of LTL.
    Temporal(Connective),
    /// `_|=_`
    Satisfies,
    ModelCheck,
    /// Maude has it, and rewnet does not.
    Unsupported,
    /// The user declared it.
    UserDefined,
}

/// An operator of LTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    True,
    False,
    Not,
    And,
    Or,
    Next,
    Until,
    Release,
    Implies,
    Iff,
    Finally,
    Globally,
    Unless,
    LeadsTo,
    AlwaysImplies,
    AlwaysIff,
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub name: String,
    pub arguments: Vec<Type>,
    pub result: Type,
    pub meaning: Meaning,
    /// Its tokens, with `_` for each argument; empty if it has only the prefix form.
    pub syntax: Vec<String>,
    pub precedence: u32,
    /// `E`, `e` or `&` for each argument.
    pub gather: Vec<char>,
    pub is_associative: bool,
    pub is_constructor: bool,
    /// Whether `f^3(x)` stands for `f(f(f(x)))`.
    pub is_iterated: bool,
    /// Where the user declared it.
    pub span: Option<Span>,
    /// The first module that declares it, among those of the model.
    pub unit: usize,
    /// Why it cannot be used.
    pub refusal: Option<Error>,
}

impl Operator {
    /// An operator with Maude's default precedence and gathering.
    pub fn new(name: &str, arguments: Vec<Type>, result: Type, meaning: Meaning) -> Self {
        let mut syntax = pieces(name);
        let is_hole = |at: usize| syntax.get(at).is_some_and(|piece| piece == "_");
        let last = syntax.len().saturating_sub(1);
        let holes = (0..syntax.len()).filter(|&at| is_hole(at));
        let is_bare = |at| at == 0 || at == last || is_hole(at - 1) || is_hole(at + 1);
        let gather: Vec<_> = holes.map(|at| if is_bare(at) { 'E' } else { '&' }).collect();
        let precedence = match arguments.len() {
            _ if !is_hole(0) && !is_hole(last) => 0,
            1 => 15,
            _ => 41,
        };
        if gather.len() != arguments.len() || syntax == ["_"] {
            syntax.clear();
        }
        Self {
            name: name.to_owned(),
            arguments,
            result,
            meaning,
            syntax,
            precedence,
            gather,
            is_associative: false,
            is_constructor: false,
            is_iterated: false,
            span: None,
            unit: 0,
            refusal: None,
        }
    }

    /// The highest precedence that an argument may have.
    pub fn bound(&self, argument: usize) -> u32 {
        match self.gather.get(argument) {
            Some('E') => self.precedence,
            Some('e') => self.precedence.saturating_sub(1),
            _ => ANY,
        }
    }

    /// Whether it has this name, and takes and gives the same kinds.
    fn overloads(&self, other: &Self) -> bool {
        let kinds = |op: &Self| op.arguments.iter().map(|a| a.kind).collect::<Vec<_>>();
        self.name == other.name
            && self.result.kind == other.result.kind
            && kinds(self) == kinds(other)
    }
}

/// The tokens and underscores of an operator's name.
pub fn pieces(name: &str) -> Vec<String> {
    let mut pieces = vec![String::new()];
    for c in name.chars() {
        match c {
            '`' | ' ' => pieces.push(String::new()),
            _ if c == '_' || is_special(c) => pieces.extend([c.to_string(), String::new()]),
            _ => pieces.last_mut().expect("there is a piece from the start").push(c),
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// One spelling for all the ways to write an operator's name.
pub fn canonical(name: &str) -> String {
    let is_word = |piece: &str| piece != "_" && !piece.starts_with(is_special);
    let (mut text, mut after_word) = (String::new(), false);
    for piece in pieces(name) {
        if std::mem::replace(&mut after_word, is_word(&piece)) && after_word {
            text.push(' ');
        }
        text.push_str(&piece);
    }
    text
}

/// A sort that the user declared.
#[derive(Clone, Debug)]
pub struct UserSort {
    pub name: String,
    /// Whether it is a subsort or a supersort of another.
    pub is_related: bool,
    /// The library sort that it is a subsort of.
    pub within: Option<Sort>,
}

/// What is known of a kind.
pub struct KindInfo {
    pub name: String,
    /// Its widest library sort, if it has one.
    pub widest: Option<Sort>,
}

#[derive(Default)]
pub struct Signature {
    pub types: FxHashMap<String, Type>,
    /// By [`Kind`].
    pub kinds: Vec<KindInfo>,
    pub user_sorts: Vec<UserSort>,
    pub operators: Vec<Operator>,
    /// The imported sorts and operators that we know only by name.
    pub foreign: Foreign,
    /// Operators by their whole name, for the prefix form.
    pub by_name: FxHashMap<String, Vec<OperatorId>>,
    /// Operators by the token that starts their syntax.
    pub by_first: FxHashMap<String, Vec<OperatorId>>,
    /// Operators whose syntax starts with an argument, by its kind.
    pub by_left: FxHashMap<Kind, Vec<OperatorId>>,
    /// The sums that the parser groups to the left. No term is parsed until all operators are here.
    pub chains: OnceCell<Vec<OperatorId>>,
}

impl Signature {
    /// The library's kind for a sort.
    pub fn kind(&self, sort: Sort) -> Kind {
        let kind = self.kinds.iter().position(|kind| kind.widest == Some(sort.widest()));
        kind.expect("the library has every kind")
    }

    /// The sort, or the kind `[Sort]`, with this name.
    pub fn type_named(&self, name: &str) -> Option<Type> {
        let Some(inner) = name.strip_prefix('[').and_then(|name| name.strip_suffix(']')) else {
            return self.types.get(name).copied();
        };
        let found = self.types.get(inner).or_else(|| self.types.get(inner.split(',').next()?))?;
        Some(Type { kind: found.kind, extent: Extent::Whole })
    }

    pub fn no_sort(&self, name: &str, span: Span) -> Error {
        if let Some(refusal) = self.foreign.sort(name, span).or(self.foreign.unlisted(name, span)) {
            return refusal;
        }
        Error::at(span, format!("there is no sort `{name}`"))
            .suggest(nearest(name, self.types.keys().map(String::as_str)))
            .or_help("use Nat, Bool, Place, Tran, BagP, Net or System, or declare it with `sort`")
    }

    /// The name of a sort, or of a kind.
    pub fn name_of(&self, sort: Type) -> String {
        let named =
            self.types.iter().filter(|&(_, &known)| known == sort).map(|(name, _)| name).min();
        named.cloned().unwrap_or_else(|| format!("[{}]", self.kinds[sort.kind].name))
    }

    /// The operator that `operator` is another declaration of.
    pub fn overloaded(&self, operator: &Operator) -> Option<OperatorId> {
        let mut ids = self.by_name.get(&operator.name)?.iter().copied();
        ids.find(|&id| self.operators[id].overloads(operator))
    }

    pub fn add(&mut self, operator: Operator) {
        let id = self.operators.len();
        self.by_name.entry(operator.name.clone()).or_default().push(id);
        match operator.syntax.first().map(String::as_str) {
            Some("_") => self.by_left.entry(operator.arguments[0].kind).or_default().push(id),
            Some(first) => self.by_first.entry(first.to_owned()).or_default().push(id),
            None => {}
        }
        self.operators.push(operator);
    }

    /// Whether some operator is written with this token.
    pub fn knows(&self, word: &str) -> bool {
        self.by_name.contains_key(word)
            || self.operators.iter().any(|op| op.syntax.iter().any(|piece| piece == word))
    }
}
