//! Dumps as simulators write them.

use infobdd::format::{DumpOptions, read_vcd};

use crate::common::{Folder, assert_has, or_skip, parse, tool};

const DUMP: &str = "$date today $end
$scope begin $end $scope interface tb $end
$attrbegin misc 02 STD_LOGIC 1030 $end
$var logic 1 # CLK $end
$var reg 2 $ addr $end
$var wire 1 b en $end
$var real 64 % level $end
$var string 0 & state $end
$upscope $end $upscope $end
$enddefinitions $end
$dumpvars U# bUU $ r0.5 % sIDLE & $end
#0.0 L# b0b10 $ 1b #0.5 H#
$comment #9 0b $end
#1.0 0# b1 $ 0 b #1.5 1#
#2.0 0# #2.0 bH0 $ 1b #2.5 1#
#3.0 0# #3.5 1#";

fn probabilities(bytes: &[u8]) -> infobdd::Result<[f64; 3]> {
    let circuit =
        parse("d.blif", ".inputs Addr[4] Addr[5] en clk\n.outputs q\n.latch en q re clk 0\n.end\n")
            .unwrap();
    let read = read_vcd(bytes, "run.vcd", &circuit, &DumpOptions::default())?;
    Ok([0, 1, 2].map(|input| read.get(input)))
}

#[test]
fn dialects_line_ends_and_encodings_give_the_same_figures() {
    let wide = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + DUMP).encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()
    };
    let texts = [
        DUMP.into(),
        DUMP.replace('\n', "\r\n"),
        DUMP.replace('\n', "\r"),
        DUMP.replace(' ', " \t"),
        format!("\u{feff}{DUMP}"),
        DUMP.replace("$enddefinitions $end", ""),
    ];
    for bytes in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([wide(u16::to_le_bytes, "\u{feff}"), wide(u16::to_be_bytes, "")])
    {
        assert_eq!(probabilities(&bytes).unwrap(), [0.25, 0.75, 0.75]);
    }
    for text in [DUMP.replace("b1 $", "b2 $"), DUMP.replace("b1 $", "b2 $").replace('\n', "\r\n")] {
        assert_has(
            &probabilities(text.as_bytes()).unwrap_err().to_string(),
            "run.vcd:14: malformed dump",
        );
    }
}

#[test]
fn fst_agrees_with_vcd_and_a_bus_takes_the_range_of_its_port() {
    or_skip!(tool("yosys").and(tool("iverilog")));
    let folder = Folder::new();
    folder.write("d.v", "module top(input clk, input [0:2] s, output reg q = 0); always @(posedge clk) q <= s[0]; endmodule");
    folder.write("tb.v", "module tb; reg clk = 0; reg [0:2] s = 4; top dut(clk, s, ); initial begin $dumpfile(`FILE); $dumpvars; repeat (8) begin #1 clk = 1; #1 clk = 0; s[2] = !s[2]; end end endmodule");
    folder.shell("iverilog -DFILE='\"a.vcd\"' tb.v d.v && vvp a.out && iverilog -DFILE='\"a.fst\"' tb.v d.v && vvp a.out -fst && head -c 400 a.fst >cut.fst").ok();
    folder.write("bare.vcd", folder.text("a.vcd").replace("[0:2]", ""));
    for dump in ["a.vcd", "a.fst", "bare.vcd"] {
        let table = folder.infobdd(&["activity", "d.v", "--vcd", dump, "--json"]).json();
        let figure = |name: &str, key: &str| {
            table["nets"].as_array().unwrap().iter().find(|net| net["name"] == name).unwrap()[key]
                .as_f64()
                .unwrap()
        };
        assert_eq!(
            [
                figure("s[0]", "probability"),
                figure("s[1]", "probability"),
                figure("s[2]", "toggles")
            ],
            [1.0, 0.0, 1.0],
            "{dump}"
        );
    }
    folder
        .infobdd(&["activity", "d.v", "--vcd", "cut.fst"])
        .fails(1, "cut.fst: the FST file is damaged");
    folder.write("d.blif", ".inputs clk\n.outputs clk\n.end\n");
    let whole = std::fs::read(folder.path("a.fst")).unwrap();
    for at in (0..whole.len()).step_by(7) {
        let mut bytes = whole.clone();
        bytes[at] ^= 0x55;
        let run =
            folder.write("bad.fst", bytes).infobdd(&["activity", "d.blif", "--vcd", "bad.fst"]);
        assert!(
            matches!(run.status, Some(0 | 1 | 3)) && !run.err.contains("panicked"),
            "{}",
            run.err
        );
    }
}

#[test]
fn our_own_activity_file_is_read_back_and_a_black_box_is_cut_out() {
    let folder = Folder::new();
    folder.write("d.blif", ".model top$2\n.inputs c a\n.outputs q\n.subckt box i=a o=t\n.latch t q 0\n.end\n.model box\n.inputs i\n.outputs o\n.blackbox\n.end\n");
    assert_has(
        &folder
            .infobdd(&["activity", "d.blif", "--clock", "c", "-o", "x.act", "-o", "x.saif"])
            .ok()
            .err,
        "black box",
    );
    ["c 0.500000000 2.000000000\n", "\nt 0.500000000 0.500000000\n"]
        .iter()
        .for_each(|row| assert_has(&folder.text("x.act"), row));
    assert_has(&folder.text("x.saif"), "(INSTANCE top$2\n");
    folder.infobdd(&["activity", "d.blif", "--clock", "c", "--probs", "x.act"]).ok();
}
