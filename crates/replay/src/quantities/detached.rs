//! A snapshot that another thread can keep.

use std::sync::Arc;

use facil_elastic::Medium;
use facil_model::Parameters;

use super::snapshot::Snapshot;
use super::whole_lattice::{FieldCache, WholeLattice};
use crate::follow::State;

/// All that a [`Snapshot`] is made from. It holds no fields, so it is cheap to make, and gives them whenever they are wanted.
pub struct DetachedSnapshot {
    parameters: Parameters,
    wavenumber: f64,
    medium: Arc<Medium>,
    state: State,
    members: Option<Vec<u32>>,
    replica: u32,
    time: f64,
}

impl DetachedSnapshot {
    /// A copy of a `snapshot`.
    pub fn of(snapshot: &Snapshot) -> Self {
        let whole = snapshot.whole();
        Self {
            parameters: *snapshot.parameters(),
            wavenumber: snapshot.wavenumber(),
            medium: Arc::clone(whole.cache.medium),
            state: whole.state.clone(),
            members: snapshot.members().map(Vec::from),
            replica: snapshot.replica(),
            time: snapshot.time(),
        }
    }

    /// What `read` finds in the snapshot.
    pub fn read<T>(&self, read: impl FnOnce(&Snapshot) -> T) -> T {
        let cache = FieldCache::new(&self.parameters, self.wavenumber, &self.medium);
        let whole = WholeLattice::new(&cache, &self.state, self.replica, self.time);
        read(&Snapshot::new(&whole, self.members.as_deref()))
    }
}
