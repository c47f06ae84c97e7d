//! The emitter's picture of the machine at one point: what it knows of each item, and where it is.

use std::collections::BTreeMap;

use balm_runtime::engine::mbalm::{Location, Operand};
use balm_runtime::engine::native::Link;
use balm_runtime::item::{Item, Type};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    self, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind,
};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;

use super::Emitter;
use crate::optimise::{Facts, Form, Home, Kinds, Known, Note, SlotSet, Summary};

/// An item. One in hand is known, tagged in a register, unboxed in one, or both of the last two.
#[derive(Clone, Copy)]
pub struct Value {
    pub facts: Facts,
    pub known: Option<Known>,
    pub tagged: Option<ir::Value>,
    pub unboxed: Option<ir::Value>,
}

impl Value {
    pub fn described(facts: Facts) -> Value {
        Value {
            facts,
            known: None,
            tagged: None,
            unboxed: None,
        }
    }

    pub fn new(word: ir::Value, facts: Facts) -> Value {
        Value {
            tagged: Some(word),
            ..Value::described(facts)
        }
    }

    pub fn unknown(word: ir::Value) -> Value {
        Value::new(word, Facts::of(Kinds::ITEM))
    }

    pub fn real(x: ir::Value) -> Value {
        Value {
            unboxed: Some(x),
            ..Value::described(Facts::of(Kinds::REAL))
        }
    }

    pub fn known(known: Known) -> Value {
        Value {
            known: Some(known),
            ..Value::described(Facts::of_known(known))
        }
    }

    pub fn immediate(item: Item) -> Value {
        Value::known(Known::immediate(item))
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.facts.kinds.within(kinds)
    }

    pub fn may_be(self, kinds: Kinds) -> bool {
        self.facts.kinds.meets(kinds)
    }

    /// How many words follow the header, if it is a known object of the type `kind`.
    pub fn known_length(self, kind: Type) -> Option<i64> {
        let header = self.known?.header()?;
        (header.kind() == kind).then(|| header.length() as i64)
    }

    pub fn is_in_hand(self) -> bool {
        self.known.is_some() || self.tagged.is_some() || self.unboxed.is_some()
    }
}

/// An item that has a home, and the form in which it is there, if it is.
#[derive(Clone, Copy)]
pub struct Resident {
    pub value: Value,
    pub memory: Option<Form>,
}

/// The word at `offset` from `base`.
#[derive(Clone, Copy)]
pub struct Field {
    pub base: ir::Value,
    pub offset: i32,
    pub value: Value,
}

#[derive(Clone, Default)]
pub struct State {
    pub residents: BTreeMap<Home, Resident>,
    /// What has been read from the heap, or written, since the last call or label.
    pub fields: Vec<Field>,
    pub polled: bool,
    /// What the register of that name holds, if it is in hand.
    pub heap_top: Option<ir::Value>,
}

impl State {
    pub fn summary(&self) -> Summary {
        let note = |home: Home, &Resident { value, memory }: &Resident| {
            // No path stores a known local, even if one happens to have it in the frame.
            let memory = memory.filter(|_| value.known.is_none() || matches!(home, Home::Cell(_)));
            let register = value
                .unboxed
                .map(|_| Form::Unboxed)
                .or(value.tagged.map(|_| Form::Tagged));
            Note {
                facts: value.facts,
                known: value.known,
                register: register.filter(|_| value.known.is_none()),
                memory,
            }
        };
        Summary {
            notes: self
                .residents
                .iter()
                .map(|(&home, resident)| (home, note(home, resident)))
                .collect(),
            polled: self.polled,
        }
    }

    /// Whether the path believes something that cannot be, and so cannot run.
    pub fn is_contradiction(&self) -> bool {
        (self.residents.values()).any(|resident| resident.value.facts.is_contradiction())
    }

    /// Adds `facts` to what is known of every copy of `value`.
    pub fn refine(&mut self, value: Value, facts: Facts) {
        self.update_copies(value, |copy| copy.facts = copy.facts.meet(facts));
    }

    pub fn update_copies(&mut self, value: Value, update: impl Fn(&mut Value)) {
        let is_copy = |other: &Value| {
            (value.tagged.is_some() && other.tagged == value.tagged)
                || (value.unboxed.is_some() && other.unboxed == value.unboxed)
        };
        self.residents
            .values_mut()
            .map(|resident| &mut resident.value)
            .chain(self.fields.iter_mut().map(|field| &mut field.value))
            .filter(|other| is_copy(other))
            .for_each(update);
    }
}

/// The native frame. A local gets a word only if it is ever stored, so frames stay small.
pub struct FrameWords {
    pub slot: StackSlot,
    /// Holds the arguments of a routine.
    pub outgoing: StackSlot,
    words: FxHashMap<usize, usize>,
}

impl FrameWords {
    pub fn new(builder: &mut FunctionBuilder) -> FrameWords {
        FrameWords {
            slot: empty_slot(builder),
            outgoing: empty_slot(builder),
            words: FxHashMap::default(),
        }
    }
}

/// A part of the native frame, for `reserve_words` to grow.
pub fn empty_slot(builder: &mut FunctionBuilder) -> StackSlot {
    builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3))
}

impl Emitter<'_, '_> {
    pub(super) fn reserve_words(&mut self, slot: StackSlot, count: usize) {
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = (*size).max(8 * count as u32);
    }

    pub(super) fn word_of(&mut self, local: usize) -> usize {
        let count = self.frame.words.len();
        let word = *self.frame.words.entry(local).or_insert(count);
        self.reserve_words(self.frame.slot, word + 1);
        word
    }

    pub(super) fn store_word(&mut self, word: usize, contents: ir::Value) {
        let slot = self.frame.slot;
        self.ins().stack_store(I64, contents, slot, 8 * word as i32);
    }

    pub(super) fn load(&mut self, address: ir::Value, offset: i32) -> ir::Value {
        self.ins()
            .load(I64, MemFlagsData::trusted(), address, offset)
    }

    /// A store that the program can observe, after which no earlier exit will do.
    pub(super) fn store(&mut self, word: ir::Value, address: ir::Value, offset: i32) {
        self.exits.end_stretch();
        self.ins()
            .store(MemFlagsData::trusted(), word, address, offset);
    }

    pub(super) fn constant(&mut self, bits: u64) -> ir::Value {
        self.ins().iconst(I64, bits as i64)
    }

    /// The word at `offset` in the system's `Registers`.
    pub(super) fn load_register(&mut self, offset: usize) -> ir::Value {
        let registers = self.ins().get_pinned_reg(I64);
        self.load(registers, offset as i32)
    }

    pub(super) fn store_register(&mut self, offset: usize, word: ir::Value) {
        let registers = self.ins().get_pinned_reg(I64);
        self.ins()
            .store(MemFlagsData::trusted(), word, registers, offset as i32);
    }

    /// The item as a word, which boxes it if need be.
    pub(super) fn word(&mut self, value: Value) -> ir::Value {
        if let Some(item) = value.known.and_then(Known::as_immediate) {
            return self.constant(item.bits());
        }
        match (value.known.map(Known::link), value.tagged, value.unboxed) {
            (Some(name @ Link::Item(_)), ..) => self.link(name),
            (_, Some(word), _) => word,
            (Some(root), ..) => {
                let root = self.link(root);
                self.load(root, 0)
            }
            (.., Some(x)) => self.box_real(x, |_, _| {}),
            _ => unreachable!("the item is in hand"),
        }
    }

    /// The item at `home`, brought into hand.
    pub(super) fn fetch(&mut self, home: Home) -> Value {
        let mut resident = match (self.state.residents.get(&home), home) {
            (Some(&resident), _) => resident,
            (None, Home::Cell(_)) => Resident {
                value: Value::described(Facts::of(Kinds::CELL)),
                memory: Some(Form::Tagged),
            },
            // Only a path that cannot be taken reads a slot that nothing has written.
            (None, Home::Local(_)) => {
                self.assert_unreachable();
                return Value::immediate(Item::NIL);
            }
        };
        if !resident.value.is_in_hand() {
            match (home, resident.memory) {
                (Home::Cell(name), _) => {
                    let (address, offset) = self.cell_address(name);
                    resident.value.tagged = Some(self.load(address, offset));
                }
                (Home::Local(local), form) => {
                    let (slot, offset) = (self.frame.slot, 8 * self.word_of(local) as i32);
                    match form {
                        Some(Form::Unboxed) => {
                            resident.value.unboxed =
                                Some(self.ins().stack_load(I64, F64, slot, offset))
                        }
                        _ => {
                            resident.value.tagged =
                                Some(self.ins().stack_load(I64, I64, slot, offset))
                        }
                    }
                }
            }
            self.state.residents.insert(home, resident);
        }
        resident.value
    }

    /// Changes the item at `home`. A cell is written at once, a local only when a call comes.
    pub(super) fn put(&mut self, home: Home, mut value: Value) {
        let mut memory = None;
        if let Home::Cell(name) = home {
            let word = self.word(value);
            let (address, offset) = self.cell_address(name);
            self.store(word, address, offset);
            (value.tagged, memory) = (Some(word), Some(Form::Tagged));
        }
        self.state
            .residents
            .insert(home, Resident { value, memory });
    }

    pub(super) fn read(&mut self, operand: Operand) -> Value {
        match operand.location() {
            Location::Constant(index) => {
                let code = self.current().code.clone();
                Value::known(self.survey.constant(&code, index))
            }
            Location::Slot(slot) => self.fetch(Home::Local(self.current().base + slot)),
            Location::Cell(name) => match self.survey.stable_value(name) {
                Some(known) => Value::known(known),
                None => self.fetch(self.home_of(name)),
            },
        }
    }

    pub(super) fn write(&mut self, operand: Operand, value: Value) {
        match operand.location() {
            Location::Slot(slot) => self.put(Home::Local(self.current().base + slot), value),
            Location::Cell(name) => {
                // An exit from before here would keep the variable's old value in a register.
                self.exits.end_stretch();
                if value.unboxed.is_some() {
                    self.remarks.unboxed.insert(name);
                }
                self.put(self.home_of(name), value);
            }
            Location::Constant(_) => unreachable!("no instruction writes a constant"),
        }
    }

    /// Keeps only the `live` slots of the current activation. Slot 0 is the emitter's own.
    pub(super) fn forget_dead_slots(&mut self, live: SlotSet) {
        let (base, slots) = (self.current().base, self.current().code.slots);
        let own = self.state.residents.extract_if(
            Home::Local(base + 1)..Home::Local(base + slots),
            |home, _| matches!(home, Home::Local(local) if !live.contains(local - base)),
        );
        own.for_each(drop);
    }

    /// Forgets every local from `first` on.
    pub(super) fn forget_locals_from(&mut self, first: usize) {
        self.state
            .residents
            .retain(|home, _| !matches!(home, Home::Local(local) if *local >= first));
    }
}
