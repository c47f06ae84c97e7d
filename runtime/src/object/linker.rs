//! The linker: a `Compiler` that compiles nothing, but finds native code in an object file.
//!
//! It guarantees that a function which it links is one that the builder's JIT could have made in
//! this system at this moment. The emitter reads only a code block, as far as its fingerprint covers it, and the
//! answers of a survey. So the linker asks for three things: the same runtime and built-ins, a block
//! with the same fingerprint, and the same findings when it repeats the survey. The profile that the
//! build used need not match, since the code checks those guesses as it runs.
//!
//! Repeating the survey also gives this system's own assumptions, so the function is invalidated
//! just as the JIT's would be. The words that differ between runs are all in its table of links,
//! which is filled before it runs, and is claimed by one block at a time. If anything fails to
//! match, nothing is linked, and the block goes to the next compiler or stays interpreted.

use std::cell::LazyCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::Catalogue;
use super::format::identity;
use super::machine_code::MachineCode;
use super::tables::Tables;
use crate::engine::System;
use crate::engine::mbalm::{Code, CodeId, Fingerprint, Instruction, Opcode, Role};
use crate::engine::native::{Compiler, Entry, Inspector, Translation};

/// The native code of an object. It is checked and put in memory only when something first gets
/// hot, so that start-up does not pay for it.
pub struct NativeCode {
    /// That of the runtime and the language that it was compiled for.
    identity: u128,
    load: Box<dyn FnOnce() -> Option<MachineCode>>,
}

impl NativeCode {
    pub(super) fn new(
        identity: u128,
        load: impl FnOnce() -> Option<MachineCode> + 'static,
    ) -> NativeCode {
        let load = Box::new(load);
        NativeCode { identity, load }
    }

    /// Offers it to the code blocks that get hot from now on, if it was compiled for this runtime
    /// and language. It has no assertions in it, so a system that asserts facts does without.
    pub fn offer_to(self, system: &mut System) {
        if system.options().asserts_facts {
            return;
        }
        let language = system.language();
        let index = move || Index::of((self.identity == identity(language)).then(self.load)??);
        system.wrap_compiler(|next| {
            Box::new(Linker {
                index: Rc::new(LazyCell::new(Box::new(index))),
                fingerprints: FxHashMap::default(),
                next,
            })
        });
    }
}

type LazyIndex = LazyCell<Option<Index>, Box<dyn FnOnce() -> Option<Index>>>;

struct Linker {
    index: Rc<LazyIndex>,
    fingerprints: FxHashMap<CodeId, Fingerprint>,
    /// Gets what the object does not have.
    next: Option<Box<dyn Compiler>>,
}

struct Index {
    machine_code: Rc<MachineCode>,
    /// For each block and loop, the most daring version first.
    functions: FxHashMap<(Fingerprint, Option<usize>), Vec<Version>>,
    trampolines: FxHashMap<usize, usize>,
}

struct Version {
    failed_speculations: u32,
    code: usize,
    links: usize,
    /// Where in the catalogue they are.
    tables: Range<usize>,
}

/// A function's table of links is part of the object, so it serves one block at a time.
struct Claim {
    flag: *const AtomicU64,
    _machine_code: Rc<MachineCode>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        // SAFETY: the flag is in the object's memory, which this keeps.
        unsafe { &*self.flag }.store(0, Ordering::Release);
    }
}

impl Index {
    fn of(machine_code: MachineCode) -> Option<Index> {
        let bytes = machine_code.catalogue();
        let catalogue: Catalogue = postcard::from_bytes(bytes).ok()?;
        let mut functions: FxHashMap<_, Vec<Version>> = FxHashMap::default();
        for function in catalogue.functions {
            let start = function.tables.as_ptr().addr() - bytes.as_ptr().addr();
            let versions = functions.entry((function.block, function.loop_head));
            versions.or_default().push(Version {
                failed_speculations: function.failed_speculations,
                code: machine_code.address(function.code)?,
                links: machine_code.address(function.links)?,
                tables: start..start + function.tables.len(),
            });
        }
        let trampolines = (catalogue.trampolines.into_iter())
            .map(|(arity, position)| Some((arity, machine_code.address(position)?)))
            .collect::<Option<_>>()?;
        Some(Index {
            machine_code: Rc::new(machine_code),
            functions,
            trampolines,
        })
    }

    fn link(
        &self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        version: &Version,
        fingerprint: impl FnMut(&Inspector, &Code) -> Fingerprint,
    ) -> Option<Translation> {
        let tables = &self.machine_code.catalogue()[version.tables.clone()];
        let tables: Tables = postcard::from_bytes(tables).ok()?;
        let (translation, links) = tables.import(inspector, code, fingerprint)?;
        let table = self.machine_code.table(version.links, 1 + links.len())?;
        table[0]
            .compare_exchange(0, 1, Ordering::Acquire, Ordering::Relaxed)
            .ok()?;
        for (word, link) in table[1..].iter().zip(&links) {
            word.store(link.word(inspector.system()), Ordering::Relaxed);
        }
        let claim = Claim {
            flag: &table[0],
            _machine_code: self.machine_code.clone(),
        };
        Some(Translation {
            address: version.code,
            memory: Box::new(claim),
            ..translation
        })
    }
}

impl Linker {
    fn find(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        let index = Option::as_ref(&self.index)?;
        let mut fingerprint = |inspector: &Inspector, code: &Code| {
            let known = self.fingerprints.entry(code.id);
            *known.or_insert_with(|| code.fingerprint(&inspector.system().store))
        };
        let key = (fingerprint(inspector, code), entry.loop_head());
        let failed_speculations = inspector.failed_speculations(code);
        let versions = index.functions.get(&key)?.iter();
        versions
            .filter(|version| failed_speculations <= version.failed_speculations)
            .find_map(|version| index.link(inspector, code, version, &mut fingerprint))
    }
}

impl Compiler for Linker {
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        // Only `--engine native` asks for such a command. The JIT would inline the procedures that
        // it calls, whose own code would then go unused.
        let is_loop = |instruction: &Instruction| instruction.opcode() == Opcode::Loop;
        if code.role == Role::Command && !code.instructions.iter().any(is_loop) {
            return None;
        }
        let linked = self.find(inspector, code, entry);
        linked.or_else(|| self.next.as_mut()?.compile(inspector, code, entry))
    }

    fn sibling(&self) -> Option<Box<dyn Compiler>> {
        Some(Box::new(Linker {
            index: self.index.clone(),
            fingerprints: FxHashMap::default(),
            next: self.next.as_ref().and_then(|next| next.sibling()),
        }))
    }

    fn trampoline(&mut self, arity: usize) -> Option<usize> {
        let index = Option::as_ref(&self.index);
        let own = index.and_then(|index| index.trampolines.get(&arity).copied());
        own.or_else(|| self.next.as_mut()?.trampoline(arity))
    }
}
