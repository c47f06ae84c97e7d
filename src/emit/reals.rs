//! Reals, which stay bare doubles until something needs them as items.

use balm_runtime::engine::mbalm::{Fast, Machine, Seen, Slow};
use balm_runtime::item::{Header, Item, Type, tag};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::Emitter;
use super::conditions::Test;
use super::state::Value;
use crate::optimise::{Facts, Form, Kinds};

const BOXED_OFFSET: i32 = 8 - tag::OBJECT as i32;

impl Emitter<'_, '_> {
    /// Two numbers, not both integers, as reals. It is ready only for the mixtures that were seen.
    pub(super) fn as_reals(&mut self, a: Value, b: Value) -> Fast<(ir::Value, ir::Value)> {
        let is_unseen = !self.expects(Seen::ANY_REAL);
        let [a_mixes, b_mixes] = [Seen::INTEGER_AND_REAL, Seen::REAL_AND_INTEGER]
            .map(|mixture| is_unseen || self.expects(mixture));
        let (a_mixes, b_mixes) = (a_mixes || a.is(Kinds::SMALL), b_mixes || b.is(Kinds::SMALL));
        if a_mixes && b_mixes {
            self.require(Test::small(a, b).negated())?;
        }
        if a.tagged.is_some() && a.tagged == b.tagged {
            // They are one item, so neither may be an integer.
            return self.as_real(a, false).map(|x| (x, x));
        }
        Ok((self.as_real(a, a_mixes)?, self.as_real(b, b_mixes)?))
    }

    fn as_real(&mut self, value: Value, takes_integer: bool) -> Fast<ir::Value> {
        if value.is(Kinds::SMALL) {
            return Ok(self.widen(value));
        } else if value.is(Kinds::REAL) {
            return Ok(self.in_form(value, Form::Unboxed));
        } else if !takes_integer && !value.may_be(Kinds::REAL) {
            return Err(Slow);
        }
        let (word, failure) = (self.word(value), self.failure());
        if !takes_integer || !value.may_be(Kinds::SMALL) {
            let x = self.unbox_real(word, Some(failure));
            self.state.refine(value, Facts::of(Kinds::REAL));
            (self.state).update_copies(value, |copy| copy.unboxed = Some(x));
            return Ok(x);
        }
        let (integer, done) = (self.builder.create_block(), self.builder.create_block());
        self.unless(Test::small(value, value), integer);
        let x = self.unbox_real(word, Some(failure));
        self.ins().jump(done, &[x.into()]);
        self.builder.switch_to_block(integer);
        let x = self.widen(value);
        self.ins().jump(done, &[x.into()]);
        Ok(self.continue_with(done, F64))
    }

    /// Goes on in `block`, whose one parameter is the result.
    pub(super) fn continue_with(&mut self, block: Block, kind: ir::Type) -> ir::Value {
        let result = self.builder.append_block_param(block, kind);
        self.builder.switch_to_block(block);
        result
    }

    /// `Form::Unboxed` is only for an item that is known to be a real.
    pub(super) fn in_form(&mut self, value: Value, form: Form) -> ir::Value {
        match (
            form,
            value.known.and_then(|known| known.as_real()),
            value.unboxed,
        ) {
            (Form::Tagged, ..) => self.word(value),
            (Form::Unboxed, Some(x), _) => self.ins().f64const(x),
            (Form::Unboxed, None, Some(x)) => x,
            (Form::Unboxed, None, None) => {
                let word = self.word(value);
                let x = self.unbox_real(word, None);
                (self.state).update_copies(value, |copy| copy.unboxed = Some(x));
                x
            }
        }
    }

    /// The double in `word`. With no `failure` to go to, the item must be a real.
    fn unbox_real(&mut self, word: ir::Value, failure: Option<Block>) -> ir::Value {
        let (boxed, done) = (self.cold_block(), self.builder.create_block());
        let is_immediate = self.has_tag(word, tag::REAL);
        self.unless(Test::Flag(is_immediate).negated(), boxed);
        let rotated = self.ins().sshr_imm_s(word, i64::from(tag::BITS));
        let bits = self
            .ins()
            .rotr_imm_s(rotated, i64::from(tag::REAL_ROTATION));
        let x = self.ins().bitcast(F64, MemFlagsData::new(), bits);
        self.ins().jump(done, &[x.into()]);
        self.builder.switch_to_block(boxed);
        if let Some(failure) = failure {
            let is_real = self.is_object_of(word, Type::REAL, failure);
            self.unless(Test::Flag(is_real).negated(), failure);
        }
        let x = self
            .ins()
            .load(F64, MemFlagsData::trusted(), word, BOXED_OFFSET);
        self.ins().jump(done, &[x.into()]);
        self.continue_with(done, F64)
    }

    /// The item for the double `x`. In the rare case that it takes an object, `if_boxed` runs.
    pub(super) fn box_real(
        &mut self,
        x: ir::Value,
        if_boxed: impl FnOnce(&mut Self, ir::Value),
    ) -> ir::Value {
        let (rare, done) = (self.cold_block(), self.builder.create_block());
        let bits = self.ins().bitcast(I64, MemFlagsData::new(), x);
        let rotated = self.ins().rotl_imm_s(bits, i64::from(tag::REAL_ROTATION));
        let shifted = self.ins().ishl_imm_s(rotated, i64::from(tag::BITS));
        let word = self.ins().iadd_imm_s(shifted, tag::REAL as i64);
        let back = self.ins().sshr_imm_s(word, i64::from(tag::BITS));
        let is_immediate = self.ins().icmp(IntCC::Equal, back, rotated);
        self.ins()
            .brif(is_immediate, done, &[word.into()], rare, &[]);
        self.builder.switch_to_block(rare);
        let (size, header) = (
            self.constant(16),
            self.constant(Header::new(Type::REAL, 1).bits()),
        );
        let address = self.allocate(size, None);
        self.initialise(address, &[header, x]);
        let object = self.ins().iadd_imm_s(address, tag::OBJECT as i64);
        if_boxed(self, object);
        self.ins().jump(done, &[object.into()]);
        self.state.heap_top = None;
        self.continue_with(done, I64)
    }

    /// `value`, with a word in hand if it has only a double.
    pub(super) fn boxed(&mut self, value: Value) -> Value {
        match value {
            Value {
                known: None,
                tagged: None,
                ..
            } => Value {
                tagged: Some(self.word(value)),
                ..value
            },
            _ => value,
        }
    }

    pub(super) fn whole_part(&mut self, x: ir::Value) -> Fast<Value> {
        let (magnitude, limit) = (
            self.ins().fabs(x),
            self.ins().f64const(Item::SMALL_MAX as f64),
        );
        let fits = self.ins().fcmp(FloatCC::LessThan, magnitude, limit);
        self.require(Test::Flag(fits))?;
        let n = self.ins().fcvt_to_sint_sat(I64, x);
        Ok(Value::new(self.ins().iadd(n, n), Facts::of(Kinds::SMALL)))
    }
}
