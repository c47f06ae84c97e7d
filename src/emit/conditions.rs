//! Tests. One is kept as a description until it is branched on, so that it can be settled with no
//! code, and so that each side of the branch can learn from it.

use balm_runtime::engine::mbalm::{Class, Comparison};
use balm_runtime::item::{Header, Item, Name, Type, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::Emitter;
use super::state::{State, Value};
use crate::optimise::{Facts, Kinds};

#[derive(Clone)]
pub enum Test {
    Always(bool),
    Is(Value, Class),
    /// Both are small integers.
    Small(Value, Value),
    Identical(Value, Value),
    /// The first is a record whose type is the second.
    Record(Value, Value),
    Integers(Comparison, Value, Value),
    /// The vector or closure is at least so long, as the test within finds.
    Reaches(Value, i64, Box<Test>),
    /// Holds if the register is not zero.
    Flag(ir::Value),
    Not(Box<Test>),
    Either(Box<[Test; 2]>),
}

impl Test {
    pub fn is(value: Value, class: Class) -> Test {
        (value.facts.is_of(class)).map_or(Test::Is(value, class), Test::Always)
    }

    pub fn is_nil(value: Value) -> Test {
        Test::is(value, Class::Nil)
    }

    pub fn small(a: Value, b: Value) -> Test {
        match (a.is(Kinds::SMALL), b.is(Kinds::SMALL)) {
            _ if !a.may_be(Kinds::SMALL) || !b.may_be(Kinds::SMALL) => Test::Always(false),
            (true, true) => Test::Always(true),
            (true, false) => Test::Small(b, b),
            (false, true) => Test::Small(a, a),
            (false, false) => Test::Small(a, b),
        }
    }

    pub fn identical(a: Value, b: Value) -> Test {
        match (a.known, b.known) {
            (Some(a), Some(b)) => Test::Always(a == b),
            _ if a.tagged.is_some() && a.tagged == b.tagged => Test::Always(true),
            _ if !a.may_be(b.facts.kinds) => Test::Always(false),
            _ if a.is(Kinds::SMALL) && b.is(Kinds::SMALL) => {
                Test::integers(Comparison::Equal, a, b)
            }
            _ if a.is(Kinds::NIL) => Test::is_nil(b),
            _ if b.is(Kinds::NIL) => Test::is_nil(a),
            _ => Test::Identical(a, b),
        }
    }

    pub fn record(value: Value, record_type: Value) -> Test {
        (value.facts.is_record(record_type.known))
            .map_or(Test::Record(value, record_type), Test::Always)
    }

    pub fn integers(how: Comparison, a: Value, b: Value) -> Test {
        a.facts
            .compare(how, b.facts)
            .map_or(Test::Integers(how, a, b), Test::Always)
    }

    pub fn negated(self) -> Test {
        match self {
            Test::Always(holds) => Test::Always(!holds),
            Test::Not(test) => *test,
            test => Test::Not(Box::new(test)),
        }
    }

    pub fn or(self, other: Test) -> Test {
        match (self, other) {
            (Test::Always(true), _) | (_, Test::Always(true)) => Test::Always(true),
            (Test::Always(false), test) | (test, Test::Always(false)) => test,
            (first, second) => Test::Either(Box::new([first, second])),
        }
    }

    /// Adds to `state` what follows from the test's coming out as `holds`.
    pub fn teach(&self, state: &mut State, holds: bool) {
        match *self {
            Test::Is(value, class) => state.refine(value, Facts::of_class(class, holds)),
            Test::Small(a, b) if holds => {
                state.refine(a, Facts::of(Kinds::SMALL));
                state.refine(b, Facts::of(Kinds::SMALL));
            }
            Test::Identical(a, b) if holds => {
                for (value, other) in [(a, b), (b, a)] {
                    if other.known.is_some() {
                        state.refine(value, other.facts);
                        state.update_copies(value, |copy| copy.known = other.known);
                    }
                }
            }
            Test::Integers(how, a, b) => {
                let how = if holds { how } else { how.opposite() };
                state.refine(a, a.facts.given(how, b.facts));
                state.refine(b, b.facts.given(how.mirrored(), a.facts));
            }
            Test::Reaches(vector, length, _) if holds => {
                state.refine(vector, Facts::at_least(length))
            }
            Test::Record(record, record_type) if holds => {
                state.refine(record, Facts::record(record_type.known))
            }
            Test::Not(ref test) => test.teach(state, !holds),
            _ => {}
        }
    }
}

pub fn condition_code(how: Comparison) -> IntCC {
    match how {
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::AtLeast => IntCC::SignedGreaterThanOrEqual,
        Comparison::AtMost => IntCC::SignedLessThanOrEqual,
        Comparison::Equal => IntCC::Equal,
        Comparison::Unequal => IntCC::NotEqual,
    }
}

impl Emitter<'_, '_> {
    /// Goes on if `test` holds, knowing that it does, and to `otherwise` if not.
    pub(super) fn go_on_if(&mut self, test: Test, otherwise: Block) {
        let (onward, heap_top) = (self.builder.create_block(), self.state.heap_top);
        self.branch(&test, onward, otherwise);
        self.builder.switch_to_block(onward);
        debug_assert_eq!(
            heap_top, self.state.heap_top,
            "a test's operands are boxed before it is made"
        );
        test.teach(&mut self.state, true);
    }

    fn branch(&mut self, test: &Test, yes: Block, no: Block) {
        let flag = match *test {
            Test::Always(holds) => {
                self.ins().jump(if holds { yes } else { no }, &[]);
                return;
            }
            Test::Reaches(.., ref test) => return self.branch(test, yes, no),
            Test::Not(ref test) => return self.branch(test, no, yes),
            Test::Either(ref tests) => {
                let second = self.builder.create_block();
                self.branch(&tests[0], yes, second);
                self.builder.switch_to_block(second);
                return self.branch(&tests[1], yes, no);
            }
            Test::Is(value, class) => return self.branch_on_class(value, class, yes, no),
            Test::Record(value, record_type) => self.has_record_type(value, record_type, no),
            Test::Flag(flag) => flag,
            Test::Small(a, b) => {
                let (a, b) = (self.word(a), self.word(b));
                let either = if a == b { a } else { self.ins().bor(a, b) };
                let low_bit = self.ins().band_imm_s(either, 1);
                return self.branch(&Test::Flag(low_bit), no, yes);
            }
            Test::Identical(a, b) => self.compare_words(IntCC::Equal, a, b),
            Test::Integers(how, a, b) => self.compare_words(condition_code(how), a, b),
        };
        self.ins().brif(flag, yes, &[], no, &[]);
    }

    fn compare_words(&mut self, code: IntCC, a: Value, b: Value) -> ir::Value {
        let (a, b) = (self.word(a), self.word(b));
        self.ins().icmp(code, a, b)
    }

    fn branch_on_class(&mut self, value: Value, class: Class, yes: Block, no: Block) {
        let word = self.word(value);
        let flag = match class {
            Class::Nil => self.is_item(word, Item::NIL),
            Class::NoValue => self.is_item(word, Item::NO_VALUE),
            Class::Pair => self.has_tag(word, tag::PAIR),
            Class::Object => self.has_tag(word, tag::OBJECT),
            Class::ObjectOrReal => self.has_bits(word, tag::OBJECT, tag::OBJECT_OR_REAL_MASK),
            Class::Name => self.has_byte_tag(word, tag::NAME),
            Class::Vector => self.is_object_of(word, Type::VECTOR, no),
            Class::Text => self.is_object_of(word, Type::STRING, no),
            Class::Table => self.is_object_of(word, Type::TABLE, no),
            Class::Block => self.is_object_of(word, Type::BLOCK, no),
            Class::RecordType => self.is_object_of(word, Type::RECORD_TYPE, no),
            Class::Closure => self.is_object_of(word, Type::CLOSURE, no),
            Class::Real => {
                let (is_immediate, other) = (self.has_tag(word, tag::REAL), self.cold_block());
                self.ins().brif(is_immediate, yes, &[], other, &[]);
                self.builder.switch_to_block(other);
                self.is_object_of(word, Type::REAL, no)
            }
            Class::Plain => {
                self.unless(Test::small(value, value), yes);
                self.has_tag(word, tag::MASK)
            }
            Class::ImmediateNumber => {
                self.unless(Test::small(value, value), yes);
                self.has_tag(word, tag::REAL)
            }
            Class::Procedure => {
                let (is_pair, pair) = (self.has_tag(word, tag::PAIR), self.builder.create_block());
                self.unless(Test::Flag(is_pair), pair);
                let is_builtin = self.has_byte_tag(word, tag::BUILTIN);
                self.unless(Test::Flag(is_builtin), yes);
                let is_compiled = self.is_object_of(word, Type::COMPILED, no);
                self.unless(Test::Flag(is_compiled), yes);
                let is_closure = self.is_object_of(word, Type::CLOSURE, no);
                self.ins().brif(is_closure, yes, &[], no, &[]);
                self.builder.switch_to_block(pair);
                let head = self.load(word, -(tag::PAIR as i32));
                let kinds = [Name::LAMBDA, Name::FLAMBDA, Name::NLAMBDA]
                    .map(|kind| self.is_item(head, kind.item()));
                let either = self.ins().bor(kinds[0], kinds[1]);
                self.ins().bor(either, kinds[2])
            }
        };
        self.ins().brif(flag, yes, &[], no, &[]);
    }

    /// Goes to `target` if `test` holds. It learns nothing, so it can serve within another test.
    pub(super) fn unless(&mut self, test: Test, target: Block) {
        let onward = self.builder.create_block();
        self.branch(&test, target, onward);
        self.builder.switch_to_block(onward);
    }

    pub(super) fn is_item(&mut self, word: ir::Value, item: Item) -> ir::Value {
        self.ins()
            .icmp_imm_s(IntCC::Equal, word, item.bits() as i64)
    }

    pub(super) fn has_tag(&mut self, word: ir::Value, tag: u64) -> ir::Value {
        self.has_bits(word, tag, tag::MASK)
    }

    fn has_bits(&mut self, word: ir::Value, tag: u64, mask: u64) -> ir::Value {
        let untagged = self.ins().iadd_imm_s(word, -(tag as i64));
        let low_bits = self.ins().band_imm_s(untagged, mask as i64);
        self.ins().icmp_imm_s(IntCC::Equal, low_bits, 0)
    }

    pub(super) fn has_byte_tag(&mut self, word: ir::Value, tag: u8) -> ir::Value {
        let low_byte = self.ins().ireduce(I8, word);
        self.ins()
            .icmp_imm_s(IntCC::Equal, low_byte, i64::from(tag as i8))
    }

    /// Whether an object is of the type `kind`. Any other item goes to `no`.
    pub(super) fn is_object_of(&mut self, word: ir::Value, kind: Type, no: Block) -> ir::Value {
        let is_object = self.has_tag(word, tag::OBJECT);
        self.unless(Test::Flag(is_object).negated(), no);
        let low_half = self
            .ins()
            .load(I32, MemFlagsData::trusted(), word, -(tag::OBJECT as i32));
        self.ins()
            .icmp_imm_s(IntCC::Equal, low_half, Header::new(kind, 0).bits() as i64)
    }
}
