//! `ocamlopt` evaluates an array literal that is too long for its minor heap from left to right.
//! This gives the evaluator and Rust that order: the literal is written backwards, then turned round.

use mortise_core::effects::{Purity, purity};
use mortise_core::{Expr, ExprKind, For, Literal, Prim, Program, Span, Stmt, Tables, Type};

const LONGEST_YOUNG: usize = 256;

pub(crate) fn order_from_the_left(program: &mut Program) {
    program.body.iter_mut().for_each(|stmt| statement(&mut program.tables, stmt));
}

fn statement(tables: &mut Tables, stmt: &mut Stmt) {
    // A recursive value is built by its shape.
    let is_recursive = matches!(stmt, Stmt::LetRec(_));
    stmt.for_each_expr_mut(|value| {
        if !is_recursive || value.is_lambda() {
            search(tables, value);
        }
    });
}

fn search(tables: &mut Tables, expr: &mut Expr) {
    if let ExprKind::Block(stmts, result) = &mut expr.kind {
        stmts.iter_mut().for_each(|stmt| statement(tables, stmt));
        return search(tables, result);
    }
    expr.for_each_child_mut(|child| search(tables, child));
    if let ExprKind::Array(items) = &mut expr.kind
        && items.len() > LONGEST_YOUNG
        && items.iter().any(|item| purity(tables, item) == Purity::Acts)
    {
        items.reverse();
        let (length, item) = (items.len(), items[0].ty.clone());
        *expr = turned_round(tables, expr.take(), length, &item);
    }
}

fn turned_round(tables: &mut Tables, literal: Expr, length: usize, item: &Type) -> Expr {
    let vars = [("items", &literal.ty), ("index", &Type::int()), ("item", item)]
        .map(|(name, ty)| tables.temporary(name, ty.clone()));
    let [array, low, saved] = vars.map(|var| Expr::var(tables, var, Span::NONE));
    let number = |value: usize| Expr::literal(Literal::Int(value as i64), Span::NONE);
    let prim = |prim, args, ty: &Type| Expr::prim(prim, args, ty.clone(), Span::NONE);
    let high = prim(Prim::IntSub, vec![number(length - 1), low.clone()], &Type::int());
    let get = |at: &Expr| prim(Prim::ArrayGet, vec![array.clone(), at.clone()], item);
    let set = |at: &Expr, value| {
        prim(Prim::ArraySet, vec![array.clone(), at.clone(), value], &Type::unit())
    };
    let swap = vec![Stmt::bind(tables, vars[2], get(&low)), Stmt::Do(set(&low, get(&high)))];
    let body = Expr::block(swap, set(&high, saved));
    let half = For {
        index: vars[1],
        first: number(0),
        last: number(length / 2 - 1),
        downward: false,
        body,
    };
    let turn = Expr::new(ExprKind::For(Box::new(half)), Type::unit(), Span::NONE);
    Expr::block(vec![Stmt::bind(tables, vars[0], literal), Stmt::Do(turn)], array)
}
