//! Reading one replica at a time, whatever the order of the blocks.

use std::collections::VecDeque;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use facil_model::Event;

use crate::{Error, Ledger, Problem, Progress, Reader, block};

/// An index of checked traces. A pipe is copied to a temporary file as it is indexed.
#[derive(Default)]
pub struct Archive {
    ledger: Ledger,
    blocks: Vec<VecDeque<Span>>,
}

struct Span {
    file: Arc<(String, File)>,
    offset: u64,
    length: usize,
}

/// The stored events of one replica.
pub struct Track {
    progress: Progress,
    blocks: VecDeque<Span>,
}

impl Archive {
    /// Checks and indexes all of a fresh `reader`.
    pub fn add(&mut self, reader: &mut Reader) -> Result<(), Error> {
        let file = reader.source.retain().map_err(|error| Problem::Io(error).of(reader.name()))?;
        let file = Arc::new((reader.name().to_owned(), file));
        while let Some(events) = reader.next_events(&mut self.ledger)? {
            self.blocks.resize_with(self.ledger.replicas().len(), VecDeque::new);
            if !events.bytes.is_empty() {
                let span = Span { file: Arc::clone(&file), offset: events.offset, length: events.bytes.len() };
                self.blocks[events.track].push_back(span);
            }
        }
        Ok(())
    }

    /// What the traces hold.
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// Every replica's events, in the order of [`Ledger::replicas`].
    pub fn into_tracks(self) -> Vec<Track> {
        let blocks = self.blocks.into_iter().chain(std::iter::repeat_with(VecDeque::new));
        let replicas = self.ledger.replicas().iter().cloned();
        replicas.zip(blocks).map(|(progress, blocks)| Track { progress, blocks }).collect()
    }
}

impl Track {
    /// Which replica this is, and where its stored events end.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The next block of events, never empty; `None` after the last.
    pub fn next_events(&mut self) -> Result<Option<Vec<Event>>, Error> {
        let Some(span) = self.blocks.pop_front() else { return Ok(None) };
        let (name, file) = &*span.file;
        let mut bytes = vec![0; span.length];
        file.read_exact_at(&mut bytes, span.offset).map_err(|error| Problem::Io(error).of(name))?;
        Ok(Some(block::unpack(&bytes).collect()))
    }
}
