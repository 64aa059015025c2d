//! Step charts: nodes per level, and size against time.

use super::markup::{escaped, image, label, text_at};

const WIDTH: f64 = 880.0;
const HEIGHT: f64 = 270.0;
const LEFT: f64 = 70.0;
const TOP: f64 = 30.0;
const PLOT_WIDTH: f64 = WIDTH - LEFT - 24.0;
const PLOT_HEIGHT: f64 = HEIGHT - TOP - 46.0;
const COLOURS: [&str; 2] = ["#1f5fa8", "#d9822b"];

/// A value that holds from each point's x to the next one's.
pub(super) struct Series<'a> {
    pub name: &'a str,
    pub points: Vec<(f64, f64)>,
}

/// Round values from 0 to at least `most`, none closer than `least_step`.
fn ticks(most: f64, least_step: f64) -> Vec<f64> {
    let rough = (most / 6.0).max(least_step);
    let unit = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * unit)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * unit);
    (0..=((most / step).ceil() as u32).max(1))
        .map(|index| (f64::from(index) * step * 1e6).round() / 1e6)
        .collect()
}

/// The first series is drawn on top. `x_step` is the finest division of x that means anything.
pub(super) fn step_chart(x_title: &str, x_step: f64, y_title: &str, series: &[Series]) -> String {
    let most = |pick: fn(&(f64, f64)) -> f64| {
        series.iter().flat_map(|series| &series.points).map(pick).fold(0.0, f64::max)
    };
    let x_ticks = ticks(most(|point| point.0), x_step);
    let y_ticks = ticks(most(|point| point.1), 1.0);
    let x_of = |x: f64| LEFT + PLOT_WIDTH * x / x_ticks[x_ticks.len() - 1];
    let y_of = |y: f64| TOP + PLOT_HEIGHT * (1.0 - y / y_ticks[y_ticks.len() - 1]);
    let mut content = text_at(LEFT + PLOT_WIDTH / 2.0, HEIGHT - 8.0, "middle", &escaped(x_title))
        + &text_at(LEFT - 8.0, TOP - 14.0, "end", &escaped(y_title));
    for &y in &y_ticks {
        content +=
            &format!("<path d=\"M{LEFT} {:.1}h{PLOT_WIDTH}\" stroke=\"#dde2e8\"/>\n", y_of(y));
        content += &text_at(LEFT - 8.0, y_of(y) + 4.0, "end", &y.to_string());
    }
    content.extend(
        x_ticks
            .iter()
            .map(|&x| text_at(x_of(x), TOP + PLOT_HEIGHT + 18.0, "middle", &x.to_string())),
    );
    for (index, (series, colour)) in series.iter().zip(COLOURS).enumerate().rev() {
        let step = |(at, &(x, y)): (usize, &(f64, f64))| match at {
            0 => format!("M{:.1} {:.1}", x_of(x), y_of(y)),
            _ => format!("H{:.1}V{:.1}", x_of(x), y_of(y)),
        };
        let path: String = series.points.iter().enumerate().map(step).collect();
        let key = LEFT + 20.0 + 220.0 * index as f64;
        content += &format!(
            "<path d=\"{path}M{key} {}h22\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.8\"/>\n",
            TOP - 18.0
        );
        content += &text_at(key + 28.0, TOP - 14.0, "start", &escaped(series.name));
    }
    image(WIDTH, HEIGHT, &format!("{y_title} against {x_title}"), &content)
}

/// A bar for each name, with its value and a remark.
pub(super) fn bar_chart(description: &str, bars: &[(&str, f64, String)]) -> String {
    const ROW: f64 = 20.0;
    const NAMES: f64 = 240.0;
    let most = bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
    let bar = |(row, (name, value, remark)): (usize, &(&str, f64, String))| {
        let top = 4.0 + ROW * row as f64;
        let length = (WIDTH - NAMES - 260.0) * value.max(0.0) / most;
        text_at(NAMES - 8.0, top + 12.0, "end", &label(name, 32))
            + &format!(
                "<rect x=\"{NAMES}\" y=\"{top}\" width=\"{length:.1}\" height=\"15\" fill=\"{}\"/>\n",
                COLOURS[0]
            )
            + &text_at(NAMES + length + 6.0, top + 12.0, "start", &escaped(remark))
    };
    let content: String = bars.iter().enumerate().map(bar).collect();
    format!(
        "<figure class=\"fit\">{}</figure>",
        image(WIDTH, 8.0 + ROW * bars.len() as f64, description, &content)
    )
}
