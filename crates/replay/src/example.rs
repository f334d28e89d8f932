//! A trace that is small enough to follow by hand, for tests and for the examples in this crate's documentation.

use facil_model::{Event, Kind, Orientation, Parameters};
use facil_trace::{Archive, Engine, Header, Reader, Writer};

/// Two replicas on a lattice of 2 × 2 sites, up to t = 4.
///
/// | Replica | t = 1 | t = 2 | t = 3 |
/// |---|---|---|---|
/// | 0 | site 0 gains an excitation | site 3 gains one | site 0 loses its own |
/// | 1 | | site 1 gains one | |
///
/// # Panics
///
/// If the system has no pipe to spare.
pub fn example_trace() -> Result<Reader, facil_trace::Error> {
    let event = |site, kind, wait| Event::new(site, kind, Orientation::nearest(0.0), wait);
    let first = [event(0, Kind::Create, 1.0), event(3, Kind::Create, 1.0), event(0, Kind::Delete, 1.0)];
    let header = Header::new(Parameters::new(2, 0.5, 0.0), Engine::Plain, 1, 0..2).expect("the state point is valid");
    // The whole trace fits into the pipe's buffer.
    let (output, input) = std::io::pipe().expect("there is a pipe");
    let mut writer = Writer::stream("the example", input);
    writer.start(&header)?;
    writer.append(0, 0, &first, 4.0)?;
    writer.append(1, 0, &[event(1, Kind::Create, 2.0)], 4.0)?;
    writer.finish()?;
    Ok(Reader::stream("the example", output))
}

/// The same trace, indexed so that its replicas can be read in any order.
pub fn example_archive() -> Result<Archive, facil_trace::Error> {
    let mut archive = Archive::default();
    archive.add(&mut example_trace()?)?;
    Ok(archive)
}
