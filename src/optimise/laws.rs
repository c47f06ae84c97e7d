//! The laws of the lattice of facts, and that each thing learnt from it is true.

use std::cell::Cell;

use balm_runtime::engine::mbalm::{Class, Comparison, IntegerOp};
use balm_runtime::item::{BuiltinId, Item, Name};
use balm_runtime::store::Store;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, contextualize_config};

use super::{Facts, Form, Kinds, Known, Note};

const MIN: i64 = Item::SMALL_MIN;
const MAX: i64 = Item::SMALL_MAX;

#[rustfmt::skip]
const NUMBERS: &[i64] = &[
    MIN, MIN + 1, -(1 << 31), -64, -63, -7, -2, -1, 0, 1, 2, 3, 7, 8, 62, 63, 64, 1 << 31, MAX - 1, MAX,
];

#[rustfmt::skip]
const CLASSES: &[Class] = &[
    Class::Nil, Class::NoValue, Class::Pair, Class::Name, Class::Vector, Class::Text, Class::Table,
    Class::Block, Class::RecordType, Class::Plain, Class::Object, Class::ObjectOrReal,
    Class::ImmediateNumber, Class::Procedure, Class::Closure, Class::Real,
];

#[rustfmt::skip]
const COMPARISONS: &[Comparison] = &[
    Comparison::Less, Comparison::Greater, Comparison::AtLeast, Comparison::AtMost,
    Comparison::Equal, Comparison::Unequal,
];

/// Items of every kind, and enough of each to tell any two generated facts apart.
#[derive(Clone, Copy)]
struct Universe {
    items: &'static [Cell<Item>],
}

thread_local! {
    static UNIVERSE: Universe = Universe::new();
}

impl Universe {
    fn new() -> Universe {
        let heap = &mut Box::leak(Box::new(Store::new(1 << 20, None).unwrap())).heap;
        let (name, builtin) = (Name::LAMBDA.item(), BuiltinId(0).into());
        let mut items = vec![Item::NIL, Item::TRUE, Item::NO_VALUE, name, builtin];
        items.extend(NUMBERS.iter().map(|&n| Item::small(n).unwrap()));
        items.extend([0.5, 1e-30].map(|x| heap.real(x).unwrap()));
        items.extend((0..5).map(|length| heap.blank_vector(length).unwrap().item()));
        let procedure = heap.list(&[name, Item::NIL, Item::NIL]).unwrap();
        items.extend([
            procedure,
            heap.list(&[Item::NIL]).unwrap(),
            heap.compiled(name, procedure).unwrap(),
            heap.integer(i64::MAX).unwrap(),
            heap.string_from("text").unwrap().item(),
            heap.table(false).unwrap().item(),
            heap.blank_block(1).unwrap().item(),
        ]);
        for _ in 0..2 {
            let record_type = heap.record_type(&[name, name]).unwrap();
            let record = heap.blank_record(record_type).unwrap();
            items.extend([record_type.item(), record.item()]);
        }
        for list in Vec::from_iter(items.iter().filter_map(|item| item.as_pair())) {
            items.extend((0..5).map(|length| heap.blank_closure(list, length).unwrap().item()));
        }
        Universe {
            items: Vec::from_iter(items.into_iter().map(Cell::new)).leak(),
        }
    }
}

fn constants() -> Vec<Known> {
    UNIVERSE.with(|universe| universe.items.iter().map(Known::at).collect())
}

fn items() -> Vec<Item> {
    UNIVERSE.with(|universe| universe.items.iter().map(Cell::get).collect())
}

fn members(facts: Facts) -> Vec<Item> {
    let mut items = items();
    items.retain(|&item| facts.admits(item));
    items
}

fn numbers(facts: Facts) -> impl Iterator<Item = i64> {
    members(facts).into_iter().filter_map(Item::as_small)
}

fn record_types() -> Vec<Known> {
    let mut types = constants();
    types.retain(|known| Facts::of_known(*known).kinds == Kinds::RECORD_TYPE);
    types
}

fn types_if_known() -> impl Strategy<Value = Option<Known>> {
    prop::option::of(select(record_types()))
}

fn procedures_if_known() -> impl Strategy<Value = Option<Known>> {
    let mut lists = constants();
    lists.retain(|known| Facts::of_known(*known).kinds == Kinds::PAIR);
    prop::option::of(select(lists))
}

fn ranges() -> impl Strategy<Value = Facts> {
    (select(NUMBERS), select(NUMBERS)).prop_map(|(a, b)| Facts::between(a.min(b), a.max(b)))
}

/// Each field is set by hand, so that a fault in `join` or `meet` cannot narrow what is tried.
fn facts() -> impl Strategy<Value = Facts> {
    let mut kinds = Vec::from_iter(Kinds::CELL.each().map(|(kind, _)| kind));
    kinds.extend(
        [
            Kinds::SMALL,
            Kinds::VECTOR,
            Kinds::BLOCK,
            Kinds::CLOSURE,
            Kinds::REAL,
        ]
        .repeat(4),
    );
    kinds.push(Kinds::CELL);
    let kinds = prop::collection::vec(select(kinds), 0..4);
    let parts = (
        kinds,
        ranges(),
        0..4i64,
        types_if_known(),
        procedures_if_known(),
    );
    parts.prop_map(|(kinds, range, length, record_type, procedure)| {
        let mut facts = Facts::of(kinds.into_iter().fold(Kinds::NONE, |all, it| all | it));
        if facts.kinds.meets(Kinds::SMALL) {
            (facts.low, facts.high) = (range.low, range.high);
        }
        if facts.kinds.meets(Kinds::MEASURED) {
            facts.least_length = length;
        }
        facts.record_type = record_type.filter(|_| facts.kinds.meets(Kinds::BLOCK));
        facts.procedure = procedure.filter(|_| facts.kinds.meets(Kinds::CLOSURE));
        facts
    })
}

/// As a path may have it. On one that cannot run, the facts of a constant may be any at all.
fn notes() -> impl Strategy<Value = Note> {
    let mut few = constants();
    few.retain(|&known| (Facts::of_known(known).kinds).within(Kinds::REAL | Kinds::RECORD_TYPE));
    let constant = prop::option::of(select(few));
    let form = || prop::option::of(select(&[Form::Tagged, Form::Unboxed][..]));
    (facts(), constant, form(), form()).prop_map(|(facts, known, register, memory)| {
        let is_real = facts.kinds.within(Kinds::REAL);
        let fitting = |form: Option<Form>| {
            (form.filter(|_| known.is_none())).map(|form| if is_real { form } else { Form::Tagged })
        };
        Note {
            facts,
            known,
            register: fitting(register.or(memory.is_none().then_some(Form::Tagged))),
            memory: fitting(memory),
        }
    })
}

fn contains(outer: Facts, inner: Facts) -> bool {
    members(inner).into_iter().all(|item| outer.admits(item))
}

/// Whether a path that has `path` can be brought to a label that has `label`.
fn serves(label: Note, path: Note) -> bool {
    let is_unboxed = [label.register, label.memory].contains(&Some(Form::Unboxed));
    contains(label.facts, path.facts)
        && label.known.is_none_or(|known| path.known == Some(known))
        && (label.known.is_some() || label.register.or(label.memory).is_some())
        && (!is_unboxed || label.facts.kinds.within(Kinds::REAL))
}

/// The exact result, where native code would use the bounds.
fn result_of(op: IntegerOp, a: i128, b: i128) -> Option<i128> {
    match op {
        IntegerOp::Add => Some(a + b),
        IntegerOp::Subtract => Some(a - b),
        IntegerOp::Multiply => Some(a * b),
        IntegerOp::Divide => a.checked_div(b),
        IntegerOp::Remainder => a.checked_rem(b),
        IntegerOp::Least => Some(a.min(b)),
        IntegerOp::Greatest => Some(a.max(b)),
        IntegerOp::And => Some(a & b),
        IntegerOp::Or => Some(a | b),
        IntegerOp::Xor => Some(a ^ b),
        IntegerOp::Shift => (b.abs() < 64).then(|| if b < 0 { a >> -b } else { a << b }),
    }
}

#[test]
fn the_universe_has_every_kind() {
    let kinds = items().into_iter().map(Kinds::of);
    assert_eq!(kinds.fold(Kinds::NONE, |all, it| all | it), Kinds::CELL);
}

#[test]
fn the_facts_of_an_item_admit_it() {
    for (known, item) in constants().into_iter().zip(items()) {
        assert!(Facts::of_known(known).admits(item), "{item:?}");
    }
}

proptest! {
    #![proptest_config(contextualize_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1970),
        failure_persistence: None,
        ..ProptestConfig::default()
    }))]

    #[test]
    fn facts_form_a_lattice(a in facts(), b in facts(), c in facts()) {
        for (one, dual) in [(Facts::join as fn(_, _) -> _, Facts::meet as fn(_, _) -> _), (Facts::meet, Facts::join)] {
            prop_assert_eq!(one(a, b), one(b, a));
            prop_assert_eq!(one(a, one(b, c)), one(one(a, b), c));
            prop_assert_eq!(one(a, dual(a, b)), a);
        }
        prop_assert_eq!(a.join(Facts::of(Kinds::NONE)), a);
        prop_assert_eq!(a.meet(Facts::of(Kinds::CELL)), a);
    }

    #[test]
    fn a_join_is_the_least_that_admits_both(a in facts(), b in facts(), c in facts()) {
        prop_assert!(contains(a.join(b), a) && contains(a.join(b), b));
        prop_assert_eq!(contains(c, a) && contains(c, b), contains(c, a.join(b)));
    }

    #[test]
    fn a_meet_admits_just_what_both_do(a in facts(), b in facts()) {
        for item in items() {
            prop_assert_eq!(a.meet(b).admits(item), a.admits(item) && b.admits(item));
        }
        prop_assert_eq!(a.meet(b).is_contradiction(), members(a.meet(b)).is_empty());
    }

    #[test]
    fn widening_admits_both_and_soon_stops(first in facts(), turns in prop::collection::vec(facts(), 1..40)) {
        let (mut head, mut changes) = (first, 0);
        for turn in turns {
            let widened = head.widen(turn);
            prop_assert!(contains(widened, head) && contains(widened, turn));
            prop_assert_eq!(widened.widen(turn), widened);
            changes += usize::from(widened != head && widened.kinds == head.kinds);
            head = widened;
        }
        // The lower bound and the length each move twice, the upper bound, the type and the
        // procedure once.
        prop_assert!(changes <= 7);
    }

    #[test]
    fn a_test_of_class_is_settled_and_learnt_from_soundly(facts in facts(), class in select(CLASSES)) {
        for item in members(facts) {
            let holds = class.contains(item);
            prop_assert_ne!(facts.is_of(class), Some(!holds));
            prop_assert!(facts.meet(Facts::of_class(class, holds)).admits(item));
        }
    }

    #[test]
    fn a_test_of_a_record_is_settled_and_learnt_from_soundly(facts in facts(), known in types_if_known()) {
        for wanted in known.map_or_else(record_types, |known| vec![known]) {
            for item in members(facts) {
                let holds = item.as_block().is_some_and(|block| wanted.is_type_of(block));
                prop_assert_ne!(facts.is_record(known), Some(!holds));
                prop_assert!(!holds || facts.meet(Facts::record(known)).admits(item));
            }
        }
    }

    #[test]
    fn a_comparison_is_settled_and_learnt_from_soundly(a in ranges(), b in ranges(), how in select(COMPARISONS)) {
        for (x, y) in numbers(a).flat_map(|x| numbers(b).map(move |y| (x, y))) {
            let holds = how.holds(x, y);
            prop_assert_ne!(a.compare(how, b), Some(!holds));
            let how = if holds { how } else { how.opposite() };
            prop_assert!(a.given(how, b).admits(Item::small(x).unwrap()));
            prop_assert!(b.given(how.mirrored(), a).admits(Item::small(y).unwrap()));
        }
    }

    #[test]
    fn bounds_contain_every_result(a in ranges(), b in ranges()) {
        use IntegerOp::*;
        for op in [Add, Subtract, Multiply, Divide, Remainder, Least, Greatest, And, Or, Xor, Shift] {
            let (low, high) = Facts::bounds_of(op, a, b);
            for (x, y) in numbers(a).flat_map(|x| numbers(b).map(move |y| (x, y))) {
                let result = result_of(op, x.into(), y.into());
                prop_assert!(result.is_none_or(|n| (low..=high).contains(&n)), "{op:?} {x} {y}");
            }
        }
    }

    #[test]
    fn a_label_serves_each_path_to_it(a in notes(), b in notes(), is_first_time: bool) {
        for label in [a.join(b), a.absorb(b), a.widen(b, is_first_time)] {
            prop_assert!(serves(label, a) && serves(label, b), "{label:?}");
        }
    }
}
