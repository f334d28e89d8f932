//! Traces that end in zeros, as after a power cut, and traces with real damage.

use std::path::Path;

use facil_model::Parameters;
use facil_simulate::{Monitor, Simulation, Until};
use facil_trace::{Engine, Header, Problem, Reader, Writer};

use crate::support::{Folder, events};

fn simulate(path: &Path, header: &Header, until: f64) {
    let (writer, held) = Writer::resume(path).unwrap();
    let simulation = Simulation::new(header.clone(), Until::Time(until)).unwrap();
    simulation.resume(held).run(writer, &Monitor::default()).unwrap();
}

/// Cuts a trace at every multiple of `step`, and pads it with zeros to each of some lengths.
fn resumes_after_every_cut(header: &Header, until: f64, step: usize) {
    let folder = Folder::new();
    let path = folder.path("run");
    simulate(&path, header, until);
    let whole = folder.read("run");
    let expected = events(Reader::open(&path).unwrap()).unwrap();
    assert!(whole.len() > 20 * step);
    for cut in (0..whole.len()).step_by(step) {
        let lengths = [whole.len(), (cut + 1).next_multiple_of(4096), whole.len() + 600_000];
        for length in lengths.into_iter().take(if cut % (7 * step) == 0 { 3 } else { 2 }) {
            let mut padded = whole[..cut].to_vec();
            padded.resize(length, 0);
            folder.write("run", &padded);
            let found = events(Reader::open(&path).unwrap());
            assert!(padded.starts_with(&whole) || matches!(found, Err(Problem::CutShort(_))), "cut at {cut}");
            simulate(&path, header, until);
            assert!(events(Reader::open(&path).unwrap()).unwrap() == expected, "cut at {cut}, padded to {length}");
        }
    }
}

#[test]
fn a_trace_cut_at_any_page_and_padded_with_zeros_resumes_to_the_same_events() {
    for &engine in Engine::ALL {
        resumes_after_every_cut(&Header::new(Parameters::new(6, 0.5, 2.0), engine, 5, 0..2).unwrap(), 500.0, 4096);
    }
}

#[test]
fn so_does_one_cut_inside_a_frame() {
    resumes_after_every_cut(&Header::new(Parameters::new(3, 0.5, 1.0), Engine::Dense, 5, 0..2).unwrap(), 1.0, 3);
}

#[test]
fn the_sound_part_of_a_damaged_trace_goes_on_to_the_same_events() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 3 --replicas 6 --seed 2 --threads 1";
    let expected = folder.run(&format!("{simulate} -o run; facil dump run"));
    // Zeros with data after them are no cut.
    let mut damaged = folder.read("run");
    let middle = damaged.len() / 2;
    damaged[middle..middle + 4096].fill(0);
    folder.write("run", &damaged);
    folder.refuses(&format!("{simulate} --resume -o run"), 1, "facil repair");
    folder.run("facil repair run -o sound");
    assert!(folder.read("sound").len() > middle / 2 && folder.read("run") == damaged);
    assert_eq!(folder.run(&format!("{simulate} --resume -o sound; facil dump sound")), expected);
}
