//! Turns all polymorphic variants into one ordinary variant, so that a coercion costs nothing.
//!
//! A tag that always carries the same closed type is typed; any other carries an existential.

use std::collections::BTreeMap;

use mortise_core::{
    CtorId, CtorInfo, CtorKind, Expr, ExprKind, Pattern, PatternKind, Symbol, Tables, Type,
    TypeDef, TypeId, tag_hash,
};

/// A tag's name, and whether it carries something.
type Tag = (Symbol, bool);

pub fn run(tables: &mut Tables, root: &mut Expr, tags_type: TypeId) {
    // `None` once the payloads differ.
    let mut payloads: BTreeMap<Tag, Option<Type>> = BTreeMap::new();
    let mut note = |name: Symbol, payload: Option<&Type>| {
        let known = payloads.entry((name, payload.is_some())).or_insert_with(|| payload.cloned());
        known.take_if(|known| Some(&*known) != payload);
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
    let declare = |(tag, payload)| (tag, declare(tables, tags_type, tag, payload));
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

fn declare(
    tables: &mut Tables,
    owner: TypeId,
    (name, carries): Tag,
    payload: Option<Type>,
) -> CtorId {
    let is_closed = |ty: &Type| {
        let mut vars = Vec::new();
        ty.collect_vars(&mut vars);
        vars.is_empty()
    };
    let mut own_vars = Vec::new();
    let mut existential = || {
        own_vars.push(tables.add_type_var(None));
        Type::var(own_vars[0])
    };
    let args =
        Vec::from_iter(carries.then(|| payload.filter(is_closed).unwrap_or_else(&mut existential)));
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
