//! Exact sampling that pays only for the sites that are active.
//!
//! The idea is rejection. Each site has a *bound*, a cheap number that is never below its weight. A site is *proposed*
//! with a chance in proportion to its bound, and *accepted* with the chance weight over bound. Accepted sites then
//! follow the weights exactly, however loose the bounds are. If each proposal takes an exponential time at the rate of
//! all bounds together, the accepted ones also come at the rate W, which is the `gillespie` clock. So everything below
//! only keeps the bounds cheap and true, and none of it changes the process. Under a ceiling, an empty site that is
//! accepted can still refuse the excitation that it draws, which counts as one more rejection.
//!
//! The [`Background`] is the whole lattice. It holds h, and computes a bound again before h can have drifted past a
//! fixed margin. While events are spread out, each goes straight to it.
//!
//! If the interaction has a range, an event touches only the strips in its [`Window`], and nothing is far. Nor is anything
//! far where `active2` takes a periodic lattice whole: an event then goes to every strip, through the kernel's sum over images.
//!
//! In the cold, most events are the flicker of a few sites. Up to 32 of those become [`Movers`]. Their excitations stay
//! out of the background, whose bounds near a mover get an *allowance*: the most that any excitation there could add.
//! An event on a mover then leaves every bound of the background true, and the background is not touched.
//!
//! An allowance can make a site *heavy*, so that it is proposed often and in vain. Such a site is [`Tracked`]: it moves
//! to a *slot* in a short list, where its h follows every event and its bound is tight. The movers have slots too.
//!
//! The [`Planner`] counts what tracking saves, and starts and ends it. It sees the events alone, so a seed always gives
//! the same choices.

mod background;
mod block;
mod bounds;
mod draws;
mod movers;
mod planner;
mod proposals;
#[cfg(test)]
mod tests;
mod tracked;
mod tracking;

use std::sync::Arc;

use facil_model::internal::{RateLaw, Role, SiteRate};
use facil_model::{Configuration, Event, Kind, Orientation};
use num_complex::Complex64;

use crate::field::{KernelTable, Window};
use crate::geometry::Place;
use crate::random::Random;
use crate::step::Request;
use crate::vectors::{LANES, Simd, vectorised};
use crate::weights::{Waits, Weigher};
use background::Background;
use bounds::{Factors, barrier_bias};
use draws::Draws;
use movers::{MAX_MOVERS, Movers};
use planner::Planner;
use tracked::{Part, Tracked};

/// A site, and its slot if it is tracked.
#[derive(Clone, Copy)]
struct Site {
    place: Place,
    slot: Option<usize>,
}

/// A site that has the next event, with its h and the excitation that it gains or loses.
#[derive(Clone, Copy)]
struct Chosen {
    site: Site,
    h: (f32, f32),
    kind: Kind,
    orientation: Orientation,
}

#[derive(Clone)]
pub(crate) struct Active {
    law: RateLaw,
    waits: Waits,
    weigher: Weigher,
    configuration: Configuration,
    /// The site that sits out the next event, and its role after that.
    resting: Option<(Site, Factors)>,
    background: Background,
    movers: Movers,
    tracked: Tracked,
    planner: Planner,
    draws: Draws,
    /// The factor on the background's stored bounds that makes them true ones.
    margin: f64,
    /// The events on movers so far.
    now: u64,
    /// Sites that deserved a slot and got none, since the tracked strips last changed in number.
    turned_away: u32,
    next_shrinking: u64,
}

impl Active {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        law: &RateLaw,
        kernel_table: Arc<KernelTable>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = law.lattice;
        let background = Background::new(law, Arc::clone(&kernel_table));
        let most_movers = if background.far_reach() > 0.0 {
            MAX_MOVERS.min((1.0 / (law.coupling * background.far_reach())) as usize)
        } else if kernel_table.window().is_some() {
            MAX_MOVERS
        } else {
            LANES
        };
        let touched = kernel_table.window().map_or(lattice.sites(), Window::sites);
        let mut active = Self {
            law: law.clone(),
            waits: Waits::new(law),
            weigher: Weigher::new(law),
            configuration: configuration.clone(),
            resting: None,
            draws: Draws::NEW,
            movers: Movers::new(Arc::clone(&kernel_table)),
            tracked: Tracked::new(background.strips.bounder, kernel_table, most_movers),
            planner: Planner::new(touched, most_movers),
            margin: background.margins.0 * background.margins.1,
            background,
            now: 0,
            turned_away: 0,
            next_shrinking: 0,
        };
        active.resting = resting.map(|site| {
            let place = active.background.place(lattice.locate(site));
            (Site { place, slot: None }, active.factors(place))
        });
        for (site, orientation) in configuration.excitations() {
            let place = active.background.place(lattice.locate(site));
            active.background.assign(place, active.factors(place));
            active.background.spread(simd, place, orientation.moment());
            active.background.postpone();
        }
        active.background.settle_all(simd);
        active
    }

    #[inline(always)]
    fn index(&self, place: Place) -> usize {
        place.row * self.law.lattice.columns() + place.column
    }

    /// The role of a site that is not resting.
    #[inline(always)]
    fn waking_role(&self, place: Place) -> Role {
        self.law.role(self.rate(place), self.configuration.get(self.index(place)))
    }

    #[inline(always)]
    fn rate(&self, place: Place) -> SiteRate {
        self.law.site(self.index(place))
    }

    /// The weight of a site that is not resting, in the field `h`.
    #[inline(always)]
    fn weight(&self, place: Place, h: (f32, f32)) -> f64 {
        self.weigher.weight(self.rate(place), self.waking_role(place), h)
    }

    /// Those of a site's role, without its barrier.
    #[inline(always)]
    fn factors(&self, place: Place) -> Factors {
        let rests = self.resting.is_some_and(|(resting, _)| resting.place == place);
        self.tracked.strips.bounder.factors(if rests { Role::Idle } else { self.waking_role(place) })
    }

    /// `SWEPT` says that there are no movers, and that a sweep of the whole lattice follows.
    #[inline(always)]
    fn assign<const SWEPT: bool>(&mut self, Site { place, slot }: Site, factors: Factors) {
        match slot {
            _ if SWEPT => self.background.strips.terms[place.strip].set(place.lane(), factors),
            Some(slot) => self.tracked.assign(slot, factors),
            None => return self.background.assign(place, factors),
        }
        if self.law.sites.is_some() {
            self.add_barrier(Site { place, slot });
        }
    }

    /// Puts a site's barrier back into a role that was set afresh. Out of line, it costs runs without barriers nothing.
    #[inline(never)]
    fn add_barrier(&mut self, Site { place, slot }: Site) {
        let bias = barrier_bias(self.rate(place));
        match slot {
            Some(slot) => self.tracked.strips.terms[slot / LANES].bias[slot % LANES] += bias,
            None => self.background.strips.terms[place.strip].bias[place.lane()] += bias,
        }
    }

    /// Makes the event, updates the roles, and returns the change of m too.
    #[inline(always)]
    fn flip<const SWEPT: bool>(
        &mut self,
        Chosen { site, h, kind, orientation }: Chosen,
        wait: f64,
    ) -> (Event, Complex64) {
        if let Some((rested, factors)) = self.resting.take() {
            self.assign::<SWEPT>(rested, factors);
        }
        let index = self.index(site.place);
        let event =
            Event::new(index, kind, orientation, self.weigher.counted((&self.law, index), orientation, h, wait));
        self.configuration.apply(event);
        let moment = orientation.moment();
        let bounder = &self.tracked.strips.bounder;
        if kind == Kind::Delete {
            self.assign::<SWEPT>(site, bounder.empty());
            return (event, -moment);
        }
        let factors = if self.law.role(SiteRate::USUAL, Some(orientation)) == Role::Idle {
            Factors::IDLE
        } else {
            bounder.occupied(moment)
        };
        if self.law.rests_after(Kind::Create) {
            self.resting = Some((site, factors));
            self.assign::<SWEPT>(site, Factors::IDLE);
        } else {
            self.assign::<SWEPT>(site, factors);
        }
        (event, moment)
    }

    /// Proposes until one is accepted. Under the Gillespie clock each proposal takes its time.
    #[inline(always)]
    fn step_directly<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event> {
        let total = Some(self.background.total() * self.margin).filter(|&total| total > 0.0)?;
        let mut waits = self.draws.exponential(simd, random);
        let chosen = loop {
            if let Some(accepted) = self.propose_directly(simd, random) {
                break accepted;
            } else if self.waits.follow_total {
                waits += self.draws.exponential(simd, random);
            }
        };
        let wait = waits * self.waits.mean(total);
        let event = if self.background.is_eager() {
            let (event, change) = self.flip::<true>(chosen, wait);
            self.background.sweep(simd, chosen.site.place, change);
            event
        } else {
            let (event, change) = self.flip::<false>(chosen, wait);
            self.background.add(simd, chosen.site.place, change);
            self.background.settle(simd);
            event
        };
        if self.planner.note_direct(event.site()) {
            self.resize_tracked(1);
        }
        Some(event)
    }

    #[inline(always)]
    fn step_tracking<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event> {
        let mut wait =
            if self.waits.follow_total { 0.0 } else { self.draws.exponential(simd, random) * self.waits.empty };
        let mut rejections = 0;
        let (chosen, mover) = loop {
            let untracked = self.background.total() * self.margin;
            let newcomers = untracked + self.tracked.totals[Part::Others as usize];
            let total = Some(newcomers + self.tracked.totals[Part::Movers as usize]).filter(|&total| total > 0.0)?;
            if self.waits.follow_total {
                wait += self.draws.exponential(simd, random) * self.waits.unit / total;
            }
            let target = random.uniform() * total;
            if target >= newcomers {
                if let Some(accepted) = self.propose_tracked(simd, Part::Movers, random) {
                    break accepted;
                }
            } else if let Some(accepted) = self.propose_newcomer(simd, target >= untracked, random) {
                break accepted;
            } else {
                rejections += 1;
                if rejections % tracking::MOST_REJECTIONS == 0 {
                    self.retire_stillest(simd);
                }
            }
        };
        let wakes_untracked = self.resting.is_some_and(|(resting, _)| resting.slot.is_none());
        let (event, change) = self.flip::<false>(chosen, wait);
        self.tracked.follow(simd, mover, change, event.kind() == Kind::Create && self.resting.is_none());
        self.now += 1;
        self.movers.update(mover, if event.kind() == Kind::Create { change } else { Complex64::ZERO }, self.now);
        if wakes_untracked {
            self.background.settle(simd);
        }
        self.planner.note_tracked(self.others());
        if self.now.is_multiple_of(tracking::REVIEW) {
            self.review(simd);
        }
        Some(event)
    }

    /// Steps for as long as tracking stays on, or stays off. Each of the two loops has the registers to itself.
    #[inline(never)]
    fn fill_while<S: Simd, const TRACKING: bool>(
        &mut self,
        simd: S,
        random: &mut Random,
        request: &mut Request,
    ) -> Option<()> {
        vectorised!(simd, {
            while request.is_open() && self.planner.is_tracking == TRACKING {
                request.take(if TRACKING {
                    self.step_tracking(simd, random)
                } else {
                    self.step_directly(simd, random)
                }?);
            }
            Some(())
        })
    }

    /// Steps until the `request` is filled. `None` if the lattice freezes first.
    pub fn fill<S: Simd>(&mut self, simd: S, random: &mut Random, request: &mut Request) -> Option<()> {
        while request.is_open() {
            if self.planner.is_tracking {
                self.fill_while::<_, true>(simd, random, request)?;
            } else {
                self.fill_while::<_, false>(simd, random, request)?;
            }
        }
        Some(())
    }
}
