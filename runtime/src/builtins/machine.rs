//! Storage and time.

use crate::engine::{Args, Builtin, System, Topic};
use crate::host::processor_time;
use crate::item::Item;
use crate::store::Outcome;

pub const TOPIC: Topic = Topic {
    title: "Storage and time",
    builtins: &[
        Builtin::calling(
            "RECLAIM()",
            "Collects all garbage now, and gives NIL.",
            reclaim,
        ),
        Builtin::calling(
            "EXCISE()",
            "The same as RECLAIM. It once made room by erasing the compiler, which now takes none of the heap and stays.",
            reclaim,
        ),
        Builtin::calling(
            "VERBOS(FLAG)",
            "Unless FLAG is NIL, each collection from now on writes a line on standard error. It gives the previous setting, TRUE or NIL.",
            |system, args| {
                let wanted = !args.get(0).is_nil();
                Ok(std::mem::replace(&mut system.announces_collections, wanted).into())
            },
        ),
        Builtin::leaf(
            "LOC(ITEM)",
            "A new word of storage that holds ITEM: a vector of one element. Items move, so they have no address to give.",
            |store, args| Ok(store.heap.vector(&[args.get(0)])?.item()),
        ),
        Builtin::host(
            "TIME()",
            "The processor time that the program has used, in seconds, as a real.",
            |store, _, _| Ok(store.heap.real(processor_time().as_secs_f64())?),
        ),
    ],
};

fn reclaim(system: &mut System, _: Args) -> Outcome {
    system.store.heap.request_major();
    system.safepoint().map(|()| Item::NIL)
}
