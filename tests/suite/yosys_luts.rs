//! FPGA netlists from Yosys's own scripts, proved by ABC through Yosys's models of the cells.

use serde_json::Value;

use crate::common::{Folder, ROOT, assert_has, installed, or_skip, tool};

/// The script, the name of its cell models, and what its LUTs' types start with.
const FAMILIES: [(&str, &str, &str); 4] = [
    ("synth_ice40", "ice40", "SB_LUT4"),
    ("synth_ecp5", "ecp5", "LUT4"),
    ("synth_gowin -noiopads", "gowin", "LUT"),
    ("synth_xilinx -flatten -noiopad -noclkbuf", "xilinx", "LUT"),
];

fn synthesised(folder: &Folder, source: &str, script: &str) {
    folder.yosys(&format!("read_verilog {source}; {script} -top top; write_json in.json"));
}

fn cells(folder: &Folder, file: &str) -> serde_json::Map<String, Value> {
    let json: Value = serde_json::from_str(&folder.text(file)).unwrap();
    json["modules"]["top"]["cells"].as_object().unwrap().clone()
}

fn is_logic(cell: &Value) -> bool {
    ["SB_LUT4", "LUT", "INV", "MUXF", "MUX2_LUT", "PFUMX", "L6MUX21"]
        .iter()
        .any(|start| cell["type"].as_str().unwrap().starts_with(start))
}

#[track_caller]
fn assert_same_machine(folder: &Folder, models: &str, files: [&str; 2]) {
    for file in files {
        folder.yosys(&format!(
            "read_json {file}; hierarchy -top top; delete =A:blackbox =A:whitebox; read_verilog -defer -overwrite -D NO_ICE40_DEFAULT_ASSIGNMENTS +/{models}/cells_sim.v; \
             hierarchy -top top; proc; flatten -wb; delete t:$specify* t:$specrule t:$scopeinfo; techmap; opt -fast; async2sync; dffunmap; \
             setundef -zero -init -undriven; aigmap; opt_clean; write_aiger -zinit -symbols {file}.aig"
        ));
    }
    assert_has(
        &folder.abc(&format!("dsec {}.aig {}.aig", files[0], files[1])),
        "Networks are equivalent",
    );
}

#[test]
fn each_family_loses_luts_and_keeps_its_function_and_its_other_cells() {
    or_skip!(tool("yosys").and(tool("berkeley-abc")));
    for (script, models, lut) in FAMILIES {
        let folder = Folder::new();
        synthesised(&folder, &format!("{ROOT}/tests/designs/datapath.v"), script);
        let run = |out, threads| {
            folder
                .infobdd(&[
                    "optimize",
                    "in.json",
                    "-o",
                    out,
                    "--effort",
                    "1",
                    "--threads",
                    threads,
                    "--json",
                ])
                .json()
        };
        let summary = run("out.json", "1");
        run("again.json", "3");
        assert!(folder.text("out.json") == folder.text("again.json"), "{script}");
        assert_eq!(summary["wrong_steps"], 0);
        assert!(summary["after"]["delay_ns"].as_f64() <= summary["before"]["delay_ns"].as_f64());
        let [before, after] = ["in.json", "out.json"].map(|file| cells(&folder, file));
        let count = |cells: &serde_json::Map<_, Value>| {
            cells
                .values()
                .filter(|cell| {
                    cell["type"].as_str().unwrap().starts_with(lut) || cell["type"] == "INV"
                })
                .count()
        };
        assert!(count(&after) < count(&before), "{script}: {summary}");
        assert_eq!(summary["after"]["luts"], count(&after));
        for (name, cell) in before.iter().filter(|cell| !is_logic(cell.1)) {
            assert!(
                ["type", "parameters", "attributes"]
                    .iter()
                    .all(|key| after[name][key] == cell[key]),
                "{name}"
            );
        }
        assert_same_machine(&folder, models, ["in.json", "out.json"]);
        assert_has(&folder.infobdd(&["check", "in.json", "out.json"]).ok().out, "equivalent");
    }
}

#[test]
fn the_pass_works_after_the_script_and_nextpnr_packs_the_logic_cells_that_it_counts() {
    let prefix =
        or_skip!(installed().filter(|_| tool("yosys").and(tool("nextpnr-ice40")).is_some()));
    let folder = Folder::new();
    synthesised(&folder, &format!("{ROOT}/tests/designs/datapath.v"), "synth_ice40");
    let script = "read_json in.json; infobdd_opt -effort 1 -max-delay 110%; check -assert; delete t:$scopeinfo; write_json out.json";
    let log = folder
        .run("yosys", &["-m", &format!("{prefix}/share/yosys/plugins/infobdd.so"), "-p", script])
        .ok()
        .out;
    let figures = log.split("logic cells: ").nth(1).unwrap().lines().next().unwrap();
    let figures: Vec<i64> = figures.split(" -> ").map(|figure| figure.parse().unwrap()).collect();
    let placed = folder
        .run("nextpnr-ice40", &["--hx1k", "--package", "tq144", "--json", "out.json"])
        .ok()
        .err;
    let packed: i64 = placed
        .split("ICESTORM_LC:")
        .nth(1)
        .unwrap()
        .split('/')
        .next()
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    assert!(figures[1] < figures[0] && (figures[1] - packed).abs() <= 3, "{figures:?} {packed}");
    assert_same_machine(&folder, "ice40", ["in.json", "out.json"]);
}

#[test]
fn loops_kept_cells_and_the_logic_of_clocks_and_resets_stay() {
    or_skip!(tool("yosys"));
    let folder = Folder::new();
    // Each pair of LUTs could be one.
    let pair = |name: &str, input: &str, attribute: &str| {
        format!(
            "wire {name}_n, {name};\n{attribute} SB_LUT4 #(.LUT_INIT(16'h8888)) {name}_1 (.I0(a), .I1({input}), .I2(1'b0), .I3(1'b0), .O({name}_n));\n\
                 SB_LUT4 #(.LUT_INIT(16'heeee)) {name}_2 (.I0({name}_n), .I1(c), .I2(1'b0), .I3(1'b0), .O({name}));\n"
        )
    };
    let pairs = [
        pair("clock", "b[0]", ""),
        pair("reset", "b[1]", ""),
        pair("ring", "ring", ""),
        pair("kept", "b[2]", "(* keep *)"),
        pair("data", "b[3]", ""),
    ];
    folder.write("d.v", format!("module top(input a, c, input [3:0] b, output q, output [1:0] y);\n{}SB_DFFR ff (.C(clock), .R(reset), .D(data), .Q(q));\nassign y = {{ring, kept}};\nendmodule\n", pairs.concat()));
    folder.yosys("read_verilog -lib -nowb +/ice40/cells_sim.v; read_verilog d.v; hierarchy -top top; proc; write_json in.json");
    folder.infobdd(&["optimize", "in.json", "-o", "out.json", "--effort", "1"]).ok();
    let [before, after] = ["in.json", "out.json"].map(|file| cells(&folder, file));
    for name in ["clock_1", "clock_2", "reset_1", "reset_2", "ring_1", "ring_2", "kept_1"] {
        assert_eq!(before[name], after[name]);
    }
    assert_eq!(after.len(), before.len() - 1);
    let new = after.iter().find(|cell| !before.contains_key(cell.0)).unwrap().1;
    assert_has(new["attributes"]["src"].as_str().unwrap(), "d.v:");
}

#[test]
fn plain_luts_stay_within_their_width_in_the_pass() {
    let prefix =
        or_skip!(installed().filter(|_| tool("yosys").and(tool("berkeley-abc")).is_some()));
    let folder = Folder::new();
    let script = format!(
        "read_verilog {ROOT}/tests/designs/datapath.v; synth -top top -lut 4; dffunmap; techmap t:$_MUX_; write_blif a.blif; infobdd_opt -lut 4 -effort 1; \
         check -assert; select -assert-none t:$lut r:WIDTH>4 %i t:$_MUX_; write_blif b.blif"
    );
    assert_has(
        &folder
            .run(
                "yosys",
                &["-m", &format!("{prefix}/share/yosys/plugins/infobdd.so"), "-p", &script],
            )
            .ok()
            .out,
        "LUTs: ",
    );
    assert_has(&folder.abc("dsec a.blif b.blif"), "Networks are equivalent");
}
