//! What `build` learns of a program without running it.

use crate::engine::{Kept, System};
use crate::host::Bundle;

pub struct Preview {
    /// The program's own file, and those that it may load.
    pub files: Bundle,
    /// Those of the main system, in which the procedures that are worth compiling are found.
    pub commands: Vec<PreviewedCommand>,
    pub overlays: Vec<PreviewedOverlay>,
    /// Whether an error has been reported that a run would certainly meet.
    pub has_errors: bool,
}

pub struct PreviewedCommand {
    /// Its XLISP.
    pub form: Kept,
    /// Whether all of it has been run, as a definition is.
    pub was_run: bool,
}

pub struct PreviewedOverlay {
    pub system: Box<System>,
    pub commands: Vec<PreviewedCommand>,
}

impl Preview {
    /// One that has found nothing to compile.
    pub fn of_source(files: Bundle) -> Preview {
        Preview {
            files,
            commands: Vec::new(),
            overlays: Vec::new(),
            has_errors: false,
        }
    }
}
