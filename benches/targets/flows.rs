//! Real designs through Yosys's stock flows. `flows.py`, beside the circuits, makes and judges them.

use std::collections::HashMap;
use std::path::Path;
use std::sync::LazyLock;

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

/// What a Python `expression` gives, in which the scripts are modules.
fn evaluate(expression: &str) -> Option<Value> {
    let folder = circuit_path("../flows");
    let program = format!(
        "import sys, json; sys.path.insert(0, sys.argv[1]); import flows, testbench, unknowns; from pathlib import Path; print(json.dumps({expression}, default=str))"
    );
    Run::of("python3", &["-B", "-c", &program, &folder]).json()
}

/// PicoSoC with our top module and test bench, laid out as a design of LogikBench is.
fn picosoc() -> String {
    let sources = evaluate("flows.sources(flows.designs()['picorv32'])[0].parent").unwrap();
    let sources = Path::new(sources.as_str().unwrap());
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/picosoc");
    // The files are read in the order of their names, and the processor must come after the system.
    for (from, to) in [
        (sources.join("picosoc/picosoc.v"), "rtl/1.v"),
        (sources.join("picosoc/spimemio.v"), "rtl/2.v"),
        (sources.join("picosoc/simpleuart.v"), "rtl/3.v"),
        (sources.join("picorv32.v"), "rtl/4.v"),
        (own.join("soc.v"), "rtl/5.v"),
        (own.join("test_soc.v"), "testbench/test_soc.v"),
    ] {
        let to = sources.join("../../picosoc").join(to);
        std::fs::create_dir_all(to.parent().unwrap()).unwrap();
        std::fs::copy(from, to).unwrap();
    }
    "{'design': 'picosoc', 'top': 'soc', 'files': 'picosoc/rtl/*.v'}".into()
}

fn design(name: &str) -> String {
    static PICOSOC: LazyLock<String> = LazyLock::new(picosoc);
    if name == "picosoc" {
        return PICOSOC.clone();
    }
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

pub fn has_test_bench(name: &str) -> bool {
    evaluate(&format!("testbench.source({})", design(name))).unwrap().is_string()
}

/// What the design's test bench prints with `netlist`, if it has one.
pub fn bench_output(name: &str, netlist: &str, target: &str) -> Option<Value> {
    let call = format!("testbench.run({}, Path({netlist:?}), {target:?})", design(name));
    has_test_bench(name).then(|| evaluate(&call).unwrap_or_else(|| panic!("{call} fails")))
}

/// The random runs from power-up in which the second netlist is x and the first is not.
pub fn spoilt_runs([before, after]: [&str; 2], target: &str, reset: &str, level: u8) -> u64 {
    let call = format!(
        "unknowns.spoilt_runs(Path({before:?}), Path({after:?}), flows.liberty({target:?}), {reset:?}, {level})"
    );
    evaluate(&call).and_then(|count| count.as_u64()).unwrap()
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
