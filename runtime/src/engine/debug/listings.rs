//! Showing the stages of compilation: for `--dump`, or to a caller that has asked for one.

use std::cell::RefCell;

use crate::engine::Stage;

pub struct Listings {
    dumped: Option<Stage>,
    capture: RefCell<Option<Capture>>,
}

struct Capture {
    stage: Stage,
    text: Option<String>,
}

impl Listings {
    pub fn new(dumped: Option<Stage>) -> Listings {
        let capture = RefCell::default();
        Listings { dumped, capture }
    }

    /// Makes the `text` of `stage` if anyone wants it, and gives it back if it is to be dumped.
    pub fn offer(&self, stage: Stage, text: impl FnOnce() -> String) -> Option<String> {
        match &mut *self.capture.borrow_mut() {
            Some(capture) if capture.stage == stage => {
                capture.text = Some(text());
                None
            }
            _ => (self.dumped == Some(stage)).then(text),
        }
    }

    pub fn start_capture(&self, stage: Stage) {
        self.capture.replace(Some(Capture { stage, text: None }));
    }

    /// The last text of its stage that has been offered since the capture started.
    pub fn finish_capture(&self) -> Option<String> {
        self.capture.take()?.text
    }
}
