//! Macros, quotes and splices, after MacoCaml (Xie, White, Nicole and Yallop, 2023).
//!
//! While a unit is read, its macros and the code of its top-level splices are set aside. Then each
//! splice runs ([`heap`]), on one heap for each level. Running a quote only records its
//! [`template`] and the code in its holes ([`code`]). The tree that a splice returns is then built
//! into Core from the root down ([`build`]), which renames its variables, places its `genlet`s and
//! finds its types ([`solve`]).

mod build;
mod code;
mod heap;
mod late;
mod places;
mod report;
mod solve;
mod template;
mod tidy;
mod unfinished;

use std::cell::Cell;
use std::rc::Rc;

use mortise_core::{
    CtorId, Diagnostic, Expr, ExprKind, Map, Refresher, Set, Span, Staged, Stmt, Substitution,
    Tables, TyVar, Type, VarId,
};
use mortise_typing::decl::Stage;
use mortise_typing::typed;
use mortise_typing::typed_module::Unit;

pub(crate) use template::erase_quotes;

use crate::Elaborator;
use crate::context::Place;
use crate::retype::retype;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChunkId(usize);

/// Top-level statements that run together, at most once on each heap.
pub(crate) struct Chunk {
    pub stmts: Vec<Stmt>,
    pub phase: Phase,
    /// The statements as the evaluator takes them, in a block.
    lowered: Option<Rc<Expr>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// One definition of the library.
    Library,
    /// The `let`s of a unit.
    Unit,
    /// A macro, or a module written at this level.
    CompileTime(Stage),
}

/// The compile-time heap of each level.
pub(crate) type Heaps = Map<Stage, heap::Heap>;

/// A top-level splice.
struct Splice {
    code: Expr,
    span: Span,
    /// The level at which `code` runs.
    level: Stage,
    /// Splices run in the order of this, and then of their places.
    item: usize,
    /// The variables made before it.
    older_vars: usize,
    /// The variables that its code binds; and those that it mentions, if any could be linear.
    own_vars: std::ops::Range<usize>,
    free_vars: Vec<VarId>,
    /// The type variables in scope, and what the enclosing patterns have equated each with.
    type_vars: Vec<(TyVar, Type)>,
    result: Option<Rc<code::Code>>,
}

#[derive(Default)]
pub(crate) struct Staging {
    chunks: Vec<Chunk>,
    owners: Map<VarId, ChunkId>,
    /// Each exception and extension constructor, by its identity.
    pub extensions: Map<VarId, CtorId>,
    splices: Vec<Splice>,
    /// Until it is expanded, a top-level splice holds one of these variables in place of its code.
    markers: Map<VarId, usize>,
    items: usize,
    pub quotes_seen: usize,
    /// For a local variable that a quote may mention, how many splices precede the end of its scope.
    ended: Map<VarId, usize>,
    templates: Vec<Rc<template::Template>>,
    /// The variables that quotes bind.
    quoted: Set<VarId>,
    heaps: Heaps,
    /// Numbers the runs of quotes and the calls of `genlet`.
    serial: u64,
    /// What the code values that exist hold.
    code_bytes: Rc<Cell<usize>>,
    /// The expressions that splices have become.
    produced: usize,
    expansions: Vec<(Span, Expr)>,
    linked: Vec<late::Linked>,
    /// The variables that the current unit's splices mention before their definitions.
    late: Set<VarId>,
}

/// How much had been set aside at some point.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    chunks: usize,
    splices: usize,
}

impl Staging {
    /// Gives the heaps of one compilation for those of another.
    pub fn exchange_heaps(&mut self, heaps: Heaps) -> Heaps {
        let mut outgoing = std::mem::replace(&mut self.heaps, heaps);
        outgoing.values_mut().for_each(|heap| heap.is_open = false);
        outgoing
    }

    pub fn mark(&self) -> Mark {
        Mark { chunks: self.chunks.len(), splices: self.splices.len() }
    }

    /// Drops the compile-time code that was read since `mark`, and says whether it had a splice.
    pub fn discard_since(&mut self, mark: Mark) -> bool {
        let since = self.chunks[mark.chunks..].iter_mut();
        since.filter(|chunk| chunk.phase != Phase::Library).for_each(|chunk| chunk.stmts.clear());
        self.linked.clear();
        self.splices.drain(mark.splices..).len() > 0
    }

    fn splices_in(&self, expr: &Expr) -> Vec<usize> {
        let mut found = Vec::new();
        expr.walk(&mut |node| found.extend(node.as_var().and_then(|var| self.markers.get(&var))));
        found
    }

    /// The code of each top-level splice in `expr`, which is kept apart from it.
    pub fn spliced_code(&self, expr: &Expr) -> Vec<&Expr> {
        self.splices_in(expr).into_iter().map(|at| &self.splices[at].code).collect()
    }

    /// Replaces type variables in that code.
    pub fn instantiate_splices(&mut self, tables: &mut Tables, expr: &Expr, types: &Substitution) {
        for at in self.splices_in(expr) {
            let Splice { code, type_vars, .. } = &mut self.splices[at];
            retype(tables, code, &mut |ty| ty.substitute(types));
            type_vars.retain(|(var, _)| !types.contains_key(var));
        }
    }

    pub fn begin_item(&mut self) {
        self.items += 1;
    }

    pub fn end_scope(&mut self, vars: &[VarId]) {
        self.ended.extend(vars.iter().map(|&var| (var, self.splices.len())));
    }

    pub fn add_chunk(&mut self, tables: &Tables, stmts: Vec<Stmt>, phase: Phase) -> ChunkId {
        let id = ChunkId(self.chunks.len());
        for stmt in &stmts {
            stmt.for_each_binder(tables, &mut |var| _ = self.owners.insert(var, id));
        }
        self.chunks.push(Chunk { stmts, phase, lowered: None });
        id
    }

    /// In the order in which they were made, so each after those that it needs.
    pub fn chunks(&self) -> impl Iterator<Item = (ChunkId, &Chunk)> {
        (0..).map(ChunkId).zip(&self.chunks)
    }

    pub fn take_chunks(&mut self) -> impl Iterator<Item = (ChunkId, Chunk)> + use<> {
        (0..).map(ChunkId).zip(std::mem::take(&mut self.chunks))
    }
}

impl Elaborator<'_> {
    /// Each top-level splice and the code that it became, if the options ask for them.
    pub fn expansions(&self) -> &[(Span, Expr)] {
        &self.staging.expansions
    }

    pub(crate) fn add_library_definition(&mut self, stmt: Stmt) {
        self.staging.add_chunk(&self.tables, vec![stmt], Phase::Library);
    }

    /// Runs `elaborate` at a lower level, and sets the statements that it emits aside.
    pub(crate) fn at_compile_time<T>(
        &mut self,
        shift: Stage,
        elaborate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let stage = self.at.stage + shift;
        let place = Place { stage, in_quote: false, ..self.at.clone() };
        let (stmts, result) = self.within(place, |this| this.collecting(elaborate));
        self.staging.add_chunk(&self.tables, stmts, Phase::CompileTime(stage));
        result
    }

    pub(crate) fn quote(&mut self, body: &typed::Expr) -> Expr {
        self.staging.quotes_seen += 1;
        let place = Place { stage: self.at.stage + 1, in_quote: true, ..self.at.clone() };
        self.within(place, |this| this.scoped(|this| this.expr(body)))
    }

    /// What stands inside the Core of the splice `$code`.
    pub(crate) fn splice(&mut self, code: &typed::Expr, span: Span) -> Expr {
        let level = self.at.stage - 1;
        let place = Place { stage: level, in_quote: false, ..self.at.clone() };
        let code = self.within(place, |this| this.scoped(|this| this.expr(code)));
        if self.at.in_quote {
            return code;
        }
        let marker = self.tables.temporary("splice", code.ty.clone());
        let equated = |&var: &TyVar| (var, self.open.equations.resolve(&Type::var(var)));
        let type_vars = self.open.type_vars.iter().map(equated).collect();
        let (item, older_vars) = (self.staging.items, self.tables.vars.len());
        self.staging.markers.insert(marker, self.staging.splices.len());
        self.staging.splices.push(Splice {
            code,
            span,
            level,
            item,
            older_vars,
            own_vars: 0..0,
            free_vars: Vec::new(),
            type_vars,
            result: None,
        });
        Expr::var(&self.tables, marker, span)
    }

    /// Runs the unit's top-level splices, and puts their code in `stmts` and in its macros.
    pub(crate) fn expand_unit(
        &mut self,
        unit: &Unit,
        mark: Mark,
        stmts: &mut Vec<Stmt>,
    ) -> Result<(), Diagnostic> {
        let mut order: Vec<usize> = (mark.splices..self.staging.splices.len()).collect();
        if order.is_empty() {
            self.declare_late_variables(stmts);
            return Ok(());
        }
        order.sort_by_key(|&at| {
            (self.staging.splices[at].item, self.staging.splices[at].span.start)
        });
        let compilation = heap::Compilation { unit, first_chunk: mark.chunks };
        for at in order {
            self.run_splice(at, compilation)?;
        }
        for chunk in mark.chunks..self.staging.chunks.len() {
            self.expand_chunk(ChunkId(chunk), compilation)?;
        }
        self.expand_stmts(stmts, compilation)?;
        self.declare_late_variables(stmts);

        self.staging.splices[mark.splices..].iter_mut().for_each(|splice| splice.result = None);
        Ok(())
    }

    fn expand_chunk(
        &mut self,
        chunk: ChunkId,
        compilation: heap::Compilation,
    ) -> Result<(), Diagnostic> {
        let mut stmts = std::mem::take(&mut self.staging.chunks[chunk.0].stmts);
        let outcome = self.expand_stmts(&mut stmts, compilation);
        self.staging.chunks[chunk.0].stmts = stmts;
        outcome
    }

    fn expand_stmts(
        &mut self,
        stmts: &mut [Stmt],
        compilation: heap::Compilation,
    ) -> Result<(), Diagnostic> {
        let mut outcome = Ok(());
        for stmt in stmts {
            stmt.for_each_expr_mut(|expr| {
                if outcome.is_ok() {
                    outcome = self.expand_expr(expr, compilation);
                }
            });
        }
        outcome
    }

    /// Replaces each top-level splice in `expr` by its code.
    fn expand_expr(
        &mut self,
        expr: &mut Expr,
        compilation: heap::Compilation,
    ) -> Result<(), Diagnostic> {
        let (mut outcome, mut expanded) = (Ok(()), false);
        expr.rewrite(&mut |node| {
            if let ExprKind::Staged(Staged::Splice(inside)) = &node.kind
                && let Some(&at) =
                    inside.as_var().and_then(|marker| self.staging.markers.get(&marker))
                && outcome.is_ok()
            {
                expanded = true;
                outcome = self.expansion(at, &node.ty, compilation).map(|code| *node = code);
            }
            if expanded {
                part_guards_from_bodies(&mut self.tables, node);
            }
        });
        if expanded {
            tidy::tidy(&self.tables, &self.staging.late, expr);
        }
        outcome
    }

    fn expansion(
        &mut self,
        at: usize,
        ty: &Type,
        compilation: heap::Compilation,
    ) -> Result<Expr, Diagnostic> {
        let code = self.run_splice(at, compilation)?;
        let (span, first_var) = (self.staging.splices[at].span, self.tables.vars.len());
        let build::Built { mut expr, size, late } =
            build::build(&mut self.tables, &self.staging, &code, Some((at, ty)))
                .map_err(|fault| report::unbuildable(&self.tables, &fault, span))?;
        self.staging.produced = size;
        self.staging.splices[at].own_vars = first_var..self.tables.vars.len();
        if self.checker.has_linear_forms() {
            self.staging.splices[at].free_vars =
                mortise_core::scope::free_vars(&self.tables, &expr);
        }
        self.staging.late.extend(late);
        tidy::tidy(&self.tables, &self.staging.late, &mut expr);
        if tidy::depth(&expr) > code::MAX_DEPTH {
            return Err(report::too_deep(span));
        }
        if self.options.keep_expansions {
            self.staging.expansions.push((span, expr.clone()));
        }
        Ok(expr)
    }
}

/// Renames the variables of each guard that starts with the same definitions as its case's body.
fn part_guards_from_bodies(tables: &mut Tables, matching: &mut Expr) {
    let first_defined = |expr: &Expr| match &expr.kind {
        ExprKind::Block(stmts, _) if let Some(Stmt::Let(pattern, _)) = stmts.first() => {
            pattern.as_var()
        }
        _ => None,
    };
    let (cases, handlers) = match &mut matching.kind {
        ExprKind::Match(_, cases) => (cases, &mut [][..]),
        ExprKind::Try(guarded) => (&mut guarded.cases, &mut guarded.handlers[..]),
        _ => return,
    };
    for case in cases.iter_mut().chain(handlers) {
        if let (Some(guard), Some(var)) = (&mut case.guard, first_defined(&case.body))
            && first_defined(guard) == Some(var)
        {
            Refresher::new(tables).expr(guard);
        }
    }
}
