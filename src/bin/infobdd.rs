//! The command line, which lives in the library so that the Python package can run it too.

use std::process::ExitCode;

#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: infobdd::cli::Allocator = infobdd::cli::Allocator;

fn main() -> ExitCode {
    infobdd::cli::main(std::env::args_os().collect()).into()
}
