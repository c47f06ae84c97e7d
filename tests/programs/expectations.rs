//! What a program's comments say that it does, and whether it did.

use std::cmp::Ordering;
use std::process::Output;

#[derive(Default)]
pub struct Expectations {
    pub flags: Vec<String>,
    pub input: String,
    pub stress: Option<String>,
    /// Figures, each with how it must compare with a number.
    pub figures: Vec<(String, Ordering, u64)>,
    output: Vec<String>,
    reports: Vec<Report>,
    status: Option<i32>,
}

#[derive(Debug)]
struct Report {
    severity: String,
    message: String,
    line: Option<usize>,
}

impl Expectations {
    pub fn of(program: &str) -> Result<Expectations, String> {
        let mut expectations = Expectations::default();
        for (line, text) in (1..).zip(program.lines()) {
            let comments = text
                .match_indices("// ")
                .map(|(at, mark)| &text[at + mark.len()..]);
            for (key, value) in comments.filter_map(|comment| comment.split_once(':')) {
                let value = value.strip_prefix(' ').unwrap_or(value);
                let malformed = || format!("line {line}: cannot understand `{key}: {value}`");
                expectations.add(key, value, line).ok_or_else(malformed)?;
            }
        }
        Ok(expectations)
    }

    fn add(&mut self, key: &str, value: &str, line: usize) -> Option<()> {
        match key {
            "expect" => self.output.push(value.to_owned()),
            "expect error" | "expect warning" => self.reports.push(Report {
                severity: key["expect ".len()..].to_owned(),
                message: value.to_owned(),
                line: Some(line),
            }),
            "expect status" => self.status = Some(value.parse().ok()?),
            "expect stat" => {
                let signs = [(" > ", Ordering::Greater), (" < ", Ordering::Less)];
                let split = |(sign, order)| Some((value.split_once(sign)?, order));
                let ((name, bound), order) = signs.into_iter().find_map(split)?;
                self.figures
                    .push((name.to_owned(), order, bound.parse().ok()?));
            }
            "flags" => self
                .flags
                .extend(value.split_whitespace().map(String::from)),
            "stdin" => self.input.extend([value, "\n"]),
            "stress" => self.stress = Some(value.to_owned()),
            misspelt if misspelt.starts_with("expect ") => return None,
            _ => {}
        }
        Some(())
    }

    /// Each way in which a run differs from what was expected.
    pub fn differences(&self, run: &Output) -> Vec<String> {
        let mut differences = Vec::new();
        differences.extend(self.output_difference(&String::from_utf8_lossy(&run.stdout)));

        let mut reports = reports_in(&String::from_utf8_lossy(&run.stderr));
        for wanted in &self.reports {
            match reports.iter().position(|report| report.satisfies(wanted)) {
                Some(index) => drop(reports.remove(index)),
                None => differences.push(format!("missing {wanted:?}")),
            }
        }
        differences.extend(
            reports
                .iter()
                .map(|report| format!("unexpected {report:?}")),
        );

        let expects_error = self.reports.iter().any(|report| report.severity == "error");
        let status = self.status.unwrap_or(expects_error.into());
        if run.status.code() != Some(status) {
            differences.push(format!("expected status {status}, but got {}", run.status));
        }
        differences
    }

    /// Whether a build failed, and only for errors that the program is meant to have.
    pub fn explain_failure(&self, build: &Output) -> bool {
        let mut errors = reports_in(&String::from_utf8_lossy(&build.stderr));
        errors.retain(|report| report.severity == "error");
        let is_meant = |error: &Report| self.reports.iter().any(|wanted| error.satisfies(wanted));
        build.status.code() == Some(1) && !errors.is_empty() && errors.iter().all(is_meant)
    }

    /// Each figure that the output of `--stats` does not show to be within its bound.
    pub fn figure_differences(&self, errors: &str) -> impl Iterator<Item = String> {
        self.figures.iter().filter_map(move |(name, order, bound)| {
            let figure = errors.lines().find_map(|line| {
                line.strip_prefix(name.as_str())?
                    .strip_prefix(": ")?
                    .parse::<u64>()
                    .ok()
            });
            (figure.map(|figure| figure.cmp(bound)) != Some(*order))
                .then(|| format!("expected {name} {order:?} than {bound}, but got {figure:?}"))
        })
    }

    fn output_difference(&self, output: &str) -> Option<String> {
        let actual: Vec<&str> = output.lines().collect();
        (0..actual.len().max(self.output.len())).find_map(|index| {
            let wanted = self.output.get(index).map(String::as_str);
            let (got, line) = (actual.get(index).copied(), index + 1);
            (wanted != got)
                .then(|| format!("output line {line}: expected {wanted:?}, but got {got:?}"))
        })
    }
}

impl Report {
    fn satisfies(&self, wanted: &Report) -> bool {
        (&self.severity, self.line) == (&wanted.severity, wanted.line)
            && self.message.contains(&wanted.message)
    }
}

fn reports_in(errors: &str) -> Vec<Report> {
    let mut reports: Vec<Report> = Vec::new();
    for line in errors.lines() {
        if let Some((severity @ ("error" | "warning"), message)) = line.split_once(": ") {
            reports.push(Report {
                severity: severity.to_owned(),
                message: message.to_owned(),
                line: None,
            });
        } else if let Some(place) = line.trim_start().strip_prefix("--> ")
            && let Some(report) = reports.last_mut()
        {
            report.line = place.rsplit(':').nth(1).and_then(|line| line.parse().ok());
        }
    }
    reports
}
