//! Which values the cases of a match miss, and which cases no value reaches.
//!
//! Patterns are reduced to [`Shape`]s and analysed without types; a counterexample is then tried
//! against the type of what is matched, since a GADT can rule it out. A match is called total only
//! if that is certain.

mod examples;
mod matrix;
mod shape;

use std::rc::Rc;

use mortise_source::{Diagnostic, Map, Span, Symbol};

use crate::Result;
use crate::checker::Checker;
use crate::decl::{Constructor, ConstructorKind, TypeDecl, TypeKind};
use crate::modules::type_error;
use crate::typed::{Constant, Pattern, PatternKind};
use crate::types::{Desc, Row, Tag, Type};
use matrix::Clause;
use shape::{Family, FamilyKind, Head, Shape};

impl Checker {
    /// Takes each pattern with whether it has a guard and whether its body is `.`, warns of what
    /// is missing or unused, and says whether the match can fail.
    pub fn check_cases(
        &mut self,
        cases: &[(&Pattern, bool, bool)],
        scrutinee: Type,
        span: Span,
        must_be_total: bool,
    ) -> Result<bool> {
        if matches!(cases, [(pattern, false, false)] if is_irrefutable(pattern)) {
            return Ok(false);
        }
        let mut reducer = Reducer::new(self);
        let clauses: Vec<Clause> = (cases.iter())
            .map(|&(pattern, guarded, refutes)| Clause {
                shape: reducer.shape(pattern),
                guarded,
                refutes,
            })
            .collect();
        let found = matrix::coverage(&clauses, |example, refuting| {
            !(must_be_total || refuting)
                || self.is_inhabited(example, scrutinee, refuting || cases.len() == 1)
        });
        if let Some((at, example)) = found.unrefuted {
            let message = format!("this case is said to be impossible, but `{example}` reaches it");
            return Err(type_error(cases[at].0.span, message));
        }
        if let Some(example) = found.missing.as_ref().filter(|_| must_be_total) {
            let message = format!("this match is not exhaustive: `{example}` is not matched");
            let mut warning = Diagnostic::warning("partial-match", span, message);
            if cases.iter().any(|&(_, guarded, _)| guarded) {
                warning = warning.note("a case with `when` is not counted, as it may be refused");
            }
            self.warn(warning);
        }
        for (&(pattern, _, refutes), reached) in cases.iter().zip(found.reached) {
            if !reached && !refutes && !found.abandoned {
                let message = "this case is unused: the earlier ones match all that it does";
                self.warn(Diagnostic::warning("unused-case", pattern.span, message));
            }
        }
        Ok(found.missing.is_some() || found.abandoned)
    }

    /// Closes each open variant type in `patterns` whose other tags no pattern would catch.
    pub fn close_variant_rows(&mut self, patterns: &[&Pattern]) {
        let mut reducer = Reducer::new(self);
        let clause =
            |pattern| Clause { shape: reducer.shape(pattern), guarded: false, refutes: false };
        let clauses: Vec<Clause> = patterns.iter().copied().map(clause).collect();
        let rows = reducer.rows;
        for at in matrix::rows_to_close(&clauses) {
            let Some(row) = self.variant_row(rows[at]) else { continue };
            if !row.closed && !self.types.is_rigid(&row) {
                let level = self.types.level(row.more);
                let more = self.types.add(Desc::Var(None), level);
                let rest = Row { tags: Vec::new(), more, closed: true, fixed: false };
                let rest = self.types.add(Desc::Variant(Rc::new(rest)), level);
                self.types.link(row.more, rest);
            }
        }
    }

    fn variant_row(&mut self, ty: Type) -> Option<Row> {
        let ty = self.expand_head(ty);
        match self.types.desc(ty) {
            Desc::Variant(row) => Some(self.types.row(row)),
            _ => None,
        }
    }
}

fn is_irrefutable(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Unpack(_) => true,
        PatternKind::Construct { constructor, .. } => constructor.name == "()",
        PatternKind::Tuple(_) | PatternKind::Record(_) | PatternKind::Alias(..) => {
            pattern.parts().into_iter().all(is_irrefutable)
        }
        _ => false,
    }
}

/// Reduces the patterns of one match to shapes.
struct Reducer<'a> {
    checker: &'a mut Checker,
    /// By the address of the type's declaration, which the patterns keep alive.
    variants: Map<*const TypeDecl, Rc<Family>>,
    tags: Map<Type, Rc<Family>>,
    /// The polymorphic variant types, as `FamilyKind::Tags` numbers them.
    rows: Vec<Type>,
}

impl Reducer<'_> {
    fn new(checker: &mut Checker) -> Reducer<'_> {
        Reducer { checker, variants: Map::default(), tags: Map::default(), rows: Vec::new() }
    }

    fn shapes<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) -> Vec<Shape> {
        patterns.into_iter().map(|pattern| self.shape(pattern)).collect()
    }

    fn shape(&mut self, pattern: &Pattern) -> Shape {
        let head = match &pattern.kind {
            PatternKind::Any | PatternKind::Var(_) | PatternKind::Unpack(_) => return Shape::Any,
            PatternKind::Alias(inner, _) => return self.shape(inner),
            PatternKind::Or(choices) => return Shape::Or(self.shapes(choices)),
            PatternKind::Range(low, high) => {
                let leaf = |code| Shape::Node(Head::Char(code), Vec::new());
                return Shape::Or((*low..=*high).map(leaf).collect());
            }
            PatternKind::List(elements) => return list_shape(self.shapes(elements)),
            PatternKind::Record(fields) => {
                let Some((first, _)) = fields.first() else { return Shape::Any };
                let mut parts = vec![Shape::Any; first.siblings().len()];
                fields
                    .iter()
                    .for_each(|(field, part)| parts[field.index as usize] = self.shape(part));
                let names = first.siblings().iter().map(|field| field.name).collect();
                return Shape::Node(Head::Record(names), parts);
            }
            PatternKind::Constant(constant) => constant_head(constant),
            PatternKind::Tuple(parts) => Head::Tuple(parts.len()),
            PatternKind::Array(parts) => Head::Array(parts.len()),
            PatternKind::Lazy(_) => Head::Lazy,
            PatternKind::Construct { constructor, .. } => self.constructor_head(constructor),
            PatternKind::Variant(name, arg) => {
                self.tag_head(*name, usize::from(arg.is_some()), pattern.ty)
            }
        };
        let mut parts = self.shapes(pattern.parts());
        parts.resize(head.arity(), Shape::Any);
        Shape::Node(head, parts)
    }

    fn constructor_head(&mut self, constructor: &Constructor) -> Head {
        match &constructor.kind {
            ConstructorKind::Ordinary { index, decl } => {
                let family =
                    self.variants.entry(Rc::as_ptr(decl)).or_insert_with(|| family_of(decl));
                Head::Member(family.clone(), *index as usize)
            }
            ConstructorKind::Extension(path) => {
                Head::Extension(path.clone(), constructor.args.len())
            }
        }
    }

    fn tag_head(&mut self, name: Symbol, arity: usize, ty: Type) -> Head {
        let ty = self.checker.expand_head(ty);
        let ty = self.checker.types.repr(ty);
        let family = self.tags.entry(ty).or_insert_with(|| {
            let row = self.checker.variant_row(ty);
            let member = |(name, tag): &(Symbol, Tag)| match tag {
                Tag::Present(arg) => Some((*name, usize::from(arg.is_some()))),
                Tag::Possible(possible) => Some((*name, usize::from(!possible.constant))),
                Tag::Absent => None,
            };
            let members = row.iter().flat_map(|row| row.tags.iter().filter_map(member)).collect();
            let open = row.is_none_or(|row| !row.closed);
            self.rows.push(ty);
            Rc::new(Family { members, kind: FamilyKind::Tags { row: self.rows.len() - 1, open } })
        });
        if let Some(at) = family.members.iter().position(|&member| member == (name, arity)) {
            return Head::Member(family.clone(), at);
        }
        // No value has this tag, but the pattern still needs a head.
        let members = [&family.members[..], &[(name, arity)]].concat();
        Head::Member(Rc::new(Family { members, kind: family.kind }), family.members.len())
    }
}

fn family_of(decl: &TypeDecl) -> Rc<Family> {
    let all = match &decl.kind {
        TypeKind::Variant(all) => all.as_slice(),
        _ => &[],
    };
    let members = all.iter().map(|it| (it.name, it.args.arity())).collect();
    Rc::new(Family { members, kind: FamilyKind::Constructors })
}

fn list_shape(elements: Vec<Shape>) -> Shape {
    let members = vec![(Symbol::new("[]"), 0), (Symbol::new("::"), 2)];
    let family = Rc::new(Family { members, kind: FamilyKind::Constructors });
    let nil = Shape::Node(Head::Member(family.clone(), 0), Vec::new());
    let cons = |tail, head| Shape::Node(Head::Member(family.clone(), 1), vec![head, tail]);
    elements.into_iter().rfold(nil, cons)
}

fn constant_head(constant: &Constant) -> Head {
    match constant {
        Constant::Int(number) => Head::Integer(*number, ""),
        Constant::Int32(number) => Head::Integer(i64::from(*number), "l"),
        Constant::Int64(number) => Head::Integer(*number, "L"),
        Constant::Nativeint(number) => Head::Integer(*number, "n"),
        Constant::Char(code) => Head::Char(*code),
        Constant::Float(number) => Head::Float(*number),
        Constant::String(text) => Head::String(text.clone()),
    }
}
