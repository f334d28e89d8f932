//! What all questions are asked with.

use std::sync::Arc;

use facil_model::internal::WAVENUMBER;
use facil_model::{Amplitude, OwnSite, Parameters};
use facil_table::internal::points_meeting;
use facil_trace::Ledger;

use crate::{CustomObservable, Error, Groups, Times};

/// Where the probe starts each cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProbeSite {
    /// On the centre site.
    #[default]
    Centre,
    /// On a site drawn at random.
    All,
}

/// Which table a replay gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// For each time, each observable's mean over replicas and its error.
    #[default]
    Means,
    /// For each replica and time, each observable.
    PerReplica,
    /// For each replica, time and site: its excitation, u and θ.
    Fields,
    /// The mean square displacement of a probe particle.
    Probe(ProbeSite),
    /// The path of one probe.
    ProbePath,
    /// The distributions of persistence and exchange times.
    WaitingTimes,
}

/// A question for stored runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The table to give.
    pub rows: Rows,
    /// The times, counted from the origin. The default is a logarithmic grid over the whole run.
    pub times: Option<Times>,
    /// The time from which displacements, rotations and persistence are measured.
    pub origin: f64,
    /// Several such times in place of `origin`. Each gets its own rows.
    pub origins: Option<Times>,
    /// Whether each replica is averaged over the `origins` instead. Errors still come from the scatter between replicas.
    pub average_origins: bool,
    /// The prefactor of the elastic fields.
    pub amplitude: Amplitude,
    /// The wavenumber of F_s, in 1/σ.
    pub wavenumber: f64,
    /// The built-in columns. With none here or in `custom`, they are `cb`, `fs`, `msd`, `persistence` and `density`.
    pub observables: Vec<String>,
    /// Columns of your own.
    pub custom: Vec<CustomObservable>,
    /// The index of the only replica to use.
    pub replica: Option<u32>,
    /// Conditions such as `beta_j=3`, which choose among the state points of a sweep.
    pub conditions: Vec<String>,
    /// What an excitation adds to u and θ on its own site.
    pub own_site: OwnSite,
    /// Groups of sites, each of which gets rows of its own.
    pub groups: Option<Groups>,
    /// Whether fields and exported frames also hold h and each site's activation.
    pub stress: bool,
    /// Where the probe starts each cycle, unless `rows` says so.
    pub probe_site: ProbeSite,
    /// Thinned runs that will come among the traces. Knowing them at the start lets full traces be read at their times.
    #[doc(hidden)]
    pub foreseen: Arc<Ledger>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rows: Rows::default(),
            times: None,
            origin: 0.0,
            origins: None,
            average_origins: false,
            amplitude: Amplitude::default(),
            wavenumber: WAVENUMBER,
            observables: Vec::new(),
            custom: Vec::new(),
            replica: None,
            conditions: Vec::new(),
            own_site: OwnSite::default(),
            groups: None,
            stress: false,
            probe_site: ProbeSite::default(),
            foreseen: Arc::default(),
        }
    }
}

impl Options {
    /// Every origin, in rising order.
    pub(crate) fn origins(&self) -> &[f64] {
        self.origins.as_ref().map_or(std::slice::from_ref(&self.origin), Times::as_slice)
    }

    pub(crate) fn averages_origins(&self) -> bool {
        self.average_origins && self.origins().len() > 1
    }

    pub(crate) fn probe_site(&self) -> ProbeSite {
        if let Rows::Probe(site) = self.rows { site } else { self.probe_site }
    }

    /// Whether each of these state points is wanted, if they `are_all` that there are, or else may be.
    pub(crate) fn choose(&self, points: &[Parameters], are_all: bool) -> Result<Vec<bool>, Error> {
        points_meeting(points, &self.conditions, are_all).map_err(|error| Error::Request(error.to_string()))
    }
}
