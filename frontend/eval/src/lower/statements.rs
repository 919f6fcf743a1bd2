//! Statements. Each leaves the slots of its variables reserved.

use mortise_core::{CtorKind, Expr, ExprKind, Map, PatternKind, Stmt, VarId, locals};

use super::Lowerer;
use super::expr::bare;
use super::functions::Source;
use crate::Value;
use crate::ir::{Ir, Op, Place, Step};
use crate::value::{has_inline_record, record_layout, tag};

/// What can be allocated for a recursive value before it is computed.
#[derive(Clone, Copy)]
enum Shape {
    Block(usize),
    /// A partial application to no arguments, since the closure's size is not known yet.
    Function,
}

impl Lowerer<'_> {
    pub(super) fn statement(&mut self, stmt: &Stmt, steps: &mut Vec<Step>) {
        match stmt {
            Stmt::Let(pattern, value) => match pattern.kind {
                PatternKind::Var(var) => self.let_variable(var, value, steps),
                _ => self.let_pattern(pattern, value, steps),
            },
            Stmt::LetRec(bindings) => self.let_rec(bindings, steps),
            Stmt::Do(effect) => steps.push(Step::Do(self.value(effect))),
            Stmt::Extension(ctor) => {
                if let CtorKind::Extension { identity, printed_name } = self.tables[*ctor].kind {
                    self.bind(identity, Ir::Op(Op::NewIdentity(printed_name), Vec::new()), steps);
                }
            }
            Stmt::Declare(var, undefined) => {
                let cell = Ir::Op(Op::Build(tag::SUSPENDED), vec![self.closure(&[], undefined).1]);
                self.definitions.cells.insert(*var);
                self.bind(*var, cell, steps);
            }
            Stmt::Define(var, value) => {
                let defined = Ir::Op(Op::Build(tag::FORCED), vec![self.value(value)]);
                steps.push(Step::Do(Ir::Op(Op::Patch, vec![self.variable(*var), defined])));
            }
        }
    }

    pub(super) fn bind(&mut self, var: VarId, value: Ir, steps: &mut Vec<Step>) {
        match value {
            Ir::Const(value) => drop(self.constants.insert(var, value)),
            value => steps.push(Step::Bind(self.bind_slot(var), value)),
        }
    }

    fn let_variable(&mut self, var: VarId, value: &Expr, steps: &mut Vec<Step>) {
        if let Some(contents) = locals::new_ref(value).filter(|_| self.unboxed_refs.contains(&var))
        {
            let contents = self.value(contents);
            steps.push(Step::Bind(self.bind_slot(var), contents));
        } else if let ExprKind::Lambda(params, body) = &bare(value).kind {
            let (function, closure) = self.closure(params, body);
            self.known_functions.insert(var, function);
            self.bind(var, closure, steps);
        } else {
            match self.value(value) {
                Ir::Read(place) if self.is_stable(value) => {
                    self.scope.places.insert(var, place);
                }
                value => self.bind(var, value, steps),
            }
        }
    }

    /// Whether `expr`, which is lowered to a read, gives the same value whenever that is done.
    fn is_stable(&self, expr: &Expr) -> bool {
        match &bare(expr).kind {
            ExprKind::Field(record, index) => {
                self.tables.fields(&record.ty).get(*index).is_some_and(|field| !field.mutable)
                    && self.is_stable(record)
            }
            kind => matches!(kind, ExprKind::Var(..)),
        }
    }

    /// A place that keeps the value of `expr` while its slots are reserved.
    pub(super) fn place_of(&mut self, expr: &Expr, steps: &mut Vec<Step>) -> Place {
        match self.value(expr) {
            Ir::Read(place) if self.is_stable(expr) => place,
            value => {
                let slot = self.reserve(1);
                steps.push(Step::Bind(slot, value));
                Place::Local(slot)
            }
        }
    }

    /// As in OCaml: blocks are allocated first, then come the values that cannot mention the
    /// group, and then the blocks are computed and copied into place.
    fn let_rec(&mut self, bindings: &[(VarId, Expr)], steps: &mut Vec<Step>) {
        let (mut functions, mut blocks, mut independent) = (Vec::new(), Vec::new(), Vec::new());
        for (var, value) in bindings {
            match (Source::of(value), self.shape(value, &mut Map::default())) {
                (Some(source), _) => functions.push((*var, source)),
                (None, Some(shape)) => blocks.push((*var, value, shape)),
                (None, None) => independent.push((*var, value)),
            }
        }
        for &(var, _, shape) in &blocks {
            let size = if let Shape::Block(size) = shape { size } else { 1 };
            let fields = (0..size).map(|_| Ir::UNIT).collect();
            self.bind(var, Ir::Op(Op::Build(tag::PARTIAL), fields), steps);
        }
        // An independent value may still mention a function under a `fun` that it never calls.
        let mentioned = !independent.is_empty() && !functions.is_empty();
        if mentioned {
            for (var, value) in bindings.iter().filter(|(_, value)| Source::of(value).is_some()) {
                self.bind(*var, Ir::Op(Op::Build(tag::PARTIAL), vec![Ir::UNIT]), steps);
                blocks.push((*var, value, Shape::Function));
            }
            functions.clear();
        }
        // It may also mention such a value, as in `let rec x = (x; 1)`, but never looks at it.
        self.constants.extend(independent.iter().map(|(var, _)| (*var, Value::ZERO)));
        for (var, value) in independent {
            self.let_variable(var, value, steps);
            if self.scope.places.contains_key(&var) {
                self.constants.remove(&var);
            }
        }
        self.local_functions(&functions, steps);
        for (var, value, shape) in blocks {
            let value = match shape {
                Shape::Block(_) => self.value(value),
                Shape::Function => Ir::Op(Op::Build(tag::PARTIAL), vec![self.value(value)]),
            };
            steps.push(Step::Do(Ir::Op(Op::Patch, vec![self.variable(var), value])));
        }
    }

    fn shape(&self, value: &Expr, locals: &mut Map<VarId, Shape>) -> Option<Shape> {
        let value = bare(value);
        let size = match &value.kind {
            ExprKind::Var(var, _) => return locals.get(var).copied(),
            ExprKind::Lambda(..) => return Some(Shape::Function),
            ExprKind::Block(stmts, result) => {
                for stmt in stmts {
                    let bindings: Vec<(VarId, &Expr)> = match stmt {
                        Stmt::Let(pattern, value) => {
                            pattern.as_var().map(|var| (var, value)).into_iter().collect()
                        }
                        Stmt::LetRec(group) => {
                            group.iter().map(|(var, value)| (*var, value)).collect()
                        }
                        _ => continue,
                    };
                    for (var, value) in bindings {
                        let shape = self.shape(value, locals);
                        locals.extend(shape.map(|shape| (var, shape)));
                    }
                }
                return self.shape(result, locals);
            }
            ExprKind::Construct(ctor, args) if has_inline_record(self.tables, *ctor) => {
                let record = &args[0].ty;
                record_layout(self.tables, record).offset + self.tables.fields(record).len()
            }
            ExprKind::Construct(ctor, args) if !args.is_empty() => {
                args.len() + usize::from(self.tables[*ctor].identity().is_some())
            }
            ExprKind::Tuple(parts) | ExprKind::Record(parts) | ExprKind::Array(parts) => {
                parts.len()
            }
            ExprKind::List(items, _) if !items.is_empty() => 2,
            ExprKind::Tag(_, Some(_)) => 2,
            ExprKind::Lazy(_) => 1,
            _ => return None,
        };
        Some(Shape::Block(size))
    }
}
