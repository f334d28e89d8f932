//! A user's program, written against the library of release 653d368. Never edit it to suit a change.

use std::error::Error;
use std::path::Path;

use facil::stages::{replay, trace};
use facil::{
    Boundary, Cell, Complex64, CustomObservable, Dynamics, Groups, OwnSite, Parameters, ProbeSite, Replay, Rows,
    Simulate, Start, Table, Traces, Until,
};

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn simulated(folder: &Path) -> Result<Traces> {
    let mut point = Parameters::new(6, 0.5, 2.0);
    (point.boundary, point.dynamics) = (Boundary::Periodic, Dynamics::Fixed);
    (point.range, point.screening) = (Some(4.0), Some(3.0));
    (point.max_rate, point.count_slowed) = (Some(100.0), true);
    let mut run = Simulate::new([point]);
    (run.replicas, run.seed, run.until) = (8, Some(1), Some(Until::Time(4.0)));
    run.start = Start::equilibrium();
    Ok(run.write(folder.join("run.trace"))?.traces)
}

fn groups(traces: &Traces) -> Result {
    let mut asked = Replay::default();
    (asked.times, asked.own_site) = (Some("1,2".parse()?), OwnSite::Centre);
    asked.observables = vec!["stress_correlation".into(), "negative".into()];
    asked.custom.push(CustomObservable::new("own", |snapshot| {
        let change: Complex64 = snapshot.stress()[0] - snapshot.stress_at_origin()[0];
        let energy = snapshot.activation(0) - snapshot.barrier(0);
        let labels = f64::from(snapshot.replica()) + snapshot.time() + snapshot.site(0) as f64;
        change.norm() + energy + labels + snapshot.cluster_sizes().len() as f64
    }));
    let mut sites = Table::new(["site", "group"]);
    sites.push([Cell::from(3.0), Cell::from("wall")]);
    let all = [(Groups::ROW, 6), (Groups::COLUMN, 6), (Groups::PINNED, 1), (Groups::from_table(sites)?, 1)];
    for (groups, count) in all {
        asked.groups = Some(groups);
        assert_eq!(traces.replay(&asked)?.table.len(), 2 * count);
    }
    Ok(())
}

fn stress(traces: &Traces) -> Result {
    let events = traces.events_with_stress(0, &[])?;
    assert!(events.h.len() == events.t.len() && events.activation.len() == events.t.len());
    let mut asked = Replay::default();
    (asked.rows, asked.stress, asked.replica) = (Rows::Fields, true, Some(0));
    (asked.times, asked.probe_site) = (Some("1".parse()?), ProbeSite::Centre);
    traces.replay(&asked)?.table.require("activation")?;
    assert_ne!(traces.runs()?[0].fingerprint, 0);
    Ok(())
}

fn stages(traces: &Traces) -> Result {
    let mut options = replay::Options::default();
    (options.times, options.groups) = (Some("1".parse()?), Some(replay::Groups::ROW));
    let found =
        replay::measure_with([trace::Reader::open(&traces.paths[0])], &options, &["activity".into()], &[], None)?;
    assert_eq!((found.means().table.len(), found.per_replica()?.table.len()), (6, 48));
    assert!(replay::observables().any(|(name, _)| name == "mobility_transfer"));
    Ok(())
}

/// Works in an empty `folder`.
pub fn run(folder: &Path) -> Result {
    let traces = simulated(folder)?;
    groups(&traces)?;
    stress(&traces)?;
    stages(&traces)
}
