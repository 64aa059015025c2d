//! The instances that the user wants to stay, by attributes or by patterns of names.

use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

use crate::error::quoted;
use crate::netlist::{FIRST_NET, Module, Net, Properties};

/// Cells for whose sake Yosys itself marks a module with `keep`.
const KEPT_BY_YOSYS: [&str; 7] =
    ["$assert", "$assume", "$cover", "$live", "$fair", "$check", "$print"];

/// By module and instance. All that lies under a marked instance or module is marked, and so is each
/// cell on a net that must not be touched.
pub(super) fn marked(modules: &[Module], tops: &[usize], patterns: &[String]) -> Vec<Vec<bool>> {
    let bodies = modules.iter().enumerate().filter(|module| !module.1.is_black_box);
    let places: FxHashMap<_, _> = bodies.map(|(at, module)| (&*module.name, at)).collect();
    let mut marks = Marks {
        modules,
        places,
        instances: modules.iter().map(marked_by_attributes).collect(),
        nets: modules.iter().map(untouchable_nets).collect(),
    };
    if !patterns.is_empty() {
        let mut patterns = Patterns::new(patterns);
        tops.iter().for_each(|&top| marks.add_matches(top, &mut patterns));
        patterns.warn_of_unused();
    }
    let mut cells = modules.iter().flat_map(|module| &module.instances);
    let is_keep_meant = !cells.any(|cell| KEPT_BY_YOSYS.contains(&&*cell.kind));
    for (at, module) in modules.iter().enumerate() {
        if module.attributes.is_untouchable()
            || (module.attributes.is_kept() && is_keep_meant && !tops.contains(&at))
        {
            marks.instances[at].fill(true);
        }
    }
    marks.spread_through_ports();
    marks.into_instances()
}

fn marked_by_attributes(module: &Module) -> Vec<bool> {
    // Yosys leaves the attributes of a flattened instance, and of its module, on a `$scopeinfo` cell.
    let scopes = module.instances.iter().filter(|cell| cell.kind == "$scopeinfo").filter(|scope| {
        let own = scope.attributes.0.iter().filter_map(|(name, value)| {
            let name = name.strip_prefix("cell_").or(name.strip_prefix("module_"))?;
            Some((name.to_owned(), value.clone()))
        });
        Properties(own.collect()).is_kept()
    });
    let scopes: FxHashSet<_> = scopes.map(|scope| &*scope.name).collect();
    let is_in_scope = |name: &str| {
        let path = name.strip_prefix("$flatten\\").unwrap_or(name).replace(".\\", ".");
        path.match_indices('.').any(|(end, _)| scopes.contains(&path[..end]))
    };
    let cells = module.instances.iter();
    cells
        .map(|cell| cell.attributes.is_kept() || (!scopes.is_empty() && is_in_scope(&cell.name)))
        .collect()
}

fn untouchable_nets(module: &Module) -> FxHashSet<Net> {
    let wires = module.wires.iter().filter(|wire| wire.attributes.is_untouchable());
    wires.flat_map(|wire| wire.nets.iter().copied()).collect()
}

struct Marks<'a> {
    modules: &'a [Module],
    /// The place of each module that has a body.
    places: FxHashMap<&'a str, usize>,
    /// By module.
    instances: Vec<Vec<bool>>,
    nets: Vec<FxHashSet<Net>>,
}

impl Marks<'_> {
    /// The caller has flattened the design, so its hierarchy is finite and of bounded size.
    fn add_matches(&mut self, top: usize, patterns: &mut Patterns) {
        let mut pending = vec![(top, [String::new(), String::new()])];
        while let Some((place, paths)) = pending.pop() {
            let module = &self.modules[place];
            for (cell, is_marked) in module.instances.iter().zip(&mut self.instances[place]) {
                *is_marked |= patterns.matches(&paths, &cell.name);
                pending.extend(self.places.get(&*cell.kind).map(|&child| {
                    (
                        child,
                        [0, 1].map(|at| format!("{}{}{}", paths[at], cell.name, ["/", "."][at])),
                    )
                }));
            }
            for wire in &module.wires {
                let is_whole = patterns.matches(&paths, &wire.name);
                for (bit, &net) in wire.nets.iter().enumerate() {
                    let name = wire.index(bit).map(|index| format!("{}[{index}]", wire.name));
                    if is_whole | name.is_some_and(|name| patterns.matches(&paths, &name)) {
                        self.nets[place].insert(net);
                    }
                }
            }
        }
    }

    /// A net is one net on both sides of a port, and a marked instance covers its whole module.
    fn spread_through_ports(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (place, module) in self.modules.iter().enumerate() {
                for (at, cell) in module.instances.iter().enumerate() {
                    let Some(&child) = self.places.get(&*cell.kind) else { continue };
                    if self.instances[place][at] && self.instances[child].contains(&false) {
                        self.instances[child].fill(true);
                        has_changed = true;
                    }
                    for (port, _) in self.modules[child].ports() {
                        for (&inner, &outer) in port.nets.iter().zip(cell.nets(&port.name)) {
                            if inner.min(outer) >= FIRST_NET
                                && (self.nets[child].contains(&inner)
                                    || self.nets[place].contains(&outer))
                            {
                                has_changed |=
                                    self.nets[child].insert(inner) | self.nets[place].insert(outer);
                            }
                        }
                    }
                }
            }
        }
    }

    fn into_instances(mut self) -> Vec<Vec<bool>> {
        for ((module, marks), nets) in self.modules.iter().zip(&mut self.instances).zip(&self.nets)
        {
            for (cell, is_marked) in module.instances.iter().zip(marks) {
                let pins = cell.pins.iter().filter(|pin| !pin.is_supply());
                *is_marked |= pins
                    .flat_map(|pin| &pin.nets)
                    .any(|net| *net >= FIRST_NET && nets.contains(net));
            }
        }
        self.instances
    }
}

/// Each pattern, with whether anything has matched it. A flow can pass thousands of plain names.
struct Patterns<'a> {
    names: FxHashMap<&'a str, bool>,
    globs: Vec<(&'a str, WildMatch, bool)>,
}

impl<'a> Patterns<'a> {
    fn new(texts: &'a [String]) -> Self {
        let (globs, names): (Vec<_>, Vec<_>) =
            texts.iter().partition(|text| text.contains(['*', '?']));
        Self {
            names: names.into_iter().map(|name| (&**name, false)).collect(),
            globs: globs.into_iter().map(|text| (&**text, WildMatch::new(text), false)).collect(),
        }
    }

    /// Whether any pattern matches `name`, alone or after one of the `paths` to its module.
    fn matches(&mut self, paths: &[String; 2], name: &str) -> bool {
        let mut is_found = false;
        let paths = paths.iter().filter(|path| !path.is_empty());
        for text in paths.map(|path| format!("{path}{name}")).chain([name.to_owned()]) {
            let globs =
                self.globs.iter_mut().filter(|glob| glob.1.matches(&text)).map(|glob| &mut glob.2);
            for is_used in globs.chain(self.names.get_mut(&*text)) {
                (*is_used, is_found) = (true, true);
            }
        }
        is_found
    }

    fn warn_of_unused(self) {
        let all = self.names.into_iter().chain(self.globs.into_iter().map(|glob| (glob.0, glob.2)));
        let mut unused: Vec<_> =
            all.filter(|pattern| !pattern.1).map(|pattern| pattern.0).collect();
        unused.sort_unstable();
        for pattern in unused {
            log::warn!("dont-touch: no instance or net matches {}", quoted(pattern));
        }
    }
}
