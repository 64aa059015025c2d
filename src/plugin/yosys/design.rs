//! What the C++ half calls for `infobdd_opt`: it describes all modules, gets edits, and describes
//! the modules again for the proof.

#![allow(clippy::missing_safety_doc)]

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::bridge::infobdd_yosys_run;
use super::optimize;
use super::plan::infobdd_yosys_net;
use crate::netlist::{Direction, Instance, Module, Pin, Wire};

use crate::plugin::c::status::{array, given, guarded, infobdd_status, returning, text};
use crate::{Error, Result};

/// The first net of a described module. Before it come 0, 1, `x` and `z`.
#[allow(dead_code, reason = "it is for the header")]
pub const INFOBDD_YOSYS_FIRST_NET: infobdd_yosys_net = 4;

/// What a property belongs to: the latest module, wire or cell.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "the C++ half makes these")]
pub enum infobdd_yosys_property {
    INFOBDD_YOSYS_MODULE_ATTRIBUTE,
    INFOBDD_YOSYS_WIRE_ATTRIBUTE,
    INFOBDD_YOSYS_CELL_ATTRIBUTE,
    INFOBDD_YOSYS_CELL_PARAMETER,
}

fn latest<T>(list: &mut [T]) -> Result<&mut T> {
    list.last_mut().ok_or_else(|| Error::internal("a part was described before its whole"))
}

fn direction(is_input: bool, is_output: bool) -> Option<Direction> {
    match (is_input, is_output) {
        (true, true) => Some(Direction::Inout),
        (true, false) => Some(Direction::Input),
        (false, true) => Some(Direction::Output),
        (false, false) => None,
    }
}

/// Starts a module, all of whose nets are below `net_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_module(
    run: Option<&mut infobdd_yosys_run>,
    name: *const c_char,
    net_count: infobdd_yosys_net,
    is_black_box: bool,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes a C string.
        given(run)?.modules.push(Module {
            net_count,
            is_black_box,
            ..Module::new(unsafe { text(name) }?)
        });
        Ok(())
    })
}

/// Adds a wire, whose lowest bit comes first and has the index `right`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_wire(
    run: Option<&mut infobdd_yosys_run>,
    name: *const c_char,
    nets: *const infobdd_yosys_net,
    count: usize,
    left: i64,
    right: i64,
    is_input: bool,
    is_output: bool,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes a C string and so many nets.
        let (name, nets) = unsafe { (text(name)?, array(nets, count)?.to_vec()) };
        let port = direction(is_input, is_output);
        let wire = Wire { name, nets, range: Some([left, right]), port, ..Wire::default() };
        latest(&mut given(run)?.modules)?.wires.push(wire);
        Ok(())
    })
}

/// Adds a cell, with no pins yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_instance(
    run: Option<&mut infobdd_yosys_run>,
    name: *const c_char,
    cell_type: *const c_char,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes C strings.
        let (name, kind) = unsafe { (text(name)?, text(cell_type)?) };
        let instance = Instance { name, kind, ..Instance::default() };
        latest(&mut given(run)?.modules)?.instances.push(instance);
        Ok(())
    })
}

/// Adds a pin to the latest cell. It is neither input nor output if Yosys does not know the cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_pin(
    run: Option<&mut infobdd_yosys_run>,
    name: *const c_char,
    nets: *const infobdd_yosys_net,
    count: usize,
    is_input: bool,
    is_output: bool,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes a C string and so many nets.
        let (name, nets) = unsafe { (text(name)?, array(nets, count)?.to_vec()) };
        let pin = Pin { name, direction: direction(is_input, is_output), nets };
        latest(&mut latest(&mut given(run)?.modules)?.instances)?.pins.push(pin);
        Ok(())
    })
}

/// Adds an attribute or parameter, whose value is a string or bits from the highest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_property(
    run: Option<&mut infobdd_yosys_run>,
    of: infobdd_yosys_property,
    name: *const c_char,
    value: *const c_char,
) -> infobdd_status {
    use infobdd_yosys_property as Of;

    guarded(|| {
        let module = latest(&mut given(run)?.modules)?;
        let properties = match of {
            Of::INFOBDD_YOSYS_MODULE_ATTRIBUTE => &mut module.attributes,
            Of::INFOBDD_YOSYS_WIRE_ATTRIBUTE => &mut latest(&mut module.wires)?.attributes,
            Of::INFOBDD_YOSYS_CELL_ATTRIBUTE => &mut latest(&mut module.instances)?.attributes,
            Of::INFOBDD_YOSYS_CELL_PARAMETER => &mut latest(&mut module.instances)?.parameters,
        };
        // SAFETY: the caller passes C strings.
        properties.0.push(unsafe { (text(name)?, text(value)?) });
        Ok(())
    })
}

/// Works out the steps for the `selected` modules, and gives their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_plan_edits(
    run: Option<&mut infobdd_yosys_run>,
    selected: *const usize,
    count: usize,
    out: Option<&mut MaybeUninit<usize>>,
) -> infobdd_status {
    returning(out, || {
        let run = given(run)?;
        // SAFETY: the caller passes so many numbers.
        run.plan = optimize::plan(run, unsafe { array(selected, count) }?)?;
        Ok(run.plan.steps.len())
    })
}

/// Proves the modules that were described after the edits against the modules before them.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_yosys_confirm(run: Option<&mut infobdd_yosys_run>) -> infobdd_status {
    guarded(|| optimize::confirm(given(run)?))
}
