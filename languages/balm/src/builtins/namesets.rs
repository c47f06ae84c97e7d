//! Protecting names: namesets, and closures.

use std::rc::Rc;

use balm_runtime::engine::{Args, Builtin, Intrinsic, System, Topic, xlisp};
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{
    Entry, Fault, FaultKind, Names, Namesets, Outcome, Store, Title, Unwind,
};

use crate::known;
use crate::libraries::{FUNARGS, OFFERED};
use crate::translate::{SyntaxList, twin};

pub const TOPIC: Topic = Topic {
    title: "Namesets and closures",
    builtins: &[
        Builtin::leaf(
            "NAMESET(TITLE)",
            "Reads the later commands of this file in the nameset TITLE, which is made if need be, or in the main one if TITLE is NIL. Gives TITLE.",
            enter,
        ),
        Builtin::calling(
            "PERMANENT(NAMES)",
            "Offers the list NAMES of the current nameset to others, and gives NAMES.",
            offer,
        ),
        Builtin::calling(
            "ACCESS(TITLE, NAMES?)",
            "Lets later commands use the permanent names of the nameset TITLE, or only those in the list NAMES, where `(NEW OLD)` gives OLD another spelling. Gives TITLE.",
            access,
        ),
        Builtin::leaf(
            "PURGE(TITLE, NAMES?)",
            "Makes the nameset TITLE unknown, or the NAMES in it, or with `(- NAME ...)` all the others. Code that has been read keeps its names. Gives NIL.",
            purge,
        ),
        Builtin::leaf(
            "NAMESETS(TITLE?)",
            "The list of the titles of the program's namesets, or of the permanent names of one, in alphabetical order.",
            listing,
        ),
        Builtin::calling(
            "FUNARG(PROCEDURE, NAMES)",
            "A procedure that does what PROCEDURE does, with variables of its own for the list NAMES. They start with the present values, and last from call to call.",
            funarg,
        )
        .intrinsic(Intrinsic::Funarg),
    ],
};

fn fault(message: String) -> Fault {
    Fault::new(FaultKind::Argument, message)
}

/// The title in the first argument. Only its spelling counts, so it is the same in every nameset.
fn title(names: &Names, args: Args) -> Outcome<Title> {
    args.expect(0, "a name or NIL", |title| match title {
        Item::NIL => Some(Namesets::MAIN.into()),
        _ => Some(names.spelling(title.as_name()?).into()),
    })
}

/// The title in the first argument, which must be that of one of the program's namesets.
fn existing_title(names: &Names, args: Args) -> Outcome<Title> {
    args.name(0)?;
    let title = title(names, args)?;
    if names.sets.all.contains_key(&title) && !is_library(&title) {
        return Ok(title);
    }
    let help = "NAMESET makes one, and `NAMESETS()` lists them";
    let fault = fault(format!("the program has no nameset {title}"));
    Err(fault.help(help).into())
}

fn is_library(title: &str) -> bool {
    title.starts_with(|first: char| first.is_ascii_lowercase())
}

fn name_list(args: Args, index: usize) -> Outcome<Vec<Name>> {
    args.expect(index, "a list of names", |list| {
        list.list_length()?;
        list.elements().map(Item::as_name).collect()
    })
}

fn enter(store: &mut Store, args: Args) -> Outcome {
    store.names.sets.current = title(&store.names, args)?;
    store.names.sets.open();
    Ok(args.get(0))
}

fn offer(system: &mut System, args: Args) -> Outcome {
    let offered = name_list(args, 0)?;
    if system.store.names.sets.is_in_main() {
        let fault = fault("PERMANENT belongs in a nameset".into());
        return Err(fault.help("start one with `NAMESET(\"TITLE);`").into());
    }
    for given in offered {
        let names = &mut system.store.names;
        let spelling: Rc<str> = names.spelling(given).into();
        let shared = names.read(&spelling)?;
        let name = twin(system, shared)?;
        // The spelling will be read as the twin, and must still be the operator that it was.
        for list in SyntaxList::ALL.into_iter().filter(|_| name != shared) {
            list.copy_entry(system, shared, name)?;
        }
        let entries = &mut system.store.names.sets.open().entries;
        let entry = entries.entry(spelling).or_insert(Entry {
            name,
            is_permanent: true,
            origin: None,
        });
        entry.is_permanent = true;
    }
    Ok(args.get(0))
}

fn access(system: &mut System, args: Args) -> Outcome {
    let origin = accessible_title(system, args)?;
    let wanted = match args.optional(1) {
        Some(_) => chosen_names(&mut system.store.names, &origin, args)?,
        None if origin.is_empty() => {
            let fault = fault("ACCESS to the main nameset needs a list of names".into());
            return Err(fault.into());
        }
        None => permanent_names(&system.store.names, &origin),
    };
    for (spelling, name) in &wanted {
        check_no_clash(system, spelling, *name)?;
    }
    let entries = &mut system.store.names.sets.open().entries;
    for (spelling, name) in wanted {
        if entries.get(&spelling).is_none_or(|old| old.name != name) {
            let entry = Entry {
                name,
                is_permanent: false,
                origin: Some(origin.clone()),
            };
            entries.insert(spelling, entry);
        }
    }
    Ok(args.get(0))
}

/// The title of the main nameset, of one of the program's, or else of a library, which is loaded.
fn accessible_title(system: &mut System, args: Args) -> Outcome<Title> {
    let names = &system.store.names;
    let title = title(names, args)?;
    if title.is_empty() {
        return Ok(title);
    }
    let library = (OFFERED.iter()).find(|library| library.title.eq_ignore_ascii_case(&title));
    match (existing_title(names, args), library) {
        (Err(_), Some(library)) => library.load(system).map(|()| library.title.into()),
        (outcome, _) => outcome,
    }
}

fn permanent_names(names: &Names, title: &str) -> Vec<(Rc<str>, Name)> {
    let entries = names.sets.all[title].entries.iter();
    let permanent = entries.filter(|(_, entry)| entry.is_permanent);
    let spelt = permanent.map(|(spelling, entry)| (spelling.clone(), entry.name));
    spelt.collect()
}

/// The names that the second argument of ACCESS asks for, each with its new spelling.
fn chosen_names(names: &mut Names, origin: &str, args: Args) -> Outcome<Vec<(Rc<str>, Name)>> {
    let spelling = |names: &Names, item: Item| match item.as_name() {
        Some(name) => Ok(Rc::<str>::from(names.spelling(name))),
        None => Err(args.refuse(1, "a list of names and `(NEW OLD)` lists")),
    };
    let mut chosen = Vec::new();
    for request in args.list(1)? {
        let [new, old] =
            (request.exactly()).map_or([request; 2], |pairs| pairs.map(|it| it.head()));
        let (new, old) = (spelling(names, new)?, spelling(names, old)?);
        let entry = (names.sets.all.get(origin)).and_then(|set| set.entries.get(&old));
        let name = match entry {
            Some(entry) if entry.is_permanent || origin.is_empty() => entry.name,
            None if origin.is_empty() => names.intern(&old)?,
            _ => return Err(not_permanent(origin, &old)),
        };
        chosen.push((new, name));
    }
    Ok(chosen)
}

fn not_permanent(title: &str, spelling: &str) -> Unwind {
    let title = title.to_uppercase();
    fault(format!("{spelling} is not a permanent name of {title}")).into()
}

/// Refuses to hide a name to which the program has given a value.
fn check_no_clash(system: &mut System, spelling: &str, name: Name) -> Outcome<()> {
    let hidden = system.store.names.visible(spelling);
    let Some(hidden) = hidden.filter(|&hidden| hidden != name) else {
        return Ok(());
    };
    let builtin = system.store.find_builtin(spelling).map(Item::from);
    match system.value(hidden) {
        Some(value) if Some(value) != builtin => {
            let help = format!("choose another spelling: `ACCESS(TITLE, \"((NEW {spelling})))`");
            let fault = fault(format!("ACCESS would hide {spelling}, which has a value"));
            Err(fault.help(help).into())
        }
        _ => Ok(()),
    }
}

fn purge(store: &mut Store, args: Args) -> Outcome {
    let names = &mut store.names;
    let title = existing_title(names, args)?;
    if args.optional(1).is_none() {
        names.drop_nameset(&title);
        if names.sets.current == title {
            names.sets.current = Namesets::MAIN.into();
        }
        return Ok(Item::NIL);
    }
    let listed = name_list(args, 1)?;
    let keeps = listed.first() == Some(&known::MINUS_SIGN);
    let listed = listed[usize::from(keeps)..].iter();
    let listed: Vec<String> = listed.map(|&name| names.spelling(name).into()).collect();
    let entries = &names.sets.all[&title].entries;
    if let Some(missing) = listed.iter().find(|it| !entries.contains_key(it.as_str())) {
        return Err(fault(format!("{missing} is not a name of {title}")).into());
    }
    names.purge(&title, |text| listed.iter().any(|it| it == text) != keeps);
    Ok(Item::NIL)
}

/// Gives spellings, as the current nameset reads them, so that a listing grants no access.
fn listing(store: &mut Store, args: Args) -> Outcome {
    let names = &mut store.names;
    let spellings: Vec<Rc<str>> = if args.count() == 0 {
        let titles = names.sets.all.keys().cloned();
        titles
            .filter(|it| !it.is_empty() && !is_library(it))
            .collect()
    } else {
        let library = title(names, args)?.to_lowercase();
        let title = match existing_title(names, args) {
            Err(_) if is_library(&library) && names.sets.all.contains_key(&*library) => {
                library.into()
            }
            outcome => outcome?,
        };
        let permanent = permanent_names(names, &title).into_iter();
        permanent.map(|(spelling, _)| spelling).collect()
    };
    let listed = spellings.iter().map(|text| match names.read(text)? {
        name if names.text(name) == &**text => Ok(name.item()),
        // A name that has been renamed would print in its old spelling.
        _ => Ok(names.fresh(text)?.item()),
    });
    let listed = listed.collect::<Outcome<Vec<Item>>>()?;
    Ok(store.heap.list(&listed)?)
}

fn funarg(system: &mut System, args: Args) -> Outcome {
    let procedure = args.expect(0, "a procedure", |it| it.is_procedure().then_some(it))?;
    let names = name_list(args, 1)?;
    match procedure.as_pair() {
        Some(list) => xlisp::funarg(system, list, &names),
        None => FUNARGS.call(system, "AROUND", &[procedure, args.get(1)]),
    }
}
