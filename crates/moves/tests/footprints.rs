//! The places that moves read and write.

use bumpalo::Bump;
use rewnet_lang::LoadOptions;
use rewnet_model::Place;
use rewnet_moves::{Bounds, Move, Moves, Terms};

/// For each move of the first net, firings first: `reads -> writes`.
fn footprints(text: &str) -> Vec<String> {
    let loaded = rewnet_lang::load_text("test.rwn", text, &LoadOptions::default()).unwrap();
    let (model, net) = (&loaded.model, &loaded.first.net);
    let places = net.places();
    let (arena, most) = (Bump::new(), vec![100; places.len()]);
    let terms = Terms::new(&arena, Bounds::new(&places, &most));
    let cache = Moves::new(model);
    let moves = cache.of(cache.nets.id(net), &terms);
    let names = |places: std::collections::BTreeSet<Place>| {
        let mut names: Vec<_> =
            places.into_iter().map(|place| model.symbols.show(place.0)).collect();
        names.sort();
        names.join(" ")
    };
    let describe = |step| {
        let footprint = Move::footprint(step, &terms);
        format!("{} -> {}", names(footprint.reads), names(footprint.writes))
    };
    moves.firings.iter().chain(&moves.rewrites).map(describe).collect()
}

#[test]
fn a_firing_reads_what_enables_it_and_writes_what_it_changes() {
    let net = "start { t: a + b -> b + c unless d } with a";
    assert_eq!(footprints(net), ["a b d -> a c"]);
}

#[test]
fn a_rule_reads_its_conditions_and_its_amounts() {
    let model = "start { t: a -> b + c } with a\nrule copy { when c > 2\n put count(b) a }";
    assert_eq!(footprints(model)[1], "b c -> a");
}
