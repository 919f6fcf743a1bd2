//! How Core's values are held. The layout is OCaml's, so comparing and hashing need no types.
//!
//! | value | held as |
//! |---|---|
//! | `int`, `char`, `bool`, `unit`, constant constructor, bare tag | an integer |
//! | tuple, record, constructor with arguments | a block; an inline record is its constructor's |
//! | tag with a payload | a block of the tag's hash and the payload |
//! | extension constructor | its identity; with arguments, a block of that and them |
//! | function | a block of what it captures, whose tag names its code |

use mortise_core::{CtorId, CtorKind, Literal, Tables, Type, TypeDef, builtin};
use mortise_runtime::word::Boxed;
use mortise_runtime::{Str, int};

pub use mortise_runtime::word::Word as Value;

/// The tags that are not a constructor's.
pub mod tag {
    const BASE: u32 = 1 << 24;
    pub const ARRAY: u32 = BASE;
    /// A record whose fields are all declared `float`.
    pub const FLOAT_RECORD: u32 = BASE + 1;
    /// A value of an `[@@unboxed]` type, which stands for its one field.
    pub const UNBOXED: u32 = BASE + 2;
    /// The name and number of an extension constructor.
    pub const IDENTITY: u32 = BASE + 3;
    /// A lazy value that holds its result.
    pub const FORCED: u32 = BASE + 4;
    /// A lazy value that holds its function.
    pub const SUSPENDED: u32 = BASE + 5;
    /// A lazy value that holds the exception to raise.
    pub const FAILED: u32 = BASE + 6;
    /// A block, an index in it, and the root of the `alloc`.
    pub const DESTINATION: u32 = BASE + 7;
    pub const FILLED_DESTINATION: u32 = BASE + 8;
    /// A function, and the arguments that it has been given so far.
    pub const PARTIAL: u32 = BASE + 9;
    /// A closure of the machine's first function. The others follow.
    pub const CLOSURE: u32 = BASE + 10;
}

/// What `value` holds inside any unboxed types.
pub fn unboxed(value: &Value) -> Value {
    if value.tag() == Some(tag::UNBOXED) { unboxed(&value.field(0)) } else { value.clone() }
}

pub fn integer(value: i64) -> Value {
    Value::from(int(value))
}

pub fn string(bytes: &[u8]) -> Value {
    Value::from(Str::new(bytes))
}

pub fn of_literal(literal: &Literal) -> Value {
    match *literal {
        Literal::Unit => Value::ZERO,
        Literal::Bool(value) => Value::from(value),
        Literal::Int(value) => integer(value),
        Literal::Char(value) => integer(value.into()),
        Literal::Float(value) => Value::from(value),
        Literal::String(ref text) => string(text),
        Literal::Int32(value) => Value::boxed(Boxed::Int32(value)),
        Literal::Int64(value) => Value::boxed(Boxed::Int64(value)),
        Literal::NativeInt(value) => Value::boxed(Boxed::NativeInt(value)),
    }
}

/// The literal for a value, if its type has literals.
pub fn to_literal(value: &Value, ty: &Type) -> Option<Literal> {
    let number = value.to_int().get();
    Some(match ty.as_data()?.0 {
        builtin::UNIT => Literal::Unit,
        builtin::BOOL => Literal::Bool(number != 0),
        builtin::INT => Literal::Int(number),
        builtin::CHAR => Literal::Char(number as u8),
        builtin::FLOAT => Literal::Float(value.to_float()),
        builtin::STRING => Literal::String(value.as_str().to_vec().into()),
        builtin::INT32 => Literal::Int32(value.to_boxed_int() as i32),
        builtin::INT64 => Literal::Int64(value.to_boxed_int()),
        builtin::NATIVEINT => Literal::NativeInt(value.to_boxed_int()),
        _ => return None,
    })
}

/// The block of a record type.
#[derive(Clone, Copy)]
pub struct RecordLayout {
    pub tag: u32,
    /// The index of the first field: 1 if an extension constructor's identity comes first.
    pub offset: usize,
}

pub fn record_layout(tables: &Tables, record: &Type) -> RecordLayout {
    let (tag, offset) = match record.as_data().map(|(id, _)| &tables[id].def) {
        _ if record.as_data().is_some_and(|(id, _)| tables.unboxed.contains(&id)) => {
            (tag::UNBOXED, 0)
        }
        Some(TypeDef::InlineRecord(ctor, _)) => match tables[*ctor].kind {
            CtorKind::Tagged(tag) => (tag, 0),
            CtorKind::Extension { .. } => (0, 1),
        },
        Some(TypeDef::Record(fields))
            if fields.iter().all(|field| field.scheme.ty.is(builtin::FLOAT)) =>
        {
            (tag::FLOAT_RECORD, 0)
        }
        _ => (0, 0),
    };
    RecordLayout { tag, offset }
}

/// Whether the constructor's one argument is a record that shares its block.
pub fn has_inline_record(tables: &Tables, ctor: CtorId) -> bool {
    let record = tables[ctor].args.first().and_then(Type::as_data);
    record.is_some_and(|(id, _)| matches!(tables[id].def, TypeDef::InlineRecord(..)))
}

/// The identity of an exception's or extension's constructor.
#[inline]
pub(crate) fn identity_of(value: &Value) -> Value {
    if value.tag() == Some(tag::IDENTITY) { value.clone() } else { value.field(0) }
}

pub(crate) fn new_identity(name: &str, number: i64) -> Value {
    Value::block(tag::IDENTITY, [string(name.as_bytes()), integer(number)])
}
