//! Words that differ from run to run: in the code itself for the JIT, in a table for an object.

use balm_runtime::engine::native::Link;
use balm_runtime::item::Name;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, GlobalValue, InstBuilder, MemFlagsData};

use super::Emitter;

/// The table of one function. Its first word is the linker's.
pub struct LinkTable {
    pub address: GlobalValue,
    pub links: Vec<Link>,
}

impl Emitter<'_, '_> {
    pub(super) fn link(&mut self, link: Link) -> ir::Value {
        let Some(LinkTable { address, links }) = &mut self.link_table else {
            let word = self.survey.word(&link);
            return self.constant(word);
        };
        let position = links
            .iter()
            .position(|known| *known == link)
            .unwrap_or_else(|| {
                links.push(link);
                links.len() - 1
            });
        let (address, offset) = (*address, 8 * (1 + position as i32));
        let table = self.ins().symbol_value(I64, address);
        // The word never changes while the code can run, and is no address in the heap.
        self.ins()
            .load(I64, MemFlagsData::trusted().with_readonly(), table, offset)
    }

    /// The value cell of `name`, as an address and an offset from it.
    pub(super) fn cell_address(&mut self, name: Name) -> (ir::Value, i32) {
        match self.link_table {
            Some(_) => (self.link(Link::Cell(name)), 0),
            None => (
                self.ins().get_pinned_reg(I64),
                self.survey.cell_offset(name) as i32,
            ),
        }
    }
}
