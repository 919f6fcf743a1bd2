//! Finds the type variables that can stay generic, and whether there is anything to erase.

use mortise_core::{
    CtorId, Expr, ExprKind, PatternKind, Set, Tables, TyVar, Type, TypeDef, TypeId, TypeKind, VarId,
};

use crate::analysis::parameters::Parameters;
use crate::prepare::instances::for_each_instance;
use mortise_core::graph::Graph;
use mortise_core::reach::TypeSearch;

pub struct Seeds {
    /// Indexed by type variable.
    pub is_generic: Vec<bool>,
    /// The declared types that the program uses.
    pub types: Vec<TypeId>,
    /// Indexed by type: its parameters.
    pub params: Vec<Vec<TyVar>>,
}

/// Gives nothing if the program can be printed with its types as they are.
pub fn find(
    tables: &Tables,
    root: &Expr,
    known: &Set<VarId>,
    parameters: &Parameters,
) -> Option<Seeds> {
    let mut search = TypeSearch::new(tables);
    search.expr(root);
    let types = search.finish();
    let mut erased = expanding(tables, root, &types, parameters);
    let mut needed = false;
    let is_irregular = |ctor: CtorId| {
        let info = &tables[ctor];
        info.is_generalised(tables)
            || info.identity().is_some() && !tables[info.owner].params.is_empty()
    };
    root.walk(&mut |expr| {
        needed |= match &expr.kind {
            ExprKind::Cast(_) => true,
            ExprKind::Construct(ctor, _) => is_irregular(*ctor),
            _ => false,
        };
        expr.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                needed |= matches!(part.kind, PatternKind::Construct { ctor, .. } if is_irregular(ctor));
            });
        });
        expr.for_each_binder(tables, &mut |var| {
            erased.extend(tables[var].scheme.params.iter().filter(|_| !known.contains(&var)));
        });
    });
    let mut fields = types.iter().flat_map(|&id| tables[id].fields());
    if !needed && erased.is_empty() && fields.all(|field| field.scheme.params.is_empty()) {
        return None;
    }
    let mut is_generic = vec![false; tables.type_var_names.len()];
    let declared = types.iter().filter(|&&id| !matches!(tables[id].def, TypeDef::Extensible));
    let of_types = declared.flat_map(|&id| &tables[id].params);
    for param in of_types.chain(known.iter().flat_map(|&var| &tables[var].scheme.params)) {
        is_generic[param.0 as usize] = true;
    }
    erased.into_iter().for_each(|param| is_generic[param.0 as usize] = false);
    Some(Seeds {
        is_generic,
        types,
        params: tables.types.iter().map(|info| info.params.clone()).collect(),
    })
}

/// The parameters that recursion gives ever larger types, so that Rust could not list them.
fn expanding(
    tables: &Tables,
    root: &Expr,
    types: &[TypeId],
    parameters: &Parameters,
) -> Vec<TyVar> {
    let mut flows = Graph::with_nodes(tables.type_var_names.len());
    let mut growing = Vec::new();
    let mut add = |param: TyVar, arg: &Type| {
        parameters.for_each_var(arg, &mut |var| {
            flows.add_edge(var.0 as usize, param.0 as usize);
            growing.extend((!matches!(arg.kind(), TypeKind::Var(_))).then_some((var, param)));
        });
    };
    for_each_instance(tables, root, &mut add);
    let declared = types.iter().flat_map(|&id| crate::analysis::parameters::contents(tables, id));
    let mut pending: Vec<Type> = declared.cloned().collect();
    while let Some(ty) = pending.pop() {
        if let Some((id, args)) =
            ty.as_data().filter(|(id, _)| !mortise_core::builtin::is_type(*id))
        {
            let pairs = tables[id].params.iter().zip(args).zip(parameters.used(id));
            pairs.filter(|(_, used)| **used).for_each(|((param, arg), _)| add(*param, arg));
        }
        ty.for_each_child(|child| pending.push(child.clone()));
    }
    let cycles = flows.components().of;
    growing.retain(|(var, param)| cycles[var.0 as usize] == cycles[param.0 as usize]);
    growing.into_iter().map(|(_, param)| param).collect()
}
