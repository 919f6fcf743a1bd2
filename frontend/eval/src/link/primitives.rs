//! The primitives, other than arithmetic.

use std::ops::Range;

use mortise_core::{Effect, Native, Prim};
use mortise_runtime::{Fault, Int, bytes_unsafe_set, string_unsafe_get};

use super::arithmetic::arithmetic;
use super::data::strict;
use super::operand::{Operand, all_inputs, all_values, inputs, node};
use crate::compare::same;
use crate::context::{Access, Context, Outcome, Unwind};
use crate::value::{identity_of, integer, string, tag};
use crate::{Stop, Value, describe, hash, natives};

/// `Sys.max_array_length`.
const LONGEST_ARRAY: usize = (1 << 54) - 1;

pub fn primitive(prim: Prim, operands: Vec<Operand>, access: Access) -> Operand {
    let operands = match arithmetic(prim, operands) {
        Ok(node) => return node,
        Err(operands) => operands,
    };
    match prim {
        Prim::Same | Prim::Unchanged => {
            strict(operands, |[left, right], _| Ok(same(&left, &right).into()))
        }
        Prim::NotSame => strict(operands, |[left, right], _| Ok((!same(&left, &right)).into())),
        Prim::Hash => strict(operands, |[meaningful, total, seed, value], _| {
            Ok(hash::hash(meaningful.into_int(), total.into_int(), seed.into_int(), value).into())
        }),
        Prim::StringLength | Prim::BytesLength => measure(operands, |text| text.as_str().len()),
        Prim::StringGet | Prim::BytesGet => get(operands, |text, index| {
            text.as_str().get(index).ok().map(|byte| Int::of_char(byte).into())
        }),
        Prim::Native(Native::StringUnsafeGet | Native::BytesUnsafeGet) => {
            get(operands, |text, index| {
                Some(Int::of_char(string_unsafe_get(text.as_str(), index)).into())
            })
        }
        Prim::BytesSet => set(operands, |bytes, index, byte| {
            bytes.as_str().set(index, byte.into_int().to_char()).ok()
        }),
        Prim::Native(Native::BytesUnsafeSet) => set(operands, |bytes, index, byte| {
            bytes_unsafe_set(bytes.as_str(), index, byte.into_int().to_char());
            Some(())
        }),
        Prim::BytesOfString => strict(operands, |[text], _| Ok(text.as_str().to_bytes().into())),
        Prim::ArrayLength => measure(operands, Value::size),
        Prim::ArrayGet => get(operands, |array, index| {
            (index.as_index() < array.size()).then(|| array.field(index.as_index()))
        }),
        Prim::ArraySet => set(operands, |array, index, value| {
            (index.as_index() < array.size()).then(|| array.set_field(index.as_index(), value))
        }),
        Prim::ArrayMake => {
            strict(operands, |[size, value], context| match size.to_int().as_index() {
                size @ ..=LONGEST_ARRAY => new_array(size, |_| value.clone(), context),
                _ => Err(context.fault(Fault::InvalidArgument("Array.make"))),
            })
        }
        Prim::ArraySub => strict(operands, |[array, start, count], context| {
            let part = part_of(&array, &start, &count, "Array.sub", context)?;
            new_array(part.len(), |index| array.field(part.start + index), context)
        }),
        Prim::ArrayBlit => strict(operands, blit),
        Prim::LazyIsVal => {
            strict(operands, |[lazy], _| Ok((lazy.tag() == Some(tag::FORCED)).into()))
        }
        Prim::Raise => strict(operands, |[exception], _| Err(Unwind::raise(exception))),
        Prim::ExnToString => {
            strict(operands, |[exception], _| Ok(string(&describe::as_printexc(&exception))))
        }
        Prim::ExnName => strict(operands, |[exception], _| Ok(identity_of(&exception).field(0))),
        Prim::SetAtExit => strict(operands, |[hook], context| {
            context.state.at_exit.set(Some(hook));
            Ok(Value::ZERO)
        }),
        Prim::SetUncaughtHandler => strict(operands, |[handler], context| {
            context.state.on_uncaught.set(Some(handler));
            Ok(Value::ZERO)
        }),
        Prim::Exit => strict(operands, move |[status], context| {
            let status = status.to_int().get() as i32;
            Err(context.stop(if access == Access::Sandboxed {
                Stop::Forbidden("exit")
            } else {
                Stop::Exit(status)
            }))
        }),
        Prim::Native(native) if access == Access::Sandboxed => {
            through(natives::call_sandboxed, native, operands)
        }
        Prim::Native(native)
            if access == Access::Captured && native.info().effect == Effect::World =>
        {
            through(natives::call_captured, native, operands)
        }
        Prim::Native(native) => match operands.len() {
            1 => call_native::<1>(native, operands),
            2 => call_native::<2>(native, operands),
            3 => call_native::<3>(native, operands),
            _ => call_native::<5>(native, operands),
        },
        _ => unreachable!("`{}` is arithmetic, or was lowered to something else", prim.info().name),
    }
}

fn through(
    call: fn(Native, &[Value], &Context) -> Outcome,
    native: Native,
    operands: Vec<Operand>,
) -> Operand {
    let operands = all_inputs(operands);
    node(move |frame, context| call(native, &all_values(&operands, frame, context)?, context))
}

fn call_native<const N: usize>(native: Native, operands: Vec<Operand>) -> Operand {
    let function = natives::function(native);
    strict(operands, move |args: [Value; N], context| {
        function(&args).map_err(|fault| context.fault(fault))
    })
}

fn measure(operands: Vec<Operand>, size: impl Fn(&Value) -> usize + 'static) -> Operand {
    let [container] = inputs(operands);
    node(move |frame, context| {
        container.inspect(frame, context, |value| integer(size(value) as i64))
    })
}

/// Here and in `set`, `None` means that the index is out of bounds.
fn get(operands: Vec<Operand>, read: impl Fn(&Value, Int) -> Option<Value> + 'static) -> Operand {
    let [container, index] = inputs(operands);
    node(move |frame, context| {
        let index = index.int(frame, context)?;
        let element = container.inspect(frame, context, |container| read(container, index))?;
        element.ok_or_else(|| context.out_of_bounds())
    })
}

fn set(
    operands: Vec<Operand>,
    write: impl Fn(&Value, Int, Value) -> Option<()> + 'static,
) -> Operand {
    let [container, index, value] = inputs(operands);
    node(move |frame, context| {
        let (value, index) = (value.value(frame, context)?, index.int(frame, context)?);
        let written =
            container.inspect(frame, context, |container| write(container, index, value))?;
        written.map(|()| Value::ZERO).ok_or_else(|| context.out_of_bounds())
    })
}

fn new_array(size: usize, element: impl FnMut(usize) -> Value, context: &Context) -> Outcome {
    context.state.reserve(size * size_of::<Value>()).map_err(|stop| context.stop(stop))?;
    if size > Value::MAX_LEN {
        return Err(context.fault(Fault::OutOfMemory));
    }
    context.charge(size)?;
    Ok(Value::block_from(tag::ARRAY, size, element))
}

fn part_of(
    array: &Value,
    start: &Value,
    count: &Value,
    function: &'static str,
    context: &Context,
) -> Outcome<Range<usize>> {
    let start = start.to_int().as_index();
    match start.checked_add(count.to_int().as_index()) {
        Some(end) if end <= array.size() => Ok(start..end),
        _ => Err(context.fault(Fault::InvalidArgument(function))),
    }
}

fn blit([source, from, target, to, count]: [Value; 5], context: &Context) -> Outcome {
    let from = part_of(&source, &from, &count, "Array.blit", context)?;
    let to = part_of(&target, &to, &count, "Array.blit", context)?;
    context.charge(from.len())?;
    let backwards = from.start < to.start;
    let (pairs, copy) = (from.zip(to), |(from, to)| target.set_field(to, source.field(from)));
    if backwards {
        pairs.rev().for_each(copy)
    } else {
        pairs.for_each(copy)
    }
    Ok(Value::ZERO)
}
