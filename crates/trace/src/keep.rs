//! The times at which a thinned trace holds the lattice.

use std::fmt;
use std::sync::{Arc, LazyLock};

use facil_model::internal::{SHORTEST_MEAN_WAIT, fastest_pace, usual_pace};
use facil_model::{Dynamics, Parameters};

use crate::Problem;

const MAX_TIMES: usize = 100_000;
/// A time matches a kept one if they differ by no more than this share.
const ROUNDING: f64 = 1e-9;

/// The times at which a thinned trace holds the lattice: a list, or a logarithmic grid with no end.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptTimes(pub(crate) Spacing);

#[derive(Clone, Debug)]
pub(crate) enum Spacing {
    /// 10^((`first` + k)/`per_decade`), for k from 0 on.
    Grid {
        first: f64,
        per_decade: f64,
    },
    List(Arc<[f64]>),
}

/// Clones of a long list are compared often, and that takes no time.
impl PartialEq for Spacing {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Grid { first, per_decade }, Self::Grid { first: other_first, per_decade: other_density }) => {
                (first, per_decade) == (other_first, other_density)
            }
            (Self::List(times), Self::List(others)) => Arc::ptr_eq(times, others) || times == others,
            _ => false,
        }
    }
}

/// 10^`exponent`. Every replica asks for the same few times of the default grids, so those come from a table.
fn power_of_ten(exponent: f64) -> f64 {
    /// The default grids have this many steps in a decade, or half as many.
    const PER_DECADE: f64 = 20.0;
    /// The table reaches this many steps to either side of 1.
    const STEPS: i32 = 400;
    static TABLE: LazyLock<Vec<f64>> =
        LazyLock::new(|| (-STEPS..=STEPS).map(|step| libm::pow(10.0, f64::from(step) / PER_DECADE)).collect());
    let step = (exponent * PER_DECADE + 0.5_f64.copysign(exponent)) as i32;
    if (-STEPS..=STEPS).contains(&step) && f64::from(step) / PER_DECADE == exponent {
        TABLE[(step + STEPS) as usize]
    } else {
        libm::pow(10.0, exponent)
    }
}

impl KeptTimes {
    /// The times that `replay` takes by default at this state point. A table of barriers below 0 starts them sooner.
    pub fn default_grid(parameters: &Parameters) -> Self {
        Self::grid_for(parameters, None)
    }

    /// The default times, given the `lowest_barrier` of the run's table if that is below 0.
    #[doc(hidden)]
    pub fn grid_for(parameters: &Parameters, lowest_barrier: Option<f64>) -> Self {
        // Under the Gillespie clock a cold lattice relaxes more abruptly.
        let per_decade = if parameters.dynamics == Dynamics::Gillespie { 20.0 } else { 10.0 };
        let usual = usual_pace(parameters);
        let early = libm::log10(parameters.arrival_time() / 100.0 * libm::exp(-usual));
        let grid = Self(Spacing::Grid { first: (early * per_decade).floor(), per_decade });
        let faster = (fastest_pace(parameters, lowest_barrier) - usual) / std::f64::consts::LN_10;
        // Times before this one are lost in the rounding of the waits.
        let resolved = SHORTEST_MEAN_WAIT * parameters.lattice().sites() as f64 * parameters.time_unit();
        let room = libm::log10(grid.time(0) / resolved).floor().max(0.0);
        grid.sooner(if faster > 1e-9 { (faster + 0.5).ceil().min(room) } else { 0.0 })
    }

    /// The times that both keep; `None` if there are none.
    #[doc(hidden)]
    pub fn shared_with(&self, other: &Self) -> Option<Self> {
        let within = |times: &[f64], all: &Self| {
            Self::at(&times.iter().copied().filter(|&time| all.matching(time).is_some()).collect::<Vec<_>>()).ok()
        };
        match (&self.0, &other.0) {
            _ if self == other => Some(self.clone()),
            (Spacing::List(times), _) => within(times, other),
            (_, Spacing::List(times)) => within(times, self),
            (
                &Spacing::Grid { first, per_decade },
                &Spacing::Grid { first: other_first, per_decade: other_density },
            ) => {
                (per_decade == other_density).then(|| Self(Spacing::Grid { first: first.max(other_first), per_decade }))
            }
        }
    }

    /// These `times`, which have to rise from 0 or later.
    pub fn at(times: &[f64]) -> Result<Self, Problem> {
        let is_sound = times.iter().all(|time| (0.0..f64::INFINITY).contains(time)) && times.is_sorted_by(|a, b| a < b);
        if !is_sound || !(1..=MAX_TIMES).contains(&times.len()) {
            return Err(Problem::Limit(format!("the kept times must be 1 to {MAX_TIMES} rising times, from 0 up")));
        }
        Ok(Self(Spacing::List(times.into())))
    }

    /// The kept time with this index, counted from 0. Past the end of a list it is infinite.
    pub fn time(&self, index: usize) -> f64 {
        match &self.0 {
            Spacing::Grid { first, per_decade } => power_of_ten((first + index as f64) / per_decade),
            Spacing::List(times) => times.get(index).copied().unwrap_or(f64::INFINITY),
        }
    }

    /// A grid that starts this many decades sooner. A list stays as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn sooner(mut self, decades: f64) -> Self {
        if let Spacing::Grid { first, per_decade } = &mut self.0 {
            *first -= decades * *per_decade;
        }
        self
    }

    /// The times of a list; `None` for a grid.
    pub fn list(&self) -> Option<&[f64]> {
        match &self.0 {
            Spacing::Grid { .. } => None,
            Spacing::List(times) => Some(times),
        }
    }

    /// How many kept times there are up to a finite `time`.
    pub fn count_until(&self, time: f64) -> usize {
        match &self.0 {
            Spacing::Grid { first, per_decade } => {
                let fewer = (libm::log10(time.min(f64::MAX)) * per_decade - first - 1.0).max(0.0) as usize;
                fewer + (fewer..fewer + 4).filter(|&index| self.time(index) <= time).count()
            }
            Spacing::List(times) => times.partition_point(|&kept| kept <= time),
        }
    }

    /// The kept time that `time` stands for within rounding, if there is one.
    pub fn matching(&self, time: f64) -> Option<f64> {
        let later = self.count_until(time);
        let near = (later.saturating_sub(1)..=later).map(|index| self.time(index));
        near.filter(|&kept| is_same_time(kept, time)).min_by(|a, b| (a - time).abs().total_cmp(&(b - time).abs()))
    }

    /// Whether both keep the same times up to `end`.
    pub(crate) fn agrees_until(&self, other: &Self, end: f64) -> bool {
        let count = self.count_until(end);
        self == other
            || count == other.count_until(end) && (0..count).all(|index| self.time(index) == other.time(index))
    }
}

/// Whether two times are the same within rounding.
pub fn is_same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.min(b)
}

impl fmt::Display for KeptTimes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Spacing::Grid { per_decade, .. } => write!(f, "{per_decade} times a decade from {:.3e}", self.time(0)),
            Spacing::List(times) if times.len() > 6 => {
                write!(f, "{} times from {} to {}", times.len(), times[0], times[times.len() - 1])
            }
            Spacing::List(times) => f.write_str(&times.iter().map(f64::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_shares_its_own_times_with_a_list_and_with_a_longer_grid() {
        let grid = KeptTimes::default_grid(&Parameters::new(15, 0.5, 3.0));
        let list = KeptTimes::at(&[0.5, 1.0, 10.0, 11.0]).unwrap();
        assert_eq!(grid.shared_with(&list).unwrap().list(), Some(&[1.0, 10.0][..]));
        assert_eq!(grid.clone().sooner(2.0).shared_with(&grid), Some(grid));
    }

    #[test]
    fn a_grid_finds_its_own_times() {
        let grid = KeptTimes::default_grid(&Parameters::new(15, 0.5, 3.0));
        assert_eq!(grid.count_until(0.0), 0);
        for index in 0..400 {
            let time = grid.time(index);
            assert_eq!([grid.count_until(time.next_down()), grid.count_until(time)], [index, index + 1]);
            assert_eq!(grid.matching(format!("{time:.11e}").parse().unwrap()), Some(time));
            assert_eq!(grid.matching(time * 1.000_001), None);
        }
    }
}
