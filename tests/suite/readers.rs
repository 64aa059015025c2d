//! Each format's features, and files as any system saves them.

use std::io::Write;

use infobdd::format::{self, parse_expression, parse_truth_table};
use infobdd::{Start, synth};

use crate::common::{diagram, example, names, parse, read, truth};

#[track_caller]
fn assert_reads(content: &str, expected: &[&str]) {
    assert_eq!(truth(&parse("file", content).unwrap()), expected);
}

#[test]
fn blif_covers() {
    assert_reads(
        ".model m\n.inputs a \\\n b\n.outputs y\n.names t y\n0 1\n.names a b t # later\n1- 0\n-1 0\n.end",
        &["0111"],
    );
    assert_reads(
        ".inputs a\n.outputs one zero a\n.names one\n1\n.names zero\n",
        &["11", "00", "01"],
    );
    assert_reads(
        ".inputs a b\n.outputs y\n.wire_load_slope 0.1\n.names a b y\n1\\\n0 1\n.exdc\n.inputs a\n.names a y\n1 1\n.end",
        &["0010"],
    );
    assert_reads(".inputs a\n.outputs a open\n.end", &["01", "00"]);
}

#[test]
fn blif_latches_in_every_form() {
    let text = ".inputs d c\n.outputs q0 d\n.latch d q0\n.latch q0 q1 1\n.latch d q2 fe c\n.latch d q3 ah NIL 2\n.latch q4 q4 re other 0\n";
    let circuit = parse("file", text).unwrap();
    assert_eq!(names(circuit.variables()), ["d", "c", "q0", "q1", "q2", "q3", "q4"]);
    assert_eq!(names(circuit.roots()), ["q0", "d", "d", "q0", "d", "d", "q4"]);
    let written = format::write_blif(&circuit);
    assert!(written.ends_with(".latch d q0 3\n.latch q0 q1 1\n.latch d q2 fe c 3\n.latch d q3 ah NIL 2\n.latch q4 q4 re other 0\n.end\n"), "{written}");
}

#[test]
fn blif_hierarchy() {
    let adder = read(example("adder.blif"));
    for row in 0..512 {
        let bits: Vec<_> = (0..9).map(|bit| row >> bit & 1 == 1).collect();
        let sum = adder.evaluate(&bits).iter().rev().fold(0, |sum, &bit| 2 * sum + u32::from(bit));
        assert_eq!(sum, (row & 15) + (row >> 4 & 15) + (row >> 8));
    }
    let inner_first = ".model not\n.inputs i\n.outputs o\n.names i o\n0 1\n.end\n.model top\n.inputs a b\n.outputs y\n.subckt not o=y i=b\n.end";
    assert_reads(inner_first, &["1010"]);
}

#[test]
fn blif_cells_of_yosys() {
    let cell = |lines: &str, expected| {
        assert_reads(&format!(".inputs a b c\n.outputs y\n{lines}\n"), &[expected])
    };
    cell(".gate $_MUX_ A=a B=b S=c Y=y\n.cname m\n.attr src \"x\"", "00011011");
    cell(".subckt $_AOI3_ A=a B=b C=c Y=y", "10101000");
    cell(".subckt $_OAI4_ A=a B=b C=c D=$false Y=y", "11101010");
    cell(".subckt $_ORNOT_ A=a B=$true Y=t\n.conn t y", "00001111");
    cell(".subckt $lut A[0]=a A[1]=c Y=y\n.param LUT 0010", "00001010");
    cell(".names $undef a y\n01 1", "00001111");
    // The variables are d, e, r and q.
    let flip_flop = |cell: &str, expected| {
        assert_reads(
            &format!(".inputs d e r\n.subckt {cell} C=clock D=d E=e R=r Q=q\n"),
            &[expected],
        )
    };
    flip_flop("$_SDFFE_PP0P_", "0100000001001100");
    flip_flop("$_SDFFCE_PP0P_", "0101000001011100");
    flip_flop("$_DFFE_PN1N_", "1100110111111101");
}

#[test]
fn bench() {
    assert_reads(
        "input(a)\nInput (b)\nOUTPUT(y)\ny=nand(a,t)\nt = BUFF( u )\nu = buf(b)",
        &["1110"],
    );
    assert_reads(
        "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\nOUTPUT(k)\ny = LUT 0x2 ( a, b )\nz = XNOR(a, b, vdd)\nk = gnd",
        &["0010", "0110", "0000"],
    );
    assert_reads("INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)", &["0101", "0110"]);
}

#[test]
fn pla() {
    let circuit =
        parse("file", ".i 2\n.o 3\n.ilb a b\n.ob f g\nh\n.p 2\n1- | 1~-\n0\n1 01\n1\n.e\n")
            .unwrap();
    assert_eq!(
        (names(circuit.variables()), names(circuit.roots())),
        (vec!["a", "b"], vec!["f", "g", "h"])
    );
    assert_eq!(truth(&circuit), ["0011", "0100", "0100"]);
    assert_reads(".i 2\n.o 1\n.type fr\n11 1\n00 0\n", &["0001"]);
    assert_reads(".i 2\n.o 1\n.type r\n00 0\n", &["0111"]);
}

#[test]
fn aiger() {
    assert_reads("aag 9 2 0 1 2\n2\n4\n19\n18 6 2\n6 5 2\ni1 b\nc\nanything", &["1101"]);
    let circuit = parse(
        "file",
        "aag 2 1 1 0 0 1 1 1 1\n2\n4 3 4\n4\n2\n2\n5\n3\n1\nl0 state of x\nb0 wrong\n",
    )
    .unwrap();
    assert_eq!(
        names(circuit.roots()),
        ["wrong", "constraint0", "justice0[0]", "justice0[1]", "fairness0", "state of x_next"]
    );
    assert_eq!(truth(&circuit), ["0101", "0011", "1010", "1100", "1111", "1100"]);
}

#[test]
fn formulas() {
    assert_eq!(truth(&parse_truth_table("1000_1111").unwrap()), ["10001111"]);
    for text in ["x1 | !x2 & !x3", "x1 ∨ ¬x2·¬x3", "x1 + (x2 + x3)'", "~(~x1 && (x2 || x3)) ^ 0"]
    {
        assert_eq!(truth(&parse_expression(text).unwrap()), ["10001111"], "{text}");
    }
    assert_eq!(truth(&parse_expression("a | b ^ c & a").unwrap()), ["00111111"]);
}

/// `text` as other systems would have saved it.
pub fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").replace('\n', "\r\n").encode_utf16().flat_map(bytes).collect()
    };
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.trim_end().into(),
        format!("\n{text}\n\n\u{1a}"),
    ];
    let others = [
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        packer.finish().unwrap(),
    ];
    texts.into_iter().map(String::into_bytes).chain(others).collect()
}

#[test]
fn every_text_format_reads_the_same_however_it_was_saved_and_named() {
    let blif = "# façade\n.model m\n.inputs é \\\n b\n.outputs y\n.names é b y\n10 1\n.end\n";
    let circuit = parse("file", blif).unwrap();
    let diagram = diagram(&circuit, &Start::File);
    let texts = [
        blif.into(),
        "INPUT(é)\nINPUT(b)\nOUTPUT(y)\nn = NOT(b)\ny = AND(é, n)\n".into(),
        ".i 2\n.o 1\n.ilb é b\n.ob y\n10 1\n".into(),
        format::write_aiger_ascii(&synth::multiplexers(&circuit, &diagram).unwrap()),
        format::write_dddmp(&circuit, &diagram).unwrap(),
    ];
    for bytes in texts.iter().flat_map(|text| savings(text)) {
        for name in ["file", "WRONG.PLA"] {
            let copy = parse(name, &bytes).unwrap();
            assert_eq!((names(copy.variables()), truth(&copy)), (vec!["é", "b"], truth(&circuit)));
        }
    }
}
