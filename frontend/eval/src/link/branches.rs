//! Conditionals and switches.

use std::rc::Rc;

use mortise_core::Prim;
use mortise_runtime::{Int, int};

use super::operand::{Input, IntSource, Operand, node, with_int_sources};
use super::{Linker, run_shared};
use crate::Value;
use crate::context::{Context, Frame, Node, Outcome};
use crate::ir::{Ir, Key, Op, Switch};

/// A table of integers may have this many entries for each arm.
const SPARSEST_TABLE: i64 = 16;

/// The arm for each key.
struct Table {
    arms: Vec<Node>,
    by_tag: Vec<usize>,
    /// From `lowest` on, if the integers are dense.
    by_int: Vec<usize>,
    lowest: i64,
    /// Otherwise: sorted.
    sparse: Vec<(i64, usize)>,
}

impl Table {
    /// `keys` are sorted, and the last arm is for every other key.
    fn new(keys: &[Key], arms: Vec<Node>) -> Table {
        let default = arms.len() - 1;
        let mut table =
            Table { arms, by_tag: Vec::new(), by_int: Vec::new(), lowest: 0, sparse: Vec::new() };
        for (arm, &key) in keys.iter().enumerate() {
            match key {
                Key::Int(number) => table.sparse.push((number, arm)),
                Key::Tag(tag) => {
                    table.by_tag.resize(tag as usize, default);
                    table.by_tag.push(arm);
                }
            }
        }
        if let (Some(&(lowest, _)), Some(&(highest, _))) =
            (table.sparse.first(), table.sparse.last())
            && highest - lowest < SPARSEST_TABLE * table.sparse.len() as i64
        {
            table.lowest = lowest;
            for (number, arm) in std::mem::take(&mut table.sparse) {
                table.by_int.resize((number - lowest) as usize, default);
                table.by_int.push(arm);
            }
        }
        table
    }

    #[inline(always)]
    fn arm(&self, value: &Value) -> &Node {
        let number = value.to_int().get();
        let arm = match value.tag() {
            Some(tag) => self.by_tag.get(tag as usize).copied(),
            None if self.sparse.is_empty() => {
                self.by_int.get((number - self.lowest) as usize).copied()
            }
            None => self.search(number),
        };
        &self.arms[arm.unwrap_or(self.arms.len() - 1)]
    }

    #[inline(never)]
    fn search(&self, number: i64) -> Option<usize> {
        let index = self.sparse.binary_search_by_key(&number, |&(key, _)| key).ok()?;
        Some(self.sparse[index].1)
    }
}

impl Linker<'_> {
    pub(super) fn branch(&mut self, condition: Ir, yes: Node, no: Node) -> Operand {
        match condition {
            Ir::Const(truth) => Operand::Node(if truth.is(&Value::ZERO) { no } else { yes }),
            Ir::Op(Op::Prim(Prim::Not), mut inner) => self.branch(inner.remove(0), no, yes),
            Ir::Op(Op::IntOrder(prim), mut operands) => {
                let (right, left) =
                    (self.operand(operands.remove(1)), self.operand(operands.remove(0)));
                branch_on_order(prim, left, right, yes, no)
            }
            // `a && b` and `a || b`.
            Ir::If(parts) if matches!(&*parts, [_, _, Ir::Const(_)] | [_, Ir::Const(_), _]) => {
                let (yes, no) = (Rc::new(yes), Rc::new(no));
                let [first, if_true, if_false] = *parts;
                let [if_true, if_false] = [if_true, if_false].map(|second| {
                    let [yes, no] = [&yes, &no].map(|next| run_shared(next.clone()).into_node());
                    self.branch(second, yes, no).into_node()
                });
                self.branch(first, if_true, if_false)
            }
            condition => {
                let condition = self.operand(condition);
                branch_on_order(Prim::NotEqual, condition, Operand::Const(Value::ZERO), yes, no)
            }
        }
    }

    pub(super) fn switch(&mut self, Switch { subject, mut arms, default }: Switch) -> Operand {
        arms.sort_unstable_by_key(|(key, _)| *key);
        let (keys, arms): (Vec<Key>, Vec<Ir>) = arms.into_iter().unzip();
        let arms: Vec<Node> = arms.into_iter().chain(default).map(|arm| self.node(arm)).collect();
        let subject = self.operand(subject);
        let arms = match <[Node; 2]>::try_from(arms) {
            Ok([yes, no]) => {
                return match keys[0] {
                    Key::Int(number) => {
                        let wanted = Value::from(int(number));
                        branch_on_value(subject, move |value| value.is(&wanted), yes, no)
                    }
                    Key::Tag(tag) => {
                        branch_on_value(subject, move |value| value.tag() == Some(tag), yes, no)
                    }
                };
            }
            Err(arms) => arms,
        };
        let table = Table::new(&keys, arms);
        match subject {
            Operand::Local(slot) | Operand::Move(slot) => {
                node(move |frame, context| table.arm(&frame[slot])(frame, context))
            }
            subject => {
                let subject = Input::from(subject);
                node(move |frame, context| {
                    subject.inspect(frame, context, |value| table.arm(value))?(frame, context)
                })
            }
        }
    }
}

fn branch_on_value(
    subject: Operand,
    test: impl Fn(&Value) -> bool + 'static,
    yes: Node,
    no: Node,
) -> Operand {
    match subject {
        Operand::Local(slot) | Operand::Move(slot) => {
            node(move |frame, context| choose(test(&frame[slot]), &yes, &no, frame, context))
        }
        Operand::Field(slot, index) => node(move |frame, context| {
            let passed = test(&frame[slot].field(index));
            choose(passed, &yes, &no, frame, context)
        }),
        subject => {
            let subject = Input::from(subject);
            node(move |frame, context| {
                choose(subject.inspect(frame, context, &test)?, &yes, &no, frame, context)
            })
        }
    }
}

#[inline(always)]
fn choose(condition: bool, yes: &Node, no: &Node, frame: &mut Frame, context: &Context) -> Outcome {
    if condition {
        return yes(frame, context);
    }
    // Neither arm is rare. This keeps the test a branch, which predicts better than the one
    // indirect jump that it would be merged into.
    std::hint::cold_path();
    no(frame, context)
}

fn branch_on_order(prim: Prim, left: Operand, right: Operand, yes: Node, no: Node) -> Operand {
    match prim {
        Prim::Less => branch_on_ints(left, right, |left, right| left < right, yes, no),
        Prim::Greater => branch_on_ints(left, right, |left, right| left > right, yes, no),
        Prim::Equal => branch_on_ints(left, right, |left, right| left == right, yes, no),
        Prim::GreaterEqual => branch_on_order(Prim::Less, left, right, no, yes),
        Prim::LessEqual => branch_on_order(Prim::Greater, left, right, no, yes),
        _ => branch_on_order(Prim::Equal, left, right, no, yes),
    }
}

fn branch_on_ints(
    left: Operand,
    right: Operand,
    holds: impl Fn(Int, Int) -> bool + 'static,
    yes: Node,
    no: Node,
) -> Operand {
    with_int_sources!(
        left,
        right,
        node(move |frame, context| {
            let right = right.read(frame, context)?;
            choose(holds(left.read(frame, context)?, right), &yes, &no, frame, context)
        })
    )
}
