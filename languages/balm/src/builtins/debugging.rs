//! UNPARSE.

use balm_runtime::builtins::debugging;
use balm_runtime::engine::{Builtin, Topic};

use crate::unparse::unparse;

pub const TOPIC: Topic = Topic {
    title: debugging::TOPIC.title,
    builtins: &[Builtin::calling(
        "UNPARSE(FORM)",
        "A string of indented BALM source that translates to the XLISP FORM, or whose value is the procedure FORM. It uses the operators now in force.",
        |system, args| {
            let source = unparse(system, args.get(0))?;
            Ok(system.store.heap.string_from(&source)?.item())
        },
    )],
};
