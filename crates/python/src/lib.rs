//! `facil._native`: runs a subcommand on a thread of its own, and hands its result over as arrays.

mod events;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use facil::cli::{Embedder, Product};
use facil::stages::table::internal::Column;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pyo3::create_exception!(facil, Error, PyException, "Bad input or a failure.");

/// A column's name, numbers, distinct texts, and the code of each cell's text.
type Arrays<'py> = (String, PyReadonlyArray1<'py, f64>, Vec<String>, PyReadonlyArray1<'py, u32>);
type Outcome = Result<Product, String>;

fn column((name, numbers, texts, codes): Arrays) -> Column {
    Column { name, numbers: numbers.as_array().to_vec(), texts, codes: codes.as_array().to_vec() }
}

/// Turns an error or a panic into its message.
fn guarded<T>(work: impl FnOnce() -> facil::Result<T>) -> Result<T, String> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    let panic = match outcome {
        Ok(outcome) => return outcome.map_err(|error| error.to_string()),
        Err(panic) => panic,
    };
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Err(format!("facil has a bug, which your input ran into: {}", message.unwrap_or("no cause is known")))
}

/// A subcommand that has been started.
#[pyclass(frozen)]
struct Job {
    embedder: Arc<Embedder>,
    coming: Mutex<Receiver<Outcome>>,
    outcome: Mutex<Option<Outcome>>,
}

#[pymethods]
impl Job {
    /// Each of the `tables` has the argument that stands for it, a name, and its columns.
    #[new]
    fn new(arguments: Vec<OsString>, tables: Vec<(PathBuf, String, Vec<Arrays>)>, events: bool) -> PyResult<Self> {
        let mut embedder = Embedder::default();
        embedder.bytes_an_event = events.then_some(events::BYTES_AN_EVENT);
        for (argument, name, columns) in tables {
            embedder.tables.insert(argument, (name, columns.into_iter().map(column).collect()));
        }
        let embedder = Arc::new(embedder);
        let shared = Arc::clone(&embedder);
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new()
            .spawn(move || drop(sender.send(guarded(|| facil::cli::call(arguments, &shared)))))
            .map_err(|error| Error::new_err(format!("no thread can be started: {error}")))?;
        Ok(Self { embedder, coming: Mutex::new(receiver), outcome: Mutex::new(None) })
    }

    /// Waits without the GIL for at most so many milliseconds. Returns whether the job has ended.
    fn wait(&self, py: Python, milliseconds: u64) -> bool {
        py.detach(|| {
            let coming = self.coming.lock().unwrap_or_else(PoisonError::into_inner);
            match coming.recv_timeout(Duration::from_millis(milliseconds)) {
                Ok(outcome) => *self.outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome),
                Err(RecvTimeoutError::Timeout) => return false,
                Err(RecvTimeoutError::Disconnected) => {}
            }
            true
        })
    }

    fn stop(&self) {
        self.embedder.stop();
    }

    fn progress(&self) -> Option<String> {
        self.embedder.progress()
    }

    fn take_warnings(&self) -> Vec<String> {
        self.embedder.take_warnings()
    }

    /// The product of a job that has ended. The arrays take over its memory.
    fn result<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let outcome = self.outcome.lock().unwrap_or_else(PoisonError::into_inner).take();
        match outcome.unwrap_or_else(|| Err("the job has no result".into())).map_err(Error::new_err)? {
            Product::Nothing => Ok(py.None().into_bound(py)),
            Product::Bytes(bytes) => Ok(PyBytes::new(py, &bytes).into_any()),
            Product::Table(columns) => {
                let arrays = |c: Column| (c.name, c.numbers.into_pyarray(py), c.texts, c.codes.into_pyarray(py));
                columns.into_iter().map(arrays).collect::<Vec<_>>().into_bound_py_any(py)
            }
            Product::Events(replica) => events::arrays(py, replica),
        }
    }
}

/// The `facil` command. It takes over the process's signals, and may end it.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| facil::cli::main(arguments))
}

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<Job>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
