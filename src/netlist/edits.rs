//! A change to a module, in a form that a file's writer or a host can carry out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Instance, Module, Net, UNDEFINED};

#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    /// Instances, by their place in the module.
    pub removed: FxHashSet<usize>,
    pub added: Vec<Instance>,
    /// The name of each new net. They are numbered on from the module's.
    pub new_nets: Vec<String>,
    /// Nets that lose their driver and become part of another net, which is not joined itself.
    pub joined: FxHashMap<Net, Net>,
    /// Nets that lose their driver and all readers. Their names go, since their functions are gone.
    pub dead: FxHashSet<Net>,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }

    /// What `net` has become.
    pub fn net(&self, net: Net) -> Net {
        let same = if self.dead.contains(&net) { UNDEFINED } else { net };
        self.joined.get(&net).copied().unwrap_or(same)
    }

    /// Whether nothing is left of a wire with these nets.
    pub fn kills(&self, nets: &[Net]) -> bool {
        nets.iter().any(|net| self.dead.contains(net))
            && nets.iter().all(|&net| self.net(net) == UNDEFINED)
    }

    pub fn applied_to(&self, module: &Module) -> Module {
        let mut module = module.clone();
        let mut places = 0..;
        module.instances.retain(|_| places.next().is_some_and(|at| !self.removed.contains(&at)));
        module.wires.retain(|wire| wire.port.is_some() || !self.kills(&wire.nets));
        module.renumber(|net| self.net(net));
        module.instances.extend(self.added.iter().cloned());
        for name in &self.new_nets {
            let nets = vec![module.new_net()];
            module.wires.push(super::Wire { name: name.clone(), nets, ..Default::default() });
        }
        module
    }
}
