//! The native half of the Python package in `python/`. Each call answers with JSON, which that
//! half turns into dictionaries, warnings and exceptions.

mod nodes;

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::plugin::warnings;
use crate::{ErrorKind, cli};

/// How soon Ctrl-C is noticed.
const SIGNAL_POLL: Duration = Duration::from_millis(50);
/// The stack of a process's main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

/// The JSON of a result, the warnings, and the kind and message of an error.
type Answer = (String, Vec<String>, Option<(&'static str, String)>);

/// Does `work` without the interpreter's lock. Python runs signal handlers only on its main
/// thread, so the work goes to another. If a handler raises, the work is told to stop.
fn answer(
    python: Python,
    work: impl FnOnce(Arc<AtomicBool>) -> crate::Result<String> + Send,
) -> PyResult<Answer> {
    warnings::start_collecting();
    let interrupt = Arc::new(AtomicBool::new(false));
    let mut signal = Ok(());
    let (result, warnings) = python.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = std::sync::mpsc::channel::<()>();
            let flag = interrupt.clone();
            let worker =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                    let _dropped_when_done = sender;
                    (crate::memory::guard(|| work(flag)), warnings::take())
                })?;
            while receiver.recv_timeout(SIGNAL_POLL)
                == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                if signal.is_ok() {
                    signal = Python::attach(|python| python.check_signals());
                    interrupt.store(signal.is_err(), Ordering::Relaxed);
                }
            }
            std::io::Result::Ok(
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        })
    })?;
    signal?;
    Ok(match result {
        Ok(json) => (json, warnings, None),
        Err(error) => {
            let kind = match error.kind() {
                ErrorKind::Input => "input",
                ErrorKind::Io => "io",
                ErrorKind::Usage => "usage",
                kind if kind.is_limit() => "limit",
                _ => "internal",
            };
            (String::new(), warnings, Some((kind, error.to_string())))
        }
    })
}

/// The whole command line, for a process that does nothing else. Returns its exit status.
#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| cli::main(arguments))
}

/// A subcommand and its arguments.
#[pyfunction]
fn run(python: Python, arguments: Vec<OsString>) -> PyResult<Answer> {
    answer(python, |interrupt| cli::run_embedded(arguments, interrupt))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(nodes::measure_nodes, module)?)?;
    module.add_function(wrap_pyfunction!(nodes::reorder_nodes, module)?)
}
