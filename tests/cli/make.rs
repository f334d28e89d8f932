//! The Makefile and the pipelines, in a copy of their own.

use crate::support::{Folder, MAKE, has_new_make, project};

const BUILT: &str = "export CARGO_TARGET_DIR=built";

/// The pipelines with the manual's study, and programs that count as built.
fn checkout() -> Option<Folder> {
    let folder = has_new_make().then(Folder::new)?;
    folder.run(&format!(
        "cp -R '{0}/Makefile' '{0}/pipelines' '{0}/data' .; mkdir -p crates built/release; touch Cargo.toml Cargo.lock
         for program in facil facil-report; do echo 'exec facil \"$@\"' > built/release/$program; done
         chmod +x built/release/*",
        project("").display()
    ));
    let manual = std::fs::read_to_string(project("docs/pipelines.md")).unwrap();
    let blocks = manual.split("```make\n").skip(1).map(|block| block.split("```").next().unwrap());
    folder.write("pipelines/mine.mk", blocks.collect::<String>());
    Some(folder)
}

#[test]
fn the_manuals_study_runs_and_clean_removes_only_its_results() {
    let Some(folder) = checkout() else { return };
    folder.run("mkdir mine dist; echo mine | tee mine/notes.csv dist/notes > results.csv");
    let list = "find . -type f ! -path './traces/*' | sort";
    let before = folder.run(list);
    folder.run(&format!("{MAKE}; {BUILT}; make mine phonons STATS=0.1 OUT=."));
    let times = folder.table("cat mine/times.csv");
    assert_eq!(times.column("beta_j"), [1.0, 2.0, 3.0]);
    assert_eq!(times.column("kappa"), [0.6; 3]);
    assert!(folder.read("mine/chi4.svg").starts_with(b"<svg"));
    folder.run(&format!("{MAKE}; {BUILT}; make clean OUT=."));
    assert_eq!(folder.run(list), before);
    assert_eq!(folder.run("ls traces").lines().count(), 3);
}

#[test]
fn a_misspelt_variable_of_a_study_is_named() {
    let Some(folder) = checkout() else { return };
    folder.write("pipelines/mine.mk", "mine.beta-j := 1\nmine.replica := 5\n$(call study,mine)\n");
    folder.refuses(&format!("{MAKE}; {BUILT}; make mine"), 2, "mine.replica is not a variable");
}

#[test]
fn the_environment_changes_nothing() {
    let Some(folder) = checkout() else { return };
    let plan =
        |environment: &str, flags: &str| folder.both(&format!("{MAKE}; {BUILT}; {environment} make -n mine {flags}"));
    let usual = plan("", "");
    assert_eq!(plan("WINDOW=0 TIME=%e PLAN=1", ""), usual);
    assert_eq!(plan("", "SLURM=0"), usual);
    let (commands, warning) = plan("STATS=9", "");
    assert!(commands == usual.0 && warning.contains("make STATS="));
    assert_eq!(plan("STATS=9", "-e"), plan("", "STATS=9"));
    assert!(plan("", "SLURM=1").0.contains("slurm/submit"));
}

#[test]
fn what_cannot_work_is_refused_at_once() {
    let Some(folder) = checkout() else { return };
    for (flags, cause) in [
        ("MAKE_VERSION=3.81", "GNU Make 4"),
        ("SLURM=maybe", "must be 1 or 0"),
        ("clean OUT=", "OUT must be one word"),
        ("clean 'OUT=*'", "OUT must be one word"),
        ("'PALETTE=a;b'", "PALETTE must be one word"),
    ] {
        folder.refuses(&format!("{MAKE}; {BUILT}; make {flags}"), 2, cause);
    }
    assert!(folder.run(&format!("{MAKE}; {BUILT}; make -n test MAKE_VERSION=3.81")).contains("cargo test"));
}

#[test]
fn a_cluster_sees_the_work_that_a_thinned_run_saves_in_place() {
    let folder = Folder::new();
    let work = project("pipelines/slurm/work");
    let found = folder.run(&format!(
        "cp $DATA/traces/version-2-unfinished.trace keep@default.trace; {} facil keep@default.trace",
        work.display()
    ));
    let events = folder.info("keep@default.trace")["events"].as_u64().unwrap();
    assert_eq!(found.trim().parse(), Ok(events + folder.read("keep@default.trace").len() as u64));
}

#[test]
fn a_study_takes_files_for_its_start_and_barriers_and_follows_their_changes() {
    let Some(folder) = checkout() else { return };
    let flags = "--start my_cover.csv --barriers my_cover.csv --disorder 0.1";
    folder.write(
        "pipelines/own.mk",
        format!("own.beta-j := 1\nown.until := 3\nown.flags := {flags}\n$(call study,own)\n"),
    );
    let densities = ["site,psi,barrier\n1,1,inf\n", "site,psi,barrier\n1,1,inf\n2,1,inf\n"].map(|table| {
        folder.write("my_cover.csv", table);
        folder.run(&format!("{MAKE}; {BUILT}; make own STATS=0.1"));
        folder.table("facil replay $(ls -t out/traces/*.trace | head -n 1) --times 0").one("density")
    });
    assert_eq!(densities.map(|density| (255.0 * density).round()), [1.0, 2.0]);
    assert_eq!(folder.run("ls out/traces").lines().count(), 2);
}
