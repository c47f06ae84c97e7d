//! Where paths part and meet: labels, and the heads of loops.

use balm_runtime::engine::mbalm::{Location, Opcode};
use balm_runtime::engine::native::{Pause, Routine};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, TrapCode};

use super::Emitter;
use super::state::{Resident, State, Value};
use crate::optimise::{Form, Home, Kinds, LoopKey, Summary};

/// A path that has been set aside. Its block is still empty, so that whatever the label turns out
/// to want of it can be put there.
pub struct Edge {
    pub block: Block,
    pub state: State,
    pub is_cold: bool,
}

#[derive(Clone)]
pub struct LoopHead {
    key: LoopKey,
    block: Block,
    summary: Summary,
    size_at_start: usize,
}

impl Emitter<'_, '_> {
    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn resume(&mut self, edge: Edge) {
        self.builder.switch_to_block(edge.block);
        self.state = edge.state;
        self.exits.end_stretch();
    }

    /// Leaves `edge` to wait at `pc` of the current activation.
    pub(super) fn set_aside(&mut self, pc: usize, edge: Edge) {
        self.current_mut().waiting.entry(pc).or_default().push(edge);
    }

    /// Sets the current path aside, if it has not ended.
    pub(super) fn suspend_path(&mut self, is_cold: bool) {
        if let Some(pc) = self.next.take() {
            let block = if is_cold {
                self.cold_block()
            } else {
                self.builder.create_block()
            };
            self.ins().jump(block, &[]);
            let state = std::mem::take(&mut self.state);
            self.set_aside(
                pc,
                Edge {
                    block,
                    state,
                    is_cold,
                },
            );
        }
    }

    /// Ends a path that cannot be taken, or one of a pass whose code will be thrown away.
    pub(super) fn end_path_unreachably(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
        self.next = None;
    }

    fn is_loop_head(&self, pc: usize) -> bool {
        self.current().flow.is_loop_head[pc]
            || (pc == 0 && self.plan.has_tail_loop(self.current().path))
    }

    /// Makes the path at the lowest instruction current, and gives that instruction.
    pub(super) fn choose_path(&mut self) -> Option<usize> {
        loop {
            if let Some(pc) = self.next
                && !self.is_loop_head(pc)
                && self.current().waiting.range(..=pc).next().is_none()
            {
                return Some(pc);
            }
            self.suspend_path(false);
            let (pc, mut edges) = self.current_mut().waiting.pop_first()?;
            if self.is_loop_head(pc) {
                if self.reach_loop(pc, edges) {
                    return Some(pc);
                }
            } else if let Some(position) = edges
                .iter()
                .position(|edge| self.passes_straight_through(pc, &edge.state))
            {
                let edge = edges.swap_remove(position);
                if !edges.is_empty() {
                    self.current_mut().waiting.insert(pc, edges);
                }
                self.resume(edge);
                return Some(pc);
            } else {
                self.merge(pc, edges);
                return Some(pc);
            }
        }
    }

    /// Whether a path does better to go on alone than to meet the others at `pc`. It is how the
    /// TRUE or NIL of an inlined predicate becomes a jump.
    fn passes_straight_through(&self, pc: usize, state: &State) -> bool {
        let activation = self.current();
        let instruction = &activation.code.instructions[pc];
        match (instruction.opcode(), instruction.a.location()) {
            (Opcode::Jump | Opcode::Return, _) => true,
            (Opcode::IfNil, Location::Slot(slot)) => state
                .residents
                .get(&Home::Local(activation.base + slot))
                .is_some_and(|tested| {
                    tested.value.is(Kinds::NIL) || !tested.value.may_be(Kinds::NIL)
                }),
            _ => false,
        }
    }

    fn merge(&mut self, pc: usize, mut edges: Vec<Edge>) {
        if edges.len() == 1 {
            return self.resume(edges.remove(0));
        }
        let summary = self.summarise(pc, &mut edges);
        self.start_label(&summary, edges);
    }

    fn summarise(&mut self, pc: usize, edges: &mut [Edge]) -> Summary {
        edges.sort_by_key(|edge| edge.is_cold);
        let mut summary: Option<Summary> = None;
        for edge in edges {
            std::mem::swap(&mut self.state, &mut edge.state);
            self.forget_dead_slots(self.current().flow.live_before[pc]);
            std::mem::swap(&mut self.state, &mut edge.state);
            match &mut summary {
                Some(summary) => summary.join(&edge.state.summary(), edge.is_cold),
                None => summary = Some(edge.state.summary()),
            }
        }
        summary.expect("a label has a path to it")
    }

    /// Brings `edges` to a new block, and goes on from there.
    fn start_label(&mut self, summary: &Summary, edges: Vec<Edge>) -> Block {
        let block = self.builder.create_block();
        let mut state = State {
            polled: summary.polled,
            ..State::default()
        };
        for (&home, note) in &summary.notes {
            let mut value = Value {
                known: note.known,
                ..Value::described(note.facts)
            };
            match note.register {
                Some(Form::Tagged) => {
                    value.tagged = Some(self.builder.append_block_param(block, I64))
                }
                Some(Form::Unboxed) => {
                    value.unboxed = Some(self.builder.append_block_param(block, F64))
                }
                None => {}
            }
            state.residents.insert(
                home,
                Resident {
                    value,
                    memory: note.memory,
                },
            );
        }
        for edge in edges {
            self.resume(edge);
            let arguments = self.conform(summary);
            self.ins().jump(block, &arguments);
        }
        self.resume(Edge {
            block,
            state,
            is_cold: false,
        });
        block
    }

    /// Puts everything where `summary` has it, and gives the arguments for its block.
    fn conform(&mut self, summary: &Summary) -> Vec<BlockArg> {
        let mut arguments = Vec::new();
        for (&home, note) in &summary.notes {
            if let Some(form) = note.register {
                let value = self.fetch(home);
                arguments.push(self.in_form(value, form).into());
            }
            if let (Home::Local(local), Some(form), None) = (home, note.memory, note.known)
                && self.state.residents[&home].memory != note.memory
            {
                let value = self.fetch(home);
                let (contents, word) = (self.in_form(value, form), self.word_of(local));
                self.store_word(word, contents);
                self.state.residents.insert(
                    home,
                    Resident {
                        value,
                        memory: note.memory,
                    },
                );
            }
        }
        arguments
    }

    /// Deals with the paths that have come to the head of a loop. Gives whether one goes on.
    fn reach_loop(&mut self, head: usize, mut edges: Vec<Edge>) -> bool {
        let (path, met_before) = (
            self.current().path,
            self.current().loops.get(&head).cloned(),
        );
        if let Some(Some(existing)) = met_before {
            for edge in edges {
                self.resume(edge);
                if let Some(arguments) = self.conform_to_loop(&existing, None) {
                    self.ins().jump(existing.block, &arguments);
                }
            }
            return false;
        }
        // The loops within this one are emitted afresh, so that each has one way in.
        self.current_mut().loops.split_off(&head);
        if met_before.is_none() && self.plan.is_peeled(path, head) {
            self.current_mut().loops.insert(head, None);
            self.merge(head, edges);
            return true;
        }
        let copies = self.loop_copies.entry((path, head)).or_default();
        let key = LoopKey {
            path,
            head,
            copy: std::mem::replace(copies, *copies + 1),
        };
        let mut summary = self.summarise(head, &mut edges);
        self.plan.generalise(key, &mut summary);
        let block = self.start_label(&summary, edges);
        let loop_head = LoopHead {
            key,
            block,
            summary,
            size_at_start: self.size,
        };
        self.current_mut().loops.insert(head, Some(loop_head));
        self.last_loop = Some(key);
        true
    }

    /// `None` ends the path: the head has promised too much, and the plan now knows better.
    fn conform_to_loop(&mut self, head: &LoopHead, size: Option<usize>) -> Option<Vec<BlockArg>> {
        if self
            .plan
            .close_loop(head.key, &head.summary, &self.state.summary(), size)
        {
            return Some(self.conform(&head.summary));
        }
        self.end_path_unreachably();
        None
    }

    /// Goes back to `head`, by way of a safepoint.
    pub(super) fn turn(&mut self, head: usize) {
        self.current_mut().pc = head;
        self.forget_dead_slots(self.current().flow.live_before[head]);
        let Some(Some(existing)) = self.current().loops.get(&head).cloned() else {
            // This is the end of a peeled turn, or the way into a loop. Its own turns will poll.
            self.next = Some(head);
            return;
        };
        let size =
            (self.last_loop == Some(existing.key)).then_some(self.size - existing.size_at_start);
        let Some(arguments) = self.conform_to_loop(&existing, size) else {
            return;
        };
        let (must_stop, attend) = (self.poll_fails(true), self.cold_block());
        self.ins()
            .brif(must_stop, attend, &[], existing.block, &arguments);
        self.builder.switch_to_block(attend);
        self.call_plain_routine(Routine::Attend, Pause::Before);
        let arguments = self.conform(&existing.summary);
        self.ins().jump(existing.block, &arguments);
        self.next = None;
    }
}
