//! Calls. Arguments go straight to the callee's slots; a tail call reuses the caller's.

use std::mem::take;

use super::Linker;
use super::operand::{Input, Operand, all_inputs, inputs, node, values};
use crate::Value;
use crate::call::{apply, function_number, invoke, tail_apply};
use crate::context::{Context, Frame, Outcome, Unwind};
use crate::ir::{Application, Callee, Slot};

/// A way of putting a call's arguments in their slots.
trait Arguments: 'static {
    fn pass(&self, frame: &mut Frame, context: &Context) -> Outcome<()>;
}

/// Few enough to be held in registers until all have been evaluated.
struct Few<const N: usize> {
    operands: [Input; N],
    targets: [Slot; N],
}

impl<const N: usize> Few<N> {
    fn new(targets: &[Slot], operands: Vec<Operand>) -> Few<N> {
        Few { operands: inputs(operands), targets: std::array::from_fn(|index| targets[index]) }
    }
}

impl<const N: usize> Arguments for Few<N> {
    #[inline(always)]
    fn pass(&self, frame: &mut Frame, context: &Context) -> Outcome<()> {
        let mut values = values(&self.operands, frame, context)?;
        for (value, &target) in values.iter_mut().zip(&self.targets) {
            std::mem::swap(&mut frame[target], value);
        }
        Ok(())
    }
}

/// These wait in the slots from `base` on.
struct Many {
    operands: Box<[Input]>,
    targets: Vec<Slot>,
    base: Slot,
}

impl Arguments for Many {
    #[inline(always)]
    fn pass(&self, frame: &mut Frame, context: &Context) -> Outcome<()> {
        for (index, operand) in self.operands.iter().enumerate().rev() {
            frame[self.base + index] = operand.value(frame, context)?;
        }
        if self.targets.first().is_none_or(|&first| first == self.base) {
            return Ok(());
        }
        for (index, &target) in self.targets.iter().enumerate() {
            frame[target] = take(&mut frame[self.base + index]);
        }
        Ok(())
    }
}

enum Target {
    Known(usize),
    Unknown(Input),
}

impl Linker<'_> {
    pub(super) fn call(
        &mut self,
        Application { callee, args, count, base, tail }: Application,
    ) -> Operand {
        let callee = match callee {
            Callee::Known(function) => Target::Known(function),
            Callee::Unknown(callee) => Target::Unknown(self.operand(callee).into()),
        };
        let start = if tail { 0 } else { base };
        let (targets, operands): (Vec<Slot>, Vec<Operand>) =
            args.into_iter().map(|(slot, arg)| (start + slot, self.operand(arg))).unzip();
        let site = Site { callee, count, base, tail };
        match operands.len() {
            1 => site.link(Few::<1>::new(&targets, operands)),
            2 => site.link(Few::<2>::new(&targets, operands)),
            3 => site.link(Few::<3>::new(&targets, operands)),
            4 => site.link(Few::<4>::new(&targets, operands)),
            _ => site.link(Many { operands: all_inputs(operands), targets, base }),
        }
    }
}

struct Site {
    callee: Target,
    count: usize,
    base: Slot,
    tail: bool,
}

impl Site {
    fn link(self, args: impl Arguments) -> Operand {
        let Site { callee, count, base, tail } = self;
        match callee {
            Target::Known(function) if tail => node(move |frame, context| {
                args.pass(frame, context)?;
                Err(Unwind::tail_call(function))
            }),
            Target::Known(function) => node(move |frame, context| {
                args.pass(frame, context)?;
                invoke(&context.functions[function], &mut frame[base..], context)
            }),
            Target::Unknown(callee) if tail => node(move |frame, context| {
                let callee = callee.value(frame, context)?;
                args.pass(frame, context)?;
                let Some(function) = saturated(&callee, count, context) else {
                    return tail_apply(callee, count, frame, context);
                };
                frame[count] = callee;
                Err(Unwind::tail_call(function))
            }),
            Target::Unknown(callee) => node(move |frame, context| {
                let callee = callee.value(frame, context)?;
                args.pass(frame, context)?;
                let frame = &mut frame[base..];
                let Some(function) = saturated(&callee, count, context) else {
                    return apply(callee, count, frame, context);
                };
                frame[count] = callee;
                invoke(&context.functions[function], frame, context)
            }),
        }
    }
}

/// The function of `callee`, if it is a closure that takes inputs `count` arguments.
#[inline(always)]
fn saturated(callee: &Value, count: usize, context: &Context) -> Option<usize> {
    let function = function_number(callee);
    (context.functions.get(function)?.arity == count).then_some(function)
}
