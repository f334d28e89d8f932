//! From a file's bytes to text with plain line ends.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use facil_advice::flags::REPLAY;

use crate::require_memory;

const MAX_BYTES: u64 = 1 << 31;

const SIGNATURES: [(&[u8], &str); 3] = [
    (b"PK\x03\x04", "is a workbook or an archive, not a table; save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "is a workbook, not a table; save it as CSV"),
    (b"\x1f\x8b", "is compressed; pass it through `gunzip` first"),
];

/// Refuses what the first bytes show to be no table.
fn check_signature(bytes: &[u8]) -> Result<(), String> {
    match SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        Some(&(_, cause)) => Err(cause.into()),
        None if bytes.starts_with(b"\x89FACIL") => {
            Err(format!("is a trace, not a table; pass it through {REPLAY} first"))
        }
        None => Ok(()),
    }
}

/// UTF-16 with no byte-order mark still shows itself: every other byte of a table is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(200)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(parity, _)| 4 * zeros(parity) > start.len()).map(|found| found.1)
}

/// The text of a file of this `length`, which is 0 if it is not known.
pub(crate) fn read(input: impl Read, length: u64) -> Result<String, String> {
    let mut input = input.take(8);
    let mut bytes = Vec::new();
    loop {
        input.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        check_signature(&bytes)?;
        if length.max(bytes.len() as u64) > MAX_BYTES {
            return Err("is over 2 GiB, the limit for a table; ask for fewer times or replicas".into());
        } else if input.limit() > 0 {
            // Decoding copies the text, and so does changing its line ends.
            require_memory(2 * bytes.len())?;
            return Ok(decode(&bytes)?);
        }
        let more = (length as usize + 1).max(bytes.len() / 2);
        require_memory(3 * more)?;
        bytes.reserve_exact(more);
        input.set_limit(more as u64);
    }
}

fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let encoding = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_utf16(bytes));
    let encoding = encoding.unwrap_or(if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 });
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    if text.contains('\0') || malformed {
        return Err("is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8");
    }
    let mut text = text.into_owned();
    // Marks can stand in mid-file after `cat`, and DOS ends a file with Ctrl-Z.
    for (odd, plain) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", ""), ("\u{1a}", ""), ("\u{a0}", " ")] {
        if text.contains(odd) {
            text = text.replace(odd, plain);
        }
    }
    Ok(text)
}
