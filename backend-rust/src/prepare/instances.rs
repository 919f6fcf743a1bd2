//! What each type parameter stands for somewhere in the program, and what follows from that.

use mortise_core::{
    Expr, ExprKind, Map, Prim, Set, Tables, TyVar, Type, TypeId, TypeKind, builtin,
};

/// Visits each parameter with the type that a use in `expr` gives it.
pub fn for_each_instance<'a>(
    tables: &Tables,
    expr: &'a Expr,
    visit: &mut dyn FnMut(TyVar, &'a Type),
) {
    expr.walk(&mut |node| {
        if let ExprKind::Var(var, args) = &node.kind {
            tables[*var].scheme.params.iter().zip(args).for_each(|(param, arg)| visit(*param, arg));
        }
    });
}

/// The sorts of value that `==` may see.
#[derive(Default)]
pub struct Compared {
    pub types: Set<TypeId>,
    pub functions: bool,
}

pub fn physically_compared(tables: &Tables, root: &Expr) -> Compared {
    let mut pending: Vec<&Type> = Vec::new();
    root.walk(&mut |expr| {
        if let ExprKind::Prim(Prim::Same | Prim::NotSame, args) = &expr.kind {
            pending.push(&args[0].ty);
        }
    });
    let mut instances: Map<TyVar, Vec<&Type>> = Map::default();
    if !pending.is_empty() {
        for_each_instance(tables, root, &mut |param, ty| {
            instances.entry(param).or_default().push(ty)
        });
    }
    let mut compared = Compared::default();
    while let Some(ty) = pending.pop() {
        match ty.kind() {
            TypeKind::Var(var) => pending.extend(instances.remove(var).unwrap_or_default()),
            TypeKind::Arrow(_) => compared.functions = true,
            // These have no cell, and are the same if their parts are.
            TypeKind::Tuple(parts) | TypeKind::Data(builtin::OPTION, parts) => {
                pending.extend(parts)
            }
            TypeKind::Data(id, _) => _ = compared.types.insert(*id),
            _ => {}
        }
    }
    compared
}
