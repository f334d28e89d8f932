//! Mistakes that a program can make with the library.

use std::sync::atomic::Ordering::Relaxed;

use facil_model::Parameters;
use facil_simulate::{Error, Monitor, Simulation, Until};
use facil_trace::{Engine, Header, Reader, Writer};

use crate::support::{Folder, events};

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
        folder.run(&format!("facil simulate --size 40 --beta-j 3 --seed 1 --events 99 --engine {engine} -o {engine}"));
        assert_eq!(folder.info(engine.name())["engine"], engine.name());
        let drawn = events(Reader::open(&folder.path(engine.name())).unwrap()).unwrap();
        assert!(!seen.contains(&drawn), "{engine} runs as another engine");
        seen.push(drawn);
    }
}
