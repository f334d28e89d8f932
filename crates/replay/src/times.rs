//! The times at which a replica is looked at.

use std::str::FromStr;

use facil_model::{Dynamics, Parameters};
use facil_table::parse_number;

use crate::{Error, Options};

const MAX_TIMES: usize = 100_000;
/// Times that differ by less than this share are the same, as 0.1 + 0.2 and 0.3 are.
pub(crate) const ROUNDING: f64 = 1e-12;

/// Times in increasing order, from `0.5,2,30`, from `0.01:1000:10` (logarithmic, ten a decade) or
/// from `linear:0:50:11` (eleven, evenly spaced). Lists may hold grids.
#[derive(Clone, Debug, PartialEq)]
pub struct Times(Vec<f64>);

impl Times {
    /// The times.
    pub fn as_slice(&self) -> &[f64] {
        &self.0
    }
}

/// Twelve digits, so that a grid passes through round numbers.
fn tidy(time: f64) -> f64 {
    format!("{time:.11e}").parse().unwrap_or(time)
}

fn expand(item: &str) -> Result<Vec<f64>, String> {
    let (linear, rest) = item.strip_prefix("linear:").map_or((false, item), |rest| (true, rest));
    let number = |text| parse_number(text).filter(|&t| t >= 0.0).ok_or(format!("{text:?} is not a number from 0 up"));
    let grid = |count: f64, last: f64, at: &dyn Fn(f64) -> f64| {
        if count > MAX_TIMES as f64 {
            return Err(format!("that is {count:.0} times, but the limit is {MAX_TIMES}"));
        }
        Ok((0..count as usize).map(|k| tidy(at(k as f64)).min(last)).collect())
    };
    match *rest.split(':').map(number).collect::<Result<Vec<_>, _>>()? {
        [time] if !linear => Ok(vec![time]),
        [first, last, count] if linear && first < last && count >= 2.0 && count.fract() == 0.0 => {
            grid(count, last, &|k| first + (last - first) * (k / (count - 1.0)))
        }
        [first, last, density] if !linear && 0.0 < first && first <= last && density > 0.0 => {
            let count = ((last.log10() - first.log10()) * density + 1e-9).floor() + 1.0;
            grid(count, last, &|k| libm::pow(10.0, libm::log10(first) + k / density))
        }
        _ => Err(format!(
            "{item:?} is not a time, FIRST:LAST:PER_DECADE with 0 < FIRST ≤ LAST, or linear:FIRST:LAST:COUNT"
        )),
    }
}

impl FromStr for Times {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut times = Vec::new();
        for item in text.split(',') {
            times.extend(expand(item.trim()).map_err(Error::Request)?);
            if times.len() > MAX_TIMES {
                return Err(Error::Request(format!("the limit is {MAX_TIMES} times")));
            }
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(Self(times))
    }
}

/// The times of one state point, counted from the origin. The default grid has no end, since a
/// pipe does not say in advance how far it goes.
#[derive(Clone)]
pub(crate) struct Schedule {
    pub origin: f64,
    asked: Option<Times>,
    /// The default grid's first exponent, in steps, and its steps in a decade.
    grid: (f64, f64),
}

impl Schedule {
    pub fn new(parameters: &Parameters, options: &Options) -> Self {
        let early = parameters.arrival_time() / 100.0;
        // Under the Gillespie clock a cold lattice relaxes sooner, and more abruptly.
        let (first, density) = match parameters.dynamics {
            Dynamics::Gillespie => (early * libm::exp(-parameters.coupling().min(20.0)), 20.0),
            _ => (early, 10.0),
        };
        Self {
            origin: options.origin,
            asked: options.times.clone(),
            grid: ((libm::log10(first) * density).floor(), density),
        }
    }

    /// Just these times, from time zero.
    pub fn at(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        Self { origin: 0.0, asked: Some(Times(times)), grid: (0.0, 1.0) }
    }

    /// The default grid, started this many decades sooner.
    pub fn sooner(self, decades: f64) -> Self {
        Self { grid: (self.grid.0 - decades * self.grid.1, self.grid.1), ..self }
    }

    /// The time of a mark; infinite past the last.
    pub fn lag(&self, mark: usize) -> f64 {
        match &self.asked {
            Some(times) => times.0.get(mark).copied().unwrap_or(f64::INFINITY),
            None => libm::pow(10.0, (self.grid.0 + mark as f64) / self.grid.1),
        }
    }

    /// The times of all marks.
    pub fn lags(&self) -> impl Iterator<Item = f64> {
        (0..usize::MAX).map(|mark| self.lag(mark))
    }

    /// The times to report for replicas that reached from `least` to `most`. If they all end
    /// together between two marks of the default grid, that end is the last.
    pub fn settle(&self, (least, most): (f64, f64), state_point: &str) -> Result<Vec<f64>, Error> {
        let last = self.asked.as_ref().and_then(|times| times.0.last().copied()).unwrap_or(0.0);
        let limit = least * (1.0 + ROUNDING);
        if self.origin + last > limit {
            return Err(Error::TooLate { asked: self.origin + last, reached: least, state_point: state_point.into() });
        }
        let mut lags: Vec<f64> = self.lags().take_while(|lag| self.origin + lag <= limit).collect();
        let end = (least - self.origin).max(0.0);
        if self.asked.is_none() && least == most && lags.last().is_none_or(|last| end > last * (1.0 + 1e-9)) {
            lags.push(end);
        } else if lags.is_empty() {
            return Err(Error::Request(format!(
                "a replica of {state_point} ends at t = {least}, before the default times begin; give --times, or run longer"
            )));
        }
        Ok(lags)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_grids_expand() {
        let times = |text: &str| text.parse::<Times>().map(|times| times.0);
        assert_eq!(times("30, 1/2,2,2").unwrap(), [0.5, 2.0, 30.0]);
        assert_eq!(times("0.01:1000:1").unwrap(), [0.01, 0.1, 1.0, 10.0, 100.0, 1000.0]);
        assert_eq!(times("0.01:1000:10").unwrap().len(), 51);
        assert_eq!(times("linear:0:0.3:4").unwrap(), [0.0, 0.1, 0.2, 0.3]);
        for bad in ["", "-1", "nan", "0:1:10", "2:1:10", "1:2", "1e-300:1e300:1e9", "linear:0:1:1"] {
            assert!(times(bad).is_err(), "{bad}");
        }
    }
}
