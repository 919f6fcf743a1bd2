//! Exceptions as text, in OCaml's words.

use mortise_core::{CtorId, builtin};
use mortise_runtime::word::Boxed;
use mortise_runtime::{string_escaped, string_of_float};

use crate::Value;
use crate::value::{identity_of, unboxed};

/// OCaml's number for a built-in exception.
pub fn builtin_number(ctor: CtorId) -> i64 {
    match ctor {
        builtin::LAZY_UNDEFINED => 0,
        _ => i64::from(builtin::OUT_OF_MEMORY.0) - i64::from(ctor.0) - 1,
    }
}

fn is(exception: &Value, ctor: CtorId) -> bool {
    identity_of(exception).int_field(1).get() == builtin_number(ctor)
}

/// For an exception that carries a place: what went wrong, and the width of the place.
fn placed_problem(exception: &Value) -> Option<(&'static str, i64)> {
    let problems = [
        (builtin::MATCH_FAILURE, ("Pattern matching failed", 5)),
        (builtin::ASSERT_FAILURE, ("Assertion failed", 6)),
        (builtin::UNDEFINED_RECURSIVE_MODULE, ("Undefined recursive module", 6)),
    ];
    problems.into_iter().find(|(ctor, _)| is(exception, *ctor)).map(|(_, problem)| problem)
}

/// The exception as `Printexc.to_string_default` writes it.
pub fn describe_exception(exception: &Value) -> String {
    String::from_utf8_lossy(&as_printexc(exception)).into_owned()
}

pub fn as_printexc(exception: &Value) -> Vec<u8> {
    if let Some((problem, width)) = placed_problem(exception) {
        let place = exception.field(1);
        let (line, column) = (place.int_field(1).get(), place.int_field(2).get());
        let rest = format!(", line {line}, characters {column}-{}: {problem}", column + width);
        [b"File ", &plainly(&place.field(0))[..], rest.as_bytes()].concat()
    } else if is(exception, builtin::OUT_OF_MEMORY) {
        b"Out of memory".to_vec()
    } else if is(exception, builtin::STACK_OVERFLOW) {
        b"Stack overflow".to_vec()
    } else {
        spell(exception, as_source)
    }
}

/// As OCaml's runtime reports an exception that nothing handled.
pub fn as_uncaught(exception: &Value) -> Vec<u8> {
    spell(exception, plainly)
}

/// `Name(argument, ...)`.
fn spell(exception: &Value, write: fn(&Value) -> Vec<u8>) -> Vec<u8> {
    let identity = identity_of(exception);
    let name = identity.field(0).as_str().to_vec();
    if identity.is(exception) {
        return name;
    }
    let (holder, first) = match placed_problem(exception) {
        Some(_) => (exception.field(1), 0),
        None => (exception.clone(), 1),
    };
    let args: Vec<_> =
        (first..holder.size()).map(|index| write(&unboxed(&holder.field(index)))).collect();
    [&name[..], b"(", &args.join(&b", "[..]), b")"].concat()
}

fn plainly(argument: &Value) -> Vec<u8> {
    match argument.as_boxed() {
        Some(Boxed::String(text)) => [b"\"", &text.to_vec()[..], b"\""].concat(),
        _ if argument.is_int() => argument.to_int().get().to_string().into_bytes(),
        _ => b"_".to_vec(),
    }
}

fn as_source(argument: &Value) -> Vec<u8> {
    match argument.as_boxed() {
        Some(Boxed::String(text)) => plainly(&Value::from(string_escaped(text))),
        Some(Boxed::Float(number)) => string_of_float(*number).to_vec(),
        _ => plainly(argument),
    }
}
