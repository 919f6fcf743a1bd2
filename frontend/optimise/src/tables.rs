//! Turns a long list, array or run of statements into a loop over tables of literals, because
//! `rustc -O` takes about a millisecond for each item that is code and nothing for one that is data.
//!
//! Items that differ only in their literals form a family, whose code is kept once. The items are
//! still evaluated in the same order.

use std::mem::{discriminant, take};

use mortise_core::{
    Case, Expr, ExprKind, For, Literal, Pattern, PatternKind, Prim, Program, Span, Stmt, Tables,
    Type, VarId, builtin,
};

use crate::constants::is_closed;

/// Anything shorter stays as the source has it.
const MIN_ITEMS: usize = 500;
const MAX_FAMILIES: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// A list in a function is left, since it may yet be built once, as a constant.
    BeforeConstants,
    Everything,
}

pub fn tabulate(program: &mut Program, reach: Reach) {
    let mut tabulator = Tabulator { tables: &mut program.tables, reach };
    tabulator.statements(&mut program.body, false);
}

struct Tabulator<'a> {
    tables: &'a mut Tables,
    reach: Reach,
}

impl Tabulator<'_> {
    fn statements(&mut self, stmts: &mut Vec<Stmt>, in_function: bool) {
        for stmt in stmts.iter_mut() {
            // A recursive value is built by its shape.
            let is_recursive = matches!(stmt, Stmt::LetRec(_));
            stmt.for_each_expr_mut(|value| {
                if !is_recursive || value.is_lambda() {
                    self.expr(value, in_function);
                }
            });
        }
        if stmts.len() < MIN_ITEMS {
            return;
        }
        let mut run = Vec::new();
        for stmt in take(stmts) {
            match stmt {
                Stmt::Do(effect)
                | Stmt::Let(
                    Pattern { kind: PatternKind::Wild | PatternKind::Literal(_), .. },
                    effect,
                ) => {
                    run.push(effect);
                }
                other => {
                    self.run(take(&mut run), stmts);
                    stmts.push(other);
                }
            }
        }
        self.run(run, stmts);
    }

    fn expr(&mut self, expr: &mut Expr, in_function: bool) {
        let in_function = in_function || expr.is_lambda();
        match &mut expr.kind {
            ExprKind::Fill(..) | ExprKind::Format(..) => return,
            ExprKind::Block(stmts, result) => {
                self.statements(stmts, in_function);
                return self.expr(result, in_function);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child, in_function)),
        }
        let tabulated = match &mut expr.kind {
            ExprKind::List(..) if in_function && self.reach == Reach::BeforeConstants => None,
            ExprKind::List(items, tail) => self.list(items, tail, &expr.ty),
            ExprKind::Array(items) => self.array(items, &expr.ty),
            _ => None,
        };
        if let Some(tabulated) = tabulated {
            *expr = tabulated;
        }
    }

    fn run(&mut self, effects: Vec<Expr>, stmts: &mut Vec<Stmt>) {
        let Some(families) = families(&effects) else {
            return stmts.extend(effects.into_iter().map(Stmt::Do));
        };
        let (last, mut setup) = (effects.len() - 1, Vec::new());
        let as_unit = |effect| Expr::block(vec![Stmt::Do(effect)], Expr::unit(Span::NONE));
        let (index, body) = self.lookup(effects, &families, as_unit, &mut setup);
        stmts.push(Stmt::Do(Expr::block(setup, counted(index, 0, last, body))));
    }

    fn list(
        &mut self,
        items: &mut Vec<Expr>,
        tail: &mut Option<Box<Expr>>,
        ty: &Type,
    ) -> Option<Expr> {
        let families = families(items).filter(|_| is_closed(ty))?;
        let (last, mut stmts) = (items.len() - 1, Vec::new());
        let (index, item) = self.lookup(take(items), &families, |item| item, &mut stmts);
        let node = |kind| Expr::new(kind, ty.clone(), Span::NONE);
        let tail = tail.take().map_or_else(|| node(ExprKind::List(Vec::new(), None)), |tail| *tail);
        let cell_type = Type::data(builtin::REF, vec![ty.clone()]);
        let cell = Expr::new(ExprKind::Record(vec![tail]), cell_type, Span::NONE);
        let cell = Box::new(self.named("items", cell, &mut stmts));
        let contents = node(ExprKind::Field(cell.clone(), 0));
        let longer = node(ExprKind::List(vec![item], Some(Box::new(contents.clone()))));
        let body =
            Expr::new(ExprKind::SetField(cell, 0, Box::new(longer)), Type::unit(), Span::NONE);
        stmts.push(Stmt::Do(counted(index, last, 0, body)));
        Some(Expr::block(stmts, contents))
    }

    /// The last item, which is evaluated first, fills the new array.
    fn array(&mut self, items: &mut Vec<Expr>, ty: &Type) -> Option<Expr> {
        let families = families(items.split_last()?.1).filter(|_| is_closed(ty))?;
        let (length, mut stmts) = (items.len(), Vec::new());
        let filled = vec![integer(length), items.pop()?];
        let (index, item) = self.lookup(take(items), &families, |item| item, &mut stmts);
        let filled = Expr::prim(Prim::ArrayMake, filled, ty.clone(), Span::NONE);
        let array = self.named("items", filled, &mut stmts);
        let operands = vec![array.clone(), Expr::var(self.tables, index, Span::NONE), item];
        let body = Expr::prim(Prim::ArraySet, operands, Type::unit(), Span::NONE);
        stmts.push(Stmt::Do(counted(index, length - 2, 0, body)));
        Some(Expr::block(stmts, array))
    }

    /// A variable, and code that does what the item at that index does. Its tables go in `stmts`.
    fn lookup(
        &mut self,
        mut items: Vec<Expr>,
        families: &[Vec<usize>],
        finish: fn(Expr) -> Expr,
        stmts: &mut Vec<Stmt>,
    ) -> (VarId, Expr) {
        let index = self.tables.temporary("index", Type::int());
        let index_use = Expr::var(self.tables, index, Span::NONE);
        // Where an item stands in its family.
        let row =
            if families.len() == 1 { index } else { self.tables.temporary("row", Type::int()) };
        let mut pools = Vec::new();
        let mut code =
            |members: &Vec<usize>| finish(self.shared(&mut items, members, row, &mut pools));
        let mut bodies: Vec<Expr> = families.iter().map(&mut code).collect();
        for Pool { var, literals } in pools {
            stmts.push(Stmt::bind(self.tables, var, table(literals)));
        }
        let default = bodies.pop().expect("there is an item");
        if bodies.is_empty() {
            return (index, default);
        }
        let (mut kinds, mut rows) = (vec![0; items.len()], vec![0; items.len()]);
        for (kind, members) in families.iter().enumerate() {
            for (row, &member) in members.iter().enumerate() {
                (kinds[member], rows[member]) = (kind, row);
            }
        }
        let [kind, row_value] = [("kinds", kinds), ("rows", rows)].map(|(name, numbers)| {
            let numbers =
                self.named(name, table(numbers.into_iter().map(integer).collect()), stmts);
            Expr::prim(Prim::ArrayGet, vec![numbers, index_use.clone()], Type::int(), Span::NONE)
        });
        let case = |(kind, body)| {
            let pattern = PatternKind::Literal(Literal::Int(kind));
            Case::new(Pattern::new(pattern, Type::int(), Span::NONE), body)
        };
        let ty = default.ty.clone();
        let default = Case::new(Pattern::wild(Type::int()), default);
        let cases = (0..).zip(bodies).map(case).chain([default]).collect();
        let choice = Expr::new(ExprKind::Match(Box::new(kind), cases), ty, Span::NONE);
        (index, Expr::block(vec![Stmt::bind(self.tables, row, row_value)], choice))
    }

    /// The family's first member, reading from `pools` each literal in which the members differ.
    fn shared(
        &mut self,
        items: &mut [Expr],
        members: &[usize],
        row: VarId,
        pools: &mut Vec<Pool>,
    ) -> Expr {
        let mut code = items[members[0]].clone();
        let mut columns: Vec<Vec<Expr>> = Vec::new();
        for &member in members {
            let mut position = 0;
            for_each_literal(&mut items[member], |literal| {
                columns.resize_with(columns.len().max(position + 1), Vec::new);
                columns[position].push(literal.take());
                position += 1;
            });
        }
        let mut columns = columns.into_iter();
        for_each_literal(&mut code, |literal| {
            let column = columns.next().unwrap_or_default();
            if column.iter().all(|other| is_same_literal(literal, other)) {
                return;
            }
            let ty = literal.ty.clone();
            let at = pools.iter().position(|pool| pool.literals[0].ty == ty).unwrap_or_else(|| {
                let var =
                    self.tables.temporary("table", Type::data(builtin::ARRAY, vec![ty.clone()]));
                pools.push(Pool { var, literals: Vec::new() });
                pools.len() - 1
            });
            let [pool, row] =
                [pools[at].var, row].map(|var| Expr::var(self.tables, var, Span::NONE));
            let offset = integer(pools[at].literals.len());
            let place = Expr::prim(Prim::IntAdd, vec![row, offset], Type::int(), Span::NONE);
            *literal = Expr::prim(Prim::ArrayGet, vec![pool, place], ty, literal.span);
            pools[at].literals.extend(column);
        });
        code
    }

    fn named(&mut self, hint: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        let var = self.tables.temporary(hint, value.ty.clone());
        stmts.push(Stmt::bind(self.tables, var, value));
        Expr::var(self.tables, var, Span::NONE)
    }
}

/// The columns of one type, end to end.
struct Pool {
    var: VarId,
    literals: Vec<Expr>,
}

/// The positions of the items that are alike, if a table is worth making and they are not one yet.
fn families(items: &[Expr]) -> Option<Vec<Vec<usize>>> {
    if items.len() < MIN_ITEMS || items.iter().all(|item| matches!(item.kind, ExprKind::Literal(_)))
    {
        return None;
    }
    let mut families: Vec<Vec<usize>> = Vec::new();
    for (position, item) in items.iter().enumerate() {
        match families.iter().position(|members| are_alike(&items[members[0]], item)) {
            Some(family) => families[family].push(position),
            None if families.len() < MAX_FAMILIES => families.push(vec![position]),
            None => return None,
        }
    }
    Some(families)
}

/// Whether only literals differ. What binds a variable is like nothing else.
fn are_alike(left: &Expr, right: &Expr) -> bool {
    use ExprKind as Kind;
    let all = |left: &[Expr], right: &[Expr]| {
        left.len() == right.len() && left.iter().zip(right).all(|(l, r)| are_alike(l, r))
    };
    let optional = |left: &Option<Box<Expr>>, right: &Option<Box<Expr>>| match (left, right) {
        (Some(left), Some(right)) => are_alike(left, right),
        _ => left.is_none() && right.is_none(),
    };
    let has_like_parts = match (&left.kind, &right.kind) {
        (Kind::Literal(l), Kind::Literal(r)) => discriminant(l) == discriminant(r),
        (Kind::Var(l, ls), Kind::Var(r, rs)) => l == r && ls == rs,
        (Kind::Apply(l, ls), Kind::Apply(r, rs)) => are_alike(l, r) && all(ls, rs),
        (Kind::Prim(l, ls), Kind::Prim(r, rs)) => l == r && all(ls, rs),
        (Kind::Construct(l, ls), Kind::Construct(r, rs)) => l == r && all(ls, rs),
        (Kind::Tuple(ls), Kind::Tuple(rs))
        | (Kind::Record(ls), Kind::Record(rs))
        | (Kind::Array(ls), Kind::Array(rs)) => all(ls, rs),
        (Kind::List(ls, l), Kind::List(rs, r)) => all(ls, rs) && optional(l, r),
        (Kind::Tag(l, ls), Kind::Tag(r, rs)) => l == r && optional(ls, rs),
        (Kind::Field(l, i), Kind::Field(r, j)) => i == j && are_alike(l, r),
        (Kind::SetField(l, i, lv), Kind::SetField(r, j, rv)) => {
            i == j && are_alike(l, r) && are_alike(lv, rv)
        }
        (Kind::If(lc, ly, ln), Kind::If(rc, ry, rn)) => {
            are_alike(lc, rc) && are_alike(ly, ry) && are_alike(ln, rn)
        }
        (Kind::Cast(l), Kind::Cast(r)) | (Kind::Coerce(l), Kind::Coerce(r)) => are_alike(l, r),
        // Its code follows from its text.
        (Kind::Format(l, _), Kind::Format(r, _)) => l == r,
        _ => false,
    };
    has_like_parts && left.ty == right.ty
}

fn for_each_literal(expr: &mut Expr, mut visit: impl FnMut(&mut Expr)) {
    fn search(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
        match expr.kind {
            ExprKind::Literal(_) => visit(expr),
            ExprKind::Format(..) => {}
            _ => expr.for_each_child_mut(|child| search(child, visit)),
        }
    }
    search(expr, &mut visit);
}

fn is_same_literal(left: &Expr, right: &Expr) -> bool {
    match (&left.kind, &right.kind) {
        (ExprKind::Literal(Literal::Float(left)), ExprKind::Literal(Literal::Float(right))) => {
            left.to_bits() == right.to_bits()
        }
        (ExprKind::Literal(left), ExprKind::Literal(right)) => left == right,
        _ => false,
    }
}

fn integer(value: usize) -> Expr {
    Expr::literal(Literal::Int(value as i64), Span::NONE)
}

fn table(literals: Vec<Expr>) -> Expr {
    let ty = Type::data(builtin::ARRAY, vec![literals[0].ty.clone()]);
    Expr::new(ExprKind::Array(literals), ty, Span::NONE)
}

fn counted(index: VarId, first: usize, last: usize, body: Expr) -> Expr {
    let range =
        For { index, first: integer(first), last: integer(last), downward: first > last, body };
    Expr::new(ExprKind::For(Box::new(range)), Type::unit(), Span::NONE)
}
