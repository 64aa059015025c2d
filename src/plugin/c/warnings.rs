//! The warnings of each thread's latest call, which the library itself never prints.

use std::cell::RefCell;
use std::ffi::{CString, c_char};

use log::{Level, LevelFilter, Log, Metadata, Record};

use super::status::c_string;

thread_local! {
    static WARNINGS: RefCell<Vec<CString>> = const { RefCell::new(Vec::new()) };
}

/// A warning of this thread's latest call that returned a status, counted from 0, or NULL past the
/// last. It lasts until the next such call.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_last_warning(index: usize) -> *const c_char {
    let warning = WARNINGS.try_with(|all| all.borrow().get(index).map(|warning| warning.as_ptr()));
    warning.ok().flatten().unwrap_or_default()
}

struct Collector;

impl Log for Collector {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record) {
        let warning = c_string(&record.args().to_string());
        // A thread that is ending has nowhere to keep it.
        WARNINGS.try_with(|all| all.borrow_mut().push(warning)).unwrap_or_default();
    }

    fn flush(&self) {}
}

pub(crate) fn start_collecting() {
    if log::set_logger(&Collector).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

pub(super) fn clear() {
    WARNINGS.try_with(|all| drop(all.take())).unwrap_or_default();
}

/// The warnings of the call under way.
pub(crate) fn take() -> Vec<String> {
    WARNINGS.take().into_iter().map(|warning| warning.to_string_lossy().into_owned()).collect()
}
