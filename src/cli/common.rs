//! The flags that every subcommand takes, and its ties to the process that it runs in.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use serde::Serialize;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{args, console};
use crate::{Error, ErrorKind, Limits, Result};

#[derive(Args)]
#[command(next_help_heading = "Limits and logging")]
pub struct Common {
    /// The most BDD nodes alive at once
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT_MAX_NODES as u64, value_parser = clap::value_parser!(u64).range(1..))]
    max_nodes: u64,
    /// Wall-clock seconds for the whole run; in compare and paper, for each method
    #[arg(long, global = true, value_name = "SECONDS", value_parser = args::seconds)]
    pub time_limit: Option<Duration>,
    /// Log more; repeat for more still
    #[arg(short, long, global = true, action = clap::ArgAction::Count, conflicts_with = "quiet")]
    pub verbose: u8,
    /// Log errors only, and show no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
    #[arg(skip)]
    pub embedding: Option<Embedding>,
}

/// For a subcommand that runs inside another program, whose terminal and signals are not ours.
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub struct Embedding {
    pub interrupt: Arc<AtomicBool>,
    pub json: RefCell<String>,
}

impl Common {
    /// The limits of work that starts now.
    pub fn limits(&self) -> Limits {
        self.limits_or(Duration::MAX)
    }

    pub fn limits_or(&self, default_time: Duration) -> Limits {
        let interrupt = self.embedding.as_ref().map(|embedding| embedding.interrupt.clone());
        Limits { interrupt, ..Limits::default() }
            .with_max_nodes(self.max_nodes as usize)
            .with_time_limit(self.time_limit.unwrap_or(default_time))
    }

    /// `limits`, which the first Ctrl-C or SIGTERM now ends. A second one ends the process.
    pub fn interruptible(&self, limits: &Limits) -> Limits {
        if self.embedding.is_some() {
            return limits.clone();
        }
        let flag = Arc::new(AtomicBool::new(false));
        let registered = [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
            signal_hook::flag::register_conditional_default(signal, flag.clone())?;
            signal_hook::flag::register(signal, flag.clone()).map(drop)
        });
        Limits { interrupt: registered.is_ok().then_some(flag), ..limits.clone() }
    }

    pub fn print_json(&self, value: &impl Serialize) -> Result<()> {
        let Some(embedding) = &self.embedding else {
            return console::print(|out| {
                serde_json::to_writer_pretty(&mut *out, value)?;
                writeln!(out)
            });
        };
        let text = serde_json::to_string(value);
        embedding
            .json
            .replace(text.map_err(|cause| Error::new(ErrorKind::Internal, cause.to_string()))?);
        Ok(())
    }
}
