//! The named fields that follow a start block from format 2 on.
//!
//! A name whose first letter is a capital has to be understood. Any other may be skipped.

use facil_model::internal::{SETTINGS, Setting, Value, label};

use crate::error::Fault;
use crate::keep::Spacing;
use crate::roots::Roots;
use crate::{Header, KeptTimes, Until};

const GRID: [u8; 4] = *b"Grid";
const JOIN: [u8; 4] = *b"Join";
const KEEP: [u8; 4] = *b"Keep";
const LOWEST_BARRIER: [u8; 4] = *b"lowb";
const ROOTS: [u8; 4] = *b"root";
const END_EVENTS: [u8; 4] = *b"evts";
const END_RELAXED: [u8; 4] = *b"rlxd";
const END_TIME: [u8; 4] = *b"time";

/// The fields of a run, which are none if format 1 can hold it. `joins` says that it shares its blocks' stream
/// with the run before.
pub(crate) fn encode(header: &Header, joins: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut add =
        |name: [u8; 4], value: &[u8]| bytes.extend([&name, &(value.len() as u32).to_le_bytes(), value].concat());
    let reals = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    for setting in SETTINGS {
        if let Some((name, value)) = setting.rules.field.zip(setting.changed(&header.parameters)) {
            add(name, &encode_setting(setting, value));
        }
    }
    if let Some(roots) = &header.roots {
        add(ROOTS, &roots.encode());
    }
    if let Some(barrier) = header.lowest_barrier {
        add(LOWEST_BARRIER, &barrier.to_le_bytes());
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
            Some(Until::TimesRelaxed(multiple)) => add(END_RELAXED, &multiple.to_le_bytes()),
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
        if let Some(setting) = SETTINGS.iter().find(|setting| setting.rules.field == Some(name)) {
            setting.set(&mut header.parameters, decode_setting(setting, value)?.ok_or_else(malformed)?);
            continue;
        }
        let (words, rest) = value.as_chunks::<8>();
        let reals: Vec<f64> = words.iter().map(|word| f64::from_le_bytes(*word)).collect();
        match (name, &*reals, rest) {
            (JOIN, [], []) => joins = true,
            (GRID, &[first, per_decade], [])
                if (1.0..=100.0).contains(&per_decade) && (first / per_decade).abs() < 300.0 =>
            {
                header.keep = Some(KeptTimes(Spacing::Grid { first, per_decade }));
            }
            (KEEP, times, []) => header.keep = Some(KeptTimes::at(times).map_err(|_| malformed())?),
            (ROOTS, ..) => header.roots = Roots::decode(value),
            (LOWEST_BARRIER, &[barrier @ f64::MIN..0.0], []) => header.lowest_barrier = Some(barrier),
            (END_TIME, &[time], []) => header.until = Some(Until::Time(time)),
            (END_EVENTS, &[events], []) => header.until = Some(Until::Events(events.to_bits())),
            (END_RELAXED, [], []) => header.until = Some(Until::Relaxed),
            (END_RELAXED, &[multiple @ 1.0..=f64::MAX], []) => header.until = Some(Until::TimesRelaxed(multiple)),
            (JOIN | GRID | KEEP, ..) => return Err(malformed()),
            _ if name[0].is_ascii_lowercase() => {}
            _ => return Err(Fault::Unknown(format!("the field {}", name.escape_ascii()))),
        }
    }
    header.parameters.validate().map_err(|error| Fault::Malformed(error.to_string()))?;
    Ok(joins)
}

fn encode_setting(setting: &Setting, value: Value) -> Vec<u8> {
    match value {
        Value::Whole(count) => count.to_le_bytes().into(),
        Value::Real(number) => number.to_le_bytes().into(),
        Value::Truth(truth) => vec![truth.into()],
        Value::Word(word) => vec![setting.words.iter().take_while(|&&other| other != word).count() as u8],
        Value::Label(label) => label.as_str().into(),
        Value::Unlimited => Vec::new(),
    }
}

/// `None` if the bytes are no value of the setting's kind.
fn decode_setting(setting: &Setting, bytes: &[u8]) -> Result<Option<Value>, Fault> {
    Ok(match (setting.default(), bytes) {
        (Value::Whole(_), _) => bytes.try_into().ok().map(u32::from_le_bytes).map(Value::Whole),
        (Value::Real(_) | Value::Unlimited, _) => bytes.try_into().ok().map(f64::from_le_bytes).map(Value::Real),
        (Value::Truth(_), &[code @ (0 | 1)]) => Some(Value::Truth(code == 1)),
        (Value::Word(_), &[code]) => {
            let unknown = || Fault::Unknown(format!("a {} of kind {code}", setting.name));
            Some(Value::Word(setting.words.get(usize::from(code)).ok_or_else(unknown)?))
        }
        (Value::Label(_), _) => {
            let is_plain = |text: &&str| !text.is_empty() && !text.contains(char::is_control);
            str::from_utf8(bytes).ok().filter(is_plain).map(label).map(Value::Label)
        }
        _ => None,
    })
}

/// Moves past a field, and returns its name and its value.
fn take<'a>(bytes: &mut &'a [u8]) -> Option<([u8; 4], &'a [u8])> {
    let (name, rest) = bytes.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    *bytes = rest;
    Some((*name, value))
}
