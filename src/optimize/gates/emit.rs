//! From gates to cells, each in the polarity that is wanted first, so that few inverters are needed.

use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Gate, Signal};
use crate::netlist::Net;
use crate::stack::with_stack_for;

/// One of Yosys's gates. Its inputs are `A`, `B` and `S`, as far as it has those.
pub(crate) struct NewGate {
    pub kind: &'static str,
    pub inputs: Vec<Net>,
    pub output: Net,
}

pub(crate) struct Emitter<'a> {
    circuit: &'a Circuit,
    /// The pins and roots that read each gate.
    loads: Vec<u32>,
    /// The nets that carry a signal already: the variables', and any whose cells stay if they are read.
    pub nets: FxHashMap<Signal, Net>,
    next_net: &'a mut Net,
    /// In the order of their outputs.
    pub gates: Vec<NewGate>,
}

impl<'a> Emitter<'a> {
    /// `variables` are the nets of the circuit's variables. New wires are numbered from `next_net`.
    pub fn new(circuit: &'a Circuit, variables: &[Net], next_net: &'a mut Net) -> Self {
        let constants = [(Signal::FALSE, 0), (Signal::TRUE, 1)];
        let nets = circuit
            .variables()
            .map(|net| net.signal)
            .zip(variables.iter().copied())
            .chain(constants);
        Self { circuit, loads: Vec::new(), nets: nets.collect(), next_net, gates: Vec::new() }
    }

    /// A net for each of `roots`, with the gates that it needs.
    pub fn nets_of(&mut self, roots: &[Signal]) -> Vec<Net> {
        let cone = crate::circuit::ConeWalker::new(self.circuit).cone(roots.iter().copied());
        self.loads = self.circuit.reader_counts(&cone);
        roots.iter().for_each(|root| self.loads[root.gate()] += 1);
        roots.iter().map(|&root| self.net(root)).collect()
    }

    fn net(&mut self, signal: Signal) -> Net {
        if !self.is_there(signal) {
            with_stack_for(0, || self.build(signal));
        }
        if !self.nets.contains_key(&signal) {
            self.add("$_NOT_", vec![self.nets[&!signal]], signal);
        }
        self.nets[&signal]
    }

    fn is_there(&self, signal: Signal) -> bool {
        self.nets.contains_key(&signal) || self.nets.contains_key(&!signal)
    }

    /// A net that carries `signal` or its inverse, and whether it is the inverse.
    fn either(&mut self, signal: Signal) -> (Net, bool) {
        if !self.is_there(signal) {
            with_stack_for(0, || self.build(signal));
        }
        self.nets.get(&signal).map_or_else(|| (self.nets[&!signal], true), |&net| (net, false))
    }

    /// Makes `wanted`, or its inverse if only that needs no inverter.
    fn build(&mut self, wanted: Signal) {
        let plain = Signal::of_gate(wanted.gate());
        let invert = wanted.is_inverted();
        match self.circuit.gates[wanted.gate()] {
            Gate::Mux([select, Signal::TRUE, Signal::FALSE]) => {
                let net = self.net(select);
                self.nets.insert(plain, net);
            }
            Gate::Mux([select, high, low]) => {
                self.mux([select, high.inverted_if(invert), low.inverted_if(invert)], wanted)
            }
            Gate::And(fanins) => match self.selection(fanins) {
                Some([select, high, low]) if high == !low => {
                    let ((a, a_inverted), (b, b_inverted)) =
                        (self.either(select), self.either(low));
                    let kind = if invert ^ a_inverted ^ b_inverted { "$_XNOR_" } else { "$_XOR_" };
                    self.add(kind, vec![a, b], wanted);
                }
                Some([select, high, low]) => {
                    let [high, low] = [high, low].map(|data| data.inverted_if(invert));
                    let flip = [high, low]
                        .iter()
                        .all(|data| !self.nets.contains_key(data) && self.is_there(*data));
                    self.mux(
                        [select, high.inverted_if(flip), low.inverted_if(flip)],
                        wanted.inverted_if(flip),
                    );
                }
                None => self.and(fanins, wanted),
            },
            _ => unreachable!("variables have nets, and no caller makes XOR gates"),
        }
    }

    /// The select and data of an AND that is a multiplexer or XOR, if a cell for that saves cells.
    fn selection(&self, fanins: [Signal; 2]) -> Option<[Signal; 3]> {
        let terms = fanins.map(|fanin| match self.circuit.gates[fanin.gate()] {
            Gate::And([a, b]) if fanin.is_inverted() => Some([[a, b], [b, a]]),
            _ => None,
        });
        let first = terms[0]?;
        let second = terms[1]?;
        let mut pairs = first.into_iter().flat_map(|first| second.map(|second| (first, second)));
        let ([select, high], [_, low]) = pairs.find(|(first, second)| first[0] == !second[0])?;
        let shared = fanins.iter().filter(|fanin| self.loads[fanin.gate()] > 1).count();
        (shared <= usize::from(high == !low)).then_some([select, !high, !low])
    }

    fn mux(&mut self, [select, high, low]: [Signal; 3], output: Signal) {
        let (select, is_inverse) = self.either(select);
        let low = self.net(low);
        let high = self.net(high);
        self.add(
            "$_MUX_",
            if is_inverse { vec![high, low, select] } else { vec![low, high, select] },
            output,
        );
    }

    fn and(&mut self, [a, b]: [Signal; 2], output: Signal) {
        let ((a, a_inverted), (b, b_inverted)) = (self.either(a), self.either(b));
        let (kind, inputs) = match (output.is_inverted(), a_inverted, b_inverted) {
            (false, false, false) => ("$_AND_", [a, b]),
            (false, false, true) => ("$_ANDNOT_", [a, b]),
            (false, true, false) => ("$_ANDNOT_", [b, a]),
            (false, true, true) => ("$_NOR_", [a, b]),
            (true, false, false) => ("$_NAND_", [a, b]),
            (true, false, true) => ("$_ORNOT_", [b, a]),
            (true, true, false) => ("$_ORNOT_", [a, b]),
            (true, true, true) => ("$_OR_", [a, b]),
        };
        self.add(kind, inputs.into(), output);
    }

    fn add(&mut self, kind: &'static str, inputs: Vec<Net>, signal: Signal) {
        self.nets.insert(signal, *self.next_net);
        self.gates.push(NewGate { kind, inputs, output: *self.next_net });
        *self.next_net += 1;
    }
}
