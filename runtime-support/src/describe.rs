//! Exceptions as text, in OCaml's words.

use super::{Exn, Key, Shape, Str, Structure, string_of_float};

/// As `Printexc.to_string_default`.
pub fn exn_to_string(exn: &Exn) -> Str {
    let mut text = Vec::new();
    match (exn.id(), exn_arguments(exn)) {
        (-1, _) => text.extend(b"Out of memory"),
        (-9, _) => text.extend(b"Stack overflow"),
        (id @ (-8 | -11 | -12), Some((_, _, place))) => {
            let (problem, width) = match id {
                -8 => ("Pattern matching failed", 5),
                -11 => ("Assertion failed", 6),
                _ => ("Undefined recursive module", 6),
            };
            for (index, words) in ["File ", ", line ", ", characters "].iter().enumerate() {
                text.extend(words.as_bytes());
                write_plainly(&mut text, place.field(index, Key(())).shape(Key(())));
            }
            if let Shape::Immediate(column) = place.field(2, Key(())).shape(Key(())) {
                text.extend(format!("-{}: {problem}", column + width).as_bytes());
            }
        }
        _ => text = spell_exn(exn, write_as_source),
    }
    Str::new(&text)
}

pub fn exn_name(exn: &Exn) -> Str {
    Str::new(exn.name().as_bytes())
}

/// The range of fields that hold the arguments. A place counts as three.
fn exn_arguments(exn: &Exn) -> Option<(usize, usize, &dyn Structure)> {
    let is_place = matches!(exn.id(), -8 | -11 | -12);
    let holder: &dyn Structure = if is_place { exn.field(1, Key(())) } else { exn };
    match holder.shape(Key(())) {
        Shape::Block(_, len, fields) => Some((usize::from(!is_place), len, fields)),
        _ => None,
    }
}

/// `Name(argument, ...)`.
pub(crate) fn spell_exn(exn: &Exn, write: fn(&mut Vec<u8>, Shape)) -> Vec<u8> {
    let mut text = exn.name().as_bytes().to_vec();
    if let Some((first, end, fields)) = exn_arguments(exn) {
        let mut index = first;
        while index < end {
            text.extend_from_slice(if index == first { b"(" } else { b", " });
            write(&mut text, fields.field(index, Key(())).shape(Key(())));
            index += 1;
        }
        text.push(b')');
    }
    text
}

/// As OCaml's runtime writes the argument of an uncaught exception.
pub(crate) fn write_plainly(text: &mut Vec<u8>, argument: Shape) {
    match argument {
        Shape::Immediate(value) => text.extend_from_slice(value.to_string().as_bytes()),
        Shape::String(string) => {
            text.push(b'"');
            text.extend_from_slice(string.as_bytes());
            text.push(b'"');
        }
        _ => text.push(b'_'),
    }
}

fn write_as_source(text: &mut Vec<u8>, argument: Shape) {
    match argument {
        Shape::Float(value) => text.extend(string_of_float(value).as_bytes()),
        Shape::String(string) => {
            text.push(b'"');
            for &byte in string.as_bytes() {
                match byte {
                    b'"' | b'\\' => text.extend([b'\\', byte]),
                    b'\n' => text.extend(b"\\n"),
                    b'\t' => text.extend(b"\\t"),
                    b'\r' => text.extend(b"\\r"),
                    8 => text.extend(b"\\b"),
                    b' '..=b'~' => text.push(byte),
                    _ => text.extend(format!("\\{byte:03}").as_bytes()),
                }
            }
            text.push(b'"');
        }
        other => write_plainly(text, other),
    }
}
