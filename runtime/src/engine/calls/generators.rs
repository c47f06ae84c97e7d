//! RESUME and YIELD: calls that change stacks.

use std::ptr;

use crate::engine::System;
use crate::engine::generators::{Context, Exit};
use crate::engine::stacks::Binding;
use crate::item::{Generator, GeneratorState, Item};
use crate::store::Outcome;

impl System {
    /// Runs `generator` until it yields or finishes. Its waiting YIELD gives `value`.
    #[inline(always)]
    pub fn resume_generator(&mut self, generator: Generator, value: Item) -> Outcome {
        self.generators.check_nesting()?;
        self.generators.set_payload(value);
        let (generator, number) = match generator.state() {
            GeneratorState::Started(number) => (generator, number),
            _ => self.start_generator(generator)?,
        };
        let slice = (self.generators).suspended(number, ptr::from_ref(self).cast())?;
        // Native code pushes tags unchecked, as many as the stack that it runs on has room for.
        self.stack.check_catch_room(slice.tag_count())?;
        if slice.has_more_than_frames() {
            self.before_exchanging(|system| system.generators.suspended_bindings(number));
        }
        let decks = self.host.decks.len();
        let (mut coroutine, mut boundary) =
            self.generators.take(generator, number, &self.stack, decks);
        let boundary = &raw mut boundary;
        // SAFETY: these are the steps of a switch, in their order. The boundary is a local that is
        // used only through this pointer, and `suspended` has checked the coroutine's home.
        unsafe {
            self.generators
                .attach(&mut coroutine, boundary, &mut self.stack);
            coroutine.enter(ptr::from_mut(self).cast());
            if self.generators.come_back(boundary, &self.stack) {
                self.before_exchanging(|system| {
                    &system.stack.bindings[system.generators.innermost_boundary().0..]
                });
            }
            (self.generators).detach(
                number,
                coroutine,
                boundary,
                &mut self.stack,
                &mut self.store.heap,
            )
        }
    }

    /// Makes the RESUME of the running generator give `value`, and waits for the next.
    #[inline(always)]
    pub fn yield_value(&mut self, value: Item) -> Outcome {
        let exit = self.generators.exit(self.host.decks.len())?;
        self.generators.set_payload(value);
        // SAFETY: this runs on the fiber of the innermost generator.
        unsafe { (*exit).leave(ptr::from_mut(self).cast()) };
        Ok(self.generators.payload())
    }

    /// Gives a fresh generator its stack, and makes its call the payload. It may collect.
    #[inline(never)]
    fn start_generator(&mut self, generator: Generator) -> Outcome<(Generator, usize)> {
        // Once it has its stack, nothing may keep its call from being delivered.
        self.stack.check_catch_room(0)?;
        self.generators.prepare_to_start(&mut self.store.heap);
        let generator = self.safepoint_keeping(generator.item())?;
        let generator = generator.as_generator().expect("it has only moved");
        let body = |context: Context, exit| {
            // SAFETY: it is the resumer's system, which lies unused until control goes back.
            unsafe { &mut *context.cast::<System>() }.run_generator(exit);
        };
        let home = ptr::from_mut(self).cast();
        let number = (self.generators).start(&mut self.store.heap, generator, body, home)?;
        Ok((generator, number))
    }

    fn run_generator(&mut self, exit: *const Exit) {
        self.generators.begin_body(exit);
        let call = self.generators.payload();
        let call = call.as_pair().expect("the first value is the call");
        let ending = self.stack.values.extend(call.tail().elements().count());
        let ending = ending.and_then(|values| {
            let arguments = values.iter().zip(call.tail().elements());
            arguments.for_each(|(root, value)| root.set(value));
            self.apply_to_roots(call.head(), values)
        });
        self.generators.end_body(ending);
    }

    /// Gives up the native code that takes for constant a cell which `bindings` are about to
    /// change. Doing that may add to them, so they are found afresh each time.
    #[inline(never)]
    fn before_exchanging(&mut self, bindings: impl Fn(&System) -> &[Binding]) {
        while let Some(&Binding { name, .. }) = bindings(self)
            .iter()
            .find(|binding| self.breaks_constancy(binding.name, binding.saved))
        {
            self.end_constancy(name);
        }
    }
}
