//! Runs whole processes, and measures them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Serialize;
use tempfile::TempDir;
use wait4::Wait4;

use crate::Outcome;
use crate::contender::Contender;

pub const MEGABYTE: f64 = 1e6;

const TRAINING_REPEATS: u64 = 3;

#[derive(Clone, Copy, Serialize)]
pub struct Sample {
    /// CPU time, user and system.
    pub seconds: f64,
    pub peak_bytes: u64,
}

impl Sample {
    /// The least time, since interference only adds to it, and the most memory.
    pub fn summary(samples: &[Sample]) -> Sample {
        let combine = |a: Sample, b: Sample| Sample {
            seconds: a.seconds.min(b.seconds),
            peak_bytes: a.peak_bytes.max(b.peak_bytes),
        };
        let summary = samples.iter().copied().reduce(combine);
        summary.expect("there is at least one round")
    }

    pub fn megabytes(self) -> f64 {
        self.peak_bytes as f64 / MEGABYTE
    }
}

/// The contenders that are installed.
pub struct Runner {
    executables: BTreeMap<Contender, PathBuf>,
    scratch: TempDir,
}

impl Runner {
    /// Says which of the `wanted` contenders are missing.
    pub fn new(balm: &Path, wanted: &BTreeSet<Contender>) -> Outcome<Runner> {
        let balm = which::which(balm).map_err(|error| format!("{}: {error}", balm.display()))?;
        let balm = std::path::absolute(balm)?;
        let mut executables = BTreeMap::new();
        // The probes need these, whatever else is wanted.
        for contender in wanted
            | &BTreeSet::from_iter(
                Contender::PEERS
                    .into_iter()
                    .chain([Contender::Balm, Contender::Built]),
            )
        {
            let found = match contender.commands() {
                [] => Some(balm.clone()),
                commands => commands.iter().find_map(|name| which::which(name).ok()),
            };
            match found {
                Some(path) => drop(executables.insert(contender, path)),
                None => eprintln!(
                    "skipping {}: `{}` is not on the path",
                    contender.title(),
                    contender.commands()[0]
                ),
            }
        }
        Ok(Runner {
            executables,
            scratch: TempDir::new()?,
        })
    }

    /// The version that each installed peer gives for itself.
    pub fn versions(&self) -> BTreeMap<Contender, String> {
        let version = |(&contender, path): (&Contender, &PathBuf)| {
            let mut command = Command::new(path);
            let output = command.arg(contender.version_flag()).output().ok()?;
            let text = String::from_utf8([output.stdout, output.stderr].concat()).ok()?;
            let mut words = text.lines().next()?.split(' ');
            let number = words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()))?;
            Some((contender, number.trim_end_matches(')').to_owned()))
        };
        self.executables.iter().filter_map(version).collect()
    }

    /// The contender's version of `stem`, a path under `benches`, if both exist.
    pub fn prepare(&self, contender: Contender, stem: &str) -> Outcome<Option<Job>> {
        let source = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("benches")
            .join(stem)
            .with_extension(contender.extension());
        let Some(executable) = self.executables.get(&contender).filter(|_| source.exists()) else {
            return Ok(None);
        };
        let mut job = Job {
            executable: executable.clone(),
            arguments: contender.flags().iter().map(PathBuf::from).collect(),
            folder: source.with_file_name(""),
            transcript: self.scratch.path().join("transcript"),
        };
        job.arguments.push(source);
        let binary = self.scratch.path().join(contender.title());
        let binary_name = binary.to_string_lossy();
        match contender {
            Contender::C => job.run(&["-lm", "-o", &binary_name], "")?,
            Contender::Built => job.run(&["-o", &binary_name], "")?,
            Contender::Trained => {
                let profile = self.train(stem)?;
                job.run(&["--use-profile", &profile, "-o", &binary_name], "")?
            }
            _ => return Ok(Some(job)),
        };
        job.executable = binary;
        job.arguments.clear();
        Ok(Some(job))
    }

    /// Records a profile of a short run, and gives its path.
    fn train(&self, stem: &str) -> Outcome<String> {
        let mut job = self.prepare(Contender::Balm, stem)?.ok_or("no program")?;
        let profile = self.scratch.path().join("profile");
        let flag = [PathBuf::from("--record-profile"), profile.clone()];
        job.arguments.splice(..0, flag);
        job.repeat(TRAINING_REPEATS, None)?;
        Ok(profile.to_string_lossy().into())
    }
}

/// One program on one contender.
#[derive(Clone)]
pub struct Job {
    executable: PathBuf,
    arguments: Vec<PathBuf>,
    /// The peers' programs find their driver from here.
    folder: PathBuf,
    transcript: PathBuf,
}

impl Job {
    /// The same contender, with these in the place of its program.
    pub fn with_arguments(&self, arguments: &[&str]) -> Job {
        Job {
            arguments: arguments.iter().map(PathBuf::from).collect(),
            ..self.clone()
        }
    }

    /// Runs a program that uses the driver, which prints how many results were right.
    pub fn repeat(&self, repeats: u64, option: Option<&str>) -> Outcome<Sample> {
        let repeats = repeats.to_string();
        let arguments: Vec<&str> = [repeats.as_str()].into_iter().chain(option).collect();
        self.run(&arguments, &repeats)
    }

    pub fn run(&self, arguments: &[&str], expected: &str) -> Outcome<Sample> {
        let transcript = File::create(&self.transcript)?;
        let mut command = Command::new(&self.executable);
        command.args(&self.arguments).args(arguments);
        command.current_dir(&self.folder).stdin(Stdio::null());
        command.stderr(transcript.try_clone()?).stdout(transcript);
        let finished = command.spawn()?.wait4()?;

        let output = fs::read_to_string(&self.transcript)?;
        if !finished.status.success() || output.trim() != expected {
            let status = finished.status;
            let problem = format!("should print {expected:?}, but ended with {status} and printed");
            return Err(format!("{command:?}\n{problem}:\n{output}").into());
        }
        Ok(Sample {
            seconds: (finished.rusage.utime + finished.rusage.stime).as_secs_f64(),
            peak_bytes: finished.rusage.maxrss,
        })
    }
}
