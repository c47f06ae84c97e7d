//! What earlier passes over a procedure have settled.

use std::rc::Rc;

use balm_runtime::engine::Engine;
use balm_runtime::engine::mbalm::{Code, CodeId};
use balm_runtime::item::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Flow, Home, Kinds, Note, SlotSet, Summary};

/// Longer code blocks stay in the interpreter: compiling one would be a noticeable pause.
const LENGTH_LIMIT: usize = 4000;

/// So do those with more variables and labels in scope, since every frame state lists them all.
const BINDING_LIMIT: usize = 300;

/// Sizes in instructions that do real work.
const TINY: usize = 12;
const INLINE_LIMIT: usize = 40;
/// For a callee that is given a known procedure or form, which inlining will make a known call.
const SPECIALISING_LIMIT: usize = 100;
const INLINING_BUDGET: usize = 400;
const INLINING_DEPTH: usize = 8;
const PEELING_LIMIT: usize = 200;

/// How far to trust what the interpreter saw. It rises as guesses go wrong.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caution {
    /// Leave out the types and the branches that it never saw.
    Bold,
    /// Compile every branch.
    Wary,
    /// Compile every case of every instruction.
    Certain,
}

impl Caution {
    /// What suits a block whose native code has been given up so often for guessing wrong.
    pub fn learnt(failed_speculations: u32, engine: Engine) -> Caution {
        match failed_speculations {
            10.. => Caution::Certain,
            0..4 if engine == Engine::Auto => Caution::Bold,
            _ => Caution::Wary,
        }
    }
}

/// Names one activation: the chain of inlined calls that leads to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Path(usize);

/// Names one copy of a loop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LoopKey {
    pub path: Path,
    pub head: usize,
    pub copy: usize,
}

pub struct Plan {
    pub caution: Caution,
    /// The last pass relied on something that has since been withdrawn.
    pub is_revised: bool,
    /// Inlining and peeling have made the code too large, and are off.
    is_frugal: bool,
    flows: FxHashMap<CodeId, Rc<Flow>>,
    /// The variables that some callee may see.
    exposed: FxHashSet<(CodeId, Name)>,
    /// By caller, instruction and callee: the activation, if the call is inlined.
    calls: FxHashMap<(Path, usize, CodeId), Option<Path>>,
    tail_loops: FxHashSet<Path>,
    peeled: FxHashSet<(Path, usize)>,
    /// How the turns of each loop differ from its start. `None` is for an item that they lose.
    turns: FxHashMap<LoopKey, FxHashMap<Home, Option<Note>>>,
}

/// A call that might be inlined.
pub struct Candidate<'a> {
    pub caller: Path,
    pub pc: usize,
    pub callee: &'a Code,
    /// How many activations are open, and how many of those are of the callee.
    pub depth: usize,
    pub recursion: usize,
    pub has_known_procedure: bool,
    /// The size of the code so far.
    pub emitted: usize,
}

impl Plan {
    pub fn new(caution: Caution) -> Plan {
        Plan {
            caution,
            is_revised: false,
            is_frugal: false,
            flows: FxHashMap::default(),
            exposed: FxHashSet::default(),
            calls: FxHashMap::default(),
            tail_loops: FxHashSet::default(),
            peeled: FxHashSet::default(),
            turns: FxHashMap::default(),
        }
    }

    /// `None` for a code block that is too large to compile.
    pub fn flow(&mut self, code: &Code) -> Option<Rc<Flow>> {
        let fits = code.slots <= SlotSet::CAPACITY && code.instructions.len() <= LENGTH_LIMIT;
        let known = fits.then(|| self.flows.entry(code.id))?;
        let flow = known.or_insert_with(|| Rc::new(Flow::of(code)));
        (flow.most_bindings <= BINDING_LIMIT).then(|| flow.clone())
    }

    /// Gives whether there was anything left to give up.
    pub fn become_frugal(&mut self) -> bool {
        self.calls.clear();
        self.peeled.clear();
        self.turns.clear();
        !std::mem::replace(&mut self.is_frugal, true)
    }

    pub fn exposed_in(&self, code: &Code) -> Vec<Name> {
        self.exposed
            .iter()
            .filter(|(id, _)| *id == code.id)
            .map(|&(_, name)| name)
            .collect()
    }

    pub fn expose(&mut self, code: &Code, name: Name) {
        self.exposed.insert((code.id, name));
        self.is_revised = true;
    }

    pub fn has_tail_loop(&self, path: Path) -> bool {
        self.tail_loops.contains(&path)
    }

    pub fn add_tail_loop(&mut self, path: Path) {
        self.tail_loops.insert(path);
        self.is_revised = true;
    }

    /// The callee's activation, if the call is to be inlined. Every pass gets the same answer.
    pub fn inline(&mut self, call: Candidate) -> Option<Path> {
        let key = (call.caller, call.pc, call.callee.id);
        if let Some(&settled) = self.calls.get(&key) {
            return settled;
        }
        let flow = self
            .flow(call.callee)
            .filter(|_| !self.is_frugal && call.depth < INLINING_DEPTH);
        let is_worthwhile = flow.is_some_and(|flow| {
            let limit = match call.recursion {
                0 if call.has_known_procedure => SPECIALISING_LIMIT,
                0 if flow.is_loop_head.contains(&true) => 2 * TINY,
                0 => INLINE_LIMIT,
                1 => 2 * TINY,
                2 => TINY / 2,
                _ => return false,
            };
            let budget = if flow.size <= TINY && call.recursion == 0 {
                2 * INLINING_BUDGET
            } else {
                INLINING_BUDGET
            };
            flow.size <= limit && call.emitted + flow.size <= budget
        });
        let path = is_worthwhile.then_some(Path(self.calls.len() + 1));
        self.calls.insert(key, path);
        path
    }

    /// Whether the first turn of a loop is emitted apart, so that the others start with what it
    /// has checked and unboxed.
    pub fn is_peeled(&self, path: Path, head: usize) -> bool {
        self.peeled.contains(&(path, head))
    }

    /// Makes the summary of the ways into a loop hold for its turns too.
    pub fn generalise(&self, key: LoopKey, entry: &mut Summary) {
        if let Some(turns) = self.turns.get(&key) {
            entry.notes.retain(|home, note| match turns.get(home) {
                None => true,
                Some(turned) => turned.map(|turned| *note = turned.absorb(*note)).is_some(),
            });
        }
    }

    /// Whether a turn that ends as `turned` may jump to `head`. If not, the plan is revised.
    /// `size` is that of the loop, if it has no other within it.
    pub fn close_loop(
        &mut self,
        key: LoopKey,
        head: &Summary,
        turned: &Summary,
        size: Option<usize>,
    ) -> bool {
        let can_peel = !self.is_frugal && size.is_some_and(|size| size <= PEELING_LIMIT);
        if can_peel && first_turn_teaches(head, turned) && self.peeled.insert((key.path, key.head))
        {
            self.turns.remove(&key);
            self.is_revised = true;
            return false;
        }
        let turns = self.turns.entry(key).or_default();
        let mut fits = true;
        for (home, &note) in &head.notes {
            let earlier = turns.get(home).copied();
            let widen = |note: Note| Some(note.widen(*turned.notes.get(home)?, earlier.is_none()));
            if widen(note) != Some(note) {
                turns.insert(
                    *home,
                    earlier
                        .map_or(Some(note), |earlier| Some(earlier?.absorb(note)))
                        .and_then(widen),
                );
                fits = false;
            }
        }
        self.is_revised |= !fits;
        fits
    }
}

/// Whether a turn ends knowing the type of something that the way into the loop does not.
fn first_turn_teaches(head: &Summary, turned: &Summary) -> bool {
    turned.notes.iter().any(|(home, note)| {
        let useful = [Kinds::SMALL, Kinds::REAL, Kinds::VECTOR, Kinds::TEXT]
            .into_iter()
            .find(|&kinds| note.facts.kinds.within(kinds));
        useful.is_some_and(|kinds| {
            head.notes
                .get(home)
                .is_none_or(|first| !first.facts.kinds.within(kinds))
        })
    })
}
