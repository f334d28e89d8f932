//! The laws for τ(T), and least squares in ln τ for each.

use std::fmt;
use std::str::FromStr;

use crate::liquids::liquid::Liquid;
use crate::numerics::solve::{linear, minimise};

/// A law for the relaxation time against temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// τ₀·exp(E/T).
    Arrhenius,
    /// τ₀·exp(E²·(1/T − 1/T₀)²), below the onset temperature T₀.
    Parabolic,
    /// Vogel, Fulcher and Tammann's τ₀·exp(E/(T − T₀)).
    Vft,
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Arrhenius => "arrhenius",
            Self::Parabolic => "parabolic",
            Self::Vft => "vft",
        })
    }
}

impl FromStr for Law {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = [Self::Arrhenius, Self::Parabolic, Self::Vft].into_iter().find(|law| law.to_string() == text);
        found.ok_or_else(|| format!("{text:?} is not one of arrhenius, parabolic, vft"))
    }
}

/// A law with its parameters.
#[derive(Clone, Copy)]
pub(crate) struct Fitted {
    law: Law,
    pub log_tau0: f64,
    pub energy: f64,
    /// T₀ for the VFT law, and 1/T₀ for the parabolic one: what the law is smooth in.
    pub bend: f64,
}

impl Fitted {
    pub fn log_tau(self, beta: f64) -> f64 {
        self.log_tau0
            + match self.law {
                Law::Parabolic => (self.energy * (beta - self.bend)).powi(2),
                Law::Arrhenius | Law::Vft => self.energy * beta / (1.0 - self.bend * beta),
            }
    }
}

/// The best VFT law with this T₀, where it is linear in the rest. At T₀ = 0 it is Arrhenius's.
fn vft_at(law: Law, liquid: &Liquid, temperature0: f64) -> Option<Fitted> {
    let points =
        liquid.points.iter().map(|p| ([1.0, p.beta / (1.0 - temperature0 * p.beta)], p.log_tau, p.error.powi(-2)));
    linear(points).map(|[log_tau0, energy]| Fitted { law, log_tau0, energy, bend: temperature0 })
}

/// A scan over ln(1 − T₀/T) at the coldest point finds the best basin, and a search its bottom.
fn vft(liquid: &Liquid) -> Option<Fitted> {
    const STEPS: std::ops::RangeInclusive<i32> = -32..=16;
    let at = |gap: f64| vft_at(Law::Vft, liquid, -gap.exp_m1() / liquid.points[0].beta);
    let cost =
        |step: i32| at(f64::from(step) / 4.0).map(|fitted| (liquid.chi_square(|beta| fitted.log_tau(beta)), step));
    let (_, step) = STEPS.filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    if step == *STEPS.start() || step == *STEPS.end() {
        return None;
    }
    let [gap] = minimise([f64::from(step) / 4.0], |[gap], out| {
        let fitted = at(gap);
        let law = |beta| fitted.map_or(f64::NAN, |fitted| fitted.log_tau(beta));
        out.extend(liquid.points.iter().map(|point| (point.log_tau - law(point.beta)) / point.error));
    })?;
    at(gap)
}

/// ln τ is a quadratic in 1/T. It is fitted about the middle of the data, which keeps its digits.
fn parabolic(liquid: &Liquid) -> Option<Fitted> {
    let cold = liquid.points.first()?.beta;
    let warm = liquid.points.last()?.beta;
    let middle = f64::midpoint(cold, warm);
    let points =
        liquid.points.iter().map(|p| ([1.0, p.beta - middle, (p.beta - middle).powi(2)], p.log_tau, p.error.powi(-2)));
    let [level, slope, curvature] = linear(points)?;
    // A straight line leaves a curvature of rounding errors.
    (curvature * (cold - warm).powi(2) > 1e-9).then(|| Fitted {
        law: Law::Parabolic,
        log_tau0: level - slope * slope / (4.0 * curvature),
        energy: curvature.sqrt(),
        bend: middle - slope / (2.0 * curvature),
    })
}

impl Law {
    pub(crate) fn parameters(self) -> usize {
        if self == Self::Arrhenius { 2 } else { 3 }
    }

    /// The best fit, or why there is none.
    pub(crate) fn fit(self, liquid: &Liquid) -> Result<Fitted, &'static str> {
        match self {
            Self::Arrhenius => vft_at(self, liquid, 0.0).ok_or("the temperatures are too close together"),
            Self::Parabolic => parabolic(liquid).ok_or("ln tau does not curve upward against 1/T"),
            Self::Vft => vft(liquid).ok_or("no T₀ below the coldest point fits best"),
        }
    }
}
