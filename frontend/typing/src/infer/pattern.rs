//! Patterns: their types, the variables and modules that they bind, and what they assume.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Map, Set, Span, Symbol};
use mortise_syntax::ast::{self, PatternKind as Syntax};

use super::disambiguate::Completeness;
use super::expr::typed_constant;

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::ValueDecl;
use crate::env::Namespace;
use crate::modules::type_error;
use crate::path::Ident;
use crate::solve::Equation;
use crate::typed::{Binder, Pattern, PatternKind};
use crate::types::{Desc, Level, Tag, Type};

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    /// Its scope is one expression, so it can introduce types and equations.
    Case,
    /// In a `let` that is recursive, has `and`, or is at the top level.
    Definition,
}

/// A whole pattern, and what it adds to the scope.
pub(super) struct Checked {
    pub pattern: Pattern,
    pub equations: Vec<Equation>,
    pub variables: Vec<Binder>,
    /// From `(module M)`, with the type that is unpacked.
    pub modules: Vec<Binder>,
    /// The existential types that have been given names.
    types: Vec<Ident>,
    /// The types of the polymorphic variant patterns, with their tags.
    pub tags: Vec<(Type, Symbol)>,
    pub has_existentials: bool,
}

pub(super) struct PatternChecker<'a> {
    pub checker: &'a mut Checker,
    pub site: Site,
    /// The level of existential types and equations.
    pub scope: Level,
    variables: Vec<Binder>,
    bound: Set<Symbol>,
    /// The identifiers that the first sides of the enclosing or-patterns chose.
    chosen: Map<Symbol, Ident>,
    modules: Vec<Binder>,
    pub types: Vec<Ident>,
    tags: Vec<(Type, Symbol)>,
    pub has_existentials: bool,
    /// Under an `as`, the patterns that have an annotation, with a second translation of it.
    pub annotated: Option<Vec<(Span, Type)>>,
}

impl Checker {
    /// Checks the alternatives of one pattern, each against its type. The current level is that
    /// of patterns, one deeper than the code that they guard.
    pub(super) fn whole_pattern(
        &mut self,
        alternatives: &[(&ast::Pattern, Type)],
        site: Site,
    ) -> Result<Checked> {
        let (mark, known, scope) =
            (self.scope.mark(), self.inference.equations.len(), self.level - 1);
        let (variables, bound, chosen, modules, types, tags, annotated) = Default::default();
        let mut inner = PatternChecker {
            checker: self,
            site,
            scope,
            variables,
            bound,
            chosen,
            modules,
            types,
            tags,
            has_existentials: false,
            annotated,
        };
        let pattern = match *alternatives {
            [(only, expected)] => inner.pattern(only, expected)?,
            _ => inner.alternatives(alternatives)?,
        };
        let PatternChecker { variables, modules, types, tags, has_existentials, .. } = inner;
        self.reject_ambiguous_guess(scope, pattern.span)?;
        self.scope.restore(mark);
        let equations = self.inference.equations.split_off(known);
        Ok(Checked { pattern, equations, variables, modules, types, tags, has_existentials })
    }

    /// Checks a pattern that has no rivals, from the level of the code that it guards.
    pub(super) fn single_pattern(
        &mut self,
        syntax: &ast::Pattern,
        expected: Type,
        site: Site,
    ) -> Result<Checked> {
        let mut checked =
            self.rival_patterns(std::iter::once(syntax), expected, |checker, matched| {
                Ok(vec![checker.whole_pattern(&[(syntax, matched)], site)?])
            })?;
        Ok(checked.remove(0))
    }

    /// Brings what a pattern binds into scope, and assumes its equations.
    pub(super) fn enter(&mut self, checked: &Checked) -> Result<()> {
        self.inference.equations.extend_from_slice(&checked.equations);
        checked.types.iter().for_each(|&ident| self.bind_name(Namespace::Type, ident));
        for binder in &checked.variables {
            self.bind_value(binder.ident, Rc::new(ValueDecl::plain(binder.ty, binder.span)));
        }
        for binder in &checked.modules {
            let package = self.package_of(binder.ty, binder.span)?;
            self.bind_unpacked(binder.ident, &package, binder.span)?;
        }
        Ok(())
    }
}

impl PatternChecker<'_> {
    fn bind(&mut self, name: Symbol, ty: Type, span: Span) -> Result<Binder> {
        if !self.bound.insert(name) {
            return Err(bound_twice(name, span));
        }
        let ident = self
            .chosen
            .get(&name)
            .copied()
            .unwrap_or_else(|| self.checker.binder_ident(name, span));
        let binder = Binder { ident, ty, generics: Vec::new(), span };
        self.variables.push(binder.clone());
        Ok(binder)
    }

    pub(super) fn all<'p>(
        &mut self,
        all: impl IntoIterator<Item = &'p ast::Pattern>,
        types: impl IntoIterator<Item = Type>,
    ) -> Result<Vec<Pattern>> {
        all.into_iter().zip(types).map(|(pattern, ty)| self.pattern(pattern, ty)).collect()
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        args: &[Type],
        span: Span,
        expected: Type,
    ) -> Result<Type> {
        let ty = self.checker.new_builtin(builtin, args);
        self.checker.expect_pattern(span, ty, expected).map(|()| ty)
    }

    /// A list, an array or a lazy value, and the patterns for its content.
    fn container(
        &mut self,
        builtin: Builtin,
        parts: &[ast::Pattern],
        span: Span,
        expected: Type,
    ) -> Result<(Vec<Pattern>, Type)> {
        let content = self.checker.new_var();
        let ty = self.builtin(builtin, &[content], span, expected)?;
        Ok((self.all(parts, std::iter::repeat(content))?, ty))
    }

    fn pattern(&mut self, syntax: &ast::Pattern, expected: Type) -> Result<Pattern> {
        let span = syntax.span;
        let (kind, ty) = match &syntax.kind {
            Syntax::Any => (PatternKind::Any, expected),
            Syntax::Var(name) => (PatternKind::Var(self.bind(*name, expected, span)?), expected),
            Syntax::Alias(inner, name) => {
                self.annotated.get_or_insert_default();
                let inner = self.pattern(inner, expected)?;
                let ty = self.alias_type(&inner)?;
                (
                    PatternKind::Alias(Box::new(inner), self.bind(name.symbol, ty, name.span)?),
                    expected,
                )
            }
            Syntax::Constant(constant) => {
                let (constant, builtin) = typed_constant(constant);
                (PatternKind::Constant(constant), self.builtin(builtin, &[], span, expected)?)
            }
            &Syntax::Range(first, last) => (
                PatternKind::Range(first.min(last), first.max(last)),
                self.builtin(Builtin::Char, &[], span, expected)?,
            ),
            Syntax::Tuple(parts) => {
                let types: Rc<[Type]> = parts.iter().map(|_| self.checker.new_var()).collect();
                let ty = self.checker.new_type(Desc::Tuple(types.clone()));
                self.checker.expect_pattern(span, ty, expected)?;
                (PatternKind::Tuple(self.all(parts, types.iter().copied())?), ty)
            }
            Syntax::Construct(name, types, arg) => {
                self.construct(name, types, arg.as_deref(), span, expected)?
            }
            Syntax::Variant(name, arg) => {
                let content = arg.as_ref().map(|_| self.checker.new_var());
                let ty = self.tagged(&[(*name, content)], span, expected)?;
                self.checker
                    .inference
                    .matched_tags
                    .extend((self.site == Site::Case).then_some((ty, *name, span)));
                let arg =
                    arg.as_ref().zip(content).map(|(arg, ty)| self.pattern(arg, ty).map(Box::new));
                (PatternKind::Variant(*name, arg.transpose()?), ty)
            }
            Syntax::VariantType(name) => self.any_tag_of(name, span, expected)?,
            Syntax::List(parts) => {
                if let Some(nested) = self.checker.redefined_list_pattern(parts, span, expected)? {
                    return self.pattern(&nested, expected);
                }
                self.container(Builtin::List, parts, span, expected)
                    .map(|(parts, ty)| (PatternKind::List(parts), ty))?
            }
            Syntax::Array(parts) => self
                .container(Builtin::Array, parts, span, expected)
                .map(|(parts, ty)| (PatternKind::Array(parts), ty))?,
            Syntax::Lazy(inner) => {
                let (mut parts, ty) =
                    self.container(Builtin::Lazy, std::slice::from_ref(inner), span, expected)?;
                (PatternKind::Lazy(Box::new(parts.remove(0))), ty)
            }
            Syntax::Record { fields, .. } => self.record(fields, span, expected)?,
            Syntax::Or(all) => {
                return self.alternatives(&all.iter().map(|it| (it, expected)).collect::<Vec<_>>());
            }
            Syntax::Constraint(inner, written) => {
                let ty = self.checker.annotation(written)?;
                let outside = self.checker.guessed(ty);
                self.checker.expect_pattern(span, outside, expected)?;
                let inner = self.pattern(inner, ty)?;
                if let Some(annotated) = &mut self.annotated {
                    annotated.push((inner.span, self.checker.annotation(written)?));
                }
                return Ok(inner);
            }
            Syntax::Unpack(name) => {
                let ident = name.map(|name| self.checker.ident_with_scope(name.symbol, self.scope));
                self.modules.extend(ident.map(|ident| Binder {
                    ident,
                    ty: expected,
                    generics: Vec::new(),
                    span,
                }));
                (PatternKind::Unpack(ident), expected)
            }
            Syntax::Open(module, inner) => {
                let mark = self.checker.scope.mark();
                self.checker.open_path(module)?;
                let inner = self.pattern(inner, expected);
                self.checker.scope.restore(mark);
                return inner;
            }
            Syntax::Exception(_) => {
                return Err(type_error(span, "`exception` can only start a case of a `match`"));
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    /// Each side binds the same variables. Its equations and existential types end with it.
    fn alternatives(&mut self, all: &[(&ast::Pattern, Type)]) -> Result<Pattern> {
        let (start, known, modules) =
            (self.variables.len(), self.checker.inference.equations.len(), self.modules.len());
        let (scope, level) = (self.scope, self.checker.level);
        (self.scope, self.checker.level) = (level + 1, level + 1);
        let mut first: Vec<Binder> = Vec::new();
        let mut sides: Vec<Pattern> = Vec::new();
        for &(syntax, expected) in all {
            let side = self.pattern(syntax, expected)?;
            self.checker.inference.equations.truncate(known);
            let own = self.variables.split_off(start);
            for binder in &own {
                self.bound.remove(&binder.ident.name);
                let outside = self.checker.types.add(Desc::Var(None), level);
                self.checker.expect_pattern(binder.span, binder.ty, outside)?;
            }
            if sides.is_empty() {
                self.chosen.extend(own.iter().map(|binder| (binder.ident.name, binder.ident)));
                first = own;
            } else {
                self.agree(&first, &own, side.span)?;
            }
            sides.push(side);
        }
        (self.scope, self.checker.level) = (scope, level);
        if let Some(module) = self.modules.get(modules) {
            let message = "unpacking a module on one side of `|` is not supported here";
            return Err(Diagnostic::error(ErrorKind::Unsupported, module.span, message)
                .help("use `match` or `function`"));
        }
        self.bound.extend(first.iter().map(|binder| binder.ident.name));
        self.variables.extend(first);
        let (ty, span) = (all[0].1, all[0].0.span.to(all[all.len() - 1].0.span));
        Ok(Pattern { kind: PatternKind::Or(sides), ty, span })
    }

    fn agree(&mut self, first: &[Binder], own: &[Binder], span: Span) -> Result<()> {
        for (binders, others) in [(own, first), (first, own)] {
            for binder in binders {
                let Some(other) = others.iter().find(|other| other.ident == binder.ident) else {
                    let message =
                        format!("`{}` must be bound on every side of this `|`", binder.ident.name);
                    return Err(type_error(span, message).label(binder.span, "bound here"));
                };
                self.checker.expect_pattern(binder.span, binder.ty, other.ty)?;
            }
        }
        Ok(())
    }

    /// The type of a pattern for these tags, which is settled once all its rivals are known.
    fn tagged(
        &mut self,
        tags: &[(Symbol, Option<Type>)],
        span: Span,
        expected: Type,
    ) -> Result<Type> {
        let types = &mut self.checker.types;
        let possible = |&(name, arg): &(Symbol, Option<Type>)| {
            (name, types.possible(arg.is_none(), arg.as_slice().into(), true))
        };
        let possible: Vec<(Symbol, Tag)> = tags.iter().map(possible).collect();
        let ty = self.checker.new_variant(possible);
        self.checker.expect_pattern(span, ty, expected)?;
        self.tags.extend(tags.iter().map(|&(name, _)| (ty, name)));
        Ok(ty)
    }

    /// `#t`
    fn any_tag_of(
        &mut self,
        name: &ast::Path,
        span: Span,
        expected: Type,
    ) -> Result<(PatternKind, Type)> {
        let (path, decl) = self.checker.lookup_type(name)?;
        let args = self.checker.instances(&decl.params);
        let named = self.checker.new_constr(path, &args);
        let tags = self.checker.exact_tags(named, span)?;
        let ty = self.tagged(&tags, span, expected)?;
        let side = |(name, arg): (Symbol, Option<Type>)| {
            let arg = arg.map(|ty| Box::new(Pattern { kind: PatternKind::Any, ty, span }));
            Pattern { kind: PatternKind::Variant(name, arg), ty, span }
        };
        Ok((PatternKind::Or(tags.into_iter().map(side).collect()), ty))
    }

    fn record(
        &mut self,
        written: &[(ast::Path, ast::Pattern)],
        span: Span,
        expected: Type,
    ) -> Result<(PatternKind, Type)> {
        let (mut typed, mut record) = (Vec::new(), expected);
        for (field, syntax) in
            self.checker.choose_fields(written, &[expected], Completeness::Some)?
        {
            let content;
            (record, content) = self.checker.field_instance(&field);
            self.checker.expect_pattern(span, record, expected)?;
            typed.push((field, self.pattern(syntax, content)?));
        }
        Ok((PatternKind::Record(typed), record))
    }
}

pub(super) fn bound_twice(name: Symbol, span: Span) -> Diagnostic {
    Diagnostic::error(ErrorKind::Type, span, format!("`{name}` is bound twice here"))
}
