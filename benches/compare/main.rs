//! Compares BALM with LuaJIT, SBCL and Chez Scheme, and checks the project's targets for speed and
//! memory. `docs/performance.md` gives the method.

mod chart;
mod contender;
mod options;
mod probes;
mod race;
mod report;
mod runner;
mod suite;
mod tables;
mod targets;

use std::process::ExitCode;

use options::{Options, Section};
use race::Race;
use report::Report;
use runner::Runner;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    match compare(&Options::from_command_line()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn compare(options: &Options) -> Outcome {
    let contenders = options.contenders();
    let runner = Runner::new(&options.balm, &contenders)?;

    let mut programs = suite::KERNELS.to_vec();
    programs.retain(|program| options.selects(program.name) && !contenders.is_empty());
    let mut races = Vec::new();
    for (done, program) in programs.iter().enumerate() {
        eprint!("[{}/{}] {} ", done + 1, programs.len(), program.name);
        races.push(Race::run(program, &contenders, &runner, options)?);
        eprintln!();
    }

    let mut targets = targets::of_races(&races);
    if options.sections.contains(&Section::Probes) {
        targets.extend(probes::run(&runner, options)?);
    }
    if races.is_empty() && targets.is_empty() {
        eprintln!("nothing was measured; check the filter and the sections");
        return Ok(());
    }

    let report = Report::new(&runner, options.rounds, races, targets);
    println!("\n{}", tables::markdown(&report));
    report.save()?;
    if options.publish {
        report.publish()?;
    }
    Ok(())
}
