//! Turns the last read of a slot into a move. That saves counting, and lets a function give up
//! its argument before it returns, so that a loop over a stream does not hold the stream's head.
//!
//! The walk goes backwards through the order of evaluation. It follows only the first 64 slots.

use crate::ir::{Callee, Ir, LoopKind, Op, Place, Slot, Step};

/// A set of slots that may still be read.
type Live = u64;

fn only(slot: Slot) -> Live {
    if slot < 64 { 1 << slot } else { 0 }
}

fn below(slot: Slot) -> Live {
    only(slot).wrapping_sub(1)
}

pub fn mark(body: &mut Ir, labels: usize) {
    Marker { at_label: vec![0; labels], pinned: 0 }.before(body, 0);
}

struct Marker {
    at_label: Vec<Live>,
    /// What a handler or another turn of a loop may read.
    pinned: Live,
}

impl Marker {
    fn before(&mut self, ir: &mut Ir, after: Live) -> Live {
        match ir {
            Ir::Const(_) => after,
            &mut Ir::Read(Place::Local(slot)) => {
                if only(slot) & !(after | self.pinned) != 0 {
                    *ir = Ir::Move(slot);
                }
                after | only(slot)
            }
            Ir::Read(Place::Field(slot, _)) | Ir::Move(slot) => after | only(*slot),
            Ir::Op(op, operands) => {
                let after = if matches!(op, Op::Stop(_)) { 0 } else { after };
                operands.iter_mut().fold(after, |live, operand| self.before(operand, live))
            }
            Ir::Sequence(steps, result) => {
                let live = self.before(result, after);
                steps.iter_mut().rfold(live, |live, step| match step {
                    Step::Bind(slot, value) => self.before(value, live & !only(*slot)),
                    Step::Do(effect) => self.before(effect, live),
                })
            }
            Ir::If(parts) => {
                let [condition, yes, no] = &mut **parts;
                let live = self.before(yes, after) | self.before(no, after);
                self.before(condition, live)
            }
            Ir::Switch(switch) => {
                let arms = switch.arms.iter_mut().map(|(_, arm)| arm).chain(&mut switch.default);
                let live = arms.fold(0, |live, arm| live | self.before(arm, after));
                self.before(&mut switch.subject, live)
            }
            Ir::Join(targets, body) => {
                for (label, target) in targets {
                    self.at_label[*label] = self.before(target, after);
                }
                self.before(body, after)
            }
            Ir::Jump(label) => self.at_label[*label],
            Ir::Try(guarded) => {
                let returned = self.before(&mut guarded.returned, after) & !only(guarded.slot);
                let raised = self.before(&mut guarded.raised, after) & !only(guarded.slot);
                self.pinning(raised, |marker| marker.before(&mut guarded.body, returned)) | raised
            }
            Ir::Loop(repeated) => {
                let outer = below(repeated.first_inner);
                let body = self.pinning(outer, |marker| marker.before(&mut repeated.body, after));
                let live = after | body & outer;
                match &mut repeated.kind {
                    LoopKind::While(test) => {
                        self.pinning(outer, |marker| marker.before(test, live))
                    }
                    LoopKind::For { first, last, .. } => {
                        let live = self.before(last, live);
                        self.before(first, live)
                    }
                }
            }
            Ir::Call(call) => {
                let in_place =
                    call.args.iter().fold(below(call.count), |set, (slot, _)| set & !only(*slot));
                let after = if call.tail { in_place } else { after };
                let live =
                    call.args.iter_mut().fold(after, |live, (_, arg)| self.before(arg, live));
                match &mut call.callee {
                    Callee::Known(_) => live,
                    Callee::Unknown(callee) => self.before(callee, live),
                }
            }
        }
    }

    fn pinning(&mut self, slots: Live, walk: impl FnOnce(&mut Marker) -> Live) -> Live {
        let outer = self.pinned;
        self.pinned |= slots;
        let live = walk(self);
        self.pinned = outer;
        live
    }
}
