//! `infobdd report`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::cells::CellReport;
use crate::reorder::{Method, Objective, reorder};
use crate::report::{Page, activity_page, cell_page};
use crate::{Bdds, Engine, Result, Subject, activity};
use clap::Args;

use crate::cli::Common;
use crate::cli::args::{MethodArgs, OrderingArgs, ReadArgs, TechnologyArgs, one_of};
use crate::cli::cells::PortArgs;
use crate::cli::compare::Trials;
use crate::cli::input::InputArgs;
use crate::cli::outputs::writable;
use crate::cli::progress::ProgressLine;
use crate::cli::reorder::comment_on;

/// The most time for each method that is only there to be compared with.
const COMPARED_TIME: Duration = Duration::from_secs(5);

/// Enough to rank the nets.
const ACTIVITY_CYCLES: u64 = 512;

/// Write one self-contained HTML page on a circuit's measures and reordering, or on a netlist's cells
#[derive(Args)]
#[command(
    after_help = "Examples:\n  infobdd report design.blif -o design.html\n  infobdd report netlist.v --liberty cells.lib -o netlist.html"
)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// The page to write
    #[arg(short, long, value_name = "OUT.html")]
    out: PathBuf,
    /// The methods to compare with, for size and for at most 5 s each
    #[arg(long, value_name = "M,M", value_delimiter = ',', default_value = "sift,info,cudd-window,cudd-sift,cudd-sift-converge", value_parser = one_of(Method::ALL, Method::name))]
    methods: Vec<Method>,
    /// Chart the importance of the inputs, as is the default for a fault tree
    #[arg(long)]
    importance: bool,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    ordering: OrderingArgs,
    #[command(flatten)]
    technology: TechnologyArgs,
    #[command(flatten)]
    ports: PortArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<()> {
    let limits = arguments.ordering.search.within(&common.limits());
    let input = &arguments.input;
    let method = arguments.method.method;
    let mut options = arguments.ordering.search.options(method)?;
    let file = writable(
        &arguments.out,
        &[&arguments.ordering.files(input.file.as_deref())[..], &arguments.reading.files()]
            .concat(),
    )?;
    let (circuit, netlist) = input.read_with_cells(&arguments.reading, &limits)?;
    let start = arguments.ordering.start.start(&circuit)?;
    let stimulus = arguments.ordering.stimulus.stimulus(&circuit, &limits)?;
    options.probabilities = arguments.ordering.probabilities_under(&stimulus, &circuit, &limits)?;
    input.located(options.check_for(&circuit))?;
    let mut running = activity::Options::default();
    (running.stimulus, running.cycles) = (stimulus, Some(ACTIVITY_CYCLES));
    let activity = input.located(activity::estimate(&circuit, &running, &limits))?;
    if let Some(netlist) = netlist {
        let environment = arguments.ports.environment(arguments.technology.technology().frequency);
        return file.write(
            cell_page(&input.located(CellReport::new(&netlist, &activity, &environment))?)
                .as_bytes(),
        );
    }
    let line = ProgressLine::new(common, "building");
    let mut bdds = match Bdds::build(&circuit, &start, &limits) {
        Err(error) if error.kind().is_limit() && circuit.subject() == Subject::Logic => {
            drop(line);
            log::warn!("{error}; the page shows only where the switched load is");
            return file.write(activity_page(&circuit, &activity, &error).as_bytes());
        }
        built => input.located(built)?,
    };
    let before = bdds.snapshot();
    drop(line);

    // The others run first, so that the main method can use whatever time is left.
    let limits = common.interruptible(&limits);
    let share = common.time_limit.map_or(COMPARED_TIME, |time| {
        COMPARED_TIME.min(time / (4 * arguments.methods.len() as u32))
    });
    let mut trials = Trials::new(Engine::Native, &circuit, start, || limits.with_time_limit(share));
    let compared = arguments.methods.iter().filter(|&&other| other != method).map(|&other| {
        let mut options_of_other = arguments.ordering.search.capped_options(other);
        (options_of_other.objective, options_of_other.probabilities) =
            (Objective::Size, options.probabilities.clone());
        (other, trials.run(options_of_other, common).map(|(outcome, _)| outcome))
    });
    let compared: Vec<_> = compared.collect();

    let line = ProgressLine::new(common, method.name());
    let trace = Arc::new(Mutex::new(Vec::new()));
    let show = line.observer(String::new());
    let record = trace.clone();
    options.observer = Some(Arc::new(move |step| {
        show(step);
        record.lock().unwrap_or_else(PoisonError::into_inner).push(step);
    }));
    let outcome = input.located(reorder(&mut bdds, &options, &limits))?;
    drop(line);
    comment_on(&outcome, &options);

    let after = bdds.snapshot();
    let mut page = Page::new(&circuit, &before, &after);
    (page.probabilities, page.technology) =
        (options.probabilities, arguments.technology.technology());
    page.activity = (circuit.subject() == Subject::Logic).then_some(activity);
    page.with_importance |= arguments.importance;
    page.trace = std::mem::take(&mut trace.lock().unwrap_or_else(PoisonError::into_inner));
    page.methods = [(method, Ok(outcome))].into_iter().chain(compared).collect();
    file.write(page.html()?.as_bytes())
}
