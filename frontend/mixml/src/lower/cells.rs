//! Translates the steps of a region, and the reads of its cells.
//!
//! A cell that is read only after its step is a plain `let`. One that is mentioned earlier is
//! declared, and the linker decides whether its reads need a check. Units and forwards have no
//! value, so for them a declared `()` records that their step has run.

use mortise_core::{self as core, Literal, Scheme, Stmt, VarId, builtin};
use mortise_source::{Set, Span};

use super::modules::PlaceId;
use super::{FrameId, Lowering};
use crate::Fallible;
use crate::syntax::ast::{Binder, Expr, ExprKind, Module};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId(usize);

pub(super) struct Cell<'a> {
    place: PlaceId,
    definition: Option<Definition<'a>>,
    span: Span,
    /// The index of the region whose step fills it.
    region: usize,
    is_filled: bool,
    var: Option<VarId>,
}

#[derive(Clone, Copy)]
pub(super) enum Definition<'a> {
    Value(&'a Expr, FrameId),
    /// A function's parameter, or what an arm of `case` binds.
    Parameter,
    Unit(&'a Module, FrameId),
    Forward(CellId),
}

pub(super) enum Step<'a> {
    Fill(CellId),
    Run(&'a Expr, FrameId),
    /// A `new` needs this cell.
    Await(CellId, Span),
    BlackHole(Span),
}

/// The outcome of following a cell: reads that may fail, and then the value if there is one.
pub(super) struct Read {
    pub checks: Vec<Stmt>,
    pub var: Option<VarId>,
    /// How many arguments the value is known to take before it does anything.
    pub arity: usize,
}

impl<'a> Lowering<'a> {
    pub(super) fn new_cell(&mut self, place: PlaceId) -> CellId {
        self.cells.push(Cell {
            place,
            definition: None,
            span: Span::NONE,
            region: 0,
            is_filled: false,
            var: None,
        });
        CellId(self.cells.len() - 1)
    }

    pub(super) fn define(
        &mut self,
        place: PlaceId,
        definition: Definition<'a>,
        span: Span,
    ) -> Step<'a> {
        let (id, region) = (self.cell_at(place), self.declarations.len());
        self.cells[id.0] =
            Cell { place, definition: Some(definition), span, region, is_filled: false, var: None };
        Step::Fill(id)
    }

    pub(super) fn parameter(
        &mut self,
        binder: Binder,
        frame: FrameId,
        ty: core::Type,
        span: Span,
    ) -> VarId {
        let place = self.new_place(Some((None, binder.name)));
        self.bind(frame, binder, place);
        let (id, var) = (self.cell_at(place), self.named_var(place, Scheme::mono(ty), false, span));
        self.cells[id.0] = Cell {
            definition: Some(Definition::Parameter),
            is_filled: true,
            var: Some(var),
            ..self.cells[id.0]
        };
        var
    }

    /// The cells that a read of `cell` passes. The last is a forward only if they form a loop.
    fn forwards(&self, mut cell: CellId) -> Vec<CellId> {
        let mut chain = vec![cell];
        let mut seen = Set::default();
        while let Some(Definition::Forward(next)) = self.cells[cell.0].definition
            && seen.insert(cell)
        {
            chain.push(next);
            cell = next;
        }
        chain
    }

    pub(super) fn final_definition(&self, cell: CellId) -> Option<Definition<'a>> {
        self.cells[self.forwards(cell).last()?.0].definition
    }

    /// Runs `module` into `place`.
    pub(super) fn region(
        &mut self,
        module: &'a Module,
        frame: FrameId,
        place: PlaceId,
    ) -> Fallible<Vec<Stmt>> {
        let mut steps = Vec::new();
        self.lay_out(module, frame, place, &mut steps)?;
        self.declarations.push(Vec::new());
        let mut stmts = Vec::new();
        for step in steps {
            match step {
                Step::Fill(cell) => stmts.extend(self.fill(cell)?),
                Step::Run(effect, frame) => push_effect(&mut stmts, self.expr(effect, frame)?),
                Step::Await(cell, span) => stmts.extend(self.read(cell, span).checks),
                Step::BlackHole(span) => {
                    stmts.push(Stmt::Do(self.black_hole(core::Type::unit(), span)))
                }
            }
        }
        Ok(self.declarations.pop().into_iter().flatten().chain(stmts).collect())
    }

    fn fill(&mut self, id: CellId) -> Fallible<Option<Stmt>> {
        let Cell { definition, var, span, .. } = self.cells[id.0];
        let filled = match definition {
            Some(Definition::Value(value, frame)) => {
                Some((self.cell_var(id), self.expr(value, frame)?))
            }
            _ => var.map(|var| (var, core::Expr::unit(span))),
        };
        self.cells[id.0].is_filled = true;
        // Keeps reads through a long chain of aliases short.
        if let Some(Definition::Forward(next)) = definition
            && let Cell {
                definition: further @ Some(Definition::Forward(_)), is_filled: true, ..
            } = self.cells[next.0]
        {
            self.cells[id.0].definition = further;
        }
        Ok(filled.map(|(var, value)| {
            if self.unfilled.remove(&var) {
                Stmt::Define(var, value)
            } else {
                Stmt::bind(&self.tables, var, value)
            }
        }))
    }

    fn cell_var(&mut self, id: CellId) -> VarId {
        let Cell { place, definition, span, region, var, .. } = self.cells[id.0];
        if let Some(known) = var {
            return known;
        }
        let scheme = match definition {
            Some(Definition::Value(value, frame)) => self.scheme(value, frame),
            _ => Scheme::mono(core::Type::unit()),
        };
        let var = self.named_var(place, scheme, region == 0, span);
        *self.cells[id.0].var.insert(var)
    }

    /// The variable of a cell that is read at this point.
    fn mention(&mut self, id: CellId) -> VarId {
        let var = self.cell_var(id);
        let Cell { is_filled, region, span, .. } = self.cells[id.0];
        if !is_filled && self.unfilled.insert(var) {
            let failure = self.black_hole(self.tables[var].scheme.ty.clone(), span);
            self.declarations[region].push(Stmt::Declare(var, failure));
        }
        var
    }

    pub(super) fn read(&mut self, cell: CellId, span: Span) -> Read {
        let mut read = Read { checks: Vec::new(), var: None, arity: 0 };
        for id in self.forwards(cell) {
            match self.cells[id.0].definition {
                Some(Definition::Value(value, _)) => {
                    (read.var, read.arity) = (Some(self.mention(id)), arity(value))
                }
                Some(Definition::Parameter) => read.var = Some(self.mention(id)),
                Some(Definition::Unit(..) | Definition::Forward(_))
                    if !self.cells[id.0].is_filled =>
                {
                    let witness = self.mention(id);
                    read.checks.push(Stmt::Do(core::Expr::var(&self.tables, witness, span)));
                }
                _ => {}
            }
        }
        read
    }

    /// Stops the program, naming the place of what was not defined in time.
    pub(super) fn black_hole(&self, ty: core::Type, span: Span) -> core::Expr {
        let (file, line, column) = match self.sources.locate(span) {
            Some((file, position)) => (file, position.line, position.byte_column),
            None => ("".into(), 0, 0),
        };
        let number = |value: u32| core::Expr::literal(Literal::Int(value.into()), span);
        let place = core::Expr::tuple(
            vec![core::Expr::string(&*file, span), number(line), number(column)],
            span,
        );
        core::Expr::raise(builtin::UNDEFINED_RECURSIVE_MODULE, vec![place], ty, span)
    }
}

/// Appends `effect`, as its own statements if it is a block.
pub(super) fn push_effect(stmts: &mut Vec<Stmt>, effect: core::Expr) {
    match effect.kind {
        core::ExprKind::Literal(_) => {}
        core::ExprKind::Block(inner, last)
            if inner.iter().all(|stmt| matches!(stmt, Stmt::Do(_))) =>
        {
            stmts.extend(inner);
            push_effect(stmts, *last);
        }
        _ => stmts.push(Stmt::Do(effect)),
    }
}

/// How many applications and instantiations it takes to reach the body of `value`.
fn arity(value: &Expr) -> usize {
    match &value.kind {
        ExprKind::Function(_, _, body) | ExprKind::TypeFunction(_, body) => 1 + arity(body),
        _ => 0,
    }
}
