//! `let`, with recursion, annotations and generalisation.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Label, Set, Symbol};
use mortise_syntax::ast::{self, ExprKind as Syntax, Parameter, TypeKind};

use super::pattern::{Checked, Site, bound_twice};
use super::written::has_variable;
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ValueDecl, doc_of};
use crate::env::Namespace;
use crate::modules::type_error;

use crate::type_expr::Variables;
use crate::typed::{Binding, Expr, Let, PatternKind};
use crate::types::{Arrow, Desc, Type};

/// What is known of a binding before its value is checked.
struct Header {
    /// The type that the value must have.
    ty: Type,
    /// For `'a. t` and `type a. t`: the scheme, and what its variables have become in `ty`.
    promise: Option<(Type, Vec<Type>)>,
}

impl Checker {
    /// Checks a group, and brings what it binds into scope.
    pub(super) fn let_group(&mut self, group: &ast::LetGroup) -> Result<Let> {
        let (headers, mut patterns, values) = self.deeper(|checker| {
            let headers: Vec<Header> = group
                .bindings
                .iter()
                .map(|it| checker.header(it, group.recursive))
                .collect::<Result<_>>()?;
            let patterns = checker.let_patterns(group, &headers)?;
            let values =
                checker.in_scope(|checker| checker.let_values(group, &headers, &patterns))?;
            Ok((headers, patterns, values))
        })?;
        for (header, value) in headers.iter().zip(&values) {
            if !self.is_value(value) {
                self.restrict_to_covariant(header.ty);
            }
        }
        for (header, value) in headers.iter().zip(&values) {
            if let Some((scheme, variables)) = &header.promise
                && !self.keeps_promise(*scheme, variables)
            {
                return Err(self.less_general(value.span, header.ty, *scheme));
            }
        }
        patterns.iter_mut().for_each(|checked| self.generalise_pattern(checked));
        patterns.iter().try_for_each(|checked| self.enter(checked))?;
        let typed = group.bindings.iter().zip(patterns).zip(values);
        let bindings: Vec<Binding> = typed
            .map(|((syntax, checked), value)| self.binding(syntax, checked, value))
            .collect::<Result<_>>()?;
        if group.recursive {
            self.check_let_rec(&bindings)?;
        }
        Ok(Let { recursive: group.recursive, bindings })
    }

    /// Whether the copies of the variables of `scheme` are general, and apart from its unknowns.
    fn keeps_promise(&mut self, scheme: Type, variables: &[Type]) -> bool {
        let all = [variables, &self.types.variables(&[scheme])].concat();
        self.stayed_general(variables, self.level) && self.stayed_general(&all, 0)
    }

    /// Puts together a binding whose pattern has been generalised.
    pub(super) fn binding(
        &mut self,
        syntax: &ast::Binding,
        checked: Checked,
        expr: Expr,
    ) -> Result<Binding> {
        checked
            .variables
            .iter()
            .try_for_each(|binder| self.check_type_size(binder.ty, binder.span))?;
        let pattern = checked.pattern;
        let partial = self.with_warnings(&syntax.attributes.list, |checker| {
            checker.check_cases(&[(&pattern, false, false)], expr.ty, pattern.span, true)
        })?;
        let generics = match &pattern.kind {
            PatternKind::Var(binder) => binder.generics.clone(),
            _ => self.generics_under(pattern.ty),
        };
        let tail_mod_cons = syntax.attributes.find("tail_mod_cons").is_some();
        if tail_mod_cons {
            self.accept_calls_modulo_cons(&expr);
        }
        Ok(Binding {
            pattern,
            expr,
            generics,
            partial,
            tail_mod_cons,
            doc: doc_of(&syntax.attributes),
            span: syntax.span,
        })
    }

    fn header(&mut self, binding: &ast::Binding, recursive: bool) -> Result<Header> {
        let (scheme, variables) = match binding.annotation.as_deref() {
            None => return Ok(Header { ty: self.new_var(), promise: None }),
            Some(ast::Annotation { locally_abstract, ty }) if !locally_abstract.is_empty() => {
                self.abstract_scheme(locally_abstract, ty)?
            }
            Some(ast::Annotation {
                ty: ast::Type { kind: TypeKind::Poly(names, body), .. },
                ..
            }) => self.quantified_type(names, body, Variables::Free)?,
            Some(annotation) => {
                return Ok(Header { ty: self.annotation(&annotation.ty)?, promise: None });
            }
        };
        let variables = self.quantify(scheme, variables);
        // Recursive calls use the whole scheme, so the definition must have all of it.
        let variables = if recursive { self.generics(scheme) } else { variables };
        let mut instantiation = self.instantiation().rigid();
        let (variables, ty) = (instantiation.copy_all(&variables), instantiation.copy(scheme));
        Ok(Header { ty, promise: Some((scheme, variables)) })
    }

    /// `type a b. t` as the body of `'a 'b. t` and its variables.
    fn abstract_scheme(
        &mut self,
        names: &[ast::Name],
        syntax: &ast::Type,
    ) -> Result<(Type, Vec<Type>)> {
        if let Some(name) = names.iter().find(|name| has_variable(syntax, name.symbol)) {
            let message = format!("`'{0}` is reserved here for the type `{0}`", name.symbol);
            return Err(type_error(syntax.span, message)
                .help("leave out the quote, or choose another name"));
        }
        let (ty, variables) = self.deeper(|checker| {
            checker.in_scope(|checker| {
                let idents: Vec<_> = names
                    .iter()
                    .map(|name| checker.local_type(name.symbol, checker.level, name.span))
                    .collect();
                idents.iter().for_each(|&ident| checker.bind_name(Namespace::Type, ident));
                let ty = checker.annotation(syntax)?;
                let variable = |ident: crate::path::Ident| {
                    let variable = checker.new_type(Desc::Var(Some(ident.name)));
                    checker.replace_local_type(ty, ident, variable);
                    variable
                };
                Ok((ty, idents.into_iter().map(variable).collect()))
            })
        })?;
        Ok((ty, variables))
    }

    fn let_patterns(&mut self, group: &ast::LetGroup, headers: &[Header]) -> Result<Vec<Checked>> {
        let mut patterns: Vec<Checked> = Vec::with_capacity(headers.len());
        let mut names: Set<Symbol> = Set::default();
        for (binding, header) in group.bindings.iter().zip(headers) {
            let checked = self.whole_pattern(&[(&binding.pattern, header.ty)], Site::Definition)?;
            self.settle_tags(std::slice::from_ref(&checked));
            if let Some(again) = checked
                .variables
                .iter()
                .find(|it| headers.len() > 1 && !names.insert(it.ident.name))
            {
                return Err(bound_twice(again.ident.name, again.span));
            }
            if group.recursive {
                if matches!(checked.pattern.kind, PatternKind::Unpack(Some(_))) {
                    let message = "unpacking a module in a `let rec` is not supported";
                    return Err(Diagnostic::error(
                        ErrorKind::Unsupported,
                        binding.pattern.span,
                        message,
                    )
                    .help("use `module rec`"));
                }
                if !matches!(checked.pattern.kind, PatternKind::Var(_)) {
                    return Err(type_error(
                        binding.pattern.span,
                        "`let rec` can only define variables",
                    ));
                }
                if binding.annotation.is_none() {
                    let shape = self.approximate(&binding.value)?;
                    // A clash is reported when the value is checked.
                    self.unify(shape, header.ty).ok();
                }
            }
            patterns.push(checked);
        }
        Ok(patterns)
    }

    fn let_values(
        &mut self,
        group: &ast::LetGroup,
        headers: &[Header],
        patterns: &[Checked],
    ) -> Result<Vec<Expr>> {
        let defining = self.inference.defining.len();
        for (header, checked) in headers.iter().zip(patterns) {
            for binder in &checked.variables {
                if group.recursive {
                    let ty = header.promise.as_ref().map_or(binder.ty, |(scheme, _)| *scheme);
                    self.bind_value(binder.ident, Rc::new(ValueDecl::plain(ty, binder.span)));
                } else {
                    self.inference.defining.push(binder.ident.name);
                }
            }
        }
        let check = |(binding, header): (&ast::Binding, &Header)| {
            self.with_warnings(&binding.attributes.list, |checker| {
                match binding.annotation.as_deref() {
                    Some(annotation) if !annotation.locally_abstract.is_empty() => {
                        let value = checker.abstract_value(
                            &annotation.locally_abstract,
                            &annotation.ty,
                            &binding.value,
                        )?;
                        checker.used_at(value, header.ty)
                    }
                    Some(_) if header.promise.is_none() => {
                        let ty = checker.instance(header.ty);
                        checker.argument(&binding.value, ty)
                    }
                    _ => checker.check(&binding.value, header.ty),
                }
            })
        };
        let values = group.bindings.iter().zip(headers).map(check).collect();
        self.inference.defining.truncate(defining);
        values
    }

    /// `fun (type a b) -> (value : ty)`
    fn abstract_value(
        &mut self,
        names: &[ast::Name],
        ty: &ast::Type,
        value: &ast::Expr,
    ) -> Result<Expr> {
        match names.split_first() {
            Some((name, rest)) => self
                .abstracting(*name, value.span, |checker| checker.abstract_value(rest, ty, value)),
            None => self.annotation(ty).and_then(|ty| self.argument(value, ty)),
        }
    }

    /// What the form of a recursive definition says of its type: enough for its own calls to
    /// know its labels and the annotation on its result.
    fn approximate(&mut self, expr: &ast::Expr) -> Result<Type> {
        match &expr.kind {
            Syntax::Fun(parameters, body) => {
                let label = |parameter: &Parameter| match parameter {
                    Parameter::Value { label, .. } => Some(*label),
                    Parameter::Type(_) => None,
                };
                let labels: Vec<Label> = parameters.iter().map_while(label).collect();
                let result = if labels.len() == parameters.len() {
                    self.approximate(body)?
                } else {
                    self.new_var()
                };
                Ok(labels
                    .into_iter()
                    .rfold(result, |result, label| self.unknown_arrow(label, result, false)))
            }
            Syntax::Function(cases) if !cases.is_empty() => self
                .approximate(&cases[0].body)
                .map(|result| self.unknown_arrow(Label::None, result, false)),
            Syntax::Match(_, cases) if !cases.is_empty() => self.approximate(&cases[0].body),
            Syntax::Sequence(all) => self.approximate(&all[all.len() - 1]),
            Syntax::Let(_, inner)
            | Syntax::Try(inner, _)
            | Syntax::If(_, inner, _)
            | Syntax::Attributed(inner, _) => self.approximate(inner),
            Syntax::Tuple(parts) => {
                let parts =
                    parts.iter().map(|part| self.approximate(part)).collect::<Result<_>>()?;
                Ok(self.new_type(Desc::Tuple(parts)))
            }
            Syntax::Constraint(_, ty) | Syntax::Coerce(_, _, ty) => self.approximate_type(ty),
            _ => Ok(self.new_var()),
        }
    }

    fn unknown_arrow(&mut self, label: Label, result: Type, linear: bool) -> Type {
        let param = self.parameter_type(label);
        self.new_type(Desc::Arrow(Arrow { label, param, result, linear, guessed: false }))
    }

    fn approximate_type(&mut self, syntax: &ast::Type) -> Result<Type> {
        let all = |checker: &mut Checker, all: &[ast::Type]| -> Result<Vec<Type>> {
            all.iter().map(|ty| checker.approximate_type(ty)).collect()
        };
        Ok(match &syntax.kind {
            TypeKind::Arrow { label, result, linear, .. } => {
                let result = self.approximate_type(result)?;
                self.unknown_arrow(*label, result, *linear)
            }
            TypeKind::Tuple(parts) => {
                all(self, parts).map(|parts| self.new_type(Desc::Tuple(parts.into())))?
            }
            TypeKind::Constructor(name, args) => match self.lookup_type(name)? {
                (path, decl) if decl.params.len() == args.len() => {
                    all(self, args).map(|args| self.new_constr(path, &args))?
                }
                _ => self.new_var(),
            },
            _ => self.new_var(),
        })
    }
}
