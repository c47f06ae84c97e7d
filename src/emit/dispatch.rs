//! Real calls: direct if the callee's code block is known, and otherwise by way of the call cache.

use std::mem::offset_of;
use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Instruction, Opcode, Seen};
use balm_runtime::engine::native::{EVAL_KEY, Link, Pause, Routine, key_offset};
use balm_runtime::heap::{CALL_CACHE_SIZE, CacheLine, Registers};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::conditions::Test;
use super::routines::Site;
use super::state::Value;
use super::{Emitter, procedure_signature};
use crate::optimise::SlotSet;

/// What is known of where a call goes.
pub enum Destination {
    Code(Rc<Code>),
    /// To the code of a closure's list.
    List(Value),
    Unknown,
}

/// One call, all of whose paths end at `done` with its result.
struct Dispatch {
    site: Site,
    /// Where the runtime makes the call.
    slow: Block,
    done: Block,
}

impl Emitter<'_, '_> {
    /// The runtime makes the call if the callee has no native code or a safepoint is due. So a
    /// path checks the stack at its first call, and a procedure that calls nothing never does.
    ///
    /// The `arguments` start with the closure, if the `destination` is known to be one's.
    pub(super) fn real_call(
        &mut self,
        call: &Instruction,
        target: Value,
        destination: Destination,
        arguments: &[Value],
    ) {
        let callee = match &destination {
            Destination::Code(callee) => Some(callee),
            _ => None,
        };
        self.expose_to(callee);
        let words = Vec::from_iter(arguments.iter().map(|&argument| self.word(argument)));
        let target = target
            .known
            .map_or_else(|| self.boxed(target), Value::known);
        let dispatch = Dispatch {
            site: self.spill(Pause::During, true),
            slow: self.cold_block(),
            done: self.builder.create_block(),
        };
        let own = self
            .own
            .filter(|_| callee.is_some_and(|callee| callee.id == self.activations[0].code.id));
        let needs_poll = !std::mem::replace(&mut self.state.polled, true);
        if needs_poll {
            let must_stop = self.poll_fails(false);
            self.unless(Test::Flag(must_stop), dispatch.slow);
        }
        match (own, &destination) {
            (Some(own), _) => {
                let result = self.call_at(&dispatch.site, |it| it.ins().call(own, &words));
                self.ins().jump(dispatch.done, &[result.into()]);
            }
            (None, Destination::Code(callee)) => {
                let code = self.link(Link::Code(callee.clone()));
                self.call_code(&dispatch, code, &words);
            }
            (None, &Destination::List(list)) => self.call_closure(&dispatch, list, &words),
            (None, Destination::Unknown) => self.call_unknown(&dispatch, call, target, &words),
        }
        if needs_poll || own.is_none() {
            self.builder.switch_to_block(dispatch.slow);
            let written = &words[words.len() + 1 - call.count()..];
            let sources = [&[self.word(target)], written].concat();
            let instruction = self.current_instruction();
            let result = self.call_routine(&dispatch.site, Routine::Perform, instruction, &sources);
            self.ins().jump(dispatch.done, &[result.into()]);
        }
        let result = self.continue_with(dispatch.done, I64);
        let result = self.check_result(&dispatch.site, result, true);
        self.complete(result);
    }

    /// Tries each way of calling that is expected. The runtime can make any other call.
    fn call_unknown(
        &mut self,
        dispatch: &Dispatch,
        call: &Instruction,
        target: Value,
        words: &[ir::Value],
    ) {
        let ways = self.ways_of_calling(target, call);
        for way in [Seen::CLOSURES, Seen::WRAPPERS] {
            if !ways.any_of(way) {
                continue;
            }
            let otherwise = self.builder.create_block();
            let closure = self.speculate(otherwise, |emitter| emitter.require_way(way, target));
            if let Some(closure) = closure {
                let (list, words) = (
                    self.procedure_of(closure),
                    [&[self.word(closure)], words].concat(),
                );
                self.call_closure(dispatch, list, &words);
            }
            self.builder.switch_to_block(otherwise);
        }
        if ways == Seen::CLOSURES {
            self.ins().jump(dispatch.slow, &[]);
        } else {
            let key = match call.opcode() {
                Opcode::Eval => EVAL_KEY,
                _ => words.len(),
            };
            let code = self.cached_code(target, key, dispatch.slow);
            self.call_code(dispatch, code, words);
        }
    }

    fn call_closure(&mut self, dispatch: &Dispatch, list: Value, words: &[ir::Value]) {
        // A frame of native code has too few slots for a call with so many arguments.
        const _: () = assert!(SlotSet::CAPACITY < EVAL_KEY);
        let code = self.cached_code(list, words.len(), dispatch.slow);
        self.call_code(dispatch, code, words);
    }

    /// The address of the code block that the call cache has for `list`. A miss goes to `slow`.
    fn cached_code(&mut self, list: Value, key: usize, slow: Block) -> ir::Value {
        const _: () = assert!(size_of::<CacheLine>() == 16);
        let (word, cache) = (self.word(list), offset_of!(Registers, call_cache));
        let line = self.cache_line(word, CALL_CACHE_SIZE);
        let wanted = self.ins().iadd_imm_s(word, key_offset(key) as i64);
        let found = self.load(line, (cache + offset_of!(CacheLine, key)) as i32);
        let misses = self.ins().icmp(IntCC::NotEqual, wanted, found);
        self.unless(Test::Flag(misses), slow);
        self.load(line, (cache + offset_of!(CacheLine, code)) as i32)
    }

    /// What to add the offset of a cache to, for the line of `word` among its `lines` of 16 bytes.
    pub(super) fn cache_line(&mut self, word: ir::Value, lines: usize) -> ir::Value {
        let registers = self.ins().get_pinned_reg(I64);
        let distance = self.ins().band_imm_s(word, 16 * (lines as i64 - 1));
        self.ins().iadd(registers, distance)
    }

    /// Ends a path by calling the native code of the block at `code`, if it has any.
    fn call_code(&mut self, dispatch: &Dispatch, code: ir::Value, words: &[ir::Value]) {
        let entry = self.load(code, Code::ENTRY_OFFSET as i32);
        self.unless(Test::Flag(entry).negated(), dispatch.slow);
        let signature = self
            .builder
            .import_signature(procedure_signature(words.len()));
        let result = self.call_at(&dispatch.site, |emitter| {
            emitter.ins().call_indirect(signature, entry, words)
        });
        self.ins().jump(dispatch.done, &[result.into()]);
    }
}
