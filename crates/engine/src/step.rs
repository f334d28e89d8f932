//! What every engine does.

use facil_model::Event;

use crate::random::Random;
use crate::vectors::Simd;

pub(crate) trait Step {
    /// Draws the next event and carries it out; `None` if no event is possible.
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event>;
}
