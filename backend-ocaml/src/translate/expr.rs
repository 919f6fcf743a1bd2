//! Expressions that compute: control, primitives and calls of the host.

use std::rc::Rc;

use mortise_core::{
    Expr, ExprKind, External, For, Literal, Prim, Span, Staged, Stmt, Type, VarId, builtin,
};

use super::support::Support;
use super::types::TypeScope;
use super::{Translator, split_path};
use crate::annotate::needs_declared_variance;
use crate::names::{Kind, Space};
use crate::syntax::{Definition, Item, Path, Term};
use crate::{Dialect, spelling};

impl Translator<'_> {
    pub(super) fn term(&mut self, expr: &Expr) -> Term {
        let expected = self.expected.remove(&std::ptr::from_ref(expr));
        let shown = self.annotations.terms.contains(&std::ptr::from_ref(expr))
            || !expected && expr.is_lambda() && self.is_linear_function(&expr.ty);
        let term = self.bare_term(expr, expected || shown);
        if shown { term.typed(self.annotation(&expr.ty)) } else { term }
    }

    pub(super) fn terms(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    /// Passes on to the expressions in tail position that their type is `expected`.
    pub(super) fn expect<'e>(&mut self, expected: bool, tails: impl IntoIterator<Item = &'e Expr>) {
        if expected {
            self.expected.extend(tails.into_iter().map(std::ptr::from_ref));
        }
    }

    fn bare_term(&mut self, expr: &Expr, expected: bool) -> Term {
        match &expr.kind {
            ExprKind::Var(var, args) => self.variable_use(*var, args),
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Lambda(params, body) => match &body.kind {
                ExprKind::Prim(prim, args) if self.only_passes_on(&expr.ty, params, args) => {
                    self.primitive(*prim, args, body.span)
                }
                _ => self.function(&expr.ty, params, body, expected),
            },
            ExprKind::Apply(callee, args) => self.call(callee, args),
            ExprKind::Prim(prim, args) => {
                self.primitive(*prim, args, expr.span).call(self.terms(args))
            }
            ExprKind::External(external, args) => self.external(external, args, expr),
            ExprKind::Block(stmts, result) => match (&stmts[..], &result.kind) {
                ([Stmt::Do(value)], ExprKind::Literal(Literal::Unit))
                    if !value.ty.is(builtin::UNIT) =>
                {
                    self.unit_term(value)
                }
                _ => {
                    self.expect(expected, [&**result]);
                    self.block(stmts, result)
                }
            },
            ExprKind::If(condition, yes, no) => {
                self.expect(expected, [&**yes, &**no]);
                self.conditional(condition, yes, no)
            }
            ExprKind::Match(subject, cases) => self.matching(expr, subject, cases, &[], expected),
            ExprKind::Try(guarded) if guarded.cases.is_empty() => {
                let body = Box::new(self.term(&guarded.body));
                Term::Cases("try", body, self.cases(&guarded.handlers))
            }
            ExprKind::Try(guarded) => {
                self.matching(expr, &guarded.body, &guarded.cases, &guarded.handlers, expected)
            }
            ExprKind::While(condition, body) => {
                Term::While(Box::new([self.term(condition), self.unit_term(body)]))
            }
            ExprKind::For(range) => self.for_loop(range),
            ExprKind::Field(record, index) => self.field_access(record, *index),
            ExprKind::SetField(record, index, value) => self.assignment(record, *index, value),
            ExprKind::Lazy(body) => Term::text("lazy").call([self.term(body)]),
            ExprKind::Format(text, _) => self.format(text),
            ExprKind::Coerce(inner) | ExprKind::Cast(inner) if inner.ty == expr.ty => {
                self.term(inner)
            }
            ExprKind::Coerce(inner)
                if self.dialect != Dialect::Core
                    && needs_declared_variance(self.tables, &inner.ty, &expr.ty) =>
            {
                let term = self.term(inner);
                self.cast(term).typed(self.annotation(&expr.ty))
            }
            ExprKind::Coerce(inner) => {
                let types = [self.annotation(&inner.ty), self.annotation(&expr.ty)];
                Term::Coerce(Box::new(self.term(inner)), Box::new(types))
            }
            ExprKind::Cast(inner) => self.conversion(inner, &expr.ty),
            ExprKind::Alloc(dest, body) => self.alloc(*dest, body),
            ExprKind::Fill(dest, value) => self.fill(dest, value),
            ExprKind::Gap => self.gap(),
            ExprKind::Staged(Staged::Hole) => Term::text("?"),
            ExprKind::Staged(Staged::Quote(body)) => Term::Quote(Box::new(self.term(body))),
            ExprKind::Staged(Staged::Splice(code)) => Term::Splice(Box::new(self.term(code))),
            ExprKind::Tuple(parts) => Term::Tuple(self.terms(parts)),
            ExprKind::Construct(ctor, args) => self.construct(*ctor, args),
            ExprKind::List(items, tail) => self.list(items, tail.as_deref()),
            ExprKind::Tag(name, payload) => {
                let payload = payload.as_ref().map(|payload| self.term(payload));
                self.tag(*name, payload)
            }
            ExprKind::Record(fields) => self.record(&expr.ty, fields),
            ExprKind::Array(items) => Term::Array(self.terms(items)),
        }
    }

    fn variable_use(&mut self, var: VarId, args: &[Type]) -> Term {
        let path = self.var_path(var);
        if self.dialect == Dialect::Core && !args.is_empty() {
            return Term::Instance(path, args.iter().map(|arg| self.annotation(arg)).collect());
        }
        let info = &self.tables[var];
        match (info.path.first().map(|unit| unit.as_str()), info.name.as_str()) {
            (Some("Printexc"), "to_string_default") if info.origin.is_library() => {
                self.support(Support::ExceptionNames, "to_string")
            }
            (Some("Printexc"), "exn_slot_name") if info.origin.is_library() => {
                self.support(Support::ExceptionNames, "name")
            }
            _ => Term::Name(path),
        }
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Term {
        match literal {
            Literal::Float(value) if value.is_nan() => {
                let bits = Term::Text(format!("{:#x}L", value.to_bits()));
                self.host("Int64.float_of_bits").call([bits])
            }
            _ => Term::Text(spelling::literal(literal)),
        }
    }

    /// Only the type that is expected of a string literal makes it a format.
    fn format(&mut self, text: &[u8]) -> Term {
        let format6 = self.outside(Space::Type, &[], "format6".into());
        Term::Text(spelling::string(text)).typed(Self::with_any_arguments(format6, 1))
    }

    fn conditional(&mut self, condition: &Expr, yes: &Expr, no: &Expr) -> Term {
        let test = self.term(condition);
        let literal = |expr: &Expr| match &expr.kind {
            ExprKind::Literal(literal) if self.dialect != Dialect::Core => Some(literal.clone()),
            _ => None,
        };
        match (literal(yes), literal(no)) {
            (_, Some(Literal::Bool(false))) => self.host("&&").call([test, self.term(yes)]),
            (Some(Literal::Bool(true)), _) => self.host("||").call([test, self.term(no)]),
            (_, Some(Literal::Unit)) => Term::If(Box::new([test, self.term(yes)]), None),
            (Some(Literal::Unit), _) if !matches!(no.kind, ExprKind::If(..)) => {
                Term::If(Box::new([self.host("not").call([test]), self.term(no)]), None)
            }
            _ => Term::If(Box::new([test, self.term(yes)]), Some(Box::new(self.term(no)))),
        }
    }

    fn for_loop(&mut self, range: &For) -> Term {
        let (first, last) = (self.term(&range.first), self.term(&range.last));
        self.scoped(|this| {
            this.declare_vars(&[range.index], Kind::Local);
            let index = match this.is_temporary(range.index, 0) {
                true => Term::text("_"),
                false => Term::Name(this.vars[&range.index].into()),
            };
            let parts = Box::new([index, first, last, this.unit_term(&range.body)]);
            Term::For(parts, if range.downward { "downto" } else { "to" })
        })
    }

    fn conversion(&mut self, inner: &Expr, ty: &Type) -> Term {
        let term = self.term(inner);
        match (self.dialect, &inner.kind) {
            (Dialect::Core, _) => Term::text("%cast").call([term]).typed(self.annotation(ty)),
            (Dialect::OCaml, ExprKind::Prim(Prim::Lift, _)) => term,
            _ if ty.as_data().is_some_and(|(id, _)| id <= builtin::EXN) => {
                self.cast(term).typed(self.annotation(ty))
            }
            _ => self.cast(term),
        }
    }

    /// The function that does what `prim` does to `args`.
    fn primitive(&mut self, prim: Prim, args: &[Expr], span: Span) -> Term {
        let info = prim.info();
        match (self.dialect, prim) {
            (Dialect::Core, _) => Term::Text(format!("%{}", info.name)),
            (_, Prim::ExnToString) => self.support(Support::ExceptionNames, "to_string"),
            (_, Prim::ExnName) => self.support(Support::ExceptionNames, "name"),
            (_, Prim::Lift | Prim::Genlet | Prim::CodeToString | Prim::ReadFile) => {
                self.code_primitive(prim, &args[0].ty)
            }
            _ if info.ocaml.is_empty() => {
                let message = format!("the primitive `%{}` has no counterpart in OCaml", info.name);
                self.unsupported(span, message, "call the standard library's function instead")
            }
            _ => self.host(info.ocaml),
        }
    }

    fn code_primitive(&mut self, prim: Prim, argument: &Type) -> Term {
        let name = prim.info().name.trim_start_matches("code_");
        match (self.dialect, prim, argument.as_data()) {
            (Dialect::OCaml, ..) => self.support(Support::Code, name),
            (_, Prim::Lift, Some((id, _))) => {
                self.host(&format!("Expr.of_{}", self.tables[id].name))
            }
            _ => self.host(&format!("Expr.{name}")),
        }
    }

    fn external(&mut self, external: &Rc<External>, args: &[Expr], call: &Expr) -> Term {
        let callee = match self.dialect {
            Dialect::OCaml => self.host_value(external, call.span),
            _ => {
                let ty = Type::function(args.iter().map(|arg| arg.ty.clone()), call.ty.clone());
                self.declared_external(external, &ty)
            }
        };
        if args.is_empty() { callee } else { callee.call(self.terms(args)) }
    }

    fn host_value(&mut self, external: &External, span: Span) -> Term {
        let Some(text) = &external.ocaml else {
            let message = format!("the external `{}` names no OCaml value", external.name);
            return self.unsupported(
                span,
                message,
                "add one to its declaration, as in \"ocaml:Host.f\"",
            );
        };
        let (modules, name) = split_path(text);
        let spelt = |space, text| spelling::identifier(space, text, Dialect::OCaml) == text;
        let is_operator = spelling::is_operator(&name);
        if is_operator
            || !spelt(Space::Value, name)
            || !modules.iter().all(|&module| spelt(Space::Module, module))
        {
            let message = format!("{text:?} is not the path of an OCaml value");
            return self.unsupported(span, message, "write modules and a name, as in `Host.log`");
        }
        let (space, first) =
            modules.first().map_or((Space::Value, name), |&first| (Space::Module, first));
        self.names.clear(space, first);
        let modules = modules.into_iter().map(|module| self.names.fixed(module)).collect();
        Term::Name(Path { modules, name: self.names.fixed(name) })
    }

    /// Declares a host function just before the item that calls it, at the type of this call.
    fn declared_external(&mut self, external: &External, ty: &Type) -> Term {
        let name = self.names.fresh(external.name);
        let ty = self.ty(ty, &mut TypeScope::named());
        let rust = external.rust.iter().map(|path| format!("rust:{path}"));
        let ocaml = external.ocaml.iter().map(|path| format!("ocaml:{path}"));
        self.external_declarations.push(Item::External(name, ty, rust.chain(ocaml).collect()));
        Term::Name(name.into())
    }

    /// Evaluates `subject`, which cannot return since its type has no value.
    pub(super) fn absurd(&mut self, subject: &Expr) -> Term {
        let never = Term::text("assert").call([Term::text("false")]);
        Term::block(vec![Definition::bind(Term::text("_"), self.term(subject))], never)
    }
}
