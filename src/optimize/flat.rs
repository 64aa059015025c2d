//! A design as one module that runs, and what that shows of each module in it.

use std::borrow::Cow;

use super::design::Design;
use super::mapped::{Lifted, Mapped};
use super::workload::Samples;
use super::x_guard::Pool;
use crate::Result;
use crate::activity::Stimulus;
use crate::format::elaborate::{Elaborated, elaborate};
use crate::library::Catalogue;
use crate::netlist::{self, Module, Net};
use crate::unknowns::{Bench, Machine, States};

pub(super) struct Flat<'a> {
    pub module: Cow<'a, Module>,
    pub catalogue: Catalogue<'a>,
    pub elaborated: Elaborated,
    pub stimulus: Stimulus,
    /// By module and instance of it, what each of its nets is in the flat module.
    pub occurrences: Vec<Vec<Vec<Net>>>,
}

impl<'a> Flat<'a> {
    pub fn new(design: &Design<'a>, top: usize) -> Result<Self> {
        let (module, found) = netlist::flattened_with_occurrences(design.modules, top, '.')?;
        let catalogue = Catalogue::of(&module, design.library);
        let elaborated = elaborate(&module, catalogue)?;
        let stimulus = (design.stimulus)(&module, &elaborated)?;
        stimulus.check(&elaborated.circuit, false)?;
        let mut occurrences = vec![Vec::new(); design.modules.len()];
        found.into_iter().for_each(|(place, nets)| occurrences[place].push(nets));
        Ok(Self { module, catalogue, elaborated, stimulus, occurrences })
    }

    /// `None` if the design cannot hold an x.
    pub fn bench(&self) -> Result<Option<Bench<'_>>> {
        let machine = Machine::of_module(&self.module, self.catalogue, &self.elaborated)?;
        Ok(super::bench(machine, &self.elaborated.circuit, &self.stimulus))
    }

    /// The machine of the design once its modules have become `modules`.
    pub fn machine_of(&self, modules: &[Module], top: usize) -> Result<Machine> {
        let flat = netlist::flattened(modules, top, '.')?;
        Machine::of_module(&flat, self.catalogue, &elaborate(&flat, self.catalogue)?)
    }

    /// The flat nets of the variables that the logic of the module at `place` reads, in all its instances.
    pub fn read_nets(&self, place: usize, lifted: &Lifted) -> Vec<Net> {
        let variables = read_variables(lifted);
        let nets = |nets: &'_ Vec<Net>| {
            Vec::from_iter(variables.iter().map(|&at| nets[lifted.variables[at] as usize]))
        };
        self.occurrences[place].iter().flat_map(nets).collect()
    }

    /// `states`, as all instances of the module at `place` see them. `None` if there are none.
    pub fn pool(&self, place: usize, lifted: &Lifted, states: &States) -> Option<Pool> {
        let variables = read_variables(lifted);
        let nets = self.read_nets(place, lifted);
        let blocks =
            nets.chunks(variables.len().max(1)).flat_map(|nets| states.of(nets.iter().copied()));
        Pool::new(variables, blocks)
    }

    /// The probability that the stimulus gives a net of the module at `place`, if it is an input of the design.
    pub fn probability_of(&self, place: usize, net: Net) -> Option<f64> {
        let Elaborated { circuit, signals, input_nets, .. } = &self.elaborated;
        let net = self.occurrences[place].first()?[net as usize];
        let input = circuit.variable_of_gate(signals[net as usize].gate())?;
        self.stimulus.probabilities.given(input).filter(|_| input_nets.get(input) == Some(&net))
    }

    /// The variables of `lifted` as the design runs, from the first few instances of its module in turn.
    pub fn running_samples(&self, place: usize, lifted: &Lifted) -> Samples {
        const MAX_INSTANCES: usize = 8;
        let own = &self.occurrences[place];
        let chosen = own.iter().step_by(own.len().div_ceil(MAX_INSTANCES));
        let nets = chosen.flat_map(|nets| lifted.variables.iter().map(|&net| nets[net as usize]));
        let signals: Vec<_> = nets.map(|net| self.elaborated.signals[net as usize]).collect();
        let mut samples = Samples::of_running(&self.elaborated.circuit, &signals, &self.stimulus);
        let count = lifted.variables.len();
        for (at, block) in samples.blocks.iter_mut().enumerate().filter(|_| count > 0) {
            *block = block[at / 2 % (signals.len() / count) * count..][..count].to_vec();
        }
        samples
    }
}

/// The variables that a gate reads, ascending.
fn read_variables(lifted: &Lifted) -> Vec<usize> {
    let loads = lifted.start.loads();
    (0..lifted.variables.len()).filter(|&at| loads[Mapped::FIRST_VARIABLE + at] > 0).collect()
}
