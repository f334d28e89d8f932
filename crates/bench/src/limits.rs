//! What the machine itself can do, to compare with.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, Simd, dispatch, prelude::*};
use num_complex::Complex64;

use crate::runs::best_of_three;

fn seconds(mut work: impl FnMut()) -> f64 {
    let timed = || {
        let start = Instant::now();
        work();
        Ok(start.elapsed().as_secs_f64())
    };
    best_of_three(timed).unwrap_or(f64::NAN)
}

/// Fused multiply-adds of 16 lanes that one core does in a second, when none waits for another.
pub fn products_per_second() -> f64 {
    const ROUNDS: usize = 50_000_000;
    const CHAINS: usize = 12;
    #[inline(always)]
    fn rate<S: Simd>(simd: S) -> f64 {
        let start = Instant::now();
        let mut chains: [S::f32s; CHAINS] = std::array::from_fn(|i| S::f32s::splat(simd, black_box(i as f32)));
        let factor = S::f32s::splat(simd, black_box(0.5));
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, factor);
            }
        }
        black_box(chains);
        (ROUNDS * CHAINS * S::f32s::LEN / 16) as f64 / start.elapsed().as_secs_f64()
    }
    (0..3).map(|_| dispatch!(Level::new(), simd => rate(simd))).fold(0.0, f64::max)
}

/// The seconds for the five transforms of one time at L = 1000 (two kernels, the excitations, u and θ)
/// on their grid of 2048 × 2560, in place in memory that is ready, with no transposes.
pub fn transforms() -> f64 {
    let mut planner = rustfft::FftPlanner::new();
    let axes = [2048, 2560].map(|length| planner.plan_fft_forward(length));
    let mut grid = vec![Complex64::ONE; 2048 * 2560];
    seconds(|| axes.iter().cycle().take(10).for_each(|axis| axis.process(black_box(&mut grid))))
}

/// The most bytes that this process has had resident, where the system says.
pub fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}
