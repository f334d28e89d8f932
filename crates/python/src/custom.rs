//! Observables that are Python functions.
//!
//! A thread of the job sends a snapshot to the thread that called `replay`, and waits for the function's answer. So the
//! function runs where its exceptions and Ctrl-C belong, and is never called twice at once.
//!
//! The job's threads compute the arrays that the function has read before. Any other is computed when the function asks for it.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use facil::stages::model::internal::label;
use facil::stages::replay::internal::{DetachedSnapshot, Returned};
use facil::{Complex64, CustomObservable, Orientation, Snapshot};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::{Error, Message};

/// An array's name, and what gives its value at a place of a snapshot.
type Array = (&'static str, fn(&Snapshot, usize) -> f64);

const ARRAYS: [Array; 16] = [
    ("site", |snapshot, place| snapshot.site(place) as f64),
    ("x", |snapshot, place| position(snapshot, place).re),
    ("y", |snapshot, place| position(snapshot, place).im),
    ("occupied", |snapshot, place| snapshot.configuration().get(place).is_some().into()),
    ("visited", |snapshot, place| snapshot.visited()[place].into()),
    ("psi", |snapshot, place| snapshot.configuration().get(place).map_or(f64::NAN, Orientation::psi)),
    ("ux", |snapshot, place| snapshot.fields().ux[place]),
    ("uy", |snapshot, place| snapshot.fields().uy[place]),
    ("theta", |snapshot, place| snapshot.fields().theta[place]),
    ("barrier", |snapshot, place| snapshot.barrier(place)),
    ("hx", |snapshot, place| snapshot.stress()[place].re),
    ("hy", |snapshot, place| snapshot.stress()[place].im),
    ("activation", |snapshot, place| snapshot.activation(place)),
    ("strain", |snapshot, place| snapshot.strain()[place]),
    ("plastic_strain", |snapshot, place| snapshot.plastic_strain()[place]),
    ("shear_stress", |snapshot, place| snapshot.shear_stress()[place]),
];

fn position(snapshot: &Snapshot, place: usize) -> Complex64 {
    snapshot.parameters().lattice().position(snapshot.site(place)) * snapshot.parameters().spacing
}

/// Those of the [`ARRAYS`] that are `wanted`, by their indices.
fn compute(snapshot: &Snapshot, wanted: impl Fn(usize) -> bool) -> Vec<Option<Vec<f64>>> {
    let places = 0..snapshot.visited().len();
    let array = |(index, (_, value)): (usize, &Array)| {
        wanted(index).then(|| places.clone().map(|place| value(snapshot, place)).collect())
    };
    ARRAYS.iter().enumerate().map(array).collect()
}

/// The arrays of one replica at one time. It stays valid after the function has returned.
#[pyclass(frozen)]
pub struct SiteArrays {
    #[pyo3(get)]
    replica: u32,
    #[pyo3(get)]
    time: f64,
    /// The number of its sites.
    #[pyo3(get)]
    length: usize,
    /// Whether those are just one group of the lattice's.
    #[pyo3(get)]
    is_group: bool,
    snapshot: DetachedSnapshot,
    ready: Mutex<Vec<Option<Vec<f64>>>>,
    /// For each array, whether the function has ever read it.
    is_read: Arc<[AtomicBool; ARRAYS.len()]>,
}

#[pymethods]
impl SiteArrays {
    #[classattr]
    fn names() -> Vec<&'static str> {
        ARRAYS.iter().map(|(name, _)| *name).collect()
    }

    /// The array with this `index` among the names.
    fn take<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.is_read.get(index).ok_or_else(|| Error::new_err("there is no such array"))?.store(true, Relaxed);
        let mut values = self.ready.lock().unwrap_or_else(PoisonError::into_inner)[index].take();
        if values.is_none() {
            // The job's own threads may all be waiting for this one, and rayon's global ones would not survive a fork.
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .build()
                .map_err(|error| Error::new_err(error.to_string()))?;
            values = pool
                .install(|| self.snapshot.read(|snapshot| compute(snapshot, |wanted| wanted == index)))
                .swap_remove(index);
        }
        Ok(values.unwrap_or_default().into_pyarray(py))
    }
}

/// A snapshot that waits for one of the functions.
pub struct Question {
    /// The function's place in the list.
    pub function: usize,
    pub arrays: SiteArrays,
    pub reply: Sender<Returned>,
}

/// The observable that asks the `caller` for the `function` at this place. Once the caller has gone, it is NaN.
pub fn observable(function: usize, name: &str, caller: Sender<Message>) -> CustomObservable {
    let is_read: Arc<[AtomicBool; ARRAYS.len()]> = Arc::default();
    CustomObservable::number_or_quantity(label(name).as_str(), move |snapshot| {
        let arrays = SiteArrays {
            replica: snapshot.replica(),
            time: snapshot.time(),
            length: snapshot.visited().len(),
            is_group: snapshot.members().is_some(),
            snapshot: DetachedSnapshot::of(snapshot),
            ready: Mutex::new(compute(snapshot, |index| is_read[index].load(Relaxed))),
            is_read: Arc::clone(&is_read),
        };
        let (reply, answer) = mpsc::channel();
        drop(caller.send(Message::Question(Box::new(Question { function, arrays, reply }))));
        answer.recv().unwrap_or(Returned::Number(f64::NAN))
    })
}
