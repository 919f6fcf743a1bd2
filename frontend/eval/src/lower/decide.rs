//! Orders the tests of a match's cases into a backtracking automaton, after Le Fessant and
//! Maranget, "Optimizing pattern matching" (2001).
//!
//! The leading cases that test the same place share one switch, and jump to the other cases when
//! they fail. No guard or body is copied, so the result is about as large as the match.

use std::collections::VecDeque;

use mortise_core::{Expr, Map, Prim, VarId};

use super::Lowerer;
use crate::Value;
use crate::ir::{Ir, Key, Label, Op, Place, Slot, Step, Switch};

pub struct Test {
    pub place: Place,
    pub check: Check,
}

pub enum Check {
    /// If the value has this head, it is put in `load`, and `inner` follows.
    Head {
        head: Head,
        load: Option<Slot>,
        inner: Vec<Test>,
    },
    Or(Vec<Vec<Test>>),
    /// Always passes, and copies the value once the case has matched.
    Copy(Slot),
}

pub enum Head {
    Always,
    /// Always passes; the result is what is loaded.
    Lazy,
    /// With the number of keys that the type has.
    Key(Key, usize),
    /// A polymorphic variant with a payload, by its hash.
    Tagged(i64),
    Length(usize),
    Equal(Value),
    Extension(VarId),
}

impl Check {
    pub fn bare(head: Head) -> Check {
        Check::Head { head, load: None, inner: Vec::new() }
    }
}

impl Test {
    fn any(&self, wanted: &impl Fn(&Check) -> bool) -> bool {
        wanted(&self.check)
            || matches!(&self.check, Check::Head { inner, .. } if inner.iter().any(|test| test.any(wanted)))
    }

    /// Adds the loads and copies of `tests` to `steps`, if that is all they do.
    pub fn into_steps(tests: Vec<Test>, steps: &mut Vec<Step>) -> Result<(), Vec<Test>> {
        let decides = |check: &Check| {
            !matches!(check, Check::Copy(_) | Check::Head { head: Head::Always, .. })
        };
        if tests.iter().any(|test| test.any(&decides)) {
            return Err(tests);
        }
        let mut pending = tests;
        while let Some(Test { place, check }) = pending.pop() {
            let slot = match check {
                Check::Copy(slot) => Some(slot),
                Check::Head { load, inner, .. } => {
                    pending.extend(inner);
                    load
                }
                Check::Or(_) => None,
            };
            steps.extend(slot.map(|slot| Step::Bind(slot, Ir::Read(place))));
        }
        Ok(())
    }
}

/// What is left of one case.
#[derive(Clone)]
pub struct Row<'t> {
    /// From left to right, which is the order in which GADT equations are learnt. No `Copy`.
    tests: Vec<&'t Test>,
    copies: Vec<(Slot, Place)>,
    guard: Option<&'t Expr>,
    target: Label,
}

impl<'t> Row<'t> {
    pub fn new(tests: &'t [Test], guard: Option<&'t Expr>, target: Label) -> Row<'t> {
        let mut row = Row { tests: Vec::new(), copies: Vec::new(), guard, target };
        row.insert(0, tests);
        row
    }

    fn insert(&mut self, index: usize, tests: &'t [Test]) {
        let real = tests.iter().filter(|test| match test.check {
            Check::Copy(slot) => {
                self.copies.push((slot, test.place));
                false
            }
            _ => true,
        });
        let real: Vec<&Test> = real.collect();
        self.tests.splice(index..index, real);
    }

    fn replace(mut self, index: usize, tests: &'t [Test]) -> Row<'t> {
        self.tests.remove(index);
        self.insert(index, tests);
        self
    }

    fn find(&self, place: Place) -> Option<(usize, &'t Check)> {
        let index = self.tests.iter().position(|test| test.place == place)?;
        Some((index, &self.tests[index].check))
    }

    /// Whether the or-pattern at `index` can become one row for each alternative. A guard must
    /// run once, and two or-patterns would multiply.
    fn can_split(&self, index: usize) -> bool {
        let is_or = |check: &Check| matches!(check, Check::Or(_));
        let mut others = self.tests.iter().enumerate().filter(|(other, _)| *other != index);
        self.guard.is_none() && !others.any(|(_, test)| test.any(&is_or))
    }
}

type Rows<'t> = VecDeque<Row<'t>>;

/// The rows that go on after one head has been seen.
#[derive(Default)]
struct Arm<'t> {
    load: Option<Slot>,
    rows: Rows<'t>,
}

impl<'t> Arm<'t> {
    /// Adds a row whose test at `index` has passed.
    fn pass(&mut self, row: Row<'t>, index: usize) {
        if let Check::Head { load, inner, .. } = &row.tests[index].check {
            self.load = self.load.or(*load);
            self.rows.push_back(row.replace(index, inner));
        }
    }
}

/// Splits the or-patterns at `place` in the first row, as far as that is allowed.
fn split_first(rows: &mut Rows, place: Place) {
    while let Some(row) = rows.front()
        && let Some((index, Check::Or(alternatives))) = row.find(place)
        && row.can_split(index)
        && let Some(row) = rows.pop_front()
    {
        for alternative in alternatives.iter().rev() {
            rows.push_front(row.clone().replace(index, alternative));
        }
    }
}

impl Lowerer<'_> {
    /// Jumps to the target of the first row that matches, or to `failed`.
    pub(super) fn decide(&mut self, mut rows: Rows, failed: Label) -> Ir {
        let mut groups = Vec::new();
        let mut entry = None;
        while !rows.is_empty() {
            let next = self.new_label();
            groups.push((entry.replace(next), self.leading_group(&mut rows, next)));
            if self.scope.jumps[next] == 0 {
                entry = None;
                break;
            }
        }
        let mut targets = Vec::new();
        match entry {
            Some(last) => targets.push((last, self.jump(failed))),
            None if groups.is_empty() => return self.jump(failed),
            None => {}
        }
        let mut first = Ir::UNIT;
        for (label, group) in groups.into_iter().rev() {
            match label {
                Some(label) => targets.push((label, group)),
                None => first = group,
            }
        }
        Ir::Join(targets, Box::new(first))
    }

    /// Decides among as many of the first `rows` as one test can, and removes them.
    fn leading_group(&mut self, rows: &mut Rows, failed: Label) -> Ir {
        while let Some(test) = rows[0].tests.first()
            && matches!(test.check, Check::Or(_))
            && rows[0].can_split(0)
        {
            let place = test.place;
            split_first(rows, place);
        }
        let Some(&Test { place, ref check }) = rows[0].tests.first().copied() else {
            return rows.pop_front().map_or(Ir::UNIT, |row| self.leaf(row, failed));
        };
        let mut arm = Arm::default();
        let condition = match check {
            Check::Head { head: head @ (Head::Always | Head::Lazy), .. } => {
                return self.unconditional(head, place, std::mem::take(rows), failed);
            }
            Check::Head { head: Head::Equal(constant), .. } => {
                Ir::Op(Op::Prim(Prim::Equal), vec![Ir::Read(place), Ir::Const(constant.clone())])
            }
            Check::Head { head: Head::Extension(identity), .. } => {
                Ir::Op(Op::HasIdentity, vec![Ir::Read(place), self.variable(*identity)])
            }
            Check::Or(alternatives) => {
                let passed = self.new_label();
                let rest = rows.drain(..1).map(|row| row.replace(0, &[])).collect();
                let choices =
                    alternatives.iter().map(|tests| Row::new(tests, None, passed)).collect();
                return Ir::join(passed, self.decide(rest, failed), self.decide(choices, failed));
            }
            _ => return self.switch(place, rows, failed),
        };
        rows.drain(..1).for_each(|row| arm.pass(row, 0));
        Ir::branch(condition, self.arm(arm, Ir::Read(place), failed), self.jump(failed))
    }

    fn leaf(&mut self, row: Row, failed: Label) -> Ir {
        let copies = row.copies.iter().map(|&(slot, from)| Step::Bind(slot, Ir::Read(from)));
        let taken = self.jump(row.target);
        let result = match row.guard {
            Some(guard) => Ir::branch(self.value(guard), taken, self.jump(failed)),
            None => taken,
        };
        Ir::sequence(copies.collect(), result)
    }

    fn arm(&mut self, arm: Arm, loaded: Ir, failed: Label) -> Ir {
        let load = arm.load.map(|slot| Step::Bind(slot, loaded));
        Ir::sequence(load.into_iter().collect(), self.decide(arm.rows, failed))
    }

    fn unconditional(&mut self, head: &Head, place: Place, rows: Rows, failed: Label) -> Ir {
        let mut arm = Arm::default();
        for row in rows {
            match row.find(place) {
                Some((index, Check::Head { head: Head::Always | Head::Lazy, .. })) => {
                    arm.pass(row, index)
                }
                _ => arm.rows.push_back(row),
            }
        }
        let loaded = match head {
            Head::Lazy => Ir::Op(Op::Force(self.scope.top), vec![Ir::Read(place)]),
            _ => Ir::Read(place),
        };
        self.arm(arm, loaded, failed)
    }

    fn switch(&mut self, place: Place, rows: &mut Rows, failed: Label) -> Ir {
        // Arms by key; those of tags with a payload are a second switch, on the hash.
        let mut arms: Map<(bool, Key), Arm> = Map::default();
        let (mut keys, mut by_length) = (usize::MAX, false);
        loop {
            split_first(rows, place);
            let Some((index, Check::Head { head, .. })) =
                rows.front().and_then(|row| row.find(place))
            else {
                break;
            };
            let key = match *head {
                Head::Key(key, count) => {
                    keys = count;
                    (false, key)
                }
                Head::Tagged(hash) => (true, Key::Int(hash)),
                Head::Length(length) => {
                    by_length = true;
                    (false, Key::Int(length as i64))
                }
                _ => break,
            };
            rows.drain(..1).for_each(|row| arms.entry(key).or_default().pass(row, index));
        }
        let (mut outer, mut inner) = (Vec::new(), Vec::new());
        for ((has_payload, key), arm) in arms {
            let arm = (key, self.arm(arm, Ir::Read(place), failed));
            if has_payload { inner.push(arm) } else { outer.push(arm) }
        }
        if !inner.is_empty() {
            let (subject, default) = (Ir::Read(place).field(0), Some(self.jump(failed)));
            outer.push((
                Key::Tag(0),
                Ir::Switch(Box::new(Switch { subject, arms: inner, default })),
            ));
        }
        let subject = match Ir::Read(place) {
            array if by_length => Ir::Op(Op::Prim(Prim::ArrayLength), vec![array]),
            value => value,
        };
        let default = (outer.len() < keys).then(|| self.jump(failed));
        Ir::Switch(Box::new(Switch { subject, arms: outer, default }))
    }
}
