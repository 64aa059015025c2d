//! One self-contained HTML page on a circuit and its reordering. It has no scripts.

use super::charts::{Series, step_chart};
use super::heat_map::HeatMap;
use super::markup::{document, table};
use super::picture::Picture;
use super::{figure, svg, wide_figure};
use super::{importance, loads};
use crate::activity::Activity;
use crate::measure::{
    Measures, Probabilities, RootMeasures, Technology, Wide, average_path_length, switched_load,
};
use crate::reorder::{Method, Outcome, Progress};
use crate::{Circuit, Diagram, Result, Subject};

const MAX_LISTED_ROOTS: usize = 2000;

/// What the page shows.
#[non_exhaustive]
pub struct Page<'a> {
    /// The circuit.
    pub circuit: &'a Circuit,
    /// The diagram of its roots in the start order.
    pub before: &'a Diagram,
    /// The same in the order that was found.
    pub after: &'a Diagram,
    /// The probabilities of the variables.
    pub probabilities: Probabilities,
    /// What turns switched load into power.
    pub technology: Technology,
    /// What the observer was told on the way from `before` to `after`.
    pub trace: Vec<Progress>,
    /// What each method made of the start order.
    pub methods: Vec<(Method, Result<Outcome>)>,
    /// The switching activity of the circuit as it is.
    pub activity: Option<Activity>,
    /// Whether the importance of the inputs is charted, as it is for a fault tree.
    pub with_importance: bool,
}

impl<'a> Page<'a> {
    /// A page with default probabilities and technology, and no trace or methods.
    pub fn new(circuit: &'a Circuit, before: &'a Diagram, after: &'a Diagram) -> Self {
        let (probabilities, technology) = Default::default();
        Self {
            circuit,
            before,
            after,
            probabilities,
            technology,
            trace: Vec::new(),
            methods: Vec::new(),
            activity: None,
            with_importance: circuit.subject() == Subject::FaultTree,
        }
    }

    /// The page.
    ///
    /// # Errors
    /// If a diagram does not have the circuit's variables and roots.
    pub fn html(&self) -> Result<String> {
        self.before.check_fits(self.circuit.variable_count(), self.circuit.roots().count())?;
        let picture = match Picture::of(self.circuit, self.after, &self.probabilities)? {
            Picture::Items(items) => {
                format!("<figure class=\"diagram\">{}</figure>", svg::draw(&items))
            }
            Picture::TooLarge(notice) => format!("<p>{notice}</p>"),
        };
        let mut measures = Measures::new(self.after, &self.probabilities);
        let (totals, measures): (Vec<_>, Vec<_>) = (0..self.after.root_count())
            .map(|root| measures.wide_root(root))
            .map(|wide| ([wide.probability, wide.entropy], wide.to_f64()))
            .unzip();
        let heat_map = HeatMap {
            root_names: self.circuit.roots().map(|root| &*root.name).collect(),
            variable_names: self.circuit.variables().map(|variable| &*variable.name).collect(),
            measures: &measures,
        };
        let importance = self
            .with_importance
            .then(|| importance::html(self.circuit, self.after, &self.probabilities));
        let sections = [
            ("Summary", self.summary()),
            ("Importance", importance.unwrap_or_default()),
            ("Mutual information", heat_map.html()),
            ("Outputs", self.outputs(&totals, &measures)),
            (loads::TITLE, self.activity.as_ref().map(loads::html).unwrap_or_default()),
            ("Nodes per level", self.levels()),
            ("Size against time", self.progress()),
            ("Methods compared", self.comparison()),
            ("Diagram", picture),
        ];
        Ok(document(self.circuit.name(), sections))
    }

    fn summary(&self) -> String {
        let circuit = self.circuit;
        let inputs = &self.probabilities;
        let figures = |diagram: &Diagram| {
            let load = switched_load(diagram, inputs);
            [
                diagram.size() as f64,
                load,
                self.technology.microwatts(load),
                average_path_length(diagram, inputs),
            ]
        };
        let names = ["nodes", "switched load", "power, µW", "average path length"];
        let rows = names.into_iter().zip(figures(self.before)).zip(figures(self.after)).map(
            |((name, before), after)| {
                let digits = if name == "nodes" { 0 } else { 2 };
                let change = if before > 0.0 {
                    format!("{:+.1}%", 100.0 * (after / before - 1.0))
                } else {
                    String::new()
                };
                [name.into(), format!("{before:.digits$}"), format!("{after:.digits$}"), change]
            },
        );
        let counts = format!(
            "<p>Inputs: {}. Outputs: {}. Latches: {}.</p>\n",
            circuit.inputs.len(),
            circuit.outputs.len(),
            circuit.latch_count()
        );
        counts + &table(["", "before", "after", "change"], rows)
    }

    fn outputs(&self, totals: &[[Wide; 2]], measures: &[RootMeasures]) -> String {
        let rows = self.circuit.roots().zip(totals).zip(measures).take(MAX_LISTED_ROOTS).map(
            |((root, &[probability, entropy]), measures)| {
                let best = measures
                    .inputs
                    .iter()
                    .rev()
                    .max_by(|a, b| a.mutual_information.total_cmp(&b.mutual_information));
                let best = best.map(|input| {
                    format!(
                        "{} ({} bit)",
                        self.circuit.variable_name(input.variable),
                        figure(input.mutual_information)
                    )
                });
                [
                    root.name.clone(),
                    wide_figure(probability),
                    wide_figure(entropy),
                    measures.inputs.len().to_string(),
                    best.unwrap_or_default(),
                ]
            },
        );
        let table = table(["output", "p(f=1)", "H(f)", "inputs", "most informative input"], rows);
        let note = (measures.len() > MAX_LISTED_ROOTS).then(|| {
            format!("<p>The first {MAX_LISTED_ROOTS}; <code>infobdd measure</code> lists all.</p>")
        });
        format!("<div class=\"scroll\">{table}</div>{}", note.unwrap_or_default())
    }

    fn levels(&self) -> String {
        let series = [("after", self.after), ("before", self.before)].map(|(name, diagram)| {
            let widths = diagram.widths().into_iter().chain([0]);
            Series {
                name,
                points: widths
                    .enumerate()
                    .map(|(level, width)| (level as f64, width as f64))
                    .collect(),
            }
        });
        format!(
            "<figure class=\"fit\">{}</figure>",
            step_chart("level, from the top", 1.0, "nodes", &series)
        )
    }

    fn progress(&self) -> String {
        if self.trace.is_empty() {
            return String::new();
        }
        let mut points: Vec<_> =
            self.trace.iter().map(|step| (step.seconds, step.size as f64)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        format!(
            "<figure class=\"fit\">{}</figure>",
            step_chart("seconds", 1e-4, "nodes", &[Series { name: "best order so far", points }])
        )
    }

    fn comparison(&self) -> String {
        if self.methods.is_empty() {
            return String::new();
        }
        let rows = self.methods.iter().map(|(method, result)| match result {
            Ok(outcome) => {
                let ratio = format!("{:.2}", outcome.size as f64 / self.after.size() as f64);
                let note = if outcome.stopped.is_some() { "ended by a limit" } else { "" };
                [
                    method.to_string(),
                    outcome.size.to_string(),
                    ratio,
                    format!("{:.3}", outcome.seconds),
                    note.into(),
                ]
            }
            Err(error) => {
                [method.to_string(), "–".into(), "–".into(), "–".into(), error.to_string()]
            }
        });
        table(["method", "nodes", "against the result", "seconds", ""], rows)
    }
}
