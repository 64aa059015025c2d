//! Running Yosys. Text goes in and out on its standard streams, since a Yosys in a sandbox may not
//! see our temporary files.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;

use crate::format::source::Source;
use crate::format::{MAX_FILE_BYTES, text};
use crate::{Error, ErrorKind, Limits, Result};

pub(super) struct Output {
    pub has_failed: bool,
    pub text: String,
    pub log: String,
}

/// Has `frontend` read `design`, which stands for `source`, and runs `script`.
pub(super) fn run(
    design: &str,
    source: &Source,
    frontend: &str,
    script: &str,
    limits: &Limits,
) -> Result<Output> {
    let failed = |cause: io::Error| Error::io(source.path, "exchange text with Yosys", &cause);
    let [input, output, log] = [(); 3].map(|()| tempfile::tempfile().map_err(failed));
    let mut input = input?;
    let output = output?;
    let log = log?;
    input.write_all(design.as_bytes()).and_then(|()| input.rewind()).map_err(failed)?;
    let mut command = Command::new(program().map_err(failed)?);
    command.args(["-q", "-f", frontend, "-p", script, "-"]).stdin(input);
    command.stdout(output.try_clone().map_err(failed)?).stderr(log.try_clone().map_err(failed)?);
    // `include` looks in the working folder.
    if let Some(home) = source.path.parent().filter(|home| home.is_dir()) {
        command.current_dir(home);
    }
    limits.check()?;
    let succeeded = wait(&mut command.spawn().map_err(not_run)?, limits)?;
    let read = |mut file: File| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.take(4 * MAX_FILE_BYTES as u64).read_to_end(&mut bytes))
            .map_err(failed)?;
        crate::memory::ensure(bytes.len(), 8);
        Ok::<_, Error>(text::decode_bytes(&bytes).into_owned())
    };
    let text = read(output)?;
    let log = read(log)?;
    let is_whole = text.trim_end().ends_with(".end") && !log.contains("ERROR: ");
    Ok(Output { has_failed: !succeeded.unwrap_or(is_whole), text, log })
}

/// A path is made absolute, since Yosys starts in another folder.
fn program() -> io::Result<PathBuf> {
    let program =
        std::env::var_os("INFOBDD_YOSYS").filter(|name| !name.is_empty()).unwrap_or("yosys".into());
    if Path::new(&program).parent() == Some(Path::new("")) {
        Ok(program.into())
    } else {
        std::path::absolute(program)
    }
}

fn not_run(cause: io::Error) -> Error {
    let advice =
        "install it (on Debian, the package `yosys`), or convert the design to BLIF or AIGER";
    Error::new(
        ErrorKind::Io,
        format!("Verilog is read through Yosys, which could not be run ({cause}); {advice}"),
    )
}

/// Whether it succeeded. That is unknown in a host that ignores SIGCHLD or reaps children itself.
fn wait(child: &mut Child, limits: &Limits) -> Result<Option<bool>> {
    loop {
        match child.try_wait() {
            Ok(Some(status)) => return limits.check().map(|()| Some(status.success())),
            Err(cause) if cause.raw_os_error() == Some(libc::ECHILD) => {
                return limits.check().map(|()| None);
            }
            Err(cause) => return Err(not_run(cause)),
            Ok(None) => {}
        }
        if let Err(error) = limits.check() {
            drop(child.kill().and_then(|()| child.wait()));
            return Err(error);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}
