//! Running one program in each of the ways that must agree.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::generator::Program;

pub const USUAL_SEEDS: Range<u64> = 0..400;

const PATIENCE: Duration = Duration::from_secs(60);

/// Sums of the figures of `--stats`, and of those with which a program ends.
pub type Figures = BTreeMap<String, u64>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Way {
    Lists,
    Mbalm,
    /// All the engines in turn, with low thresholds unless the program is long. This and the next
    /// four assert the optimiser's facts.
    Tiered,
    ForcedExits,
    GcStress,
    /// The last three at once.
    EveryStress,
    /// Native code from the first call, with nothing seen beforehand.
    Native,
    /// As `EveryStress`, but without the assertions, and so with Cranelift's own optimisations.
    Unasserted,
    Built,
    BuiltFromProfile,
}

impl Way {
    pub fn asserts_facts(self) -> bool {
        (Way::Tiered..=Way::Native).contains(&self)
    }

    /// Those to hold to the list interpreter. Compiling is most of the cost, and a new program is
    /// worth more than another compilation, so the ways with native code take turns.
    pub fn for_seed(seed: u64) -> Vec<Way> {
        let asserted = match seed % 8 {
            0 | 3 | 6 => Way::Tiered,
            1 => Way::Native,
            2 => Way::EveryStress,
            5 => Way::GcStress,
            _ => Way::ForcedExits,
        };
        let unasserted = match seed % 64 {
            0 => Some(Way::Built),
            32 => Some(Way::BuiltFromProfile),
            16 => Some(Way::Unasserted),
            _ => USUAL_SEEDS.contains(&seed).then_some(Way::Unasserted),
        };
        [Way::Mbalm, asserted]
            .into_iter()
            .chain(unasserted)
            .collect()
    }
}

pub struct Trial<'a> {
    program: &'a Program,
    /// It picks the thresholds and the intervals of stress.
    seed: u64,
    folder: tempfile::TempDir,
    pub figures: Figures,
}

impl Trial<'_> {
    pub fn new(program: &Program, seed: u64) -> Trial<'_> {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("random.balm"), &program.text).unwrap();
        Trial {
            program,
            seed,
            folder,
            figures: Figures::new(),
        }
    }

    /// The first of `ways` that disagrees with the list interpreter, and how.
    pub fn disagreement(&mut self, ways: &[Way]) -> Option<(Way, String)> {
        let expected = self.run(Way::Lists);
        if !expected.ends_with("exit status: 0") && !expected.ends_with("exit status: 1") {
            return Some((Way::Lists, first_difference("an ordinary end", &expected)));
        }
        ways.iter().find_map(|&way| {
            let actual = self.run(way);
            (actual != expected).then(|| (way, first_difference(&expected, &actual)))
        })
    }

    /// The arguments of each `balm` that it takes.
    pub fn commands(&self, way: Way) -> Vec<String> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let setbacks = [0, 0, 0, 0, 0, 1, 4, 10][random.usize(..8)];
        let mut pick = |choices: [u32; 4]| choices[random.usize(..4)];
        let (tiers, collections) = match self.program.is_long() {
            true => (String::new(), pick([37, 101, 211, 503])),
            false => (
                format!("--hot-after {}", pick([2, 4, 6, 9])),
                pick([7, 19, 37, 101]),
            ),
        };
        // The emitter trusts the interpreter less after 4 failures, and not at all after 10. An
        // object has other versions for 1 and for more.
        let tiers = format!("{tiers} --setbacks {}", setbacks);
        let (exits, object) = (
            pick([11, 37, 150, 600]),
            format!("{tiers} --stats random.o"),
        );
        let every_stress = format!("{tiers} --exit-stress {exits} --gc-stress {collections}");
        let asserting = |flags: &str| format!("{flags} --assert-facts");
        let flags = match way {
            Way::Lists => "--engine xlisp".into(),
            Way::Mbalm => "--engine mbalm".into(),
            Way::Tiered => asserting(&tiers),
            Way::ForcedExits => asserting(&format!("{tiers} --exit-stress {exits}")),
            Way::GcStress => asserting(&format!("{tiers} --gc-stress {collections}")),
            Way::EveryStress => asserting(&every_stress),
            Way::Native => asserting("--engine native"),
            Way::Unasserted => every_stress,
            Way::Built => return vec!["build -c random.balm -o random.o".into(), object],
            Way::BuiltFromProfile => {
                return vec![
                    format!("{tiers} --record-profile profile random.balm"),
                    "build -c --use-profile profile random.balm -o random.o".into(),
                    object,
                ];
            }
        };
        vec![format!("{flags} --stats random.balm")]
    }

    /// Everything that a run shows, and how it ends.
    pub fn run(&mut self, way: Way) -> String {
        let mut shown = String::new();
        for arguments in self.commands(way) {
            shown = balm(&arguments, self.folder.path());
            if arguments.starts_with("build") && !shown.ends_with("exit status: 0") {
                break;
            }
        }
        *self.figures.entry(format!("runs: {way:?}")).or_default() += 1;
        let mut lines: Vec<&str> = shown.lines().collect();
        let ending = lines.pop();
        while let Some((name, number)) = lines.last().copied().and_then(figure) {
            *self.figures.entry(name.into()).or_default() += number;
            lines.pop();
        }
        lines.extend(ending);
        if self.program.has_tail_calls {
            // The language lets a backtrace show these or not, and that moves where it is cut off.
            lines.retain(|line| !line.contains(", called at "));
        }
        lines.join("\n")
    }
}

fn balm(arguments: &str, folder: &Path) -> String {
    let output = File::create(folder.join("output")).unwrap();
    let program = std::env::var_os("BALM").unwrap_or(env!("CARGO_BIN_EXE_balm").into());
    let mut child = Command::new(program)
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .stderr(output.try_clone().unwrap())
        .stdout(output)
        .spawn()
        .unwrap();
    let Some(status) = child.wait_timeout(PATIENCE).unwrap() else {
        child.kill().and_then(|()| child.wait()).unwrap();
        return "it does not end".into();
    };
    let shown = fs::read(folder.join("output")).unwrap();
    format!("{}{status}", String::from_utf8_lossy(&shown))
}

/// The name and the number on a line of `--stats`.
fn figure(line: &str) -> Option<(&str, u64)> {
    let (name, number) = line.split_once(": ")?;
    Some((name, number.parse().ok()?))
}

fn first_difference(expected: &str, actual: &str) -> String {
    let pairs = expected.lines().zip(actual.lines());
    let line = pairs.take_while(|(one, other)| one == other).count();
    let from_there = |text: &str| Vec::from_iter(text.lines().skip(line).take(6)).join("\n");
    let remarks = actual.lines().filter(|it| it.contains(" verifier: "));
    let remarks = Vec::from_iter(remarks.chain(actual.lines().last())).join(", ");
    format!(
        "from line {line}, expected\n{}\nbut got\n{}\nand in the end {remarks}",
        from_there(expected),
        from_there(actual)
    )
}
