//! Seeded circuits and probabilities. The library's own tests use this file too.

use fastrand::Rng;
use infobdd::measure::Probabilities;
use infobdd::{Circuit, Signal};

/// A circuit of every kind of gate, whose outputs may be constant or leave inputs unused.
pub fn circuit(rng: &mut Rng, inputs: usize) -> Circuit {
    machine(rng, inputs, 0)
}

/// The same with latches.
pub fn machine(rng: &mut Rng, inputs: usize, latches: usize) -> Circuit {
    let mut circuit = Circuit::new("random");
    let mut signals = vec![Signal::FALSE];
    signals.extend((0..inputs).map(|input| circuit.add_input(format!("x{input}"))));
    signals
        .extend((0..latches).map(|latch| circuit.add_latch(format!("q{latch}"), Some(rng.bool()))));
    for _ in 0..rng.usize(inputs + latches..6 * (inputs + latches)) {
        let [a, b, c] = [(); 3]
            .map(|()| signals[rng.usize(..signals.len())])
            .map(|signal| if rng.bool() { !signal } else { signal });
        signals.push(match rng.u8(..4) {
            0 => circuit.and(a, b),
            1 => circuit.or(a, b),
            2 => circuit.xor(a, b),
            _ => circuit.mux(a, b, c),
        });
    }
    for output in 0..rng.usize(1..6) {
        circuit.add_output(
            format!("y{output}"),
            signals[rng.usize(..signals.len()).max(rng.usize(..signals.len()))],
        );
    }
    for latch in 0..latches {
        let next = signals[rng.usize(signals.len() / 2..signals.len())];
        circuit.connect_latch(signals[1 + inputs + latch], format!("d{latch}"), next).unwrap();
    }
    circuit
}

/// Shallow logic in which each function is made twice, in different ways at the same level, and both
/// twins are read all over. Some gates are constants or wires in disguise.
pub fn twins(rng: &mut Rng, functions: usize) -> Circuit {
    let mut circuit = Circuit::new("twins");
    let mut nets: Vec<_> = (0..24).map(|input| circuit.add_input(format!("x{input}"))).collect();
    let mut pairs = Vec::new();
    let any = |rng: &mut Rng, nets: &[Signal]| {
        let net = nets[rng.usize(..nets.len())];
        if rng.bool() { !net } else { net }
    };
    for function in 0..functions {
        let [a, b, c] = [(); 3].map(|()| any(rng, &nets));
        let (left, right) = (circuit.and(a, b), circuit.and(b, c));
        let pair = match rng.u8(..8) {
            0 => [circuit.and(left, !a), circuit.and(right, !b)],
            1 => [circuit.or(left, b), circuit.or(right, b)],
            _ => [circuit.and(left, c), circuit.and(a, right)],
        };
        pairs.push(pair);
        nets.extend((function % 8 == 0).then(|| circuit.xor(pair[0], any(rng, &nets))));
    }
    for output in 0..4 * functions {
        let [first, second] = [(); 2].map(|()| pairs[rng.usize(..pairs.len())][rng.usize(..2)]);
        let signal = circuit.mux(any(rng, &nets), first, second);
        circuit.add_output(format!("y{output}"), signal);
    }
    circuit
}

/// Unequal probabilities, now and then exactly 0 or 1.
pub fn probabilities(rng: &mut Rng, inputs: usize) -> Probabilities {
    let mut probabilities = Probabilities::default();
    for input in 0..inputs {
        probabilities.set(input, (1.1 * rng.f64() - 0.05).clamp(0.0, 1.0)).unwrap();
    }
    probabilities
}

/// All values of `count` variables, with the first as the most significant bit.
pub fn assignments(count: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1_usize << count).map(move |row| (0..count).rev().map(|bit| row >> bit & 1 == 1).collect())
}
