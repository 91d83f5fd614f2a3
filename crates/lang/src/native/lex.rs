//! Text to tokens. A line break is a token only where it can end something.

use logos::Logos;

use crate::source::{FileId, Span};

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
    #[regex(r"\.\.\.?|->|=>|[=!<>]=|[-+*/%^<>=:,@()\[\]{}]")]
    Symbol,
    #[regex(r"[\n;]")]
    Break,
    /// All that follows `property NAME:`. Formulas have tokens of their own.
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

/// The tokens of a file; the last is [`Kind::End`].
pub fn tokens(file: FileId, text: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut open, mut line_start) = (Vec::new(), 0);
    let mut lexer = Kind::lexer(text);
    while let Some(kind) = lexer.next() {
        let range = lexer.span();
        let span = Span { file, start: range.start, end: range.end };
        let token = Token { kind: kind.unwrap_or(Kind::Stray), text: &text[range], span };
        if token.text == "\n" {
            line_start = span.end;
        }
        let last = tokens.last();
        match token.text {
            "(" | "[" | "{" => open.push(token.text),
            ")" | "]" | "}" => drop(open.pop()),
            "\n" if matches!(open.last(), Some(&"(" | &"[")) => continue,
            "\n" if last.is_none_or(|last| last.kind == Kind::Break || goes_on(last)) => continue,
            _ if joins(&token) && last.is_some_and(|last| last.text == "\n") => drop(tokens.pop()),
            _ => {}
        }
        tokens.push(token);
        if token.kind == Kind::Stray {
            break;
        }
        if let [.., keyword, _, Token { text: ":", .. }] = tokens[..]
            && keyword.text == "property"
            && open.is_empty()
            && tokens.iter().nth_back(3).is_none_or(|before| before.kind == Kind::Break)
        {
            let (start, end) = (span.end, claim_end(text, line_start, span.end));
            line_start = text[start..end].rfind('\n').map_or(line_start, |at| start + at + 1);
            lexer.bump(end - start);
            tokens.push(Token {
                kind: Kind::Claim,
                text: &text[start..end],
                span: Span { file, start, end },
            });
        }
    }
    let end = tokens.iter().rfind(|token| token.text != "\n").map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { file, start: end, end } });
    tokens
}

/// Where a property ends: at a `;`, or before the first line that is indented no deeper than its
/// keyword's, which starts at `line_start`.
fn claim_end(text: &str, line_start: usize, start: usize) -> usize {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let own = indent(&text[line_start..]);
    let (mut in_quotes, mut in_comment, mut is_escaped) = (false, false, false);
    for (at, character) in text[start..].char_indices().map(|(at, c)| (start + at, c)) {
        let was_escaped = std::mem::take(&mut is_escaped);
        match character {
            '\n' if indent(&text[at + 1..]) <= own => return at,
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
    let symbols = ["..", "-", "*", "/", "%", "^", ",", "=", "==", "!=", "<", "<=", ">", ">="];
    // After `->` the author may have meant an empty side, and is better told so on that line.
    symbols.contains(&token.text) || joins(token) && token.text != "->"
}

/// Whether a line that starts with this token belongs to the one before.
fn joins(token: &Token) -> bool {
    ["+", "->", "=>", "and", "or", "then", "else", "with", "unless", "reads", "resets"]
        .contains(&token.text)
}
