use super::*;
use crate::Signal;

/// A register that `next` feeds, given the inputs `rst_n`, `load` and `d` and the register itself.
fn register(next: impl Fn(&mut Circuit, [Signal; 4]) -> Signal) -> Circuit {
    let mut circuit = Circuit::new("");
    let [rst_n, load, d] = ["rst_n", "load", "d"].map(|name| circuit.add_input(name));
    let q = circuit.add_latch("q", None);
    let next = next(&mut circuit, [rst_n, load, d, q]);
    circuit.connect_latch(q, "next", next).unwrap();
    circuit.add_output("y", q);
    circuit
}

/// The check of `result` against `design`, or the place of a new x.
fn compare(design: &Circuit, result: &Circuit) -> std::result::Result<XCheck, String> {
    let bench = Bench::new(Machine::of_circuit(design), design, Vec::new(), &[], None).unwrap();
    bench.compare(Machine::of_circuit(result)).unwrap().map_err(|fault| fault.name)
}

#[test]
fn a_reset_is_found_and_must_still_clear_the_x() {
    let plain = register(|circuit, [rst_n, _, d, q]| {
        let sum = circuit.xor(q, d);
        circuit.and(rst_n, sum)
    });
    // In reset, this toggles the register if it is 1.
    let toggling = register(|circuit, [rst_n, _, d, q]| {
        let toggle = circuit.mux(rst_n, d, q);
        circuit.xor(q, toggle)
    });
    assert_eq!(compare(&plain, &plain).unwrap().resets, ["rst_n=0"]);
    assert_eq!(compare(&plain, &toggling), Err("y".into()));
    assert!(compare(&toggling, &plain).is_ok());
}

#[test]
fn a_load_must_still_clear_the_x() {
    let plain = register(|circuit, [_, load, d, q]| circuit.mux(load, d, q));
    let toggling = register(|circuit, [_, load, d, q]| {
        let differs = circuit.xor(q, d);
        let toggle = circuit.and(load, differs);
        circuit.xor(q, toggle)
    });
    assert!(compare(&plain, &plain).unwrap().resets.is_empty());
    assert_eq!(compare(&plain, &toggling), Err("y".into()));
}

#[test]
fn logic_with_no_state_needs_no_bench() {
    let circuit = crate::format::parse_expression("a & b").unwrap();
    assert!(Bench::new(Machine::of_circuit(&circuit), &circuit, Vec::new(), &[], None).is_none());
}
