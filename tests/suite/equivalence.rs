//! The equivalence checker, against truth tables and ABC's scripts.

use fastrand::Rng;
use infobdd::equivalence::{CheckOptions, Verdict, check};
use infobdd::{Circuit, Limits, Start, synth};

use crate::common::{Folder, assert_has, corpus, diagram, or_skip, random, tool, truth};

fn verdict(first: &Circuit, second: &Circuit) -> Verdict {
    check(first, second, &CheckOptions::default(), &Limits::default()).unwrap()
}

/// `circuit` with one more output: its first, inverted under `pattern` alone if there is one.
fn with_exception(circuit: &Circuit, pattern: Option<&[bool]>) -> Circuit {
    let mut result = circuit.clone();
    let mut is_met = infobdd::Signal::FALSE;
    if let Some(pattern) = pattern {
        is_met = !is_met;
        for (net, &value) in circuit.variables().zip(pattern) {
            is_met = result.and(is_met, if value { net.signal } else { !net.signal });
        }
    }
    let signal = result.xor(circuit.roots().next().unwrap().signal, is_met);
    result.add_output("extra", signal);
    result
}

#[test]
fn a_circuit_equals_its_multiplexers_and_one_changed_row_is_found() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..if seed % 2 == 0 { 10 } else { 24 });
        let circuit = random::machine(rng, count, seed as usize % 3);
        let other = synth::multiplexers(&circuit, &diagram(&circuit, &Start::File)).unwrap();
        assert!(count >= 10 || truth(&circuit) == truth(&other));
        assert_eq!(verdict(&circuit, &other), Verdict::Equivalent, "seed {seed}");
        let row: Vec<_> = circuit.variables().map(|_| rng.bool()).collect();
        let found = verdict(&with_exception(&circuit, None), &with_exception(&other, Some(&row)));
        let Verdict::Different(difference) = found else { panic!("seed {seed}: {found:?}") };
        assert_eq!((&*difference.name, &difference.pattern), ("extra", &row), "seed {seed}");
        assert_eq!(difference.value, circuit.evaluate(&row)[0], "seed {seed}");
    }
}

#[test]
fn multiplexers_of_another_function_are_refused() {
    let [and, or] = ["a & b", "a | b"].map(|text| infobdd::format::parse_expression(text).unwrap());
    assert!(synth::multiplexers(&and, &diagram(&or, &Start::File)).is_err());
}

#[test]
fn the_command_pairs_ports_and_tells_its_verdict_by_status() {
    let folder = Folder::new();
    let blif = |inputs: &str, reads: &str, initial: u8| {
        format!(
            ".inputs {inputs}\n.outputs y\n.latch y q {initial}\n.names {reads} q y\n101 1\n.end\n"
        )
    };
    folder.write("a.blif", blif("a b", "a b", 0)).write("swapped.blif", blif("b a", "a b", 0));
    folder.write("renamed.blif", blif("c d", "c d", 0)).write("set.blif", blif("a b", "a b", 1));
    let check = |arguments: &[&str]| folder.infobdd(&[&["check", "a.blif"], arguments].concat());
    assert_eq!(check(&["swapped.blif"]).ok().out, "equivalent\n");
    assert_eq!(check(&["renamed.blif", "--by-position", "--json"]).json()["verdict"], "equivalent");
    check(&["renamed.blif"])
        .fails(1, "only in the first: `a`, `b`; inputs only in the second: `c`, `d`");
    for (arguments, parts) in [
        (&["swapped.blif", "--by-position"][..], ["different: output `y`", " q=1"]),
        (&["set.blif"], ["different: initial value of latch `q`", "0 in the first"]),
    ] {
        let run = check(arguments);
        assert_eq!(run.status, Some(4));
        parts.iter().for_each(|part| assert_has(&run.out, part));
    }
}

#[test]
fn a_design_equals_abcs_version_and_a_hard_pair_is_undecided() {
    let (corpus, ()) = or_skip!(corpus().zip(tool("berkeley-abc")));
    let (folder, design) = (Folder::new(), format!("{corpus}/designs/spi.aig"));
    folder.abc(&format!("read {design}; dc2; dc2; write_aiger -s abc.aig"));
    folder.infobdd(&["check", &design, "abc.aig", "--by-position"]).ok();
    // a × b against b × a: no inner nets match.
    folder.abc("gen -m -N 16 product.blif; read product.blif; strash; write_blif ab.blif");
    let text = folder.text("ab.blif");
    let (ports, logic) = text.split_at(text.find(".outputs").unwrap());
    let ports = ports.replace(" a", " @").replace(" b", " a").replace(" @", " b");
    folder.write("ba.blif", ports + logic);
    let run = folder.infobdd(&["check", "ab.blif", "ba.blif", "--by-position", "--time-limit=0.5"]);
    assert_eq!((run.status, &*run.out), (Some(3), "undecided (time-limit)\n"));
}
