//! Small random changes to an input.

use fastrand::Rng;

const MOST_BYTES: usize = 1 << 18;
const NUMBERS: [&str; 10] = [
    "0",
    "1",
    "-1",
    "64",
    "65536",
    "2147483648",
    "4294967295",
    "4294967296",
    "9223372036854775807",
    "99999999999999999999",
];
const STRANGERS: [&str; 10] =
    ["\0", "\r", "\u{feff}", "é", "𝔸", "\u{2028}", "\"", "\\", "&#", "\t"];

/// Words, and each other byte by itself.
fn tokens(text: &[u8]) -> Vec<&[u8]> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || *byte > 127;
    text.chunk_by(|a, b| is_in_word(a) && is_in_word(b) || [*a, *b] == *b"  ").collect()
}

fn stretch(rng: &mut Rng, len: usize) -> std::ops::Range<usize> {
    let (start, most) = (rng.usize(..=len), 1 << rng.u8(..6));
    start..len.min(start + rng.usize(1..=most))
}

/// Changes whole tokens, so that much of the result gets past a lexer. `other` lends some.
pub fn text(rng: &mut Rng, input: &[u8], other: &[u8]) -> Vec<u8> {
    let (mut own, other) = (tokens(input), tokens(other));
    let at = stretch(rng, own.len());
    let like = |rng: &mut Rng, pool: &[&[u8]], test: fn(&u8) -> bool| {
        rng.choice(Vec::from_iter((0..pool.len()).filter(|&at| test(&pool[at][0]))))
    };
    match rng.u8(..16) {
        0 | 1 => drop(own.drain(at)),
        2 => drop(own.splice(at, other[stretch(rng, other.len())].to_vec())),
        3 => drop(own.splice(at.start..at.start, other[stretch(rng, other.len())].to_vec())),
        4 => own.truncate(at.start),
        5 => own.insert(at.start, STRANGERS[rng.usize(..STRANGERS.len())].as_bytes()),
        // Deep nesting and long lists.
        6 => drop(own.splice(at.clone(), own[at].repeat([2, 3, 40, 5000][rng.usize(..4)]))),
        7..=9 => {
            if let Some(at) = like(rng, &own, u8::is_ascii_digit) {
                own[at] = NUMBERS[rng.usize(..NUMBERS.len())].as_bytes();
            }
        }
        10 => {
            let mut lines: Vec<_> = input.split_inclusive(|&byte| byte == b'\n').collect();
            let (from, to) = (stretch(rng, lines.len()), rng.usize(..=lines.len()));
            lines.splice(to..to, lines[from].to_vec());
            own = lines;
        }
        kind => {
            let test = if kind < 15 { u8::is_ascii_alphabetic } else { u8::is_ascii_punctuation };
            let pool = if rng.bool() { own.clone() } else { other };
            if let Some((to, from)) = like(rng, &own, test).zip(like(rng, &pool, test)) {
                own[to] = pool[from];
            }
        }
    }
    own.into_iter().flatten().copied().take(MOST_BYTES).collect()
}

/// Changes bytes, mostly near the start, where a binary file says what follows.
pub fn bytes(rng: &mut Rng, input: &[u8], other: &[u8]) -> Vec<u8> {
    let mut own = input.to_vec();
    let len = if rng.bool() { own.len() } else { own.len().min(400) };
    let at = stretch(rng, len);
    match (rng.u8(..10), own.get_mut(at.start)) {
        (0..=2, Some(byte)) => *byte ^= 1 << rng.u8(..8),
        (3 | 4, Some(byte)) => *byte = byte.wrapping_add([1, 255][rng.usize(..2)]),
        (5, Some(byte)) => *byte = [0, 1, 63, 64, 127, 255][rng.usize(..6)],
        // A large number, in LEB128.
        (6, Some(_)) => drop(own.splice(at.start..at.start, vec![255; rng.usize(1..10)])),
        (7, _) => drop(own.drain(at)),
        _ => drop(own.splice(at, other[stretch(rng, other.len())].to_vec())),
    }
    own
}
