//! What `--to pnml` writes, for rewnet and for other tools.

use rewnet_lang::{LoadOptions, Loaded, export, load_text};

use crate::{notes, read, summary};

fn pnml(Loaded { model, first, .. }: &Loaded) -> String {
    export::pnml(model, first, &model.placement)
}

#[test]
fn an_export_reads_back() {
    let text = r#"place lost
        start { t: 2 "<a> & \"b\\" -> c unless 3 h reads 2 r resets z; capacity c = 4 } with lost"#;
    let loaded = load_text("m.rwn", text, &LoadOptions::default()).unwrap();
    assert_eq!(read(&pnml(&loaded)), summary(&loaded));
    assert_eq!(notes(&pnml(&loaded)), [""; 0]);
    assert_eq!(export::pnml_notes(&loaded.model, &loaded.first).len(), 5);
}

#[test]
fn an_export_replaces_what_xml_cannot_hold() {
    let loaded = load_text("m.rwn", "start { t: \"a\u{1}\" -> 0 }", &Default::default()).unwrap();
    assert_eq!(read(&pnml(&loaded)), "t: Input 1 a\u{fffd}");
    assert!(export::pnml_notes(&loaded.model, &loaded.first)[0].contains("U+FFFD"));
}

#[test]
fn an_inhibitor_is_written_as_each_tool_reads_it() {
    let exported = |weight: u32| {
        let text = format!("start {{ t: a -> 0 unless {weight} h }} with a");
        let loaded = load_text("m.rwn", &text, &LoadOptions::default()).unwrap();
        let notes = export::pnml_notes(&loaded.model, &loaded.first);
        (pnml(&loaded), notes.join("\n"))
    };
    let (text, notes) = exported(3);
    let arc = r#"target="transition-0" type="inhibitor"><inscription><text>3</text></inscription><type value="inhibitor"/><arctype><text>inhibitor</text></arctype></arc>"#;
    assert!(text.contains(arc), "{text}");
    assert_eq!(text.matches(r#" type="inhibitor""#).count(), 1);
    assert!(notes.contains("pm4py and PIPE drop the weights") && notes.contains("3 from h to t"));
    assert!(!exported(1).1.contains("weights"));
}
