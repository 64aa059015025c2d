//! A quick, seeded stand-in for the fuzz targets.

use fastrand::Rng;
use infobdd::Start;
use infobdd::format::{self, Format};

use crate::common::{CUDD, diagram, example, exercise, read};

fn mutants(original: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    const INSERTS: [&[u8]; 10] = [
        b"\n",
        b" ",
        b"\\",
        b"0",
        b"-1",
        b"4294967296",
        b"99999999999999999999",
        b"=",
        b"\xff",
        b"\0",
    ];
    let mut rng = Rng::with_seed(original.len() as u64);
    (0..1500).map(move |_| {
        let mut bytes = original.to_vec();
        for _ in 0..rng.u8(1..4) {
            let [at, from] = [(); 2].map(|()| rng.usize(..=bytes.len()));
            let [span, copied] =
                [at, from].map(|start| start..bytes.len().min(start + rng.usize(1..12)));
            match rng.u8(..9) {
                0 => bytes.truncate(at),
                1 | 2 => drop(bytes.drain(span)),
                3 | 4 => drop(bytes.splice(at..at, bytes[copied].to_vec())),
                5 | 6 => drop(bytes.splice(at..at, rng.choice(INSERTS).unwrap().to_vec())),
                _ => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << rng.u8(..8)),
            }
        }
        bytes
    })
}

#[test]
fn mutated_circuits_are_read_or_refused() {
    let (file, counter) =
        (|path: String| std::fs::read(path).unwrap(), read(example("counter.blif")));
    let samples = [
        (file(example("adder.blif")), Format::Blif),
        (file(example("counter.blif")), Format::Blif),
        (b".inputs a b\n.outputs y\n.subckt $_SDFFE_PN0P_ C=a D=t E=a R=b Q=y\n.subckt $lut A[0]=a A[1]=y Y=t\n.param LUT 0110\n".into(), Format::Blif),
        (file(example("comparator.bench")), Format::Bench),
        (b".i 3\n.o 2\n.ilb a b c\n.type fd\n.p 2\n1-0 1-\n011|~1\n.e\n".into(), Format::Pla),
        (file(example("camera.cnf")), Format::Cnf),
        (b"p cnf 3 2\nc p weight 1 0.25 0\nw 2 1/3\nx1 -2 0\n2\n3 0\n%\n0\n".into(), Format::Cnf),
        (file(example("cooling.xml")), Format::OpenPsa),
        (format::write_aiger(&counter), Format::Aiger),
        (format::write_aiger_ascii(&counter).into(), Format::Aiger),
        (format::write_dddmp(&counter, &diagram(&counter, &Start::File)).unwrap().into(), Format::Dddmp),
        (file(format!("{CUDD}/dddmp/exp/0.bdd")), Format::Dddmp),
    ];
    for (sample, format) in samples {
        mutants(&sample).for_each(|bytes| exercise::reader(&bytes, format));
    }
}

#[test]
fn mutated_formulas_and_side_files_are_read_or_refused() {
    for sample in ["(a | !b)' & (c ^ d) + ¬e·1", "1000111101100101"] {
        mutants(sample.as_bytes()).for_each(|bytes| exercise::formulas(&bytes));
    }
    for sample in ["# order\nc\na b\n", "name;p\n\"a\";0,5\nb;10%\n"] {
        mutants(sample.as_bytes()).for_each(|bytes| exercise::side_files(&bytes));
    }
}

#[test]
fn mutated_netlists_and_libraries_are_read_or_refused() {
    let json = br#"{"modules": {"m": {"attributes": {"top": "1"},
        "ports": {"a": {"direction": "input", "bits": [2, 3]}, "y": {"direction": "output", "bits": [5], "offset": 1}},
        "cells": {"g": {"type": "SB_LUT4", "parameters": {"LUT_INIT": "0110"}, "connections": {"I0": [2], "I1": ["1"], "O": [4]}},
                  "h": {"type": "SB_LUT4", "parameters": {"LUT_INIT": "1000"}, "connections": {"I0": [4], "I1": [5], "O": [6]}},
                  "f": {"type": "SB_DFF", "connections": {"C": [3], "D": [6], "Q": [5]}}}, "netnames": {"n": {"bits": [4, 6]}}}}}"#;
    mutants(json).for_each(|bytes| exercise::netlist(&bytes, Format::YosysJson, None));
    let [netlist, library] =
        ["mapped.v", "toy.lib"].map(|name| std::fs::read(example(name)).unwrap());
    let toy = std::sync::Arc::new(format::read_liberty([example("toy.lib")]).unwrap());
    mutants(&netlist)
        .for_each(|bytes| exercise::netlist(&bytes, Format::Verilog, Some(toy.clone())));
    let folder = crate::common::Folder::new();
    for bytes in mutants(&library).take(500) {
        match format::read_liberty([folder.write("l.lib", bytes).path("l.lib")]) {
            Ok(library) => exercise::netlist(&netlist, Format::Verilog, Some(library.into())),
            Err(error) => crate::common::assert_has(&error.to_string(), "l.lib"),
        }
    }
}
