//! Expanding a model's instances into one netlist, once it is known to be of bearable size.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::Instance;
use super::parse::Model;
use crate::circuit::CutCell;
use crate::error::{quoted, unknown_name};
use crate::format::bounds::{MAX_DEPTH, at_most};
use crate::format::named_nets::{BUFFER, Function, NamedNets, NetId};
use crate::format::source::Source;
use crate::format::{MAX_FILE_BYTES, MAX_GATES};
use crate::{Error, Result, graph};

type Definitions<'a> = FxHashMap<&'a str, usize>;

/// The first model that no other one uses. That is the first of all, unless a tool sorted them.
pub(super) fn default_top(models: &[Model]) -> usize {
    let used: FxHashSet<_> =
        models.iter().flat_map(|model| &model.instances).map(|instance| instance.model).collect();
    models.iter().position(|model| !model.is_black_box && !used.contains(model.name)).unwrap_or(0)
}

pub(super) fn flatten(mut models: Vec<Model>, top: usize, source: &Source) -> Result<NamedNets> {
    let definitions = definitions(&models)?;
    let mut warned = FxHashSet::default();
    if models[top].is_black_box {
        return Err(black_box(models[top].name).on_line(models[top].line));
    }
    for index in used_models(&models, &definitions, top)? {
        let model = &mut models[index];
        for cell in
            model.instances.extract_if(.., |instance| !definitions.contains_key(instance.model))
        {
            cell.add_as_cell(&mut model.netlist, source, &mut warned)
                .map_err(|error| error.on_line(cell.line))?;
        }
        if model.is_black_box {
            let cause = format!(
                "{} is a black box; its outputs are taken as inputs, and its inputs as outputs",
                quoted(model.name)
            );
            source.warn(Error::at(model.line, cause));
            for (net, line) in model.netlist.outputs.clone() {
                if model.netlist.driver(net).is_none() {
                    model.netlist.drive(line, net, &[], Function::Unknown)?;
                }
            }
        }
        model.supply_constants()?;
        model.supply_clocks(index == top)?;
        for &(net, value, line) in &model.initials {
            if !model.netlist.initialise(net, value) {
                let name = model.netlist.quoted(net);
                source.warn(Error::at(
                    line,
                    format!(
                        "no flip-flop of this model drives {name}, so its `.gateinit` is ignored"
                    ),
                ));
            }
        }
    }
    let Model { netlist: mut flat, instances, .. } = std::mem::take(&mut models[top]);
    let identity: Vec<_> = (0..flat.names.len() as NetId).collect();
    let outputs = models
        .iter()
        .map(|model| model.netlist.outputs.iter().map(|output| output.0).collect())
        .collect();
    Expansion { models: &models, definitions, outputs }
        .expand(&mut flat, &instances, &identity, "")?;
    Ok(flat)
}

fn black_box(model: &str) -> Error {
    Error::input(format!(
        "{} is a black box, so there is no logic to work on; --top names another model",
        quoted(model)
    ))
}

fn definitions<'a>(models: &[Model<'a>]) -> Result<Definitions<'a>> {
    let mut definitions = Definitions::default();
    // Yosys may declare its own cells as black boxes, and a file may give a black box its logic later.
    let bodies: FxHashSet<_> =
        models.iter().filter(|model| !model.is_black_box).map(|model| model.name).collect();
    let is_own = |name: &str| name.starts_with('$') && !name.starts_with("$paramod");
    let is_definition =
        |model: &Model| !model.is_black_box || !(is_own(model.name) || bodies.contains(model.name));
    for (index, model) in models.iter().enumerate().filter(|model| is_definition(model.1)) {
        if let Some(first) = definitions.insert(model.name, index).filter(|_| !model.is_black_box) {
            let cause = format!(
                "model {} is already defined on line {}",
                quoted(model.name),
                models[first].line
            );
            return Err(Error::at(model.line, cause));
        }
    }
    Ok(definitions)
}

/// What a model amounts to once it is expanded.
#[derive(Clone, Copy, Default)]
struct Extent {
    gates: usize,
    nets: usize,
    name_bytes: usize,
    depth: usize,
}

/// The models under `top`, itself included. Fails if they recur or expand past the limits.
fn used_models(models: &[Model], definitions: &Definitions, top: usize) -> Result<Vec<usize>> {
    let children = |model: usize| {
        models[model]
            .instances
            .iter()
            .filter_map(|instance| Some((instance, *definitions.get(instance.model)?)))
    };
    let sorted = graph::sort(models.len(), |model| children(model).map(|child| child.1));
    if let Some(model) = sorted.on_loops.first().map(|&model| &models[model]) {
        return Err(Error::at(model.line, format!("model {} contains itself", quoted(model.name))));
    }
    let mut is_used = vec![false; models.len()];
    is_used[top] = true;
    for &model in sorted.order.iter().rev() {
        for (_, child) in children(model) {
            is_used[child] |= is_used[model];
        }
    }
    let used: Vec<_> = sorted.order.into_iter().filter(|&model| is_used[model]).collect();
    let mut extents = vec![Extent::default(); models.len()];
    for &index in &used {
        let Model { netlist, instances, .. } = &models[index];
        let pins: usize = instances.iter().map(|instance| 1 + instance.connections.len()).sum();
        let gates = pins
            + netlist
                .cells
                .iter()
                .map(|cell| cell.function.weight(cell.inputs.len()))
                .sum::<usize>();
        let name_bytes = netlist.names.iter().map(|name| name.len()).sum();
        let mut extent = Extent { gates, nets: netlist.names.len() + 1, name_bytes, depth: 0 };
        for (instance, child) in children(index) {
            let child = extents[child];
            extent.gates += child.gates;
            extent.nets += child.nets;
            extent.name_bytes +=
                child.name_bytes + child.nets * (instance.name.unwrap_or(instance.model).len() + 3);
            extent.depth = extent.depth.max(child.depth + 1);
            at_most(
                extent.gates.max(extent.nets),
                MAX_GATES,
                "gates once its hierarchy is expanded",
            )
            .and(at_most(
                extent.name_bytes,
                MAX_FILE_BYTES,
                "bytes of names once its hierarchy is expanded",
            ))
            .and(at_most(extent.depth, MAX_DEPTH, "levels of hierarchy"))
            .map_err(|error| error.on_line(instance.line))?;
        }
        extents[index] = extent;
    }
    Ok(used)
}

struct Expansion<'a> {
    models: &'a [Model<'a>],
    definitions: Definitions<'a>,
    outputs: Vec<FxHashSet<NetId>>,
}

impl Expansion<'_> {
    /// Adds `instances` to `flat`, where the nets of the model that holds them are `outer`.
    fn expand(
        &self,
        flat: &mut NamedNets,
        instances: &[Instance],
        outer: &[NetId],
        path: &str,
    ) -> Result<()> {
        for (number, instance) in instances.iter().enumerate() {
            let path = match instance.name {
                Some(name) => format!("{path}{name}."),
                None => format!("{path}{}_{number}.", instance.model),
            };
            let index = self.definitions[instance.model];
            let model = &self.models[index];
            if model.is_black_box {
                let parameters = instance.parameters.iter().map(|(name, value)| (*name, &**value));
                let name = path.trim_end_matches('.');
                flat.black_boxes.push(CutCell::new(name, instance.model, parameters));
            }
            let inner: Vec<_> =
                model.netlist.names.iter().map(|name| new_net(flat, &path, name)).collect();
            self.connect(flat, instance, outer, &inner)
                .map_err(|error| error.on_line(instance.line))?;
            for cell in
                model.netlist.cells.iter().filter(|cell| !matches!(cell.function, Function::Input))
            {
                let inputs: Vec<_> = cell.inputs.iter().map(|&net| inner[net as usize]).collect();
                flat.drive(cell.line, inner[cell.output as usize], &inputs, cell.function.clone())?;
            }
            self.expand(flat, &model.instances, &inner, &path)?;
        }
        Ok(())
    }

    fn connect(
        &self,
        flat: &mut NamedNets,
        instance: &Instance,
        outer: &[NetId],
        inner: &[NetId],
    ) -> Result<()> {
        let index = self.definitions[instance.model];
        let model = &self.models[index].netlist;
        let is_input =
            |net| model.driver(net).is_some_and(|cell| matches!(cell.function, Function::Input));
        let is_port = |&net: &NetId| is_input(net) || self.outputs[index].contains(&net);
        for &(name, actual) in &instance.connections {
            // Yosys writes the only bit of a port with or without its index.
            let spellings = [name, name.strip_suffix("[0]").unwrap_or(name), &format!("{name}[0]")];
            let port = spellings
                .iter()
                .find_map(|&name| model.ids.get(name).copied().filter(is_port))
                .ok_or_else(|| {
                    let ports = (0..model.names.len() as NetId)
                        .filter(is_port)
                        .map(|net| &*model.names[net as usize]);
                    unknown_name("port", name, ports)
                })?;
            let formal = inner[port as usize];
            let actual = outer[actual as usize];
            // A port that is both input and output is listed twice, the input first.
            let is_entry = is_input(port)
                && (flat.driver(formal).is_none() || !self.outputs[index].contains(&port));
            let (from, to) = if is_entry { (actual, formal) } else { (formal, actual) };
            flat.drive(instance.line, to, &[from], BUFFER)?;
            if self.models[index].is_black_box {
                flat.cut_out
                    .get_or_insert_with(|| format!("the black box {}", quoted(instance.model)));
                if is_entry {
                    flat.declare_output(instance.line, formal)?;
                }
            }
        }
        Ok(())
    }
}

fn new_net(flat: &mut NamedNets, path: &str, name: &str) -> NetId {
    if name.is_empty() {
        return flat.unnamed_net();
    }
    let mut name = format!("{path}{name}");
    while flat.ids.contains_key(&*name) {
        name = format!("{name}_{}", flat.names.len());
    }
    flat.net(&name)
}
