//! Real designs through Yosys's stock flows. `flows.py`, beside the circuits, makes and judges them.

use std::collections::HashMap;

use serde_json::Value;

use crate::harness::{Run, circuit_path, rows, scratch};

/// Designs of LogikBench that no parameter was chosen on.
pub const HELD_OUT: [&str; 6] = ["gearbox66", "wordalign", "dds", "rotl", "s1423", "c3540"];
pub const DONT_USE: [&str; 5] = ["*lpflow*", "*probe*", "*sighold*", "*lgcp*", "*dfrbp_2"];

pub fn designs() -> Vec<String> {
    rows(&circuit_path("../flows/designs.tsv"))
        .into_iter()
        .map(|row| row["design"].clone())
        .collect()
}

/// What a Python `expression` gives, in which `flows` is the script.
fn evaluate(expression: &str) -> Option<Value> {
    let folder = circuit_path("../flows");
    let program = format!(
        "import sys, json; sys.path.insert(0, sys.argv[1]); import flows; from pathlib import Path; print(json.dumps({expression}, default=str))"
    );
    Run::of("python3", &["-B", "-c", &program, &folder]).json()
}

fn design(name: &str) -> String {
    let block = HashMap::from([
        ("design", name.to_owned()),
        ("top", name.to_owned()),
        ("package", "logikbench==1.0.0".to_owned()),
        ("files", format!("logikbench/benchmarks/*/{name}/rtl/*.v")),
    ]);
    format!("flows.designs().get({name:?}, {block:?})")
}

/// The path of the stock netlist.
pub fn stock(name: &str, target: &str) -> String {
    evaluate(&format!("flows.stock({}, {target:?})", design(name)))
        .expect("the stock flow runs")
        .as_str()
        .unwrap()
        .into()
}

/// The seconds of the stock script.
pub fn stock_seconds(name: &str, target: &str) -> f64 {
    let script = evaluate(&format!(
        "flows.stock_script({}, {target:?}, Path({:?}))",
        design(name),
        scratch("stock")
    ))
    .unwrap();
    Run::of(&yosys(), &["-q", "-p", script.as_str().unwrap()]).seconds
}

pub fn yosys() -> String {
    std::env::var("YOSYS").unwrap_or("yosys".into())
}

pub fn liberty(target: &str) -> String {
    evaluate(&format!("flows.liberty({target:?})")).unwrap().as_str().unwrap().into()
}

pub fn figures(netlist: &str, target: &str) -> HashMap<String, f64> {
    serde_json::from_value(
        evaluate(&format!("flows.figures(Path({netlist:?}), {target:?})")).unwrap(),
    )
    .unwrap()
}

/// In MHz, if the design has a clock and fits the device.
pub fn fmax(netlist: &str) -> Option<f64> {
    evaluate(&format!("flows.fmax(Path({netlist:?}))"))?.as_f64()
}

/// The run of `optimize` and the path of its result, which ABC has proved.
pub fn optimized(netlist: &str, target: &str, flags: &str) -> (Run, String) {
    let result = scratch(&format!("optimised.{}", netlist.rsplit('/').next().unwrap()));
    let run = Run::infobdd("optimize", netlist, &format!("{flags} -o {result}"));
    assert_eq!(run.figure("/wrong_steps"), 0.0);
    assert_eq!(
        evaluate(&format!("flows.same(Path({netlist:?}), Path({result:?}), {target:?})")),
        Some(true.into()),
        "{netlist}"
    );
    (run, result)
}
