//! Operations on integers and floats, and comparisons.

use std::cmp::Ordering;

use mortise_core::{Native, Prim};
use mortise_runtime::{Fault, Int, int};

use super::operand::{
    IntSource, Operand, exactly, float_node, inputs, node, values, with_int_sources,
};
use crate::Value;
use crate::compare::compare;

/// Gives the operands back if `prim` is not arithmetic.
pub fn arithmetic(prim: Prim, operands: Vec<Operand>) -> Result<Operand, Vec<Operand>> {
    Ok(match prim {
        Prim::Not => int_unary(operands, |truth| (truth == int(0)).into()),
        Prim::IntNeg => int_unary(operands, |number| (-number).into()),
        Prim::CharOfCode => int_unary(operands, |code| (code & int(255)).into()),
        Prim::IntAdd => specialised(operands, |left, right| left + right),
        Prim::IntSub => specialised(operands, |left, right| left - right),
        Prim::IntMul => specialised(operands, |left, right| left * right),
        Prim::IntAnd => specialised(operands, |left, right| left & right),
        Prim::IntOr => int_binary(operands, |left, right| (left | right).into()),
        Prim::IntXor => int_binary(operands, |left, right| (left ^ right).into()),
        Prim::IntLsl => int_binary(operands, |left, right| (left << right).into()),
        Prim::IntLsr => int_binary(operands, |left, right| left.lsr(right).into()),
        Prim::IntAsr => int_binary(operands, |left, right| (left >> right).into()),
        Prim::IntDiv => division(operands, |left, right| left / right),
        Prim::IntMod => division(operands, |left, right| left % right),
        Prim::FloatNeg => float_unary(operands, |number| -number),
        Prim::Native(Native::Sqrt) => float_unary(operands, f64::sqrt),
        Prim::Native(Native::AbsFloat) => float_unary(operands, f64::abs),
        Prim::FloatAdd => float_binary(operands, |left, right| left + right),
        Prim::FloatSub => float_binary(operands, |left, right| left - right),
        Prim::FloatMul => float_binary(operands, |left, right| left * right),
        Prim::FloatDiv => float_binary(operands, |left, right| left / right),
        Prim::FloatOfInt => {
            let [number] = inputs(operands);
            float_node(move |frame, context| number.int(frame, context).map(Int::to_float))
        }
        Prim::IntOfFloat => {
            let [number] = inputs(operands);
            node(move |frame, context| Ok(Int::of_float(number.float(frame, context)?).into()))
        }
        _ if prim.is_comparison() => {
            let (operands, verdict) = (inputs(operands), Verdict::of(prim));
            node(move |frame, context| {
                let [left, right] = values(&operands, frame, context)?;
                compare(&left, &right, prim == Prim::Compare, context)
                    .map(|order| verdict.on(order))
            })
        }
        _ => return Err(operands),
    })
}

/// What a comparison gives when its operands are less, equal, greater or unordered.
#[derive(Clone, Copy)]
struct Verdict([i8; 4]);

impl Verdict {
    fn of(prim: Prim) -> Verdict {
        Verdict(match prim {
            Prim::Equal => [0, 1, 0, 0],
            Prim::NotEqual => [1, 0, 1, 1],
            Prim::Less => [1, 0, 0, 0],
            Prim::LessEqual => [1, 1, 0, 0],
            Prim::Greater => [0, 0, 1, 0],
            Prim::GreaterEqual => [0, 1, 1, 0],
            _ => [-1, 0, 1, 0],
        })
    }

    #[inline(always)]
    fn on(&self, order: Option<Ordering>) -> Value {
        int(self.0[order.map_or(3, |order| (order as i8 + 1) as usize)].into()).into()
    }
}

pub fn int_order(prim: Prim, operands: Vec<Operand>) -> Operand {
    let verdict = Verdict::of(prim);
    int_binary(operands, move |left, right| verdict.on(Some(left.cmp(&right))))
}

pub fn float_order(prim: Prim, operands: Vec<Operand>) -> Operand {
    let ([left, right], verdict) = (inputs(operands), Verdict::of(prim));
    node(move |frame, context| {
        let right = right.float(frame, context)?;
        Ok(verdict.on(left.float(frame, context)?.partial_cmp(&right)))
    })
}

fn int_unary(operands: Vec<Operand>, op: impl Fn(Int) -> Value + 'static) -> Operand {
    let [operand] = inputs(operands);
    node(move |frame, context| operand.int(frame, context).map(&op))
}

fn int_binary(operands: Vec<Operand>, op: impl Fn(Int, Int) -> Value + 'static) -> Operand {
    let [left, right] = inputs(operands);
    node(move |frame, context| {
        let right = right.int(frame, context)?;
        Ok(op(left.int(frame, context)?, right))
    })
}

fn specialised(operands: Vec<Operand>, op: impl Fn(Int, Int) -> Int + 'static) -> Operand {
    let [left, right] = exactly(operands);
    with_int_sources!(
        left,
        right,
        node(move |frame, context| {
            let right = right.read(frame, context)?;
            Ok(op(left.read(frame, context)?, right).into())
        })
    )
}

fn division(operands: Vec<Operand>, op: impl Fn(Int, Int) -> Int + 'static) -> Operand {
    let [left, right] = inputs(operands);
    node(move |frame, context| {
        let right = right.int(frame, context)?;
        let left = left.int(frame, context)?;
        if right.get() == 0 {
            return Err(context.fault(Fault::DivisionByZero));
        }
        Ok(Value::from(op(left, right)))
    })
}

fn float_unary(operands: Vec<Operand>, op: impl Fn(f64) -> f64 + 'static) -> Operand {
    let [operand] = inputs(operands);
    float_node(move |frame, context| operand.float(frame, context).map(&op))
}

fn float_binary(operands: Vec<Operand>, op: impl Fn(f64, f64) -> f64 + 'static) -> Operand {
    let [left, right] = inputs(operands);
    float_node(move |frame, context| {
        let right = right.float(frame, context)?;
        Ok(op(left.float(frame, context)?, right))
    })
}
