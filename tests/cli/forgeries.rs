//! Images and objects that are wrong, although their checksums are right.

use balm_runtime::object::{Catalogue, Function, SECTION, seal};
use object::read::elf::ElfFile64;
use object::{Object, ObjectSection};
use xxhash_rust::xxh3::xxh3_64;

use crate::building::program;
use crate::running::{Folder, Run};

/// The table of kinds, which gives these the numbers 0 to 6.
const KINDS: &str = "\x07\x03nil\x04name\x04pair\x08compiled\x09character\x05again\x08unlisted";

/// The parts of an image's body, each of which starts as nothing.
struct Image<'a> {
    tapes: &'a [u8],
    names_generated: &'a [u8],
    namesets: &'a [u8],
    variables: &'a [u8],
}

const EMPTY: Image = Image {
    tapes: b"\0",
    names_generated: b"\0",
    namesets: b"\0",
    variables: b"",
};

impl Image<'_> {
    fn resume(&self, commands: &str) -> Run {
        let space = [
            b"\0\0",
            self.names_generated,
            self.namesets,
            self.variables,
            b"\0",
        ]
        .concat();
        let body = [KINDS.as_bytes(), b"\0", self.tapes, &space, b"\0"].concat();
        let numbers = [1, body.len() as u64, xxh3_64(&body)].map(u64::to_le_bytes);
        let image = [b"BALMIM\x1A\0", numbers.as_flattened(), &body].concat();
        Folder::new()
            .with("i", image)
            .run(&["--resume", "i", "-e", commands])
    }
}

/// F is an entry point with the list `(HEAD NIL NIL)`, and G is that list.
fn entry_point(head: &[u8; 6]) -> Vec<u8> {
    let list = [b"\x02\x01\x06", &head[..], b"\x02\0\x02\0\0"].concat();
    [
        b"\x01\x01\x01\x01F\x03\x04F",
        &list[..],
        b"\0\x01\x01\x01\x01G\x05\x01\0",
    ]
    .concat()
}

#[test]
fn no_program_can_edit_the_kind_of_an_entry_point() {
    let variables = &entry_point(b"LAMBDA");
    let run = Image { variables, ..EMPTY }.resume("PRINT(G); HD G = 5; PRINT(LIST(F, F()))");
    assert_eq!(run.success(), "(LAMBDA NIL NIL)\n(F0> NIL)\n");
}

#[test]
fn an_image_is_refused_for_what_no_system_could_have_held() {
    let tape = |rest: &[u8]| [b"\x01\x01a\0\0\0\0\0\x06within\0\x01\x03", rest, b"\0"].concat();
    let nameset = |name: &[u8]| [b"\x01\x01S\0\x01\x01X\0\0", name, b"\0"].concat();
    let huge = b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01";
    let [procedure, data] = [b"LAMBDA", b"LAMBDB"].map(entry_point);
    let [one_line, two_lines] = [&b"AB\n"[..], b"A\n\n"].map(tape);
    let [lasting, unlisted] = [&b"\x01\x01X"[..], b"\x06\x01X\0"].map(nameset);
    for [sound, forged] in [
        [&procedure, &data].map(|variables| Image { variables, ..EMPTY }),
        [&one_line, &two_lines].map(|tapes| Image { tapes, ..EMPTY }),
        [&lasting, &unlisted].map(|namesets| Image { namesets, ..EMPTY }),
        [&huge[5..], huge].map(|names_generated| Image {
            names_generated,
            ..EMPTY
        }),
    ] {
        sound.resume("GENSYM()").success();
        let run = forged.resume("GENSYM()");
        run.assert_failure(2, "cannot resume i: it is damaged");
    }
}

#[test]
fn an_object_whose_addresses_or_positions_are_wrong_runs_from_its_source() {
    let source = "ONE = PROC(), 1 END; SUM = PROC(N), IF ZR N THEN 0 ELSE SUM(N-1) + ONE() END;
        PRINT(SUM(5000));";
    let object = program(source).object(&[]);
    let elf: ElfFile64 = ElfFile64::parse(&*object).unwrap();
    let section = |name| elf.section_by_name(name).unwrap();
    let offset = |part: *const u8| part.addr() - object.as_ptr().addr();

    let size_of_tables = offset((&raw const section(".bss").elf_section_header().sh_size).cast());
    let relocation = offset(section(".rela.balm").data().unwrap().as_ptr());
    let descriptor = section(SECTION).data().unwrap();
    let last_trampoline = offset(descriptor.last().unwrap());
    let length = usize::from_le_bytes(descriptor.as_chunks().0[8]);
    let catalogue: Catalogue =
        postcard::from_bytes(&descriptor[descriptor.len() - length..]).unwrap();
    // The tables start with a count of questions, and then the kind and the first position of one.
    let in_questions = |index: usize, byte| {
        let change = |function: &Function| (offset(&function.tables[index]), vec![byte]);
        catalogue.functions.iter().map(change).collect()
    };

    let word = |at, value: u64| vec![(at, value.to_le_bytes().to_vec())];
    let run = |changes: &[(usize, Vec<u8>)]| {
        let mut forged = object.clone();
        for (at, bytes) in changes {
            forged[*at..][..bytes.len()].copy_from_slice(bytes);
        }
        seal(&mut forged).unwrap();
        let run = Folder::new().with("a.o", forged).run(&["--stats", "a.o"]);
        assert_eq!(run.output, "5000\n", "{changes:?}");
        run.figure("jit-compiled")
    };
    assert_eq!(run(&[]), 0);
    for changes in [
        word(size_of_tables, u64::MAX),
        word(size_of_tables, 0),
        word(relocation, u64::MAX),
        word(relocation + 16, i64::MIN as u64),
        vec![(last_trampoline, vec![0x7F])],
        in_questions(1, 0x7F),
        in_questions(2, 0x7F),
    ] {
        assert_ne!(run(&changes), 0, "{changes:?}");
    }
}
