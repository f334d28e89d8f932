//! A small trace, cut at every byte and with a bit flipped in every byte.

use std::io::Cursor;

use facil_model::Parameters;
use facil_replay::{Options, measure};
use facil_simulate::{Monitor, Simulation, Until};
use facil_trace::{Engine, Header, Problem, Reader, Writer};
use rand::{RngExt, SeedableRng};

use crate::support::{Folder, effort, events};

/// Brings the file `run` to the time `until`.
fn simulate(folder: &Folder, until: f64) {
    let header = Header::new(Parameters::new(4, 0.5, 1.0), Engine::Dense, 11, 0..3).unwrap();
    let (writer, held) = Writer::resume(&folder.path("run")).unwrap();
    Simulation::new(header, Until::Time(until)).unwrap().resume(held).run(writer, &Monitor::default()).unwrap();
}

/// A run in two parts, and where the first ends.
fn small_trace(folder: &Folder) -> (Vec<u8>, usize) {
    simulate(folder, 1.0);
    let first = folder.read("run").len();
    simulate(folder, 2.0);
    (folder.read("run"), first)
}

fn reader(bytes: &[u8]) -> Reader {
    Reader::stream("run", Cursor::new(bytes.to_vec()))
}

fn rows(reader: Reader) -> Option<Vec<String>> {
    let mut options = Options::default();
    let mut text = Vec::new();
    options.times = Some("0.5,1.5".parse().unwrap());
    measure([Ok(reader)], &options, &[], None).ok()?.per_replica().unwrap().table.write(&mut text).unwrap();
    Some(String::from_utf8(text).unwrap().lines().map(Into::into).collect())
}

#[test]
fn every_cut_is_noticed_gives_no_wrong_row_and_resumes_to_the_same_events() {
    let folder = Folder::new();
    let (whole, first_end) = small_trace(&folder);
    let all_events = events(reader(&whole)).unwrap();
    let all_rows = rows(reader(&whole)).unwrap();
    for cut in (0..whole.len()).step_by(effort(5, 1)) {
        let part = &whole[..cut];
        folder.write("run", part);
        for reader in [reader(part), Reader::open(&folder.path("run")).unwrap()] {
            assert_eq!(
                matches!(events(reader), Err(Problem::CutShort(_) | Problem::Empty)),
                cut != first_end,
                "cut at {cut}"
            );
        }
        assert!(
            rows(reader(part).allow_partial(true)).unwrap_or_default().iter().all(|row| all_rows.contains(row)),
            "cut at {cut}"
        );
        simulate(&folder, 2.0);
        let resumed = folder.read("run");
        assert!(resumed.len() >= cut, "a file never shrinks");
        assert_eq!(events(reader(&resumed)).unwrap(), all_events, "cut at {cut}");
    }
}

#[test]
fn every_flipped_bit_is_caught_and_located() {
    let (whole, _) = small_trace(&Folder::new());
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
    for place in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[place] ^= 1 << random.random_range(0..8);
        assert_eq!(rows(reader(&damaged).allow_partial(true)), None, "byte {place}");
        match events(reader(&damaged).allow_partial(true)) {
            Err(Problem::Damaged { start, last, .. }) => {
                assert!((start..=last).contains(&(place as u64)), "byte {place}");
            }
            Err(Problem::NotATrace) => assert!(place < 8),
            other => panic!("byte {place}: {other:?}"),
        }
    }
}

#[test]
fn a_newer_format_and_an_absurd_length_say_so() {
    let folder = Folder::new();
    let (whole, _) = small_trace(&folder);
    // The version is in the first frame, and a length in the second, which starts at byte 104.
    for (frame, place, cause) in [(0, 8, "version 200, newer"), (104, 3, "longer than the format allows")] {
        let mut forged = whole.clone();
        forged[frame + place] = 200;
        let checksum = crc32fast::hash(&forged[frame..frame + 28]);
        forged[frame + 28..frame + 32].copy_from_slice(&checksum.to_le_bytes());
        folder.write("forged", forged);
        folder.refuses("facil replay forged", 1, cause);
    }
}
