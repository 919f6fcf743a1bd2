//! The operations that are not primitives: blocks, cells, destinations and calls of the host.

use super::arithmetic::{float_order, int_order};
use super::operand::{Input, Operand, all_inputs, all_values, exactly, inputs, node, values};
use super::primitives::primitive;
use crate::call::{apply_to, force, function_number};
use crate::context::{Access, Context, Frame, Outcome};
use crate::ir::{HostCall, Op, Request, Slot};
use crate::value::{identity_of, integer, new_identity, tag};
use crate::{Caller, Limit, Stop, Value};

pub fn operation(op: Op, operands: Vec<Operand>, access: Access) -> Operand {
    match op {
        Op::Prim(prim) => primitive(prim, operands, access),
        Op::IntOrder(prim) => int_order(prim, operands),
        Op::FloatOrder(prim) => float_order(prim, operands),
        Op::Build(tag) => build(tag, operands),
        Op::List => list(all_inputs(operands)),
        Op::Get(index) => match exactly(operands) {
            [Operand::Const(block)] => node(move |_, _| Ok(block.field(index))),
            [block] => {
                let block = Input::from(block);
                node(move |frame, context| {
                    block.inspect(frame, context, |block| block.field(index))
                })
            }
        },
        Op::Set(index) => set_field(index, exactly(operands)),
        Op::Assign(slot) => assign(slot, exactly(operands)),
        Op::Sibling(function) => strict(operands, move |[closure], _| {
            if function_number(&closure) == function {
                return Ok(closure);
            }
            Ok(Value::block_from(tag::CLOSURE + function as u32, closure.size(), |index| {
                closure.field(index)
            }))
        }),
        Op::Patch => strict(operands, |[target, source], _| {
            target.set_tag(source.tag().unwrap_or(0));
            (0..target.size()).for_each(|index| target.set_field(index, source.field(index)));
            Ok(Value::ZERO)
        }),
        Op::Brand => strict(operands, |[identity, record], _| {
            record.set_field(0, identity);
            Ok(record)
        }),
        Op::NewIdentity(name) => node(move |_, context| {
            context.state.extensions_made.update(|count| count + 1);
            Ok(new_identity(&name, context.state.extensions_made.get()))
        }),
        Op::HasIdentity => {
            strict(operands, |[value, identity], _| Ok(identity_of(&value).is(&identity).into()))
        }
        Op::Force(free) => {
            let [lazy] = inputs(operands);
            node(move |frame, context| {
                force(&lazy.value(frame, context)?, &mut frame[free..], context)
            })
        }
        Op::ReadCell(free) => {
            let [cell] = inputs(operands);
            node(move |frame, context| match cell.value(frame, context)? {
                cell if cell.tag() == Some(tag::FORCED) => Ok(cell.field(0)),
                cell => apply_to(cell.field(0), [Value::ZERO], &mut frame[free..], context),
            })
        }
        Op::Host(free, call) => {
            let operands = all_inputs(operands);
            node(move |frame, context| {
                let args = all_values(&operands, frame, context)?;
                ask_host(&call, &args, &mut frame[free..], context)
            })
        }
        Op::Fill(gaps) => {
            strict(operands, move |[value, dest], context| fill(&dest, value, &gaps, context))
        }
        Op::Release => strict(operands, |[root], context| match root.int_field(1).get() {
            0 => Ok(root.field(0)),
            _ => Err(context.stop(Stop::Broken("the result of an `alloc` still has a hole"))),
        }),
        Op::Enter(call) => strict(operands, move |[value], context| {
            context.state.trace.borrow_mut().push(call);
            Ok(value)
        }),
        Op::Nested => nested(exactly(operands)),
        Op::Stop(stop) => node(move |_, context| Err(context.stop(stop.clone()))),
    }
}

/// An operation on the values of its `N` operands.
pub fn strict<const N: usize>(
    operands: Vec<Operand>,
    op: impl Fn([Value; N], &Context) -> Outcome + 'static,
) -> Operand {
    let operands = inputs(operands);
    node(move |frame, context| op(values(&operands, frame, context)?, context))
}

fn build(tag: u32, operands: Vec<Operand>) -> Operand {
    fn of_size<const N: usize>(tag: u32, operands: Vec<Operand>) -> Operand {
        strict(operands, move |fields: [Value; N], _| Ok(Value::block(tag, fields)))
    }
    match operands.len() {
        1 => of_size::<1>(tag, operands),
        2 => of_size::<2>(tag, operands),
        3 => of_size::<3>(tag, operands),
        4 => of_size::<4>(tag, operands),
        5 => of_size::<5>(tag, operands),
        size => {
            let operands = all_inputs(operands);
            node(move |frame, context| {
                let block = Value::block_from(tag, size, |_| Value::ZERO);
                for (index, operand) in operands.iter().enumerate().rev() {
                    block.set_field(index, operand.value(frame, context)?);
                }
                Ok(block)
            })
        }
    }
}

/// The last operand is the tail.
fn list(operands: Box<[Input]>) -> Operand {
    node(move |frame, context| {
        let Some((tail, items)) = operands.split_last() else { return Ok(Value::ZERO) };
        let tail = tail.value(frame, context)?;
        items
            .iter()
            .try_rfold(tail, |rest, item| Ok(Value::block(0, [item.value(frame, context)?, rest])))
    })
}

fn set_field(index: usize, [block, value]: [Operand; 2]) -> Operand {
    let block = Input::from(block);
    if let Operand::Float(value) = value {
        return node(move |frame, context| {
            let value = f64::from_bits(value(frame, context)?);
            block.inspect(frame, context, |block| block.set_float_field(index, value))?;
            Ok(Value::ZERO)
        });
    }
    let value = Input::from(value);
    node(move |frame, context| {
        let value = value.value(frame, context)?;
        block.inspect(frame, context, |block| block.set_field(index, value))?;
        Ok(Value::ZERO)
    })
}

fn assign(slot: Slot, [value]: [Operand; 1]) -> Operand {
    if let Operand::Float(value) = value {
        return node(move |frame, context| {
            let value = f64::from_bits(value(frame, context)?);
            frame[slot].set_float(value);
            Ok(Value::ZERO)
        });
    }
    let value = Input::from(value);
    node(move |frame, context| {
        frame[slot] = value.value(frame, context)?;
        Ok(Value::ZERO)
    })
}

fn ask_host(call: &HostCall, args: &[Value], free: &mut Frame, context: &Context) -> Outcome {
    let Context { functions, state, .. } = *context;
    let caller = &mut Caller { functions, state, free, types: &call.types, span: call.span };
    let mut host = context.host.borrow_mut();
    let answer = match &call.request {
        Request::External(external) => host.external(external, args, caller),
        Request::Staging(prim) => host.staging(*prim, args, caller),
    };
    answer.map_err(|stop| context.stop(stop))
}

/// Every gap is counted at the root until it is filled. An `alloc` gives up its result only at a
/// count of zero, and nothing else can reach it, so no hole is ever read.
fn fill(dest: &Value, value: Value, gaps: &[Vec<usize>], context: &Context) -> Outcome {
    if dest.tag() != Some(tag::DESTINATION) {
        return Err(context.stop(Stop::Broken("a destination was filled twice")));
    }
    dest.set_tag(tag::FILLED_DESTINATION);
    let (parent, index, root) = (dest.field(0), dest.int_field(1).as_index(), dest.field(2));
    parent.set_field(index, value);
    root.set_field(1, integer(root.int_field(1).get() + gaps.len() as i64 - 1));
    let destination = |path: &[usize]| {
        let step = |(block, index): (Value, usize), &next: &usize| (block.field(index), next);
        let (block, index) = path.iter().fold((parent.clone(), index), step);
        Value::block(tag::DESTINATION, [block, integer(index as i64), root.clone()])
    };
    Ok(match gaps {
        [] => Value::ZERO,
        [only] => destination(only),
        _ => Value::block_from(0, gaps.len(), |gap| destination(&gaps[gap])),
    })
}

fn nested([call]: [Operand; 1]) -> Operand {
    let call = call.into_node();
    node(move |frame, context| {
        let (floor, height) = {
            let trace = &mut *context.state.trace.borrow_mut();
            if trace.depth >= context.state.limits.depth {
                return Err(context.stop(Stop::Limit(Limit::Depth)));
            }
            trace.depth += 1;
            (std::mem::replace(&mut trace.floor, trace.height), trace.height)
        };
        let outcome = call(frame, context);
        let mut trace = context.state.trace.borrow_mut();
        (trace.floor, trace.height, trace.depth) = (floor, height, trace.depth - 1);
        if outcome.is_ok() {
            trace.calls.truncate(height);
        }
        outcome
    })
}
