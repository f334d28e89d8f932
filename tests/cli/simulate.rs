use crate::support::Folder;

#[test]
fn threads_pipes_and_files_give_the_same_events_and_tables() {
    for flags in ["--size 15 --beta-j 2 --replicas 24", "--size 40 --beta-j 1 --replicas 3 --dynamics gillespie"] {
        let folder = Folder::new();
        let simulate = format!("facil simulate {flags} --seed 5");
        folder.run(&format!("{simulate} --threads 1 -o one.trace"));
        for (stage, rest) in [("dump", ""), ("replay", ""), ("replay", "--per-replica | facil fit")] {
            let from_file = folder.run(&format!("export RAYON_NUM_THREADS=1; facil {stage} one.trace {rest}"));
            assert_eq!(
                from_file,
                folder.run(&format!("export RAYON_NUM_THREADS=5; {simulate} | facil {stage} {rest}")),
                "{stage}"
            );
        }
    }
}

#[test]
fn a_replica_depends_on_its_seed_and_index_alone() {
    let folder = Folder::new();
    let events =
        |flags: &str| folder.run(&format!("facil simulate --beta-j 2 --events 3000 {flags} | facil dump --replica 7"));
    assert_eq!(events("--seed 1 --replicas 9"), events("--seed 1 --first-replica 7"));
    assert_ne!(events("--seed 1 --replicas 9"), events("--seed 2 --first-replica 7"));
    assert_eq!(events("--seed 1 --replicas 9").lines().count(), 3001);
}

#[test]
fn a_seed_from_the_system_is_recorded() {
    let folder = Folder::new();
    folder.run("unset FACIL_TEST_SEED; for name in a b; do facil simulate --beta-j 1 -o $name; done");
    let seed = &folder.info("a")["seed"];
    assert_ne!(*seed, folder.info("b")["seed"]);
    assert_eq!(
        folder.run("facil dump a"),
        folder.run(&format!("facil simulate --beta-j 1 --seed {seed} | facil dump"))
    );
}

#[test]
fn a_relaxed_run_ends_soon_after_cb_falls_and_takes_under_nine_bytes_an_event() {
    for flags in ["--beta-j 0", "--beta-j 2.5", "--beta-j 2.5 --dynamics gillespie", "--beta-j 3 --no-revert"] {
        let folder = Folder::new();
        let started = std::time::Instant::now();
        folder.run(&format!("facil simulate {flags} --replicas 50 --seed 1 -o run"));
        // A replica that takes its time ends a block each second.
        let frames_of_slowness = (32 * 50 * started.elapsed().as_secs()) as f64;
        let curve = folder.table("facil replay run");
        let events = folder.info("run")["events"].as_f64().unwrap();
        let times = curve.column("t");
        let cb = curve.column("cb");
        assert!(cb[cb.len() - 1] < 0.05, "{flags}");
        let before = times[cb.iter().position(|&cb| cb < 0.05).unwrap() - 1];
        let needed = folder.table("facil dump run").column("t").iter().filter(|&&t| t <= before).count();
        assert!(events <= 2.0 * needed as f64, "{flags}");
        assert!(folder.read("run").len() as f64 <= 9.0 * events + frames_of_slowness, "{flags}");
    }
}

#[test]
fn an_existing_file_is_left_alone_unless_forced() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 1 --seed 1 -o run");
    let before = folder.read("run");
    folder.refuses("facil simulate --beta-j 2 -o run", 1, "already exists");
    folder.refuses("facil simulate --beta-j 2 --size 0 --force -o run", 1, "size is 0");
    folder.refuses("facil replay run --times 0.1 --per-replica -o run", 1, "is a trace");
    assert_eq!(folder.read("run"), before);
    folder.run("facil simulate --beta-j 2 --force -o run");
    assert_eq!(folder.info("run")["beta_j"], 2.0);
}

#[test]
fn bad_parameters_name_their_cause() {
    for (flags, status, cause) in [
        ("--beta-j -1", 1, "beta-j is -1"),
        ("--beta-j nan", 2, "not a finite number"),
        ("--beta-j 1 --kappa inf", 2, "not a finite number"),
        ("--beta-j 1 --kappa -0.5", 1, "kappa is -0.5"),
        ("--beta-j 1 --size 100000", 1, "from 1 to 3800"),
        ("--beta-j 1 --size -3", 2, "whole number"),
        ("--beta-j 1 --replicas 0", 1, "replicas is 0"),
        ("--beta-j 1 --until -2", 2, "above 0"),
        ("--beta-j 1 --until 1e30", 1, "the limit is"),
        ("--beta-j 100 --kappa 10", 1, "coupling"),
        ("--beta-j 30 --engine tree", 1, "use --engine dense"),
    ] {
        Folder::new().refuses(&format!("facil simulate {flags}"), status, cause);
    }
}

#[test]
fn runs_that_cannot_go_on_end_and_say_why() {
    let folder = Folder::new();
    let (_, warning) = folder.both("facil simulate --beta-j 1 --no-revert --events 1000 -o full");
    assert!(warning.contains("the lattice is full") && folder.info("full")["events"] == 255);
    let faint = "facil simulate --size 4 --beta-j 1 --u-barrier 0.001 --seed 1";
    for (flags, cause) in [("--no-revert", "no site can change"), ("", "levelled off")] {
        assert!(folder.both(&format!("{faint} {flags} --force -o a")).1.contains(cause));
        assert_eq!(folder.info("a")["whole"], true);
    }
    assert_eq!(folder.both("facil simulate --beta-j 1 --no-revert --until 99 -o b").1, "");
}

#[test]
fn a_closed_pipe_ends_a_stage_quietly() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 1 --until 50 -o run");
    for stage in ["simulate --beta-j 1 --until 1e6", "dump run", "replay run --fields"] {
        assert_eq!(folder.both(&format!("facil {stage} | head -c 10 > /dev/null")).1, "", "{stage}");
    }
}

#[test]
fn the_version_names_the_vectors_in_use() {
    let folder = Folder::new();
    let narrowest = if cfg!(target_arch = "aarch64") { "neon" } else { "baseline" };
    assert!(folder.run("FACIL_SIMD=baseline facil --version").ends_with(&format!("\nvectors: {narrowest}\n")));
    assert_eq!(folder.run("facil -V"), concat!("facil ", env!("CARGO_PKG_VERSION"), "\n"));
    folder.refuses("FACIL_SIMD=wide facil simulate --beta-j 1", 1, "FACIL_SIMD is wide");
}
