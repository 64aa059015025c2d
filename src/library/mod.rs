//! What a type of cell computes and costs: from a Liberty file, from an FPGA family's table, or as
//! Yosys defines its own.

mod behaviour;
mod controls;
mod ecp5;
mod family;
mod gowin;
mod ice40;
pub(crate) mod liberty;
mod parameters;
mod role;
mod xilinx;
mod yosys;

pub(crate) use behaviour::Behaviour;
pub(crate) use family::{Family, GENERIC};
pub use liberty::Library;
pub(crate) use role::Role;

use crate::netlist::{Instance, Module};

/// Whether `name` is in a list that spaces separate, where a final `*` stands for any ending.
fn lists(list: &str, name: &str) -> bool {
    list.split(' ')
        .any(|entry| entry.strip_suffix('*').map_or(entry == name, |start| name.starts_with(start)))
}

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

    /// `None` for a cell whose function we cannot model, or depends on an open pin.
    pub fn behaviour<'b>(&self, instance: &'b Instance) -> Option<Behaviour<'b>> {
        let mut behaviour = Behaviour::new(instance);
        match self.standard_cell(instance) {
            Some(cell) => cell.model(&mut behaviour)?,
            None => yosys::model(&mut behaviour).or_else(|| self.family.model(&mut behaviour))?,
        }
        (!behaviour.depends_on_open_pin()).then_some(behaviour)
    }

    pub fn role(&self, instance: &Instance) -> Role {
        let behaviour = self.behaviour(instance);
        let mut role = behaviour.as_ref().map_or_else(|| Role::unknown(instance), Role::of);
        match self.standard_cell(instance) {
            Some(cell) => cell.add_to_role(instance, &mut role),
            None => {
                if behaviour.is_none() && !self.family.is_combinational(instance) {
                    role.sensitive
                        .extend(controls::sensitive_pins(instance).flat_map(|pin| &pin.nets));
                    role.clock = yosys::register_clock(instance);
                }
                self.family.add_to_role(instance, behaviour.is_some(), &mut role);
            }
        }
        role
    }
}
