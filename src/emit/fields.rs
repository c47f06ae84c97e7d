//! Reading and writing the slots of pairs and vectors, without reading or checking one twice.
//!
//! Two slots can be the same only if their offsets are, since an offset includes the tag. That
//! fails only for an element whose index is not known, which is never remembered.

use cranelift_codegen::ir;

use super::Emitter;
use super::state::{Field, Value};

/// Each one that is remembered may hold on to a register.
const FIELD_LIMIT: usize = 12;

impl Emitter<'_, '_> {
    /// What `load` gives, unless the word at `offset` from `base` is in hand already.
    pub(super) fn field(
        &mut self,
        base: ir::Value,
        offset: i32,
        load: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let is_wanted = |field: &Field| (field.base, field.offset) == (base, offset);
        let value = match self.state.fields.iter().position(is_wanted) {
            Some(position) => self.state.fields.remove(position).value,
            None => load(self),
        };
        self.remember_field(Field {
            base,
            offset,
            value,
        });
        value
    }

    pub(super) fn item_field(&mut self, base: ir::Value, offset: i32) -> Value {
        self.field(base, offset, |emitter| {
            Value::unknown(emitter.load(base, offset))
        })
    }

    pub(super) fn set_field(&mut self, base: ir::Value, offset: i32, value: Value) {
        self.store_item(value, base, offset);
        self.state.fields.retain(|field| field.offset != offset);
        self.remember_field(Field {
            base,
            offset,
            value,
        });
    }

    pub(super) fn remember_field(&mut self, field: Field) {
        if self.state.fields.len() == FIELD_LIMIT {
            self.state.fields.remove(0);
        }
        self.state.fields.push(field);
    }
}
