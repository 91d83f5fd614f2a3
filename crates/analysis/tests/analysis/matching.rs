//! Rules are matched once for each net, whatever becomes of its layout.

use std::collections::HashSet;

use rewnet_encode::{NetSpace, Tuning};
use rewnet_engine::{Role, Search, with_threads};

use crate::{load, tunings};

/// Tokens pile up in `heap` and `pile`, which outgrow field after field. Three nets.
const GROWING: &str = "
    start { make: fuel -> 3 heap; shift: 2 heap -> 5 pile; wait: pile -> spare } with 60 fuel
    rule first  { match wait: _; when heap > 4; remove wait }
    rule second { match shift: _; when pile > 30 and not has(wait); remove shift; move all pile to heap }";

#[test]
fn each_rule_is_matched_once_for_each_net_however_often_layouts_change() {
    let loaded = load(GROWING);
    let search = |tuning: Tuning| {
        let space = NetSpace::new(&loaded.model, &[], false, tuning, None);
        let first = space.pack_first_state(&loaded.first);
        let mut search = Search::new(space, false).unwrap();
        search.import(vec![first], Role::Frontier, None).unwrap();
        let mut layouts = HashSet::new();
        for _ in 0..40 {
            search.step(None).tally.unwrap();
            for (region, _) in search.regions() {
                let packing = search.space().packing(region);
                layouts.insert((region, packing.places, packing.determined, packing.bits));
            }
        }
        assert_eq!(search.regions().count(), 3);
        assert!(layouts.len() > 3, "no layout changed");
        assert_eq!(search.space().moves().matchings(), 3);
    };
    for tuning in tunings() {
        with_threads(2, Default::default(), || search(tuning)).unwrap();
    }
}
