//! Patterns and cases.

use mortise_core::{
    Case, CtorId, Map, Pattern, PatternKind, Scheme, Stmt, Substitution, Symbol, TyVar, Type,
    TypeKind, VarId, builtin, substitution,
};
use mortise_typing::Ident;
use mortise_typing::decl::{Constructor, Field};
use mortise_typing::typed::{self, Binder, PatternKind as Typed};

use super::alias::Rebuilt;
use super::{Built, literal};
use crate::env::{Binding, Value};
use crate::types::occurring;
use crate::{Elaborator, Inferred};

/// What one pattern has bound so far, in any of its alternatives.
#[derive(Default)]
struct Bound {
    vars: Map<Ident, VarId>,
    rebuilt: Vec<Rebuilt>,
}

impl Elaborator<'_> {
    pub(super) fn cases(
        &mut self,
        cases: &[typed::Case],
        matched: &Type,
        result: &Type,
    ) -> Vec<Case> {
        let case = |case: &typed::Case| {
            self.scoped(|this| {
                let (pattern, aliases) = this.pattern(&case.pattern, Some(matched));
                if this.open.equations.is_absurd() {
                    // In this instance of a functor the case cannot match, and its body has no types.
                    let (ty, span) = (result.clone(), case.body.span);
                    return Case::new(
                        pattern,
                        this.located_failure(builtin::ASSERT_FAILURE, ty, span),
                    );
                }
                let guard = case.guard.as_ref().map(|guard| this.expr(guard));
                let guard = guard.map(|guard| this.after_copy_of(&aliases, guard));
                Case {
                    pattern,
                    guard,
                    body: mortise_core::Expr::block(aliases, this.expr(&case.body)),
                }
            })
        };
        let cases = cases.iter().map(case).collect();
        self.without_stand_ins(cases, result)
    }

    /// Binds the variables of `pattern` and assumes its equations. The statements, which must
    /// follow the match, define the aliases that have a type of their own.
    pub(crate) fn pattern(
        &mut self,
        pattern: &typed::Pattern,
        matched: Option<&Type>,
    ) -> (Pattern, Vec<Stmt>) {
        let mut generics = Vec::new();
        push_generics(pattern, &mut generics);
        let mut bound = Bound::default();
        let pattern =
            self.generalising(&generics, |this| this.subpattern(pattern, matched, &mut bound));
        (pattern, bound.rebuilt.into_iter().map(|alias| self.rebuild(alias)).collect())
    }

    /// Each pattern matches the type at its position in `types`, or the last one there.
    fn subpatterns(
        &mut self,
        patterns: &[typed::Pattern],
        types: &[Type],
        bound: &mut Bound,
    ) -> Vec<Pattern> {
        let part = |(at, pattern)| self.subpattern(pattern, types.get(at).or(types.last()), bound);
        patterns.iter().enumerate().map(part).collect()
    }

    /// The checker gives a GADT pattern its constructor's type; Core wants the one that is
    /// `matched`, since the difference is the equation.
    fn subpattern(
        &mut self,
        pattern: &typed::Pattern,
        matched: Option<&Type>,
        bound: &mut Bound,
    ) -> Pattern {
        let (ty, span) = (self.ty(pattern.ty), pattern.span);
        let mut parts = Vec::new();
        if !matches!(pattern.kind, Typed::Any | Typed::Var(_)) {
            self.open.equations.head(&ty).for_each_child(|part| parts.push(part.clone()));
        }
        let kind = match &pattern.kind {
            Typed::Any | Typed::Unpack(None) => PatternKind::Wild,
            Typed::Var(binder) => PatternKind::Var(self.binder(binder, ty.clone(), bound)),
            Typed::Alias(inner, binder) => {
                let inner = self.subpattern(inner, matched, bound);
                let (var, ty) = (self.alias(&inner, binder, bound), inner.ty.clone());
                return Pattern::new(PatternKind::Alias(Box::new(inner), var), ty, span);
            }
            Typed::Constant(constant) => PatternKind::Literal(literal(constant)),
            Typed::Range(first, last) => PatternKind::CharRange(*first, *last),
            Typed::Tuple(components) => {
                PatternKind::Tuple(self.subpatterns(components, &parts, bound))
            }
            Typed::Array(items) => PatternKind::Array(self.subpatterns(items, &parts, bound)),
            Typed::List(items) => {
                let link =
                    |ctor, args| Pattern { span, ..Pattern::construct(ctor, args, ty.clone()) };
                let items = self.subpatterns(items, &parts, bound).into_iter();
                return items.rfold(link(builtin::NIL, Vec::new()), |rest, item| {
                    link(builtin::CONS, vec![item, rest])
                });
            }
            Typed::Construct { constructor, args, existentials } => {
                match self.constructor(constructor, span) {
                    Built::Literal(literal) => PatternKind::Literal(literal),
                    Built::Ctor(ctor) => {
                        let types = self.bound_types(ctor, (constructor, existentials), args, &ty);
                        let head = Pattern::new(
                            PatternKind::Construct { ctor, types, args: Vec::new() },
                            ty,
                            span,
                        );
                        return self.constructor_pattern(head, args, matched, bound);
                    }
                }
            }
            Typed::Variant(tag, payload) => {
                let expected = payload_type(&ty, *tag);
                PatternKind::Tag(
                    *tag,
                    payload.as_ref().map(|it| Box::new(self.subpattern(it, expected, bound))),
                )
            }
            Typed::Record(written) => PatternKind::Record(self.field_patterns(written, &ty, bound)),
            Typed::Or(alternatives) => {
                let alternative = |alternative| {
                    let mark = self.open.equations.mark();
                    let alternative = self.subpattern(alternative, Some(&ty), bound);
                    self.open.equations.undo(mark);
                    alternative
                };
                PatternKind::Or(alternatives.iter().map(alternative).collect())
            }
            Typed::Lazy(inner) => {
                PatternKind::Lazy(Box::new(self.subpattern(inner, parts.first(), bound)))
            }
            Typed::Unpack(Some(ident)) => self.unpack_pattern(*ident, pattern.ty, span),
        };
        Pattern::new(kind, ty, span)
    }

    /// Completes `head`, a constructor's pattern without its arguments.
    fn constructor_pattern(
        &mut self,
        mut head: Pattern,
        args: &[typed::Pattern],
        matched: Option<&Type>,
        bound: &mut Bound,
    ) -> Pattern {
        let PatternKind::Construct { ctor, ref types, .. } = head.kind else { return head };
        let info = &self.tables[ctor];
        let instance = if info.is_generalised(&self.tables) {
            head.ty = matched
                .filter(|ty| self.open.equations.head(ty).is(info.owner))
                .cloned()
                .unwrap_or(head.ty);
            substitution(&info.own_vars, &types.iter().copied().map(Type::var).collect::<Vec<_>>())
        } else {
            let args = self.open.equations.head(&head.ty).as_data().map_or(&[][..], |data| data.1);
            substitution(&self.tables[info.owner].params, args)
        };
        let expected: Vec<Type> = info.args.iter().map(|arg| arg.substitute(&instance)).collect();

        self.open.equations.assume_head(&self.tables, &head);
        if let PatternKind::Construct { args: translated, .. } = &mut head.kind {
            *translated = self.subpatterns(args, &expected, bound);
        }
        head
    }

    fn field_patterns(
        &mut self,
        written: &[(Field, typed::Pattern)],
        ty: &Type,
        bound: &mut Bound,
    ) -> Vec<Pattern> {
        let record = self.revealed(ty);
        let mut written = written.iter().peekable();
        let count = self.tables.fields(&record).len();
        let field = |index| {
            let ty = self.field_type(&record, index);
            let is_plain = self.tables.fields(&record)[index].scheme.params.is_empty();
            match written.next_if(|(field, _)| field.index as usize == index) {
                Some((_, pattern)) => self.subpattern(pattern, is_plain.then_some(&ty), bound),
                None => Pattern::wild(ty),
            }
        };
        (0..count).map(field).collect()
    }

    fn binder(&mut self, binder: &Binder, ty: Type, bound: &mut Bound) -> VarId {
        if let Some(&var) = bound.vars.get(&binder.ident) {
            return var;
        }
        let var_of = |&generic: &Inferred| match self
            .env
            .type_var(self.at.frame, self.checker.types.repr(generic))?
            .kind()
        {
            TypeKind::Var(var) => Some(*var),
            _ => None,
        };
        let params = occurring(binder.generics.iter().filter_map(var_of).collect(), &ty);
        let var = self.new_var(binder.ident.name, Scheme { params, ty }, binder.span);
        self.bind(binder.ident, Binding::Value(Value::Var(var)));
        bound.vars.insert(binder.ident, var);
        var
    }

    /// The variable that the Core pattern binds for `inner as binder`.
    fn alias(&mut self, inner: &Pattern, binder: &Binder, bound: &mut Bound) -> VarId {
        let ty = self.ty(binder.ty);
        if self.open.equations.equal(&ty, &inner.ty) && !self.changes_index(&inner.ty, &ty) {
            return self.binder(binder, ty, bound);
        }
        let alias = self.binder(binder, ty, bound);
        if let Some(earlier) = bound.rebuilt.iter_mut().find(|earlier| earlier.alias == alias) {
            earlier.shapes.push(inner.clone());
            return earlier.matched;
        }
        let matched = self.tables.temporary(&binder.ident.name, inner.ty.clone());
        bound.rebuilt.push(Rebuilt { alias, matched, shapes: vec![inner.clone()] });
        matched
    }

    /// The variables that a pattern binds for the constructor's own. Where the checker made up a
    /// type for one, it is the variable that stands for that type.
    fn bound_types(
        &mut self,
        ctor: CtorId,
        (constructor, existentials): (&Constructor, &[Ident]),
        args: &[typed::Pattern],
        result: &Type,
    ) -> Vec<TyVar> {
        if self.tables[ctor].own_vars.is_empty() {
            return Vec::new();
        }
        let hiding = self.types_hiding(&constructor.args, &constructor.existentials, existentials);
        let written: Vec<Type> = args.iter().map(|arg| self.ty(arg.ty)).collect();
        let info = &self.tables[ctor];
        let evidence = info.args.iter().zip(&hiding).chain(info.args.iter().zip(&written));
        let mut made_up: Map<TyVar, TyVar> = Map::default();
        for (declared, instance) in evidence.chain([(&info.result, result)]) {
            let mut found = Substitution::default();
            declared.match_instance(instance, &mut found);
            for own in &info.own_vars {
                if let Some(TypeKind::Var(var)) = found.get(own).map(Type::kind)
                    && !made_up.contains_key(own)
                    && self.nominals.unclaimed.remove(var)
                {
                    made_up.insert(*own, *var);
                }
            }
        }
        let own_vars = info.own_vars.clone();
        own_vars
            .iter()
            .map(|own| made_up.remove(own).unwrap_or_else(|| self.new_type_var(None)))
            .collect()
    }
}

fn push_generics(pattern: &typed::Pattern, generics: &mut Vec<Inferred>) {
    if let Typed::Var(binder) | Typed::Alias(_, binder) = &pattern.kind {
        generics.extend(&binder.generics);
    }
    pattern.parts().into_iter().for_each(|part| push_generics(part, generics));
}

fn payload_type(variant: &Type, tag: Symbol) -> Option<&Type> {
    let TypeKind::Variant(row) = variant.kind() else { return None };
    row.tags.iter().find(|known| known.name == tag)?.payload.as_ref()
}
