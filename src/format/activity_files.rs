//! Writing switching activity for power tools.

use super::naming::{Names, as_word};
use crate::error::quoted;
use crate::net_activity::Activity;
use crate::netlist::{Direction, Module, Wire};

/// The cycles that a SAIF file says were watched, which gives its whole numbers nine digits.
const SAIF_CYCLES: f64 = 1e9;
const SAIF_KEYWORDS: &str = "SAIFILE SAIFVERSION DIRECTION DESIGN DATE VENDOR PROGRAM_NAME VERSION \
    DIVIDER TIMESCALE DURATION INSTANCE NET PORT T0 T1 TX TZ TB TC IG";

/// The activity file of VTR's VPR: a line for each net with its name, probability and toggles.
pub fn write_act(activity: &Activity) -> String {
    let names = legal_names(activity, "an activity file", |name| as_word(name, &['#']));
    names
        .iter()
        .zip(&activity.nets)
        .map(|(name, net)| format!("{name} {:.9} {:.9}\n", net.probability, net.toggles))
        .collect()
}

/// The times of a SAIF file, in picoseconds.
struct Saif {
    cycles: f64,
    duration: f64,
}

impl Saif {
    fn new(frequency: f64) -> Self {
        // With fewer cycles where the duration would not fit 63 bits.
        let period = (1e12 / frequency).clamp(1.0, 1e15);
        let cycles = SAIF_CYCLES.min((1e18 / period).floor());
        Self { cycles, duration: (cycles * period).round() }
    }

    /// Up to the start of the instance `design`.
    fn header(&self, design: &str) -> String {
        let design = saif_name(design);
        format!(
            "(SAIFILE\n(SAIFVERSION \"2.0\")\n(DIRECTION \"backward\")\n(DESIGN \"{design}\")\n(VENDOR \"infobdd\")\n\
             (PROGRAM_NAME \"infobdd\")\n(VERSION \"{}\")\n(DIVIDER / )\n(TIMESCALE 1 ps)\n(DURATION {:.0})\n(INSTANCE {}\n",
            env!("CARGO_PKG_VERSION"),
            self.duration,
            // OpenSTA compares this name with its `-scope` as it stands.
            if SAIF_KEYWORDS.split(' ').any(|keyword| keyword == design) {
                escaped(&design)
            } else {
                design.clone()
            }
        )
    }

    /// Each net has a legal name, a probability and toggles.
    fn nets(&self, nets: impl Iterator<Item = (String, [f64; 2])>) -> String {
        let line = |(name, [probability, toggles]): (String, [f64; 2])| {
            let high = (probability * self.duration).round() as u64;
            let low = self.duration as u64 - high;
            format!(
                "    ({} (T0 {low}) (T1 {high}) (TX 0) (TC {:.0}) (IG 0))\n",
                escaped(&name),
                (toggles * self.cycles).round()
            )
        };
        let lines: String = nets.map(line).collect();
        if lines.is_empty() { lines } else { format!("  (NET\n{lines}  )\n") }
    }
}

/// Backward SAIF, with one instance called `design` and a clock of `frequency` hertz.
pub fn write_saif(activity: &Activity, design: &str, frequency: f64) -> String {
    let saif = Saif::new(frequency);
    let figures = activity.nets.iter().map(|net| [net.probability, net.toggles]);
    saif.header(design)
        + &saif.nets(legal_names(activity, "SAIF", saif_name).into_iter().zip(figures))
        + ")\n)\n"
}

/// Backward SAIF with the ports of `flat`, and an instance for each cell with its pins, which is where
/// OpenSTA looks nets up. `divider` separates the levels of a name, and `figures` are by net.
pub(crate) fn write_cell_saif(
    flat: &Module,
    divider: char,
    figures: &[[f64; 2]],
    frequency: f64,
) -> String {
    let saif = Saif::new(frequency);
    let mut changed = Vec::new();
    let mut legal = |name: &str| {
        let new = saif_name(name);
        changed.extend((new != name).then(|| quoted(name)));
        new
    };
    let bits = flat.ports().flat_map(|(wire, _)| {
        wire.nets.iter().enumerate().map(move |(bit, &net)| (wire, bit, net))
    });
    let name = |wire: &Wire, bit| {
        wire.index(bit).map_or(wire.name.clone(), |index| format!("{}[{index}]", wire.name))
    };
    let mut text = saif.header(&flat.name)
        + &saif.nets(bits.map(|(wire, bit, net)| (legal(&name(wire, bit)), figures[net as usize])));
    let mut cells: Vec<_> = flat
        .instances
        .iter()
        .map(|cell| (cell.name.split(divider).collect::<Vec<_>>(), cell))
        .collect();
    cells.sort_by(|a, b| a.0.cmp(&b.0));
    let mut open: &[&str] = &[];
    for (path, cell) in &cells {
        let shared = open.iter().zip(path).take_while(|(old, new)| old == new).count();
        text += &")\n".repeat(open.len() - shared);
        text.extend(
            path[shared..].iter().map(|level| format!("(INSTANCE {}\n", escaped(&legal(level)))),
        );
        let pins = cell.pins.iter().filter(|pin| pin.direction != Some(Direction::Inout)).flat_map(
            |pin| {
                let name = move |bit| {
                    if pin.nets.len() > 1 {
                        format!("{}[{bit}]", pin.name)
                    } else {
                        pin.name.clone()
                    }
                };
                pin.nets
                    .iter()
                    .enumerate()
                    .map(move |(bit, &net)| (name(bit), figures[net as usize]))
            },
        );
        text += &saif.nets(pins.map(|(name, figures)| (legal(&name), figures)));
        open = path;
    }
    if let Some(first) = changed.first() {
        log::warn!(
            "{} name(s) cannot stand in SAIF as they are, such as {first}; a power tool will not find them",
            changed.len()
        );
    }
    text + &")\n".repeat(open.len() + 2)
}

/// OpenSTA refuses a whole file over one name with any other character, escaped or not.
fn saif_name(name: &str) -> String {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"_$[].".contains(c), "_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        name
    } else {
        format!("_{name}")
    }
}

fn escaped(name: &str) -> String {
    if SAIF_KEYWORDS.split(' ').any(|keyword| keyword == name) {
        return format!("{}\\{}", &name[..1], &name[1..]);
    }
    name.chars().flat_map(|c| "$[].".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

fn legal_names(activity: &Activity, format: &str, legal: fn(&str) -> String) -> Vec<String> {
    let mut spare = Names::avoiding(activity.nets.iter().map(|net| &*net.name));
    let mut changes = Vec::new();
    let mut name = |wanted: &str| match legal(wanted) {
        same if same == wanted => same,
        other => {
            let name = spare.fresh(&other);
            changes.push((quoted(wanted), quoted(&name)));
            name
        }
    };
    let names = activity.nets.iter().map(|net| name(&net.name)).collect();
    if let Some((old, new)) = changes.first() {
        log::warn!(
            "{} name(s) cannot stand in {format} as they are: {old} becomes {new}",
            changes.len()
        );
    }
    names
}
