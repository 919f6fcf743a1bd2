//! From [`Ir`] to a tree of closures.
//!
//! A node whose last act is to run another makes a sibling call in optimised Rust, so branches
//! and bindings cost no native stack.

mod arithmetic;
mod branches;
mod calls;
mod data;
mod operand;
mod primitives;

use std::rc::Rc;

use mortise_runtime::int;

use self::operand::{Input, Operand, node};
use crate::Value;
use crate::context::{Access, Node};
use crate::ir::{Ir, Label, Loop, LoopKind, Op, Place, Slot, Step, Try};

/// `jumps` says how often each label is jumped to.
pub fn function_body(body: Ir, jumps: &[u32], access: Access) -> Node {
    let targets = jumps.iter().map(|_| Target::Unused).collect();
    Linker { jumps, targets, access }.node(body)
}

enum Target {
    Unused,
    /// It is linked where the one jump to it is.
    Once(Ir),
    Shared(Rc<Node>),
}

struct Linker<'a> {
    jumps: &'a [u32],
    targets: Vec<Target>,
    access: Access,
}

impl Linker<'_> {
    fn node(&mut self, ir: Ir) -> Node {
        self.operand(ir).into_node()
    }

    fn operand(&mut self, ir: Ir) -> Operand {
        match ir {
            Ir::Const(value) => Operand::Const(value),
            Ir::Read(Place::Local(slot)) => Operand::Local(slot),
            Ir::Read(Place::Field(slot, index)) => Operand::Field(slot, index),
            Ir::Move(slot) => Operand::Move(slot),
            Ir::Op(op, operands) => {
                let operands = operands.into_iter().map(|operand| self.operand(operand)).collect();
                data::operation(op, operands, self.access)
            }
            Ir::Sequence(steps, result) => {
                let result = self.operand(*result);
                steps.into_iter().rfold(result, |next, step| self.step(step, next.into_node()))
            }
            Ir::If(parts) => {
                let [condition, yes, no] = *parts;
                let (yes, no) = (self.node(yes), self.node(no));
                self.branch(condition, yes, no)
            }
            Ir::Switch(switch) => self.switch(*switch),
            Ir::Join(targets, body) => {
                for (label, target) in targets {
                    self.targets[label] = match self.jumps[label] {
                        0 => Target::Unused,
                        1 => Target::Once(target),
                        _ => Target::Shared(self.shared(target)),
                    };
                }
                self.operand(*body)
            }
            Ir::Jump(label) => self.jump(label),
            Ir::Try(guarded) => self.guarded(*guarded),
            Ir::Loop(repeated) => self.repeat(*repeated),
            Ir::Call(call) => self.call(*call),
        }
    }

    fn shared(&mut self, target: Ir) -> Rc<Node> {
        match target {
            Ir::Jump(label) if let Target::Shared(shared) = &self.targets[label] => shared.clone(),
            target => Rc::new(self.node(target)),
        }
    }

    fn jump(&mut self, label: Label) -> Operand {
        match std::mem::replace(&mut self.targets[label], Target::Unused) {
            Target::Once(target) => self.operand(target),
            Target::Shared(shared) => {
                self.targets[label] = Target::Shared(shared.clone());
                run_shared(shared)
            }
            Target::Unused => unreachable!("every jump is counted"),
        }
    }

    fn step(&mut self, step: Step, next: Node) -> Operand {
        match step {
            Step::Bind(slot, value) => bind(slot, self.operand(value), next),
            Step::Do(Ir::Op(Op::Assign(slot), mut value)) => {
                bind(slot, self.operand(value.remove(0)), next)
            }
            Step::Do(effect) => {
                let effect = self.node(effect);
                node(move |frame, context| {
                    effect(frame, context)?;
                    next(frame, context)
                })
            }
        }
    }

    fn guarded(&mut self, Try { body, slot, returned, raised }: Try) -> Operand {
        let (body, returned, raised) = (self.node(body), self.node(returned), self.node(raised));
        node(move |frame, context| {
            let (value, next) = match body(frame, context) {
                Ok(value) => (value, &returned),
                Err(unwind) => (unwind.into_exception()?, &raised),
            };
            frame[slot] = value;
            next(frame, context)
        })
    }

    fn repeat(&mut self, Loop { kind, body, first_inner, cost }: Loop) -> Operand {
        let body = self.node(body);
        match kind {
            LoopKind::While(condition) => {
                let condition = self.node(condition);
                node(move |frame, context| {
                    while condition(frame, context)?.into_int() != int(0) {
                        body(frame, context)?;
                        if context.tick(cost) {
                            context.poll(&mut frame[first_inner..])?;
                        }
                    }
                    Ok(Value::ZERO)
                })
            }
            LoopKind::For { first, last, downward } => {
                let (first, last) =
                    (Input::from(self.operand(first)), Input::from(self.operand(last)));
                let stride = int(if downward { -1 } else { 1 });
                node(move |frame, context| {
                    let (mut index, last) = (first.int(frame, context)?, last.int(frame, context)?);
                    let mut more = if downward { index >= last } else { index <= last };
                    while more {
                        frame[first_inner] = Value::from(index);
                        body(frame, context)?;
                        if context.tick(cost) {
                            context.poll(&mut frame[first_inner..])?;
                        }
                        (more, index) = (index != last, index + stride);
                    }
                    Ok(Value::ZERO)
                })
            }
        }
    }
}

fn run_shared(shared: Rc<Node>) -> Operand {
    node(move |frame, context| shared(frame, context))
}

fn bind(slot: Slot, value: Operand, next: Node) -> Operand {
    match value {
        Operand::Float(value) => node(move |frame, context| {
            let bits = value(frame, context)?;
            frame[slot].set_float(f64::from_bits(bits));
            next(frame, context)
        }),
        Operand::Node(value) => node(move |frame, context| {
            frame[slot] = value(frame, context)?;
            next(frame, context)
        }),
        Operand::Field(block, index) => node(move |frame, context| {
            frame[slot] = frame[block].field(index);
            next(frame, context)
        }),
        value => {
            let value = Input::from(value);
            node(move |frame, context| {
                frame[slot] = value.value(frame, context)?;
                next(frame, context)
            })
        }
    }
}
