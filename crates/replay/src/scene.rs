//! What follows from a state on the whole lattice. Each part is computed once, and only if it is asked for.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use facil_elastic::{Fields, LastFields, LastStress, Medium};
use facil_model::{Clusters, Configuration, Parameters};
use num_complex::Complex64;

use crate::state::State;

/// The excitations at an origin, and their h.
type Origin = (Option<Arc<Configuration>>, Rc<[Complex64]>);

/// How the states of one state point are looked at, one after another. What it keeps of one makes the next quicker.
pub(crate) struct View<'a> {
    pub parameters: &'a Parameters,
    /// That of F_s.
    pub wavenumber: f64,
    medium: &'a Medium,
    last_fields: RefCell<LastFields>,
    last_stress: RefCell<LastStress>,
    last_origin: RefCell<Option<Origin>>,
}

impl<'a> View<'a> {
    pub fn new(parameters: &'a Parameters, wavenumber: f64, medium: &'a Medium) -> Self {
        let (last_fields, last_stress, last_origin) = Default::default();
        Self { parameters, wavenumber, medium, last_fields, last_stress, last_origin }
    }

    /// The scene of the `replica` with this index, at this `time` since the origin.
    pub fn scene(&'a self, state: &'a State, replica: u32, time: f64) -> Scene<'a> {
        let (fields, stress, stress_at_origin, clusters) = Default::default();
        Scene { view: self, state, replica, time, fields, stress, stress_at_origin, clusters }
    }

    fn stress_of(&self, excitations: &Configuration) -> Vec<Complex64> {
        self.medium.stress().of(excitations, &mut self.last_stress.borrow_mut())
    }
}

/// One replica at one time.
pub(crate) struct Scene<'a> {
    pub view: &'a View<'a>,
    pub state: &'a State,
    pub replica: u32,
    pub time: f64,
    fields: OnceCell<Fields>,
    stress: OnceCell<Vec<Complex64>>,
    stress_at_origin: OnceCell<Rc<[Complex64]>>,
    clusters: OnceCell<Clusters>,
}

impl Scene<'_> {
    /// u and θ since the origin.
    pub fn fields(&self) -> &Fields {
        let State { base, configuration, .. } = self.state;
        self.fields.get_or_init(|| {
            self.view.medium.change(base.as_deref(), configuration, &mut self.view.last_fields.borrow_mut())
        })
    }

    pub fn stress(&self) -> &[Complex64] {
        self.stress.get_or_init(|| self.view.stress_of(&self.state.configuration))
    }

    pub fn stress_at_origin(&self) -> &[Complex64] {
        let base = &self.state.base;
        let none = || vec![Complex64::ZERO; self.state.visited.len()];
        let afresh = || (base.clone(), base.as_ref().map_or_else(none, |base| self.view.stress_of(base)).into());
        self.stress_at_origin.get_or_init(|| {
            let mut last = self.view.last_origin.borrow_mut();
            last.take_if(|(known, _)| known != base);
            Rc::clone(&last.get_or_insert_with(afresh).1)
        })
    }

    /// Those of the sites that have had an event since the origin.
    pub fn clusters(&self) -> &Clusters {
        self.clusters.get_or_init(|| Clusters::new(self.view.parameters.lattice(), |site| self.state.visited[site]))
    }
}

impl Drop for Scene<'_> {
    fn drop(&mut self) {
        if let Some(fields) = self.fields.take() {
            self.view.medium.recycle(fields, &mut self.view.last_fields.borrow_mut());
        }
    }
}
