//! A measurement as CSV, and as tables for people.

use std::io::{self, Write};

use crate::measure::{Importance, InputMeasures, Wide};
use crate::report::{figure, wide_figure};

use super::results::{Measurement, Signal};
use crate::cli::console::harmless;
use crate::cli::table::{Cell, write_aligned, write_csv};

fn row(name: &str, figures: impl IntoIterator<Item = Wide>) -> Vec<Cell> {
    [Cell::text(name)].into_iter().chain(figures.into_iter().map(Cell::Wide)).collect()
}

fn conditionals(input: &InputMeasures<Wide>) -> [Wide; 8] {
    let [[f0_x0, f0_x1], [f1_x0, f1_x1]] = input.joint;
    [
        input.p1_given_0,
        input.p1_given_1,
        f0_x0,
        f0_x1,
        f1_x0,
        f1_x1,
        input.conditional_entropy,
        input.mutual_information,
    ]
}

fn importance(own: Importance) -> [Wide; 5] {
    [own.birnbaum, own.criticality, own.fussell_vesely, own.risk_achievement, own.risk_reduction]
}

impl Measurement<'_> {
    fn totals(&self, Signal { name, cone }: &Signal) -> Vec<Cell> {
        let given = (!self.given.is_empty()).then_some(cone.entropy_given.into());
        row(
            name,
            [cone.measures.probability, cone.measures.entropy, cone.measures.activity]
                .into_iter()
                .chain(given),
        )
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut totals = vec!["probability", "entropy", "activity"];
        totals.extend((!self.given.is_empty()).then_some("entropy_given"));
        if let Some(nets) = &self.nets {
            return write_csv(
                out,
                &[&["net"], &totals[..]].concat(),
                nets.iter().map(|net| self.totals(net)),
            );
        }
        let mut columns = vec![
            "input",
            "p1_given_0",
            "p1_given_1",
            "joint_f0_x0",
            "joint_f0_x1",
            "joint_f1_x0",
            "joint_f1_x1",
            "conditional_entropy",
            "mutual_information",
        ];
        columns.extend(self.is_formula().then_some("share"));
        if self.with_importance {
            columns.extend([
                "birnbaum",
                "criticality",
                "fussell_vesely",
                "risk_achievement",
                "risk_reduction",
            ]);
        }
        let rows = self.outputs.iter().flat_map(|output| {
            let measures = &output.cone.measures;
            let cells = |input| {
                let own = measures.importance(input);
                let share = self.is_formula().then_some(own.fussell_vesely);
                let more = self.with_importance.then(|| importance(own)).into_iter().flatten();
                row(self.name_of(input), conditionals(input).into_iter().chain(share).chain(more))
            };
            let constant =
                measures.inputs.is_empty().then(|| columns.iter().map(|_| Cell::empty()).collect());
            (measures.inputs.iter().map(cells).chain(constant))
                .map(|cells| self.totals(output).into_iter().chain(cells).collect())
        });
        write_csv(out, &[&["output"], &totals[..], &columns].concat(), rows)
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let given =
            (!self.given.is_empty()).then(|| format!("H(f|{})", harmless(&self.given.join(","))));
        for (index, output) in self.outputs.iter().enumerate() {
            let measures = &output.cone.measures;
            let gap = if index == 0 { "" } else { "\n" };
            let set = given
                .as_ref()
                .map(|given| format!("  {given} = {}", figure(output.cone.entropy_given)));
            let [probability, entropy] = [measures.probability, measures.entropy].map(wide_figure);
            writeln!(
                out,
                "{gap}{}:  p(f=1) = {probability}  H(f) = {entropy}{}",
                harmless(output.name),
                set.unwrap_or_default()
            )?;
            if self.is_formula() {
                self.write_models(out, output)?;
            }
            if !measures.inputs.is_empty() && (self.with_importance || !self.is_formula()) {
                self.write_inputs(out, output)?;
            }
        }
        if let Some(nets) = &self.nets {
            let headings: Vec<_> =
                ["net", "p(f=1)", "H(f)", "activity"].into_iter().chain(given.as_deref()).collect();
            writeln!(out)?;
            write_aligned(out, &headings, nets.iter().map(|net| self.totals(net)))?;
        }
        if !self.skipped.is_empty() {
            let rows = self
                .skipped
                .iter()
                .map(|skipped| vec![Cell::text(skipped.name), Cell::text(&skipped.error)]);
            writeln!(out)?;
            write_aligned(out, &["not measured", "reason"], rows)?;
        }
        Ok(())
    }

    fn write_inputs(&self, out: &mut dyn Write, output: &Signal) -> io::Result<()> {
        const CONDITIONALS: [&str; 9] = [
            "input x", "p(1|x=0)", "p(1|x=1)", "p(0,x=0)", "p(0,x=1)", "p(1,x=0)", "p(1,x=1)",
            "H(f|x)", "I(f;x)",
        ];
        const IMPORTANCE: [&str; 8] = [
            "input x",
            "p(x)",
            "Birnbaum",
            "criticality",
            "Fussell-Vesely",
            "risk achievement",
            "risk reduction",
            "I(f;x)",
        ];
        let measures = &output.cone.measures;
        if !self.with_importance {
            let rows =
                measures.inputs.iter().map(|input| row(self.name_of(input), conditionals(input)));
            return write_aligned(out, &CONDITIONALS, rows);
        }
        let rows = measures.ranked().into_iter().map(|(input, own)| {
            let probability = self.probabilities.get(input.variable).into();
            row(
                self.name_of(input),
                [&[probability][..], &importance(own), &[input.mutual_information]].concat(),
            )
        });
        write_aligned(out, &IMPORTANCE, rows)
    }

    fn write_models(&self, out: &mut dyn Write, output: &Signal) -> io::Result<()> {
        let measures = &output.cone.measures;
        output.cone.models.iter().try_for_each(|models| writeln!(out, "models: {models}"))?;
        if let Some(weight) = self.weighted_models(output) {
            writeln!(out, "weighted models: {}", wide_figure(weight))?;
        }
        if measures.probability == Wide::default() {
            return Ok(());
        }
        writeln!(out, "log2 p(f=1): {}", figure(measures.probability.log2()))?;
        for value in [true, false] {
            let names = self.always(output, value);
            let list = if names.is_empty() { "none".into() } else { harmless(&names.join(", ")) };
            writeln!(out, "always {}: {list}", u8::from(value))?;
        }
        let mut read = measures.inputs.iter().peekable();
        let rows = self.circuit.variables().enumerate().map(|(variable, net)| {
            let figures = match read.next_if(|input| input.variable == variable) {
                Some(input) => {
                    [measures.importance(input).fussell_vesely, input.mutual_information]
                }
                None => [self.probabilities.get(variable).into(), Wide::default()],
            };
            row(&net.name, figures)
        });
        write_aligned(out, &["variable x", "share of models", "I(f;x)"], rows)
    }
}
