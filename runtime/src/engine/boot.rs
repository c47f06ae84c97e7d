//! Putting a system together.

use std::io;

use super::{Language, Options, System};
use crate::host::{Host, reason_of};

/// A system with the built-ins, the variables and the syntax of `language`.
pub fn boot(
    language: &'static dyn Language,
    options: Options,
    host: Host,
) -> io::Result<Box<System>> {
    let mut system = Box::new(System::new(language, options, host).map_err(no_room)?);
    system
        .enter(|system| language.install(system))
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
