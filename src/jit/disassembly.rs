//! Machine code, decoded back into instructions for people to read.

use std::fmt::Write;

use cranelift_codegen::CompiledCode;
use iced_x86::{Decoder, DecoderOptions, FastFormatter};

/// A line for each instruction, with its offset and its bytes. The code is as it was before
/// linking, so an address that the linker supplies is marked, and shown as if it were 0.
pub fn disassemble(compiled: &CompiledCode) -> String {
    let (bytes, links) = (compiled.code_buffer(), compiled.buffer.relocs());
    let mut decoder = Decoder::new(64, bytes, DecoderOptions::NONE);
    let mut formatter = FastFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_use_hex_prefix(true);
    options.set_uppercase_hex(false);

    // Constants follow the code, from the first address that an instruction loads from.
    let (mut listing, mut end_of_code) = (String::new(), bytes.len());
    let is_padding = |rest: &[u8]| rest.iter().all(|&byte| byte == 0);
    while !(bytes.get(decoder.position()..end_of_code)).is_none_or(is_padding) {
        let (start, instruction) = (decoder.position(), decoder.decode());
        let extent = start..decoder.position();
        let mut text = String::new();
        formatter.format(&instruction, &mut text);
        // The formatter pads the target of a jump to 64 bits.
        text = text.replace("0x000000000000", "0x");
        if links
            .iter()
            .any(|it| extent.contains(&(it.offset as usize)))
        {
            text.push_str("  ; linked to the runtime, or to this code");
        } else if instruction.is_ip_rel_memory_operand() {
            let target = instruction.ip_rel_memory_address() as usize;
            if target >= extent.end {
                end_of_code = end_of_code.min(target);
            }
        }
        add_line(&mut listing, start, &bytes[extent], &text);
    }
    for (index, constant) in bytes[end_of_code..].chunks(8).enumerate() {
        add_line(
            &mut listing,
            end_of_code + 8 * index,
            constant,
            "; a constant",
        );
    }
    listing
}

fn add_line(listing: &mut String, offset: usize, bytes: &[u8], text: &str) {
    let bytes: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let _ = writeln!(listing, "{offset:04x}  {bytes:<22}{text}");
}
