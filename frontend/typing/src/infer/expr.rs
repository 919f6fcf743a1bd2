//! The forms of expression that need no file of their own, and the dispatch to the others.

use std::rc::Rc;

use mortise_source::{Span, Symbol};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use super::mismatch::Subject;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::ValueDecl;
use crate::env::Namespace;
use crate::format_literal::format_literal;
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::typed::{Constant, Expr, ExprKind, For};
use crate::types::{Desc, Package, Type};

impl Checker {
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Result<Expr> {
        if let Syntax::Var(name) = &expr.kind {
            return self.plain_variable(name, expr.span);
        }
        let unknown = self.new_var();
        self.check(expr, unknown)
    }

    pub(super) fn check_builtin(&mut self, expr: &ast::Expr, builtin: Builtin) -> Result<Expr> {
        let ty = self.new_builtin(builtin, &[]);
        self.check(expr, ty)
    }

    /// `expr`, once its own type has been unified with `expected`.
    pub(super) fn used_at(&mut self, expr: Expr, expected: Type) -> Result<Expr> {
        self.expect(expr.span, expr.ty, expected).map(|()| expr)
    }

    pub(super) fn of_builtin(&mut self, kind: ExprKind, builtin: Builtin, span: Span) -> Expr {
        Expr { kind, ty: self.new_builtin(builtin, &[]), span }
    }

    pub(super) fn check(&mut self, expr: &ast::Expr, expected: Type) -> Result<Expr> {
        let span = expr.span;
        if self.inference.axiom.is_some() {
            self.check_allowed_in_axiom(expr)?;
        }
        // These forms pass the expected type on to their parts.
        let inferred = match &expr.kind {
            Syntax::Let(..)
            | Syntax::Sequence(_)
            | Syntax::LetModule(..)
            | Syntax::LetException(..)
            | Syntax::LetOpen(..) => {
                return self.block(expr, expected);
            }
            Syntax::Constant(ast::Constant::String(text)) if self.is_format(expected) => {
                return self.format(text, span, expected);
            }
            Syntax::Fun(parameters, body) => {
                return self.function(parameters, body, span, expected);
            }
            Syntax::Function(cases) => return self.function_by_cases(cases, span, expected),
            Syntax::Match(scrutinee, cases) => {
                return self.matching(scrutinee, cases, span, expected);
            }
            Syntax::Try(body, handlers) => return self.try_with(body, handlers, span, expected),
            Syntax::Tuple(parts) => return self.tuple(parts, span, expected),
            Syntax::Construct(name, arg) => {
                return self.construct(name, arg.as_deref(), span, expected);
            }
            Syntax::Variant(tag, arg) => return self.tagged(*tag, arg.as_deref(), span, expected),
            Syntax::List(elements) => return self.list(elements, span, expected),
            Syntax::Array(elements) => return self.array(elements, span, expected),
            Syntax::Record(fields, base) => {
                return self.record(fields, base.as_deref(), span, expected);
            }
            Syntax::If(condition, then, otherwise) => {
                return self.conditional(condition, then, otherwise.as_deref(), span, expected);
            }
            Syntax::Assert(condition) => return self.assertion(condition, span, expected),
            Syntax::Lazy(body) => return self.lazy(body, span, expected),
            Syntax::Pack(module) => return self.pack(module, span, expected),
            Syntax::Attributed(inner, attributes) => {
                return self.with_warnings(attributes, |checker| checker.check(inner, expected));
            }
            Syntax::Quote(body) => return self.quote(body, span, expected),
            Syntax::Splice(code) => return self.splice(code, span, expected),
            Syntax::Alloc(pattern, body) => return self.alloc(pattern, body, span, expected),
            Syntax::Unwritten => return Ok(self.placeholder(span, expected)),

            Syntax::Var(name) => self.plain_variable(name, span),
            Syntax::Constant(constant) => {
                let (constant, builtin) = typed_constant(constant);
                Ok(self.of_builtin(ExprKind::Constant(constant), builtin, span))
            }
            Syntax::Apply(callee, args) => self.application_of(callee, args, span, expected),
            Syntax::Field(record, name) => self.field_access(record, name, span),
            Syntax::SetField(record, name, value) => self.field_update(record, name, value, span),
            Syntax::While(condition, body) => self.while_loop(condition, body, span),
            Syntax::For(syntax) => self.for_loop(syntax, span),
            Syntax::Constraint(inner, ty) => {
                self.annotation(ty).and_then(|ty| self.constrained(inner, ty, span))
            }
            Syntax::Coerce(inner, from, to) => self.coercion(inner, from.as_deref(), to, span),
            Syntax::LetOperator(bindings, body) => self.binding_operators(bindings, body, span),
            Syntax::Fill(destination, value) => self.fill(destination, value, span),
            Syntax::Hole => self.hole(span),
            Syntax::Quantified(quantifier, patterns, body) => {
                self.quantified(*quantifier, patterns, body, span)
            }
            Syntax::Implies(premise, conclusion) => self.implication(premise, conclusion, span),
            Syntax::Unreachable => {
                Err(type_error(span, "`.` can only be the whole body of a case"))
            }
        };
        self.used_at(inferred?, expected)
    }

    /// A variable of any type, that of an inline record included.
    pub(super) fn variable(&mut self, name: &ast::Path, span: Span) -> Result<Expr> {
        let entry = self.lookup_value(name)?;
        let decl = self
            .value_decl(&entry.path)
            .ok_or_else(|| self.unbound_path(Namespace::Value, name))?;
        self.check_stage(name, &entry, &decl)?;
        self.use_value(&entry.path, &decl, span)?;
        if self.inference.axiom.is_some() {
            self.check_variable_in_axiom(&entry.path, span)?;
        }
        let ty = self.instance(decl.ty);
        Ok(Expr { kind: ExprKind::Var { path: entry.path, shift: entry.shift }, ty, span })
    }

    fn plain_variable(&mut self, name: &ast::Path, span: Span) -> Result<Expr> {
        let variable = self.variable(name, span)?;
        if matches!(self.types.desc(variable.ty), Desc::Constr(path, _) if path.is_inline_record())
        {
            let message =
                format!("`{name}` is an inline record, which cannot leave its constructor");
            return Err(type_error(span, message)
                .help("use its fields, or put it under the same constructor"));
        }
        Ok(variable)
    }

    /// A variable that no source names, and an expression that reads it.
    pub(super) fn temporary(&mut self, name: &str, ty: Type, span: Span) -> (Ident, Expr) {
        let ident = self.fresh_ident(Symbol::new(name));
        self.declarations.values.insert(ident, Rc::new(ValueDecl::plain(ty, span)));
        (
            ident,
            Expr { kind: ExprKind::Var { path: Path::Ident(ident), shift: self.stage }, ty, span },
        )
    }

    fn is_format(&mut self, ty: Type) -> bool {
        let ty = self.expand_head(ty);
        matches!(self.types.desc(ty), Desc::Constr(path, _) if path.is_in_library() && path.name() == "format6")
    }

    fn format(&mut self, text: &[u8], span: Span, expected: Type) -> Result<Expr> {
        let combinators = format_literal(text, span)?;
        let axiom = self.inference.axiom.take();
        let body = self.infer(&combinators);
        self.inference.axiom = axiom;
        let body = Box::new(body?);
        self.used_at(
            Expr { ty: body.ty, kind: ExprKind::Format { text: text.into(), body }, span },
            expected,
        )
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let condition = Box::new(self.check_builtin(condition, Builtin::Bool)?);
        let Some(otherwise) = otherwise else {
            let unit = self.new_builtin(Builtin::Unit, &[]);
            let branch = self.check(then, unit).map_err(|error| match error.span == then.span {
                true => error.note("an `if` without `else` has type `unit`"),
                false => error,
            })?;
            let whole = self.of_builtin(
                ExprKind::If(condition, Box::new(branch), None),
                Builtin::Unit,
                span,
            );
            return self.used_at(whole, expected);
        };
        let mut branches = self.check_alike([then, otherwise], expected, Checker::check)?;
        let (then, otherwise) = (branches.remove(0), branches.remove(0));
        Ok(Expr {
            kind: ExprKind::If(condition, Box::new(then), Some(Box::new(otherwise))),
            ty: expected,
            span,
        })
    }

    fn while_loop(&mut self, condition: &ast::Expr, body: &ast::Expr, span: Span) -> Result<Expr> {
        let condition = self.check_builtin(condition, Builtin::Bool)?;
        let body = self.statement(body)?;
        Ok(self.of_builtin(
            ExprKind::While(Box::new(condition), Box::new(body)),
            Builtin::Unit,
            span,
        ))
    }

    fn for_loop(&mut self, syntax: &ast::ForLoop, span: Span) -> Result<Expr> {
        let first = self.check_builtin(&syntax.first, Builtin::Int)?;
        let last = self.check_builtin(&syntax.last, Builtin::Int)?;
        let index = self.fresh_ident(match syntax.index.kind {
            ast::PatternKind::Var(name) => name,
            ast::PatternKind::Any => Symbol::new("_"),
            _ => {
                return Err(type_error(
                    syntax.index.span,
                    "the index of a `for` must be a variable or `_`",
                ));
            }
        });
        let int = self.new_builtin(Builtin::Int, &[]);
        let body = self.in_scope(|checker| {
            checker.bind_value(index, Rc::new(ValueDecl::plain(int, syntax.index.span)));
            checker.statement(&syntax.body)
        })?;
        let kind = ExprKind::For(Box::new(For { index, first, last, upward: syntax.upward, body }));
        Ok(self.of_builtin(kind, Builtin::Unit, span))
    }

    fn assertion(&mut self, condition: &ast::Expr, span: Span, expected: Type) -> Result<Expr> {
        let condition = self.check_builtin(condition, Builtin::Bool)?;
        if matches!(&condition.kind, ExprKind::Construct(constructor, _) if constructor.name == "false")
        {
            return Ok(Expr { kind: ExprKind::AssertFalse, ty: expected, span });
        }
        let whole = self.of_builtin(ExprKind::Assert(Box::new(condition)), Builtin::Unit, span);
        self.used_at(whole, expected)
    }

    /// Expects the expression to be of a built-in type with one parameter, and returns that type
    /// and its argument.
    pub(super) fn expect_container(
        &mut self,
        builtin: Builtin,
        span: Span,
        expected: Type,
    ) -> Result<(Type, Type)> {
        let content = self.new_var();
        let ty = self.new_builtin(builtin, &[content]);
        self.expect(span, ty, expected).map(|()| (ty, content))
    }

    fn lazy(&mut self, body: &ast::Expr, span: Span, expected: Type) -> Result<Expr> {
        let (ty, content) = self.expect_container(Builtin::Lazy, span, expected)?;
        Ok(Expr { kind: ExprKind::Lazy(Box::new(self.check(body, content)?)), ty, span })
    }

    /// `(inner : ty)`. Under a GADT equation the result has a type of its own, which is not
    /// ambiguous whatever `inner` relied on.
    pub(super) fn constrained(&mut self, inner: &ast::Expr, ty: Type, span: Span) -> Result<Expr> {
        let outside = self.instance(ty);
        let inner = self.argument(inner, ty)?;
        Ok(Expr { kind: ExprKind::Constraint(Box::new(inner)), ty: outside, span })
    }

    fn coercion(
        &mut self,
        inner: &ast::Expr,
        from: Option<&ast::Type>,
        to: &ast::Type,
        span: Span,
    ) -> Result<Expr> {
        let from = from.map(|from| self.annotation(from)).transpose()?;
        let to = self.annotation(to)?;
        let inner = match from {
            Some(from) => {
                self.subtype(from, to)
                    .map_err(|why| self.mismatch(Subject::Coercion, span, from, to, &why))?;
                self.argument(inner, from)?
            }
            None => {
                let inner = self.infer(inner)?;
                self.coerce(inner.ty, to).map_err(|why| {
                    (self.mismatch(Subject::Coercion, span, inner.ty, to, &why))
                        .help("if it is a subtype, give both types: `(e : from :> to)`")
                })?;
                self.expect_linearity(span, inner.ty, to)?;
                inner
            }
        };
        Ok(Expr { kind: ExprKind::Coerce(Box::new(inner)), ty: to, span })
    }

    /// The package that `ty` is known to be.
    pub(super) fn package_of(&mut self, ty: Type, span: Span) -> Result<Rc<Package>> {
        let head = self.expand_head(ty);
        match self.types.desc(head) {
            Desc::Package(package) => Ok(package.clone()),
            Desc::Var(_) => {
                Err(type_error(span, "the signature of this first-class module is not known")
                    .help("give it: `(module M : S)` or `(val e : S)`"))
            }
            _ => Err(type_error(
                span,
                format!("this is a first-class module, but its type is `{}`", self.show(ty)),
            )),
        }
    }

    fn pack(&mut self, module: &ast::ModuleExpr, span: Span, expected: Type) -> Result<Expr> {
        let package = self.package_of(expected, span)?;
        let module = self.pack_module(module, &package, span)?;
        Ok(Expr {
            kind: ExprKind::Pack(Box::new(module)),
            ty: self.new_type(Desc::Package(package)),
            span,
        })
    }
}

pub(super) fn typed_constant(constant: &ast::Constant) -> (Constant, Builtin) {
    match *constant {
        ast::Constant::Int(number) => (Constant::Int(number), Builtin::Int),
        ast::Constant::Int32(number) => (Constant::Int32(number), Builtin::Int32),
        ast::Constant::Int64(number) => (Constant::Int64(number), Builtin::Int64),
        ast::Constant::Nativeint(number) => (Constant::Nativeint(number), Builtin::Nativeint),
        ast::Constant::Float(number) => (Constant::Float(number), Builtin::Float),
        ast::Constant::Char(code) => (Constant::Char(code), Builtin::Char),
        ast::Constant::String(ref text) => (Constant::String(text[..].into()), Builtin::String),
    }
}
