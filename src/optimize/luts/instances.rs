//! LUTs and dedicated multiplexers as instances, and instances as nodes.

use super::packing::Carries;
use crate::circuit::Gate;
use crate::library::{Catalogue, Family};
use crate::netlist::{Direction, Instance, Net};
use crate::optimize::mapped::{Cell, Node};
use crate::table::{self, MAX_VARIABLES, VARIABLES};
use crate::timing::Time;

/// A family's LUT or multiplexer. The pins that it shares with a carry come first.
pub(super) fn family_cell(family: &Family, carries: &Carries, instance: &Instance) -> Option<Cell> {
    let logic = family.logic(instance)?;
    let pinned = if logic.level == 0 { carries.pinned(&logic.inputs) } else { 0 };
    let mut cell = Cell::single(logic.level as u16, logic.table, logic.inputs, logic.output);
    if pinned > 0 {
        let mut pins = Vec::from_iter(0..cell.inputs.len());
        pins.rotate_right(pinned.into());
        let places: Vec<_> = (0..pins.len())
            .map(|pin| VARIABLES[(pin + usize::from(pinned)) % pins.len()])
            .collect();
        cell.inputs = pins.iter().map(|&pin| cell.inputs[pin]).collect();
        cell.nodes[0].table = table::composed(logic.table, &places);
        cell.nodes[0].pinned = pinned;
    }
    Some(cell)
}

pub(crate) fn is_generic_logic(instance: &Instance) -> bool {
    matches!(&*instance.kind, "$lut" | "$names")
        || crate::circuit::cells::gate(&instance.kind).is_some()
}

/// One of Yosys's gates or LUTs, or a cover. One with more inputs than a node holds becomes several.
pub(crate) fn generic_cell(
    catalogue: Catalogue,
    instance: &Instance,
    width: usize,
) -> Option<Cell> {
    let behaviour = is_generic_logic(instance).then(|| catalogue.behaviour(instance))??;
    let [(output, root)] = behaviour.outputs[..] else { return None };
    let mut inputs = behaviour.inputs.clone();
    let is_single = inputs.len() <= MAX_VARIABLES;
    inputs.extend((!is_single).then_some(crate::netlist::ZERO));
    let mut nodes = Vec::new();
    // By gate, its table over the inputs, or else its place among the inputs and nodes.
    let mut values: Vec<u64> = Vec::new();
    for gate in &behaviour.circuit.gates {
        let fanins = gate.fanins();
        let literal = |pin: usize| {
            let plain = if is_single { values[fanins[pin].gate()] } else { VARIABLES[pin] };
            if fanins[pin].is_inverted() { !plain } else { plain }
        };
        let table = match *gate {
            Gate::And(_) => literal(0) & literal(1),
            Gate::Xor(_) => literal(0) ^ literal(1),
            Gate::Mux(_) => literal(0) & literal(1) | !literal(0) & literal(2),
            Gate::Input(at) => {
                if is_single {
                    VARIABLES[at as usize]
                } else {
                    at.into()
                }
            }
            _ => {
                if is_single {
                    0
                } else {
                    inputs.len() as u64 - 1
                }
            }
        };
        if is_single || fanins.is_empty() {
            values.push(table);
        } else {
            values.push((inputs.len() + nodes.len()) as u64);
            nodes.push(Node::new(
                Node::LUT,
                table,
                &fanins.iter().map(|fanin| values[fanin.gate()] as u32).collect::<Vec<_>>(),
            ));
        }
    }
    let sign = u64::from(root.is_inverted()).wrapping_neg();
    if is_single {
        let may_stay = instance.nets("A").len() <= width && !instance.kind.starts_with("$_");
        return Some(Cell {
            may_stay,
            ..Cell::single(Node::LUT, values[root.gate()] ^ sign, inputs, output)
        });
    }
    nodes.push(Node::new(Node::LUT, VARIABLES[0] ^ sign, &[values[root.gate()] as u32]));
    Some(Cell { inputs, output, nodes, may_stay: false })
}

/// The instance of `node`, which drives `output`. `nets` and `arrivals` are by node.
pub(super) fn instance(
    family: &Family,
    node: &Node,
    output: Net,
    nets: &[Net],
    arrivals: &[Time],
) -> Instance {
    let mut cell = Instance::default();
    let mut connect = |kind: &str, inputs: &[&str], fanins: &[u32], pin: &str| {
        cell.kind = kind.into();
        for (pin, &fanin) in inputs.iter().zip(fanins) {
            cell.connect(pin, Direction::Input, vec![nets[fanin as usize]]);
        }
        cell.connect(pin, Direction::Output, vec![output]);
    };
    if node.is_mux() {
        let mux = &family.muxes[usize::from(node.kind) - 1];
        connect(mux.kind, &mux.inputs, node.fanins(), mux.output);
        return cell;
    }
    // The last pins are the fastest, and those that a carry shares.
    let (pinned, others) = node.fanins().split_at(node.pinned.into());
    let mut fanins = others.to_vec();
    fanins.sort_by_key(|&fanin| arrivals[fanin as usize].latest());
    fanins.extend(pinned);
    let name = if let Some(lut) = family.luts.iter().find(|lut| lut.inputs.len() >= fanins.len()) {
        fanins.splice(..0, vec![0; lut.inputs.len() - fanins.len()]);
        connect(lut.kind, lut.inputs, &fanins, lut.output);
        lut.table
    } else {
        connect("$lut", &[], &[], "Y");
        cell.connect(
            "A",
            Direction::Input,
            fanins.iter().map(|&fanin| nets[fanin as usize]).collect(),
        );
        cell.parameters.0.push(("WIDTH".into(), format!("{:032b}", fanins.len())));
        "LUT"
    };
    let bits = format!("{:064b}", node.table_over(&fanins));
    cell.parameters.0.push((name.into(), bits[64 - (1 << fanins.len())..].into()));
    cell
}
