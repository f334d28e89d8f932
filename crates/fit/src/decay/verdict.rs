//! Whether a stretched exponential describes a curve, and what would help if it does not.

use std::ops::Range;

use facil_advice::flags::{BASELINE, CURVE, PLATEAU, WHERE, WINDOW};
use facil_advice::together;

use crate::curves::curve::Curve;
use crate::curves::signs;
use crate::decay::shape::{Failure, Shape};
use crate::decay::stretched::{Form, Stretched};
use crate::numerics::goodness::{Goodness, Residual};
use crate::numerics::noise::{SIGNIFICANT, three_digits};
use crate::{Doubt, Level};

/// The form's tolerance, as a share of the plateau. The model's own curves have an rms residual of up to 0.02.
const TOLERANCE: f64 = 0.025;
/// A form that misses by this share gives no numbers at all. A level line misses the usual window by 0.13.
const WRONG_MISS: f64 = 0.06;
/// A height is wrong if it is off by this share.
const WRONG_HEIGHT: f64 = 0.1;
/// A top or a baseline that is off by less than this share of the step changes τ by only a few percent.
const WRONG_LEVEL: f64 = 0.02;
/// A stretched exponential may lie this share of the step above the first points, as real curves start more gently.
const OVERSHOOT: f64 = 0.03;
/// A fit that misses by less than this share of the step has the exact form, so it can be followed beyond the data.
const EXACT: f64 = 1e-4;
/// Otherwise a free plateau is known only if the points start above this share of it.
const SEEN_SHARE: f64 = 0.7;
/// The numbers may move with the start of the fit by this share if the curve shows its plateau.
const DRIFT_WITH_PLATEAU: f64 = 0.25;
/// If it shows none, only their standing still says that the plateau is real.
const DRIFT_WITHOUT: f64 = 0.02;
/// A window of these shares takes in a whole step, short of its noisy ends.
const WHOLE_STEP: (f64, f64) = (0.02, 0.95);

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Failed(Failure),
    /// From the first value to the second.
    Rises(f64, f64),
    /// There is no sound fit, and the curve swings widely up to this time.
    Rings(f64),
    /// The curve comes to rest at this value, and not at the form's baseline.
    LevelsOff(f64),
    /// It starts at the first value, and the form at the second.
    StartsElsewhere(f64, f64),
    TwoSteps(f64),
    /// The fit lies above the curve's start, or above this level at which it lies flat after a faster step.
    AboveStart(Option<f64>),
    Misses,
    Extrapolated,
    /// From this time on, another fit is better.
    Drifts {
        from: f64,
        tau: f64,
        stretch: f64,
    },
}

impl Fault {
    /// The same for all curves that have it.
    fn word(self) -> &'static str {
        match self {
            Self::Failed(Failure::Unfinished(_)) => "unfinished",
            Self::Failed(Failure::TooFewPoints) => "sparse",
            Self::Failed(Failure::DoesNotFall) => "level",
            Self::Failed(Failure::NoStep) => "no step",
            Self::Rises(..) => "rises",
            Self::Rings(_) => "rings",
            Self::LevelsOff(_) => "levels off",
            Self::StartsElsewhere(..) => "starts elsewhere",
            Self::TwoSteps(_) => "two steps",
            Self::AboveStart(_) => "above the start",
            Self::Misses => "misses",
            Self::Extrapolated => "extrapolated",
            Self::Drifts { .. } => "drifts",
        }
    }
}

/// What was fitted, to which points, and the result, even if that is wrong.
pub(crate) struct Attempt {
    shape: Shape,
    pub points: Range<usize>,
    pub fitted: Stretched,
}

/// One form's fit to one curve.
pub(crate) struct Verdict {
    form: Form,
    window: (f64, f64),
    pub attempt: Option<Attempt>,
    pub rms: Option<f64>,
    fault: Option<Fault>,
}

impl Verdict {
    pub fn new(curve: &Curve, form: Form, window: (f64, f64)) -> Self {
        let Curve { times, values, .. } = curve;
        let attempt = Shape::new(curve, form, window).and_then(|shape| {
            let points = shape.points(times, values)?;
            let fitted = shape.fit(times, values)?;
            Ok(Attempt { shape, points, fitted })
        });
        let failure = attempt.as_ref().err().copied();
        let attempt = attempt.ok();
        let rms = attempt.as_ref().map(|Attempt { points, fitted, .. }| {
            (fitted.squares(times, values, points.clone()) / points.len() as f64).sqrt()
        });
        let mut verdict = Self { form, window, attempt, rms, fault: None };
        verdict.fault = verdict
            .wrong_baseline(curve)
            .or_else(|| verdict.wrong_height(curve))
            .or(failure.map(Fault::Failed))
            .or_else(|| verdict.poor_fit(curve));
        if verdict.fault.is_some() {
            let rises = signs::rise(curve).map(|(start, end)| Fault::Rises(start, end));
            verdict.fault = rises.or(signs::end_of_ringing(curve).map(Fault::Rings)).or(verdict.fault);
        }
        verdict
    }

    /// The shape and the fit, unless the form is plainly wrong.
    pub fn accepted(&self) -> Option<(&Shape, Stretched)> {
        let Attempt { shape, fitted, .. } = self.attempt.as_ref()?;
        let is_wrong = match self.fault {
            Some(Fault::AboveStart(_) | Fault::Rings(_) | Fault::Rises(..)) => true,
            // A start that is twice as far off as it takes to warn spoils the numbers too.
            Some(Fault::StartsElsewhere(value, top)) => value > top + 2.0 * WRONG_HEIGHT * fitted.step.plateau,
            Some(Fault::Misses) => self.rms > Some(WRONG_MISS * fitted.step.plateau),
            _ => false,
        };
        (!is_wrong).then_some((shape, *fitted))
    }

    pub fn rises(&self) -> bool {
        matches!(self.fault, Some(Fault::Rises(..)))
    }

    /// Whether the curve merely ends too soon.
    pub fn is_unfinished(&self) -> bool {
        matches!(self.fault, Some(Fault::Failed(Failure::Unfinished(_))))
    }

    fn wrong_baseline(&self, curve: &Curve) -> Option<Fault> {
        let level = signs::final_level(curve).filter(|_| !self.form.has_free_baseline())?;
        let baseline = self.form.step(0.0, 0.0).baseline;
        let height = self.attempt.as_ref().map_or(curve.highest() - level, |attempt| attempt.fitted.step.plateau);
        ((level - baseline).abs() > WRONG_LEVEL * height).then_some(Fault::LevelsOff(level))
    }

    /// For a plateau that is not fitted, whether the curve falls from there.
    fn wrong_height(&self, curve: &Curve) -> Option<Fault> {
        let Curve { times, values, .. } = curve;
        let fitted = self.attempt.as_ref().map(|attempt| attempt.fitted);
        let step = fitted.map_or(self.form.step(0.0, values[values.len() - 1]), |fitted| fitted.step);
        let slack = match self.form.plateau {
            None => WRONG_LEVEL,
            Some(Level::Fixed(_)) => WRONG_HEIGHT * step.plateau,
            Some(Level::Free) => return None,
        };
        let leeway = slack + SIGNIFICANT * curve.noise()[0];
        let expected = match fitted {
            _ if times[0] == 0.0 => step.top(),
            Some(fitted) => fitted.at(times[0]) - OVERSHOOT * step.plateau,
            None => f64::NEG_INFINITY,
        };
        if (expected - leeway..=step.top() + leeway).contains(&values[0]) {
            let plateau = signs::last_plateau(curve, step.baseline).map(|point| values[point]);
            return plateau.filter(|&plateau| plateau < step.top() - leeway).map(Fault::TwoSteps);
        }
        // A given plateau may be that of the last step, below a faster one.
        let last_step = || Shape::new(curve, Form { plateau: Some(Level::Free), ..self.form }, self.window).ok();
        let is_last_step = self.form.plateau.is_some()
            && last_step().is_some_and(|shape| (shape.step.top() - step.top()).abs() <= leeway);
        (!is_last_step).then_some(Fault::StartsElsewhere(values[0], step.top()))
    }

    fn poor_fit(&self, curve: &Curve) -> Option<Fault> {
        let Curve { times, values, .. } = curve;
        let Attempt { shape, points, fitted } = self.attempt.as_ref()?;
        let plateau = fitted.step.plateau;
        let residual = |i: usize| Residual { distance: values[i] - fitted.at(times[i]), error: curve.noise()[i] };
        let goodness = Goodness::of(points.clone().map(residual), self.form.parameters(), curve.kind_of_errors());
        if goodness.misses(TOLERANCE * plateau) {
            return Some(Fault::Misses);
        } else if !self.form.has_free_plateau() {
            return None;
        }
        // Data that start late may lie below their plateau, but not below the fit, nor after an earlier step. Such a step
        // only adds to the curve, so the fit cannot lie above the level at which it has ended either.
        let highest_from =
            |i: usize| values[i..].iter().copied().fold(f64::MIN, f64::max) + SIGNIFICANT * goodness.noise;
        let has_earlier_step = shape.start > 0 && times[shape.start - 1] > 0.0;
        let is_above = |i: usize| fitted.at(times[i]) - OVERSHOOT * plateau > highest_from(i);
        let flat = signs::last_plateau(curve, fitted.step.baseline);
        if let Some(point) = flat.filter(|&point| is_above(point)) {
            return Some(Fault::AboveStart(Some(values[point])));
        } else if has_earlier_step && fitted.step.top() - WRONG_HEIGHT * plateau > highest_from(0) || is_above(0) {
            return Some(Fault::AboveStart(None));
        }
        let most_drift = if flat.is_some() { DRIFT_WITH_PLATEAU } else { DRIFT_WITHOUT };
        let drifts = |(_, rival): &(usize, Stretched)| {
            let ratios = [rival.step.plateau / plateau, rival.tau / fitted.tau, rival.stretch / fitted.stretch];
            ratios.iter().any(|ratio| ratio.ln().abs() > most_drift)
        };
        if let Some((start, rival)) = shape.rival.filter(drifts) {
            return Some(Fault::Drifts { from: times[start], tau: rival.tau, stretch: rival.stretch });
        }
        let is_exact = self.rms? < EXACT * plateau;
        (fitted.step.share(values[points.start]) < SEEN_SHARE && !is_exact).then_some(Fault::Extrapolated)
    }

    /// Flags with which the curve is fitted better. Each was tried, so the advice works.
    fn remedy(&self, curve: &Curve) -> Option<String> {
        let free = Some(Level::Free);
        let Form { plateau, baseline } = self.form;
        let both = [PLATEAU, BASELINE].map(|level| level.says("free"));
        let mut others = vec![
            (format!("with {}", both[0]), Form { plateau: free, baseline }, self.window),
            (format!("with {}", both[1]), Form { plateau, baseline: free }, self.window),
            (format!("with {}", together(&both)), Form { plateau: free, baseline: free }, self.window),
            (format!("without {PLATEAU}"), Form { plateau: None, baseline }, self.window),
        ];
        if let Fault::TwoSteps(level) | Fault::AboveStart(Some(level)) = self.fault? {
            let height =
                three_digits(level - self.attempt.as_ref().map_or(0.0, |attempt| attempt.fitted.step.baseline));
            let plateau = height.as_number().map(Level::Fixed);
            // As a free plateau does, this takes in the whole step.
            let window = (self.window.0, self.window.1.max(WHOLE_STEP.1));
            let flags = together(&[PLATEAU.is(height), WINDOW.range(window.0, window.1)]);
            // It is tried before the last of the others, which drops the plateau.
            others.insert(others.len() - 1, (format!("with {flags}"), Form { plateau, baseline }, window));
        }
        let window = match self.fault? {
            Fault::Failed(Failure::Unfinished(share)) => {
                others.clear();
                // In twentieths: a window as wide as the default one, which starts where the curve ends and stays below 1.
                // A curve that ends above 0.65 has fallen too little for any.
                let low = (share * 20.0).ceil();
                Some((low / 20.0, self.window.1.max((low + 9.0).min(19.0) / 20.0))).filter(|_| low < 14.0)
            }
            Fault::Failed(Failure::TooFewPoints) => {
                others.clear();
                Some(WHOLE_STEP)
            }
            _ => None,
        };
        others.extend(window.map(|(low, high)| (format!("with {}", WINDOW.range(low, high)), self.form, (low, high))));
        others.retain(|(_, form, window)| (*form, *window) != (self.form, self.window));
        let tried: Vec<_> =
            others.into_iter().map(|(flags, form, window)| (flags, Self::new(curve, form, window))).collect();
        let is_sound = |other: &Self| other.fault.is_none();
        // A wrong height or baseline is worse than a doubt about the right one.
        let is_basic = matches!(self.fault?, Fault::LevelsOff(_) | Fault::StartsElsewhere(..) | Fault::TwoSteps(_));
        let is_better =
            |other: &Self| is_basic && matches!(other.fault, Some(Fault::Drifts { .. } | Fault::Extrapolated));
        let best = tried.iter().find(|(_, other)| is_sound(other)).or(tried.iter().find(|(_, other)| is_better(other)));
        best.map(|(flags, _)| flags.clone())
    }

    /// What is wrong with the curve, what that does to the `numbers`, and what to do.
    pub fn warning(&self, curve: &Curve, numbers: &str) -> Option<Doubt> {
        let look: &str = &format!("see it with {CURVE}");
        let (low, high) = self.window;
        let last = three_digits(curve.values[curve.values.len() - 1]);
        let (cause, advice): (String, &str) = match self.fault? {
            Fault::Failed(Failure::Unfinished(_)) => {
                (format!("ends at {last}, before it has decayed through the window {low}:{high}"), "run longer")
            }
            Fault::Failed(Failure::TooFewPoints) => {
                let fewest = self.form.fewest_points();
                (format!("has fewer than {fewest} points in the window {low}:{high}"), "sample it at more times")
            }
            Fault::Failed(Failure::DoesNotFall) => (format!("does not fall within the window {low}:{high}"), look),
            Fault::Failed(Failure::NoStep) => ("has no last step that a stretched exponential fits".into(), look),
            Fault::Rings(_) => {
                ("rings through the window".into(), &format!("give {PLATEAU}, and leave out the ringing"))
            }
            Fault::LevelsOff(level) => (
                format!("levels off at {}", three_digits(level)),
                &format!("if that is a plateau run longer, and if it is the end give it with {BASELINE}"),
            ),
            Fault::StartsElsewhere(value, top) => (
                format!("starts at {}, but the form falls from {}", three_digits(value), three_digits(top)),
                &format!("give the height of its last step with {PLATEAU}"),
            ),
            Fault::TwoSteps(plateau) => (
                format!("falls in two steps, with a plateau near {}, but the form has one", three_digits(plateau)),
                &format!("give the height of its last step with {PLATEAU}"),
            ),
            Fault::Rises(start, end) => (
                format!("does not fall, but rises from {} to {}", three_digits(start), three_digits(end)),
                "check that this column is the correlation function, and not what it has lost",
            ),
            Fault::AboveStart(Some(level)) => (
                format!(
                    "lies flat at {}, below its fitted plateau, which shows that the form is wrong",
                    three_digits(level)
                ),
                look,
            ),
            Fault::AboveStart(None) => {
                ("starts below its fitted plateau, which shows that the form is wrong".into(), look)
            }
            Fault::Misses => (format!("is missed by {} rms", three_digits(self.rms?)), look),
            Fault::Extrapolated => (
                "has the form only well below its fitted plateau".into(),
                &format!("if you know the plateau give it with {PLATEAU}, or else see it with {CURVE}"),
            ),
            Fault::Drifts { from: t, tau, stretch } => (
                format!(
                    "is not one stretched exponential: from t = {} on, τ would be {} and the exponent {}",
                    three_digits(t),
                    three_digits(tau),
                    three_digits(stretch)
                ),
                look,
            ),
        };
        let is_empty = self.accepted().is_none();
        let state = if is_empty { "empty" } else { "in doubt" };
        let advice = match (self.remedy(curve), self.fault?) {
            (Some(flags), Fault::Failed(Failure::Unfinished(_) | Failure::TooFewPoints)) => {
                format!("{advice}, or fit what there is {flags}")
            }
            (Some(flags), Fault::LevelsOff(_)) => format!("if that is a plateau run longer, or else fit it {flags}"),
            (Some(flags), _) => format!("fit it {flags}"),
            (None, Fault::Rings(end)) => format!("{advice} with {}", WHERE.says(format!("t>{end}"))),
            (None, _) => advice.into(),
        };
        Some(((self.fault?.word(), is_empty), format!("{cause}, so {numbers} {state}; {advice}")))
    }
}
