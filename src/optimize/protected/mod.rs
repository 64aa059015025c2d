//! The logic that must stay as it is, wherever in the hierarchy the reason lies.

mod glitches;
mod marks;

use crate::Result;
use crate::library::Library;
use crate::netlist::{self, Module};

/// By module.
pub(crate) struct Protected {
    /// By net, whether it leads to a clock, an asynchronous control or a combinational loop.
    pub(super) is_sensitive: Vec<Vec<bool>>,
    pub(super) has_loop: Vec<bool>,
    /// By instance, whether the user wants it to stay.
    pub(super) is_marked: Vec<Vec<bool>>,
}

impl Protected {
    /// For the designs under `tops`. `patterns` name further instances and nets that must stay.
    pub fn new(
        modules: &[Module],
        tops: &[usize],
        library: Option<&Library>,
        patterns: &[String],
    ) -> Result<Self> {
        let mut is_sensitive: Vec<_> =
            modules.iter().map(|module| vec![false; module.net_count as usize]).collect();
        let mut has_loop = vec![false; modules.len()];
        let clock_pins = glitches::marked_clock_pins(modules);
        for &top in tops {
            let (flat, occurrences) = netlist::flattened_with_occurrences(modules, top, '.')?;
            let [sensitive, looped] = glitches::sensitive_nets(&flat, library, &clock_pins);
            for (place, nets) in occurrences {
                for (own, net) in is_sensitive[place].iter_mut().zip(nets) {
                    *own |= sensitive[net as usize];
                    has_loop[place] |= looped[net as usize];
                }
            }
        }
        Ok(Self { is_sensitive, has_loop, is_marked: marks::marked(modules, tops, patterns) })
    }
}
