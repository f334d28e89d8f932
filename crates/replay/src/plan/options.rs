//! What all questions are asked with.

use facil_model::internal::WAVENUMBER;
use facil_model::{Amplitude, OwnSite};
use facil_table::Table;

use super::{Groups, Times};
use crate::CustomObservable;

/// Where the probe starts each cycle.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let mut options = Options::default();
/// options.probe_site = ProbeSite::All;
/// options.times = Some(Times::new([0.5, 4.0])?);
/// let msd = probe_msd([example_trace()], &options)?.table.numbers("msd")?;
/// // Nothing moves before the first event, at t = 1.
/// assert!(msd[0] == Some(0.0) && msd[1] > Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// ```
/// assert_eq!(facil_replay::Options::default().rows, facil_replay::Rows::Means);
/// ```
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
    /// One row for each avalanche, with the `gaps` and `reaches` of the options.
    Avalanches,
}

/// A question for stored runs.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let mut options = Options::default();
/// options.origin = 2.5;
/// options.times = Some(Times::new([1.0])?);
/// let means = measure([example_trace()], &options, &[], None)?.means().table;
/// // One of the two replicas' eight sites has an event between t = 2.5 and 3.5.
/// assert_eq!(means.numbers("persistence")?, [Some(7.0 / 8.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The table to give.
    pub rows: Rows,
    /// The times, counted from the origin. The default is a logarithmic grid over the whole run.
    pub times: Option<Times>,
    /// Further times, as formulas of each state point such as `10*tau_arr`. They may use the columns of `join`. In a thinned
    /// trace, each takes the nearest kept time.
    pub time_formulas: Vec<String>,
    /// A table with one row for each state point, such as the relaxation times from a fit.
    pub join: Option<Table>,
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
    /// Whether fields and exported frames also hold h, and each site's activation, strains and shear stress.
    pub stress: bool,
    /// Where the probe starts each cycle, unless `rows` says so.
    pub probe_site: ProbeSite,
    /// Two events belong to one avalanche if they are at most a *gap* apart in time, and a *reach* in space. Each gap gets its
    /// own rows.
    pub gaps: Vec<f64>,
    /// The reaches, in lattice spacings. The default is 2.
    pub reaches: Vec<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rows: Rows::default(),
            times: None,
            time_formulas: Vec::new(),
            join: None,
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
            gaps: Vec::new(),
            reaches: vec![2.0],
        }
    }
}
