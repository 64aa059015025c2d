//! Multiplexer circuits: their names, and the figures that are claimed for them.

use fastrand::Rng;
use infobdd::measure::{average_path_length, switched_load};
use infobdd::{Circuit, Start, format, synth};

use crate::common::{
    Folder, assert_close, assert_has, diagram, example, names, or_skip, parse, random, read, tool,
    truth,
};

fn muxes(circuit: &Circuit) -> Circuit {
    synth::multiplexers(circuit, &diagram(circuit, &Start::File)).unwrap()
}

/// The parity of inputs with awkward names, some of which look like the writers' own.
pub fn awkward() -> Circuit {
    let mut circuit = Circuit::new("top; shell");
    let names = [
        "<b>", "a\"b", "=1+1", "module", "n9", "n14", "x y", "x_y", "a#b", "tail\\", "`define",
        "a//b", "clock", "ü",
    ];
    let inputs = names.map(|name| circuit.add_input(name));
    let parity = inputs.into_iter().reduce(|sum, input| circuit.xor(sum, input)).unwrap();
    circuit.add_output("</svg><script>", parity);
    circuit.add_output("<b>", inputs[0]);
    circuit.add_output("module", !inputs[3]);
    circuit
}

#[test]
fn awkward_names_change_no_function() {
    let circuit = awkward();
    let (blif, aiger) = (
        parse("c", format::write_blif(&muxes(&circuit))).unwrap(),
        parse("c", format::write_aiger(&muxes(&circuit))).unwrap(),
    );
    assert!(truth(&blif) == truth(&circuit) && truth(&aiger) == truth(&circuit));
    assert_eq!(names(aiger.variables()), names(circuit.variables()));
    assert_eq!(
        names(blif.variables())[..10],
        ["<b>", "a\"b", "=1+1", "module", "n9", "n14", "x_y_1", "x_y", "a_b", "tail_"]
    );
    assert_eq!(names(blif.roots()), ["</svg><script>", "<b>", "module_1"]);

    or_skip!(tool("yosys"));
    let verilog = parse("c.v", format::write_verilog(&muxes(&circuit))).unwrap();
    assert!(truth(&verilog) == truth(&circuit));
    assert_eq!(names(verilog.variables())[..4], ["<b>", "a\"b", "=1+1", "module"]);
}

#[test]
fn a_byte_order_mark_is_no_part_of_a_name() {
    let marked = parse("c", b"aig 1 1 0 1 0\n2\ni0 \xEF\xBB\xBFa\no0 y\n").unwrap();
    assert_eq!(names(marked.variables()), ["a"]);
    let mut circuit = Circuit::new("c");
    let input = circuit.add_input("\u{feff}");
    circuit.add_output("y", input);
    assert_eq!(truth(&parse("c", format::write_blif(&circuit)).unwrap()), ["01"]);
}

#[test]
fn latches_keep_their_clocks_and_initial_values() {
    let counter = muxes(&read(example("counter.blif")));
    assert_has(&format::write_blif(&counter), ".latch d0 q0 re clk 1\n.latch d1 q1 re clk 0\n");
    assert_has(
        &format::write_blif(&parse("c", format::write_aiger(&counter)).unwrap()),
        ".latch q0_next q0 1\n.latch q1_next q1 0\n",
    );

    let gated =
        parse("c", ".inputs c e d\n.outputs q\n.names c e g\n11 1\n.latch d q fe g 1\n").unwrap();
    let copy =
        parse("c", format::write_blif(&muxes(&gated)).replace(".outputs q", ".outputs g")).unwrap();
    assert_eq!(truth(&copy)[0], "0000000000001111");

    or_skip!(tool("yosys"));
    assert_has(
        &format::write_blif(&parse("c.v", format::write_verilog(&counter)).unwrap()),
        ".latch d0 q0 re clk 1\n",
    );
}

#[test]
fn there_is_one_gate_for_each_node_and_constants_are_simplified() {
    let folder = Folder::new();
    folder
        .infobdd(&["reorder", "--truth", "10001111", "-m", "none", "--start", "file", "-o", "f.v"])
        .ok();
    assert_has(
        &folder.text("f.v"),
        "assign n4 = x3;\n  assign n5 = x2 | n4;\n  assign n6 = x1 | ~n5;\n  assign f = n6;",
    );
}

#[test]
fn switched_load_equals_a_simulation_of_the_written_circuit() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, inputs) = (random::circuit(rng, 7), random::probabilities(rng, 7));
        let blif = format::write_blif(&muxes(&circuit));
        // Each pin in the file becomes an output. An XOR is a multiplexer with one net on two pins.
        let mut pins = Vec::new();
        for gate in blif.split(".names ").skip(1) {
            let nets: Vec<_> = gate.lines().next().unwrap().split(' ').collect();
            pins.extend(
                nets[..nets.len() - 1]
                    .iter()
                    .chain(nets.get(1).filter(|_| {
                        nets.len() == 3 && gate.matches(" 1\n").count() == 2 && !gate.contains('-')
                    }))
                    .copied(),
            );
        }
        let probes: String = pins
            .iter()
            .enumerate()
            .map(|(pin, net)| format!(".outputs pin{pin}\n.conn {net} pin{pin}\n"))
            .collect();
        let probed = parse("c", blif.replace(".end\n", &probes)).unwrap();
        let mut ones = vec![0.0; pins.len()];
        for values in random::assignments(7) {
            let weight: f64 = values
                .iter()
                .enumerate()
                .map(
                    |(input, &value)| {
                        if value { inputs.get(input) } else { 1.0 - inputs.get(input) }
                    },
                )
                .product();
            for (sum, &value) in
                ones.iter_mut().zip(&probed.evaluate(&values)[circuit.roots().count()..])
            {
                *sum += weight * f64::from(value);
            }
        }
        assert_close(
            switched_load(&diagram(&circuit, &Start::File), &inputs),
            ones.iter().map(|p| 2.0 * p * (1.0 - p)).sum(),
            1e-9,
        );
    }
}

#[test]
fn path_length_equals_the_variables_that_each_path_must_test() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, inputs) = (random::circuit(rng, 6), random::probabilities(rng, 6));
        // A path has a node wherever the two halves of what is left of the truth table differ.
        fn length(table: &str, variable: usize, inputs: &infobdd::measure::Probabilities) -> f64 {
            let (low, high) = table.split_at(table.len() / 2);
            if low.is_empty() {
                return 0.0;
            }
            let p = inputs.get(variable);
            f64::from(low != high)
                + (1.0 - p) * length(low, variable + 1, inputs)
                + p * length(high, variable + 1, inputs)
        }
        let expected = truth(&circuit).iter().map(|table| length(table, 0, &inputs)).sum();
        assert_close(
            average_path_length(&diagram(&circuit, &Start::File), &inputs),
            expected,
            1e-9,
        );
    }
}
