//! A hierarchy of modules as one module.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{FIRST_NET, Module, Net};
use crate::error::quoted;
use crate::union_find::UnionFind;
use crate::{Error, Result, graph};

/// The most instances, pins and bits of wires together, once the hierarchy is expanded.
const MAX_FLAT_SIZE: usize = 20_000_000;

/// Module `top` with its submodules in place. Names are paths, whose parts `divider` separates.
pub(crate) fn flattened(modules: &[Module], top: usize, divider: char) -> Result<Cow<'_, Module>> {
    flattened_with_occurrences(modules, top, divider).map(|flat| flat.0)
}

/// One instance of a module in a flat design: the module's place, and what each of its nets has become.
pub(crate) type Occurrence = (usize, Vec<Net>);

/// The same, with the top and each instance of a module under it.
pub(crate) fn flattened_with_occurrences(
    modules: &[Module],
    top: usize,
    divider: char,
) -> Result<(Cow<'_, Module>, Vec<Occurrence>)> {
    let mut occurrences = vec![(top, Vec::from_iter(0..modules[top].net_count))];
    let bodies = modules.iter().enumerate().filter(|module| !module.1.is_black_box);
    let places: FxHashMap<_, _> = bodies.map(|(at, module)| (&*module.name, at)).collect();
    let children = |at: usize| {
        modules[at].instances.iter().filter_map(|instance| places.get(&*instance.kind).copied())
    };
    if children(top).next().is_none() {
        return Ok((Cow::Borrowed(&modules[top]), occurrences));
    }
    let sorted = graph::sort(modules.len(), children);
    if let Some(&at) = sorted.on_loops.first() {
        return Err(Error::input(format!("module {} contains itself", quoted(&modules[at].name))));
    }
    let mut sizes = vec![0; modules.len()];
    for at in sorted.order {
        let pins = modules[at].instances.iter().map(|instance| 1 + instance.pins.len());
        let own = pins.chain(modules[at].wires.iter().map(|wire| 1 + wire.nets.len())).sum();
        sizes[at] = children(at).fold(own, |sum: usize, child| sum.saturating_add(sizes[child]));
    }
    if sizes[top] > MAX_FLAT_SIZE {
        let cause = format!("the design passes the limit of {MAX_FLAT_SIZE} cells, pins and nets");
        return Err(Error::input(cause));
    }
    crate::memory::ensure(sizes[top], 200);
    let mut flat = modules[top].clone();
    let mut pending = std::collections::VecDeque::from(std::mem::take(&mut flat.instances));
    let mut aliases = Vec::new();
    while let Some(instance) = pending.pop_front() {
        let Some(&at) = places.get(&*instance.kind) else {
            flat.instances.push(instance);
            continue;
        };
        let mut body = modules[at].clone();
        let offset = flat.net_count - FIRST_NET;
        flat.net_count += body.net_count - FIRST_NET;
        let moved = |net| if net < FIRST_NET { net } else { net + offset };
        body.renumber(moved);
        occurrences.push((at, (0..body.net_count).map(moved).collect()));
        for mut wire in body.wires {
            if wire.port.take().is_some() {
                aliases.extend(wire.nets.iter().copied().zip(instance.nets(&wire.name).to_vec()));
            }
            wire.name = format!("{}{divider}{}", instance.name, wire.name);
            flat.wires.push(wire);
        }
        for mut inner in body.instances {
            inner.name = format!("{}{divider}{}", instance.name, inner.name);
            pending.push_back(inner);
        }
    }
    let merged = flat.merge(aliases);
    occurrences
        .iter_mut()
        .flat_map(|occurrence| &mut occurrence.1)
        .for_each(|net| *net = merged[*net as usize]);
    Ok((Cow::Owned(flat), occurrences))
}

/// Module `top` and those under it, ascending.
pub(crate) fn hierarchy(modules: &[Module], top: usize) -> Vec<usize> {
    let mut unseen: FxHashMap<_, _> = modules.iter().map(|module| &*module.name).zip(0..).collect();
    unseen.remove(&*modules[top].name);
    let mut found = vec![top];
    let mut at = 0;
    while let Some(&parent) = found.get(at) {
        found
            .extend(modules[parent].instances.iter().filter_map(|cell| unseen.remove(&*cell.kind)));
        at += 1;
    }
    found.sort_unstable();
    found
}

impl Module {
    /// Makes one net of each pair, which takes the lowest number. Returns what each net has become.
    pub fn merge(&mut self, aliases: impl IntoIterator<Item = (Net, Net)>) -> Vec<Net> {
        let mut sets = UnionFind::new(self.net_count as usize);
        // Constants must not become one through a net that is tied to two of them.
        let (ties, pairs): (Vec<_>, Vec<_>) =
            aliases.into_iter().partition(|&(a, b)| a.min(b) < FIRST_NET);
        pairs.into_iter().for_each(|(a, b)| sets.join(a as usize, b as usize));
        let mut lowest: Vec<Net> = (0..self.net_count).collect();
        let members = (FIRST_NET..self.net_count).map(|net| (net, net)).chain(ties);
        for (a, b) in members.filter(|&(a, b)| a.max(b) >= FIRST_NET && a.min(b) != super::FLOATING)
        {
            let set = sets.find(a.max(b) as usize);
            lowest[set] = lowest[set].min(a.min(b));
        }
        let merged: Vec<_> = (0..lowest.len()).map(|net| lowest[sets.find(net)]).collect();
        self.renumber(|net| merged[net as usize]);
        merged
    }
}
