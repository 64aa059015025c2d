//! Reading, optimising and writing netlists of LUTs or cells.

use std::ffi::{OsStr, c_char};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::circuit::infobdd_circuit;
use super::options::infobdd_options;
use super::status::{bytes, given, guarded, infobdd_status, returning, text};
use crate::error::unknown_name;
use crate::format::{Netlist, OutputFile};
use crate::synth::{netlist_cost, optimize_netlist};

/// A design of LUTs or cells, with everything that its file says.
pub struct infobdd_netlist(Netlist);

/// Reads Yosys JSON, BLIF, or Verilog of the cells of the option `liberty`. Any other circuit becomes
/// BLIF, for the option `lut`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_netlist_read(
    path: *const c_char,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_netlist>>>>,
) -> infobdd_status {
    returning(out, || {
        let mut options = options.cloned().unwrap_or_default();
        options.reading.limits = options.limits();
        // SAFETY: the caller passes a C string.
        let path = OsStr::from_bytes(unsafe { bytes(path) }?);
        Ok(Some(Box::new(infobdd_netlist(Netlist::read_file(path, &options.reading)?))))
    })
}

/// Makes a netlist that is proved equivalent, is no worse in the objective, and is no slower unless
/// max-delay allows it.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_netlist_optimize(
    netlist: Option<&infobdd_netlist>,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_netlist>>>>,
) -> infobdd_status {
    returning(out, || {
        let netlist = &given(netlist)?.0;
        let options = options.cloned().unwrap_or_default();
        let result =
            optimize_netlist(netlist, &options.optimizing_of_netlist(netlist)?, &options.limits())?;
        Ok(Some(Box::new(infobdd_netlist(result.netlist))))
    })
}

/// A figure, by the key that it has in the JSON of `infobdd optimize`, such as `luts` or `delay_ns`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_netlist_figure(
    netlist: Option<&infobdd_netlist>,
    options: Option<&infobdd_options>,
    key: *const c_char,
    out: Option<&mut MaybeUninit<f64>>,
) -> infobdd_status {
    returning(out, || {
        // SAFETY: the caller passes a C string.
        let key = unsafe { text(key) }?;
        let options = options.cloned().unwrap_or_default();
        let netlist = &given(netlist)?.0;
        let cost = netlist_cost(netlist, &options.optimizing_of_netlist(netlist)?)?;
        let found = cost.figures().find(|figure| figure.key == key).map(|figure| figure.value);
        found.ok_or_else(|| unknown_name("figure", &key, cost.figures().map(|figure| figure.key)))
    })
}

/// What the top module computes.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_netlist_circuit(
    netlist: Option<&infobdd_netlist>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_circuit>>>>,
) -> infobdd_status {
    returning(out, || Ok(Some(infobdd_circuit::new(given(netlist)?.0.circuit()?))))
}

/// Writes the netlist in the format that it was read in, whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_netlist_write(
    netlist: Option<&infobdd_netlist>,
    path: *const c_char,
) -> infobdd_status {
    guarded(|| {
        // SAFETY: the caller passes a C string.
        let path = Path::new(OsStr::from_bytes(unsafe { bytes(path) }?));
        OutputFile::new(path)?.write(given(netlist)?.0.text().as_bytes())
    })
}

/// Frees a netlist.
#[unsafe(no_mangle)]
pub extern "C" fn infobdd_netlist_free(netlist: Option<Box<infobdd_netlist>>) {
    drop(netlist);
}
