//! Blocks, and the records that are made of them.

use rustc_hash::FxHashSet;

use super::bit_strings;
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::item::{Block, Header, Item, RecordType};
use crate::store::{Fault, FaultKind, Outcome, Store};
use crate::text::describe;

pub const TOPIC: Topic = Topic {
    title: "Blocks and records",
    builtins: &[
        Builtin::leaf(
            "ALLOCATE(BITS, ITEMS)",
            "A new block, with a raw part of BITS zeros and an item part of ITEMS NILs. If ITEMS is a record type, the block is a record of that type.",
            allocate,
        ),
        Builtin::leaf(
            "RAWPART(BLOCK)",
            "The bit string that is the raw part of BLOCK. To change it is to change BLOCK.",
            |store, args| match args.expect(0, "a block", Item::as_block)?.raw_part() {
                Some(bits) => Ok(bits.item()),
                None => Ok(store.heap.blank_bits(0)?.item()),
            },
        ),
        Builtin::leaf(
            "MAKTYPE(NAME, FIELDS)",
            "A new record type, which differs from every other. FIELDS is a list of different names.",
            new_type,
        ),
        Builtin::leaf(
            "TYPENAMES(TYPE)",
            "A list of the name of TYPE and then those of its fields.",
            |store, args| {
                let record_type = record_type(args, 0)?;
                let fields: Vec<Item> = record_type.field_names().collect();
                let fields = store.heap.list(&fields)?;
                Ok(store.heap.cons(record_type.name(), fields)?.item())
            },
        ),
        Builtin::leaf(
            "MAKRECORD(TYPE, ITEM...)",
            "A new record of TYPE, with an ITEM for each field.",
            new_record,
        )
        .instruction(Opcode::Record),
        Builtin::leaf(
            "RECORDTYPE(ITEM)",
            "The type of ITEM if it is a record, and otherwise NIL.",
            |_, args| {
                let record_type = args.get(0).as_block().and_then(Block::record_type);
                Ok(record_type.map_or(Item::NIL, RecordType::item))
            },
        ),
        Builtin::leaf(
            "RECORDQ(ITEM, TYPE?)",
            "Whether ITEM is a record of TYPE, or without TYPE whether it is any block.",
            |_, args| {
                let wanted = args.optional(1).map(|_| record_type(args, 1)).transpose()?;
                let fits = |block: Block| wanted.is_none_or(|wanted| block.is_of(wanted.item()));
                Ok(args.get(0).as_block().is_some_and(fits).into())
            },
        )
        .instruction(Opcode::IfRecord),
        Builtin::leaf(
            "GETFIELD(RECORD, TYPE, I)",
            "Field I of RECORD, which must be of TYPE.",
            |store, args| {
                let (record, index) = field(store, args)?;
                Ok(record.get(index).expect("the index was checked"))
            },
        )
        .instruction(Opcode::Field),
        Builtin::leaf(
            "SETFIELD(RECORD, TYPE, I, ITEM)",
            "Changes field I of RECORD, which must be of TYPE, to ITEM, and gives ITEM.",
            |store, args| {
                let (record, index) = field(store, args)?;
                store.heap.set_item(record, index, args.get(3));
                Ok(args.get(3))
            },
        )
        .instruction(Opcode::SetField),
    ],
};

fn record_type(args: Args, index: usize) -> Outcome<RecordType> {
    args.expect(index, "a record type", Item::as_record_type)
}

fn allocate(store: &mut Store, args: Args) -> Outcome {
    let bits = bit_strings::length(store, args, 0)?;
    let block = match args.get(1).as_record_type() {
        Some(record_type) => store.heap.blank_record(record_type)?,
        None => {
            let most = Header::MAX_LENGTH.min(store.heap.limit() / size_of::<Item>());
            store.heap.blank_block(args.integer_between(1, 0, most)?)?
        }
    };
    if bits > 0 {
        let raw_part = store.heap.blank_bits(bits)?;
        store.heap.set_raw_part(block, raw_part);
    }
    Ok(block.item())
}

/// The record type whose name and fields are the first two arguments.
pub fn new_type(store: &mut Store, args: Args) -> Outcome {
    let (name, mut names) = (args.name(0)?, args.list(1)?);
    let different: FxHashSet<_> = names.iter().filter_map(|name| name.as_name()).collect();
    if different.len() < names.len() {
        return Err(args.refuse(1, "a list of different names"));
    }
    names.insert(0, name.item());
    Ok(store.heap.record_type(&names)?.item())
}

fn new_record(store: &mut Store, args: Args) -> Outcome {
    let (record_type, given) = (record_type(args, 0)?, args.count() - 1);
    if given != record_type.field_count() {
        let (name, wanted) = (
            describe(store, record_type.name()),
            record_type.field_count(),
        );
        let message = format!("a {name} takes an item for each field: {wanted}, not {given}");
        return Err(Fault::new(FaultKind::Call, message).into());
    }
    let record = store.heap.blank_record(record_type)?;
    for (index, item) in args.iter().skip(1).enumerate() {
        store.heap.set_item(record, index, item);
    }
    Ok(record.item())
}

/// The record and the index, counted from 0, in the first three arguments.
fn field(store: &Store, args: Args) -> Outcome<(Block, usize)> {
    let record_type = record_type(args, 1)?;
    let index = args.integer_between(2, 1, record_type.field_count())? - 1;
    match args.get(0).as_block() {
        Some(record) if record.is_of(record_type.item()) => Ok((record, index)),
        _ => {
            let names = [record_type.name(), record_type.field_name(index)];
            let [name, field] = names.map(|name| describe(store, name));
            let message = format!("the field {field} needs a record of type {name}, but was given");
            Err(Fault::new(FaultKind::Argument, message)
                .about(args.get(0))
                .into())
        }
    }
}
