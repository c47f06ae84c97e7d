//! BALM as the machine knows it.

use balm_runtime::engine::language::{Explanation, Manual, Outliner, Preview};
use balm_runtime::engine::{Builtin, Definition, Language, System};
use balm_runtime::host::{Bundle, Host, Tape};
use balm_runtime::item::{FileId, Item, Pair};
use balm_runtime::store::{Fault, Notation, Outcome, Transfer};
use balm_runtime::text::Command;

use crate::unparse::unparse;
use crate::{builtins, known, libraries, preview, printer, prompt, reader, translate, wording};

/// Malcolm Harrison's extensible language.
pub struct Balm;

const DEFINITION: Definition = Definition {
    name: "BALM",
    builtins: &[builtins::TOPICS],
    known_names: known::KNOWN,
    notation: Notation {
        print: printer::print,
        comment: Some("//"),
        terminator: Some(b';'),
        is_in_name: reader::is_in_name,
        spelling: str::to_uppercase,
    },
    manual: Manual {
        greeting: prompt::GREETING,
        introduction: prompt::INTRODUCTION,
        usage: builtins::usage,
    },
    library_digest: libraries::digest,
};

impl Language for Balm {
    fn definition(&self) -> &Definition {
        &DEFINITION
    }

    fn install(&self, system: &mut System) -> Outcome<()> {
        let errors = system.store.names.intern("STDERR")?;
        system.assign(known::INPUT, Host::INPUT.into());
        system.assign(known::OUTPUT, Host::OUTPUT.into());
        system.assign(errors, Host::ERRORS.into());
        translate::install(system)?;
        // T and F are too common as variables for namesets to share them, so they come after this.
        system.store.names.fix_standard(translate::PRIVATE_BUILTINS);
        for (text, value) in [("T", Item::TRUE), ("F", Item::NIL), ("FALSE", Item::NIL)] {
            let name = system.store.names.intern(text)?;
            system.assign(name, value);
        }
        Ok(())
    }

    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
        reader::read_command(system, tape)
    }

    fn translate(&self, system: &mut System, items: Item) -> Outcome {
        if translate::is_stop_statement(system, items) {
            return Err(Transfer::Stop.into());
        }
        translate::translate_command(system, items)
    }

    fn word(&self, fault: &mut Fault, form: Option<&Builtin>) {
        wording::word(fault, form);
    }

    fn unparse(&self, system: &mut System, name: &str, procedure: Pair) -> Outcome<String> {
        let source = unparse(system, procedure.item())?;
        Ok(format!("{name} = {source};"))
    }

    fn outliner(&self, system: &mut System) -> Outcome<Outliner> {
        prompt::outliner(system)
    }

    fn explain(&self, system: &mut System, word: Option<&str>) -> Outcome<Explanation> {
        prompt::explain(system, word)
    }

    fn preview(&self, system: &mut System, tape: Tape, files: Bundle) -> Outcome<Preview> {
        preview::preview(system, tape, files)
    }
}
