//! Taking a diagram apart, and putting the parts together again.

use super::{Diagram, Edge, Node, ONE, inverse, renumbered, target};
use crate::union_find::UnionFind;

/// Some roots of a diagram, over only the variables that they depend on.
#[derive(Clone)]
pub(crate) struct Part {
    pub diagram: Diagram,
    /// The whole diagram's variable for each of the part's, ascending.
    pub variables: Vec<usize>,
    /// The whole diagram's root for each of the part's.
    pub roots: Vec<usize>,
}

impl Diagram {
    /// Groups the roots into parts with disjoint supports. Constant roots are in none.
    pub(crate) fn independent_parts(&self) -> Vec<Part> {
        let mut levels = UnionFind::new(self.order.len());
        for node in &self.nodes[1..] {
            for child in [node.low, node.high].map(target).into_iter().filter(|&child| child != 0) {
                levels.join(node.level as usize, self.nodes[child].level as usize);
            }
        }
        let mut groups = vec![Vec::new(); self.order.len()];
        for (index, &root) in self.roots.iter().enumerate().filter(|&(_, &root)| target(root) != 0)
        {
            groups[levels.find(self.nodes[target(root)].level as usize)].push(index);
        }
        let mut numbers = vec![0; self.nodes.len()];
        groups.retain(|roots| !roots.is_empty());
        groups.into_iter().map(|roots| self.part_with(roots, &mut numbers)).collect()
    }

    /// The part that holds the given roots.
    pub(crate) fn part(&self, roots: Vec<usize>) -> Part {
        self.part_with(roots, &mut vec![0; self.nodes.len()])
    }

    /// `numbers` is zero for each node of the part, and is left holding its new number.
    fn part_with(&self, roots: Vec<usize>, numbers: &mut [u32]) -> Part {
        let mut members = vec![0];
        let mut visit = |edge: Edge, members: &mut Vec<usize>| {
            if target(edge) != 0 && numbers[target(edge)] == 0 {
                numbers[target(edge)] = members.len() as u32;
                members.push(target(edge));
            }
            renumbered(edge, numbers)
        };
        let edges: Vec<_> =
            roots.iter().map(|&root| visit(self.roots[root], &mut members)).collect();
        let mut nodes = vec![Node::CONSTANT];
        let mut ranks = rustc_hash::FxHashMap::default();
        while let Some(&member) = members.get(nodes.len()) {
            let node = self.nodes[member];
            let low = visit(node.low, &mut members);
            let high = visit(node.high, &mut members);
            nodes.push(Node { low, high, level: node.level });
            ranks.insert(node.level, 0);
        }
        let mut levels: Vec<_> = ranks.keys().copied().collect();
        levels.sort_unstable();
        ranks.extend(levels.iter().copied().zip(0..));
        for node in &mut nodes[1..] {
            node.level = ranks[&node.level];
        }
        let mut ranks_by_variable: Vec<_> = (0..levels.len()).collect();
        let variable = |rank: usize| self.order[levels[rank] as usize];
        ranks_by_variable.sort_unstable_by_key(|&rank| variable(rank));
        let diagram = Self::from_nodes(&nodes, &edges, inverse(&ranks_by_variable));
        Part { diagram, variables: ranks_by_variable.into_iter().map(variable).collect(), roots }
    }

    /// This diagram with each variable renamed to its entry in `names`, and the others of `count`
    /// variables at the bottom.
    pub(crate) fn among(self, names: &[usize], count: usize) -> Self {
        let order = super::completed(self.order.iter().map(|&own| names[own]).collect(), count);
        Self::from_sorted_nodes(self.nodes, self.roots, order)
    }

    /// This diagram with its independent `parts`, in whatever orders they now have, one above the
    /// other, and unused variables at the bottom.
    pub(crate) fn stacked(&self, parts: &[Part]) -> Self {
        let mut nodes = vec![Node::CONSTANT];
        let mut roots = self.roots.clone();
        let mut order = Vec::with_capacity(self.order.len());
        for part in parts {
            let offset = (nodes.len() as Edge - 1) << 1;
            let top = order.len() as u32;
            let moved = |edge: Edge| if target(edge) == target(ONE) { edge } else { edge + offset };
            nodes.extend(part.diagram.nodes[1..].iter().map(|node| Node {
                low: moved(node.low),
                high: moved(node.high),
                level: node.level + top,
            }));
            for (&root, &edge) in part.roots.iter().zip(&part.diagram.roots) {
                roots[root] = moved(edge);
            }
            order.extend(part.diagram.order.iter().map(|&variable| part.variables[variable]));
        }
        let unused = (0..self.order.len()).filter(|&level| self.level(level).is_empty());
        order.extend(unused.map(|level| self.order[level]));
        Self::from_nodes(&nodes, &roots, order)
    }
}
