//! Our models of FPGA cells, simulated by Icarus beside those in Yosys's `cells_sim.v`.
//!
//! Every type in that file is tried, so no model of ours is left out.

use std::collections::BTreeSet;

use fastrand::Rng;
use infobdd::Circuit;
use infobdd::format::write_verilog;
use serde_json::{Map, Value, json};

use crate::common::{Folder, assert_has, or_skip, parse, tool};

const INPUTS: usize = 12;
const STEPS: usize = 1500;
/// Steps in which the first edges, which start from `x`, are forgotten.
const SETTLING_STEPS: usize = 400;

const WORDS: [(&str, &[&str]); 9] = [
    ("GSR", &["ENABLED", "DISABLED"]),
    ("CEMUX", &["1", "0", "CE", "INV"]),
    ("CLKMUX", &["CLK", "INV"]),
    ("LSRMUX", &["LSR", "INV"]),
    ("SRMODE", &["LSR_OVER_CE", "ASYNC"]),
    ("REGSET", &["RESET", "SET"]),
    ("LSRMODE", &["LSR", "PRLD"]),
    ("INJECT1_0", &["YES", "NO"]),
    ("INJECT1_1", &["YES", "NO"]),
];

struct Cell {
    kind: String,
    /// As Yosys's JSON spells them, so a string ends in a space.
    parameters: Vec<(String, String)>,
    /// Each pin with the design's inputs that it reads.
    inputs: Vec<(String, Vec<usize>)>,
    /// Each pin with its width.
    outputs: Vec<(String, usize)>,
}

/// A random value, or `None` for a parameter that has no bearing on a model.
fn setting(rng: &mut Rng, name: &str, default: &str) -> Option<String> {
    if let Some((_, words)) = WORDS.iter().find(|entry| entry.0 == name) {
        Some(format!("{} ", rng.choice(*words)?))
    } else if name == "ALU_MODE" {
        Some(format!("{:032b}", rng.u32(..4)))
    } else {
        ((name.contains("INIT") || name.ends_with("_INVERTED")) && default.len() <= 64)
            .then(|| default.chars().map(|_| if rng.bool() { '1' } else { '0' }).collect())
    }
}

/// An instance of the type that `module` declares. Each parameter is left out now and then.
fn instance(rng: &mut Rng, kind: &str, module: &Value, is_default: bool) -> Cell {
    let mut cell = Cell { kind: kind.into(), parameters: vec![], inputs: vec![], outputs: vec![] };
    for (name, default) in module["parameter_default_values"].as_object().into_iter().flatten() {
        let value = setting(rng, name, default.as_str().unwrap());
        let value = value.filter(|_| !is_default && rng.u8(..6) > 0);
        cell.parameters.extend(value.map(|value| (name.clone(), value)));
    }
    let mut order = Vec::from_iter(0..INPUTS);
    rng.shuffle(&mut order);
    let mut order = order.into_iter().cycle();
    for (name, port) in module["ports"].as_object().unwrap() {
        let width = port["bits"].as_array().unwrap().len();
        if port["direction"] == "input" {
            cell.inputs.push((name.clone(), order.by_ref().take(width).collect()));
        } else if port["direction"] == "output" {
            cell.outputs.push((name.clone(), width));
        }
    }
    cell
}

/// What we take `cells` to compute, from `x0`, `x1`... to `y0`, `y1`...
fn our_circuit(cells: &[Cell]) -> Circuit {
    let (mut ports, mut instances) = (Map::new(), Map::new());
    let mut port = |name: String, direction: &str, net: usize| {
        ports.insert(name, json!({"direction": direction, "bits": [net]}));
    };
    (0..INPUTS).for_each(|at| port(format!("x{at}"), "input", 2 + at));
    let mut outputs = 0..;
    for (at, cell) in cells.iter().enumerate() {
        let mut json = json!({"type": cell.kind, "parameters": {}});
        cell.parameters.iter().for_each(|(name, value)| json["parameters"][name] = json!(value));
        for (pin, inputs) in &cell.inputs {
            json["port_directions"][pin] = json!("input");
            json["connections"][pin] = inputs.iter().map(|input| 2 + input).collect();
        }
        for (pin, width) in &cell.outputs {
            let bits = Vec::from_iter(outputs.by_ref().take(*width));
            bits.iter().for_each(|bit| port(format!("y{bit}"), "output", 2 + INPUTS + bit));
            json["port_directions"][pin] = json!("output");
            json["connections"][pin] = bits.iter().map(|bit| 2 + INPUTS + bit).collect();
        }
        instances.insert(format!("c{at}"), json);
    }
    let design = json!({"modules": {"ours": {"ports": ports, "cells": instances}}});
    parse("ours.json", design.to_string()).unwrap()
}

/// The outputs of a cell with no model become inputs, under the cell's name.
fn modelled(cells: Vec<Cell>) -> Vec<Cell> {
    let circuit = our_circuit(&cells);
    let cut: BTreeSet<_> = (0..circuit.variable_count())
        .filter_map(|at| Some(circuit.variable_name(at).split_once('.')?.0))
        .collect();
    let cells = cells.into_iter().enumerate();
    cells.filter(|(at, _)| !cut.contains(&*format!("c{at}"))).map(|cell| cell.1).collect()
}

/// One input changes in each step, so nothing races, and an asynchronous reset shows at once.
fn bench(rng: &mut Rng, cells: &[Cell]) -> String {
    let (mut body, mut checks, mut count) = (String::new(), String::new(), 0);
    for (at, cell) in cells.iter().enumerate() {
        let parameter = |(name, value): &(String, String)| match value.strip_suffix(' ') {
            Some(word) => format!(".{name}(\"{word}\")"),
            None => format!(".{name}({}'b{value})", value.len()),
        };
        let parameters = Vec::from_iter(cell.parameters.iter().map(parameter)).join(", ");
        let mut pins = Vec::new();
        for (pin, inputs) in &cell.inputs {
            let bits = Vec::from_iter(inputs.iter().rev().map(|input| format!("x{input}")));
            pins.push(format!(".{pin}({{{}}})", bits.join(", ")));
        }
        let head = match &*parameters {
            "" => format!("{} c{at}", cell.kind),
            _ => format!("{} #({parameters}) c{at}", cell.kind),
        };
        for (pin, width) in &cell.outputs {
            let bits = Vec::from_iter((count..count + width).rev().map(|bit| format!("t{bit}")));
            pins.push(format!(".{pin}({{{}}})", bits.join(", ")));
            for bit in count..count + width {
                body += &format!("wire y{bit}, t{bit};\n");
                checks += &format!(
                    "if (y{bit} !== t{bit} && (step > 0 || t{bit} === 0 || t{bit} === 1)) begin \
                     $display(\"step %0d, {pin} of {}\", step); $finish; end\n",
                    head.replace('"', "")
                );
            }
            count += width;
        }
        body += &format!("{head} ({});\n", pins.join(", "));
    }
    let ports = (0..INPUTS).map(|at| format!("x{at}")).chain((0..count).map(|at| format!("y{at}")));
    let ports = Vec::from_iter(ports.map(|name| format!(".{name}({name})"))).join(", ");
    let inputs = Vec::from_iter((0..INPUTS).rev().map(|at| format!("x{at}"))).join(", ");
    format!(
        "module bench; integer step = 0, at, seed = {}; reg [{INPUTS}-1:0] x; wire {inputs};\n\
         assign {{{inputs}}} = x;\n{body}ours dut({ports});\n\
         task compare; begin\n{checks}end endtask\n\
         initial begin #1 compare; for (step = 1; step < {STEPS}; step = step + 1) begin\n\
         at = $unsigned($random(seed)) % {INPUTS}; x[at] = x[at] !== 1;\n\
         #1 if (step > {SETTLING_STEPS}) compare; end $display(\"they agree\"); end endmodule\n",
        rng.u16(..)
    )
}

/// The text of one of Yosys's files. Icarus wants each file that it includes only once.
fn models(folder: &Folder, family: &str, file: &str) -> String {
    if folder.path(file).exists() {
        return String::new();
    }
    folder.yosys(&format!("write_file {file} +/{family}/{file}"));
    let expanded = |line: &str| match line.strip_prefix("`include") {
        Some(name) => models(folder, family, name.trim().trim_matches('"')),
        // Icarus 11 has no `$error` outside a process.
        None if line.contains("$error(\"unsupported COMB mode") => String::new(),
        None => format!("{line}\n"),
    };
    folder.text(file).lines().map(expanded).collect()
}

/// Compares every type that we model, except `left_out`, and returns how many there are.
fn compare(family: &str, left_out: &[&str]) -> usize {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    folder.write("cells_sim.v", models(&folder, family, "cells_sim.v"));
    folder.yosys("read_verilog -lib -nowb cells_sim.v; write_json types.json");
    let types: Value = serde_json::from_str(&folder.text("types.json")).unwrap();
    let types = types["modules"].as_object().unwrap();
    let defaults = (types.iter().filter(|entry| !left_out.contains(&&**entry.0)))
        .map(|(kind, module)| instance(&mut rng, kind, module, true));
    let mut cells = modelled(defaults.filter(|cell| !cell.outputs.is_empty()).collect());
    let kinds = Vec::from_iter(cells.iter().map(|cell| cell.kind.clone()));
    for kind in &kinds {
        let parameters = types[kind]["parameter_default_values"].as_object().map_or(0, Map::len);
        let count = if kind == "ALU" { 20 } else { (6 * parameters * parameters).min(150) };
        cells.extend((0..count).map(|_| instance(&mut rng, kind, &types[kind], false)));
    }
    let count = cells.iter().filter(|cell| cell.kind != "ALU").count();
    let cells = modelled(cells);
    assert_eq!(cells.iter().filter(|cell| cell.kind != "ALU").count(), count);
    folder
        .write("ours.v", write_verilog(&our_circuit(&cells)))
        .write("bench.v", bench(&mut rng, &cells));
    let run = folder.shell(
        "iverilog -g2012 -DNO_ICE40_DEFAULT_ASSIGNMENTS -s bench cells_sim.v ours.v bench.v && vvp -n a.out",
    );
    assert_has(&run.ok().out, "they agree");
    kinds.len()
}

#[test]
fn ice40_cells_agree() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    assert_eq!(compare("ice40", &[]), 22);
}

#[test]
fn ecp5_cells_agree() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    // Only a current Yosys has the two ties.
    assert!(matches!(compare("ecp5", &[]), 5 | 7));
}

#[test]
fn gowin_cells_agree() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    assert_eq!(compare("gowin", &[]), 31);
}

#[test]
fn xilinx_cells_agree_with_and_without_muxf5() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    assert_eq!([compare("xilinx", &[]), compare("xilinx", &["MUXF5", "MUXF6"])], [27, 25]);
}
