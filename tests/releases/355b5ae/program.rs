//! A user's program, written against the library of release 355b5ae. Never edit it to suit a change.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use facil::stages::{fit, model, plot, replay, simulate, table, trace};
use facil::{
    Amplitude, Boundary, Calibration, Cell, CustomObservable, Dynamics, Engine, Estimate, Events, Existing, Finished,
    FitOptions, Fitted, GsdLayout, Keep, Kind, Law, Notice, Parameters, Plateau, PlotOptions, ProbeSite, Progress,
    Quantity, Relaxation, RelaxationTimes, Replay, ReplayTable, Rows, Run, Simulate, Snapshot, Table, Times, Traces,
    Until,
};

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn sweep(folder: &Path) -> Result<Traces> {
    let mut periodic = Parameters::new(6, 0.5, 1.0);
    (periodic.boundary, periodic.dynamics) = (Boundary::Periodic, Dynamics::Fixed);
    let mut run = Simulate::new([periodic, Parameters::new(6, 0.5, 0.5)]);
    (run.replicas, run.first_replica, run.seed, run.engine) = (20, 0, Some(1), Some(Engine::Active));
    (run.until, run.keep, run.reuse) = (Some(Until::Time(1.0)), Keep::EveryEvent, Vec::new());
    let (forecast, _warnings): (Table, Vec<String>) = run.forecast()?;
    assert_eq!(forecast.len(), run.state_points.len());
    let path = folder.join("sweep.trace");
    let Finished { events, warnings, .. } = run.write(&path)?;
    assert!(events > 0 && warnings.is_empty());
    assert!(matches!(run.write(&path), Err(facil::Error::Trace(_))));
    (run.existing, run.until) = (Existing::Resume, Some(Until::Time(4.0)));
    let tell = |notice: Notice| match notice {
        Notice::Progress(progress) => {
            let Progress { seconds, events, bytes, events_a_second, bytes_a_second, seconds_left, .. } = *progress;
            assert!(seconds + events + bytes + events_a_second + bytes_a_second + seconds_left.unwrap_or(0.0) > 0.0);
        }
        Notice::Warning(warning) => assert!(!warning.is_empty()),
        _ => {}
    };
    let traces = run.write_watched(&path, &Arc::default(), tell)?.traces;
    let runs: Vec<Run> = traces.runs()?;
    let Run { parameters, engine, seed, first_replica, replicas, time_reached, furthest_time, whole, .. } = runs[0];
    assert_eq!((parameters, engine, seed, first_replica, replicas), (periodic, Engine::Active, 1, 0, 20));
    assert_eq!((time_reached, furthest_time, whole, &runs[0].keep), (Some(4.0), Some(4.0), true, &None));
    assert!(runs[0].events == runs[0].events_stored && runs[0].file.ends_with("sweep.trace"));
    let Events { site, kind, psi, t, .. } = traces.events(0, &["beta_j=1".into()])?;
    assert!(kind[0] == Kind::Create && site.len() == psi.len() && t.is_sorted());

    (run.existing, run.until, run.keep) = (Existing::Replace, None, Keep::At("0.5,1".parse::<Times>()?));
    assert!(run.write(folder.join("thin.trace"))?.traces.runs()?[0].keep.is_some());
    run.keep = Keep::DefaultTimes;
    run.write(folder.join("thin.trace"))?;
    Ok(traces)
}

fn questions(traces: &Traces, folder: &Path) -> Result<Table> {
    let own = |snapshot: &Snapshot| {
        assert_eq!(snapshot.visited().len(), snapshot.parameters().lattice().sites());
        assert!(snapshot.cluster_sizes().iter().sum::<u32>() as usize >= snapshot.configuration().count());
        snapshot.fields().theta[0] + snapshot.fields().ux[0] + snapshot.fields().uy[0]
    };
    let mut asked = Replay::default();
    (asked.origin, asked.amplitude, asked.wavenumber) = (0.0, Amplitude::Eigenstrain, std::f64::consts::TAU);
    asked.observables = ["cb", "fs", "msd", "chi4_cb"].map(String::from).into();
    asked.custom.push(CustomObservable::new("own", own));
    let ReplayTable { table: curves, .. } = traces.replay(&asked)?;
    curves.require("own_err")?;
    let mut asked = Replay::default();
    asked.times = Some("0.1,0.2".parse()?);
    for rows in [Rows::PerReplica, Rows::Probe(ProbeSite::All), Rows::ProbePath, Rows::WaitingTimes, Rows::Fields] {
        asked.rows = rows;
        assert!(!traces.replay(&asked)?.table.is_empty());
    }
    (asked.replica, asked.conditions) = (Some(1), vec!["beta_j=1".into()]);
    let mut again = Traces::new(&traces.paths);
    again.allow_partial = true;
    again.export(&asked, GsdLayout::Viewer, folder.join("run.gsd"))?;
    Ok(curves)
}

fn numbers(curves: &Table, folder: &Path) -> Result {
    let mut options = FitOptions::default();
    (options.threshold, options.window, options.plateau) = (0.2, (0.1, 0.6), Some(Plateau::Fixed(1.0)));
    let RelaxationTimes { rows, table, .. } = facil::relaxation_times(curves, &options)?;
    let Relaxation { parameters, tau_b, tau_s, stretch_b, stretch_s, .. } = rows[0];
    let Estimate { value, error } = tau_b.ok_or("no time")?;
    assert!(parameters.is_some() && error < Some(value) && tau_s.and(stretch_b).and(stretch_s).is_some());
    options.plateau = Some(Plateau::Free);
    for quantity in [Quantity::Usual, Quantity::Spectrum, Quantity::Diffusion, Quantity::Peak("chi4_cb".into())] {
        let Fitted { table, .. } = facil::fit(curves, &quantity, &options)?;
        assert!(!table.is_empty());
    }
    facil::save_table(&table, folder.join("times.csv"))?;
    let (read, _warnings) = facil::read_tables([folder.join("times.csv")])?;
    assert_eq!(plot::select(&read, &["beta_j=1".into()])?.len(), 1);
    let _: Vec<String> = facil::save_figure(curves, &PlotOptions::default(), folder.join("curves.pdf"))?;

    let mut liquid = Table::new(["temperature", "tau"]);
    for step in 0..6 {
        let beta = 1.0 + f64::from(step) / 2.0;
        liquid.push([1.0 / beta, (beta * beta).exp()].map(Cell::from));
    }
    let laws = vec![Law::Arrhenius, Law::Parabolic, "vft".parse::<Law>()?];
    let fit::LawFit { parameters, curve, .. } = fit::fit_laws(&liquid, &laws, &[])?;
    assert_eq!(facil::fit(&liquid, &Quantity::Laws(laws.clone()), &options)?.table.len(), parameters.len());
    assert_eq!(facil::fit(&liquid, &Quantity::LawCurves(laws), &options)?.table.len(), curve.len());
    let Calibration { parameters, .. } = facil::calibrate(&liquid, &[])?;
    assert_eq!(parameters.len(), fit::calibrate_by(&liquid, &[])?.parameters.len());
    assert_eq!(fit::peak(curves, "chi4_cb", &options)?.table.len(), 2);
    assert_eq!(liquid.labelled(&["block".into()]).select(&[0, 1]).columns().len(), 3);
    let divider: Option<table::Divider> = liquid.divider(&[0, 1, 2], 0, 1, true);
    assert!(divider.map(|divider| (divider.name, divider.certain)).is_none());
    assert_eq!((table::split_names("a,b").len(), table::default_cell("origin")), (2, Cell::Number(0.0)));
    Ok(())
}

fn stages(folder: &Path) -> Result {
    let point = Parameters::new(6, 0.5, 1.0);
    let lattice: model::Lattice = point.lattice();
    let clusters = model::Clusters::new(lattice, |site| site < 3);
    assert!(!lattice.is_periodic() && clusters.sizes() == [3] && clusters.of(4).is_none());
    let keep = trace::Keep::at(&[0.5, 1.0])?;
    assert_eq!((keep.time(1), keep.count_until(0.7), keep.matching(0.5)), (1.0, 1, Some(0.5)));
    assert!(keep.list().is_some() && trace::Keep::default_grid(&point).list().is_none());
    let mut header = trace::Header::new(point, simulate::fastest_engine(&point), 1, 0..2)?;
    header.keep = Some(keep);
    assert!(header.command().starts_with("facil simulate") && Engine::ALL.contains(&header.engine));
    let simulate::Forecast { events, bytes, .. } = simulate::forecast(&header, Until::Time(1.0))?;
    assert!(events.and(bytes).is_some() && !simulate::instruction_set()?.is_empty());
    let path = folder.join("stage.trace");
    let monitor = simulate::Monitor::default();
    let sweep = simulate::Sweep::new(&[header], Until::Time(1.0))?.resume(trace::Archive::default());
    assert!(sweep.bytes_left() > 0.0);
    let mut writer = trace::Writer::to_open_file("stage", std::fs::File::create(&path)?)?;
    writer.sync()?;
    assert_eq!(writer.held_events(), 0);
    sweep.reuse(trace::Archive::default())?.run(writer, &monitor)?;
    assert!(monitor.drawn.load(Ordering::Relaxed) * monitor.bytes.load(Ordering::Relaxed) > 0);
    let mut copy = Vec::new();
    assert!(trace::Reader::open(&path)?.copy_sound_part(&mut copy)?.1.is_none());
    let mut options = replay::Options::default();
    options.probe_site = ProbeSite::Centre;
    let found = replay::measure_with([trace::Reader::open(&path)], &options, &[], &[], None)?;
    assert!(found.write_means(std::io::sink())?.is_empty() && found.write_per_replica(std::io::sink())?.is_empty());
    Ok(())
}

/// Works in an empty `folder`.
pub fn run(folder: &Path) -> Result {
    numbers(&questions(&sweep(folder)?, folder)?, folder)?;
    stages(folder)
}
