//! The calling convention: tail calls, partial and over-application, and forcing.

use std::mem::take;

use mortise_core::builtin;
use mortise_runtime::word::native_stack_top;

use crate::Value;
use crate::context::{Context, Frame, Function, Outcome, Unwind};
use crate::value::tag;

/// The number of a closure's function. It is out of range for a partial application.
#[inline(always)]
pub fn function_number(closure: &Value) -> usize {
    closure.tag().unwrap_or(0).wrapping_sub(tag::CLOSURE) as usize
}

/// Runs a function whose arguments are in place, and then each function that it tail-calls.
#[inline(always)]
pub fn invoke<'a>(mut function: &'a Function, frame: &mut Frame, context: &'a Context) -> Outcome {
    if native_stack_top() < context.stack_floor {
        return Err(context.overflow());
    }
    loop {
        if frame.len() < function.slots {
            return Err(context.overflow());
        }
        if context.tick(function.cost) {
            context.poll(&mut frame[function.arity + 1..])?;
        }
        match (function.body)(frame, context) {
            Err(unwind) => match context.functions.get(unwind.next_function()) {
                Some(next) => function = next,
                None => return Err(unwind),
            },
            value => return value,
        }
    }
}

/// Applies any function value to the first `count` slots of `frame`.
#[inline(never)]
pub fn apply(callee: Value, count: usize, frame: &mut Frame, context: &Context) -> Outcome {
    tail_apply(callee, count, frame, context).or_else(|unwind| {
        match context.functions.get(unwind.next_function()) {
            Some(function) => invoke(function, frame, context),
            None => Err(unwind),
        }
    })
}

/// As [`apply`], but leaves the last call to the caller's loop.
#[inline(never)]
pub fn tail_apply(
    mut callee: Value,
    mut count: usize,
    frame: &mut Frame,
    context: &Context,
) -> Outcome {
    loop {
        let number = function_number(&callee);
        let Some(function) = context.functions.get(number) else {
            let earlier = callee.size() - 1;
            if frame.len() <= earlier + count {
                return Err(context.overflow());
            }
            for index in (0..count).rev() {
                frame.swap(index, index + earlier);
            }
            for (index, slot) in frame[..earlier].iter_mut().enumerate() {
                *slot = callee.field(index + 1);
            }
            (callee, count) = (callee.field(0), count + earlier);
            continue;
        };
        let arity = function.arity;
        if count < arity {
            return Ok(Value::block_from(tag::PARTIAL, count + 1, |index| match index {
                0 => take(&mut callee),
                _ => take(&mut frame[index - 1]),
            }));
        }
        if frame.len() <= count {
            return Err(context.overflow());
        }
        if count == arity {
            frame[arity] = callee;
            return Err(Unwind::tail_call(number));
        }
        // The arguments that must wait go under the callee's frame.
        frame[..count].rotate_left(arity);
        frame[count] = callee;
        count -= arity;
        callee = invoke(function, &mut frame[count..], context)?;
    }
}

pub fn apply_to(
    callee: Value,
    args: impl IntoIterator<Item = Value>,
    free: &mut Frame,
    context: &Context,
) -> Outcome {
    let mut count = 0;
    for arg in args {
        *free.get_mut(count).ok_or_else(|| context.overflow())? = arg;
        count += 1;
    }
    apply(callee, count, free, context)
}

#[inline]
pub fn force(lazy: &Value, free: &mut Frame, context: &Context) -> Outcome {
    match lazy.tag() {
        Some(tag::FORCED) => Ok(lazy.field(0)),
        Some(tag::FAILED) => Err(Unwind::raise(lazy.field(0))),
        _ => resume(lazy, free, context),
    }
}

#[inline(never)]
fn resume(lazy: &Value, free: &mut Frame, context: &Context) -> Outcome {
    let thunk = lazy.replace_field(0, context.state.exception(builtin::LAZY_UNDEFINED, None));
    lazy.set_tag(tag::FAILED);
    let outcome = apply_to(thunk.clone(), [Value::ZERO], free, context);
    let (tag, contents, outcome) = match outcome.map_err(Unwind::into_exception) {
        Ok(value) => (tag::FORCED, value.clone(), Ok(value)),
        Err(Ok(exception)) => (tag::FAILED, exception.clone(), Err(Unwind::raise(exception))),
        // It was stopped from outside, so it can be tried again.
        Err(Err(stop)) => (tag::SUSPENDED, thunk, Err(stop)),
    };
    lazy.set_tag(tag);
    lazy.set_field(0, contents);
    outcome
}
