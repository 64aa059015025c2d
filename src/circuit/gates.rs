//! Gate constructors, which fold constants and share equal gates.

use super::{Circuit, Gate, Signal};

impl Circuit {
    /// `a` and `b`.
    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let (a, b) = (a.min(b), a.max(b));
        if a == Signal::FALSE || a == !b {
            Signal::FALSE
        } else if a == Signal::TRUE || a == b {
            b
        } else {
            self.shared(Gate::And([a, b]))
        }
    }

    /// `a` or `b`.
    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    /// `a` or `b`, but not both.
    pub fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let invert = a.is_inverted() != b.is_inverted();
        let (a, b) = (Signal::of_gate(a.min(b).gate()), Signal::of_gate(a.max(b).gate()));
        let plain = if a == b {
            Signal::FALSE
        } else if a == Signal::FALSE {
            b
        } else {
            self.shared(Gate::Xor([a, b]))
        };
        plain.inverted_if(invert)
    }

    /// `high` where `select` is 1, otherwise `low`.
    pub fn mux(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        if select.is_inverted() {
            self.mux(!select, low, high)
        } else if select == Signal::FALSE || high == low {
            low
        } else if high == !low {
            self.xor(select, low)
        } else if high.is_constant() || high.gate() == select.gate() {
            let is_one = high == Signal::TRUE || high == select;
            if is_one { self.or(select, low) } else { self.and(!select, low) }
        } else if low.is_constant() || low.gate() == select.gate() {
            let is_one = low == Signal::TRUE || low == !select;
            if is_one { self.or(!select, high) } else { self.and(select, high) }
        } else {
            let invert = high.is_inverted();
            let gate = Gate::Mux([select, high.inverted_if(invert), low.inverted_if(invert)]);
            self.shared(gate).inverted_if(invert)
        }
    }

    pub(crate) fn and_all(&mut self, terms: &[Signal]) -> Signal {
        self.balanced(terms, Signal::TRUE, Self::and)
    }

    pub(crate) fn or_all(&mut self, terms: &[Signal]) -> Signal {
        self.balanced(terms, Signal::FALSE, Self::or)
    }

    pub(crate) fn xor_all(&mut self, terms: &[Signal]) -> Signal {
        self.balanced(terms, Signal::FALSE, Self::xor)
    }

    /// The function whose value is `table[i]` where `inputs[k]` is bit `k` of `i`.
    pub(crate) fn lookup(&mut self, inputs: &[Signal], table: &[bool]) -> Signal {
        let Some((&select, rest)) = inputs.split_last() else {
            return Signal::constant(table[0]);
        };
        let (low, high) = table.split_at(table.len() / 2);
        let low = self.lookup(rest, low);
        let high = self.lookup(rest, high);
        self.mux(select, high, low)
    }

    /// The product of the inputs that `cube` marks `1`, and the inverses of those that it marks `0`.
    pub(crate) fn cube(&mut self, inputs: &[Signal], cube: &[u8]) -> Signal {
        let literals: Vec<_> = (inputs.iter().zip(cube))
            .filter(|&(_, mark)| matches!(mark, b'0' | b'1'))
            .map(|(input, &mark)| input.inverted_if(mark == b'0'))
            .collect();
        self.and_all(&literals)
    }

    /// A tree keeps the BDD work of a wide gate near linear under any order; a chain does not.
    fn balanced(
        &mut self,
        terms: &[Signal],
        neutral: Signal,
        join: fn(&mut Self, Signal, Signal) -> Signal,
    ) -> Signal {
        match terms {
            [] => neutral,
            &[term] => term,
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let left = self.balanced(left, neutral, join);
                let right = self.balanced(right, neutral, join);
                join(self, left, right)
            }
        }
    }

    fn shared(&mut self, gate: Gate) -> Signal {
        self.known_gates.get(&gate).copied().unwrap_or_else(|| {
            let signal = self.push(gate);
            self.known_gates.insert(gate, signal);
            signal
        })
    }

    /// The counterpart in this circuit of another circuit's logic gate, given those of its fanins.
    pub(crate) fn copy_gate(&mut self, gate: Gate, copies: impl Fn(usize) -> Signal) -> Signal {
        let copy = |signal: Signal| copies(signal.gate()).inverted_if(signal.is_inverted());
        match gate {
            Gate::And([a, b]) => self.and(copy(a), copy(b)),
            Gate::Xor([a, b]) => self.xor(copy(a), copy(b)),
            Gate::Mux([select, high, low]) => self.mux(copy(select), copy(high), copy(low)),
            Gate::False => Signal::FALSE,
            Gate::Input(_) | Gate::Latch(_) => unreachable!("the caller maps variables"),
        }
    }
}
