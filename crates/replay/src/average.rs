//! Averaging each replica over its time origins.

use facil_advice::flags::TIMES;

use crate::pool::Pool;
use crate::schedule::ROUNDING;
use crate::{Error, Measurements, histogram};

/// The first lags of the `pools`, as far as all have the same.
fn shared_lags(pools: &[Pool]) -> Vec<f64> {
    let is_shared = |&(mark, lag): &(usize, &f64)| {
        pools.iter().all(|pool| pool.times.get(mark).is_some_and(|own| (own - lag).abs() <= 1e3 * ROUNDING * lag))
    };
    pools[0].times.iter().enumerate().take_while(is_shared).map(|(_, &lag)| lag).collect()
}

impl Measurements {
    /// One pool for each state point, whose series are the means over all `origins`.
    pub(crate) fn averaged(mut self, origins: &[f64]) -> Result<Self, Error> {
        let mut averages = Vec::new();
        for pools in self.pools.chunk_by(|a, b| a.parameters == b.parameters) {
            let mut pool = pools[0].clone();
            pool.times = shared_lags(pools);
            if pools.len() < origins.len() || pool.times.is_empty() {
                return Err(Error::Request(format!(
                    "{}: the origins share no time to measure at; give {TIMES} that the trace holds after each of them, \
                     or earlier origins",
                    pool.name
                )));
            }
            let each_mark = pool.layout.each_mark(&self.observables);
            for &place in &pool.places {
                let series = &mut self.moments[place * self.origins..][..self.origins];
                let mean =
                    |index| series.iter().map(|moments: &Vec<f64>| moments[index]).sum::<f64>() / origins.len() as f64;
                let means = if self.observables[0].bins_per_unit().is_some() {
                    histogram::mean(series, pool.times.len() * pool.layout.groups)
                } else {
                    (0..pool.times.len() * each_mark).map(mean).collect()
                };
                series.fill(Vec::new());
                series[0] = means;
            }
            let range = format!("{} origins from {} to {}", origins.len(), origins[0], origins[origins.len() - 1]);
            pool.key.retain(|(name, _)| *name != "origin");
            let place = pool.key.iter().take_while(|(name, _)| *name != "own_site").count();
            pool.key.insert(place, ("average_origins", range.as_str().into()));
            averages.push(pool);
        }
        Ok(Self { pools: averages, ..self })
    }
}
