//! Verilog through Yosys, and the files that Yosys writes.

use std::collections::BTreeMap;

use infobdd::Circuit;

use crate::common::{
    BINARY, Folder, ROOT, Run, assert_has, names, or_skip, parse, read, tool, truth,
};

/// The outputs over 200 seeded steps from the all-zero state, by name.
fn behaviour(circuit: &Circuit) -> BTreeMap<(usize, String), bool> {
    let (inputs, outputs) = (
        circuit.variable_count() - circuit.latch_count(),
        circuit.roots().count() - circuit.latch_count(),
    );
    let (mut state, mut trace) = (vec![false; circuit.latch_count()], BTreeMap::new());
    for step in 0..200 {
        let stimulus = |name: &str| {
            fastrand::Rng::with_seed(
                name.bytes()
                    .fold(step as u64, |seed, byte| seed.wrapping_mul(131) ^ u64::from(byte)),
            )
            .u8(..16)
                >= if name == "reset_n" { 1 } else { 8 }
        };
        let values: Vec<_> = circuit
            .variables()
            .take(inputs)
            .map(|input| stimulus(&input.name))
            .chain(state)
            .collect();
        let mut roots = circuit.evaluate(&values);
        state = roots.split_off(outputs);
        trace.extend(circuit.roots().map(|root| (step, root.name.clone())).zip(roots));
    }
    trace
}

#[test]
fn every_way_of_writing_a_design_reads_to_the_same_behaviour() {
    or_skip!(tool("yosys"));
    let folder = Folder::new();
    let writers = [
        "write_blif",
        "write_blif -icells -conn -cname -attr -param -iname -iattr",
        "write_blif -gates -impltf -noalias -icells",
        "abc -g cmos4,MUX,NMUX; write_blif -icells",
        "abc -lut 4; write_blif",
        "abc -lut 4; write_blif -icells -param",
        "flatten; dffunmap; aigmap; write_aiger -symbols",
        "flatten; dffunmap; aigmap; write_aiger -ascii -symbols",
    ];
    for design in
        ["hierarchy", "memory", "machine"].map(|name| format!("{ROOT}/tests/designs/{name}.v"))
    {
        let expected = behaviour(&read(&design));
        assert!(expected.values().any(|&value| value));
        // AIGER has no asynchronous reset.
        for writer in writers
            .iter()
            .filter(|writer| !(writer.contains("aiger") && design.ends_with("machine.v")))
        {
            folder.yosys(&format!(
                "read_verilog {design}; synth -nofsm -nordff -top top; {writer} written"
            ));
            assert!(behaviour(&read(folder.path("written"))) == expected, "{design}: {writer}");
        }
    }
}

#[test]
fn verilog_has_its_function_and_the_names_that_its_user_knows() {
    or_skip!(tool("yosys"));
    let text = "module flop(input c, d, output reg q); always @(posedge c) q <= d; endmodule
        module top(input c, a, output y); wire state, next = a ^ state; flop f(c, next, state); assign y = a & ~state; endmodule";
    let circuit = parse("d.v", text).unwrap();
    assert_eq!(
        (names(circuit.variables()), names(circuit.roots())),
        (vec!["c", "a", "state"], vec!["y", "next"])
    );
    assert_eq!(truth(&circuit), ["00100010", "01100110"]);
}

#[test]
fn paths_and_tops_never_become_commands() {
    or_skip!(tool("yosys"));
    let (folder, name) = (Folder::new(), "-a; write_blif owned; \"b\".v");
    folder.write("gate.vh", "`define GATE |\n").write(name, "`include \"gate.vh\"\nmodule one(input a, output y); assign y = a; endmodule\nmodule two(input a, b, output y); assign y = a `GATE b; endmodule");
    assert_eq!(
        folder.infobdd(&["measure", "--json", "--top", "two", "--", name]).json()["outputs"][0]["probability"],
        0.75
    );
    folder
        .infobdd(&["measure", "--top", "two; write_blif owned", "--", name])
        .fails(2, "cannot be the name of a top module");
    folder.infobdd(&["measure", "--top", "three", "--", name]).fails(1, "three");
    assert!(!folder.path("owned").exists());
    assert_has(
        &parse("d.v", "module m(input a);\n\nassign = ;\nendmodule").unwrap_err().to_string(),
        "d.v:3: Yosys: syntax error",
    );
}

#[test]
fn without_yosys_verilog_gets_a_message() {
    let output = Folder::new()
        .command(BINARY, &["measure", &format!("{ROOT}/tests/designs/kept.v")])
        .env("PATH", "/nowhere")
        .output();
    Run::from(output.unwrap()).fails(1, "Verilog is read through Yosys");
}
