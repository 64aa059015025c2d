//! If-then-else on CUDD's nodes, with a repeatable count of its steps.
//!
//! An operation can take very many steps and make few nodes, so a node limit does not bound it.
//! CUDD's own count cannot either, since its cache forgets by address and so differs between runs.

use rustc_hash::FxHashMap;

use super::{Bdd, Manager, RawEdge, complemented_if, is_complemented, layout, node};
use crate::{Limits, Result};

/// Remembers every step of one operation, so that none is taken twice.
#[derive(Default)]
pub(crate) struct Counted {
    known: FxHashMap<[RawEdge; 3], RawEdge>,
    /// The steps of the latest operation.
    pub steps: usize,
}

impl Counted {
    /// `high` where `select` holds, otherwise `low`. More than `max_steps` count as the node limit.
    pub fn ite(&mut self, [select, high, low]: [&Bdd; 3], max_steps: usize) -> Result<Bdd> {
        let manager = select.manager();
        let (operands, limits) =
            ([select.raw(), manager.edge(high)?, manager.edge(low)?], manager.limits());
        // Clearing takes time in proportion to the capacity.
        self.known.clear();
        self.known.shrink_to(2 * self.steps + 64);
        self.steps = 0;
        let one = manager.one();
        let mut operation = Operation { counted: self, manager, one, limits: &limits, max_steps };
        // SAFETY: the operands are live nodes of this manager, and the result is retained at once.
        unsafe {
            match operation.ite(operands) {
                Some(result) => manager.adopt(result),
                None if self.steps > max_steps => Err(limits.node_error()),
                None => Err(manager.take_error()),
            }
        }
    }
}

struct Operation<'a> {
    counted: &'a mut Counted,
    manager: &'a Manager,
    one: RawEdge,
    limits: &'a Limits,
    max_steps: usize,
}

fn not(edge: RawEdge) -> RawEdge {
    complemented_if(edge, true)
}

impl Operation<'_> {
    /// # Safety
    /// The operands are live. As in CUDD, the result must get a reference before the next node is
    /// made. That keeps all known results alive, since each is a cofactor of one that is held.
    unsafe fn ite(&mut self, [select, high, low]: [RawEdge; 3]) -> Option<RawEdge> {
        let (one, zero) = (self.one, not(self.one));
        let (select, high, low) =
            if is_complemented(select) { (not(select), low, high) } else { (select, high, low) };
        if select == one {
            return Some(high);
        }
        let given = |edge: RawEdge, value: RawEdge| {
            let is_select = node(edge) == node(select);
            if is_select { complemented_if(value, is_complemented(edge)) } else { edge }
        };
        let (high, low) = (given(high, one), given(low, zero));
        let invert = is_complemented(high);
        let [high, low] = [high, low].map(|edge| complemented_if(edge, invert));
        let result = if high == low {
            high
        } else if (high, low) == (one, zero) {
            select
        } else if let Some(&known) = self.counted.known.get(&[select, high, low]) {
            known
        } else {
            // SAFETY: by the contract above.
            let step = || unsafe { self.step([select, high, low]) };
            // These frames are larger than CUDD's, by how much depends on the build.
            let result = stacker::maybe_grow(64 << 10, 4 << 20, step)?;
            self.counted.known.insert([select, high, low], result);
            result
        };
        Some(complemented_if(result, invert))
    }

    /// # Safety
    /// As for [`ite`](Self::ite), and the first operand is not constant.
    unsafe fn step(&mut self, operands: [RawEdge; 3]) -> Option<RawEdge> {
        self.counted.steps += 1;
        let steps = self.counted.steps;
        if steps > self.max_steps || (steps.is_multiple_of(4096) && self.limits.check().is_err()) {
            return None;
        }
        let (raw, fields) = (self.manager.raw(), self.manager.fields());
        // SAFETY: all these nodes are live, and each reference taken here is given back.
        unsafe {
            let level = |edge: RawEdge| {
                let is_constant = node(edge) == node(self.one);
                if is_constant {
                    i32::MAX
                } else {
                    *(*fields).perm.add((*node(edge)).index as usize)
                }
            };
            let levels = operands.map(level);
            let top = levels[0].min(levels[1]).min(levels[2]);
            let (mut highs, mut lows) = (operands, operands);
            for (position, edge) in operands.into_iter().enumerate() {
                if levels[position] == top {
                    let (children, invert) = ((*node(edge)).type_.kids, is_complemented(edge));
                    highs[position] = complemented_if(children.T.cast(), invert);
                    lows[position] = complemented_if(children.E.cast(), invert);
                }
            }
            let high = self.ite(highs)?;
            (*node(high)).ref_ += 1;
            let Some(low) = self.ite(lows) else {
                cudd_sys::cudd::Cudd_IterDerefBdd(raw, high);
                return None;
            };
            (*node(low)).ref_ += 1;
            let (index, invert) = (*(*fields).invperm.add(top as usize), is_complemented(high));
            let result = if high == low {
                node(high)
            } else {
                layout::cuddUniqueInter(
                    fields,
                    index,
                    node(high),
                    complemented_if(low, invert).cast(),
                )
            };
            if result.is_null() {
                cudd_sys::cudd::Cudd_IterDerefBdd(raw, high);
                cudd_sys::cudd::Cudd_IterDerefBdd(raw, low);
                return None;
            }
            (*node(high)).ref_ -= 1;
            (*node(low)).ref_ -= 1;
            Some(complemented_if(result.cast(), invert))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_equal_cudds_and_a_failure_leaks_nothing() {
        let (rng, mut counted) = (&mut fastrand::Rng::with_seed(1), Counted::default());
        let manager = Manager::new(&[3, 1, 4, 0, 5, 2, 6, 7, 9, 8], &Limits::default()).unwrap();
        for _ in 0..200 {
            let mut pool: Vec<_> = (0..10).map(|input| manager.variable(input).unwrap()).collect();
            pool.push(manager.constant(true));
            for _ in 0..40 {
                let operands =
                    [(); 3].map(|()| rng.choice(&pool).unwrap().complemented_if(rng.bool()));
                let result = counted.ite(operands.each_ref(), usize::MAX).unwrap();
                assert_eq!(result, operands[0].ite(&operands[1], &operands[2]).unwrap());
                if counted.steps > 0 {
                    assert!(counted.ite(operands.each_ref(), rng.usize(..counted.steps)).is_err());
                }
                pool.push(result);
            }
        }
        assert_eq!(manager.outstanding_references(), 0);
    }
}
