//! Choices that change the speed of a search, and never its answer.

use rewnet_engine::StoreKind;

use crate::code::Vectors;

/// Choices that change the speed and never the answer. Tests use them to reach every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The states that a region may have before a layout and a visited set are chosen for it.
    pub small_region: u32,
    /// The visited set of larger regions, where it can be used; by default, the one that suits each.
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
            store: None,
            shared_region: 1 << 18,
            vectors: Vectors::default(),
        }
    }
}

impl Tuning {
    /// The visited set of a small region whose keys have so many words. Wide keys are slow to look
    /// up there, so such a region gets a compact layout sooner. That pays only where rules can make
    /// many regions: a lone one is better fitted to more states.
    pub(crate) fn small_store(&self, words: usize, has_rules: bool) -> StoreKind {
        let divisor = match words {
            _ if !has_rules => 1,
            1 => 1,
            2 => 4,
            _ => 8,
        };
        StoreKind::List { limit: self.small_region / divisor }
    }
}
