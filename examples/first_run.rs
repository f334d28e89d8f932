//! From parameters to the relaxation time τ_b. It leaves the trace in `run.trace`.
#![allow(clippy::print_stdout)]

use facil::{Existing, FitOptions, Parameters, Replay, Simulate};

fn main() -> facil::Result<()> {
    let mut run = Simulate::new([Parameters::new(15, 0.5, 3.0)]);
    run.replicas = 100;
    run.seed = Some(1);
    run.existing = Existing::Resume;
    let traces = run.write("run.trace")?.traces;
    let curves = traces.replay(&Replay::default())?;
    let times = facil::relaxation_times(&curves.table, &FitOptions::default())?;
    match times.rows[0].tau_b {
        Some(tau_b) => println!("tau_b = {:.1} ± {:.1}", tau_b.value, tau_b.error.unwrap_or(f64::NAN)),
        None => println!("there is no tau_b: {}", times.warnings.join("; ")),
    }
    Ok(())
}
