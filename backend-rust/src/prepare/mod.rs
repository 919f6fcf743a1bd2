//! Rewrites Core into a [`Unit`]. Each step removes one thing that Rust cannot say.
//!
//! The steps work on one block, `root`, whose statements are the top level.

mod calls;
mod deep_types;
mod erase;
mod exports;
pub mod instances;
mod lift;
pub mod matches;
pub mod outline;
mod polymorphic;
pub mod recursive;
mod retype;
mod simplify;
mod tags;

use mortise_core::{
    Diagnostic, Expr, ExprKind, ModulePath, Origin, Program, Span, Stmt, Symbol, Tables, TypeDef,
    TypeId, TypeInfo, reach,
};

use crate::unit::Unit;

pub fn lower(mut program: Program, is_library: bool) -> Result<Unit, Diagnostic> {
    reach::prune(&mut program, |_, _| false);
    deep_types::cut(&mut program)?;
    exports::wrap(&mut program);
    let Program { mut tables, body, exports } = program;
    let (tables_mut, span) = (&mut tables, Span::NONE);
    let result = Expr::unit(span);
    let ty = result.ty.clone();
    let mut root = Expr::new(ExprKind::Block(body, Box::new(result)), ty, span);
    let tags_type = add_type(tables_mut, "tag");
    let identity_type = add_type(tables_mut, "identity");

    let source_tables = is_library.then(|| tables_mut.clone());

    simplify::run(&mut root);
    // Before formats lose their mark, which says that they can be built again.
    let mut solved = polymorphic::run(tables_mut, &mut root);
    erase::share_parameters(tables_mut, &root, &mut solved);
    retype::run(tables_mut, &mut root, &solved, tags_type);
    tags::run(tables_mut, &mut root, tags_type);
    let mut compared = instances::physically_compared(tables_mut, &root);
    recursive::run(tables_mut, &mut root, &mut compared.types)?;
    // Before erasure, so that a direct call does not constrain a function's representation.
    let mut known = calls::run(tables_mut, &mut root, compared.functions);
    erase::run(tables_mut, &mut root, &known)?;
    matches::run(tables_mut, &mut root, &mut known);
    outline::run(tables_mut, &mut root, &mut known);

    let lifted = lift::run(tables_mut, root, &known, identity_type);
    let function_index = (0..).zip(&lifted.functions).map(|(at, each)| (each.var, at)).collect();
    Ok(Unit {
        tables,
        functions: lifted.functions,
        function_index,
        top_level: lifted.top_level,
        constants: lifted.constants,
        globals: lifted.globals,
        extensions: lifted.extensions,
        tags_type,
        identity_type,
        with_identity: compared.types,
        exports,
        source_tables,
    })
}

fn add_type(tables: &mut Tables, name: &str) -> TypeId {
    tables.add_type(TypeInfo {
        name: Symbol::new(name),
        path: ModulePath::default(),
        params: Vec::new(),
        def: TypeDef::Opaque,
        span: Span::NONE,
        origin: Origin::Generated,
    })
}

/// The statements of a block; none for any other expression.
fn statements(expr: &Expr) -> &[Stmt] {
    match &expr.kind {
        ExprKind::Block(stmts, _) => stmts,
        _ => &[],
    }
}

/// Replaces each statement of a block by those that `change` adds.
fn replace_statements(expr: &mut Expr, mut change: impl FnMut(Stmt, &mut Vec<Stmt>)) {
    if let ExprKind::Block(stmts, _) = &mut expr.kind {
        for stmt in std::mem::replace(stmts, Vec::with_capacity(stmts.len())) {
            change(stmt, stmts);
        }
    }
}

/// Leaves a variable in place of `expr`, and adds its definition to `stmts`.
pub fn bind_temporary(tables: &mut Tables, expr: &mut Expr, hint: &str, stmts: &mut Vec<Stmt>) {
    let var = tables.temporary(hint, expr.ty.clone());
    let value = std::mem::replace(expr, Expr::var(tables, var, expr.span));
    stmts.push(Stmt::bind(tables, var, value));
}

/// Evaluates the operands that are not atoms into variables, from the last to the first.
fn bind_operands(tables: &mut Tables, operands: &mut [Expr], stmts: &mut Vec<Stmt>) {
    for operand in operands.iter_mut().rev() {
        if !operand.is_atom() && !operand.is_lambda() {
            bind_temporary(tables, operand, "argument", stmts);
        }
    }
}

/// `fun () -> body`.
fn thunk(tables: &mut Tables, body: Expr) -> Expr {
    let param = tables.temporary("unit", mortise_core::Type::unit());
    Expr::lambda(tables, vec![param], body)
}
