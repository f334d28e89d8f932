//! The rate law's clock, for weights in units of 2πA.

use facil_model::internal::RateLaw;

#[derive(Clone, Copy)]
pub(crate) struct Waits {
    /// Whether the clock follows the total weight. Each rejected proposal then takes its time too.
    pub follow_total: bool,
    /// The mean wait at a total weight of 1.
    pub unit: f64,
    /// The mean wait of the empty lattice.
    pub empty: f64,
}

impl Waits {
    pub fn new(law: &RateLaw) -> Self {
        Self { follow_total: law.clock_follows_total(), unit: 1.0 / law.creation_weight, empty: law.empty_wait() }
    }

    /// The mean wait when the weights sum to `total`.
    #[inline(always)]
    pub fn mean(self, total: f64) -> f64 {
        if self.follow_total { self.unit / total } else { self.empty }
    }
}
