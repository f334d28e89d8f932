//! The integral χ″(ω) = −∫ C′(t)·sin ωt dt of a curve that is known at some times.
//!
//! At a high ω, sin ωt swings many times between two points of a logarithmic grid. A smooth curve then adds almost nothing
//! there, but every kink of an interpolation adds a term as large as the true χ″. So the points are joined by a cubic spline
//! of ln C, which has no kinks. That is cut into short cubic pieces in t, whose integrals are exact.

/// A cubic piece spans at most this much of ln t.
pub(crate) const PIECE: f64 = 0.12;
/// A spline overshoots if an interval is much shorter than its neighbour. So points are left out until each interval is at
/// least this share of the one beside it.
const LEAST_SHARE: f64 = 0.3;
/// Below this phase across a piece, the exact integral would lose its digits, and Simpson's rule is as good.
const SMALL_PHASE: f64 = 0.1;

/// C and its slope C′ at the time t.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub t: f64,
    pub value: f64,
    pub slope: f64,
}

/// Two ways to fill in a curve between its points, and before the first. Where they disagree, the points are too sparse.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filling {
    /// The spline runs over ln t, and the first two points show how the fall begins.
    Usual,
    /// The spline runs over √t, and the second and third points show that.
    Check,
}

impl Filling {
    /// The spline's variable x at the time `t`, and dx/dt.
    fn variable(self, t: f64) -> (f64, f64) {
        match self {
            Self::Usual => (t.ln(), 1.0 / t),
            Self::Check => (t.sqrt(), 0.5 / t.sqrt()),
        }
    }
}

/// The `points` without those that come too soon after the one before.
fn without_sudden_crowding(points: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for point in points {
        let is_crowded = match kept[..] {
            [.., earlier, last] => (point.0 / last.0).ln().abs() < LEAST_SHARE * (last.0 / earlier.0).ln().abs(),
            _ => false,
        };
        if !is_crowded {
            kept.push(point);
        }
    }
    kept
}

/// The slopes at its knots of the cubic spline through three or more points. Its first and last pieces are parabolas.
fn spline_slopes(x: &[f64], y: &[f64]) -> Vec<f64> {
    let last = x.len() - 1;
    let chord = |i: usize| (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
    // The equations are tridiagonal. Elimination leaves slope[i] = rest[i] − factor[i]·slope[i + 1].
    let mut factor = vec![1.0];
    let mut rest = vec![2.0 * chord(0)];
    for i in 1..last {
        let before = x[i] - x[i - 1];
        let after = x[i + 1] - x[i];
        let diagonal = 2.0 * (before + after) - after * factor[i - 1];
        factor.push(before / diagonal);
        rest.push((3.0 * (after * chord(i - 1) + before * chord(i)) - after * rest[i - 1]) / diagonal);
    }
    let mut slopes = vec![(2.0 * chord(last - 1) - rest[last - 1]) / (1.0 - factor[last - 1]); last + 1];
    for i in (0..last).rev() {
        slopes[i] = rest[i] - factor[i] * slopes[i + 1];
    }
    slopes
}

/// Nodes along the spline through three or more `points` of t and C, both above 0.
fn nodes_through(points: &[(f64, f64)], filling: Filling) -> Vec<Node> {
    let x: Vec<f64> = points.iter().map(|point| filling.variable(point.0).0).collect();
    let y: Vec<f64> = points.iter().map(|point| point.1.ln()).collect();
    let slopes = spline_slopes(&x, &y);
    let node = |i: usize, t: f64| {
        let (place, stretch) = filling.variable(t);
        let width = x[i + 1] - x[i];
        let u = (place - x[i]) / width;
        let chord = (y[i + 1] - y[i]) / width;
        let square = 3.0 * chord - 2.0 * slopes[i] - slopes[i + 1];
        let cube = slopes[i] + slopes[i + 1] - 2.0 * chord;
        let value = (y[i] + width * u * (slopes[i] + u * (square + u * cube))).exp();
        Node { t, value, slope: value * stretch * (slopes[i] + u * (2.0 * square + 3.0 * u * cube)) }
    };
    let mut nodes = vec![node(0, points[0].0)];
    for (i, pair) in points.windows(2).enumerate() {
        let ratio = pair[1].0 / pair[0].0;
        let pieces = (ratio.ln() / PIECE).ceil();
        nodes.extend((1..pieces as u32).map(|piece| node(i, pair[0].0 * ratio.powf(f64::from(piece) / pieces))));
        nodes.push(node(i, pair[1].0));
    }
    nodes
}

/// ∫ C′·sin ωt dt over the cubic between two nodes.
fn integral(early: Node, late: Node, omega: f64) -> f64 {
    let width = late.t - early.t;
    let chord = (late.value - early.value) / width;
    let [(sin0, cos0), (sin1, cos1)] = [early, late].map(|node| (omega * node.t).sin_cos());
    if omega * width < SMALL_PHASE {
        let middle = (1.5 * chord - (early.slope + late.slope) / 4.0) * (omega * (early.t + width / 2.0)).sin();
        return width / 6.0 * (early.slope * sin0 + 4.0 * middle + late.slope * sin1);
    }
    // Integration by parts, with C″ at both ends and the constant C‴.
    let second0 = (6.0 * chord - 4.0 * early.slope - 2.0 * late.slope) / width;
    let second1 = (2.0 * early.slope + 4.0 * late.slope - 6.0 * chord) / width;
    let third = (second1 - second0) / width;
    (early.slope * cos0 - late.slope * cos1) / omega
        + (second1 * sin1 - second0 * sin0) / omega.powi(2)
        + third * (cos1 - cos0) / omega.powi(3)
}

/// A falling curve from t = 0 on, ready to be integrated.
pub(crate) struct SmoothCurve {
    /// Up to the first node, the curve has fallen by `first_fall`, in proportion to this power of t.
    first_fall: f64,
    first_power: f64,
    nodes: Vec<Node>,
}

impl SmoothCurve {
    /// The curve falls from `top` at t = 0, through the `points` of t and C, and then along the nodes that `tail` puts after
    /// the last point. `None` if there are fewer than three points.
    pub fn new(top: f64, points: &[(f64, f64)], filling: Filling, tail: impl Fn(Node) -> Vec<Node>) -> Option<Self> {
        let forward = without_sudden_crowding(points.iter().copied());
        let mut points = without_sudden_crowding(forward.into_iter().rev());
        points.reverse();
        let [early, late] = match (filling, &points[..]) {
            (Filling::Usual, &[first, second, _, ..]) => [first, second],
            (Filling::Check, &[_, second, third, ..]) => [second, third],
            _ => return None,
        };
        let power = ((top - late.1) / (top - early.1)).ln() / (late.0 / early.0).ln();
        // Noise can give any power, but no fall starts with a higher power of t than the ballistic t².
        let first_power = if power.is_nan() { 1.0 } else { power.clamp(0.0, 2.0) };
        let mut nodes = nodes_through(&points, filling);
        nodes.extend(tail(nodes[nodes.len() - 1]));
        Some(Self { first_fall: top - points[0].1, first_power, nodes })
    }

    /// χ″ at a frequency whose ωt is well below 1 at the first point.
    pub fn loss(&self, omega: f64) -> f64 {
        let phase = omega * self.nodes[0].t;
        let power = self.first_power;
        let start = self.first_fall * power * (phase / (power + 1.0) - phase.powi(3) / (6.0 * (power + 3.0)));
        start - self.nodes.windows(2).map(|pair| integral(pair[0], pair[1], omega)).sum::<f64>()
    }
}
