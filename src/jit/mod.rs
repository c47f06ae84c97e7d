//! Native code in this process.

mod disassembly;
mod memory;
mod remarks;

use std::cell::OnceCell;
use std::fs::File;
use std::io::Write;
use std::rc::Rc;

use balm_runtime::engine::mbalm::Code;
use balm_runtime::engine::native::{Compiler, Entry, Inspector, Translation};
use balm_runtime::engine::{Stage, System};
use cranelift_codegen::Context;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, ModuleError, default_libcall_names};

use crate::emit::{self, GATE_SYMBOL, Target};
use crate::optimise::Caution;
use disassembly::disassemble;
use memory::{CodeMemory, Lease};

/// Lets the hot code of `system` become native. With `perf_map`, each function is named in the
/// file where `perf` looks.
pub fn attach(system: &mut System, perf_map: bool) {
    if balm_runtime::HAS_NATIVE_CODE {
        let perf_map = perf_map
            .then(|| File::create(format!("/tmp/perf-{}.map", std::process::id())).ok())
            .flatten();
        let asserts_facts = system.options().asserts_facts;
        if asserts_facts {
            emit::list_coverage(&mut system.statistics);
        }
        system.set_compiler(Box::new(Jit {
            backend: OnceCell::new(),
            perf_map,
            asserts_facts,
        }));
    }
}

struct Jit {
    /// Made at the first compilation, which most short programs never reach.
    backend: OnceCell<Option<Backend>>,
    perf_map: Option<File>,
    asserts_facts: bool,
}

struct Backend {
    isa: OwnedTargetIsa,
    memory: CodeMemory,
    context: Context,
    gate: usize,
    /// The gate and the trampolines, which last as long as the system.
    stubs: Vec<Lease>,
}

impl Backend {
    fn new(asserts_facts: bool) -> Option<Backend> {
        let isa = emit::configure(cranelift_native::builder().ok()?, asserts_facts)?;
        let mut backend = Backend {
            isa,
            memory: CodeMemory::new().ok()?,
            context: Context::new(),
            gate: 0,
            stubs: Vec::new(),
        };
        backend.gate = backend.stub(emit::emit_gate)?;
        Some(backend)
    }

    /// A module never forgets a function, so each function gets a module of its own.
    fn module(&mut self) -> (JITModule, Lease) {
        let (mut builder, lease) = (
            JITBuilder::with_isa(self.isa.clone(), default_libcall_names()),
            self.memory.lease(),
        );
        builder
            .symbol(GATE_SYMBOL, self.gate as *const u8)
            .memory_provider(Box::new(lease.clone()));
        self.context.clear();
        (JITModule::new(builder), lease)
    }

    /// Compiles the function in the context, and gives its address.
    fn define(&mut self, mut module: JITModule, id: FuncId) -> Option<usize> {
        let defined = module.define_function(id, &mut self.context);
        let is_sound = matches!(defined, Ok(()) | Err(ModuleError::Allocation { .. }));
        debug_assert!(is_sound, "{defined:?}\n{}", self.context.func);
        module
            .finalize_definitions()
            .expect("code that shares the page can run again");
        defined
            .ok()
            .map(|()| module.get_finalized_function(id) as usize)
    }

    fn stub(&mut self, emit: impl FnOnce(&dyn Module, &mut Context)) -> Option<usize> {
        let (mut module, lease) = self.module();
        self.stubs.push(lease);
        emit(&module, &mut self.context);
        let id = module
            .declare_anonymous_function(&self.context.func.signature)
            .ok()?;
        self.define(module, id)
    }
}

fn started(backend: &mut OnceCell<Option<Backend>>, asserts_facts: bool) -> Option<&mut Backend> {
    backend.get_or_init(|| Backend::new(asserts_facts));
    backend.get_mut()?.as_mut()
}

impl Compiler for Jit {
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        let backend = started(&mut self.backend, self.asserts_facts)?;
        let (mut module, lease) = backend.module();
        let own = module
            .declare_anonymous_function(&emit::procedure_signature(entry.arity(code)))
            .ok()?;
        let gate = module
            .declare_function(GATE_SYMBOL, Linkage::Import, &emit::gate_signature())
            .ok()?;
        let options = inspector.system().options();
        let target = Target {
            own,
            gate,
            link_table: None,
            caution: Caution::learnt(inspector.failed_speculations(code), options.engine),
            asserts_facts: self.asserts_facts,
            counts_guards: options.exit_stress.is_some(),
        };
        let (mut survey, context) = (inspector.survey(code), &mut backend.context);
        let emitted = emit::emit(&mut module, context, target, &mut survey, code, entry)?;
        let findings = survey.finish();

        let system = inspector.system();
        let display_name = || match entry {
            Entry::Call => system.display_names().of_code(code),
            Entry::Loop(head) => format!(
                "{}, from its loop at {head}",
                system.display_names().of_code(code)
            ),
        };
        let remarks = || remarks::comments(system, &emitted.remarks, &findings);
        let heading = || format!("; {}\n{}", display_name(), remarks());
        system.dump(Stage::Clif, |_| {
            format!("{}{}", heading(), backend.context.func)
        });
        let address = backend.define(module, own)?;
        let compiled = backend.context.compiled_code()?;
        system.dump(Stage::Asm, |_| heading() + &disassemble(compiled));
        if let Some(file) = &mut self.perf_map {
            // A map that cannot be written costs only the names in a profile.
            let _ = writeln!(
                file,
                "{address:x} {:x} {}",
                compiled.code_buffer().len(),
                display_name()
            );
        }
        Some(emitted.into_translation(&findings, compiled, address, Box::new(lease)))
    }

    fn sibling(&self) -> Option<Box<dyn Compiler>> {
        Some(Box::new(Jit {
            backend: OnceCell::new(),
            perf_map: self.perf_map.as_ref().and_then(|it| it.try_clone().ok()),
            asserts_facts: self.asserts_facts,
        }))
    }

    fn trampoline(&mut self, arity: usize) -> Option<usize> {
        started(&mut self.backend, self.asserts_facts)?
            .stub(|module, context| emit::emit_trampoline(module, context, arity))
    }
}
