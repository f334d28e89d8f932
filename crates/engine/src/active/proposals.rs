//! Drawing a site by its bound, and accepting it by its weight.

use super::block::Proposal;
use super::bounds::TIGHTNESS;
use super::planner::PROPOSAL;
use super::tracked::Part;
use super::tracking::HEAVY;
use super::{Active, Site};
use crate::geometry::Place;
use crate::random::Random;
use crate::vectors::{LANES, Simd, vectorised};

impl Active {
    /// Decides a proposal whose bound is that of the present field `h`. Most need no weight.
    #[inline(always)]
    fn accepts_tight(&self, place: Place, h: (f32, f32), proposal: Proposal) -> bool {
        let tightness = TIGHTNESS[usize::from(self.configuration.get(self.index(place)).is_some())];
        proposal.level < tightness * proposal.bound || proposal.level < self.weight(place, h)
    }

    /// One proposal while nothing is tracked: the site and its h, if it is accepted. The first test
    /// leaves out the expansions, which cost more.
    #[inline(always)]
    pub(super) fn propose_directly<S: Simd>(&self, simd: S, random: &mut Random) -> Option<(Site, (f32, f32))> {
        let (place, proposal) = self.background.propose(simd, random)?;
        let site = Site { place, slot: None };
        let near = self.background.strips.field(place.strip, proposal.lane);
        if self.background.is_eager() {
            return self.accepts_tight(place, near, proposal).then_some((site, near));
        }
        let level = proposal.level * self.margin;
        if level >= self.weight(place, near) * self.background.margins.1 {
            return None;
        }
        let far = self.background.far_field(place);
        let h = (near.0 + far.re, near.1 + far.im);
        (level < self.weight(place, h)).then_some((site, h))
    }

    /// One proposal from the tracked sites: the site, its slot and its h, if it is accepted.
    #[inline(always)]
    pub(super) fn propose_tracked<S: Simd>(
        &self,
        simd: S,
        part: Part,
        random: &mut Random,
    ) -> Option<(Place, usize, (f32, f32))> {
        let (slot, proposal) = self.tracked.propose(simd, part, random)?;
        let place = self.tracked.places[slot]?;
        let h = self.tracked.strips.field(slot / LANES, proposal.lane);
        self.accepts_tight(place, h, proposal).then_some((place, slot, h))
    }

    /// One proposal from the sites that are not movers. If it is accepted, the site becomes one.
    #[inline(never)]
    pub(super) fn propose_newcomer<S: Simd>(
        &mut self,
        simd: S,
        is_tracked: bool,
        random: &mut Random,
    ) -> Option<(Place, usize, (f32, f32))> {
        vectorised!(simd, {
            let (site, h) = if is_tracked {
                let (place, slot, h) = self.propose_tracked(simd, Part::Others, random)?;
                (Site { place, slot: Some(slot) }, h)
            } else {
                self.propose_untracked(simd, random)?
            };
            Some((site.place, self.enlist(simd, site, h), h))
        })
    }

    /// One proposal from the background while there are movers. A rejected site may get a slot.
    #[inline(never)]
    fn propose_untracked<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<(Site, (f32, f32))> {
        vectorised!(simd, {
            self.planner.charge(PROPOSAL);
            let (place, proposal) = self.background.propose(simd, random)?;
            let influence = self.movers.influence(simd, place);
            let stored = self.background.strips.field(place.strip, proposal.lane);
            let near = (stored.0 + influence.field.0, stored.1 + influence.field.1);
            let level = proposal.level * self.margin;
            let is_heavy = proposal.bound * HEAVY > self.background.total();
            if !is_heavy && level >= self.weight(place, near) * self.background.margins.1 {
                return None;
            }
            let far = self.background.far_field(place);
            let h = (near.0 + far.re, near.1 + far.im);
            let weight = self.weight(place, h);
            if level < weight {
                return Some((Site { place, slot: None }, h));
            }
            if is_heavy && let Some(slot) = self.slot_for_heavy_site(simd, weight, &influence) {
                self.track(simd, slot, place, h, &influence);
            }
            None
        })
    }
}
