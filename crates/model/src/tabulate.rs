//! How the large tables of a periodic lattice are filled.

/// The caller's way to fill a table, on as many threads as it likes.
pub trait Tabulate {
    /// The `entry` for each index below `count`, in order.
    fn tabulate<T: Send>(&self, count: usize, entry: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        (0..count).map(entry).collect()
    }
}

/// On the calling thread.
pub struct OneByOne;

impl Tabulate for OneByOne {}
