//! The module as a sequential circuit, with its flip-flops as latches.

use super::{Edit, Logic, Net};
use crate::activity::{self, Reset, Stimulus};
use crate::circuit::storage::Storage;
use crate::circuit::{Circuit, Signal};
use crate::{Limits, Result, graph};

/// One of Yosys's flip-flops or latches.
#[derive(Clone)]
pub(crate) struct Register {
    pub kind: String,
    pub ports: Vec<(String, Net)>,
    pub initial: Option<bool>,
}

pub(super) struct Running {
    pub circuit: Circuit,
    pub stimulus: Stimulus,
    /// By net.
    pub signals: Vec<Signal>,
}

impl Register {
    fn port(&self, name: &str) -> usize {
        self.ports.iter().find(|port| port.0 == name).map_or(0, |port| port.1 as usize)
    }
}

impl Logic {
    /// Nets on a loop or from other cells are inputs. `resets` are as [`Reset::parse`] takes them;
    /// those that this module lacks belong to another.
    pub(super) fn running(&self, resets: &[String]) -> Result<Running> {
        let mut circuit = Circuit::new("");
        let mut stimulus = Stimulus::default();
        let sorted = graph::sort(self.wires.len(), |net| self.inputs(net));
        let mut is_input: Vec<_> = self
            .wires
            .iter()
            .map(|wire| wire.driver.is_none() && wire.register.is_none())
            .collect();
        sorted.on_loops.iter().for_each(|&net| is_input[net] = true);
        let mut signals = vec![Signal::FALSE; self.wires.len()];
        signals[1] = Signal::TRUE;
        for (net, wire) in self
            .wires
            .iter()
            .enumerate()
            .skip(super::UNDEFINED as usize + 1)
            .filter(|&(net, _)| is_input[net])
        {
            wire.probability
                .map_or(Ok(()), |one| stimulus.probabilities.set(circuit.variable_count(), one))?;
            signals[net] = circuit.add_input(&wire.name);
        }
        let registers = || {
            self.wires
                .iter()
                .enumerate()
                .filter_map(|(net, wire)| Some((net, wire.register.as_ref()?)))
        };
        registers().for_each(|(net, register)| {
            signals[net] = circuit.add_latch(&self.wires[net].name, register.initial)
        });
        for net in sorted.order.into_iter().filter(|&net| !is_input[net]) {
            if let Some(cell) = &self.wires[net].driver {
                signals[net] = cell.function.build(
                    &mut circuit,
                    &self.inputs(net).map(|input| signals[input]).collect::<Vec<_>>(),
                );
            }
        }
        for (latch, (net, register)) in registers().enumerate() {
            let storage = Storage::of(&register.kind).expect("only such cells are described");
            let inputs: Vec<_> =
                storage.inputs().into_iter().map(|name| signals[register.port(name)]).collect();
            let (next, control) = storage.build(&mut circuit, signals[net], &inputs);
            circuit.latches[latch].next.signal = next;
            circuit.latches[latch].control = control;
        }
        for text in resets {
            match Reset::parse(text, &circuit) {
                Ok(reset) => stimulus.resets.push(reset),
                Err(error) => log::warn!("-reset: {error}"),
            }
        }
        stimulus.check(&circuit, true)?;
        Ok(Running { circuit, stimulus, signals })
    }

    /// Gives each net where logic starts the probability that it has as the module runs.
    pub fn settle_probabilities(&mut self, resets: &[String], limits: &Limits) -> Vec<Edit> {
        let starts: Vec<_> = (0..self.wires.len()).filter(|&net| !self.is_inner(net)).collect();
        let figures = self.running(resets).and_then(|Running { circuit, stimulus, signals }| {
            let signals: Vec<_> = starts.iter().map(|&net| signals[net]).collect();
            activity::figures_of(
                &circuit,
                &signals,
                &activity::Options { stimulus, ..Default::default() },
                &limits.with_time_share(0.25),
            )
        });
        match figures {
            Ok((figures, _)) => starts
                .into_iter()
                .zip(figures)
                .for_each(|(net, figure)| self.wires[net].probability = Some(figure.probability)),
            Err(error) => {
                return vec![Edit::Warn(format!(
                    "taking the flip-flops as independent, because {error}"
                ))];
            }
        }
        Vec::new()
    }
}
