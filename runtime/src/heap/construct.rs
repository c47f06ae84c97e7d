//! Making each kind of item.

use std::ops::Range;

use dashu_int::{IBig, Sign};

use super::region::out_of_memory;
use super::{Allocated, Heap, LARGE_WORDS, WORD};
use crate::item::{Header, Item, Object, Pair, Text, Type, Vector};

impl Heap {
    #[inline]
    pub fn cons(&mut self, head: Item, tail: Item) -> Allocated<Pair> {
        let address = self.allocate(2)?;
        // SAFETY: the address is of two fresh words.
        unsafe { address.cast::<[Item; 2]>().write([head, tail]) };
        Ok(Pair::at(address))
    }

    pub fn list(&mut self, elements: &[Item]) -> Allocated<Item> {
        self.list_onto(elements, Item::NIL)
    }

    /// A list of `elements` whose last tail is `rest`.
    pub fn list_onto(&mut self, elements: &[Item], rest: Item) -> Allocated<Item> {
        let prepend = |rest: Item, &element: &Item| Ok(self.cons(element, rest)?.item());
        elements.iter().rev().try_fold(rest, prepend)
    }

    /// A vector of `length` NILs.
    pub fn blank_vector(&mut self, length: usize) -> Allocated<Vector> {
        self.blank_object(Type::VECTOR, length).map(Vector)
    }

    pub fn vector(&mut self, elements: &[Item]) -> Allocated<Vector> {
        self.record(Type::VECTOR, elements).map(Vector)
    }

    #[inline]
    pub fn integer(&mut self, n: i64) -> Allocated<Item> {
        match Item::small(n) {
            Some(small) => Ok(small),
            None => self.big_integer(&IBig::from(n)),
        }
    }

    /// The integer `n`, which is small whenever it can be.
    pub fn big_integer(&mut self, n: &IBig) -> Allocated<Item> {
        if let Some(small) = i64::try_from(n).ok().and_then(Item::small) {
            return Ok(small);
        }
        match n.as_sign_words() {
            (Sign::Positive, words) => self.raw_object(Type::POSITIVE_BIG, words),
            (Sign::Negative, words) => self.raw_object(Type::NEGATIVE_BIG, words),
        }
    }

    #[inline]
    pub fn real(&mut self, x: f64) -> Allocated<Item> {
        match Item::immediate_real(x) {
            Some(immediate) => Ok(immediate),
            None => self.boxed_real(x),
        }
    }

    #[cold]
    #[inline(never)]
    fn boxed_real(&mut self, x: f64) -> Allocated<Item> {
        self.raw_object(Type::REAL, &[x.to_bits()])
    }

    /// A real for a place that cannot fail. It may use the nursery's slack, as native code does.
    pub(crate) fn real_regardless(&mut self, x: f64) -> Item {
        if let Some(immediate) = Item::immediate_real(x) {
            return immediate;
        }
        let (start, bytes) = (self.registers.heap_top.get(), 2 * WORD);
        if start + bytes > self.registers.heap_limit.get() {
            // Passing the heap's capacity is for the next safepoint to report.
            let _ = self.note_past_limit(start + bytes);
            let committed = self.commit_allowance(start + bytes - self.young_start, 0);
            committed.unwrap_or_else(|_| out_of_memory(bytes));
        }
        self.registers.heap_top.set(start + bytes);
        let words = [Header::new(Type::REAL, 1).bits(), x.to_bits()];
        // SAFETY: the address is of two fresh words, which are committed.
        unsafe { (start as *mut [u64; 2]).write(words) };
        Object::at(start as *mut Item).item()
    }

    /// The octal whose value is the integer `value`.
    pub fn octal(&mut self, value: Item) -> Allocated<Item> {
        self.record(Type::OCTAL, &[value]).map(Object::item)
    }

    pub fn compiled(&mut self, name: Item, procedure: Item) -> Allocated<Item> {
        let fields = [name, procedure, self.next_serial_number()];
        self.record(Type::COMPILED, &fields).map(Object::item)
    }

    pub(super) fn next_serial_number(&mut self) -> Item {
        self.serial_numbers += 1;
        Item::count(self.serial_numbers)
    }

    pub fn short_string(&mut self, chars: &[char]) -> Allocated<Item> {
        match chars {
            &[only] => Ok(only.into()),
            _ => self.characters(&[chars], 0).map(Object::item),
        }
    }

    #[inline]
    pub fn string(&mut self, chars: &[char]) -> Allocated<Text> {
        self.joined_string(&[chars])
    }

    pub fn string_from(&mut self, text: &str) -> Allocated<Text> {
        self.string(&text.chars().collect::<Vec<char>>())
    }

    /// One string of all the `pieces`.
    #[inline(always)]
    pub fn joined_string(&mut self, pieces: &[&[char]]) -> Allocated<Text> {
        let buffer = self.characters(pieces, 0)?;
        let length = Item::count(buffer.characters().len());
        self.record(Type::STRING, &[buffer.item(), length])
            .map(Text)
    }

    /// Puts `new` in the place of `range`, which the caller has checked, within the same string.
    /// `new` must not be borrowed from `text`. Repeated appending takes amortised linear time.
    pub fn splice_string(
        &mut self,
        text: Text,
        range: Range<usize>,
        new: &[char],
    ) -> Allocated<()> {
        let old_length = text.length();
        let length = old_length - range.len() + new.len();
        let buffer = text.buffer().characters();
        if length <= buffer.len() {
            // SAFETY: the buffer belongs to this string alone, and nothing borrows from it.
            let buffer = unsafe { &mut *buffer };
            if length != old_length {
                buffer.copy_within(range.end..old_length, range.start + new.len());
            }
            buffer[range.start..][..new.len()].copy_from_slice(new);
        } else {
            let old = text.chars();
            let larger =
                self.characters(&[&old[..range.start], new, &old[range.end..]], length / 2)?;
            self.set_field(text.0, Text::BUFFER, larger.item());
        }
        self.set_field(text.0, Text::LENGTH, Item::count(length));
        Ok(())
    }

    /// The `pieces` in one object, followed by `spare` null characters.
    #[inline(always)]
    fn characters(&mut self, pieces: &[&[char]], spare: usize) -> Allocated<Object> {
        let count = pieces.iter().map(|piece| piece.len()).sum::<usize>() + spare;
        let object = self.allocate_object(Type::CHARACTERS, 1 + count.div_ceil(2))?;
        // SAFETY: the object is fresh, with room for the count and that many characters.
        unsafe {
            object.contents().cast::<usize>().write(count);
            let mut next = object.characters().cast::<char>();
            for piece in pieces {
                next.copy_from_nonoverlapping(piece.as_ptr(), piece.len());
                next = next.add(piece.len());
            }
            next.write_bytes(0, spare);
        }
        Ok(object)
    }

    #[inline]
    pub(super) fn blank_object(&mut self, kind: Type, length: usize) -> Allocated<Object> {
        let object = self.allocate_object(kind, length)?;
        // SAFETY: the object is fresh, with that many words, and any word is a valid `Item`.
        unsafe { std::slice::from_raw_parts_mut(object.contents(), length) }.fill(Item::NIL);
        Ok(object)
    }

    #[inline(always)]
    pub(super) fn record(&mut self, kind: Type, fields: &[Item]) -> Allocated<Object> {
        if fields.len() >= LARGE_WORDS {
            return self.large_record(kind, fields);
        }
        let object = self.allocate_object(kind, fields.len())?;
        // SAFETY: the object is fresh and young, with that many words.
        unsafe {
            object
                .contents()
                .copy_from_nonoverlapping(fields.as_ptr(), fields.len())
        };
        Ok(object)
    }

    /// A large object is old from the start, so its fields go through the write barrier.
    #[cold]
    fn large_record(&mut self, kind: Type, fields: &[Item]) -> Allocated<Object> {
        let object = self.blank_object(kind, fields.len())?;
        for (index, &field) in fields.iter().enumerate() {
            self.set_field(object, index, field);
        }
        Ok(object)
    }

    #[inline]
    pub(super) fn raw_object(&mut self, kind: Type, words: &[u64]) -> Allocated<Item> {
        let object = self.allocate_object(kind, words.len())?;
        let contents = object.contents().cast::<u64>();
        // SAFETY: the object is fresh, with that many words.
        unsafe { contents.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        Ok(object.item())
    }
}
