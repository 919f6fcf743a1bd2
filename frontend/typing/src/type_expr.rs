//! Translates type expressions.
//!
//! A named variable such as `'a` is an unknown, shared by all the annotations of one top-level
//! definition or declaration. Only `'a.` quantifies one.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Label, Map, Span, Symbol};
use mortise_syntax::ast::{self, LongIdent, RowBound, RowField, TypeKind};

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::modules::type_error;
use crate::solve::Mismatch;
use crate::types::{Arrow, Desc, Level, Package, Row, Tag, Type};

/// What becomes of `_`, and of a name that is not yet known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    /// It is an error.
    Bound,
    /// It is a new unknown.
    Free,
}

#[derive(Default)]
pub(crate) struct TypeVariables {
    /// Oldest first.
    named: Vec<(Symbol, Type)>,
    /// Those of the enclosing `'a 'b.`, which hide the others.
    quantified: Vec<(Symbol, Type)>,
    /// The level of the named ones.
    level: Level,
}

fn names_in(ident: &LongIdent, names: &mut Vec<Symbol>) {
    if let LongIdent::Dot(module, _) = ident {
        names_in(module, names);
    }
    names.push(ident.last());
}

impl Checker {
    /// Runs `check` with no named variable known; those that it meets are at the current level.
    pub fn with_type_variables<T>(&mut self, check: impl FnOnce(&mut Checker) -> T) -> T {
        let inner = TypeVariables { level: self.level, ..TypeVariables::default() };
        let outer = std::mem::replace(&mut self.inference.variables, inner);
        let result = check(self);
        self.inference.variables = outer;
        result
    }

    pub fn bind_type_variable(&mut self, name: Symbol, ty: Type) {
        self.inference.variables.named.push((name, ty));
    }

    /// The type of a `val` or an `external`, with every variable quantified.
    pub fn translate_scheme(&mut self, syntax: &ast::Type) -> Result<Type> {
        let ty = self
            .deeper(|checker| checker.with_type_variables(|checker| checker.annotation(syntax)))?;
        self.generalise(ty);
        Ok(ty)
    }

    pub(crate) fn annotation(&mut self, syntax: &ast::Type) -> Result<Type> {
        self.translate_type(syntax, Variables::Free)
    }

    pub fn translate_type(&mut self, syntax: &ast::Type, variables: Variables) -> Result<Type> {
        let span = syntax.span;
        let desc = match &syntax.kind {
            TypeKind::Any if variables == Variables::Bound => {
                return Err(type_error(span, "`_` cannot stand for a type here"));
            }
            TypeKind::Any => Desc::Var(None),
            TypeKind::Var(name) => return self.type_variable(*name, variables, span),
            &TypeKind::Arrow { label, ref parameter, ref result, linear } => {
                self.has_linear_arrows |= linear;
                let mut param = self.translate_type(parameter, variables)?;
                if let Label::Optional(_) = label {
                    param = self.new_builtin(Builtin::Option, &[param]);
                }
                let result = self.translate_type(result, variables)?;
                Desc::Arrow(Arrow { label, param, result, linear, guessed: false })
            }
            TypeKind::Tuple(parts) => Desc::Tuple(self.translate_all(parts, variables)?.into()),
            TypeKind::Constructor(name, args) => {
                return self.constructed_type(name, args, variables, span);
            }
            TypeKind::Alias(inner, name) => {
                let variable = self.type_variable(name.symbol, Variables::Free, name.span)?;
                let ty = self.translate_type(inner, variables)?;
                self.unify_at(span, ty, variable)?;
                return Ok(ty);
            }
            TypeKind::Variant(fields, bound) => {
                let row = self.row_type(fields, bound, variables)?;
                if let Err(Mismatch::SameHash(first, second)) =
                    self.distinct_tags(row.tags.iter().map(|tag| tag.0))
                {
                    return Err(same_hash(first, second, span));
                }
                Desc::Variant(Rc::new(row))
            }
            TypeKind::Poly(names, body) => {
                let (body, mut quantified) = self.quantified_type(names, body, variables)?;
                let used = self.types.variables(&[body]);
                quantified.retain(|variable| used.contains(variable));
                if quantified.is_empty() {
                    return Ok(body);
                }
                for &variable in &quantified {
                    if let &Desc::Var(name) = self.types.desc(variable) {
                        self.types.set_desc(variable, Desc::Univar(name));
                    }
                }
                return Ok(self.types.add(Desc::Poly(body, quantified.into()), self.level + 1));
            }
            TypeKind::Package(name, constraints) => {
                Desc::Package(Rc::new(self.package(name, constraints, variables, span)?))
            }
        };
        Ok(self.new_type(desc))
    }

    fn translate_all(&mut self, all: &[ast::Type], variables: Variables) -> Result<Vec<Type>> {
        all.iter().map(|ty| self.translate_type(ty, variables)).collect()
    }

    fn type_variable(&mut self, name: Symbol, variables: Variables, span: Span) -> Result<Type> {
        let table = &self.inference.variables;
        let known = || table.named.iter().chain(&table.quantified);
        if let Some(&(_, ty)) = known().rfind(|(known, _)| *known == name) {
            return Ok(ty);
        }
        check_variable_name(name, span)?;
        if variables == Variables::Bound {
            let error = Diagnostic::error(
                ErrorKind::Name,
                span,
                format!("unbound type variable `'{name}`"),
            );
            return Err(error.suggest(&name, known().map(|(name, _)| name.as_str())));
        }
        let ty = self.types.add(Desc::Var(Some(name)), table.level);
        self.bind_type_variable(name, ty);
        Ok(ty)
    }

    fn constructed_type(
        &mut self,
        name: &ast::Path,
        args: &[ast::Type],
        variables: Variables,
        span: Span,
    ) -> Result<Type> {
        let (path, decl) = self.lookup_type(name)?;
        let arity = decl.params.len();
        let args = match args {
            [any @ ast::Type { kind: TypeKind::Any, .. }] if arity > 1 => {
                self.translate_all(&vec![any.clone(); arity], variables)?
            }
            _ => self.translate_all(args, variables)?,
        };
        if args.len() != arity {
            let (given, s) = (args.len(), if arity == 1 { "" } else { "s" });
            return Err(type_error(
                span,
                format!("the type `{name}` takes {arity} argument{s}, but is given {given}"),
            ));
        }
        let pass = self.types.new_pass();
        if !decl
            .params
            .iter()
            .all(|&param| self.types.is_var(param) && self.types.visit(pass, param))
        {
            let constraints = self.instances(&decl.params);
            args.iter()
                .zip(constraints)
                .try_for_each(|(&arg, param)| self.unify_at(span, arg, param))?;
        }
        Ok(self.new_constr(path, &args))
    }

    /// The body of `'a 'b. body` and its variables, all one level down and not yet generalised.
    pub(crate) fn quantified_type(
        &mut self,
        names: &[ast::Name],
        body: &ast::Type,
        variables: Variables,
    ) -> Result<(Type, Vec<Type>)> {
        let (level, outer) = (self.level, self.inference.variables.quantified.len());
        let bound: Vec<Type> = names
            .iter()
            .map(|name| self.types.add(Desc::Var(Some(name.symbol)), level + 1))
            .collect();
        self.inference
            .variables
            .quantified
            .extend(names.iter().map(|name| name.symbol).zip(bound.iter().copied()));
        let ty = self.deeper(|checker| checker.translate_type(body, variables));
        self.inference.variables.quantified.truncate(outer);
        let ty = ty?;
        // `[> `A] as 'a` quantifies the rest of the row.
        let rest = |ty: Type| {
            self.types
                .row_of(ty)
                .filter(|row| !row.is_static())
                .map_or(self.types.repr(ty), |row| row.more)
        };
        let bound: Vec<Type> = bound.into_iter().map(rest).collect();
        if !self.stayed_general(&bound, level) {
            return Err(type_error(
                body.span,
                "a variable before the `.` is not free to be any type here",
            ));
        }
        Ok((ty, bound))
    }

    /// Generalises `ty` in the variables `bound`, and in the rest of each row that mentions them.
    /// Returns those of `bound` that it uses.
    pub(crate) fn quantify(&mut self, ty: Type, mut bound: Vec<Type>) -> Vec<Type> {
        let (used, level) = (self.types.variables(&[ty]), self.level);
        bound.retain(|variable| used.contains(variable));
        let mut general = bound.clone();
        self.types.walk(&[ty], |part| {
            let row = self.types.row_of(part);
            let is_tied =
                |_: &Row| self.types.variables(&[part]).iter().any(|it| bound.contains(it));
            general.extend(row.filter(is_tied).map(|row| row.more));
            true
        });
        for &unknown in used.iter().filter(|variable| !general.contains(variable)) {
            self.types.set_level(unknown, level.min(self.types.level(unknown)));
        }
        self.generalise(ty);
        bound
    }

    fn row_type(
        &mut self,
        fields: &[RowField],
        bound: &RowBound,
        variables: Variables,
    ) -> Result<Row> {
        let mut tags: Map<Symbol, (bool, Vec<Type>)> = Map::default();
        for field in fields {
            let (span, listed) = match field {
                RowField::Tag { name, constant, arguments } => (
                    name.span,
                    vec![(name.symbol, (*constant, self.translate_all(arguments, variables)?))],
                ),
                RowField::Inherit(ast::Type { kind: TypeKind::Var(name), span }) => {
                    let message = format!("`'{name}` is a variable, so its tags are not known");
                    return Err(
                        type_error(*span, message).help(format!("a tag is written `` `{name} ``"))
                    );
                }
                RowField::Inherit(syntax) => {
                    let ty = self.translate_type(syntax, variables)?;
                    let tags = self.exact_tags(ty, syntax.span)?.into_iter();
                    (
                        syntax.span,
                        tags.map(|(name, arg)| (name, (arg.is_none(), arg.into_iter().collect())))
                            .collect(),
                    )
                }
            };
            for (name, (constant, args)) in listed {
                if !is_optional(bound, name) && args.len() + usize::from(constant) > 1 {
                    return Err(type_error(
                        span,
                        format!("`` `{name} `` is sure to be present, so it cannot have `&`"),
                    ));
                }
                if let Some((was_constant, earlier)) = tags.insert(name, (constant, args.clone())) {
                    let agree = was_constant == constant && earlier.len() == args.len();
                    if !agree
                        || earlier.into_iter().zip(args).any(|(a, b)| self.unify(a, b).is_err())
                    {
                        return Err(type_error(
                            span,
                            format!("`` `{name} `` is listed twice, with different arguments"),
                        ));
                    }
                }
            }
        }
        if let RowBound::AtMost(present) = bound
            && let Some(name) = present.iter().find(|name| !tags.contains_key(&name.symbol))
        {
            return Err(type_error(
                name.span,
                format!("`` `{} `` is not among the tags before `>`", name.symbol),
            ));
        }
        let tag = |(name, (constant, args)): (Symbol, (bool, Vec<Type>))| match is_optional(
            bound, name,
        ) {
            true => (name, self.types.possible(constant, args.into(), false)),
            false => (name, Tag::Present(args.first().copied())),
        };
        let tags = tags.into_iter().map(tag).collect();
        Ok(self.new_row(tags, !matches!(bound, RowBound::AtLeast)))
    }

    pub(crate) fn new_row(&mut self, mut tags: Vec<(Symbol, Tag)>, closed: bool) -> Row {
        tags.sort_by_key(|(name, _)| *name);
        tags.iter().for_each(|(name, _)| self.note_tag(*name));
        let is_static = closed && !tags.iter().any(|(_, tag)| matches!(tag, Tag::Possible(_)));
        let more = self.new_type(if is_static { Desc::Nil } else { Desc::Var(None) });
        Row { tags, more, closed, fixed: false }
    }

    /// The tags of a variant type that is neither `[> ..]` nor `[< ..]`.
    pub(crate) fn exact_tags(
        &mut self,
        ty: Type,
        span: Span,
    ) -> Result<Vec<(Symbol, Option<Type>)>> {
        let head = self.expand_head(ty);
        let Some(row) = self.types.row_of(head).filter(Row::is_static) else {
            return Err(type_error(
                span,
                format!("`{}` is not a polymorphic variant type with known tags", self.show(ty)),
            ));
        };
        let present =
            |(name, tag)| if let Tag::Present(arg) = tag { Some((name, arg)) } else { None };
        Ok(row.tags.into_iter().filter_map(present).collect())
    }

    fn package(
        &mut self,
        name: &ast::Path,
        written: &[(ast::Path, ast::Type)],
        variables: Variables,
        span: Span,
    ) -> Result<Package> {
        let mut package =
            Package { path: self.lookup_module_type_path(name)?, constraints: Vec::new() };
        for (member, ty) in written {
            let mut names = Vec::new();
            names_in(&member.ident, &mut names);
            if package.constraints.iter().any(|(earlier, _)| earlier[..] == names) {
                return Err(type_error(member.span, format!("`{member}` is constrained twice")));
            }
            package.constraints.push((names.into(), self.translate_type(ty, variables)?));
        }
        package.constraints.sort_by(|left, right| left.0.cmp(&right.0));
        self.check_package(&package, span)?;
        Ok(package)
    }
}

pub(crate) fn check_variable_name(name: Symbol, span: Span) -> Result<()> {
    if name.starts_with('_') {
        return Err(type_error(span, format!("`'{name}` is not a name for a type variable")));
    }
    Ok(())
}

fn is_optional(bound: &RowBound, tag: Symbol) -> bool {
    matches!(bound, RowBound::AtMost(present) if !present.iter().any(|name| name.symbol == tag))
}

pub(crate) fn same_hash(first: Symbol, second: Symbol, span: Span) -> Diagnostic {
    let message = format!("the tags `` `{first} `` and `` `{second} `` have the same hash");
    type_error(span, message).help("rename one: at run time a tag is its hash")
}
