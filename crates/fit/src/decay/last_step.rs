//! Where a curve's last step begins, found by what one stretched exponential fits.
//!
//! A fit is made from each of many starts to the end of the step. The latest one that holds most of a
//! step is the *anchor*. From there the start moves back, until the points that it adds are missed by
//! more than the noise explains. Those belong to an earlier step.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::curves::curve::{Curve, least_ratio};
use crate::decay::stretched::{Form, Step, Stretched};
use crate::numerics::noise::kinks;

const STARTS_PER_DECADE: f64 = 10.0;
/// A fit holds most of its step if it starts above this share of it.
const LEAST_SHARE: f64 = 0.35;
/// A step is at least this share of the curve's height, and so many times its noise.
const LOWEST_STEP: f64 = 0.02;
const CLEAR_OF_NOISE: f64 = 5.0;
/// A step under this share of the height is low. Noise in a curve's tail can look like such a step.
const LOW_STEP: f64 = 0.1;
/// A low step counts only if it spans this factor in time.
const LOW_STEP_SPAN: f64 = 30.0;
/// Noise alone gives a miss that ends the search with this chance.
const CHANCE: f64 = 2e-3;
/// No real curve has the form exactly. So a miss passes if it is within this factor of the smallest one, as
/// long as that is within these shares of the plateau.
const LENIENCE: f64 = 20.0;
const LENIENCE_LIMITS: [f64; 2] = [1e-5, 2e-3];
/// Where an earlier step is only just hidden by the noise, it is gone by this factor later.
const MARGIN: f64 = 2.0;
/// A curve that has fallen to this share of a height has clearly left it.
const FALLEN: f64 = 0.6;
/// An anchor's fit misses by at most this share of its height, or by twice the noise. A fit across two steps misses by more.
const ANCHOR_MISS: f64 = 0.03;
/// A larger stretching exponent describes a jump between two points, and no relaxation.
const STEEPEST: f64 = 4.0;
/// Stated errors count as a variance with so many degrees of freedom, which is as good as exact.
const KNOWN_VARIANCE: f64 = 1e3;

/// A fit from one start to the end of the step.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub start: usize,
    pub fitted: Stretched,
    squares: f64,
    /// The points less the parameters.
    freedom: f64,
    /// The sum of the squares of the points' stated errors, or 0.
    stated: f64,
}

impl Trial {
    fn variance(&self) -> f64 {
        self.squares / self.freedom
    }

    /// Whether the points that this has, and a `later` trial lacks, are missed by more than noise and the `floor`.
    fn is_spoilt(&self, later: &Self, floor: f64) -> bool {
        let added = self.freedom - later.freedom;
        let stated = ((self.stated - later.stated) / added).max(self.stated / self.freedom);
        let variance = later.variance().max(stated).max(floor * floor);
        let freedom = if stated > 0.0 { KNOWN_VARIANCE } else { later.freedom };
        let ratio = (self.squares - later.squares) / added / variance;
        ratio > 1.0 && FisherSnedecor::new(added, freedom).is_ok_and(|law| law.sf(ratio) < CHANCE)
    }
}

pub(crate) struct LastStep {
    pub trial: Trial,
    /// A fit from further down, if the first misses the points by more than their noise.
    pub rival: Option<Trial>,
}

struct Search<'a> {
    curve: &'a Curve,
    form: Form,
    /// From the curve's highest value to its baseline.
    whole: Step,
    /// The window's lower end.
    low: f64,
    errors: Vec<f64>,
    noise: &'a [f64],
}

impl Search<'_> {
    /// Where the points end for a step of this `height`. A free baseline needs them all.
    fn end(&self, start: usize, height: f64) -> usize {
        let values = &self.curve.values;
        let is_below = |&i: &usize| values[i] - self.whole.baseline < self.low * height;
        (start..values.len()).find(is_below).filter(|_| !self.form.has_free_baseline()).unwrap_or(values.len())
    }

    fn height(&self, start: usize) -> f64 {
        self.curve.values[start] - self.whole.baseline
    }

    fn trial(&self, start: usize, end: usize) -> Option<Trial> {
        let Curve { times, values, .. } = self.curve;
        let guess = Step { plateau: self.height(start), ..self.whole };
        let fitted = self.form.fit(times, values, start..end, guess)?;
        Some(Trial {
            start,
            fitted,
            squares: fitted.squares(times, values, start..end),
            freedom: (end - start - self.form.parameters()) as f64,
            stated: self.errors[start..end].iter().map(|error| error * error).sum(),
        })
    }

    fn holds_most(&self, trial: &Trial) -> bool {
        trial.fitted.step.share(self.curve.values[trial.start]) >= LEAST_SHARE
    }

    /// The fit from `start`, if it can be the anchor.
    fn anchor(&self, start: usize) -> Option<Trial> {
        let height = self.height(start);
        if height < (LOWEST_STEP * self.whole.plateau).max(CLEAR_OF_NOISE * self.noise[start]) {
            return None;
        }
        let end = self.end(start, height);
        let falls = self.curve.values[start..end].iter().any(|value| value - self.whole.baseline < FALLEN * height);
        let trial = falls.then(|| self.trial(start, end))??;
        let fits = trial.variance().sqrt() <= (ANCHOR_MISS * height).max(2.0 * self.noise[start]);
        (fits && trial.freedom >= 2.0 && trial.fitted.stretch < STEEPEST && self.holds_most(&trial)).then_some(trial)
    }

    /// With no stated errors, a miss that varies smoothly from point to point is no noise.
    fn misses_beyond_noise(&self, trial: &Trial, end: usize) -> bool {
        let Curve { times, values, .. } = self.curve;
        let misses: Vec<f64> = (trial.start..end).map(|i| values[i] - trial.fitted.at(times[i])).collect();
        let kinks = kinks(&times[trial.start..end], &misses);
        let rough = kinks.iter().map(|kink| kink * kink).sum::<f64>() / kinks.len().max(1) as f64;
        // Its rms has to be twice that of the noise.
        trial.variance() > 4.0 * rough.max(trial.stated / trial.freedom)
    }

    /// The first of the `trials`, which start ever earlier, up to one that reaches into an earlier step.
    fn unspoilt<'t>(trials: &'t [Trial], anchor: &Trial) -> &'t [Trial] {
        let plateau = anchor.fitted.step.plateau;
        let smallest_miss = trials.iter().map(Trial::variance).fold(anchor.variance(), f64::min).sqrt();
        let floor = (LENIENCE * smallest_miss).clamp(LENIENCE_LIMITS[0] * plateau, LENIENCE_LIMITS[1] * plateau);
        let is_spoilt = |&place: &usize| trials[..place].iter().any(|later| trials[place].is_spoilt(later, floor));
        &trials[..(0..trials.len()).find(is_spoilt).unwrap_or(trials.len())]
    }

    /// Moves back from the last of the `starts`, which is the `anchor`'s.
    fn extend(&self, anchor: &Trial, starts: &[usize]) -> Option<LastStep> {
        let times = &self.curve.times;
        let end = self.end(anchor.start, anchor.fitted.step.plateau);
        let trials: Vec<Trial> = starts.iter().rev().filter_map(|&start| self.trial(start, end)).collect();
        let mut sound = Self::unspoilt(&trials, anchor);

        // If an earlier step stopped the search, keep a margin from it.
        let earliest = sound.last()?.start;
        if earliest > starts[0] {
            let is_clear = |trial: &Trial| times[trial.start] >= MARGIN * times[earliest] && self.holds_most(trial);
            sound = &sound[..=sound.iter().rposition(is_clear).unwrap_or(0)];
        }

        // The earliest start that is left gives the fit. A later one is its rival, if the fit misses by more than noise.
        let (&trial, later) = sound.split_last()?;
        let is_low = trial.fitted.step.plateau < LOW_STEP * self.whole.plateau;
        let last = self.curve.values[..end].iter().rposition(|&value| trial.fitted.step.share(value) > self.low)?;
        let is_lower = |other: &&Trial| self.height(other.start) < FALLEN * self.height(trial.start);
        let rival = later.iter().rfind(is_lower).or(later.first()).filter(|_| self.misses_beyond_noise(&trial, end));
        (!is_low || times[last] >= LOW_STEP_SPAN * times[trial.start])
            .then(|| LastStep { trial, rival: rival.copied() })
    }
}

/// The last step of a curve that ends at `baseline`, for a `form` with a free plateau. `low` is the window's lower end.
pub(crate) fn find(curve: &Curve, form: Form, baseline: f64, low: f64) -> Option<LastStep> {
    let times = &curve.times;
    let mut starts: Vec<usize> = Vec::new();
    for i in (0..times.len()).filter(|&i| times[i] > 0.0) {
        if starts.last().is_none_or(|&last| times[i] >= times[last] * least_ratio(STARTS_PER_DECADE)) {
            starts.push(i);
        }
    }
    let search = Search {
        curve,
        form,
        whole: Step { baseline, plateau: curve.highest() - baseline },
        low,
        errors: curve.errors().unwrap_or_else(|| vec![0.0; times.len()]),
        noise: curve.noise(),
    };
    (0..starts.len()).rev().find_map(|place| search.extend(&search.anchor(starts[place])?, &starts[..=place]))
}
