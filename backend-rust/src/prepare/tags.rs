//! Turns all polymorphic variants into one ordinary variant, so that a coercion costs nothing.
//!
//! A tag's payload is typed as far as all its uses agree on a closed type. The rest is an existential.

use std::collections::BTreeMap;

use mortise_core::{
    CtorId, CtorInfo, CtorKind, Expr, ExprKind, Pattern, PatternKind, Symbol, Tables, Type,
    TypeDef, TypeId, TypeKind, tag_hash,
};

/// A tag's name, and whether it carries something.
type Tag = (Symbol, bool);

pub fn run(tables: &mut Tables, root: &mut Expr, tags_type: TypeId) {
    let mut payloads: BTreeMap<Tag, Option<Type>> = BTreeMap::new();
    let mut note = |name: Symbol, payload: Option<&Type>| {
        let known = payloads.entry((name, payload.is_some())).or_insert_with(|| payload.cloned());
        *known = known.as_ref().zip(payload).map(|(known, payload)| common(known, payload));
    };
    root.walk(&mut |expr| {
        if let ExprKind::Tag(name, payload) = &expr.kind {
            note(*name, payload.as_ref().map(|payload| &payload.ty));
        }
        expr.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                if let PatternKind::Tag(name, payload) = &part.kind {
                    note(*name, payload.as_ref().map(|payload| &payload.ty));
                }
            });
        });
    });
    let declare = |(tag, payload): (Tag, _)| (tag, declare(tables, tags_type, tag.0, payload));
    let ctors: BTreeMap<Tag, CtorId> = payloads.into_iter().map(declare).collect();
    tables[tags_type].def = TypeDef::Variant(ctors.values().copied().collect());
    if ctors.is_empty() {
        return;
    }
    root.rewrite(&mut |expr| {
        if let ExprKind::Tag(name, payload) = &mut expr.kind {
            let ctor = ctors[&(*name, payload.is_some())];
            expr.kind =
                ExprKind::Construct(ctor, Vec::from_iter(payload.take().map(|boxed| *boxed)));
        }
        expr.for_each_pattern_mut(|pattern| replace(pattern, &ctors));
    });
}

/// What two types share, with `Any` where they differ or have a variable.
fn common(left: &Type, right: &Type) -> Type {
    let is_alike = match (left.kind(), right.kind()) {
        (TypeKind::Data(ours, _), TypeKind::Data(theirs, _)) => ours == theirs,
        (TypeKind::Tuple(ours), TypeKind::Tuple(theirs)) => ours.len() == theirs.len(),
        (ours, theirs) => matches!((ours, theirs), (TypeKind::Arrow(_), TypeKind::Arrow(_))),
    };
    if !is_alike {
        return Type::any();
    }
    let mut parts = Vec::new();
    right.for_each_child(|part| parts.push(part.clone()));
    let mut parts = parts.into_iter();
    left.map_children(|part| parts.next().map_or_else(Type::any, |other| common(part, &other)))
}

fn replace_any(ty: &Type, replacement: &mut dyn FnMut() -> Type) -> Type {
    match ty.kind() {
        TypeKind::Any => replacement(),
        _ => ty.map_children(|part| replace_any(part, replacement)),
    }
}

fn declare(tables: &mut Tables, owner: TypeId, name: Symbol, payload: Option<Type>) -> CtorId {
    let mut own_var = None;
    let mut existential = || Type::var(*own_var.get_or_insert_with(|| tables.add_type_var(None)));
    let args = Vec::from_iter(payload.map(|ty| replace_any(&ty, &mut existential)));
    let own_vars = Vec::from_iter(own_var);
    let (kind, result) = (CtorKind::Tagged(tag_hash(&name) as u32), Type::data(owner, Vec::new()));
    tables.add_ctor(CtorInfo { name, owner, kind, own_vars, args, result, doc: None })
}

fn replace(pattern: &mut Pattern, ctors: &BTreeMap<Tag, CtorId>) {
    pattern.for_each_child_mut(|child| replace(child, ctors));
    if let PatternKind::Tag(name, payload) = &mut pattern.kind {
        let ctor = ctors[&(*name, payload.is_some())];
        let args = Vec::from_iter(payload.take().map(|boxed| *boxed));
        pattern.kind = PatternKind::Construct { ctor, types: Vec::new(), args };
    }
}
