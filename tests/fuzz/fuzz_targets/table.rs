//! Any bytes as a table, through the reader, the writer and the fits.

#![no_main]

use facil_fit::{Options, correlation_length, diffusion, loss_spectrum, relaxation};

libfuzzer_sys::fuzz_target!(init: facil_fuzz::stay_on_this_thread(), |input: &[u8]| {
    let mut reader = facil_table::Reader::default();
    if input.len().is_multiple_of(7) {
        reader.rename("t", "1");
    }
    let Ok((table, _)) = reader.add("input", input).and_then(|()| reader.finish()) else { return };
    table.write(std::io::sink()).expect("every table can be written");
    let _ = table.parameters(0);
    // Fits take milliseconds. A checksum picks the few inputs that get them, as the fuzzer cannot steer it.
    if input.len() < 300 && crc32fast::hash(input).is_multiple_of(128) {
        for fit in [relaxation, diffusion, loss_spectrum, correlation_length] {
            let _ = fit(&table, &Options::default());
        }
    }
});
