//! Exact sampling that pays only for the sites that are active.
//!
//! Sites are proposed by upper bounds on their weights, and accepted with probability weight over
//! bound. While events are spread out, each goes straight to the [`Background`]. Once most fall on a few
//! sites, those become [`Movers`]: their excitations stay out of the background, whose bounds allow
//! for any that they may hold. A site that such a bound makes heavy is soon proposed, and from then on
//! is [`Tracked`]. An event on a mover then touches the tracked sites alone.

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

use facil_model::{Configuration, Dynamics, Event, Kind, Lattice, Parameters};
use num_complex::Complex64;

use super::coupling::Coupling;
use super::sites::Place;
use super::vectors::{LANES, Simd};
use super::weights::{Role, Weigher};
use super::{Random, Step};
use background::Background;
use bounds::Factors;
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

#[derive(Clone)]
pub(crate) struct Active {
    parameters: Parameters,
    lattice: Lattice,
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
    /// 1/2πA: the mean wait at a total weight of 1.
    unit_wait: f64,
    /// The mean wait of the empty lattice.
    empty_wait: f64,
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
        parameters: &Parameters,
        coupling: Arc<Coupling>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = parameters.lattice();
        let background = Background::new(parameters, Arc::clone(&coupling));
        let most_movers = if background.far_reach() > 0.0 {
            MAX_MOVERS.min((1.0 / (parameters.coupling() * background.far_reach())) as usize)
        } else {
            LANES
        };
        let unit_wait = 1.0 / parameters.creation_weight();
        let mut active = Self {
            parameters: *parameters,
            lattice,
            weigher: Weigher::new(parameters),
            configuration: configuration.clone(),
            resting: None,
            draws: Draws::NEW,
            movers: Movers::new(Arc::clone(&coupling)),
            tracked: Tracked::new(background.strips.bounder, coupling, most_movers),
            planner: Planner::new(lattice.sites(), most_movers),
            margin: background.margins.0 * background.margins.1,
            background,
            unit_wait,
            empty_wait: unit_wait / lattice.sites() as f64,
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
        place.row * self.lattice.columns() + place.column
    }

    /// The role of a site that is not resting.
    #[inline(always)]
    fn waking_role(&self, place: Place) -> Role {
        match self.configuration.get(self.index(place)) {
            None => Role::Empty,
            Some(orientation) if self.parameters.revert => Role::Occupied(orientation),
            Some(_) => Role::Idle,
        }
    }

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
            None => self.background.assign(place, factors),
        }
    }

    /// Makes the event at a site whose field is `h`, updates the roles, and returns the change of m too.
    #[inline(always)]
    fn flip<S: Simd, const SWEPT: bool>(
        &mut self,
        simd: S,
        (site, h): (Site, (f32, f32)),
        wait: f64,
        random: &mut Random,
    ) -> (Event, Complex64) {
        let index = self.index(site.place);
        if let Some((rested, factors)) = self.resting.take() {
            self.assign::<SWEPT>(rested, factors);
        }
        let bounder = &self.tracked.strips.bounder;
        if let Some(orientation) = self.configuration.get(index) {
            let event = Event::new(index, Kind::Delete, orientation, wait);
            self.configuration.apply(event);
            self.assign::<SWEPT>(site, bounder.empty());
            return (event, -orientation.moment());
        }
        let g = self.weigher.coupling as f32;
        let orientation = self.draws.orientation(simd, g * h.0, g * h.1, random);
        let event = Event::new(index, Kind::Create, orientation, wait);
        self.configuration.apply(event);
        let moment = orientation.moment();
        let factors = if self.parameters.revert { bounder.occupied(moment) } else { Factors::IDLE };
        if self.parameters.dynamics == Dynamics::Published {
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
        let is_gillespie = self.parameters.dynamics == Dynamics::Gillespie;
        let mut waits = self.draws.exponential(simd, random);
        let (site, h) = loop {
            if let Some(accepted) = self.propose_directly(simd, random) {
                break accepted;
            } else if is_gillespie {
                waits += self.draws.exponential(simd, random);
            }
        };
        let wait = waits * if is_gillespie { self.unit_wait / total } else { self.empty_wait };
        let event = if self.background.is_eager() {
            let (event, change) = self.flip::<_, true>(simd, (site, h), wait, random);
            self.background.sweep(simd, site.place, change);
            event
        } else {
            let (event, change) = self.flip::<_, false>(simd, (site, h), wait, random);
            self.background.add(simd, site.place, change);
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
        let is_gillespie = self.parameters.dynamics == Dynamics::Gillespie;
        let mut wait = if is_gillespie { 0.0 } else { self.draws.exponential(simd, random) * self.empty_wait };
        let mut rejections = 0;
        let (place, mover, h) = loop {
            let untracked = self.background.total() * self.margin;
            let newcomers = untracked + self.tracked.totals[Part::Others as usize];
            let total = Some(newcomers + self.tracked.totals[Part::Movers as usize]).filter(|&total| total > 0.0)?;
            if is_gillespie {
                wait += self.draws.exponential(simd, random) * self.unit_wait / total;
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
        let (event, change) = self.flip::<_, false>(simd, (Site { place, slot: Some(mover) }, h), wait, random);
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
}

impl Step for Active {
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event> {
        if self.planner.is_tracking { self.step_tracking(simd, random) } else { self.step_directly(simd, random) }
    }
}
