//! Bytes from a mapped file or a pipe, in constant memory.

use std::fs::File;
use std::io::{self, Read, Write};

use memmap2::{Mmap, MmapOptions};

/// A file is mapped this much at a time, so a long trace takes no more memory than a short one.
const WINDOW: u64 = 4 << 20;

pub(crate) enum Source {
    Mapped { file: File, length: u64, position: u64, window: Option<(u64, Mmap)> },
    Stream { input: Box<dyn Read + Send>, buffer: Vec<u8>, copy: Option<File> },
}

impl Source {
    /// Maps a regular file as long as it is now, and streams anything else.
    pub fn of(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(if metadata.is_file() {
            Self::Mapped { length: metadata.len(), file, position: 0, window: None }
        } else {
            Self::stream(file)
        })
    }

    pub fn stream(input: impl Read + Send + 'static) -> Self {
        let input = Box::new(io::BufReader::with_capacity(1 << 16, input));
        Self::Stream { input, buffer: Vec::new(), copy: None }
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::Mapped { .. })
    }

    /// A file that will hold every byte taken from now on, at its offset in the trace.
    pub fn retain(&mut self) -> io::Result<File> {
        match self {
            Self::Mapped { file, .. } => file.try_clone(),
            Self::Stream { copy, .. } => copy
                .insert(tempfile::tempfile().map_err(|error| {
                    let folder = std::env::temp_dir();
                    io::Error::new(
                        error.kind(),
                        format!("it cannot be copied to {}: {error}; set TMPDIR", folder.display()),
                    )
                })?)
                .try_clone(),
        }
    }

    /// Moves past the next `count` bytes and returns them; fewer only at the end.
    pub fn take(&mut self, count: usize) -> io::Result<&[u8]> {
        let taken = match self {
            Self::Mapped { file, length, position, window } => {
                let end = (*position + count as u64).min(*length);
                let covered = window.as_ref().is_some_and(|(start, map)| end <= start + map.len() as u64);
                if !covered && end > *position {
                    *window = None;
                    *window =
                        Some((*position, map(file, *position, WINDOW.max(count as u64).min(*length - *position))?));
                }
                (end - std::mem::replace(position, end)) as usize
            }
            Self::Stream { input, buffer, copy } => {
                buffer.clear();
                buffer.reserve(count.min(WINDOW as usize));
                input.take(count as u64).read_to_end(buffer)?;
                if let Some(copy) = copy {
                    copy.write_all(buffer)?;
                }
                buffer.len()
            }
        };
        Ok(self.last(taken))
    }

    /// The `count` bytes that the last `take` returned.
    pub fn last(&self, count: usize) -> &[u8] {
        match self {
            Self::Mapped { position, window: Some((start, map)), .. } => {
                let end = (position - start) as usize;
                &map[end - count..end]
            }
            Self::Mapped { .. } => &[],
            Self::Stream { buffer, .. } => buffer,
        }
    }
}

#[allow(unsafe_code)]
fn map(file: &File, offset: u64, length: u64) -> io::Result<Mmap> {
    // SAFETY: a map is sound while the file neither shrinks nor changes under it. facil only
    // appends to a trace, and replaces one by unlinking it. It rewrites only the frame of a torn last
    // block and the slots of saved work, and both are copied out of the map before they are checked.
    unsafe { MmapOptions::new().offset(offset).len(length as usize).populate().map(file) }
}
