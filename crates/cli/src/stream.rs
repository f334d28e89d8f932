//! A table that is computed as it is handed on, so that it can be larger than the memory.

use facil_replay::internal::Avalanches;
use facil_replay::{Frames, Measurements};
use facil_table::internal::{Sink, send_table};

use crate::events::Listing;
use crate::{Result, Table};

pub enum Stream {
    Table(Table),
    Measured { measurements: Box<Measurements>, per_replica: bool },
    Fields(Frames),
    Avalanches(Box<Avalanches>),
    Events(Listing),
}

impl Stream {
    /// Returns the warnings that come up on the way.
    pub fn send(self, sink: &mut impl Sink) -> Result<Vec<String>> {
        match self {
            Self::Table(table) => send_table(&table, sink)?,
            Self::Measured { measurements, per_replica } => return Ok(measurements.send(per_replica, sink)?),
            Self::Fields(frames) => frames.send(sink)?,
            Self::Avalanches(avalanches) => avalanches.send(sink)?,
            Self::Events(listing) => listing.send(sink)?,
        }
        Ok(Vec::new())
    }
}
