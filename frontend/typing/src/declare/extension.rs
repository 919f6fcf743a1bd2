//! Exceptions, and the constructors that `type t += ..` adds.

use std::rc::Rc;

use mortise_source::Diagnostic;
use mortise_syntax::ast;

use super::variance::stated_variance;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{ConstructorDecl, ConstructorKind, ExtensionDecl, SignatureItem, TypeKind};
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::typed_module::ItemKind;
use crate::types::{Desc, Type};

/// A checked constructor, which is in scope.
pub(crate) struct Extension {
    ident: Ident,
    decl: Rc<ExtensionDecl>,
    rebound: Option<Path>,
}

impl Extension {
    pub fn specification(&self) -> SignatureItem {
        SignatureItem::Extension(self.ident, self.decl.clone())
    }
}

impl From<Extension> for ItemKind {
    fn from(extension: Extension) -> ItemKind {
        ItemKind::Extension(extension.ident, extension.decl, extension.rebound)
    }
}

/// The type that is being extended.
struct Extended<'a> {
    path: Path,
    parameters: &'a [ast::TypeParameter],
    private: bool,
}

impl Checker {
    pub(crate) fn exception(&mut self, syntax: &ast::ExtensionConstructor) -> Result<Extension> {
        let path = self.builtins.path(Builtin::Exn);
        self.extension(&Extended { path, parameters: &[], private: false }, syntax)
    }

    pub(crate) fn type_extension(&mut self, syntax: &ast::TypeExtension) -> Result<Vec<Extension>> {
        let (path, decl) = self.lookup_type(&syntax.path)?;
        let declares = |it| matches!(it, &ast::ExtensionConstructor::Declare(_));
        let stated = syntax.parameters.iter().map(stated_variance);
        let problem = if !matches!(decl.kind, TypeKind::Open) {
            "is not extensible"
        } else if decl.params.len() != syntax.parameters.len() {
            "has another number of parameters"
        } else if !decl.variance.iter().zip(stated).all(|(own, stated)| own.is_within(stated)) {
            "has parameters of another variance"
        } else if decl.private
            && !self.modules.file.in_signature
            && syntax.constructors.iter().any(declares)
        {
            "is private, so it cannot be extended here"
        } else {
            let extended =
                Extended { path, parameters: &syntax.parameters, private: syntax.private };
            return syntax.constructors.iter().map(|it| self.extension(&extended, it)).collect();
        };
        Err(type_error(syntax.path.span, format!("the type `{}` {problem}", syntax.path)))
    }

    fn extension(
        &mut self,
        extended: &Extended,
        syntax: &ast::ExtensionConstructor,
    ) -> Result<Extension> {
        let (decl, rebound) = match syntax {
            ast::ExtensionConstructor::Declare(syntax) => {
                (self.new_extension(extended, syntax)?, None)
            }
            ast::ExtensionConstructor::Rebind(name, original) => {
                let (decl, path) = self.rebound_extension(extended, original)?;
                let (name, span) = (name.symbol, name.span);
                let constructor = ConstructorDecl { name, span, ..decl.constructor };
                (ExtensionDecl { constructor, ..decl }, Some(path))
            }
        };
        let (ident, decl) = (self.fresh_ident(decl.constructor.name), Rc::new(decl));
        self.bind_extension(ident, decl.clone());
        Ok(Extension { ident, decl, rebound })
    }

    fn new_extension(
        &mut self,
        extended: &Extended,
        syntax: &ast::ConstructorDeclaration,
    ) -> Result<ExtensionDecl> {
        let (params, constructor) = self.deeper(|checker| {
            checker.with_type_variables(|checker| {
                let params = checker.type_parameters(extended.parameters)?;
                let declared =
                    checker.type_decl(&extended.path).map_or_else(Vec::new, |it| it.params.clone());
                for (&param, constraint) in params.iter().zip(checker.instances(&declared)) {
                    checker.unify_at(syntax.span, param, constraint)?;
                }
                checker.constructor_declaration(syntax, &extended.path).map(|it| (params, it))
            })
        })?;
        let args = constructor.args.types();
        params.iter().chain(&args).chain(&constructor.result).for_each(|&ty| self.generalise(ty));
        if constructor.result.is_none() {
            self.reject_unbound_variables(&params, &args, syntax.span)?;
        }
        if let Some(decl) = self
            .type_decl(&extended.path)
            .filter(|it| !params.is_empty() && self.has_plain_parameters(it))
        {
            let plain = self.applied_to(&extended.path, &params);
            let result = constructor.result.or(Some(plain));
            let indexed = ConstructorDecl { result, ..constructor.clone() };
            self.check_constructor_variance(&indexed, &decl.variance)?;
        }
        let type_path = extended.path.clone();
        Ok(ExtensionDecl { type_path, params, constructor, private: extended.private })
    }

    fn rebound_extension(
        &mut self,
        extended: &Extended,
        name: &ast::Path,
    ) -> Result<(ExtensionDecl, Path)> {
        let found = self.lookup_constructor(name)?;
        let ConstructorKind::Extension(path) = &found.kind else {
            return Err(not_of_type(name, &extended.path));
        };
        let Some(original) = self.extension_decl(path) else {
            return Err(not_of_type(name, &extended.path));
        };
        let own = self.applied_to(&original.type_path, &original.params);
        let wanted = self.applied_to(&extended.path, &original.params);
        if original.params.len() != extended.parameters.len()
            || !self.equal_types(false, &[own], &[wanted])
        {
            return Err(not_of_type(name, &extended.path));
        }
        if original.private && !extended.private {
            return Err(type_error(name.span, format!("the constructor `{name}` is private")));
        }
        let (type_path, private) = (extended.path.clone(), extended.private);
        Ok((ExtensionDecl { type_path, private, ..ExtensionDecl::clone(&original) }, path.clone()))
    }

    /// The generic type `(params) path`.
    pub(crate) fn applied_to(&mut self, path: &Path, params: &[Type]) -> Type {
        self.generic_type(Desc::Constr(path.clone(), params.into()))
    }
}

fn not_of_type(name: &ast::Path, extended: &Path) -> Diagnostic {
    type_error(name.span, format!("the constructor `{name}` does not extend the type `{extended}`"))
}
