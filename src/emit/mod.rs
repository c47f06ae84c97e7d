//! The emitter: MBALM to Cranelift IR, for any `cranelift_module::Module`.
//!
//! It runs a code block much as the interpreter does, but on descriptions of items in the place of
//! items ([`state`]). What the descriptions settle costs nothing; for the rest it emits code. Paths
//! are taken lowest instruction first, so all the ways to a label are in before it goes on.
//!
//! Nothing is left in a register across a call. The emitter stores each live item in a word of the
//! frame, and enters that word both in the call's stack map and in its frame state.
//!
//! All that it knows of the running system comes from a [`Survey`], which keeps the record.

// Only unsafe code could follow the pointer in a `Link` or a `Held` to an item, and so learn of it
// what the survey has not recorded.
#![deny(unsafe_code)]

mod allocation;
mod assertions;
#[expect(
    unsafe_code,
    reason = "it runs with the code, not while that is emitted"
)]
mod beliefs;
mod bindings;
mod calls;
mod closures;
mod conditions;
mod dispatch;
mod emitted;
mod exits;
mod fields;
mod hashing;
mod instructions;
mod integers;
mod isa;
mod labels;
mod links;
mod machine;
mod reals;
mod records;
mod routines;
mod sequences;
mod state;
mod stubs;
mod transfers;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Instruction};
use balm_runtime::engine::native::{Entry, FrameState, Survey};
use balm_runtime::item::Name;
use cranelift_codegen::Context;
use cranelift_codegen::ir::{FuncRef, Function, InstBuilder};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, FuncId, Module};
use rustc_hash::FxHashMap;

pub use beliefs::list_coverage;
pub use emitted::Emitted;
pub use isa::configure;
pub use stubs::{GATE_SYMBOL, emit_gate, emit_trampoline, gate_signature, procedure_signature};

use crate::optimise::{Caution, Flow, LoopKey, Path, Plan};
use assertions::Assertions;
use exits::Exits;
use instructions::Attempt;
use labels::{Edge, LoopHead};
use links::LinkTable;
use state::{FrameWords, State};

/// A plan that has not settled in this many passes is given up.
const PASS_LIMIT: usize = 60;

/// The most MBALM instructions in one function, counting every inlined and peeled copy.
const SIZE_LIMIT: usize = 6000;

/// The most instructions of IR. Each exit stores what is in registers, so they can grow with the
/// square of the code.
const IR_LIMIT: usize = 50_000;

/// The function to be emitted, as its module knows it.
#[derive(Clone, Copy)]
pub struct Target {
    pub own: FuncId,
    pub gate: FuncId,
    /// For an object file: where the function will find what differs from run to run.
    pub link_table: Option<DataId>,
    pub caution: Caution,
    /// Whether it checks all that the emitter believes. It can then run only in this process.
    pub asserts_facts: bool,
    /// For `--exit-stress`: each guard counts down to an exit.
    pub counts_guards: bool,
}

/// Fills `context` with a function that runs `code` from `entry`.
pub fn emit(
    module: &mut dyn Module,
    context: &mut Context,
    Target {
        own,
        gate,
        link_table,
        caution,
        asserts_facts,
        counts_guards,
    }: Target,
    survey: &mut Survey,
    code: &Rc<Code>,
    entry: Entry,
) -> Option<Emitted> {
    let mut plan = Plan::new(caution);
    plan.flow(code)?;
    for _ in 0..PASS_LIMIT {
        let signature = module
            .declarations()
            .get_function_decl(own)
            .signature
            .clone();
        context.func = Function::with_name_signature(Default::default(), signature);
        let own =
            (entry == Entry::Call).then(|| module.declare_func_in_func(own, &mut context.func));
        let gate = module.declare_func_in_func(gate, &mut context.func);
        let link_table = link_table.map(|table| LinkTable {
            address: module.declare_data_in_func(table, &mut context.func),
            links: Vec::new(),
        });
        let mut scratch = FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        plan.is_revised = false;
        let mut emitter = Emitter::new(builder, survey, &mut plan, own, gate);
        emitter.link_table = link_table;
        emitter.assertions = asserts_facts.then(|| Assertions::new(&mut emitter.builder));
        emitter.exits.counts_guards = counts_guards;
        emitter.whole(code, entry);
        if emitter.is_too_large() {
            plan.become_frugal().then_some(())?;
        } else if !emitter.plan.is_revised {
            return Some(emitter.finish(module.target_config()));
        }
    }
    None
}

/// The procedure being compiled, or one inlined in it.
struct Activation {
    code: Rc<Code>,
    flow: Rc<Flow>,
    path: Path,
    /// The number of its first local. Its slots come first, then its bindings.
    base: usize,
    /// Those of its variables that go in their cells.
    exposed: Vec<Name>,
    pc: usize,
    /// The paths that wait at each label.
    waiting: BTreeMap<usize, Vec<Edge>>,
    /// By head: `None` while the first turn is being peeled.
    loops: BTreeMap<usize, Option<LoopHead>>,
}

impl Activation {
    fn instruction(&self) -> &Instruction {
        &self.code.instructions[self.pc]
    }

    fn end(&self) -> usize {
        self.base + self.code.slots + self.flow.most_bindings
    }
}

/// What the optimiser did, for a listing.
#[derive(Default)]
pub struct Remarks {
    pub inlined: Vec<Rc<Code>>,
    pub unbound: BTreeSet<Name>,
    pub bound: BTreeSet<Name>,
    pub unboxed: BTreeSet<Name>,
}

struct Emitter<'a, 'system> {
    builder: FunctionBuilder<'a>,
    survey: &'a mut Survey<'system>,
    plan: &'a mut Plan,
    /// The function itself, if a call of the procedure may come straight to it.
    own: Option<FuncRef>,
    gate: FuncRef,
    link_table: Option<LinkTable>,
    assertions: Option<Assertions>,
    /// Outermost first.
    activations: Vec<Activation>,
    state: State,
    /// Where the current path goes on, unless it has ended.
    next: Option<usize>,
    attempt: Attempt,
    /// Whether any code so far boxes a real or remembers a slot.
    may_pass_heap_limit: bool,
    frame: FrameWords,
    exits: Exits,
    states: Vec<FrameState>,
    loop_copies: FxHashMap<(Path, usize), usize>,
    last_loop: Option<LoopKey>,
    /// How many instructions have been gone through, and how many of them did real work.
    steps: usize,
    size: usize,
    remarks: Remarks,
}

impl<'a, 'system> Emitter<'a, 'system> {
    fn new(
        mut builder: FunctionBuilder<'a>,
        survey: &'a mut Survey<'system>,
        plan: &'a mut Plan,
        own: Option<FuncRef>,
        gate: FuncRef,
    ) -> Self {
        Emitter {
            frame: FrameWords::new(&mut builder),
            builder,
            survey,
            plan,
            own,
            gate,
            link_table: None,
            assertions: None,
            activations: Vec::new(),
            state: State::default(),
            next: None,
            attempt: Attempt::default(),
            may_pass_heap_limit: false,
            exits: Exits::default(),
            states: Vec::new(),
            loop_copies: FxHashMap::default(),
            last_loop: None,
            steps: 0,
            size: 0,
            remarks: Remarks::default(),
        }
    }
}

impl Emitter<'_, '_> {
    fn whole(&mut self, code: &Rc<Code>, entry: Entry) {
        let block = self.builder.create_block();
        self.builder.append_block_params_for_function_params(block);
        self.builder.switch_to_block(block);
        let parameters = self.builder.block_params(block).to_vec();
        self.open_activation(code, Path::default());
        self.assert_assumptions();
        match entry {
            Entry::Call => {
                self.bind_parameters(parameters.into_iter().map(state::Value::unknown).collect())
            }
            Entry::Loop(head) => self.take_over_frame(head, parameters[0], parameters[1]),
        }
        self.run_activation();
    }

    fn current(&self) -> &Activation {
        self.activations.last().expect("an activation is open")
    }

    fn current_mut(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("an activation is open")
    }

    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.builder.ins()
    }

    fn open_activation(&mut self, code: &Rc<Code>, path: Path) {
        self.activations.push(Activation {
            code: code.clone(),
            flow: self.plan.flow(code).expect("its size has been checked"),
            path,
            base: self.activations.last().map_or(0, Activation::end),
            exposed: self.plan.exposed_in(code),
            pc: 0,
            waiting: BTreeMap::new(),
            loops: BTreeMap::new(),
        });
        self.start_tail_count();
    }

    /// Emits every path through the current activation, from the instruction that it is at.
    fn run_activation(&mut self) {
        self.next = Some(self.current().pc);
        while let Some(pc) = self.choose_path() {
            self.steps += 1;
            self.current_mut().pc = pc;
            self.assert_facts();
            self.forget_dead_slots(self.current().flow.live_before[pc]);
            self.next = Some(pc + 1);
            match self.is_too_large() || self.state.is_contradiction() {
                true => self.end_path_unreachably(),
                false => self.instruction(),
            }
        }
    }

    fn is_too_large(&self) -> bool {
        // Asserting must not change what is compiled.
        let asserting = self.assertions.as_ref().map_or(0, |it| it.instructions);
        let instructions =
            self.builder.func.dfg.num_insts() - asserting + self.exits.stores_to_come;
        self.steps > SIZE_LIMIT || instructions > IR_LIMIT
    }
}
