//! The examples in `--help` do run.

use crate::support::{MAKE, has_new_make};

#[test]
fn every_command_has_an_example_that_runs_and_is_in_the_manual() {
    let folder = crate::cases::cases();
    for name in [
        "simulate",
        "replay",
        "fit",
        "phonon",
        "plot",
        "calibrate",
        "table",
        "info",
        "dump",
        "export",
        "repair",
        "init",
        "completions",
        "man",
    ] {
        if name == "init" && !has_new_make() {
            continue;
        }
        let help = folder.run(&format!("facil {name} --help"));
        let examples = help.rsplit_once("\nExample").unwrap().1.split_once('\n').unwrap().1;
        assert!(!folder.both(&format!("{MAKE}; HOME=$PWD\n{examples}")).1.contains("warning"), "{examples}");
        assert!(
            folder.run("facil man").contains(&format!("facil {name}"))
                && folder.run("facil completions zsh").contains(name)
        );
    }
}
