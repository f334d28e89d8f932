//! Any bytes as a table, through the reader, the writer and the fits.

#![no_main]

use facil_fit::{Options, correlation_length, diffusion, loss_spectrum, relaxation};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut reader = facil_table::Reader::default();
    if input.len().is_multiple_of(7) {
        reader.rename("t", "1");
    }
    let Ok((table, _)) = reader.add("input", input).and_then(|()| reader.finish()) else { return };
    table.write(std::io::sink()).expect("every table can be written");
    let _ = table.parameters(0);
    // Fits take milliseconds, so most inputs skip them and exercise the reader.
    if input.len() < 300 && input.len().is_multiple_of(5) {
        for fit in [relaxation, diffusion, loss_spectrum, correlation_length] {
            let _ = fit(&table, &Options::default());
        }
    }
});
