//! TAPAAL saves colours and distributions in every net. Its `<feature>` says whether they count.

use crate::xml::Element;

/// What it writes on a transition for simulation, beside `distribution`.
pub const SIMULATION: &str = "weight firingMode value a b mean stddev shape scale c p logMean \
    logStddev";

#[derive(Clone, Copy)]
pub struct Features {
    /// Whether the file says that it has no colours. Its colour labels may then be stale.
    pub is_uncoloured: bool,
    /// `None` if the file does not say.
    is_stochastic: Option<bool>,
    is_from_tapaal: bool,
}

impl Features {
    pub fn of(root: &Element) -> Self {
        let feature = root.child("feature");
        let flag = |name| feature?.attribute(name)?.parse::<bool>().ok();
        Self {
            is_uncoloured: flag("isColored") == Some(false),
            is_stochastic: flag("isStochastic"),
            is_from_tapaal: feature.is_some()
                || root.all("net").any(|net| net.attribute("active").is_some()),
        }
    }

    /// Whether the transition has a `distribution` that TAPAAL itself makes no use of.
    pub fn has_unused_distribution(self, transition: &Element) -> bool {
        let Some(distribution) = transition.attribute("distribution") else { return false };
        let is_from_tapaal = self.is_from_tapaal || transition.attribute("urgent").is_some();
        match self.is_stochastic {
            Some(is_stochastic) => !is_stochastic,
            None => is_from_tapaal && distribution == "constant",
        }
    }
}
