//! What periodic boundaries and thinning cost, and how good a forecast is.

use anyhow::Result;
use facil_model::Boundary;
use facil_simulate::{Until, forecast};
use facil_trace::Engine::Active;

use crate::runs::TimedRun;
use crate::show;

const PAIRS: usize = 5;

/// The median over pairs of runs, taken in turn, of the second's seconds an event over the first's.
fn cost_ratio(runs: [TimedRun; 2], replicas: u32) -> Result<f64> {
    let cost = |run: TimedRun| run.simulate(replicas).map(|trace| trace.seconds / trace.events);
    let mut ratios = (0..PAIRS).map(|_| Ok(cost(runs[0])?.recip() * cost(runs[1])?)).collect::<Result<Vec<_>>>()?;
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[PAIRS / 2])
}

fn boundaries() -> Result<()> {
    for (size, replicas, end) in [(15, 3000, 20.0), (200, 3, 20.0), (1000, 1, 5.0)] {
        let open = TimedRun { until: Until::Time(end), ..TimedRun::new(Active, size) };
        let ratio = cost_ratio([open, TimedRun { boundary: Boundary::Periodic, ..open }], replicas)?;
        show(&format!("periodic against open, L = {size}, to t = {end}"), ratio, "× the cost");
    }
    Ok(())
}

fn thinning() -> Result<()> {
    let full = TimedRun { beta_j: 5.0, until: Until::Relaxed, ..TimedRun::new(Active, 15) };
    let thinned = TimedRun { is_thinned: true, ..full };
    let ratio = full.simulate(2)?.bytes()? / thinned.simulate(2)?.bytes()?;
    show("full against thinned, L = 15, βJ = 5, relaxed", ratio, "× the bytes");
    show("thinned against full", cost_ratio([full, thinned], 2)?, "× the cost");
    for end in [1e5, 1e6, 1e7] {
        let bytes = TimedRun { until: Until::Time(end), ..thinned }.simulate(1)?.bytes()?;
        show(&format!("one thinned replica to t = {end:e}"), bytes / 1e3, "kB");
    }
    Ok(())
}

fn forecasts() -> Result<()> {
    for (beta_j, replicas) in [(2.0, 4000), (4.0, 100), (5.0, 16)] {
        for (is_thinned, kind) in [(false, "full"), (true, "thinned")] {
            let threads = rayon::current_num_threads();
            let run = TimedRun { beta_j, is_thinned, threads, until: Until::Relaxed, ..TimedRun::new(Active, 15) };
            let foreseen = forecast(&run.header(replicas)?, run.until)?;
            let trace = run.simulate(replicas)?;
            let what = format!("forecast against the run, βJ = {beta_j}, {kind}, all cores");
            show(&what, foreseen.bytes.unwrap_or(f64::NAN) / trace.bytes()?, "× the bytes");
            show("", foreseen.seconds.unwrap_or(f64::NAN) / trace.seconds, "× the seconds");
        }
    }
    Ok(())
}

pub fn all() -> Result<()> {
    boundaries()?;
    thinning()?;
    forecasts()
}
