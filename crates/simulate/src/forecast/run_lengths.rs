//! How long a run takes to relax, from the stored measurements in `data/run_lengths.csv`.

use std::sync::LazyLock;

use facil_model::Parameters;
use facil_model::internal::changed_beside;

const DATA: &str = include_str!("../../../../data/run_lengths.csv");
/// The two sizes in the table. Edges matter less as 1/L, so nothing changes much past the larger.
const SIZES: [f64; 2] = [15.0, 60.0];
const SMALLEST: u32 = 10;
/// How far past the coldest stored coupling a straight line is followed.
const REACH: f64 = 2.0;

/// A run until relaxation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Length {
    pub events_per_site: f64,
    pub end: f64,
    /// How much larger the coupling is than any that was measured.
    pub excess: f64,
}

/// Why the table has no answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    TooCold,
    /// A small lattice, or a setting that the table does not vary.
    Unlike,
}

/// Each state point with the logarithms of its events on a site, and of its end in units of e^βJ.
static ROWS: LazyLock<Vec<(Parameters, [f64; 2])>> =
    LazyLock::new(|| DATA.lines().skip(1).map(|line| row(line).expect("the stored table is sound")).collect());

fn row(line: &str) -> Option<(Parameters, [f64; 2])> {
    let [size, kappa, beta_j, dynamics, _, boundary, events, end] = line.split(',').collect::<Vec<_>>()[..] else {
        return None;
    };
    let mut point = Parameters::new(size.parse().ok()?, kappa.parse().ok()?, beta_j.parse().ok()?);
    point.dynamics = dynamics.parse().ok()?;
    point.boundary = boundary.parse().ok()?;
    Some((point, [events.parse::<f64>().ok()?.ln(), end.parse::<f64>().ok()?.ln() - point.beta_j]))
}

/// The logarithms at one stored `size` and any `coupling`, and the largest coupling that was measured there.
fn along_series(like: &Parameters, size: f64, coupling: f64) -> ([f64; 2], f64) {
    let is_alike =
        |p: &Parameters| f64::from(p.size) == size && (p.dynamics, p.boundary) == (like.dynamics, like.boundary);
    let series: Vec<_> = ROWS.iter().filter(|(p, _)| is_alike(p)).map(|(p, logs)| (p.coupling(), logs)).collect();
    let last = series.len() - 1;
    // Past the end, the slope is taken over two steps, which halves its noise.
    let (warm, cold) = match series.partition_point(|point| point.0 <= coupling) {
        next if next > last => (series[last - 2], series[last]),
        next => (series[next - 1], series[next]),
    };
    let share = (coupling - warm.0) / (cold.0 - warm.0);
    ([0, 1].map(|which| warm.1[which] + share * (cold.1[which] - warm.1[which])), series[last].0)
}

pub(crate) fn look_up(p: &Parameters) -> Result<Length, Gap> {
    if p.size < SMALLEST || changed_beside(p, &[&["size", "kappa", "beta_j", "dynamics", "boundary"]]).is_some() {
        return Err(Gap::Unlike);
    }
    let coupling = p.coupling();
    let (small, coldest) = along_series(p, SIZES[0], coupling);
    if coupling > coldest + REACH {
        return Err(Gap::TooCold);
    }
    // The effect of size is held at its coldest measured value.
    let compared = coupling.min(along_series(p, SIZES[1], 0.0).1);
    let [base, large] = SIZES.map(|size| along_series(p, size, compared).0);
    let share = ((1.0 / SIZES[0] - 1.0 / f64::from(p.size)) / (1.0 / SIZES[0] - 1.0 / SIZES[1])).max(0.0);
    let [events, end] = [0, 1].map(|which| (small[which] + share * (large[which] - base[which])).exp());
    Ok(Length { events_per_site: events, end: end * p.time_unit(), excess: (coupling - coldest).max(0.0) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_run_is_found_again_at_any_kappa() {
        assert!(ROWS.len() > 80);
        for &(mut point, [events, end]) in ROWS.iter() {
            point.kappa *= 4.0;
            point.beta_j /= 4.0;
            let found = look_up(&point).unwrap();
            assert!((found.events_per_site.ln() - events).abs() < 1e-9, "{point:?}");
            assert!((found.end.ln() - point.beta_j - end).abs() < 1e-9, "{point:?}");
        }
    }
}
