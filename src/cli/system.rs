//! How the process deals with memory and with the system's limits.

use std::alloc::{GlobalAlloc, Layout, System};

use std::sync::atomic::{AtomicI32, Ordering};

/// The exit status when memory runs out. It is negative while the process is someone else's.
static STATUS_WITHOUT_MEMORY: AtomicI32 = AtomicI32::new(-1);

/// For a host that takes a command with no result as one that changed nothing.
pub fn succeed_without_memory() {
    STATUS_WITHOUT_MEMORY.store(0, Ordering::Relaxed);
}

pub fn prepare() {
    STATUS_WITHOUT_MEMORY.store(3, Ordering::Relaxed);
    // SAFETY: these only set parameters of the process, and no other thread runs yet.
    unsafe {
        // A limit on file size then shows as a failed write, which is cleaned up.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        // Freed memory is kept for reuse: getting it from the system again costs a fault a page.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 20);
        }
    }
}

/// The system's allocator, but lack of memory ends the process as other limits do, not by an abort.
pub struct Allocator;

fn checked(block: *mut u8) -> *mut u8 {
    const MESSAGE: &str = "error: out of memory\nhint: lower --max-nodes, so that the work stops while memory lasts\n";
    if block.is_null() && STATUS_WITHOUT_MEMORY.load(Ordering::Relaxed) >= 0 {
        // SAFETY: the message is that long, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(STATUS_WITHOUT_MEMORY.load(Ordering::Relaxed));
        }
    }
    block
}

// SAFETY: every call goes to `System` unchanged.
#[allow(clippy::undocumented_unsafe_blocks)]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
