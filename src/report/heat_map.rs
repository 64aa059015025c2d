//! The mutual information of each root with each variable, readable at any number of either.

use std::collections::BTreeMap;

use super::figure;
use super::markup::{escaped, image, label, text_at};
use crate::measure::RootMeasures;

const MAX_ROWS: usize = 40;
const MAX_COLUMNS: usize = 50;
const CELL: f64 = 15.0;
const LABEL_LENGTH: usize = 16;
/// The most cells along each side of the overview.
const MAX_BINS: usize = 200;

pub(super) struct HeatMap<'a> {
    pub root_names: Vec<&'a str>,
    pub variable_names: Vec<&'a str>,
    pub measures: &'a [RootMeasures],
}

impl HeatMap<'_> {
    pub fn html(&self) -> String {
        let most =
            self.cells(0..self.measures.len()).map(|cell| cell.2).fold(f64::MIN_POSITIVE, f64::max);
        // A root that copies one input has a full bit and shows nothing, so its best input is left out.
        let interest = |root: usize| {
            let bits = || self.cells(root..root + 1).map(|cell| cell.2);
            bits().sum::<f64>() - bits().fold(0.0, f64::max)
        };
        let rows = strongest((0..self.measures.len()).map(interest).collect(), MAX_ROWS);
        let mut weights = vec![0.0; self.variable_names.len()];
        self.cells(rows.iter().copied()).for_each(|(_, variable, bits)| weights[variable] += bits);
        let columns = strongest(weights, MAX_COLUMNS);
        let mut html = format!("<figure>{}</figure>\n", legend(most));
        if rows.len() < self.root_names.len() || columns.len() < self.variable_names.len() {
            html += &format!("<figure>{}</figure>\n", self.overview(most));
            html += &format!(
                "<p>The {} outputs and {} inputs with the richest dependence, by name:</p>\n",
                rows.len(),
                columns.len()
            );
        }
        html + &format!("<figure>{}</figure>\n", self.labelled(&rows, &columns, most))
    }

    /// The root, variable and mutual information of each pair in a support.
    fn cells(
        &self,
        roots: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = (usize, usize, f64)> {
        roots.flat_map(|root| {
            self.measures[root]
                .inputs
                .iter()
                .map(move |input| (root, input.variable, input.mutual_information))
        })
    }

    fn labelled(&self, rows: &[usize], columns: &[usize], most: f64) -> String {
        let margin = |names: &[&str], shown: &[usize]| {
            14.0 + 7.5
                * shown
                    .iter()
                    .map(|&at| names[at].chars().count().min(LABEL_LENGTH))
                    .max()
                    .unwrap_or(0) as f64
        };
        let left = margin(&self.root_names, rows);
        let top = margin(&self.variable_names, columns);
        let width = CELL * columns.len() as f64;
        let height = CELL * rows.len() as f64;
        let mut content = frame(left, top, width, height);
        for (column, &variable) in columns.iter().enumerate() {
            let name = text_at(
                6.0 - top,
                left + CELL * column as f64 + 11.5,
                "start",
                &label(self.variable_names[variable], LABEL_LENGTH),
            );
            content += &format!("<g transform=\"rotate(-90)\">{name}</g>");
        }
        for (row, &root) in rows.iter().enumerate() {
            let y = top + CELL * row as f64;
            content +=
                &text_at(left - 6.0, y + 11.5, "end", &label(self.root_names[root], LABEL_LENGTH));
            for (_, variable, bits) in self.cells(root..root + 1) {
                let Ok(column) = columns.binary_search(&variable) else { continue };
                let title = format!(
                    "I({:.80}; {:.80}) = {} bit",
                    self.root_names[root],
                    self.variable_names[variable],
                    figure(bits)
                );
                content += &cell(
                    left + CELL * column as f64,
                    y,
                    [CELL - 1.0; 2],
                    bits / most,
                    &format!("<title>{}</title>", escaped(&title)),
                );
            }
        }
        image(
            left + width + 4.0,
            top + height + 4.0,
            "Mutual information of outputs and inputs",
            &content,
        )
    }

    /// Every pair, in bins that show their greatest value.
    fn overview(&self, most: f64) -> String {
        let counts = [self.variable_names.len().max(1), self.root_names.len()];
        let per_bin = counts.map(|count| count.div_ceil(MAX_BINS));
        let mut bins = BTreeMap::new();
        for (root, variable, bits) in self.cells(0..self.measures.len()) {
            let greatest: &mut f64 =
                bins.entry([variable / per_bin[0], root / per_bin[1]]).or_default();
            *greatest = greatest.max(bits);
        }
        let bin_counts = [0, 1].map(|axis| counts[axis].div_ceil(per_bin[axis]) as f64);
        let size =
            [(820.0 / bin_counts[0]).floor().min(CELL), (600.0 / bin_counts[1]).floor().min(CELL)];
        let width = size[0] * bin_counts[0];
        let height = size[1] * bin_counts[1];
        let caption = format!(
            "All {} outputs (down) and {} inputs (across), in declaration order",
            counts[1], counts[0]
        );
        let mut content = text_at(2.0, 14.0, "start", &caption) + &frame(2.0, 24.0, width, height);
        content.extend(bins.into_iter().map(|([x, y], bits)| {
            cell(2.0 + size[0] * x as f64, 24.0 + size[1] * y as f64, size, bits / most, "")
        }));
        image(width.max(480.0) + 4.0, height + 28.0, &caption, &content)
    }
}

/// The positions of the `count` greatest weights, ascending.
fn strongest(weights: Vec<f64>, count: usize) -> Vec<usize> {
    let mut positions: Vec<_> = (0..weights.len()).collect();
    positions.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    positions.truncate(count);
    positions.sort_unstable();
    positions
}

fn frame(x: f64, y: f64, width: f64, height: f64) -> String {
    format!(
        "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#c5ccd4\"/>\n",
        x - 1.0,
        y - 1.0,
        width + 1.0,
        height + 1.0
    )
}

/// Most values are small, so the colour follows the square root of `share`.
fn cell(x: f64, y: f64, [width, height]: [f64; 2], share: f64, inside: &str) -> String {
    let [red, green, blue] = [(208.0, 8.0), (224.0, 40.0), (242.0, 104.0)]
        .map(|(light, dark)| (light + (dark - light) * share.sqrt()) as u8);
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#{red:02x}{green:02x}{blue:02x}\">{inside}</rect>\n"
    )
}

fn legend(most: f64) -> String {
    let steps = (0..5).map(|step| {
        let x = 100.0 * f64::from(step);
        let share = (f64::from(step) / 4.0).powi(2);
        cell(x, 2.0, [CELL; 2], share, "")
            + &text_at(x + 20.0, 14.0, "start", &format!("{:.3} bit", share * most))
    });
    image(
        760.0,
        20.0,
        "Colour scale",
        &(steps.collect::<String>()
            + &text_at(510.0, 14.0, "start", "white: not an input of that output")),
    )
}
