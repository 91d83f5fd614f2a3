use std::fmt::Write;

use rewnet_lang::{LoadOptions, load_text};

use crate::{NODES, arc, load, net, notes, place, read, refusal, summary};

#[test]
fn kinds_and_weights() {
    for (rest, expected) in [
        (r#"><type value="inhibitor"/><inscription><value/></inscription>"#, "Inhibitor 1 p"),
        (r#"><type value="test"/><inscription><text> 3 </text></inscription>"#, "Read 3 p"),
        ("><type><text>biflow</text></type>", "Input 1 p, Output 1 p"),
        ("><arctype><text>reset</text></arctype>", "Reset 1 p"),
        (r#" type="tapnInhibitor" inscription="[0,inf)" weight="2">"#, "Inhibitor 2 p"),
        (r#" type="transport" inscription="[0,inf):3">"#, "Input 1 p"),
        ("><value>2</value>", "Input 2 p"),
        (r#" value="2">"#, "Input 2 p"),
        (r#"><type value="inhibition"/>"#, "Inhibitor 1 p"),
        (
            "><type><text>both</text></type><inscription><text>[];[]</text></inscription>",
            "Input 2 p, Output 2 p",
        ),
        (
            r#"><toolspecific tool="PetriObjModel"><arcType>read</arcType></toolspecific>"#,
            "Read 1 p",
        ),
        (
            r#"><toolspecific tool="PetriObjModel"><informational>false</informational></toolspecific>"#,
            "Input 1 p",
        ),
        (r#" inscription="1" weight="4">"#, "Input 4 p"),
        ("><inscription><value>Default,0,Red,2</value></inscription>", "Input 2 p"),
    ] {
        assert_eq!(read(&arc(rest)), format!("t: {expected}"), "{rest}");
    }
}

#[test]
fn markings_and_capacities() {
    for (rest, expected) in [
        (r#" initialMarking="2" capacity="0">"#, "tokens 2 p"),
        ("><initialMarking><token><value>3</value></token></initialMarking>", "tokens 3 p"),
        ("><initialMarking><text><![CDATA[1]]>&#50;</text></initialMarking>", "tokens 12 p"),
        ("><initialMarking><text>[]; [];[]</text></initialMarking>", "tokens 3 p"),
        ("><initialMarking>[]</initialMarking><initialMarking>[]</initialMarking>", "tokens 2 p"),
        ("><capacity><value>4</value></capacity>", "capacity 4 p"),
        ("><toolspecific><capacity>5</capacity></toolspecific>", "capacity 5 p"),
    ] {
        assert_eq!(read(&place(rest)), format!("t: ; {expected}"), "{rest}");
    }
}

#[test]
fn parallel_arcs_merge_by_kind() {
    let arcs = ["normal", "inhibitor", "read"].map(|kind| {
        [2, 3].map(|n| format!(r#"<arc source="t" target="p" type="{kind}" weight="{n}"/>"#))
    });
    let text = net(&(arcs.concat().concat() + NODES));
    assert_eq!(read(&text), "t: Output 5 p, Inhibitor 2 p, Read 3 p");
}

#[test]
fn references_reach_across_pages() {
    let text = net(r#"<page><arc source="r2" target="rt"/><referencePlace id="r2" ref="r1"/>
        <page><referencePlace id="r1" ref="p"/><referenceTransition id="rt" ref="t"/></page></page>
        <x:place id="p"/><transition id="t"/>
        <finalmarkings><marking><place idref="p"><text>1</text></place></marking></finalmarkings>"#);
    assert_eq!(read(&text), "t: Input 1 p");
}

#[test]
fn a_subprocess_replaces_its_transition() {
    let text = net(&format!(
        r#"{NODES}<arc source="p" target="t"/><arc source="t" target="q"/>
        <page id="t"><net><place id="p"/><place id="q"/><transition id="u"/>
        <arc source="p" target="u"/><arc source="u" target="q"/></net></page>"#
    ));
    assert_eq!(read(&text), "u: Input 1 p, Output 1 q");
}

#[test]
fn components_join_at_shared_nodes() {
    let text = r#"<pnml><shared-place name="s" initialMarking="2"/><shared-transition name="t"/>
        <constant name="K" value="3"/><feature isColored="false"/>
        <net id="A" active="true"><place id="s" name="s"/><place id="p" name="p"/>
          <transition id="t" name="t"/><transportArc source="s" transition="t" target="p"/></net>
        <net id="B" active="true"><place id="p" name="p"><type><text>dot</text></type></place>
          <transition id="t" name="t"/><inhibitorArc source="p" target="t" weight="K"/></net>
        <net id="C" active="false"><transition id="u"/></net></pnml>"#;
    assert_eq!(read(text), "t: Input 1 s, Output 1 A.p, Inhibitor 3 B.p; tokens 2 s");
}

#[test]
fn an_uncoloured_tapaal_net_ignores_stale_colours_and_distributions() {
    let file = |feature: &str, weight: &str| {
        format!(
            r#"<pnml><net active="true"><place id="p" initialMarking="2">
            <hlinitialMarking><text>5'dot</text></hlinitialMarking></place>
            <transition id="t" distribution="constant" value="1.0" weight="1.0" firingMode="Random"/>
            <arc source="p" target="t" {weight}><hlinscription><text>3'red</text></hlinscription></arc>
            </net><feature isColored="false" {feature}/></pnml>"#
        )
    };
    for feature in ["", r#"isStochastic="false""#] {
        let text = file(feature, r#"weight="1" inscription="3""#);
        assert_eq!((read(&text).as_str(), notes(&text).len()), ("t: Input 1 p; tokens 2 p", 0));
    }
    assert!(notes(&file(r#"isStochastic="true""#, r#"weight="1""#))[0].contains("rates"));
    assert!(notes(&file("", ""))[0].contains("only `weight` counts"));
}

#[test]
fn a_lone_module_is_its_net() {
    let body = format!(r#"{NODES}<arc source="p" target="t"/>"#);
    let module = |body: &str| format!("<module>{body}</module>");
    let wrapped = module(&format!("<net>{body}</net>"));
    for content in [&wrapped, &module(&body)] {
        let text = format!("<pnml>{content}</pnml>");
        assert_eq!((read(&text).as_str(), notes(&text).len()), ("t: Input 1 p", 0));
    }
    for content in [
        wrapped.repeat(2),
        format!("{wrapped}<net/>"),
        module(&format!(r#"<net>{body}<instance ref="other"/></net>"#)),
        module(&format!(r#"<interface><importPlace id="i"/></interface>{body}"#)),
    ] {
        assert!(refusal(&format!("<pnml>{content}</pnml>")).contains("composed of modules"));
    }
}

#[test]
fn a_net_is_chosen_by_id_name_or_number() {
    let text = r#"<pnml><net id="a"><transition id="t"/></net>
        <net id="b"><name><text>Other</text></name><transition id="u"/></net></pnml>"#;
    let choose = |net: &str| {
        let options = LoadOptions { net: Some(net.to_owned()), ..LoadOptions::default() };
        load_text("f", text, &options).map(|l| summary(&l)).map_err(|error| error.to_string())
    };
    assert_eq!(read(text), "t: ");
    assert!(load(text).notes[0].contains("1 (a), 2 (Other)"));
    for net in ["b", "Other", "2"] {
        assert_eq!(choose(net).unwrap(), "u: ");
    }
    assert!(choose("3").unwrap_err().contains("has no net `3`"));
}

#[test]
fn unique_names_are_shown_and_ids_kept() {
    let named = [("a", "склад &amp; co"), ("b", "twin"), ("c", "twin"), ("d", "b")];
    let places = named.map(|(id, name)| format!(r#"<place id="{id}" name="{name}"/>"#));
    let text = net(&(places.concat() + r#"<transition id="t"/>"#));
    let shown = |by_id| {
        let loaded = load_text("f", &text, &LoadOptions { by_id, ..Default::default() }).unwrap();
        let names: Vec<_> =
            loaded.idle_places.iter().map(|p| loaded.model.symbols.show(p.0)).collect();
        let ids: Vec<_> = loaded.aliases.into_iter().map(|alias| alias.0).collect();
        format!("{} / {}", names.join(", "), ids.join(", "))
    };
    assert_eq!(shown(false), "склад & co, b', c, b / a, d");
    assert_eq!(shown(true), "a, b, c, d / ");
}

#[test]
fn timing_gets_one_note_and_an_unknown_label_its_own() {
    let text = net(r#"<transition id="t"><rate><value>2</value></rate><mood/></transition>
        <transition id="u" priority="3"><mood/></transition>"#);
    let expected = [
        "net.pnml:2: rates, delays and priorities are ignored: any enabled transition may fire; \
         `--priorities` reads the priorities",
        "net.pnml:2: the unknown label `<mood>` is ignored",
    ];
    assert_eq!(notes(&text), expected);
    assert!(notes(&arc(">")).is_empty());
}

#[test]
fn a_hundred_thousand_places_and_references_load() {
    let (size, mut body) = (100_000, String::from(r#"<transition id="t"/><place id="r0"/>"#));
    for at in 0..size {
        let next = at + 1;
        write!(body, r#"<place id="p{at}"/><arc source="p{at}" target="t"/>"#).unwrap();
        write!(body, r#"<referencePlace id="r{next}" ref="r{at}"/>"#).unwrap();
    }
    assert_eq!(load(&net(&body)).first.net.places().len(), size);
}
