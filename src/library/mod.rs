//! What a type of cell computes and costs: from a Liberty file, from an FPGA family's table, or as
//! Yosys defines its own.

mod behaviour;
mod ecp5;
mod family;
mod gowin;
mod ice40;
pub(crate) mod liberty;
mod role;
mod xilinx;
mod yosys;

pub(crate) use behaviour::Behaviour;
pub(crate) use family::{Family, GENERIC};
pub use liberty::Library;
pub(crate) use role::Role;

use crate::netlist::{Instance, Module};

/// The types of cell that are known in one module.
#[derive(Clone, Copy)]
pub(crate) struct Catalogue<'a> {
    pub family: &'static Family,
    pub library: Option<&'a Library>,
}

impl<'a> Catalogue<'a> {
    /// A library's cells may have the names of an FPGA's, so with one no family is sought.
    pub fn of(module: &Module, library: Option<&'a Library>) -> Self {
        let family = library.is_none().then(|| Family::of(module)).flatten();
        Self { family: family.unwrap_or(&GENERIC), library }
    }

    fn standard_cell(&self, instance: &Instance) -> Option<&'a liberty::CellType> {
        self.library?.cell(&instance.kind)
    }

    /// `None` for a cell whose function we cannot model.
    pub fn behaviour<'b>(&self, instance: &'b Instance) -> Option<Behaviour<'b>> {
        let mut behaviour = Behaviour::new(instance);
        match self.standard_cell(instance) {
            Some(cell) => cell.model(&mut behaviour)?,
            None => yosys::model(&mut behaviour).or_else(|| self.family.model(&mut behaviour))?,
        }
        Some(behaviour)
    }

    pub fn role(&self, instance: &Instance) -> Role {
        let behaviour = self.behaviour(instance);
        let mut role = behaviour.as_ref().map_or_else(|| Role::unknown(instance), Role::of);
        match self.standard_cell(instance) {
            Some(cell) => cell.add_to_role(instance, &mut role),
            None => self.family.add_timing(instance, behaviour.is_some(), &mut role),
        }
        role
    }
}
