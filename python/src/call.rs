//! A call into the library: without the GIL, with progress, Ctrl-C, warnings and exceptions.

use lrvis::{Error, ErrorKind};
use pyo3::prelude::*;
use std::cell::{Cell, RefCell};
use std::sync::{Mutex, Once, OnceLock};
use std::time::{Duration, Instant};

/// Taking the GIL more often would slow the call, or other threads.
const REPORT_INTERVAL: Duration = Duration::from_millis(90);

static REPORTER: OnceLock<Py<PyAny>> = OnceLock::new();
/// The workers that warn do not have the GIL.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

thread_local! {
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
    static HAS_REPORTED: Cell<bool> = const { Cell::new(false) };
    /// What Python raised while the library was at work.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() <= log::Level::Warn && metadata.target().starts_with("lrvis")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata())
            && let Ok(mut warnings) = WARNINGS.lock()
        {
            warnings.push(record.args().to_string());
        }
    }

    fn flush(&self) {}
}

/// `reporter` gets the fraction that is done of a long call, and `None` at its end.
#[pyfunction]
pub fn set_reporter(reporter: Py<PyAny>) {
    REPORTER.get_or_init(|| reporter);
}

fn report(py: Python, fraction: Option<f64>) -> PyResult<()> {
    HAS_REPORTED.set(fraction.is_some());
    REPORTER.get().map_or(Ok(()), |reporter| reporter.call1(py, (fraction,)).map(drop))
}

/// Calls Python from within [`call`], which raises what that raises.
pub fn call_back<T>(work: impl FnOnce(Python) -> PyResult<T>) -> lrvis::Result<T> {
    Python::attach(work).map_err(|raised| {
        RAISED.set(Some(raised));
        Error::new(ErrorKind::Cancelled, "cancelled")
    })
}

/// Has the library report to Python while it lives.
struct Reporting;

impl Reporting {
    fn start() -> Self {
        static SET_UP: Once = Once::new();
        SET_UP.call_once(|| {
            if log::set_logger(&Collector).is_ok() {
                log::set_max_level(log::LevelFilter::Warn);
            }
        });
        let (mut last, mut goes_on) = (Instant::now(), true);
        lrvis::set_progress_callback(Some(Box::new(move |fraction| {
            if goes_on && last.elapsed() >= REPORT_INTERVAL {
                last = Instant::now();
                let look =
                    |py: Python| py.check_signals().and_then(|()| report(py, Some(fraction)));
                goes_on = call_back(look).is_ok();
            }
            goes_on
        })));
        IS_INSIDE.set(true);
        Self
    }
}

impl Drop for Reporting {
    fn drop(&mut self) {
        lrvis::set_progress_callback(None);
        IS_INSIDE.set(false);
    }
}

pub fn call<T: Send>(py: Python, work: impl FnOnce() -> lrvis::Result<T> + Send) -> PyResult<T> {
    let reporting = (!IS_INSIDE.get()).then(Reporting::start);
    let result = py.detach(work);
    let raised = RAISED.take();
    if reporting.is_some() && HAS_REPORTED.get() {
        report(py, None)?;
    }
    let warnings = WARNINGS.lock().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default();
    for warning in warnings {
        py.import("lrvis.errors")?.call_method1("_warn", (warning,))?;
    }
    raised.map_or_else(|| result.map_err(exception), Err)
}

pub fn exception(error: Error) -> PyErr {
    let name = match error.kind() {
        ErrorKind::Argument => "ArgumentError",
        ErrorKind::Device => "DeviceError",
        ErrorKind::Io => "FileError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::Malformed => "FormatError",
        ErrorKind::Unsupported => "UnsupportedError",
        _ => "Error",
    };
    let make = |py: Python| {
        Ok(PyErr::from_value(py.import("lrvis.errors")?.call_method1(name, (error.to_string(),))?))
    };
    Python::attach(make).unwrap_or_else(|failure| failure)
}

pub fn wrong(message: impl Into<String>) -> PyErr {
    exception(Error::new(ErrorKind::Argument, message))
}
