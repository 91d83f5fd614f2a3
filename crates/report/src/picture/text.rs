//! Text in pictures: how it is escaped, and how much room it takes.

/// The size of the font, in pixels.
pub(super) const FONT_SIZE: f64 = 13.0;
/// The distance between two lines.
pub(super) const LINE_HEIGHT: f64 = 16.0;

/// Graphviz refuses a quoted string of more than 16 KiB, but joins shorter ones.
const DOT_PIECE: usize = 8000;

/// Any text as a quoted DOT string that shows as that text.
///
/// A newline breaks the line. Other control characters show as escapes, such as `\t`.
pub fn dot_string(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    let mut piece = 0;
    for letter in text.chars() {
        if quoted.len() - piece > DOT_PIECE {
            quoted.push_str("\" + \"");
            piece = quoted.len();
        }
        match letter {
            '\n' => quoted.push_str("\\n"),
            '"' | '\\' => quoted.extend(['\\', letter]),
            // Graphviz reads entities even in plain strings.
            '&' => quoted.push_str("&amp;"),
            _ if is_unprintable(letter) => {
                quoted.push('\\');
                quoted.extend(letter.escape_default());
            }
            _ => quoted.push(letter),
        }
    }
    quoted.push('"');
    quoted
}

/// XML forbids most of these, even as references.
fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}')
}

/// The lines of a text, with nothing unprintable left in them.
pub(super) fn lines(text: &str) -> Vec<String> {
    let printable = |line: &str| {
        let mut shown = String::new();
        for letter in line.chars() {
            if is_unprintable(letter) {
                shown.extend(letter.escape_default());
            } else {
                shown.push(letter);
            }
        }
        shown
    };
    text.split('\n').map(printable).collect()
}

/// A line broken at spaces, so that a piece has more than `letters` only if it is one word.
pub(super) fn wrapped(line: &str, letters: usize) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    for word in line.split(' ') {
        match pieces.last_mut() {
            // The indices of a name stay together.
            Some(last)
                if last.ends_with(',') || last.chars().chain(word.chars()).count() < letters =>
            {
                *last += &format!(" {word}");
            }
            _ => pieces.push(word.to_owned()),
        }
    }
    pieces
}

/// One of [`lines`] as the content of an XML element.
pub(super) fn xml(line: &str) -> String {
    line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// `1 state`, `2 states`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The width of the widest line. The viewer picks the font, so this errs on the wide side.
pub(super) fn width(lines: &[String]) -> f64 {
    let ems = |letter| match letter {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | ' ' => 0.32,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' | '\\' => 0.4,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.95,
        'a'..='z' | '0'..='9' | '_' => 0.6,
        '\0'..='\u{7ff}' => 0.78,
        '\u{800}'..='\u{ffff}' => 1.05,
        _ => 1.3,
    };
    let widths = lines.iter().map(|line| line.chars().map(ems).sum::<f64>() * FONT_SIZE);
    widths.fold(0.0, f64::max).ceil()
}

/// The height of these lines.
pub(super) fn height(lines: &[String]) -> f64 {
    lines.len() as f64 * LINE_HEIGHT
}
