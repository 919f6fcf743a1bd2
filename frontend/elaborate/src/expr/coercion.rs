//! `e :> t`. Between polymorphic variants and private types nothing changes. A first-class module
//! is packed again, since the types that it hides are part of its Core type.

use mortise_core::{Expr, ExprKind, Pattern, PatternKind, Stmt, Type};
use mortise_typing::builtin::Builtin;
use mortise_typing::{Desc, Path, UnitName};

use super::apply::apply;
use crate::context::failed;
use crate::{Elaborator, Inferred};

impl Elaborator<'_> {
    pub(super) fn coerced(&mut self, value: Expr, from: Inferred, to: Inferred) -> Expr {
        let (ty, span) = (self.ty(to), value.span);
        if value.ty == ty {
            return value;
        }
        if self.open.equations.equal(&value.ty, &ty) {
            return Expr::new(ExprKind::Coerce(Box::new(value)), ty, span);
        }
        let (from, to) =
            (self.checker.expand_head_private(from), self.checker.expand_head_private(to));
        let converted =
            match (self.checker.types.desc(from).clone(), self.checker.types.desc(to).clone()) {
                (Desc::Package(_), _) => self.repack(value, from, to),
                (Desc::Tuple(ours), Desc::Tuple(theirs)) => {
                    Some(self.coerced_tuple(value, &ours, &theirs))
                }
                (Desc::Arrow(ours), Desc::Arrow(theirs)) => {
                    let mut stmts = Vec::new();
                    let callee = self.atom("coerced", value, &mut stmts);
                    let function = self.unary_function(theirs.param, |this, argument| {
                        let argument = this.coerced(argument, theirs.param, ours.param);
                        let result = apply(callee, vec![argument], this.ty(ours.result), span);
                        this.coerced(result, ours.result, theirs.result)
                    });
                    Some(Expr::block(stmts, Expr { ty: ty.clone(), ..function }))
                }
                (Desc::Constr(path, ours), Desc::Constr(_, theirs)) => {
                    match Builtin::of_path(&path) {
                        Some(Builtin::List) => {
                            self.coerced_items("List", value, ours[0], theirs[0], &ty)
                        }
                        Some(Builtin::Option) => {
                            self.coerced_items("Option", value, ours[0], theirs[0], &ty)
                        }
                        _ => None,
                    }
                }
                _ => None,
            };
        converted.unwrap_or_else(|| {
            self.unsupported(span, "a coercion between first-class modules inside a declared type");
            failed(ty, span)
        })
    }

    fn coerced_tuple(&mut self, value: Expr, ours: &[Inferred], theirs: &[Inferred]) -> Expr {
        let span = value.span;
        let (mut patterns, mut parts) = (Vec::new(), Vec::new());
        for (&from, &to) in ours.iter().zip(theirs) {
            let ty = self.ty(from);
            let part = self.tables.temporary("part", ty);
            patterns.push(Pattern::var(&self.tables, part));
            parts.push(self.coerced(Expr::var(&self.tables, part, span), from, to));
        }
        let pattern = Pattern::new(PatternKind::Tuple(patterns), value.ty.clone(), span);
        Expr::block(vec![Stmt::Let(pattern, value)], Expr::tuple(parts, span))
    }

    /// Coerces each item of `value` by the `map` of the library's `unit`.
    fn coerced_items(
        &mut self,
        unit: &str,
        value: Expr,
        from: Inferred,
        to: Inferred,
        ty: &Type,
    ) -> Option<Expr> {
        let span = value.span;
        let map = Path::Unit(UnitName { name: unit.into(), in_library: true }).dot("map".into());
        let map = self.value_at(&map, span)?;
        let convert = self.unary_function(from, |this, item| this.coerced(item, from, to));
        let map_type =
            Type::function([convert.ty.clone(), value.ty.clone()].into_iter(), ty.clone());
        Some(apply(self.use_value(&map, map_type, span), vec![convert, value], ty.clone(), span))
    }

    fn unary_function(
        &mut self,
        param: Inferred,
        body: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let ty = self.ty(param);
        let param = self.tables.temporary("x", ty);
        let body = body(self, Expr::var(&self.tables, param, self.item_span));
        Expr::lambda(&self.tables, vec![param], body)
    }
}
