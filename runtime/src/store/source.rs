//! The texts that programs were read from, and places in them.

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct SourceId(u32);

/// A stretch of a source's text, in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Place {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn contains(self, inner: Place) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }
}

pub struct Source {
    /// What messages call it: usually a path.
    pub name: String,
    /// What has been read so far. It only grows.
    pub text: String,
}

#[derive(Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> SourceId {
        self.0.push(Source { name, text });
        SourceId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    pub fn get_mut(&mut self, id: SourceId) -> &mut Source {
        &mut self.0[id.0 as usize]
    }
}
