//! `info` and `dump`, and the stored trace of each format version.

use crate::support::{Folder, close};

#[test]
fn info_describes_whole_and_cut_traces() {
    let folder = Folder::new();
    folder.run("facil simulate --kappa 2/3 --beta-j 1 --replicas 2 --first-replica 5 --events 40 --seed 8 -o run");
    let bytes = folder.read("run");
    folder.write("cut", &bytes[..bytes.len() - 9]);
    let info = folder.info("run");
    assert!(
        info["kappa"] == 2.0 / 3.0
            && info["seed"] == 8
            && info["events"] == 80
            && info["first_replica"] == 5
            && info["whole"] == true
    );
    assert_eq!(folder.info("cut")["whole"], false);
    assert!(folder.run("facil dump run").starts_with("replica,event,site,kind,psi,t\n5,0,"));
}

#[test]
fn format_version_1_opens_whole() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("facil dump $DATA/traces/version-1.trace"),
        folder.run("cat $DATA/traces/version-1.events.csv")
    );
    let found = folder.table("facil replay $DATA/traces/version-1.trace --times 0.5,2");
    let stored = folder.table("cat $DATA/traces/version-1.curves.csv");
    for name in ["cb", "fs", "msd", "persistence", "density"] {
        found.column(name).into_iter().zip(stored.column(name)).for_each(|(found, stored)| close(found, stored, 1e-9));
    }
}

/// A run that a release started has to be continued by the next, so engines keep their events.
#[test]
fn the_engines_draw_the_events_they_always_have() {
    let folder = Folder::new();
    for line in folder.run("cat $DATA/traces/engines.txt").lines() {
        let (checksum, flags) = line.split_once(": ").unwrap();
        assert_eq!(folder.run(&format!("facil simulate {flags} | facil dump | cksum")).trim(), checksum, "{flags}");
    }
}
