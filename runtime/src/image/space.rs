//! One name space: its variables, property lists and namesets.
//!
//! It is written as what differs from a system that has just started. So a name that the program
//! never touched gets whatever a later release gives it.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::errors::{require, reworded};
use super::reader::Reader;
use super::writer::Writer;
use crate::item::{Item, Name};
use crate::store::{Entry, Nameset, Outcome};

impl Writer<'_> {
    pub fn space(mut self) -> Outcome<()> {
        let store = &self.system.store;
        self.encoder.put(store.names.removed());
        (self.encoder).put((store.random.get_seed(), store.names_generated));
        self.namesets()?;
        let is_general = |name: &Name| store.names.is_general(*name);
        for name in (store.names.all().filter(is_general)).filter(|name| !name.is_mark()) {
            self.variable(name, name)?;
            self.pending_variables(Some(name))?;
        }
        self.encoder.put(false);
        Ok(())
    }

    fn namesets(&mut self) -> Outcome<()> {
        let sets = &self.system.store.names.sets.all;
        for set in sets.values() {
            self.held.extend(set.entries.values().map(|it| it.name));
            self.held.extend(set.twins.values());
        }
        let library_digest = self.system.language().definition().library_digest;
        self.encoder.put(sets.len());
        for (title, set) in sets {
            self.encoder.put((&**title, library_digest(title)));
            self.encoder.put(set.entries.len());
            for (spelling, entry) in &set.entries {
                let origin = entry.origin.as_deref();
                self.encoder.put((&**spelling, entry.is_permanent, origin));
                self.whole(entry.name.item())?;
            }
            self.encoder.put(set.twins.len());
            for twin in set.twins.values() {
                self.whole(twin.item())?;
            }
        }
        self.pending_variables(None)
    }

    /// Writes the names that can be reached only through items. An error names the variable that
    /// `led` to them, if one did.
    fn pending_variables(&mut self, led: Option<Name>) -> Outcome<()> {
        while let Some(name) = self.pending_names.pop() {
            self.variable(name, led.unwrap_or(name))?;
        }
        Ok(())
    }

    fn variable(&mut self, name: Name, blamed: Name) -> Outcome<()> {
        let names = &self.system.store.names;
        let (value, properties) = (
            self.system
                .builtins
                .own_value(&self.system.store.names, name),
            names.properties(name),
        );
        let is_overridden = self.system.builtins.is_overridden(name);
        if value.is_none() && properties.is_nil() && is_overridden != Some(true) {
            return Ok(());
        }
        self.encoder.put((true, value.is_some(), is_overridden));
        let mut items = [name.item()].into_iter().chain(value).chain([properties]);
        let written = items.try_for_each(|item| self.whole(item));
        let blamed = names.text(blamed);
        written.map_err(|unwind| reworded(unwind, |it| format!("{blamed} leads to {it}")))
    }
}

impl Reader<'_, '_> {
    pub fn space(mut self) -> Outcome<()> {
        let names = &mut self.system.store.names;
        for spelling in self.decoder.take::<Vec<&str>>()? {
            if let Some(name) = names.find(spelling) {
                names.unlist(name);
            }
        }
        let (seed, names_generated) = self.decoder.take()?;
        // No run gets so far, and the count must have room to go on.
        require(names_generated <= u64::MAX / 2)?;
        self.system.store.random.seed(seed);
        self.system.store.names_generated = names_generated;
        for _ in 0..self.decoder.count()? {
            self.nameset()?;
        }
        // A nameset counts on its names never being freed.
        require(!self.has_made_unlisted)?;
        while self.decoder.take()? {
            self.variable()?;
        }
        Ok(())
    }

    fn nameset(&mut self) -> Outcome<()> {
        let (title, digest): (&str, Option<u64>) = self.decoder.take()?;
        let (mut entries, mut twins) = (BTreeMap::new(), BTreeMap::new());
        for _ in 0..self.decoder.count()? {
            let (spelling, is_permanent, origin): (&str, _, Option<&str>) = self.decoder.take()?;
            let entry = Entry {
                name: self.name()?,
                is_permanent,
                origin: origin.map(Rc::from),
            };
            entries.insert(spelling.into(), entry);
        }
        for _ in 0..self.decoder.count()? {
            let twin = self.name()?;
            twins.insert(self.system.store.names.text(twin).into(), twin);
        }
        // Another release's library goes on serving the code that has its names. Under a title
        // that nothing asks for, it leaves this release to load its own.
        let library_digest = self.system.language().definition().library_digest;
        let title = match digest {
            _ if digest == library_digest(title) => title.into(),
            _ => format!("{title} {:x}", digest.unwrap_or_default()).into(),
        };
        let sets = &mut self.system.store.names.sets.all;
        sets.insert(title, Nameset { entries, twins });
        Ok(())
    }

    fn variable(&mut self) -> Outcome<()> {
        let has_value: bool = self.decoder.take()?;
        // If the image does not say, as for a built-in that is newer than it, the value decides.
        let is_overridden: Option<bool> = match self.decoder.version {
            1 => None,
            _ => self.decoder.take()?,
        };
        let name = self.name()?;
        if has_value {
            let value: Item = self.whole()?;
            self.system.assign(name, value);
        }
        if let Some(is_overridden) = is_overridden {
            self.system.builtins.set_overridden(name, is_overridden);
        }
        let properties = self.whole()?;
        self.system.store.names.set_properties(name, properties);
        Ok(())
    }
}
