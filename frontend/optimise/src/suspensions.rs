//! `lazy e` is already forced if `e` is written as a value, and `Lazy.is_val` can tell. So in a
//! program that asks, no pass may make a value of any other `e`.

use mortise_core::{Expr, ExprKind, Prim, Program};

/// Puts the body of each real suspension behind `Sys.opaque_identity`, if anything could notice.
pub fn protect(program: &mut Program) {
    let mut is_asked = false;
    for stmt in &program.body {
        stmt.for_each_expr(|expr| {
            expr.walk(&mut |node| {
                is_asked |= matches!(node.kind, ExprKind::Prim(Prim::LazyIsVal, _))
            })
        });
    }
    for stmt in program.body.iter_mut().filter(|_| is_asked) {
        stmt.for_each_expr_mut(|expr| expr.rewrite(&mut protect_node));
    }
}

fn protect_node(node: &mut Expr) {
    if let ExprKind::Lazy(body) = &mut node.kind
        && !is_written_as_value(body)
    {
        let (ty, span) = (body.ty.clone(), body.span);
        **body = Expr::prim(Prim::Opaque, vec![body.take()], ty, span);
    }
}

fn is_written_as_value(body: &Expr) -> bool {
    match &body.kind {
        ExprKind::Coerce(inner) | ExprKind::Cast(inner) => is_written_as_value(inner),
        ExprKind::Construct(_, parts) | ExprKind::List(parts, None) => parts.is_empty(),
        ExprKind::Tag(_, payload) => payload.is_none(),
        _ => body.is_atom() || body.is_lambda(),
    }
}
