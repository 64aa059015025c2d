//! What must hold for any bytes at all. The mutation test and the fuzz targets both use this file.

use infobdd::format::{self, Format, ReadOptions};
use infobdd::reorder::{Method, Options, reorder};
use infobdd::{Bdds, Circuit, Limits, Start, synth};

const NAME: &str = "input";

/// The bytes are refused with the file's name, or give a circuit that survives being reordered,
/// written and read again.
pub fn reader(bytes: &[u8], format: Format) {
    // Without a format the content decides. Verilog would start Yosys, whose parser is not ours.
    let mut options = ReadOptions::default();
    options.limits = Limits::default().with_time_limit(std::time::Duration::ZERO);
    drop(format::read(bytes, NAME, &options));
    match read(bytes, format) {
        Ok(circuit) => round_trip(&circuit),
        Err(error) => assert!(error.to_string().starts_with(NAME), "{error}"),
    }
}

/// The bytes are refused with the file's name, or give a netlist whose edited text is read back.
pub fn netlist(bytes: &[u8], format: Format, library: Option<std::sync::Arc<format::Library>>) {
    let mut reading = ReadOptions::default();
    reading.format = Some(format);
    reading.limits = Limits::default().with_time_limit(std::time::Duration::ZERO);
    reading.library = library;
    let netlist = match format::Netlist::read(bytes, NAME, &reading) {
        Ok(netlist) => netlist,
        Err(error) => return assert!(error.to_string().starts_with(NAME), "{error}"),
    };
    let mut options = synth::OptimizeOptions::default();
    options.effort = Some(0);
    options.threads = 1;
    match synth::optimize_netlist(&netlist, &options, &Limits::default()) {
        Ok(result) => assert_eq!(result.wrong_steps, 0, "{}", netlist.text()),
        Err(error) => {
            assert_ne!(error.kind(), infobdd::ErrorKind::Internal, "{error}: {}", netlist.text())
        }
    }
}

pub fn formulas(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    [format::parse_expression(&text), format::parse_truth_table(&text)]
        .iter()
        .flatten()
        .for_each(round_trip);
}

pub fn side_files(bytes: &[u8]) {
    let circuit = format::parse_expression("a & b | c").unwrap();
    if let Ok(mut order) = format::read_order(bytes, NAME, &circuit) {
        order.sort_unstable();
        assert_eq!(order, [0, 1, 2]);
    }
    if let Ok(probabilities) = format::read_probabilities(bytes, NAME, &circuit) {
        assert!((0..3).all(|input| (0.0..=1.0).contains(&probabilities.get(input))));
    }
}

fn read(bytes: &[u8], format: Format) -> infobdd::Result<Circuit> {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    format::read(bytes, NAME, &options)
}

fn round_trip(circuit: &Circuit) {
    let limits = Limits::default().with_max_nodes(2000);
    if circuit.variable_count().max(circuit.roots().count()) > 200 {
        return;
    }
    let Ok(mut bdds) = Bdds::build(circuit, &Start::File, &limits) else { return };
    let mut options = Options::default();
    options.method = Method::Sift;
    reorder(&mut bdds, &options, &limits).unwrap();
    let diagram = bdds.snapshot();
    let muxes = synth::multiplexers(circuit, &diagram).unwrap();
    let written = [
        (format::write_blif(&muxes).into_bytes(), Format::Blif),
        (format::write_aiger(&muxes), Format::Aiger),
        (format::write_dddmp(circuit, &diagram).unwrap().into_bytes(), Format::Dddmp),
    ];
    for (bytes, format) in written {
        let copy = read(&bytes, format).unwrap();
        for period in 1..6 {
            let values: Vec<_> = (0..circuit.variable_count())
                .map(|variable| variable % period == period / 2)
                .collect();
            assert_eq!(copy.evaluate(&values), circuit.evaluate(&values), "{format}");
        }
    }
}
