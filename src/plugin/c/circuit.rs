//! Building, reading, writing and simulating circuits.

use std::ffi::{CString, OsStr, c_char, c_int};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::options::infobdd_options;
use super::status::{array, bytes, c_string, given, guarded, infobdd_status, returning, text};
use crate::error::quoted;
use crate::format::{self, CircuitFile};
use crate::{Circuit, Error, Result, Signal};

/// A gate's output or its inverse. It has meaning only in the circuit that made it.
pub type infobdd_signal = u32;

/// The signal that is always 0.
#[allow(dead_code, reason = "it is for the header")]
pub const INFOBDD_FALSE: infobdd_signal = 0;
/// The signal that is always 1.
#[allow(dead_code, reason = "it is for the header")]
pub const INFOBDD_TRUE: infobdd_signal = 1;

/// A circuit. Its variables are the inputs and then the latches; its roots are the outputs and then
/// the latches' next states. Both are numbered from 0.
pub struct infobdd_circuit {
    pub(super) circuit: Circuit,
    /// Each name as C sees it, and whether a variable has it.
    names: FxHashMap<String, (CString, bool)>,
}

impl infobdd_circuit {
    pub(super) fn new(circuit: Circuit) -> Box<Self> {
        let nets = circuit
            .roots()
            .map(|net| (net, false))
            .chain(circuit.variables().map(|net| (net, true)));
        let names = nets
            .map(|(net, is_variable)| (net.name.clone(), (c_string(&net.name), is_variable)))
            .collect();
        Box::new(Self { circuit, names })
    }

    fn signal(&self, signal: infobdd_signal) -> Result<Signal> {
        let known = Some(Signal(signal)).filter(|signal| signal.gate() < self.circuit.gates.len());
        known.ok_or_else(|| Error::usage(format!("signal {signal} is not of this circuit")))
    }

    fn admit(&mut self, name: String, is_variable: bool) -> Result<String> {
        let (_, has_variable) =
            self.names.entry(name.clone()).or_insert_with(|| (c_string(&name), false));
        if is_variable && std::mem::replace(has_variable, true) {
            return Err(Error::input(format!(
                "there is already a variable called {}",
                quoted(&name)
            )));
        }
        Ok(name)
    }

    fn name(&self, name: &str) -> Option<*const c_char> {
        self.names.get(name).map(|entry| entry.0.as_ptr())
    }
}

/// Makes an empty circuit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_new(
    name: *const c_char,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_circuit>>>>,
) -> infobdd_status {
    // SAFETY: the caller passes a C string.
    returning(out, || Ok(Some(infobdd_circuit::new(Circuit::new(unsafe { text(name) }?)))))
}

/// Reads BLIF, bench, PLA, AIGER, Verilog or DDDMP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_read(
    path: *const c_char,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_circuit>>>>,
) -> infobdd_status {
    returning(out, || {
        let mut options = options.cloned().unwrap_or_default();
        options.reading.limits = options.limits();
        // SAFETY: the caller passes a C string.
        let path = OsStr::from_bytes(unsafe { bytes(path) }?);
        Ok(Some(infobdd_circuit::new(format::read_file(path, &options.reading)?)))
    })
}

/// Writes the circuit, whole or not at all, as the extension says: .blif, .v, .aig or .aag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_write(
    circuit: Option<&infobdd_circuit>,
    path: *const c_char,
) -> infobdd_status {
    guarded(|| {
        let circuit = &given(circuit)?.circuit;
        // SAFETY: the caller passes a C string.
        let path = Path::new(OsStr::from_bytes(unsafe { bytes(path) }?));
        crate::equivalence::write_proved(&CircuitFile::new(path)?, circuit)
    })
}

/// Frees a circuit. Measures and results that were made from it stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_free(circuit: Option<Box<infobdd_circuit>>) {
    drop(circuit);
}

/// Adds an input, whose name no other variable may have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_add_input(
    circuit: Option<&mut infobdd_circuit>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    returning(out, || {
        let handle = given(circuit)?;
        // SAFETY: the caller passes a C string.
        let name = handle.admit(unsafe { text(name) }?, true)?;
        Ok(handle.circuit.add_input(name).0)
    })
}

/// Adds an output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_add_output(
    circuit: Option<&mut infobdd_circuit>,
    name: *const c_char,
    signal: infobdd_signal,
) -> infobdd_status {
    guarded(|| {
        let handle = given(circuit)?;
        let signal = handle.signal(signal)?;
        // SAFETY: the caller passes a C string.
        let name = handle.admit(unsafe { text(name) }?, false)?;
        handle.circuit.add_output(name, signal);
        Ok(())
    })
}

/// Adds a latch that starts at 0 or 1, or for any other `initial` unknown. It holds its value until
/// it is connected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_add_latch(
    circuit: Option<&mut infobdd_circuit>,
    name: *const c_char,
    initial: c_int,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    returning(out, || {
        let handle = given(circuit)?;
        // SAFETY: the caller passes a C string.
        let name = handle.admit(unsafe { text(name) }?, true)?;
        Ok(handle.circuit.add_latch(name, matches!(initial, 0 | 1).then_some(initial == 1)).0)
    })
}

/// Feeds `latch` with `next`, over a net called `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_connect_latch(
    circuit: Option<&mut infobdd_circuit>,
    latch: infobdd_signal,
    name: *const c_char,
    next: infobdd_signal,
) -> infobdd_status {
    guarded(|| {
        let handle = given(circuit)?;
        let next = handle.signal(next)?;
        // SAFETY: the caller passes a C string.
        let name = handle.admit(unsafe { text(name) }?, false)?;
        handle.circuit.connect_latch(Signal(latch), name, next)
    })
}

/// The inverse of a signal.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_not(signal: infobdd_signal) -> infobdd_signal {
    (!Signal(signal)).0
}

fn add_gate(
    circuit: Option<&mut infobdd_circuit>,
    inputs: &[infobdd_signal],
    out: Option<&mut MaybeUninit<infobdd_signal>>,
    build: fn(&mut Circuit, &[Signal]) -> Signal,
) -> infobdd_status {
    returning(out, || {
        let handle = given(circuit)?;
        let inputs =
            inputs.iter().map(|&input| handle.signal(input)).collect::<Result<Vec<_>>>()?;
        Ok(build(&mut handle.circuit, &inputs).0)
    })
}

/// Adds an AND gate.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_and(
    circuit: Option<&mut infobdd_circuit>,
    a: infobdd_signal,
    b: infobdd_signal,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    add_gate(circuit, &[a, b], out, Circuit::and_all)
}

/// Adds an OR gate.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_or(
    circuit: Option<&mut infobdd_circuit>,
    a: infobdd_signal,
    b: infobdd_signal,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    add_gate(circuit, &[a, b], out, Circuit::or_all)
}

/// Adds an exclusive-OR gate.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_xor(
    circuit: Option<&mut infobdd_circuit>,
    a: infobdd_signal,
    b: infobdd_signal,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    add_gate(circuit, &[a, b], out, Circuit::xor_all)
}

/// Adds a multiplexer: `high` where `select` is 1, otherwise `low`.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_mux(
    circuit: Option<&mut infobdd_circuit>,
    select: infobdd_signal,
    high: infobdd_signal,
    low: infobdd_signal,
    out: Option<&mut MaybeUninit<infobdd_signal>>,
) -> infobdd_status {
    add_gate(circuit, &[select, high, low], out, |circuit, inputs| {
        circuit.mux(inputs[0], inputs[1], inputs[2])
    })
}

/// The number of inputs and latches; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_variable_count(circuit: Option<&infobdd_circuit>) -> usize {
    circuit.map_or(0, |handle| handle.circuit.variable_count())
}

/// The number of outputs and latches; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_root_count(circuit: Option<&infobdd_circuit>) -> usize {
    circuit.map_or(0, |handle| handle.circuit.outputs.len() + handle.circuit.latch_count())
}

/// A variable's name, which lasts as long as the circuit, or NULL if there is no such variable.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_variable_name(
    circuit: Option<&infobdd_circuit>,
    variable: usize,
) -> *const c_char {
    circuit
        .and_then(|handle| handle.name(&handle.circuit.variables().nth(variable)?.name))
        .unwrap_or_default()
}

/// A root's name, which lasts as long as the circuit, or NULL if there is no such root.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_circuit_root_name(
    circuit: Option<&infobdd_circuit>,
    root: usize,
) -> *const c_char {
    circuit
        .and_then(|handle| handle.name(&handle.circuit.roots().nth(root)?.name))
        .unwrap_or_default()
}

/// Simulates: `variables` has a byte, zero or not, for each variable, and `roots` gets 0 or 1 for
/// each root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_circuit_evaluate(
    circuit: Option<&infobdd_circuit>,
    variables: *const u8,
    roots: *mut u8,
) -> infobdd_status {
    guarded(|| {
        let circuit = &given(circuit)?.circuit;
        let roots = given(std::ptr::NonNull::new(roots))?;
        // SAFETY: the caller passes a byte for each variable.
        let variables: Vec<_> = unsafe { array(variables, circuit.variable_count()) }?
            .iter()
            .map(|&byte| byte != 0)
            .collect();
        for (root, value) in circuit.evaluate(&variables).into_iter().enumerate() {
            // SAFETY: the caller passes room for each root.
            unsafe { roots.add(root).write(value.into()) };
        }
        Ok(())
    })
}
