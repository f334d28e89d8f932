//! Appending to a trace. A file never shrinks, so that readers who have it mapped stay alive.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;
use std::time::{Duration, Instant};

use facil_model::Event;

use crate::block::{FRAME_BYTES, Frame, MAX_EVENTS, MAX_PAYLOAD, VERSION};
use crate::source::Source;
use crate::sync::Syncer;
use crate::{Archive, Error, Header, Problem, Reader};

/// The longest that a block waits in the buffer while more keep coming.
const FLUSH_INTERVAL: Duration = Duration::from_millis(200);

/// The one writer of a trace: [`start`](Self::start), any number of [`append`](Self::append),
/// then [`finish`](Self::finish).
pub struct Writer {
    name: String,
    output: BufWriter<Box<dyn Write + Send>>,
    /// The regular file behind `output`, if it is one.
    file: Option<Held>,
    locked: bool,
    syncer: Option<Syncer>,
    /// The events that the file already holds.
    held_events: u64,
    /// The run that the file already holds.
    earlier: Option<Header>,
    /// Where the file's sound blocks end.
    sound: u64,
    flushed: Instant,
    payload: Vec<u8>,
}

/// Lets go of the lock with the writer, even while a reader or a forked child shares the file.
struct Held(File);

impl Drop for Held {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// Takes the writer's lock. `false` means that the file system has no locks.
fn lock(file: &File) -> Result<bool, Problem> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Err(Problem::Locked),
        Err(TryLockError::Error(_)) => Ok(false),
    }
}

/// Opens and locks what is at `path` now, even if another writer swaps the file meanwhile.
fn claim(path: &Path) -> Result<(File, bool), Problem> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    let locked = lock(&file)?;
    // A new file survives a power cut only once its folder is synced. Not every folder allows that.
    if file.metadata()?.len() == 0
        && let Some(folder) = fs::canonicalize(path)?.parent()
    {
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    if file.metadata()?.ino() == fs::metadata(path)?.ino() { Ok((file, locked)) } else { Err(Problem::Locked) }
}

impl Writer {
    /// Writes to a pipe or a buffer, which errors will call `name`.
    pub fn stream(name: &str, output: impl Write + Send + 'static) -> Self {
        Self {
            name: name.into(),
            output: BufWriter::with_capacity(1 << 15, Box::new(output)),
            file: None,
            locked: true,
            syncer: None,
            held_events: 0,
            earlier: None,
            sound: 0,
            flushed: Instant::now(),
            payload: Vec::new(),
        }
    }

    /// Writes to what is already open, such as standard output, from where it stands. A regular
    /// file is synced as it grows.
    pub fn to_open_file(name: &str, file: File) -> Result<Self, Error> {
        let syncer = file.metadata().and_then(|metadata| metadata.is_file().then(|| Syncer::new(&file)).transpose());
        Ok(Self { syncer: syncer.map_err(|error| Problem::Io(error).of(name))?, ..Self::stream(name, file) })
    }

    /// Starts a new file. One that holds anything is refused, unless `replace` is set.
    pub fn create(path: &Path, replace: bool) -> Result<Self, Error> {
        let name = path.display().to_string();
        let create = || {
            if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
                return Ok(Self::stream(&name, File::options().write(true).open(path)?));
            }
            let mut claimed = claim(path)?;
            if claimed.0.metadata()?.len() > 0 {
                if !replace {
                    return Err(Problem::Exists);
                }
                // Readers keep the old file, which truncation would pull from under them.
                let old = claimed.0.metadata()?;
                fs::remove_file(fs::canonicalize(path)?)?;
                claimed = claim(path)?;
                let _ = fchown(&claimed.0, None, Some(old.gid()));
                let _ = claimed.0.set_permissions(old.permissions());
            }
            Self::on_file(&name, claimed)
        };
        create().map_err(|problem| problem.of(&name))
    }

    /// Opens a file to continue it, or starts one, and returns what it holds. The file stays as
    /// it is until [`start`](Self::start).
    pub fn resume(path: &Path) -> Result<(Self, Archive), Error> {
        let name = path.display().to_string();
        let open = || {
            if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
                return Err(Problem::Differs("it is not a regular file".into()));
            }
            let (file, locked) = claim(path)?;
            Ok((Source::of(file.try_clone()?)?, Self::on_file(&name, (file, locked))?))
        };
        let (source, mut writer) = open().map_err(|problem| problem.of(&name))?;
        let mut reader = Reader::new(name.clone(), source).allow_partial(true);
        let mut archive = Archive::default();
        archive.add(&mut reader)?;
        if archive.ledger().runs().len() > 1 {
            return Err(Problem::Differs("it joins several runs".into()).of(&name));
        }
        writer.earlier = archive.ledger().runs().first().cloned();
        writer.sound = reader.sound;
        writer.held_events = archive.ledger().replicas().iter().map(|replica| replica.events).sum();
        Ok((writer, archive))
    }

    fn on_file(name: &str, (file, locked): (File, bool)) -> Result<Self, Problem> {
        let syncer = Some(Syncer::new(&file)?);
        Ok(Self { file: Some(Held(file.try_clone()?)), locked, syncer, ..Self::stream(name, file) })
    }

    /// How many events [`resume`](Self::resume) found in the file. New ones have to follow them.
    pub fn held_events(&self) -> u64 {
        self.held_events
    }

    /// `false` on a file system without locks, where a second writer cannot be kept out.
    pub fn is_locked(&self) -> bool {
        self.locked
    }

    /// Refuses a `header` that does not continue the run in the file. It may add replicas.
    pub fn check(&self, header: &Header) -> Result<(), Error> {
        let Some(earlier) = &self.earlier else { return Ok(()) };
        let (had, asked) = (&earlier.replicas, &header.replicas);
        let difference = earlier.difference(header).or_else(|| {
            if had.start == asked.start {
                (had.end > asked.end).then(|| format!("it has replicas {}, not {}", had.len(), asked.len()))
            } else {
                Some(format!("it has first-replica {}, not {}", had.start, asked.start))
            }
        });
        difference.map_or(Ok(()), |difference| Err(Problem::Differs(difference).of(&self.name)))
    }

    /// Begins the run, or its continuation.
    pub fn start(&mut self, header: &Header) -> Result<(), Error> {
        self.check(header)?;
        // A file opens with a start block, so where there is none yet the padding comes second.
        let continues = self.earlier.is_some();
        if continues {
            self.cover_torn_end().map_err(|error| self.failed(error))?;
        } else if let Some(Held(file)) = &mut self.file {
            file.seek(SeekFrom::Start(self.sound)).map_err(|error| self.failed(error))?;
        }
        self.payload = header.encode(continues);
        self.write_block(Frame::Start { version: VERSION })?;
        self.flush()?;
        if !continues {
            self.sound += (FRAME_BYTES + self.payload.len()) as u64;
            self.cover_torn_end().map_err(|error| self.failed(error))?;
        }
        Ok(())
    }

    /// Turns the remains of a torn block into padding, and moves to where the next block goes.
    /// Remains that the next frame will cover are simply written over.
    fn cover_torn_end(&mut self) -> io::Result<()> {
        let Some(Held(file)) = &mut self.file else { return Ok(()) };
        let (mut position, length) = (self.sound, file.metadata()?.len());
        while length >= position + FRAME_BYTES as u64 {
            let start = position + FRAME_BYTES as u64;
            let mut remains = vec![0; (length - start).min(MAX_PAYLOAD as u64) as usize];
            file.read_exact_at(&mut remains, start)?;
            file.write_all_at(&Frame::Padding.encode(&remains), position)?;
            position = start + remains.len() as u64;
        }
        file.seek(SeekFrom::Start(position)).map(drop)
    }

    /// Adds at most 65 536 `events` to a replica that has `first` so far. Its history is then
    /// known up to the time `reached`.
    pub fn append(&mut self, replica: u32, first: u64, events: &[Event], reached: f64) -> Result<(), Error> {
        if events.len() > MAX_EVENTS {
            return Err(Problem::Limit(format!("a block holds at most {MAX_EVENTS} events")).of(&self.name));
        }
        self.payload.clear();
        self.payload.extend(events.iter().flat_map(|event| event.to_bits().to_le_bytes()));
        self.write_block(Frame::Events { replica, first, reached })?;
        if self.flushed.elapsed() > FLUSH_INTERVAL { self.flush() } else { Ok(()) }
    }

    /// Hands every block so far to the system.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.flushed = Instant::now();
        let flushed = self.output.flush().and_then(|()| self.syncer.as_ref().map_or(Ok(()), Syncer::check));
        flushed.map_err(|error| self.failed(error))
    }

    /// Waits until every block so far is on the disk. That also happens by itself every two seconds.
    pub fn sync(&mut self) -> Result<(), Error> {
        self.flush()?;
        self.syncer.as_ref().map_or(Ok(()), Syncer::sync_now).map_err(|error| self.failed(error))
    }

    /// Marks the run as whole.
    pub fn finish(mut self) -> Result<(), Error> {
        // The end must not reach the disk before the events do.
        self.sync()?;
        self.payload.clear();
        self.write_block(Frame::End)?;
        self.sync()
    }

    fn write_block(&mut self, frame: Frame) -> Result<(), Error> {
        let frame = frame.encode(&self.payload);
        let written = self.output.write_all(&frame).and_then(|()| self.output.write_all(&self.payload));
        if let Some(syncer) = &mut self.syncer {
            syncer.note_written(self.payload.len());
        }
        written.map_err(|error| self.failed(error))
    }

    /// After a failed write nothing more may follow: it would land in the middle of a torn block.
    fn failed(&mut self, error: io::Error) -> Error {
        let closed: Box<dyn Write + Send> = Box::new(Closed(error.kind()));
        drop(std::mem::replace(&mut self.output, BufWriter::with_capacity(0, closed)).into_parts());
        Problem::Io(error).of(&self.name)
    }
}

struct Closed(io::ErrorKind);

impl Write for Closed {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(self.0.into())
    }
}
