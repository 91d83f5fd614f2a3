//! Numbers and quoted names, which models and formulas spell alike.

use crate::error::{Error, Result};
use crate::source::Span;

pub fn number(digits: &str, span: Span) -> Result<i64> {
    digits.replace('_', "").parse().map_err(|_| {
        Error::at(span, format!("this number exceeds the limit of {}", i64::MAX))
            .help("integers have 64 bits; a place with no `capacity` needs no large bound")
    })
}

pub fn unquote(text: &str, span: Span) -> Result<String> {
    let Some(inner) = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) else {
        return Ok(text.to_owned());
    };
    let (mut name, mut characters) = (String::new(), inner.chars());
    while let Some(character) = characters.next() {
        name.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some(escaped @ ('"' | '\\')) => escaped,
            Some('n') => '\n',
            Some('r') => '\r',
            Some(other) => {
                let error = Error::at(span, format!("unknown escape `\\{other}`"));
                return Err(error.help(r#"the escapes are `\"`, `\\`, `\n` and `\r`"#));
            }
        });
    }
    if name.is_empty() {
        return Err(Error::at(span, "a name cannot be empty").help("write it between the quotes"));
    }
    Ok(name)
}

/// The error for the character that `rest` starts with, which starts no token.
pub fn stray(rest: &str, span: Span) -> Error {
    let character = rest.chars().next().unwrap_or_default();
    let span = Span { end: span.start + character.len_utf8(), ..span };
    let help = match character {
        '"' => {
            let error = Error::at(span, "this quoted name does not end on its line");
            return error.help("close it with `\"`");
        }
        '\'' | '‘' | '’' | '“' | '”' => "names are quoted with `\"`",
        '–' | '—' | '−' => "write `-`",
        '$' => "a name needs no `$`; one that has it goes in quotes",
        _ => "put a name with such characters in quotes: `\"like this\"`",
    };
    let shown = match character {
        '\'' | '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    Error::at(span, format!("unexpected character `{shown}`")).help(help)
}

/// The advice for a text that goes on with `#store` where a term must come.
pub fn hash_for_count(rest: &str) -> Option<String> {
    let rest = rest.trim_start_matches([' ', '\t']).strip_prefix('#')?;
    let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let help = format!("`#` starts a comment; for the tokens of a place, write just `{name}`");
    (!name.is_empty()).then_some(help)
}

/// The stem and the index of a name such as `p2`, which may stand for `p[2]`.
pub fn split_index(name: &str) -> Option<(&str, u32)> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok()?))
}
