//! A run's events, bytes and seconds, from what is known and from a short trial.

use facil_advice::flags::{EVENTS, UNTIL};
use facil_model::internal::{Lineage, RateLaw, has_own_barriers, time_counts_events};
use facil_trace::{Header, Until};

use super::estimate::{self, TRUSTED_EXCESS};
use super::run_lengths::{Gap, look_up};
use super::trial::try_out;
use crate::Error;
use crate::memory::{memory, require_memory};
use crate::preparation::Preparation;

/// A trial has as many replicas as give about this many events.
const TRIAL_EVENTS: f64 = 1e6;
/// The replicas of a trial that has to find the number of events itself.
pub(super) const TRIAL_REPLICAS: usize = 16;
/// A run of more seconds than this is worth some advice.
const VERY_LONG: f64 = 600.0;

/// What a run would take on this machine, with rayon's threads. A figure that cannot be foreseen is `None`.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let header = Header::new(Parameters::new(4, 0.5, 1.0), Engine::Dense, 1, 0..3)?;
/// assert_eq!(forecast(&header, Until::Events(1000))?.events, Some(3000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Forecast {
    /// The events of all replicas.
    pub events: Option<f64>,
    /// The size of the trace.
    pub bytes: Option<f64>,
    /// The time on the clock, if the disk keeps up.
    pub seconds: Option<f64>,
    /// Why a figure is missing, or less sure than a factor of two.
    pub warning: Option<String>,
}

/// Foresees a run within about a factor of two, in a few seconds. A run that is past the limits is refused.
pub fn forecast(header: &Header, until: Until) -> Result<Forecast, Error> {
    Ok(foresee(header, &Preparation::default(), until)?.0.scaled(1.0))
}

impl Forecast {
    pub(super) fn unknown(cause: &str) -> Self {
        Self { warning: Some(cause.into()), ..Self::default() }
    }

    /// This `share` of it, to the digits that it is good for.
    pub(super) fn scaled(self, share: f64) -> Self {
        let [events, bytes, seconds] =
            [self.events, self.bytes, self.seconds].map(|figure| Some(two_digits(share * figure?)));
        Self { events, bytes, seconds, ..self }
    }
}

/// The mean over the first replicas of what their barriers multiply W₀ by.
fn mean_site_factor(header: &Header, preparation: &Preparation) -> Option<f64> {
    let p = &header.parameters;
    let indices = header.replicas.clone().take(TRIAL_REPLICAS);
    let of = |index| Some(RateLaw::new(p, preparation.initial(header, index)?.barriers.as_deref()).empty_total());
    Some(indices.clone().map(of).sum::<Option<f64>>()? / (indices.len() as f64 * RateLaw::new(p, None).empty_total()))
}

/// The forecast, and the start of a chain's next step if the trial has reached it.
type Foreseen = (Forecast, Option<Preparation>);

pub(super) fn foresee(header: &Header, preparation: &Preparation, until: Until) -> Result<Foreseen, Error> {
    let (mut found, next) = estimate_and_try(header, preparation, until)?;
    let is_long = found.seconds.is_none_or(|seconds| seconds > VERY_LONG) && !matches!(until, Until::Events(_));
    if let Some(advice) = estimate::ceiling_advice(&header.parameters).filter(|_| is_long) {
        found.warning = Some(found.warning.map_or(advice.clone(), |warning| format!("{warning}; {advice}")));
    }
    Ok((found, next))
}

fn estimate_and_try(header: &Header, preparation: &Preparation, until: Until) -> Result<Foreseen, Error> {
    require_memory(memory(header, until)?, until)?;
    let p = &header.parameters;
    let replicas = header.replicas.len() as f64;
    let mut warning = None;
    let known = match (until, look_up(p)) {
        (Until::Relaxed | Until::TimesRelaxed(_), Err(Gap::TooCold)) => {
            let warning = format!(
                "it is far colder than any run that has been seen to relax, so nothing can be foreseen; a run with {} or {} can be",
                UNTIL.is("T"),
                EVENTS.is("N")
            );
            return Ok((Forecast::unknown(&warning), None));
        }
        (Until::Relaxed | Until::TimesRelaxed(_), Ok(length)) => {
            warning = (length.excess > TRUSTED_EXCESS)
                .then_some("it is colder than the runs that forecasts rest on, and may take several times as much");
            estimate::rough_events(p, until)
        }
        (Until::Time(_), _) if time_counts_events(p) && has_own_barriers(p) => {
            mean_site_factor(header, preparation).map(|factor| factor * estimate::scale(p, until))
        }
        _ => estimate::events(p, until),
    };
    let trial = try_out(
        header,
        preparation,
        until,
        known.map_or(TRIAL_REPLICAS, |each| (TRIAL_EVENTS / each.max(100.0)) as usize + 1),
    )?;
    let (each, bytes) = match (known, trial.each) {
        (Some(each), _) => (each, estimate::bytes(header, until, each)),
        (None, Some((each, bytes))) => (each, Some(bytes * replicas)),
        (None, None) => {
            let mut warning =
                "its events are not known beforehand, and a short trial did not reach its end".to_string();
            if Lineage(p).step_time().is_none() {
                warning = format!("{warning}; a run with {} can be foreseen", EVENTS.is("N"));
            }
            return Ok((Forecast::unknown(&warning), None));
        }
    };
    let events = each * replicas;
    let seconds = trial.pace.map(|pace| trial.set_up + pace * events).or(trial.each.map(|_| trial.set_up));
    let warning = warning
        .or(bytes.is_none().then_some("the bytes depend on the time that it reaches, which is not known"))
        .or(seconds.is_none().then_some("a short trial drew too few events to give the seconds"));
    Ok((Forecast { events: Some(events), bytes, seconds, warning: warning.map(Into::into) }, trial.next))
}

fn two_digits(figure: f64) -> f64 {
    format!("{figure:.1e}").parse().unwrap_or(figure)
}
