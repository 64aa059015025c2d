//! Writing switching activity for power tools.

use super::naming::{Names, as_word};
use crate::error::quoted;
use crate::net_activity::Activity;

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

/// Backward SAIF, with one instance called `design` and a clock of `frequency` hertz.
pub fn write_saif(activity: &Activity, design: &str, frequency: f64) -> String {
    // In picoseconds, and with fewer cycles where the duration would not fit 63 bits.
    let period = (1e12 / frequency).clamp(1.0, 1e15);
    let cycles = SAIF_CYCLES.min((1e18 / period).floor());
    let duration = (cycles * period).round();
    let design = saif_name(design);
    let mut text = format!(
        "(SAIFILE\n(SAIFVERSION \"2.0\")\n(DIRECTION \"backward\")\n(DESIGN \"{design}\")\n(VENDOR \"infobdd\")\n\
         (PROGRAM_NAME \"infobdd\")\n(VERSION \"{}\")\n(DIVIDER / )\n(TIMESCALE 1 ps)\n(DURATION {duration:.0})\n(INSTANCE {}\n  (NET\n",
        env!("CARGO_PKG_VERSION"),
        escaped(&design)
    );
    for (name, net) in legal_names(activity, "SAIF", saif_name).iter().zip(&activity.nets) {
        let high = (net.probability * duration).round() as u64;
        let low = duration as u64 - high;
        let changes = (net.toggles * cycles).round();
        text += &format!(
            "    ({} (T0 {low}) (T1 {high}) (TX 0) (TC {changes:.0}) (IG 0))\n",
            escaped(name)
        );
    }
    text + "  )\n)\n)\n"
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
