use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use rewnet_lang::{LoadOptions, load};
use rewnet_model::NormalForm;

use crate::{net, place, summary};

fn write(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pnml");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(name), bytes).unwrap();
    folder.join(name)
}

fn outcome(path: &Path) -> String {
    load(path, &LoadOptions::default()).map_or_else(|error| error.to_string(), |l| summary(&l))
}

#[test]
fn any_encoding_under_any_extension() {
    let text = r#"<?xml version="1.0" encoding="ISO-8859-1"?>"#.to_owned()
        + &place(r#" name="café" initialMarking="1">"#);
    let latin: Vec<_> = text.chars().map(|c| c as u8).collect();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(&latin).unwrap();
    let packed = packed.finish().unwrap();
    assert!(outcome(&write("cut.gz", &packed[..30])).contains("the gzip data is damaged"));
    for bytes in [latin, utf16, packed, text.replace('\n', "\r\n").into_bytes()] {
        assert_eq!(outcome(&write("encoded.maude", bytes)), "t: ; tokens 1 café");
    }
}

#[test]
fn a_file_that_is_named_as_xml_gets_advice_on_xml() {
    for name in ["no-net.xml", "no-net.XML", "no-net.tapn", "no-net.pnml.gz"] {
        assert!(outcome(&write(name, " \n")).contains("the file has no element"), "{name}");
        assert!(outcome(&write(name, "404 Not Found")).contains("is not PNML"), "{name}");
    }
}

#[test]
fn an_import_starts_as_drawn_or_as_written() {
    let body = r#"<place id="p1" name="raw part" initialMarking="2"/><transition id="t1" name="spin"/>
        <arc source="p1" target="t1" type="biflow"/>"#;
    write("plant.pnml", net(body));
    let model = |rest| write("top.rwn", format!("import plant from \"plant.pnml\" net 1\n{rest}"));
    let arcs = "spin: Input 1 raw part, Output 1 raw part";
    for (rest, tokens) in [
        ("start plant", 2),
        ("start plant with 5 p1", 5),
        ("start plant with plant_marking + \"raw part\"", 3),
        ("start plant\nrule r { match t1: p1 -> p1; remove spin }", 2),
    ] {
        assert_eq!(outcome(&model(rest)), format!("{arcs}; tokens {tokens} raw part"), "{rest}");
    }
    let loaded = load(&model("start plant"), &LoadOptions::default()).unwrap();
    assert_eq!((loaded.model.normal_form, loaded.aliases.len()), (NormalForm::NONE, 2));
}

#[test]
fn a_bad_import_is_blamed_on_its_line() {
    write("one.pnml", place(">"));
    write("broken.pnml", place(" initialMarking=\"-1\">"));
    for (rest, cause, position) in [
        ("\"absent.pnml\"", "there is no such file", "bad.rwn:1:15"),
        ("\"bad.rwn\"", "a cycle of imports", "bad.rwn:1:15"),
        ("\"one.pnml\" net other", "has no net `other`", "bad.rwn:1:30"),
        ("\"broken.pnml\"", "is negative", "broken.pnml:3:1"),
        ("one", "a file name in quotes", "bad.rwn:1:15"),
    ] {
        let message = outcome(&write("bad.rwn", format!("import n from {rest}\nstart n")));
        assert!(message.contains(cause) && message.contains(position), "{message}");
    }
}
