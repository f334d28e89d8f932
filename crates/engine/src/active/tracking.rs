//! Moving sites between the background, the tracked strips and the movers. No step here changes a weight.

use num_complex::Complex64;

use super::bounds::{Factors, OCTAVE};
use super::movers::Influence;
use super::planner::NEW_SLOT;
use super::tracked::{MAX_OTHERS, Part};
use super::{Active, Site};
use crate::geometry::Place;
use crate::vectors::{LANES, Simd, vectorised};

/// A site deserves a slot if its bound is more than one part in this many of the background's.
pub(super) const HEAVY: f64 = 16.0;
/// After this many rejections in one event the allowances are too loose, and a mover has to go.
pub(super) const MOST_REJECTIONS: u32 = 48;
/// The events between two looks at what is worth keeping.
pub(super) const REVIEW: u64 = 64;
/// A strip is added once this many heavy sites have found no slot, and given up after so many events.
const CROWDED: u32 = 8;
const SHRINKING: u64 = 4096;

impl Active {
    /// The number of strips of tracked sites that are not movers.
    #[inline(always)]
    pub(super) fn others(&self) -> usize {
        self.tracked.strips_of(Part::Others).len()
    }

    pub(super) fn resize_tracked(&mut self, others: usize) {
        self.tracked.resize(others);
        self.turned_away = 0;
        self.next_shrinking = self.now + SHRINKING;
    }

    /// A slot for a rejected site of this `weight`, if it has a better claim than some other site.
    #[inline(always)]
    pub(super) fn slot_for_heavy_site<S: Simd>(
        &mut self,
        simd: S,
        weight: f64,
        influence: &Influence,
    ) -> Option<usize> {
        let (slot, least) = self.tracked.lightest(simd);
        let octaves = (weight.to_bits() >> 52) as f32 - 1023.0;
        if octaves * OCTAVE + influence.reach * self.tracked.strips.bounder.per_unit_field() > least + OCTAVE {
            return Some(slot);
        }
        self.turned_away += 1;
        if self.turned_away < CROWDED {
            None
        } else if self.others() < MAX_OTHERS {
            self.resize_tracked(self.others() + 1);
            Some(self.tracked.places.len() - 1)
        } else {
            self.turned_away = 0;
            self.retire_stillest(simd);
            None
        }
    }

    /// Hands a slot's site back to the background.
    #[inline(always)]
    fn release(&mut self, slot: usize) {
        if let Some(place) = self.tracked.vacate(slot) {
            self.background.assign(place, self.factors(place));
            if let Some((resting, _)) = self.resting.as_mut().filter(|(resting, _)| resting.slot == Some(slot)) {
                resting.slot = None;
            }
        }
    }

    /// Moves a site of the background, whose field is `h`, into a slot.
    #[inline(always)]
    pub(super) fn track<S: Simd>(&mut self, simd: S, slot: usize, place: Place, h: (f32, f32), influence: &Influence) {
        self.planner.charge(NEW_SLOT);
        self.release(slot);
        self.tracked.fill(slot, place, self.factors(place), h, influence);
        self.add_barrier(Site { place, slot: Some(slot) });
        self.tracked.refresh(simd, slot);
        self.background.assign(place, Factors::IDLE);
        self.background.settle(simd);
    }

    fn update_margin(&mut self) {
        let movers = libm::exp(self.law.coupling * self.background.far_reach() * self.movers.len() as f64);
        self.margin = self.background.margins.0 * self.background.margins.1 * movers;
    }

    /// Makes a mover of a site whose field is `h`, and returns its index. The site's event has to follow, with
    /// a sweep of all tracked sites. The background sees a mover as empty.
    #[inline(never)]
    pub(super) fn enlist<S: Simd>(&mut self, simd: S, Site { place, slot }: Site, h: (f32, f32)) -> usize {
        vectorised!(simd, {
            match slot {
                Some(slot) => drop(self.tracked.vacate(slot)),
                None => self.background.assign(place, Factors::IDLE),
            }
            if self.movers.len() == self.planner.most_movers {
                self.retire_stillest(simd);
            }
            if let Some(orientation) = self.configuration.get(self.index(place)) {
                self.background.spread(simd, place, -orientation.moment());
            }
            self.background.allow_for(simd, place, 1.0);
            self.background.settle(simd);
            let index = self.movers.add(place, self.now);
            self.tracked.fill(index, place, Factors::IDLE, h, &self.movers.influence(simd, place));
            self.tracked.note_mover(simd, index, place, 1.0);
            self.update_margin();
            self.planner.charge(self.planner.direct);
            index
        })
    }

    /// Gives the background the excitation of the mover that has been still for longest.
    #[inline(never)]
    pub(super) fn retire_stillest<S: Simd>(&mut self, simd: S) {
        let Some((index, _)) = self.movers.stillest() else { return };
        let Some(mover) = self.movers.remove(index) else { return };
        if mover.moment != Complex64::ZERO {
            self.background.spread(simd, mover.place, mover.moment);
        }
        self.background.allow_for(simd, mover.place, -1.0);
        self.release(index);
        self.background.settle(simd);
        vectorised!(simd, { self.tracked.refresh(simd, index) });
        self.tracked.note_mover(simd, index, mover.place, -1.0);
        self.update_margin();
        self.planner.charge(self.planner.direct);
    }

    /// Lets go of what is no longer worth its cost.
    #[inline(never)]
    pub(super) fn review<S: Simd>(&mut self, simd: S) {
        vectorised!(simd, {
            let goes_on = self.planner.review();
            let patience = if goes_on { self.planner.patience() } else { 0 };
            while self.movers.stillest().is_some_and(|(_, moved)| self.now - moved >= patience) {
                self.retire_stillest(simd);
            }
            let others = self.tracked.strips_of(Part::Others);
            let keep = if goes_on { (others.len() - usize::from(self.now >= self.next_shrinking)).max(1) } else { 0 };
            if keep < others.len() {
                for slot in (others.start + keep) * LANES..others.end * LANES {
                    self.release(slot);
                }
                self.resize_tracked(keep);
                self.tracked.add_up(simd, Part::Others);
                self.background.settle(simd);
            }
        });
    }
}
