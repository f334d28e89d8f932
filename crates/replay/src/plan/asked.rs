//! The times that are asked for, and what they come to at one state point.
//!
//! A thinned trace can be measured only at the times that it stores. A number stands for such a time if that is within 1 part
//! in 10⁴ of it, and a formula stands for whichever is nearest.

use facil_advice::flags::KEEP;
use facil_model::Parameters;
use facil_table::Table;
use facil_trace::KeptTimes;
use facil_trace::internal::is_same_time;

use super::formulas::{FormulaTime, check_time_formulas, evaluate};
use super::options::Options;
use super::times::tidy;
use super::view::View;
use crate::Error;

/// A number stands for a stored time within this share of it.
const SAME_NUMBER: f64 = 1e-4;
/// A formula whose stored time is off by more than this factor gets a warning. On the default grid, and from time zero,
/// it is off by at most 1.13.
const FAR_OFF: f64 = 1.15;

/// The times at which the thinned traces of a state point store the lattice.
#[derive(Clone, Copy)]
pub(crate) struct StoredTimes<'a> {
    pub kept: &'a KeptTimes,
    /// The time at which they all end, if they were given one. It is stored too, and no later time is.
    pub end: Option<f64>,
}

impl StoredTimes<'_> {
    /// Of the stored times after the `origin`, the lag of the one that is nearest to this `lag`.
    fn nearest(self, origin: f64, lag: f64) -> Option<f64> {
        let later = self.kept.count_until(origin + lag);
        let mut lags = Vec::new();
        for index in [later.saturating_sub(1), later] {
            let time = self.kept.time(index).min(self.end.unwrap_or(f64::INFINITY));
            if time.is_finite() && time > origin && !is_same_time(time, origin) {
                lags.push(if origin > 0.0 { tidy(time - origin) } else { time });
            }
        }
        lags.into_iter().min_by(|a, b| (a - lag).abs().total_cmp(&(b - lag).abs()))
    }

    /// The lag that the number `lag` stands for, counted from the `origin`.
    pub fn meant_by_number(self, origin: f64, lag: f64) -> f64 {
        match self.nearest(origin, lag) {
            // A number that differs only by rounding stays as the user wrote it.
            Some(stored) if is_same_time(origin + stored, origin + lag) => lag,
            Some(stored) if (stored - lag).abs() <= SAME_NUMBER * stored => stored,
            _ => lag,
        }
    }

    /// The lag that stands for the one that a formula gives. A time that the run never reaches is left to be refused.
    fn meant_by_formula(self, origin: f64, lag: f64) -> f64 {
        let is_too_late = self.end.is_some_and(|end| origin + lag > end * (1.0 + SAME_NUMBER));
        if lag == 0.0 || is_too_late { lag } else { self.nearest(origin, lag).unwrap_or(lag) }
    }
}

pub(crate) struct AskedTimes {
    /// In rising order.
    numbers: Vec<f64>,
    formulas: Vec<String>,
    joined: Option<Table>,
    view: View,
}

/// The asked times of one state point and one origin.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Lags {
    /// Since the origin, in rising order.
    pub times: Vec<f64>,
    /// The formula that gave the last of those, if one did.
    pub last_formula: Option<String>,
    /// Why some are missing, or far from what their formulas give.
    pub doubts: Vec<String>,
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

    /// What they come to at a state `point`. Its traces are thinned if they have `stored` times.
    pub fn at(&self, point: &Parameters, origin: f64, stored: Option<StoredTimes>) -> Result<Lags, Error> {
        let meant = |&lag: &f64| stored.map_or(lag, |stored| stored.meant_by_number(origin, lag));
        let mut lags = Lags { times: self.numbers.iter().map(meant).collect(), ..Lags::default() };
        let view: Vec<_> = self.view.cells(origin).collect();
        for formula in &self.formulas {
            let wanted = match evaluate(formula, point, &view, self.joined.as_ref())? {
                FormulaTime::Time(time) => time,
                FormulaTime::Missing(cause) => {
                    lags.doubts.push(format!("there are no rows at the time {formula}, as {cause}"));
                    continue;
                }
            };
            let taken = stored.map_or(wanted, |stored| stored.meant_by_formula(origin, wanted));
            if taken > FAR_OFF * wanted || wanted > FAR_OFF * taken {
                lags.doubts.push(format!(
                    "{formula} is {wanted:.3e}, but is measured at {taken:.3e}, the nearest time that the thinned trace \
                     keeps; give simulate's {KEEP} a time near it"
                ));
            }
            if lags.times.iter().all(|&other| other < taken) {
                lags.last_formula = Some(formula.clone());
            }
            lags.times.push(taken);
        }
        lags.times.sort_by(f64::total_cmp);
        lags.times.dedup();
        Ok(lags)
    }
}
