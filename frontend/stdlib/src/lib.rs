//! The standard library of Mortise, as Mortise source.
//!
//! Each unit is an interface and an implementation in `lib/`, embedded here. The implementations
//! follow OCaml 4.13's observable behaviour, and keep to these rules:
//!
//! - No top-level item is there only for its effect, so whatever a program does not reach can go.
//! - Emitted OCaml calls the host's library for every value not marked `[@@since]`. So functor
//!   bodies and marked values use only what the host's 4.13 interface offers.
//! - Only what cannot do without uses a GADT, a cast or polymorphic recursion, which Rust boxes.

/// A file of the library.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    /// The name in diagnostics. Its extension gives the dialect.
    pub path: &'static str,
    pub text: &'static str,
}

/// A module of the library.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub name: &'static str,
    pub interface: Source,
    pub implementation: Source,
}

impl Unit {
    /// False for `Stdlib` itself and for the unit that it depends on.
    pub fn opens_stdlib(&self) -> bool {
        !matches!(self.name, "Stdlib" | "CamlinternalFormatBasics")
    }
}

/// The unit called `name`, such as `List`.
pub fn unit(name: &str) -> Option<&'static Unit> {
    UNITS.iter().find(|unit| unit.name == name)
}

/// Whether OCaml 4.13 lacks an item that cannot say so with `[@@since]`, as a value can: a type, an
/// exception, or anything in a unit of Mortise's own.
pub fn is_newer(unit: &str, name: &str) -> bool {
    matches!(
        (unit, name),
        ("Expr" | "CamlinternalDisplay" | "Dynarray" | "Pair" | "Pqueue" | "Type", _)
            | ("Seq", "Forced_twice")
            | ("Uchar", "utf_decode")
    )
}

/// For a value that OCaml's `unit` has and this library leaves out, the feature that it needs.
pub fn unsupported(unit: &str, value: &str) -> Option<&'static str> {
    Some(match (unit, value) {
        ("Stdlib", "output_value" | "input_value") => "marshalling",
        ("Sys", "signal" | "set_signal" | "catch_break") => "signal handling",
        ("Sys", "runtime_parameters") => "the garbage collector's settings",
        ("Printexc", "exn_slot_id") => "the identity of exception slots",
        _ => return None,
    })
}

macro_rules! source {
    ($($part:literal),*) => {
        Source {
            path: concat!("<stdlib>/", $($part),*),
            text: include_str!(concat!("../lib/", $($part),*)),
        }
    };
}

macro_rules! units {
    ($($name:ident $file:literal,)*) => {
        &[$(Unit {
            name: stringify!($name),
            interface: source!($file, "i"),
            implementation: source!($file),
        },)*]
    };
}

/// Every unit, in alphabetical order.
pub const UNITS: &[Unit] = units! {
    Arg "arg.ml",
    Array "array.ml",
    ArrayLabels "arrayLabels.ml",
    Atomic "atomic.ml",
    Bool "bool.ml",
    Buffer "buffer.ml",
    Bytes "bytes.ml",
    BytesLabels "bytesLabels.ml",
    CamlinternalDisplay "camlinternalDisplay.ml",
    CamlinternalFormatBasics "camlinternalFormatBasics.ml",
    CamlinternalFormatText "camlinternalFormatText.ml",
    Char "char.ml",
    Complex "complex.ml",
    Digest "digest.ml",
    Dynarray "dynarray.ml",
    Either "either.ml",
    Expr "expr.mor",
    Filename "filename.ml",
    Float "float.ml",
    Format "format.ml",
    Fun "fun.ml",
    Hashtbl "hashtbl.ml",
    In_channel "in_channel.ml",
    Int "int.ml",
    Int32 "int32.ml",
    Int64 "int64.ml",
    Lazy "lazy.ml",
    Lexing "lexing.ml",
    List "list.ml",
    ListLabels "listLabels.ml",
    Map "map.ml",
    MoreLabels "moreLabels.ml",
    Nativeint "nativeint.ml",
    Option "option.ml",
    Out_channel "out_channel.ml",
    Pair "pair.ml",
    Pqueue "pqueue.ml",
    Printexc "printexc.ml",
    Printf "printf.ml",
    Queue "queue.ml",
    Random "random.ml",
    Result "result.ml",
    Scanf "scanf.ml",
    Seq "seq.ml",
    Set "set.ml",
    Stack "stack.ml",
    StdLabels "stdLabels.ml",
    Stdlib "stdlib.ml",
    Stream "stream.ml",
    String "string.ml",
    StringLabels "stringLabels.ml",
    Sys "sys.ml",
    Type "type.ml",
    Uchar "uchar.ml",
    Unit "unit.ml",
};
