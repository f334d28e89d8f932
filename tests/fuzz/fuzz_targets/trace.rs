//! Any bytes as a trace, both as they are and with their checksums made good.

#![no_main]

use std::io::Cursor;

use facil_replay::{Options, measure, probe_msd, waiting_times};
use facil_trace::{Ledger, Reader};

/// Without this, nearly every input would stop at its first checksum.
fn seal(bytes: &mut [u8]) {
    let mut start = 0;
    while let Some(frame) = bytes.get(start..start + 32) {
        let length = if frame[0] == 0x89 { 72 } else { u32::from_le_bytes([frame[1], frame[2], frame[3], 0]) as usize };
        let end = (start + 32 + length).min(bytes.len());
        let payload = crc32fast::hash(&bytes[start + 32..end]);
        bytes[start + 24..start + 28].copy_from_slice(&payload.to_le_bytes());
        let frame = crc32fast::hash(&bytes[start..start + 28]);
        bytes[start + 28..start + 32].copy_from_slice(&frame.to_le_bytes());
        start = end;
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut sealed = input.to_vec();
    seal(&mut sealed);
    for bytes in [input, &sealed] {
        let open = || Reader::stream("input", Cursor::new(bytes.to_vec())).allow_partial(true);
        let (mut reader, mut ledger) = (open(), Ledger::default());
        while let Ok(Some(_)) = reader.next_events(&mut ledger) {}
        // A header may rightly ask for minutes of work, which is no finding.
        if ledger.replicas().len() < 20 && ledger.state_points().iter().all(|point| point.size < 10) {
            let options = Options::default();
            let _ = measure([Ok(open())], &options, &[], None).map(|found| found.means());
            let _ = probe_msd([Ok(open())], &options);
            let _ = waiting_times([Ok(open())], &options);
        }
    }
});
