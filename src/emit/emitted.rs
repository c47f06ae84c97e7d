//! What is left of the emitter once a function is complete, and the tables made from that and
//! from Cranelift's own.

use std::any::Any;

use balm_runtime::engine::native::{CallSite, Findings, FrameState, Link, Translation};
use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{Block, Function, StackSlot};
use cranelift_codegen::isa::TargetFrontendConfig;
use rustc_hash::FxHashSet;

use super::assertions::Assertions;
use super::{Emitter, Remarks};

pub struct Emitted {
    /// What belongs in its table of links, if it has one.
    pub links: Vec<Link>,
    states: Vec<FrameState>,
    frame: StackSlot,
    pub remarks: Remarks,
    assertions: Option<Assertions>,
}

impl Emitter<'_, '_> {
    pub(super) fn finish(mut self, target: TargetFrontendConfig) -> Emitted {
        self.fill_exits();
        spread_coldness(self.builder.func);
        self.builder.seal_all_blocks();
        self.builder.finalize(target);
        Emitted {
            links: self.link_table.map(|table| table.links).unwrap_or_default(),
            states: self.states,
            frame: self.frame.slot,
            remarks: self.remarks,
            assertions: self.assertions,
        }
    }
}

/// Makes cold every block that only cold ones lead to, or it would lie in the way of the hot path.
fn spread_coldness(function: &mut Function) {
    let mut warm: FxHashSet<Block> = function.layout.entry_block().into_iter().collect();
    let mut unvisited = Vec::from_iter(warm.iter().copied());
    while let Some(block) = unvisited.pop() {
        let successors = function.block_successors(block);
        unvisited
            .extend(successors.filter(|&next| !function.layout.is_cold(next) && warm.insert(next)));
    }
    let others: Vec<Block> = function
        .layout
        .blocks()
        .filter(|block| !warm.contains(block))
        .collect();
    others
        .into_iter()
        .for_each(|block| function.layout.set_cold(block));
}

impl Emitted {
    /// The runtime's view of `compiled`, which `memory` holds at `address`.
    pub fn into_translation(
        self,
        findings: &Findings,
        compiled: &CompiledCode,
        address: usize,
        memory: Box<dyn Any>,
    ) -> Translation {
        let buffer = &compiled.buffer;
        let (maps, locations) = (buffer.user_stack_maps(), buffer.get_srclocs_sorted());
        let call_site = |offset: u32| {
            let around = locations.get(locations.partition_point(|location| location.end < offset));
            let state =
                around.filter(|location| location.start < offset && !location.loc.is_default());
            // A map counts from the stack pointer, which is `span` below the frame pointer.
            let map = maps
                .binary_search_by_key(&offset, |map| map.0)
                .ok()
                .map(|index| &maps[index]);
            let roots = map.iter().flat_map(|(_, span, map)| {
                map.entries().map(|(_, entry)| entry as i32 - *span as i32)
            });
            CallSite {
                offset: offset as usize,
                state: state.map(|location| location.loc.bits() as usize),
                roots: roots.collect(),
            }
        };
        let layout = buffer
            .frame_layout()
            .expect("a compiled function has a frame");
        Translation {
            address,
            calls: buffer
                .call_sites()
                .map(|call| call_site(call.ret_addr))
                .collect(),
            frame_offset: layout.stackslots[self.frame].offset as isize
                - layout.frame_to_fp_offset as isize,
            states: self.states,
            assumptions: findings.assumptions().to_vec(),
            is_precompiled: false,
            memory: Box::new((memory, self.assertions)),
        }
    }
}
