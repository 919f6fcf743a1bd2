//! Constructor patterns, with the existential types and the equations that they introduce.

use mortise_source::{Span, Symbol};
use mortise_syntax::ast::{self, PatternKind as Syntax};

use super::construct::wrong_arity;
use super::mismatch::Subject;
use super::pattern::{PatternChecker, Site};
use crate::Result;
use crate::decl::Constructor;
use crate::env::Namespace;
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::typed::PatternKind;
use crate::types::{Desc, Type};

impl PatternChecker<'_> {
    pub(super) fn construct(
        &mut self,
        name: &ast::Path,
        named: &[ast::Name],
        arg: Option<&ast::Pattern>,
        span: Span,
        expected: Type,
    ) -> Result<(PatternKind, Type)> {
        let constructor = self.checker.choose_constructor(name, expected)?;
        let arity = constructor.args.len();
        let (arg, annotation) = match arg.map(|arg| &arg.kind) {
            Some(Syntax::Constraint(inner, ty)) if !named.is_empty() || arity > 1 => {
                (Some(&**inner), Some(ty))
            }
            _ if !named.is_empty() => {
                return Err(type_error(
                    span,
                    "naming existential types needs an annotation: `C (type a) (x : a)`",
                ));
            }
            _ => (arg, None),
        };
        let args: Vec<&ast::Pattern> = match arg {
            Some(ast::Pattern { kind: Syntax::Tuple(parts), .. }) if arity > 1 => {
                parts.iter().collect()
            }
            Some(any @ ast::Pattern { kind: Syntax::Any, .. }) => vec![any; arity],
            _ => arg.into_iter().collect(),
        };
        if args.len() != arity {
            return Err(wrong_arity(name, arity, args.len(), span));
        }
        if constructor.has_inline_record && !args.iter().all(|arg| keeps_record_inline(arg)) {
            return Err(type_error(
                span,
                "an inline record is matched by a record pattern, a variable or `_`",
            ));
        }
        let (existentials, stand_ins) = self.existentials(&constructor, named, span)?;
        let mut instantiation = self.checker.instantiation();
        constructor
            .existentials
            .iter()
            .zip(&stand_ins)
            .for_each(|(&own, &new)| instantiation.replace(own, new));
        let (ty, types) =
            (instantiation.copy(constructor.result), instantiation.copy_all(&constructor.args));
        if constructor.is_gadt && self.site == Site::Case {
            // Only the index can be learnt, not which type this is.
            let indices: Vec<Type> =
                self.checker.types.parts(ty).iter().map(|_| self.checker.new_var()).collect();
            let family = self.checker.new_constr(constructor.type_path.clone(), &indices);
            if self.checker.concrete_declaration(expected).is_none() {
                self.checker.expect_pattern(span, family, expected)?;
            }
            (self.checker.unify_assuming(ty, expected, self.scope))
                .map_err(|why| self.checker.mismatch(Subject::Pattern, span, ty, expected, &why))?;
        } else {
            self.checker.expect_pattern(span, ty, expected)?;
        }
        if let Some(annotation) = annotation {
            let written = self.checker.annotation(annotation)?;
            let own = if let [only] = types[..] {
                only
            } else {
                self.checker.new_type(Desc::Tuple(types[..].into()))
            };
            self.checker.expect_pattern(annotation.span, written, own)?;
        }
        let existentials = if named.is_empty() {
            existentials
        } else {
            self.named_existentials(&existentials, &stand_ins, span)?
        };
        Ok((PatternKind::Construct { args: self.all(args, types)?, constructor, existentials }, ty))
    }

    /// The new types that `constructor` hides, and what stands for its variables. If the pattern
    /// names them, its annotation has yet to say which is which.
    fn existentials(
        &mut self,
        constructor: &Constructor,
        named: &[ast::Name],
        span: Span,
    ) -> Result<(Vec<Ident>, Vec<Type>)> {
        let count = constructor.existentials.len();
        self.has_existentials |= count > 0;
        if count > 0 && self.site == Site::Definition {
            let message = format!(
                "`{}` has existential types, which this kind of `let` cannot bind",
                constructor.name
            );
            return Err(type_error(span, message)
                .help("use `match`, or a local `let` without `rec`, `and` or attributes"));
        }
        let (checker, scope) = (&mut *self.checker, self.scope);
        if !named.is_empty() {
            let idents: Vec<Ident> = named
                .iter()
                .map(|name| checker.local_type(name.symbol, scope, name.span))
                .collect();
            idents.iter().for_each(|&ident| checker.bind_name(Namespace::Type, ident));
            self.types.extend(&idents);
            return Ok((idents, (0..count).map(|_| checker.new_var()).collect()));
        }
        let create = |&variable: &Type| {
            let name = match checker.types.desc(variable) {
                Desc::Var(Some(name)) => format!("${}_'{name}", constructor.name),
                _ => format!("${}", constructor.name),
            };
            let ident = checker.local_type(Symbol::new(&name), scope, span);
            (ident, checker.new_constr(Path::Ident(ident), &[]))
        };
        Ok(constructor.existentials.iter().map(create).unzip())
    }

    fn named_existentials(
        &mut self,
        named: &[Ident],
        stand_ins: &[Type],
        span: Span,
    ) -> Result<Vec<Ident>> {
        let ident = |&ty: &Type| match self.checker.types.desc(ty) {
            Desc::Constr(Path::Ident(ident), _) if named.contains(ident) => Some(*ident),
            _ => None,
        };
        let found: Vec<Ident> = stand_ins.iter().filter_map(ident).collect();
        if found.len() != stand_ins.len()
            || found.len() != named.len()
            || named.iter().any(|it| !found.contains(it))
        {
            return Err(type_error(
                span,
                "the annotation must give one name to each existential type of the constructor",
            ));
        }
        Ok(found)
    }
}

fn keeps_record_inline(pattern: &ast::Pattern) -> bool {
    match &pattern.kind {
        Syntax::Or(all) => all.iter().all(keeps_record_inline),
        Syntax::Alias(inner, _) => keeps_record_inline(inner),
        other => !matches!(other, Syntax::Constraint(..)),
    }
}
