//! The markings that the moves of a net hold for.
//!
//! Rules are matched for far more markings than anyone has asked about, so that the work is seldom
//! done again. Some bound is needed all the same: it shows that no number overflows.

use rewnet_model::{Count, Place};

use crate::terms::Bounds;

/// The bounds that are used for a count. The product of two counts within the first can be compiled,
/// and a rule can add to a count within any but the last.
const TIERS: [Count; 4] = [(1 << 20) - 1, (1 << 26) - 1, (1 << 31) - 1, Count::MAX];

/// As [`Bounds`], but owned.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Scope {
    places: Box<[Place]>,
    most: Box<[Count]>,
    most_elsewhere: Count,
}

impl Scope {
    /// Just these markings.
    pub fn exactly(bounds: Bounds) -> Self {
        let Bounds { places, most, most_elsewhere } = bounds;
        Self { places: places.into(), most: most.into(), most_elsewhere }
    }

    /// These markings and many more.
    pub fn generously(bounds: Bounds) -> Self {
        let tier = |most: Count| TIERS[TIERS.partition_point(|&tier| tier < most)];
        Self {
            places: bounds.places.into(),
            most: bounds.most.iter().copied().map(tier).collect(),
            most_elsewhere: tier(bounds.most_elsewhere),
        }
    }

    pub fn bounds(&self) -> Bounds<'_> {
        Bounds { places: &self.places, most: &self.most, most_elsewhere: self.most_elsewhere }
    }

    /// The part of it where only the listed places hold tokens.
    pub fn with_others_empty(self) -> Self {
        Self { most_elsewhere: 0, ..self }
    }

    /// The same markings, with only the places listed that have a bound of their own. Most nets
    /// then have one scope.
    pub fn shortened(self) -> Self {
        let listed = self.places.into_iter().zip(self.most);
        let (places, most): (Vec<_>, Vec<_>) =
            listed.filter(|&(_, most)| most != self.most_elsewhere).unzip();
        Self { places: places.into(), most: most.into(), most_elsewhere: self.most_elsewhere }
    }

    /// Whether it has all of these markings.
    pub fn covers(&self, bounds: Bounds) -> bool {
        let most_in = |place| {
            self.places.binary_search(place).map_or(self.most_elsewhere, |at| self.most[at])
        };
        bounds.most_elsewhere <= self.most_elsewhere
            && bounds.places.iter().zip(bounds.most).all(|(place, &most)| most <= most_in(place))
    }
}
