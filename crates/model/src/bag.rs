//! Multisets of places.

use std::sync::Arc;

use crate::{Fault, Place};

/// A number of tokens, or the weight of an arc. Arithmetic on counts is always checked.
pub type Count = u32;

/// A map from places to counts: sorted, with no zero count, and cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bag(Option<Arc<[(Place, Count)]>>);

impl Bag {
    /// The sum of the given counts, in any order.
    pub fn sum(entries: impl IntoIterator<Item = (Place, Count)>) -> Result<Self, Fault> {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        let mut merged = Vec::with_capacity(entries.len());
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            let total = same.iter().try_fold(0, |total: Count, entry| total.checked_add(entry.1));
            merged.push((same[0].0, total.ok_or(Fault::CountOverflow)?));
        }
        Ok(Self::from_sorted(merged))
    }

    /// A bag from entries whose places strictly ascend. Zero counts are dropped.
    pub fn from_sorted(entries: impl IntoIterator<Item = (Place, Count)>) -> Self {
        let entries: Vec<_> = entries.into_iter().filter(|entry| entry.1 > 0).collect();
        debug_assert!(entries.is_sorted_by(|a, b| a.0 < b.0));
        Self((!entries.is_empty()).then(|| entries.into()))
    }

    /// The places with their counts, ascending by place.
    pub fn entries(&self) -> &[(Place, Count)] {
        self.0.as_deref().unwrap_or_default()
    }

    /// The places with their counts, ascending by place.
    pub fn iter(&self) -> impl Iterator<Item = (Place, Count)> + '_ {
        self.entries().iter().copied()
    }

    /// The places whose count is not zero.
    pub fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.iter().map(|entry| entry.0)
    }

    /// Whether every count is zero.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The count of a place.
    pub fn get(&self, place: Place) -> Count {
        let entries = self.entries();
        entries.binary_search_by_key(&place, |entry| entry.0).map_or(0, |at| entries[at].1)
    }

    /// This bag with one count replaced.
    pub fn with(&self, place: Place, count: Count) -> Self {
        let before = self.iter().filter(|entry| entry.0 < place);
        let after = self.iter().filter(|entry| entry.0 > place);
        Self::from_sorted(before.chain([(place, count)]).chain(after))
    }

    /// The part of this bag on the places that `keep` accepts.
    pub fn retain(&self, keep: impl Fn(Place) -> bool) -> Self {
        Self::from_sorted(self.iter().filter(|entry| keep(entry.0)))
    }

    /// The sum of two bags.
    pub fn plus(&self, other: &Self) -> Result<Self, Fault> {
        Self::sum(self.iter().chain(other.iter()))
    }

    /// The difference, truncated at zero.
    pub fn minus(&self, other: &Self) -> Self {
        Self::from_sorted(self.iter().map(|(p, count)| (p, count.saturating_sub(other.get(p)))))
    }

    /// Whether no count exceeds that of `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        self.iter().all(|(place, count)| count <= other.get(place))
    }

    /// Whether each non-zero count exceeds that of `other`: the test of inhibitor arcs.
    pub fn is_above(&self, other: &Self) -> bool {
        self.iter().all(|(place, count)| count > other.get(place))
    }
}
