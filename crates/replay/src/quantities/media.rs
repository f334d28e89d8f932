//! The elastic media of the state points in work.

use std::sync::{Arc, Mutex, PoisonError};

use facil_elastic::{Medium, Stress};
use facil_model::internal::{Interaction, setting};
use facil_model::{Amplitude, OwnSite, Parameters};

use crate::Error;
use crate::plan::View;

/// Media are kept while they take less than this, and two are in any case.
const ROOM: usize = 32 << 20;
const MOST: usize = 64;

/// The media that were used last. State points that differ only in their rates share one.
pub(crate) struct Media {
    amplitude: Amplitude,
    own_site: OwnSite,
    /// The latest comes last.
    recent: Mutex<Vec<(Parameters, Arc<Medium>)>>,
}

/// The state point without what its medium does not depend on.
pub(crate) fn elastic_part(point: &Parameters) -> Parameters {
    let mut part = Parameters::default();
    for setting in ["spacing", "radius", "u_barrier", "poisson"]
        .iter()
        .chain(Interaction::SETTINGS)
        .filter_map(|name| setting(name))
    {
        setting.set(&mut part, (setting.get)(point));
    }
    part
}

fn bytes(point: &Parameters) -> usize {
    Medium::bytes(point.lattice(), 1)
}

/// Roughly the memory for the stress and the strain, while so many `states` are measured at once.
pub(crate) fn stress_bytes(point: &Parameters, states: usize) -> usize {
    let kernels = if point.range.or(point.screening).is_some() { 2 } else { 1 };
    // Beside h there are the shear stress now and at the origin, and the two strains.
    kernels * Stress::bytes(point.lattice(), states) + states * 4 * size_of::<f64>() * point.lattice().sites()
}

/// Refuses state `points` whose fields, taken one at a time, the memory cannot hold.
pub(crate) fn require_room_for_fields<'a>(
    points: impl Iterator<Item = &'a Parameters>,
    has_stress: bool,
) -> Result<(), Error> {
    let needed = points.map(|point| bytes(point) + if has_stress { stress_bytes(point, 1) } else { 0 });
    facil_memory::require(needed.max().unwrap_or(0))
        .map_err(|shortage| Error::Request(format!("rebuilding the fields {shortage}")))
}

impl Media {
    pub fn new(view: View) -> Self {
        Self { amplitude: view.amplitude, own_site: view.own_site, recent: Mutex::default() }
    }

    /// Roughly the memory that other media may take beside one of this state point, if none is larger.
    pub fn spare_bytes(point: &Parameters) -> usize {
        (MOST * bytes(point)).min(ROOM).max(bytes(point))
    }

    pub fn get(&self, point: &Parameters) -> Arc<Medium> {
        let part = elastic_part(point);
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let found = recent.iter().rposition(|(known, _)| *known == part).map(|place| recent.remove(place).1);
        let medium = found.unwrap_or_else(|| {
            let total = |recent: &[(Parameters, _)]| recent.iter().map(|(known, _)| bytes(known)).sum::<usize>();
            while recent.len() >= MOST || recent.len() > 1 && total(&recent) + bytes(point) > ROOM {
                recent.remove(0);
            }
            Arc::new(Medium::with_own_site(point, self.amplitude, self.own_site))
        });
        recent.push((part, Arc::clone(&medium)));
        medium
    }
}
