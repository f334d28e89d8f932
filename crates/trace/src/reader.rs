//! One checked pass over a trace.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::block::{self, FRAME_BYTES, Frame, MAGIC, MAX_PAYLOAD, VERSION};
use crate::runs::{Addition, Refusal, Runs};
use crate::source::Source;
use crate::start::StoredStart;
use crate::{Changes, Error, Events, Ledger, Problem};

/// The next stretch of a replica's history, from a full trace or from a thinned one.
pub enum Piece<'a> {
    /// It comes first, if the replica at this place in the ledger has a start of its own.
    Start(usize, StoredStart),
    /// From a full trace.
    Events(Events<'a>),
    /// From a thinned one, with the replica's place in the ledger.
    Changes(usize, Changes),
}

impl Piece<'_> {
    /// The replica's place in [`Ledger::replicas`].
    pub fn replica(&self) -> usize {
        match self {
            Self::Events(events) => events.replica(),
            Self::Start(place, _) | Self::Changes(place, _) => *place,
        }
    }
}

/// Another thread's view of some readers, and its means to stop them.
#[derive(Debug, Default)]
pub struct ReadMonitor {
    /// Once it is set, the next block is an error.
    pub stop: Arc<AtomicBool>,
    /// The bytes that they have read.
    pub bytes: AtomicU64,
    /// Whether one of them has read a pipe or a file of joined runs, which cannot be continued.
    pub cannot_resume: AtomicBool,
}

/// Reads a trace, or several joined end to end, block by block.
pub struct Reader {
    name: String,
    /// Where it was opened, if by its name.
    pub(crate) path: Option<PathBuf>,
    pub(crate) source: Source,
    allow_partial: bool,
    is_skimming: bool,
    /// That of the last block's payload, which a reader that skims may not have read.
    length: usize,
    /// The end of the last block that passed every check.
    pub(crate) sound: u64,
    /// The bytes taken from the source: past `sound` when the last block is torn.
    pub(crate) taken: u64,
    /// That of the last block's payload.
    pub(crate) checksum: u32,
    pub(crate) runs: Runs,
    whole: bool,
    monitor: Option<Arc<ReadMonitor>>,
}

impl Reader {
    /// Memory-maps the file at `path`, or streams it if it is a pipe.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        match File::open(path).and_then(Source::of) {
            Ok(source) => Ok(Self { path: Some(path.into()), ..Self::new(name, source) }),
            Err(error) => Err(Problem::Io(error).of(&name)),
        }
    }

    /// Streams `input`, which errors will call `name`.
    pub fn stream(name: &str, input: impl Read + Send + 'static) -> Self {
        Self::new(name.into(), Source::stream(input))
    }

    pub(crate) fn new(name: String, source: Source) -> Self {
        Self {
            name,
            path: None,
            source,
            allow_partial: false,
            is_skimming: false,
            length: 0,
            sound: 0,
            taken: 0,
            checksum: 0,
            runs: Runs::default(),
            whole: false,
            monitor: None,
        }
    }

    /// Accepts a trace that was cut short. Damage remains an error.
    #[must_use]
    pub fn allow_partial(mut self, allow: bool) -> Self {
        self.allow_partial = allow;
        self
    }

    /// Counts the events in each block of them, but neither reads nor checks them. Its pieces then hold no events.
    #[doc(hidden)]
    #[must_use]
    pub fn skimming(mut self) -> Self {
        self.is_skimming = true;
        self.source.unmap();
        self
    }

    /// Reports to `monitor`, and obeys it.
    #[doc(hidden)]
    #[must_use]
    pub fn monitored(mut self, monitor: Option<Arc<ReadMonitor>>) -> Self {
        self.monitor = monitor;
        self
    }

    /// What errors call this trace.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the trace was read to its end and all of its writers had finished.
    pub fn is_whole(&self) -> bool {
        self.whole
    }

    /// The next block of events, entered in `ledger`; `None` at the end. Pass one ledger to all
    /// the readers whose traces are pooled. A thinned trace holds no events, and is an error.
    pub fn next_events(&mut self, ledger: &mut Ledger) -> Result<Option<Events<'_>>, Error> {
        while let Some((place, addition)) = self.next_addition(ledger)? {
            if matches!(addition, Addition::Events) {
                return Ok(Some(self.events(place)));
            }
            ledger.runs()[ledger.replicas()[place].run].require_events().map_err(|problem| problem.of(&self.name))?;
        }
        Ok(None)
    }

    /// As [`next_events`](Self::next_events), for a trace that may be thinned.
    #[doc(hidden)]
    pub fn next_piece(&mut self, ledger: &mut Ledger) -> Result<Option<Piece<'_>>, Error> {
        loop {
            return Ok(match self.next_addition(ledger)? {
                Some((place, Addition::Events)) => Some(Piece::Events(self.events(place))),
                Some((place, Addition::Changes(changes))) => Some(Piece::Changes(place, changes)),
                Some((place, Addition::Start(start))) => Some(Piece::Start(place, start)),
                Some((_, Addition::Saved(_))) => continue,
                None => None,
            });
        }
    }

    fn events(&self, track: usize) -> Events<'_> {
        Events { track, bytes: self.source.last() }
    }

    pub(crate) fn next_addition(&mut self, ledger: &mut Ledger) -> Result<Option<(usize, Addition)>, Error> {
        let before = self.sound;
        let mut addition = self.advance(ledger);
        // What is left of a file that shrank can look like damage, or like its end.
        if !matches!(addition, Ok(Some(_)))
            && let Err(error) = self.source.require_length()
        {
            addition = Err(error.into());
        }
        let can_resume = self.source.is_file() && self.sound > 0 && self.runs.beginnings <= 1;
        let addition = addition.map_err(|problem| Error { can_resume, ..problem.of(&self.name) })?;
        if let Some(monitor) = &self.monitor {
            if addition.is_none() && !can_resume {
                monitor.cannot_resume.store(true, Relaxed);
            }
            monitor.bytes.fetch_add(self.sound.saturating_sub(before), Relaxed);
            if monitor.stop.load(Relaxed) {
                return Err(Problem::Io(io::Error::other("the reading was stopped")).of(&self.name));
            }
        }
        Ok(addition)
    }

    /// Moves to the next block that adds to a replica. Returns the replica's place and the addition.
    pub(crate) fn advance(&mut self, ledger: &mut Ledger) -> Result<Option<(usize, Addition)>, Problem> {
        while let Some(frame) = self.next_block()? {
            let found =
                self.runs.enter(frame, self.source.last(), self.length, ledger).map_err(|refusal| match refusal {
                    Refusal::Damage(cause) => self.damaged(0, &cause),
                    Refusal::Other(problem) => problem,
                })?;
            if !self.runs.is_waiting() {
                self.sound = self.taken;
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        self.whole = self.sound > 0 && self.sound == self.taken && self.runs.have_ended(ledger);
        match self.taken {
            _ if self.whole || self.allow_partial => Ok(None),
            0 => Err(Problem::Empty),
            end => Err(Problem::CutShort(end)),
        }
    }

    /// Takes a frame and its payload, both checked. `None` if the bytes run out first.
    pub(crate) fn next_block(&mut self) -> Result<Option<Frame>, Problem> {
        let first = self.taken == 0;
        let bytes = self.source.take(FRAME_BYTES)?;
        self.taken += bytes.len() as u64;
        if first && !block::begins_like_a_trace(bytes) {
            let written = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            // A device can give zeros without end, so only a file may be all zeros.
            let may_be_cut = block::begins_like_a_trace(&bytes[..written]) && (written > 0 || self.source.is_file());
            return self.cut_or(may_be_cut, Problem::NotATrace);
        }
        let Ok(bytes) = <[u8; FRAME_BYTES]>::try_from(bytes) else { return Ok(None) };
        let (frame, seal) = match Frame::decode(&bytes) {
            Ok(decoded) => decoded,
            Err(cause) => return self.cut_or(bytes.ends_with(&[0]), self.damaged(0, cause)),
        };
        match frame {
            Frame::Start { version: 0 } => return Err(self.damaged(MAGIC.len(), "there is no format version 0")),
            Frame::Start { version } if version > VERSION => return Err(Problem::Newer(version)),
            _ => {}
        }
        self.length = seal.length;
        if self.is_skimming && matches!(frame, Frame::Events { .. }) {
            let skipped = self.source.skip(seal.length)?;
            self.taken += skipped as u64;
            return Ok((skipped == seal.length).then_some(frame));
        }
        let payload = self.source.take(seal.length)?;
        self.taken += payload.len() as u64;
        if payload.len() < seal.length {
            return Ok(None);
        }
        if frame != Frame::Slot && crc32fast::hash(payload) != seal.checksum {
            let ends_in_zero = payload.ends_with(&[0]);
            return self.cut_or(ends_in_zero, self.damaged(FRAME_BYTES, "a block's contents fail their checksum"));
        }
        self.checksum = seal.checksum;
        Ok(Some(frame))
    }

    /// After a power cut a file can end in zeros that were never written. So a bad block that ends
    /// in a zero, with only zeros after it, is a cut. Any other has the `problem`.
    fn cut_or<T>(&mut self, ends_in_zero: bool, problem: Problem) -> Result<Option<T>, Problem> {
        let mut only_zeros = ends_in_zero;
        while only_zeros {
            let bytes = self.source.take(MAX_PAYLOAD)?;
            if bytes.is_empty() {
                return Ok(None);
            }
            only_zeros = bytes.iter().all(|&byte| byte == 0);
            self.taken += bytes.len() as u64;
        }
        Err(problem)
    }

    /// Blames the current block, less its first `skip` bytes.
    fn damaged(&self, skip: usize, cause: &str) -> Problem {
        let last = self.taken - 1;
        Problem::Damaged { start: (self.sound + skip as u64).min(last), last, sound: self.sound, cause: cause.into() }
    }
}
