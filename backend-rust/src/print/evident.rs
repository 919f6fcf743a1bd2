//! Whether Rust can tell an expression's type from the expression alone.
//!
//! `List::Nil` and a raise do not show theirs. Where nothing else would, the printer writes it.

use mortise_core::{Expr, ExprKind, Prim, TyVar, Type};

use super::function::Writer;

/// Saying no is always safe, so the search is short.
const DEPTH: u32 = 12;

impl Writer<'_> {
    pub fn is_evident(&self, expr: &Expr) -> bool {
        self.shows_type(expr, DEPTH)
    }

    /// Whether evident arguments, of the `declared` types, show what all of `vars` stand for.
    pub fn determine<'e>(
        &self,
        vars: &[TyVar],
        given: impl Iterator<Item = (&'e Type, &'e Expr)>,
    ) -> bool {
        self.determine_within(vars.to_vec(), given, DEPTH)
    }

    fn determine_within<'e>(
        &self,
        mut open: Vec<TyVar>,
        given: impl Iterator<Item = (&'e Type, &'e Expr)>,
        depth: u32,
    ) -> bool {
        for (declared, arg) in given {
            let mut shown = Vec::new();
            if !open.is_empty() {
                self.cx.layout.parameters.for_each_var(declared, &mut |var| shown.push(var));
            }
            if shown.iter().any(|var| open.contains(var)) && self.shows_type(arg, depth) {
                open.retain(|var| !shown.contains(var));
            }
        }
        open.is_empty()
    }

    fn shows_type(&self, expr: &Expr, depth: u32) -> bool {
        let Some(depth) = depth.checked_sub(1) else { return false };
        let shows = |part: &Expr| self.shows_type(part, depth);
        let tables = self.cx.tables;
        let params = || match expr.ty.as_data() {
            Some((id, _)) => {
                self.cx.layout.parameters.kept(id, &tables[id].params).copied().collect()
            }
            None => Vec::new(),
        };
        match &expr.kind {
            ExprKind::Prim(prim, _) => !matches!(prim, Prim::Raise | Prim::Exit),
            ExprKind::Block(_, result) => shows(result),
            ExprKind::If(_, yes, no) => shows(yes) || shows(no),
            ExprKind::Match(_, cases) => cases.iter().any(|case| shows(&case.body)),
            ExprKind::Try(guarded) => {
                guarded.cases.iter().chain(&guarded.handlers).any(|case| shows(&case.body))
            }
            // `loop` has the type `!`.
            ExprKind::While(..) => false,
            ExprKind::Tuple(parts) => parts.iter().all(shows),
            ExprKind::List(items, tail) => items.iter().chain(tail.as_deref()).any(shows),
            ExprKind::Array(items) => items.iter().any(shows),
            ExprKind::Construct(ctor, args) => {
                self.determine_within(params(), tables[*ctor].args.iter().zip(args), depth)
            }
            ExprKind::Record(values) => {
                let declared = tables.fields(&expr.ty).iter().map(|field| &field.scheme.ty);
                self.determine_within(params(), declared.zip(values), depth)
            }
            _ => true,
        }
    }
}
