//! The figures of a netlist of gates, LUTs or standard cells.

/// What a netlist costs. Each figure is there if its technology has it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NetlistCost {
    /// For Yosys's gates: the two-input AND gates that they come to.
    pub ands: Option<usize>,
    /// The most AND gates on a path within one module.
    pub depth: Option<usize>,
    /// The switched load of the AND gates.
    pub switched_load: Option<f64>,
    /// The LUTs, inverters included.
    pub luts: Option<usize>,
    /// The logic cells of iCE40, as nextpnr packs them.
    pub logic_cells: Option<usize>,
    /// For plain LUTs, the most of them on a path.
    pub levels: Option<usize>,
    /// The standard cells.
    pub cells: Option<usize>,
    /// Their area, in the library's unit.
    pub area: Option<f64>,
    /// The area of the cells that hold no state.
    pub logic_area: Option<f64>,
    /// The longest path in nanoseconds. For an FPGA it is an estimate, with a typical route to each pin.
    pub delay: Option<f64>,
    /// The power of the standard cells as the design runs, in watts.
    pub power: Option<f64>,
    /// The power of the cells that hold no state, with the nets that they drive.
    pub logic_power: Option<f64>,
}

/// One figure of a [`NetlistCost`], ready to be shown.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CostFigure {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its name for people, with its unit.
    pub label: &'static str,
    /// Its value.
    pub value: f64,
    /// The decimals that are worth showing. A count has none.
    pub digits: usize,
}

impl NetlistCost {
    /// The figures that it has.
    pub fn figures(&self) -> impl Iterator<Item = CostFigure> + use<> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let all = [
            ("ands", "AND gates", count(self.ands), 0),
            ("depth", "depth", count(self.depth), 0),
            ("switched_load", "switched load", self.switched_load, 2),
            ("luts", "LUTs", count(self.luts), 0),
            ("logic_cells", "logic cells", count(self.logic_cells), 0),
            ("levels", "levels", count(self.levels), 0),
            ("cells", "cells", count(self.cells), 0),
            ("area", "area", self.area, 1),
            ("logic_area", "area of logic", self.logic_area, 1),
            ("delay_ns", "delay, ns", self.delay, 3),
            ("power_microwatts", "power, µW", self.power.map(|watts| 1e6 * watts), 2),
            (
                "logic_power_microwatts",
                "power of logic, µW",
                self.logic_power.map(|watts| 1e6 * watts),
                2,
            ),
        ];
        all.into_iter().filter_map(|(key, label, value, digits)| {
            Some(CostFigure { key, label, value: value?, digits })
        })
    }
}
