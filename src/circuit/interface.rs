//! What a file says of a circuit's ports beyond their names, to be written again.

/// A port of a Verilog module.
#[derive(Clone, Debug, Default)]
pub(crate) struct Port {
    pub name: String,
    pub is_output: bool,
    pub is_signed: bool,
    /// The indices as declared, left and right.
    pub range: Option<[i64; 2]>,
    /// Whether its nets are named with their indices. For a range of one bit, Yosys's version decides.
    pub has_indexed_nets: bool,
}

impl Port {
    /// The name of each bit's net, with its index if the port is a bus.
    pub fn bits(&self) -> Vec<(String, Option<i64>)> {
        match self.range {
            Some([left, right]) if self.has_indexed_nets => (left.min(right)..=left.max(right))
                .map(|index| (format!("{}[{index}]", self.name), Some(index)))
                .collect(),
            _ => vec![(self.name.clone(), None)],
        }
    }
}

/// The properties of an AIGER file. Their literals are the last outputs, in this order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Properties {
    pub bad: usize,
    pub constraints: usize,
    /// The name of each, and its number of literals.
    pub justice: Vec<(String, usize)>,
    pub fairness: usize,
    /// Whether the symbol table lists them as outputs, as ABC does and expects.
    pub are_named_as_outputs: bool,
}

impl Properties {
    pub fn literals(&self) -> usize {
        self.bad
            + self.constraints
            + self.justice.iter().map(|justice| justice.1).sum::<usize>()
            + self.fairness
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Interface {
    /// In the order of the module's header.
    pub ports: Vec<Port>,
    /// What BLIF's `.clock` declares.
    pub clocks: Vec<String>,
    pub properties: Properties,
    /// A pad or a black box that became inputs and outputs, so that the ports are not the design's.
    pub cut_out: Option<String>,
    /// Whether the file marks something that must stay, which gates cannot express.
    pub has_marks: bool,
}

impl Interface {
    /// Fails if a file of these gates would be another design than the one that was read.
    pub fn check_whole(&self) -> crate::Result<()> {
        self.cut_out.as_ref().map_or(Ok(()), |cut| {
            Err(crate::Error::input(format!("the circuit would lack {cut}, which gates cannot express; `optimize` keeps it in Yosys, in Yosys JSON, and in BLIF with --lut")))
        })
    }
}
