//! Expressions that build data: tuples, constructors, polymorphic variants, lists and arrays.

use std::rc::Rc;

use mortise_source::{Diagnostic, Span, Symbol};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::modules::type_error;
use crate::typed::{Expr, ExprKind};
use crate::types::{Desc, Tag, Type};

pub(super) fn wrong_arity(name: &ast::Path, arity: usize, given: usize, span: Span) -> Diagnostic {
    let plural = if arity == 1 { "" } else { "s" };
    type_error(
        span,
        format!("the constructor `{name}` takes {arity} argument{plural}, but is given {given}"),
    )
}

fn unqualified(name: &str, span: Span) -> ast::Path {
    ast::Name { symbol: Symbol::new(name), span }.into()
}

impl Checker {
    pub(super) fn tuple(
        &mut self,
        parts: &[ast::Expr],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let types: Rc<[Type]> = parts.iter().map(|_| self.new_var()).collect();
        let ty = self.new_type(Desc::Tuple(types.clone()));
        self.expect(span, ty, expected)?;
        let parts = parts.iter().zip(types.iter()).map(|(part, &ty)| self.check(part, ty));
        Ok(Expr { kind: ExprKind::Tuple(parts.collect::<Result<_>>()?), ty, span })
    }

    pub(super) fn construct(
        &mut self,
        name: &ast::Path,
        arg: Option<&ast::Expr>,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let constructor = self.choose_constructor(name, expected)?;
        let arity = constructor.args.len();
        let args: &[ast::Expr] = match arg {
            Some(ast::Expr { kind: Syntax::Tuple(parts), .. }) if arity > 1 => parts,
            _ => arg.map_or(&[], std::slice::from_ref),
        };
        if args.len() != arity {
            return Err(wrong_arity(name, arity, args.len(), span));
        }
        if constructor.private {
            let message = format!("`{name}` belongs to a private type, so it can only be matched");
            return Err(type_error(span, message));
        }
        let mut instantiation = self.instantiation();
        let (ty, types) =
            (instantiation.copy(constructor.result), instantiation.copy_all(&constructor.args));
        self.expect(span, ty, expected)?;
        let check = |(arg, ty)| match constructor.has_inline_record {
            true => self.inline_record(arg, ty),
            false => self.argument(arg, ty),
        };
        let args = args.iter().zip(types).map(check).collect::<Result<_>>()?;
        Ok(Expr { kind: ExprKind::Construct(constructor, args), ty, span })
    }

    fn inline_record(&mut self, arg: &ast::Expr, expected: Type) -> Result<Expr> {
        match &arg.kind {
            Syntax::Var(name) => {
                self.variable(name, arg.span).and_then(|it| self.used_at(it, expected))
            }
            Syntax::Record(_, base)
                if base.as_ref().is_none_or(|it| matches!(it.kind, Syntax::Var(_))) =>
            {
                self.check(arg, expected)
            }
            _ => Err(type_error(
                arg.span,
                "this constructor takes an inline record: write its fields here",
            )),
        }
    }

    /// `[> tags]`
    pub(super) fn new_variant(&mut self, tags: Vec<(Symbol, Tag)>) -> Type {
        let row = self.new_row(tags, false);
        self.new_type(Desc::Variant(Rc::new(row)))
    }

    pub(super) fn tagged(
        &mut self,
        name: Symbol,
        arg: Option<&ast::Expr>,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let head = self.expand_head(expected);
        if let (Some(arg), Some(row)) = (arg, self.types.row_of(head))
            && let Some(&Tag::Present(Some(content))) = row.tag(name)
        {
            let arg = Box::new(self.argument(arg, content)?);
            return Ok(Expr { kind: ExprKind::Variant(name, Some(arg)), ty: head, span });
        }
        let arg = arg.map(|arg| self.infer(arg).map(Box::new)).transpose()?;
        let ty = self.new_variant(vec![(name, Tag::Present(arg.as_ref().map(|arg| arg.ty)))]);
        self.used_at(Expr { kind: ExprKind::Variant(name, arg), ty, span }, expected)
    }

    /// Whether `::` means the constructor of some other type than `list`.
    fn is_list_redefined(&mut self, span: Span, expected: Type) -> Result<bool> {
        let cons = self.choose_constructor(&unqualified("::", span), expected)?;
        Ok(!self.same_declaration(&cons.type_path, &self.builtins.path(Builtin::List)))
    }

    pub(super) fn list(
        &mut self,
        elements: &[ast::Expr],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        if self.is_list_redefined(span, expected)? {
            let node = |name, arg| ast::Expr {
                kind: Syntax::Construct(unqualified(name, span), arg),
                span,
            };
            let pair = |head: &ast::Expr, tail| ast::Expr {
                kind: Syntax::Tuple(vec![head.clone(), tail]),
                span,
            };
            let nested = elements
                .iter()
                .rfold(node("[]", None), |tail, head| node("::", Some(Box::new(pair(head, tail)))));
            return self.check(&nested, expected);
        }
        let (ty, content) = self.expect_container(Builtin::List, span, expected)?;
        Ok(Expr {
            kind: ExprKind::List(self.check_alike(elements, content, Checker::argument)?),
            ty,
            span,
        })
    }

    /// `[a; b]` as `a :: b :: []`, if those are the constructors of another type.
    pub(super) fn redefined_list_pattern(
        &mut self,
        elements: &[ast::Pattern],
        span: Span,
        expected: Type,
    ) -> Result<Option<ast::Pattern>> {
        let node = |name, arg| ast::Pattern {
            kind: ast::PatternKind::Construct(unqualified(name, span), Vec::new(), arg),
            span,
        };
        let pair = |head: &ast::Pattern, tail| ast::Pattern {
            kind: ast::PatternKind::Tuple(vec![head.clone(), tail]),
            span,
        };
        let nested = || {
            elements
                .iter()
                .rfold(node("[]", None), |tail, head| node("::", Some(Box::new(pair(head, tail)))))
        };
        Ok(self.is_list_redefined(span, expected)?.then(nested))
    }

    pub(super) fn array(
        &mut self,
        elements: &[ast::Expr],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let (ty, content) = self.expect_container(Builtin::Array, span, expected)?;
        Ok(Expr {
            kind: ExprKind::Array(self.check_alike(elements, content, Checker::check)?),
            ty,
            span,
        })
    }
}
