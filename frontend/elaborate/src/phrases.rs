//! The REPL's way in: each phrase is a root unit, whose statements run before the next is read.

use std::rc::Rc;

use mortise_core::{Diagnostic, Program, Set, Stmt, Tables};
use mortise_typing::typed_module::Unit;

use crate::env::Env;
use crate::holes::Holes;
use crate::staging::{ChunkId, Heaps, Phase, erase_quotes};
use crate::{Elaborator, link_cells, tail_mod_cons};

#[derive(Default)]
pub(crate) struct Phrases {
    /// What has been given out to run.
    started: Set<ChunkId>,
    holes: Option<Holes>,
    /// The phrases are one unit to compile-time code.
    heaps: Heaps,
}

impl Phrases {
    pub fn have_begun(&self) -> bool {
        self.holes.is_some()
    }
}

impl Elaborator<'_> {
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// What to run for a phrase: the parts of the library and the units that it is the first to
    /// need, then its own statements and those that display their values.
    pub fn phrase(&mut self, unit: &Rc<Unit>) -> Result<Vec<Stmt>, Diagnostic> {
        let own = self.read_phrase(unit, true)?;
        let running = self.running_units();
        let (mut library, mut units) = (Vec::new(), Vec::new());
        for (id, chunk) in
            self.staging.chunks().filter(|(id, _)| !self.phrases.started.contains(id))
        {
            match chunk.phase {
                Phase::Library => library.push((id, chunk.stmts.clone())),
                _ if running.contains(&id) => units.push((id, chunk.stmts.clone())),
                _ => {}
            }
        }
        let (ids, stmts): (Vec<ChunkId>, Vec<Vec<Stmt>>) = library.into_iter().chain(units).unzip();
        let mut body: Vec<Stmt> = stmts.into_iter().flatten().chain(own).collect();
        body.iter_mut()
            .for_each(|stmt| stmt.for_each_expr_mut(|expr| erase_quotes(&mut self.tables, expr)));
        self.check_linearity(&body)?;
        self.phrases.started.extend(ids);
        let mut program = Program { body, ..Program::default() };
        std::mem::swap(&mut program.tables, &mut self.tables);
        link_cells(&mut program);
        let mut declaration = None;
        let holes = self.phrases.holes.get_or_insert_with(|| {
            let (holes, stmt) = Holes::for_phrases(&mut program.tables);
            declaration = Some(stmt);
            holes
        });
        program.body = holes.lower(&mut program.tables, &self.sources.borrow(), program.body);
        tail_mod_cons::lower(&mut program);
        self.tables = program.tables;
        Ok(declaration.into_iter().chain(program.body).collect())
    }

    /// The phrase's own statements, with its splices run. They are not for running.
    pub fn expansion_of(&mut self, unit: &Rc<Unit>) -> Result<Vec<Stmt>, Diagnostic> {
        self.read_phrase(unit, false)
    }

    fn read_phrase(&mut self, unit: &Rc<Unit>, display: bool) -> Result<Vec<Stmt>, Diagnostic> {
        // This phrase may have decided a weak type variable of an earlier one.
        self.env[Env::ROOT].translated.clear();
        let outer = std::mem::replace(&mut self.options.display, display);
        let mut heaps = std::mem::take(&mut self.phrases.heaps);
        let read = self.unit_on(&mut heaps, unit, true);
        self.phrases.heaps = heaps;
        self.options.display = outer;
        read?;
        let own = self.units.done.last().map(|(_, chunk)| *chunk);
        self.phrases.started.extend(own);
        let chunk = self.staging.chunks().find(|(id, _)| Some(*id) == own);
        Ok(chunk.map_or_else(Vec::new, |(_, chunk)| chunk.stmts.clone()))
    }
}
