//! The kernel's predictions against CUDD.

use fastrand::Rng;

use super::{Bound, Kernel, Workspace};
use crate::circuit::{Circuit, Gate, Signal};
use crate::cudd::{Bdd, Manager};
use crate::objective::Objective;
use crate::{Diagram, Limits};

#[allow(dead_code)]
#[path = "../../tests/suite/common/random.rs"]
mod random;

const EVERYWHERE: Bound = Bound {
    slack: f64::MAX,
    margin: f64::MAX,
    shed: 1.0,
    max_nodes: usize::MAX,
    distance: usize::MAX,
    top: 0,
};

/// The roots, built by CUDD's own operations under `order`, and CUDD's count of their nodes.
fn built_in_cudd(circuit: &Circuit, order: &[usize]) -> (Diagram, usize) {
    let manager = Manager::new(order, &Limits::default()).unwrap();
    let function = |known: &[Bdd], signal: Signal| {
        known[signal.gate()].xor(&manager.constant(signal.is_inverted())).unwrap()
    };
    let mut known = Vec::new();
    for &gate in &circuit.gates {
        let of = |signal| function(&known, signal);
        known.push(match gate {
            Gate::Input(input) => manager.variable(input as usize).unwrap(),
            Gate::And([a, b]) => of(a).and(&of(b)).unwrap(),
            Gate::Xor([a, b]) => of(a).xor(&of(b)).unwrap(),
            Gate::Mux([select, high, low]) => of(select).ite(&of(high), &of(low)).unwrap(),
            Gate::False | Gate::Latch(_) => manager.constant(false),
        });
    }
    let roots: Vec<_> = circuit.roots().map(|root| function(&known, root.signal)).collect();
    (manager.snapshot(&roots).unwrap(), manager.size(&roots).unwrap())
}

#[test]
fn scans_and_jumps_agree_with_a_fresh_build_in_cudd() {
    let mut checked = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..20);
        let circuit = random::circuit(rng, count);
        let inputs = random::probabilities(rng, count);
        let build = |order: &[usize]| built_in_cudd(&circuit, order);
        for &objective in Objective::ALL {
            let start = build(&(0..count).collect::<Vec<_>>()).0;
            let mut kernel = Kernel::new(&start, objective, &inputs);
            let space = &mut Workspace::default();
            let offset = objective.of(&start, &inputs) - kernel.cost();
            // The kernel's tie-break is the only difference that may remain.
            let agrees = |cost: f64, built: &Diagram| {
                (cost + offset - objective.of(built, &inputs)).abs() < 1e-4
            };
            for _ in 0..5 {
                let from = rng.usize(..count);
                kernel.scan(space, from, EVERYWHERE);
                for stop in &space.stops {
                    let mut order = kernel.order().to_vec();
                    let variable = order.remove(from);
                    order.insert(stop.level, variable);
                    assert!(agrees(stop.cost, &build(&order).0), "{objective}, seed {seed}");
                    checked += 1;
                }
                kernel.jump(space, from, rng.usize(..count));
                let (built, size) = build(kernel.order());
                assert!(
                    kernel.size() == size && agrees(kernel.cost(), &built),
                    "{objective}, seed {seed}"
                );
                assert_eq!(kernel.to_diagram().widths(), built.widths());
            }
        }
    }
    assert!(checked > 2000, "{checked}");
}
