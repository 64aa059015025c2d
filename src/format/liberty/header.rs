//! What a library says once for all its cells: units, templates, defaults and the wire-load model.

use super::syntax::Entry;
use crate::Result;
use crate::error::quoted;
use crate::library::liberty::{Grid, Tree, WireLoad};

/// The most points on an axis. Tables with other axes are joined on the points of both.
const MAX_POINTS: usize = 100;

pub(super) struct Header<'a> {
    pub library: &'a Entry<'a>,
    templates: Vec<&'a Entry<'a>>,
    /// The file's units, in ours.
    pub time: f32,
    pub capacitance: f32,
    pub leakage: f32,
    pub energy: f32,
    volts: f32,
}

/// A unit such as `10ps`, as a multiple of `base`.
fn unit(library: &Entry, name: &str, base: &str, default: f32) -> Result<f32> {
    let Some(entry) = library.get(name) else { return Ok(default) };
    let text = entry.values.concat().to_ascii_lowercase().replace(' ', "");
    let prefixes =
        [("k", 1e3), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15), ("", 1.0)];
    let scaled = |(prefix, scale): (&str, f32)| {
        let number: f32 = text.strip_suffix(base)?.strip_suffix(prefix)?.parse().ok()?;
        Some(number * scale).filter(|unit| unit.is_normal() && *unit > 0.0)
    };
    prefixes
        .into_iter()
        .find_map(scaled)
        .ok_or_else(|| entry.error(format!("has the unknown unit {}", quoted(&text))))
}

impl<'a> Header<'a> {
    pub fn new(library: &'a Entry<'a>) -> Result<Self> {
        let capacitance = unit(library, "capacitive_load_unit", "f", 1e-12)? * 1e12;
        let volts = unit(library, "voltage_unit", "v", 1.0)?;
        Ok(Self {
            library,
            templates: library
                .entries
                .iter()
                .filter(|entry| entry.name.ends_with("_template"))
                .collect(),
            time: unit(library, "time_unit", "s", 1e-9)? * 1e9,
            capacitance,
            leakage: unit(library, "leakage_power_unit", "w", 1e-9)?,
            energy: capacitance * volts * volts,
            volts,
        })
    }

    /// The group of this kind that the attribute `default` names.
    fn chosen(&self, kind: &'static str, default: &str) -> Option<&Entry<'a>> {
        self.library.all(kind).find(|group| Some(group.value()) == self.library.text(default))
    }

    fn conditions(&self) -> Option<&Entry<'a>> {
        self.chosen("operating_conditions", "default_operating_conditions")
    }

    pub fn voltage(&self) -> Result<Option<f32>> {
        let operating = self.conditions().map(|group| group.number("voltage")).transpose()?;
        Ok(operating
            .flatten()
            .or(self.library.number("nom_voltage")?)
            .map(|volts| volts * self.volts))
    }

    /// The three thresholds of a rising edge, and what turns a tabled slew into the time between them.
    pub fn thresholds(&self) -> Result<([f64; 3], f32)> {
        let level = |name: &str, default: f32| {
            Ok::<_, crate::Error>(f64::from(self.library.number(name)?.unwrap_or(default)) / 100.0)
        };
        let levels = [
            level("slew_lower_threshold_pct_rise", 20.0)?,
            level("output_threshold_pct_rise", 50.0)?,
            level("slew_upper_threshold_pct_rise", 80.0)?,
        ];
        let are_valid = levels.is_sorted_by(|a, b| a < b) && levels[0] > 0.0 && levels[2] < 1.0;
        let derate =
            self.library.number("slew_derate_from_library")?.filter(|&derate| derate > 0.0);
        Ok((if are_valid { levels } else { [0.2, 0.5, 0.8] }, derate.unwrap_or(1.0)))
    }

    pub fn wire_load(&self) -> Result<WireLoad> {
        let Some(model) = self.chosen("wire_load", "default_wire_load") else {
            return Ok(WireLoad::default());
        };
        let point = |entry: &Entry| match entry.numbers()?[..] {
            [fanout, length, ..] => Ok((fanout, length)),
            _ => Err(entry.error("needs a fanout and a length")),
        };
        let mut lengths = model.all("fanout_length").map(point).collect::<Result<Vec<_>>>()?;
        lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
        let kilohms = unit(self.library, "pulling_resistance_unit", "ohm", 1e3)? / 1e3;
        Ok(WireLoad {
            lengths,
            slope: model.number("slope")?.unwrap_or(0.0),
            capacitance: model.number("capacitance")?.unwrap_or(0.0) * self.capacitance,
            resistance: model.number("resistance")?.unwrap_or(0.0) * kilohms,
            tree: match self.conditions().and_then(|group| group.text("tree_type")) {
                Some("best_case_tree") => Tree::Best,
                Some("worst_case_tree") => Tree::Worst,
                _ => Tree::Balanced,
            },
        })
    }

    /// The table `name` of `group`, times `scale`, as both figures. Of any further axis, such as another
    /// output's load, the first point holds.
    pub fn table(&self, group: &Entry, name: &str, scale: f32) -> Result<Option<Grid>> {
        let Some(table) = group.get(name) else { return Ok(None) };
        let is_power = group.name == "internal_power";
        let named = self.templates.iter().filter(|template| template.value() == table.value());
        let template = named.max_by_key(|template| template.name.starts_with("power") == is_power);
        if template.is_none() && table.value() != "scalar" {
            return Err(table.error(format!(
                "names the template {}, which the library lacks",
                quoted(table.value())
            )));
        }
        let values = table.get("values").ok_or_else(|| table.error("has no values"))?.numbers()?;
        let mut axes = [vec![0.0], vec![0.0]];
        let mut strides = [0; 2];
        let mut count = 1;
        for (variable, index) in
            [("variable_3", "index_3"), ("variable_2", "index_2"), ("variable_1", "index_1")]
        {
            let Some(variable) = template.and_then(|template| template.text(variable)) else {
                continue;
            };
            let points = table.get(index).or(template.and_then(|template| template.get(index)));
            let points = points.ok_or_else(|| table.error(format!("has no {index}")))?.numbers()?;
            let stride = count;
            count *= points.len().min(MAX_POINTS + 1);
            let (axis, unit) = match variable {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    (0, self.time)
                }
                "related_pin_transition" => (1, self.time),
                "total_output_net_capacitance" => (1, self.capacitance),
                _ => continue,
            };
            axes[axis] = points.iter().map(|point| point * unit).collect();
            strides[axis] = stride;
            if !(1..=MAX_POINTS).contains(&points.len()) || !axes[axis].is_sorted_by(|a, b| a < b) {
                return Err(table
                    .error(format!("needs from 1 to {MAX_POINTS} ascending points in {index}")));
            }
        }
        if values.len() != count || count == 0 {
            return Err(table.error(format!("has {} values for {count} points", values.len())));
        }
        Ok(Some(Grid::new(axes, |row, column| {
            [values[row * strides[0] + column * strides[1]] * scale; 2]
        })))
    }
}
