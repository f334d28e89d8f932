//! A user's program, written against the library of release 897e6f9. Never edit it to suit a change.

use std::error::Error;
use std::path::Path;

use facil::stages::{fit, plot, replay, simulate, table, trace};
use facil::{
    Axis, Barriers, Cell, Complex64, Configuration, CustomObservable, Divider, Dynamics, Engine, Event, Fields,
    FitOptions, Group, Kind, Label, Lattice, Level, Orientation, Parameters, Quantity, Replay, Rows, Simulate, Start,
    Table, Traces, Until,
};

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn changed() -> Parameters {
    let mut point = Parameters::new(5, 0.5, 1.0);
    (point.excitation_energy, point.disorder, point.pin) = (0.5, 0.1, 0.2);
    (point.dynamics, point.max_rate) = (Dynamics::Gillespie, Some(100.0));
    point
}

fn run_of(points: &[Parameters]) -> Simulate {
    let mut run = Simulate::new(points.iter().copied());
    (run.replicas, run.seed, run.until) = (12, Some(1), Some(Until::Time(8.0)));
    run
}

fn experiments(folder: &Path) -> Result<Traces> {
    let mut run = run_of(&[changed()]);
    run.start = Start::equilibrium();
    let parent = run.write(folder.join("parent.trace"))?.traces;
    let start: Label = parent.runs()?[0].parameters.start;
    assert!(start.as_str() == "equilibrium" && changed().equilibrium_density() < 0.7);

    let mut colder = changed();
    colder.beta_j = 2.0;
    let mut run = run_of(&[changed(), colder]);
    (run.start, run.chain) = (Start::from_traces(&parent, Some(1.0), &["beta_j=1".into()])?, true);
    let last = run.write(folder.join("chain.trace"))?.traces.runs()?[1].parameters;
    assert_eq!((last.chain_step, last.chain_time, last.chain.to_string()), (1, 8.0, "beta_j 1 to 2".into()));
    assert_eq!((last.start.as_str(), last.barriers.as_str()), ("t=1 at beta_j=1 from equilibrium", "uniform"));

    let mut run = run_of(&[Parameters::new(2, 0.5, 1.0)]);
    run.start = Start::from_sites(&[Some(1.0), None, None, None])?;
    run.barriers = Barriers::from_sites(&[1.0, 0.5, f64::INFINITY, 1.0])?;
    assert!(run.write(folder.join("arrays.trace"))?.warnings.is_empty());
    let mut sites = Table::new(["site", "psi", "barrier"]);
    sites.push([1.0, 0.5, 2.0].map(Cell::from));
    (run.start, run.barriers) = (Start::from_table(sites.clone())?, Barriers::from_table(sites)?);
    assert_eq!(run.forecast()?.0.len(), 1);
    Ok(parent)
}

fn questions(traces: &Traces) -> Result {
    let mut asked = Replay::default();
    (asked.origins, asked.average_origins) = (Some("0,1".parse()?), true);
    (asked.times, asked.rows) = (Some("0.01:6:10".parse()?), Rows::PerReplica);
    asked.observables = vec!["cb".into(), "persistence".into()];
    asked.custom.push(CustomObservable::new("own", |snapshot| {
        let fields: &Fields = snapshot.fields();
        let lattice: Lattice = snapshot.parameters().lattice();
        let excitations: &Configuration = snapshot.configuration();
        let moment: Complex64 = excitations.get(0).map_or(lattice.position(1), Orientation::moment);
        fields.theta[0] * moment.norm()
    }));
    let curves = traces.replay(&asked)?.table;
    let groups: Vec<Group> = curves.groups(&[])?;
    let divider: Option<Divider> = curves.divider(&[0, 1], curves.require("t")?, curves.require("cb")?, false);
    assert!(groups.len() == 1 && divider.is_none());
    let mut options = FitOptions::default();
    (options.baseline, options.threshold, options.dimensions) = (Some(Level::Fixed(0.2)), 0.5, Some(2));
    assert!(facil::fit(&curves, &Quantity::Decay("persistence".into()), &options)?.table.value(0, 0)? > 0.0);
    (options.baseline, options.origin, options.curve) = (Some(Level::Free), 0.0, true);
    fit::relaxation(&curves, &options)?.table.require("cb_fit")?;
    let mut picture = facil::PlotOptions::default();
    picture.x_axis = Axis::default();
    assert!(plot::draw(&curves, &picture, plot::Format::Svg)?.bytes.starts_with(b"<svg"));
    assert!(matches!(plot::select(&curves, &["t".into()]), Err(plot::Error::Request(_))));
    assert!(matches!(plot::select(&curves, &["absent=1".into()]), Err(plot::Error::Table(_))));
    assert!(table::STATE_COLUMNS.contains(&"max_rate") && table::state_cells(&changed()).len() == 9);
    Ok(())
}

/// The errors that a program can tell apart, and their fields.
fn errors(traces: &Traces, folder: &Path) -> Result {
    let mut asked = Replay::default();
    asked.times = Some("9".parse()?);
    let Err(facil::Error::Replay(replay::Error::TooLate { asked: 9.0, reached: 8.0, state_point })) =
        traces.replay(&asked)
    else {
        return Err("it is not too late".into());
    };
    assert!(state_point.contains("size 5"));
    asked.replica = Some(99);
    assert!(
        matches!(traces.replay(&asked), Err(facil::Error::Replay(replay::Error::Request(text))) if text.contains("99"))
    );
    let mut run = run_of(&[changed()]);
    let Err(facil::Error::Trace(trace::Error { problem: trace::Problem::Exists, name, .. })) =
        run.write(&traces.paths[0])
    else {
        return Err("the trace was replaced".into());
    };
    assert!(name.ends_with("parent.trace"));
    run.engine = Some(Engine::Tree);
    let refusal = run.write(folder.join("tree.trace"));
    assert!(matches!(refusal, Err(facil::Error::Simulate(simulate::Error::Limit(text))) if text.contains("tree")));
    (run.until, run.chain) = (None, true);
    assert!(matches!(run.forecast(), Err(facil::Error::Usage(text)) if text.contains("chain")));
    let Err(table::Error { place, cause, .. }) = Table::default().require("cb") else { return Err("it has cb".into()) };
    let texts: [String; 2] = [place, cause];
    assert!(texts[0] == "the table" && texts[1].contains("no column cb"));
    assert_eq!(facil::Error::Request("my own".to_owned()).to_string(), "my own");
    Ok(())
}

fn stages(traces: &Traces) -> Result {
    let mut archive = trace::Archive::default();
    archive.add(&mut trace::Reader::open(&traces.paths[0])?)?;
    let progress: &trace::ReplicaProgress = &archive.ledger().replicas()[0];
    assert!(progress.whole && progress.saved == 0);
    let first: Event = archive.into_tracks()[0].next_events()?.ok_or("no event")?[0];
    assert!(first.wait() > 0.0 && [Kind::Create, Kind::Delete].contains(&first.kind()));
    let grid: trace::KeptTimes = trace::Keep::default_grid(&Parameters::new(15, 0.5, 3.0));
    assert_eq!((grid.time(0), grid.count_until(1.0)), (0.01, 21));
    let _: replay::Answer = facil::ReplayTable::default();
    Ok(())
}

/// Works in an empty `folder`.
pub fn run(folder: &Path) -> Result {
    let traces = experiments(folder)?;
    questions(&traces)?;
    errors(&traces, folder)?;
    stages(&traces)
}
