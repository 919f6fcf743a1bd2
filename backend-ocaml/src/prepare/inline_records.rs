//! Makes an ordinary record of each inline record that Core uses more freely than OCaml allows:
//! as a value of its own, or under a pattern that must annotate it to name its hidden types.

use mortise_core::{
    CtorId, Expr, ExprKind, Origin, Program, Symbol, Tables, Type, TypeDef, builtin,
};

use crate::Dialect;
use crate::annotate::annotations;

pub fn detach(program: &mut Program, dialect: Dialect) {
    let tables = &program.tables;
    let owners = || tables.types.iter().filter_map(|info| owner(&info.def));
    if owners().next().is_none() {
        return;
    }
    let hides_types = owners().any(|ctor| !tables[ctor].own_vars.is_empty());
    let mut ctors = if hides_types { annotations(program, dialect).naming } else { Vec::new() };
    for stmt in &program.body {
        stmt.for_each_expr(|expr| find_escapes(tables, expr, false, &mut ctors));
    }
    let tables = &mut program.tables;
    for ctor in ctors {
        if let Some((id, _)) = tables[ctor].args.first().and_then(Type::as_data)
            && let TypeDef::InlineRecord(_, fields) = &mut tables[id].def
        {
            tables[id].def = TypeDef::Record(std::mem::take(fields));
            tables[id].name = Symbol::new(&format!("{}_fields", tables[ctor].name.to_lowercase()));
            // Without its constructor's box, the record is the block that it was.
            let owner = tables[ctor].owner;
            let is_flat =
                tables[id].fields().iter().all(|field| field.scheme.ty.is(builtin::FLOAT));
            if tables.is_sole_ctor(ctor) && tables[owner].origin == Origin::User && !is_flat {
                tables.unboxed.insert(owner);
            }
        }
    }
}

fn owner(def: &TypeDef) -> Option<CtorId> {
    match def {
        TypeDef::InlineRecord(ctor, _) => Some(*ctor),
        _ => None,
    }
}

/// `expr` is `held` if it stands under its constructor, or before a dot.
fn find_escapes(tables: &Tables, expr: &Expr, held: bool, escapes: &mut Vec<CtorId>) {
    let written =
        matches!(expr.kind, ExprKind::Var(..) | ExprKind::Record(_) | ExprKind::Block(..));
    if !(held && written) {
        escapes.extend(expr.ty.as_data().and_then(|(id, _)| owner(&tables[id].def)));
    }
    expr.for_each_child(|child| {
        let held = match &expr.kind {
            ExprKind::Construct(..) => true,
            ExprKind::Field(record, _) | ExprKind::SetField(record, ..) => {
                record.as_var().is_some()
            }
            ExprKind::Block(_, result) => held && std::ptr::eq(child, &**result),
            _ => false,
        };
        find_escapes(tables, child, held, escapes);
    });
}
