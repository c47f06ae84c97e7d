//! What a language supplies, so that the machine can run it.
//!
//! [`Language`] is all that the executive, the prompt, `build`, images, overlays and embedding know
//! of one. A language must describe itself and read a command. All else has a default, under which
//! a command is its own XLISP form.

mod preview;
mod prompt;

pub use preview::{Preview, PreviewedCommand, PreviewedOverlay};
pub use prompt::{Explanation, Manual, Outline, Outliner, Token, TokenKind};

use super::{Builtin, System, Topic};
use crate::host::{Bundle, Tape};
use crate::item::{FileId, Item, Pair};
use crate::store::{Fault, Notation, Outcome};
use crate::text::{Command, printed};

/// A language keeps no state of its own: its syntax and its variables are in the [`System`].
pub trait Language {
    /// All that can be said of it without a system.
    fn definition(&self) -> &Definition;

    /// Gives a new system, which has the built-ins already, its first variables and syntax.
    fn install(&self, _system: &mut System) -> Outcome<()> {
        Ok(())
    }

    /// The next command of `tape`, or `None` at its end. After a mistake it should read on to
    /// where the command was meant to end, since the executive will ask for the next.
    /// [`Host::read_command`](crate::host::Host::read_command) gives it the text.
    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>>;

    /// The XLISP form that runs a command, given the items that were read. It may collect.
    fn translate(&self, _system: &mut System, items: Item) -> Outcome {
        Ok(items)
    }

    /// Puts an error in the language's own terms, before the runtime words what is left of it.
    /// If it has come straight from a call of a built-in, `form` is that built-in.
    fn word(&self, _fault: &mut Fault, _form: Option<&Builtin>) {}

    /// The source of a command that makes `procedure` the value of `name`.
    fn unparse(&self, system: &mut System, name: &str, procedure: Pair) -> Outcome<String> {
        let procedure = printed(&system.store, procedure.item())?;
        Ok(format!("(SETQ {name} (QUOTE {procedure}))"))
    }

    /// What the prompt's editor needs to know of the syntax that is now in force.
    fn outliner(&self, _system: &mut System) -> Outcome<Outliner> {
        Ok(Outliner::default())
    }

    /// Help on one `word` of the syntax that is now in force, or on all of its operators.
    fn explain(&self, _system: &mut System, _word: Option<&str>) -> Outcome<Explanation> {
        Ok(Explanation::default())
    }

    /// Goes through the program on `tape` for `build`, running no more than its definitions.
    /// `files` holds the program's own file, and is to gain those that it loads. By default
    /// nothing is found, and the result of the build has source but no native code.
    fn preview(&self, _system: &mut System, _tape: Tape, files: Bundle) -> Outcome<Preview> {
        Ok(Preview::of_source(files))
    }
}

/// The fixed facts of a language.
#[derive(Clone, Copy)]
pub struct Definition {
    /// What messages call it.
    pub name: &'static str,
    /// Lists of topics, which hold all of its built-ins. The engines rely on some of
    /// [`SHARED`](crate::builtins::SHARED), so a language starts from that.
    pub builtins: &'static [&'static [Topic]],
    /// The texts of the names that it has declared with [`known_names`](crate::known_names), from
    /// the end of [`Name::KNOWN`](crate::item::Name::KNOWN) on.
    pub known_names: &'static [&'static str],
    pub notation: Notation,
    pub manual: Manual,
    /// For the nameset of a library that is built in, a digest of its source. An image records
    /// that, so that a later release can tell the image's library from its own.
    pub library_digest: fn(nameset: &str) -> Option<u64>,
}

impl Definition {
    /// A language with no more than these.
    pub const fn new(name: &'static str, builtins: &'static [&'static [Topic]]) -> Definition {
        Definition {
            name,
            builtins,
            known_names: &[],
            notation: Notation::PLAIN,
            manual: Manual::EMPTY,
            library_digest: |_| None,
        }
    }

    pub fn each_builtin(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        let topics = self.builtins.iter().copied().flatten();
        topics.flat_map(|topic| topic.builtins)
    }
}
