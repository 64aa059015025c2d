//! Standard output for results, and standard error for logs.

use std::io::{self, BufWriter, IsTerminal, Write};

use crate::{Error, ErrorKind, Result};
use log::{Level, LevelFilter};

use crate::cli::Common;

pub fn set_verbosity(common: &Common) {
    log::set_max_level(match common.verbose {
        _ if common.quiet => LevelFilter::Error,
        0 => LevelFilter::Warn,
        1 => LevelFilter::Info,
        2 => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    });
}

/// Logs warnings and errors, until the verbosity is set.
pub fn start_logging() {
    let mut logger = env_logger::Builder::new();
    logger.filter_level(LevelFilter::Trace).format(|out, record| {
        let style = out.default_level_style(record.level());
        let name = if record.level() == Level::Warn {
            "warning".into()
        } else {
            record.level().as_str().to_lowercase()
        };
        writeln!(out, "{style}{name}:{style:#} {}", record.args())
    });
    // In a Python process, the functions may have set their own logger already.
    logger.try_init().unwrap_or_default();
    log::set_max_level(LevelFilter::Warn);
}

/// Whether escape sequences may be written to `stream`.
pub fn is_smart_terminal(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Io, format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// `text` with the characters that could steer a terminal spelled out.
pub fn harmless(text: &str) -> String {
    let spelled = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    if text.contains(char::is_control) { text.chars().map(spelled).collect() } else { text.into() }
}

/// The first few of `names`, for a message.
pub fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let more = (names.len() > SHOWN).then(|| format!(" and {} more", names.len() - SHOWN));
    names.take(SHOWN).map(harmless).collect::<Vec<_>>().join(", ") + &more.unwrap_or_default()
}
