//! A function of time from a table, and resamples of it that carry its errors.

use std::sync::OnceLock;

use facil_advice::flags::BY;
use facil_table::{Error, Group, Table};
use rayon::prelude::*;

use crate::curves::samples::Samples;
use crate::numerics::goodness::Errors;
use crate::numerics::noise::{Noise, RESAMPLES, kinks, typical};

/// Between two times, replicas of the model have the correlation SHARED·exp(−DECAY·|Δ ln(−ln C)|).
const SHARED: f64 = 0.85;
const DECAY: f64 = 1.7;
/// Independent errors have a [`roughness`] of 1, and those of the model about 0.35.
const ROUGH: f64 = 0.6;
/// Noise alone gives a square this far above its variance at one point in seventy. A larger one is a sharp bend.
const ROUGHEST: f64 = 6.0;

enum Spread {
    Unknown,
    /// The standard error at each time, and the share of their variance that is correlated in time.
    Errors(Vec<f64>, f64),
    /// Two or more, which are independent of each other.
    Families(Vec<Family>),
}

/// Replicas that are not independent. Most often that is just one.
struct Family {
    size: f64,
    /// The sum of their values at each time.
    sums: Vec<f64>,
}

pub(crate) struct Curve {
    /// In increasing order.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    /// Whether its table has the model's state point.
    pub is_of_model: bool,
    spread: Spread,
    noise: OnceLock<Vec<f64>>,
    /// Whether it is a correlation function, and not a quantity that grows from 0.
    decays: bool,
    /// The span of ln t over which errors stay correlated, if it is not the usual one.
    memory: Option<f64>,
}

/// The ratio of two times that are one step apart, at so many steps `per_decade`. It is a little less, so that a grid of that
/// very density keeps all its points, however they were rounded.
pub(crate) fn least_ratio(per_decade: f64) -> f64 {
    10f64.powf(0.99 / per_decade)
}

/// The mean square of a curve's fourth differences, over what independent errors would give. Each
/// is capped, so that a sharp bend does not pass for noise.
fn roughness(values: &[f64], errors: &[f64]) -> f64 {
    const STENCIL: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
    let square = |(values, errors): (&[f64], &[f64])| {
        let difference: f64 = STENCIL.iter().zip(values).map(|(weight, value)| weight * value).sum();
        let variance: f64 = STENCIL.iter().zip(errors).map(|(weight, error)| (weight * error).powi(2)).sum();
        (variance > 0.0).then(|| (difference * difference / variance).min(ROUGHEST))
    };
    let squares: Vec<f64> = values.windows(5).zip(errors.windows(5)).filter_map(square).collect();
    squares.iter().sum::<f64>() / squares.len().max(1) as f64
}

/// The replicas of some families together.
fn merged<'a>(families: impl Iterator<Item = (f64, &'a [f64])>, times: usize) -> Family {
    let mut all = Family { size: 0.0, sums: vec![0.0; times] };
    for (size, sums) in families {
        all.size += size;
        all.sums.iter_mut().zip(sums).for_each(|(sum, value)| *sum += value);
    }
    all
}

/// The mean over the replicas of some families, at each time.
fn mean<'a>(families: impl Iterator<Item = &'a Family>, times: usize) -> Vec<f64> {
    let all = merged(families.map(|family| (family.size, &family.sums[..])), times);
    all.sums.iter().map(|sum| sum / all.size).collect()
}

/// The families of a group's `samples`.
fn families_of(table: &Table, group: &Group, samples: &Samples) -> Vec<Family> {
    let first_rows: Vec<usize> = samples.rows.iter().map(|rows| rows[0]).collect();
    // Within one family, as `--by family` gives it, the start is fixed and the replicas are independent.
    let members = if group.key.iter().any(|(name, _)| name == "family") {
        (0..first_rows.len()).map(|replica| vec![replica]).collect()
    } else {
        table.families(&first_rows)
    };
    let values_of = |&replica: &usize| (1.0, &samples.values[replica][..]);
    members.iter().map(|members| merged(members.iter().map(values_of), samples.times.len())).collect()
}

/// The errors of the column `name` in these `rows`, if the table gives one for each.
fn stated_errors(
    table: &Table,
    rows: &[usize],
    name: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<f64>>, Error> {
    let Some(column) = table.column(&format!("{name}_err")) else { return Ok(None) };
    let mut errors = Vec::new();
    for &row in rows {
        errors.extend(table.number(row, column)?);
    }
    if errors.len() == rows.len() {
        return Ok(Some(errors));
    } else if !errors.is_empty() {
        warnings.push(format!(
            "{name}_err is missing at some times, so errors are empty; fill it in, or leave out those rows"
        ));
    }
    Ok(None)
}

impl Curve {
    /// The column `name` of a group's rows, from the time `origin` on; `None` if it has no values there.
    pub fn read(
        table: &Table,
        group: &Group,
        name: &str,
        origin: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>, Error> {
        let Some(samples) = Samples::read(table, group, name, origin, warnings)? else { return Ok(None) };
        let families = families_of(table, group, &samples);
        let average = mean(families.iter(), samples.times.len());
        let is_of_model = table.is_of_model();
        let spread = if families.len() > 1 {
            Spread::Families(families)
        } else if samples.values.len() > 1 {
            let flag = BY.says("family");
            warnings
                .push(format!("all replicas are of one family, so errors are empty; {flag} holds their start fixed"));
            Spread::Unknown
        } else if let Some(errors) = stated_errors(table, &samples.rows[0], name, warnings)? {
            let is_white = !is_of_model && roughness(&average, &errors) > ROUGH;
            Spread::Errors(errors, if is_white { 0.0 } else { SHARED })
        } else {
            Spread::Unknown
        };
        Ok(Some(Self {
            times: samples.times,
            values: average,
            is_of_model,
            spread,
            noise: OnceLock::new(),
            decays: false,
            memory: None,
        }))
    }

    /// Marks it as a correlation function.
    pub fn falling(self) -> Self {
        Self { decays: true, ..self }
    }

    pub fn highest(&self) -> f64 {
        self.values.iter().copied().fold(f64::MIN, f64::max)
    }

    /// The standard error at each time, or failing that a guess from the kinks nearby.
    pub fn noise(&self) -> &[f64] {
        self.noise.get_or_init(|| {
            self.errors().unwrap_or_else(|| {
                let kinks = kinks(&self.times, &self.values);
                let near = |i: usize| kinks[i.saturating_sub(9)..(i + 6).min(kinks.len())].to_vec();
                (0..self.times.len()).map(|i| if kinks.is_empty() { 0.0 } else { typical(near(i)) }).collect()
            })
        })
    }

    pub fn has_errors(&self) -> bool {
        !matches!(self.spread, Spread::Unknown)
    }

    /// The standard error at each time, if it is known.
    pub fn errors(&self) -> Option<Vec<f64>> {
        match &self.spread {
            Spread::Unknown => None,
            Spread::Errors(errors, _) => Some(errors.clone()),
            Spread::Families(all) => {
                let replicas: f64 = all.iter().map(|family| family.size).sum();
                let count = all.len() as f64;
                let square = |family: &Family, i: usize| (family.sums[i] - family.size * self.values[i]).powi(2);
                let squares = |i: usize| all.iter().map(|family| square(family, i)).sum::<f64>();
                Some((0..self.times.len()).map(|i| (squares(i) * count / (count - 1.0)).sqrt() / replicas).collect())
            }
        }
    }

    /// Gives the curve these errors, with no correlation between times.
    pub fn assume_independent(&mut self, errors: Vec<f64>) {
        self.spread = Spread::Errors(errors, 0.0);
    }

    /// Lets correlated errors follow exp(−|Δ ln t|/`span`).
    pub fn correlate_over(&mut self, span: f64) {
        self.memory = Some(span);
        if let Spread::Errors(_, shared) = &mut self.spread {
            *shared = shared.ceil();
        }
    }

    /// Whether the errors are those of means, and taken to be correlated in time.
    pub fn has_correlated_errors(&self) -> bool {
        matches!(self.spread, Spread::Errors(_, shared) if shared > 0.0)
    }

    /// How its [`noise`](Self::noise) is related from one time to the next.
    pub fn kind_of_errors(&self) -> Errors {
        if matches!(self.spread, Spread::Errors(_, 0.0)) { Errors::Independent } else { Errors::Correlated }
    }

    /// Its points before the time `end`.
    pub fn before(&self, end: f64) -> Self {
        self.picked(&(0..self.times.partition_point(|&t| t < end)).collect::<Vec<_>>())
    }

    /// Its points at times above 0.
    pub fn after_zero(&self) -> Self {
        self.picked(&(self.times.partition_point(|&t| t <= 0.0)..self.times.len()).collect::<Vec<_>>())
    }

    /// Its first and last points at times above 0, and between those at most `per_decade` in a decade. They keep the noise
    /// that all points show.
    pub fn thinned(&self, per_decade: f64) -> Self {
        let points = self.times.partition_point(|&t| t <= 0.0)..self.times.len();
        let mut kept: Vec<usize> = Vec::new();
        for i in points.clone().rev() {
            let is_apart = |&later: &usize| self.times[later] >= self.times[i] * least_ratio(per_decade);
            kept.extend((kept.last().is_none_or(is_apart) || i == points.start).then_some(i));
        }
        kept.reverse();
        Self { noise: OnceLock::from(kept.iter().map(|&i| self.noise()[i]).collect::<Vec<_>>()), ..self.picked(&kept) }
    }

    fn picked(&self, points: &[usize]) -> Self {
        let pick = |values: &[f64]| points.iter().map(|&i| values[i]).collect();
        let spread = match &self.spread {
            Spread::Unknown => Spread::Unknown,
            Spread::Errors(errors, shared) => Spread::Errors(pick(errors), *shared),
            Spread::Families(all) => {
                Spread::Families(all.iter().map(|family| Family { sums: pick(&family.sums), ..*family }).collect())
            }
        };
        Self { times: pick(&self.times), values: pick(&self.values), spread, noise: OnceLock::new(), ..*self }
    }

    /// `estimate` on each resample of the values; none if the curve has no errors.
    pub fn resample<T: Send>(&self, estimate: impl Fn(&[f64]) -> T + Sync) -> Vec<T> {
        let resample = |index| {
            let mut noise = Noise::new(index);
            match &self.spread {
                Spread::Unknown => None,
                Spread::Errors(errors, shared) => Some(self.perturbed(errors, *shared, &mut noise)),
                // Drawing one fewer than there are makes the variance unbiased.
                Spread::Families(all) => {
                    Some(mean(all[1..].iter().map(|_| &all[noise.index(all.len())]), self.times.len()))
                }
            }
        };
        (0..RESAMPLES).into_par_iter().filter_map(resample).map(|values| estimate(&values)).collect()
    }

    /// A table of means does not say how its errors are correlated in time. Here they are Gaussian,
    /// with the correlation that replicas of the model show: see `docs/accuracy.md`.
    fn perturbed(&self, errors: &[f64], shared: f64, noise: &mut Noise) -> Vec<f64> {
        let height = self.values.iter().copied().fold(1.0, f64::max);
        // ln(−ln C) for a decay, and ln of the value otherwise. The floors keep both finite at the ends of the curve.
        let progress = |i: usize| {
            if self.decays { -(self.values[i] / height).max(1e-3).ln() } else { self.values[i] }.max(1e-12).ln()
        };
        let distance = |i: usize| match self.memory {
            Some(span) => (self.times[i] / self.times[i - 1]).ln() / span,
            None => DECAY * (progress(i) - progress(i - 1)).abs(),
        };
        let mut deviation = 0.0;
        let perturb = |i: usize| {
            let kept = if i == 0 { 0.0 } else { (-distance(i)).exp() };
            deviation = kept * deviation + (1.0 - kept * kept).sqrt() * noise.normal();
            self.values[i] + errors[i] * (shared.sqrt() * deviation + (1.0 - shared).sqrt() * noise.normal())
        };
        (0..self.times.len()).map(perturb).collect()
    }
}
