//! RECORD, which a library builds on the shared blocks.

use balm_runtime::builtins::blocks;
use balm_runtime::engine::{Builtin, Topic};

use crate::libraries::RECORDS;

pub const TOPIC: Topic = Topic {
    title: blocks::TOPIC.title,
    builtins: &[Builtin::calling(
        "RECORD(NAME, FIELDS)",
        "Declares a record type, and gives it. `RECORD(\"POINT, \"(X Y))` defines `POINT(X, Y)`, `POINTQ(ITEM)`, and the selectors `POINT_X(P)` and `POINT_Y(P)`, which can be assigned to.",
        |system, args| {
            let record_type = blocks::new_type(&mut system.store, args)?;
            RECORDS.call(system, "DECLARE", &[record_type])
        },
    )],
};
