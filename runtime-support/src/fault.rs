//! The built-in exceptions that a primitive can raise, in a form that any engine can convert.

use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Failure(Cow<'static, str>),
    InvalidArgument(&'static str),
    SysError(Vec<u8>),
    EndOfFile,
    DivisionByZero,
    NotFound,
    OutOfMemory,
}

impl Fault {
    pub const OUT_OF_BOUNDS: Fault = Fault::InvalidArgument("index out of bounds");
}
