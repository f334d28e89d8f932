//! Appending to a trace. A file never shrinks, so that it can be read while it is written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;
use std::time::{Duration, Instant};

use facil_advice::named;
use facil_model::Event;
use facil_model::internal::Initial;

use crate::block::{FRAME_BYTES, Frame, MAX_EVENTS, MAX_PAYLOAD, VERSION};
use crate::lock::{Claim, require_name};
use crate::slots::{self, Slots};
use crate::source::Source;
use crate::start::StoredStart;
use crate::sync::{Syncer, sync};
use crate::{Archive, Changes, Error, Header, Problem, Reader, fields};

/// The longest that a block waits in the buffer while more keep coming.
const FLUSH_INTERVAL: Duration = Duration::from_millis(200);

/// The one writer of a trace: [`start`](Self::start), any number of [`append`](Self::append),
/// then [`finish`](Self::finish).
pub struct Writer {
    name: String,
    output: BufWriter<Box<dyn Write + Send>>,
    /// The regular file behind `output`, if it is one.
    file: Option<Claim>,
    syncer: Option<Syncer>,
    /// The events that the file already holds.
    held_events: u64,
    /// The runs that the file already holds, each with the latest time that it reached.
    earlier: Vec<(Header, f64)>,
    /// The run that the next block goes to, by its place in the sweep.
    run: u32,
    slots: Slots,
    /// Where the file's sound blocks end.
    sound: u64,
    bytes_added: u64,
    flushed: Instant,
    payload: Vec<u8>,
}

impl Writer {
    /// Writes to a pipe or a buffer, which errors will call `name`.
    pub fn stream(name: &str, output: impl Write + Send + 'static) -> Self {
        Self {
            name: name.into(),
            output: BufWriter::with_capacity(1 << 15, Box::new(output)),
            file: None,
            syncer: None,
            held_events: 0,
            earlier: Vec::new(),
            run: 0,
            slots: Slots::default(),
            sound: 0,
            bytes_added: 0,
            flushed: Instant::now(),
            payload: Vec::new(),
        }
    }

    /// Writes to what is already open, such as standard output, from where it stands. A regular
    /// file is synced as it grows.
    pub fn to_open_file(name: &str, file: File) -> Result<Self, Error> {
        let syncer =
            file.metadata().and_then(|metadata| metadata.is_file().then(|| Syncer::new(&file, sync)).transpose());
        Ok(Self { syncer: syncer.map_err(|error| Problem::Io(error).of(name))?, ..Self::stream(name, file) })
    }

    /// Starts a new file. One that holds anything is refused, unless `replace` is set.
    pub fn create(path: &Path, replace: bool) -> Result<Self, Error> {
        let name = path.display().to_string();
        let create = || {
            if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
                return Ok(Self::stream(&name, File::options().write(true).open(path)?));
            }
            let mut claim = Claim::new(path)?;
            if claim.length() > 0 {
                if !replace {
                    return Err(Problem::Exists);
                }
                // Readers keep the old file, which truncation would pull from under them.
                let old = claim.file()?.metadata()?;
                fs::remove_file(fs::canonicalize(path)?)?;
                claim = Claim::new(path)?;
                let _ = fchown(claim.file()?, None, Some(old.gid()));
                let _ = claim.file()?.set_permissions(old.permissions());
            }
            Self::on_file(&name, claim)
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
            let claim = Claim::new(path)?;
            Ok((Source::of(claim.file()?)?, Self::on_file(&name, claim)?))
        };
        let (source, mut writer) = open().map_err(|problem| problem.of(&name))?;
        let mut reader = Reader::new(name.clone(), source).allow_partial(true);
        let mut archive = Archive::default();
        archive.add(&mut reader)?;
        if reader.runs.beginnings > 1 {
            return Err(Problem::Differs("it joins several runs".into()).of(&name));
        }
        writer.earlier = archive.ledger().runs().iter().cloned().zip(archive.ledger().furthest()).collect();
        writer.sound = reader.sound;
        writer.held_events = archive.ledger().replicas().iter().map(|replica| replica.events).sum();
        Ok((writer, archive))
    }

    fn on_file(name: &str, claim: Claim) -> Result<Self, Problem> {
        let syncer = Some(Syncer::new(&claim.file()?, |file| sync(file).and_then(|()| require_name(file)))?);
        Ok(Self { file: Some(claim.clone()), syncer, ..Self::stream(name, claim) })
    }

    /// How many events [`resume`](Self::resume) found in the file. New ones have to follow them.
    pub fn held_events(&self) -> u64 {
        self.held_events
    }

    /// `false` on a file system without locks, where a second writer cannot be kept out.
    pub fn is_locked(&self) -> bool {
        self.file.as_ref().is_none_or(|claim| claim.is_locked)
    }

    /// Refuses a `header` that does not continue the run in the file. It may add replicas.
    pub fn check(&self, header: &Header) -> Result<(), Error> {
        self.check_sweep(std::slice::from_ref(header))
    }

    /// Refuses `headers` that do not continue every run in the file. They may add replicas and state points.
    #[doc(hidden)]
    pub fn check_sweep(&self, headers: &[Header]) -> Result<(), Error> {
        let difference = |(earlier, reached): &(Header, f64)| {
            let same_point = headers.iter().find(|header| header.parameters == earlier.parameters);
            let ((Some(header), _) | (None, [header])) = (same_point, headers) else {
                return Some(format!("it holds {}, which the flags leave out", earlier.state_point()));
            };
            let had = &earlier.replicas;
            let asked = &header.replicas;
            earlier.difference(header).or_else(|| earlier.difference_in_keeping(header, *reached)).or_else(|| {
                if had.start == asked.start {
                    (had.end > asked.end).then(|| format!("it has replicas {}, not {}", had.len(), asked.len()))
                } else {
                    Some(format!("it has {} {}, not {}", named("first_replica"), had.start, asked.start))
                }
            })
        };
        self.earlier.iter().find_map(difference).map_or(Ok(()), |cause| Err(Problem::Differs(cause).of(&self.name)))
    }

    /// Begins the run, or its continuation.
    pub fn start(&mut self, header: &Header) -> Result<(), Error> {
        self.start_sweep(std::slice::from_ref(header))
    }

    /// Begins or continues runs of distinct state points, whose blocks may then come in any order.
    #[doc(hidden)]
    pub fn start_sweep(&mut self, headers: &[Header]) -> Result<(), Error> {
        self.check_sweep(headers)?;
        // A file opens with a start block, so where there is none yet the padding comes second.
        let is_new = self.earlier.is_empty();
        if !is_new {
            self.cover_torn_end().map_err(|error| self.failed(error))?;
        } else if let Some(claim) = &self.file {
            claim.move_to(self.sound).map_err(|error| self.failed(error))?;
        }
        let before = self.bytes_added;
        for (run, header) in headers.iter().enumerate() {
            let is_known = self.earlier.iter().any(|(earlier, _)| earlier.parameters == header.parameters);
            let fields = fields::encode(header, run > 0);
            let needs_fields = !fields.is_empty() || headers.len() > 1;
            // A sweep that goes on says so in its first start block, even if that state point is new.
            self.payload = header.encode(is_known || run == 0 && !is_new);
            self.write_block(Frame::Start { version: if needs_fields { VERSION } else { 1 } })?;
            if needs_fields {
                self.payload = fields;
                self.write_block(Frame::Fields)?;
            }
            self.run = run as u32;
        }
        self.flush()?;
        if is_new {
            self.sound += self.bytes_added - before;
            self.cover_torn_end().map_err(|error| self.failed(error))?;
        }
        Ok(())
    }

    /// Turns the remains of a torn block into padding, and moves to where the next block goes.
    /// Remains that the next frame will cover are simply written over.
    fn cover_torn_end(&mut self) -> io::Result<()> {
        let Some(claim) = &self.file else { return Ok(()) };
        let length = claim.length();
        let places = (self.sound..(length + 1).saturating_sub(FRAME_BYTES as u64)).step_by(FRAME_BYTES + MAX_PAYLOAD);
        let mut end = self.sound;
        // The torn frame goes last, so that a kill on the way leaves a cut and not damage.
        for position in places.collect::<Vec<_>>().into_iter().rev() {
            let start = position + FRAME_BYTES as u64;
            let mut remains = vec![0; (length - start).min(MAX_PAYLOAD as u64) as usize];
            claim.file()?.read_exact_at(&mut remains, start)?;
            claim.overwrite(&Frame::Padding.encode(&remains), position)?;
            end = end.max(start + remains.len() as u64);
        }
        claim.move_to(end)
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

    /// Sends the blocks that follow to this run of a sweep.
    #[doc(hidden)]
    pub fn switch(&mut self, run: u32) -> Result<(), Error> {
        if std::mem::replace(&mut self.run, run) == run {
            return Ok(());
        }
        self.payload.clear();
        self.write_block(Frame::Switch { run })
    }

    /// Stores what a replica starts from, before anything else of it.
    #[doc(hidden)]
    pub fn append_start(&mut self, replica: u32, initial: &Initial) -> Result<(), Error> {
        self.payload.clear();
        StoredStart::encode(initial, &mut self.payload);
        self.write_block(Frame::Initial { replica })
    }

    /// Takes a replica of a thinned run to its next stored time.
    #[doc(hidden)]
    pub fn append_changes(&mut self, replica: u32, changes: &Changes) -> Result<(), Error> {
        self.payload.clear();
        changes.encode(&mut self.payload);
        self.write_block(Frame::Changes { replica })?;
        self.slots.release((self.run, replica));
        if self.flushed.elapsed() > FLUSH_INTERVAL { self.flush() } else { Ok(()) }
    }

    /// Saves a thinned replica's work since its last stored time, in place of what it saved before.
    /// Only a file that can be resumed has use for that.
    #[doc(hidden)]
    pub fn save(&mut self, replica: u32, changes: &Changes) -> Result<(), Error> {
        self.flush()?;
        let Some(claim) = &self.file else { return Ok(()) };
        let owner = (self.run, replica);
        self.payload = slots::encode(owner, changes);
        self.slots.release(owner);
        if let Some(offset) = self.slots.take(owner, self.payload.len()) {
            return claim.overwrite(&self.payload, offset).map_err(|error| self.failed(error));
        }
        let start = claim.position();
        self.payload.resize(self.payload.len() * 3 / 2, 0);
        self.slots.add(owner, start + FRAME_BYTES as u64, self.payload.len());
        self.write_block(Frame::Slot)?;
        self.flush()
    }

    /// How many bytes this writer has added.
    #[doc(hidden)]
    pub fn bytes_added(&self) -> u64 {
        self.bytes_added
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
        self.sync()?;
        // Another node's writes may show only now.
        self.flush()
    }

    fn write_block(&mut self, frame: Frame) -> Result<(), Error> {
        let frame = frame.encode(&self.payload);
        let written = self.output.write_all(&frame).and_then(|()| self.output.write_all(&self.payload));
        self.bytes_added += (FRAME_BYTES + self.payload.len()) as u64;
        if let Some(syncer) = &mut self.syncer {
            syncer.note_written(self.payload.len());
        }
        written.map_err(|error| self.failed(error))
    }

    /// After a failed write nothing more may follow: it would land in the middle of a torn block.
    fn failed(&mut self, error: io::Error) -> Error {
        let closed: Box<dyn Write + Send> = Box::new(Closed(error.kind(), error.to_string()));
        drop(std::mem::replace(&mut self.output, BufWriter::with_capacity(0, closed)).into_parts());
        Problem::Io(error).of(&self.name)
    }
}

/// Repeats the first failure.
struct Closed(io::ErrorKind, String);

impl Write for Closed {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::Error::new(self.0, self.1.clone()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(io::Error::new(self.0, self.1.clone()))
    }
}
