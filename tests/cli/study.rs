//! A study in a folder from `facil init`, with the installed program alone.

use std::collections::BTreeSet;

use crate::release::{FOURTH, released};
use crate::support::{Folder, MAKE, effort, has_new_make};

struct Study(Folder);

impl Study {
    fn new() -> Option<Self> {
        let folder = has_new_make().then(Folder::new)?;
        assert_eq!(folder.both("facil init ."), (String::new(), String::new()));
        Some(Self(folder))
    }

    /// Writes a Makefile whose study `mine` is small, unless these `lines` say otherwise.
    fn describe(&self, lines: &str) {
        let small = "mine.size := 8\nmine.beta-j := 1\nmine.replicas := 6";
        self.0.write("Makefile", format!("include pipelines/rules.mk\n{small}\n{lines}\n$(call study,mine)\n"));
    }

    /// Runs make, and returns how many runs it simulated.
    fn make(&self, arguments: &str) -> usize {
        self.0.run(&format!("{MAKE}; make {arguments}")).matches("facil simulate ").count()
    }

    fn curves(&self) -> String {
        self.0.run("cat out/mine/curves.csv")
    }

    fn refuses(&self, lines: &str, cause: &str) {
        self.describe(lines);
        self.0.refuses(&format!("{MAKE}; make"), 2, cause);
    }
}

#[test]
fn a_new_study_and_the_examples_in_its_makefile_run_and_are_cleaned_away() {
    let Some(study) = Study::new() else { return };
    let (commands, warnings) = study.0.both(&format!("{MAKE}; make"));
    assert_eq!((commands.matches("facil simulate ").count(), warnings.as_str()), (3, ""));
    assert_eq!(study.0.table("cat out/mine/times.csv").column("beta_j"), [1.0, 2.0, 3.0]);
    assert_eq!(study.make(""), 0);

    study.0.run(r"sed -E 's/^# (quench|mine|\$\()/\1/; s/^#([^ ])/\1/' Makefile > edited; mv edited Makefile");
    assert_eq!(study.make("-j2"), 3);
    for figure in ["mine/curves", "mine/times", "mine/chi4", "quench/times"] {
        assert!(study.0.read(&format!("out/{figure}.svg")).starts_with(b"<svg"));
    }
    study.make("clean");
    assert_eq!(study.0.run("ls out; ls out/traces | wc -l | tr -d ' '"), "traces\n6\n");
}

#[test]
fn init_replaces_no_file_and_then_writes_none() {
    let folder = Folder::new();
    folder.run("facil init 'a/new study'; facil init 'a/new study'; mkdir old; echo mine > old/Makefile");
    folder.refuses("facil init old", 1, "old/Makefile: exists");
    assert_eq!(folder.run("cat old/*"), "mine\n");
    folder.refuses("facil init old/Makefile", 1, "is a file");
}

/// Together they use every flag of `simulate` that a study can take. Make and a shell read them alike, but for `$$`.
const FLAGS: [&str; 9] = [
    "--size 9 --kappa 2/3 --beta-j 1,3/2 --dynamics fixed --revert --spacing 1.1 --radius 1.4 --u-barrier 0.7 --poisson 0.4 \
     --boundary periodic --excitation-energy=0.25 --disorder 0.1 --pin 0.01 --max-rate 1e3 --range 4 --screening 3 \
     --count-slowed --start equilibrium --replicas 5 --first-replica 2 --seed 7 --engine dense --threads 1 --resume",
    "--no-revert --no-count-slowed --events 900",
    "--chain --beta-j linear:1:2:3,1 --until 5 --keep 0.01:5:10",
    "--excitation-energy -0.1 --dynamics gillespie --keep default",
    "--start sweep.trace --where beta_j=1 --start-replica 1 --replicas 4 --until '40*tau_arr'",
    "--start=sweep.trace --start-time 1/2 --where 'beta_j<2' --where \"kappa != 0\"",
    "--start \"it's a \\\"start\\\" <1>.csv\" --barriers='$$HOME =  `id` (%;&).csv' --dynamics gillespie",
    "--start=-é,\\ [*].csv",
    "--reuse first.trace 'sec ond.trace' --seed 3 --until 4",
];

#[test]
fn a_study_gives_what_simulate_gives_with_each_of_its_flags() {
    let Some(study) = Study::new() else { return };
    let help = study.0.run("facil simulate --help");
    let named = |text: &str| -> BTreeSet<String> {
        let words = text.split([' ', '\n', '=', ',', ';']).filter(|word| word.starts_with("--"));
        words.map(|word| word.trim_end_matches(|letter: char| !letter.is_alphabetic()).into()).collect()
    };
    // The help also mentions --times, which is a flag of replay.
    assert_eq!(named(&help), named(&(FLAGS.join(" ") + " --output --force --forecast --help --times")));

    for name in ["it's a \"start\" <1>.csv", "$HOME =  `id` (%;&).csv", "-é, [*].csv"] {
        study.0.write(name, "site,psi,barrier\n1,1,1\n2,2,0.9\n");
    }
    study.0.run(
        "S='facil simulate --size 8 --until 4 --seed 3'
         $S --beta-j 1,2 --replicas 6 -o sweep.trace
         $S --beta-j 1 --replicas 2 -o first.trace; $S --beta-j 1 --replicas 2 --first-replica 2 -o 'sec ond.trace'",
    );
    for flags in FLAGS {
        // Make runs no shell over the flags, so they need no quotes there.
        study.describe(&format!("mine.flags := {}", flags.replace("'beta_j<2'", "beta_j<2")));
        assert_eq!((study.make(""), study.make("")), (1, 0), "{flags}");
        let usual = ["--size 8", "--beta-j 1", "--replicas 6", "--seed 199"];
        let usual = usual.into_iter().filter(|usual| named(usual).is_disjoint(&named(flags)));
        let direct = format!("{} {}", usual.collect::<Vec<_>>().join(" "), flags.replace("$$", "$"));
        let direct = format!("rm -f direct.trace; facil simulate {direct} -o direct.trace; facil replay direct.trace");
        assert_eq!(study.curves(), study.0.run(&direct), "{flags}");
    }
}

#[test]
fn what_a_study_cannot_do_is_named() {
    let Some(study) = Study::new() else { return };
    for (lines, cause) in [
        ("mine.flags := -o mine.trace", "cannot take -o"),
        ("mine.flags := --forecast", "cannot take --forecast"),
        ("mine.flags := --start -", "cannot read standard input"),
        ("mine.flags := --start 'no such.trace'", "needs the file no such.trace"),
        ("mine.flags := --start it's", "a quote that is not closed"),
        ("mine.flags := periodic", "begin with periodic"),
        ("mine.flags := --sise 3", "the flag --sise, which is not among"),
        ("mine.flags := --events 5 --until 2", "--events cannot be used with --until"),
        ("mine.flags := --pin a#b", "invalid value 'a' for --pin"),
        ("mine.seed := 1 x", "has the seed 1x"),
        ("mine.replicas := many", "no whole number"),
        ("mine.beta-j :=", "needs mine.beta-j"),
        ("mine.start := mine", "starts from itself"),
        ("mine.start := equilibrium", "put --start in mine.flags"),
        ("hot.beta-j := 0\nmine.start := hot\nmine.flags := --start empty", "has both"),
    ] {
        study.refuses(lines, cause);
    }
    study.describe("");
    study.0.refuses(&format!("{MAKE}; make FACIL=./none"), 2, "cannot run ./none");
}

#[test]
fn tables_follow_a_changed_file_and_its_return() {
    let Some(study) = Study::new() else { return };
    study.describe("mine.flags := --start my_cover.csv --barriers my_cover.csv");
    let one = "site,psi,barrier\n1,1,inf\n";
    let outcomes = [one, "site,psi,barrier\n1,1,inf\n2,1,inf\n", one].map(|table| {
        study.0.write("my_cover.csv", table);
        // A file system's clock may be too coarse to order what make does in one second.
        study.0.run("find Makefile out -type f -exec touch -t 200001010000 {} + 2> /dev/null || true");
        (study.make(""), study.curves())
    });
    assert_eq!(outcomes.each_ref().map(|outcome| outcome.0), [1, 1, 0]);
    assert!(outcomes[0].1 == outcomes[2].1 && outcomes[0].1 != outcomes[1].1);
}

#[test]
fn a_branch_keeps_its_parents_model_and_is_simulated_again_only_for_other_events() {
    let Some(study) = Study::new() else { return };
    study.describe("mine.size :=\nmine.replicas :=\nmine.flags := --start parent.trace");
    let parent = "facil simulate --size 6 --kappa 1/4 --dynamics fixed --beta-j 0 --replicas 4 -o parent.trace";
    study.0.run(&format!("{parent} --seed 1 --until 2"));
    assert_eq!(study.make(""), 1);
    assert!(study.curves().lines().nth(1).unwrap().starts_with("6,0.25,1,fixed,"));

    let bytes = study.0.read("parent.trace");
    study.0.run(&format!("{parent} --seed 1 --until 1 --force; {parent} --seed 1 --until 2 --resume"));
    assert_ne!(study.0.read("parent.trace"), bytes);
    assert_eq!(study.make(""), 0);
    study.0.run(&format!("{parent} --seed 2 --until 2 --force"));
    assert_eq!(study.make(""), 1);
}

#[test]
fn a_study_starts_from_each_run_of_another_or_from_those_that_it_chooses() {
    let Some(study) = Study::new() else { return };
    let hot =
        "hot.size := 8\nhot.kappa := 1/4\nhot.beta-j := 0 1/2\nhot.replicas := 6\nhot.until := 2\nmine.start := hot";
    study.describe(hot);
    assert_eq!(study.make("-j2"), 4);
    let pipe = |beta_j: &str| {
        study.0.run(&format!(
            "facil simulate --size 8 --kappa 1/4 --beta-j {beta_j} --replicas 6 --seed 199 --until 2 |
             facil simulate --start - --beta-j 1 --seed 199 | facil replay"
        ))
    };
    assert_eq!(study.curves(), pipe("0,1/2"));

    study.describe(&format!("{hot}\nmine.flags := --where beta_j>0"));
    assert_eq!(study.make(""), 1);
    assert_eq!(study.curves(), pipe("1/2"));
    study.0.run("rm out/traces/*until@2.trace");
    assert_eq!(study.make(""), 0);
}

#[test]
fn runs_under_the_names_of_the_third_release_are_not_simulated_again() {
    let Some(study) = Study::new() else { return };
    let simulate = "facil simulate --size 8 --beta-j 1 --replicas 6 --seed 199";
    let name = "out/traces/size@8_kappa@1over2_beta-j@1_replicas@6_seed@199";
    let long = format!("{}1", "0".repeat(160));
    study.0.write("b.csv", "site,barrier\n1,inf\n");
    study.0.run(&format!("mkdir -p out/traces; {simulate} --until 1 -o parent.trace"));
    for (flags, ending) in [
        ("--keep 0.01:9:10 --no-revert", "keep@0.01~9~10_no-revert"),
        ("--barriers b.csv", "barriers@file$(cksum < b.csv | cut -d' ' -f1)"),
        ("--start parent.trace", "start@file$(cksum < parent.trace | cut -d' ' -f1)"),
        (&format!("--until {long}"), &format!("until@{long}")),
    ] {
        study.0.run(&format!("{simulate} {flags} -o {name}_{ending}.trace"));
        study.describe(&format!("mine.dynamics := published\nmine.flags := {flags}"));
        assert_eq!(study.make(""), 0, "{flags}");
    }
}

#[test]
fn branches_of_several_seeds_get_seeds_of_their_own_in_every_generation() {
    let Some(study) = Study::new() else { return };
    let describe = |seeds: &str, flags: &str| {
        study.describe(&format!(
            "hot.size := 8\nhot.beta-j := 0\nhot.replicas := 6\nhot.until := 2\nhot.seed := {seeds}
             warm.start := hot\nwarm.beta-j := 1/2\nwarm.until := 2\nmine.start := warm\nmine.flags := {flags}"
        ));
    };
    let counts = || {
        let rows = study.0.table("facil replay out/traces/*beta-j@1_*.trace --per-replica --times 0.1");
        let distinct = |name| rows.column(name).iter().map(|value| value.to_bits()).collect::<BTreeSet<_>>().len();
        (distinct("seed"), distinct("family"))
    };
    describe("1 2", "");
    assert_eq!((study.make(""), study.make(""), counts()), (6, 0, (2, 12)));
    assert_eq!(study.0.table("cat out/mine/curves.csv").column("replicas")[0], 12.0);
    let curves = study.curves();
    describe("1 2 3", "");
    assert_eq!((study.make(""), counts()), (3, (3, 18)));
    // The tables do not depend on what else the folder has held.
    describe("2", "");
    study.make("");
    describe("1 2", "");
    assert_eq!((study.make(""), study.curves()), (0, curves));
    describe("1 2", "--where beta_j>0");
    assert_eq!(study.make(""), 2);
    assert_eq!(study.0.table("cat out/mine/curves.csv").column("replicas")[0], 12.0);
}

#[test]
fn a_study_may_have_more_runs_than_a_recipe_can_name() {
    let Some(study) = Study::new() else { return };
    // A long folder makes a few hundred names as long as several thousand.
    let out = vec!["o".repeat(200); effort(2, 1) as usize].join("/");
    let runs = effort(310, 600);
    study.describe(&format!(
        "hot.size := 2\nhot.beta-j := $(addsuffix /999,$(shell seq {runs}))\nhot.replicas := 1\nhot.until := 1
         mine.size :=\nmine.replicas :=\nmine.start := hot\nmine.flags := --where beta_j=1/999
         $(OUT)/all.csv: $(call runs,hot)\n\t$(FACIL) replay $(traces) --times 1 --per-replica -o $@"
    ));
    let make = format!("{MAKE}; make OUT={out} {out}/all.csv {out}/mine/curves.csv");
    study.0.run(&format!("{make} -n"));
    assert_eq!(study.0.run("ls"), "Makefile\npipelines\n");
    study.0.run(&format!("{make} -j2"));
    assert_eq!(study.0.table(&format!("cat {out}/all.csv")).column("beta_j").len(), runs as usize);
    assert_eq!(study.0.table(&format!("cat {out}/mine/curves.csv")).column("beta_j")[0], 1.0);
}

#[test]
fn a_list_of_traces_reads_as_their_names_do() {
    let folder = Folder::new();
    folder
        .run("for n in 1 2; do facil simulate --size 3 --beta-j $n -o \"run $n\"; done; echo 'run 2' > list; : > none");
    assert_eq!(folder.run("facil replay 'run 1' --traces-from list"), folder.run("facil replay 'run 1' 'run 2'"));
    folder.refuses("facil replay --traces-from none", 2, "lists no trace");
    folder.refuses("facil replay --traces-from 'run 1'", 2, "not a list");
    folder.refuses("facil replay --traces-from list -o list", 1, "input");
}

#[test]
fn other_threads_simulate_nothing_again() {
    let Some(study) = Study::new() else { return };
    for (flags, runs) in [("--threads 1", 1), ("--threads 2", 0), ("", 0)] {
        study.describe(&format!("mine.flags := {flags}"));
        assert_eq!(study.make(""), runs, "{flags}");
    }
}

#[test]
fn cleaning_is_never_sent_to_a_cluster() {
    let Some(study) = Study::new() else { return };
    study.describe("");
    study.make("");
    study.0.run("mkdir bin; printf '#!/bin/sh\\ntouch submitted; echo 1' > bin/sbatch; chmod +x bin/sbatch");
    study.0.run(&format!("{MAKE}; PATH=$PWD/bin:$PATH; make SLURM=1 clean; test ! -e submitted"));
    assert_eq!(study.0.run("ls out"), "traces\n");
}

#[test]
fn a_study_that_the_fourth_release_ran_is_not_simulated_again_by_its_rules_or_by_todays() {
    if !has_new_make() {
        return;
    }
    let folder = released(FOURTH);
    let files = "cd study; find . -type f -exec cksum {} + | sort";
    let stored = folder.run("ls study/out/traces");
    assert_eq!(stored.lines().count(), 11);
    for change in [
        ":",
        "facil init new; rm -r study/pipelines; mv new/pipelines study",
        "sed -i.old 's/--threads 1/--threads 2/' study/Makefile",
    ] {
        folder.run(change);
        let before = folder.run(files);
        let commands = folder.run(&format!("{MAKE}; make -n -C study"));
        assert!(commands.contains("facil replay") && !commands.contains("facil simulate"), "{change}: {commands}");
        assert_eq!(folder.run(files), before);
    }
    folder.both(&format!("{MAKE}; make -C study out/quench/curves.csv out/later/curves.csv"));
    assert_eq!(folder.run("ls study/out/traces"), stored);
}

#[test]
fn a_start_is_named_without_reading_its_events() {
    let Some(study) = Study::new() else { return };
    study.describe("mine.flags := --start parent.trace");
    study.0.run("facil simulate --size 8 --beta-j 0 --until 20 --replicas 1 -o parent.trace");
    let dry = format!("{MAKE}; make -n");
    let commands = study.0.run(&dry);
    let mut bytes = study.0.read("parent.trace");
    bytes[1000] ^= 1;
    study.0.write("parent.trace", bytes);
    study.0.refuses("facil info parent.trace", 1, "damaged");
    assert_eq!(study.0.run(&dry), commands);
}
