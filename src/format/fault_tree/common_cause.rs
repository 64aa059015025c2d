//! Common-cause groups (Mosleh et al., NUREG/CR-5485). Each set of members that can fail together is a
//! basic event of its own, and a member fails with any set that holds it.

use super::xml::Element;
use crate::Result;

/// The sets double with each member.
const MAX_MEMBERS: usize = 16;

pub(super) fn part<'a>(group: &'a Element, name: &str) -> Result<&'a Element> {
    group
        .children
        .iter()
        .find(|part| part.name == name)
        .ok_or_else(|| group.error(format!("lacks `{name}`")))
}

pub(super) fn members(group: &Element) -> Result<&[Element]> {
    let members = part(group, "members")?;
    let is_known =
        |part: &&Element| ["members", "distribution", "factor", "factors"].contains(&&*part.name);
    match members
        .children
        .iter()
        .find(|member| member.name != "basic-event")
        .or(group.children.iter().find(|part| !is_known(part)))
    {
        Some(other) => Err(other.unsupported()),
        None if members.children.len() < 2 => Err(members.wrong_count("two basic events or more")),
        None => Ok(&members.children),
    }
}

pub(super) fn factors(group: &Element) -> impl Iterator<Item = &Element> {
    let listed =
        group.children.iter().filter(|part| part.name == "factors").flat_map(|list| &list.children);
    group.children.iter().filter(|part| part.name == "factor").chain(listed)
}

fn choose(all: usize, chosen: usize) -> f64 {
    (0..chosen).map(|at| (all - at) as f64 / (at + 1) as f64).product()
}

/// Each set of members, by their places, with its share of a member's probability. `values` are those
/// of the group's [`factors`].
pub(super) fn sets(group: &Element, values: &[f64]) -> Result<Vec<(Vec<usize>, f64)>> {
    let count = members(group)?.len();
    let model = group.required("model")?;
    let first = match model {
        "beta-factor" => count,
        "MGL" => 2,
        "alpha-factor" | "phi-factor" => 1,
        _ => {
            return Err(
                group.error(format!("has the unknown model {}", crate::error::quoted(model)))
            );
        }
    };
    let mut levels = Vec::new();
    for (factor, &value) in factors(group).zip(values) {
        let next = levels.last().map_or(first, |last: &(usize, f64)| last.0 + 1);
        levels.push((
            if factor.attribute("level").is_some() {
                factor.parsed("level", "a whole number")?
            } else {
                next
            },
            value,
        ));
        (0.0..=1.0)
            .contains(&value)
            .then_some(())
            .ok_or_else(|| factor.error("is not between 0 and 1"))?;
    }
    levels.sort_by_key(|level| level.0);
    let last = first + levels.len() - 1;
    if levels.is_empty() || last > count || !levels.iter().map(|level| level.0).eq(first..=last) {
        return Err(group.error(format!(
            "needs one factor for each level from {first} on, up to at most {count}"
        )));
    }
    let factor = |level: usize| levels.get(level.wrapping_sub(first)).map_or(0.0, |level| level.1);
    if model == "beta-factor" {
        let alone = (0..count).map(|member| (vec![member], 1.0 - factor(count)));
        return Ok(alone.chain([((0..count).collect(), factor(count))]).collect());
    } else if count > MAX_MEMBERS {
        return Err(group.error(format!("passes the limit of {MAX_MEMBERS} members")));
    } else if model == "phi-factor" && ((1..=last).map(factor).sum::<f64>() - 1.0).abs() > 1e-4 {
        return Err(group.error("has factors whose sum is not 1"));
    }
    let share = |size: usize| match model {
        "MGL" => {
            (2..=size).map(factor).product::<f64>() * (1.0 - factor(size + 1))
                / choose(count - 1, size - 1)
        }
        "alpha-factor" => {
            size as f64 * factor(size)
                / (1..=last).map(|level| level as f64 * factor(level)).sum::<f64>()
                / choose(count - 1, size - 1)
        }
        _ => factor(size),
    };
    let sets = (1..1usize << count)
        .map(|set| Vec::from_iter((0..count).filter(|member| set >> member & 1 == 1)));
    let mut sets: Vec<_> = sets.filter(|set| set.len() <= last).collect();
    sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    Ok(sets
        .into_iter()
        .map(|set| (share(set.len()), set))
        .map(|(share, set)| (set, share))
        .collect())
}
