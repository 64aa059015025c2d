//! Errors as codes with a message, and the checks of arguments that all functions share.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::thread::{self, Thread};

use crate::{Error, ErrorKind, Result};

/// How a call ended. Later versions may add codes.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum infobdd_status {
    /// Done.
    INFOBDD_OK = 0,
    /// A file, name or value is malformed or unknown.
    INFOBDD_ERROR_INPUT = 1,
    /// An argument is null, out of range or at odds with another.
    INFOBDD_ERROR_USAGE = 2,
    /// A limit on nodes, time or memory was reached with no result.
    INFOBDD_ERROR_LIMIT = 3,
    /// A file could not be read or written.
    INFOBDD_ERROR_IO = 4,
    /// A fault in the library. Free the handles that the call was given.
    INFOBDD_ERROR_INTERNAL = 5,
}

thread_local! {
    static LAST_ERROR: RefCell<Option<CString>> = const { RefCell::new(None) };
}

/// The message of this thread's latest failure, or "". It lasts until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_last_error() -> *const c_char {
    let message = LAST_ERROR.try_with(|last| last.borrow().as_deref().map(CStr::as_ptr));
    message.ok().flatten().unwrap_or(c"".as_ptr())
}

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Runs `work` so that neither a panic nor its message reaches the host.
pub(crate) fn guarded(work: impl FnOnce() -> Result<()>) -> infobdd_status {
    use infobdd_status as Status;

    static FIRST_CALLER: OnceLock<Thread> = OnceLock::new();
    FIRST_CALLER.get_or_init(|| {
        // The C libraries have a Rust runtime of their own, so this hook is nobody else's.
        panic::set_hook(Box::new(|_| {}));
        super::warnings::start_collecting();
        // Rust never frees the main thread's handle. Unless it is held here, leak checkers report it.
        thread::current()
    });
    super::warnings::clear();
    let (status, message) =
        match panic::catch_unwind(AssertUnwindSafe(|| crate::memory::guard(work))) {
            Ok(Ok(())) => return Status::INFOBDD_OK,
            Ok(Err(error)) => match error.kind() {
                ErrorKind::Input => (Status::INFOBDD_ERROR_INPUT, error.to_string()),
                ErrorKind::Usage => (Status::INFOBDD_ERROR_USAGE, error.to_string()),
                ErrorKind::Io => (Status::INFOBDD_ERROR_IO, error.to_string()),
                ErrorKind::Internal => (Status::INFOBDD_ERROR_INTERNAL, error.to_string()),
                _ => (Status::INFOBDD_ERROR_LIMIT, error.to_string()),
            },
            Err(panic) => {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                (
                    Status::INFOBDD_ERROR_INTERNAL,
                    format!("internal error: {}", text.unwrap_or("unknown")),
                )
            }
        };
    // A thread that is ending has nowhere to keep it.
    LAST_ERROR.try_with(|last| last.replace(Some(c_string(&message)))).unwrap_or_default();
    status
}

/// Stores what `work` returns in `out`, or after a failure the default: zero or null.
pub(crate) fn returning<T: Default>(
    out: Option<&mut MaybeUninit<T>>,
    work: impl FnOnce() -> Result<T>,
) -> infobdd_status {
    guarded(|| {
        let out = given(out)?.write(T::default());
        *out = work()?;
        Ok(())
    })
}

pub(crate) fn given<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| Error::usage("an argument is null"))
}

pub(crate) fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| Error::usage(format!("there is no {what} {index}")))
}

/// # Safety
/// `pointer` is null or a C string that outlives the result.
pub(crate) unsafe fn bytes<'a>(pointer: *const c_char) -> Result<&'a [u8]> {
    // SAFETY: by the contract above.
    given((!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_bytes()))
}

/// # Safety
/// As [`bytes`].
pub(crate) unsafe fn text(pointer: *const c_char) -> Result<String> {
    // SAFETY: by the contract above.
    unsafe { bytes(pointer) }.map(|bytes| String::from_utf8_lossy(bytes).into_owned())
}

/// # Safety
/// `pointer` is null, or leads to `count` items that outlive the result.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: by the contract above.
    given((!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, count) }))
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}
