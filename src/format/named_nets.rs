//! Named nets that are defined in any order, as in BLIF and bench, and their way to a [`Circuit`].

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::{check_gates, check_inputs, check_outputs};
use super::naming::Names;
use super::source::Source;
use crate::circuit::cells::Builder;
use crate::circuit::storage::Storage;
use crate::circuit::{Circuit, Control, CutCell, Initial, Net, Signal, Trigger};
use crate::error::{NetFault, quoted};
use crate::{Error, Result, graph};

pub(super) type NetId = u32;

#[derive(Clone)]
pub(super) enum Function {
    Input,
    /// A latch's inputs are its next state and, if it has one, its clock.
    Latch(Initial, Option<Trigger>),
    /// One of Yosys's flip-flops or latches, of this type. Its inputs are [that type's](Storage::inputs).
    Storage(Initial, Rc<str>),
    /// An output of a black box, which is an input to us.
    Unknown,
    /// `value` on the `count` cubes, each a mark for every input, and its inverse elsewhere.
    Cover {
        cubes: Rc<[u8]>,
        count: usize,
        value: bool,
    },
    /// Input `k` is bit `k` of the position.
    Table(Rc<[bool]>),
    Gate(Builder),
    /// A buffer and its enable. While it floats it is taken as 0.
    TriState,
    /// A value that the file leaves open, taken as 0.
    Undefined,
}

pub(super) const BUFFER: Function = Function::Gate(|_, inputs| inputs[0]);

#[derive(Clone)]
pub(super) struct Cell {
    pub line: usize,
    pub output: NetId,
    pub inputs: Box<[NetId]>,
    pub function: Function,
}

#[derive(Default)]
pub(super) struct NamedNets {
    /// Empty for a net that the file does not name.
    pub names: Vec<Rc<str>>,
    pub ids: FxHashMap<Rc<str>, NetId>,
    drivers: Vec<Option<u32>>,
    pub cells: Vec<Cell>,
    /// Each with the line that declares it.
    pub outputs: Vec<(NetId, usize)>,
    pins: usize,
    /// Whether a net that is an input and an output may be driven too, as a pad is.
    pub has_pads: bool,
    /// By such a net, the input that stands for what the outside drives.
    pads: FxHashMap<NetId, NetId>,
    /// The first black box.
    pub cut_out: Option<String>,
    pub black_boxes: Vec<CutCell>,
}

/// A net's signal, or the undriven net that it depends on and the line that reads that.
type Value = std::result::Result<Signal, (NetId, usize)>;

impl NamedNets {
    pub fn net(&mut self, name: &str) -> NetId {
        self.ids.get(name).copied().unwrap_or_else(|| {
            let id = self.unnamed_net();
            self.names[id as usize] = name.into();
            self.ids.insert(self.names[id as usize].clone(), id);
            id
        })
    }

    pub fn unnamed_net(&mut self) -> NetId {
        crate::memory::reserve(&mut self.names, 1, 12);
        self.names.push(Rc::default());
        self.drivers.push(None);
        self.names.len() as NetId - 1
    }

    /// The nets with these names, as far as the limits allow.
    pub fn nets<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Result<Vec<NetId>> {
        let nets = names
            .enumerate()
            .map(|(count, name)| check_gates(self.names.len().max(count)).map(|()| self.net(name)));
        nets.collect()
    }

    pub fn driver(&self, net: NetId) -> Option<&Cell> {
        self.drivers[net as usize].map(|cell| &self.cells[cell as usize])
    }

    pub fn drive(
        &mut self,
        line: usize,
        output: NetId,
        inputs: &[NetId],
        function: Function,
    ) -> Result<()> {
        if self.has_pads && !matches!(function, Function::Input) {
            self.outside_of_pad(output);
        }
        if let Some(first) = self.driver(output) {
            let role = if matches!(first.function, Function::Input) {
                "declared as an input"
            } else {
                "driven"
            };
            let cause = format!(
                "net {} is driven twice; it is already {role} on line {}",
                self.quoted(output),
                first.line
            );
            return Err(Error::at(line, cause)
                .about_net(NetFault::DrivenTwice, &self.names[output as usize]));
        }
        self.pins += inputs.len();
        check_gates(self.cells.len().max(self.pins / 8)).map_err(|error| error.on_line(line))?;
        self.drivers[output as usize] = Some(self.cells.len() as u32);
        self.cells.push(Cell { line, output, inputs: inputs.into(), function });
        Ok(())
    }

    /// If `net` is both an input and an output, frees it for a driver and gives the input a net of its own.
    pub fn outside_of_pad(&mut self, net: NetId) -> Option<NetId> {
        let is_input =
            self.driver(net).is_some_and(|cell| matches!(cell.function, Function::Input));
        if is_input && self.outputs.iter().any(|output| output.0 == net) {
            let outside = self.unnamed_net();
            self.names[outside as usize] = self.names[net as usize].clone();
            self.drivers.swap(net as usize, outside as usize);
            self.cells[self.drivers[outside as usize]? as usize].output = outside;
            self.pads.insert(net, outside);
        }
        self.pads.get(&net).copied()
    }

    /// A new net without a name, driven by `function`.
    pub fn derive(&mut self, line: usize, inputs: &[NetId], function: Function) -> Result<NetId> {
        let net = self.unnamed_net();
        self.drive(line, net, inputs, function).map(|()| net)
    }

    pub fn declare_output(&mut self, line: usize, net: NetId) -> Result<()> {
        self.outputs.push((net, line));
        check_outputs(self.outputs.len())
    }

    /// For each net, whether a gate or the data pin of a latch reads it.
    pub fn read_nets(&self) -> Vec<bool> {
        let mut is_read = vec![false; self.names.len()];
        for cell in &self.cells {
            let data = cell
                .inputs
                .iter()
                .enumerate()
                .filter(|input| Some(input.0) != cell.function.clock_pin());
            data.for_each(|(_, &net)| is_read[net as usize] = true);
        }
        is_read
    }

    /// Sets the initial value of the latch that drives `net`, and returns whether there is one.
    pub fn initialise(&mut self, net: NetId, value: Initial) -> bool {
        let function =
            self.drivers[net as usize].map(|cell| &mut self.cells[cell as usize].function);
        let Some(Function::Latch(initial, _) | Function::Storage(initial, _)) = function else {
            return false;
        };
        *initial = value;
        true
    }

    /// Ties outputs that nothing drives or reads to 0, as SIS and ABC do; published circuits have them.
    pub fn ground_open_outputs(&mut self, source: &Source) -> Result<()> {
        let mut is_open: Vec<_> = self.drivers.iter().map(Option::is_none).collect();
        self.cells
            .iter()
            .flat_map(|cell| &cell.inputs)
            .for_each(|&net| is_open[net as usize] = false);
        let mut open = self.outputs.clone();
        open.retain(|&(net, _)| std::mem::take(&mut is_open[net as usize]));
        let Some(&first) = open.first().filter(|_| open.len() < self.outputs.len()) else {
            return Ok(());
        };
        source.warn(
            self.undefined(first, &format!("; {} such output(s) are taken as 0", open.len())),
        );
        open.into_iter().try_for_each(|(net, line)| self.drive(line, net, &[], Function::Undefined))
    }

    pub fn into_circuit(self, name: String, source: &Source) -> Result<Circuit> {
        let mut circuit = Circuit::new(name);
        let values = self.build_gates(&mut circuit, source)?;
        let value = |net: NetId, line: usize| values[net as usize].unwrap_or(Err((net, line)));
        let root = |net, line| value(net, line).map_err(|missing| self.undefined(missing, ""));
        let mut is_output = vec![false; self.names.len()];
        for &(net, line) in &self.outputs {
            if std::mem::replace(&mut is_output[net as usize], true) {
                source.warn(Error::at(
                    line,
                    format!("output {} is declared again; it counts once", self.quoted(net)),
                ));
            } else {
                circuit.add_output(&*self.names[net as usize], root(net, line)?);
            }
        }
        self.connect_latches(&mut circuit, &values)?;
        circuit.interface.cut_out = self.cut_out.clone();
        circuit.unmodelled.cells.clone_from(&self.black_boxes);
        for cell in self.cells.iter().filter(|cell| matches!(cell.function, Function::TriState)) {
            let driver = format!("the tri-state driver of {}", self.quoted(cell.output));
            if let Ok(enable) = value(cell.inputs[1], cell.line) {
                circuit.unmodelled.pins.push(Net::new(format!("the enable of {driver}"), enable));
            }
            circuit.interface.cut_out.get_or_insert(driver);
        }
        if let Some(&pad) = self.pads.keys().min() {
            let line = self.driver(pad).map(|cell| cell.line);
            let cause = format!(
                "{} pad(s), such as {}, are driven and read: each is an output, and while it floats it follows an input of the same name",
                self.pads.len(),
                self.quoted(pad)
            );
            source.warn(Error::input(cause).with_line(line));
            circuit.interface.cut_out.get_or_insert(format!("the pad {}", self.quoted(pad)));
        }
        let mut is_reported = vec![false; self.names.len()];
        for cell in self.cells.iter().filter(|cell| !cell.function.is_variable()) {
            let name = &self.names[cell.output as usize];
            match value(cell.output, cell.line) {
                Ok(signal) if !name.is_empty() => circuit.nets.push(Net::new(&**name, signal)),
                // Yosys leaves nets of its own undriven, which mean nothing to the user.
                Err(missing) if self.names[missing.0 as usize].starts_with('$') => {}
                Err(missing) if !std::mem::replace(&mut is_reported[missing.0 as usize], true) => {
                    source.warn(self.undefined(missing, ", but no output depends on it"));
                }
                _ => {}
            }
        }
        Ok(circuit)
    }

    fn connect_latches(&self, circuit: &mut Circuit, values: &[Option<Value>]) -> Result<()> {
        let mut names = None;
        let mut spare = |make: &dyn Fn(&mut Names) -> String| {
            make(names.get_or_insert_with(|| Names::avoiding(self.ids.keys().map(|name| &**name))))
        };
        let latches = self
            .cells
            .iter()
            .filter(|cell| matches!(cell.function, Function::Latch(..) | Function::Storage(..)));
        for (place, cell) in latches.enumerate() {
            let value = |net: NetId| values[net as usize].unwrap_or(Err((net, cell.line)));
            let clock = cell.function.clock_pin().and_then(|pin| cell.inputs.get(pin).copied());
            // A clock may be a name alone.
            let input = |&net: &NetId| {
                value(net).or_else(|missing| {
                    if Some(net) == clock && net != cell.inputs[0] {
                        Ok(Signal::FALSE)
                    } else {
                        Err(self.undefined(missing, ""))
                    }
                })
            };
            let inputs = cell.inputs.iter().map(input).collect::<Result<Vec<_>>>()?;
            let Net { name: own, signal: state } = circuit.latches[place].state.clone();
            let (initial, (next, mut control)) = match &cell.function {
                Function::Storage(initial, kind) => (
                    *initial,
                    Storage::of(kind).expect("it was checked").build(circuit, state, &inputs),
                ),
                Function::Latch(initial, trigger) => (
                    *initial,
                    (
                        inputs[0],
                        trigger.map(|trigger| Control {
                            trigger,
                            name: None,
                            signal: None,
                            asynchronous: None,
                        }),
                    ),
                ),
                _ => unreachable!("only latches are left"),
            };
            if let Some(control) = &mut control {
                control.signal = clock.map_or(control.signal, |clock| value(clock).ok());
                let unnamed = control
                    .signal
                    .filter(|_| clock.is_none())
                    .map(|_| spare(&|names| names.fresh(&format!("{own}_enable"))));
                control.name =
                    clock.map(|clock| self.names[clock as usize].to_string()).or(unnamed);
            }
            let is_plain = cell.inputs.len() == 1 + usize::from(clock.is_some());
            let name = match &*self.names[cell.inputs[0] as usize] {
                name if is_plain && !name.is_empty() => name.to_owned(),
                _ => spare(&|names| names.next_state(&own)),
            };
            let latch = &mut circuit.latches[place];
            (latch.next, latch.initial, latch.control) = (Net::new(name, next), initial, control);
        }
        Ok(())
    }

    /// Adds the variables and gates to `circuit`, and returns the value of each driven net.
    fn build_gates(&self, circuit: &mut Circuit, source: &Source) -> Result<Vec<Option<Value>>> {
        let mut values: Vec<Option<Value>> = vec![None; self.names.len()];
        for cell in self.cells.iter().filter(|cell| cell.function.is_variable()) {
            let name = &*self.names[cell.output as usize];
            let is_input = matches!(cell.function, Function::Input | Function::Unknown);
            let signal =
                if is_input { circuit.add_input(name) } else { circuit.add_latch(name, None) };
            check_inputs(circuit.variable_count()).map_err(|error| error.on_line(cell.line))?;
            values[cell.output as usize] = Some(Ok(signal));
        }
        let reads = |index: usize| {
            let cell = &self.cells[index];
            let inputs = if cell.function.is_variable() { &[] } else { &*cell.inputs };
            inputs.iter().filter_map(|&net| self.drivers[net as usize]).map(|cell| cell as usize)
        };
        let sorted = graph::sort(self.cells.len(), reads);
        if let Some(&first) = sorted.on_loops.first() {
            // Yosys's own nets start with `$`, and mean nothing to the user.
            let is_named =
                |&cell: &usize| !self.names[self.cells[cell].output as usize].starts_with('$');
            let named =
                graph::loop_through(first, self.cells.len(), reads).into_iter().find(is_named);
            let cell = &self.cells[named.unwrap_or(first)];
            return Err(Error::at(
                cell.line,
                format!("combinational loop through net {}", self.quoted(cell.output)),
            )
            .about_net(NetFault::OnLoop, &self.names[cell.output as usize]));
        }
        let mut is_open = |net: NetId| {
            self.driver(net).is_some_and(|cell| matches!(cell.function, Function::Undefined))
        };
        let mut open_readers =
            self.cells.iter().filter(|cell| cell.inputs.iter().copied().any(&mut is_open));
        if let Some(cell) = open_readers.next() {
            source.warn(Error::at(cell.line, "undefined values (`$undef`) are taken as 0"));
        }
        for cell in sorted
            .order
            .into_iter()
            .map(|cell| &self.cells[cell])
            .filter(|cell| !cell.function.is_variable())
        {
            let inputs = cell
                .inputs
                .iter()
                .map(|&net| values[net as usize].unwrap_or(Err((net, cell.line))));
            values[cell.output as usize] =
                Some(match inputs.collect::<std::result::Result<Vec<_>, _>>() {
                    Ok(inputs) => Ok(cell
                        .function
                        .build(circuit, &inputs, source.is_derived())
                        .map_err(|error| error.on_line(cell.line))?),
                    Err(missing) => Err(missing),
                });
        }
        Ok(values)
    }

    fn undefined(&self, (net, line): (NetId, usize), remark: &str) -> Error {
        Error::at(line, format!("undefined net {}: nothing drives it{remark}", self.quoted(net)))
            .about_net(NetFault::Undriven, &self.names[net as usize])
    }

    pub fn quoted(&self, net: NetId) -> String {
        quoted(&self.names[net as usize])
    }
}

impl Function {
    fn is_variable(&self) -> bool {
        matches!(self, Self::Input | Self::Unknown | Self::Latch(..) | Self::Storage(..))
    }

    /// The place of a latch's clock among its inputs.
    fn clock_pin(&self) -> Option<usize> {
        match self {
            Self::Storage(_, kind) => Storage::of(kind)?.clock().map(|_| 1),
            _ => matches!(self, Self::Latch(..)).then_some(1),
        }
    }

    /// About how many gates it takes on `inputs` inputs.
    pub fn weight(&self, inputs: usize) -> usize {
        match self {
            Self::Cover { cubes, .. } => 1 + cubes.iter().filter(|&&mark| mark != b'-').count() / 2,
            Self::Table(table) => table.len() / 2 + 1,
            _ => inputs / 2 + 1,
        }
    }

    fn build(
        &self,
        circuit: &mut Circuit,
        inputs: &[Signal],
        is_from_verilog: bool,
    ) -> Result<Signal> {
        let signal = match self {
            // Yosys writes `?:` so. Unlike a sum of products, that is known if its select alone is x.
            Self::Cover { cubes, count: 2, value: true }
                if is_from_verilog && **cubes == *b"1-0-11" =>
            {
                circuit.mux(inputs[2], inputs[1], inputs[0])
            }
            Self::Cover { cubes, count, value } => {
                let mut terms = Vec::new();
                for row in 0..*count {
                    terms.push(circuit.cube(inputs, &cubes[row * inputs.len()..][..inputs.len()]));
                    check_gates(circuit.gates.len())?;
                }
                circuit.or_all(&terms).inverted_if(!value)
            }
            Self::Table(table) => circuit.lookup(inputs, table),
            Self::Gate(build) => build(circuit, inputs),
            Self::TriState => circuit.and_all(inputs),
            Self::Input | Self::Unknown | Self::Latch(..) | Self::Storage(..) | Self::Undefined => {
                Signal::FALSE
            }
        };
        check_gates(circuit.gates.len()).map(|()| signal)
    }
}
