//! What is asked of an engine.

use facil_model::Event;

use crate::random::Random;
use crate::vectors::Simd;

/// Events that are wanted: `count` more, or fewer once their waits sum to over `time`.
pub(crate) struct Request<'a> {
    pub count: usize,
    pub time: f64,
    pub out: &'a mut Vec<Event>,
}

impl Request<'_> {
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.count > 0
    }

    #[inline(always)]
    pub fn take(&mut self, event: Event) {
        self.out.push(event);
        self.time -= event.wait();
        self.count = if self.time < 0.0 { 0 } else { self.count - 1 };
    }
}

/// An engine that draws each event in the same way.
pub(crate) trait Step {
    /// Draws the next event and carries it out. `None` if no site can change.
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event>;

    /// Steps until the `request` is filled. `None` if the lattice freezes first.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, random: &mut Random, request: &mut Request) -> Option<()> {
        while request.is_open() {
            request.take(self.step(simd, random)?);
        }
        Some(())
    }
}
