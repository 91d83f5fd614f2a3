//! Reads the declarations of sorts, operators and variables.

use std::rc::Rc;

use rewnet_model::Sort;
use rustc_hash::FxHashMap;

use super::flatten::{Flat, is_library};
use super::lex::{self, Token};
use super::library::{Parts, instance_name};
use super::signature::{
    ANY, Extent, KindInfo, Meaning, Operator, Signature, Type, UserSort, canonical,
};
use super::unit::{Statement, Unit};
use crate::error::{Error, Result};
use crate::words::is_among;

/// The variables that a module declares.
pub type Variables = FxHashMap<Rc<str>, Type>;

/// The signature of the whole model, and the variables of each of its modules.
pub fn declare(flat: &Flat) -> Result<(Signature, Vec<Variables>)> {
    let statements = |keywords| {
        (flat.units.iter().copied())
            .flat_map(|unit| unit.statements.iter().map(move |statement| (unit, statement)))
            .filter(move |(_, statement)| statement.is(keywords))
    };
    let mut signature = Signature::library_sorts();
    let in_library = |name| {
        statements("op ops")
            .any(|(unit, op)| is_library(unit) && op.tokens.first().is_some_and(|t| t.is(name)))
    };
    let priorities = flat.imports("PT-PRIORITIES");
    let edits = priorities || flat.imports("PT-RWLIB") || in_library("setw");
    let parts = Parts { edits, extras: flat.imports("PT-EXTRAS"), priorities };
    for (unit, statement) in statements("sort sorts") {
        for (name, _) in sort_names(unit, &statement.tokens) {
            signature.add_sort(&name);
        }
    }
    // Maude's own modules bring sorts of which we know only the names.
    for name in ["State", "Prop", "Formula", "Qid", "String", "Float", "Rat"] {
        signature.add_sort(name);
    }
    let mut foreign = flat.foreign.clone();
    if statements("op ops")
        .any(|(_, op)| op.tokens.iter().any(|word| word.text.starts_with("poly")))
    {
        foreign.add_universal();
    }
    for name in foreign.plain_sorts() {
        signature.add_sort(name);
    }
    signature.foreign = foreign;
    if !signature.types.contains_key("Zero") {
        signature.add_sort("Zero");
        signature.link(signature.types["Zero"], signature.types["Nat"]);
    }
    if flat.checker.decides {
        signature.add_sort("ModelCheckResult");
        signature.link(signature.types["Prop"], signature.types["Formula"]);
    }
    for (unit, statement) in statements("subsort subsorts") {
        signature.relate(unit, statement)?;
    }
    signature.add_library(parts);
    signature.add_checker(flat.checker);
    // A library's text may name sorts of its own that nothing needs.
    let lenient = |unit, result: Result<()>| if is_library(unit) { Ok(()) } else { result };
    for (unit, statement) in statements("op ops") {
        let position =
            flat.units.iter().take_while(|other| other.name.text != unit.name.text).count();
        match signature.declare(unit, position, statement) {
            Ok(Some(frozen)) => return Err(frozen),
            result => lenient(unit, result.map(drop))?,
        }
    }
    let mut all = Vec::new();
    for &unit in &flat.units {
        let mut variables = Variables::default();
        for statement in unit.statements.iter().filter(|statement| statement.is("var vars")) {
            lenient(unit, signature.add_variables(unit, statement, &mut variables))?;
        }
        all.push(variables);
    }
    Ok((signature, all))
}

/// Each name such as `Nat`, `[Net]` or `Entry{Tran,Imatrix}`, with its first token.
fn sort_names<'t>(unit: &Unit, tokens: &'t [Token]) -> Vec<(String, &'t Token)> {
    let (mut names, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let mut end = at;
        if tokens[at].is("[") {
            end = lex::closing(tokens, at).unwrap_or(at);
        } else if tokens.get(at + 1).is_some_and(|next| next.is("{")) {
            end = lex::closing(tokens, at + 1).unwrap_or(at);
        }
        let name = lex::joined(&tokens[at..=end]).replace('`', "");
        let inner = name.trim_matches(['[', ']']);
        let renamed = instance_name(&unit.name.text, inner).map(|new| name.replace(inner, new));
        names.push((renamed.unwrap_or(name), &tokens[at]));
        at = end + 1;
    }
    names
}

fn malformed(statement: &Statement, expected: &str) -> Error {
    let keyword = &statement.keyword;
    let form = if statement.is("var vars") { "N : Net" } else { "f : Nat Nat -> Place" };
    Error::at(keyword.span, format!("expected {expected} in this `{}`", keyword.text))
        .help(format!("write it as in `{} {form} .`, with all the blanks", keyword.text))
}

impl Signature {
    fn add_sort(&mut self, name: &str) {
        if !self.types.contains_key(name) {
            let found =
                Type { kind: self.kinds.len(), extent: Extent::UserSort(self.user_sorts.len()) };
            self.kinds.push(KindInfo { name: name.to_owned(), widest: None });
            self.user_sorts.push(UserSort {
                name: name.to_owned(),
                is_related: false,
                within: None,
            });
            self.types.insert(name.to_owned(), found);
        }
    }

    fn types_in(&mut self, unit: &Unit, tokens: &[Token]) -> Result<Vec<Type>> {
        sort_names(unit, tokens).iter().map(|name| self.resolve(name)).collect()
    }

    fn resolve(&mut self, (name, token): &(String, &Token)) -> Result<Type> {
        // An instance of one of Maude's containers, which is refused only where it is used.
        if name.ends_with('}') {
            self.add_sort(name);
        }
        self.type_named(name).ok_or_else(|| self.no_sort(name, token.span))
    }

    fn relate(&mut self, unit: &Unit, statement: &Statement) -> Result<()> {
        for pair in lex::split(&statement.tokens, "<").windows(2) {
            let (lowers, uppers) = (sort_names(unit, pair[0]), sort_names(unit, pair[1]));
            for (lower, upper) in
                lowers.iter().flat_map(|lower| uppers.iter().map(move |upper| (lower, upper)))
            {
                // Each link may merge kinds, so both sorts are looked up anew.
                let (lower, upper) = (self.resolve(lower)?, self.resolve(upper)?);
                if !self.link(lower, upper) {
                    let message = "a `subsort` that changes the library's sorts is not supported";
                    return Err(Error::at(statement.keyword.span, message).help(
                        "remove it, and convert with an operator: `1 . P` makes a bag of a place",
                    ));
                }
            }
        }
        Ok(())
    }

    fn link(&mut self, lower: Type, upper: Type) -> bool {
        match (lower.extent, upper.extent) {
            (Extent::Library(lower), Extent::Library(upper)) => return upper.includes(lower),
            (Extent::UserSort(number), Extent::Library(sort)) => {
                self.user_sorts[number].within = Some(sort)
            }
            _ => {}
        }
        for extent in [lower.extent, upper.extent] {
            if let Extent::UserSort(number) = extent {
                self.user_sorts[number].is_related = true;
            }
        }
        // The library's kinds come first, so they are the ones that stay.
        let (kept, gone) = (lower.kind.min(upper.kind), lower.kind.max(upper.kind));
        if kept == gone {
            return true;
        }
        for sort in self.types.values_mut().filter(|sort| sort.kind == gone) {
            sort.kind = kept;
        }
        self.kinds[gone].widest.is_none()
    }

    fn add_variables(
        &mut self,
        unit: &Unit,
        statement: &Statement,
        variables: &mut Variables,
    ) -> Result<()> {
        let tokens = &statement.tokens;
        let colon = lex::find(tokens, ":").ok_or_else(|| malformed(statement, "` : `"))?;
        let [sort] = self.types_in(unit, &tokens[colon + 1..])?[..] else {
            return Err(malformed(statement, "one sort, then ` .`"));
        };
        for name in &tokens[..colon] {
            if variables.insert(name.text.clone(), sort).is_some_and(|old| old != sort) {
                let message = format!("the variable `{}` already has another sort", name.text);
                return Err(Error::at(name.span, message).help("rename one of the two"));
            }
        }
        Ok(())
    }

    /// Gives an error as its value if the declaration changes what rules can reach.
    fn declare(
        &mut self,
        unit: &Unit,
        position: usize,
        statement: &Statement,
    ) -> Result<Option<Error>> {
        let tokens = &statement.tokens[..];
        let arrow = tokens.iter().rposition(|token| token.is("->") || token.is("~>"));
        let arrow = arrow.ok_or_else(|| malformed(statement, "` -> `"))?;
        let colon = tokens[..arrow].iter().rposition(|token| token.is(":")).filter(|&at| at > 0);
        let colon = colon.ok_or_else(|| malformed(statement, "a name, then ` : `"))?;
        let end = (arrow + 2..tokens.len()).find(|&at| tokens[at].is("[")).unwrap_or(tokens.len());
        let arguments = self.types_in(unit, &tokens[colon + 1..arrow])?;
        let [mut result] = self.types_in(unit, &tokens[arrow + 1..end])?[..] else {
            return Err(malformed(statement, "one result sort, then ` .`"));
        };
        if tokens[arrow].is("~>") {
            result.extent = Extent::Whole;
        }
        let attributes = &tokens[end..];
        for name in operator_names(&tokens[..colon], statement.keyword.is("ops")) {
            let words: Vec<_> = name.iter().map(|token| &*token.text).collect();
            let text = canonical(&words.join(" "));
            let text = instance_name(&unit.name.text, &text).unwrap_or(&text);
            let mut operator = Operator::new(text, arguments.clone(), result, Meaning::UserDefined);
            (operator.span, operator.unit) = (Some(lex::span_of(name)), position);
            let Some(id) = self.overloaded(&operator) else {
                set_attributes(&mut operator, attributes);
                self.add(operator);
                continue;
            };
            let known = &mut self.operators[id];
            set_attributes(known, attributes);
            if known.meaning == Meaning::UserDefined {
                widen(known, &operator);
            } else if let Some(frozen) = attributes.iter().find(|token| token.is("frozen")) {
                let message = "`frozen` on an operator of the library is not supported";
                return Ok(Some(Error::at(frozen.span, message).help("remove the attribute")));
            }
        }
        Ok(None)
    }
}

/// The names in `op` or `ops`. In `ops`, tokens with no blank between them make one name.
fn operator_names(tokens: &[Token], is_list: bool) -> Vec<&[Token]> {
    let (mut names, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let close = lex::closing(tokens, at).filter(|&end| tokens[at].is("(") && end > at + 1);
        if let Some(end) = close.filter(|end| is_list || end + 1 == tokens.len()) {
            names.push(&tokens[at + 1..end]);
            at = end + 1;
            continue;
        }
        let apart = |&next: &usize| is_list && tokens[next - 1].span.end < tokens[next].span.start;
        let end = (at + 1..tokens.len()).find(apart).unwrap_or(tokens.len());
        names.push(&tokens[at..end]);
        at = end;
    }
    names
}

/// Gives an operator the widest sorts among its declarations.
fn widen(known: &mut Operator, other: &Operator) {
    let others = other.arguments.iter().chain([&other.result]);
    for (declared, other) in known.arguments.iter_mut().chain([&mut known.result]).zip(others) {
        match (declared.extent, other.extent) {
            (Extent::Library(a), Extent::Library(b)) if !Sort::includes(b, a) => {}
            (_, Extent::Library(_)) => *declared = *other,
            _ => {}
        }
    }
}

fn set_attributes(operator: &mut Operator, tokens: &[Token]) {
    let is_user_defined = operator.meaning == Meaning::UserDefined;
    let inside = tokens.get(1..tokens.len().saturating_sub(1)).unwrap_or_default();
    for at in lex::outermost(inside) {
        let (word, rest) = (&inside[at], &inside[at + 1..]);
        match &*word.text {
            "ctor" | "constructor" => operator.is_constructor = true,
            "iter" | "iterated" => operator.is_iterated = true,
            "prec" | "precedence" => {
                let given = rest.first().and_then(|token| token.text.parse().ok());
                operator.precedence = given.unwrap_or(operator.precedence).min(ANY);
            }
            "gather" => {
                let letters = rest.iter().skip(1).take_while(|token| !token.is(")"));
                operator.gather = letters.flat_map(|token| token.text.chars()).collect();
            }
            text if is_user_defined && is_among(THEORIES, text) => {
                operator.is_associative |= text.starts_with("assoc");
                let message =
                    format!("the attribute `{text}` of `{}` is not supported", operator.name);
                operator.refusal.get_or_insert(
                    Error::at(word.span, message)
                        .help("remove it, and define the operator by equations"),
                );
            }
            _ => {}
        }
    }
    if is_user_defined && operator.is_associative && operator.gather == ['E', 'E'] {
        operator.gather[0] = 'e';
    }
}

/// The attributes that change how an operator matches or reduces.
const THEORIES: &str = "assoc associative comm commutative id: identity: idem idempotent strat \
    strategy poly polymorphic special config configuration object msg message";
