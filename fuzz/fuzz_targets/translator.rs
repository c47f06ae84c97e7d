//! Any text, as a program. Each command is translated, written back as source, and run, so that
//! the operators and macros that it defines bear on the next.

#![no_main]

use balm_fuzz::{boot, collect, impatiently, mount, reported};
use balm_language::unparse::unparse;
use balm_runtime::engine::{Engine, System};
use balm_runtime::executive::read_command;
use balm_runtime::item::FileId;
use balm_runtime::store::Outcome;

const MOST_COMMANDS: usize = 100;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    impatiently(&mut boot(Engine::Auto), |system| {
        let commands = mount(system, input);
        for _ in 0..MOST_COMMANDS {
            let outcome = run_next(system, commands);
            let is_over = (outcome.as_ref()).map_or_else(|it| it.is_interrupt(), Option::is_none);
            reported(system, outcome);
            if is_over {
                break;
            }
        }
        collect(system);
    });
});

/// Gives `None` at the end.
fn run_next(system: &mut System, commands: FileId) -> Outcome<Option<()>> {
    let Some(command) = read_command(system, commands)? else {
        return Ok(None);
    };
    let form = system.language().translate(system, command.items)?;
    unparse(system, form)?;
    system.evaluate_command(form).map(|_| Some(()))
}
