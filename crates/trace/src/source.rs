//! Bytes from a mapped file or a pipe, in constant memory.

use std::fs::File;
use std::io::{self, Read, Write};

use crate::error::changed_while_read;
use crate::mapping::Window;

/// A file is mapped this much at a time, so a long trace takes no more memory than a short one.
const WINDOW: u64 = 4 << 20;

enum Input {
    Mapped { file: File, length: u64, position: u64, window: Option<Window> },
    Stream { input: Box<dyn Read + Send>, copy: Option<File> },
}

pub(crate) struct Source {
    input: Input,
    /// What the last `take` returned.
    buffer: Vec<u8>,
}

impl Source {
    /// Maps a regular file as long as it is now, and streams anything else.
    pub fn of(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if !metadata.is_file() {
            return Ok(Self::stream(file));
        }
        Ok(Self {
            input: Input::Mapped { length: metadata.len(), file, position: 0, window: None },
            buffer: Vec::new(),
        })
    }

    pub fn stream(input: impl Read + Send + 'static) -> Self {
        let input = Box::new(io::BufReader::with_capacity(1 << 16, input));
        Self { input: Input::Stream { input, copy: None }, buffer: Vec::new() }
    }

    pub fn is_file(&self) -> bool {
        matches!(self.input, Input::Mapped { .. })
    }

    /// Refuses a file that is shorter than it was.
    pub fn require_length(&self) -> io::Result<()> {
        match &self.input {
            Input::Mapped { file, length, .. } if file.metadata()?.len() < *length => Err(changed_while_read()),
            _ => Ok(()),
        }
    }

    /// A file that will hold every byte taken from now on, at its offset in the trace.
    pub fn retain(&mut self) -> io::Result<File> {
        match &mut self.input {
            Input::Mapped { file, .. } => file.try_clone(),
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
            Input::Mapped { file, length, position, window } => {
                let end = (*position + count as u64).min(*length);
                while *position < end {
                    let mapped = match window.take().filter(|window| *position < window.end()) {
                        Some(current) => window.insert(current),
                        None => window.insert(Window::new(file, *position..(*position + WINDOW).min(*length))?),
                    };
                    let stop = end.min(mapped.end());
                    mapped.copy(*position..stop, &mut self.buffer)?;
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

    /// What the last `take` returned.
    pub fn last(&self) -> &[u8] {
        &self.buffer
    }
}
