//! Where an output's name leads, and how a file there is replaced as a whole.

use std::fs::{self, File, Permissions};
use std::io::{self, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use facil_trace::internal::sync;

use super::temporary::Temporary;
use crate::{Error, Result};

/// The system gives up after as many links.
const MAX_LINKS: usize = 40;

pub enum Destination {
    /// Standard output, another descriptor, a pipe or a device, which is written as the bytes come.
    Open(File),
    /// A regular file, or a name for one, with every link followed.
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

impl Destination {
    /// `None` is standard output.
    pub fn of(path: Option<&Path>) -> Result<Self> {
        let Some(mut path) = path.map(PathBuf::from) else { return Ok(Self::Open(duplicate(io::stdout())?)) };
        for _ in 0..MAX_LINKS {
            let folder = folder_of(&path);
            ensure!(folder.is_dir(), "there is no folder {}; create it first", folder.display());
            // A descriptor belongs to the shell, which may have written to its file and may go on doing so.
            if fs::canonicalize(folder).ok() == fs::canonicalize("/dev/fd").ok() {
                return Ok(Self::Open(match path.file_name().and_then(|name| name.to_str()) {
                    Some("1") => duplicate(io::stdout())?,
                    Some("2") => duplicate(io::stderr())?,
                    _ => File::options().append(true).open(&path)?,
                }));
            }
            match fs::symlink_metadata(&path) {
                Ok(metadata) if metadata.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(metadata) if !metadata.is_file() => return Ok(Self::Open(File::options().write(true).open(&path)?)),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(Error::request("its links lead in a circle"))
    }
}

/// Has `write` fill an empty file, whose contents are then at `path` and on the disk.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    replace_with_notice(path, write, || Ok(()))
}

/// As [`replace`]. A new file usually takes the old one's name. Where the old file itself has to be written over,
/// `before_overwriting` is called first.
fn replace_with_notice(
    path: &Path,
    write: impl FnOnce(&File) -> Result<()>,
    before_overwriting: impl FnOnce() -> Result<()>,
) -> Result<()> {
    // Opening the old file refuses a read-only one, as the shell would.
    let old = match File::options().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        opened => Some(opened?),
    };
    let temporary = match (Temporary::new_in(folder_of(path)), &old) {
        (Err(_), Some(old)) => return before_overwriting().and_then(|()| overwrite(old, write)),
        (temporary, _) => temporary?,
    };
    if let Some(old) = &old {
        let was = old.metadata()?;
        let is = temporary.file().metadata()?;
        let is_owned_alike = (was.uid(), was.gid()) == (is.uid(), is.gid())
            || fchown(temporary.file(), Some(was.uid()), Some(was.gid())).is_ok();
        if was.nlink() > 1 || !is_owned_alike {
            return before_overwriting().and_then(|()| overwrite(old, write));
        }
        // Some file systems have no modes.
        let _ = temporary.file().set_permissions(Permissions::from_mode(was.mode()));
    }
    write(temporary.file())?;
    sync(temporary.file())?;
    temporary.rename(path)?;
    // Not every folder can be opened or synced, and the file is whole either way.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// What a file held before it was replaced. It lasts while this value does, and has no name meanwhile.
pub struct Backup {
    path: PathBuf,
    contents: File,
}

impl Backup {
    /// Replaces the file at `path` as [`replace`] does, and keeps what it held.
    pub fn replace(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<Self> {
        let mut contents = File::open(path)?;
        replace_with_notice(path, write, || {
            contents = spool(|mut copy| Ok(io::copy(&mut &contents, &mut copy).map(drop)?))?;
            Ok(())
        })?;
        Ok(Self { path: path.into(), contents })
    }

    /// Gives the file its old contents again.
    pub fn restore(mut self) -> Result<()> {
        replace(&self.path, |mut file| Ok(io::copy(&mut self.contents, &mut file).map(drop)?))
    }
}

/// A file with no name that `write` has filled, ready to be read.
pub fn spool(write: impl FnOnce(&File) -> Result<()>) -> Result<File> {
    let mut file = tempfile::tempfile()?;
    write(&file)?;
    file.rewind()?;
    Ok(file)
}

/// Keeps the file itself, for its other names, its owner or its folder's sake. It is not touched
/// until the new contents are complete.
fn overwrite(mut old: &File, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let mut contents = spool(write)?;
    Temporary::without_interruption(|| {
        let length = io::copy(&mut contents, &mut old)?;
        old.set_len(length)?;
        Ok(sync(old)?)
    })
}
