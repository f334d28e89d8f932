//! A replica's events, written straight into NumPy's memory. NumPy asks for huge pages, which are quicker to fill.

use std::sync::{Mutex, PoisonError};

use facil::Kind;
use facil::cli::StoredReplica;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

/// A kind is six letters of NumPy's Unicode text.
type Word = [u32; 6];

const BYTES_AN_EVENT: usize = size_of::<(i32, Word, f64, f64)>();

/// The events of one replica that are still to be read.
#[pyclass(frozen)]
pub struct EventReader(pub Mutex<StoredReplica>);

#[pymethods]
impl EventReader {
    /// The [`arrays`] of the next events: all of them, or at `most` so many.
    fn take<'py>(&self, py: Python<'py>, most: Option<usize>) -> PyResult<Bound<'py, PyAny>> {
        arrays(py, &mut self.0.lock().unwrap_or_else(PoisonError::into_inner), most.unwrap_or(usize::MAX))
    }
}

/// The sites, the kinds' letters, the orientations, the times, and rows of hₓ, h_y and activation if it has those.
fn arrays<'py>(py: Python<'py>, replica: &mut StoredReplica, most: usize) -> PyResult<Bound<'py, PyAny>> {
    let refusal = |error| crate::Error::new_err(format!("{error}; read them in smaller pieces with event_batches"));
    let count = replica.next_count(most, BYTES_AN_EVENT).map_err(refusal)?;
    let sites = PyArray1::<i32>::zeros(py, count, false);
    let letters = PyArray1::<u32>::zeros(py, 6 * count, false);
    let [angles, times] = [(); 2].map(|()| PyArray1::<f64>::zeros(py, count, false));
    let stressed = PyArray1::<f64>::zeros(py, 3 * count * usize::from(replica.has_stress()), false);
    let [create, delete]: [Word; 2] = [b"create", b"delete"].map(|word| word.map(u32::from));
    {
        let mut sites = sites.readwrite();
        let mut letters = letters.readwrite();
        let mut angles = angles.readwrite();
        let mut times = times.readwrite();
        let mut stressed = stressed.readwrite();
        let mut stressed = stressed.as_slice_mut()?.as_chunks_mut().0.iter_mut();
        let kinds = letters.as_slice_mut()?.as_chunks_mut().0;
        let mut rows =
            sites.as_slice_mut()?.iter_mut().zip(kinds).zip(angles.as_slice_mut()?).zip(times.as_slice_mut()?);
        let fill = || {
            replica.each_on_own_threads(count, |event, time, stress| {
                if let Some(((h, activation), row)) = stress.zip(stressed.next()) {
                    *row = [h.re, h.im, activation];
                }
                if let Some((((site, kind), psi), t)) = rows.next() {
                    *site = event.site() as i32;
                    *kind = if event.kind() == Kind::Create { create } else { delete };
                    *psi = event.orientation().psi();
                    *t = time;
                }
                Ok(())
            })
        };
        py.detach(|| crate::guarded(fill)).map_err(crate::Error::new_err)?;
    }
    (sites, letters, angles, times, stressed).into_bound_py_any(py)
}
