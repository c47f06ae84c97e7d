//! The segments of the running stack.

use std::cell::Cell;

use super::code_map::CodeMap;
use super::frame::NativeFrame;
use crate::engine::code::Role;
use crate::heap::{Collector, Generation, SharedRegisters};
use crate::item::{Item, Pair};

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

impl Segment {
    pub(super) fn trace(&self, gate: usize, code: &CodeMap, collector: &mut Collector) -> u64 {
        let (major, mut moved) = (collector.generation() == Generation::Major, 0);
        for temporary in self.deoptimised.iter().flatten() {
            collector.visit(temporary);
        }
        for frame in code.frames_from(gate) {
            collector.charge(8);
            if major {
                frame.native.mark_reached();
            }
            if self.deoptimised.is_some() {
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

pub struct NativeStack {
    pub code: CodeMap,
    pub(super) registers: SharedRegisters,
    pub(super) segments: Vec<Segment>,
    /// The indices of the segments that have not been deoptimised.
    pub(super) live: Vec<usize>,
}

impl NativeStack {
    pub fn new(registers: &SharedRegisters) -> NativeStack {
        NativeStack {
            code: CodeMap::new(),
            registers: registers.clone(),
            segments: Vec::new(),
            live: Vec::new(),
        }
    }

    /// Starts a segment, over `height` entries of the binding stack.
    #[inline(always)]
    pub fn push(&mut self, height: usize, taken_over: Option<&[Cell<Item>]>) {
        let index = self.segments.len();
        self.segments.push(Segment {
            height,
            outer_gate: self.registers.gate_frame.get(),
            deoptimised: None,
            taken_over: taken_over.map(std::ptr::from_ref),
        });
        self.live.push(index);
    }

    /// Ends the innermost segment. In a generator, it may by now lie on others than it began on.
    #[inline(always)]
    pub fn pop(&mut self) {
        let segment = self.segments.pop().expect("it was pushed");
        self.live.pop_if(|_| segment.deoptimised.is_none());
        self.registers.gate_frame.set(segment.outer_gate);
    }

    /// Whether the innermost segment has not been deoptimised.
    #[inline(always)]
    pub fn is_innermost_live(&self) -> bool {
        self.live.last() == Some(&(self.segments.len() - 1))
    }

    /// The frame that has called through the gate.
    pub fn innermost_frame(&self) -> NativeFrame<'_> {
        let mut frames = self.frames(self.segments.len() - 1);
        frames.next().expect("native code has called")
    }

    /// The slots of the interpreter frame that the innermost segment has taken over, if any.
    pub fn taken_over(&self) -> Option<*const [Cell<Item>]> {
        self.segments.last()?.taken_over
    }

    /// How much of the binding stack lies beneath the innermost frames that may hide variables.
    #[inline]
    pub fn innermost_live_height(&self) -> Option<usize> {
        self.live_height_past(0)
    }

    /// As [`NativeStack::innermost_live_height`], ignoring the `outer` first segments.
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

    fn gate_of(&self, segment: usize) -> usize {
        let inner = self.segments.get(segment + 1);
        inner.map_or(self.registers.gate_frame.get(), |inner| inner.outer_gate)
    }

    /// The frames of a segment, innermost first.
    pub(super) fn frames(&self, segment: usize) -> impl Iterator<Item = NativeFrame<'_>> {
        self.code.frames_from(self.gate_of(segment))
    }

    /// For each live segment, innermost first: its height on the binding stack, and the procedures
    /// that it is running, inlined ones included.
    pub fn running_procedures(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = Pair>)> {
        self.live.iter().rev().map(|&segment| {
            let states = self.frames(segment).filter_map(|frame| frame.state());
            let procedures = states
                .flat_map(|state| state.activations.iter().rev())
                .filter(|activation| activation.code.role == Role::Procedure)
                .map(|activation| activation.code.source());
            (self.segments[segment].height, procedures)
        })
    }

    /// Visits the items in native frames, and counts those that moved.
    pub fn trace(&self, collector: &mut Collector) -> u64 {
        self.code.trace(collector);
        let segments = self.segments.iter().enumerate();
        segments
            .map(|(index, segment)| segment.trace(self.gate_of(index), &self.code, collector))
            .sum()
    }

    /// Gives back most of the room for segments that have ended.
    pub fn shrink(&mut self) {
        self.segments.shrink_to(2 * self.segments.len());
        self.live.shrink_to(2 * self.live.len());
    }
}
