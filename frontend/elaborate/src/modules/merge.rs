//! Variants and records that the signature of a first-class module declares.
//!
//! Code that unpacks such a module uses the signature's type, and code inside it the module's own.
//! Values cross between them unchanged, so packing makes one another name for the other, and the
//! finished program mentions only what that name stands for.

use mortise_core::{
    CtorId, ExportKind, ExprKind, Map, Origin, Pattern, PatternKind, Program, Scheme, Span, Stmt,
    Substitution, Tables, TyVar, Type, TypeDef, TypeId, TypeKind, substitution,
};

use crate::Elaborator;
use crate::retype::retype_program;
use crate::types::variables_of;

#[derive(Default)]
pub(crate) struct Merged {
    /// What each replaced type stands for, over its parameters.
    types: Map<TypeId, Scheme>,
    ctors: Map<CtorId, CtorId>,
}

impl Merged {
    pub fn ty(&self, ty: &Type) -> Type {
        if self.types.is_empty() {
            return ty.clone();
        }
        let ty = ty.map_children(|child| self.ty(child));
        match ty.as_data().and_then(|(id, args)| Some(self.types.get(&id)?.instantiate(args))) {
            Some(replacement) => self.ty(&replacement),
            None => ty,
        }
    }

    fn ctor(&self, ctor: CtorId) -> CtorId {
        self.ctors.get(&ctor).map_or(ctor, |&replacement| self.ctor(replacement))
    }

    pub fn apply(&self, program: &mut Program) {
        if self.types.is_empty() && self.ctors.is_empty() {
            return;
        }
        retype_program(program, &mut |ty| self.ty(ty));
        let Program { tables, body, exports } = program;
        for export in exports {
            if matches!(export.kind, ExportKind::Type { id, .. } if self.types.contains_key(&id)) {
                export.written.components.clear();
            }
            if let ExportKind::Extension(ctor) = &mut export.kind {
                *ctor = self.ctor(*ctor);
            }
        }
        for stmt in body {
            if let Stmt::Let(pattern, _) = stmt {
                self.rename_ctors(pattern);
            }
            stmt.for_each_expr_mut(|expr| {
                expr.rewrite(&mut |node| {
                    node.for_each_pattern_mut(|pattern| self.rename_ctors(pattern));
                    if let ExprKind::Construct(ctor, _) = &mut node.kind {
                        *ctor = self.ctor(*ctor);
                    }
                });
            });
        }
        for ctor in tables.ctors.iter_mut().filter(|ctor| ctor.identity().is_some()) {
            ctor.owner = ctor.result.as_data().map_or(ctor.owner, |(owner, _)| owner);
        }
        for info in &mut tables.types {
            if let TypeDef::Alias(ty) = &mut info.def {
                *ty = self.ty(ty);
            }
        }
        for (&id, replacement) in &self.types {
            tables[id].def = TypeDef::Alias(self.ty(&replacement.ty));
        }
    }

    fn rename_ctors(&self, pattern: &mut Pattern) {
        if let PatternKind::Construct { ctor, .. } = &mut pattern.kind {
            *ctor = self.ctor(*ctor);
        }
        pattern.for_each_child_mut(|child| self.rename_ctors(child));
    }

    /// Makes the type `from` a name for `to`, if that instance of it tells what all others are.
    fn replace(&mut self, tables: &Tables, from: &Type, to: &Type) -> bool {
        let Some(((old, args), (new, new_args))) = from.as_data().zip(to.as_data()) else {
            return false;
        };
        let params = tables[old].params.clone();
        let own = || params.iter().copied().map(Type::var).collect::<Vec<Type>>();
        let target = match distinct_vars(args) {
            _ if args == new_args => Type::data(new, own()),
            Some(vars) if variables_of([to]).iter().all(|var| vars.contains(var)) => {
                to.substitute(&substitution(&vars, &own()))
            }
            _ => return false,
        };
        let pairs = || tables[old].ctors().iter().copied().zip(tables[new].ctors().iter().copied());
        let is_replaceable = matches!(tables[old].origin, Origin::User | Origin::Generated);
        if !is_replaceable
            || pairs()
                .any(|(ours, theirs)| tables[ours].own_vars.len() != tables[theirs].own_vars.len())
        {
            return false;
        }
        for (ours, theirs) in pairs() {
            self.ctors.insert(ours, theirs);
            let (ours, theirs) = (&tables[ours], &tables[theirs]);
            if let Some((record, _)) = ours.args.first().and_then(Type::as_data)
                && matches!(tables[record].def, TypeDef::InlineRecord(..))
            {
                let mut types =
                    substitution(&tables[new].params, target.as_data().map_or(&[], |data| data.1));
                types.extend(
                    theirs
                        .own_vars
                        .iter()
                        .copied()
                        .zip(ours.own_vars.iter().copied().map(Type::var)),
                );
                let ty = theirs.args[0].substitute(&types);
                self.types.insert(record, Scheme { params: tables[record].params.clone(), ty });
            }
        }
        self.types.insert(old, Scheme { params, ty: target });
        true
    }
}

fn distinct_vars(args: &[Type]) -> Option<Vec<TyVar>> {
    let vars = variables_of(args);
    let are_vars = args.iter().all(|arg| matches!(arg.kind(), TypeKind::Var(_)));
    (are_vars && vars.len() == args.len()).then_some(vars)
}

impl Elaborator<'_> {
    /// Merges the instances of one declaration that stand at the same place in two types.
    pub(super) fn merge_twins(&mut self, left: &Type, right: &Type) {
        let equations = &self.open.equations;
        let [left, right] = [left, right].map(|ty| self.merged.ty(equations.head(ty)));
        if let Some(((ours, _), (theirs, _))) = left.as_data().zip(right.as_data())
            && self.nominals.are_twins(ours, theirs)
        {
            self.merge_types(&left, &right);
            return;
        }
        let mut parts = Vec::new();
        left.for_each_child(|part| parts.push(part.clone()));
        let mut parts = parts.into_iter();
        right.for_each_child(|other| {
            parts.next().inspect(|part| self.merge_twins(part, other));
        });
    }

    /// Makes one constructor of an import and its definition: whichever is declared first.
    pub(super) fn merge_extensions(&mut self, imported: CtorId, defined: CtorId, span: Span) {
        let (imported, defined) = (self.merged.ctor(imported), self.merged.ctor(defined));
        if imported == defined {
            return;
        }
        let is_library = |ctor: CtorId| {
            self.tables[ctor].identity().is_some_and(|var| self.tables[var].origin.is_library())
        };
        let (later, first) = if defined < imported || is_library(defined) {
            (imported, defined)
        } else {
            (defined, imported)
        };
        self.merged.ctors.insert(later, first);
        if let ([ours], [theirs]) = (&self.tables[later].args[..], &self.tables[first].args[..])
            && ours
                .as_data()
                .is_some_and(|(id, _)| matches!(self.tables[id].def, TypeDef::InlineRecord(..)))
            && !self.merge_records(&ours.clone(), &theirs.clone())
        {
            self.unsupported(span, "importing this constructor's inline record");
        }
    }

    /// Replaces an inline record, which has a parameter for each variable of its fields.
    pub(super) fn merge_records(&mut self, own: &Type, declared: &Type) -> bool {
        let mut found = Substitution::default();
        for index in 0..self.tables.fields(own).len() {
            let [ours, theirs] = [own, declared].map(|ty| self.tables.field_type(ty, index));
            ours.zip(theirs).inspect(|(ours, theirs)| theirs.match_instance(ours, &mut found));
        }
        self.merge_types(own, &declared.substitute(&found))
    }

    /// Makes one type of a module's `own` and the one `declared` for it. False if Core cannot.
    pub(super) fn merge_types(&mut self, own: &Type, declared: &Type) -> bool {
        let (own, declared) = (self.merged.ty(own), self.merged.ty(declared));
        let Some(((ours, _), (theirs, _))) = own.as_data().zip(declared.as_data()) else {
            return false;
        };
        self.define_type(ours);
        self.define_type(theirs);
        if ours == theirs {
            return self.open.equations.equal(&own, &declared);
        }
        self.merged.replace(&self.tables, &own, &declared)
            || self.merged.replace(&self.tables, &declared, &own)
    }
}
