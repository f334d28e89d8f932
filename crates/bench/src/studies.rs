//! What Make takes for a study of many small runs.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::runs::{PAIRS, median};
use crate::show;

const FEW: u32 = 500;
const MANY: u32 = 5000;

/// A folder from `facil init`, whose study has one run for each of many seeds.
struct Study<'a> {
    program: &'a Path,
    folder: TempDir,
}

impl<'a> Study<'a> {
    fn new(program: &'a Path, runs: u32) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        ensure!(Command::new(program).arg("init").arg(folder.path()).status()?.success(), "facil init failed");
        let seeds: Vec<String> = (1..=runs).map(|seed| seed.to_string()).collect();
        let makefile = format!(
            "include pipelines/rules.mk\nmine.size := 4\nmine.beta-j := 1\nmine.replicas := 2\nmine.until := 3\n\
             mine.seed := {}\n$(call study,mine)\nsimulated: $(call runs,mine)\n",
            seeds.join(" ")
        );
        std::fs::write(folder.path().join("Makefile"), makefile)?;
        Ok(Self { program, folder })
    }

    /// The seconds that make takes with these `arguments`.
    fn make(&self, arguments: &[&str]) -> Result<f64> {
        let mut make = Command::new("make");
        make.args(arguments).arg(format!("FACIL={}", self.program.display())).current_dir(&self.folder);
        let start = Instant::now();
        let output = make.env_remove("MAKEFLAGS").stdout(Stdio::null()).output()?;
        ensure!(output.status.success(), "make failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok(start.elapsed().as_secs_f64())
    }
}

/// Prints the time of make with these `arguments` in one `study`, over that in each of the `others`.
fn compare(what: &str, arguments: &[&str], study: &Study, others: &[(&str, Study)]) -> Result<()> {
    show(&format!("{what}, {MANY} runs"), study.make(arguments)?, "s");
    for (name, other) in others {
        let mut ratios =
            (0..PAIRS).map(|_| Ok(study.make(arguments)? / other.make(arguments)?)).collect::<Result<Vec<_>>>()?;
        show(&format!("  against {name}"), median(&mut ratios), "× the time");
    }
    Ok(())
}

/// Times the rules of a `program`, and those of an `old` one if there is one.
pub fn all(program: &Path, old: Option<&Path>) -> Result<()> {
    let program = program.canonicalize()?;
    let old = old.map(Path::canonicalize).transpose()?;
    let study = Study::new(&program, MANY)?;
    let mut others = vec![("a tenth of the runs", Study::new(&program, FEW)?)];
    if let Some(old) = &old {
        others.push(("the other build", Study::new(old, MANY)?));
    }
    compare("make -n", &["-n"], &study, &others)?;
    show(&format!("make -j2, {MANY} runs"), study.make(&["-j2"])?, "s");
    others[0].1.make(&["-j2"])?;
    if let Some((_, old)) = others.get(1) {
        // Up to release 0.4, the analysis of so many runs fails. So its results are only marked as done.
        old.make(&["-j2", "simulated"])?;
        ["mine", "settings"]
            .iter()
            .try_for_each(|name| std::fs::create_dir_all(old.folder.path().join("out").join(name)))?;
        old.make(&["-t"])?;
    }
    compare("make with nothing to do", &[], &study, &others)
}
