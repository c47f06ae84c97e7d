//! The procedures that are running, and their variables.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::code::shapes;
use crate::engine::stacks::{Binding, CallStack};
use crate::item::{Item, Name, Pair};
use crate::store::{Names, Scoping, Transfer, Unwind};

/// One running call, with the blocks inside it. Its items are good until the next collection.
pub struct StackFrame {
    /// `None` for blocks that are outside any procedure.
    pub procedure: Option<Pair>,
    /// Parameters, and then the variables of blocks and LETs from the outermost on.
    pub variables: Vec<(Name, Item)>,
    /// Whether it waits for the generator that is running, and so is beyond the reach of a RETURN.
    pub is_resuming: bool,
    /// How many blocks and procedures run inside it.
    levels: usize,
}

impl StackFrame {
    /// The transfer that ends this frame with `value`.
    pub fn leave_with(&self, value: Item) -> Unwind {
        let levels = self.levels;
        Transfer::Return { value, levels }.into()
    }
}

/// The frames, innermost first. Each has the values that its own code would see. Native frames
/// must have been deoptimised. Those below the height `boundary` are resuming a generator.
pub fn stack_frames(
    names: &Names,
    bindings: &[Binding],
    boundary: usize,
) -> impl Iterator<Item = StackFrame> {
    let mut shadowed = FxHashMap::default();
    let (mut passed, mut height) = (0, bindings.len());
    let calls = bindings.chunk_by(|_, next| procedure_of(next).is_none());
    calls.rev().filter_map(move |call| {
        let (mut variables, passed_before) = (Vec::new(), passed);
        for scope in call.chunk_by(|_, next| !next.name.is_mark()).rev() {
            let (mark, bound) = scope.split_first()?;
            passed += usize::from(mark.name != Name::EVAL_MARK);
            let labels = labels_of(mark);
            for &Binding { name, saved } in bound.iter().rev() {
                let value = shadowed
                    .insert(name, saved)
                    .unwrap_or(names.cell(name).get());
                let value = match names.scoping(name) {
                    Scoping::Dynamic => Some(value).filter(|_| !labels.contains(&name)),
                    Scoping::Lexical => Some(value),
                    Scoping::Boxed => value.as_pair().map(Pair::head),
                    Scoping::Temporary => None,
                };
                variables.extend(value.map(|value| (name, value)));
            }
        }
        variables.reverse();
        height -= call.len();
        (passed > passed_before).then(|| StackFrame {
            procedure: procedure_of(&call[0]),
            variables,
            is_resuming: height < boundary,
            levels: passed - 1,
        })
    })
}

/// Shows `visit` each running procedure, innermost first, and leaves native frames as they are.
pub(super) fn each_running_procedure(stack: &CallStack, mut visit: impl FnMut(Pair)) {
    let mut rest = &stack.bindings[..];
    for (height, native) in stack.native.running_procedures() {
        let (below, above) = rest.split_at(height);
        let interpreted = above.iter().rev().filter_map(procedure_of);
        interpreted.chain(native).for_each(&mut visit);
        rest = below;
    }
    rest.iter().rev().filter_map(procedure_of).for_each(visit);
}

fn procedure_of(mark: &Binding) -> Option<Pair> {
    (mark.saved.as_pair()).filter(|_| mark.name == Name::PROCEDURE_MARK)
}

fn labels_of(mark: &Binding) -> FxHashSet<Name> {
    match mark.name {
        Name::BLOCK_MARK => shapes::labels(mark.saved).map(|(label, _)| label).collect(),
        _ => FxHashSet::default(),
    }
}
