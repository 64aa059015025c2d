//! `infobdd paper`: each figure of Popel's paper, computed and set beside the printed one.

mod examples;
mod tables;

use std::io::{self, Write};
use std::path::PathBuf;

use crate::{Cones, Engine, Result};
use clap::Args;
use serde::Serialize;

use crate::cli::table::{Cell, write_aligned};
use crate::cli::{Common, console};

/// Reproduce the examples and tables of Popel's paper, on CUDD
#[derive(Args)]
#[command(
    after_help = "Each method of Table 2 gets 30 s unless --time-limit says otherwise.\n\nExample:\n  infobdd paper lgsynth91/blif --time-limit 5"
)]
pub struct Arguments {
    /// The folder with the ISCAS circuits, in it or one level down
    dir: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Figure {
    /// The example, circuit or order that it is about.
    subject: String,
    quantity: String,
    value: Option<f64>,
    paper: Option<f64>,
    /// `agrees`, `differs`, why there is no value, or nothing if the paper has no such figure.
    verdict: &'static str,
    #[serde(skip)]
    printed: String,
    #[serde(skip)]
    is_count: bool,
}

impl Figure {
    /// `value` is a figure, or the reason that there is none. It agrees with what the paper has
    /// `printed` if the two differ by less than one unit of the last digit there.
    fn new(
        subject: &str,
        quantity: &str,
        value: std::result::Result<f64, &'static str>,
        printed: &str,
    ) -> Self {
        let paper = printed.parse::<f64>().ok();
        let unit =
            0.1_f64.powi(printed.split_once('.').map_or(0, |(_, digits)| digits.len() as i32));
        let verdict = match (value, paper) {
            (Err(reason), _) => reason,
            (Ok(value), Some(paper)) if (value - paper).abs() < unit => "agrees",
            (Ok(_), Some(_)) => "differs",
            (Ok(_), None) => "",
        };
        Self {
            subject: subject.into(),
            quantity: quantity.into(),
            value: value.ok(),
            paper,
            verdict,
            printed: printed.into(),
            is_count: false,
        }
    }

    fn counted(self) -> Self {
        Self { is_count: true, ..self }
    }

    fn cells(&self) -> Vec<Cell> {
        let value = self.value.map_or_else(Cell::empty, |value| {
            if self.is_count {
                Cell::Count(value as usize)
            } else {
                Cell::Value(format!("{value:.5}"))
            }
        });
        vec![
            Cell::text(&self.subject),
            Cell::text(&self.quantity),
            value,
            Cell::Value(self.printed.clone()),
            Cell::text(self.verdict),
        ]
    }
}

#[derive(Serialize)]
struct Reproduction {
    examples: Vec<Figure>,
    example5: Vec<Figure>,
    table1: Vec<Figure>,
    table2: Vec<Figure>,
}

/// The paper measured on CUDD's nodes.
fn on_cudd() -> Cones {
    Cones { engine: Engine::Cudd, ..Cones::default() }
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let corpus = tables::Corpus::new(&arguments.dir, common)?;
    let all = Reproduction {
        examples: examples::one_to_four()?,
        example5: examples::five()?,
        table1: corpus.table1(),
        table2: corpus.table2(),
    };
    if arguments.json { common.print_json(&all) } else { console::print(|out| all.write_text(out)) }
}

impl Reproduction {
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let sections = [
            ("Examples 1 to 4: f = x1 | !x2 & !x3", ["example", "quantity"], &self.examples),
            ("\nExample 5: the power of each order of f", ["order", "quantity"], &self.example5),
            ("\nTable 1: information measures", ["circuit", "quantity"], &self.table1),
            (
                "\nTable 2: nodes after reordering from file order",
                ["circuit", "method"],
                &self.table2,
            ),
        ];
        for (title, [subject, quantity], figures) in sections {
            writeln!(out, "{title}")?;
            write_aligned(
                out,
                &[subject, quantity, "computed", "paper", ""],
                figures.iter().map(Figure::cells),
            )?;
        }
        Ok(())
    }
}
