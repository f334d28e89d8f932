//! `-o FILE` behaves as the shell's `>` does, appears whole, and destroys no input.

use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use crate::support::{Folder, HANG};

fn with_a_run() -> Folder {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 1 --seed 1 --replicas 20 -o run; facil replay run -o b.csv");
    folder
}

#[test]
fn no_stage_replaces_an_input_under_any_name() {
    let folder = with_a_run();
    folder.run("ln b.csv hard.csv; ln -s b.csv soft.csv; cp b.csv other.csv; cp b.csv table.svg");
    let before = [folder.read("b.csv"), folder.read("run")];
    for stage in ["fit", "table", "calibrate", "phonon --barrier 1 --nu0 1"] {
        for files in ["b.csv -o b.csv", "other.csv b.csv -o ./hard.csv", "b.csv -o soft.csv", "-o b.csv < soft.csv"] {
            folder.refuses(&format!("facil {stage} {files}"), 1, "is also an input");
        }
    }
    for flags in ["table.svg", "b.csv --points table.svg", "b.csv --join table.svg"] {
        folder.refuses(&format!("facil plot {flags} -o table.svg"), 1, "is also an input");
    }
    for stage in ["replay run", "dump run", "info run", "export run", "repair run", "fit b.csv", "man"] {
        folder.refuses(&format!("facil {stage} -o run"), 1, "is a trace");
    }
    folder.refuses("facil simulate --beta-j 1 --replicas 20 --reuse run -o run", 1, "--force");
    assert_eq!([folder.read("b.csv"), folder.read("run")], before);
    assert!(folder.run("facil fit b.csv -o b.csv --force; cat b.csv").contains("tau_b"));
}

#[test]
fn a_descriptor_is_written_where_the_shell_left_it() {
    let folder = with_a_run();
    let expected = format!("first\n{}last\n", folder.run("facil fit b.csv"));
    for name in ["/dev/stdout", "/dev/fd/1", "-"] {
        let script = format!("{{ echo first; facil fit b.csv -o {name}; echo last; }} > log; cat log");
        assert_eq!(folder.run(&script), expected, "{name}");
    }
    assert_eq!(folder.run("facil fit b.csv -o >(cat)"), folder.run("facil fit b.csv"));
    folder.run("facil simulate --beta-j 1 --seed 2 -o /dev/stdout >> run");
    assert_eq!(folder.table("facil replay run --times 0.1").one("replicas"), 21.0);
}

#[test]
fn links_and_modes_survive() {
    let folder = with_a_run();
    folder.run(
        "umask 022; ln -s later.csv link.csv; facil fit b.csv -o link.csv; test -L link.csv; grep tau_b later.csv",
    );
    folder.run("ln later.csv twin.csv; facil table b.csv -o twin.csv; cmp twin.csv later.csv");
    let mode = "ls -l shared | cut -c 1-10";
    for stage in ["fit b.csv", "simulate --beta-j 1 --force"] {
        let script = format!("umask 022; echo old > shared; chmod 664 shared; facil {stage} -o shared; {mode}");
        assert_eq!(folder.run(&script), "-rw-rw-r--\n", "{stage}");
    }
    assert_eq!(folder.run(&format!("umask 027; rm shared; facil fit b.csv -o shared; {mode}")), "-rw-r-----\n");
    folder.refuses("ln -s loop.csv loop.csv; facil fit b.csv -o loop.csv", 1, "circle");
}

#[test]
fn a_missing_temporary_folder_is_named() {
    with_a_run().refuses("TMPDIR=absent facil dump < <(cat run 2> /dev/null)", 1, "TMPDIR");
}

#[test]
fn a_dash_is_standard_output_for_export_too() {
    let folder = with_a_run();
    folder.run("facil export run --times 0.1 -o run.gsd; facil export run --times 0.1 -o - | cmp - run.gsd");
    assert!(!folder.path("-").exists());
}

#[test]
fn a_signal_leaves_the_old_output_and_no_other_file() {
    let folder = with_a_run();
    folder.run("mkdir here; echo old > here/fields.csv");
    let files = || std::fs::read_dir(folder.path("here")).unwrap().count();
    for (name, number) in [("INT", 2), ("TERM", 15), ("HUP", 1)] {
        // A test runner may have been started with these signals ignored.
        let is_ignored = folder.command(&format!("kill -{name} $$")).status().unwrap().success();
        if is_ignored {
            continue;
        }
        let script = "exec facil replay run --fields --times linear:0:0.1:50000 -o here/fields.csv";
        let mut child = folder.command(script).spawn().unwrap();
        let started = Instant::now();
        while files() < 2 {
            assert!(started.elapsed() < HANG, "nothing is written");
            std::thread::sleep(Duration::from_millis(1));
        }
        folder.run(&format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!((files(), folder.read("here/fields.csv")), (1, b"old\n".into()));
    }
}
