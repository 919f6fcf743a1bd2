//! Questions about the form of code, which several passes ask.

use mortise_core::check::Equations;
use mortise_core::effects::{Purity, pattern_purity};
use mortise_core::{Expr, ExprKind, Literal, Pattern, PatternKind, Stmt, Tables, Type, VarId};

/// The number of nodes in `expr`, unless it is more than `limit`. It looks at no more than that.
pub fn size_within(expr: &Expr, limit: usize) -> Option<usize> {
    fn count(expr: &Expr, size: &mut usize, limit: usize) {
        *size += 1;
        if *size <= limit {
            expr.for_each_pattern(|_| *size += 1);
            expr.for_each_child(|child| count(child, size, limit));
        }
    }
    let mut size = 0;
    count(expr, &mut size, limit);
    (size <= limit).then_some(size)
}

/// The expression that gives a block its value; any other expression itself.
pub fn result_of(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Block(_, result) => result,
        _ => expr,
    }
}

/// Makes `block` run `stmts` and then its result. It keeps its type, which is its result's only
/// by the equations that the statements bring.
pub fn set_statements(block: &mut Expr, stmts: Vec<Stmt>) {
    let ExprKind::Block(_, result) = &mut block.kind else { return };
    let keeps_type = !stmts.is_empty();
    let rebuilt = Expr::block(stmts, result.take());
    *block = Expr { ty: if keeps_type { block.ty.clone() } else { rebuilt.ty }, ..rebuilt };
}

pub fn as_lambda(expr: &Expr) -> Option<(&[VarId], &Expr)> {
    match &expr.kind {
        ExprKind::Lambda(params, body) => Some((params, body)),
        _ => None,
    }
}

pub fn defines_functions(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::Let(pattern, value) => pattern.as_var().is_some() && value.is_lambda(),
        Stmt::LetRec(bindings) => bindings.iter().all(|(_, value)| value.is_lambda()),
        _ => false,
    }
}

/// A value without identity, so that nothing can tell two copies of it apart.
pub fn is_immediate(literal: &Literal) -> bool {
    matches!(literal, Literal::Unit | Literal::Bool(_) | Literal::Int(_) | Literal::Char(_))
}

/// Whether the types are equal without the help of a GADT's equations.
pub fn plainly_equal(left: &Type, right: &Type) -> bool {
    Equations::default().equal(left, right)
}

/// Whether matching `pattern` brings type equations or existential types into scope.
pub fn refines_types(tables: &Tables, pattern: &Pattern) -> bool {
    let mut refines = false;
    pattern.walk(&mut |part| {
        refines |= matches!(part.kind, PatternKind::Construct { ctor, .. } if tables[ctor].is_generalised(tables));
    });
    refines
}

pub fn is_polymorphic(tables: &Tables, pattern: &Pattern) -> bool {
    let mut has_params = false;
    pattern.for_each_binder(&mut |var| has_params |= !tables[var].scheme.params.is_empty());
    has_params
}

/// Whether a `let` of `pattern` only names parts of a value, so that it can move or go.
pub fn only_names_parts(tables: &Tables, pattern: &Pattern) -> bool {
    pattern_purity(tables, pattern) == Purity::Pure
        && !refines_types(tables, pattern)
        && !is_polymorphic(tables, pattern)
}
