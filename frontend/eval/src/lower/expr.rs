//! Expressions, other than functions, calls and matches.

use mortise_core::{
    CtorId, CtorKind, Expr, ExprKind, For, Prim, Staged, Type, VarId, builtin, tag_hash,
};

use super::{Lowerer, Position, cost_of};
use crate::ir::{HostCall, Ir, Loop, LoopKind, Op, Place, Request, Slot, Step};
use crate::value::{has_inline_record, integer, of_literal, record_layout, tag};
use crate::{Stop, Value};

/// The expression under any wrappers that mean nothing at run time.
pub fn bare(mut expr: &Expr) -> &Expr {
    while let ExprKind::Coerce(inner) | ExprKind::Cast(inner) | ExprKind::Format(_, inner) =
        &expr.kind
    {
        expr = inner;
    }
    expr
}

fn is_immediate(ty: &Type) -> bool {
    // Not `unit`, which also stands for a type that a later phrase of the REPL may decide.
    ty.as_data().is_some_and(|(id, _)| matches!(id, builtin::BOOL | builtin::INT | builtin::CHAR))
}

/// The values of `parts`, if all are constants that may be shared by every evaluation.
fn shared_constants<'a>(
    sources: impl IntoIterator<Item = &'a Expr>,
    parts: &[Ir],
) -> Option<Vec<Value>> {
    let is_written =
        |source: &Expr| !matches!(bare(source).kind, ExprKind::Var(..) | ExprKind::Gap);
    let constant = |part: &Ir| if let Ir::Const(value) = part { Some(value.clone()) } else { None };
    sources.into_iter().all(is_written).then(|| parts.iter().map(constant).collect())?
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Ir {
        self.expr(expr, Position::Inner)
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Ir> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &Expr, position: Position) -> Ir {
        self.scope.nodes += 1;
        match &expr.kind {
            ExprKind::Var(var, _) if self.definitions.cells.contains(var) => {
                Ir::Op(Op::ReadCell(self.scope.top), vec![self.variable(*var)])
            }
            ExprKind::Var(var, _) => self.variable(*var),
            ExprKind::Literal(literal) => Ir::Const(of_literal(literal)),
            ExprKind::Lambda(params, body) => self.closure(params, body).1,
            ExprKind::Apply(callee, args) => self.application(callee, args, expr.span, position),
            ExprKind::Prim(prim, args) => self.primitive(*prim, args, expr),
            ExprKind::External(external, args) => {
                self.host_call(Request::External(external.clone()), args, expr)
            }
            ExprKind::Block(stmts, result) => self.scoped(|this| {
                let mut steps = Vec::new();
                stmts.iter().for_each(|stmt| this.statement(stmt, &mut steps));
                Ir::sequence(steps, this.expr(result, position))
            }),
            ExprKind::If(condition, yes, no) => {
                Ir::branch(self.value(condition), self.expr(yes, position), self.expr(no, position))
            }
            ExprKind::Match(subject, cases) => {
                self.scoped(|this| this.matching(subject, cases, position))
            }
            ExprKind::Try(guarded) => self.scoped(|this| this.guarded(guarded, position)),
            ExprKind::While(condition, body) => {
                let (first_inner, nodes) = (self.scope.top, self.scope.nodes);
                let (kind, body) = (LoopKind::While(self.value(condition)), self.value(body));
                let cost = cost_of(self.scope.nodes - nodes);
                Ir::Loop(Box::new(Loop { kind, body, first_inner, cost }))
            }
            ExprKind::For(range) => self.scoped(|this| this.for_loop(range)),
            ExprKind::Tuple(parts) => self.immutable_block(0, None, parts),
            ExprKind::Construct(ctor, args) => self.construct(*ctor, args),
            ExprKind::List(items, tail) => self.list(items, tail.as_deref()),
            ExprKind::Tag(name, payload) => {
                let hash = Ir::Const(integer(tag_hash(name).into()));
                match payload {
                    Some(payload) => {
                        self.immutable_block(0, Some(hash), std::slice::from_ref(payload))
                    }
                    None => hash,
                }
            }
            ExprKind::Record(fields) => self.record(&expr.ty, fields),
            ExprKind::Field(record, index) => match self.unboxed_ref(record) {
                Some(slot) => Ir::local(slot),
                None => self.value(record).field(self.field_index(record, *index)),
            },
            ExprKind::SetField(record, index, value) => match self.unboxed_ref(record) {
                Some(slot) => Ir::Op(Op::Assign(slot), vec![self.value(value)]),
                None => {
                    let op = Op::Set(self.field_index(record, *index));
                    Ir::Op(op, vec![self.value(record), self.value(value)])
                }
            },
            ExprKind::Array(items) => Ir::Op(Op::Build(tag::ARRAY), self.values(items)),
            ExprKind::Lazy(body) => {
                Ir::Op(Op::Build(tag::SUSPENDED), vec![self.closure(&[], body).1])
            }
            ExprKind::Format(_, inner) | ExprKind::Coerce(inner) | ExprKind::Cast(inner) => {
                self.expr(inner, position)
            }
            ExprKind::Alloc(dest, body) => self.scoped(|this| this.alloc(*dest, body)),
            ExprKind::Fill(dest, value) => {
                let mut gaps = Vec::new();
                self.find_gaps(value, &mut Vec::new(), &mut gaps);
                Ir::Op(Op::Fill(gaps), vec![self.value(value), self.value(dest)])
            }
            ExprKind::Gap => Ir::UNIT,
            ExprKind::Staged(Staged::Hole) => Ir::stop(Stop::NoCode(expr.span)),
            ExprKind::Staged(_) => Ir::stop(Stop::Broken("a quote or a splice was not expanded")),
        }
    }

    fn unboxed_ref(&self, record: &Expr) -> Option<Slot> {
        let var = record.as_var().filter(|var| self.unboxed_refs.contains(var))?;
        let Place::Local(slot) = self.scope.places.get(&var)? else { return None };
        Some(*slot)
    }

    fn field_index(&self, record: &Expr, index: usize) -> usize {
        record_layout(self.tables, &record.ty).offset + index
    }

    fn primitive(&mut self, prim: Prim, args: &[Expr], expr: &Expr) -> Ir {
        let op = match prim {
            Prim::Lift | Prim::Genlet | Prim::CodeToString | Prim::ReadFile => {
                return self.host_call(Request::Staging(prim), args, expr);
            }
            Prim::CharCode | Prim::BytesToString | Prim::Opaque => return self.value(&args[0]),
            Prim::LazyForce => Op::Force(self.scope.top),
            Prim::LazyFromVal => Op::Build(tag::FORCED),
            Prim::Same if is_immediate(&args[0].ty) => Op::IntOrder(Prim::Equal),
            Prim::NotSame if is_immediate(&args[0].ty) => Op::IntOrder(Prim::NotEqual),
            _ if prim.is_comparison() && is_immediate(&args[0].ty) => Op::IntOrder(prim),
            Prim::Compare => Op::Prim(prim),
            _ if prim.is_comparison() && args[0].ty.is(builtin::FLOAT) => Op::FloatOrder(prim),
            _ => Op::Prim(prim),
        };
        Ir::Op(op, self.values(args))
    }

    fn host_call(&mut self, request: Request, args: &[Expr], expr: &Expr) -> Ir {
        let types = args.iter().map(|arg| arg.ty.clone()).collect();
        let call = Box::new(HostCall { request, types, span: expr.span });
        Ir::Op(Op::Host(self.scope.top, call), self.values(args))
    }

    fn for_loop(&mut self, range: &For) -> Ir {
        let (first, last) = (self.value(&range.first), self.value(&range.last));
        let (first_inner, nodes) = (self.bind_slot(range.index), self.scope.nodes);
        let body = self.value(&range.body);
        let kind = LoopKind::For { first, last, downward: range.downward };
        Ir::Loop(Box::new(Loop {
            kind,
            body,
            first_inner,
            cost: cost_of(self.scope.nodes - nodes),
        }))
    }

    fn immutable_block(&mut self, tag: u32, first: Option<Ir>, fields: &[Expr]) -> Ir {
        let parts: Vec<Ir> = first.into_iter().chain(self.values(fields)).collect();
        match shared_constants(fields, &parts) {
            Some(values) => {
                Ir::Const(Value::block_from(tag, values.len(), |index| values[index].clone()))
            }
            None => Ir::Op(Op::Build(tag), parts),
        }
    }

    fn record(&mut self, ty: &Type, fields: &[Expr]) -> Ir {
        let layout = record_layout(self.tables, ty);
        if layout.offset == 0 && !self.tables.fields(ty).iter().any(|field| field.mutable) {
            return self.immutable_block(layout.tag, None, fields);
        }
        let identity = (0..layout.offset).map(|_| Ir::UNIT);
        Ir::Op(Op::Build(layout.tag), identity.chain(self.values(fields)).collect())
    }

    fn construct(&mut self, ctor: CtorId, args: &[Expr]) -> Ir {
        let inline = has_inline_record(self.tables, ctor);
        match self.tables[ctor].kind {
            CtorKind::Tagged(tag) if args.is_empty() => Ir::Const(integer(tag.into())),
            CtorKind::Tagged(_) if inline => self.value(&args[0]),
            CtorKind::Tagged(_) if self.tables.unboxed.contains(&self.tables[ctor].owner) => {
                self.immutable_block(tag::UNBOXED, None, args)
            }
            CtorKind::Tagged(tag) => self.immutable_block(tag, None, args),
            CtorKind::Extension { identity, .. } => match self.variable(identity) {
                identity if args.is_empty() => identity,
                identity if inline => Ir::Op(Op::Brand, vec![identity, self.value(&args[0])]),
                identity => self.immutable_block(0, Some(identity), args),
            },
        }
    }

    fn list(&mut self, items: &[Expr], tail: Option<&Expr>) -> Ir {
        let mut parts = self.values(items);
        parts.push(tail.map_or(Ir::UNIT, |tail| self.value(tail)));
        let cells = shared_constants(items.iter().chain(tail), &parts).and_then(|values| {
            values.into_iter().rev().reduce(|rest, item| Value::block(0, [item, rest]))
        });
        match cells {
            Some(list) => Ir::Const(list),
            None if items.len() == 1 => Ir::Op(Op::Build(0), parts),
            None => Ir::Op(Op::List, parts),
        }
    }

    /// The root is a block of the result and the number of its open holes.
    fn alloc(&mut self, dest: VarId, body: &Expr) -> Ir {
        let root = self.reserve(1);
        let first =
            Ir::Op(Op::Build(tag::DESTINATION), vec![Ir::local(root), Ir::UNIT, Ir::local(root)]);
        let steps = vec![
            Step::Bind(root, Ir::Op(Op::Build(0), vec![Ir::UNIT, Ir::Const(integer(1))])),
            Step::Bind(self.bind_slot(dest), first),
            Step::Do(self.value(body)),
        ];
        Ir::sequence(steps, Ir::Op(Op::Release, vec![Ir::local(root)]))
    }

    /// Adds the fields that lead to each gap of a nest, which is itself at `path`.
    fn find_gaps(&self, nest: &Expr, path: &mut Vec<usize>, gaps: &mut Vec<Vec<usize>>) {
        let depth = path.len();
        let (offset, parts) = match &bare(nest).kind {
            ExprKind::Gap => return gaps.push(path.clone()),
            ExprKind::Construct(ctor, args) if has_inline_record(self.tables, *ctor) => {
                return self.find_gaps(&args[0], path, gaps);
            }
            ExprKind::Construct(ctor, args) => {
                (usize::from(self.tables[*ctor].identity().is_some()), &args[..])
            }
            ExprKind::Tuple(parts) => (0, &parts[..]),
            ExprKind::Tag(_, Some(payload)) => (1, std::slice::from_ref(&**payload)),
            ExprKind::Record(fields) => {
                (record_layout(self.tables, &bare(nest).ty).offset, &fields[..])
            }
            ExprKind::List(items, tail) => {
                for item in items {
                    path.push(0);
                    self.find_gaps(item, path, gaps);
                    path.pop();
                    path.push(1);
                }
                tail.iter().for_each(|tail| self.find_gaps(tail, path, gaps));
                return path.truncate(depth);
            }
            _ => return,
        };
        for (index, part) in (offset..).zip(parts) {
            path.push(index);
            self.find_gaps(part, path, gaps);
            path.pop();
        }
    }
}
