//! Means of cos and J₀ over the sites, eight at a time.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

/// The series for J₀ holds up to this argument.
const BESSEL_RANGE: f64 = 24.0;

static COSINE: LazyLock<[f64; 12]> = LazyLock::new(|| chebyshev(|x| libm::cos(PI * x)));
static BESSEL: LazyLock<[f64; 28]> = LazyLock::new(|| chebyshev(|x| libm::j0(BESSEL_RANGE * x)));

/// The Chebyshev series in 2x² − 1 of a function that is even on [−1, 1].
fn chebyshev<const N: usize>(f: impl Fn(f64) -> f64) -> [f64; N] {
    let angle = |node: usize| PI * (node as f64 + 0.5) / N as f64;
    std::array::from_fn(|k| {
        let sum: f64 = (0..N).map(|node| f(libm::cos(angle(node) / 2.0)) * libm::cos(k as f64 * angle(node))).sum();
        sum / N as f64 * if k == 0 { 1.0 } else { 2.0 }
    })
}

/// Clenshaw's sum at x² = `square`, exactly 1 at zero as both functions are.
#[inline(always)]
fn evaluate<S: Simd>(simd: S, series: &[f64], square: f64x8<S>) -> f64x8<S> {
    let (zero, twice) = (f64x8::splat(simd, 0.0), square.mul_add(4.0, -2.0));
    let (mut last, mut before) = (zero, zero);
    for &coefficient in series[1..].iter().rev() {
        (last, before) = (twice.mul_add(last, -before + coefficient), last);
    }
    square.simd_eq(0.0).select(zero + 1.0, (twice * 0.5).mul_add(last, -before + series[0]))
}

/// The eight values from `start` on, padded with zeros.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64], start: usize) -> f64x8<S> {
    match values.get(start..start + 8) {
        Some(whole) => f64x8::from_slice(simd, whole),
        None => f64x8::from_fn(simd, |lane| values.get(start + lane).copied().unwrap_or(0.0)),
    }
}

/// The mean of `count` values, given a sum in which each lane of padding added 1.
fn mean(sum: f64, count: usize) -> f64 {
    (sum - (count.next_multiple_of(8) - count) as f64) / count as f64
}

/// C_b, the mean of cos 6θ (Eq. 20).
///
/// ```
/// let half_a_bond = std::f64::consts::PI / 6.0;
/// assert!((facil_elastic::bond_order(&[half_a_bond; 3]) + 1.0).abs() < 1e-14);
/// ```
pub fn bond_order(theta: &[f64]) -> f64 {
    #[inline(always)]
    fn sum<S: Simd>(simd: S, theta: &[f64], series: &[f64]) -> f64 {
        let mut sum = f64x8::splat(simd, 0.0);
        for start in (0..theta.len()).step_by(8) {
            let turns = load(simd, theta, start) * (6.0 / TAU);
            let x = (turns - turns.round_ties_even()) * 2.0;
            sum += evaluate(simd, series, x * x);
        }
        sum.reduce_sum()
    }
    mean(dispatch!(Level::new(), simd => sum(simd, theta, &*COSINE)), theta.len())
}

/// F_s, the mean of J₀(k·|u|): Eq. 22 averaged over the direction of k.
pub fn self_scattering(ux: &[f64], uy: &[f64], wavenumber: f64) -> f64 {
    #[inline(always)]
    fn sum<S: Simd>(simd: S, ux: &[f64], uy: &[f64], scale: f64, series: &[f64]) -> f64 {
        let mut sum = f64x8::splat(simd, 0.0);
        for start in (0..ux.len()).step_by(8) {
            let (x, y) = (load(simd, ux, start) * scale, load(simd, uy, start) * scale);
            let square = x * x + y * y;
            sum += if square.simd_gt(1.0).any_true() {
                f64x8::load_array(simd, square.to_array().map(|square| libm::j0(BESSEL_RANGE * square.sqrt())))
            } else {
                evaluate(simd, series, square)
            };
        }
        sum.reduce_sum()
    }
    mean(dispatch!(Level::new(), simd => sum(simd, ux, uy, wavenumber / BESSEL_RANGE, &*BESSEL)), ux.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_match_the_scalar_functions() {
        for step in 0..4000 {
            let x = f64::from(step) * 0.01;
            assert!((bond_order(&[x, -x, x]) - (6.0 * x).cos()).abs() < 1e-12, "cos at {x}");
            assert!((self_scattering(&[0.3 * x; 9], &[0.4 * x; 9], 2.0) - libm::j0(x)).abs() < 1e-12, "J0 at {x}");
        }
    }
}
