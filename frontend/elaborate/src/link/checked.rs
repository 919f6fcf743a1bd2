//! A cell that may be read too early: a `ref` to an option, filled after the definition.
//!
//! A `ref` cannot be polymorphic, so a polymorphic value is stored at `Any`.

use mortise_core::{
    Case, Expr, ExprKind, Pattern, Prim, Refresher, Span, Stmt, Tables, Type, VarId, builtin,
    substitution,
};

pub struct CheckedCell {
    cell: VarId,
    slot: VarId,
    /// What a read evaluates while the slot is empty.
    failure: Expr,
}

impl CheckedCell {
    /// The cell, and the statement that creates its empty slot.
    pub fn new(tables: &mut Tables, cell: VarId, failure: Expr) -> (CheckedCell, Stmt) {
        let span = tables[cell].span;
        let option = Type::option(erased(tables, cell).ty);
        let slot = tables
            .temporary(&format!("{}_cell", tables[cell].name), Type::reference(option.clone()));
        tables[slot].path = tables[cell].path.clone();
        let empty = Expr::new(ExprKind::Construct(builtin::NONE, Vec::new()), option.clone(), span);
        let fresh = Expr::new(ExprKind::Record(vec![empty]), Type::reference(option), span);
        (CheckedCell { cell, slot, failure }, Stmt::bind(tables, slot, fresh))
    }

    /// Fills the slot from the cell's variable, which an ordinary `let` has bound.
    pub fn store(&self, tables: &Tables) -> Stmt {
        let value = erased(tables, self.cell);
        let (option, span) = (Type::option(value.ty.clone()), value.span);
        let full = Expr::new(ExprKind::Construct(builtin::SOME, vec![value]), option, span);
        let slot = Expr::var(tables, self.slot, span);
        Stmt::Do(Expr::new(
            ExprKind::SetField(Box::new(slot), 0, Box::new(full)),
            Type::unit(),
            span,
        ))
    }

    /// Reads the cell at `type_args`, which give it the type `ty`.
    pub fn read(&self, tables: &mut Tables, type_args: &[Type], ty: &Type, span: Span) -> Expr {
        let stored = erased(tables, self.cell).ty;
        let option = Type::option(stored.clone());
        let value = tables.temporary(&tables[self.cell].name.clone(), stored);
        let full =
            Pattern::construct(builtin::SOME, vec![Pattern::var(tables, value)], option.clone());
        let empty = Pattern::construct(builtin::NONE, Vec::new(), option.clone());
        let types = substitution(&tables[self.cell].scheme.params, type_args);
        let mut failure = Refresher { types, ..Refresher::new(tables) }.copy(&self.failure);
        if matches!(failure.kind, ExprKind::Prim(Prim::Raise, _)) {
            failure.ty = ty.clone();
        }
        let cases = vec![
            Case::new(full, Expr::var(tables, value, span).cast_to(ty)),
            Case::new(empty, failure.cast_to(ty)),
        ];
        let contents = Expr::new(
            ExprKind::Field(Box::new(Expr::var(tables, self.slot, span)), 0),
            option,
            span,
        );
        Expr::new(ExprKind::Match(Box::new(contents), cases), ty.clone(), span)
    }
}

fn erased(tables: &Tables, cell: VarId) -> Expr {
    let info = &tables[cell];
    Expr::instance(tables, cell, vec![Type::any(); info.scheme.params.len()], info.span)
}
