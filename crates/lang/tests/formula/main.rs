//! Predicates, temporal formulas, states and named properties, on models from each reader.

mod errors;
mod exports;
mod families;
mod meaning;
mod measures;
mod names;
mod newcomer;
#[path = "../common/predicates.rs"]
mod predicates;
mod rule_match;
mod shared;
mod steps;

use rewnet_lang::{LoadOptions, Loaded, load_text};

const FMS: &str = include_str!("../../../../models/fms.rwn");

const PNML: &str = r#"<pnml><net id="n">
<place id="P-1.a"><name><text>raw part</text></name><initialMarking><text>2</text></initialMarking></place>
<place id="x"/><place id="y"/><place id="x-y"/><place id="idle"/>
<transition id="T-1"><name><text>go</text></name></transition>
<arc source="P-1.a" target="T-1"/><arc source="T-1" target="x"/>
</net></pnml>"#;

#[track_caller]
fn load(name: &str, text: &str) -> Loaded {
    load_text(name, text, &LoadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn fms() -> Loaded {
    load("fms.rwn", FMS)
}

fn maude() -> Loaded {
    let text = "mod LINE is protecting PT-RWLIB .
        op net : -> Net . op m0 : -> BagP . op M : -> Nat . eq M = 3 .
        eq net = t(0) |-> [1 . p(0), 1 . p(1), nilP], t(1) |-> [1 . p(1), 1 . p(2), nilP] .
        eq m0 = M . p(0) .
    endm";
    load("line.maude", text)
}
