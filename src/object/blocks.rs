//! Finding all that a program may run: its procedures, its forms and its loops at top level.

use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Opcode, Role};
use balm_runtime::engine::native::Inspector;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::Convention;
use rustc_hash::FxHashSet;

/// A translated command.
pub struct Command {
    pub form: Item,
    /// Whether the build has run it, as it does a definition.
    pub was_run: bool,
}

/// The code blocks of `commands`, in an order that depends only on the program's text.
pub fn gather(inspector: &mut Inspector, commands: &[Command], is_profiled: bool) -> Vec<Rc<Code>> {
    let (mut blocks, mut visited) = (Vec::new(), FxHashSet::default());
    for command in commands {
        let mut unvisited = vec![command.form];
        while let Some(item) = unvisited.pop() {
            if !item.is_pointer() || !visited.insert(item) {
                continue;
            }
            unvisited.extend(
                item.as_vector()
                    .into_iter()
                    .flat_map(|vector| vector.elements()),
            );
            if let Some(converted) = item.as_pair().and_then(|it| inspector.converted_ahead(it)) {
                unvisited.push(converted.item());
            } else if let Some(list) = item.as_pair() {
                unvisited.extend(item.elements());
                blocks.extend(
                    runnable_parts(inspector, list)
                        .into_iter()
                        .filter_map(|(part, role)| inspector.code_for(part, role)),
                );
            }
        }
        // Compiling a command also says which variables it changes, unless a profile knows better.
        if let Some(form) = command
            .form
            .as_pair()
            .filter(|&form| !command.was_run && (!is_profiled || inspector.has_loop(form)))
        {
            let has_loop = |code: &Rc<Code>| {
                code.instructions
                    .iter()
                    .any(|turn| turn.opcode() == Opcode::Loop)
            };
            blocks.extend(inspector.command_code(form).filter(has_loop));
        }
    }
    let mut known = FxHashSet::default();
    blocks.retain(|code| known.insert(code.id));
    blocks
}

/// The procedures that are in none of the `shown` blocks, since a library has made them.
pub fn supplied(inspector: &mut Inspector, shown: &[Rc<Code>]) -> Vec<Rc<Code>> {
    let mut known: FxHashSet<_> = shown.iter().map(|code| code.id).collect();
    let procedures = inspector.named_procedures().into_iter();
    procedures
        .filter_map(|procedure| inspector.code_for(procedure.item(), Role::Procedure))
        .filter(|code| known.insert(code.id))
        .collect()
}

/// Quoted data looks like a form if it starts with the name of a procedure.
fn runnable_parts(inspector: &Inspector, list: Pair) -> Vec<(Item, Role)> {
    let names_procedure = |part: &Item| {
        part.as_pair()
            .and_then(|form| form.head().as_name())
            .is_some_and(|name| inspector.names_procedure(name))
    };
    let (role, parts) = match list.head().as_name() {
        _ if Convention::of_list(list.item()).is_some() => {
            return vec![(list.item(), Role::Procedure)];
        }
        Some(Name::QUOTE) => (Role::Form, list.tail()),
        Some(Name::FINALLY) => (Role::Part, list.tail()),
        _ => return Vec::new(),
    };
    parts
        .elements()
        .filter(|part| names_procedure(part) && Convention::of_list(*part).is_none())
        .map(|part| (part, role))
        .collect()
}
