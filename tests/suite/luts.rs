//! Plain LUTs in BLIF, and what is said of JSON that cannot be used.

use fastrand::Rng;
use infobdd::Limits;
use infobdd::format::Netlist;
use infobdd::synth::{MaxDelay, OptimizeOptions, optimize_netlist};

use crate::common::{Folder, example, or_skip, random, tool};

#[test]
fn random_logic_keeps_its_function_width_and_levels() {
    or_skip!(tool("berkeley-abc"));
    let folder = Folder::new();
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let circuit = if seed % 2 == 0 {
            random::twins(&mut rng, 70)
        } else {
            random::machine(&mut rng, 12, 20)
        };
        let netlist = Netlist::of_circuit(&circuit).unwrap();
        let mut options = OptimizeOptions::default();
        let width = 2 + seed as usize % 5;
        options.lut_inputs = Some(width);
        options.effort = Some(1);
        options.seed = seed;
        options.max_delay = if seed % 3 == 0 { MaxDelay::Unbounded } else { MaxDelay::Input };
        let result = optimize_netlist(&netlist, &options, &Limits::default()).unwrap();
        assert!(result.wrong_steps == 0 && result.after.luts <= result.before.luts);
        assert!(seed % 3 == 0 || result.after.levels <= result.before.levels);
        let covers = result.netlist.text().lines().filter(|line| line.starts_with(".names"));
        assert!(covers.map(|line| line.split(' ').count() - 2).max() <= Some(width));
        folder
            .write("a.blif", netlist.text())
            .write("b.blif", result.netlist.text())
            .assert_equivalent("", "a.blif", "b.blif");
    }
}

#[test]
fn a_bound_on_levels_is_met_or_refused() {
    let folder = Folder::new();
    folder.infobdd(&["optimize", &example("adder.blif"), "--effort", "0", "-o", "flat.aig"]).ok();
    let run = |levels| {
        folder.infobdd(&[
            "optimize",
            "flat.aig",
            "--lut",
            "6",
            "--max-delay",
            levels,
            "--effort",
            "1",
            "--json",
        ])
    };
    folder
        .infobdd(&["optimize", &example("adder.blif"), "--lut", "6", "--max-delay", "2"])
        .fails(3, "meets the bound on delay");
    assert_eq!(run("2").json()["after"]["levels"], 2);
    run("1").fails(3, "meets the bound on delay");
}

#[test]
fn unusable_json_is_explained() {
    let folder = Folder::new();
    let gate = r#"{"modules": {"m": {"ports": {"a": {"direction": "input", "bits": [2]}, "y": {"direction": "output", "bits": [3]}},
        "cells": {"g": {"type": "$_NOT_", "connections": {"A": [2], "Y": [3]}}}}}}"#;
    for (text, message) in [
        (gate.replace("[3]}}}", "[3.5]}}}"), "d.json:2"),
        (gate[..gate.len() - 9].to_owned(), "d.json:2"),
        (gate.replace("$_NOT_", "m"), "no top module"),
    ] {
        folder.write("d.json", text).infobdd(&["optimize", "d.json"]).fails(1, message);
    }
    folder
        .write("d.json", gate.replace("$_NOT_", "INV_X1"))
        .infobdd(&["measure", "d.json"])
        .fails(1, "--liberty");
}
