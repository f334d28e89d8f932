//! Changed experiments that have to end, and that can then be taken further.

use std::fmt::Write;

use crate::support::{Folder, limit_memory};

#[test]
fn sites_that_are_as_good_as_pinned_do_not_hold_up_the_end() {
    let folder = Folder::new();
    let end = |barrier: &str| {
        let simulate = "facil simulate --size 8 --beta-j 3 --barriers table --dynamics published --seed 1 --replicas 4";
        let script = format!(
            "(echo site,barrier; seq -f %g,{barrier} 0 35) > table; ulimit -t 20; {simulate} --keep default > run"
        );
        assert!(folder.both(&script).1.contains("levelled off"));
        folder.info("run")["time_reached"].as_f64().unwrap()
    };
    assert!(end("10") <= 10.0 * end("inf"));
}

#[test]
fn a_chain_checks_every_step_before_it_starts() {
    let folder = Folder::new();
    for (barrier, cause) in [(200, "must be from -80 to 500"), (-9, "the limit is 1e15")] {
        folder.write("table", format!("site,barrier\n0,{barrier}\n"));
        let chain = "facil simulate --size 3 --chain --beta-j 0.1,5 --until 1 --dynamics fixed --barriers table -o run";
        folder.refuses(chain, 1, cause);
        assert!(!folder.path("run").exists());
    }
}

#[test]
fn a_chain_takes_more_steps_whether_it_is_finished_or_not() {
    for flags in ["", "--keep default", "--kappa 0,1 --disorder 0.2", "--start parent --keep 1,2"] {
        let folder = Folder::new();
        let chain = format!("facil simulate --size 4 --replicas 3 --chain --until 2 {flags} --beta-j");
        folder.run(&format!(
            "facil simulate --size 4 --replicas 3 --beta-j 1 -o parent
             {chain} 1,2 --seed 1 -o whole; head -c -100 whole > cut; cp whole before"
        ));
        folder.refuses(&format!("{chain} 1,3,2 --resume -o whole"), 1, "cannot be continued");
        folder.refuses(&format!("{chain} 1,2,3 --seed 2 --resume -o whole"), 1, "seed 1, not 2");
        assert_eq!(folder.read("whole"), folder.read("before"));
        let expected = folder.run(&format!("{chain} 1,2,3,1 --seed 1 | facil replay --per-replica | sort"));
        for name in ["whole", "cut"] {
            folder.run(&format!("{chain} 1,2,3 --resume -o {name}; {chain} 1,2,3,1 --resume -o {name}"));
            assert!(folder.run(&format!("facil replay {name} --per-replica | sort")) == expected, "{flags}: {name}");
        }
    }
}

#[test]
fn a_branch_can_revert_again() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4 --beta-j 1 --no-revert --until 9 -o parent");
    let deletes =
        |flag| folder.run(&format!("facil simulate --start parent --until 9 {flag} | facil dump")).contains("delete");
    assert!(deletes("--revert") && !deletes(""));
    assert!(folder.both("! facil simulate --beta-j 1 --revert --no-revert").1.contains("cannot be used with"));
}

#[test]
fn resuming_a_frozen_run_leaves_its_end() {
    for flags in ["--pin 1", "--pin 0.8 --no-revert", "--pin 0.8 --no-revert --keep default", "--size 1"] {
        let folder = Folder::new();
        let simulate = format!("facil simulate --beta-j 1 --replicas 5 --seed 1 {flags} --resume -o run");
        let ends = [(); 3].map(|()| folder.run(&format!("{simulate}; facil info run")));
        assert!(ends[0] == ends[1] && ends[0] == ends[2], "{flags}: {ends:?}");
    }
}

#[test]
fn the_branches_of_a_sweep_are_one_curve_against_temperature() {
    let folder = Folder::new();
    let parent = "facil simulate --size 6 --beta-j 1,1.5,2 --replicas 20 --seed 1";
    let times = |script: &str| folder.run(&format!("({script}) | facil replay --observables cb | facil fit -o times"));
    let laws = || folder.table("facil fit times --law arrhenius").0;
    let start = |table: &facil::Table, row| table.cell(row, table.require("start").unwrap()).to_string();

    times(&format!("{parent} | facil simulate --start - --seed 1"));
    assert_eq!((laws().len(), start(&laws(), 0)), (1, "a run at its own beta_j".into()));
    assert_eq!(folder.run("facil plot times --y tau_b").matches("from ").count(), 1);
    folder.refuses("facil fit times --law arrhenius --by start", 1, "too few points");

    times(&format!("for t in 1 5; do {parent} --until $t | facil simulate --start - --seed 1; done"));
    assert_eq!([0, 1].map(|row| start(&laws(), row)), ["t=1 at its own beta_j", "t=5 at its own beta_j"]);

    times(&format!("{parent} --until 1 | facil simulate --start - --beta-j 1,1.5,2 --seed 1"));
    assert_eq!([0, 1, 2].map(|row| start(&laws(), row)), ["t=1 at beta_j=1", "t=1 at beta_j=1.5", "t=1 at beta_j=2"]);
}

#[test]
fn a_table_of_many_replicas_takes_the_memory_of_those_at_work() {
    let folder = Folder::new();
    let mut table = "replica,site,psi,barrier\n".to_owned();
    (0..300).for_each(|replica| writeln!(table, "{replica},{replica},1,inf").unwrap());
    folder.write("table", table);
    folder.run(&format!(
        "{}; facil simulate --size 1000 --beta-j 1 --start table --barriers table --replicas 1 --events 9 --threads 1 -o run",
        limit_memory(1_000_000)
    ));
    assert_eq!(folder.info("run")["events"], 9);
}

const CHAIN: &str = "facil simulate --chain --keep 1,5 --until 5 --dynamics gillespie --replicas 2 --beta-j";

#[test]
fn a_failed_extension_leaves_the_chain_as_it_was() {
    // A file with a second name is written over, and any other is replaced.
    for link in [":", "ln run other"] {
        let folder = Folder::new();
        folder.run(&format!("{CHAIN} 1,2,2.5 --seed 5 -o run; {link}"));
        let before = folder.read("run");
        for steps in ["28", "2.6,28"] {
            folder.refuses(&format!("{CHAIN} 1,2,2.5,{steps} --resume -o run"), 1, "the trace is left as it was");
            assert!(folder.read("run") == before);
        }
        let extended = folder.run(&format!("{CHAIN} 1,2,2.5,2.8 --resume -o run; facil replay run"));
        assert_eq!(extended, folder.run(&format!("{CHAIN} 1,2,2.5,2.8 --seed 5 | facil replay")));
    }
}

#[test]
fn a_new_chain_takes_over_the_steps_before_a_failed_one() {
    let folder = Folder::new();
    folder.refuses(&format!("{CHAIN} 1,2,28 --seed 5 -o failed"), 1, "with --reuse failed");
    folder.refuses(&format!("{CHAIN} 1,2,2.8 --resume -o failed"), 1, "with --reuse failed");
    // Steps after a changed one start elsewhere, so they cannot be taken over even where they agree.
    for steps in ["1,2,2.8", "1,1.5,2.8", "1,2"] {
        let reused = folder.both(&format!("{CHAIN} {steps} --reuse failed | facil replay"));
        assert_eq!(reused.0, folder.run(&format!("{CHAIN} {steps} --seed 5 | facil replay")), "{steps}");
    }
}
