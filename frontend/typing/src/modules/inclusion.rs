//! Whether a module provides all that a module type requires.
//!
//! Both sides are rewritten to name their members by the module's own paths, after which
//! declarations are compared one by one, in any order.

use mortise_source::{Diagnostic, Span, Symbol, nearest_name};

use super::components::Components;
use super::{Subst, type_error};
use crate::checker::Checker;
use crate::decl::{FunctorType, ModuleType, ModuleTypeDecl, SignatureItem, ValueDecl};
use crate::declare::is_row_name;
use crate::path::Path;
use crate::typed_module::{ModuleExpr, ModuleExprKind};

/// Why a module or a declaration falls short of a specification.
pub(crate) struct Shortfall {
    /// The sort of the member at fault and its path, innermost name first.
    member: Option<(&'static str, Vec<Symbol>)>,
    /// Completes a sentence whose subject is the member.
    pub problem: String,
    pub provided: Span,
    pub required: Span,
}

pub(crate) type Inclusion = Result<(), Shortfall>;

impl Shortfall {
    pub fn new(problem: impl Into<String>) -> Shortfall {
        let problem = problem.into();
        Shortfall { member: None, problem, provided: Span::NONE, required: Span::NONE }
    }

    /// Says that the fault is in `item`, or inside it.
    pub(super) fn within(mut self, item: &SignatureItem, provided: Span) -> Shortfall {
        if self.member.is_none() {
            (self.provided, self.required) = (provided, item.span());
        }
        self.member.get_or_insert((item.sort(), Vec::new())).1.push(item.ident().name);
        self
    }

    pub(super) fn sentence(&self) -> String {
        match &self.member {
            None => format!("it {}", self.problem),
            Some((sort, names)) => {
                let names: Vec<&str> = names.iter().rev().map(|name| name.as_str()).collect();
                format!("the {sort} `{}` {}", names.join("."), self.problem)
            }
        }
    }

    pub fn at(self, span: Span, headline: &str) -> Diagnostic {
        let mut error = type_error(span, format!("{headline}: {}", self.sentence()));
        for (place, text) in [(self.provided, "provided here"), (self.required, "required here")] {
            if place != Span::NONE {
                error = error.label(place, text);
            }
        }
        error
    }
}

/// How the members of a module expression are reached.
pub(super) enum View {
    /// By their own identifiers, which a weak variable in the structure may come to mention.
    Structure(Box<Components>),
    Path(Path),
}

impl Checker {
    pub(super) fn view(&mut self, module: &ModuleExpr) -> View {
        match (&module.kind, &module.ty) {
            (ModuleExprKind::Structure(_), ModuleType::Signature(signature)) => {
                View::Structure(Box::new(Components::new(signature.clone(), None)))
            }
            (_, ModuleType::Alias(path)) => View::Path(path.clone()),
            (_, ty) => View::Path(self.anonymous(ty)),
        }
    }

    /// A path for some module of the given type.
    pub(super) fn anonymous(&mut self, ty: &ModuleType) -> Path {
        Path::Ident(self.declare_module(Symbol::new("_"), ty.clone()))
    }

    pub(super) fn view_includes(&mut self, view: &View, required: &ModuleType) -> Inclusion {
        match view {
            View::Path(path) => self.path_includes(path, required),
            View::Structure(components) => match self.expand_module_type(required) {
                ModuleType::Signature(items) => self.signature_includes(components, &items),
                other => Err(different_kinds("is a structure", &other)),
            },
        }
    }

    pub(super) fn path_includes(&mut self, path: &Path, required: &ModuleType) -> Inclusion {
        let path = self.normalize_module_path(path);
        let Some(decl) = self.module_decl(&path) else {
            return Err(Shortfall::new("is not defined yet"));
        };
        if let (ModuleType::Named(own), ModuleType::Named(wanted)) = (&decl.ty, required)
            && self.normalize_package_path(own) == self.normalize_package_path(wanted)
        {
            return Ok(());
        }
        match (self.expand_module_type(&decl.ty), self.expand_module_type(required)) {
            (_, ModuleType::Alias(target @ Path::Apply(..))) => Err(Shortfall::new(format!(
                "must be an alias of `{target}`, but an application can have none"
            ))),
            (_, ModuleType::Alias(target)) if self.normalize_module_path(&target) == path => Ok(()),
            (ModuleType::Functor(own), ModuleType::Functor(wanted)) => {
                self.functor_includes(&path, &own, &wanted)
            }
            (ModuleType::Mixin(own), ModuleType::Mixin(wanted)) => {
                self.mixin_includes(&own, &wanted)
            }
            (own, wanted) => match (self.components(&path), &wanted) {
                (Some(components), ModuleType::Signature(items)) => {
                    self.signature_includes(&components, items)
                }
                _ => Err(different_kinds(own.description(), &wanted)),
            },
        }
    }

    fn functor_includes(
        &mut self,
        path: &Path,
        own: &FunctorType,
        wanted: &FunctorType,
    ) -> Inclusion {
        let ((_, needed), (param, given)) = match (&own.param, &wanted.param) {
            (Some(own), Some(wanted)) => (own, wanted),
            (None, None) => return self.module_type_includes(&own.result, &wanted.result),
            (None, _) => return Err(Shortfall::new("takes `()`, but must take a module")),
            (_, None) => return Err(Shortfall::new("takes a module, but must take `()`")),
        };
        let argument = Path::Ident(self.declare_module(param.name, given.clone()));
        self.path_includes(&argument, needed).map_err(|shortfall| {
            let reason = shortfall.sentence();
            Shortfall::new(format!("asks too much of its argument, in which {reason}"))
        })?;
        let result = self.substitute(&Subst::single(*param, argument.clone()), &wanted.result);
        self.path_includes(&Path::Apply(path.clone().into(), argument.into()), &result)
    }

    pub(super) fn module_type_includes(
        &mut self,
        own: &ModuleType,
        wanted: &ModuleType,
    ) -> Inclusion {
        let path = self.anonymous(own);
        self.path_includes(&path, wanted)
    }

    pub(super) fn signature_includes(
        &mut self,
        components: &Components,
        required: &[SignatureItem],
    ) -> Inclusion {
        let mut subst = Subst::default();
        let mut pairs: Vec<(Path, &SignatureItem)> = Vec::new();
        for item in required {
            let is_implied = item.namespace().is_none() || is_row_name(item.ident().name);
            match components.counterpart(item) {
                Some(path) => {
                    subst.idents.insert(item.ident(), path.clone());
                    pairs.extend((!is_implied).then_some((path, item)));
                }
                None if is_implied || self.waive(item, Span::NONE) => {}
                None => return Err(missing(components, item)),
            }
        }
        for (path, item) in pairs {
            let item = self.copy_with(&subst, |copier| copier.item(item));
            self.member_includes(&path, &item)?;
        }
        Ok(())
    }

    /// Compares the member at `path` with a specification of the same name and sort.
    pub(super) fn member_includes(&mut self, path: &Path, required: &SignatureItem) -> Inclusion {
        let compared: Option<(Span, Inclusion)> = match required {
            SignatureItem::Value(_, wanted) => {
                self.value_decl(path).map(|own| (own.span, self.value_includes(&own, wanted)))
            }
            SignatureItem::Type(_, wanted) => {
                self.type_decl(path).map(|own| (own.span, self.type_includes(path, &own, wanted)))
            }
            SignatureItem::Extension(_, wanted) => (self.extension_decl(path))
                .map(|own| (own.constructor.span, self.extension_includes(&own, wanted))),
            SignatureItem::Module(_, wanted) => self.module_decl(path).map(|own| {
                let same_stage = own.stage == wanted.stage || self.is_library_module(path);
                if same_stage {
                    (own.span, self.path_includes(path, &wanted.ty))
                } else {
                    (own.span, Err(Shortfall::new("exists only at compile time")))
                }
            }),
            SignatureItem::ModuleType(_, wanted) => (self.module_type_decl(path))
                .map(|own| (own.span, self.module_type_matches(path, wanted))),
            SignatureItem::Axiom(..) => return Ok(()),
        };
        let (span, outcome) = compared.unwrap_or((Span::NONE, Err(Shortfall::new("is missing"))));
        match outcome {
            Err(shortfall) if !self.waive(required, span) => Err(shortfall.within(required, span)),
            _ => Ok(()),
        }
    }

    pub(super) fn is_library_module(&mut self, path: &Path) -> bool {
        self.normalize_module_path(path).is_in_library()
    }

    fn value_includes(&mut self, own: &ValueDecl, wanted: &ValueDecl) -> Inclusion {
        if own.stage != wanted.stage {
            return Err(Shortfall::new(match own.stage {
                0 => "is defined by `let`, but must be a macro",
                _ => "is a macro, but must be a run-time value",
            }));
        }
        if wanted.external.is_some() && own.external != wanted.external {
            return Err(Shortfall::new("must be the same `external`"));
        }
        let snapshot = self.types.snapshot();
        if self.more_general(own.ty, wanted.ty) {
            self.types.commit(snapshot);
            return Ok(());
        }
        self.types.backtrack(snapshot);
        let [own, wanted] = self.show_all([own.ty, wanted.ty]);
        Err(Shortfall::new(format!("has type `{own}`, but `{wanted}` is required")))
    }

    fn module_type_matches(&mut self, path: &Path, wanted: &ModuleTypeDecl) -> Inclusion {
        let Some(wanted) = &wanted.ty else { return Ok(()) };
        let own = ModuleType::Named(path.clone());
        self.module_types_agree(&own, wanted)?;
        self.same_order(&own, wanted)
    }

    pub(super) fn module_types_agree(
        &mut self,
        own: &ModuleType,
        wanted: &ModuleType,
    ) -> Inclusion {
        let differs = |side: &str, shortfall: Shortfall| {
            Shortfall::new(format!(
                "differs from the one required: {side} {}",
                shortfall.sentence()
            ))
        };
        self.module_type_includes(own, wanted).map_err(|it| differs("in it,", it))?;
        self.module_type_includes(wanted, own).map_err(|it| differs("in that one,", it))
    }
}

fn missing(components: &Components, item: &SignatureItem) -> Shortfall {
    let names =
        item.namespace().into_iter().flat_map(|it| components.names(it)).map(Symbol::as_str);
    let problem = match nearest_name(&item.ident().name, names) {
        Some(near) => format!("is missing (there is `{near}`)"),
        None => "is missing".to_owned(),
    };
    Shortfall::new(problem).within(item, Span::NONE)
}

fn different_kinds(own: &str, wanted: &ModuleType) -> Shortfall {
    Shortfall::new(match wanted {
        ModuleType::Alias(target) => format!("is not an alias of `{target}`"),
        ModuleType::Named(name) => format!("does not have the abstract module type `{name}`"),
        _ => format!("{own}, but what is required {}", wanted.description()),
    })
}
