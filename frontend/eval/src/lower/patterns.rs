//! Turns patterns into trees of [`Test`]s on places, and says where their variables are.
//!
//! A variable names the field that it matched, so binding it costs nothing. It is copied to a
//! slot only if that field is mutable, or if it is under an or-pattern.

use mortise_core::{
    Case, CtorId, CtorKind, Expr, ExprKind, Literal, Map, Pattern, PatternKind, Prim, Try, VarId,
    tag_hash,
};

use super::decide::{Check, Head, Row, Test};
use super::expr::bare;
use super::{Lowerer, Position};
use crate::Stop;
use crate::ir::{self, Ir, Key, Op, Place, Slot, Step};
use crate::value::{has_inline_record, of_literal, record_layout};

/// What is matched. A tuple that is written out is not built, if no case names it whole.
enum Subject {
    Whole(Place),
    Components(Vec<Place>),
}

/// The slots of one match.
#[derive(Default)]
struct Slots {
    /// Where the block at a place is put to be taken apart.
    loaded: Map<Place, Slot>,
    /// Where the result of the lazy value at a place is put.
    forced: Map<Place, Slot>,
    copied: Map<VarId, Slot>,
    in_alternative: bool,
}

fn only_splits(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Or(alternatives) => alternatives.iter().all(only_splits),
        kind => matches!(kind, PatternKind::Tuple(_) | PatternKind::Wild),
    }
}

fn no_case() -> Ir {
    Ir::stop(Stop::Broken("a value matched no case"))
}

impl Lowerer<'_> {
    pub(super) fn let_pattern(&mut self, pattern: &Pattern, value: &Expr, steps: &mut Vec<Step>) {
        if let PatternKind::Wild | PatternKind::Literal(Literal::Unit) = pattern.kind {
            return steps.push(Step::Do(self.value(value)));
        }
        let subject = self.subject(value, only_splits(pattern), steps);
        let tests = self.subject_tests(pattern, &subject, &mut Slots::default());
        if let Err(tests) = Test::into_steps(tests, steps) {
            let (matched, failed) = (self.new_label(), self.new_label());
            let decision = self.decide([Row::new(&tests, None, matched)].into(), failed);
            let targets = vec![(matched, Ir::UNIT), (failed, no_case())];
            steps.push(Step::Do(Ir::Join(targets, Box::new(decision))));
        }
    }

    pub(super) fn matching(&mut self, subject: &Expr, cases: &[Case], position: Position) -> Ir {
        let mut steps = Vec::new();
        let splits = cases.iter().all(|case| only_splits(&case.pattern));
        let subject = self.subject(subject, splits, &mut steps);
        Ir::sequence(steps, self.cases(&subject, cases, no_case(), position))
    }

    pub(super) fn guarded(&mut self, guarded: &Try, position: Position) -> Ir {
        let body = self.value(&guarded.body);
        let slot = self.reserve(1);
        let subject = Subject::Whole(Place::Local(slot));
        let returned = match &guarded.cases[..] {
            [] => Ir::local(slot),
            cases => self.scoped(|this| this.cases(&subject, cases, no_case(), position)),
        };
        let unhandled = Ir::Op(Op::Prim(Prim::Raise), vec![Ir::local(slot)]);
        let raised = self.cases(&subject, &guarded.handlers, unhandled, position);
        Ir::Try(Box::new(ir::Try { body, slot, returned, raised }))
    }

    fn subject(&mut self, expr: &Expr, splits: bool, steps: &mut Vec<Step>) -> Subject {
        match &bare(expr).kind {
            ExprKind::Tuple(parts) if splits => {
                let mut places: Vec<Place> =
                    parts.iter().rev().map(|part| self.place_of(part, steps)).collect();
                places.reverse();
                Subject::Components(places)
            }
            _ => Subject::Whole(self.place_of(expr, steps)),
        }
    }

    fn cases(
        &mut self,
        subject: &Subject,
        cases: &[Case],
        otherwise: Ir,
        position: Position,
    ) -> Ir {
        let mut slots = Slots::default();
        let tests: Vec<Vec<Test>> = cases
            .iter()
            .map(|case| self.subject_tests(&case.pattern, subject, &mut slots))
            .collect();
        let failed = self.new_label();
        let mut targets = vec![(failed, otherwise)];
        let mut rows = Vec::new();
        for (case, tests) in cases.iter().zip(&tests) {
            let label = self.new_label();
            rows.push(Row::new(tests, case.guard.as_ref(), label));
            targets.push((label, self.expr(&case.body, position)));
        }
        Ir::Join(targets, Box::new(self.decide(rows.into(), failed)))
    }

    fn subject_tests(
        &mut self,
        pattern: &Pattern,
        subject: &Subject,
        slots: &mut Slots,
    ) -> Vec<Test> {
        let mut tests = Vec::new();
        match (subject, &pattern.kind) {
            (Subject::Whole(place), _) => self.tests(pattern, *place, false, slots, &mut tests),
            (Subject::Components(places), PatternKind::Tuple(parts)) => {
                for (part, place) in parts.iter().zip(places) {
                    self.tests(part, *place, false, slots, &mut tests);
                }
            }
            (Subject::Components(places), PatternKind::Or(alternatives)) => {
                let check = self.alternatives(alternatives, slots, |this, alternative, slots| {
                    this.subject_tests(alternative, subject, slots)
                });
                tests.push(Test { place: places[0], check });
            }
            _ => {}
        }
        tests
    }

    fn alternatives(
        &mut self,
        alternatives: &[Pattern],
        slots: &mut Slots,
        mut tests: impl FnMut(&mut Self, &Pattern, &mut Slots) -> Vec<Test>,
    ) -> Check {
        let outer = std::mem::replace(&mut slots.in_alternative, true);
        let check = Check::Or(alternatives.iter().map(|one| tests(self, one, slots)).collect());
        slots.in_alternative = outer;
        check
    }

    /// Adds what it takes to match `pattern` at `place`, which may be `mutable`.
    fn tests(
        &mut self,
        pattern: &Pattern,
        place: Place,
        mutable: bool,
        slots: &mut Slots,
        tests: &mut Vec<Test>,
    ) {
        let constant = |number: i64, of: usize| Check::bare(Head::Key(Key::Int(number), of));
        let check = match &pattern.kind {
            PatternKind::Wild | PatternKind::Literal(Literal::Unit) => return,
            PatternKind::Var(var) | PatternKind::Alias(_, var) => {
                if let PatternKind::Alias(inner, _) = &pattern.kind {
                    self.tests(inner, place, mutable, slots, tests);
                }
                if !mutable && !slots.in_alternative {
                    self.scope.places.insert(*var, place);
                    return;
                }
                Check::Copy(*slots.copied.entry(*var).or_insert_with(|| self.bind_slot(*var)))
            }
            PatternKind::Literal(Literal::Bool(truth)) => constant((*truth).into(), 2),
            PatternKind::Literal(Literal::Int(number)) => constant(*number, usize::MAX),
            PatternKind::Literal(Literal::Char(byte)) => constant((*byte).into(), 256),
            PatternKind::Literal(boxed) => Check::bare(Head::Equal(of_literal(boxed))),
            PatternKind::CharRange(low, high) => {
                let one = |byte: u8| vec![Test { place, check: constant(byte.into(), 256) }];
                Check::Or((*low..=*high).map(one).collect())
            }
            PatternKind::Tag(name, None) => constant(tag_hash(name).into(), usize::MAX),
            PatternKind::Tag(name, Some(payload)) => {
                let head = Head::Tagged(tag_hash(name).into());
                self.fields(head, place, [(1, &**payload, false)], slots)
            }
            PatternKind::Tuple(parts) => {
                self.fields(Head::Always, place, numbered(0, parts, false), slots)
            }
            PatternKind::Array(items) => {
                self.fields(Head::Length(items.len()), place, numbered(0, items, true), slots)
            }
            PatternKind::Record(parts) => {
                let offset = record_layout(self.tables, &pattern.ty).offset;
                let fields = numbered(offset, parts, false).zip(self.tables.fields(&pattern.ty));
                let fields = fields.map(|((index, part, _), field)| (index, part, field.mutable));
                self.fields(Head::Always, place, fields, slots)
            }
            PatternKind::Construct { ctor, args, .. } => {
                self.constructor(*ctor, args, place, mutable, slots)
            }
            PatternKind::Or(alternatives) => {
                self.alternatives(alternatives, slots, |this, one, slots| {
                    let mut tests = Vec::new();
                    this.tests(one, place, mutable, slots, &mut tests);
                    tests
                })
            }
            PatternKind::Lazy(result) => {
                let slot = *slots.forced.entry(place).or_insert_with(|| self.reserve(1));
                let mut inner = Vec::new();
                self.tests(result, Place::Local(slot), false, slots, &mut inner);
                Check::Head { head: Head::Lazy, load: Some(slot), inner }
            }
        };
        tests.push(Test { place, check });
    }

    fn constructor(
        &mut self,
        ctor: CtorId,
        args: &[Pattern],
        place: Place,
        mutable: bool,
        slots: &mut Slots,
    ) -> Check {
        let info = &self.tables[ctor];
        let count = self.tables[info.owner].ctors().len();
        let (head, offset) = match info.kind {
            CtorKind::Tagged(_) if count == 1 => (Head::Always, 0),
            CtorKind::Tagged(tag) if args.is_empty() => (Head::Key(Key::Int(tag.into()), count), 0),
            CtorKind::Tagged(tag) => (Head::Key(Key::Tag(tag), count), 0),
            CtorKind::Extension { identity, .. } => (Head::Extension(identity), 1),
        };
        if !has_inline_record(self.tables, ctor) {
            return self.fields(head, place, numbered(offset, args, false), slots);
        }
        let mut inner = Vec::new();
        self.tests(&args[0], place, mutable, slots, &mut inner);
        Check::Head { head, load: None, inner }
    }

    /// `fields` are the index, pattern and mutability of each part of the block at `place`.
    fn fields<'p>(
        &mut self,
        head: Head,
        place: Place,
        fields: impl IntoIterator<Item = (usize, &'p Pattern, bool)>,
        slots: &mut Slots,
    ) -> Check {
        let (mut load, mut inner) = (None, Vec::new());
        for (index, part, mutable) in fields {
            if matches!(part.kind, PatternKind::Wild) {
                continue;
            }
            let block = match place {
                Place::Local(slot) => slot,
                Place::Field(..) => {
                    *load.insert(*slots.loaded.entry(place).or_insert_with(|| self.reserve(1)))
                }
            };
            self.tests(part, Place::Field(block, index), mutable, slots, &mut inner);
        }
        Check::Head { head, load, inner }
    }
}

fn numbered(
    offset: usize,
    parts: &[Pattern],
    mutable: bool,
) -> impl Iterator<Item = (usize, &Pattern, bool)> {
    (offset..).zip(parts).map(move |(index, part)| (index, part, mutable))
}
