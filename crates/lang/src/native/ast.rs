//! The tree of a file. Terms and patterns share one form; lowering tells them apart.

use rewnet_model::{Op, RuleSort, Sort};
use rustc_hash::FxHashMap;

use super::loops::{Binder, Join};
use crate::pnml::Drawing;
use crate::source::Span;

/// A name, without its quotes.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    /// A quoted name is never a built-in one.
    pub quoted: bool,
    pub span: Span,
}

/// A term or a pattern.
#[derive(Debug)]
pub struct Node {
    pub form: Form,
    pub args: Vec<Node>,
    pub span: Span,
    /// How deeply the term that it is lowered to may nest, up to a small factor.
    pub height: usize,
}

/// What a [`Node`] is, and what its arguments are.
#[derive(Debug)]
pub enum Form {
    Int(i64),
    /// Its indices.
    Name(Word),
    Variable(String),
    /// The variable of a loop, by its number among those around it, from the outermost.
    Counter(usize),
    /// `@name`
    Label(Word),
    /// `_`
    Any,
    Call(Word),
    /// `...`, with one argument or none.
    Rest,
    /// `x as SORT`
    As(Sort),
    /// `x is y`, where a place does not stand for its count.
    Same,
    /// An operator with syntax of its own. `and` and `or` have any number of arguments.
    Op(Op),
    /// Terms that are added, or subtracted if they are a `Minus`.
    Sum,
    Minus,
    /// A count and a place.
    Tokens,
    /// Two sides, or all five bags if there is a clause. With two it may be an implication.
    Arrow,
    /// A transition, its arcs and perhaps its priority.
    Entry,
    /// A place and a count.
    Capacity,
    /// `Entry`, `Capacity`, `Rest` and `For` nodes.
    Net,
    /// The lines of a loop.
    For(Box<Binder<Node>>),
    /// `sum`, `all` or `any` of one term.
    Join(Join, Box<Binder<Node>>),
}

/// A whole file.
#[derive(Debug)]
pub struct Module {
    pub items: Vec<Item>,
    pub end: Span,
    /// Whether some condition is a [`Guard::For`].
    pub has_choices: bool,
    /// Whether the text may give a transition a priority.
    pub has_priorities: bool,
    /// How often each name is written, and where first.
    pub mentions: FxHashMap<String, (usize, Span)>,
    /// The `0` of each `unless 0 p`.
    pub zero_inhibitors: Vec<Span>,
}

#[derive(Debug)]
pub enum Item {
    Param(Word, Node),
    Net(Word, Node),
    Import(Box<Import>),
    /// Names of places or of transitions, each with its number of indices.
    Declare(Sort, Vec<(Word, usize)>),
    /// A label and some of its members: `Name` nodes, perhaps within `As` or `For`.
    Label(Word, Vec<Node>),
    Option(Word),
    Start(Start),
    Def(Def),
    Rule(Rule),
    /// A name, and the text after its `:`.
    Property(Word, Span),
}

#[derive(Debug)]
pub struct Start {
    pub span: Span,
    pub net: Node,
    pub marking: Node,
    /// Whether there is a `with`.
    pub has_marking: bool,
}

#[derive(Debug)]
pub struct Import {
    pub name: Word,
    /// The name that the drawn marking gets.
    pub marking: Word,
    pub path: Word,
    /// Which net of the file.
    pub choice: Option<Word>,
    /// Whether it says `with priorities`.
    pub priorities: bool,
    /// Empty until the file is read.
    pub drawing: Drawing,
}

#[derive(Debug)]
pub struct Def {
    pub name: Word,
    pub partial: bool,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    pub patterns: Vec<Node>,
    pub guards: Vec<Guard>,
    pub result: Node,
}

#[derive(Debug)]
pub struct Rule {
    pub name: Word,
    /// The sort after `on`.
    pub sort: Option<RuleSort>,
    /// Each with the span of its first word.
    pub statements: Vec<(Span, Statement)>,
}

#[derive(Debug)]
pub enum Statement {
    Match(Node),
    MatchMarking(Node),
    Guard(Guard),
    Edit(Edit),
}

/// A condition that may stand in any rule, or in a case of a definition.
#[derive(Debug)]
pub enum Guard {
    When(Node),
    Let(Node, Node),
    /// A net, and a pattern for one of its entries.
    MatchIn(Node, Node),
    /// Variables with their bounds, and a filter.
    For(Vec<(Node, [Node; 2])>, Option<Node>),
}

#[derive(Debug)]
pub enum Edit {
    Become(Node),
    Remove(Vec<Node>),
    Add(Node),
    /// A net operator, and its arguments after the net.
    Net(Op, Vec<Node>),
    SetMarking(Node),
    SetCount(Node, Node),
    Put(Node),
    Take(Node),
    TakeUpTo(Node),
    Clear(Vec<Node>),
    Move(Node, Node),
    MoveAll(Vec<Node>, Node),
    Ensure(Node),
    For(Box<Binder<Node>>, Vec<Edit>),
}
