//! The progress line on a terminal, and Ctrl-C.

use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use infobdd::Limits;
use infobdd::reorder::Observer;
use signal_hook::consts::SIGINT;

use crate::Common;
use crate::console::{CLEAR_LINE, is_smart_terminal};

const REDRAW: Duration = Duration::from_millis(100);

/// `limits`, which the first Ctrl-C now ends. A second one ends the process.
pub fn interruptible(limits: &Limits) -> Limits {
    let flag = Arc::new(AtomicBool::new(false));
    let registered = signal_hook::flag::register_conditional_default(SIGINT, flag.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, flag.clone()));
    let mut limits = limits.clone();
    limits.interrupt = registered.is_ok().then_some(flag);
    limits
}

/// Shows a status and the time until it is dropped. Off a terminal it shows nothing.
pub struct ProgressLine {
    status: Arc<Mutex<String>>,
    /// Dropping the sender ends the thread.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl ProgressLine {
    pub fn new(common: &Common, status: &str) -> Self {
        let status = Arc::new(Mutex::new(status.to_owned()));
        // Log lines would break into it.
        let is_shown = is_smart_terminal(io::stderr()) && !common.quiet && common.verbose == 0;
        let (sender, receiver) = mpsc::channel();
        let shared = status.clone();
        let began = Instant::now();
        let tick = move || {
            // A terminal that takes no more is no reason to stop the work.
            let draw = |text: &str| {
                io::stderr().write_all(format!("{CLEAR_LINE}{text}").as_bytes()).unwrap_or_default()
            };
            while receiver.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                draw(&format!(
                    "{:.60}, {:.1} s",
                    shared.lock().unwrap_or_else(PoisonError::into_inner),
                    began.elapsed().as_secs_f64()
                ));
            }
            draw("");
        };
        let thread = is_shown.then(|| thread::Builder::new().spawn(tick).ok()).flatten();
        Self { status, ticker: thread.map(|thread| (sender, thread)) }
    }

    /// Puts each better size on the line, where the phase names what is counted.
    pub fn counting_observer(&self) -> Observer {
        let status = self.status.clone();
        Arc::new(move |step| {
            *status.lock().unwrap_or_else(PoisonError::into_inner) =
                format!("optimising: {} {}", step.size, step.phase)
        })
    }

    /// Puts each step of a reordering on the line, after `prefix`.
    pub fn observer(&self, prefix: String) -> Observer {
        let status = self.status.clone();
        Arc::new(move |step| {
            let text = format!("{prefix}{}: {} nodes", step.phase, step.size);
            log::debug!("{text} after {:.3} s", step.seconds);
            *status.lock().unwrap_or_else(PoisonError::into_inner) = text;
        })
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            thread.join().unwrap_or_default();
        }
    }
}
