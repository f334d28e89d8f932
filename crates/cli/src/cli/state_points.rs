//! The flags that give a state point, or a sweep over several.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::arguments::{Geometry, count, number};
use crate::{Boundary, Dynamics, Parameters, Result, Times};

const MAX_STATE_POINTS: usize = 10_000;

/// The values of one flag.
#[derive(Clone)]
struct List<T>(Vec<T>);

/// A list of single values and of grids, which are written as for times.
fn list<T>(text: &str, one: fn(&str) -> Result<T, &'static str>) -> Result<List<T>, String> {
    let mut values = Vec::new();
    for item in text.split(',') {
        if item.contains(':') {
            let grid: Times = item.parse().or(Err("a grid is linear:FIRST:LAST:COUNT, or FIRST:LAST:PER_DECADE"))?;
            for value in grid.as_slice() {
                values.push(one(&value.to_string()).map_err(|cause| format!("it holds {value}, and {cause}"))?);
            }
        } else {
            values.push(one(item)?);
        }
    }
    Ok(List(values))
}

/// The flags that mean nothing without βJ.
const OTHERS: [&str; 10] = [
    "size",
    "kappa",
    "dynamics",
    "boundary",
    "no_revert",
    "radius",
    "u_barrier",
    "spacing",
    "poisson",
    "first_replica",
];

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("others").multiple(true).args(OTHERS).requires("beta_j"))]
pub struct StatePoints {
    /// Columns of the lattice, L. This flag and the next four take lists, as in 15,30, and every
    /// combination is run
    #[arg(long, default_value = "15", value_parser = |text: &str| list(text, count::<u32>))]
    size: List<u32>,
    /// Interaction strength κ
    #[arg(long, default_value = "1/2", value_parser = |text: &str| list(text, number))]
    kappa: List<f64>,
    /// Inverse temperature βJ; linear:0:4:9 is nine values from 0 to 4. With --resume it may be left out, and the
    /// trace then gives its state points, replicas and kept times
    #[arg(long, required_unless_present = "resume", value_parser = |text: &str| list(text, number))]
    beta_j: Option<List<f64>>,
    /// The clock: that of the paper's figures; the same without the pause after a creation; or the master equation's
    #[arg(long, default_value = "published", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(["published", "fixed", "gillespie"]).try_map(|word| word.parse::<Dynamics>()))]
    dynamics: Vec<Dynamics>,
    /// What lies beyond the edges: nothing, as in the paper, or copies of the lattice
    #[arg(long, default_value = "open", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(["open", "periodic"]).try_map(|word| word.parse::<Boundary>()))]
    boundary: Vec<Boundary>,
    /// Never delete an excitation
    #[arg(long)]
    no_revert: bool,
    /// Excitation radius R, in σ [default: √3/2]
    #[arg(long, value_parser = number)]
    radius: Option<f64>,
    /// Displacement at the transition state u‡, in σ [default: 0.116]
    #[arg(long, value_parser = number)]
    u_barrier: Option<f64>,
    #[command(flatten)]
    geometry: Geometry,
}

/// Each of the `points` with each of the `values`. A value that is repeated counts once.
fn vary<T: Copy + PartialEq>(points: &mut Vec<Parameters>, values: &[T], set: fn(&mut Parameters, T)) -> Result<()> {
    ensure!(points.len() * values.len() <= MAX_STATE_POINTS, "a sweep has at most {MAX_STATE_POINTS} state points");
    let distinct: Vec<T> =
        (0..values.len()).filter(|&i| !values[..i].contains(&values[i])).map(|i| values[i]).collect();
    for mut point in std::mem::take(points) {
        for &value in &distinct {
            set(&mut point, value);
            points.push(point);
        }
    }
    Ok(())
}

impl StatePoints {
    /// Every combination.
    pub fn all(&self) -> Result<Vec<Parameters>> {
        let Some(beta_j) = &self.beta_j else { return Ok(Vec::new()) };
        let mut shared = Parameters::default();
        shared.revert = !self.no_revert;
        shared.radius = self.radius.unwrap_or(shared.radius);
        shared.u_barrier = self.u_barrier.unwrap_or(shared.u_barrier);
        self.geometry.apply(&mut shared);
        let mut points = vec![shared];
        vary(&mut points, &self.boundary, |point, boundary| point.boundary = boundary)?;
        vary(&mut points, &self.dynamics, |point, dynamics| point.dynamics = dynamics)?;
        vary(&mut points, &self.size.0, |point, size| point.size = size)?;
        vary(&mut points, &self.kappa.0, |point, kappa| point.kappa = kappa)?;
        vary(&mut points, &beta_j.0, |point, beta_j| point.beta_j = beta_j)?;
        Ok(points)
    }
}
