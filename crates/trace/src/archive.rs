//! Reading one replica at a time, whatever the order of the blocks.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use facil_model::Event;
use facil_model::internal::Initial;

use crate::backing::Backing;
use crate::error::changed_while_read;
use crate::runs::Addition;
use crate::start::StoredStart;
use crate::{Changes, Error, Header, Ledger, Problem, Reader, ReplicaProgress, block};

/// So many files stay open, and can be read even if they are replaced. The usual limit is 1024, and 256 on macOS.
const MAX_OPEN_FILES: usize = 64;

/// An index of checked traces. A pipe is copied to a temporary file as it is indexed.
#[derive(Default)]
pub struct Archive {
    ledger: Ledger,
    blocks: Vec<VecDeque<Span>>,
    /// The saved work of thinned replicas, by their places and the events that it starts from.
    saved: HashMap<(usize, u64), Changes>,
    /// By the places of the replicas that have their own.
    starts: HashMap<usize, Span>,
    files: usize,
}

#[derive(Clone)]
struct Span {
    file: Arc<Backing>,
    offset: u64,
    length: usize,
    checksum: u32,
}

impl Span {
    fn changed(&self) -> Error {
        Problem::Io(changed_while_read()).of(&self.file.name)
    }

    /// The bytes as they were when they were indexed.
    fn read(&self) -> Result<Vec<u8>, Error> {
        let bytes = self.file.read(self.offset, self.length)?;
        if crc32fast::hash(&bytes) == self.checksum { Ok(bytes) } else { Err(self.changed()) }
    }

    fn decoded<T>(&self, decode: impl FnOnce(&[u8]) -> Option<T>) -> Result<T, Error> {
        decode(&self.read()?).ok_or_else(|| self.changed())
    }
}

/// The stored events of one replica.
#[derive(Clone)]
pub struct Track {
    header: Arc<Header>,
    progress: ReplicaProgress,
    blocks: VecDeque<Span>,
    start: Option<Span>,
    saved: Option<Box<Changes>>,
    other_times: Arc<[f64]>,
}

impl Archive {
    /// Checks and indexes all of a fresh `reader`.
    pub fn add(&mut self, reader: &mut Reader) -> Result<(), Error> {
        let file = reader.source.retain().map_err(|error| Problem::Io(error).of(reader.name()))?;
        self.files += 1;
        let file =
            Arc::new(Backing::new(reader.name(), file, reader.path.as_deref().filter(|_| self.files > MAX_OPEN_FILES)));
        while let Some((place, addition)) = reader.next_addition(&mut self.ledger)? {
            self.blocks.resize_with(self.ledger.replicas().len(), VecDeque::new);
            let length = reader.source.last().len();
            let offset = reader.sound - length as u64;
            let span = || Span { file: Arc::clone(&file), offset, length, checksum: reader.checksum };
            if let Addition::Saved(changes) = addition {
                let key = (place, changes.first);
                if self.saved.get(&key).is_none_or(|known| known.events < changes.events) {
                    self.saved.insert(key, changes);
                }
            } else if let Addition::Start(_) = addition {
                self.starts.insert(place, span());
            } else if length > 0 {
                self.blocks[place].push_back(span());
            }
        }
        Ok(())
    }

    /// What the traces hold.
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// Every replica's events, in the order of [`Ledger::replicas`].
    pub fn into_tracks(mut self) -> Vec<Track> {
        let headers: Vec<_> = self.ledger.runs().iter().cloned().map(Arc::new).collect();
        let other_times: Vec<Arc<[f64]>> = self.ledger.other_times().into_iter().map(Arc::from).collect();
        let blocks = self.blocks.into_iter().chain(std::iter::repeat_with(VecDeque::new));
        let track = |(place, (progress, blocks)): (usize, (&ReplicaProgress, _))| Track {
            header: Arc::clone(&headers[progress.run]),
            progress: progress.clone(),
            blocks,
            start: self.starts.remove(&place),
            other_times: Arc::clone(&other_times[progress.run]),
            saved: self.saved.remove(&(place, progress.events)).map(Box::new),
        };
        self.ledger.replicas().iter().zip(blocks).enumerate().map(track).collect()
    }
}

impl Track {
    /// The run that it belongs to.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Which replica this is, and where its stored events end.
    pub fn progress(&self) -> &ReplicaProgress {
        &self.progress
    }

    /// Refuses a replica of a thinned trace.
    #[doc(hidden)]
    pub fn require_events(&self) -> Result<(), Error> {
        let Some(span) = self.blocks.front() else { return Ok(()) };
        self.header.require_events().map_err(|problem| problem.of(&span.file.name))
    }

    /// The next block of events, never empty; `None` after the last. A thinned trace holds no events,
    /// and is an error.
    pub fn next_events(&mut self) -> Result<Option<Vec<Event>>, Error> {
        self.require_events()?;
        self.blocks.pop_front().map(|span| Ok(block::unpack(&span.read()?).collect())).transpose()
    }

    /// The next changes of a thinned replica; `None` after the last, and for a full one.
    #[doc(hidden)]
    pub fn next_changes(&mut self) -> Result<Option<Changes>, Error> {
        let Some(span) = self.blocks.pop_front_if(|_| self.header.keep.is_some()) else { return Ok(None) };
        span.decoded(|bytes| Changes::decode(bytes, self.header.parameters.lattice().sites())).map(Some)
    }

    /// What it starts from, if the trace stores that.
    #[doc(hidden)]
    pub fn initial(&self) -> Result<Option<Initial>, Error> {
        let lattice = self.header.parameters.lattice();
        let decode = |bytes: &[u8]| Some(StoredStart::decode(bytes, lattice.sites())?.initial(lattice));
        self.start.as_ref().map(|span| span.decoded(decode)).transpose()
    }

    /// Its run's entry in [`Ledger::other_times`].
    #[doc(hidden)]
    pub fn other_times(&self) -> &Arc<[f64]> {
        &self.other_times
    }

    /// The work that was saved after its last changes.
    #[doc(hidden)]
    pub fn take_saved(&mut self) -> Option<Changes> {
        self.saved.take().map(|saved| *saved)
    }
}
