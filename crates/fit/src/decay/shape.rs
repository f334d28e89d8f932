//! Which points of a curve the stretched exponential is fitted to.

use std::ops::Range;

use crate::curves::crossing::Passage;
use crate::curves::curve::Curve;
use crate::decay::last_step;
use crate::decay::stretched::{Form, Step, Stretched};
use crate::numerics::noise::median;

/// Why there is no fit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Failure {
    /// The curve ends with this share of its step still to come.
    Unfinished(f64),
    TooFewPoints,
    DoesNotFall,
    /// No part of the curve has the form.
    NoStep,
}

/// What is fitted to a curve, and to each of its resamples.
pub(crate) struct Shape {
    pub form: Form,
    pub window: (f64, f64),
    /// The step that the window's ends are shares of.
    pub step: Step,
    /// No earlier point belongs to that step.
    pub start: usize,
    /// For a free plateau, a fit from a later start that is clearly better, and that start.
    pub rival: Option<(usize, Stretched)>,
}

impl Shape {
    pub fn new(curve: &Curve, form: Form, window: (f64, f64)) -> Result<Self, Failure> {
        let values = &curve.values;
        let tail = median(values[values.len().saturating_sub((values.len() / 10).max(3))..].to_vec());
        let mut shape = Self { form, window, step: form.step(curve.highest(), tail), start: 0, rival: None };
        if shape.step.plateau <= 0.0 {
            return Err(Failure::DoesNotFall);
        } else if form.has_free_plateau() {
            let Some(found) = last_step::find(curve, form, shape.step.baseline, window.0) else {
                return shape.points(&curve.times, values).and(Err(Failure::NoStep));
            };
            shape.step = found.trial.fitted.step;
            shape.start = found.trial.start;
            shape.rival = found.rival.map(|rival| (rival.start, rival.fitted));
        } else {
            let Step { baseline, plateau } = shape.step;
            shape.start = Passage::new(curve, baseline + window.1 * plateau, baseline).begin;
            if form.has_free_baseline() {
                shape.step = shape.fit(&curve.times, values)?.step;
            }
        }
        Ok(shape)
    }

    /// The points of the curve's passage through the window. A free plateau needs the points above the window too,
    /// and a free baseline those below it.
    pub fn points(&self, times: &[f64], values: &[f64]) -> Result<Range<usize>, Failure> {
        let (low, high) = self.window;
        let share = |i: usize| self.step.share(values[i]);
        let count = values.len();
        if (self.start..count).all(|i| share(i) > (2.0 * low).min(f64::midpoint(low, high))) {
            return Err(Failure::Unfinished(share(count - 1)));
        }
        let end = (self.start..count).find(|&i| share(i) < low).unwrap_or(count);
        let is_inside = |&i: &usize| times[i] > 0.0 && (self.form.has_free_plateau() || share(i) <= high);
        let first = (self.start..end).find(is_inside).unwrap_or(end);
        if end - first < self.form.fewest_points() {
            return Err(Failure::TooFewPoints);
        }
        Ok(first..if self.form.has_free_baseline() { count } else { end })
    }

    /// The least-squares fit.
    pub fn fit(&self, times: &[f64], values: &[f64]) -> Result<Stretched, Failure> {
        self.form.fit(times, values, self.points(times, values)?, self.step).ok_or(Failure::DoesNotFall)
    }
}
