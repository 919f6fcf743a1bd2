//! Writes every type in one way: without labels, rows or solved variables, and `bytes` as `string`.

use mortise_core::{
    Expr, ExprKind, Map, Pattern, Substitution, Tables, Type, TypeDef, TypeId, TypeKind, builtin,
};

pub fn run(tables: &mut Tables, root: &mut Expr, solved: &Substitution, tags_type: TypeId) {
    let tags = Type::data(tags_type, Vec::new());
    let mut retyper = Retyper { solved, tags, done: Map::default() };
    root.rewrite(&mut |expr| {
        retyper.change(&mut expr.ty);
        if let ExprKind::Var(var, args) = &mut expr.kind {
            let mut params = tables[*var].scheme.params.iter();
            args.retain(|_| params.next().is_some_and(|param| !solved.contains_key(param)));
            args.iter_mut().for_each(|arg| retyper.change(arg));
        }
        expr.for_each_pattern_mut(|pattern| retyper.pattern(pattern));
    });
    for var in &mut tables.vars {
        var.scheme.params.retain(|param| !solved.contains_key(param));
        retyper.change(&mut var.scheme.ty);
    }
    for ctor in &mut tables.ctors {
        ctor.args.iter_mut().for_each(|arg| retyper.change(arg));
    }
    for info in &mut tables.types {
        if let TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) = &mut info.def {
            fields.iter_mut().for_each(|field| retyper.change(&mut field.scheme.ty));
        }
    }
}

struct Retyper<'a> {
    solved: &'a Substitution,
    tags: Type,
    /// By address. The old type is kept so that its address is not used again.
    done: Map<usize, (Type, Type)>,
}

impl Retyper<'_> {
    fn pattern(&mut self, pattern: &mut Pattern) {
        self.change(&mut pattern.ty);
        pattern.for_each_child_mut(|child| self.pattern(child));
    }

    fn change(&mut self, ty: &mut Type) {
        *ty = self.changed(ty);
    }

    fn changed(&mut self, ty: &Type) -> Type {
        match ty.kind() {
            TypeKind::Variant(_) | TypeKind::VariantAlias(_) => return self.tags.clone(),
            TypeKind::Data(builtin::BYTES, _) => return Type::string(),
            TypeKind::Data(builtin::EXPR, _) => return Type::unit(),
            TypeKind::Data(_, args) if args.is_empty() => return ty.clone(),
            TypeKind::Var(var) => {
                return self
                    .solved
                    .get(var)
                    .map_or_else(|| ty.clone(), |other| self.changed(other));
            }
            _ => {}
        }
        if let Some((_, new)) = self.done.get(&ty.address()) {
            return new.clone();
        }
        let mut new = ty.map_children(|child| self.changed(child));
        if let Some(arrow) = new.as_arrow()
            && (arrow.linear || arrow.label != mortise_core::Label::None)
        {
            new = Type::arrow(arrow.param.clone(), arrow.result.clone());
        }
        self.done.insert(ty.address(), (ty.clone(), new.clone()));
        new
    }
}
