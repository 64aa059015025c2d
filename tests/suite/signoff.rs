//! What the next tools ask of a result: legal ports and constants, what must stay, and a result at all.

use std::io::{BufRead, BufReader};

use crate::common::{BINARY, Folder, ROOT, Run, assert_has, example, installed, or_skip, tool};

/// The text that `optimize` makes of `text`, without spaces and the escapes of names.
#[track_caller]
fn optimized(text: &str, flags: &str) -> String {
    let folder = Folder::new();
    let library = example("toy.lib");
    let command =
        format!("\"$0\" optimize in.v --liberty {library} -o out.v --effort 1 --json {flags}");
    let summary = folder.write("in.v", text).shell(&command).json();
    assert!(summary["proved"] == true && summary["wrong_steps"] == 0, "{summary}");
    folder.text("out.v").replace('\\', "").split_whitespace().collect()
}

/// Four inverters in a row, which nothing but a mark keeps.
const CHAIN: &str = "wire n1, n2, n3; INV_1 i1(.A(a), .Y(n1)); INV_1 i2(.A(n1), .Y(n2)); INV_1 i3(.A(n2), .Y(n3)); INV_1 i4(.A(n3), .Y(y));";

#[test]
fn ports_keep_drivers_of_their_own_and_constants_come_from_tie_cells() {
    let out = optimized(
        "module top(input clk, a, b, output same, twin1, twin2, zero1, zero2, q); wire n, m, one;
           INV_4 i1(.A(a), .Y(n)); INV_4 i2(.A(n), .Y(same));
           NAND2_2 t1(.A(a), .B(b), .Y(twin1)); NAND2_2 t2(.A(b), .B(a), .Y(twin2));
           AND2_1 z1(.A(a), .B(n), .Y(zero1)); XOR2_1 z2(.A(b), .B(b), .Y(zero2));
           XOR2_1 o(.A(a), .B(n), .Y(one)); DFF_1 ff(.CK(clk), .D(one), .Q(q));
         endmodule",
        "--max-delay none",
    );
    assert!(!out.contains("assign") && !out.contains("1'"), "{out}");
    for part in [".LO(zero1)", ".LO(zero2)", ".HI(", ".Y(twin1)", ".Y(twin2)", "BUF_1"] {
        assert_has(&out, part);
    }
}

#[test]
fn marks_hold_through_the_hierarchy() {
    let design = |on_module: &str, on_instance: &str| {
        format!(
            "{on_module} module delay(input a, output y); {CHAIN} endmodule
             module middle(input a, output y); delay d(.a(a), .y(y)); endmodule
             module top(input a, output y); {on_instance} middle m(.a(a), .y(y)); endmodule"
        )
    };
    let inverters = |text: &str, flags| optimized(text, flags).matches("INV_1").count();
    assert!(inverters(&design("", ""), "") < 4);
    for mark in ["(* dont_touch *)", "(* keep *)", "(* DONT_TOUCH = \"yes\" *)"] {
        assert_eq!(inverters(&design(mark, ""), ""), 4, "{mark}");
        assert_eq!(inverters(&design("", mark), ""), 4, "{mark}");
    }
    for flags in
        ["--dont-touch m", "--dont-touch 'm/d/i*'", "--dont-touch m.d", "--dont-touch 'n?'"]
    {
        assert_eq!(inverters(&design("", ""), flags), 4, "{flags}");
    }
    let placed = format!(
        "module top(input a, output y); {} endmodule",
        CHAIN.replace("INV_1", "(* LOCK_PINS = \"all\" *) INV_1")
    );
    assert_eq!(inverters(&placed, ""), 4);
}

#[test]
fn a_loop_or_a_clock_keeps_its_logic_in_a_submodule() {
    let part = format!("module delay(input a, output y); {CHAIN} endmodule");
    for top in [
        "module top(input e, output y); wire n; NAND2_1 g(.A(e), .B(y), .Y(n)); delay d(.a(n), .y(y)); endmodule",
        "module top(input c, e, output q); wire n; delay d(.a(c), .y(n)); DFF_1 ff(.CK(n), .D(e), .Q(q)); endmodule",
        "module top(input c, r, e, output q); wire n; delay d(.a(r), .y(n)); DFFR_1 ff(.CK(c), .RN(n), .D(e), .Q(q)); endmodule",
    ] {
        assert_eq!(
            optimized(&format!("{part}\n{top}"), "--max-delay none").matches("INV_1").count(),
            4,
            "{top}"
        );
    }
}

#[test]
fn with_nothing_to_gain_the_input_is_written_back() {
    for (text, flags) in [
        ("module top(input c, d, output q); DFF_1 ff(.CK(c), .D(d), .Q(q)); endmodule", ""),
        ("module top(input a, output y); assign y = a; endmodule", ""),
        ("module top(input a, output y); INV_1 g(.A(a), .Y(y)); endmodule", "--driving-cell INV_1"),
    ] {
        assert_eq!(optimized(text, flags), String::from_iter(text.split_whitespace()));
    }
}

#[test]
fn sigterm_leaves_the_best_result_so_far() {
    let folder = Folder::new();
    let arguments =
        ["optimize", &example("adder.blif"), "--time-limit", "600", "-vv", "-o", "out.blif"];
    let mut child = folder.command(BINARY, &arguments).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("round ")));
    folder.run("bash", &["-c", &format!("kill -TERM {}", child.id())]).ok();
    assert!(log.any(|line| line.contains("interrupted")));
    log.for_each(drop);
    Run::from(child.wait_with_output().unwrap()).ok();
    folder.infobdd(&["check", &example("adder.blif"), "out.blif"]).ok();
}

#[test]
fn the_pass_keeps_a_clock_multiplexer_and_a_loop_through_an_operator() {
    let prefix = or_skip!(installed().filter(|_| tool("yosys").is_some()));
    let folder = Folder::new();
    let plugin = format!("{prefix}/share/yosys/plugins/infobdd.so");
    for logic in [
        "reg r; wire c = a & s | b & ~s | a & b; always @(posedge c) r <= d; assign q = r;",
        "wire w = s ? d : q; assign q = w & a & b & w;",
    ] {
        folder.write("in.v", format!("module top(input a, b, s, d, output q); {logic} endmodule"));
        let script = "read_verilog in.v; proc; techmap t:$mux %n; infobdd_opt; opt_clean; select -assert-count 3 t:$_AND_";
        folder.run("yosys", &["-m", &plugin, "-p", script]).ok();
    }
}

#[test]
fn a_wrong_edit_in_the_bridge_is_caught() {
    let prefix =
        or_skip!(installed().filter(|_| tool("yosys").and(tool("yosys-config")).is_some()));
    let folder = Folder::new();
    // The installed library lacks the bridge's functions, so this is the one that it was made from.
    let library = std::path::Path::new(BINARY).with_file_name("../release/libinfobdd.a");
    let library = library.display();
    // This copy of the bridge gives each new LUT the table of a NOR gate.
    folder
        .shell(&format!(
            "cp {ROOT}/yosys/*.h {ROOT}/yosys/pass.cc . && sed -i 's/RTLIL::Const::from_string(step->value)/RTLIL::Const(1, 16)/' optimize.h \
             && ! cmp -s optimize.h {ROOT}/yosys/optimize.h \
             && c++ $(yosys-config --cxxflags) -O0 -g0 -w -shared -I{prefix}/include pass.cc {library} -o wrong.so"
        ))
        .ok();
    let script = format!(
        "read_verilog {ROOT}/tests/designs/datapath.v; synth_ice40 -top top; infobdd_opt -effort 1"
    );
    let run = folder.run("yosys", &["-m", "./wrong.so", "-p", &script]);
    assert_ne!(run.status, Some(0));
    assert_has(&(run.out + &run.err), "differs");
}
