//! OCaml takes only a nonexpansive value for a polymorphic field, and a cast is an application. So
//! such a value is bound by a `let` first, where the relaxed value restriction generalises it.

use mortise_core::{Expr, ExprKind, Tables};

use super::sequence::name;
use crate::annotate::{field_parameters, is_value};

pub fn name_expansive(tables: &mut Tables, record: &mut Expr) {
    let ExprKind::Record(fields) = &mut record.kind else { return };
    let declared = tables.fields(&record.ty);
    let mut pairs = declared.iter().zip(&*fields);
    if !pairs.any(|(field, value)| !field.scheme.params.is_empty() && !is_value(tables, value)) {
        return;
    }
    let mut stmts = Vec::new();
    for (index, value) in fields.iter_mut().enumerate().rev().filter(|(_, value)| !value.is_atom())
    {
        let field = tables.fields(&record.ty)[index].clone();
        let params = field_parameters(&field, &value.ty);
        stmts.push(name(tables, value));
        if let Some(var) = value.as_var() {
            tables[var].name = field.name;
            tables[var].scheme.params = params;
            *value = Expr::var(tables, var, value.span);
        }
    }
    *record = Expr::block(stmts, record.take());
}
