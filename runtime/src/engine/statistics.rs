//! What a run has done, for `--stats`.

use std::collections::BTreeMap;

#[derive(Clone, Default, Debug)]
pub struct Statistics {
    pub collections: u64,
    pub major_collections: u64,
    /// Items in native frames that collections have moved.
    pub native_roots_moved: u64,
    pub mbalm_compiled: u64,
    pub jit_compiled: u64,
    /// Native functions taken from an object file.
    pub precompiled: u64,
    /// Times that a running native frame was handed to the MBALM interpreter.
    pub native_exits: u64,
    /// Native functions given up, for a broken assumption or a wrong guess.
    pub invalidations: u64,
    /// Under `Options::asserts_facts`: how much native code has reached each thing that tests
    /// should reach, by its sort and its name. One that none has is listed with 0.
    coverage: BTreeMap<(&'static str, &'static str), u64>,
}

impl Statistics {
    /// Each figure, under the name that `--stats` gives it.
    pub fn figures(&self) -> impl Iterator<Item = (String, u64)> {
        let usual = [
            ("mbalm-compiled", self.mbalm_compiled),
            ("jit-compiled", self.jit_compiled),
            ("precompiled", self.precompiled),
            ("native-exits", self.native_exits),
            ("invalidations", self.invalidations),
            ("collections", self.collections),
            ("major-collections", self.major_collections),
            ("native-roots-moved", self.native_roots_moved),
        ];
        let coverage = (self.coverage.iter())
            .map(|((sort, name), &count)| (format!("covered {sort} {name}"), count));
        let usual = usual.map(|(name, count)| (name.to_owned(), count));
        usual.into_iter().chain(coverage)
    }

    pub fn cover(&mut self, sort: &'static str, name: &'static str, count: u64) {
        *self.coverage.entry((sort, name)).or_default() += count;
    }
}
