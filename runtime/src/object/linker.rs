//! The compiler that compiles nothing: it finds native code in an object file.

use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::loader::MachineCode;
use super::tables::Tables;
use super::{Catalogue, Fingerprint, Function, fingerprint};
use crate::engine::mbalm::{Code, CodeId};
use crate::engine::native::{Compiler, Entry, Survey, Translation};

pub(super) struct Linker {
    machine_code: Rc<MachineCode>,
    /// Made when something first gets hot, so that start-up does not pay for it.
    index: Option<Index>,
    fingerprints: FxHashMap<CodeId, Fingerprint>,
    /// Gets what the object does not have.
    next: Option<Box<dyn Compiler>>,
}

#[derive(Default)]
struct Index {
    /// For each block and loop, the most daring version first.
    functions: FxHashMap<(Fingerprint, Option<usize>), Vec<Version>>,
    trampolines: FxHashMap<usize, usize>,
}

#[derive(Clone)]
struct Version {
    setbacks: u32,
    code: usize,
    links: usize,
    tables: Rc<[u8]>,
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
    fn of(machine_code: &MachineCode) -> Index {
        let catalogue: Catalogue =
            postcard::from_bytes(machine_code.catalogue()).unwrap_or_default();
        let mut index = Index::default();
        for Function {
            block,
            loop_head,
            setbacks,
            code,
            links,
            tables,
        } in catalogue.functions
        {
            let (code, links) = (machine_code.address(code), machine_code.address(links));
            index
                .functions
                .entry((block, loop_head))
                .or_default()
                .push(Version {
                    setbacks,
                    code,
                    links,
                    tables: tables.into(),
                });
        }
        index.trampolines.extend(
            catalogue
                .trampolines
                .into_iter()
                .map(|(arity, position)| (arity, machine_code.address(position))),
        );
        index
    }
}

impl Linker {
    pub fn new(machine_code: Rc<MachineCode>, next: Option<Box<dyn Compiler>>) -> Linker {
        Linker {
            machine_code,
            index: None,
            fingerprints: FxHashMap::default(),
            next,
        }
    }

    fn index(&mut self) -> &Index {
        self.index
            .get_or_insert_with(|| Index::of(&self.machine_code))
    }

    fn fingerprint(&mut self, survey: &Survey, code: &Code) -> Fingerprint {
        *self
            .fingerprints
            .entry(code.id)
            .or_insert_with(|| fingerprint(&survey.system().store, code))
    }

    fn link(
        &mut self,
        survey: &mut Survey,
        code: &Rc<Code>,
        version: &Version,
    ) -> Option<Translation> {
        let tables: Tables = postcard::from_bytes(&version.tables).ok()?;
        let (translation, links) = tables.import(survey, code, |survey, list, wanted| {
            let candidates = match list {
                Some((list, role)) => Vec::from_iter(survey.code_for(list, role)),
                None => survey.current_codes(),
            };
            candidates
                .into_iter()
                .rfind(|candidate| self.fingerprint(survey, candidate) == wanted)
        })?;
        // SAFETY: the object has a flag there and a word for each link, which only atomics touch
        // while no function that reads them is running.
        let table = unsafe {
            std::slice::from_raw_parts(version.links as *const AtomicU64, 1 + links.len())
        };
        table[0]
            .compare_exchange(0, 1, Ordering::Acquire, Ordering::Relaxed)
            .ok()?;
        for (word, link) in table[1..].iter().zip(&links) {
            word.store(link.word(survey.system()), Ordering::Relaxed);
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

impl Compiler for Linker {
    fn compile(
        &mut self,
        survey: &mut Survey,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        let key = (self.fingerprint(survey, code), entry.loop_head());
        let (versions, setbacks) = (
            self.index()
                .functions
                .get(&key)
                .cloned()
                .unwrap_or_default(),
            survey.setbacks(code),
        );
        let linked = versions
            .iter()
            .filter(|version| setbacks <= version.setbacks)
            .find_map(|version| self.link(survey, code, version));
        linked.or_else(|| self.next.as_mut()?.compile(survey, code, entry))
    }

    fn trampoline(&mut self, arity: usize) -> Option<usize> {
        let own = self.index().trampolines.get(&arity).copied();
        own.or_else(|| self.next.as_mut()?.trampoline(arity))
    }
}
