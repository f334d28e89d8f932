//! One pass over the traces, within the memory that there is.

use std::collections::HashMap;

use facil_memory::{Budget, Shortage};
use facil_model::Parameters;
use facil_trace::internal::{Piece, StoredStart};
use facil_trace::{Events, Ledger, Reader};

use crate::{Error, Options};

/// The memory that a question takes at one state point.
pub(crate) struct Cost {
    /// While the state point is being worked on. Others reuse it afterwards.
    pub at_work: usize,
    /// Once there is a state point with another medium.
    pub beside_others: usize,
    pub each_replica: usize,
}

pub(crate) fn short_of_memory(shortage: &Shortage) -> Error {
    Error::Request(format!("this replay {shortage}; ask for fewer replicas, times or observables"))
}

/// What the traces hold, and for each of their state points whether it was asked for.
pub(crate) struct Contents {
    pub ledger: Ledger,
    pub chosen: Vec<bool>,
}

/// Hands each block of events to `follow`, with the ledger so far and with the replica's start if that has just come.
/// Thinned traces are refused.
pub(crate) fn read_events(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    cost: impl Fn(&Parameters) -> Cost,
    mut follow: impl FnMut(&Ledger, Events, Option<StoredStart>) -> Result<(), Error>,
) -> Result<Contents, Error> {
    let mut starts = HashMap::new();
    read_pieces(traces, options, cost, |ledger, piece, name| match piece {
        Piece::Start(place, start) => {
            starts.insert(place, start);
            Ok(())
        }
        Piece::Events(events) => follow(ledger, events, starts.remove(&events.replica())),
        Piece::Changes(place, _) => {
            Ok(ledger.runs()[ledger.replicas()[place].run].require_events().map_err(|problem| problem.of(name))?)
        }
    })
}

/// Hands each piece of a chosen state point to `follow`, with the ledger so far and its trace's name. Replicas whose
/// `cost` the memory cannot meet are refused as soon as they are announced.
pub(crate) fn read_pieces(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    cost: impl Fn(&Parameters) -> Cost,
    mut follow: impl FnMut(&Ledger, Piece, &str) -> Result<(), Error>,
) -> Result<Contents, Error> {
    let mut ledger = Ledger::default();
    let mut chosen = Vec::new();
    let mut budget = Budget::default();
    let mut each_replica = Vec::new();
    let mut first_medium = None;
    let mut has_several_media = false;
    let mut shared = 0;
    let mut counted = 0;
    for reader in traces {
        let mut reader = reader?;
        let name = reader.name().to_owned();
        while let Some(piece) = reader.next_piece(&mut ledger)? {
            let known = chosen.len();
            let shared_before = shared;
            chosen.extend(options.choose(&ledger.state_points()[known..], false)?);
            for (point, &is_chosen) in ledger.state_points()[known..].iter().zip(&chosen[known..]) {
                let cost = cost(point);
                each_replica.push(if is_chosen { cost.each_replica } else { 0 });
                if is_chosen {
                    let medium = crate::media::elastic_part(point);
                    has_several_media |= *first_medium.get_or_insert(medium) != medium;
                    shared = shared.max(cost.at_work + if has_several_media { cost.beside_others } else { 0 });
                }
            }
            let own: usize = ledger.replicas()[counted..].iter().map(|replica| each_replica[replica.state_point]).sum();
            budget.take(shared - shared_before + own).map_err(|shortage| short_of_memory(&shortage))?;
            counted = ledger.replicas().len();
            if chosen[ledger.replicas()[piece.replica()].state_point] {
                follow(&ledger, piece, &name)?;
            }
        }
    }
    Ok(Contents { chosen: options.choose(ledger.state_points(), true)?, ledger })
}

/// The entry at `place`, made on first use.
pub(crate) fn entry<T>(entries: &mut Vec<Option<T>>, place: usize, make: impl FnOnce() -> T) -> &mut T {
    if entries.len() <= place {
        entries.resize_with(place + 1, || None);
    }
    entries[place].get_or_insert_with(make)
}
