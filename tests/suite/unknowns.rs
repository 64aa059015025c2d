//! Gate-level simulation with x, in Icarus: a result prints whatever its input printed.

use fastrand::Rng;
use serde_json::json;

use crate::common::{Folder, assert_has, example, installed, or_skip, tool};

/// A controller with a synchronous reset, and registers and a memory that start at x and are read only
/// once they were written.
fn design(rng: &mut Rng) -> String {
    let [step, limit, mask] = [(); 3].map(|()| rng.u8(1..));
    format!(
        "module top(input clk, rst_n, write, input [1:0] op, input [7:0] d, output reg [7:0] count, sum, output [7:0] y);
          reg [7:0] memory [0:3], held; reg [3:0] is_valid; reg is_held;
          wire [7:0] word = is_valid[op] ? memory[op] : 8'd{mask};
          assign y = is_held ? held ^ word : count;
          always @(posedge clk) begin
            if (write && d[0]) memory[d[2:1]] <= d + count;
            if (op == 3 && d > {limit}) held <= word - d;
            if (!rst_n) begin count <= 0; sum <= 0; is_valid <= 0; is_held <= 0; end
            else begin
              if (write) count <= count + 1; else if (op == 1) count <= count + {step};
              if (write && d[0]) is_valid[d[2:1]] <= 1;
              if (op == 3 && d > {limit}) is_held <= 1;
              sum <= op[0] ? sum + word : sum ^ y;
            end
          end
        endmodule"
    )
}

const BENCH: &str = r#"module bench;
  reg clk = 0, rst_n = 0, write = 0; reg [1:0] op = 0; reg [7:0] d = 0; wire [7:0] count, sum, y;
  top dut(.clk(clk), .rst_n(rst_n), .write(write), .op(op), .d(d), .count(count), .sum(sum), .y(y));
  integer cycle;
  initial begin
    $dumpfile("run.vcd"); $dumpvars(1, dut);
    for (cycle = 0; cycle < 200; cycle = cycle + 1) begin
      #5 clk = 1; #5 clk = 0; rst_n = cycle > 1; {write, op, d} = $random;
      #1 $display("%b %b %b", count, sum, y);
    end
  end
endmodule"#;

/// As in a foundry's models, an output is known whenever its unknown inputs cannot matter.
fn toy_models() -> String {
    let gates = [
        ("INV_1 INV_4", "A", "~A"),
        ("BUF_1 BUF_4", "A", "A"),
        ("NAND2_1 NAND2_2", "A, B", "~(A & B)"),
        ("NOR2_1", "A, B", "~(A | B)"),
        ("AND2_1", "A, B", "A & B"),
        ("XOR2_1", "A, B", "A ^ B"),
        ("AOI21_1", "A, B, C", "~(A & B | C)"),
        ("OAI21_1", "A, B, C", "~((A | B) & C)"),
        ("AOI22_1", "A, B, C, D", "~(A & B | C & D)"),
        ("MUX2_1", "A, B, S", "S ? B : A"),
    ];
    let models = gates.into_iter().flat_map(|(names, pins, function)| {
        names.split(' ').map(move |name| {
            format!("module {name}(input {pins}, output Y); assign Y = {function}; endmodule\n")
        })
    });
    String::from_iter(models)
        + "module TIE_1(output HI, LO); assign {HI, LO} = 2; endmodule\n\
           module DFF_1(input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule\n"
}

/// What the bench prints with the Verilog in `files`.
fn printed(folder: &Folder, files: &str) -> String {
    folder.write("bench.v", BENCH).write("cells.v", toy_models());
    folder.shell(&format!("iverilog -s bench -o run bench.v {files} && vvp -n run")).ok().out
}

fn with_design(seed: u64) -> Folder {
    let folder = Folder::new();
    folder.write("rtl.v", design(&mut Rng::with_seed(seed)));
    folder
}

fn map_into_cells() -> String {
    let library = example("toy.lib");
    format!(
        "synth -top top; dfflibmap -liberty {library}; abc -liberty {library}; opt_clean -purge"
    )
}

#[test]
fn cells_print_the_same_and_allow_x_shows_that_they_need_not() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    let mut spoilt = 0;
    for (seed, flags) in (0..).zip(["", "--objective power", "--vcd run.vcd --vcd-scope bench.dut"])
    {
        let folder = with_design(seed);
        folder.yosys(&format!(
            "read_verilog rtl.v; {}; write_verilog -noattr in.v",
            map_into_cells()
        ));
        let expected = printed(&folder, "in.v cells.v");
        assert!(!expected.contains('x'), "{expected}");
        let run = |more: &str| {
            let library = example("toy.lib");
            let command =
                format!("\"$0\" optimize in.v --liberty {library} -o out.v --effort 2 --json");
            (
                folder.shell(&format!("{command} {flags} {more}")).json(),
                printed(&folder, "out.v cells.v"),
            )
        };
        let (summary, lines) = run("");
        assert_eq!(lines, expected, "{flags}");
        assert!(summary["after"]["area"].as_f64() < summary["before"]["area"].as_f64());
        assert_eq!(summary["x_check"]["resets"], json!(["rst_n=0"]));
        assert_eq!(summary["x_check"]["dump_moments"].is_u64(), flags.contains("--vcd"));
        let (summary, lines) = run("--allow-x");
        assert!(summary["x_check"].is_null());
        spoilt += usize::from(lines != expected);
    }
    assert!(spoilt > 0, "these designs do not put the guard to the test");
}

#[test]
fn luts_and_gates_print_the_same() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    for (seed, mapping) in (3..).zip(["synth -top top -lut 4", "synth -top top"]) {
        let folder = with_design(seed);
        folder.yosys(&format!("read_verilog rtl.v; {mapping}; write_json in.json"));
        let summary = folder
            .infobdd(&["optimize", "in.json", "-o", "out.json", "--effort", "2", "--json"])
            .json();
        assert_ne!(summary["after"], summary["before"]);
        let [expected, lines] = ["in", "out"].map(|name| {
            folder
                .yosys(&format!("read_json {name}.json; lut2mux; write_verilog -noattr {name}.v"));
            printed(&folder, &format!("{name}.v"))
        });
        assert!(!expected.contains('x'), "{expected}");
        assert_eq!(lines, expected, "{mapping}");
    }
}

#[test]
fn verilog_of_gates_prints_what_its_source_does() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    let folder = with_design(5);
    let run = folder.infobdd(&["optimize", "rtl.v", "-o", "out.v", "--effort", "2"]).ok();
    assert_has(&run.out, "with `rst_n=0` as reset");
    assert_eq!(printed(&folder, "out.v"), printed(&folder, "rtl.v"));
    // Only the `?:` brings this register out of x.
    folder.write(
        "rtl.v",
        "module top(input clk, rst_n, write, input [1:0] op, input [7:0] d, output reg [7:0] count, output [7:0] sum, y);
           (* keep *) wire [7:0] high = {8{!rst_n}};
           assign sum = d | high, y = ~d | high; always @(posedge clk) count <= count[0] ? sum : y;
         endmodule",
    );
    assert_has(
        &folder.infobdd(&["optimize", "rtl.v", "-o", "out.v"]).ok().err,
        "marks such as `keep`",
    );
    assert_eq!(printed(&folder, "out.v"), printed(&folder, "rtl.v"));
}

#[test]
fn the_yosys_pass_brings_no_new_x() {
    let prefix = or_skip!(installed().filter(|_| tool("yosys").and(tool("iverilog")).is_some()));
    let plugin = format!("{prefix}/share/yosys/plugins/infobdd.so");
    let cells = (map_into_cells(), format!("-liberty {}", example("toy.lib")));
    for (seed, (mapping, flags)) in (6..).zip([cells, ("synth -top top".into(), String::new())]) {
        let folder = with_design(seed);
        let script = format!(
            "read_verilog rtl.v; {mapping}; write_verilog -noattr in.v; infobdd_opt -effort 2 {flags}; write_verilog -noattr out.v"
        );
        assert_has(&folder.run("yosys", &["-m", &plugin, "-p", &script]).ok().out, "No new x");
        assert_ne!(folder.text("out.v"), folder.text("in.v"));
        assert_eq!(printed(&folder, "out.v cells.v"), printed(&folder, "in.v cells.v"));
    }
}

#[test]
fn a_dump_shows_an_x_that_random_runs_would_not() {
    or_skip!(tool("iverilog"));
    // The third AND gate is redundant, and keeps `y` known while `s` is x.
    let folder = Folder::new();
    folder.write(
        "in.v",
        "module top(input clk, s, a, b, output y); wire n, p, q, r, t;
           INV_1 g0(.A(s), .Y(n)); NAND2_1 g1(.A(s), .B(a), .Y(p)); NAND2_1 g2(.A(n), .B(b), .Y(q));
           AND2_1 g3(.A(p), .B(q), .Y(r)); NAND2_1 g4(.A(a), .B(b), .Y(t)); NAND2_1 g5(.A(r), .B(t), .Y(y));
         endmodule",
    );
    folder.write("cells.v", toy_models()).write(
        "bench.v",
        r#"module bench; reg clk = 0, s, a = 1, b = 1; wire y; top dut(clk, s, a, b, y);
           initial begin $dumpfile("run.vcd"); $dumpvars(1, dut); repeat (8) #5 clk = !clk; $display(y); end endmodule"#,
    );
    let shown = |file: &str| {
        let run =
            folder.shell(&format!("iverilog -s bench -o run bench.v cells.v {file} && vvp -n run"));
        run.ok().out.lines().last().unwrap().to_owned()
    };
    assert_eq!(shown("in.v"), "1");
    for (flags, expected) in [("", "x"), ("--vcd in.vcd --vcd-scope bench.dut --clock clk", "1")] {
        let library = example("toy.lib");
        folder
            .shell(&format!(
                "cp -n run.vcd in.vcd; \"$0\" optimize in.v --liberty {library} --dont-use 'MUX*' --dont-use '*OI*' --dont-use 'OAI*' --dont-use 'XOR*' --max-delay none -o out.v {flags}"
            ))
            .ok();
        assert_eq!(shown("out.v"), expected, "{}", folder.text("out.v"));
    }
}
