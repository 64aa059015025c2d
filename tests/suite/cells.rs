//! Netlists of standard cells, judged by Yosys with ABC, and by OpenSTA.

use fastrand::Rng;
use serde_json::Value;

use crate::common::{
    Folder, ROOT, Run, assert_close, assert_digits, assert_has, example, installed, or_skip, tool,
};

const GATES: [(&str, &str); 13] = [
    ("INV_1", "A"),
    ("INV_4", "A"),
    ("BUF_1", "A"),
    ("BUF_4", "A"),
    ("NAND2_1", "AB"),
    ("NAND2_2", "AB"),
    ("NOR2_1", "AB"),
    ("AND2_1", "AB"),
    ("XOR2_1", "AB"),
    ("AOI21_1", "ABC"),
    ("OAI21_1", "ABC"),
    ("AOI22_1", "ABCD"),
    ("MUX2_1", "ABS"),
];

/// A module of random cells, with buses, aliases, ties, registers and two instances of `child`.
fn module(rng: &mut Rng, name: &str, gates: usize, child: Option<&str>) -> String {
    let mut text = format!(
        "module {name}(clk, a, y);\n  input clk;\n  input [7:0] a;\n  output [0:7] y;\n  wire [9:2] q;\n  wire hi, lo;\n  TIE_1 tie (.HI(hi), .LO(lo));\n"
    );
    let mut nets: Vec<_> = (0..8)
        .flat_map(|bit| [format!("a[{bit}]"), format!("q[{}]", bit + 2)])
        .chain(["hi".into(), "lo".into()].into_iter().filter(|_| child.is_some()))
        .collect();
    let any = |rng: &mut Rng, nets: &[String]| {
        nets[rng.usize(..nets.len()).max(rng.usize(..nets.len()))].clone()
    };
    for gate in 0..gates {
        let net = if gate % 7 == 0 { format!("\\u.n[{gate}] ") } else { format!("n{gate}") };
        text += &format!("  wire {net};\n");
        let (kind, pins) = GATES[rng.usize(..GATES.len())];
        let pins: String =
            pins.chars().map(|pin| format!(".{pin}({}), ", any(rng, &nets))).collect();
        text += &match (child, gate % 50) {
            (Some(child), 25) if gate < 100 => {
                let inputs: Vec<_> = (0..8).map(|_| any(rng, &nets)).collect();
                nets.extend((0..8).map(|bit| format!("s{gate}[{bit}]")));
                format!(
                    "  wire [7:0] s{gate};\n  {child} u{gate} (.clk(clk), .a({{{}}}), .y(s{gate}));\n  assign {net} = s{gate}[3];\n",
                    inputs.join(", ")
                )
            }
            (_, 10) => format!("  assign {net} = {};\n", any(rng, &nets)),
            (_, 20) => format!(
                "  HALF_1 g{gate} (.A({}), .B({}), .S({net}), .C());\n",
                any(rng, &nets),
                any(rng, &nets)
            ),
            _ => format!("  {kind} g{gate} ({pins}.Y({net}));\n"),
        };
        nets.push(net);
    }
    for bit in 0..8 {
        text += &format!(
            "  DFF_1 r{bit} (.CK(clk), .D({}), .Q(q[{}]));\n",
            nets[nets.len() - 1 - bit],
            bit + 2
        );
        text += &format!(
            "  XOR2_1 o{bit} (.A({}), .B({}), .Y(y[{bit}]));\n",
            any(rng, &nets),
            any(rng, &nets)
        );
    }
    text + "endmodule\n"
}

fn with_library(folder: &Folder, arguments: &str) -> Run {
    folder.shell(&format!("\"$0\" {arguments} --liberty '{}'", example("toy.lib")))
}

#[track_caller]
fn assert_same_machine(folder: &Folder, files: [&str; 2]) {
    for file in files {
        folder.yosys(&format!(
            "read_liberty {}; read_verilog {file}; hierarchy -top top; flatten; check -assert; setundef -zero -init; aigmap; opt_clean; write_aiger -zinit {file}.aig",
            example("toy.lib")
        ));
    }
    assert_has(
        &folder.abc(&format!("dsec -n {}.aig {}.aig", files[0], files[1])),
        "Networks are equivalent",
    );
}

/// OpenSTA's longest path, with the lines `setup` for the ports.
fn delay(folder: &Folder, file: &str, setup: &str) -> f64 {
    folder.yosys(&format!("read_liberty -lib {}; read_verilog {file}; hierarchy -top top; flatten; splitnets; write_verilog -noattr -simple-lhs flat.v", example("toy.lib")));
    let script = format!(
        "read_liberty {}; read_verilog flat.v; link_design top; create_clock -name c -period 100 clk\n\
         set_input_delay 0 -clock c [get_ports a*]; set_output_delay 0 -clock c [all_outputs]\n{setup}\nreport_worst_slack -digits 4; exit\n",
        example("toy.lib")
    );
    let log = folder.write("t.tcl", script).run("sta", &["-no_splash", "t.tcl"]).ok().out;
    100.0
        - log
            .split("worst slack")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
}

fn ratio(summary: &Value, key: &str) -> f64 {
    summary["after"][key].as_f64().unwrap() / summary["before"][key].as_f64().unwrap()
}

#[test]
fn random_designs_keep_their_function_and_their_delay() {
    or_skip!(tool("yosys").and(tool("berkeley-abc")).and(tool("sta")));
    let ports = "set_load 0.01 [all_outputs]; set_driving_cell -lib_cell INV_1 [get_ports a*]";
    let cases = [
        ("", ""),
        ("--objective power", ""),
        ("--load 10fF --driving-cell INV_1", ports),
        ("--dont-use 'AOI*' --max-fanout 6", ""),
        ("--max-delay 90%", ""),
    ];
    for (seed, (flags, setup)) in (0..).zip(cases) {
        let (folder, mut rng) = (Folder::new(), Rng::with_seed(seed));
        let child = (seed % 2 == 0).then_some("part");
        folder.write(
            "in.v",
            child.map(|child| module(&mut rng, child, 60, None)).unwrap_or_default()
                + &module(&mut rng, "top", 500, child),
        );
        let run = |out, threads| {
            with_library(
                &folder,
                &format!("optimize in.v -o {out} --effort 1 --threads {threads} --json {flags}"),
            )
            .json()
        };
        let summary = run("out.v", 1);
        run("again.v", 3);
        assert!(folder.text("out.v") == folder.text("again.v"));
        assert_eq!(summary["wrong_steps"], 0);
        assert!(
            ratio(&summary, "area") < 1.0
                && ratio(&summary, "delay_ns")
                    <= if flags.contains("90%") { 0.9001 } else { 1.0001 },
            "{summary}"
        );
        assert!(!flags.contains("power") || ratio(&summary, "power_microwatts") < 1.0);
        let banned = |file| folder.text(file).matches("AOI22_1").count();
        assert!(!flags.contains("AOI") || banned("out.v") < banned("in.v"));
        assert!(!folder.text("out.v").contains("1'b"), "the tie cells serve for constants");
        assert_same_machine(&folder, ["in.v", "out.v"]);
        // OpenSTA drops the arcs that a constant blocks, so ours may be longer.
        let ours = summary["after"]["delay_ns"].as_f64().unwrap();
        let theirs = delay(&folder, "out.v", setup);
        assert!(
            theirs < 1.002 * ours && (child.is_some() || theirs > 0.998 * ours),
            "{flags}: {ours} {theirs}"
        );
    }
}

#[test]
fn what_must_stay_stays_and_new_cells_get_power_pins() {
    let folder = Folder::new();
    let pair = |name: &str, attribute: &str| {
        format!(
            "  wire {name}, {name}_n;\n  {attribute} NAND2_1 {name}_1 (.VDD(vdd), .A(a), .B({name}_in), .Y({name}_n));\n  INV_1 {name}_2 (.VDD(vdd), .A({name}_n), .Y({name}));\n"
        )
    };
    let pairs = [
        pair("clock", ""),
        pair("reset", ""),
        pair("kept", "(* dont_touch = \"true\" *)"),
        pair("data", ""),
    ];
    let text = format!(
        "// Our design.\nmodule top(inout vdd, input a, clock_in, reset_in, kept_in, data_in, output q, y, z);\n{}  DFFR_1 ff (.CK(clock), .RN(reset), .D(data), .Q(q));\n  \
         ram #(.SIZE(4)) macro (.D(kept), .Q(y));\n  BUF_1 through (.A(a), .Y(z));\nendmodule\n(* blackbox *) module ram(input D, output Q); endmodule\n",
        pairs.concat()
    );
    assert_has(
        &with_library(folder.write("in.v", &text), "optimize in.v -o out.v --max-delay none")
            .ok()
            .err,
        "`ram` cannot be modelled",
    );
    let out = folder.text("out.v");
    for line in text.lines().filter(|line| !line.contains("data_") && !line.contains("kept_2")) {
        assert_has(&out, line);
    }
    assert_has(&out.split_whitespace().collect::<String>(), "AND2_1\\infobdd_0(");
    assert_has(out.split("infobdd_0").nth(1).unwrap(), ".VDD(\\vdd )");
}

#[test]
fn figures_follow_from_the_tables() {
    let folder = Folder::new();
    folder.write("in.v", "module top(input a, b, output y);\n  wire n;\n  NAND2_1 \\g.1 (.A(a), .B(b), .Y(n));\n  INV_1 g2 (.A(n), .Y(y));\nendmodule\n");
    let power =
        &with_library(&folder, "activity in.v --frequency 1e9 --load 10fF --json -o x.saif").json()
            ["power_watts"];
    // Both nets change in 3 cycles of 8. They hold 2 and 10 fF, and the cells spend 3 and 2.25 fJ.
    assert_digits(power["switching"].as_f64().unwrap(), 0.375 * 12e-15 / 2.0 * 1e9, 1e-5);
    assert_digits(power["internal"].as_f64().unwrap(), 0.375 * 5.25e-15 * 1e9, 1e-5);
    assert_digits(power["leakage"].as_f64().unwrap(), 1.75e-9, 1e-5);
    assert_has(
        &folder.text("x.saif"),
        "(INSTANCE g2\n  (NET\n    (A (T0 250000000000) (T1 750000000000) (TX 0) (TC 375000000)",
    );
    // The first net falls in 28 ps with a slew of 25 ps, and the second rises in 20 + 60 + 3.75 ps.
    let before =
        &with_library(&folder, "optimize in.v --load 10fF --effort 0 --json").json()["before"];
    assert_close(before["delay_ns"].as_f64().unwrap(), 0.11175, 1e-5);
    with_library(&folder, "report in.v -o page.html").ok();
    ["Critical path", "g.1/Y", "NAND2_1"]
        .iter()
        .for_each(|part| assert_has(&folder.text("page.html"), part));
}

#[test]
fn a_netlist_is_checked_against_its_source_and_needs_its_library() {
    or_skip!(tool("yosys"));
    let folder = Folder::new();
    folder.write("rtl.v", "module top(input a, b, output y); assign y = a & b; endmodule");
    folder.write(
        "in.v",
        "module top(input a, b, output y); AND2_1 g (.A(a), .B(b), .Y(y)); endmodule",
    );
    with_library(&folder, "check rtl.v in.v").ok();
    assert_eq!(
        with_library(
            folder.write("bad.v", folder.text("in.v").replace("AND2", "NOR2")),
            "check rtl.v bad.v"
        )
        .status,
        Some(4)
    );
    folder.infobdd(&["measure", "in.v"]).fails(1, "--liberty");
    with_library(&folder, "optimize rtl.v").fails(2, "holds none of them");
    with_library(&folder, "optimize in.v --max-delay 1ps").fails(3, "meets the bound on delay");
    for (old, new, message) in [
        (".B(b)", ".Z(b)", "no pin `Z`"),
        (".A(a), .B(b), .Y(y)", "a, b, y", "by position"),
        ("(b)", "(b & a)", "found `&`"),
        ("(b)", "(b[3])", "no bits [3:3]"),
    ] {
        with_library(folder.write("bad.v", folder.text("in.v").replace(old, new)), "measure bad.v")
            .fails(1, message);
    }
}

#[test]
fn units_axes_and_clock_gates_are_read_and_faults_are_named() {
    let folder = Folder::new();
    let table = |name: &str| format!("{name} (t) {{ values (\"100, 100\", \\\n \"300, 300\"); }}");
    let tables =
        ["cell_rise", "cell_fall", "rise_transition", "fall_transition"].map(table).concat();
    let library = format!(
        "library (l) {{ time_unit : 1ps; capacitive_load_unit (1, ff); nom_voltage : 1\n\
         lu_table_template (t) {{ variable_1 : total_output_net_capacitance; variable_2 : input_net_transition; index_1 (\"0, 20\"); index_2 (\"0, 50\"); }}\n\
         cell (inv) {{ area : 1; pin (a) {{ direction : input; }} pin (y) {{ direction : output; function : \"a'\"; timing () {{ related_pin : a; {tables} }} }} }}\n\
         cell (gate) {{ area : 5; clock_gating_integrated_cell : latch_posedge; statetable (\"c e\", s) {{ table : \"\"; }}\n\
         pin (c) {{ direction : input; clock : true; clock_gate_clock_pin : true; }} pin (e) {{ direction : input; clock_gate_enable_pin : true; }}\n\
         pin (g) {{ direction : output; clock_gate_out_pin : true; }} }} }}"
    );
    folder.write("in.v", "module top(input a, clk, output y, g); inv i (.a(a), .y(y)); gate k (.c(clk), .e(a), .g(g)); endmodule");
    let run = |library: &str, command: &str| {
        folder
            .write("l.lib", library)
            .shell(&format!("gzip -f l.lib; \"$0\" {command} in.v --liberty l.lib.gz --json"))
    };
    assert_close(
        run(&library, "optimize --load 10fF").json()["before"]["delay_ns"].as_f64().unwrap(),
        0.2,
        1e-6,
    );
    let nets = run(&library, "activity --prob a=0.25").json()["nets"].take();
    assert_close(
        nets.as_array().unwrap().iter().find(|net| net["name"] == "g").unwrap()["toggles"]
            .as_f64()
            .unwrap(),
        0.5,
        1e-9,
    );
    assert_has(
        &run(&library.replace("function : \"a'\";", ""), "measure").ok().err,
        "cell `inv`: in its library, pin `y` has no function",
    );
    assert_has(
        &run(&library.replace("cell_fall", "other"), "measure").ok().err,
        "lacks a delay table from pin `a` to pin `y`",
    );
    run(&library.replace("area : 1", "area : x"), "measure")
        .fails(1, "l.lib.gz:3: `area` needs a number");
    run(&library.replacen("100, 100", "100", 1), "measure").fails(1, "has 3 values for 4 points");
    run(&library[..library.len() - 2], "measure").fails(1, "never closed");
}

#[test]
fn the_yosys_pass_works_after_abc() {
    let prefix =
        or_skip!(installed().filter(|_| tool("yosys").and(tool("berkeley-abc")).is_some()));
    let (folder, library) = (Folder::new(), example("toy.lib"));
    let script = format!(
        "read_verilog {ROOT}/tests/designs/datapath.v; synth -top top; dfflibmap -liberty {library}; abc -liberty {library}; opt_clean; write_verilog -noattr in.v; \
         infobdd_opt -liberty {library} -dont_use *_4 -objective power -reset rst -effort 1; write_verilog -noattr out.v"
    );
    assert_has(
        &folder
            .run(
                "yosys",
                &["-m", &format!("{prefix}/share/yosys/plugins/infobdd.so"), "-p", &script],
            )
            .ok()
            .out,
        "area of logic: ",
    );
    let area = |file| {
        with_library(&folder, &format!("optimize {file} --effort 0 --json")).json()["before"]["area"].as_f64()
    };
    assert!(area("out.v") < area("in.v"));
    assert_same_machine(&folder, ["in.v", "out.v"]);
}
