//! Rewrites residual Core into Core with the same behaviour that OCaml's type checker accepts,
//! that its compilers evaluate in the right order, and that they can compile at all.

mod flatten;
mod impossible;
mod polymorphic_fields;
mod sequence;
mod unused;

use mortise_core::{Expr, ExprKind, Program, Symbol, Type, TypeDef, reach};

use crate::annotate::annotations;
use crate::{Dialect, arrange};

pub fn prepare(program: &mut Program, dialect: Dialect) {
    for stmt in &mut program.body {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut forget_format_body);
            impossible::remove_cases(&program.tables, expr);
            if dialect == Dialect::OCaml {
                unused::remove_definitions(&program.tables, expr);
            }
        });
    }
    reach::prune(program, |tables, var| dialect.provides_var(tables, var));
    arrange::gather_library(program);
    let Program { tables, body, .. } = program;
    for stmt in body {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| { polymorphic_fields::name_expansive(tables, node); sequence::fix_order(tables, node, dialect); });
        });
    }
    detach_inline_records(program, dialect);
    if dialect == Dialect::OCaml {
        flatten::flatten(program);
    }
}

/// A pattern can name the types that a constructor hides only by annotating its argument, which an
/// inline record does not allow. Such a record becomes an ordinary one.
fn detach_inline_records(program: &mut Program, dialect: Dialect) {
    let tables = &program.tables;
    let hides_types = |def: &TypeDef| matches!(def, TypeDef::InlineRecord(ctor, _) if !tables[*ctor].own_vars.is_empty());
    if !tables.types.iter().any(|info| hides_types(&info.def)) {
        return;
    }
    for ctor in annotations(program, dialect).naming {
        let tables = &mut program.tables;
        if let Some((id, _)) = tables[ctor].args.first().and_then(Type::as_data)
            && let TypeDef::InlineRecord(_, fields) = &mut tables[id].def
        {
            tables[id].def = TypeDef::Record(std::mem::take(fields));
            tables[id].name = Symbol::new(&format!("{}_fields", tables[ctor].name.to_lowercase()));
        }
    }
}

/// A format is printed as its text, so its combinators are not needed.
fn forget_format_body(expr: &mut Expr) {
    if let ExprKind::Format(_, body) = &mut expr.kind {
        body.take();
    }
}
