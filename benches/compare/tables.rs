//! A report as Markdown, with its columns lined up so that it reads on a terminal too.

use crate::contender::Contender::{self, *};
use crate::race::Race;
use crate::report::Report;
use crate::targets::{Ratios, Target};

pub fn markdown(report: &Report) -> String {
    let compilers = [Balm, Luajit, Sbcl, Chez, C];
    let speed: Ratio = ("BALM ÷ quickest peer", |r| r.against_quickest_peer(Balm));
    let memory: Ratio = ("BALM ÷ SBCL", Race::memory_against_sbcl);
    let interpreters: [Ratio; 2] = [
        ("MBALM ÷ Lua", |race| race.time_ratio(Mbalm, Lua)),
        ("XLISP ÷ BALM", |race| race.time_ratio(Xlisp, Balm)),
    ];
    let builds: [Ratio; 2] = [
        ("built ÷ JIT", |race| race.time_ratio(Built, Balm)),
        ("with a profile ÷ JIT", |race| {
            race.time_ratio(Trained, Balm)
        }),
    ];
    let races = &report.races;
    let tables = [
        ("Targets", targets(&report.targets)),
        (
            "Time, in seconds",
            comparison(races, &compilers, seconds, &[speed]),
        ),
        (
            "Peak memory, in MB",
            comparison(races, &compilers, megabytes, &[memory]),
        ),
        (
            "The interpreters' time, in seconds",
            comparison(races, &[Mbalm, Lua, Xlisp], seconds, &interpreters),
        ),
        (
            "Built executables' time, in seconds",
            comparison(races, &[Built, Trained], seconds, &builds),
        ),
    ];
    let mut text = conditions(report);
    for (title, columns) in tables {
        if columns.len() > 1 {
            text += &format!("\n### {title}\n\n{}", lay_out(&columns));
        }
    }
    text
}

fn conditions(report: &Report) -> String {
    let versions = report.versions.iter();
    let versions: Vec<_> = versions
        .filter(|(contender, _)| ![Mbalm, Xlisp, Built, Trained].contains(contender))
        .map(|(contender, version)| format!("{}: {version}", contender.title()))
        .collect();
    format!(
        "Machine: {}. Rounds: {}.\n{}.\nA time marked `~` is scaled up from fewer repetitions.\n",
        report.machine,
        report.rounds,
        versions.join("; ")
    )
}

/// A heading, and how to work out the figure under it.
type Ratio = (&'static str, fn(&Race) -> Option<f64>);

struct Column {
    is_numeric: bool,
    /// The heading is the first.
    cells: Vec<String>,
}

impl Column {
    fn text(heading: &str, cells: impl Iterator<Item = String>) -> Column {
        Column {
            is_numeric: false,
            cells: [heading.to_owned()].into_iter().chain(cells).collect(),
        }
    }

    fn figures(heading: &str, cells: impl Iterator<Item = Option<String>>) -> Column {
        Column {
            is_numeric: true,
            ..Column::text(heading, cells.map(Option::unwrap_or_default))
        }
    }

    fn is_blank(&self) -> bool {
        self.cells[1..].iter().all(String::is_empty)
    }

    /// The cells, padded to one width, with a rule under the heading.
    fn lines(&self) -> Vec<String> {
        let widths = self.cells.iter().map(|cell| cell.chars().count());
        let width = widths.fold(3, usize::max);
        let pad = |cell: &String| match self.is_numeric {
            true => format!("{cell:>width$}"),
            false => format!("{cell:<width$}"),
        };
        let mut lines: Vec<_> = self.cells.iter().map(pad).collect();
        let rule_end = if self.is_numeric { ':' } else { '-' };
        lines.insert(1, format!("{rule_end:->width$}"));
        lines
    }
}

fn lay_out(columns: &[Column]) -> String {
    let columns: Vec<_> = columns.iter().map(Column::lines).collect();
    let row = |i: usize| {
        let cells: Vec<_> = columns.iter().map(|lines| lines[i].as_str()).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    (0..columns[0].len()).map(row).collect()
}

fn targets(targets: &[Target]) -> Vec<Column> {
    let each = || targets.iter();
    let verdict = |target: &Target| if target.is_met() { "yes" } else { "**no**" }.to_owned();
    let mut columns = vec![
        Column::text("measure", each().map(|target| target.measure.clone())),
        Column::text("target", each().map(|target| target.bound.to_string())),
        Column::figures("measured", each().map(|t| Some(two_places(t.measured)))),
        Column::text("met", each().map(verdict)),
        Column::text("from", each().map(|target| target.detail.clone())),
    ];
    columns.retain(|column| !column.is_blank());
    columns
}

/// A row for each program, and a last one for the means of the ratios.
fn comparison(
    races: &[Race],
    contenders: &[Contender],
    figure: fn(&Race, Contender) -> Option<String>,
    ratios: &[Ratio],
) -> Vec<Column> {
    let names = races.iter().map(|race| race.program);
    let names = names.chain(["geometric mean"]).map(str::to_owned);
    let mut columns = vec![Column::text("program", names)];
    for &contender in contenders {
        let figures = races.iter().map(|race| figure(race, contender));
        columns.push(Column::figures(contender.title(), figures.chain([None])));
    }
    for &(heading, ratio) in ratios {
        let mean = Ratios::of(races, ratio).geometric_mean();
        let figures = races.iter().map(ratio).chain([mean]);
        columns.push(Column::figures(heading, figures.map(|x| x.map(two_places))));
    }
    columns.retain(|column| !column.is_blank());
    columns
}

fn seconds(race: &Race, contender: Contender) -> Option<String> {
    let entry = race.entries.get(&contender)?;
    let mark = if entry.repeats < race.repeats {
        "~"
    } else {
        ""
    };
    Some(format!("{mark}{}", two_places(entry.result.seconds)))
}

fn megabytes(race: &Race, contender: Contender) -> Option<String> {
    Some(format!("{:.1}", race.result(contender)?.megabytes()))
}

fn two_places(figure: f64) -> String {
    format!("{figure:.2}")
}
