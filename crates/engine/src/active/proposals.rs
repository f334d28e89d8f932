//! Drawing a site by its bound, and accepting it by its weight.

use facil_model::Kind;

use super::block::Proposal;
use super::bounds::TIGHTNESS;
use super::planner::PROPOSAL;
use super::tracked::Part;
use super::tracking::HEAVY;
use super::{Active, Chosen, Site};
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

    /// The event of an accepted site whose field is `h`, unless the ceiling takes it back.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, site: Site, h: (f32, f32), random: &mut Random) -> Option<Chosen> {
        let index = self.index(site.place);
        if let Some(orientation) = self.configuration.get(index) {
            return Some(Chosen { site, h, kind: Kind::Delete, orientation });
        }
        let orientation = self.weigher.offer(
            (&self.law, index),
            h,
            random,
            #[inline(always)]
            |x, y, random| self.draws.orientation(simd, x, y, random),
        )?;
        Some(Chosen { site, h, kind: Kind::Create, orientation })
    }

    /// One proposal while nothing is tracked. The expansions cost much, and change a weight by no more than their
    /// margin. So they are summed only to decide a close case, to draw an orientation, or to count a slowed event.
    #[inline(always)]
    pub(super) fn propose_directly<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Chosen> {
        let (place, proposal) = self.background.propose(simd, random)?;
        let near = self.background.strips.field(place.strip, proposal.lane);
        let h = if self.background.is_tight() {
            self.accepts_tight(place, near, proposal).then_some(near)?
        } else {
            let level = proposal.level * self.margin;
            let roughly = self.weight(place, near);
            let margin = self.background.margins.1;
            if level >= roughly * margin {
                return None;
            }
            let is_sure = level * margin < roughly;
            if is_sure && !self.law.parameters.count_slowed && self.configuration.get(self.index(place)).is_some() {
                near
            } else {
                let far = self.background.far_field(place);
                let h = (near.0 + far.re, near.1 + far.im);
                (is_sure || level < self.weight(place, h)).then_some(h)?
            }
        };
        self.offer(simd, Site { place, slot: None }, h, random)
    }

    /// One proposal from the tracked sites, with its slot.
    #[inline(always)]
    pub(super) fn propose_tracked<S: Simd>(
        &mut self,
        simd: S,
        part: Part,
        random: &mut Random,
    ) -> Option<(Chosen, usize)> {
        let (slot, proposal) = self.tracked.propose(simd, part, random)?;
        let place = self.tracked.places[slot]?;
        let h = self.tracked.strips.field(slot / LANES, proposal.lane);
        self.accepts_tight(place, h, proposal).then_some(())?;
        Some((self.offer(simd, Site { place, slot: Some(slot) }, h, random)?, slot))
    }

    /// One proposal from the sites that are not movers. If it is accepted, the site becomes one, and this gives its slot.
    #[inline(never)]
    pub(super) fn propose_newcomer<S: Simd>(
        &mut self,
        simd: S,
        is_tracked: bool,
        random: &mut Random,
    ) -> Option<(Chosen, usize)> {
        vectorised!(simd, {
            let mut chosen = if is_tracked {
                self.propose_tracked(simd, Part::Others, random)?.0
            } else {
                let (site, h) = self.propose_untracked(simd, random)?;
                self.offer(simd, site, h, random)?
            };
            let mover = self.enlist(simd, chosen.site, chosen.h);
            chosen.site.slot = Some(mover);
            Some((chosen, mover))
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
