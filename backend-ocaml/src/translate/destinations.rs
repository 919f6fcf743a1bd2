//! `alloc` and fills. In OCaml a fill builds its whole nest at once, with a placeholder in each
//! gap, and then names each gap by its block and index.

use mortise_core::{CtorKind, Expr, ExprKind, Symbol, Type, VarId, builtin};

use super::Translator;
use super::support::Support;
use crate::Dialect;
use crate::names::{Kind, Space};
use crate::syntax::{Definition, Term};

impl Translator<'_> {
    pub(super) fn alloc(&mut self, dest: VarId, body: &Expr) -> Term {
        let keyword = if self.dialect == Dialect::OCaml { "fun" } else { "alloc" };
        let function = self.scoped(|this| {
            this.declare_vars(&[dest], Kind::Local);
            let mut param = Term::Name(this.vars[&dest].into());
            if this.shows_type(dest) {
                param = param.typed(this.annotation(&this.tables[dest].scheme.ty));
            }
            Term::Binder(keyword, vec![param.into()], Box::new(this.term(body)))
        });
        match self.dialect {
            Dialect::OCaml => self.support(Support::Dest, "alloc").call([function]),
            _ => function,
        }
    }

    pub(super) fn gap(&mut self) -> Term {
        match self.dialect {
            Dialect::OCaml => self.support(Support::Dest, "hole").call([Term::text("()")]),
            _ => Term::text("_"),
        }
    }

    /// The placeholder for `value`, if it is a gap in a record that OCaml stores as flat floats.
    pub(super) fn float_gap(&mut self, record: &Type, value: &Expr) -> Option<Term> {
        let flat = self.dialect == Dialect::OCaml
            && matches!(value.kind, ExprKind::Gap)
            && !self.is_inline_record(record)
            && self.tables.fields(record).iter().all(|field| field.scheme.ty.is(builtin::FLOAT));
        flat.then(|| self.support(Support::Dest, "float_hole").call([Term::text("()")]))
    }

    pub(super) fn fill(&mut self, dest: &Expr, value: &Expr) -> Term {
        let dest = self.term(dest);
        if self.dialect != Dialect::OCaml {
            return dest.infix("<|", self.term(value));
        }
        let mut routes = Vec::new();
        self.find_gaps(value, &mut Vec::new(), &mut routes);
        let nest = match value.kind {
            ExprKind::Gap => return dest,
            _ => self.term(value),
        };
        if routes.is_empty() {
            return self.support(Support::Dest, "fill").call([dest, nest]);
        }
        let started = self.support(Support::Dest, "start").call([dest, nest]);
        if let [route] = &routes[..] {
            return self.destination(started, route);
        }
        self.scoped(|this| {
            let block = this.names.declare(Space::Value, Symbol::new("block"), Kind::Local);
            let block = Term::Name(this.names.refer(block));
            let gaps = routes.iter().map(|route| this.destination(block.clone(), route)).collect();
            Term::block(vec![Definition::bind(block, started)], Term::Tuple(gaps))
        })
    }

    fn destination(&mut self, block: Term, route: &[usize]) -> Term {
        route.iter().enumerate().fold(block, |block, (step, index)| {
            let member = if step + 1 == route.len() { "field" } else { "inner" };
            self.support(Support::Dest, member).call([block, Term::Text(index.to_string())])
        })
    }

    /// Adds the indices that lead to each gap of `nest`, from left to right.
    fn find_gaps(&self, nest: &Expr, route: &mut Vec<usize>, routes: &mut Vec<Vec<usize>>) {
        let (parts, first_index) = match &nest.kind {
            ExprKind::Gap => return routes.push(route.clone()),
            ExprKind::Tuple(parts) | ExprKind::Record(parts) => (parts, 0),
            ExprKind::Construct(ctor, args) => {
                // An extension's block starts with its identity; an inline record has none of its own.
                let first =
                    usize::from(matches!(self.tables[*ctor].kind, CtorKind::Extension { .. }));
                match &args[..] {
                    [Expr { kind: ExprKind::Record(fields), ty, .. }]
                        if self.is_inline_record(ty) =>
                    {
                        (fields, first)
                    }
                    _ => (args, first),
                }
            }
            ExprKind::List(items, tail) => {
                let start = route.len();
                for item in items {
                    route.push(0);
                    self.find_gaps(item, route, routes);
                    route.pop();
                    route.push(1);
                }
                tail.iter().for_each(|tail| self.find_gaps(tail, route, routes));
                return route.truncate(start);
            }
            _ => return,
        };
        for (index, part) in (first_index..).zip(parts) {
            route.push(index);
            self.find_gaps(part, route, routes);
            route.pop();
        }
    }
}
