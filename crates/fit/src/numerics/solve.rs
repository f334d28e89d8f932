//! Least squares, linear and not.

use argmin::core::{Error, Executor, IterState, KV, Problem, Solver, State, TerminationReason, TerminationStatus};

const MAX_ITERATIONS: u64 = 300;
/// A pivot that has shrunk to this share of itself is rounding, so the points do not fix all coefficients.
const SINGULAR: f64 = 1e-13;
/// The least and the most damping. Outside them a step is no different from an undamped one, or from none.
const DAMPING: [f64; 2] = [1e-12, 1e12];
/// Below this damping a step goes nearly to the minimum, so a small gain shows that the search is there.
const UNDAMPED: f64 = 1e-5;
/// A gain of this share of the cost is far below anything that errors resolve.
const SMALL_GAIN: f64 = 1e-9;
/// The parameters are of order 1, so a step of this size changes nothing that errors resolve.
const SMALL_STEP: f64 = 1e-11;

/// The c that minimise Σ weight·(y − c·basis)² over `points` of (basis, y, weight).
pub(crate) fn linear<const N: usize>(points: impl IntoIterator<Item = ([f64; N], f64, f64)>) -> Option<[f64; N]> {
    let mut matrix = [[0.0; N]; N];
    let mut c = [0.0; N];
    for (basis, y, weight) in points {
        for i in 0..N {
            c[i] += weight * basis[i] * y;
            matrix[i] = std::array::from_fn(|j| matrix[i][j] + weight * basis[i] * basis[j]);
        }
    }
    // The normal equations are positive definite, so elimination needs no pivoting.
    let diagonal: [f64; N] = std::array::from_fn(|i| matrix[i][i]);
    for pivot in 0..N {
        if matrix[pivot][pivot] <= SINGULAR * diagonal[pivot] {
            return None;
        }
        for i in (0..N).filter(|&i| i != pivot) {
            let factor = matrix[i][pivot] / matrix[pivot][pivot];
            matrix[i] = std::array::from_fn(|j| matrix[i][j] - factor * matrix[pivot][j]);
            c[i] -= factor * c[pivot];
        }
    }
    Some(std::array::from_fn(|i| c[i] / matrix[i][i])).filter(|c| c.iter().all(|c| c.is_finite()))
}

/// Fills a list with the residuals at some parameters.
trait Residuals<const N: usize>: Fn([f64; N], &mut Vec<f64>) {}
impl<const N: usize, F: Fn([f64; N], &mut Vec<f64>)> Residuals<N> for F {}

fn evaluate<const N: usize>(residuals: &impl Residuals<N>, at: [f64; N]) -> (Vec<f64>, f64) {
    let mut values = Vec::new();
    residuals(at, &mut values);
    let cost = values.iter().map(|value| value * value).sum();
    (values, cost)
}

/// Levenberg and Marquardt's method, which argmin lacks.
struct Marquardt {
    damping: f64,
    converged: bool,
}

type Iterate<const N: usize> = IterState<[f64; N], (), (), (), (), f64>;

impl<const N: usize, F: Residuals<N>> Solver<F, Iterate<N>> for Marquardt {
    fn name(&self) -> &'static str {
        "Levenberg–Marquardt"
    }

    fn next_iter(&mut self, problem: &mut Problem<F>, state: Iterate<N>) -> Result<(Iterate<N>, Option<KV>), Error> {
        const NUDGE: f64 = 1e-7;
        let (residuals, &at) = problem.problem.as_ref().zip(state.get_param()).ok_or_else(|| Error::msg("no start"))?;
        let (here, cost) = evaluate(residuals, at);
        let nudged: [_; N] = std::array::from_fn(|moved| {
            evaluate(residuals, std::array::from_fn(|i| if i == moved { at[i] + NUDGE } else { at[i] })).0
        });
        let slopes = |point: usize| std::array::from_fn(|i| (nudged[i][point] - here[point]) / NUDGE);
        let steepness: f64 = (0..here.len()).flat_map(slopes).map(|slope: f64| slope * slope).sum();
        if !steepness.is_normal() || !cost.is_finite() {
            // An error would stop the search too, but may take the time to record a backtrace.
            return Ok((state.terminate_with(TerminationReason::SolverExit("no slope".into())), None));
        }
        while self.damping < DAMPING[1] {
            let data = (0..here.len()).map(|point| (slopes(point), -here[point], 1.0));
            let brakes = (0..N).map(|i| (std::array::from_fn(|j| f64::from(i == j)), 0.0, self.damping * steepness));
            if let Some(step) = linear::<N>(data.chain(brakes)) {
                let next = std::array::from_fn(|i| at[i] + step[i]);
                let lower = evaluate(residuals, next).1;
                if lower <= cost {
                    self.converged = self.damping < UNDAMPED && cost - lower <= SMALL_GAIN * cost
                        || step.iter().all(|step| step.abs() < SMALL_STEP);
                    self.damping = (self.damping / 10.0).max(DAMPING[0]);
                    return Ok((state.param(next).cost(lower), None));
                }
            }
            self.damping *= 5.0;
        }
        // No step goes downhill, however short.
        self.converged = true;
        Ok((state.param(at).cost(cost), None))
    }

    fn terminate(&mut self, _: &Iterate<N>) -> TerminationStatus {
        if self.converged {
            TerminationStatus::Terminated(TerminationReason::SolverConverged)
        } else {
            TerminationStatus::NotTerminated
        }
    }
}

/// The parameters near `start` with the least sum of squares of the `residuals`; `None` if the
/// search does not converge. Parameters should be of order 1.
pub(crate) fn minimise<const N: usize>(
    start: [f64; N],
    residuals: impl Fn([f64; N], &mut Vec<f64>),
) -> Option<[f64; N]> {
    let search = Executor::new(residuals, Marquardt { damping: 1e-6, converged: false });
    let result = search.configure(|state| state.param(start).max_iters(MAX_ITERATIONS)).run().ok()?;
    result.state().get_param().copied().filter(|_| result.solver().converged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curved_valley_is_followed_to_its_end() {
        let [x, y] = minimise([-1.2, 1.0], |[x, y], out| out.extend([10.0 * (y - x * x), 1.0 - x])).unwrap();
        assert!((x - 1.0).abs() < 1e-9 && (y - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_search_that_does_not_converge_gives_nothing() {
        assert_eq!(minimise([1.0], |[x], out| out.push((-x).exp())), None);
        assert_eq!(minimise([1.0], |[x], out| out.push((-x).ln())), None);
    }
}
