//! A design as a user holds it: modules of instances with names, types, pins, parameters and
//! attributes. Yosys JSON, structural Verilog, BLIF and the Yosys passes all fill these types.

mod edits;
mod flatten;

pub(crate) use edits::Edits;
pub(crate) use flatten::{Occurrence, flattened, flattened_with_occurrences, hierarchy};

/// A bit of a module: one of the four constants, or a net. Aliases are one net.
pub(crate) type Net = u32;

pub(crate) const ZERO: Net = 0;
pub(crate) const ONE: Net = 1;
/// Verilog's `x`.
pub(crate) const UNDEFINED: Net = 2;
/// Verilog's `z`.
pub(crate) const FLOATING: Net = 3;
pub(crate) const FIRST_NET: Net = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

/// Parameters or attributes, with their values as the file spells them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Properties(pub Vec<(String, String)>);

impl Properties {
    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.0.iter().find(|entry| entry.0.eq_ignore_ascii_case(name));
        // Yosys marks a string that looks like bits with a trailing space.
        found.map(|entry| entry.1.trim_matches('"').trim_end())
    }

    /// Whether the flag `name` is there, and is neither zero nor `false`.
    pub fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| {
            let digits = value
                .split_once('\'')
                .map_or(value, |sized| sized.1.trim_start_matches(['s', 'b', 'o', 'd', 'h']));
            let is_zero = !digits.is_empty() && digits.bytes().all(|digit| digit == b'0');
            !is_zero && !["false", "no"].iter().any(|word| value.eq_ignore_ascii_case(word))
        })
    }

    /// The attribute of a cell that the user has not marked, but that is not ours to replace.
    pub const OUT_OF_SCOPE: &str = "infobdd_out_of_scope";

    /// Whether the user has asked that this stay as it is. A placement constraint does so too.
    pub fn is_kept(&self) -> bool {
        const FLAGS: &str = "keep syn_keep syn_preserve syn_noprune noprune preserve size_only \
            mark_debug save nomerge noclip";
        const PLACEMENTS: &str = "BEL NEXTPNR_BEL LOC RLOC RLOC_ORIGIN LOCK_PINS LUTNM HLUTNM \
            SOFT_HLUTNM H_SET HU_SET U_SET BLKNM HBLKNM XBLKNM UGROUP HGROUP";
        // Most cells have no attribute, or only their place in the source.
        self.0.iter().any(|entry| entry.0 != "src")
            && (self.is_untouchable()
                || FLAGS.split(' ').any(|name| self.is_set(name))
                || PLACEMENTS.split(' ').any(|name| self.get(name).is_some()))
    }

    /// Whether it has the strongest mark. On a net, that keeps the readers as well as the driver.
    pub fn is_untouchable(&self) -> bool {
        self.is_set("dont_touch")
    }

    /// The low `count` bits of `name`, the lowest first, or `None` if one is not 0 or 1. Missing bits
    /// are 0.
    pub fn bits(&self, name: &str, count: usize) -> Option<Vec<bool>> {
        let digits = self.get(name).unwrap_or_default();
        digits.bytes().all(|digit| b"01xz".contains(&digit)).then_some(())?;
        let digits = digits.bytes().rev().chain(std::iter::repeat(b'0')).take(count);
        digits.map(|digit| b"01".contains(&digit).then_some(digit == b'1')).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pin {
    pub name: String,
    /// `None` where nothing says.
    pub direction: Option<Direction>,
    /// The lowest bit first.
    pub nets: Vec<Net>,
}

impl Pin {
    /// Whether it is a power pin, by its name. No file calls one an input or an output of the logic.
    pub fn is_supply(&self) -> bool {
        const STARTS: [&str; 12] =
            ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VPB", "VNB", "VNW", "VPW", "VBP", "VBN"];
        let has = |start: &str| {
            self.name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
        };
        matches!(self.direction, None | Some(Direction::Inout)) && STARTS.into_iter().any(has)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub name: String,
    /// The type of cell, or the name of a module.
    pub kind: String,
    pub pins: Vec<Pin>,
    pub parameters: Properties,
    pub attributes: Properties,
    /// Where the file has it.
    pub line: Option<usize>,
}

impl Instance {
    pub fn nets(&self, pin: &str) -> &[Net] {
        self.pins.iter().find(|own| own.name == pin).map_or(&[], |pin| &pin.nets)
    }

    pub fn net(&self, pin: &str) -> Option<Net> {
        self.nets(pin).first().copied()
    }

    pub fn connect(&mut self, pin: &str, direction: Direction, nets: Vec<Net>) {
        self.pins.push(Pin { name: pin.into(), direction: Some(direction), nets });
    }
}

/// A name for one or more nets, which may be a port.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Wire {
    pub name: String,
    /// The lowest bit first.
    pub nets: Vec<Net>,
    /// The indices as declared, left and right, if it is a bus.
    pub range: Option<[i64; 2]>,
    pub port: Option<Direction>,
    pub attributes: Properties,
}

impl Wire {
    /// The index that the user knows `nets[bit]` by.
    pub fn index(&self, bit: usize) -> Option<i64> {
        let [left, right] = self.range?;
        Some(if left >= right { right + bit as i64 } else { right - bit as i64 })
    }

    pub fn bit_name(&self, bit: usize) -> String {
        match self.index(bit).filter(|_| self.nets.len() > 1) {
            Some(index) => format!("{}[{index}]", self.name),
            None => self.name.clone(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub name: String,
    pub attributes: Properties,
    /// The ports in the order of the header, and then the other wires.
    pub wires: Vec<Wire>,
    pub instances: Vec<Instance>,
    /// No net has this number or a higher one.
    pub net_count: Net,
    /// Whether it only declares a cell of a library.
    pub is_black_box: bool,
    /// Where its text is in the file.
    pub span: std::ops::Range<usize>,
}

impl Module {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), net_count: FIRST_NET, ..Self::default() }
    }

    pub fn new_net(&mut self) -> Net {
        self.net_count += 1;
        self.net_count - 1
    }

    pub fn ports(&self) -> impl Iterator<Item = (&Wire, Direction)> {
        self.wires.iter().filter_map(|wire| Some((wire, wire.port?)))
    }

    /// The names of its wires and its instances.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let wires = self.wires.iter().map(|wire| &*wire.name);
        wires.chain(self.instances.iter().map(|cell| &*cell.name))
    }

    /// Whether both have the same wires and instances in the same order, wherever their text is.
    pub fn is_identical(&self, other: &Self) -> bool {
        fn parts(cell: &Instance) -> (&str, &str, &[Pin], &Properties, &Properties) {
            (&cell.name, &cell.kind, &cell.pins, &cell.parameters, &cell.attributes)
        }
        self.wires == other.wires
            && self.instances.iter().map(parts).eq(other.instances.iter().map(parts))
    }

    /// Replaces each net by what `new` gives for it.
    pub fn renumber(&mut self, mut new: impl FnMut(Net) -> Net) {
        let pins = self.instances.iter_mut().flat_map(|instance| &mut instance.pins);
        let wires = self.wires.iter_mut().flat_map(|wire| &mut wire.nets);
        pins.flat_map(|pin| &mut pin.nets).chain(wires).for_each(|net| *net = new(*net));
    }

    /// For each net, its wire and bit: an input's if it has one, then an output's, then a user's.
    pub fn main_names(&self) -> Vec<Option<(&Wire, usize)>> {
        let rank = |wire: &Wire| match wire.port {
            Some(Direction::Input | Direction::Inout) => 0,
            Some(Direction::Output) => 1,
            None => 2 + u8::from(wire.name.starts_with(['$', '_'])),
        };
        let mut names: Vec<Option<(&Wire, usize)>> = vec![None; self.net_count as usize];
        for wire in &self.wires {
            for (bit, &net) in wire.nets.iter().enumerate().filter(|bit| *bit.1 >= FIRST_NET) {
                if names[net as usize].is_none_or(|name| rank(wire) < rank(name.0)) {
                    names[net as usize] = Some((wire, bit));
                }
            }
        }
        names
    }
}

/// Gives each pin of an instance of one of `modules` the direction of its port.
pub(crate) fn direct_pins(modules: &mut [Module]) {
    let ports = |module: &Module| -> Vec<_> {
        module.ports().map(|(wire, direction)| (wire.name.clone(), direction)).collect()
    };
    let known: rustc_hash::FxHashMap<_, _> =
        modules.iter().map(|module| (module.name.clone(), ports(module))).collect();
    for instance in modules.iter_mut().flat_map(|module| &mut module.instances) {
        let Some(ports) = known.get(&instance.kind) else { continue };
        for pin in instance.pins.iter_mut().filter(|pin| pin.direction.is_none()) {
            pin.direction = ports.iter().find(|port| port.0 == pin.name).map(|port| port.1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_and_tables_are_read_in_each_spelling() {
        let one = |value: &str| Properties(vec![("KEEP".into(), value.into())]);
        for set in ["", "1", "0001", "\"TRUE\"", "32'd1", "1'b1"] {
            assert!(one(set).is_kept(), "{set}");
        }
        for clear in ["0", "0000", "\"false\"", "32'd0", "1'h0", "no"] {
            assert!(!one(clear).is_kept(), "{clear}");
        }
        assert_eq!(one("10").bits("keep", 3), Some(vec![false, true, false]));
        assert_eq!((one("1x").bits("keep", 2), one("0xA1").bits("keep", 1)), (None, None));
    }
}
