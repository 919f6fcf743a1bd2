//! Splits what is too long for `ocamlopt`, whose passes recurse over a literal or over the
//! instructions of a function, the whole top level included, on a stack of 8 MB.
//!
//! Each piece becomes a function that is called once, behind `Sys.opaque_identity` so that it is
//! not inlined again. Programs of ordinary size are left as they are.

use mortise_core::{
    ExportKind, Expr, ExprKind, Field, Map, ModulePath, Origin, Prim, Program, Scheme, Set, Span,
    Stmt, Symbol, Tables, Type, TypeDef, TypeInfo, TypeKind, VarId, builtin, scope,
};

use crate::annotate::{is_exact, mentions, opens_types};

/// The most elements of a literal, or steps of a sequence, that stay together.
const LONGEST_LITERAL: usize = 1_000;
const LONGEST_TOP_LEVEL: usize = 2_500;
/// Register allocation is quadratic in this.
const PIECE: usize = 100;

pub fn flatten(program: &mut Program) {
    for stmt in &mut program.body {
        stmt.for_each_expr_mut(|expr| flatten_expr(&mut program.tables, expr));
    }
    if program.body.len() > LONGEST_TOP_LEVEL {
        split_top_level(program);
    }
}

fn flatten_expr(tables: &mut Tables, expr: &mut Expr) {
    gather_list(expr);
    let (ty, span) = (expr.ty.clone(), expr.span);
    match &mut expr.kind {
        // The gaps of a fill must stay in its nest.
        ExprKind::Fill(dest, _) => return flatten_expr(tables, dest),
        ExprKind::List(items, tail) if items.len() > LONGEST_LITERAL => {
            let (items, tail) = (std::mem::take(items), tail.take());
            *expr = concatenation(tables, "List", items, &ty, |items| ExprKind::List(items, None));
            if let Some(tail) = tail {
                *expr = call_host(tables, &[], "@", vec![expr.take(), *tail], ty);
            }
        }
        ExprKind::Array(items) if items.len() > LONGEST_LITERAL => {
            *expr = concatenation(tables, "Array", std::mem::take(items), &ty, ExprKind::Array);
        }
        ExprKind::Block(stmts, _) if stmts.len() > LONGEST_LITERAL => {
            for run in runs(std::mem::take(stmts), |stmt| matches!(stmt, Stmt::Do(_))) {
                match run.len() {
                    PIECE => {
                        stmts.push(Stmt::Do(outline(tables, Expr::block(run, Expr::unit(span)))))
                    }
                    _ => stmts.extend(run),
                }
            }
        }
        _ => {}
    }
    expr.for_each_child_mut(|child| flatten_expr(tables, child));
}

/// Makes one flat list of a chain of `::`, such as a macro builds.
fn gather_list(expr: &mut Expr) {
    let is_list = |expr: &Expr| {
        matches!(expr.kind, ExprKind::List(..) | ExprKind::Construct(builtin::CONS, _))
    };
    if !is_list(expr) {
        return;
    }
    let (mut items, mut rest) = (Vec::new(), Some(expr.take()));
    let ty = rest.as_ref().map_or_else(Type::unit, |list| list.ty.clone());
    while let Some(list) = rest.take_if(|list| is_list(list)) {
        rest = match list.kind {
            ExprKind::List(more, tail) => {
                items.extend(more);
                tail.map(|tail| *tail)
            }
            ExprKind::Construct(_, mut args) => {
                let tail = args.pop();
                items.extend(args);
                tail
            }
            _ => None,
        };
    }
    let tail = rest.filter(|tail| !matches!(tail.kind, ExprKind::Construct(builtin::NIL, _)));
    *expr = Expr::new(ExprKind::List(items, tail.map(Box::new)), ty, expr.span);
}

/// `Module.concat [ piece; ... ]`, which also evaluates the items from the last to the first.
fn concatenation(
    tables: &mut Tables,
    module: &str,
    items: Vec<Expr>,
    ty: &Type,
    build: fn(Vec<Expr>) -> ExprKind,
) -> Expr {
    let piece = |items: Vec<Expr>| {
        let constant = items.iter().all(is_constant);
        let piece = Expr::new(build(items), ty.clone(), Span::NONE);
        if constant { piece } else { outline(tables, piece) }
    };
    let pieces = runs(items, |_| true).into_iter().map(piece).collect();
    let pieces = Expr::new(ExprKind::List(pieces, None), Type::list(ty.clone()), Span::NONE);
    call_host(tables, &[Symbol::new(module)], "concat", vec![pieces], ty.clone())
}

fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) => parts.iter().all(is_constant),
        _ => false,
    }
}

/// Groups adjacent items that `joins` accepts, at most [`PIECE`] together. Others stand alone.
fn runs<T>(items: Vec<T>, joins: impl Fn(&T) -> bool) -> Vec<Vec<T>> {
    let mut runs: Vec<Vec<T>> = Vec::new();
    for item in items {
        match runs.last_mut() {
            Some(run) if run.len() < PIECE && joins(&item) && joins(&run[0]) => run.push(item),
            _ => runs.push(vec![item]),
        }
    }
    runs
}

fn call_host(
    tables: &mut Tables,
    path: &[Symbol],
    name: &str,
    args: Vec<Expr>,
    result: Type,
) -> Expr {
    let function =
        tables.temporary(name, Type::function(args.iter().map(|arg| arg.ty.clone()), result));
    tables[function].origin = Origin::Host;
    tables[function].path = path.into();
    Expr::apply(Expr::var(tables, function, Span::NONE), args)
}

/// `Sys.opaque_identity (fun () -> body) ()`
fn outline(tables: &mut Tables, body: Expr) -> Expr {
    let (param, span) = (tables.temporary("unit", Type::unit()), body.span);
    let function = Expr::lambda(tables, vec![param], body);
    let ty = function.ty.clone();
    Expr::apply(Expr::prim(Prim::Opaque, vec![function], ty, span), vec![Expr::unit(span)])
}

/// Makes each run of definitions the body of a function, which returns a record of those that are
/// used further on.
fn split_top_level(program: &mut Program) {
    let Program { tables, body, exports } = program;
    let exported: Set<VarId> = exports
        .iter()
        .filter_map(|export| match export.kind {
            ExportKind::Value { var, .. } => Some(var),
            _ => None,
        })
        .collect();
    let mut remaining_uses = scope::count_uses(tables, body);
    let mut moved: Map<VarId, (VarId, usize)> = Map::default();
    for mut run in runs(std::mem::take(body), |stmt| can_move(tables, stmt, &exported)) {
        let mut defined = Vec::new();
        for stmt in &mut run {
            stmt.for_each_binder(tables, &mut |var| defined.push(var));
            stmt.for_each_expr_mut(|expr| {
                scope::for_each_use(tables, expr, &mut |var| remaining_uses[var.0 as usize] -= 1);
                expr.rewrite(&mut |node| {
                    if let Some(&(part, index)) = node.as_var().and_then(|var| moved.get(&var)) {
                        node.kind =
                            ExprKind::Field(Box::new(Expr::var(tables, part, node.span)), index);
                    }
                });
            });
        }
        if run.len() == 1 {
            body.extend(run);
            continue;
        }
        defined.retain(|var| remaining_uses[var.0 as usize] > 0);
        let result = record_of(tables, &defined);
        let part = tables.temporary("part", result.ty.clone());
        tables[part].name = Symbol::new(&format!("part_{}", body.len() + 1));
        moved.extend(defined.into_iter().enumerate().map(|(index, var)| (var, (part, index))));
        let value = outline(tables, Expr::block(run, result));
        body.push(Stmt::bind(tables, part, value));
    }
}

/// Whether everything that `stmt` binds could be the field of a record.
fn can_move(tables: &Tables, stmt: &Stmt, exported: &Set<VarId>) -> bool {
    let mut movable = match stmt {
        Stmt::Let(pattern, _) => !opens_types(tables, pattern),
        _ => matches!(stmt, Stmt::LetRec(_) | Stmt::Do(_)),
    };
    stmt.for_each_binder(tables, &mut |var| {
        let Scheme { params, ty } = &tables[var].scheme;
        let undeclarable = |part: &Type| match part.kind() {
            TypeKind::Var(var) => !params.contains(var),
            TypeKind::Variant(row) => !is_exact(row),
            _ => false,
        };
        movable &= !exported.contains(&var) && !mentions(ty, &undeclarable);
    });
    movable
}

/// A value of a new record type with a field for each of `vars`, or `()` if there is none.
fn record_of(tables: &mut Tables, vars: &[VarId]) -> Expr {
    if vars.is_empty() {
        return Expr::unit(Span::NONE);
    }
    let field = |&var: &VarId| {
        let (name, scheme) =
            (Symbol::new(&format!("{}_{}", tables[var].name, var.0)), tables[var].scheme.clone());
        Field { name, mutable: false, scheme, doc: None }
    };
    let id = tables.add_type(TypeInfo {
        name: Symbol::new("part"),
        path: ModulePath::default(),
        params: Vec::new(),
        def: TypeDef::Record(vars.iter().map(field).collect()),
        span: Span::NONE,
        origin: Origin::Generated,
    });
    let values = vars.iter().map(|&var| Expr::var(tables, var, Span::NONE)).collect();
    Expr::new(ExprKind::Record(values), Type::data(id, Vec::new()), Span::NONE)
}
