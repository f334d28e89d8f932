//! A memory map that survives its file.
//!
//! Another program can cut a file short at any moment, as a shell's `>` does, and no lock keeps it from that. Reading a
//! mapped page past the new end raises SIGBUS, which would end the process with no message. So bytes are only ever copied
//! out of the map, and a handler turns a fault during that copy into an error. Any other fault goes to the handler before it.
//!
//! Some file systems cannot map files, and a program such as Python can put its own handler in place of ours. There is
//! then no window, and the file has to be read.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence};
use std::{io, mem, ptr};

use memmap2::{Mmap, MmapOptions};

use crate::error::changed_while_read;

thread_local! {
    /// The first address that this thread is copying from, and the one after the last.
    static COPYING: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    static HAS_FAULTED: Cell<bool> = const { Cell::new(false) };
}

/// The earlier handler, and the size of a page.
static INSTALLED: OnceLock<(libc::sigaction, usize)> = OnceLock::new();

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let Some((earlier, page)) = INSTALLED.get() else { return };
    let (start, end) = COPYING.get();
    // SAFETY: the system passes a valid `info`. The page that zeros replace lies in a map that this thread is copying from.
    // Otherwise the earlier handler is put back, and gets the signal once this one has returned.
    unsafe {
        let address = (*info).si_addr() as usize;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        let zeros = || libc::mmap((address - address % page) as *mut c_void, *page, libc::PROT_READ, flags, -1, 0);
        if (start..end).contains(&address) && zeros() != libc::MAP_FAILED {
            HAS_FAULTED.set(true);
        } else {
            libc::sigaction(signal, earlier, ptr::null_mut());
            libc::raise(signal);
        }
    }
}

fn install() -> (libc::sigaction, usize) {
    // SAFETY: all zeros are a valid action, and `on_fault` has the form that SA_SIGINFO asks for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let mut earlier = mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &raw const action, &raw mut earlier);
        (earlier, libc::sysconf(libc::_SC_PAGESIZE) as usize)
    }
}

/// Whether a fault would reach [`on_fault`]. The first call installs it.
fn is_guarded() -> bool {
    INSTALLED.get_or_init(install);
    // SAFETY: all zeros are a valid action, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(libc::SIGBUS, ptr::null(), &raw mut current) == 0
            && current.sa_sigaction == on_fault as *const () as usize
    }
}

/// A stretch of a file.
pub(crate) struct Window {
    start: u64,
    map: Mmap,
}

impl Window {
    /// `None` if the file cannot be mapped, or not safely.
    pub fn new(file: &File, stretch: Range<u64>) -> Option<Self> {
        if !is_guarded() {
            return None;
        }
        let length = (stretch.end - stretch.start) as usize;
        // SAFETY: the file may change under the map, so `copy` is its one reader, and the copy is what gets checked.
        let map = unsafe { MmapOptions::new().offset(stretch.start).len(length).populate().map(file) }.ok()?;
        Some(Self { start: stretch.start, map })
    }

    /// Adds a `stretch` of the file, which lies within the window, to `buffer`.
    pub fn copy(&self, stretch: Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
        let bytes = &self.map[(stretch.start - self.start) as usize..(stretch.end - self.start) as usize];
        let first = self.map.as_ptr() as usize;
        COPYING.set((first, first + self.map.len()));
        HAS_FAULTED.set(false);
        compiler_fence(SeqCst);
        buffer.extend_from_slice(bytes);
        compiler_fence(SeqCst);
        COPYING.set((0, 0));
        if HAS_FAULTED.get() { Err(changed_while_read()) } else { Ok(()) }
    }
}
