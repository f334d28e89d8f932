//! The state that `dense` and `tree` share: excitations, roles and fields, in strips of one row.

use facil_model::internal::{RateLaw, Role, SiteRate};
use facil_model::{Configuration, Event, Kind, Lattice};

use super::waits::Waits;
use super::weigher::{Roles, Weigher};
use crate::field::Field;
use crate::geometry::Place;
use crate::random::Random;

pub(crate) struct Sites {
    pub lattice: Lattice,
    pub weigher: Weigher,
    pub fields: Vec<Field>,
    pub roles: Vec<Roles>,
    pub waits: Waits,
    law: RateLaw,
    configuration: Configuration,
    resting: Option<Place>,
}

impl Sites {
    /// The roles of `configuration` in `strips` strips with no field yet; `strip_of` a row and a column lays them out.
    pub fn new(
        law: &RateLaw,
        configuration: &Configuration,
        resting: Option<usize>,
        strips: usize,
        strip_of: impl Fn(usize, usize) -> usize,
    ) -> Self {
        let lattice = law.lattice;
        let mut sites = Self {
            lattice,
            weigher: Weigher::new(law),
            fields: vec![Field::default(); strips],
            roles: vec![Roles::IDLE; strips],
            waits: Waits::new(law),
            law: law.clone(),
            configuration: configuration.clone(),
            resting: None,
        };
        for row in 0..lattice.rows() {
            for column in 0..lattice.columns() {
                let place = Place { row, column, strip: strip_of(row, column) };
                if resting == Some(sites.index(place)) {
                    sites.resting = Some(place);
                } else {
                    sites.enable(place);
                }
            }
        }
        sites
    }

    #[inline(always)]
    fn index(&self, place: Place) -> usize {
        place.row * self.lattice.columns() + place.column
    }

    /// Gives a site the role that its state calls for.
    #[inline(always)]
    fn enable(&mut self, place: Place) {
        let site = self.index(place);
        let rate = self.law.site(site);
        let role = self.law.role(rate, self.configuration.get(site));
        self.weigher.assign(&mut self.roles[place.strip], place.lane(), role, rate);
    }

    /// The site that sits out the next event.
    #[inline(always)]
    pub fn resting(&self) -> Option<Place> {
        self.resting
    }

    /// Offers the event to a site whose field is `h`. If the site keeps it, this updates all but the fields.
    #[inline(always)]
    pub fn flip(&mut self, place: Place, h: (f32, f32), wait: f64, random: &mut Random) -> Option<Event> {
        let site = self.index(place);
        let (kind, orientation) = if let Some(orientation) = self.configuration.get(site) {
            (Kind::Delete, orientation)
        } else {
            let orientation = self.weigher.offer(
                (&self.law, site),
                h,
                random,
                #[inline(always)]
                |x, y, random| random.orientation(x, y),
            )?;
            (Kind::Create, orientation)
        };
        let event = Event::new(site, kind, orientation, self.weigher.counted((&self.law, site), orientation, h, wait));
        self.configuration.apply(event);
        if let Some(rested) = self.resting.take() {
            self.enable(rested);
        }
        if self.law.rests_after(event.kind()) {
            self.resting = Some(place);
            self.weigher.assign(&mut self.roles[place.strip], place.lane(), Role::Idle, SiteRate::USUAL);
        } else {
            self.enable(place);
        }
        Some(event)
    }

    #[cfg(test)]
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }
}
