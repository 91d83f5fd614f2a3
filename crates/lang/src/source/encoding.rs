//! Bytes to text.

use encoding_rs::Encoding;

/// The text on either side of the first thing that is no character.
pub struct Undecodable {
    pub before: String,
    pub after: String,
    pub what: String,
}

pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    // The declaration comes last, as it stays behind when a text editor saves the file anew.
    decode_unicode(bytes).or_else(|cause| decode_as_declared(bytes).ok_or(cause))
}

fn decode_unicode(bytes: &[u8]) -> Result<String, Undecodable> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            let what = "the file is in UTF-32".to_owned();
            Err(Undecodable { before: String::new(), after: String::new(), what })
        }
        // No text holds a NUL, so one in the first character marks UTF-16 as well as a BOM does.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
            let (before, after) = bytes.split_at(error.valid_up_to());
            Undecodable {
                before: String::from_utf8_lossy(before).into_owned(),
                after: String::from_utf8_lossy(after).into_owned(),
                what: format!("the byte 0x{:02X} is not UTF-8", after[0]),
            }
        }),
    }
}

/// The text of an XML file, in the encoding that its declaration names.
fn decode_as_declared(bytes: &[u8]) -> Option<String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let encoding = Encoding::for_label(label.as_bytes()).filter(|e| e.is_ascii_compatible())?;
    Some(encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned())
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd) = bytes.as_chunks();
    let broken = |before| Undecodable {
        before,
        after: char::REPLACEMENT_CHARACTER.to_string(),
        what: "the file is in UTF-16, but half a character is missing".to_owned(),
    };
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(character) = decoded else { return Err(broken(text)) };
        text.push(character);
    }
    if odd.is_empty() { Ok(text) } else { Err(broken(text)) }
}
