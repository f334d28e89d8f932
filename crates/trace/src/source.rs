//! Bytes from a file or a pipe, in constant memory.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::error::changed_while_read;
use crate::mapping::Window;

/// A file is mapped this much at a time, so a long trace takes no more memory than a short one.
const WINDOW: u64 = 4 << 20;

/// The stretch of a file that is being read.
#[derive(Default)]
struct Stretch {
    end: u64,
    /// Without a map, its bytes are read from the file.
    map: Option<Window>,
}

impl Stretch {
    /// Adds a `part` of it to `buffer`.
    fn copy(&self, file: &File, part: Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
        if let Some(map) = &self.map {
            return map.copy(part, buffer);
        }
        let filled = buffer.len();
        buffer.resize(filled + (part.end - part.start) as usize, 0);
        match file.read_exact_at(&mut buffer[filled..], part.start) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(changed_while_read()),
            outcome => outcome,
        }
    }
}

enum Input {
    File { file: File, length: u64, position: u64, stretch: Stretch },
    Stream { input: Box<dyn Read + Send>, copy: Option<File> },
}

pub(crate) struct Source {
    input: Input,
    /// What the last `take` returned.
    buffer: Vec<u8>,
}

impl Source {
    /// Reads a regular file as long as it is now, and streams anything else.
    pub fn of(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if !metadata.is_file() {
            return Ok(Self::stream(file));
        }
        Ok(Self {
            input: Input::File { length: metadata.len(), file, position: 0, stretch: Stretch::default() },
            buffer: Vec::new(),
        })
    }

    pub fn stream(input: impl Read + Send + 'static) -> Self {
        let input = Box::new(io::BufReader::with_capacity(1 << 16, input));
        Self { input: Input::Stream { input, copy: None }, buffer: Vec::new() }
    }

    pub fn is_file(&self) -> bool {
        matches!(self.input, Input::File { .. })
    }

    /// Refuses a file that is shorter than it was.
    pub fn require_length(&self) -> io::Result<()> {
        match &self.input {
            Input::File { file, length, .. } if file.metadata()?.len() < *length => Err(changed_while_read()),
            _ => Ok(()),
        }
    }

    /// A file that will hold every byte taken from now on, at its offset in the trace.
    pub fn retain(&mut self) -> io::Result<File> {
        match &mut self.input {
            Input::File { file, .. } => file.try_clone(),
            Input::Stream { copy, .. } => copy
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
        self.buffer.clear();
        match &mut self.input {
            Input::File { file, length, position, stretch } => {
                let end = (*position + count as u64).min(*length);
                while *position < end {
                    if *position >= stretch.end {
                        // The old map goes first, so that only one takes memory.
                        stretch.map = None;
                        stretch.end = (*position + WINDOW).min(*length);
                        stretch.map = Window::new(file, *position..stretch.end);
                    }
                    let stop = end.min(stretch.end);
                    stretch.copy(file, *position..stop, &mut self.buffer)?;
                    *position = stop;
                }
            }
            Input::Stream { input, copy } => {
                self.buffer.reserve(count.min(WINDOW as usize));
                input.take(count as u64).read_to_end(&mut self.buffer)?;
                if let Some(copy) = copy {
                    copy.write_all(&self.buffer)?;
                }
            }
        }
        Ok(&self.buffer)
    }

    /// From now on a file is read without a map, which would also load the bytes that are skipped.
    pub fn unmap(&mut self) {
        if let Input::File { length, stretch, .. } = &mut self.input {
            *stretch = Stretch { end: *length, map: None };
        }
    }

    /// Moves past the next `count` bytes and returns their number; fewer only at the end. Those of a file are not read.
    pub fn skip(&mut self, count: usize) -> io::Result<usize> {
        let skipped = match &mut self.input {
            Input::File { length, position, .. } => {
                let skipped = (count as u64).min(*length - *position);
                *position += skipped;
                skipped as usize
            }
            Input::Stream { .. } => self.take(count)?.len(),
        };
        self.buffer.clear();
        Ok(skipped)
    }

    /// What the last `take` returned.
    pub fn last(&self) -> &[u8] {
        &self.buffer
    }
}
