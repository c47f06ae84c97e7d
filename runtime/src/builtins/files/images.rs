//! Saving images.

use super::arguments::path;
use crate::engine::{Args, Builtin, System, Topic};
use crate::image;
use crate::item::Item;
use crate::store::{Outcome, Transfer};

pub const TOPIC: Topic = Topic {
    title: "Images",
    builtins: &[
        Builtin::calling(
            "SAVE(PATH)",
            "At the end of the current command, writes the whole state to the file at PATH, for `balm --resume`. Gives NIL.",
            |system, args| save(system, args, || Ok(())),
        ),
        Builtin::calling(
            "SAVEALL(PATH)",
            "As SAVE, and once the image is written the program ends.",
            |system, args| save(system, args, || Err(Transfer::Exit(None).into())),
        ),
    ],
};

fn save(system: &mut System, args: Args, then: fn() -> Outcome<()>) -> Outcome {
    let path = path(&system.host, args, 0)?;
    system.host.check_writable(args.callee())?;
    system.overlays.postpone(Box::new(move |system| {
        image::save(system, &path).and_then(|()| then())
    }));
    Ok(Item::NIL)
}
