//! Runs compile-time code.
//!
//! Each level has a heap, which lasts for the compilation of one unit. A variable means the same
//! definition at every level, so which instance it names follows from where the code runs. Units
//! that are imported at a level are initialised before its first splice; macros, exceptions and
//! the library have no effects, and are loaded when something mentions them.

use std::rc::Rc;

use mortise_core::{Diagnostic, Expr, ExprKind, Program, Set, Span, Stmt, VarId, scope};
use mortise_eval::{Limits, Machine, Stop};
use mortise_typing::UnitName;
use mortise_typing::decl::Stage;
use mortise_typing::typed_module::Unit;

use super::code::{Code, Stagehand, code_of};
use super::{Chunk, ChunkId, Phase, report, template, unfinished};
use crate::{Elaborator, link_cells};

pub(crate) struct Heap {
    machine: Machine,
    loaded: Set<ChunkId>,
    /// Whether the current unit's modules of this level have been run.
    pub(super) is_open: bool,
}

/// The unit whose splices are being run.
#[derive(Clone, Copy)]
pub(super) struct Compilation<'a> {
    pub unit: &'a Unit,
    pub first_chunk: usize,
}

/// One top-level splice, which takes the blame for all that runs for its sake.
#[derive(Clone, Copy)]
struct Run<'a> {
    compilation: Compilation<'a>,
    level: Stage,
    span: Span,
}

impl Elaborator<'_> {
    /// The code that a top-level splice returns. It runs only the first time.
    pub(super) fn run_splice(
        &mut self,
        at: usize,
        compilation: Compilation,
    ) -> Result<Rc<Code>, Diagnostic> {
        let splice = &mut self.staging.splices[at];
        if let Some(result) = &splice.result {
            return Ok(result.clone());
        }
        let run = Run { compilation, level: splice.level, span: splice.span };
        let mut code = splice.code.take();
        self.expand_expr(&mut code, compilation)?;

        let code = self.runnable(code)?;
        self.open_heap(run)?;
        self.load_needs(&code, run)?;
        let result = self.on_heap(run, |machine, host| code_of(&machine.evaluate(&code, host)?))?;
        self.staging.splices[at].result = Some(result.clone());
        Ok(result)
    }

    /// Makes the heap of the level, and runs the modules that are imported or written there.
    fn open_heap(&mut self, run: Run) -> Result<(), Diagnostic> {
        let fuel = self.options.fuel.unwrap_or(Limits::COMPILE_TIME.fuel);
        let heap = self.staging.heaps.entry(run.level).or_insert_with(|| Heap {
            machine: Machine::sandboxed(Limits { fuel, ..Limits::COMPILE_TIME }),
            loaded: Set::default(),
            is_open: false,
        });
        if std::mem::replace(&mut heap.is_open, true) {
            return Ok(());
        }
        let mut invoked = Vec::new();
        self.visit(run.compilation.unit, 0, run.level, &mut Set::default(), &mut invoked);
        let written_here =
            (run.compilation.first_chunk..self.staging.chunks.len()).map(ChunkId).filter(|id| {
                let chunk = &self.staging.chunks[id.0];
                chunk.phase == Phase::CompileTime(run.level) && !chunk.holds_only_macros()
            });
        invoked.extend(written_here);
        invoked.into_iter().try_for_each(|chunk| self.load(chunk, run))
    }

    /// Lists, each after its own imports, the units at level `wanted` below `unit` at `level`.
    fn visit(
        &self,
        unit: &Unit,
        level: Stage,
        wanted: Stage,
        seen: &mut Set<(UnitName, Stage)>,
        found: &mut Vec<ChunkId>,
    ) {
        for &(name, shift) in &unit.imports {
            if level + shift >= wanted
                && seen.insert((name, level + shift))
                && let Some((imported, chunk)) = self.units.find(name)
            {
                self.visit(imported, level + shift, wanted, seen, found);
                found.extend((level + shift == wanted).then_some(*chunk));
            }
        }
    }

    /// Runs a chunk on the heap, after what it needs, unless it has run or is being prepared.
    fn load(&mut self, chunk: ChunkId, run: Run) -> Result<(), Diagnostic> {
        if !self.first_load(chunk, run) {
            return Ok(());
        }
        let block = self.lowered(chunk, run)?;
        self.load_needs(&block, run)?;
        self.on_heap(run, |machine, host| {
            statements(&block).iter().try_for_each(|stmt| machine.define(stmt, host))
        })
    }

    /// True the first time that it is asked about a chunk on a heap.
    fn first_load(&mut self, chunk: ChunkId, run: Run) -> bool {
        self.staging.heaps.get_mut(&run.level).is_some_and(|heap| heap.loaded.insert(chunk))
    }

    fn lowered(&mut self, chunk: ChunkId, run: Run) -> Result<Rc<Expr>, Diagnostic> {
        if let Some(block) = &self.staging.chunks[chunk.0].lowered {
            return Ok(block.clone());
        }
        if chunk.0 >= run.compilation.first_chunk {
            self.expand_chunk(chunk, run.compilation)?;
        }
        // Exceptions are loaded apart, as they may be wanted where their unit is not.
        let stmts = self.staging.chunks[chunk.0]
            .stmts
            .iter()
            .filter(|it| !matches!(it, Stmt::Extension(_)));
        let stmts = self.runnable_stmts(stmts.cloned().collect())?;
        let block = Rc::new(Expr::block(stmts, Expr::unit(run.span)));
        Ok(self.staging.chunks[chunk.0].lowered.insert(block).clone())
    }

    /// Macros of linked or recursive modules can call each other, so all that `code` reaches are
    /// defined together.
    fn load_needs(&mut self, code: &Expr, run: Run) -> Result<(), Diagnostic> {
        let mut needs = scope::free_vars(&self.tables, code);
        let (mut macros, mut seen) = (Vec::new(), Set::default());
        while let Some(var) = needs.pop() {
            if self.staging.heaps[&run.level].machine.is_defined(var) {
                continue;
            }
            if let Some(&ctor) = self.staging.extensions.get(&var) {
                self.on_heap(run, |machine, host| machine.define(&Stmt::Extension(ctor), host))?;
            } else if let Some(&chunk) =
                self.staging.owners.get(&var).filter(|&&chunk| seen.insert(chunk))
            {
                if self.staging.chunks[chunk.0].holds_only_macros() {
                    let block = self.lowered(chunk, run)?;
                    needs.extend(scope::free_vars(&self.tables, &block));
                    macros.push((chunk, block));
                } else {
                    self.load(chunk, run)?;
                }
            }
        }
        macros.retain(|(chunk, _)| self.first_load(*chunk, run));
        let stmts = macros.iter().flat_map(|(_, block)| statements(block));
        let group: Vec<(VarId, Expr)> = stmts
            .filter_map(functions_of)
            .flatten()
            .map(|(var, value)| (var, value.clone()))
            .collect();
        if group.is_empty() {
            Ok(())
        } else {
            self.on_heap(run, |machine, host| machine.define(&Stmt::LetRec(group), host))
        }
    }

    fn runnable(&mut self, code: Expr) -> Result<Expr, Diagnostic> {
        let last = self.runnable_stmts(vec![Stmt::Do(code)])?.pop();
        Ok(if let Some(Stmt::Do(code)) = last { code } else { Expr::unit(Span::NONE) })
    }

    fn runnable_stmts(&mut self, stmts: Vec<Stmt>) -> Result<Vec<Stmt>, Diagnostic> {
        let mut stmts = self.linked(stmts);
        for stmt in &mut stmts {
            stmt.for_each_expr_mut(|expr| {
                template::lower_quotes(&mut self.tables, &mut self.staging, expr)
            });
        }
        self.check_linearity(&stmts)?;
        if self.checker.has_placeholders {
            unfinished::absorb_locally(&mut self.tables, &self.sources.borrow(), &mut stmts);
        }
        Ok(stmts)
    }

    fn linked(&mut self, body: Vec<Stmt>) -> Vec<Stmt> {
        let mut program = Program { body, ..Program::default() };
        std::mem::swap(&mut program.tables, &mut self.tables);
        link_cells(&mut program);
        self.tables = program.tables;
        program.body
    }

    fn on_heap<T>(
        &mut self,
        run: Run,
        action: impl FnOnce(&mut Machine, &mut Stagehand) -> Result<T, Stop>,
    ) -> Result<T, Diagnostic> {
        let Some(mut heap) = self.staging.heaps.remove(&run.level) else {
            return Err(report::stopped(
                &self.tables,
                Stop::Broken("a level has no heap"),
                &[],
                run.span,
            ));
        };
        heap.machine.refuel();
        let file = run.compilation.unit.span.file;
        let mut host =
            Stagehand { tables: &self.tables, staging: &mut self.staging, world: self.world, file };
        let outcome = action(&mut heap.machine, &mut host);
        let outcome = outcome
            .map_err(|stop| report::stopped(&self.tables, stop, &heap.machine.calls(), run.span));
        self.staging.heaps.insert(run.level, heap);
        outcome
    }
}

fn statements(block: &Expr) -> &[Stmt] {
    if let ExprKind::Block(stmts, _) = &block.kind { stmts } else { &[] }
}

/// What `stmt` defines, if that is only functions.
fn functions_of(stmt: &Stmt) -> Option<Vec<(VarId, &Expr)>> {
    let defined = match stmt {
        Stmt::Let(pattern, value) => vec![(pattern.as_var()?, value)],
        Stmt::LetRec(group) => group.iter().map(|(var, value)| (*var, value)).collect(),
        _ => return None,
    };
    defined.iter().all(|(_, value)| value.is_lambda()).then_some(defined)
}

impl Chunk {
    fn holds_only_macros(&self) -> bool {
        matches!(self.phase, Phase::CompileTime(_))
            && self.stmts.iter().all(|stmt| functions_of(stmt).is_some())
    }
}
