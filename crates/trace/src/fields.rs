//! The named fields that follow a start block from format 2 on.
//!
//! A name whose first letter is a capital has to be understood. Any other may be skipped.

use facil_model::Boundary;

use crate::keep::Spacing;
use crate::{Header, Keep, Until};

const BOUNDARY: [u8; 4] = *b"Boun";
const GRID: [u8; 4] = *b"Grid";
const JOIN: [u8; 4] = *b"Join";
const KEEP: [u8; 4] = *b"Keep";
const END_EVENTS: [u8; 4] = *b"evts";
const END_RELAXED: [u8; 4] = *b"rlxd";
const END_TIME: [u8; 4] = *b"time";

/// Why a header cannot be read.
pub(crate) enum Fault {
    Malformed(String),
    /// A description of what only a later facil knows.
    Unknown(String),
}

/// The fields of a run, which are none if format 1 can hold it. `joins` says that it shares its blocks' stream
/// with the run before.
pub(crate) fn encode(header: &Header, joins: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut add =
        |name: [u8; 4], value: &[u8]| bytes.extend([&name, &(value.len() as u32).to_le_bytes(), value].concat());
    let reals = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    if header.parameters.boundary == Boundary::Periodic {
        add(BOUNDARY, &[1]);
    }
    if joins {
        add(JOIN, &[]);
    }
    if let Some(keep) = &header.keep {
        match &keep.0 {
            &Spacing::Grid { first, per_decade } => add(GRID, &reals(&[first, per_decade])),
            Spacing::List(times) => add(KEEP, &reals(times)),
        }
        match header.until {
            Some(Until::Time(time)) => add(END_TIME, &time.to_le_bytes()),
            Some(Until::Events(events)) => add(END_EVENTS, &events.to_le_bytes()),
            Some(Until::Relaxed) => add(END_RELAXED, &[]),
            None => {}
        }
    }
    bytes
}

/// Enters the fields in `header`, and returns whether the run joins the one before.
pub(crate) fn decode(mut bytes: &[u8], header: &mut Header) -> Result<bool, Fault> {
    let mut joins = false;
    while !bytes.is_empty() {
        let (name, value) = take(&mut bytes).ok_or_else(|| Fault::Malformed("a field is cut off".into()))?;
        let malformed = || Fault::Malformed(format!("the field {} has no valid value", name.escape_ascii()));
        let (words, rest) = value.as_chunks::<8>();
        let reals: Vec<f64> = words.iter().map(|word| f64::from_le_bytes(*word)).collect();
        match (name, &*reals, rest) {
            (BOUNDARY, [], [0]) => header.parameters.boundary = Boundary::Open,
            (BOUNDARY, [], [1]) => header.parameters.boundary = Boundary::Periodic,
            (BOUNDARY, [], [code]) => return Err(Fault::Unknown(format!("a boundary of kind {code}"))),
            (JOIN, [], []) => joins = true,
            (GRID, &[first, per_decade], [])
                if (1.0..=100.0).contains(&per_decade) && (first / per_decade).abs() < 300.0 =>
            {
                header.keep = Some(Keep(Spacing::Grid { first, per_decade }));
            }
            (KEEP, times, []) => header.keep = Some(Keep::at(times).map_err(|_| malformed())?),
            (END_TIME, &[time], []) => header.until = Some(Until::Time(time)),
            (END_EVENTS, &[events], []) => header.until = Some(Until::Events(events.to_bits())),
            (END_RELAXED, [], []) => header.until = Some(Until::Relaxed),
            (BOUNDARY | JOIN | GRID | KEEP, ..) => return Err(malformed()),
            _ if name[0].is_ascii_lowercase() => {}
            _ => return Err(Fault::Unknown(format!("the field {}", name.escape_ascii()))),
        }
    }
    Ok(joins)
}

/// Moves past a field, and returns its name and its value.
fn take<'a>(bytes: &mut &'a [u8]) -> Option<([u8; 4], &'a [u8])> {
    let (name, rest) = bytes.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    *bytes = rest;
    Some((*name, value))
}
