//! The progress line on a terminal.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use super::Common;
use super::console::is_smart_terminal;
use crate::reorder::Observer;

const REDRAWS_A_SECOND: u8 = 10;

/// Shows a status and the time until it is dropped. Off a terminal it shows nothing.
pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new(common: &Common, status: &str) -> Self {
        // Log lines would break into it.
        let is_wanted = !common.quiet && common.verbose == 0 && common.embedding.is_none();
        if !is_wanted || !is_smart_terminal(io::stderr()) {
            return Self(ProgressBar::hidden());
        }
        let seconds = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            write!(out, "{:.1}", state.elapsed().as_secs_f64()).unwrap_or_default();
        };
        let style =
            ProgressStyle::with_template("{msg}, {seconds} s").expect("the template is valid");
        let target = ProgressDrawTarget::stderr_with_hz(REDRAWS_A_SECOND);
        let bar = ProgressBar::with_draw_target(None, target)
            .with_style(style.with_key("seconds", seconds))
            .with_message(status.to_owned());
        bar.enable_steady_tick(Duration::from_secs(1) / REDRAWS_A_SECOND.into());
        Self(bar)
    }

    /// Puts each better size on the line, where the phase names what is counted.
    pub fn counting_observer(&self) -> Observer {
        let bar = self.0.clone();
        Arc::new(move |step| bar.set_message(format!("optimising: {} {}", step.size, step.phase)))
    }

    /// Puts each step of a reordering on the line, after `prefix`.
    pub fn observer(&self, prefix: String) -> Observer {
        let bar = self.0.clone();
        Arc::new(move |step| {
            let text = format!("{prefix}{}: {} nodes", step.phase, step.size);
            log::debug!("{text} after {:.3} s", step.seconds);
            bar.set_message(text);
        })
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
