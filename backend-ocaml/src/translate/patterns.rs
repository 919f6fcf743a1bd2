//! Patterns and matches.

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Pattern, PatternKind, TyVar, Type, TypeKind, VarId, builtin,
    substitution,
};

use super::Translator;
use crate::annotate::{hidden_types, mentions, opens_types, refines};
use crate::names::Kind;
use crate::syntax::{self, Definition, Term};
use crate::{Dialect, spelling};

impl Translator<'_> {
    /// Brings the pattern's variables into scope.
    pub(super) fn bind(&mut self, pattern: &Pattern, kind: Kind) -> Term {
        self.declare_vars(&pattern.binders(), kind);
        self.pattern(pattern)
    }

    pub(super) fn cases(&mut self, cases: &[Case]) -> Vec<syntax::Case> {
        let translate = |case: &Case| {
            self.scoped(|this| syntax::Case {
                pattern: this.bind(&case.pattern, Kind::Local),
                guard: case.guard.as_ref().map(|guard| this.term(guard)),
                body: this.term(&case.body),
            })
        };
        cases.iter().map(translate).collect()
    }

    /// A `match`, with `exception` cases if there are `handlers`.
    pub(super) fn matching(
        &mut self,
        whole: &Expr,
        subject: &Expr,
        cases: &[Case],
        handlers: &[Case],
        expected: bool,
    ) -> Term {
        match (cases, handlers) {
            ([], _) => return self.absurd(subject),
            ([only], [])
                if self.dialect != Dialect::Core
                    && only.guard.is_none()
                    && !opens_types(self.tables, &only.pattern) =>
            {
                self.expect(expected, [&only.body]);
                return self.destructuring(subject, only);
            }
            _ => {}
        }
        let refining = self.dialect != Dialect::Core
            && cases.iter().any(|case| refines(self.tables, &case.pattern));
        let shows_result = refining && !expected && self.can_write(&whole.ty);
        self.expect(expected || shows_result, cases.iter().map(|case| &case.body));
        let subject = if refining { self.typed_subject(subject) } else { self.term(subject) };
        let mut printed = self.cases(cases);
        printed.extend(self.cases(handlers).into_iter().map(|handler| syntax::Case {
            pattern: Term::text("exception").call([handler.pattern]),
            ..handler
        }));
        let term = Term::Cases("match", Box::new(subject), printed);
        if shows_result { term.typed(self.annotation(&whole.ty)) } else { term }
    }

    /// A match of one case, as a `let` or as `fst` or `snd`.
    fn destructuring(&mut self, subject: &Expr, case: &Case) -> Term {
        if let PatternKind::Tuple(parts) = &case.pattern.kind
            && let Some(result) = case.body.as_var().filter(|&var| self.is_temporary(var, 1))
        {
            let is_result = |part: &Pattern| part.as_var() == Some(result);
            let is_wild = |part: &Pattern| matches!(part.kind, PatternKind::Wild);
            match &parts[..] {
                [first, second] if is_result(first) && is_wild(second) => {
                    return self.host("fst").call([self.term(subject)]);
                }
                [first, second] if is_wild(first) && is_result(second) => {
                    return self.host("snd").call([self.term(subject)]);
                }
                _ => {}
            }
        }
        self.scoped(|this| {
            let binding = this.binding(&case.pattern, subject, Kind::Local);
            Term::block(vec![Definition::Let("let", vec![binding])], this.term(&case.body))
        })
    }

    /// The subject of a match that refines types, whose type OCaml must know beforehand.
    fn typed_subject(&mut self, subject: &Expr) -> Term {
        match &subject.kind {
            ExprKind::Tuple(parts) => {
                Term::Tuple(parts.iter().map(|part| self.typed_subject(part)).collect())
            }
            ExprKind::Var(var, _) if self.signed.contains(var) || self.shows_type(*var) => {
                self.term(subject)
            }
            _ if !self.can_write(&subject.ty) => self.term(subject),
            _ => self.term(subject).typed(self.annotation(&subject.ty)),
        }
    }

    /// False if an annotation would hide a type that a pattern has bound.
    fn can_write(&self, ty: &Type) -> bool {
        let existential = &self.annotations.existential;
        !mentions(
            ty,
            &|part| matches!(part.kind(), TypeKind::Var(var) if existential.contains(var)),
        )
    }

    fn patterns(&mut self, patterns: &[Pattern]) -> Vec<Term> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Term {
        match &pattern.kind {
            PatternKind::Wild => Term::text("_"),
            PatternKind::Var(var) => self.typed_binder(*var, Term::Name(self.vars[var].into())),
            PatternKind::Alias(inner, var) => {
                let inner = self.pattern(inner);
                self.typed_binder(*var, inner).infix("as", Term::Name(self.vars[var].into()))
            }
            PatternKind::Literal(literal) => Term::Text(spelling::literal(literal)),
            PatternKind::CharRange(first, last) => Term::Text(format!(
                "{} .. {}",
                spelling::character(*first),
                spelling::character(*last)
            )),
            PatternKind::Tuple(parts) => Term::Tuple(self.patterns(parts)),
            PatternKind::Construct { ctor: builtin::CONS, .. } => self.list_pattern(pattern),
            PatternKind::Construct { ctor, types, args }
                if types.iter().any(|var| self.annotations.named.contains(var)) =>
            {
                self.naming_pattern(*ctor, types, args)
            }
            PatternKind::Construct { ctor, args, .. } => {
                let all_wild =
                    args.len() > 1 && args.iter().all(|arg| matches!(arg.kind, PatternKind::Wild));
                let args = if all_wild { vec![Term::text("_")] } else { self.patterns(args) };
                self.constructed(*ctor, args)
            }
            PatternKind::Tag(name, payload) => {
                let payload = payload.as_ref().map(|payload| self.pattern(payload));
                self.tag(*name, payload)
            }
            PatternKind::Record(fields) => {
                let written =
                    fields.iter().enumerate().filter(|(_, field)| !self.is_unneeded_field(field));
                let written: Vec<_> = written.collect();
                let written: Vec<_> = written
                    .into_iter()
                    .map(|(index, field)| (index, self.pattern(field)))
                    .collect();
                let partial = written.len() < fields.len();
                if written.is_empty() {
                    Term::text("_")
                } else {
                    self.record_term(&pattern.ty, None, written, partial)
                }
            }
            PatternKind::Array(items) => Term::Array(self.patterns(items)),
            PatternKind::Or(alternatives) => {
                // Every alternative must name them, used or not.
                pattern.for_each_binder(&mut |var| _ = self.uses.entry(var).or_default());
                Term::Alternatives(self.patterns(alternatives))
            }
            PatternKind::Lazy(inner) => Term::text("lazy").call([self.pattern(inner)]),
        }
    }

    /// A first-class module is unpacked by a pattern for all its values, of which few are used.
    fn is_unneeded_field(&self, field: &Pattern) -> bool {
        let is_unused = |var| self.dialect == Dialect::OCaml && !self.uses.contains_key(&var);
        matches!(field.kind, PatternKind::Wild) || field.as_var().is_some_and(is_unused)
    }

    /// `C (type a) (args : their types)`
    fn naming_pattern(&mut self, ctor: CtorId, types: &[TyVar], args: &[Pattern]) -> Term {
        let names = self.declare_abstract_types(&hidden_types(self.tables, ctor, types));
        let info = &self.tables[ctor];
        let instance =
            substitution(&info.own_vars, &types.iter().copied().map(Type::var).collect::<Vec<_>>());
        let ty = self.annotation(&Type::tuple(info.args.clone()).substitute(&instance));
        let args = [Term::NewTypes(names), Term::tuple(self.patterns(args)).typed(ty)];
        let (path, hidden) = self.constructor_path(ctor);
        self.disambiguated(Term::Name(path).call(args), info.owner, hidden)
    }

    /// A polymorphic variable would lose its scheme to an annotation, an inline record's type has no
    /// name, and a `_` in a pattern is older than the types that the pattern binds.
    fn typed_binder(&mut self, var: VarId, pattern: Term) -> Term {
        let scheme = &self.tables[var].scheme;
        let writable = scheme.params.is_empty()
            && !self.is_inline_record(&scheme.ty)
            && self.can_write(&scheme.ty);
        match self.shows_type(var) && (writable || self.dialect == Dialect::Core) {
            true => pattern.typed(self.annotation(&scheme.ty)),
            false => pattern,
        }
    }

    fn list_pattern(&mut self, mut pattern: &Pattern) -> Term {
        let mut items = Vec::new();
        while let PatternKind::Construct { ctor: builtin::CONS, args, .. } = &pattern.kind {
            items.push(self.pattern(&args[0]));
            pattern = &args[1];
        }
        let ended = matches!(pattern.kind, PatternKind::Construct { ctor: builtin::NIL, .. });
        let tail = (!ended).then(|| self.pattern(pattern));
        self.list_term(items, tail)
    }
}
