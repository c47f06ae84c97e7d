//! The global pass over one code block: where its loops start, and which slots are live where.

use balm_runtime::engine::mbalm::{Code, Location, Opcode, Operand, ScopeKind};

/// A set of a frame's slots.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct SlotSet(u128);

impl SlotSet {
    pub const CAPACITY: usize = 128;

    pub fn contains(self, slot: usize) -> bool {
        self.0 >> slot & 1 == 1
    }

    fn bit(operand: Operand) -> u128 {
        match operand.location() {
            Location::Slot(slot) => 1 << slot,
            _ => 0,
        }
    }
}

pub struct Flow {
    /// By instruction: the slots that are needed on reaching it.
    pub live_before: Vec<SlotSet>,
    /// By instruction: the slots that are needed once it has read its sources.
    pub live_during: Vec<SlotSet>,
    pub is_loop_head: Vec<bool>,
    /// The most bindings that a frame has at once.
    pub most_bindings: usize,
    /// How many instructions do real work.
    pub size: usize,
}

impl Flow {
    pub fn of(code: &Code) -> Flow {
        let length = code.instructions.len();
        let mut flow = Flow {
            live_before: vec![SlotSet::default(); length],
            live_during: vec![SlotSet::default(); length],
            is_loop_head: vec![false; length],
            most_bindings: 0,
            size: 0,
        };
        for (pc, instruction) in code.instructions.iter().enumerate() {
            flow.most_bindings = flow.most_bindings.max(code.bindings_at(pc));
            flow.size += usize::from(instruction.opcode().does_work());
            if instruction.opcode() == Opcode::Loop {
                flow.is_loop_head[instruction.to.number()] = true;
            }
        }
        while flow.spread_liveness(code) {}
        flow
    }

    /// One backward sweep. Gives whether it changed anything.
    fn spread_liveness(&mut self, code: &Code) -> bool {
        let mut changed = false;
        for (pc, instruction) in code.instructions.iter().enumerate().rev() {
            let successors = instruction
                .falls_through()
                .then_some(pc + 1)
                .into_iter()
                .chain(instruction.target());
            let after = successors.fold(0, |live, next| live | self.live_before[next].0);
            // Any instruction may end in a transfer to the exit of a scope around it. A label's
            // statements need no slot that their block's exit does not.
            let scopes = (code.scopes_at(pc))
                .filter(|scope| matches!(scope.kind, ScopeKind::Block(_) | ScopeKind::Catch));
            let on_transfer = scopes.fold(0, |live, scope| {
                live | self.live_before[scope.exit].0 & !SlotSet::bit(scope.result)
            });
            let during = after & !instruction.destination().map_or(0, SlotSet::bit) | on_transfer;
            // Even a RETURN may come to be an ordinary call, after which the rest goes on.
            let on_fallback = code.fallback_at(pc).map_or(0, |([one, other], value)| {
                (self.live_before[one].0 | self.live_before[other].0)
                    & !value.map_or(0, SlotSet::bit)
            });
            let before = SlotSet(
                instruction
                    .sources()
                    .fold(during | on_fallback, |live, source| {
                        live | SlotSet::bit(source)
                    }),
            );
            changed |= before != self.live_before[pc];
            (self.live_before[pc], self.live_during[pc]) = (before, SlotSet(during));
        }
        changed
    }
}
