//! What the C++ half calls. `yosys/bridge.h` is generated from this folder.
//!
//! The plugin links these statically, from the same source, so they are not a public interface.

#![allow(clippy::missing_safety_doc)]

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::plan::{Plan, infobdd_yosys_net, infobdd_yosys_step};
use super::report;
use crate::synth::cells::{Cell, Edit, Function, Logic, Register, Rewrite, UNDEFINED};

use crate::circuit::cells;
use crate::circuit::storage::Storage;
use crate::format::parse_probability;
use crate::plugin::c::options::infobdd_options;
use crate::plugin::c::status::{array, given, guarded, infobdd_status, returning, text};
use crate::plugin::c::warnings;
use crate::reorder::Options;
use crate::{Error, Limits};

const MAX_LUT_INPUTS: usize = 20;

/// What a run does to each module.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(dead_code, reason = "the C++ half makes these")]
pub enum infobdd_yosys_job {
    /// `infobdd`.
    INFOBDD_YOSYS_REPLACE,
    /// `infobdd -if-better`.
    INFOBDD_YOSYS_REPLACE_IF_BETTER,
    /// `infobdd -report`.
    INFOBDD_YOSYS_REPORT,
    /// `infobdd_opt`.
    INFOBDD_YOSYS_OPTIMIZE,
}

/// One run of a pass, and the module that it is at.
pub struct infobdd_yosys_run {
    job: infobdd_yosys_job,
    pub(super) options: infobdd_options,
    pub(super) limits: Limits,
    logic: Logic,
    /// The whole design, as it is being described to `infobdd_opt`.
    pub(super) modules: Vec<crate::netlist::Module>,
    pub(super) unconfirmed: super::optimize::Unconfirmed,
    pub(super) plan: Plan,
}

/// Starts the clock of the time limit. Fails if the method cannot serve the objective.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_yosys_new(
    job: infobdd_yosys_job,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_yosys_run>>>>,
) -> infobdd_status {
    returning(out, || {
        let mut options = given(options)?.clone();
        if job == infobdd_yosys_job::INFOBDD_YOSYS_OPTIMIZE {
            options.optimizing_for_mapping().check()?;
        } else {
            options.reordering.check()?;
            options.reordering.effort.get_or_insert(Options::DEFAULT_EFFORT);
        }
        Ok(Some(Box::new(infobdd_yosys_run {
            job,
            limits: options.limits(),
            options,
            logic: Logic::default(),
            modules: Vec::new(),
            unconfirmed: Default::default(),
            plan: Plan::default(),
        })))
    })
}

/// Ends a run.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_yosys_free(run: Option<Box<infobdd_yosys_run>>) {
    drop(run);
}

/// Whether the pass takes cells of this type with so many input bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_takes(cell_type: *const c_char, input_count: usize) -> bool {
    // SAFETY: the caller passes a C string.
    unsafe { text(cell_type) }.is_ok_and(|name| match cells::gate(&name) {
        Some((ports, _)) => ports.len() == input_count,
        None => name == "$lut" && input_count <= MAX_LUT_INPUTS,
    })
}

/// Adds a cell. Its inputs are sorted by port; `table` has a `0` or `1` for each value of those of
/// a `$lut`, the lowest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_cell(
    run: Option<&mut infobdd_yosys_run>,
    cell_type: *const c_char,
    table: *const c_char,
    inputs: *const infobdd_yosys_net,
    input_count: usize,
    output: infobdd_yosys_net,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes C strings and so many inputs.
        let (is_taken, cell_type, table, mut inputs) = unsafe {
            (
                infobdd_yosys_takes(cell_type, input_count),
                text(cell_type)?,
                text(table)?,
                array(inputs, input_count)?.to_vec(),
            )
        };
        let function = match cells::gate(&cell_type) {
            _ if !is_taken => return Err(Error::usage("the pass does not take this cell")),
            Some((_, build)) => Function::Gate(build),
            None => {
                let bits = table.bytes().chain(std::iter::repeat(b'0')).take(1 << input_count);
                inputs.extend(bits.clone().any(|bit| !b"01".contains(&bit)).then_some(UNDEFINED));
                Function::Table(bits.map(|bit| bit == b'1').collect())
            }
        };
        let logic = &mut given(run)?.logic;
        logic.wire(inputs.iter().copied().max().unwrap_or(0));
        logic.wire(output).driver = Some(Cell { inputs, function });
        Ok(())
    })
}

/// Notes that a cell of this type drives `output` from its port `Q`, if it is a flip-flop or latch.
/// `ports` has the names of `nets`, separated by spaces. `initial` is 0, 1 or anything else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_add_register(
    run: Option<&mut infobdd_yosys_run>,
    cell_type: *const c_char,
    ports: *const c_char,
    nets: *const infobdd_yosys_net,
    output: infobdd_yosys_net,
    initial: std::ffi::c_int,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes C strings.
        let (kind, ports) = unsafe { (text(cell_type)?, text(ports)?) };
        // SAFETY: and a net for each port.
        let nets = unsafe { array(nets, ports.split_whitespace().count()) }?;
        if Storage::of(&kind).is_some() && output > UNDEFINED {
            let logic = &mut given(run)?.logic;
            let ports =
                ports.split_whitespace().map(String::from).zip(nets.iter().copied()).collect();
            logic.wire(nets.iter().copied().max().unwrap_or(0));
            logic.wire(output).register = Some(Register {
                kind,
                ports,
                initial: matches!(initial, 0 | 1).then_some(initial == 1),
            });
        }
        Ok(())
    })
}

/// Describes a net: whether anything but the added cells reads it, whether they must go on reading
/// it, and whether the user named it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_describe(
    run: Option<&mut infobdd_yosys_run>,
    net: infobdd_yosys_net,
    name: *const c_char,
    is_observed: bool,
    is_kept: bool,
    is_public: bool,
) -> infobdd_status {
    guarded(|| {
        let wire = given(run)?.logic.wire(net);
        // SAFETY: the caller passes a C string.
        wire.name = unsafe { text(name) }?;
        (wire.is_observed, wire.is_kept, wire.is_public) =
            (is_observed || is_kept, is_kept, is_public);
        Ok(())
    })
}

/// Sets the probability of a net, in case that the logic starts there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_yosys_set_probability(
    run: Option<&mut infobdd_yosys_run>,
    net: infobdd_yosys_net,
    probability: *const c_char,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes a C string.
        given(run)?.logic.wire(net).probability =
            Some(parse_probability(&unsafe { text(probability) }?)?);
        Ok(())
    })
}

/// Works out the steps for the module, gives their number, and makes way for the next module.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_yosys_plan(
    run: Option<&mut infobdd_yosys_run>,
    out: Option<&mut MaybeUninit<usize>>,
) -> infobdd_status {
    returning(out, || {
        let infobdd_yosys_run { job, options, limits, logic, plan, .. } = given(run)?;
        logic.wire(UNDEFINED);
        let mut logic = std::mem::take(logic);
        let mut edits = if options.is_sequential == Some(true) {
            logic.settle_probabilities(&options.resets, limits)
        } else {
            Vec::new()
        };
        let logic = &logic;
        let only_if_better = *job == infobdd_yosys_job::INFOBDD_YOSYS_REPLACE_IF_BETTER;
        edits.extend(match job {
            infobdd_yosys_job::INFOBDD_YOSYS_REPORT => report::edits(logic, limits),
            _ => Rewrite { logic, options: &options.reordering, limits, only_if_better }.edits(),
        });
        *plan = Plan::new(warnings::take().into_iter().map(Edit::Warn).chain(edits).collect());
        Ok(plan.steps.len())
    })
}

/// The steps of the latest plan.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_yosys_steps(
    run: Option<&infobdd_yosys_run>,
) -> *const infobdd_yosys_step {
    run.map(|run| run.plan.steps.as_ptr()).unwrap_or_default()
}
