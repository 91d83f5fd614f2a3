//! Why a term has no reading, and what its author may have meant.

use rewnet_model::Sort;

use super::{Grammar, is_number};
use crate::error::{Error, nearest};
use crate::maude::keywords::{COMMENTS, is_comment};
use crate::maude::lex::{self, Token};
use crate::maude::signature::{Kind, KindInfo, Meaning, Operator};
use crate::maude::slips;
use crate::words::is_among;

/// The most overloads that a message lists.
const MAX_LISTED: usize = 6;

const BAG: &str = "a bag is `nilP`, or places with their counts, as in `2 . p(0) + 1 . p(1)`";
const ARCS: &str = "a transition has bags of inputs, outputs and inhibitors, as in \
    `t(0) |-> [1 . p(0), 2 . p(1), nilP]`";
const SYSTEM: &str = "a system is a net and then its marking, as in `net m0` or `N S`";

/// Words that are often unknown, and what to do about each.
const UNKNOWN_WORDS: [(&str, &str); 16] = [
    ("net m0", "declare `op net : -> Net .` and `op m0 : -> BagP .`, or import their module"),
    ("w setw setwS", "import PT-RWLIB"),
    ("arcBag capacity setCapacity", "import PT-EXTRAS"),
    ("ranked priority setPriority", "import PT-PRIORITIES"),
    ("modelCheck |= <>", "import MODEL-CHECKER"),
    ("!= /= ≠", "write `=/=`"),
    ("&&", "write `and`"),
    ("||", "write `or`"),
    ("!", "write `not`"),
    ("=", "write `==` inside a term"),
    ("/ div", "write `quo`"),
    ("% mod", "write `rem`"),
    ("≤ =<", "write `<=`"),
    ("≥", "write `>=`"),
    ("-> ↦", "write `|->` between a transition and its arcs"),
    ("where when st", "a condition starts with `such that` in a `search`, and with `if` elsewhere"),
];

impl Grammar<'_> {
    /// No reading takes the token at `stuck`. `last` has the kind and start of each that ends there.
    pub fn no_parse(self, tokens: &[Token], stuck: usize, last: &[(Kind, usize)]) -> Error {
        if let Some(slip) = slips::in_brackets(tokens) {
            return slip;
        }
        if let Some(refusal) = self.foreign_attribute(tokens) {
            return refusal;
        }
        let error = match tokens.get(stuck) {
            Some(token) if !self.knows(&token.text) && token.nesting() == 0 => {
                return self.unknown(token);
            }
            Some(token) => {
                Error::at(token.span, format!("no term can go on with `{}` here", token.text))
            }
            None => Error::at(
                lex::span_of(tokens),
                "this term is unfinished, or its sorts do not fit its operators",
            ),
        };
        if let Some(refusal) = self.foreign_term(tokens) {
            return refusal;
        }
        if let Some(end) = missing_comma(tokens) {
            return Error::at(end.span, "no `,` follows this transition")
                .help("put one between the transitions of a net");
        }
        if let Some(last) = tokens
            .last()
            .filter(|last| stuck == tokens.len() && is_among(", + - . |->", &last.text))
        {
            return Error::at(last.span, format!("a term is missing after `{}`", last.text))
                .help("add the term, or remove the sign");
        }
        let signs_before = |sort| {
            let starts = last.iter().filter(move |&&(kind, _)| kind == self.signature.kind(sort));
            starts.map(|&(_, start)| tokens[..start].last().map_or("", |sign| &*sign.text))
        };
        let after_place = signs_before(Sort::Place).any(|sign| sign != ".");
        let rest = &tokens[stuck.saturating_sub(1)..];
        let lacks_dot = matches!(rest, [count, p, ..] if is_number(&count.text) && p.is("p"));
        let lacks_count = after_place || lacks_dot;
        let around = enclosing(&tokens[..stuck]).filter(|&at| at > 0);
        let help = match around.map(|at| (&*tokens[at - 1].text, &*tokens[at].text)) {
            Some(("|->", "[")) if !lacks_count => Some(format!("{ARCS}; `nilP` is the empty bag")),
            Some((name, "(")) => self.usage(name),
            _ => None,
        };
        let help = help
            .or_else(|| lacks_count.then(|| BAG.to_owned()))
            .or_else(|| signs_before(Sort::Bag).any(|sign| sign == ",").then(|| SYSTEM.to_owned()))
            .or_else(|| self.joined_constants(tokens));
        error.help(help.unwrap_or("check the sorts of its parts, and add parentheses".to_owned()))
    }

    /// The tokens are a term of the kind `found`, where one of another is `wanted`.
    pub fn wrong_kind(self, tokens: &[Token], wanted: Kind, found: Kind) -> Error {
        if let Some(refusal) = self.foreign_term(tokens) {
            return refusal;
        }
        let KindInfo { name, widest: sort } = &self.signature.kinds[wanted];
        let found = &self.signature.kinds[found].name;
        let error =
            Error::at(lex::span_of(tokens), format!("expected a term of sort {name}, not {found}"));
        error.help(match sort {
            Some(Sort::State) => SYSTEM,
            Some(Sort::Bag) => BAG,
            Some(Sort::Net | Sort::Arcs) => ARCS,
            Some(Sort::Bool) => "write a test, such as `S[p(0)] > 0`",
            _ => "check the sorts in the declarations of its operators and variables",
        })
    }

    fn knows(self, word: &str) -> bool {
        self.signature.knows(word) || self.variables.contains_key(word) || is_number(word)
    }

    fn unknown(self, token: &Token) -> Error {
        let word = &*token.text;
        if word.starts_with(['"', '\'']) {
            let what = if word.starts_with('"') { "a string" } else { "a quoted identifier" };
            return Error::at(token.span, format!("{what} is not supported"))
                .help("declare a constant in its place, as in `op store : -> Place .`");
        }
        if let Some((name, sort)) = word.rsplit_once(':')
            && !name.is_empty()
            && sort.starts_with(char::is_alphabetic)
        {
            return self.signature.no_sort(sort, token.span);
        }
        let foreign = self.foreign_word(token);
        if let Some(refusal) = foreign.or(self.signature.foreign.unlisted(word, token.span)) {
            return refusal;
        }
        let error = Error::at(token.span, format!("there is no operator or variable `{word}`"));
        if let Some((_, help)) = UNKNOWN_WORDS.iter().find(|(words, _)| is_among(words, word)) {
            return error.help(*help);
        }
        if let Some(meant) = self.respelt(word) {
            return error.help(format!("write `{meant}`"));
        }
        if is_comment(token) {
            return error.help(COMMENTS);
        }
        let names = self.variables.keys().map(|name| &**name);
        let near = nearest(word, names.chain(self.signature.by_name.keys().map(String::as_str)));
        if is_among("red reduce search", word) {
            return error.help("end each command with ` .` and a new line");
        }
        error.suggest(near).help(format!(
            "declare it with `op` or `var` in this module, or give a variable its sort: `{word}:Sort`"
        ))
    }

    /// `p(0)` for `p0`, or a word with the blanks that make known words of it.
    fn respelt(self, word: &str) -> Option<String> {
        if let Some((stem @ ("p" | "t"), index)) = word.split_at_checked(1)
            && is_number(index)
        {
            return Some(format!("{stem}({index})"));
        }
        let characters: Vec<_> = word.chars().collect();
        let runs = characters.chunk_by(|a, b| a.is_alphanumeric() == b.is_alphanumeric());
        let parts: Vec<String> = runs.map(String::from_iter).collect();
        parts.iter().all(|part| self.knows(part)).then(|| parts.join(" "))
    }

    /// The sorts that an operator takes in its prefix form.
    fn usage(self, name: &str) -> Option<String> {
        let signature = self.signature;
        let form = |operator: &Operator| {
            let sorts: Vec<_> =
                operator.arguments.iter().map(|&sort| signature.name_of(sort)).collect();
            format!("`{name}({})`", sorts.join(", "))
        };
        let overloads = signature.by_name.get(name)?.iter().map(|&id| &signature.operators[id]);
        let forms: Vec<_> =
            overloads.filter(|op| !op.arguments.is_empty()).take(MAX_LISTED).map(form).collect();
        (!forms.is_empty()).then(|| format!("its arguments must fit {}", forms.join(" or ")))
    }

    fn joined_constants(self, tokens: &[Token]) -> Option<String> {
        let is_joined = |op: &&Operator| {
            op.meaning == Meaning::UserDefined && op.arguments.is_empty() && op.syntax.len() > 1
        };
        let mut joined = self.signature.operators.iter().filter(is_joined);
        let name = &joined.find(|op| tokens.iter().any(|token| op.syntax[0] == *token.text))?.name;
        Some(format!(
            "`{name}` is declared as one constant; for several, write `ops A B`, with no commas"
        ))
    }
}

/// The position of the innermost bracket that is open after the tokens.
fn enclosing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().rposition(|token| {
        depth += token.nesting();
        depth > 0
    })
}

/// The `]` of a transition that the next one follows with no comma.
fn missing_comma(tokens: &[Token]) -> Option<&Token> {
    lex::split(tokens, ",").into_iter().find_map(|entry| match lex::split(entry, "|->")[..] {
        [_, between, _, ..] => lex::find(between, "]").map(|at| &between[at]),
        _ => None,
    })
}
