//! Any bytes as a trace, both as they are and with their checksums made good.

#![no_main]

use std::io::Cursor;

use facil_replay::{Options, measure, probe_msd, waiting_times};
use facil_trace::{Ledger, Reader};

/// Without this, nearly every input would stop at its first checksum.
fn seal(bytes: &mut [u8]) {
    let mut start = 0;
    while let Some(frame) = bytes.get(start..start + 32) {
        let length = match frame[0] {
            0x89 => 72,
            b'E' | b'P' | b'Z' => u32::from_le_bytes([frame[1], frame[2], frame[3], 0]) as usize,
            _ => u32::from_le_bytes([frame[8], frame[9], frame[10], frame[11]]) as usize,
        };
        let end = (start + 32 + length).min(bytes.len());
        let payload = crc32fast::hash(&bytes[start + 32..end]);
        bytes[start + 24..start + 28].copy_from_slice(&payload.to_le_bytes());
        let frame = crc32fast::hash(&bytes[start..start + 28]);
        bytes[start + 28..start + 32].copy_from_slice(&frame.to_le_bytes());
        start = end;
    }
}

/// Listing up to a million replicas takes milliseconds.
fn announces_many_replicas(bytes: &[u8]) -> bool {
    bytes.windows(48).filter(|start| start.starts_with(b"\x89FACIL")).any(|start| {
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|i| start[at + i]));
        (100..=1_000_000).contains(&word(44).wrapping_sub(word(40)))
    })
}

libfuzzer_sys::fuzz_target!(init: facil_fuzz::stay_on_this_thread(), |input: &[u8]| {
    let mut sealed = input.to_vec();
    seal(&mut sealed);
    // Replay is slow. A checksum picks the few inputs that get it, as the fuzzer cannot steer it.
    let replays = crc32fast::hash(input).is_multiple_of(64);
    for bytes in [input, &sealed] {
        if announces_many_replicas(bytes) && !crc32fast::hash(input).is_multiple_of(4096) {
            continue;
        }
        let open = || Reader::stream("input", Cursor::new(bytes.to_vec())).allow_partial(true);
        let mut reader = open();
        let mut ledger = Ledger::default();
        while let Ok(Some(_)) = reader.next_piece(&mut ledger) {}
        // A header may rightly ask for minutes of work, which is no finding.
        if replays && ledger.replicas().len() < 20 && ledger.state_points().iter().all(|point| point.size < 10) {
            let options = Options::default();
            let _ = measure([Ok(open())], &options, &[], None).map(|found| found.means());
            let _ = probe_msd([Ok(open())], &options);
            let _ = waiting_times([Ok(open())], &options);
        }
    }
});
