//! The calling convention, and the two small functions that cross between it and Rust's.
//!
//! A procedure takes its arguments in registers and gives one word, an item or a signal. The pinned
//! register holds the address of the system's `Registers` throughout.

use std::mem::offset_of;

use balm_runtime::heap::Registers;
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::Module;

pub const GATE_SYMBOL: &str = "balm_gate";

fn signature(convention: CallConv, arity: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); arity],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}

pub fn procedure_signature(arity: usize) -> Signature {
    signature(CallConv::Tail, arity)
}

/// The gate takes the address of a routine, and the routine's two words.
pub fn gate_signature() -> Signature {
    procedure_signature(3)
}

/// Fills `context` with a function of one block, whose result `body` computes.
fn straight_line(
    module: &dyn Module,
    context: &mut Context,
    signature: Signature,
    body: impl FnOnce(&mut FunctionBuilder, &[ir::Value]) -> ir::Value,
) {
    context.func.signature = signature;
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    let parameters = builder.block_params(block).to_vec();
    let result = body(&mut builder, &parameters);
    builder.ins().return_(&[result]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
}

fn call(
    builder: &mut FunctionBuilder,
    convention: CallConv,
    address: ir::Value,
    arguments: &[ir::Value],
) -> ir::Value {
    let signature = builder.import_signature(signature(convention, arguments.len()));
    let call = builder.ins().call_indirect(signature, address, arguments);
    builder.inst_results(call)[0]
}

/// The way from native code to Rust. Its frame is where a walk of the native frames starts.
pub fn emit_gate(module: &dyn Module, context: &mut Context) {
    straight_line(module, context, gate_signature(), |builder, parameters| {
        let (registers, frame) = (
            builder.ins().get_pinned_reg(I64),
            builder.ins().get_frame_pointer(I64),
        );
        builder.ins().store(
            MemFlagsData::trusted(),
            frame,
            registers,
            offset_of!(Registers, gate_frame) as i32,
        );
        let system = builder.ins().load(
            I64,
            MemFlagsData::trusted(),
            registers,
            offset_of!(Registers, system) as i32,
        );
        call(
            builder,
            module.isa().default_call_conv(),
            parameters[0],
            &[system, parameters[1], parameters[2]],
        )
    });
}

/// The way from Rust to native code of `arity` arguments.
pub fn emit_trampoline(module: &dyn Module, context: &mut Context, arity: usize) {
    straight_line(
        module,
        context,
        signature(module.isa().default_call_conv(), 3),
        |builder, parameters| {
            // To Rust the pinned register is callee-saved, but Cranelift does not save it.
            let borrowed = builder.ins().get_pinned_reg(I64);
            builder.ins().set_pinned_reg(parameters[0]);
            let load = |index: usize| {
                builder.ins().load(
                    I64,
                    MemFlagsData::trusted(),
                    parameters[2],
                    8 * index as i32,
                )
            };
            let arguments: Vec<ir::Value> = (0..arity).map(load).collect();
            let result = call(builder, CallConv::Tail, parameters[1], &arguments);
            builder.ins().set_pinned_reg(borrowed);
            result
        },
    );
}
