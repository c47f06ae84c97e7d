//! Native frames on the machine stack: entering them, walking them and tracing them.
//!
//! Native code calls Rust only through its *gate*, which records its own frame pointer. From
//! there the frame pointers lead outward through one *segment* of native frames, and end at the
//! trampoline by which Rust entered. No Rust frame is ever walked.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evacuation::Words;
use super::suspension::Landmarks;
use super::verifier::Witnesses;
use super::{CallSite, Compiler, FrameState, Native, Routine, SIGNAL_LEAVE, SIGNAL_THROW};
use crate::engine::System;
use crate::engine::mbalm::{Code, Frame, Progress};
use crate::heap::{Collector, Generation, SharedRegisters, verify};
use crate::item::Item;
use crate::store::{Outcome, Transfer};

type Trampoline =
    unsafe extern "C" fn(registers: usize, code: usize, arguments: *const Cell<Item>) -> Item;

/// The native frames between one entry from Rust and the next call of Rust.
pub(super) struct Segment {
    /// The height of the binding stack, to which native code never adds.
    pub height: usize,
    /// The gate frame of the segment before this one.
    pub outer_gate: usize,
    /// Once the frames have been deoptimised: their temporaries, those of the innermost last.
    pub deoptimised: Option<Vec<Cell<Item>>>,
    /// The slots of the interpreter frame that the outermost native frame has taken over.
    pub taken_over: Option<*const [Cell<Item>]>,
}

/// Why a call gave `SIGNAL_LEAVE`.
pub(super) enum Message {
    /// It ended so.
    Result(Outcome),
    /// The frame that was taken over goes back to the interpreter, at an instruction that may
    /// already have an outcome.
    HandBack(usize, Option<Outcome>),
}

pub(in crate::engine) struct NativeState {
    pub(super) compiler: Option<Box<dyn Compiler>>,
    pub(super) registers: SharedRegisters,
    /// By arity.
    trampolines: Vec<Option<Trampoline>>,
    natives: FxHashMap<usize, Rc<Native>>,
    /// By return address: the code, and which of its calls.
    returns: FxHashMap<usize, (Rc<Native>, usize)>,
    pub(super) landmarks: Landmarks,
    pub(super) witnesses: Witnesses,
    pub(super) segments: Vec<Segment>,
    /// The indices of the segments that have not been deoptimised.
    pub(super) live: Vec<usize>,
    /// Nothing collects between the sending and the taking.
    pub(super) message: Option<Message>,
}

#[derive(Clone, Copy)]
pub(super) struct NativeFrame<'state> {
    pub native: &'state Rc<Native>,
    call: &'state CallSite,
    pub pointer: usize,
}

impl<'state> NativeFrame<'state> {
    /// `None` for a frame that has already left.
    pub fn state(self) -> Option<&'state FrameState> {
        Some(&self.native.translation.states[self.call.state?])
    }

    /// Checks that the stack map has each address that the frame state would read.
    #[cold]
    fn verify_stack_map(self) {
        for word in self.state().into_iter().flat_map(FrameState::item_words) {
            let address = Words::of(self).address(word);
            // SAFETY: a frame state names only words of its frame, which is waiting.
            let item = unsafe { &*address }.get();
            let offset = (address as usize).wrapping_sub(self.pointer) as i32;
            let is_traced =
                item.is_pointer() || item.as_name().is_some() || item.as_file().is_some();
            let is_safe = !is_traced || self.call.roots.contains(&offset);
            verify(is_safe, "a stack map lacks a live word", item);
        }
    }
}

impl NativeState {
    pub fn new(registers: &SharedRegisters) -> NativeState {
        for routine in Routine::ALL {
            registers.routines[routine as usize].set(routine.address());
        }
        NativeState {
            compiler: None,
            registers: registers.clone(),
            trampolines: Vec::new(),
            natives: FxHashMap::default(),
            returns: FxHashMap::default(),
            landmarks: Landmarks::new(),
            witnesses: Witnesses::default(),
            segments: Vec::new(),
            live: Vec::new(),
            message: None,
        }
    }

    /// How much of the binding stack lies beneath the innermost frames that may hide variables.
    #[inline]
    pub fn innermost_live_height(&self) -> Option<usize> {
        self.live_height_past(0)
    }

    /// As [`NativeState::innermost_live_height`], ignoring the `outer` first segments.
    #[inline]
    pub fn live_height_past(&self, outer: usize) -> Option<usize> {
        let innermost = self.live.last().filter(|&&segment| segment >= outer)?;
        Some(self.segments[*innermost].height)
    }

    #[inline]
    pub fn segment_count(&self) -> usize {
        self.segments.len()
    }

    pub fn live_count(&self) -> usize {
        self.live.len()
    }

    pub(super) fn prepare_trampoline(&mut self, compiler: &mut dyn Compiler, arity: usize) -> bool {
        if self.trampolines.len() <= arity {
            self.trampolines.resize(arity + 1, None);
        }
        if self.trampolines[arity].is_none() {
            // SAFETY: the trait promises the address of a function of this type.
            let convert = |address| unsafe { std::mem::transmute::<usize, Trampoline>(address) };
            self.trampolines[arity] = compiler.trampoline(arity).map(convert);
        }
        self.trampolines[arity].is_some()
    }

    pub(super) fn register(&mut self, native: &Rc<Native>) {
        let translation = &native.translation;
        self.natives.insert(translation.address, native.clone());
        for (index, call) in translation.calls.iter().enumerate() {
            self.returns
                .insert(translation.address + call.offset, (native.clone(), index));
        }
    }

    /// Lets go of code that has no frames and will have no more.
    pub fn forget(&mut self, native: &Native) {
        let translation = &native.translation;
        self.natives.remove(&translation.address);
        self.witnesses.forget(native);
        for call in &translation.calls {
            self.returns.remove(&(translation.address + call.offset));
            self.landmarks.forget(translation.address + call.offset);
        }
    }

    /// Ends a major collection, freeing the code that it did not reach.
    pub fn sweep(&mut self) {
        let dead: Vec<Rc<Native>> = self
            .natives
            .values()
            .filter(|native| !native.reached.take())
            .cloned()
            .collect();
        dead.iter().for_each(|native| self.forget(native));
    }

    fn gate_of(&self, segment: usize) -> usize {
        let inner = self.segments.get(segment + 1);
        inner.map_or(self.registers.gate_frame.get(), |inner| inner.outer_gate)
    }

    /// The frames of a segment, innermost first.
    pub(super) fn frames(&self, segment: usize) -> impl Iterator<Item = NativeFrame<'_>> {
        self.frames_from(self.gate_of(segment))
    }

    /// The rest of a segment, outward from its gate frame or one of its own.
    pub(super) fn frames_from(&self, mut callee: usize) -> impl Iterator<Item = NativeFrame<'_>> {
        std::iter::from_fn(move || {
            // SAFETY: the walk stops at the first frame that is not native.
            let [pointer, return_address] = unsafe { caller_of(callee) };
            let (native, call) = self.returns.get(&return_address)?;
            callee = pointer;
            Some(NativeFrame {
                native,
                call: &native.translation.calls[*call],
                pointer,
            })
        })
    }

    /// Visits the items in native frames, and counts those that moved.
    pub fn trace(&self, collector: &mut Collector) -> u64 {
        self.witnesses.trace(collector);
        let segments = self.segments.iter().enumerate();
        segments
            .map(|(index, segment)| self.trace_segment(segment, self.gate_of(index), collector))
            .sum()
    }

    pub(super) fn trace_segment(
        &self,
        segment: &Segment,
        gate: usize,
        collector: &mut Collector,
    ) -> u64 {
        let (major, mut moved) = (collector.generation() == Generation::Major, 0);
        for temporary in segment.deoptimised.iter().flatten() {
            collector.visit(temporary);
        }
        for frame in self.frames_from(gate) {
            collector.charge(8);
            if major {
                frame.native.mark_reached();
            }
            if segment.deoptimised.is_some() {
                continue;
            } else if collector.is_verified() {
                frame.verify_stack_map();
            }
            for &offset in &frame.call.roots {
                // SAFETY: the stack map says that this word of the frame holds an item.
                let root = unsafe {
                    &*(frame.pointer.wrapping_add_signed(offset as isize) as *const Cell<Item>)
                };
                let before = root.get();
                collector.visit(root);
                moved += u64::from(root.get() != before);
            }
        }
        moved
    }
}

/// The frame pointer and the return address of the caller, with which a frame starts.
///
/// # Safety
/// `callee` is the frame pointer of the gate or of a native frame.
#[inline(always)]
pub(super) unsafe fn caller_of(callee: usize) -> [usize; 2] {
    // SAFETY: the caller's promise.
    unsafe { *(callee as *const [usize; 2]) }
}

impl System {
    pub(in crate::engine) fn call_native(&mut self, code: &Code, values: &[Cell<Item>]) -> Outcome {
        self.store.check_stack()?;
        // The frames of native code that has left are in the value stack's reserve.
        self.values.check_room(0)?;
        match self.run_segment(code.entry().get(), values, None) {
            Message::Result(outcome) => outcome,
            Message::HandBack(..) => unreachable!("no frame was taken over"),
        }
    }

    /// Lets the native code at `address` take over `frame`, which is at the loop head `head`.
    pub(super) fn replace_on_stack(
        &mut self,
        frame: Frame,
        head: usize,
        address: usize,
    ) -> Progress {
        let count = frame.code.bindings_at(head);
        let mut values: Vec<Item> = (0..count).map(|_| self.lift_binding().1).collect();
        values.reverse();
        // Both addresses are even, so they pass for integers. The code reads them at once.
        let addresses = [frame.slots.as_ptr() as u64, values.as_ptr() as u64];
        match self.run_segment(
            address,
            &addresses.map(|address| Cell::new(Item::from_bits(address))),
            Some(frame.slots),
        ) {
            Message::Result(outcome) => Progress::Done(outcome),
            Message::HandBack(pc, outcome) => self.pick_up(frame, pc, outcome),
        }
    }

    #[inline(always)]
    fn run_segment(
        &mut self,
        address: usize,
        arguments: &[Cell<Item>],
        taken_over: Option<&[Cell<Item>]>,
    ) -> Message {
        let native = &mut self.native;
        let trampoline = native.trampolines[arguments.len()].expect("it was made with the code");
        let (index, outer_gate) = (native.segments.len(), native.registers.gate_frame.get());
        let taken_over = taken_over.map(std::ptr::from_ref);
        native.segments.push(Segment {
            height: self.bindings.len(),
            outer_gate,
            deoptimised: None,
            taken_over,
        });
        native.live.push(index);
        let registers = native.registers.address();
        let system = std::ptr::from_mut(self).expose_provenance();
        self.registers().system.set(system);
        // SAFETY: the code is valid and takes this many arguments. It reaches the system only
        // through the pointer in the registers, while `self` lies unused.
        let result = unsafe { trampoline(registers, address, arguments.as_ptr()) };
        let native = &mut self.native;
        // In a generator, the segment may by now lie on others than it began on.
        let segment = native.segments.pop().expect("it was pushed");
        native.live.pop_if(|_| segment.deoptimised.is_none());
        native.registers.gate_frame.set(segment.outer_gate);
        match result {
            SIGNAL_LEAVE | SIGNAL_THROW => self.take_message(result),
            value => Message::Result(Ok(value)),
        }
    }

    #[cold]
    pub(super) fn take_message(&mut self, signal: Item) -> Message {
        if signal == SIGNAL_THROW {
            let (value, depth) = (
                Item::from_bits(self.registers().thrown.get()),
                self.catch_tags().len() - 1,
            );
            return Message::Result(Err(Transfer::Throw { value, depth }.into()));
        }
        self.native
            .message
            .take()
            .expect("the signal comes with a message")
    }
}
