//! Files as editors save them.

use std::fs;
use std::path::PathBuf;

use rewnet_lang::{Error, LoadOptions, Loaded, load, show};

const TEXT: &str = "# Café\nnet n {\n\tt: café -> b\n}\nstart n with 2 café";

fn path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn load_bytes(name: &str, bytes: &[u8]) -> Result<Loaded, Error> {
    fs::write(path(name), bytes).unwrap();
    load(&path(name), &LoadOptions::default())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for (mark, end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
        let text = format!("{mark}{}", TEXT.replace('\n', end));
        let (little, big) = (utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes));
        for bytes in [little, big, text.into_bytes()] {
            let loaded = load_bytes("encoded.rwn", &bytes).unwrap();
            assert_eq!(show::bag(&loaded.model, &loaded.first.marking), "2 café");
        }
    }
}

#[test]
fn other_bytes_are_refused_where_they_stand() {
    let error = load_bytes("latin.rwn", b"net n {\r\n  t: caf\xe9 -> b\r\n}").unwrap_err();
    let message = error.to_string();
    assert!(
        message.contains("0xE9 is not UTF-8") && message.contains("latin.rwn:2:9"),
        "{message}"
    );
    let error = load_bytes("halved.rwn", b"\xff\xfe#\0\n\0#").unwrap_err();
    assert!(error.to_string().contains("halved.rwn:2:1"), "{error}");
}

#[test]
fn a_missing_file_suggests_its_neighbour() {
    load_bytes("neighbour.rwn", TEXT.as_bytes()).unwrap();
    for name in ["neighbor.rwn", "neighbour"] {
        let message = load(&path(name), &LoadOptions::default()).unwrap_err().to_string();
        assert!(
            message.contains("no such file") && message.contains("neighbour.rwn`?"),
            "{message}"
        );
    }
}

#[test]
fn an_import_can_ask_for_priorities() {
    let drawn = r#"<pnml><net id="n"><place id="a"/><transition id="t" priority="3"/>
        <arc source="a" target="t"/></net></pnml>"#;
    fs::write(path("ranked.pnml"), drawn).unwrap();
    for (clause, priority) in [("", 0), ("with priorities", 3), ("net 1 with priorities", 3)] {
        let text = format!("import n from \"ranked.pnml\" {clause}\nstart n");
        let loaded = load_bytes("ranked.rwn", text.as_bytes()).unwrap();
        assert_eq!(loaded.first.net.entries()[0].1.priority(), priority);
    }
}
