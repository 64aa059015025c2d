//! The optimiser on standard cells, against Yosys's stock flow, with OpenSTA and Icarus as judges.

use std::collections::HashMap;
use std::sync::Arc;

use infobdd::cells::{CellReport, Environment};
use infobdd::format::{Netlist, ReadOptions, read_liberty};
use infobdd::{Circuit, Limits, activity};

use crate::flows;
use crate::harness::{Run, at_most, geometric_mean, greatest, heading, scratch, side_by_side};

/// With the most that the mean ratio of the logic's area may be.
const LIBRARIES: [(&str, f64); 2] = [("sky130hd", 0.80), ("sg13g2", 0.84)];
const RESET_CYCLES: usize = 32;
const CYCLES: usize = 2000;

pub fn flags(library: &str) -> String {
    format!(
        "--liberty {} --dont-use {}",
        flows::liberty(library),
        flows::DONT_USE.join(" --dont-use ")
    )
}

fn against_stock(designs: &[String]) {
    for (library, most) in LIBRARIES {
        println!("\n### {library}\n");
        heading(&[
            "design",
            "cells",
            "logic area",
            "whole area",
            "OpenSTA's delay",
            "our delay over OpenSTA's",
            "s",
        ]);
        let [mut logic, mut whole, mut delays, mut errors, mut budgets] = [const { Vec::new() }; 5];
        for design in designs {
            let stock = flows::stock(design, library);
            let (run, result) = flows::optimized(&stock, library, &flags(library));
            let [old, new] = side_by_side(
                || flows::figures(&stock, library),
                || flows::figures(&result, library),
            );
            let ratios = ["logic_area", "area", "delay_ns"].map(|key| new[key] / old[key]);
            let ours = [
                run.figure("/before/delay_ns") / old["delay_ns"],
                run.figure("/after/delay_ns") / new["delay_ns"],
            ];
            let cells = run.figure("/before/cells");
            println!(
                "| {design} | {cells} | {:.3} | {:.3} | {:.3} | {:.3}, {:.3} | {:.1} |",
                ratios[0], ratios[1], ratios[2], ours[0], ours[1], run.seconds
            );
            [&mut logic, &mut whole, &mut delays]
                .into_iter()
                .zip(ratios)
                .for_each(|(all, ratio)| all.push(ratio));
            errors.extend(ours.map(|ratio| (ratio - 1.0).abs()));
            budgets.push(run.seconds / (5.0 + 0.005 * cells));
        }
        at_most("Logic area", geometric_mean(&logic), most);
        println!("\nWhole area {:.3}.", geometric_mean(&whole));
        at_most("Worst delay", greatest(&delays), 1.01);
        at_most("Worst error of our delay", greatest(&errors), 0.02);
        at_most("Longest time over 5 s and 5 ms a cell", greatest(&budgets), 1.0);
    }
}

pub fn area() {
    against_stock(&flows::designs());
}

pub fn held_out() {
    against_stock(&flows::HELD_OUT.map(String::from));
}

pub fn scaling() {
    let reading = format!("read_liberty -lib {}; read_verilog", flows::liberty("sky130hd"));
    let stock = flows::stock("sha256", "sky130hd");
    crate::luts::scaling_of(
        &stock,
        "sha256",
        [&reading, "write_verilog -noattr"],
        [2, 20],
        &flags("sky130hd"),
        "cells",
    );
}

fn read(path: &str, library: &str) -> Netlist {
    let mut options = ReadOptions::default();
    options.library = Some(Arc::new(read_liberty([flows::liberty(library)]).unwrap()));
    Netlist::read_file(path, &options).unwrap()
}

fn inputs(circuit: &Circuit) -> impl Iterator<Item = &str> {
    circuit.variables().take(circuit.variable_count() - circuit.latch_count()).map(|net| &*net.name)
}

/// The level at which an input of these designs resets, if it is a reset.
fn reset_level(name: &str) -> Option<u8> {
    let is_reset = ["rst", "i_rst", "reset"]
        .contains(&name.trim_start_matches('n').trim_end_matches(['n', '_']));
    is_reset.then_some(u8::from(!name.starts_with('n') && !name.ends_with('n')))
}

/// The values of the nets `names` in each cycle, under random inputs that depend on their names alone.
fn simulate(circuit: &Circuit, names: &[&str], files: &str) -> Vec<Vec<u8>> {
    let mut inputs: Vec<_> = inputs(circuit).collect();
    inputs.sort_unstable();
    let mut bench = "module bench; reg clock = 0; integer cycle;\n".to_owned();
    let mut steps = String::new();
    let mut pins = Vec::new();
    for (at, name) in inputs.iter().enumerate() {
        bench += &format!("reg i{at};\n");
        steps += &match reset_level(name) {
            Some(level) => format!("i{at} = (cycle < {RESET_CYCLES}) == {level};\n"),
            None => format!("i{at} = $random >> 12;\n"),
        };
        pins.push(format!(
            ".\\{name} ({})",
            if *name == "clk" { "clock".into() } else { format!("i{at}") }
        ));
    }
    let nets: Vec<_> = names
        .chunks(64)
        .map(|names| format!("$write(\"%b\", {{dut.\\{} }});\n", names.join(" , dut.\\")))
        .collect();
    bench += &format!(
        "{} dut ({});\ninitial for (cycle = 0; cycle < {}; cycle = cycle + 1) begin\n{steps}#1 {}$display; clock = 1; #1 clock = 0;\nend\nendmodule\n",
        circuit.name(),
        pins.join(", "),
        RESET_CYCLES + CYCLES,
        nets.concat()
    );
    std::fs::write(format!("{files}.bench.v"), bench).unwrap();
    Run::of(
        "iverilog",
        &["-o", &format!("{files}.vvp"), &format!("{files}.bench.v"), &format!("{files}.models.v")],
    );
    Run::of("vvp", &[&format!("{files}.vvp")])
        .out
        .lines()
        .skip(RESET_CYCLES)
        .map(|line| line.into())
        .collect()
}

/// The watts of the logic and of all, by the library's tables under the toggles that Icarus finds.
fn simulated_power(path: &str, library: &str, tag: &str) -> [f64; 2] {
    let (files, liberty) = (scratch(tag), flows::liberty(library));
    let script = format!(
        "read_liberty -lib {liberty}; read_verilog {path}; hierarchy -auto-top; splitnets -ports; write_verilog -noattr {files}.v; design -reset; \
         read_liberty -ignore_miss_func {liberty}; read_verilog {files}.v; hierarchy -auto-top; setundef -zero -init; write_verilog -noattr -norename {files}.models.v"
    );
    Run::of(&flows::yosys(), &["-q", "-p", &script]);
    let netlist = read(&format!("{files}.v"), library);
    let circuit = netlist.circuit().unwrap();
    let wires: Vec<_> =
        circuit.variables().take(inputs(&circuit).count()).chain(circuit.nets()).collect();
    let cycles =
        simulate(&circuit, &wires.iter().map(|net| &*net.name).collect::<Vec<_>>(), &files);
    assert_eq!(cycles.len(), CYCLES);
    let share = |holds: &dyn Fn(&[Vec<u8>]) -> bool| {
        cycles.windows(2).filter(|pair| holds(pair)).count() as f64 / (CYCLES - 1) as f64
    };
    let figures = |at: usize| {
        if wires[at].name == "clk" {
            [0.5, 2.0]
        } else {
            [share(&|pair| pair[0][at] == b'1'), share(&|pair| pair[0][at] != pair[1][at])]
        }
    };
    let by_signal: HashMap<_, _> =
        (0..wires.len()).rev().map(|at| (wires[at].signal, figures(at))).collect();
    let signals: HashMap<_, _> = circuit
        .roots()
        .chain(circuit.nets())
        .chain(circuit.variables())
        .map(|net| (&net.name, net.signal))
        .collect();
    let mut options = activity::Options::default();
    options.cycles = Some(1);
    options.only_simulate = true;
    let mut activity = activity::estimate(&circuit, &options, &Limits::default()).unwrap();
    for net in &mut activity.nets {
        [net.probability, net.toggles] =
            by_signal.get(&signals[&net.name]).copied().unwrap_or_default();
    }
    let report = CellReport::new(&netlist, &activity, &Environment::default()).unwrap();
    [report.logic.power(), report.total.power()]
}

pub fn power() {
    for (library, _) in LIBRARIES {
        println!("\n### {library}\n");
        heading(&[
            "design",
            "logic's power",
            "over the size objective's",
            "whole power",
            "whole area",
        ]);
        let mut all = [const { Vec::new() }; 4];
        for design in flows::designs() {
            let stock = flows::stock(&design, library);
            let circuit = read(&stock, library).circuit().unwrap();
            let resets: String = inputs(&circuit)
                .filter_map(|name| Some(format!(" --reset {name}={}", reset_level(name)?)))
                .collect();
            let small = scratch("small.v");
            Run::infobdd("optimize", &stock, &format!("{} -o {small}", flags(library)));
            let (run, cool) = flows::optimized(
                &stock,
                library,
                &format!("{} --objective power{resets}", flags(library)),
            );
            let [old, new] = side_by_side(
                || simulated_power(&stock, library, "old"),
                || simulated_power(&cool, library, "new"),
            );
            let ratios = [
                new[0] / old[0],
                new[0] / simulated_power(&small, library, "old")[0],
                new[1] / old[1],
                run.figure("/after/area") / run.figure("/before/area"),
            ];
            println!("| {design} | {} |", ratios.map(|ratio| format!("{ratio:.3}")).join(" | "));
            all.iter_mut().zip(ratios).for_each(|(all, ratio)| all.push(ratio));
        }
        let means = all.map(|ratios| geometric_mean(&ratios));
        at_most("The logic's power", means[0], 0.72);
        at_most("Over the size objective's", means[1], 0.92);
        println!("\nWhole power {:.3}, and whole area {:.3}.", means[2], means[3]);
    }
}
