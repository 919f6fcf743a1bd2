//! Calls of the runtime's natives, converted by their Rust types, and the sandbox around them.

use mortise_core::{Effect, Native, for_each_native};
use mortise_runtime::word::Boxed;
use mortise_runtime::{self as runtime, Fault, Int, NativeInt, Str};

use crate::context::{Context, Outcome};
use crate::{Stop, Value};

const STANDARD_OUTPUT: i64 = 1;
const STANDARD_ERROR: i64 = 2;

pub type NativeFunction = fn(&[Value]) -> Result<Value, Fault>;

trait Argument<'a> {
    fn of(value: &'a Value) -> Self;
}

trait Returned {
    fn into_value(self) -> Result<Value, Fault>;
}

macro_rules! conversions {
    ($($ty:ty: |$value:ident| $from:expr, |$result:pat_param| $into:expr;)*) => {$(
        impl Argument<'_> for $ty {
            fn of($value: &Value) -> $ty {
                $from
            }
        }

        impl Returned for $ty {
            fn into_value(self) -> Result<Value, Fault> {
                let $result = self;
                Ok($into)
            }
        }
    )*};
}

conversions! {
    (): |_value| (), |()| Value::ZERO;
    bool: |value| !value.is(&Value::ZERO), |truth| Value::from(truth);
    u8: |value| value.to_int().to_char(), |byte| Value::from(Int::of_char(byte));
    Int: |value| value.to_int(), |number| Value::from(number);
    f64: |value| value.to_float(), |number| Value::from(number);
    i32: |value| value.to_boxed_int() as i32, |number| Value::boxed(Boxed::Int32(number));
    i64: |value| value.to_boxed_int(), |number| Value::boxed(Boxed::Int64(number));
    NativeInt: |value| NativeInt(value.to_boxed_int()), |number| Value::boxed(Boxed::NativeInt(number.0));
}

impl<'a> Argument<'a> for &'a Str {
    fn of(value: &'a Value) -> &'a Str {
        value.as_str()
    }
}

impl Returned for Str {
    fn into_value(self) -> Result<Value, Fault> {
        Ok(Value::from(self))
    }
}

impl<T: Returned> Returned for Result<T, Fault> {
    fn into_value(self) -> Result<Value, Fault> {
        self?.into_value()
    }
}

/// `Signature` only tells the implementations apart.
trait Callable<'a, Signature> {
    fn call_on(self, args: &'a [Value]) -> Result<Value, Fault>;
}

macro_rules! callable {
    ($(($($param:ident $index:literal),*))*) => {$(
        impl<'a, F: Fn($($param),*) -> R, R: Returned, $($param: Argument<'a>),*>
            Callable<'a, fn($($param),*) -> R> for F
        {
            fn call_on(self, args: &'a [Value]) -> Result<Value, Fault> {
                self($($param::of(&args[$index])),*).into_value()
            }
        }
    )*};
}

callable! { (A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) }

macro_rules! define_lookup {
    ($($variant:ident $function:ident $signature:literal $effect:ident $ocaml:literal;)*) => {
        pub fn function(native: Native) -> NativeFunction {
            match native {
                $(Native::$variant => |args| runtime::$function.call_on(args),)*
            }
        }
    };
}

for_each_native!(define_lookup);

/// Calls a native for compile-time code, which pays for the bytes it handles and can only print.
pub fn call_sandboxed(native: Native, args: &[Value], context: &Context) -> Outcome {
    let length = |value: &Value| match value.as_boxed() {
        Some(Boxed::String(text)) => text.len(),
        _ => 0,
    };
    let bytes = match native {
        Native::BytesCreate => args[0].to_int().get().max(0) as usize,
        Native::FormatStar => args[1].to_int().get().unsigned_abs() as usize,
        Native::StringUnsafeBlit => length(&args[0]).min(args[4].to_int().as_index()),
        Native::BytesUnsafeFill | Native::StringSub => {
            length(&args[0]).min(args[2].to_int().as_index())
        }
        Native::StringConcat | Native::StringEscaped | Native::Md5 => args.iter().map(length).sum(),
        _ => 0,
    };
    context.state.reserve(bytes).map_err(|stop| context.stop(stop))?;
    context.charge(bytes / 8)?;
    match native {
        Native::FlushAll => Ok(Value::ZERO),
        _ if native.info().effect != Effect::World => call(native, args, context),
        _ => match written(native, args, context)? {
            Some((STANDARD_OUTPUT | STANDARD_ERROR, bytes)) => print(&bytes, context),
            _ => Err(context.stop(Stop::Forbidden(native.info().name))),
        },
    }
}

/// Calls a native, but gives what it would write to standard output to the host.
pub fn call_captured(native: Native, args: &[Value], context: &Context) -> Outcome {
    match written(native, args, context)? {
        Some((STANDARD_OUTPUT, bytes)) => print(&bytes, context),
        _ => call(native, args, context),
    }
}

fn call(native: Native, args: &[Value], context: &Context) -> Outcome {
    function(native)(args).map_err(|fault| context.fault(fault))
}

/// The channel and the bytes, if the native writes to one or flushes one.
fn written(native: Native, args: &[Value], context: &Context) -> Outcome<Option<(i64, Vec<u8>)>> {
    let channel = args[0].to_int().get();
    Ok(Some(match native {
        Native::Flush => (channel, Vec::new()),
        Native::PrintChar => (STANDARD_OUTPUT, vec![args[0].to_int().to_char()]),
        Native::PrintString => (STANDARD_OUTPUT, args[0].as_str().to_vec()),
        Native::OutputChar => (channel, vec![args[1].to_int().to_char()]),
        Native::OutputString => (channel, args[1].as_str().to_vec()),
        Native::OutputSubstring => {
            let part = runtime::string_sub(args[1].as_str(), args[2].to_int(), args[3].to_int());
            (channel, part.map_err(|_| context.out_of_bounds())?.to_vec())
        }
        _ => return Ok(None),
    }))
}

fn print(bytes: &[u8], context: &Context) -> Outcome {
    /// A write costs a system call.
    const WORDS_CHARGED: usize = 1024;
    context.host.borrow_mut().print(bytes);
    context.charge(WORDS_CHARGED + bytes.len()).map(|()| Value::ZERO)
}
