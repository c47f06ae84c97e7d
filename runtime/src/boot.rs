//! Putting a system together.

use std::io;

use crate::engine::{Options, System, Topic};
use crate::host::{Host, reason_of};
use crate::{builtins, executive, translate};

/// A system with the standard procedures and syntax.
pub fn boot(options: Options, host: Host) -> io::Result<Box<System>> {
    boot_with(builtins::TOPICS, options, host)
}

/// As [`boot`], with other built-ins. Its overlays have the standard ones.
pub fn boot_with(
    topics: &'static [Topic],
    options: Options,
    host: Host,
) -> io::Result<Box<System>> {
    let mut system = Box::new(System::new(options, host, topics).map_err(no_room)?);
    system.overlays.boot = Some(boot);
    system
        .enter(|system| {
            executive::install(system)?;
            translate::install(system)?;
            // T and F are too common as variables for namesets to share them.
            system.store.names.fix_standard();
            builtins::install_variables(system)
        })
        .map_err(|_| io::Error::other("the heap or the stack is too small to start"))?;
    system.store.names.fix_predefined();
    Ok(system)
}

fn no_room(error: io::Error) -> io::Error {
    let message = format!(
        "there is no room in memory ({}); see what `ulimit -v` and `ulimit -d` allow",
        reason_of(&error)
    );
    io::Error::new(error.kind(), message)
}
