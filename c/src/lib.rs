//! The functions of `include/balm.h`, which says what each does and what its caller must ensure.
//! That header is all that this package promises. It has no interface for Rust.

#![expect(clippy::missing_safety_doc, reason = "the header is the contract")]

use std::ffi::{CStr, CString, c_char, c_int};

use balm_runtime::embed::{Error, Item, Session, Value};
use balm_runtime::engine::Options;
use balm_runtime::object::Object;

// The header's `balm_kind`. An enum would not do, since C may pass any number.
const NIL: c_int = 0;
const TRUE: c_int = 1;
const INTEGER: c_int = 2;
const REAL: c_int = 3;
const STRING: c_int = 4;
const OTHER: c_int = 5;

pub struct System {
    session: Session,
    /// The last report, or the text of the last result.
    text: CString,
}

#[repr(C)]
pub struct CValue {
    kind: c_int,
    content: Content,
}

#[repr(C)]
union Content {
    integer: i64,
    real: f64,
    text: *const c_char,
}

fn report(error: Error) -> String {
    error.report().to_owned()
}

/// # Safety
/// `text` is null, or ends with a zero.
unsafe fn string_at(text: *const c_char) -> Result<String, String> {
    // SAFETY: the caller vouches for it.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) });
    let text = text.and_then(|text| text.to_str().ok());
    Ok(text.ok_or("error: a string is NULL, or not UTF-8")?.into())
}

impl CValue {
    /// # Safety
    /// The field that `kind` names has been set.
    unsafe fn to_value(&self) -> Result<Value, String> {
        // SAFETY: only that field is read.
        unsafe {
            match self.kind {
                NIL => Ok(Value::Nil),
                TRUE => Ok(Value::True),
                INTEGER => Ok(Value::Integer(self.content.integer)),
                REAL => Ok(Value::Real(self.content.real)),
                STRING => string_at(self.content.text).map(Value::String),
                other => Err(format!("error: an argument cannot be of kind {other}")),
            }
        }
    }
}

impl System {
    /// C sees only as far as a zero, if the text has one.
    fn lend(&mut self, text: &str) -> *const c_char {
        let visible = text.split('\0').next().unwrap_or_default();
        self.text = CString::new(visible).expect("it has no zero");
        self.text.as_ptr()
    }

    fn succeeds(&mut self, body: impl FnOnce(&mut System) -> Result<(), String>) -> bool {
        body(self).map_err(|report| self.lend(&report)).is_ok()
    }

    fn result(&mut self, item: &Item) -> Result<CValue, Error> {
        let (kind, content) = match self.session.value(item) {
            Ok(Value::Nil) => (NIL, Content { integer: 0 }),
            Ok(Value::True) => (TRUE, Content { integer: 0 }),
            Ok(Value::Integer(integer)) => (INTEGER, Content { integer }),
            Ok(Value::Real(real)) => (REAL, Content { real }),
            Ok(Value::String(string)) => {
                let text = self.lend(&string);
                (STRING, Content { text })
            }
            _ => {
                let printed = self.session.printed(item)?;
                let text = self.lend(&printed);
                (OTHER, Content { text })
            }
        };
        Ok(CValue { kind, content })
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn balm_open(heap: usize, stack: usize) -> Option<Box<System>> {
    let [heap, stack] = [heap, stack].map(|size| (size != 0).then_some(size));
    let options = Options::sized(heap, stack);
    Some(Box::new(System {
        session: Session::new(&balm_language::Balm, options, false).ok()?,
        text: CString::default(),
    }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn balm_load(system: &mut System, object: *const u8) -> bool {
    system.succeeds(|system| {
        // SAFETY: only an object file defines a `balm_object`.
        let object = unsafe { Object::from_linked(object) };
        let object = object.map_err(|cause| format!("error: the object {cause}"))?;
        system.session.run(object.into()).map(drop).map_err(report)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn balm_call(
    system: &mut System,
    name: *const c_char,
    count: usize,
    arguments: *const CValue,
    result: *mut CValue,
) -> bool {
    system.succeeds(|system| {
        // SAFETY: the caller gives a string and `count` values.
        let (name, arguments) = unsafe {
            let arguments = (0..count).map(|index| (*arguments.add(index)).to_value());
            (string_at(name)?, arguments.collect::<Result<Vec<_>, _>>()?)
        };
        let item = system.session.call(&name, &arguments).map_err(report)?;
        if !result.is_null() {
            let value = system.result(&item).map_err(report)?;
            // SAFETY: the caller gives room for one, which may be that of an argument.
            unsafe { result.write(value) };
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn balm_error(system: &System) -> *const c_char {
    system.text.as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn balm_close(system: Option<Box<System>>) {
    drop(system);
}
