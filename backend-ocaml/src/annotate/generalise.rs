//! What the value restriction needs.
//!
//! A top-level variable that OCaml does not generalise shows its type, since the uses that fixed
//! it may be gone. A polymorphic variable that OCaml would not generalise is bound to a
//! cast, whose type is a bare variable that the relaxed value restriction does generalise.

use mortise_core::{
    Expr, ExprKind, Field, Prim, Program, Row, Set, Stmt, Substitution, Tables, TyVar, Type,
    TypeDef, TypeId, TypeKind, builtin,
};

use mortise_core::reach::TypeSearch;

use super::{Annotations, mentions, opens_types};

pub fn annotate(program: &Program, found: &mut Annotations) {
    let tables = &program.tables;
    for stmt in &program.body {
        find_weak(tables, stmt, found);
        find_ungeneralised(tables, stmt, found);
        stmt.for_each_expr(|expr| {
            expr.walk(&mut |node| {
                if let ExprKind::Block(stmts, _) = &node.kind {
                    stmts.iter().for_each(|stmt| find_ungeneralised(tables, stmt, found));
                }
            });
        });
    }
}

fn find_weak(tables: &Tables, stmt: &Stmt, found: &mut Annotations) {
    let mut expansive = false;
    stmt.for_each_expr(|value| expansive |= !is_value(tables, value));
    let unpacks = matches!(stmt, Stmt::Let(pattern, _) if opens_types(tables, pattern));
    if !expansive || unpacks {
        return;
    }
    let may_stay_weak = |ty: &Type| match ty.kind() {
        TypeKind::Data(id, args) => {
            !args.is_empty() && ![builtin::LIST, builtin::OPTION].contains(id)
        }
        kind => matches!(kind, TypeKind::Arrow(_)),
    };
    let is_inexact = |ty: &Type| matches!(ty.kind(), TypeKind::Variant(row) if !is_exact(row));
    stmt.for_each_binder(tables, &mut |var| {
        let ty = &tables[var].scheme.ty;
        if mentions(ty, &may_stay_weak) {
            found.binders.insert(var);
            found.has_weak_row |= mentions(ty, &is_inexact);
        }
    });
}

/// The type variables that stand for a polymorphic field's own in the type of its value.
pub fn field_parameters(field: &Field, value: &Type) -> Vec<TyVar> {
    let mut instance = Substitution::default();
    if !field.scheme.params.is_empty() {
        field.scheme.ty.match_instance(value, &mut instance);
    }
    let as_var = |param| match instance.get(param).map(Type::kind) {
        Some(&TypeKind::Var(var)) => Some(var),
        _ => None,
    };
    field.scheme.params.iter().filter_map(as_var).collect()
}

pub fn is_exact(row: &Row) -> bool {
    !row.open && row.tags.iter().all(|tag| tag.required)
}

fn find_ungeneralised(tables: &Tables, stmt: &Stmt, found: &mut Annotations) {
    if let Stmt::LetRec(bindings) = stmt {
        // OCaml must know that an array holds no floats, to store an unfinished value in it.
        for (_, value) in bindings.iter().filter(|(_, value)| !value.is_lambda()) {
            value.walk(&mut |node| {
                if matches!(node.kind, ExprKind::Array(_)) {
                    found.terms.insert(node);
                }
            });
        }
    }
    let Stmt::Let(pattern, value) = stmt else { return };
    let Some(var) = pattern.as_var() else { return };
    let scheme = &tables[var].scheme;
    if scheme.params.is_empty() || is_value(tables, value) {
        return;
    }
    let is_param =
        |ty: &Type| matches!(ty.kind(), TypeKind::Var(var) if scheme.params.contains(var));
    if !is_covariant(tables, &scheme.ty, &is_param, &mut Set::default()) {
        found.ungeneralised.insert(var);
    }
}

/// Whether OCaml counts the printed form of `expr` as nonexpansive.
pub fn is_value(tables: &Tables, expr: &Expr) -> bool {
    let all_parts = || {
        let mut all = true;
        expr.for_each_child(|child| all = all && is_value(tables, child));
        all
    };
    match &expr.kind {
        ExprKind::Var(..) | ExprKind::Literal(_) | ExprKind::Lambda(..) | ExprKind::Format(..) => {
            true
        }
        ExprKind::Array(items) => items.is_empty(),
        ExprKind::Record(_) => {
            tables.fields(&expr.ty).iter().all(|field| !field.mutable) && all_parts()
        }
        ExprKind::Field(record, _) => !record.ty.is(builtin::REF) && all_parts(),
        ExprKind::Cast(inner) => inner.ty == expr.ty && all_parts(),
        ExprKind::If(_, yes, no) => is_value(tables, yes) && is_value(tables, no),
        ExprKind::Block(stmts, result) => {
            let inert = |stmt: &Stmt| match stmt {
                Stmt::Let(_, value) => is_value(tables, value),
                Stmt::LetRec(bindings) => bindings.iter().all(|(_, value)| is_value(tables, value)),
                _ => matches!(stmt, Stmt::Do(_)),
            };
            stmts.iter().all(inert) && is_value(tables, result)
        }
        ExprKind::Tuple(_)
        | ExprKind::Construct(..)
        | ExprKind::List(..)
        | ExprKind::Tag(..)
        | ExprKind::Lazy(_)
        | ExprKind::Coerce(_)
        | ExprKind::Match(..)
        | ExprKind::Staged(_)
        | ExprKind::Prim(Prim::Raise, _) => all_parts(),
        _ => false,
    }
}

/// Whether the types that `is_param` picks occur in `ty` only where the relaxed value restriction
/// generalises them. The declared parameters in `assumed` are taken to be covariant.
fn is_covariant(
    tables: &Tables,
    ty: &Type,
    is_param: &dyn Fn(&Type) -> bool,
    assumed: &mut Set<(TypeId, usize)>,
) -> bool {
    match ty.kind() {
        TypeKind::Arrow(arrow) => {
            !mentions(&arrow.param, is_param)
                && is_covariant(tables, &arrow.result, is_param, assumed)
        }
        TypeKind::Data(id, args) => args.iter().enumerate().all(|(index, arg)| {
            !mentions(arg, is_param)
                || is_covariant(tables, arg, is_param, assumed)
                    && is_covariant_parameter(tables, *id, index, assumed)
        }),
        _ => {
            let mut all = true;
            ty.for_each_child(|part| all = all && is_covariant(tables, part, is_param, assumed));
            all
        }
    }
}

fn is_covariant_parameter(
    tables: &Tables,
    id: TypeId,
    index: usize,
    assumed: &mut Set<(TypeId, usize)>,
) -> bool {
    let info = &tables[id];
    if has_declared_variance(tables, id) {
        return false;
    }
    if matches!(info.def, TypeDef::Opaque) {
        return id != builtin::ARRAY;
    }
    if !assumed.insert((id, index)) {
        return true;
    }
    let is_param = |ty: &Type| *ty.kind() == TypeKind::Var(info.params[index]);
    let mut mutable = info.fields().iter().filter(|field| field.mutable);
    let mut all = !mutable.any(|field| mentions(&field.scheme.ty, &is_param));
    tables.for_each_part(id, |part| all = all && is_covariant(tables, part, &is_param, assumed));
    all
}

/// Whether OCaml would take `id` as invariant without the annotations that Core has forgotten.
pub fn has_declared_variance(tables: &Tables, id: TypeId) -> bool {
    let info = &tables[id];
    let is_open = matches!(info.def, TypeDef::Opaque | TypeDef::Extensible);
    let is_gadt = info.ctors().iter().any(|&ctor| tables[ctor].is_generalised(tables));
    !info.origin.is_library() && !info.params.is_empty() && (is_open || is_gadt)
}

/// Whether a coercion changes the argument of a type whose variance was declared, or that holds one.
pub fn needs_declared_variance(tables: &Tables, from: &Type, to: &Type) -> bool {
    let holds_one = |ty: &Type| {
        let mut search = TypeSearch::new(tables);
        search.ty(ty);
        search.finish().into_iter().any(|id| has_declared_variance(tables, id))
    };
    mentions(from, &|part| {
        part.as_data().is_some_and(|(_, args)| !args.is_empty())
            && !mentions(to, &|other| other == part)
            && holds_one(part)
    })
}
