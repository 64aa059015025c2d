//! What a type of cell computes and costs: from an FPGA family's table, or as Yosys defines its own.

mod behaviour;
mod ecp5;
mod family;
mod gowin;
mod ice40;
mod role;
mod xilinx;
mod yosys;

pub(crate) use behaviour::Behaviour;
pub(crate) use family::{Family, GENERIC};
pub(crate) use role::Role;

use crate::netlist::{Instance, Module};

/// The types of cell that are known in one module.
#[derive(Clone, Copy)]
pub(crate) struct Catalogue {
    pub family: &'static Family,
}

impl Catalogue {
    pub fn of(module: &Module) -> Self {
        Self { family: Family::of(module).unwrap_or(&GENERIC) }
    }

    /// `None` for a cell whose function we cannot model.
    pub fn behaviour<'a>(&self, instance: &'a Instance) -> Option<Behaviour<'a>> {
        let mut behaviour = Behaviour::new(instance);
        yosys::model(&mut behaviour).or_else(|| self.family.model(&mut behaviour))?;
        Some(behaviour)
    }

    pub fn role(&self, instance: &Instance) -> Role {
        let behaviour = self.behaviour(instance);
        let mut role = behaviour.as_ref().map_or_else(|| Role::unknown(instance), Role::of);
        self.family.add_timing(instance, behaviour.is_some(), &mut role);
        role
    }
}
