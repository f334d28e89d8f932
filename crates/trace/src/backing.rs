//! The file behind an archive's index, of which there may be more than a process can have open.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::error::changed_while_read;
use crate::{Error, Problem};

enum Access {
    Open(File),
    /// The file is opened for each read, and must then still be the same.
    Closed(PathBuf, (u64, u64)),
}

pub(crate) struct Backing {
    pub name: String,
    access: Access,
}

fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

impl Backing {
    /// Lets go of the `file` if it can be found again at `path`.
    pub fn new(name: &str, file: File, path: Option<&Path>) -> Self {
        let closed = |path: &Path| {
            let path = fs::canonicalize(path).ok()?;
            let here = identity(&file.metadata().ok()?);
            (identity(&fs::metadata(&path).ok()?) == here).then_some(Access::Closed(path, here))
        };
        Self { name: name.into(), access: path.and_then(closed).unwrap_or(Access::Open(file)) }
    }

    pub fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![0; length];
        let read = match &self.access {
            Access::Open(file) => file.read_exact_at(&mut bytes, offset),
            Access::Closed(path, was) => File::open(path).and_then(|file| {
                if identity(&file.metadata()?) != *was {
                    return Err(changed_while_read());
                }
                file.read_exact_at(&mut bytes, offset)
            }),
        };
        let cause =
            |error: io::Error| if error.kind() == io::ErrorKind::UnexpectedEof { changed_while_read() } else { error };
        read.map(|()| bytes).map_err(|error| Problem::Io(cause(error)).of(&self.name))
    }
}
