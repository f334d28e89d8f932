//! What all questions are asked with.

use std::fmt;
use std::sync::Arc;

use facil_model::internal::WAVENUMBER;
use facil_model::{Amplitude, Parameters};
use facil_trace::Ledger;

use crate::{Error, Times};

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

type Judge = dyn Fn(&[Parameters], bool) -> Result<Vec<bool>, String> + Send + Sync;

/// Says of each of some state points whether it is wanted. That can depend on the others, so if it is told that these are
/// not all, it says whether each may turn out to be.
#[derive(Clone)]
pub struct Choice(pub Arc<Judge>);

impl fmt::Debug for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Choice")
    }
}

/// How to look at the traces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The times, counted from the origin. The default is a logarithmic grid over the whole run.
    pub times: Option<Times>,
    /// The time from which displacements, rotations and persistence are measured.
    pub origin: f64,
    /// The prefactor of the elastic fields.
    pub amplitude: Amplitude,
    /// The wavenumber of F_s, in 1/σ.
    pub wavenumber: f64,
    /// Where the probe of [`probe_msd`](crate::probe_msd) starts each cycle.
    pub probe_site: ProbeSite,
    /// Thinned runs that will come among the traces. Knowing them at the start lets full traces be read at their times.
    #[doc(hidden)]
    pub foreseen: Arc<Ledger>,
    /// If given, other state points are left out.
    #[doc(hidden)]
    pub choice: Option<Choice>,
    /// Several origins in place of `origin`, and whether each replica is averaged over them.
    #[doc(hidden)]
    pub several_origins: Option<(Times, bool)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            times: None,
            origin: 0.0,
            amplitude: Amplitude::default(),
            wavenumber: WAVENUMBER,
            probe_site: ProbeSite::default(),
            foreseen: Arc::default(),
            choice: None,
            several_origins: None,
        }
    }
}

impl Options {
    /// Every origin, in rising order.
    pub(crate) fn origins(&self) -> &[f64] {
        self.several_origins.as_ref().map_or(std::slice::from_ref(&self.origin), |(origins, _)| origins.as_slice())
    }

    pub(crate) fn averages_origins(&self) -> bool {
        matches!(self.several_origins, Some((_, true)))
    }

    /// Whether each of these state points is wanted, if they `are_all` that there are, or else may be.
    pub(crate) fn choose(&self, points: &[Parameters], are_all: bool) -> Result<Vec<bool>, Error> {
        match &self.choice {
            Some(choice) if !points.is_empty() => choice.0(points, are_all).map_err(Error::Request),
            _ => Ok(vec![true; points.len()]),
        }
    }
}
