//! Declarations of types, exceptions and extension constructors.
//!
//! A group is translated under placeholders for its own names, generalised, and then checked:
//! abbreviations must end, every variable must be bound, and a re-export must be faithful. What
//! leaves this module is generic and has its variance computed.

mod compare;
mod cycles;
mod equality;
mod extension;
mod representation;
mod translate;
mod variance;

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};
use mortise_syntax::ast;

use crate::Result;
use crate::checker::Checker;
use crate::decl::{ConstructorDecl, TypeDecl, TypeKind};
use crate::modules::{Subst, type_error};
use crate::path::{Ident, Path};
use crate::types::{Desc, Type};

pub(crate) type Group = Vec<(Ident, Rc<TypeDecl>)>;

pub(crate) const ROW_SUFFIX: &str = "#row";

/// The type that stands for the unknown rest of `type t = private [> .. ]`.
pub(crate) fn row_name(name: Symbol) -> Symbol {
    Symbol::new(&format!("{name}{ROW_SUFFIX}"))
}

pub fn is_row_name(name: Symbol) -> bool {
    name.ends_with(ROW_SUFFIX)
}

impl TypeDecl {
    fn constructors(&self) -> &[ConstructorDecl] {
        match &self.kind {
            TypeKind::Variant(all) => all,
            _ => &[],
        }
    }

    /// The types in which the parameters are in scope: all but those of GADT constructors.
    fn body(&self) -> Vec<Type> {
        let mut types: Vec<Type> = self.manifest.into_iter().collect();
        if let TypeKind::Record(fields) = &self.kind {
            types.extend(fields.iter().map(|field| field.ty));
        }
        let ordinary = self.constructors().iter().filter(|it| it.result.is_none());
        types.extend(ordinary.flat_map(|it| it.args.types()));
        types
    }

    pub(crate) fn all_types(&self) -> Vec<Type> {
        let indexed = self.constructors().iter().filter(|it| it.result.is_some());
        let indexed = indexed.flat_map(|it| it.args.types().into_iter().chain(it.result));
        self.params.iter().copied().chain(self.body()).chain(indexed).collect()
    }
}

impl Checker {
    /// Whether `decl` is `private [> ..]` or `private [< ..]`.
    pub fn is_private_row(&self, decl: &TypeDecl) -> bool {
        let row = decl.manifest.and_then(|manifest| self.types.row_of(manifest));
        row.is_some_and(|row| matches!(self.types.desc(row.more), Desc::Constr(..)))
    }

    /// Checks `type .. and ..`, and brings its types into scope.
    pub(crate) fn type_group(&mut self, syntax: &ast::TypeGroup) -> Result<Group> {
        self.declare_types(&syntax.declarations, syntax.recursive, syntax.equality)
    }

    /// `type t := u`, in a signature.
    pub(crate) fn type_substitutions(&mut self, all: &[ast::TypeDeclaration]) -> Result<Group> {
        let is_new = |it: &&ast::TypeDeclaration| {
            it.manifest.is_none()
                || it.private
                || !matches!(it.definition, ast::TypeDefinition::Abstract)
        };
        if let Some(syntax) = all.iter().find(is_new) {
            return Err(type_error(syntax.span, "only an existing type can follow `:=`"));
        }
        let group = self.declare_types(all, false, false)?;
        group.iter().try_for_each(|(_, decl)| self.check_substitutable(decl))?;
        Ok(group)
    }

    /// Only a type without constraints can be replaced by its definition wherever it stands.
    pub(crate) fn check_substitutable(&self, decl: &TypeDecl) -> Result<()> {
        if self.has_plain_parameters(decl) {
            return Ok(());
        }
        Err(type_error(decl.span, "`:=` cannot remove a type whose parameters are constrained"))
    }

    fn declare_types(
        &mut self,
        all: &[ast::TypeDeclaration],
        recursive: bool,
        equality: bool,
    ) -> Result<Group> {
        self.level += 1;
        let idents: Vec<Ident> = all.iter().map(|it| self.fresh_ident(it.name.symbol)).collect();
        let mut rows = Group::new();
        let mut decls: Vec<TypeDecl> = self.in_scope(|checker| {
            for (syntax, &ident) in all.iter().zip(&idents) {
                let placeholder = checker.placeholder_decl(syntax);
                if recursive {
                    checker.bind_type(ident, placeholder);
                } else {
                    checker.declarations.types.insert(ident, placeholder);
                }
            }
            let translate = |(syntax, &ident)| checker.type_declaration(syntax, ident, &mut rows);
            all.iter().zip(&idents).map(translate).collect::<Result<_>>()
        })?;
        decls.iter_mut().for_each(|decl| decl.is_eqtype = equality);
        rows.iter().for_each(|(ident, decl)| self.bind_type(*ident, decl.clone()));
        self.redeclare_types(&idents, &decls);
        if let Err(error) = self.check_group(all, &idents, &mut decls) {
            // A cyclic definition must not stay where it could be expanded.
            decls.iter_mut().for_each(|decl| decl.manifest = None);
            self.redeclare_types(&idents, &decls);
            return Err(error);
        }
        let group: Group = idents.into_iter().zip(decls.into_iter().map(Rc::new)).collect();
        // Of two fields or constructors with one name, the earlier type's is the default.
        group.iter().rev().for_each(|(ident, decl)| self.bind_type(*ident, decl.clone()));
        rows.extend(group);
        Ok(rows)
    }

    fn redeclare_types(&mut self, idents: &[Ident], decls: &[TypeDecl]) {
        let decls = decls.iter().cloned().map(Rc::new);
        self.declarations.types.extend(idents.iter().copied().zip(decls));
    }

    fn check_group(
        &mut self,
        all: &[ast::TypeDeclaration],
        idents: &[Ident],
        decls: &mut [TypeDecl],
    ) -> Result<()> {
        let paths: Vec<Path> = idents.iter().copied().map(Path::Ident).collect();
        let first = idents.first().map_or(0, |ident| ident.stamp);
        let in_group = |path: &Path| matches!(path, Path::Ident(ident) if ident.stamp >= first);
        self.check_abbreviations(&paths, &in_group)?;
        if decls.iter().any(|decl| !self.has_plain_parameters(decl)) {
            decls.iter().try_for_each(|decl| self.check_constraints(decl, &in_group))?;
        }
        decls.iter_mut().for_each(|decl| decl.immediacy = self.immediacy(decl));
        self.infer_variance(all, idents, decls);
        for ((syntax, path), decl) in all.iter().zip(&paths).zip(decls.iter()) {
            self.reject_unbound_variables(&decl.params, &decl.body(), decl.span)?;
            if !self.modules.file.signatures_incomplete {
                self.check_variance(&syntax.parameters, decl)?;
                self.check_reexport(path, decl)?;
                self.check_representation(syntax, decl)?;
                self.check_equality_type(path, decl)?;
            }
        }
        Ok(())
    }

    fn has_plain_parameters(&self, decl: &TypeDecl) -> bool {
        decl.params.iter().all(|&param| self.types.is_var(param))
            && self.types.variables(&decl.params).len() == decl.params.len()
    }

    /// Within their group, types were used before their constraints were known.
    fn check_constraints(
        &mut self,
        decl: &TypeDecl,
        in_group: &dyn Fn(&Path) -> bool,
    ) -> Result<()> {
        let whole = self.generic_type(Desc::Tuple(decl.all_types().into()));
        for (ty, path, args) in self.applications(whole, in_group) {
            let Some(used) = self.type_decl(&path) else { continue };
            let general = self.generic_type(Desc::Tuple(used.params.as_slice().into()));
            let general = self.copy_with(&Subst::default(), |copier| copier.ty(general));
            let particular = self.generic_type(Desc::Tuple(args));
            if !self.more_general(general, particular) {
                let message = format!("`{}` breaks the constraints of `{path}`", self.show(ty));
                return Err(type_error(decl.span, message));
            }
        }
        Ok(())
    }

    fn reject_unbound_variables(
        &mut self,
        params: &[Type],
        body: &[Type],
        span: Span,
    ) -> Result<()> {
        let bound = self.types.variables(params).len();
        let Some(&unbound) = self.types.variables(&[params, body].concat()).get(bound) else {
            return Ok(());
        };
        let message = match self.types.desc(unbound) {
            Desc::Var(Some(name)) => format!("the type variable `'{name}` is not a parameter"),
            _ => "this declaration leaves a type open, with `_`, `[>` or `[<`".to_owned(),
        };
        Err(Diagnostic::error(ErrorKind::Type, span, message)
            .note("every variable in a declaration must occur in its parameters"))
    }

    /// `type t = M.t = A | B` must repeat the definition of `M.t`.
    pub(crate) fn check_reexport(&mut self, path: &Path, decl: &TypeDecl) -> Result<()> {
        let Some(manifest) = decl.manifest else { return Ok(()) };
        if matches!(decl.kind, TypeKind::Abstract) {
            return Ok(());
        }
        let problem = match self.types.desc(manifest).clone() {
            Desc::Constr(original, args) if self.equal_types(false, &args, &decl.params) => {
                let Some(own) = self.type_decl(&original) else { return Ok(()) };
                let Err(shortfall) = self.definition_includes(&own, decl) else { return Ok(()) };
                shortfall.problem
            }
            Desc::Constr(..) => "has other parameters".to_owned(),
            _ => "is neither a variant nor a record".to_owned(),
        };
        let original = self.show(manifest);
        let message = format!("`{path}` cannot re-export `{original}`, which {problem}");
        Err(type_error(decl.span, message))
    }

    /// The declaration that `with type ..` gives `ident` in place of `old`, after the row type
    /// that it needs if it is a private row.
    pub(crate) fn constrained_decl(
        &mut self,
        ident: Ident,
        syntax: &ast::TypeDeclaration,
        old: &TypeDecl,
    ) -> Result<(Group, Rc<TypeDecl>)> {
        let mut rows = Group::new();
        let mut decl = self.type_declaration(syntax, ident, &mut rows)?;
        self.declarations.types.extend(rows.iter().cloned());
        self.reject_unbound_variables(&decl.params, &decl.body(), decl.span)?;
        if decl.params.len() == old.params.len() && !matches!(old.kind, TypeKind::Abstract) {
            let bound = self.matched_parameters(&old.params, &decl.params);
            decl.kind = self.copy_with(&Subst::default(), |copier| {
                bound.into_iter().for_each(|(old, new)| copier.replace(old, new));
                copier.type_kind(&old.kind)
            });
            decl.private |= old.private;
            (decl.unboxed, decl.has_only_floats) = (old.unboxed, old.has_only_floats);
        }
        let mut decls = [decl];
        self.infer_variance(std::slice::from_ref(syntax), &[ident], &mut decls);
        let decl = Rc::new(TypeDecl { doc: old.doc.clone(), ..decls[0].clone() });
        self.declarations.types.insert(ident, decl.clone());
        if !self.modules.file.signatures_incomplete {
            self.check_variance(&syntax.parameters, &decl)?;
            self.check_reexport(&Path::Ident(ident), &decl)?;
        }
        Ok((rows, decl))
    }
}
