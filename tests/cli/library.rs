//! The library, and the mistakes that a program can make with it.

use std::sync::atomic::Ordering::Relaxed;

use facil_model::Parameters;
use facil_simulate::{Error, Monitor, Simulation, Until};
use facil_trace::{Engine, Header, Reader, Writer};

use crate::support::{Csv, Folder, events};

fn simulation(engine: Engine, events: u64) -> Simulation {
    let header = Header::new(Parameters::new(5, 0.5, 1.0), engine, 1, 0..2).unwrap();
    Simulation::new(header, Until::Events(events)).unwrap()
}

fn nowhere() -> Writer {
    Writer::stream("nowhere", std::io::sink())
}

#[test]
fn resuming_only_the_writer_or_only_the_simulation_is_refused() {
    let folder = Folder::new();
    let path = folder.path("run");
    simulation(Engine::Dense, 50).run(Writer::create(&path, false).unwrap(), &Monitor::default()).unwrap();
    let before = folder.read("run");
    let (writer, held) = Writer::resume(&path).unwrap();
    assert!(matches!(simulation(Engine::Dense, 99).run(writer, &Monitor::default()), Err(Error::Misuse(_))));
    let only_the_simulation = simulation(Engine::Dense, 99).resume(held);
    assert!(matches!(only_the_simulation.run(nowhere(), &Monitor::default()), Err(Error::Misuse(_))));
    assert_eq!(folder.read("run"), before);
}

#[test]
fn a_monitor_serves_one_run_after_another() {
    let monitor = Monitor::default();
    for events in [70, 30] {
        assert_eq!(simulation(Engine::Dense, events).run(nowhere(), &monitor).unwrap().events, 2 * events);
        assert_eq!(monitor.events.load(Relaxed), 2 * events);
    }
    monitor.stop.store(true, Relaxed);
    assert!(!simulation(Engine::Dense, 9).run(nowhere(), &monitor).unwrap().finished);
    assert!(matches!(simulation(Engine::Dense, 9).run(nowhere(), &monitor), Err(Error::Misuse(_))));
    monitor.stop.store(false, Relaxed);
    assert!(simulation(Engine::Dense, 9).run(nowhere(), &monitor).unwrap().finished);
}

#[test]
fn every_engine_has_a_flag_and_events_of_its_own() {
    let folder = Folder::new();
    let mut seen = Vec::new();
    for engine in Engine::ALL {
        folder.run(&format!(
            "facil simulate --size 40 --boundary periodic --beta-j 3 --seed 1 --events 99 --engine {engine} -o {engine}"
        ));
        assert_eq!(folder.info(engine.name())["engine"], engine.name());
        let drawn = events(Reader::open(&folder.path(engine.name())).unwrap()).unwrap();
        assert!(!seen.contains(&drawn), "{engine} runs as another engine");
        seen.push(drawn);
    }
}

#[test]
fn the_library_gives_what_the_command_prints() {
    let folder = Folder::new();
    let mut run = facil::Simulate::new([1.0, 2.0].map(|beta_j| Parameters::new(8, 0.5, beta_j)));
    run.replicas = 30;
    run.seed = Some(4);
    let traces = run.write(folder.path("run")).unwrap().traces;
    let curves = traces.replay(&facil::Replay::default()).unwrap();
    let times = facil::relaxation_times(&curves.table, &facil::FitOptions::default()).unwrap();
    let printed =
        folder.table("facil simulate --size 8 --beta-j 1,2 --replicas 30 --seed 4 | facil replay | facil fit");
    for (row, found) in times.rows.iter().enumerate() {
        let expected =
            facil::Estimate { value: printed.column("tau_b")[row], error: Some(printed.errors("tau_b")[row]) };
        assert_eq!((found.tau_b, found.parameters), (Some(expected), Some(run.state_points[row])));
    }
    let events = traces.events(3, &["beta_j=2".into()]).unwrap();
    assert_eq!(events.t, folder.table("facil dump run --replica 3 --where beta_j=2").column("t"));
    assert!(run.write(folder.path("run")).unwrap_err().to_string().contains("`Existing::Resume`"));
    assert!(facil::save_table(&curves.table, folder.path("run")).is_err());
}

#[test]
fn a_stop_from_the_progress_leaves_a_trace_that_resumes() {
    let folder = Folder::new();
    let mut run = facil::Simulate::new([Parameters::new(8, 0.5, 2.0)]);
    run.until = Some(Until::Time(1e12));
    let stop = std::sync::Arc::default();
    let outcome = run.write_watched(folder.path("run"), &stop, |notice| {
        stop.fetch_or(matches!(notice, facil::Notice::Progress(progress) if progress.events > 0.0), Relaxed);
    });
    assert!(matches!(outcome, Err(facil::Error::Stopped(_))));
    let stopped = facil::Traces::new([folder.path("run")]).runs().unwrap().remove(0);
    run.until = Some(Until::Events(stopped.events + 9));
    run.existing = facil::Existing::Resume;
    assert!(!stopped.whole && run.write(folder.path("run")).unwrap().events == stopped.events + 9);
}

#[test]
fn a_custom_observable_matches_the_built_in_one_that_it_copies() {
    let folder = Folder::new();
    folder.run("facil simulate --size 8 --beta-j 2 --replicas 9 --until 5 --seed 1 -o run");
    let replay = |names: &[&str], own: &'static str| {
        let mut replay = facil::Replay::default();
        replay.observables = names.iter().map(ToString::to_string).collect();
        replay.custom.push(facil::CustomObservable::new(own, |snapshot| {
            snapshot.fields().theta.iter().map(|theta| (6.0 * theta).cos()).sum::<f64>()
                / snapshot.visited().len() as f64
        }));
        facil::Traces::new([folder.path("run")]).replay(&replay).map(|found| Csv(found.table))
    };
    let both = replay(&["alpha2", "cb"], "mine").unwrap();
    for (ours, built_in) in [("mine", "cb"), ("mine_err", "cb_err")] {
        assert!(both.column(ours).iter().zip(both.column(built_in)).all(|(a, b)| (a - b).abs() < 1e-9));
    }
    assert_eq!(replay(&[], "mine").unwrap().column("mine"), both.column("mine"));
    for (names, own, cause) in
        [(&[][..], "cb", "another column"), (&[], "My Own", "small letter"), (&["s4"], "mine", "different rows")]
    {
        assert!(replay(names, own).err().unwrap().to_string().contains(cause));
    }
}
