//! Collects instructions, constants, slots and labels into a code block.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::engine::Options;
use crate::engine::code::{
    Callees, Code, CodeId, Fallback, Instruction, Location, NamesUsed, Opcode, Operand, Origin,
    Role, Scope, ScopeKind, Then, Tiering,
};
use crate::item::{Item, Pair};
use crate::store::Call;

/// Until `finish`, every jump's target and every scope's exit and starts are labels.
pub(super) struct Assembler {
    /// Given to each instruction emitted.
    pub origin: Origin,
    pub slots_in_use: usize,
    pub scopes: Vec<Scope>,
    pub fallbacks: FxHashMap<usize, Fallback>,
    /// The last instruction that may run any of the program, and so replace a built-in.
    pub last_call: Option<usize>,
    instructions: Vec<Instruction>,
    origins: Vec<Origin>,
    constants: Vec<Cell<Item>>,
    constant_indices: FxHashMap<Item, usize>,
    labels: Vec<Option<usize>>,
    slots: usize,
    sites: usize,
}

impl Assembler {
    pub fn new(source: Pair) -> Assembler {
        Assembler {
            origin: Origin {
                call: Call {
                    callee: None,
                    place: None,
                },
                place: None,
                builtin: None,
                scope: 0,
            },
            slots_in_use: 1,
            scopes: Vec::new(),
            fallbacks: FxHashMap::default(),
            last_call: None,
            instructions: Vec::new(),
            origins: Vec::new(),
            constants: vec![Cell::new(source.item())],
            constant_indices: FxHashMap::default(),
            labels: Vec::new(),
            slots: 1,
            sites: 0,
        }
    }

    pub fn here(&self) -> usize {
        self.instructions.len()
    }

    /// A slot that is free again when the current form ends.
    pub fn slot(&mut self) -> Operand {
        self.slots_in_use += 1;
        self.slots = self.slots.max(self.slots_in_use);
        Operand::new(Location::Slot(self.slots_in_use - 1))
    }

    pub fn constant(&mut self, item: Item) -> Operand {
        let index = *self.constant_indices.entry(item).or_insert_with(|| {
            self.constants.push(Cell::new(item));
            self.constants.len() - 1
        });
        Operand::new(Location::Constant(index))
    }

    /// A new place for the interpreter to note what a call reaches.
    pub fn site(&mut self) -> Operand {
        self.sites += 1;
        Operand::of_number(self.sites - 1)
    }

    pub fn label(&mut self) -> usize {
        self.labels.push(None);
        self.labels.len() - 1
    }

    pub fn place(&mut self, label: usize) {
        self.labels[label] = Some(self.here());
    }

    pub fn emit(&mut self, opcode: Opcode, to: Operand, a: Operand, b: Operand) {
        self.emit_detailed(opcode, 0, to, a, b);
    }

    pub fn pass(&mut self) {
        let none = Operand::default();
        self.emit(Opcode::Pass, none, none, none);
    }

    pub fn emit_detailed(
        &mut self,
        opcode: Opcode,
        detail: u8,
        to: Operand,
        a: Operand,
        b: Operand,
    ) {
        use Opcode::{Call, CallBuiltin, CallOnForms, CheckOverride, Eval, Interpret};
        if matches!(
            opcode,
            Call | CallBuiltin | CallOnForms | Eval | Interpret | CheckOverride
        ) {
            self.last_call = Some(self.here());
        }
        self.instructions.push(Instruction {
            dispatch: Cell::new(opcode),
            opcode,
            seen: Cell::default(),
            detail,
            to,
            a,
            b,
        });
        self.origins.push(self.origin);
    }

    pub fn branch(&mut self, opcode: Opcode, sense: bool, label: usize, a: Operand, b: Operand) {
        debug_assert!(self.labels[label].is_none(), "only `Loop` goes backward");
        self.emit_detailed(opcode, sense.into(), Operand::of_number(label), a, b);
    }

    pub fn jump(&mut self, label: usize) {
        let opcode = if self.labels[label].is_some() {
            Opcode::Loop
        } else {
            Opcode::Jump
        };
        self.emit(
            opcode,
            Operand::of_number(label),
            Operand::default(),
            Operand::default(),
        );
    }

    pub fn finish(mut self, id: CodeId, role: Role, names: NamesUsed, options: &Options) -> Code {
        // Code that nothing reaches may fall or jump to the very end, so the end is an instruction.
        let (nil, bound) = (self.constant(Item::NIL), self.scopes[0].bindings.len());
        if self.labels.contains(&Some(self.here()))
            || self
                .instructions
                .last()
                .is_none_or(Instruction::falls_through)
        {
            self.origin.scope = 0;
            self.emit(
                Opcode::Return,
                Operand::default(),
                nil,
                Operand::of_number(bound),
            );
        }
        let resolve =
            |label: &mut usize| *label = self.labels[*label].expect("every label is placed");
        for instruction in &mut self.instructions {
            if let Some(mut target) = instruction.target() {
                resolve(&mut target);
                instruction.to = Operand::of_number(target);
            }
        }
        for scope in &mut self.scopes[1..] {
            resolve(&mut scope.exit);
            if let ScopeKind::Block(starts) = &mut scope.kind {
                starts.iter_mut().for_each(|(_, start)| resolve(start));
            }
        }
        for fallback in self.fallbacks.values_mut() {
            if let Then::Jump { target, .. } = &mut fallback.then {
                resolve(target);
            }
        }
        Code {
            id,
            role,
            instructions: self.instructions.into(),
            constants: self.constants.into(),
            scopes: self.scopes.into(),
            slots: self.slots,
            names,
            origins: self.origins.into(),
            fallbacks: self.fallbacks,
            callees: (0..self.sites).map(|_| Callees::default()).collect(),
            tiering: Tiering::new(options),
            life: Default::default(),
        }
    }
}
