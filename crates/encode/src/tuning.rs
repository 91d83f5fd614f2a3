//! Choices that change the speed of a search, and never its answer.

use rewnet_engine::StoreKind;

use crate::code::Vectors;

/// Choices that change the speed and never the answer. Tests use them to reach every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The states that a region may have before a layout and a visited set are chosen for it.
    pub small_region: u32,
    /// The nets that a model must have before they share a layout.
    pub many_nets: usize,
    /// The visited set of larger regions, where it can be used; by default, the one that suits
    /// each.
    pub store: Option<StoreKind>,
    /// The states that a region may have before several processes share it.
    pub shared_region: u64,
    /// The vector instructions.
    pub vectors: Vectors,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            small_region: 2048,
            many_nets: 24,
            store: None,
            shared_region: 1 << 18,
            vectors: Vectors::default(),
        }
    }
}

impl Tuning {
    /// The visited set of a small region whose keys have so many words. A list is left sooner if
    /// they are very wide, or among many nets: the pool is slow unless those have the same
    /// markings, and then the engine lets lists grow.
    pub(crate) fn small_store(&self, words: usize, has_many_nets: bool) -> StoreKind {
        let divisor = (words / 16).max(if has_many_nets { 8 } else { 1 });
        StoreKind::List { limit: self.small_region / divisor.min(64) as u32 }
    }

    /// The states from which a stencil is sought for a bitmap.
    pub(crate) fn least_for_stencil(&self) -> u64 {
        (4 * u64::from(self.small_region)).max(1)
    }

    /// The states from which a net may leave a common layout of so many words for its own.
    pub(crate) fn least_for_own_layout(&self, words: usize) -> u64 {
        let small_region = u64::from(self.small_region);
        if words == 1 { 16 * small_region } else { small_region / 4 }
    }
}
