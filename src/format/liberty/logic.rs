//! What a cell computes and stores, and its conditions as truth tables.

use rustc_hash::FxHashMap;

use super::function;
use super::pins::PinSource;
use super::syntax::Entry;
use crate::circuit::{Asynchronous, Circuit, Control, Gate, Signal, Trigger};
use crate::error::quoted;
use crate::library::liberty::CellType;
use crate::netlist::Direction;
use crate::table::{MAX_VARIABLES, Table, VARIABLES};

/// Why a cell has no model.
type Fault = String;

pub(super) struct Logic {
    circuit: Circuit,
    names: FxHashMap<String, Signal>,
    /// By gate, as far as they were asked for.
    tables: Vec<Table>,
    /// By variable of the circuit, if the cell is small enough.
    variables: Option<Vec<Table>>,
}

impl Logic {
    /// Gives `cell` its model, variables and tables, or else a fault.
    pub fn new(cell: &mut CellType, group: &Entry, sources: &[PinSource]) -> Self {
        let mut this = Self {
            circuit: Circuit::new(""),
            names: FxHashMap::default(),
            tables: Vec::new(),
            variables: None,
        };
        for (source, pin) in sources.iter().zip(&cell.pins) {
            let signal = this.circuit.add_input("");
            this.names.extend(
                (pin.direction == Direction::Input).then(|| (source.label.clone(), signal)),
            );
        }
        match this.add_outputs(cell, group, sources) {
            Ok(()) => {
                cell.model = Some(this.circuit.clone());
                this.add_tables(cell);
            }
            Err(fault) => cell.faults.push(fault),
        }
        this
    }

    fn parse(&mut self, entry: &Entry) -> Result<Signal, Fault> {
        let signal = function::parse(entry.value(), &mut self.circuit, &|name| {
            self.names.get(name).copied()
        });
        signal.map_err(|fault| format!("the {} on line {} {fault}", entry.name, entry.line))
    }

    fn add_outputs(
        &mut self,
        cell: &CellType,
        group: &Entry,
        sources: &[PinSource],
    ) -> Result<(), Fault> {
        let stores: Vec<_> = group.all("ff").chain(group.all("latch")).collect();
        let mut gated = None;
        for store in &stores {
            self.add_store(store)?;
        }
        if let Some(style) = group
            .text("clock_gating_integrated_cell")
            .filter(|_| stores.is_empty() && cell.is_sequential)
        {
            gated = self.add_clock_gate(style, sources);
        }
        for (source, pin) in
            sources.iter().zip(&cell.pins).filter(|pin| pin.1.direction != Direction::Input)
        {
            let label = quoted(&source.label);
            let signal = match source.get("function").or(source.get("state_function")) {
                _ if pin.direction == Direction::Inout || source.get("three_state").is_some() => {
                    return Err(format!("pin {label} is a tri-state"));
                }
                _ if gated.is_some() && source.is_set("clock_gate_out_pin") => {
                    gated.unwrap_or(Signal::FALSE)
                }
                Some(function) => self.parse(function)?,
                None => return Err(format!("pin {label} has no function")),
            };
            self.names.insert(source.label.clone(), signal);
            self.circuit.add_output("", signal);
        }
        Ok(())
    }

    fn add_store(&mut self, store: &Entry) -> Result<(), Fault> {
        let state = self.circuit.add_latch("", None);
        let names = store.values.iter().map(|name| name.trim().to_owned());
        self.names.extend(names.clone().zip([state, !state]));
        let (data, clock) =
            if store.name == "ff" { ("next_state", "clocked_on") } else { ("data_in", "enable") };
        let mut optional = |name: &str| store.get(name).map(|entry| self.parse(entry)).transpose();
        let [data, clock, clear, preset] =
            [optional(data)?, optional(clock)?, optional("clear")?, optional("preset")?];
        let (Some(data), Some(clock), None) =
            (data, clock, store.get("clocked_on_also").or(store.get("enable_also")))
        else {
            return Err(format!(
                "the {} on line {} has no single clock and data",
                store.name, store.line
            ));
        };
        let [clear, preset] = [clear, preset].map(|control| control.unwrap_or(Signal::FALSE));
        let with_both = |name: &str| store.text(name).map(|level| level == "H");
        let reset = if with_both("clear_preset_var1") == Some(true) {
            self.circuit.and(clear, !preset)
        } else {
            clear
        };
        let forced = Asynchronous::set_and_reset(&mut self.circuit, preset, reset);
        if let (Some(name), Some(level)) = (names.clone().nth(1), with_both("clear_preset_var2")) {
            let both = self.circuit.and(clear, preset);
            self.names.insert(name, self.circuit.mux(both, Signal::constant(level), !state));
        }
        let trigger = match (store.name, clock.is_inverted()) {
            ("ff", false) => Trigger::Rising,
            ("ff", true) => Trigger::Falling,
            (_, false) => Trigger::High,
            (_, true) => Trigger::Low,
        };
        self.connect(data, Signal::of_gate(clock.gate()), trigger, forced);
        Ok(())
    }

    /// Connects the latest latch.
    fn connect(
        &mut self,
        data: Signal,
        clock: Signal,
        trigger: Trigger,
        asynchronous: Option<Asynchronous>,
    ) {
        let next = asynchronous
            .map_or(data, |forced| self.circuit.mux(forced.is_active, forced.value, data));
        let latch = self.circuit.latches.last_mut().expect("the caller has added it");
        latch.next.signal = next;
        latch.control = Some(Control { trigger, name: None, signal: Some(clock), asynchronous });
    }

    /// The output of an integrated clock gate, whose latch only a state table describes.
    fn add_clock_gate(&mut self, style: &str, sources: &[PinSource]) -> Option<Signal> {
        let flagged = |flag: &str| {
            self.names.get(&sources.iter().find(|source| source.is_set(flag))?.label).copied()
        };
        let clock = flagged("clock_gate_clock_pin")?;
        let enable = flagged("clock_gate_enable_pin")?;
        let test = flagged("clock_gate_test_pin").unwrap_or(Signal::FALSE);
        let is_rising = style.starts_with("latch_posedge");
        (is_rising || style.starts_with("latch_negedge")).then_some(())?;
        let [before, after] = if style.contains("postcontrol") {
            [Signal::FALSE, test]
        } else {
            [test, Signal::FALSE]
        };
        let state = self.circuit.add_latch("", None);
        let data = self.circuit.or(enable, before);
        self.connect(data, clock, if is_rising { Trigger::Low } else { Trigger::High }, None);
        let is_open = self.circuit.or(state, after);
        Some(self.circuit.and(clock.inverted_if(!is_rising), is_open).inverted_if(!is_rising))
    }

    fn add_tables(&mut self, cell: &mut CellType) {
        let outputs: Vec<_> = cell
            .pins_of(Direction::Output)
            .map(|pin| pin.0)
            .zip(self.circuit.outputs.iter().map(|net| net.signal))
            .collect();
        let mut variables = vec![0; self.circuit.variable_count()];
        let inputs = cell.pins_of(Direction::Input).map(|(at, _)| Some((at, (at, false))));
        let states = (cell.pins.len()..).zip(&self.circuit.latches).map(|(variable, latch)| {
            let shown =
                outputs.iter().find(|output| output.1.gate() == latch.state.signal.gate())?;
            Some((variable, (shown.0, shown.1.is_inverted())))
        });
        let Some(all) = inputs
            .chain(states)
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() <= MAX_VARIABLES)
        else {
            return;
        };
        all.iter().zip(VARIABLES).for_each(|(variable, table)| variables[variable.0] = table);
        cell.variables = all.into_iter().map(|variable| variable.1).collect();
        self.variables = Some(variables);
        for (pin, signal) in outputs.into_iter().filter(|_| !cell.is_sequential) {
            cell.pins[pin].table = self.table(signal);
        }
    }

    fn table(&mut self, signal: Signal) -> Option<Table> {
        let variables = self.variables.as_ref()?;
        let read = |tables: &[Table], signal: Signal| {
            tables[signal.gate()] ^ Table::from(signal.is_inverted()).wrapping_neg()
        };
        for (at, gate) in self.circuit.gates.iter().enumerate().skip(self.tables.len()) {
            let input = |pin: usize| read(&self.tables, gate.fanins()[pin]);
            self.tables.push(match gate {
                Gate::And(_) => input(0) & input(1),
                Gate::Xor(_) => input(0) ^ input(1),
                Gate::Mux(_) => input(0) & input(1) | !input(0) & input(2),
                _ => self.circuit.variable_of_gate(at).map_or(0, |variable| variables[variable]),
            });
        }
        Some(read(&self.tables, signal))
    }

    /// Where the `when` of `group` holds, if it has one. One that we cannot tell holds everywhere, so
    /// that such groups are averaged.
    pub fn condition(&mut self, group: &Entry) -> Option<Table> {
        let signal = self.parse(group.get("when")?).ok();
        Some(signal.and_then(|signal| self.table(signal)).unwrap_or(!0))
    }
}
