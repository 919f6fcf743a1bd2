//! From typed expressions to Core, with `ocamlopt` 4.13's order of evaluation written out wherever
//! it is not Core's own.

mod alias;
mod apply;
mod binding;
mod coercion;
mod function;
mod matching;
mod pattern;
mod primitive;

use mortise_core::{
    CtorId, Expr, ExprKind, For, Literal, Pattern, PatternKind, Scheme, Span, Staged, Stmt, Try,
    Type, TypeKind, builtin,
};
use mortise_typing::decl::{Constructor, ConstructorKind};
use mortise_typing::typed::{self, Constant, ExprKind as Typed, FieldValue, Generalised};

pub(crate) use primitive::Primitive;

use crate::Elaborator;
use crate::context::failed;
use crate::env::{Binding, Value};

/// What a constructor is in Core.
pub(crate) enum Built {
    Literal(Literal),
    Ctor(CtorId),
}

impl Elaborator<'_> {
    pub(crate) fn expr(&mut self, expr: &typed::Expr) -> Expr {
        self.applications.work += 1;
        let (ty, span) = (self.ty(expr.ty), expr.span);
        let kind = match &expr.kind {
            Typed::Var { path, .. } => {
                return match self.value_at(path, span) {
                    Some(value) => self.use_value(&value, ty, span),
                    None => failed(ty, span),
                };
            }
            Typed::Constant(constant) => ExprKind::Literal(literal(constant)),
            Typed::Format { text, body } => ExprKind::Format(text.clone(), self.boxed(body)),
            Typed::Block(statements, result) => return self.statements(statements, result, ty),
            Typed::Function(_) => return self.function(expr, Vec::new()),
            Typed::Apply { callee, args, tailcall } => {
                self.tables.tail_calls.extend(tailcall.then_some(span));
                return self.call(callee, args, ty, span);
            }
            Typed::Match(matching) => return self.matching(matching, ty, span),
            Typed::Try(body, handlers) => {
                let (body, handlers) = (self.expr(body), self.cases(handlers, &Type::exn(), &ty));
                ExprKind::Try(Box::new(Try { body, cases: Vec::new(), handlers }))
            }
            Typed::Tuple(parts) => ExprKind::Tuple(self.exprs(parts)),
            Typed::List(items) => ExprKind::List(self.exprs(items), None),
            Typed::Array(items) => ExprKind::Array(self.exprs(items)),
            Typed::Construct(constructor, args) => match self.constructor(constructor, span) {
                Built::Literal(literal) => ExprKind::Literal(literal),
                Built::Ctor(ctor) => {
                    let args = self.exprs(args);
                    return self.construction(ctor, args, ty, span);
                }
            },
            Typed::Variant(tag, payload) => {
                ExprKind::Tag(*tag, payload.as_ref().map(|it| self.boxed(it)))
            }
            Typed::Record { fields, base } => {
                return self.record(fields, base.as_deref(), ty, span);
            }
            Typed::Field(record, field) => {
                ExprKind::Field(self.record_operand(record), field.index as usize)
            }
            Typed::SetField(record, field, value) => {
                let record = self.record_operand(record);
                ExprKind::SetField(record, field.index as usize, Box::new(self.generalised(value)))
            }
            Typed::If(condition, yes, no) => {
                let (condition, yes) = (self.boxed(condition), self.boxed(yes));
                let no =
                    no.as_ref().map_or_else(|| Box::new(Expr::unit(span)), |no| self.boxed(no));
                ExprKind::If(condition, yes, no)
            }
            Typed::While(condition, body) => {
                ExprKind::While(self.boxed(condition), self.boxed(body))
            }
            Typed::For(range) => ExprKind::For(Box::new(self.for_loop(range, span))),
            Typed::Assert(condition) => {
                let failure = self.located_failure(builtin::ASSERT_FAILURE, Type::unit(), span);
                ExprKind::If(self.boxed(condition), Box::new(Expr::unit(span)), Box::new(failure))
            }
            Typed::AssertFalse | Typed::Unreachable => {
                return self.located_failure(builtin::ASSERT_FAILURE, ty, span);
            }
            Typed::Lazy(body) => ExprKind::Lazy(self.boxed(body)),
            Typed::Coerce(inner) => {
                let value = self.expr(inner);
                return self.coerced(value, inner.ty, expr.ty);
            }
            Typed::Constraint(_) | Typed::NewType { .. } => {
                let inner = self.unwrapped(expr);
                return self.expr(inner);
            }
            Typed::Pack(module) => return self.pack(module, expr.ty, span),
            Typed::Quote(body) => ExprKind::Staged(Staged::Quote(Box::new(self.quote(body)))),
            Typed::Splice(code) => {
                ExprKind::Staged(Staged::Splice(Box::new(self.splice(code, span))))
            }
            Typed::Alloc(pattern, body) => self.alloc(pattern, body),
            Typed::Fill(dest, value) => {
                let (dest, value) = (self.expr(dest), self.expr(value));
                return self.fill(dest, value, ty, span);
            }
            Typed::Hole => ExprKind::Gap,
            Typed::Placeholder => ExprKind::Staged(Staged::Hole),
            Typed::Quantifier { .. } | Typed::Implies(..) => return self.logic(expr),
        };
        Expr::new(kind, ty, span)
    }

    fn boxed(&mut self, expr: &typed::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &[typed::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// What is inside the annotations around `expr`, whose locally abstract types get bound.
    fn unwrapped<'t>(&mut self, mut expr: &'t typed::Expr) -> &'t typed::Expr {
        loop {
            expr = match &expr.kind {
                Typed::Constraint(inner) => inner,
                Typed::NewType { ident, outside, body } => {
                    let outside = self.ty(*outside);
                    if let TypeKind::Var(var) = outside.kind() {
                        self.tables.type_var_names[var.0 as usize].get_or_insert(ident.name);
                    }
                    self.bind_fixed_type(*ident, outside);
                    body
                }
                _ => return expr,
            };
        }
    }

    pub(crate) fn constructor(&mut self, constructor: &Constructor, span: Span) -> Built {
        let index = match &constructor.kind {
            ConstructorKind::Extension(path) => return Built::Ctor(self.extension_at(path, span)),
            ConstructorKind::Ordinary { index, .. } => *index as usize,
        };
        match self.nominal_at(self.at.frame, &constructor.type_path) {
            Some(builtin::UNIT) => Built::Literal(Literal::Unit),
            Some(builtin::BOOL) => Built::Literal(Literal::Bool(index == 1)),
            Some(id) if index < self.tables[id].ctors().len() => {
                Built::Ctor(self.tables[id].ctors()[index])
            }
            _ => {
                self.undefined(&constructor.name, span);
                Built::Literal(Literal::Unit)
            }
        }
    }

    /// `ty` as the equations in scope show it, with its definition in the tables.
    fn revealed(&mut self, ty: &Type) -> Type {
        let head = self.open.equations.head(ty).clone();
        if let Some((id, _)) = head.as_data() {
            self.define_type(id);
        }
        head
    }

    fn record_operand(&mut self, record: &typed::Expr) -> Box<Expr> {
        let record = self.expr(record);
        Box::new(self.as_record(record))
    }

    /// Passes find a record's fields by its type, so that is never a variable of a GADT equation.
    fn as_record(&mut self, record: Expr) -> Expr {
        Expr { ty: self.revealed(&record.ty), ..record }
    }

    /// The type of a field; if it is polymorphic, over new variables.
    fn field_type(&mut self, record: &Type, index: usize) -> Type {
        let own = self.tables.fields(record).get(index).map(|field| field.scheme.params.clone());
        let fresh = |var| (var, Type::var(self.tables.add_type_var(None)));
        let renamed = own.unwrap_or_default().into_iter().map(fresh).collect();
        self.tables.field_type(record, index).map_or_else(Type::any, |ty| ty.substitute(&renamed))
    }

    fn record(
        &mut self,
        fields: &[(mortise_typing::decl::Field, FieldValue)],
        base: Option<&typed::Expr>,
        ty: Type,
        span: Span,
    ) -> Expr {
        let record = self.revealed(&ty);
        let mut stmts = Vec::new();
        let base = base
            .map(|base| *self.record_operand(base))
            .map(|base| self.atom("base", base, &mut stmts));
        let field = |(index, (_, value)): (usize, &(_, FieldValue))| match (value, &base) {
            (FieldValue::Given(value), _) => self.generalised(value),
            (FieldValue::Kept(_), Some(base)) => Expr::new(
                ExprKind::Field(Box::new(base.clone()), index),
                self.field_type(&record, index),
                span,
            ),
            (FieldValue::Kept(_), None) => failed(Type::any(), span),
        };
        let fields = fields.iter().enumerate().map(field).collect();
        Expr::block(stmts, Expr::new(ExprKind::Record(fields), record, span))
    }

    fn generalised(&mut self, value: &Generalised) -> Expr {
        if value.generics.is_empty() {
            return self.expr(&value.expr);
        }
        self.scoped(|this| {
            this.generalising(&value.generics, |this| this.ty(value.expr.ty));
            this.expr(&value.expr)
        })
    }

    fn for_loop(&mut self, range: &typed::For, span: Span) -> For {
        let (first, last) = (self.expr(&range.first), self.expr(&range.last));
        self.scoped(|this| {
            let index = this.new_var(range.index.name, Scheme::mono(Type::int()), span);
            this.bind(range.index, Binding::Value(Value::Var(index)));
            For { index, first, last, downward: !range.upward, body: this.expr(&range.body) }
        })
    }

    fn alloc(&mut self, pattern: &typed::Pattern, body: &typed::Expr) -> ExprKind {
        self.scoped(|this| {
            let (pattern, mut stmts) = this.pattern(pattern, None);
            let dest = pattern.as_var().unwrap_or_else(|| {
                let dest = this.tables.temporary("dest", pattern.ty.clone());
                let value = Expr::var(&this.tables, dest, pattern.span);
                stmts.insert(0, Stmt::Let(pattern, value));
                dest
            });
            ExprKind::Alloc(dest, Box::new(Expr::block(stmts, this.expr(body))))
        })
    }

    /// Core yields a fill's destinations in the order of the tree, and the source in its own.
    fn fill(&mut self, dest: Expr, value: Expr, ty: Type, span: Span) -> Expr {
        let mut gaps = Vec::new();
        push_gaps(&value, &mut gaps);
        let kind = ExprKind::Fill(Box::new(dest), Box::new(value));
        if gaps.is_sorted_by_key(|gap| gap.0.start) {
            return Expr::new(kind, ty, span);
        }
        let mut vars: Vec<_> =
            gaps.into_iter().map(|(span, ty)| (span, self.tables.temporary("dest", ty))).collect();
        let parts: Vec<Pattern> = vars.iter().map(|it| Pattern::var(&self.tables, it.1)).collect();
        let yielded = Type::tuple(parts.iter().map(|part| part.ty.clone()).collect());
        let take = Stmt::Let(
            Pattern::new(PatternKind::Tuple(parts), yielded.clone(), span),
            Expr::new(kind, yielded, span),
        );
        vars.sort_by_key(|it| it.0.start);
        let in_order = vars.into_iter().map(|(span, var)| Expr::var(&self.tables, var, span));
        Expr::block(vec![take], Expr::tuple(in_order.collect(), span))
    }

    pub(crate) fn located_failure(&mut self, exception: CtorId, ty: Type, span: Span) -> Expr {
        Expr::raise(exception, vec![self.place_literal(span)], ty, span)
    }

    /// The file, line and column of `span`, as exceptions carry them.
    pub(crate) fn place_literal(&self, span: Span) -> Expr {
        let (file, line, column) = self.locate(span);
        let number = |value| Expr::literal(Literal::Int(value), span);
        Expr::tuple(vec![Expr::string(file, span), number(line), number(column)], span)
    }

    fn locate(&self, span: Span) -> (String, i64, i64) {
        let sources = self.sources.borrow();
        let place = sources
            .locate_as_directed(span)
            .map(|(file, at)| (file.into_owned(), at.line.into(), at.byte_column.into()));
        place.unwrap_or_default()
    }
}

/// The place of each gap in the value of a fill, and the type of its destination.
fn push_gaps(value: &Expr, gaps: &mut Vec<(Span, Type)>) {
    match value.kind {
        ExprKind::Gap => gaps.push((value.span, Type::dest(value.ty.clone()))),
        ExprKind::Tuple(_) | ExprKind::Construct(..) | ExprKind::List(..) | ExprKind::Record(_) => {
            value.for_each_child(|part| push_gaps(part, gaps));
        }
        _ => {}
    }
}

fn literal(constant: &Constant) -> Literal {
    match constant {
        Constant::Int(value) => Literal::Int(*value),
        Constant::Int32(value) => Literal::Int32(*value),
        Constant::Int64(value) => Literal::Int64(*value),
        Constant::Nativeint(value) => Literal::NativeInt(*value),
        Constant::Char(value) => Literal::Char(*value),
        Constant::Float(value) => Literal::Float(*value),
        Constant::String(value) => Literal::String(value.clone()),
    }
}
