//! A BDD manager of the caller's own, reached through the accessors that it hands over.

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;

use rustc_hash::FxHashMap;

use super::measures::infobdd_measures;
use super::options::infobdd_options;
use super::status::{array, given, guarded, infobdd_status, returning, text};
use crate::diagram::{Diagram, Edge, Node};
use crate::reorder::live;
use crate::{Error, Result};

/// A manager of BDDs with complement edges, as `infobdd_cudd.h` describes one of CUDD's. An edge
/// is the address of a node, with the lowest bit set if it is complemented.
#[repr(C)]
pub struct infobdd_host {
    /// The first argument of the functions below.
    pub manager: *mut c_void,
    /// The constant 1.
    pub one: *const c_void,
    /// The number of variables.
    pub variable_count: usize,
    /// Why the variables must not be reordered, or NULL.
    pub refusal: *const c_char,
    /// The variable on a level.
    pub variable_at: Option<unsafe extern "C" fn(manager: *mut c_void, level: c_int) -> c_int>,
    /// Returns a node's variable and stores its low and high edge, or returns -1 for a constant.
    pub read_node: Option<
        unsafe extern "C" fn(
            manager: *mut c_void,
            node: *const c_void,
            children: *mut *const c_void,
        ) -> c_int,
    >,
    /// The nodes in use; with `compound`, only those that are neither a constant nor a variable.
    pub count_nodes: Option<unsafe extern "C" fn(manager: *mut c_void, compound: bool) -> usize>,
    /// Moves to an order, top first, as `Cudd_ShuffleHeap` does. Returns 0 if that fails.
    pub shuffle: Option<unsafe extern "C" fn(manager: *mut c_void, order: *mut c_int) -> c_int>,
}

/// The nodes under the roots, the constant included.
#[repr(C)]
#[derive(Default)]
pub struct infobdd_sizes {
    /// Before reordering.
    pub before: usize,
    /// After it.
    pub after: usize,
}

/// A host whose accessors the caller has vouched for.
struct Trusted<'a>(&'a infobdd_host);

impl Trusted<'_> {
    fn order(&self) -> Result<Vec<usize>> {
        let variable_at = given(self.0.variable_at)?;
        // SAFETY: the host is trusted, and each level exists.
        let variable = |level| unsafe { variable_at(self.0.manager, level as c_int) } as usize;
        let order: Vec<_> = (0..self.0.variable_count).map(variable).collect();
        crate::diagram::check_order(&order, order.len()).map(|()| order)
    }

    /// # Safety
    /// `roots` are live edges of this host.
    unsafe fn copy(&self, roots: &[*const c_void]) -> Result<Diagram> {
        let read_node = given(self.0.read_node)?;
        let order = self.order()?;
        let levels = crate::diagram::inverse(&order);
        let room = live::Host::node_count(self)? + 1;
        crate::memory::ensure(room, 56);
        let mut addresses = vec![self.0.one];
        let mut numbers = FxHashMap::with_capacity_and_hasher(room, Default::default());
        numbers.insert(self.0.one, 0);
        let mut number = |edge: *const c_void, addresses: &mut Vec<_>| {
            let node = edge.map_addr(|address| address & !1);
            let number = *numbers.entry(node).or_insert_with(|| {
                addresses.push(node);
                addresses.len() as Edge - 1
            });
            (number << 1) | (edge.addr() & 1) as Edge
        };
        if let Some(root) = roots.iter().position(|root| root.addr() <= 1) {
            return Err(Error::usage(format!("root {root} is null")));
        }
        let roots: Vec<_> = roots.iter().map(|&root| number(root, &mut addresses)).collect();
        let mut nodes = vec![Node::CONSTANT];
        while let Some(&address) = addresses.get(nodes.len()) {
            let mut children = [std::ptr::null(); 2];
            // SAFETY: the node is under a live root, and there is room for both children.
            let variable = unsafe { read_node(self.0.manager, address, children.as_mut_ptr()) };
            let &level = levels.get(variable as usize).ok_or_else(|| {
                Error::usage("a root is an ADD, a ZDD, or a BDD of another manager")
            })?;
            let [low, high] = children.map(|child| number(child, &mut addresses));
            nodes.push(Node { low, high, level: level as u32 });
        }
        Diagram::from_foreign_nodes(&nodes, &roots, order)
    }

    fn count(&self, compound: bool) -> Result<usize> {
        // SAFETY: the host is trusted.
        Ok(unsafe { given(self.0.count_nodes)?(self.0.manager, compound) })
    }
}

impl live::Host for Trusted<'_> {
    fn node_count(&self) -> Result<usize> {
        self.count(false)
    }

    fn compound_nodes(&self) -> Result<usize> {
        self.count(true)
    }

    fn shuffle(&self, order: &[usize]) -> Result<()> {
        let mut order: Vec<_> = order.iter().map(|&variable| variable as c_int).collect();
        // SAFETY: the host is trusted, and there is a variable for each of its levels.
        match unsafe { given(self.0.shuffle)?(self.0.manager, order.as_mut_ptr()) } {
            0 => Err(Error::new(
                crate::ErrorKind::OutOfMemory,
                "the manager failed to move its variables, for lack of memory or by a limit of its own",
            )),
            _ => Ok(()),
        }
    }
}

/// Measures `count` roots of a host. Call `infobdd_cudd_measure` instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_host_measure(
    host: Option<&infobdd_host>,
    roots: *const *const c_void,
    count: usize,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<Option<Box<infobdd_measures>>>>,
) -> infobdd_status {
    returning(out, || {
        let host = Trusted(given(host)?);
        let options = infobdd_options::for_variables(options, host.0.variable_count)?;
        // SAFETY: the caller passes so many live roots.
        let diagram = unsafe { host.copy(array(roots, count)?) }?;
        Ok(Some(Box::new(infobdd_measures::of_diagram(&diagram, &options))))
    })
}

/// Reorders a host for `count` roots. Call `infobdd_cudd_reorder` instead. `out` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn infobdd_host_reorder(
    host: Option<&infobdd_host>,
    roots: *const *const c_void,
    count: usize,
    options: Option<&infobdd_options>,
    out: Option<&mut MaybeUninit<infobdd_sizes>>,
) -> infobdd_status {
    guarded(|| {
        let out = out.map(|out| out.write(infobdd_sizes::default()));
        let host = Trusted(given(host)?);
        if !host.0.refusal.is_null() {
            // SAFETY: the caller passes a C string.
            return Err(Error::usage(unsafe { text(host.0.refusal) }?));
        }
        let options = infobdd_options::for_variables(options, host.0.variable_count)?;
        let limits = options.limits();
        // SAFETY: the caller passes so many live roots.
        let start = unsafe { host.copy(array(roots, count)?) }?;
        let outcome = live::reorder(&host, &start, &options.reordering, &limits)?;
        if let Some(out) = out {
            *out = infobdd_sizes { before: outcome.initial_size, after: outcome.size };
        }
        Ok(())
    })
}
