//! What no source program can show: code that the front end would reject, and exact bounds.

use mortise_core::{
    Expr, ExprKind, Literal, Native, Prim, Span, Stmt, Tables, Type, VarId, builtin,
};
use mortise_eval::{Limit, Limits, Machine, PlainHost, Stop, Value, int};

fn node(kind: ExprKind) -> Expr {
    Expr::new(kind, Type::any(), Span::NONE)
}

fn number(value: i64) -> Expr {
    Expr::literal(Literal::Int(value), Span::NONE)
}

fn var(var: VarId) -> Expr {
    node(ExprKind::Var(var, Vec::new()))
}

fn prim(prim: Prim, args: Vec<Expr>) -> Expr {
    node(ExprKind::Prim(prim, args))
}

fn fill(dest: Expr, value: Expr) -> Expr {
    node(ExprKind::Fill(Box::new(dest), Box::new(value)))
}

fn cons_with_gap(head: i64) -> Expr {
    node(ExprKind::Construct(builtin::CONS, vec![number(head), node(ExprKind::Gap)]))
}

fn evaluate(limits: Limits, build: impl FnOnce(&mut Tables) -> Expr) -> Result<Value, Stop> {
    let mut tables = Tables::default();
    let expr = build(&mut tables);
    Machine::sandboxed(limits).evaluate(&expr, &mut PlainHost(&tables))
}

fn alloc(body: impl FnOnce(VarId) -> Expr) -> Result<Value, Stop> {
    evaluate(Limits::COMPILE_TIME, |tables| {
        let dest = tables.temporary("dest", Type::any());
        node(ExprKind::Alloc(dest, Box::new(body(dest))))
    })
}

/// `let rec f n = step n (f (n - 1)) ... in f depth`, which stops at zero.
fn countdown(tables: &mut Tables, depth: i64, step: fn(Expr) -> Expr) -> Expr {
    let [function, count] = ["f", "n"].map(|name| tables.temporary(name, Type::any()));
    let call = |arg| node(ExprKind::Apply(Box::new(var(function)), vec![arg]));
    let again = step(call(prim(Prim::IntSub, vec![var(count), number(1)])));
    let done = prim(Prim::Equal, vec![var(count), number(0)]);
    let body = node(ExprKind::If(Box::new(done), Box::new(number(0)), Box::new(again)));
    let definition =
        Stmt::LetRec(vec![(function, node(ExprKind::Lambda(vec![count], Box::new(body))))]);
    Expr::block(vec![definition], call(number(depth)))
}

fn one_more(rest: Expr) -> Expr {
    prim(Prim::IntAdd, vec![number(1), rest])
}

#[test]
fn a_structure_whose_holes_are_filled_is_released() {
    let list = alloc(|dest| {
        fill(fill(var(dest), cons_with_gap(7)), node(ExprKind::List(Vec::new(), None)))
    })
    .unwrap();
    assert_eq!((list.int_field(0), list.field(1).is_int()), (int(7), true));
}

#[test]
fn an_open_hole_is_detected() {
    for outcome in [alloc(|_| number(0)), alloc(|dest| fill(var(dest), cons_with_gap(1)))] {
        assert!(matches!(outcome, Err(Stop::Broken(what)) if what.contains("hole")));
    }
}

#[test]
fn a_second_fill_is_detected() {
    let outcome = alloc(|dest| {
        Expr::block(vec![Stmt::Do(fill(var(dest), number(1)))], fill(var(dest), number(2)))
    });
    assert!(matches!(outcome, Err(Stop::Broken(what)) if what.contains("twice")));
}

#[test]
fn tail_calls_take_fuel_but_no_depth() {
    let limits = Limits { fuel: 200_000, depth: 2, ..Limits::COMPILE_TIME };
    assert!(evaluate(limits, |tables| countdown(tables, 100_000, |call| call)).is_ok());
    let outcome = evaluate(limits, |tables| countdown(tables, 300_000, |call| call));
    assert!(matches!(outcome, Err(Stop::Limit(Limit::Fuel))));
}

#[test]
fn depth_is_bounded_exactly() {
    let limits = Limits { depth: 100, ..Limits::COMPILE_TIME };
    assert_eq!(
        evaluate(limits, |tables| countdown(tables, 100, one_more)).unwrap().to_int(),
        int(100)
    );
    assert!(matches!(
        evaluate(limits, |tables| countdown(tables, 101, one_more)),
        Err(Stop::Limit(Limit::Depth))
    ));
}

#[test]
fn an_undeclared_native_stack_is_not_overrun() {
    let outcome = evaluate(Limits::RUN_TIME, |tables| countdown(tables, 10_000_000, one_more));
    assert!(matches!(outcome, Err(Stop::Limit(Limit::Depth))));
}

#[test]
fn one_huge_allocation_is_refused_before_it_is_made() {
    let huge = || number(1 << 40);
    for request in [
        prim(Prim::ArrayMake, vec![huge(), number(0)]),
        prim(Prim::Native(Native::BytesCreate), vec![huge()]),
    ] {
        assert!(matches!(
            evaluate(Limits::COMPILE_TIME, |_| request),
            Err(Stop::Limit(Limit::Memory))
        ));
    }
}

#[test]
fn a_sandbox_keeps_the_world_out() {
    let getenv = prim(Prim::Native(Native::Getenv), vec![Expr::string("HOME", Span::NONE)]);
    assert!(matches!(evaluate(Limits::COMPILE_TIME, |_| getenv), Err(Stop::Forbidden("getenv"))));
}

#[test]
fn a_free_variable_is_reported() {
    let outcome =
        evaluate(Limits::COMPILE_TIME, |tables| var(tables.temporary("free", Type::any())));
    assert!(matches!(outcome, Err(Stop::Unbound(_))));
}

#[test]
fn values_of_any_depth_are_freed_in_constant_stack() {
    let before = mortise_runtime::heap_bytes();
    let chain =
        || (0..500_000).fold(Value::ZERO, |rest, _| Value::block(0, [rest, Value::from(1.5)]));
    drop(chain());
    let after_one = mortise_runtime::heap_bytes();
    drop(chain());
    assert!(after_one > before);
    assert_eq!(
        mortise_runtime::heap_bytes(),
        after_one,
        "the second chain reuses the first one's cells"
    );
}
