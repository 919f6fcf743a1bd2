//! Elaborates units, and puts together the program that they make.

use std::rc::Rc;

use mortise_core::{Diagnostic, Map, ModulePath, Origin, Program, Set, Stmt, reach};
use mortise_typing::UnitName;
use mortise_typing::decl::ModuleType;
use mortise_typing::typed_module::Unit;

use crate::context::Place;
use crate::env::{Env, Module, StructureId};
use crate::staging::{ChunkId, Heaps, Phase, erase_quotes};
use crate::{Elaborator, link_cells};

#[derive(Default)]
pub(crate) struct Units {
    pub structures: Map<UnitName, StructureId>,
    pub current: Option<UnitName>,
    /// The user's units in the order given, each with its statements.
    pub done: Vec<(Rc<Unit>, ChunkId)>,
    exports: Vec<mortise_core::Export>,
}

impl Units {
    pub fn find(&self, name: UnitName) -> Option<&(Rc<Unit>, ChunkId)> {
        self.done.iter().rfind(|(unit, _)| unit.name == name)
    }
}

impl Elaborator<'_> {
    /// Elaborates a unit and runs its splices. The root's definitions have no path of their own.
    pub fn unit(&mut self, unit: &Rc<Unit>, is_root: bool) -> Result<(), Diagnostic> {
        self.unit_on(&mut Heaps::default(), unit, is_root)
    }

    /// The same, where the splices go on from the state in `heaps`.
    pub(crate) fn unit_on(
        &mut self,
        heaps: &mut Heaps,
        unit: &Rc<Unit>,
        is_root: bool,
    ) -> Result<(), Diagnostic> {
        let path: ModulePath = (!is_root).then_some(unit.name.name).into_iter().collect();
        let structure = self.unit_structure(unit.name);
        self.units.current = Some(unit.name);
        let mark = self.staging.mark();
        let (mut stmts, ()) =
            self.within(Place::top_level(path, &unit.name.name, Origin::User), |this| {
                this.collecting(|this| {
                    if this.options.display {
                        this.displayed_unit(unit, structure, is_root);
                    } else {
                        this.structure(&unit.structure.items, structure);
                    }
                    if unit.has_interface {
                        let interface = ModuleType::Signature(unit.signature.clone());
                        this.declared_axioms(&interface, &Module::Structure(structure));
                    }
                    if is_root && this.options.library {
                        this.units.exports = this.exports(unit, structure);
                    }
                })
            });
        self.define_mentioned_types();
        self.failure.take().map_or(Ok(()), Err)?;
        self.staging.exchange_heaps(std::mem::take(heaps));
        let expanded = self.expand_unit(unit, mark, &mut stmts);
        *heaps = self.staging.exchange_heaps(Heaps::default());
        expanded?;
        self.check_unapplied()?;
        let chunk = self.staging.add_chunk(&self.tables, stmts, Phase::Unit);
        self.units.done.push((unit.clone(), chunk));
        Ok(())
    }

    pub(crate) fn unit_structure(&mut self, name: UnitName) -> StructureId {
        let outside = self.env[Env::ROOT].instance;
        let owner = self.env.member_identity(
            outside,
            if name.in_library { "<library>".into() } else { "<user>".into() },
        );
        let identity = self.env.member_identity(owner, name.name);
        let structure = self.env.add_structure(identity);
        self.units.structures.insert(name, structure);
        structure
    }

    /// The program whose root is the last unit. `observe` sees it after each pass.
    pub fn finish(
        mut self,
        observe: &mut dyn FnMut(&'static str, &Program),
    ) -> Result<Program, Diagnostic> {
        let mut body: Vec<Stmt> = Vec::new();
        let running = self.running_units();
        let mut chunks: Vec<_> = self.staging.take_chunks().collect();
        chunks.sort_by_key(|(id, _)| running.contains(id));
        for (id, mut chunk) in chunks {
            for stmt in chunk.stmts.iter_mut().filter(|_| self.staging.quotes_seen > 0) {
                stmt.for_each_expr_mut(|expr| erase_quotes(&mut self.tables, expr));
            }
            if chunk.phase != Phase::Library && !running.contains(&id) {
                self.check_linearity(&chunk.stmts)?;
                // An exception can be named at any level, wherever it is declared.
                chunk.stmts.retain(|stmt| matches!(stmt, Stmt::Extension(_)));
            }
            body.append(&mut chunk.stmts);
        }
        self.check_linearity(&body)?;
        let mut program = Program { tables: self.tables, body, exports: self.units.exports };
        self.merged.apply(&mut program);
        if self.layouts.hides_constructor || self.cycles.has_cut {
            mortise_core::casts::insert(&mut program)?;
        }
        observe("elaborate", &program);
        link_cells(&mut program);
        observe("link", &program);
        reach::prune(&mut program, |_, _| false);
        Ok(program)
    }

    /// Of several breaches the last is returned, and the others join the checker's diagnostics.
    pub(crate) fn check_linearity(&mut self, stmts: &[Stmt]) -> Result<(), Diagnostic> {
        let found = crate::linear::check(&self.tables, stmts).into_iter();
        let mut breaches: Vec<Diagnostic> =
            found.map(|(var, breach)| self.staging.at_its_splice(var, breach)).collect();
        breaches.sort_by_key(|breach| breach.span);
        breaches.dedup();
        let last = breaches.pop();
        self.checker.diagnostics.append(&mut breaches);
        last.map_or(Ok(()), Err)
    }

    /// The root, and the units that it imports at run time, directly or not.
    pub(crate) fn running_units(&self) -> Set<ChunkId> {
        let mut wanted: Set<UnitName> = self.units.current.into_iter().collect();
        let mut running = Set::default();
        for (unit, chunk) in self.units.done.iter().rev() {
            if wanted.contains(&unit.name) {
                wanted.extend(
                    unit.imports.iter().filter(|import| import.1 == 0).map(|import| import.0),
                );
                running.insert(*chunk);
            }
        }
        running
    }
}
