//! Generated circuits of growing width, and circuits that are hard to build at all.

use infobdd::{Circuit, Signal, format};

use crate::harness::{Run, circuit_path, heading, reorder};

/// An adder, or only the carry of a + !b, which compares. All of one word is declared first.
fn ripple(inputs: usize, with_sums: bool) -> Circuit {
    let mut circuit = Circuit::new("ripple");
    let [first, second] = ["a", "b"].map(|word| {
        (0..inputs / 2).map(|bit| circuit.add_input(format!("{word}{bit}"))).collect::<Vec<_>>()
    });
    let mut carry = Signal::FALSE;
    for (bit, (a, b)) in first.into_iter().zip(second).enumerate() {
        let differ = circuit.xor(a, if with_sums { b } else { !b });
        if with_sums {
            let sum = circuit.xor(differ, carry);
            circuit.add_output(format!("s{bit}"), sum);
        }
        carry = circuit.mux(differ, carry, a);
    }
    circuit.add_output("carry", carry);
    circuit
}

pub fn scaling() {
    heading(&["circuit", "inputs", "nodes", "`sift` s", "`sift` MB", "`search` s", "`search` MB"]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ripple.aig").display().to_string();
    for (name, with_sums) in [("adder", true), ("comparator", false)] {
        for inputs in [100, 1000, 10_000] {
            std::fs::write(&path, format::write_aiger(&ripple(inputs, with_sums))).unwrap();
            let [sift, search] = ["-m sift", ""].map(|flags| reorder(&path, flags));
            println!(
                "| {name} | {inputs} | {} | {:.3} | {:.0} | {:.2} | {:.0} |",
                search.figure("/size"),
                sift.seconds,
                sift.megabytes,
                search.seconds,
                search.megabytes
            );
        }
    }
}

pub fn hard_builds() {
    const LIMIT: &str = "--time-limit 60";
    heading(&["circuit", "`reorder -m sift`", "s", "MB", "roots that `measure` answers", "s"]);
    for file in [
        "aiger/arbiter.aig",
        "aiger/mem_ctrl.aig",
        "blif/s38417.blif",
        "aiger/max.aig",
        "aiger/voter.aig",
        "blif/C6288.blif",
    ] {
        let path = circuit_path(file);
        let (built, measured) =
            (reorder(&path, &format!("-m sift {LIMIT}")), Run::infobdd("measure", &path, LIMIT));
        let limit = if built.err.contains("time limit") { "time limit" } else { "node limit" };
        let outcome = built.json().map_or(limit.into(), |json| format!("{} nodes", json["size"]));
        let answered =
            measured.json().map_or(0, |json| json["outputs"].as_array().map_or(0, Vec::len));
        let roots =
            format::read_file(&path, &format::ReadOptions::default()).unwrap().roots().count();
        println!(
            "| {} | {outcome} | {:.1} | {:.0} | {answered} of {roots} | {:.1} |",
            file.split(['/', '.']).nth(1).unwrap(),
            built.seconds,
            built.megabytes,
            measured.seconds
        );
    }
}
