//! Checks that each expression's type follows from its parts.

use super::{Checked, Checker, fault, require};
use crate::{CtorId, Expr, ExprKind, Prim, Span, Staged, Try, Type, VarId, builtin};

impl Checker<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Checked {
        let (ty, span) = (&expr.ty, expr.span);
        match &expr.kind {
            ExprKind::Var(var, args) => {
                self.mention(*var, span)?;
                let scheme = &self.tables[*var].scheme;
                if args.len() != scheme.params.len() {
                    let var = self.show_var(*var);
                    return fault(span, format!("{var} has the wrong number of type arguments"));
                }
                self.same(ty, &scheme.instantiate(args), span)
            }
            ExprKind::Lambda(params, body) => self.lambda(expr, params, body),
            ExprKind::Apply(callee, args) => {
                require(!args.is_empty(), span, "a call has no argument")?;
                let found = args.iter().map(|arg| arg.ty.clone());
                self.expect(callee, &Type::function(found, ty.clone()))?;
                args.iter().try_for_each(|arg| self.expr(arg))
            }
            ExprKind::Prim(prim, args) => self.prim(expr, *prim, args),
            ExprKind::External(_, args) => args.iter().try_for_each(|arg| self.expr(arg)),
            ExprKind::Block(stmts, result) => self.scoped(|checker| {
                stmts.iter().try_for_each(|stmt| checker.stmt(stmt))?;
                checker.expect(result, ty)
            }),
            ExprKind::If(condition, yes, no) => {
                self.expect(condition, &Type::bool())?;
                self.expect(yes, ty)?;
                self.expect(no, ty)
            }
            ExprKind::Match(subject, cases) => {
                self.expr(subject)?;
                self.cases(cases, &subject.ty, ty)
            }
            ExprKind::Try(guarded) => self.guarded(guarded, ty),
            ExprKind::While(condition, body) => {
                self.expect(condition, &Type::bool())?;
                self.expr(body)?;
                self.same(ty, &Type::unit(), span)
            }
            ExprKind::For(range) => self.scoped(|checker| {
                checker.expect(&range.first, &Type::int())?;
                checker.expect(&range.last, &Type::int())?;
                checker.bind(range.index, span)?;
                checker.expr(&range.body)?;
                checker.same(ty, &Type::unit(), span)
            }),
            ExprKind::Field(record, index) => {
                self.expr(record)?;
                self.field(&record.ty, *index, ty, span)
            }
            ExprKind::SetField(record, index, value) => {
                self.expr(record)?;
                self.expr(value)?;
                self.field(&record.ty, *index, &value.ty, span)?;
                let field = self.tables.fields(self.equations.head(&record.ty)).get(*index);
                require(
                    field.is_none_or(|field| field.mutable),
                    span,
                    "an immutable field is set",
                )?;
                self.same(ty, &Type::unit(), span)
            }
            ExprKind::Lazy(body) => self.expect(body, &self.element(ty, builtin::LAZY, span)?),
            ExprKind::Format(_, inner) | ExprKind::Coerce(inner) => self.expect(inner, ty),
            ExprKind::Cast(inner) => self.expr(inner),
            ExprKind::Alloc(dest, body) => self.scoped(|checker| {
                checker.same(&checker.tables[*dest].scheme.ty, &Type::dest(ty.clone()), span)?;
                checker.bind(*dest, span)?;
                checker.expect(body, &Type::unit())
            }),
            ExprKind::Fill(dest, value) => {
                self.expect(dest, &Type::dest(value.ty.clone()))?;
                let mut gaps = Vec::new();
                self.nest(value, &mut gaps)?;
                self.same(ty, &Type::tuple(gaps), span)
            }
            ExprKind::Gap => fault(span, "a gap stands outside a fill"),
            ExprKind::Staged(staged) => self.staged(staged, ty, span),
            ExprKind::Literal(_)
            | ExprKind::Tuple(_)
            | ExprKind::Construct(..)
            | ExprKind::List(..)
            | ExprKind::Tag(..)
            | ExprKind::Record(_)
            | ExprKind::Array(_) => {
                self.data(expr)?;
                parts(expr).into_iter().try_for_each(|part| self.expr(part))
            }
        }
    }

    /// Checks the type of a node that builds data against its parts' types, but not the parts.
    fn data(&self, expr: &Expr) -> Checked {
        let (ty, span) = (&expr.ty, expr.span);
        let all = |items: &[Expr], container| {
            let element = self.element(ty, container, span)?;
            items.iter().try_for_each(|item| self.same(&item.ty, &element, item.span))
        };
        match &expr.kind {
            ExprKind::Literal(literal) => self.same(ty, &literal.ty(), span),
            ExprKind::Tuple(parts) => {
                require(parts.len() >= 2, span, "a tuple has fewer than two components")?;
                self.same(
                    ty,
                    &Type::tuple(parts.iter().map(|part| part.ty.clone()).collect()),
                    span,
                )
            }
            ExprKind::Construct(ctor, args) => self.construct(expr, *ctor, args),
            ExprKind::List(items, tail) => {
                tail.iter().try_for_each(|tail| self.same(&tail.ty, ty, tail.span))?;
                all(items, builtin::LIST)
            }
            ExprKind::Array(items) => all(items, builtin::ARRAY),
            ExprKind::Record(fields) => {
                self.field_count(ty, fields.len(), span)?;
                let mut fields = fields.iter().enumerate();
                fields.try_for_each(|(index, field)| self.field(ty, index, &field.ty, field.span))
            }
            _ => self.polymorphic_variant(ty, span),
        }
    }

    /// Checks the value of a fill, and collects the types of the destinations that it yields.
    fn nest(&mut self, value: &Expr, gaps: &mut Vec<Type>) -> Checked {
        match value.kind {
            ExprKind::Gap => {
                gaps.push(Type::dest(value.ty.clone()));
                Ok(())
            }
            ExprKind::Tuple(_)
            | ExprKind::Construct(..)
            | ExprKind::List(..)
            | ExprKind::Record(_) => {
                self.data(value)?;
                parts(value).into_iter().try_for_each(|part| self.nest(part, gaps))
            }
            _ => self.expr(value),
        }
    }

    pub(super) fn field_count(&self, record: &Type, count: usize, span: Span) -> Checked {
        if self.tables.fields(self.equations.head(record)).len() == count {
            return Ok(());
        }
        self.misshapen(record, &format!("a record of {count} fields"), span)
    }

    fn construct(&self, expr: &Expr, ctor: CtorId, args: &[Expr]) -> Checked {
        let info = &self.tables[ctor];
        self.mention_ctor(ctor, expr.span)?;
        require(args.len() == info.args.len(), expr.span, "a constructor has the wrong arity")?;
        let mut pairs = vec![(&info.result, &expr.ty)];
        pairs.extend(info.args.iter().zip(args.iter().map(|arg| &arg.ty)));
        let params = &self.tables[info.owner].params;
        self.instances(&pairs, |var| info.own_vars.contains(var) || params.contains(var), expr.span)
    }

    fn lambda(&mut self, expr: &Expr, params: &[VarId], body: &Expr) -> Checked {
        require(!params.is_empty(), expr.span, "a function has no parameter")?;
        let types = params.iter().map(|&param| self.tables[param].scheme.ty.clone());
        self.same(&expr.ty, &Type::function(types, body.ty.clone()), expr.span)?;
        self.scoped(|checker| {
            params.iter().try_for_each(|&param| checker.bind(param, expr.span))?;
            checker.expr(body)
        })
    }

    fn prim(&mut self, expr: &Expr, prim: Prim, args: &[Expr]) -> Checked {
        let declared = self.signatures.entry(prim).or_insert_with(|| prim.ty());
        let Some(declared) = declared.clone().filter(|_| args.len() == prim.arity()) else {
            return fault(expr.span, format!("`%{}` does not fit its signature", prim.info().name));
        };
        let found = Type::function(args.iter().map(|arg| arg.ty.clone()), expr.ty.clone());
        self.instances(&[(&declared, &found)], |_| true, expr.span)?;
        args.iter().try_for_each(|arg| self.expr(arg))
    }

    fn guarded(&mut self, guarded: &Try, result: &Type) -> Checked {
        if guarded.cases.is_empty() {
            self.same(&guarded.body.ty, result, guarded.body.span)?;
        }
        self.expr(&guarded.body)?;
        self.cases(&guarded.cases, &guarded.body.ty, result)?;
        self.cases(&guarded.handlers, &Type::exn(), result)
    }

    fn staged(&mut self, staged: &Staged, ty: &Type, span: Span) -> Checked {
        self.staged_only(span, "a quote, a splice or `?`")?;
        match staged {
            Staged::Quote(body) => self.expect(body, &self.element(ty, builtin::EXPR, span)?),
            Staged::Splice(code) => self.expect(code, &Type::code(ty.clone())),
            Staged::Hole => Ok(()),
        }
    }
}

fn parts(expr: &Expr) -> Vec<&Expr> {
    let mut parts = Vec::new();
    expr.for_each_child(|part| parts.push(part));
    parts
}
