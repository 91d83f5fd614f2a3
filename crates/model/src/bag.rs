//! Multisets of places.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Count, Fault, Place};

/// A map from places to counts: sorted, with no zero count, and cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Bag(Option<Arc<[(Place, Count)]>>);

impl Bag {
    /// The sum of the given counts, in any order.
    pub fn sum(entries: impl IntoIterator<Item = (Place, Count)>) -> Result<Self, Fault> {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|&(place, _)| place);
        let mut merged = Vec::with_capacity(entries.len());
        for same_place in entries.chunk_by(|(a, _), (b, _)| a == b) {
            let (place, _) = same_place[0];
            let total =
                same_place.iter().try_fold(0, |total: Count, &(_, count)| total.checked_add(count));
            merged.push((place, total.ok_or(Fault::CountOverflow)?));
        }
        Ok(Self::from_sorted(merged))
    }

    /// A bag from entries whose places strictly ascend. Zero counts are dropped.
    pub fn from_sorted(entries: impl IntoIterator<Item = (Place, Count)>) -> Self {
        let entries: Vec<_> = entries.into_iter().filter(|&(_, count)| count > 0).collect();
        debug_assert!(entries.is_sorted_by(|(a, _), (b, _)| a < b));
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
        self.iter().map(|(place, _)| place)
    }

    /// Whether every count is zero.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The count of a place.
    pub fn get(&self, place: Place) -> Count {
        let entries = self.entries();
        let Ok(index) = entries.binary_search_by_key(&place, |&(place, _)| place) else { return 0 };
        let (_, count) = entries[index];
        count
    }

    /// This bag with one count replaced.
    pub fn with(&self, place: Place, count: Count) -> Self {
        let before = self.iter().filter(|&(other, _)| other < place);
        let after = self.iter().filter(|&(other, _)| other > place);
        Self::from_sorted(before.chain([(place, count)]).chain(after))
    }

    /// The part of this bag on the places that `keep` accepts.
    pub fn retain(&self, keep: impl Fn(Place) -> bool) -> Self {
        Self::from_sorted(self.iter().filter(|&(place, _)| keep(place)))
    }

    /// The sum of two bags.
    pub fn plus(&self, other: &Self) -> Result<Self, Fault> {
        Self::sum(self.iter().chain(other.iter()))
    }

    /// The difference, truncated at zero.
    pub fn minus(&self, other: &Self) -> Self {
        Self::from_sorted(
            self.iter().map(|(place, count)| (place, count.saturating_sub(other.get(place)))),
        )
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
