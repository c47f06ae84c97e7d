//! Arithmetic on small integers. They stay tagged, which is doubled, so overflow of the machine's
//! word is overflow of a small integer. Their known bounds save most of the checks.

use balm_runtime::engine::mbalm::{Comparison, Fast, IntegerOp, Machine, Slow};
use balm_runtime::item::Item;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::state::Value;
use crate::optimise::Facts;

pub fn small(n: i64) -> Value {
    Value::immediate(Item::small(n).expect("the number is small"))
}

impl Emitter<'_, '_> {
    pub(super) fn arithmetic(&mut self, op: IntegerOp, a: Value, mut b: Value) -> Fast<Value> {
        match op {
            IntegerOp::Add | IntegerOp::Multiply if a.known.is_some() && b.known.is_none() => {
                return self.arithmetic(op, b, a);
            }
            IntegerOp::Divide | IntegerOp::Remainder => {
                b = self.bounded(b, Comparison::Unequal, 0)?
            }
            IntegerOp::Shift => {
                b = self.bounded(b, Comparison::AtLeast, -63)?;
                b = self.bounded(b, Comparison::AtMost, 63)?;
            }
            _ => {}
        }
        let (low, high) = Facts::bounds_of(op, a.facts, b.facts);
        let (least, most) = (i128::from(Item::SMALL_MIN), i128::from(Item::SMALL_MAX));
        if low > most || high < least {
            return Err(Slow);
        }
        let facts = Facts::between(low.max(least) as i64, high.min(most) as i64);
        let may_overflow = low < least || high > most;
        match facts.exact() {
            Some(n) if !may_overflow => Ok(small(n)),
            _ => Ok(Value::new(
                self.integer_code(op, a, b, may_overflow)?,
                facts,
            )),
        }
    }

    /// Requires that `n` compare so with `bound`.
    fn bounded(&mut self, n: Value, how: Comparison, bound: i64) -> Fast<Value> {
        self.require(Test::integers(how, n, small(bound)))?;
        Ok(Value {
            facts: n.facts.given(how, small(bound).facts),
            ..n
        })
    }

    fn integer_code(
        &mut self,
        op: IntegerOp,
        a: Value,
        b: Value,
        mut may_overflow: bool,
    ) -> Fast<ir::Value> {
        // Against a constant, one fused compare and branch is cheaper than testing the flag.
        if let (IntegerOp::Add | IntegerOp::Subtract, Some(step), true) =
            (op, b.facts.exact(), may_overflow)
        {
            match if op == IntegerOp::Add { step } else { -step } {
                up @ 0.. => self.bounded(a, Comparison::AtMost, Item::SMALL_MAX - up)?,
                down => self.bounded(a, Comparison::AtLeast, Item::SMALL_MIN - down)?,
            };
            may_overflow = false;
        }
        let (x, y) = (self.word(a), self.word(b));
        let is_natural = a.facts.low >= 0 && b.facts.low > 0;
        let (result, overflowed) = match op {
            IntegerOp::Add if may_overflow => self.ins().sadd_overflow(x, y),
            IntegerOp::Add => return Ok(self.ins().iadd(x, y)),
            IntegerOp::Subtract if may_overflow => self.ins().ssub_overflow(x, y),
            IntegerOp::Subtract => return Ok(self.ins().isub(x, y)),
            IntegerOp::Multiply => {
                let factor = self.ins().sshr_imm_s(y, 1);
                if !may_overflow {
                    return Ok(self.ins().imul(x, factor));
                }
                self.ins().smul_overflow(x, factor)
            }
            IntegerOp::Divide => {
                // The divisor is even, so it is never the -1 that would trap.
                let quotient = if is_natural {
                    self.ins().udiv(x, y)
                } else {
                    self.ins().sdiv(x, y)
                };
                if !may_overflow {
                    return Ok(self.ins().iadd(quotient, quotient));
                }
                self.ins().sadd_overflow(quotient, quotient)
            }
            IntegerOp::Remainder if is_natural => return Ok(self.ins().urem(x, y)),
            IntegerOp::Remainder => return Ok(self.ins().srem(x, y)),
            IntegerOp::Least => return Ok(self.ins().smin(x, y)),
            IntegerOp::Greatest => return Ok(self.ins().smax(x, y)),
            IntegerOp::And => return Ok(self.ins().band(x, y)),
            IntegerOp::Or => return Ok(self.ins().bor(x, y)),
            IntegerOp::Xor => return Ok(self.ins().bxor(x, y)),
            IntegerOp::Shift => return self.shift(x, b, may_overflow),
        };
        self.require(Test::Flag(overflowed).negated())?;
        Ok(result)
    }

    /// A shift each way, of which one is by nothing.
    fn shift(&mut self, mut x: ir::Value, count: Value, may_overflow: bool) -> Fast<ir::Value> {
        let (doubled, zero) = (self.word(count), self.constant(0));
        let bits = self.ins().sshr_imm_s(doubled, 1);
        if count.facts.high > 0 {
            let left = if count.facts.low < 0 {
                self.ins().smax(bits, zero)
            } else {
                bits
            };
            let shifted = self.ins().ishl(x, left);
            if may_overflow {
                let back = self.ins().sshr(shifted, left);
                let is_whole = self.ins().icmp(IntCC::Equal, back, x);
                self.require(Test::Flag(is_whole))?;
            }
            x = shifted;
        }
        if count.facts.low < 0 {
            let negated = self.ins().ineg(bits);
            let right = if count.facts.high > 0 {
                self.ins().smax(negated, zero)
            } else {
                negated
            };
            let shifted = self.ins().sshr(x, right);
            x = self.ins().band_imm_s(shifted, -2);
        }
        Ok(x)
    }
}
