//! What a series of sound blocks means: which runs are open, and which replica each block extends.

use std::collections::BTreeSet;

use crate::block::{self, Frame};
use crate::error::Fault;
use crate::start::StoredStart;
use crate::{Changes, Header, Ledger, Problem, fields, slots};

/// What a block adds to the replica at some place in the ledger.
pub(crate) enum Addition {
    Start(StoredStart),
    Events,
    Changes(Changes),
    /// Work that may lie past the replica's last changes.
    Saved(Changes),
}

/// Why a block cannot stand where it does.
pub(crate) enum Refusal {
    Damage(String),
    Other(Problem),
}

impl From<&str> for Refusal {
    fn from(cause: &str) -> Self {
        Self::Damage(cause.into())
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Malformed(cause) => Self::Damage(cause),
            Fault::Unknown(what) => Self::Other(Problem::Unknown(what)),
        }
    }
}

struct OpenRun {
    header: Header,
    /// Its replicas' places in the ledger.
    places: Vec<usize>,
}

impl OpenRun {
    fn place(&self, replica: u32) -> Option<usize> {
        self.places.get(replica.checked_sub(self.header.replicas.start)? as usize).copied()
    }

    fn sites(&self) -> usize {
        self.header.parameters.lattice().sites()
    }
}

#[derive(Default)]
pub(crate) struct Runs {
    /// A start block that waits for its fields, and whether it continues an earlier run.
    announced: Option<(Header, bool)>,
    /// One run, or all of a sweep.
    open: Vec<OpenRun>,
    current: usize,
    /// The first replica of each run that gave way to another without ending.
    abandoned: BTreeSet<usize>,
    /// How many runs, or sweeps, began afresh.
    pub beginnings: usize,
}

impl Runs {
    /// Whether the last block needs the next to mean anything.
    pub fn is_waiting(&self) -> bool {
        self.announced.is_some()
    }

    pub fn have_ended(&self, ledger: &Ledger) -> bool {
        self.open.is_empty() && self.abandoned.iter().all(|&place| ledger.replicas()[place].whole)
    }

    fn start(&mut self, header: Header, continues: bool, joins: bool, ledger: &mut Ledger) -> Result<(), Refusal> {
        let places = ledger.open(&header, continues).map_err(Refusal::Other)?;
        if !joins {
            self.abandoned.extend(self.open.drain(..).map(|run| run.places[0]));
            self.beginnings += usize::from(!continues);
        }
        self.current = self.open.len();
        self.open.push(OpenRun { header, places });
        Ok(())
    }

    fn complete_start(&mut self, payload: &[u8], ledger: &mut Ledger) -> Result<(), Refusal> {
        let (mut header, continues) = self.announced.take().ok_or("a block of fields follows no start block")?;
        let joins = fields::decode(payload, &mut header)?;
        self.start(header, continues, joins, ledger)
    }

    fn saved_work(&self, slot: &[u8]) -> Option<(usize, Changes)> {
        let ((run, replica), bytes) = slots::decode(slot)?;
        let run = self.open.get(run as usize).filter(|run| run.header.keep.is_some())?;
        Some((run.place(replica)?, Changes::decode(&bytes, run.sites())?))
    }

    /// Takes in a block whose payload has this `length`; events may have been left unread. Returns what the block adds to a
    /// replica, if anything, with that replica's place.
    pub fn enter(
        &mut self,
        frame: Frame,
        payload: &[u8],
        length: usize,
        ledger: &mut Ledger,
    ) -> Result<Option<(usize, Addition)>, Refusal> {
        const STRAY: &str = "a block belongs to no replica of its run";
        match (frame, self.open.get(self.current)) {
            (Frame::Fields, _) => self.complete_start(payload, ledger)?,
            _ if self.is_waiting() => return Err("a start block lacks its fields".into()),
            (Frame::Start { version }, _) => {
                let (header, continues) = Header::decode(payload)?;
                if version == 1 {
                    self.start(header, continues, false, ledger)?;
                } else {
                    self.announced = Some((header, continues));
                }
            }
            (Frame::Padding | Frame::Later(b'a'..=b'z'), _) => {}
            (Frame::Later(tag), _) => {
                return Err(Refusal::Other(Problem::Unknown(format!("a block of kind {}", char::from(tag)))));
            }
            (_, None) => return Err("a block stands outside any run".into()),
            (Frame::Events { replica, first, reached }, Some(run)) => {
                let place = run.place(replica).filter(|_| run.header.keep.is_none()).ok_or(STRAY)?;
                if !block::in_range(payload, run.sites()) {
                    return Err("an event is off the lattice or has no finite time".into());
                }
                ledger.extend(place, first, length / 8, reached).map_err(Refusal::Damage)?;
                return Ok(Some((place, Addition::Events)));
            }
            (Frame::Changes { replica }, Some(run)) => {
                let place = run.place(replica).filter(|_| run.header.keep.is_some()).ok_or(STRAY)?;
                let changes =
                    Changes::decode(payload, run.sites()).ok_or("a block's changes do not fit its lattice")?;
                ledger.change(place, &changes).map_err(Refusal::Damage)?;
                return Ok(Some((place, Addition::Changes(changes))));
            }
            (Frame::Initial { replica }, Some(run)) => {
                let place = run.place(replica).ok_or(STRAY)?;
                let start = StoredStart::decode(payload, run.sites()).ok_or("a start does not fit its lattice")?;
                ledger.start(place, &start).map_err(Refusal::Damage)?;
                return Ok(Some((place, Addition::Start(start))));
            }
            (Frame::Slot, _) => {
                let saved = self.saved_work(payload).inspect(|(place, changes)| ledger.note_saved(*place, changes));
                return Ok(saved.map(|(place, changes)| (place, Addition::Saved(changes))));
            }
            (Frame::Switch { run }, _) if (run as usize) < self.open.len() => self.current = run as usize,
            (Frame::Switch { .. }, _) => return Err("a block names a run that is not open".into()),
            (Frame::End, _) => self.open.drain(..).flat_map(|run| run.places).for_each(|place| ledger.close(place)),
        }
        Ok(None)
    }
}
