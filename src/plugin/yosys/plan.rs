//! What the C++ half is told to do.

use std::ffi::{CString, c_char};

use crate::plugin::c::status::c_string;

/// A bit of a module: 0, 1, undefined, and then its nets.
pub type infobdd_yosys_net = u32;

/// The bit that is `x` or `z`.
pub const INFOBDD_YOSYS_UNDEFINED: infobdd_yosys_net = 2;

/// What a step does.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum infobdd_yosys_action {
    /// Remove the cell that drives `y`.
    INFOBDD_YOSYS_REMOVE,
    /// Add a multiplexer from `a`, `b` and `s` to `y`. Nets past the known ones are new wires.
    INFOBDD_YOSYS_MUX,
    /// Add an inverter from `a` to `y`.
    INFOBDD_YOSYS_NOT,
    /// Drive `y` from `a`.
    INFOBDD_YOSYS_CONNECT,
    /// Note `figures` for `y`: its probability, entropy and activity.
    INFOBDD_YOSYS_MEASURE,
    /// Log `text`.
    INFOBDD_YOSYS_LOG,
    /// Warn of `text`.
    INFOBDD_YOSYS_WARN,
}

/// One thing to do.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct infobdd_yosys_step {
    pub action: infobdd_yosys_action,
    pub y: infobdd_yosys_net,
    pub a: infobdd_yosys_net,
    pub b: infobdd_yosys_net,
    pub s: infobdd_yosys_net,
    pub figures: [f64; 3],
    pub text: *const c_char,
}

impl infobdd_yosys_step {
    pub(super) fn new(
        action: infobdd_yosys_action,
        y: infobdd_yosys_net,
        [a, b, s]: [infobdd_yosys_net; 3],
    ) -> Self {
        Self { action, y, a, b, s, figures: [0.0; 3], text: std::ptr::null() }
    }
}

#[derive(Default)]
pub(super) struct Plan {
    pub steps: Vec<infobdd_yosys_step>,
    /// Owns what the steps point to.
    texts: Vec<CString>,
}

impl Plan {
    pub fn log(&mut self, text: &str) {
        self.say(infobdd_yosys_action::INFOBDD_YOSYS_LOG, text);
    }

    pub fn warn(&mut self, text: &str) {
        self.say(infobdd_yosys_action::INFOBDD_YOSYS_WARN, text);
    }

    fn say(&mut self, action: infobdd_yosys_action, text: &str) {
        self.texts.push(c_string(text));
        let text = self.texts[self.texts.len() - 1].as_ptr();
        self.steps.push(infobdd_yosys_step { text, ..infobdd_yosys_step::new(action, 0, [0; 3]) });
    }
}
