//! What follows from a state on the whole lattice. Each part is computed once, and only if it is asked for.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use facil_elastic::{Fields, LastFields, LastStress, Medium};
use facil_model::{Clusters, Configuration, Parameters};
use num_complex::Complex64;

use crate::follow::State;

/// The stress at an origin, and the excitations that it comes from.
struct OriginStress {
    excitations: Option<Arc<Configuration>>,
    stress: Rc<[Complex64]>,
}

/// Computes the fields of one state point's states, one after another. What it keeps of one makes the next quicker.
pub(crate) struct FieldCache<'a> {
    pub parameters: &'a Parameters,
    /// That of F_s.
    pub wavenumber: f64,
    medium: &'a Medium,
    last_fields: RefCell<LastFields>,
    last_stress: RefCell<LastStress>,
    last_origin: RefCell<Option<OriginStress>>,
}

impl<'a> FieldCache<'a> {
    pub fn new(parameters: &'a Parameters, wavenumber: f64, medium: &'a Medium) -> Self {
        let (last_fields, last_stress, last_origin) = Default::default();
        Self { parameters, wavenumber, medium, last_fields, last_stress, last_origin }
    }

    fn stress_of(&self, excitations: &Configuration) -> Vec<Complex64> {
        self.medium.stress().of(excitations, &mut self.last_stress.borrow_mut())
    }

    fn stress_at_origin(&self, state: &State) -> Rc<[Complex64]> {
        let mut last = self.last_origin.borrow_mut();
        if let Some(known) = last.as_ref().filter(|known| known.excitations == state.at_origin) {
            return Rc::clone(&known.stress);
        }
        let stress: Rc<[Complex64]> = match &state.at_origin {
            Some(excitations) => self.stress_of(excitations).into(),
            None => vec![Complex64::ZERO; state.visited.len()].into(),
        };
        *last = Some(OriginStress { excitations: state.at_origin.clone(), stress: Rc::clone(&stress) });
        stress
    }
}

/// A state with its fields, which the snapshots of all its groups of sites share.
pub(crate) struct WholeLattice<'a> {
    pub cache: &'a FieldCache<'a>,
    pub state: &'a State,
    replica: u32,
    time: f64,
    has_told_labels: Cell<bool>,
    fields: OnceCell<Fields>,
    stress: OnceCell<Vec<Complex64>>,
    stress_at_origin: OnceCell<Rc<[Complex64]>>,
    clusters: OnceCell<Clusters>,
}

impl<'a> WholeLattice<'a> {
    pub fn new(cache: &'a FieldCache<'a>, state: &'a State, replica: u32, time: f64) -> Self {
        let (fields, stress, stress_at_origin, clusters) = Default::default();
        Self {
            cache,
            state,
            replica,
            time,
            has_told_labels: Cell::new(false),
            fields,
            stress,
            stress_at_origin,
            clusters,
        }
    }

    /// The replica's index.
    pub fn replica(&self) -> u32 {
        self.has_told_labels.set(true);
        self.replica
    }

    /// The time since the origin.
    pub fn time(&self) -> f64 {
        self.has_told_labels.set(true);
        self.time
    }

    /// Whether anything has asked for one of those two. If not, what was measured holds for any equal state.
    pub fn has_told_labels(&self) -> bool {
        self.has_told_labels.get()
    }

    /// u and θ since the origin.
    pub fn fields(&self) -> &Fields {
        let State { at_origin, configuration, .. } = self.state;
        self.fields.get_or_init(|| {
            self.cache.medium.change(at_origin.as_deref(), configuration, &mut self.cache.last_fields.borrow_mut())
        })
    }

    pub fn stress(&self) -> &[Complex64] {
        self.stress.get_or_init(|| self.cache.stress_of(&self.state.configuration))
    }

    pub fn stress_at_origin(&self) -> &[Complex64] {
        self.stress_at_origin.get_or_init(|| self.cache.stress_at_origin(self.state))
    }

    /// Those of the sites that have had an event since the origin.
    pub fn clusters(&self) -> &Clusters {
        self.clusters.get_or_init(|| Clusters::new(self.cache.parameters.lattice(), |site| self.state.visited[site]))
    }
}

impl Drop for WholeLattice<'_> {
    /// Hands the fields to the cache, so that the next state's can be found from the difference.
    fn drop(&mut self) {
        if let Some(fields) = self.fields.take() {
            self.cache.medium.recycle(fields, &mut self.cache.last_fields.borrow_mut());
        }
    }
}
