//! Means of cos and J₀ over the sites, many at a time.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

/// The values taken at once. Several vectors keep the processor busy while each waits for its last term.
const BATCH: usize = 24;
/// The three series for J₀ hold up to these arguments.
const BESSEL_RANGES: [f64; 3] = [2.0, 8.0, 24.0];

static COSINE: LazyLock<[f64; 12]> = LazyLock::new(|| in_powers(chebyshev(|x| libm::cos(PI * x))));
static SHORT_BESSEL: LazyLock<[f64; 9]> = LazyLock::new(|| in_powers(chebyshev(|x| libm::j0(BESSEL_RANGES[0] * x))));
static MIDDLE_BESSEL: LazyLock<[f64; 17]> = LazyLock::new(|| in_powers(chebyshev(|x| libm::j0(BESSEL_RANGES[1] * x))));
static LONG_BESSEL: LazyLock<[f64; 28]> = LazyLock::new(|| chebyshev(|x| libm::j0(BESSEL_RANGES[2] * x)));

type Batch<S> = [f64x8<S>; BATCH / 8];

/// The Chebyshev series in 2x² − 1 of a function that is even on [−1, 1].
fn chebyshev<const N: usize>(f: impl Fn(f64) -> f64) -> [f64; N] {
    let angle = |node: usize| PI * (node as f64 + 0.5) / N as f64;
    std::array::from_fn(|k| {
        let sum: f64 = (0..N).map(|node| f(libm::cos(angle(node) / 2.0)) * libm::cos(k as f64 * angle(node))).sum();
        sum / N as f64 * if k == 0 { 1.0 } else { 2.0 }
    })
}

/// The same series in powers of its variable. That halves the work, but loses digits over a long range.
fn in_powers<const N: usize>(series: [f64; N]) -> [f64; N] {
    let mut powers = [0.0; N];
    // T₋₁ = T₁ and T₀, from which Tₖ₊₁ = 2x·Tₖ − Tₖ₋₁.
    let [mut before, mut last] = [1, 0].map(|degree| std::array::from_fn::<_, N, _>(|i| f64::from(i == degree)));
    for coefficient in series {
        powers = std::array::from_fn(|i| powers[i] + coefficient * last[i]);
        (before, last) = (last, std::array::from_fn(|i| if i == 0 { 0.0 } else { 2.0 * last[i - 1] } - before[i]));
    }
    powers
}

/// The total of a series [`in_powers`] at x² = `scale`·`squares`, each exactly 1 at zero as both functions are.
#[inline(always)]
fn horner<S: Simd, const N: usize>(simd: S, powers: &[f64; N], squares: Batch<S>, scale: f64) -> f64x8<S> {
    let mut total = f64x8::splat(simd, 0.0);
    let mut variables = squares;
    for x in &mut variables {
        *x = x.mul_add(2.0 * scale, -1.0);
    }
    let mut sums = [f64x8::splat(simd, powers[N - 1]); BATCH / 8];
    for &coefficient in powers[..N - 1].iter().rev() {
        for (sum, &x) in sums.iter_mut().zip(&variables) {
            *sum = sum.mul_add(x, coefficient);
        }
    }
    for (sum, x) in sums.into_iter().zip(variables) {
        total += x.simd_eq(-1.0).select(f64x8::splat(simd, 1.0), sum);
    }
    total
}

/// The total of Clenshaw's sums at x² = `scale`·`squares`.
#[inline(always)]
fn clenshaw<S: Simd>(simd: S, series: &[f64], squares: Batch<S>, scale: f64) -> f64x8<S> {
    let zero = f64x8::splat(simd, 0.0);
    let mut twice = squares;
    for x in &mut twice {
        *x = x.mul_add(4.0 * scale, -2.0);
    }
    let mut last = [zero; BATCH / 8];
    let mut before = last;
    for &coefficient in series[1..].iter().rev() {
        for i in 0..BATCH / 8 {
            (last[i], before[i]) = (twice[i].mul_add(last[i], -before[i] + coefficient), last[i]);
        }
    }
    let mut total = zero;
    for i in 0..BATCH / 8 {
        total += (twice[i] * 0.5).mul_add(last[i], -before[i] + series[0]);
    }
    total
}

/// The batch from `start` on, padded with zeros.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64], start: usize) -> Batch<S> {
    let mut padded = [0.0; BATCH];
    let whole = values[start..].first_chunk().unwrap_or_else(|| {
        padded[..values.len() - start].copy_from_slice(&values[start..]);
        &padded
    });
    let vectors = whole.as_chunks().0;
    [
        f64x8::load_array_ref(simd, &vectors[0]),
        f64x8::load_array_ref(simd, &vectors[1]),
        f64x8::load_array_ref(simd, &vectors[2]),
    ]
}

/// The mean of `count` values, given a sum in which each lane of padding added 1.
fn mean(sum: f64, count: usize) -> f64 {
    (sum - (count.next_multiple_of(BATCH) - count) as f64) / count as f64
}

/// C_b, the mean of cos 6θ (Eq. 20).
///
/// ```
/// let half_a_bond = std::f64::consts::PI / 6.0;
/// assert!((facil_elastic::bond_order(&[half_a_bond; 3]) + 1.0).abs() < 1e-14);
/// ```
pub fn bond_order(theta: &[f64]) -> f64 {
    #[inline(always)]
    fn sum<S: Simd>(simd: S, theta: &[f64], series: &[f64; 12]) -> f64 {
        let mut sum = f64x8::splat(simd, 0.0);
        for start in (0..theta.len()).step_by(BATCH) {
            let mut squares = load(simd, theta, start);
            for value in &mut squares {
                let turns = *value * (6.0 / TAU);
                let x = turns - turns.round_ties_even();
                *value = x * x;
            }
            sum += horner(simd, series, squares, 4.0);
        }
        sum.reduce_sum()
    }
    mean(dispatch!(Level::new(), simd => sum(simd, theta, &COSINE)), theta.len())
}

/// F_s, the mean of J₀(k·|u|): Eq. 22 averaged over the direction of k.
pub fn self_scattering(ux: &[f64], uy: &[f64], wavenumber: f64) -> f64 {
    #[inline(always)]
    fn sum<S: Simd>(simd: S, ux: &[f64], uy: &[f64], wavenumber: f64) -> f64 {
        let mut sum = f64x8::splat(simd, 0.0);
        let [short, middle, long] = BESSEL_RANGES.map(|range| range * range);
        for start in (0..ux.len()).step_by(BATCH) {
            let mut squares = load(simd, ux, start);
            for (x, y) in squares.iter_mut().zip(load(simd, uy, start)) {
                let kx = *x * wavenumber;
                let ky = y * wavenumber;
                *x = kx.mul_add(kx, ky * ky);
            }
            let largest = squares[0].max(squares[1]).max(squares[2]);
            if !largest.simd_gt(short).any_true() {
                sum += horner(simd, &SHORT_BESSEL, squares, 1.0 / short);
            } else if !largest.simd_gt(middle).any_true() {
                sum += horner(simd, &MIDDLE_BESSEL, squares, 1.0 / middle);
            } else if !largest.simd_gt(long).any_true() {
                sum += clenshaw(simd, &*LONG_BESSEL, squares, 1.0 / long);
            } else {
                for square in squares {
                    sum += f64x8::load_array(simd, square.to_array().map(|square| libm::j0(square.sqrt())));
                }
            }
        }
        sum.reduce_sum()
    }
    mean(dispatch!(Level::new(), simd => sum(simd, ux, uy, wavenumber)), ux.len())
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
