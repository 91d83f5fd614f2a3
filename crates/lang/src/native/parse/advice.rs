//! What to tell a person whose line cannot be read: the habit of another language that it shows, or
//! else how such a line is written.

use super::Parser;
use crate::error::{Error, nearest};
use crate::native::lex::Kind;
use crate::native::spelling::{hash_for_count, stray};

/// Where a line stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Within {
    File,
    Net,
    Rule,
    Def,
    Label,
}

const LOOP: &str = "write it as in `for i in 1..N { ... }`";
const PARAM: &str = "write it as in `param N = 3`";
const PROPERTY: &str = "write it as in `property safe: invariant a <= 1`";
const START: &str = "write it as in `start plant with 2 store + ok`";
const RULE: &str = "write it as in `rule stop { when broken > 0; remove work }`";
const CONDITION: &str = "write it as in `when a > 0 and not enabled(t)`, on a line above the edits";
const TOKENS: &str = "tokens change as in `put 2 a`, `take a`, `move a to b` or `set count(a) = 0`";

/// How a line that starts with this word is written.
pub fn usage(within: Within, first: &str) -> &'static str {
    match (within, first) {
        (Within::File, "param") => PARAM,
        (Within::File, "net") => "write it as in `net plant { work: raw -> done }`",
        (Within::File, "start") => START,
        (Within::File, "rule") => RULE,
        (Within::File, "property") => PROPERTY,
        (Within::File, "import") => "write it as in `import plant from \"plant.pnml\"`",
        (Within::File, "option") => "write it as in `option keep_null`",
        (Within::File, "transition") => "write it as in `transition t, u[_]`; arcs stand in a net",
        (Within::File, "place") => {
            "write it as in `place a, b[_]`; tokens go in `start NET with 2 a`"
        }
        (Within::File, "label") | (Within::Label, _) => {
            "write it as in `label machine: work[_], spare`"
        }
        (Within::File, _) => "write it as in `def twice(?n as int): int = 2 * ?n`",
        (Within::Def, _) => "write each case as in `case ?n + 1 when ?n < 9 => 2 * ?n`",
        (_, "for") => LOOP,
        (_, "capacity") => "write it as in `capacity store = 3`",
        (Within::Net, "...") => "write it as in `...plant`, to take in all of that net",
        (Within::Net, _) => {
            "a transition is written as in `work: 2 raw + tool -> done unless broken`"
        }
        (Within::Rule, "match") => "write it as in `match ?t: raw -> ?p` or `match marking 2 raw`",
        (Within::Rule, "let") => "write it as in `let ?n = count(raw) + 1`",
        (Within::Rule, "when") => CONDITION,
        (Within::Rule, "ensure") => "write it as in `ensure not dead`",
        (Within::Rule, "become") => "write it as in `become plant`",
        (Within::Rule, "remove") => "write it as in `remove work, fail`",
        (Within::Rule, "add") => "write it as in `add fix: broken -> ok`",
        (Within::Rule, "put") => "write it as in `put 2 store + ok`",
        (Within::Rule, "take") => "write it as in `take 2 store + ok` or `take up to 2 store`",
        (Within::Rule, "clear") => "write it as in `clear raw, done`",
        (Within::Rule, "move") => "write it as in `move 2 raw to store` or `move all raw to store`",
        (Within::Rule, _) => "write it as in `set work: raw -> done` or `set count(raw) = 0`",
    }
}

impl Parser<'_> {
    pub fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let found = match token.kind {
            Kind::Stray => return self.stray(),
            Kind::End => "the end of the file".to_owned(),
            _ if token.text == "\n" => "the end of the line".to_owned(),
            _ => format!("`{}`", token.text),
        };
        let error = Error::at(token.span, format!("expected {what}, found {found}"));
        let after_previous = &self.sources.text(token.span.file)[self.previous().span.end..];
        let hash = hash_for_count(after_previous).filter(|_| what == "a term");
        hash.or(self.habit().map(str::to_owned)).into_iter().fold(error, Error::help)
    }

    fn stray(&self) -> Error {
        let token = self.peek();
        let error = stray(token.text, token.span);
        let next = self.sources.text(token.span.file)[token.span.end..].chars().next();
        let is_attached = self.at > 0 && self.previous().span.end == token.span.start;
        error.clone().help_instead(match token.text.chars().next().unwrap_or_default() {
            '?' if is_attached => "test a place with `reads 2 a`, or inhibit with `unless 2 a`",
            '?' => "a variable is `?` and a name, with no space between",
            '&' => "write `and`",
            '|' => "write `or`",
            '!' | '~' | '¬' => "write `not`, or `!=`",
            '→' | '⟶' => "write `->`",
            '…' => "write `...`",
            '\\' => "a line goes on by itself, after an operator or inside `( )`",
            '.' if self.previous().kind == Kind::Number => {
                "numbers are whole, and two tokens in `a` are written `2 a`"
            }
            '.' if is_attached && next.is_some_and(char::is_alphanumeric) => {
                "ask as in `count(a)` or `enabled(t)`; a name with `.` goes in quotes"
            }
            '.' => "a line needs no `.` at its end",
            _ => return error,
        })
    }

    /// An operator of another language, which is two tokens here.
    fn habit(&self) -> Option<&'static str> {
        let is_first = self.at == 0 || self.previous().kind == Kind::Break;
        Some(match (self.previous().text, self.peek().text, self.ahead(1).text) {
            (_, "/" | "%" | "*" | "-", _) if is_first => "a comment starts with `#`",
            ("*", "*", _) => "a power is written `2 ^ n`",
            ("<", ">", _) => "write `!=`",
            (_, "=", "<") => "write `<=`",
            ("==", "=", _) => "write `==`",
            ("-", "->", _) => "write `->`",
            ("<", "->", _) => "write a transition for each direction; `reads a` only tests `a`",
            ("..", "<" | "=", _) => "a range includes both its ends: `0..N - 1`",
            ("]", "[", _) => "indices share their brackets: `cell[1, 2]`",
            _ => return None,
        })
    }

    /// The error for a word that is none of `words`.
    pub fn expected_one_of(&self, what: &str, words: &[&str]) -> Error {
        let near = nearest(self.peek().text, words.iter().copied());
        self.expected(what).suggest(near).or_help(format!("write one of: {}", words.join(", ")))
    }

    /// The error for a line that starts with none of `words`.
    pub fn bad_start(&self, within: Within, what: &str, words: &[&str]) -> Error {
        let follows_claim = self.at > 1 && self.tokens[self.at - 2].kind == Kind::Claim;
        let help = match (within, self.peek().text, self.ahead(1).text) {
            (Within::File, "const" | "int" | "byte" | "var" | "let", _)
            | (Within::File, _, "=") => PARAM,
            (Within::File, "invariant" | "assert" | "ltl" | "ctl", _) => PROPERTY,
            (Within::File, "init" | "initial" | "marking" | "m0", _) => START,
            (Within::File, "rl" | "crl", _) => RULE,
            (Within::File, "mod" | "fmod" | "op" | "eq", _) => "a file of Maude ends in `.maude`",
            (Within::File, "tr" | "pl", _) => "save a net of Tina as PNML, which rewnet reads",
            (Within::File, "}", _) => "no `{` is open here: remove this `}`",
            (Within::File, _, ":") => "transitions stand inside `net NAME { ... }`",
            (Within::File, word, _) if follows_claim && nearest(word, words.to_vec()).is_none() => {
                "if the property above goes on here, indent this line"
            }
            (Within::Rule, "if" | "unless" | "while" | "guard" | "require", _) => CONDITION,
            (Within::Rule, "else", _) => "write a second rule, with the opposite `when`",
            (Within::Rule, "delete" | "del" | "drop", _) => usage(within, "remove"),
            (Within::Rule, _, "=" | "+" | "-") => TOKENS,
            (Within::Rule, _, ":") => "write `set` before a transition to replace it, or `add`",
            _ => return self.expected_one_of(what, words),
        };
        self.expected(what).help(help)
    }

    /// The error for a line that starts with `first`, and goes on when it should end.
    pub fn overrun(&self, within: Within, first: &str) -> Error {
        let error = self.expected("the end of the line");
        let is_test = within == Within::Rule && ["when", "ensure"].contains(&first);
        let has_bag = within == Within::Net || ["start", "set", "add"].contains(&first);
        let joining = ["unless", "reads", "resets", "with", "and"];
        let near = [self.previous(), self.peek()].into_iter().find_map(|token| {
            nearest(token.text, joining).filter(|&near| near != token.text && token.text != "add")
        });
        error.clone().or_help(match self.peek().text {
            "=" if is_test => "`==` compares",
            "=>" if is_test => "write `>=` to compare, or `->` for an implication",
            "{" | ":" if is_test => "a condition has no block: it holds for the whole rule",
            "=>" if has_bag => "arcs are written with `->`",
            "if" | "when" | "==" | "!=" | "<" | "<=" | ">" | ">=" if within == Within::Net => {
                "`unless 2 c` asks for fewer than two tokens in `c`, and `reads 2 c` for two or more"
            }
            "," if has_bag => "`+` joins the places of a bag, and `;` or a new line ends an entry",
            _ if near.is_some() => return error.suggest(near),
            _ if has_bag && self.sees_name() => "`+` joins the places of a bag",
            _ => return error,
        })
    }
}
