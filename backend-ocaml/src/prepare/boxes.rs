//! Gives their boxes back to the unboxed types that OCaml could not have, or could not fill.

use mortise_core::{
    Expr, ExprKind, Program, Set, Tables, Type, TypeDef, TypeId, TypeKind, builtin,
};

pub fn keep_needed(Program { tables, body, .. }: &mut Program) {
    if tables.unboxed.is_empty() {
        return;
    }
    let mut boxed: Set<TypeId> =
        tables.unboxed.iter().copied().filter(|&id| may_mix_floats(tables, id)).collect();
    // A destination is a place in a block.
    let mut note_fill = |node: &Expr| {
        let ExprKind::Fill(_, nest) = &node.kind else { return };
        nest.walk(&mut |part| {
            let is_block = matches!(part.kind, ExprKind::Construct(..) | ExprKind::Record(_));
            boxed.extend(part.ty.as_data().filter(|_| is_block).map(|(id, _)| id));
        });
    };
    body.iter().for_each(|stmt| stmt.for_each_expr(|expr| expr.walk(&mut note_fill)));
    tables.unboxed.retain(|id| !boxed.contains(id));
}

/// Whether OCaml may suspect that an existential type decides if a value of `id` is a float. The
/// source can have ruled that out by a constraint or an attribute, which Core has forgotten.
fn may_mix_floats(tables: &Tables, id: TypeId) -> bool {
    let &[ctor] = tables[id].ctors() else { return false };
    let info = &tables[ctor];
    let mut visible = Vec::new();
    info.result.collect_vars(&mut visible);
    let is_inline = |ty: &Type| {
        ty.as_data().is_some_and(|(id, _)| matches!(tables[id].def, TypeDef::InlineRecord(..)))
    };
    let content = info
        .args
        .first()
        .and_then(|arg| if is_inline(arg) { tables.field_type(arg, 0) } else { Some(arg.clone()) });
    let is_doubtful = |ty: Type| match *ty.kind() {
        TypeKind::Data(id, _) => {
            !builtin::is_type(id)
                && (tables.unboxed.contains(&id)
                    || tables[id].origin.is_library()
                    || matches!(tables[id].def, TypeDef::Opaque))
        }
        _ => false,
    };
    info.own_vars.iter().any(|var| !visible.contains(var)) && content.is_some_and(is_doubtful)
}
