//! What a run says of its symmetry, for people.

use rewnet::Symmetry;

use crate::figures::grouped;
use crate::output::note;

pub fn line(symmetry: &Symmetry) -> String {
    if symmetry.order.to_u128() == Some(1) {
        return "no symmetry: each state stands for itself".into();
    }
    let (represented, order) = (grouped(&symmetry.represented), grouped(&symmetry.order));
    format!("these stand for {represented} states, under a group of {order} renamings")
}

pub fn note_restrictions(symmetry: &Option<Symmetry>) {
    for restriction in symmetry.iter().flat_map(|symmetry| &symmetry.restrictions) {
        note(format_args!("less symmetry is used than the first state has: {restriction}"));
    }
    for advice in symmetry.iter().flat_map(|symmetry| &symmetry.advice) {
        note(advice);
    }
}
