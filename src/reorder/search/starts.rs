//! The orders that walkers start from.

use std::ops::Range;

use fastrand::Rng;

use super::blocks::{costly_level, narrow_cuts};
use super::graft::grafted;
use super::source::Source;
use super::walker::Walker;
use crate::chance::Probabilities;
use crate::objective::Objective;
use crate::reorder::{info, info_cond};
use crate::sifting::{self, Budget, Kernel, Workspace};

/// The most levels that a variation rearranges. The rest of a long order is kept, and so is cheap to rebuild.
const STRETCH_LEVELS: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// The best order so far, upside down.
    Reversed,
    /// The same with only a costly stretch upside down.
    Mirrored,
    /// The best order, with a costly group of roots ordered anew and alone.
    Regrouped,
    /// The best order, with two long stretches in each other's place.
    Exchanged,
    /// The best order, with the variables of its widest levels moved up together.
    Lifted,
    Info,
    InfoReversed,
    InfoCond,
    Declared,
    DeclaredReversed,
    Structural(usize),
    /// A structural order from a randomly disturbed walk.
    Disturbed,
    /// By minimum cuts of the gates.
    Cut,
    /// The cuts of the start before, upside down. Cuts do not say which way up is better.
    CutReversed,
    Random,
}

impl Start {
    /// Starts that owe little to the best order, the most promising first, without end.
    pub fn fresh(entropy_starts: bool) -> impl Iterator<Item = Self> {
        use Start::{
            Cut, CutReversed, Declared, DeclaredReversed, Disturbed, Info, InfoCond, InfoReversed,
            Random, Reversed, Structural,
        };
        let first = [
            [Cut, CutReversed, Structural(1), Structural(0)],
            [Cut, CutReversed, Reversed, Info],
            [Declared, Structural(3), InfoCond, Structural(2)],
            [Cut, CutReversed, InfoReversed, DeclaredReversed],
        ];
        let then = [Cut, Disturbed, Random, Reversed];
        let is_wanted =
            move |start: &Self| entropy_starts || !matches!(start, Info | InfoCond | InfoReversed);
        first.into_iter().flatten().chain(then.into_iter().cycle()).filter(is_wanted)
    }

    /// Starts that change one costly stretch of the best order, by more than a kick can.
    pub const VARIATIONS: [Self; 4] =
        [Self::Regrouped, Self::Lifted, Self::Mirrored, Self::Exchanged];

    /// The functions of `best` in this start's order, if that can be had within the budget, and
    /// sifted for as much again.
    pub fn kernel(
        self,
        best: &Kernel,
        source: &Source,
        rng: &mut Rng,
        space: &mut Workspace,
        budget: Budget,
    ) -> Option<Kernel> {
        let mut disturbed: Vec<_> = (0..best.level_count()).collect();
        let rebuilt = |order: &[usize], expected, space: &mut Workspace| {
            let diagram = source.build(order, expected, space, budget)?;
            // The part's variables are exactly those with nodes, in the same relative numbering.
            Some(best.sibling(&diagram.part((0..diagram.root_count()).collect()).diagram))
        };
        let mut kernel = match self {
            Self::InfoCond => conditional_start(best, space, budget),
            Self::Regrouped => {
                disturbed = group_in_order(
                    best,
                    source,
                    rng,
                    space,
                    Budget { work: budget.work / 2, ..budget },
                )?;
                rebuilt(
                    &source.inputs_in(&grafted(best, &disturbed, rng.bool())),
                    2 * best.size(),
                    space,
                )?
            }
            Self::Exchanged => {
                let [top, middle, end] = (0..8).find_map(|_| narrow_cuts(best, rng))?;
                let mut order = best.order().to_vec();
                order[top..end].rotate_left(middle - top);
                disturbed = order[top..end].to_vec();
                rebuilt(&source.inputs_in(&order), 2 * best.size(), space)?
            }
            Self::Lifted | Self::Mirrored => {
                let stretch = costly_stretch(best, rng);
                let mut order = best.order().to_vec();
                disturbed = order[stretch.clone()].to_vec();
                match self {
                    Self::Lifted => lift_widest(&mut order[stretch], best, rng),
                    _ => order[stretch].reverse(),
                }
                rebuilt(&source.inputs_in(&order), 2 * best.size(), space)?
            }
            _ => rebuilt(&self.order(best, source, rng, space, budget)?, 0, space)?,
        };
        sifting::roughly(&mut kernel, disturbed, space, Budget { work: 2 * budget.work, ..budget });
        Some(kernel)
    }

    fn order(
        self,
        best: &Kernel,
        source: &Source,
        rng: &mut Rng,
        space: &mut Workspace,
        budget: Budget,
    ) -> Option<Vec<usize>> {
        let mut order = match self {
            Self::Info | Self::InfoReversed => {
                let spend = |cone_size| {
                    space.work += 4 * cone_size as u64;
                    if budget.is_spent(space) { Err(()) } else { Ok(()) }
                };
                source.inputs_in(&info::info_order(&best.to_diagram(), best.inputs(), spend).ok()?)
            }
            Self::Declared | Self::DeclaredReversed => (0..source.inputs()).collect(),
            Self::Structural(index) => source.structural_order(index, None),
            Self::Disturbed => source.structural_order(rng.u8(..4).into(), Some(rng)),
            Self::Cut | Self::CutReversed => source.cut_order(rng, space, budget),
            _ => source.inputs_in(best.order()),
        };
        match self {
            Self::Reversed | Self::CutReversed | Self::InfoReversed | Self::DeclaredReversed => {
                order.reverse()
            }
            Self::Random => rng.shuffle(&mut order),
            _ => {}
        }
        Some(order)
    }
}

/// A long stretch of levels around a costly one.
fn costly_stretch(best: &Kernel, rng: &mut Rng) -> Range<usize> {
    let count = best.level_count();
    let reach = count.min(STRETCH_LEVELS);
    let middle = costly_level(best, rng);
    let [above, below] = [(); 2].map(|()| rng.usize(reach / 16..=reach / 2));
    middle.saturating_sub(above)..count.min(middle + 1 + below)
}

/// Moves the variables of the widest levels to the top of `stretch`. They are mostly select or
/// enable signals, which belong above the data, and none gains by moving there without the others.
fn lift_widest(stretch: &mut [usize], best: &Kernel, rng: &mut Rng) {
    let cost = |variable: usize| best.level_cost(best.level_of(variable));
    let mut widest = stretch.to_vec();
    widest.sort_by(|&a, &b| cost(b).total_cmp(&cost(a)));
    widest.truncate(rng.usize(4..30).min(stretch.len() / 2));
    stretch.sort_by_key(|variable| !widest.contains(variable));
}

/// The variables of the roots that read a costly one, in an order that is good for those roots alone.
fn group_in_order(
    best: &Kernel,
    source: &Source,
    rng: &mut Rng,
    space: &mut Workspace,
    budget: Budget,
) -> Option<Vec<usize>> {
    let group = source.around(best.order()[costly_level(best, rng)])?;
    let order = if rng.bool() {
        group.cut_order(rng, space, budget)
    } else {
        group.structural_order(rng.u8(..4).into(), Some(rng))
    };
    let mut kernel = Kernel::new(
        &group.build(&order, 0, space, budget)?,
        Objective::Size,
        &Probabilities::default(),
    );
    sifting::roughly(&mut kernel, 0..group.inputs(), space, budget);
    (kernel.level_count() > 3).then_some(())?;
    let mut walker = Walker::new(&kernel, rng.fork());
    walker.walk(budget.work.saturating_sub(space.work).min(2 * space.work), &[], budget.limits);
    space.work += walker.last_work;
    let used = (0..group.inputs()).filter(|&level| !walker.best.members(level).is_empty());
    let variables: Vec<_> =
        used.filter_map(|level| group.variable_of(walker.best.order()[level])).collect();
    let now: usize =
        variables.iter().map(|&variable| best.members(best.level_of(variable)).len()).sum();
    (walker.best.size() < now).then_some(variables)
}

/// As many of the top levels in conditional Info^R order as fit in a modest diagram.
fn conditional_start(best: &Kernel, space: &mut Workspace, budget: Budget) -> Kernel {
    let mut kernel = best.clone();
    let max_nodes = (6 * kernel.size() + 1000).min(budget.limits.nodes());
    let half = budget.at_most(space, budget.work.saturating_sub(space.work) / 2);
    info_cond::place_by_entropy(&mut kernel, space, max_nodes, half);
    kernel
}
