//! Lists and grids of times, as users write them.

use std::str::FromStr;

use facil_table::parse_number;

use crate::Error;

const MAX_TIMES: usize = 100_000;

/// Times in increasing order, from `0.5,2,30`, from `0.01:1000:10` (logarithmic, ten a decade) or
/// from `linear:0:50:11` (eleven, evenly spaced). Lists may hold grids.
///
/// ```
/// use facil_replay::Times;
///
/// assert_eq!(Times::new([100.0, 1.0, 10.0])?, "1:100:1".parse()?);
/// # Ok::<(), facil_replay::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Times(Vec<f64>);

impl Times {
    /// These `times`, in any order. There has to be at least one, and none may be negative or infinite.
    pub fn new(times: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        // Adding 0 turns −0 into 0.
        let mut times: Vec<f64> = times.into_iter().take(MAX_TIMES + 1).map(|time| time + 0.0).collect();
        if let Some(bad) = times.iter().find(|time| !(0.0..f64::INFINITY).contains(*time)) {
            return Err(Error::Request(format!("{bad} is not a time from 0 up")));
        } else if times.is_empty() {
            return Err(Error::Request("there is no time; give at least one".into()));
        } else if times.len() > MAX_TIMES {
            return Err(Error::Request(format!("the limit is {MAX_TIMES} times")));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(Self(times))
    }

    /// The times.
    pub fn as_slice(&self) -> &[f64] {
        &self.0
    }
}

/// Twelve digits, so that a grid passes through round numbers.
pub(crate) fn tidy(time: f64) -> f64 {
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
                break;
            }
        }
        Self::new(times)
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
        for bad in [vec![], vec![-1.0], vec![1.0, f64::NAN], vec![f64::INFINITY], vec![1.0; MAX_TIMES + 1]] {
            assert!(Times::new(bad).is_err());
        }
    }
}
