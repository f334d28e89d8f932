//! The commands in the manual and in `--help` do run.

use crate::support::{Folder, project};

#[test]
fn the_tutorial_runs() {
    let tutorial = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let blocks: Vec<&str> = tutorial.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let folder = Folder::new();
    folder.run(&blocks.concat());
    assert!(blocks.len() > 4 && folder.read("chi4.svg").starts_with(b"<svg"));
}

#[test]
fn every_command_has_an_example_that_runs_and_is_in_the_manual() {
    let folder = Folder::new();
    folder.run(
        "cp $DATA/published/poly12_md.csv liquid.csv; mkdir -p .local/share/{man/man1,bash-completion/completions}",
    );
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
        "completions",
        "man",
    ] {
        let help = folder.run(&format!("facil {name} --help"));
        let examples = help.rsplit_once("\nExample").unwrap().1.split_once('\n').unwrap().1;
        folder.run(&format!("HOME=$PWD\n{examples}"));
        assert!(
            folder.run("facil man").contains(&format!("facil {name}"))
                && folder.run("facil completions zsh").contains(name)
        );
    }
}
