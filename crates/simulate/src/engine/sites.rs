//! The state that `dense` and `tree` share: excitations, roles and fields, in strips of one row.

use facil_model::{Configuration, Dynamics, Event, Kind, Lattice, Parameters};

use super::coupling::Field;
use super::vectors::{LANES, real};
use super::weights::{Role, Roles, Weigher};
use super::{Random, resting_site};

/// A site, with where its engine keeps it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub row: usize,
    pub column: usize,
    pub strip: usize,
}

impl Place {
    #[inline(always)]
    pub fn lane(self) -> usize {
        self.column % LANES
    }

    /// In units of the spacing.
    #[inline(always)]
    pub fn x(self) -> f32 {
        real(2 * self.column + self.row % 2) / 2.0
    }
}

pub(crate) struct Sites {
    pub lattice: Lattice,
    pub weigher: Weigher,
    pub fields: Vec<Field>,
    pub roles: Vec<Roles>,
    parameters: Parameters,
    configuration: Configuration,
    resting: Option<Place>,
    /// 1/2πA: the mean wait at a total weight of 1.
    unit_wait: f64,
    /// The mean wait of the empty lattice.
    empty_wait: f64,
}

impl Sites {
    /// The roles of `configuration` in `strips` strips with no field yet; `strip_of` a row and a column lays them out.
    pub fn new(
        parameters: &Parameters,
        configuration: &Configuration,
        resting: Option<usize>,
        strips: usize,
        strip_of: impl Fn(usize, usize) -> usize,
    ) -> Self {
        let lattice = parameters.lattice();
        let unit_wait = 1.0 / parameters.creation_weight();
        let mut sites = Self {
            lattice,
            weigher: Weigher::new(parameters),
            fields: vec![Field::default(); strips],
            roles: vec![Roles::IDLE; strips],
            parameters: *parameters,
            configuration: configuration.clone(),
            resting: None,
            unit_wait,
            empty_wait: unit_wait / lattice.sites() as f64,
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
        let role = match self.configuration.get(self.index(place)) {
            None => Role::Empty,
            Some(orientation) if self.parameters.revert => Role::Occupied(orientation),
            Some(_) => Role::Idle,
        };
        self.weigher.assign(&mut self.roles[place.strip], place.lane(), role);
    }

    /// Whether the clock follows the total weight.
    #[inline(always)]
    pub fn is_gillespie(&self) -> bool {
        self.parameters.dynamics == Dynamics::Gillespie
    }

    /// A waiting time, when the weights sum to `total`.
    #[inline(always)]
    pub fn wait(&self, total: f64, random: &mut Random) -> f64 {
        random.exponential() * if self.is_gillespie() { self.unit_wait / total } else { self.empty_wait }
    }

    /// The site that sits out the next event.
    #[inline(always)]
    pub fn resting(&self) -> Option<Place> {
        self.resting
    }

    /// Makes the event at a site whose field is (`hx`, `hy`), and updates all but the fields.
    #[inline(always)]
    pub fn flip(&mut self, place: Place, (hx, hy): (f32, f32), wait: f64, random: &mut Random) -> Event {
        let site = self.index(place);
        let g = self.weigher.coupling as f32;
        let event = match self.configuration.get(site) {
            Some(orientation) => Event::new(site, Kind::Delete, orientation, wait),
            None => Event::new(site, Kind::Create, random.orientation(g * hx, g * hy), wait),
        };
        self.configuration.apply(event);
        if let Some(rested) = self.resting.take() {
            self.enable(rested);
        }
        if resting_site(&self.parameters, Some(event)).is_some() {
            self.resting = Some(place);
            self.weigher.assign(&mut self.roles[place.strip], place.lane(), Role::Idle);
        } else {
            self.enable(place);
        }
        event
    }

    #[cfg(test)]
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }
}
