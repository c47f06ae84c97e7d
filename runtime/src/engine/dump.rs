//! Showing the stages of compilation.

use super::mbalm::{self, Code, Role};
use super::{Stage, System};
use crate::item::Pair;

/// A listing that is being gathered for [`System::listing`].
pub(super) struct Capture {
    stage: Stage,
    text: Option<String>,
}

impl System {
    /// Shows `text`, if `stage` is the one that was asked for.
    pub fn dump(&self, stage: Stage, text: impl FnOnce(&System) -> String) {
        match &mut *self.capture.borrow_mut() {
            Some(capture) if capture.stage == stage => capture.text = Some(text(self)),
            _ if self.options.dump == Some(stage) => {
                let is_written = self.host.write_dump(&text(self));
                if !is_written {
                    // The next safepoint ends the program.
                    self.registers().request_attention();
                }
            }
            _ => {}
        }
    }

    /// The MBALM of `procedure`, or a later stage as it would be made now. `None` if the procedure
    /// cannot reach that stage.
    pub fn listing(&mut self, procedure: Pair, stage: Stage) -> Option<String> {
        let code = self.code_for(procedure, Role::Procedure)?.get();
        if stage == Stage::Mbalm {
            return Some(self.mbalm_listing(code));
        }
        self.capture.replace(Some(Capture { stage, text: None }));
        self.compile_for_listing(code);
        self.capture.take()?.text
    }

    pub(super) fn mbalm_listing(&self, code: &Code) -> String {
        let listing = mbalm::listing(&self.store, code);
        format!("{}\n{listing}", self.title(code))
    }
}
