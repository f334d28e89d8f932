//! Averaging each replica over its time origins.

use facil_advice::flags::TIMES;

use crate::Error;
use crate::plan::{Ensemble, ROUNDING, Timing};

/// Kept times less an origin are rounded, so lags that differ by less than this share are the same.
const SAME_LAG: f64 = 1e3 * ROUNDING;

/// The one ensemble that stands for the `ensembles` of one state point from all origins. It has their first lags, as
/// far as all have the same. Lags that were asked for all have to be the same.
pub(super) fn averaged_ensemble(ensembles: &[Ensemble], timing: &Timing) -> Result<Ensemble, Error> {
    let origins = &timing.origins;
    let is_shared = |&(mark, lag): &(usize, &f64)| {
        ensembles.iter().all(|ensemble| ensemble.times.get(mark).is_some_and(|own| (own - lag).abs() <= SAME_LAG * lag))
    };
    let mut average = ensembles[0].clone();
    average.times = ensembles[0].times.iter().enumerate().take_while(is_shared).map(|(_, &lag)| lag).collect();
    let lacks_asked = timing.asked.is_some() && ensembles.iter().any(|own| own.times.len() > average.times.len());
    if ensembles.len() < origins.len() || average.times.is_empty() || lacks_asked {
        return Err(Error::Request(format!(
            "{}: the origins share no time to measure at; give {TIMES} that the trace holds after each of them, \
             or earlier origins",
            average.name
        )));
    }
    let range = format!("{} origins from {} to {}", origins.len(), origins[0], origins[origins.len() - 1]);
    average.key.retain(|(name, _)| *name != "origin");
    let place = average.key.iter().take_while(|(name, _)| *name != "own_site").count();
    average.key.insert(place, ("average_origins", range.as_str().into()));
    Ok(average)
}

/// The first `count` moments of the mean of `all` these series.
pub(super) fn mean_series(all: &[Vec<f64>], count: usize) -> Vec<f64> {
    (0..count).map(|index| all.iter().map(|series| series[index]).sum::<f64>() / all.len() as f64).collect()
}
