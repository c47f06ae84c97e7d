//! Runs the BALM programs of the tests, the examples and the documentation.
//!
//! Each runs on every engine, under `--gc-stress`, under `--assert-facts` and, unless it has syntax
//! errors, as a built executable. It must do what its comments say:
//!
//! | comment | meaning |
//! |---|---|
//! | `// expect: TEXT` | the next line of standard output |
//! | `// expect error: TEXT`, `// expect warning: TEXT` | a report that points at this line |
//! | `// expect status: N` | the exit status, if not 1 after an error and otherwise 0 |
//! | `// expect stat: NAME > N`, or `<` | a figure of `--stats`, under the default engine |
//! | `// flags: WORDS` | more of the command line |
//! | `// stdin: LINE` | a line of standard input |
//! | `// stress: N` | the interval for `--gc-stress`, if 1 is too slow |

mod discovery;
mod expectations;
mod running;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use running::Setting;

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for program in discovery::programs() {
        for setting in Setting::ALL {
            let program = program.clone();
            let name = format!("{}::{}", program.name, setting.name());
            trials.push(Trial::test(name, move || running::check(&program, setting)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
