use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use crate::cli::Product;
use crate::{Error, Result};

/// Start a study that Make runs, here or on a Slurm cluster
///
/// It writes a short Makefile to edit, and the rules that it needs. There, make leaves curves and
/// relaxation times in out, and make SLURM=1 does so on a cluster. No file is ever replaced.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil init study && make -C study")]
pub struct Init {
    /// The study's folder, which is created if need be
    folder: PathBuf,
}

/// A file of the project's pipelines, with its place in a study.
macro_rules! pipeline {
    ($name:literal) => {
        pipeline!($name, concat!("pipelines/", $name))
    };
    ($name:literal, $place:expr) => {
        ($place, include_str!(concat!("../../../../../pipelines/", $name)))
    };
}

const FILES: [(&str, &str); 13] = [
    pipeline!("template/Makefile", "Makefile"),
    pipeline!("template/program.mk", "pipelines/shared/program.mk"),
    pipeline!("rules.mk"),
    pipeline!("shared/clean.mk"),
    pipeline!("shared/runs.mk"),
    pipeline!("shared/settings.mk"),
    pipeline!("shared/study.mk"),
    pipeline!("slurm/analyse"),
    pipeline!("slurm/job"),
    pipeline!("slurm/require-idle"),
    pipeline!("slurm/shard"),
    pipeline!("slurm/submit"),
    pipeline!("slurm/submit.mk"),
];

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mode = if text.starts_with("#!") { 0o777 } else { 0o666 };
    let mut file = File::options().write(true).create_new(true).mode(mode).open(path)?;
    file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(path)))
}

impl Init {
    pub fn run(self) -> Result<Product> {
        let folder = self.folder.display();
        ensure!(self.folder.is_dir() || !self.folder.exists(), "{folder}: is a file; name a folder for the study");
        let files = FILES.map(|(place, text)| (self.folder.join(place), text));
        let (there, missing): (Vec<_>, Vec<_>) = files.iter().partition(|(path, _)| path.symlink_metadata().is_ok());
        for (path, text) in there {
            ensure!(
                path.is_file() && fs::read(path).is_ok_and(|old| old == text.as_bytes()),
                "{}: exists, and would be replaced, so nothing was written; name another folder, or move that file away",
                path.display()
            );
        }
        for (path, text) in missing {
            create(path, text).map_err(|error| Error::request(error).of_output(path.display()))?;
        }
        Ok(Product::Nothing)
    }
}
