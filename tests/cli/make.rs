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
    let manual = std::fs::read_to_string(project("docs/studies.md")).unwrap();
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
    folder.run(&format!("{MAKE}; {BUILT}; make mine quench phonons STATS=0.1 OUT=."));
    let times = folder.table("cat mine/times.csv");
    assert_eq!(times.column("beta_j"), [1.0, 2.0, 3.0]);
    assert_eq!(times.column("kappa"), [0.6; 3]);
    assert!(folder.read("mine/chi4.svg").starts_with(b"<svg"));
    folder.run(&format!("{MAKE}; {BUILT}; make clean OUT=."));
    assert_eq!(folder.run(list), before);
    assert_eq!(folder.run("ls traces").lines().count(), 6);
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
    let found = folder.run("cp $DATA/traces/version-2-unfinished.trace thinned.trace; ls | facil rules work");
    let events = folder.info("thinned.trace")["events"].as_u64().unwrap();
    assert_eq!(found.trim().parse(), Ok(events + folder.read("thinned.trace").len() as u64));
}

#[test]
fn a_fragment_written_for_the_first_release_still_works() {
    let Some(folder) = checkout() else { return };
    folder.write(
        "pipelines/old.mk",
        "old.files := $(HERE)/times.csv
$(HERE)/times.csv: $(foreach b,1 2,$(call trace,8,3/5,$b,50,99,--dynamics fixed)) $(REPLAYING)
\t$(FACIL) replay $(traces) | $(FACIL) fit -o $@
",
    );
    folder.run(&format!("{MAKE}; {BUILT}; make old"));
    assert_eq!(folder.table("cat out/old/times.csv").column("beta_j"), [1.0, 2.0]);
    folder.read("out/traces/size@8_kappa@3over5_beta-j@2_replicas@50_seed@199_dynamics@fixed.trace");
}

#[test]
fn a_dry_run_builds_no_program_and_says_what_it_lacks() {
    let Some(folder) = checkout() else { return };
    let before = folder.run("rm -r built; find . | sort");
    let (commands, warnings) = folder.both(&format!("{MAKE}; {BUILT}; make -n"));
    assert!(
        commands.contains("lacks the runs") && commands.contains("cargo build") && warnings.is_empty(),
        "{warnings}"
    );
    assert!(!folder.run(&format!("{MAKE}; {BUILT}; make -n test; make clean")).contains("lacks the runs"));
    assert_eq!(folder.run("find . | sort"), before);
}

#[test]
fn the_papers_traces_have_the_names_that_the_fourth_release_gave_them() {
    let Some(folder) = checkout() else { return };
    let names = folder.run(&format!(
        "{MAKE}; {BUILT}; make -n paper beyond frontier | sed -n 's/.* --resume -o //p' | LC_ALL=C sort"
    ));
    let released = std::fs::read_to_string(project("tests/releases/653d368/trace-names")).unwrap();
    let lost: Vec<&str> = released.lines().filter(|name| !names.contains(name)).collect();
    assert!(lost.is_empty() && released.lines().count() > 100, "{lost:?}");
}
