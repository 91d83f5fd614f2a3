//! Text to tokens. A line break is a token only where it can end something.

use logos::Logos;

use super::dialect::{Dialect, Vocabulary};
use crate::error::{Error, Result};
use crate::source::Span;

/// The most characters of a name that has punctuation and no quotes.
const MAX_BARE_NAME: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\p{White_Space}\u{feff}--\n]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}']*")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"\?[\p{XID_Start}_][\p{XID_Continue}']*")]
    #[regex(r#"\?"([^"\\\n]|\\[^\n])*""#)]
    Variable,
    #[regex(r"[0-9]+(_[0-9]+)*")]
    Number,
    #[regex(r"<->|<=>|=/=|\.\.\.?|->|=>|[=!<>]=|&&|\|\||/\\|\\/|\[\]|<>")]
    #[regex(r"[-+*/%^<>=!~&|.,:@()\[\]{}¬∧∨→↔≠≤≥□◇]")]
    Symbol,
    #[regex(r"[\n;]")]
    Break,
    /// All that follows `property NAME:` or `measure NAME:`. It is split into tokens once the
    /// model's names are known.
    Claim,
    /// A character that starts no token. The parser refuses it, unless it finds an earlier fault.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    /// As written, so that a quoted name or a variable never equals a keyword.
    pub text: &'s str,
    pub span: Span,
}

impl<'s> Token<'s> {
    /// The text, with each operator in its main spelling.
    pub fn operator(&self) -> &'s str {
        match self.text {
            "!" | "~" | "¬" => "not",
            "&" | "&&" | "/\\" | "∧" => "and",
            "|" | "||" | "\\/" | "∨" => "or",
            "→" => "->",
            "<=>" | "↔" => "<->",
            "=" => "==",
            "=/=" | "≠" => "!=",
            "≤" => "<=",
            "≥" => ">=",
            "□" => "[]",
            "◇" => "<>",
            text => text,
        }
    }
}

/// The tokens in the span `whole` of a file's text. The last is [`Kind::End`].
pub fn tokens<'s>(text: &'s str, whole: Span, dialect: Dialect) -> Result<Vec<Token<'s>>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_brackets = Vec::new();
    let mut line_start = whole.start;
    let mut lexer = Kind::lexer(&text[..whole.end]);
    lexer.bump(whole.start);
    while let Some(kind) = lexer.next() {
        let span = Span { start: lexer.span().start, end: lexer.span().end, ..whole };
        let mut token = Token { kind: kind.unwrap_or(Kind::Stray), text: lexer.slice(), span };
        if let (Dialect::Formula(names), Kind::Word | Kind::Number) = (dialect, token.kind) {
            token = extend_to_name(token, &text[span.start..whole.end], names)?;
            lexer.bump(token.span.end - span.end);
        }
        let last = tokens.last();
        match token.text {
            "(" | "[" | "{" => open_brackets.push(token.text),
            ")" | "]" | "}" => drop(open_brackets.pop()),
            "\n" => {
                line_start = span.end;
                let has_lines = open_brackets.last().map_or(dialect.is_model(), |&b| b == "{");
                if !has_lines || last.is_none_or(|last| last.kind == Kind::Break || goes_on(last)) {
                    continue;
                }
            }
            _ if joins(&token) && last.is_some_and(|last| last.text == "\n") => drop(tokens.pop()),
            _ => {}
        }
        tokens.push(token);
        if token.kind == Kind::Stray {
            break;
        }
        if dialect.is_model() && open_brackets.is_empty() && ends_in_claim_head(&tokens) {
            let claim =
                Span { start: span.end, end: claim_end(text, line_start, span.end), ..span };
            let claim_text = &text[claim.start..claim.end];
            line_start = claim_text.rfind('\n').map_or(line_start, |at| claim.start + at + 1);
            lexer.bump(claim_text.len());
            tokens.push(Token { kind: Kind::Claim, text: claim_text, span: claim });
        }
    }
    let last = tokens.iter().rfind(|token| token.text != "\n");
    let end = last.map_or(whole.start, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: end, end, ..whole } });
    Ok(tokens)
}

/// Whether the last line so far is `property NAME:` or `measure NAME:`.
fn ends_in_claim_head(tokens: &[Token]) -> bool {
    matches!(tokens, [.., Token { text: "property" | "measure", .. }, _, Token { text: ":", .. }])
        && tokens.iter().nth_back(3).is_none_or(|before| before.kind == Kind::Break)
}

/// Where a property ends: at a `;`, or before the first line that is indented no deeper than its
/// keyword's, which starts at `line_start`.
fn claim_end(text: &str, line_start: usize, start: usize) -> usize {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let keyword_indent = indent(&text[line_start..]);
    let (mut in_quotes, mut in_comment, mut is_escaped) = (false, false, false);
    for (at, character) in text[start..].char_indices().map(|(at, c)| (start + at, c)) {
        let was_escaped = std::mem::take(&mut is_escaped);
        match character {
            '\n' if indent(&text[at + 1..]) <= keyword_indent => return at,
            '\n' => (in_quotes, in_comment) = (false, false),
            _ if in_comment || was_escaped => {}
            '"' => in_quotes = !in_quotes,
            '\\' => is_escaped = in_quotes,
            '#' => in_comment = !in_quotes,
            ';' if !in_quotes => return at,
            _ => {}
        }
    }
    text.len()
}

/// Whether a line that ends in this token goes on in the next.
fn goes_on(token: &Token) -> bool {
    let symbols = ["..", "-", "*", "/", "%", "^", ",", "==", "!=", "<", "<=", ">", ">="];
    // After `->` the author may have meant an empty side, and is better told so on that line.
    symbols.contains(&token.operator()) || joins(token) && token.operator() != "->"
}

/// Whether a line that starts with this token belongs to the one before.
fn joins(token: &Token) -> bool {
    ["+", "->", "=>", "<->", "and", "or", "then", "else", "with", "unless", "reads", "resets"]
        .contains(&token.operator())
}

/// Extends a word or a number to the longest name of the model that starts with it, such as
/// `P-1.a`. `rest` is the text from the token on.
fn extend_to_name<'s>(
    token: Token<'s>,
    rest: &'s str,
    names: &dyn Vocabulary,
) -> Result<Token<'s>> {
    let is_letter = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let length = token.text.len();
    let run = rest.char_indices().take(MAX_BARE_NAME);
    let run = run.take_while(|&(_, c)| is_letter(c) || "-.:,()[]$@?".contains(c));
    let ends = run.map(|(at, c)| at + c.len_utf8());
    let ends = ends.filter(|&end| end > length && !rest[end..].starts_with(is_letter));
    // A rule's name is only ever refused, so it must not hide a term that starts like it.
    let starts_term = names.knows(token.text)
        || names.is_number(token.text)
        || token.text.starts_with(char::is_numeric)
        || rest[length..].starts_with(['(', '[']);
    let is_name = |name: &&str| names.knows(name) || !starts_term && names.is_rule(name);
    let Some(name) = ends.map(|end| &rest[..end]).filter(is_name).last() else { return Ok(token) };
    let span = Span { end: token.span.start + name.len(), ..token.span };
    if is_difference(name, names) {
        return Err(Error::at(span, format!("`{name}` could be a name or a difference"))
            .help(format!("write `\"{name}\"` or `{}`", name.replace('-', " - "))));
    }
    Ok(Token { kind: Kind::Word, text: name, span })
}

fn is_difference(name: &str, names: &dyn Vocabulary) -> bool {
    name.contains('-')
        && names.is_number(name)
        && name.split('-').all(|part| part.parse::<u64>().is_ok() || names.is_number(part))
}
