//! From the syntax of one type declaration to its generic form, not yet checked.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};
use mortise_syntax::ast;

use super::representation::stated_immediacy;
use super::variance::stated_variance;
use super::{Group, row_name};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{
    ConstructorArgs, ConstructorDecl, FieldDecl, Immediacy, TypeDecl, TypeKind, Variance, doc_of,
};
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::type_expr::{Variables, check_variable_name};
use crate::types::{Desc, Type};

/// OCaml has no more tags for blocks.
const MAX_CONSTRUCTORS_WITH_ARGUMENTS: usize = 246;

impl Checker {
    /// An abstract type with the arity and stated variance of `syntax`.
    pub(crate) fn placeholder_decl(&mut self, syntax: &ast::TypeDeclaration) -> Rc<TypeDecl> {
        let params = syntax.parameters.iter().map(|it| self.generic_type(Desc::Var(it.name)));
        let decl = TypeDecl::abstract_type(params.collect(), syntax.span);
        let variance = syntax.parameters.iter().map(stated_variance).collect();
        Rc::new(TypeDecl { variance, ..decl })
    }

    /// Adds to `rows` the type that a private row needs.
    pub(super) fn type_declaration(
        &mut self,
        syntax: &ast::TypeDeclaration,
        ident: Ident,
        rows: &mut Group,
    ) -> Result<TypeDecl> {
        let mut decl = self.deeper(|checker| {
            checker.with_type_variables(|checker| checker.translate_declaration(syntax, ident))
        })?;
        decl.all_types().into_iter().for_each(|ty| self.generalise(ty));
        if decl.private && matches!(decl.kind, TypeKind::Abstract) {
            let rest = self.fix_private_row(ident, &mut decl);
            let is_static = |ty: Type| self.types.row_of(ty).is_some_and(|row| row.is_static());
            if syntax.manifest.as_ref().is_some_and(has_bounds)
                && decl.manifest.is_some_and(is_static)
            {
                return Err(type_error(syntax.span, "this private row has no tag left to hide")
                    .help("for a private abbreviation, write its tags without `<` and `>`"));
            }
            rows.extend(rest);
        }
        Ok(decl)
    }

    fn translate_declaration(
        &mut self,
        syntax: &ast::TypeDeclaration,
        ident: Ident,
    ) -> Result<TypeDecl> {
        let params = self.type_parameters(&syntax.parameters)?;
        for (left, right) in &syntax.constraints {
            let span = left.span.to(right.span);
            let left = self.translate_type(left, Variables::Free)?;
            let right = self.translate_type(right, Variables::Free)?;
            self.unify_at(span, left, right)?;
        }
        let kind = match &syntax.definition {
            ast::TypeDefinition::Abstract | ast::TypeDefinition::Unwritten => TypeKind::Abstract,
            ast::TypeDefinition::Extensible => TypeKind::Open,
            ast::TypeDefinition::Record(fields) => {
                TypeKind::Record(self.field_declarations(fields)?)
            }
            ast::TypeDefinition::Variant(all) => TypeKind::Variant(self.variant(all, ident)?),
        };
        let manifest = syntax.manifest.as_ref().map(|ty| self.translate_type(ty, Variables::Free));
        let unboxed = syntax.attributes.find("unboxed");
        if let Some(attribute) = unboxed.filter(|_| !can_be_unboxed(&kind)) {
            return Err(type_error(attribute.span, "this type cannot be unboxed").note(
                "`[@@unboxed]` needs one constructor with one argument, or one immutable field",
            ));
        }
        let is_undefined = manifest.is_none() && matches!(kind, TypeKind::Abstract);
        Ok(TypeDecl {
            immediacy: if is_undefined {
                stated_immediacy(&syntax.attributes)
            } else {
                Immediacy::Unknown
            },
            has_only_floats: unboxed.is_none() && self.has_only_floats(&kind),
            kind,
            manifest: manifest.transpose()?,
            private: syntax.private,
            unboxed: unboxed.is_some(),
            doc: doc_of(&syntax.attributes),
            ..TypeDecl::abstract_type(params, syntax.span)
        })
    }

    pub(super) fn type_parameters(&mut self, all: &[ast::TypeParameter]) -> Result<Vec<Type>> {
        reject_duplicates("parameter", all.iter().filter_map(|it| Some((it.name?, it.span))))?;
        all.iter()
            .filter_map(|it| Some((it.name?, it.span)))
            .try_for_each(|(name, span)| check_variable_name(name, span))?;
        let bind = |parameter: &ast::TypeParameter| {
            let ty = self.new_type(Desc::Var(parameter.name));
            parameter.name.inspect(|&name| self.bind_type_variable(name, ty));
            ty
        };
        Ok(all.iter().map(bind).collect())
    }

    fn variant(
        &mut self,
        all: &[ast::ConstructorDeclaration],
        ident: Ident,
    ) -> Result<Vec<ConstructorDecl>> {
        reject_duplicates("constructor", all.iter().map(|it| (it.name.symbol, it.name.span)))?;
        let mut with_arguments = all.iter().filter(
            |it| !matches!(&it.arguments, ast::ConstructorArguments::Tuple(types) if types.is_empty()),
        );
        if let Some(extra) = with_arguments.nth(MAX_CONSTRUCTORS_WITH_ARGUMENTS) {
            let message = format!(
                "a type can have at most {MAX_CONSTRUCTORS_WITH_ARGUMENTS} constructors with arguments"
            );
            return Err(Diagnostic::error(ErrorKind::Limit, extra.span, message));
        }
        all.iter().map(|it| self.constructor_declaration(it, &Path::Ident(ident))).collect()
    }

    pub(super) fn constructor_declaration(
        &mut self,
        syntax: &ast::ConstructorDeclaration,
        owner: &Path,
    ) -> Result<ConstructorDecl> {
        let (args, result) = match &syntax.result {
            None => (self.constructor_arguments(&syntax.arguments)?, None),
            Some(result) => self.with_type_variables(|checker| {
                let args = checker.constructor_arguments(&syntax.arguments)?;
                checker.constructor_result(result, owner).map(|result| (args, Some(result)))
            })?,
        };
        let doc = doc_of(&syntax.attributes);
        Ok(ConstructorDecl { name: syntax.name.symbol, args, result, doc, span: syntax.span })
    }

    fn constructor_result(&mut self, syntax: &ast::Type, owner: &Path) -> Result<Type> {
        let result = self.translate_type(syntax, Variables::Free)?;
        if matches!(self.types.desc(result), Desc::Constr(path, _) if path == owner) {
            return Ok(result);
        }
        let message =
            format!("this constructor must build a `{owner}`, not `{}`", self.show(result));
        Err(type_error(syntax.span, message))
    }

    fn constructor_arguments(
        &mut self,
        syntax: &ast::ConstructorArguments,
    ) -> Result<ConstructorArgs> {
        match syntax {
            ast::ConstructorArguments::Record(fields) => {
                self.field_declarations(fields).map(ConstructorArgs::Record)
            }
            ast::ConstructorArguments::Tuple(types) => {
                let types = types.iter().map(|ty| self.translate_type(ty, Variables::Free));
                types.collect::<Result<_>>().map(ConstructorArgs::Tuple)
            }
        }
    }

    fn field_declarations(&mut self, all: &[ast::FieldDeclaration]) -> Result<Vec<FieldDecl>> {
        reject_duplicates("field", all.iter().map(|it| (it.name.symbol, it.name.span)))?;
        let translate = |syntax: &ast::FieldDeclaration| {
            Ok(FieldDecl {
                name: syntax.name.symbol,
                mutable: syntax.mutable,
                ty: self.translate_type(&syntax.ty, Variables::Free)?,
                doc: doc_of(&syntax.attributes),
                span: syntax.span,
            })
        };
        all.iter().map(translate).collect()
    }

    /// `private [> `A]` abbreviates a variant whose rest is a new abstract type.
    fn fix_private_row(
        &mut self,
        ident: Ident,
        decl: &mut TypeDecl,
    ) -> Option<(Ident, Rc<TypeDecl>)> {
        let Desc::Variant(row) = self.types.desc(decl.manifest?) else { return None };
        let row = self.types.row(row);
        if row.is_static() || !self.types.is_var(row.more) {
            return None;
        }
        let rest = self.ident_with_scope(row_name(ident.name), ident.scope);
        let desc = Desc::Constr(Path::Ident(rest), decl.params.as_slice().into());
        self.types.set_desc(row.more, desc);
        decl.private = false;
        let params = decl.params.iter().map(|_| self.generic_type(Desc::Var(None))).collect();
        let variance = vec![Variance::default(); decl.params.len()];
        Some((rest, Rc::new(TypeDecl { variance, ..TypeDecl::abstract_type(params, decl.span) })))
    }
}

fn has_bounds(syntax: &ast::Type) -> bool {
    match &syntax.kind {
        ast::TypeKind::Alias(inner, _) => has_bounds(inner),
        other => matches!(other, ast::TypeKind::Variant(_, ast::RowBound::AtMost(_))),
    }
}

fn can_be_unboxed(kind: &TypeKind) -> bool {
    let is_one_field = |fields: &[FieldDecl]| matches!(fields, [only] if !only.mutable);
    match kind {
        TypeKind::Record(fields) => is_one_field(fields),
        TypeKind::Variant(all) => match all.as_slice() {
            [ConstructorDecl { args: ConstructorArgs::Tuple(types), .. }] => types.len() == 1,
            [ConstructorDecl { args: ConstructorArgs::Record(fields), .. }] => is_one_field(fields),
            _ => false,
        },
        TypeKind::Abstract | TypeKind::Open => false,
    }
}

fn reject_duplicates(sort: &str, names: impl Iterator<Item = (Symbol, Span)>) -> Result<()> {
    let mut seen: Map<Symbol, Span> = Map::default();
    for (name, span) in names {
        if let Some(first) = seen.insert(name, span) {
            let message = format!("this type has two {sort}s called `{name}`");
            return Err(type_error(span, message).label(first, "the first is here"));
        }
    }
    Ok(())
}
