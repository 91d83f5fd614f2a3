//! Drops pairs that are on no accepting cycle, on all threads.
//!
//! This is OWCTY: see Černá and Pelánek, "Distributed Explicit Fair Cycle Detection" (SPIN 2003).
//! It never drops a pair of an accepting component, and if there is none it mostly drops them all.

use super::product::Product;
use crate::check::bits::Bits;
use crate::check::fixpoints::{closure, image, trim};

/// Pruning goes on while a round drops one pair in so many, which keeps its time linear.
const LEAST_SHARE_DROPPED: u64 = 4;

/// Those of the reachable pairs that may be in an accepting component.
pub fn prune(product: &Product, mut pairs: Bits) -> Bits {
    let all_edges = product.edges_meeting(0);
    let untils = product.untils_put_off();
    loop {
        let before = pairs.count();
        // An accepting cycle has an edge that meets each `U`, and its pairs all come after that edge.
        for until in (0..64).map(|bit| 1 << bit).filter(|until| untils & until != 0) {
            let mut met = image(&product.edges_meeting(until), &pairs);
            met.intersect(&pairs);
            pairs = closure(&all_edges, &met, &pairs);
        }
        pairs = trim(&all_edges, &pairs, None);
        let left = pairs.count();
        if left == 0 || untils == 0 || before - left <= before / LEAST_SHARE_DROPPED {
            return pairs;
        }
    }
}
