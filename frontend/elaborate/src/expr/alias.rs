//! Aliases with a type of their own. In `None as x`, OCaml lets `x` be an option of anything; a
//! typed engine may hold such options differently, so the value is built again.

use mortise_core::check::Equations;
use mortise_core::{
    Case, Expr, ExprKind, Pattern, PatternKind, Span, Stmt, Type, TypeId, VarId, builtin,
    substitution,
};

use crate::Elaborator;

pub(super) struct Rebuilt {
    pub alias: VarId,
    /// The value at the type at which it was matched.
    pub matched: VarId,
    /// The value matches one of these.
    pub shapes: Vec<Pattern>,
}

impl Elaborator<'_> {
    pub(super) fn rebuild(&mut self, Rebuilt { alias, matched, shapes }: Rebuilt) -> Stmt {
        let (wanted, span) = (self.tables[alias].scheme.ty.clone(), self.tables[alias].span);
        let subject = Expr::var(&self.tables, matched, span);
        let mut value = self.converted(subject, &shapes.iter().collect::<Vec<_>>(), &wanted, span);
        if self.changes_index(&value.ty, &wanted) {
            value = Expr::new(ExprKind::Coerce(Box::new(value)), wanted, span);
        }
        Stmt::bind(&self.tables, alias, value)
    }

    /// Whether two types that are equal to Core give a GADT different rows for an index. OCaml
    /// could not infer the one from the other, from the declaration that Core has.
    pub(super) fn changes_index(&self, matched: &Type, alias: &Type) -> bool {
        let is_gadt = |id: TypeId| {
            self.tables[id]
                .ctors()
                .iter()
                .any(|&ctor| self.tables[ctor].is_generalised(&self.tables))
        };
        matched != alias
            && alias.as_data().is_some_and(|(id, _)| is_gadt(id))
            && Equations::default().equal(matched, alias)
    }

    /// `value`, which matches one of `shapes`, at the type `wanted`.
    fn converted(&mut self, value: Expr, shapes: &[&Pattern], wanted: &Type, span: Span) -> Expr {
        if self.open.equations.equal(&value.ty, wanted) {
            return value;
        }
        let mut heads: Vec<Vec<&Pattern>> = Vec::new();
        shapes.iter().for_each(|shape| group_by_head(shape, &mut heads));
        let cases: Option<Vec<Case>> =
            heads.iter().map(|alike| self.converting_case(alike, wanted, span)).collect();
        let Some(mut cases) = cases else {
            return Expr::new(ExprKind::Cast(Box::new(value)), wanted.clone(), span);
        };
        if let [only] = &mut cases[..]
            && only.pattern.binders().is_empty()
        {
            return only.body.take();
        }
        if value.ty.as_data().is_some_and(|(id, _)| self.tables[id].ctors().len() > cases.len()) {
            let impossible = self.located_failure(builtin::ASSERT_FAILURE, wanted.clone(), span);
            cases.push(Case::new(Pattern::wild(value.ty.clone()), impossible));
        }
        Expr::new(ExprKind::Match(Box::new(value), cases), wanted.clone(), span)
    }

    /// The case for patterns with one outermost form. `None` if a copy would not be the same value.
    fn converting_case(&mut self, alike: &[&Pattern], wanted: &Type, span: Span) -> Option<Case> {
        let wanted_parts = self.part_types(alike.first()?, wanted)?;
        let mut pattern = alike[0].clone();
        let (mut values, mut position) = (Vec::new(), 0);
        pattern.for_each_child_mut(|part| {
            let shapes: Vec<&Pattern> =
                alike.iter().map(|pattern| parts(pattern)[position]).collect();
            let var = self.tables.temporary("part", part.ty.clone());
            *part = Pattern::var(&self.tables, var);
            let value = Expr::var(&self.tables, var, span);
            values.push(self.converted(value, &shapes, &wanted_parts[position], span));
            position += 1;
        });
        let kind = match pattern.kind {
            PatternKind::Construct { ctor, .. } => ExprKind::Construct(ctor, values),
            PatternKind::Record(_) => ExprKind::Record(values),
            _ => ExprKind::Tuple(values),
        };
        Some(Case::new(pattern, Expr::new(kind, wanted.clone(), span)))
    }

    fn part_types(&self, pattern: &Pattern, whole: &Type) -> Option<Vec<Type>> {
        match &pattern.kind {
            PatternKind::Tuple(_) => {
                let mut parts = Vec::new();
                whole.for_each_child(|part| parts.push(part.clone()));
                Some(parts)
            }
            PatternKind::Construct { ctor, types, .. } if types.is_empty() => {
                let (owner, args) = whole.as_data()?;
                let args = substitution(&self.tables[owner].params, args);
                Some(self.tables[*ctor].args.iter().map(|arg| arg.substitute(&args)).collect())
            }
            PatternKind::Record(fields)
                if self.tables.fields(whole).iter().all(|field| !field.mutable) =>
            {
                (0..fields.len()).map(|index| self.tables.field_type(whole, index)).collect()
            }
            _ => None,
        }
    }
}

fn parts(pattern: &Pattern) -> Vec<&Pattern> {
    let mut parts = Vec::new();
    pattern.for_each_child(|part| parts.push(part));
    parts
}

fn group_by_head<'p>(shape: &'p Pattern, groups: &mut Vec<Vec<&'p Pattern>>) {
    let head = |pattern: &Pattern| match pattern.kind {
        PatternKind::Construct { ctor, .. } => (Some(ctor), 0),
        _ => (None, parts(pattern).len()),
    };
    match &shape.kind {
        PatternKind::Or(_) | PatternKind::Alias(..) => {
            shape.for_each_child(|inner| group_by_head(inner, groups))
        }
        _ => match groups.iter_mut().find(|group| head(group[0]) == head(shape)) {
            Some(group) => group.push(shape),
            None => groups.push(vec![shape]),
        },
    }
}
