//! Options by name, so that new ones leave the binary interface as it is.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::str::FromStr;
use std::time::Duration;

use super::status::{given, guarded, infobdd_status, returning, text};
use crate::error::{quoted, unknown_name};
use crate::format::{MAX_INPUTS, ReadOptions};
use crate::reorder::Options;
use crate::{Error, Limits, Result, Start};

/// How to read, measure and reorder. Wherever it is taken, NULL means the defaults.
#[derive(Clone, Default)]
pub struct infobdd_options {
    pub(crate) reordering: Options,
    pub(crate) reading: ReadOptions,
    pub(crate) start: Start,
    max_nodes: Option<usize>,
    time_limit: Option<Duration>,
}

impl infobdd_options {
    /// The limits of work that starts now.
    pub(crate) fn limits(&self) -> Limits {
        let limits = Limits::default().with_time_limit(self.time_limit.unwrap_or(Duration::MAX));
        limits.with_max_nodes(self.max_nodes.unwrap_or(limits.max_nodes))
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        const KEYS: [&str; 10] = [
            "method",
            "objective",
            "effort",
            "seed",
            "threads",
            "max-nodes",
            "time-limit",
            "start",
            "format",
            "top",
        ];
        fn parsed<T: FromStr>(value: &str) -> Option<T> {
            value.parse().ok()
        }
        let invalid = || Error::usage(format!("{} is no valid value for `{key}`", quoted(value)));
        match key {
            "method" => self.reordering.method = value.parse()?,
            "objective" => self.reordering.objective = value.parse()?,
            "effort" => self.reordering.effort = Some(parsed(value).ok_or_else(invalid)?),
            "seed" => self.reordering.seed = parsed(value).ok_or_else(invalid)?,
            "threads" => self.reordering.threads = parsed(value).ok_or_else(invalid)?,
            "max-nodes" => {
                self.max_nodes = Some(parsed(value).filter(|&nodes| nodes > 0).ok_or_else(invalid)?)
            }
            "time-limit" => {
                let time =
                    parsed(value).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.time_limit = Some(time.filter(|time| !time.is_zero()).ok_or_else(invalid)?);
            }
            "start" if value == "auto" => self.start = Start::Auto,
            "start" if value == "file" => self.start = Start::File,
            "start" => return Err(invalid()),
            "format" => self.reading.format = Some(value.parse()?),
            "top" => self.reading.top = Some(value.into()),
            _ => return Err(Error::usage(unknown_name("option", key, KEYS).to_string())),
        }
        Ok(())
    }
}

/// Makes options with the defaults of the command line.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_new(
    out: Option<&mut MaybeUninit<Option<Box<infobdd_options>>>>,
) -> infobdd_status {
    returning(out, || Ok(Some(Box::default())))
}

/// Sets the option that the command line calls `--key`: method, objective, effort, seed, threads,
/// max-nodes, time-limit (for each call), start, format or top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_options_set(
    options: Option<&mut infobdd_options>,
    key: *const c_char,
    value: *const c_char,
) -> infobdd_status {
    // SAFETY: the caller passes C strings.
    guarded(|| unsafe { given(options)?.set(&text(key)?, &text(value)?) })
}

/// Sets the probability that a variable is 1. It is 1/2 unless set.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_set_probability(
    options: Option<&mut infobdd_options>,
    variable: usize,
    probability: f64,
) -> infobdd_status {
    guarded(|| match variable {
        ..MAX_INPUTS => given(options)?.reordering.probabilities.set(variable, probability),
        _ => Err(Error::usage(format!("there is no variable {variable}"))),
    })
}

/// Frees options.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_options_free(options: Option<Box<infobdd_options>>) {
    drop(options);
}
