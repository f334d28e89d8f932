//! Format 2: when it is written, what a later version may add to it, and its stored sample.

use crate::support::{Folder, close};

/// A block of one of the kinds that format 2 adds.
fn block(kind: u8, payload: &[u8]) -> Vec<u8> {
    let mut bytes = [u64::from(kind), payload.len() as u64, 0].map(u64::to_le_bytes).concat();
    bytes.extend(crc32fast::hash(payload).to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    [&bytes, payload].concat()
}

fn field(name: &str, value: &[u8]) -> Vec<u8> {
    [name.as_bytes(), &(value.len() as u32).to_le_bytes(), value].concat()
}

#[test]
fn only_a_run_that_needs_format_2_takes_it() {
    let folder = Folder::new();
    for (flags, version) in [("", 1), ("--keep 1", 2), ("--boundary periodic", 2), ("--kappa 0,1", 2)] {
        folder.run(&format!("facil simulate --size 3 --beta-j 1 --until 1 {flags} --force -o run"));
        assert_eq!(folder.read("run")[8], version, "{flags}");
    }
}

#[test]
fn later_additions_are_skipped_if_they_may_be_and_refused_if_not() {
    let folder = Folder::new();
    folder.run("facil simulate --size 3 --beta-j 1 --until 1 --boundary periodic --replicas 2 -o run");
    let run = folder.read("run");
    let boundary = field("Boun", &[1]);
    let start = &run[..104];
    let rest = &run[104 + 32 + boundary.len()..];
    let forge = |fields: &[u8], more: &[u8]| folder.write("later", [start, &block(b'F', fields), more, rest].concat());
    forge(&[field("note", b"any bytes"), boundary.clone()].concat(), &block(b'n', b"any bytes"));
    assert_eq!(folder.run("facil replay later"), folder.run("facil replay run"));
    for (fields, more, cause) in [
        (
            [boundary.clone(), field("Shea", &[0; 8])].concat(),
            vec![],
            "has the field Shea, which this facil does not know",
        ),
        (field("Boun", &[2]), vec![], "has a boundary of kind 2, which"),
        (boundary.clone(), block(b'N', b""), "has a block of kind N, which"),
        (boundary[..8].to_vec(), vec![], "a field is cut off"),
        (field("Keep", &f64::NAN.to_le_bytes()), vec![], "the field Keep has no valid value"),
        ([boundary.clone(), field("Keep", &1_f64.to_le_bytes())].concat(), vec![], "belongs to no replica"),
    ] {
        forge(&fields, &more);
        folder.refuses("facil replay later", 1, cause);
    }
}

#[test]
fn every_flipped_bit_of_a_thinned_sweep_is_caught() {
    let folder = Folder::new();
    folder.run("facil simulate --size 3 --beta-j 1,2 --keep 0.5,4 --replicas 2 --seed 1 -o run");
    let whole = folder.read("run");
    for place in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[place] ^= 1 << (place % 8);
        let reader = facil_trace::Reader::stream("run", std::io::Cursor::new(damaged));
        assert!(facil_trace::Archive::default().add(&mut reader.allow_partial(true)).is_err(), "byte {place}");
    }
}

#[test]
fn format_version_2_opens_whole() {
    let folder = Folder::new();
    let found = folder.table("facil replay $DATA/traces/version-2.trace --times 0.5,2");
    let stored = folder.table("cat $DATA/traces/version-2.curves.csv");
    assert_eq!(found.column("beta_j"), stored.column("beta_j"));
    for name in ["cb", "fs", "msd", "persistence", "density"] {
        found.column(name).into_iter().zip(stored.column(name)).for_each(|(found, stored)| close(found, stored, 1e-9));
    }
}

#[test]
fn an_unfinished_thinned_trace_of_version_2_resumes_to_the_same_events() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 4 --beta-j 7 --seed 1 --engine active --keep 1e3,1e12";
    let saved = folder.info("$DATA/traces/version-2-unfinished.trace");
    assert!(saved["whole"] == false && saved["events"].as_u64() > Some(100_000));
    let end = saved["events"].as_u64().unwrap() + 100_000;
    folder.run(&format!(
        "cp $DATA/traces/version-2-unfinished.trace run; {simulate} --events {end} --resume -o run
         {simulate} --events {end} -o unbroken"
    ));
    let last = folder.info("unbroken")["time_reached"].clone();
    let fields = |name: &str| folder.run(&format!("facil replay {name} --fields --times 1e3,{last}"));
    assert_eq!(fields("run"), fields("unbroken"));
}

#[test]
fn a_stored_chain_with_its_starts_opens_whole_and_resumes() {
    let folder = Folder::new();
    let stored = "$DATA/traces/version-2-experiment";
    let found = folder.table(&format!("facil replay {stored}.trace --times 0.5,1"));
    let expected = folder.table(&format!("cat {stored}.curves.csv"));
    assert_eq!(found.0.columns(), expected.0.columns());
    for name in ["chain_step", "cb", "msd", "persistence", "density"] {
        found.column(name).into_iter().zip(expected.column(name)).for_each(|(a, b)| close(a, b, 1e-9));
    }
    let resumed = format!("head -c 1200 {stored}.trace > run; facil simulate --resume -o run; facil dump run");
    assert_eq!(folder.run(&resumed), folder.run(&format!("facil dump {stored}.trace")));
}

#[test]
fn a_replica_has_its_start_once_and_before_its_events() {
    let folder = Folder::new();
    folder.run("facil simulate --size 1 --beta-j 1 --until 9 --pin 1 -o run");
    let run = folder.read("run");
    let start = [&[0, 1, 0], &f64::INFINITY.to_le_bytes()[..]].concat();
    let (head, rest) = run.split_at(104 + 32 + field("Pins", &[0; 8]).len());
    let tail = rest.strip_prefix(&*block(b'I', &start)).unwrap();
    for (blocks, cause) in [
        (vec![], "has no start"),
        (block(b'I', &start).repeat(2), "a start too many"),
        (block(b'I', &[&[0, 1, 1], &start[3..]].concat()), "does not fit"),
        (block(b'I', &[&start[..3], &f64::NAN.to_le_bytes()].concat()), "does not fit"),
    ] {
        folder.write("forged", [head, &blocks, tail].concat());
        folder.refuses("facil replay forged", 1, cause);
    }
}
