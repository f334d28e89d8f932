//! Reading events: how many of them fall on a replica's ten busiest sites? Run `first_run` before this.
#![allow(clippy::print_stdout)]

use facil::{Kind, Traces};

fn main() -> facil::Result<()> {
    let traces = Traces::new(["run.trace"]);
    let sites = traces.runs()?[0].parameters.lattice().sites();
    let events = traces.events(0, &[])?;
    let mut counts = vec![0; sites];
    for &site in &events.site {
        counts[site as usize] += 1;
    }
    counts.sort_unstable();
    let busiest: usize = counts.iter().rev().take(10).sum();
    let creations = events.kind.iter().filter(|&&kind| kind == Kind::Create).count();
    println!("{} events, {creations} of them creations", events.t.len());
    println!("{busiest} fall on 10 of the {sites} sites");
    Ok(())
}
