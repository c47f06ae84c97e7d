//! The chart: a row for each program, with times against the quickest peer on a logarithmic axis.

use svg::Document;
use svg::node::element::{Group, Line, Path, Rectangle, Text};

use crate::contender::Contender::{self, *};
use crate::race::Race;
use crate::targets::Ratios;

const WIDTH: f64 = 800.0;
const AXIS_START: f64 = 144.0;
const AXIS_END: f64 = 720.0;
const HEADER: f64 = 84.0;
const ROW: f64 = 20.0;

// There is no background, so every colour is a middle tone that shows on white and on black.
const INK: &str = "#767e89";
const BALM_COLOUR: &str = "#e8590c";

/// A colour and an outline for each marker. They differ in shape for those who cannot see the hue.
const MARKERS: [(Contender, &str, &str); 4] = [
    (Luajit, "#3b82f6", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z"),
    (Sbcl, "#1a9e6c", "m0-5l5 9h-10z"),
    (Chez, "#a765e8", "m0-5l5 5l-5 5l-5-5z"),
    (C, INK, "m-1.5-6h3v12h-3z"),
];

/// Each contender's time against the quickest peer's.
type Row<'a> = &'a dyn Fn(Contender) -> Option<f64>;

pub fn draw(races: &[Race]) -> String {
    let axis = Axis::spanning(races);
    let middle_of_row = |row: usize| HEADER + ROW * (row as f64 + 0.5);
    let mean_row = races.len() + 1;
    let bottom = middle_of_row(mean_row) + ROW;

    let mut chart = Document::new()
        .set("viewBox", (0, 0, WIDTH, bottom + 8.0))
        .set("width", WIDTH)
        .set("font-family", "sans-serif")
        .set("font-size", 13)
        .set("fill", INK)
        .add(legend())
        .add(axis.grid(bottom));
    for (i, race) in races.iter().enumerate() {
        let ratios = |contender| race.against_quickest_peer(contender);
        chart = chart.add(axis.row(race.program, &ratios, middle_of_row(i)));
    }
    // C has too few programs for its mean to be comparable.
    let means = |contender| {
        let ratios = Ratios::of(races, |race| race.against_quickest_peer(contender));
        ratios.geometric_mean().filter(|_| contender != C)
    };
    let means = axis.row("geometric mean", &means, middle_of_row(mean_row));
    format!("{}\n", chart.add(means.set("font-weight", "bold")))
}

fn legend() -> Group {
    let title = "Time ÷ the quickest of LuaJIT, SBCL and Chez Scheme (left is quicker)";
    let y = 44.0;
    let mut legend = Group::new()
        .add(label(title, AXIS_START, 16.0, "start").set("font-weight", "bold"))
        .add(bar(AXIS_START, AXIS_START + 20.0, y))
        .add(label(Balm.title(), AXIS_START + 26.0, y, "start"));
    for (i, (contender, colour, outline)) in MARKERS.into_iter().enumerate() {
        let x = AXIS_START + 120.0 * (i + 1) as f64;
        legend = legend.add(marker(colour, outline, x, y));
        legend = legend.add(label(contender.title(), x + 10.0, y, "start"));
    }
    legend
}

/// From one power of two to another.
struct Axis {
    least: i32,
    most: i32,
}

impl Axis {
    fn spanning(races: &[Race]) -> Axis {
        let mut axis = Axis { least: -1, most: 1 };
        for race in races {
            let shown = [Balm, Luajit, Sbcl, Chez, C].map(|c| race.against_quickest_peer(c));
            for power in shown.into_iter().flatten().map(f64::log2) {
                axis.least = axis.least.min(power.floor() as i32);
                axis.most = axis.most.max(power.ceil() as i32);
            }
        }
        axis
    }

    fn x(&self, ratio: f64) -> f64 {
        let along = (ratio.log2() - f64::from(self.least)) / f64::from(self.most - self.least);
        (AXIS_START + along * (AXIS_END - AXIS_START)).round()
    }

    fn grid(&self, bottom: f64) -> Group {
        let mut grid = Group::new().add(label(Balm.title(), WIDTH - 8.0, HEADER - 12.0, "end"));
        for power in self.least..=self.most {
            let x = self.x(2f64.powi(power));
            let numerator = if power < 0 { "1/" } else { "" };
            let caption = format!("{numerator}{}", 1u64 << power.abs());
            let line = Line::new()
                .set("x1", x)
                .set("x2", x)
                .set("y1", HEADER)
                .set("y2", bottom)
                .set("stroke", INK)
                .set("stroke-opacity", if power == 0 { 1.0 } else { 0.25 });
            grid = grid.add(line);
            grid = grid.add(label(&caption, x, HEADER - 12.0, "middle"));
        }
        grid
    }

    fn row(&self, name: &str, ratios: Row, y: f64) -> Group {
        let mut row = Group::new().add(label(name, AXIS_START - 12.0, y, "end"));
        if let Some(ratio) = ratios(Balm) {
            row = row.add(bar(self.x(1.0), self.x(ratio), y));
            row = row.add(label(&format!("{ratio:.2}"), WIDTH - 8.0, y, "end"));
        }
        for (contender, colour, outline) in MARKERS {
            if let Some(ratio) = ratios(contender) {
                row = row.add(marker(colour, outline, self.x(ratio), y));
            }
        }
        row
    }
}

/// Text whose middle is at the height `y`.
fn label(text: &str, x: f64, y: f64, anchor: &str) -> Text {
    let text = Text::new(text).set("text-anchor", anchor);
    text.set("x", x).set("y", y + 4.5)
}

fn bar(from: f64, to: f64, y: f64) -> Rectangle {
    Rectangle::new()
        .set("x", from.min(to))
        .set("y", y - 6.0)
        .set("width", (to - from).abs().max(1.0))
        .set("height", 12)
        .set("fill", BALM_COLOUR)
}

fn marker(colour: &str, outline: &str, x: f64, y: f64) -> Path {
    let path = Path::new().set("d", format!("M{x} {y}{outline}"));
    path.set("fill", colour)
}
