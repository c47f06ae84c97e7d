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
pub struct Sources {
    all: Vec<Source>,
    /// What those that programs have made count for. No source is ever freed.
    bytes_made: usize,
    /// The last answer of `byte_offset`: a source, a count of characters, and their bytes.
    last_offset: Option<(SourceId, usize, usize)>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> SourceId {
        self.all.push(Source { name, text });
        SourceId(self.all.len() as u32 - 1)
    }

    /// As [`Sources::add`], for a program, all of whose sources may take only `limit` bytes.
    pub fn add_within(&mut self, name: String, text: String, limit: usize) -> Option<SourceId> {
        let bytes = self.bytes_made + 2 * size_of::<Source>() + name.len() + text.len();
        (bytes <= limit).then(|| {
            self.bytes_made = bytes;
            self.add(name, text)
        })
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.all[id.0 as usize]
    }

    pub fn get_mut(&mut self, id: SourceId) -> &mut Source {
        &mut self.all[id.0 as usize]
    }

    /// The bytes of the first `count` characters, if there are so many. A parser asks for places
    /// that are near one another, so the search starts from the last.
    pub fn byte_offset(&mut self, id: SourceId, count: usize) -> Option<u32> {
        let (_, known, bytes) = self
            .last_offset
            .filter(|it| it.0 == id)
            .unwrap_or((id, 0, 0));
        let (before, after) = self.get(id).text.split_at(bytes);
        let offset = match count.checked_sub(known) {
            Some(further) => {
                let starts = after.char_indices().map(|(offset, _)| offset);
                bytes + starts.chain([after.len()]).nth(further)?
            }
            None => before.char_indices().nth_back(known - count - 1)?.0,
        };
        self.last_offset = Some((id, count, offset));
        u32::try_from(offset).ok()
    }
}
