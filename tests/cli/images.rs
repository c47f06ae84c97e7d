//! SAVE, SAVEALL and `--resume`.

use std::fs;
use std::os::unix::fs::symlink;

use xxhash_rust::xxh3::xxh3_64;

use crate::running::Folder;

const FIXTURE: &[u8] = include_bytes!("../fixtures/format_1.image");
const HEADER_BYTES: usize = 32;

/// Commands that look at what `fixtures/format_1.balm` left, and what each prints.
const OBSERVATIONS: &[(&str, &str)] = &[
    (
        "NUMBERS EQ LIST(0, -1, 2^62, -(10^30), 1.5, 0, 1.0E-300, 17B, OCTAL(2^70))",
        "TRUE",
    ),
    (
        "MAPX(NUMBERS, OCTALP)",
        "(NIL NIL NIL NIL NIL NIL NIL TRUE TRUE)",
    ),
    ("TEXTS", "(<é 1> <> #A# #AB# ## NAME NIL TRUE)"),
    (
        "EQ(TL TL RING, SHARED[2]) AND EQ(SHARED[3], HD TEXTS)",
        "TRUE",
    ),
    ("EQ(SHARED[4], SHARED)", "TRUE"),
    ("KEYS(BYVALUE)", "((A B) <S> KEY)"),
    ("BYVALUE[\"KEY][\"(A B)] + BYVALUE[<S>]", "4"),
    ("BYIDENTITY[RING]", "FOUND"),
    ("LIST(CORNER, POINT_Y(RAW[1]))", "({POINT X=3 Y=4} 4)"),
    (
        "LIST(SIZE BITS, BITS[2], BITS[69], RAWPART(RAW)[70])",
        "(70 1 0 1)",
    ),
    ("LIST(CUBE(3), SUBRP(CUBE))", "(27 TRUE)"),
    ("REVERSE(\"(1 2))", "(BACKWARDS 2 1)"),
    ("LIST(COUNTER(), COUNT)", "(12 10)"),
    ("2 AVG 10", "6"),
    ("\"SKY PROP \"COLOUR", "BLUE"),
    (
        "LIST(VALUE(SYMBOL), SYMBOL EQ IDFROMS(STRING(SYMBOL)))",
        "(HIDDEN NIL)",
    ),
    ("STRING(GENSYM()) EQ STRING(SYMBOL)", "NIL"),
    ("LIST(EARLIER, EARLIER EQ \"TWICE)", "(TWICE NIL)"),
    ("ERRORSET(EXPR TRIM(<A>) END)", "NIL"),
    ("ACCESS(\"SAFE)", "SAFE"),
    ("PROC(SECRET, LIST), REVEAL() END(0, CAR)", "(7)"),
    ("LIST(RESUME(FRESH), DONEP(SPENT))", "(1 TRUE)"),
    (
        "LIST(READ(DATA), READLINE(DATA), READ(HD TL FILES))",
        "(B <C> A)",
    ),
    (
        "LIST(HD FILES EQ OUTPUT, LAST(FILES) EQ DATA)",
        "(TRUE TRUE)",
    ),
    (
        "DO WRITE(2, NOTES), REWIND(NOTES), LIST(READ(NOTES), READ(NOTES)) END",
        "(FIRST 2)",
    ),
    ("ERRORSET(EXPR WRITE(1, SHUT) END)", "NIL"),
    ("OVERCALL(\"FAR, \"EVAL, \"SQUARE)", "ELSEWHERE"),
    ("RANDOM(10^9) EQ DO SETSEED(5), RANDOM(10^9) END", "TRUE"),
];

fn with_data() -> Folder {
    Folder::new().with("data", "A B\nC\n")
}

fn check_state(folder: &Folder, image: &str, flags: &[&str]) {
    fs::write(folder.path("notes"), "FIRST\n").unwrap();
    let commands = OBSERVATIONS.iter().map(|it| format!("PRINT({});", it.0));
    let program: String = commands.collect();
    let run = folder.run(&[flags, &["--resume", image, "-e", &program]].concat());
    let expected: Vec<&str> = OBSERVATIONS.iter().map(|it| it.1).collect();
    assert_eq!(Vec::from_iter(run.success().lines()), expected, "{flags:?}");
}

#[test]
fn the_whole_state_survives_on_every_engine() {
    let folder = with_data().with("a.balm", include_str!("../fixtures/format_1.balm"));
    for flags in [
        &["--engine", "auto"][..],
        &["--engine", "xlisp"],
        &["--engine", "mbalm"],
        &["--engine", "native", "--gc-stress", "20"],
    ] {
        folder.run(&[flags, &["a.balm"]].concat()).success();
        check_state(&folder, "format_1.image", flags);
    }
}

#[test]
fn the_first_format_still_opens_and_can_be_saved_again() {
    let folder = with_data().with("old", FIXTURE);
    check_state(&folder, "old", &[]);
    folder
        .run(&["--resume", "old", "-e", "SAVE(<new>)"])
        .success();
    check_state(&folder, "new", &[]);
    let run = folder.run(&["--resume", "new", "-e", "FAULTY(1)"]);
    run.assert_failure(1, "format_1.balm:24:");
    run.assert_failure(1, "FAULTY = PROC(X), HD X END;");
    let rules = "INFIX(\"ON, 1501, 1500, \"ON); X1 ON X2 MEANS X2; PRINT(1 ON 2 AVG 4)";
    assert_eq!(
        folder.run(&["--resume", "new", "-e", rules]).success(),
        "3\n"
    );
}

#[test]
fn a_library_of_another_release_serves_beside_this_one() {
    let title = b"\x07records\x01";
    let mut image = FIXTURE.to_vec();
    let start = image.windows(title.len()).position(|it| it == title);
    image[start.unwrap() + title.len()] ^= 1;
    let folder = with_data().with("i", resealed(image));
    let program = "RECORD(\"BOX, \"(V)); PRINT(BOX(POINT_X(CORNER))); PRINT(NAMESETS()); SAVE(<j>)";
    let run = folder.run(&["--resume", "i", "-e", program]);
    assert_eq!(run.success(), "{BOX V=3}\n(SAFE)\n");
    check_state(&folder, "j", &[]);
}

#[test]
fn saving_waits_for_a_command_that_leaves_no_variable_bound() {
    let folder = Folder::new().with("inner", "SAVEALL(<i>); PRINT(X);");
    let program = "X = 1; DO SAVE(<h>), X = 2 END; PROC(X), LOAD(<inner>) END(3); PRINT(4);";
    assert_eq!(folder.run(&["-e", program]).success(), "3\n");
    folder
        .run(&["-e", "DO SAVE(<j>), X = 2, EXIT() END"])
        .success();
    for image in ["h", "i", "j"] {
        let run = folder.run(&["--resume", image, "-e", "PRINT(X)"]);
        assert_eq!(run.success(), "2\n");
    }
}

#[test]
fn depth_needs_no_stack() {
    let program = "D = NIL; FOR I = (1, 1000000) REPEAT D = VECTOR(LIST(D)); SAVE(<i>)";
    let count = "N = 0; WHILE D REPEAT DO D = HD D[1], N = N + 1 END; PRINT(N)";
    let folder = Folder::new();
    folder.run(&["--stack", "256K", "-e", program]).success();
    let run = folder.run(&["--stack", "256K", "--resume", "i", "-e", count]);
    assert_eq!(run.success(), "1000000\n");
    let run = folder.run(&["--heap", "1M", "--resume", "i"]);
    run.assert_failure(2, "cannot resume i: the heap is full");
}

#[test]
fn a_failure_to_save_names_its_cause_and_keeps_the_old_image() {
    let folder = Folder::new().with("i", "previous");
    for (program, message) in [
        (
            "G = GENERATOR(YIELD); RESUME(G); SAVEALL(<i>);",
            "cannot save i: G leads to a suspended generator",
        ),
        (
            "COMPILETO(\"O); G = GENERATOR(YIELD); RESUME(G); SAVEALL(<i>); COMPILETO(NIL);",
            "in the overlay O, G leads to a suspended generator",
        ),
        (
            "COMPILETO(\"O); COMPILETO(NIL); OVERCALL(\"O, \"OVERLAY, NIL); SAVEALL(<i>);",
            "cannot save i: the overlay O is suspended",
        ),
        (
            "D = FILE(</dev/null>); WRITE(1, D); SAVEALL(<i>);",
            "the open file /dev/null could not be reopened",
        ),
        ("DO SAVEALL(<i>), HD 1 END;", "needs a pair"),
        ("SAVEALL(<absent/i>);", "cannot save absent/i: No such file"),
        ("SAVEALL(<.>);", "cannot save .: it is not an ordinary file"),
    ] {
        let run = folder.run(&["-e", &format!("{program} PRINT(CATALOGUE());")]);
        run.assert_failure(1, message);
        assert_eq!(run.output, "(<i> <stdin>)\n");
        assert_eq!(folder.read("i"), "previous");
    }
}

#[test]
fn saving_replaces_the_file_and_never_writes_in_it() {
    let folder = Folder::new().with("i", "previous");
    let reader = fs::File::open(folder.path("i")).unwrap();
    symlink("i", folder.path("link")).unwrap();
    folder.run(&["-e", "X = 1; SAVE(<link>)"]).success();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "previous");
    assert_eq!(
        folder.run(&["--resume", "i", "-e", "PRINT(X)"]).success(),
        "1\n"
    );
}

#[test]
fn a_cut_damaged_or_foreign_image_is_refused_by_name() {
    let changed = |index: usize| {
        let mut image = FIXTURE.to_vec();
        image[index] ^= 3;
        image
    };
    for (contents, reason) in [
        (Vec::new(), "it is not a BALM image"),
        (b"PRINT(1);".to_vec(), "it is not a BALM image"),
        (FIXTURE[..3].to_vec(), "it has been cut short"),
        (FIXTURE[..HEADER_BYTES].to_vec(), "it has been cut short"),
        (
            FIXTURE[..FIXTURE.len() - 1].to_vec(),
            "it has been cut short",
        ),
        ([FIXTURE, b"x"].concat(), "it is damaged"),
        (changed(FIXTURE.len() / 2), "it is damaged"),
        (
            [&FIXTURE[..8], &[99], &FIXTURE[9..]].concat(),
            "its format is version 99",
        ),
        (
            renamed(b"\x04bits", b"\x04bats"),
            "it has a kind of item that this release lacks, \"bats\"",
        ),
    ] {
        let run = Folder::new().with("i", contents).run(&["--resume", "i"]);
        run.assert_failure(2, &format!("cannot resume i: {reason}"));
    }
    let run = Folder::new().run(&["--resume", "i"]);
    run.assert_failure(2, "cannot resume i: No such file");
}

/// The fixture with the first `old` changed, and a checksum to match.
fn renamed(old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut image = FIXTURE.to_vec();
    let start = image.windows(old.len()).position(|it| it == old).unwrap();
    image[start..][..new.len()].copy_from_slice(new);
    resealed(image)
}

fn resealed(mut image: Vec<u8>) -> Vec<u8> {
    let checksum = xxh3_64(&image[HEADER_BYTES..]).to_le_bytes();
    image[HEADER_BYTES - checksum.len()..HEADER_BYTES].copy_from_slice(&checksum);
    image
}

#[test]
fn damage_that_the_checksum_misses_does_not_crash_the_loader() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(0), 0);
    for _ in 0..300 {
        let mut image = FIXTURE.to_vec();
        let index = random.usize(HEADER_BYTES..image.len());
        image[index] = if random.bool() {
            random.u8(..26)
        } else {
            random.u8(..)
        };
        let run = Folder::new()
            .with("i", resealed(image))
            .run(&["--resume", "i"]);
        if run.status != 0 {
            run.assert_failure(2, "cannot resume i: ");
            refused += 1;
        }
    }
    assert!(refused > 50, "only {refused} were refused");
}

#[test]
fn a_predefined_variable_stays_removed() {
    let folder = Folder::new();
    folder.run(&["-e", "REMOB(\"T); SAVE(<first>);"]).success();
    folder
        .run(&["--resume", "first", "-e", "SAVE(<second>);"])
        .success();
    let resumed = folder.run(&["--resume", "second", "-e", "PRINT(VALUE(\"T));"]);
    assert_eq!(resumed.success(), "NIL\n");
}

/// What `fixtures/format_2.balm` leaves, which cannot be told from the values alone.
const LOOK_AT_EDITS: &str = "PRINT(LIST(MAX(1, 2), MIN(1, 2), FILED[KEY]));
    HD MIN = \"LAMBDA; HD KEY = 1; PRINT(LIST(MIN(1, 2), FILED[KEY]));";
const EDITS: &str = "(2 1 NIL)\n(0 KEPT)\n";

#[test]
fn edited_procedures_and_keys_mean_what_they_did() {
    let source = include_str!("../fixtures/format_2.balm");
    let folder = Folder::new().with("a.balm", format!("{source} {LOOK_AT_EDITS}"));
    assert_eq!(folder.run(&["a.balm"]).success(), EDITS);
    let resumed = folder.run(&["--resume", "format_2.image", "-e", LOOK_AT_EDITS]);
    assert_eq!(resumed.success(), EDITS);

    let copying = format!(
        "COMPILETO(\"A); LOAD(<b.balm>); COMPILETO(NIL);
         COPYOVERLAY(\"A, \"B); COMPILETO(\"B); {LOOK_AT_EDITS}"
    );
    let copied = folder.with("b.balm", source).run(&["-e", &copying]);
    assert_eq!(copied.success(), EDITS);
}

#[test]
fn a_builtin_that_was_put_back_still_counts_as_replaced() {
    let folder = Folder::new();
    let later = "MAX = \"(DRAFT (A B) 0); HD MAX = \"LAMBDA; PRINT(MAX(1, 2));";
    let whole = format!("OLD = MAX; MAX = MIN; MAX = OLD; SAVE(<i>); {later}");
    assert_eq!(folder.run(&["-e", &whole]).success(), "0\n");
    assert_eq!(folder.run(&["--resume", "i", "-e", later]).success(), "0\n");
}

#[test]
fn the_second_format_still_opens() {
    let folder = Folder::new().with("old", include_bytes!("../fixtures/format_2.image"));
    let look =
        "PRINT(LIST(MAX(1, 2), FILED[KEY], VALUE(\"KEY))); HD MIN = \"LAMBDA; PRINT(MIN(1, 2));";
    assert_eq!(
        folder.run(&["--resume", "old", "-e", look]).success(),
        "(2 NIL (2))\n0\n"
    );
    let folder = folder.with("unfinished", "half");
    folder
        .run(&["--resume", "old", "-e", "ENDFILE(UNFINISHED)"])
        .success();
    assert_eq!(folder.read("unfinished"), "half\n");
}

/// What `fixtures/format_3.balm` leaves: closures, and the variables that they share.
const LOOK_AT_CLOSURES: &str = "BALANCE = N = 0;
    PRINT(LIST(PAY(9), LOOK(), NAMES[ADD_TWO], ADDER(3)(4), COUNT(), EQ(LOOP(), LOOP)));
    PRINT(LET(I), FOR I = (1, 2000) REPEAT PAY(ADD_TWO(-1)), LOOK() END);";
const CLOSURES: &str = "(110 110 TWO 7 2 TRUE)\n2110\n";

#[test]
fn closures_are_kept_with_the_variables_that_they_share() {
    let folder = Folder::new().with("a.balm", include_str!("../fixtures/format_3.balm"));
    folder.run(&["a.balm"]).success();
    let resumed = folder.run(&["--resume", "format_3.image", "-e", LOOK_AT_CLOSURES]);
    assert_eq!(resumed.success(), CLOSURES);
}

#[test]
fn the_third_format_still_opens() {
    let folder = Folder::new().with("old", include_bytes!("../fixtures/format_3.image"));
    let resumed = folder.run(&["--resume", "old", "-e", LOOK_AT_CLOSURES]);
    assert_eq!(resumed.success(), CLOSURES);
}

#[test]
fn a_line_that_was_begun_goes_on() {
    let begin = "F = FILE(<f>, 20); CARRIAGE(TRUE, F); WRITETEXT(<fourteen wide:>, F);";
    for rest in [
        "WRITE(\"(ONE TWO THREE FOUR), F);",
        "REWIND(F);",
        "BACKSPACE(F); WRITE(1, F);",
    ] {
        let (whole, parted) = (Folder::new(), Folder::new());
        whole.run(&["-e", &format!("{begin} {rest}")]).success();
        parted
            .run(&["-e", &format!("{begin} SAVE(<i>);")])
            .success();
        parted.run(&["--resume", "i", "-e", "SAVE(<j>);"]).success();
        parted.run(&["--resume", "j", "-e", rest]).success();
        assert_eq!(parted.read("f"), whole.read("f"), "{rest}");
    }
}

#[test]
fn a_procedure_wins_over_a_builtin_that_is_newer_than_its_image() {
    let folder = Folder::new();
    let program = "ZZZZ = PROC(X), \"OWN END; CALLER = PROC(), ZZZZ(4) END; SAVE(<i>);";
    folder.run(&["-e", program]).success();
    let mut image = fs::read(folder.path("i")).unwrap();
    while let Some(start) = image.windows(4).position(|it| it == b"ZZZZ") {
        image[start..][..4].copy_from_slice(b"SQRT");
    }
    let folder = folder.with("i", resealed(image));
    let run = folder.run(&["--resume", "i", "-e", "PRINT(LIST(SQRT(4), CALLER()))"]);
    assert_eq!(run.success(), "(OWN OWN)\n");
}

#[test]
fn a_line_that_was_begun_is_not_ended_twice() {
    let folder = Folder::new();
    let begin = "F = FILE(<f>); WRITETEXT(<half>, F); SAVE(<i>);";
    folder.run(&["-e", begin]).success();
    for rest in ["REWIND(F)", "ENDFILE(F)", "BACKSPACE(F)"] {
        for contents in ["half\n", ""] {
            fs::write(folder.path("f"), contents).unwrap();
            folder.run(&["--resume", "i", "-e", rest]).success();
            assert_eq!(folder.read("f"), contents, "{rest}");
        }
    }
    fs::remove_file(folder.path("f")).unwrap();
    folder.run(&["--resume", "i", "-e", "REWIND(F)"]).success();
    assert!(!folder.path("f").exists());
}
