//! Pins that ask for care: open ones, clocks, asynchronous controls and dedicated wires.

use serde_json::{Map, Value, json};

use crate::common::{Folder, assert_has, example, parse};

/// A type of LUT with its table, its inputs and its output.
type Lut = (&'static str, &'static str, [&'static str; 4], &'static str);

const ICE40: Lut = ("SB_LUT4", "LUT_INIT", ["I0", "I1", "I2", "I3"], "O");
const ECP5: Lut = ("LUT4", "INIT", ["A", "B", "C", "D"], "Z");
const GOWIN: Lut = ("LUT4", "INIT", ["I0", "I1", "I2", "I3"], "F");
const XILINX: Lut = ("LUT4", "INIT", ["I0", "I1", "I2", "I3"], "O");

/// `pins` is like `A=2 B=zero C= >Y=20`, where `>` marks an output. `parameters` is like `INIT=01`.
fn cell(kind: &str, parameters: &str, pins: &str) -> Value {
    let mut cell = json!({"type": kind, "parameters": {}});
    for (name, value) in parameters.split(',').filter_map(|entry| entry.split_once('=')) {
        cell["parameters"][name] = json!(value);
    }
    for (pin, net) in pins.split(' ').filter_map(|entry| entry.split_once('=')) {
        let (pin, direction) = pin.strip_prefix('>').map_or((pin, "input"), |pin| (pin, "output"));
        cell["port_directions"][pin] = json!(direction);
        cell["connections"][pin] = match net {
            "" => json!([]),
            "zero" => json!(["0"]),
            _ => json!([net.parse::<u32>().unwrap()]),
        };
    }
    cell
}

fn lut((kind, name, inputs, output): Lut, table: u16, nets: &[&str], net: u32) -> Value {
    let pins: String = inputs.iter().zip(nets).map(|(pin, net)| format!("{pin}={net} ")).collect();
    cell(kind, &format!("{name}={table:016b}"), &format!("{pins}>{output}={net}"))
}

/// The nets 2 to 9 are inputs, and `outputs` are outputs. The cells are called `c0`, `c1`...
fn design(cells: &[Value], outputs: &[u32]) -> String {
    let cells: Map<_, _> =
        (0..).zip(cells).map(|(at, cell)| (format!("c{at}"), cell.clone())).collect();
    let ports = json!({
        "x": {"direction": "input", "bits": Vec::from_iter(2..10)},
        "y": {"direction": "output", "bits": outputs},
    });
    json!({"modules": {"top": {"ports": ports, "cells": cells}}}).to_string()
}

/// The summary, and the cells of the result.
fn optimized(cells: &[Value], outputs: &[u32]) -> (Value, Map<String, Value>) {
    let folder = Folder::new();
    folder.write("in.json", design(cells, outputs));
    let summary = folder
        .infobdd(&["optimize", "in.json", "-o", "out.json", "--effort", "1", "--json"])
        .json();
    let result: Value = serde_json::from_str(&folder.text("out.json")).unwrap();
    (summary, result["modules"]["top"]["cells"].as_object().unwrap().clone())
}

/// Two LUTs that would fit in one. They drive net 11.
fn loose_logic(family: Lut) -> Vec<Value> {
    vec![
        lut(family, 0x8888, &["2", "3", "zero", "zero"], 10),
        lut(family, 0x6666, &["10", "4", "zero", "zero"], 11),
    ]
}

/// Whether `cell`, which drives net 20, has a model.
fn is_modelled(family: Lut, cell: Value) -> bool {
    let cells = [vec![cell], loose_logic(family)].concat();
    let circuit = parse("d.json", design(&cells, &[11, 20])).unwrap();
    !(0..circuit.variable_count()).any(|at| circuit.variable_name(at).starts_with("c0."))
}

#[test]
fn a_lut_that_depends_on_an_open_pin_stays_unless_the_pin_has_a_default() {
    for family in [ICE40, ECP5, GOWIN, XILINX] {
        for nets in [&["11", "5", "zero"][..], &["11", "5", "zero", ""]] {
            // The last pin matters in the first table, and in the second only if the third is 1.
            for (table, is_certain) in [(0x9966, family == ICE40), (0x9666, true)] {
                let last = lut(family, table, nets, 20);
                assert_eq!(is_modelled(family, last.clone()), is_certain, "{last}");
                let (_, cells) =
                    optimized(&[loose_logic(family), vec![last.clone()]].concat(), &[20]);
                assert_eq!(cells.len(), if is_certain { 1 } else { 2 }, "{last}");
                assert!(is_certain || cells["c2"]["connections"] == last["connections"]);
            }
        }
    }
}

#[test]
fn open_pins_and_unknown_pins_or_parameters_leave_a_cell_unmodelled() {
    for (family, kind, parameters, pins, expected) in [
        (ICE40, "SB_DFFE", "", "C=2 D=3 >Q=20", true),
        (ICE40, "SB_DFFR", "", "C=2 D=3 >Q=20", false),
        (ICE40, "SB_DFF", "", "C=2 D=3 R=4 >Q=20", false),
        (ICE40, "SB_DFFNN", "", "C=2 D=3 >Q=20", false),
        (ICE40, "SB_CARRY", "", "I0=2 I1=3 >CO=20", false),
        (ECP5, "TRELLIS_FF", "", "CLK=2 DI=3 LSR=4 >Q=20", true),
        (ECP5, "TRELLIS_FF", "CEMUX=1", "CLK=2 DI=3 LSR=4 >Q=20", true),
        (ECP5, "TRELLIS_FF", "CEMUX=1", "CLK=2 DI=3 LSR=4 CE=5 >Q=20", false),
        (ECP5, "TRELLIS_FF", "CEMUX=CE", "CLK=2 DI=3 LSR=4 >Q=20", false),
        (ECP5, "TRELLIS_FF", "SRMODE=async", "CLK=2 DI=3 LSR=4 >Q=20", false),
        (ECP5, "LUT4", "INIT=0x8000", "A=2 B=3 C=4 D=5 >Z=20", false),
        (ECP5, "LUT4", "INIT=1000 ", "A=2 B=3 C=4 D=5 >Z=20", false),
        (ECP5, "LUT4", "init=1000", "A=2 B=3 C=4 D=5 >Z=20", false),
        (ECP5, "PFUMX", "", "ALUT=2 BLUT=3 >Z=20", false),
        (GOWIN, "DFF", "INIT=1", "CLK=2 D=3 >Q=20", true),
        (GOWIN, "DFF", "", "C=2 D=3 >Q=20", false),
        (GOWIN, "DFF", "INIT=HIGH", "CLK=2 D=3 >Q=20", false),
        (GOWIN, "DFFE", "", "CLK=2 D=3 >Q=20", false),
        (GOWIN, "ALU", "", "I0=2 I1=3 CIN=4 >SUM=20", true),
        (GOWIN, "ALU", "ALU_MODE=10", "I0=2 I1=3 CIN=4 >SUM=20", false),
        (XILINX, "FDRE", "INIT=x", "C=2 D=3 CE=4 R=5 >Q=20", true),
        (XILINX, "FDRE", "IS_CE_INVERTED=1", "C=2 D=3 CE=4 R=5 >Q=20", false),
        (XILINX, "LUT1", "INIT=01,EQN=(I0)", "I0=2 >O=20", false),
        (XILINX, "IBUF", "IOSTANDARD=LVCMOS33", "I=2 >O=20", true),
        (XILINX, "GND", "", "A=2 >G=20", false),
    ] {
        let cell = cell(kind, parameters, pins);
        assert_eq!(is_modelled(family, cell.clone()), expected, "{cell}");
    }
}

#[test]
fn a_flip_flop_that_a_global_reset_reaches_is_unmodelled() {
    let flop = |gsr, net| cell("TRELLIS_FF", gsr, &format!("CLK=2 DI=3 LSR=zero >Q={net}"));
    let cells = [flop("GSR=ENABLED", 20), flop("GSR=DISABLED", 21), cell("GSR", "", "GSR=4")];
    let states = |cells| {
        let circuit = parse("d.json", design(cells, &[20, 21])).unwrap();
        Vec::from_iter((8..circuit.variable_count()).map(|at| circuit.variable_name(at).to_owned()))
    };
    assert_eq!([states(&cells[..2]), states(&cells)], [["c0", "c1"], ["c0.Q", "c1"]]);
}

#[test]
fn a_flip_flop_with_a_load_is_timed_like_any_other() {
    let delay = |parameters| {
        let flop = cell("TRELLIS_FF", parameters, "CLK=5 DI=6 LSR=7 M=8 >Q=20");
        let after = lut(ECP5, 0x6666, &["20", "2", "zero", "zero"], 21);
        optimized(&[flop, after], &[21]).0["before"]["delay_ns"].as_f64().unwrap()
    };
    assert_eq!([delay("LSRMODE=PRLD,SRMODE=ASYNC"), delay("LSRMODE=OTHER")], [delay(""); 2]);
}

#[test]
fn logic_stays_on_clocks_and_asynchronous_pins_and_on_no_others() {
    // The sensitive pins, and then the others.
    for (family, kind, parameters, sensitive, others) in [
        (ICE40, "SB_RAM40_4K", "", "RCLK WCLK", "RCLKE WCLKE"),
        (ICE40, "SB_IO", "", "LATCH_INPUT_VALUE", "CLOCK_ENABLE"),
        (ECP5, "TRELLIS_FF", "LSRMODE=PRLD,SRMODE=ASYNC", "CLK LSR M", "DI"),
        (ECP5, "TRELLIS_FF", "LSRMODE=PRLD", "CLK", "DI LSR M"),
        (ECP5, "TRELLIS_FF", "LSRMODE=PRLD,SRMODE=ASYNC,OTHER=1", "CLK LSR M", "DI"),
        (ECP5, "OFS1P3BX", "", "SCLK PD", "SP"),
        (ECP5, "ODDRX2DQA", "", "DQSW270", "D0"),
        (ECP5, "MULT18X18D", "", "RST0", "C0"),
        (GOWIN, "SP", "", "CLK RESET", "AD"),
        (GOWIN, "DLCE", "", "CLK CE", "D"),
        (XILINX, "ODDR", "", "C R S", "CE"),
        (XILINX, "ODDR2", "", "C0 C1", "D0"),
        (XILINX, "ODDRE1", "", "C SR", "D1"),
        (XILINX, "LDCE", "", "G GE", "D"),
        (XILINX, "BUFGCTRL", "", "S0 CE0", ""),
        (XILINX, "DSP48E1", "", "CLK", "C RSTP"),
        (XILINX, "MUXCY", "", "", "S"),
        (XILINX, "CARRY8", "", "", "S"),
        (ICE40, "$aldff", "", "ALOAD AD", "D"),
        (ICE40, "$dlatch", "", "EN", "D"),
        (ICE40, "$sdffe", "", "CLK", "SRST EN"),
        (ICE40, "$mem_v2", "", "RD_ARST", "RD_SRST"),
        (ICE40, "$fa", "", "", "C"),
        (ICE40, "unheard_of", "", "CP CDN RB", "D"),
        (ICE40, "unheard_of", "", "", "S CD"),
    ] {
        let pins = || sensitive.split_whitespace().chain(others.split_whitespace());
        for tried in pins() {
            let wire = |(net, pin)| format!("{pin}={} ", if pin == tried { 11 } else { net });
            let pins: String = (5..).zip(pins()).map(wire).collect();
            let reader = cell(kind, parameters, &format!("{pins}>Q=20"));
            let (_, cells) = optimized(&[loose_logic(family), vec![reader]].concat(), &[20]);
            let is_sensitive = sensitive.split(' ').any(|pin| pin == tried);
            assert_eq!(cells.len(), 2 + usize::from(is_sensitive), "{kind}.{tried} {parameters}");
        }
    }
}

#[test]
fn each_multiplexer_that_stays_keeps_luts_of_its_own() {
    for (family, kind, parameters, [low, high, select, output]) in [
        (XILINX, "MUXF5", "", ["I0", "I1", "S", "O"]),
        (XILINX, "MUXF5_L", "", ["I0", "I1", "S", "LO"]),
        (XILINX, "MUXF7", "", ["I0", "I1", "S", "O"]),
        (ECP5, "PFUMX", "OTHER=1", ["BLUT", "ALUT", "C0", "Z"]),
    ] {
        let same = |net| lut(family, 0x6996, &["2", "3", "4", "5"], net);
        let other = |net| lut(family, 0x8001, &["2", "3", "4", "5"], net);
        let mux = |a, b, s, y| {
            cell(kind, parameters, &format!("{low}={a} {high}={b} {select}={s} >{output}={y}"))
        };
        let before = [
            same(10),
            other(11),
            same(12),
            other(13),
            mux(10, 11, 6, 20),
            mux(12, 13, 7, 21),
            same(22),
            same(23),
        ];
        let (_, after) = optimized(&before, &[20, 21, 22, 23]);
        for (at, cell) in before[..6].iter().enumerate() {
            assert_eq!(after[&format!("c{at}")]["connections"], cell["connections"], "{kind}");
        }
        let pins =
            after.values().flat_map(|cell| cell["connections"].as_object().unwrap().values());
        assert_eq!(pins.filter(|nets| (10..14).any(|net| nets[0] == net)).count(), 8, "{kind}");
    }
}

/// Optimises `body` with the toy library and one more cell, `EXTRA`, and returns the result.
fn with_extra_cell(extra: &str, body: &str) -> String {
    let folder = Folder::new();
    folder
        .write("extra.lib", format!("library (extra) {{ cell (EXTRA) {{ area : 90; {extra} }} }}"));
    folder
        .write("in.v", format!("module top(input a, b, c, output y); wire m, n; {body} endmodule"));
    let toy = example("toy.lib");
    let libraries = ["--liberty", &toy, "--liberty", "extra.lib"];
    folder
        .infobdd(&[&["optimize", "in.v", "-o", "out.v", "--effort", "1"], &libraries[..]].concat())
        .ok();
    folder.text("out.v")
}

#[test]
fn a_library_names_the_sensitive_pins_of_cells_with_no_model() {
    let timing = |kind: &str, pin: &str| {
        format!("timing () {{ timing_type : {kind}; related_pin : \"{pin}\"; }}")
    };
    let bank = |group: &str, rest: &str| format!("{group} (I, IN, 2) {{ {rest} }}");
    let table = || "statetable (\"K P\", \"I\") { table : \"- - : - : N\"; }".to_owned();
    let none = String::new;
    // The name of the pin, and what the cell, that pin and the output say.
    for (pin, own, input, output, is_sensitive) in [
        ("P", bank("ff_bank", "clocked_on : K; clear : \"!P\";"), none(), none(), true),
        ("P", bank("latch_bank", "enable : \"K&P\";"), none(), none(), true),
        ("RST", bank("ff_bank", "clocked_on : K; next_state : \"!RST\";"), none(), none(), false),
        ("P", none(), timing("removal_rising", "K"), none(), true),
        ("P", none(), "min_pulse_width_low : 0.1;".into(), none(), true),
        ("P", none(), "clock_gate_clock_pin : true;".into(), none(), true),
        ("P", none(), none(), timing("preset", "P"), true),
        ("P", none(), none(), timing("falling_edge", "P"), true),
        ("P", table(), none(), none(), true),
        ("P", table(), timing("setup_rising", "K"), none(), false),
        ("P", none(), none(), none(), false),
        ("RST", none(), none(), none(), true),
    ] {
        let extra = format!(
            "{own} pin (K) {{ direction : input; }} pin ({pin}) {{ direction : input; {input} }} \
             pin (Q) {{ direction : output; {output} }}"
        );
        let body = format!(
            "INV_1 first (.A(a), .Y(m)); INV_1 second (.A(m), .Y(n)); EXTRA e (.K(b), .{pin}(n), .Q(y));"
        );
        assert_eq!(with_extra_cell(&extra, &body).contains("INV_1"), is_sensitive, "{extra}");
    }
}

#[test]
fn macros_and_pads_stay() {
    let tables = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"]
        .map(|name| format!("{name} (scalar) {{ values (\"1\"); }}"))
        .concat();
    for (own, pin) in [
        ("", ""),
        ("is_macro_cell : true;", ""),
        ("switch_cell_type : coarse_grain;", ""),
        ("", "is_pad : true;"),
    ] {
        let extra = format!(
            "{own} pin (A) {{ direction : input; {pin} }} \
             pin (Y) {{ direction : output; function : A; timing () {{ related_pin : A; {tables} }} }}"
        );
        let result = with_extra_cell(&extra, "EXTRA e (.A(a), .Y(m)); INV_1 i (.A(m), .Y(y));");
        assert_eq!(result.contains("EXTRA"), (own, pin) != ("", ""), "{extra}");
    }
}

#[test]
fn a_standard_cell_with_an_open_input_is_not_taken_for_one_tied_low() {
    let folder = Folder::new();
    for (file, pin) in [("open.v", ""), ("low.v", "1'b0")] {
        folder.write(
            file,
            format!("module top(input a, output y); NOR2_1 g (.A(a), .B({pin}), .Y(y)); endmodule"),
        );
    }
    let run = folder.infobdd(&["check", "open.v", "low.v", "--liberty", &example("toy.lib")]);
    assert_ne!(run.status, Some(0));
    assert_has(&run.err, "`NOR2_1` cannot be modelled");
}

#[test]
fn a_large_library_needs_memory_in_proportion() {
    let folder = Folder::new();
    let comment = format!("/* {} */", "long ".repeat(2 << 20));
    folder.write("large.lib", comment + &std::fs::read_to_string(example("toy.lib")).unwrap());
    folder.write("d.v", "module top(input a, output y); INV_1 g (.A(a), .Y(y)); endmodule");
    let run = folder.shell("ulimit -d 250000; \"$0\" check d.v d.v --liberty large.lib");
    assert_has(&run.ok().out, "equivalent");
}
