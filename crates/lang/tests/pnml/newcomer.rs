//! Mistakes in a net that is written or edited by hand.

use crate::mistakes::outcomes;

#[test]
fn mistakes() {
    let (model, mistakes) =
        (include_str!("newcomer/line.pnml"), include_str!("newcomer/mistakes.tsv"));
    let outcomes = outcomes("net.pnml", model, mistakes);
    insta::assert_snapshot!(outcomes);
}
