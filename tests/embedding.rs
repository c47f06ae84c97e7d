//! The Rust interface.

mod support;

use std::cell::RefCell;
use std::rc::Rc;
use std::thread;
use std::time::Duration;

use balm::{ErrorKind, System, Value};

use support::TimeLimit;

fn system() -> System {
    let builder = System::builder().heap(8 << 20).stack(4 << 20);
    builder.capture_output().build().unwrap()
}

fn value_of(system: &mut System, commands: &str) -> Value {
    let item = system.run(commands).unwrap();
    system.value(&item).unwrap()
}

fn failure(system: &mut System, commands: &str) -> ErrorKind {
    system.run(commands).unwrap_err().kind()
}

#[test]
fn values_survive_the_round_trip() {
    let scalars = [i64::MIN.into(), 1e300.into(), "é".into(), true.into()];
    let name = Value::Name("Mixed".into());
    let value = Value::List(vec![Value::Vector(scalars.into()), name, Value::Nil]);
    let mut system = system();
    let item = system.item(&value).unwrap();
    assert_eq!(system.value(&item).unwrap(), value);
}

#[test]
fn what_has_no_copy_stays_an_item() {
    let mut system = system();
    for commands in ["2^70;", "1 : 2;", "PROC(), 1 END;", "PRINT;", "INPUT;"] {
        let value = value_of(&mut system, commands);
        assert!(matches!(value, Value::Item(_)), "{commands}");
    }
}

#[test]
fn circular_and_enormous_copies_are_errors() {
    let mut system = system();
    for commands in [
        "V = VECTOR(1, 2); V[1] = V; V[2] = V; V;",
        "L = NIL; FOR I = (1, 100) REPEAT L = LIST(L, L); L;",
    ] {
        let item = system.run(commands).unwrap();
        assert_eq!(system.value(&item).unwrap_err().kind(), ErrorKind::Failed);
    }
}

#[test]
fn items_are_held_across_collections_and_let_go_when_dropped() {
    let mut system = system();
    let held = system.run("LIST(<kept>, VECTOR(1.5E300));").unwrap();
    let before = system.value(&held).unwrap();
    for _ in 0..100 {
        system
            .item(&Value::Vector(vec![Value::Nil; 40_000]))
            .unwrap();
    }
    system.run("RECLAIM();").unwrap();
    assert_eq!(system.value(&held).unwrap(), before);
}

#[test]
fn an_item_is_refused_by_another_system() {
    let item = system().run("LIST(1);").unwrap();
    let mut other = system();
    let errors = [
        other.value(&item).unwrap_err(),
        other.printed(&item).unwrap_err(),
        other.call("CAR", &[item.into()]).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.to_string(), "the item belongs to another system");
    }
}

#[test]
fn each_failure_has_its_kind_and_leaves_the_system_usable() {
    let mut system = system();
    for (commands, kind) in [
        ("1 +;", ErrorKind::Syntax),
        ("PRINT(1); HD 1; PRINT(2);", ErrorKind::Failed),
        ("G = PROC(), 1 + G() END; G();", ErrorKind::Limit),
        ("BEGIN(L), WHILE T REPEAT L = L : L END;", ErrorKind::Limit),
        ("EXIT(3);", ErrorKind::Exit(3)),
    ] {
        assert_eq!(failure(&mut system, commands), kind, "{commands}");
        assert_eq!(value_of(&mut system, "1 + 1; STOP; 3;"), 2.into());
    }
    assert_eq!(system.take_output(), "1\n");
    assert_eq!(system.take_output(), "");
    let refusal = System::builder().stack(usize::MAX).build().err();
    assert_eq!(refusal.map(|error| error.kind()), Some(ErrorKind::Limit));
}

#[test]
fn a_closure_keeps_state_and_can_hold_a_procedure() {
    let (mut system, given) = (system(), Rc::new(RefCell::new(Vec::new())));
    let store = given.clone();
    let remember = move |arguments: &[Value]| {
        store.borrow_mut().extend_from_slice(arguments);
        Ok(Value::Nil)
    };
    system.define("remember", 1, remember).unwrap();
    system.run("REMEMBER(PROC(), 7 END); RECLAIM();").unwrap();
    let result = system.call("APPLY", &[given.take().remove(0), Value::Nil]);
    assert_eq!(system.value(&result.unwrap()).unwrap(), 7.into());

    let error = system.run("REMEMBER();").unwrap_err().to_string();
    assert_eq!(error, "REMEMBER takes 1 argument, but was given 0");
}

#[test]
fn a_procedure_that_could_not_be_called_is_not_defined() {
    let mut system = system();
    for (name, arity) in [
        ("NO GOOD(", 0),
        ("", 0),
        ("nil", 0),
        ("TRUE", 0),
        ("F", 256),
    ] {
        let refusal = system.define(name, arity, |_| Ok(Value::Nil)).unwrap_err();
        assert!(refusal.to_string().starts_with("cannot define"), "{name}");
    }
}

#[test]
fn a_nameset_in_the_place_of_a_library_is_an_error() {
    let mut system = system();
    let title = Value::Name("records".into());
    system.call("NAMESET", &[title]).unwrap();
    let error = system.run("RECORD(\"POINT, \"(X Y));").unwrap_err();
    assert_eq!(error.to_string(), "the library records has lost DECLARE");
}

#[test]
fn defining_again_leaves_the_earlier_procedure_as_it_was() {
    let mut system = system();
    for n in [1, 2] {
        system.define("SQRT", 0, move |_| Ok(n.into())).unwrap();
        system.run(&format!("V{n} = SQRT;")).unwrap();
    }
    let results = value_of(&mut system, "LIST(V1(), V2(), SQRT());");
    assert_eq!(results, Value::from_iter([1, 2, 2]));
}

#[test]
fn a_panic_under_native_code_is_an_error() {
    let mut system = system();
    let check = |arguments: &[Value]| {
        assert!(arguments != [Value::Integer(50_000)], "too far");
        Ok(Value::Nil)
    };
    system.define("CHECK", 1, check).unwrap();
    let definition = "GO_ON = PROC(), BEGIN(I), FOR I = (1, 90000) REPEAT CHECK(I) END END;";
    system.run(definition).unwrap();
    let error = system.call("GO_ON", &[]).unwrap_err();
    assert_eq!(error.to_string(), "CHECK panicked: too far");
    assert_eq!(
        value_of(&mut system, "ERRORSET(EXPR GO_ON() END);"),
        Value::Nil
    );
    assert_eq!(value_of(&mut system, "CHECK(1);"), Value::Nil);
}

#[test]
fn an_interrupt_stops_loops_and_long_built_ins() {
    let _limit = TimeLimit::start();
    let mut system = system();
    for commands in [
        "WHILE T REPEAT ERRORSET(EXPR WHILE T REPEAT NIL END);",
        "WHILE T REPEAT 7^9000000;",
    ] {
        let interrupter = system.interrupter();
        thread::spawn(move || {
            thread::sleep(Duration::from_millis(50));
            interrupter.interrupt();
        });
        assert_eq!(failure(&mut system, commands), ErrorKind::Interrupted);
        assert_eq!(value_of(&mut system, "1;"), 1.into());
    }
}

#[test]
fn an_interrupt_is_for_one_system() {
    let _limit = TimeLimit::start();
    let (mut stopped, mut other) = (system(), system());
    let interrupter = stopped.interrupter();
    interrupter.interrupt();
    let busy = "FOR I = (1, 500000) REPEAT LIST(I) EQ LIST(I);";
    assert_eq!(value_of(&mut other, busy), Value::True);
    assert_eq!(failure(&mut stopped, "1;"), ErrorKind::Interrupted);
    drop(stopped);
    interrupter.interrupt();
    assert_eq!(value_of(&mut other, busy), Value::True);
}

#[test]
fn a_closure_is_not_left_out_of_an_image() {
    let mut system = system();
    system.define("OWN", 0, |_| Ok(Value::Nil)).unwrap();
    let refusal = system.run("SAVE(<absent/image>);").unwrap_err().to_string();
    assert!(
        refusal.contains("OWN leads to the host's procedure OWN"),
        "{refusal}"
    );
}

#[test]
fn an_interrupt_reaches_an_overlay() {
    let _limit = TimeLimit::start();
    let mut system = system();
    let interrupter = system.interrupter();
    let stopper = thread::spawn(move || {
        thread::sleep(Duration::from_millis(100));
        interrupter.interrupt();
    });
    let commands = "COMPILETO(\"FAR); WHILE TRUE REPEAT 1;";
    assert_eq!(failure(&mut system, commands), ErrorKind::Interrupted);
    stopper.join().unwrap();
}

#[test]
fn a_closure_may_have_any_name_that_the_reader_takes() {
    let mut system = system();
    system.define("cafe\u{301}", 0, |_| Ok(7.into())).unwrap();
    assert_eq!(value_of(&mut system, "cafe\u{301}();"), 7.into());
}

/// It is no language test, since it holds only while the left-hand macros are the standard ones.
#[test]
fn assignments_in_a_nameset_are_written_back_as_they_were_read() {
    let source = "PROC(V), IF (HD V = V[1]) THEN V[2] = 1 : V END";
    let commands = format!("NAMESET(\"LIBRARY); UNPARSE({source});");
    assert_eq!(value_of(&mut system(), &commands), source.into());
}
