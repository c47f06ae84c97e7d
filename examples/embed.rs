//! A shop whose prices are set by rules written in BALM: `cargo run --example embed`.

use std::collections::HashMap;
use std::thread;
use std::time::Duration;

use balm::{Error, System, Value};

const RULES: &str = r#"
INFIX("OFF, 1450, 1450, "DISCOUNTED);
DISCOUNTED = PROC(PERCENT, CENTS), CENTS - CENTS*PERCENT/100 END;

PRICE = PROC(ARTICLE, COUNT),
  IF COUNT GE 10 THEN 15 OFF COUNT*COST(ARTICLE) ELSE COUNT*COST(ARTICLE) END;
"#;

fn main() -> Result<(), Error> {
    let mut system = System::builder().heap(16 << 20).build()?;
    let costs = HashMap::from([("pencil", 80), ("ruler", 250)]);
    system.define("COST", 1, move |arguments| match arguments {
        [Value::String(article)] => match costs.get(article.as_str()) {
            Some(&cents) => Ok(Value::Integer(cents)),
            None => Err(format!("we sell no {article}").into()),
        },
        _ => Err("COST needs a string".into()),
    })?;
    system.run(RULES)?;

    for (article, count) in [("ruler", 2), ("pencil", 12), ("easel", 1)] {
        match system.call("PRICE", &[article.into(), count.into()]) {
            Ok(price) => println!("{count} × {article}: {} cents", system.printed(&price)?),
            Err(error) => println!("{count} × {article}: {error}"),
        }
    }

    // A rule that never ends costs only its time limit.
    let interrupter = system.interrupter();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(50));
        interrupter.interrupt();
    });
    if let Err(error) = system.run("WHILE TRUE REPEAT NIL;") {
        println!("an endless rule: {error}");
    }
    Ok(())
}
