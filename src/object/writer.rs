//! Putting functions, their tables and the source into a relocatable object file.

use std::collections::BTreeSet;
use std::error::Error;
use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Fingerprint};
use balm_runtime::engine::native::{Entry, Findings, Inspector};
use balm_runtime::host::Bundle;
use balm_runtime::object::{self, Catalogue, Function};
use cranelift_codegen::{Context, isa};
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use rustc_hash::FxHashMap;
use target_lexicon::HOST;

use crate::emit::{self, Emitted, GATE_SYMBOL, Target};
use crate::optimise::Caution;

/// How often to emit a function whose own survey breaks what it has assumed.
const ATTEMPTS: usize = 4;

/// Starts the symbols that are not those of procedures.
const RESERVED: &str = "balm_";

pub struct Writer {
    module: ObjectModule,
    context: Context,
    gate: FuncId,
    functions: Vec<Written>,
    arities: BTreeSet<usize>,
    /// How often each symbol has been wanted.
    symbols: FxHashMap<String, usize>,
}

struct Written {
    block: Fingerprint,
    entry: Entry,
    failed_speculations: u32,
    code: FuncId,
    links: DataId,
    tables: Vec<u8>,
}

fn failure(error: impl Error) -> String {
    format!("the code generator failed: {error}")
}

impl Writer {
    pub fn new() -> Result<Writer, String> {
        // Unlike the JIT's, this target has none of the present processor's extensions.
        let isa = isa::lookup(HOST)
            .ok()
            .filter(|_| balm_runtime::HAS_NATIVE_CODE)
            .and_then(|processor| emit::configure(processor, false));
        let isa = isa.ok_or("`balm build` works only on x86-64 Linux")?;
        let mut module = ObjectModule::new(
            ObjectBuilder::new(isa, "balm", default_libcall_names()).map_err(failure)?,
        );
        let mut context = Context::new();
        emit::emit_gate(&module, &mut context);
        let gate = define(&mut module, &mut context, GATE_SYMBOL)?;
        Ok(Writer {
            module,
            context,
            gate,
            functions: Vec::new(),
            arities: BTreeSet::new(),
            symbols: FxHashMap::default(),
        })
    }

    /// The first function of a procedure has the procedure's name, and the others are numbered.
    fn symbol(&mut self, title: &str) -> String {
        let stem = title
            .trim_start_matches("the ")
            .replace(|c: char| !c.is_alphanumeric(), "_");
        let earlier = self.symbols.entry(stem.clone()).or_default();
        match std::mem::replace(earlier, *earlier + 1) {
            0 if !stem.is_empty() && !stem.starts_with(RESERVED) => stem,
            number => format!("{stem}.{number}"),
        }
    }

    /// Adds a version of `code`, unless it cannot be compiled or stored.
    pub fn add(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
        failed_speculations: u32,
        caution: Caution,
    ) -> Result<(), String> {
        let (symbol, arity) = (
            self.symbol(&inspector.system().display_names().of_code(code)),
            entry.arity(code),
        );
        let own = self
            .module
            .declare_function(&symbol, Linkage::Local, &emit::procedure_signature(arity))
            .map_err(failure)?;
        let links = self
            .module
            .declare_data(&format!("{symbol}.links"), Linkage::Local, true, false)
            .map_err(failure)?;
        let target = Target {
            own,
            gate: self.gate,
            link_table: Some(links),
            caution,
            asserts_facts: false,
            counts_guards: false,
        };
        let compiled = self.emit(inspector, target, code, entry);
        let Some((mut emitted, findings)) =
            compiled.filter(|_| self.module.define_function(own, &mut self.context).is_ok())
        else {
            // What has been declared must be defined.
            self.module
                .define_function_bytes(own, 1, &[], &[])
                .map_err(failure)?;
            return self.define_table(links, 0);
        };
        let wanted = std::mem::take(&mut emitted.links);
        self.define_table(links, wanted.len())?;
        let compiled = self.context.compiled_code().expect("it has been defined");
        let translation = emitted.into_translation(&findings, compiled, 0, Box::new(()));
        let store = &inspector.system().store;
        let Some(tables) = object::export(store, &findings, translation, &wanted) else {
            return Ok(());
        };
        let block = code.fingerprint(store);
        self.functions.push(Written {
            block,
            entry,
            failed_speculations,
            code: own,
            links,
            tables,
        });
        self.arities.insert(arity);
        Ok(())
    }

    /// Fills the context with a function whose assumptions hold.
    fn emit(
        &mut self,
        inspector: &mut Inspector,
        target: Target,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<(Emitted, Findings)> {
        for _ in 0..ATTEMPTS {
            let (module, context) = (&mut self.module, &mut self.context);
            context.clear();
            let mut survey = inspector.survey(code);
            let emitted = emit::emit(module, context, target, &mut survey, code, entry)?;
            let findings = survey.finish();
            if inspector.all_hold(findings.assumptions()) {
                return Some((emitted, findings));
            }
        }
        None
    }

    fn define_table(&mut self, table: DataId, links: usize) -> Result<(), String> {
        let mut zeros = DataDescription::new();
        zeros.define_zeroinit(8 * (1 + links));
        zeros.set_align(8);
        self.module.define_data(table, &zeros).map_err(failure)
    }

    pub fn finish(self, symbol: &str, bundle: &Bundle) -> Result<Vec<u8>, String> {
        let Writer {
            mut module,
            mut context,
            functions,
            arities,
            ..
        } = self;
        let (mut catalogue, mut data) = (Catalogue::default(), DataDescription::new());
        // The addresses are those of each function and its table in turn, then the trampolines.
        for (index, written) in functions.iter().enumerate() {
            let Written {
                block,
                entry,
                failed_speculations,
                ref tables,
                ..
            } = *written;
            catalogue.functions.push(Function {
                block,
                loop_head: entry.loop_head(),
                failed_speculations,
                code: 2 * index,
                links: 2 * index + 1,
                tables,
            });
        }
        catalogue
            .trampolines
            .extend(arities.iter().copied().zip(2 * functions.len()..));
        let (descriptor, first_address) = object::descriptor(
            crate::LANGUAGE,
            bundle,
            &catalogue,
            2 * functions.len() + arities.len(),
        );
        data.define(descriptor.into());
        data.set_align(8);
        data.set_custom_section(object::SECTION);
        let offset = |position: usize| (first_address + 8 * position) as u32;
        for (written, function) in functions.iter().zip(&catalogue.functions) {
            let (code, links) = (
                module.declare_func_in_data(written.code, &mut data),
                module.declare_data_in_data(written.links, &mut data),
            );
            data.write_function_addr(offset(function.code), code);
            data.write_data_addr(offset(function.links), links, 0);
        }
        for &(arity, position) in &catalogue.trampolines {
            context.clear();
            emit::emit_trampoline(&module, &mut context, arity);
            let trampoline = define(&mut module, &mut context, &format!("balm_enter_{arity}"))?;
            let trampoline = module.declare_func_in_data(trampoline, &mut data);
            data.write_function_addr(offset(position), trampoline);
        }
        // It is writable only so that a linker may relocate it in a position-independent program.
        let id = module
            .declare_data(symbol, Linkage::Export, true, false)
            .map_err(failure)?;
        module.define_data(id, &data).map_err(failure)?;
        let mut file = module.finish().emit().map_err(failure)?;
        object::seal(&mut file).map_err(|error| format!("the object file {error}"))?;
        Ok(file)
    }
}

fn define(
    module: &mut ObjectModule,
    context: &mut Context,
    symbol: &str,
) -> Result<FuncId, String> {
    let id = module
        .declare_function(symbol, Linkage::Local, &context.func.signature)
        .map_err(failure)?;
    module.define_function(id, context).map_err(failure)?;
    Ok(id)
}
