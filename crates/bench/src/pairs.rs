//! What periodic boundaries and thinning cost.

use anyhow::Result;
use facil_model::Boundary;
use facil_simulate::Until;
use facil_trace::Engine::Active;

use crate::runs::{PAIRS, TimedRun, median};
use crate::show;

/// The median over pairs of runs, taken in turn, of the second's seconds an event over the first's.
fn cost_ratio(runs: [TimedRun; 2], replicas: u32) -> Result<f64> {
    let cost = |run: TimedRun| run.simulate(replicas).map(|trace| trace.seconds / trace.events);
    let mut ratios = (0..PAIRS).map(|_| Ok(cost(runs[0])?.recip() * cost(runs[1])?)).collect::<Result<Vec<_>>>()?;
    Ok(median(&mut ratios))
}

fn boundaries() -> Result<()> {
    for (size, replicas, end) in [(15, 2000, 20.0), (200, 2, 20.0), (1000, 1, 2.0)] {
        let open = TimedRun { until: Until::Time(end), ..TimedRun::new(Active, size) };
        let ratio = cost_ratio([open, TimedRun { boundary: Boundary::Periodic, ..open }], replicas)?;
        show(&format!("periodic against open, L = {size}, to t = {end}"), ratio, "× the cost");
    }
    Ok(())
}

fn thinning() -> Result<()> {
    let full = TimedRun { beta_j: 4.0, until: Until::Relaxed, ..TimedRun::new(Active, 15) };
    show(
        "thinned against full, L = 15, βJ = 4",
        cost_ratio([full, TimedRun { is_thinned: true, ..full }], 10)?,
        "× the cost",
    );
    Ok(())
}

pub fn all() -> Result<()> {
    boundaries()?;
    thinning()
}
