//! The form P(s) ∝ s^(−exponent)·exp(−s/cutoff) from a least value on, and its fit by maximum likelihood.
//!
//! The likelihood depends on the samples only through their means of ln s and of s. At its maximum the form has the same two
//! means. Each of those falls steadily with one parameter, so the fit is one search for a root inside another.
//!
//! Sizes are in units of the least value throughout.

use facil_table::internal::Samples;

/// A cutoff so many times the largest sample changes no probability that the samples could show. It stands for no cutoff.
const FAR_BEYOND: f64 = 1e6;
/// The integral stops at this multiple of the longest cutoff, where nothing is left of the form.
const TAIL: f64 = 50.0;
/// Of whole numbers, so many are summed one by one. Beyond them an integral differs from the sum by less than 10⁻⁷.
const SUMMED: usize = 1000;
/// The widest step of the integral, in ln s.
const WIDEST_STEP: f64 = 0.5;
/// The places and the weights of Gauss and Legendre's rule of six points, on one half of the interval from −1 to 1.
const RULE: [(f64, f64); 3] = [
    (0.238_619_186_083_196_9, 0.467_913_934_572_691),
    (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
    (0.932_469_514_203_152, 0.171_324_492_379_170_4),
];
/// A search ends at a step of this size. Errors are far larger.
const SMALL_STEP: f64 = 1e-9;
const MOST_STEPS: usize = 200;

/// Sums over some samples.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub count: f64,
    pub logarithms: f64,
    pub sizes: f64,
}

impl Sums {
    /// Those of one sample.
    pub fn of(size: f64) -> Self {
        Self { count: 1.0, logarithms: size.ln(), sizes: size }
    }
}

impl std::iter::Sum for Sums {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            count: sum.count + part.count,
            logarithms: sum.logarithms + part.logarithms,
            sizes: sum.sizes + part.sizes,
        })
    }
}

/// The parameters of the form.
#[derive(Clone, Copy)]
pub(super) struct PowerLaw {
    pub exponent: f64,
    pub cutoff: f64,
}

/// A size at which the form is evaluated, and the logarithm of the stretch of sizes that it stands for.
struct Node {
    size: f64,
    log_size: f64,
    log_width: f64,
}

/// The means and the covariances of ln s and s under the form.
struct Moments {
    log_mean: f64,
    mean: f64,
    log_variance: f64,
    variance: f64,
    covariance: f64,
}

/// The sizes that the samples could have had. The form's sum or integral over all of those is a sum over its nodes.
pub(super) struct Support {
    nodes: Vec<Node>,
    /// What stands for no cutoff.
    pub longest_cutoff: f64,
}

/// Where a falling function crosses 0, by Newton's method from `start`. The function gives its value and its slope. The result
/// is `lowest` if the function is below 0 even there.
fn crossing(start: f64, lowest: f64, mut function: impl FnMut(f64) -> Option<(f64, f64)>) -> Option<f64> {
    let mut below = f64::NEG_INFINITY;
    let mut above = f64::INFINITY;
    let mut longest_step = 1.0;
    let mut place = start.max(lowest);
    for _ in 0..MOST_STEPS {
        let (value, slope) = function(place).filter(|(value, _)| value.is_finite())?;
        if value > 0.0 {
            below = place;
        } else {
            above = place;
        }
        // Far from the root the function can be nearly level, so steps may only grow gradually.
        let step = if slope < 0.0 { -value / slope } else { value.signum() * longest_step };
        let mut next = (place + step.clamp(-longest_step, longest_step)).max(lowest);
        longest_step *= 2.0;
        let leaves_bracket = next <= below || next >= above;
        if leaves_bracket && next != place {
            next = f64::midpoint(below, above);
        }
        if (next - place).abs() < SMALL_STEP * (1.0 + place.abs()) {
            return Some(next);
        }
        place = next;
    }
    None
}

impl Support {
    /// That of some `samples`, which are not all equal. No step of its integral straddles one of the `edges`, so that the nodes
    /// also give the probability of each bin.
    pub fn new(samples: &Samples, edges: &[f64]) -> Self {
        let unit = samples.least;
        let logarithms = samples.values().map(|value| (value / unit).ln());
        let count = samples.count() as f64;
        let mean = logarithms.clone().sum::<f64>() / count;
        let spread = (logarithms.clone().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        let smallest = logarithms.clone().fold(f64::INFINITY, f64::min);
        let largest = logarithms.fold(0.0, f64::max);
        let mut support = Self { nodes: Vec::new(), longest_cutoff: FAR_BEYOND * largest.exp() };

        // A whole number stands for the sizes from half below it to half above.
        let half = if samples.are_counts { 0.5 } else { 0.0 };
        let summed = if samples.are_counts { SUMMED } else { 0 };
        for size in (0..summed).map(|step| 1.0 + step as f64 / unit) {
            support.nodes.push(Node { size, log_size: size.ln(), log_width: -unit.ln() });
        }
        let mut start = (1.0 + (summed as f64 - half) / unit).ln();
        let mut stops = edges.iter().map(|edge| ((edge - half) / unit).ln()).peekable();
        while start < (TAIL * support.longest_cutoff).ln() {
            while stops.next_if(|&stop| stop <= start).is_some() {}
            // Steps resolve the samples' own spread, and widen away from them.
            let outside = (smallest - start).max(start - largest).max(0.0);
            let step = (spread + outside / 4.0).min(WIDEST_STEP);
            let end = (start + step).max(start.next_up()).min(stops.peek().copied().unwrap_or(f64::INFINITY));
            support.add_step(start, end);
            start = end;
        }
        support
    }

    /// Adds the nodes that integrate from `start` to `end` in ln s.
    fn add_step(&mut self, start: f64, end: f64) {
        let half_length = (end - start) / 2.0;
        for (place, weight) in RULE {
            for log_size in [1.0 - place, 1.0 + place].map(|share| start + share * half_length) {
                self.nodes.push(Node {
                    size: log_size.exp(),
                    log_size,
                    log_width: log_size + (weight * half_length).ln(),
                });
            }
        }
    }

    /// The probability of each node, and the logarithm of what the form was divided by to give those.
    fn probabilities(&self, law: PowerLaw) -> (Vec<f64>, f64) {
        let logarithm = |node: &Node| node.log_width - law.exponent * node.log_size - node.size / law.cutoff;
        let highest = self.nodes.iter().map(logarithm).fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = self.nodes.iter().map(|node| (logarithm(node) - highest).exp()).collect();
        let total: f64 = weights.iter().sum();
        (weights.into_iter().map(|weight| weight / total).collect(), highest + total.ln())
    }

    fn moments(&self, law: PowerLaw) -> Moments {
        let (probabilities, _) = self.probabilities(law);
        let mean_of = |value: &dyn Fn(&Node) -> f64| -> f64 {
            self.nodes.iter().zip(&probabilities).map(|(node, probability)| probability * value(node)).sum()
        };
        let log_mean = mean_of(&|node| node.log_size);
        let mean = mean_of(&|node| node.size);
        Moments {
            log_mean,
            mean,
            log_variance: mean_of(&|node| (node.log_size - log_mean).powi(2)),
            variance: mean_of(&|node| (node.size - mean).powi(2)),
            covariance: mean_of(&|node| (node.log_size - log_mean) * (node.size - mean)),
        }
    }

    /// The most likely form that has the cutoff of `start`, whose exponent is a first guess.
    pub fn fit_exponent(&self, sums: Sums, start: PowerLaw) -> Option<PowerLaw> {
        let exponent = crossing(start.exponent, f64::MIN, |exponent| {
            let moments = self.moments(PowerLaw { exponent, ..start });
            Some((moments.log_mean - sums.logarithms / sums.count, -moments.log_variance))
        })?;
        Some(PowerLaw { exponent, ..start })
    }

    /// The most likely form, from a first guess `start`. The search is in −ln cutoff, with the best exponent at each step.
    pub fn fit(&self, sums: Sums, start: PowerLaw) -> Option<PowerLaw> {
        let mut law = start;
        crossing(-start.cutoff.ln(), -self.longest_cutoff.ln(), |place| {
            law = self.fit_exponent(sums, PowerLaw { cutoff: (-place).exp(), ..law })?;
            let Moments { mean, variance, covariance, log_variance, .. } = self.moments(law);
            let slope = -(variance - covariance * covariance / log_variance) / (law.cutoff * mean);
            Some(((mean * sums.count / sums.sizes).ln(), slope))
        })?;
        Some(law)
    }

    /// The logarithm of the likelihood of the samples that have these `sums`.
    pub fn log_likelihood(&self, sums: Sums, law: PowerLaw) -> f64 {
        -law.exponent * sums.logarithms - sums.sizes / law.cutoff - sums.count * self.probabilities(law).1
    }

    /// The probability of each bin between the `edges` of some `samples`, and at last that of all larger sizes.
    pub fn shares(&self, law: PowerLaw, samples: &Samples, edges: &[f64]) -> Vec<f64> {
        let half = if samples.are_counts { 0.5 } else { 0.0 };
        let mut shares = vec![0.0; edges.len()];
        for (node, probability) in self.nodes.iter().zip(self.probabilities(law).0) {
            shares[edges[1..].partition_point(|edge| edge - half <= node.size * samples.least)] += probability;
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn support(values: Vec<f64>) -> Support {
        let samples = Samples {
            families: vec![values],
            has_replicas: false,
            unfinished: Vec::new(),
            least: 0.0,
            are_counts: false,
            warnings: Vec::new(),
        };
        Support::new(&samples.starting_at(1.0), &[])
    }

    #[test]
    fn counts_are_normalised_by_a_sum_and_other_sizes_by_an_integral() {
        let norm = |support: &Support, exponent, cutoff| support.probabilities(PowerLaw { exponent, cutoff }).1.exp();
        let [counts, sizes] = [support(vec![1.0, 5e4]), support(vec![1.5, 5e4])];
        for cutoff in [0.5, 30.0, 3000.0] {
            assert!((norm(&counts, 1.0, cutoff) / -(-(-1.0 / cutoff).exp_m1()).ln() - 1.0).abs() < 1e-7, "{cutoff}");
            assert!((norm(&sizes, 0.0, cutoff) / (cutoff * (-1.0 / cutoff).exp()) - 1.0).abs() < 1e-7, "{cutoff}");
        }
        assert!((norm(&counts, 2.0, counts.longest_cutoff) - std::f64::consts::PI.powi(2) / 6.0).abs() < 1e-7);
    }
}
