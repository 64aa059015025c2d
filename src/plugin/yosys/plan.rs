//! What the C++ half is told to do.

use std::ffi::{CString, c_char};

use crate::netlist::Edits;
use crate::plugin::c::status::c_string;
use crate::synth::cells::Edit;

/// A bit of a module: 0, 1, undefined, and then its nets.
pub type infobdd_yosys_net = u32;

/// The bit that is `x` or `z`.
#[allow(dead_code, reason = "it is for the header")]
pub const INFOBDD_YOSYS_UNDEFINED: infobdd_yosys_net = 2;

/// What a step does.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum infobdd_yosys_action {
    /// Remove the cell that drives `y`.
    INFOBDD_YOSYS_REMOVE,
    /// Add a gate of type `text` from the first `count` of `inputs`, which are `A`, `B` and `S`, to `y`.
    /// Nets past the known ones are new wires.
    INFOBDD_YOSYS_ADD,
    /// Drive `y` from the first input.
    INFOBDD_YOSYS_CONNECT,
    /// Note `figures` for `y`: its probability, entropy and activity.
    INFOBDD_YOSYS_MEASURE,
    /// Log `text`.
    INFOBDD_YOSYS_LOG,
    /// Warn of `text`.
    INFOBDD_YOSYS_WARN,
    /// The edits that follow are for the described module with the number `y`.
    INFOBDD_YOSYS_ENTER,
    /// Remove its cell with the number `y`.
    INFOBDD_YOSYS_REMOVE_INSTANCE,
    /// Add a wire called `text`, as the next net.
    INFOBDD_YOSYS_ADD_NET,
    /// Add a cell called `text`, of type `value`.
    INFOBDD_YOSYS_ADD_INSTANCE,
    /// Append `y` to the pin `text` of that cell.
    INFOBDD_YOSYS_APPEND_TO_PIN,
    /// Set its parameter `text` to the bits `value`.
    INFOBDD_YOSYS_SET_PARAMETER,
    /// Set its attribute `text` to the string `value`.
    INFOBDD_YOSYS_SET_ATTRIBUTE,
    /// Nothing drives or reads `y` any more.
    INFOBDD_YOSYS_DROP_NET,
}

/// One thing to do.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct infobdd_yosys_step {
    pub action: infobdd_yosys_action,
    pub y: infobdd_yosys_net,
    pub inputs: [infobdd_yosys_net; 3],
    pub count: usize,
    pub figures: [f64; 3],
    pub text: *const c_char,
    pub value: *const c_char,
}

#[derive(Default)]
pub(super) struct Plan {
    pub steps: Vec<infobdd_yosys_step>,
    /// Owns what the steps point to.
    texts: Vec<CString>,
}

type Action = infobdd_yosys_action;

impl Plan {
    pub fn new(edits: Vec<Edit>) -> Self {
        let mut plan = Self::default();
        for edit in edits {
            match edit {
                Edit::Remove(net) => plan.add(Action::INFOBDD_YOSYS_REMOVE, net, &[], &[]),
                Edit::Add { kind, inputs, output } => {
                    plan.add(Action::INFOBDD_YOSYS_ADD, output, &inputs, &[kind])
                }
                Edit::Connect { from, to } => {
                    plan.add(Action::INFOBDD_YOSYS_CONNECT, to, &[from], &[])
                }
                Edit::Measure(net, figures) => {
                    plan.add(Action::INFOBDD_YOSYS_MEASURE, net, &[], &[]);
                    plan.steps.last_mut().expect("it was just added").figures = figures;
                }
                Edit::Log(text) => plan.log(&text),
                Edit::Warn(text) => plan.warn(&text),
            }
        }
        plan
    }

    pub fn log(&mut self, text: &str) {
        self.add(Action::INFOBDD_YOSYS_LOG, 0, &[], &[text]);
    }

    pub fn warn(&mut self, text: &str) {
        self.add(Action::INFOBDD_YOSYS_WARN, 0, &[], &[text]);
    }

    /// Adds the steps that make `edits` in the described module with the number `module`.
    pub fn edit(&mut self, module: usize, edits: &Edits) {
        if edits.is_empty() {
            return;
        }
        self.add(Action::INFOBDD_YOSYS_ENTER, module as u32, &[], &[]);
        for &at in &edits.removed {
            self.add(Action::INFOBDD_YOSYS_REMOVE_INSTANCE, at as u32, &[], &[]);
        }
        for name in &edits.new_nets {
            self.add(Action::INFOBDD_YOSYS_ADD_NET, 0, &[], &[name]);
        }
        for cell in &edits.added {
            self.add(Action::INFOBDD_YOSYS_ADD_INSTANCE, 0, &[], &[&cell.name, &cell.kind]);
            for pin in &cell.pins {
                for &net in &pin.nets {
                    self.add(Action::INFOBDD_YOSYS_APPEND_TO_PIN, net, &[], &[&pin.name]);
                }
            }
            for (name, value) in &cell.parameters.0 {
                self.add(Action::INFOBDD_YOSYS_SET_PARAMETER, 0, &[], &[name, value]);
            }
            for (name, value) in &cell.attributes.0 {
                self.add(Action::INFOBDD_YOSYS_SET_ATTRIBUTE, 0, &[], &[name, value]);
            }
        }
        for (&net, &driver) in &edits.joined {
            self.add(Action::INFOBDD_YOSYS_CONNECT, net, &[driver], &[]);
        }
        for &net in &edits.dead {
            self.add(Action::INFOBDD_YOSYS_DROP_NET, net, &[], &[]);
        }
    }

    fn add(
        &mut self,
        action: Action,
        y: infobdd_yosys_net,
        nets: &[infobdd_yosys_net],
        texts: &[&str],
    ) {
        let [text, value] = [0, 1].map(|at| {
            texts.get(at).map_or(std::ptr::null(), |text| {
                self.texts.push(c_string(text));
                self.texts[self.texts.len() - 1].as_ptr()
            })
        });
        let inputs = std::array::from_fn(|at| nets.get(at).copied().unwrap_or(0));
        self.steps.push(infobdd_yosys_step {
            action,
            y,
            inputs,
            count: nets.len(),
            figures: [0.0; 3],
            text,
            value,
        });
    }
}
