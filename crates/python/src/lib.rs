//! `facil._native`: runs a subcommand on a thread of its own, and hands its result over as arrays.

mod custom;
mod events;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use facil::cli::{Embedder, Product};
use facil::stages::replay::internal::Returned;
use facil::stages::table::internal::Column;
use facil::stages::table::parse_number;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pyo3::create_exception!(facil, Error, PyException, "Bad input or a failure.");

/// A column's name, numbers, distinct texts, and the code of each cell's text.
type Arrays<'py> = (String, PyReadonlyArray1<'py, f64>, Vec<String>, PyReadonlyArray1<'py, u32>);
type Outcome = Result<Product, String>;

/// What a job tells the thread that waits for it.
enum Message {
    Question(Box<custom::Question>),
    Ended(Outcome),
}

/// Refuses an array that is not contiguous and aligned. A view of it would misread strides that are no whole number of items.
fn column((name, numbers, texts, codes): Arrays) -> PyResult<Column> {
    Ok(Column { name, numbers: numbers.as_slice()?.to_vec(), texts, codes: codes.as_slice()?.to_vec() })
}

/// A function's answer, which the package has made a float, a contiguous array of floats, or `None`.
fn returned(value: &Bound<PyAny>) -> PyResult<Returned> {
    match value.extract::<PyReadonlyArray1<f64>>() {
        Err(_) if value.is_none() => Ok(Returned::NeedsWholeLattice),
        Ok(values) => Ok(Returned::Values(values.as_slice()?.to_vec())),
        Err(_) => value.extract().map(Returned::Number),
    }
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
    coming: Mutex<Receiver<Message>>,
    outcome: Mutex<Option<Outcome>>,
}

#[pymethods]
impl Job {
    /// Each of the `tables` has the argument that stands for it, a name, and its columns. `custom` names the user's observables.
    #[new]
    fn new(
        arguments: Vec<OsString>,
        tables: Vec<(PathBuf, String, Vec<Arrays>)>,
        events: bool,
        custom: Vec<String>,
    ) -> PyResult<Self> {
        let (sender, receiver) = mpsc::channel();
        let mut embedder = Embedder::default();
        embedder.wants_events = events;
        for (argument, name, columns) in tables {
            embedder.tables.insert(argument, (name, columns.into_iter().map(column).collect::<PyResult<_>>()?));
        }
        embedder.custom =
            (0..).zip(custom).map(|(place, name)| custom::observable(place, &name, sender.clone())).collect();
        let embedder = Arc::new(embedder);
        let shared = Arc::clone(&embedder);
        std::thread::Builder::new()
            .spawn(move || drop(sender.send(Message::Ended(guarded(|| facil::cli::call(arguments, &shared))))))
            .map_err(|error| Error::new_err(format!("no thread can be started: {error}")))?;
        Ok(Self { embedder, coming: Mutex::new(receiver), outcome: Mutex::new(None) })
    }

    /// Waits without the GIL for at most so many milliseconds, or until it has had `answer` measure a snapshot. Returns
    /// whether the job has ended.
    fn wait(&self, py: Python, milliseconds: u64, answer: &Bound<PyAny>) -> PyResult<bool> {
        let timeout = Duration::from_millis(milliseconds);
        match py.detach(|| self.coming.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(timeout)) {
            Ok(Message::Ended(outcome)) => *self.outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome),
            Ok(Message::Question(question)) => {
                let custom::Question { function, arrays, reply } = *question;
                // The job must not finish without the answer, so it is stopped before it hears of a failure.
                let value = answer.call1((function, arrays)).and_then(|value| returned(&value));
                let _ = reply.send(value.inspect_err(|_| self.embedder.stop())?);
                return Ok(false);
            }
            Err(RecvTimeoutError::Timeout) => return Ok(false),
            Err(RecvTimeoutError::Disconnected) => {}
        }
        Ok(true)
    }

    /// With `leaves`, it will never be waited for again.
    fn stop(&self, leaves: bool) {
        self.embedder.stop();
        if leaves {
            *self.coming.lock().unwrap_or_else(PoisonError::into_inner) = mpsc::channel().1;
        }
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
            Product::Events(replica) => events::EventReader(Mutex::new(*replica)).into_bound_py_any(py),
        }
    }
}

/// The columns, the rows and the spacing of a lattice.
#[pyfunction]
fn shape(size: &str, boundary: &str, spacing: Option<&str>) -> PyResult<(usize, usize, f64)> {
    let refuse = |name, text| Error::new_err(format!("{name} is {text:?}, which is not one number of its kind"));
    let mut point = facil::Parameters::default();
    let count = parse_number(size).filter(|&count| f64::from(count as u32) == count);
    point.size = count.ok_or_else(|| refuse("size", size))? as u32;
    point.spacing =
        spacing.map_or(Ok(point.spacing), |text| parse_number(text).ok_or_else(|| refuse("spacing", text)))?;
    point.boundary = boundary.parse().map_err(|error| Error::new_err(format!("in boundary, {error}")))?;
    point.validate().map_err(|error| Error::new_err(error.to_string()))?;
    Ok((point.lattice().columns(), point.lattice().rows(), point.spacing))
}

/// The name and the definition of every observable.
#[pyfunction]
fn observables() -> Vec<(&'static str, &'static str)> {
    facil::stages::replay::observables().collect()
}

/// A number as a table spells it.
#[pyfunction]
fn spell(number: f64) -> String {
    facil::Cell::from(number).to_string()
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
    module.add_class::<custom::SiteArrays>()?;
    module.add_class::<events::EventReader>()?;
    module.add_function(wrap_pyfunction!(shape, module)?)?;
    module.add_function(wrap_pyfunction!(observables, module)?)?;
    module.add_function(wrap_pyfunction!(spell, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
