//! The times that are asked for, and what they come to at one state point.
//!
//! A thinned trace can be measured only at its kept times. A number stands for a kept time that is equal to it in its first
//! four digits, and a formula for whichever kept time is nearest.

use facil_advice::flags::KEEP;
use facil_model::Parameters;
use facil_table::Table;
use facil_trace::KeptTimes;
use facil_trace::internal::is_same_time;

use super::formulas::{check_time_formulas, evaluate};
use super::options::Options;
use super::times::tidy;
use super::view::View;
use crate::Error;

/// A number stands for a kept time within this share of it.
const SAME_NUMBER: f64 = 1e-4;
/// A formula whose kept time is off by more than this factor gets a warning. On the default grid it is off by at most 1.13.
const FAR_OFF: f64 = 1.5;

pub(crate) struct AskedTimes {
    /// In rising order.
    numbers: Vec<f64>,
    formulas: Vec<String>,
    joined: Option<Table>,
    view: View,
}

/// The asked times of one state point and one origin.
pub(crate) struct Lags {
    /// Since the origin, in rising order.
    pub times: Vec<f64>,
    /// Why some are missing, or far from what their formulas give.
    pub doubts: Vec<String>,
}

/// Of the kept times after the `origin`, the lag of the one that is nearest to this `lag`.
fn nearest_kept(keep: &KeptTimes, origin: f64, lag: f64) -> Option<f64> {
    let later = keep.count_until(origin + lag);
    let around = [later.saturating_sub(1), later].map(|index| keep.time(index));
    let usable = around.into_iter().filter(|&time| time.is_finite() && time > origin && !is_same_time(time, origin));
    let lags = usable.map(|time| if origin > 0.0 { tidy(time - origin) } else { time });
    lags.min_by(|a, b| (a - lag).abs().total_cmp(&(b - lag).abs()))
}

/// The lag that the number `lag` stands for, counted from the `origin`, in a trace that may keep only some times.
pub(super) fn meant_by_number(keep: Option<&KeptTimes>, origin: f64, lag: f64) -> f64 {
    let Some(keep) = keep.filter(|keep| keep.matching(origin + lag).is_none()) else { return lag };
    nearest_kept(keep, origin, lag).filter(|kept| (kept - lag).abs() <= SAME_NUMBER * kept).unwrap_or(lag)
}

impl AskedTimes {
    /// Those of the `options`, if they ask for any.
    pub fn of(options: &Options) -> Result<Option<Self>, Error> {
        if options.times.is_none() && options.time_formulas.is_empty() {
            return Ok(None);
        }
        check_time_formulas(&options.time_formulas, options.join.as_ref())?;
        Ok(Some(Self {
            numbers: options.times.as_ref().map_or(Vec::new(), |times| times.as_slice().into()),
            formulas: options.time_formulas.clone(),
            joined: options.join.clone(),
            view: View::of(options),
        }))
    }

    /// No state point has more times than this.
    pub fn count(&self) -> usize {
        self.numbers.len() + self.formulas.len()
    }

    /// The most times that can lie between any t/2 and t.
    pub fn most_in_a_doubling(&self) -> usize {
        let since_half = |(mark, t): (usize, &f64)| mark + 1 - self.numbers.partition_point(|early| 2.0 * early < *t);
        self.numbers.iter().enumerate().map(since_half).max().unwrap_or(0) + self.formulas.len()
    }

    /// What they come to at a state `point`, whose traces may `keep` only some times.
    pub fn at(&self, point: &Parameters, origin: f64, keep: Option<&KeptTimes>) -> Result<Lags, Error> {
        let mut times: Vec<f64> = self.numbers.iter().map(|&lag| meant_by_number(keep, origin, lag)).collect();
        let mut doubts = Vec::new();
        let view: Vec<_> = self.view.cells(origin).collect();
        for formula in &self.formulas {
            let wanted = match evaluate(formula, point, &view, self.joined.as_ref())? {
                Ok(time) => time,
                Err(cause) => {
                    doubts.push(format!("there are no rows at the time {formula}, as {cause}"));
                    continue;
                }
            };
            let taken = keep.filter(|_| wanted > 0.0).and_then(|keep| nearest_kept(keep, origin, wanted));
            if let Some(taken) = taken.filter(|taken| (taken / wanted).max(wanted / taken) > FAR_OFF) {
                doubts.push(format!(
                    "{formula} is {wanted:.3e}, but is measured at {taken:.3e}, the nearest time that the thinned trace \
                     keeps; simulate it with {} and for long enough",
                    KEEP.says("default")
                ));
            }
            times.push(taken.unwrap_or(wanted));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(Lags { times, doubts })
    }
}
