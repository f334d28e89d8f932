//! Which replicas have a common ancestor.
//!
//! A replica that starts from a trace takes the state of the one with its own index. Following that back leads to a replica
//! that started afresh, and the seed of that one is the *root*. Replicas with the same root and index are a *family*, and are
//! not independent. Those that start from a table of several replicas have the table's fingerprint as their root.

use std::ops::Range;
use std::sync::Arc;

/// The roots of a run's replicas: for each stretch of indices with one root, the first index and that root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Roots(Arc<[(u32, u64)]>);

const ENTRY_BYTES: usize = 12;

impl Roots {
    /// From indices in rising order, each with its root. Later indices have the root of the last.
    pub fn new(roots: impl IntoIterator<Item = (u32, u64)>) -> Self {
        let mut stretches: Vec<_> = roots.into_iter().collect();
        stretches.dedup_by_key(|stretch| stretch.1);
        Self(stretches.into())
    }

    /// That of the replica with this index.
    pub fn of(&self, index: u32) -> Option<u64> {
        self.0[..self.0.partition_point(|stretch| stretch.0 <= index)].last().map(|stretch| stretch.1)
    }

    /// Those of some replicas alone.
    #[must_use]
    pub fn within(&self, replicas: Range<u32>) -> Self {
        Self::new(replicas.filter_map(|index| Some((index, self.of(index)?))))
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        self.0.iter().flat_map(|(index, root)| [&index.to_le_bytes()[..], &root.to_le_bytes()].concat()).collect()
    }

    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let entry = |bytes: &[u8]| {
            let (index, root) = bytes.split_first_chunk()?;
            Some((u32::from_le_bytes(*index), u64::from_le_bytes(root.try_into().ok()?)))
        };
        let stretches: Vec<_> = bytes.chunks(ENTRY_BYTES).map(entry).collect::<Option<_>>()?;
        stretches.is_sorted().then(|| Self(stretches.into()))
    }
}
