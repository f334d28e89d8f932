//! What follows from a state on the whole lattice. Each part is computed once, and only if it is asked for.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use facil_elastic::{Fields, LastFields, LastStress, Medium};
use facil_model::{Clusters, Configuration, Parameters};
use num_complex::Complex64;

use crate::follow::State;

/// An array that follows from the excitations at an origin. The states that come after one origin share it.
struct AtOrigin<T> {
    excitations: Option<Arc<Configuration>>,
    values: Rc<[T]>,
}

impl<T: Clone + Default> AtOrigin<T> {
    /// The array at the origin of a `state`: the `last` one if that fits, zeros for an empty lattice, or else what `compute` gives.
    fn get(last: &RefCell<Option<Self>>, state: &State, compute: impl FnOnce(&Configuration) -> Vec<T>) -> Rc<[T]> {
        let mut last = last.borrow_mut();
        if let Some(known) = last.as_ref().filter(|known| known.excitations == state.at_origin) {
            return Rc::clone(&known.values);
        }
        let values: Rc<[T]> = match &state.at_origin {
            Some(excitations) => compute(excitations).into(),
            None => vec![T::default(); state.visited.len()].into(),
        };
        *last = Some(Self { excitations: state.at_origin.clone(), values: Rc::clone(&values) });
        values
    }
}

/// Computes the fields of one state point's states, one after another. What it keeps of one makes the next quicker.
pub(crate) struct FieldCache<'a> {
    pub parameters: &'a Parameters,
    /// That of F_s.
    pub wavenumber: f64,
    pub medium: &'a Arc<Medium>,
    last_fields: RefCell<LastFields>,
    last_stress: RefCell<LastStress>,
    last_unshortened_stress: RefCell<LastStress>,
    stress_at_origin: RefCell<Option<AtOrigin<Complex64>>>,
    shear_stress_at_origin: RefCell<Option<AtOrigin<f64>>>,
}

impl<'a> FieldCache<'a> {
    pub fn new(parameters: &'a Parameters, wavenumber: f64, medium: &'a Arc<Medium>) -> Self {
        Self {
            parameters,
            wavenumber,
            medium,
            last_fields: RefCell::default(),
            last_stress: RefCell::default(),
            last_unshortened_stress: RefCell::default(),
            stress_at_origin: RefCell::default(),
            shear_stress_at_origin: RefCell::default(),
        }
    }

    fn stress_of(&self, excitations: &Configuration) -> Vec<Complex64> {
        self.medium.stress().of(excitations, &mut self.last_stress.borrow_mut())
    }

    /// The shear stress of some `excitations`. `h` gives their stress as the rates see it, which serves unless it is shortened.
    fn shear_stress_of<'h>(&self, excitations: &Configuration, h: impl FnOnce() -> &'h [Complex64]) -> Vec<f64> {
        let shear = self.medium.shear();
        match self.medium.unshortened_stress() {
            Some(full) => {
                shear.stress(excitations, &full.of(excitations, &mut self.last_unshortened_stress.borrow_mut()))
            }
            None => shear.stress(excitations, h()),
        }
    }
}

/// An array for each quantity that has asked for one.
#[derive(Default)]
pub(crate) struct ByQuantity(RefCell<Vec<(usize, Rc<Vec<f64>>)>>);

impl ByQuantity {
    /// The array of the quantity with this `identity`.
    pub fn get_or_make(&self, identity: usize, make: impl FnOnce() -> Vec<f64>) -> Rc<Vec<f64>> {
        if let Some((_, known)) = self.0.borrow().iter().find(|(owner, _)| *owner == identity) {
            return Rc::clone(known);
        }
        let made = Rc::new(make());
        self.0.borrow_mut().push((identity, Rc::clone(&made)));
        made
    }
}

/// A state with its fields, which the snapshots of all its groups of sites share.
pub(crate) struct WholeLattice<'a> {
    pub cache: &'a FieldCache<'a>,
    pub state: &'a State,
    pub values: ByQuantity,
    pub pair_sums: ByQuantity,
    replica: u32,
    time: f64,
    has_told_labels: Cell<bool>,
    fields: OnceCell<Fields>,
    stress: OnceCell<Vec<Complex64>>,
    stress_at_origin: OnceCell<Rc<[Complex64]>>,
    shear_stress: OnceCell<Vec<f64>>,
    plastic_strain: OnceCell<Vec<f64>>,
    strain: OnceCell<Vec<f64>>,
    clusters: OnceCell<Clusters>,
}

impl<'a> WholeLattice<'a> {
    pub fn new(cache: &'a FieldCache<'a>, state: &'a State, replica: u32, time: f64) -> Self {
        Self {
            cache,
            state,
            values: ByQuantity::default(),
            pair_sums: ByQuantity::default(),
            replica,
            time,
            has_told_labels: Cell::new(false),
            fields: OnceCell::new(),
            stress: OnceCell::new(),
            stress_at_origin: OnceCell::new(),
            shear_stress: OnceCell::new(),
            plastic_strain: OnceCell::new(),
            strain: OnceCell::new(),
            clusters: OnceCell::new(),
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
        let compute = |excitations: &Configuration| self.cache.stress_of(excitations);
        self.stress_at_origin.get_or_init(|| AtOrigin::get(&self.cache.stress_at_origin, self.state, compute))
    }

    pub fn shear_stress(&self) -> &[f64] {
        self.shear_stress.get_or_init(|| self.cache.shear_stress_of(&self.state.configuration, || self.stress()))
    }

    pub fn plastic_strain(&self) -> &[f64] {
        let State { at_origin, configuration, .. } = self.state;
        self.plastic_strain
            .get_or_init(|| self.cache.medium.shear().plastic_strain(at_origin.as_deref(), configuration))
    }

    /// The change of the shear stress since the origin is the elastic strain, and the plastic strain adds to that.
    pub fn strain(&self) -> &[f64] {
        self.strain.get_or_init(|| {
            let compute =
                |excitations: &Configuration| self.cache.shear_stress_of(excitations, || self.stress_at_origin());
            let before = AtOrigin::get(&self.cache.shear_stress_at_origin, self.state, compute);
            let elastic = self.shear_stress().iter().zip(before.iter()).map(|(now, before)| now - before);
            elastic.zip(self.plastic_strain()).map(|(elastic, plastic)| elastic + plastic).collect()
        })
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
