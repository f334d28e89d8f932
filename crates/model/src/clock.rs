//! The clock that adds up waiting times.

use crate::event::Event;
use crate::parameters::Parameters;

/// A replica's time, as a compensated sum: waits far below the rounding of the total still count.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    unit: f64,
    sum: f64,
    carry: f64,
}

impl Clock {
    /// Time zero at this state point.
    pub fn new(parameters: &Parameters) -> Self {
        Self { unit: parameters.time_unit(), sum: 0.0, carry: 0.0 }
    }

    /// The clock at `event`, which is the replica's next.
    #[inline]
    #[must_use]
    pub fn after(self, event: Event) -> Self {
        let wait = event.wait();
        let sum = self.sum + wait;
        let kept = sum - self.sum;
        let lost = (self.sum - (sum - kept)) + (wait - kept);
        Self { unit: self.unit, sum, carry: self.carry + lost }
    }

    /// The sum of the waits, and what rounding has left out of it.
    #[doc(hidden)]
    pub fn parts(self) -> [f64; 2] {
        [self.sum, self.carry]
    }

    /// This clock, set to other [`parts`](Self::parts).
    #[doc(hidden)]
    #[must_use]
    pub fn with_parts(self, [sum, carry]: [f64; 2]) -> Self {
        Self { sum, carry, ..self }
    }

    /// The time in 1/ν₀.
    #[inline]
    pub fn time(self) -> f64 {
        (self.sum + self.carry) * self.unit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::{Kind, Orientation};

    #[test]
    fn waits_twenty_decades_below_the_time_add_up() {
        let [long, short] = [1.0, 1e-20].map(|wait| Event::new(0, Kind::Create, Orientation(0), wait));
        let mut clock = Clock::new(&Parameters::default()).after(long);
        for _ in 0..10_000_000 {
            clock = clock.after(short);
        }
        assert!(((clock.time() - 1.0) / 1e-13 - 1.0).abs() < 0.01);
    }
}
