//! Translates a checked program to Core, by interpreting its modules at compile time.
//!
//! The program, and each module inside an expression, is a *region*. It is first laid out
//! ([`modules`]): every `new` is expanded, links share cells, and what has to run becomes a list
//! of steps. Then the steps are translated ([`cells`]), so that an expression can see the
//! definition of a cell that is filled after it.
//!
//! `fn [a] -> e` becomes a function, since `e` runs at every instantiation. Its parameters are
//! `()`, unless some `print` depends on a type variable: then they describe the types ([`print`]).

mod cells;
mod expressions;
mod modules;
mod names;
mod print;
mod scalars;
mod types;

use mortise_core::{Program, Tables};
use mortise_source::{Map, Set, SourceMap};

use crate::Fallible;
use crate::check::Checked;
use crate::syntax::ast::{self, NodeId};
use crate::types::{Type, Variable};

pub fn lower(
    sources: &SourceMap,
    program: &ast::Program,
    mut checked: Checked,
) -> Fallible<Program> {
    if !checked.is_runnable {
        return Ok(Program::default());
    }
    let (core, lacks_descriptions) =
        Lowering::new(sources, &mut checked, false).program(&program.body)?;
    if !lacks_descriptions {
        return Ok(core);
    }
    Ok(Lowering::new(sources, &mut checked, true).program(&program.body)?.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct FrameId(usize);

/// One instance of a unit: what the names and the type variables of its body stand for.
struct Frame {
    unit: NodeId,
    /// The instance in which the unit is written.
    parent: Option<FrameId>,
    /// The instance in which it is instantiated, and how many such there are in a row.
    caller: Option<FrameId>,
    depth: usize,
    places: Map<NodeId, modules::PlaceId>,
    /// For the unit's imports, and the abstract types of the instances that it makes.
    meanings: Map<Variable, (Type, FrameId)>,
    grounded: Map<Type, Type>,
}

struct Lowering<'a> {
    sources: &'a SourceMap,
    checked: &'a mut Checked,
    tables: Tables,
    frames: Vec<Frame>,
    places: Vec<modules::Place>,
    cells: Vec<cells::Cell<'a>>,
    /// The declarations of cells that each open region needs, outermost first.
    declarations: Vec<Vec<mortise_core::Stmt>>,
    /// The cells whose reads may fail at the point that is being translated.
    unfilled: Set<mortise_core::VarId>,
    types: types::Translation,
    printers: print::Printers,
    scalars: scalars::Helpers,
    passes_descriptions: bool,
    lacks_descriptions: bool,
}

impl<'a> Lowering<'a> {
    fn new(
        sources: &'a SourceMap,
        checked: &'a mut Checked,
        passes_descriptions: bool,
    ) -> Lowering<'a> {
        Lowering {
            sources,
            types: types::Translation::new(checked.types.next_variable()),
            checked,
            tables: Tables::default(),
            frames: Vec::new(),
            places: Vec::new(),
            cells: Vec::new(),
            declarations: Vec::new(),
            unfilled: Set::default(),
            printers: print::Printers::default(),
            scalars: scalars::Helpers::default(),
            passes_descriptions,
            lacks_descriptions: false,
        }
    }

    /// Also tells whether a `print` needed a description that was not passed.
    fn program(mut self, body: &'a ast::Module) -> Fallible<(Program, bool)> {
        let frame = self.new_frame(body.id, None, None);
        let place = self.new_place(None);
        let main = self.region(body, frame, place)?;
        let body = self
            .scalars
            .definitions
            .into_iter()
            .chain(self.printers.definitions)
            .chain(main)
            .collect();
        Ok((Program { tables: self.tables, body, exports: Vec::new() }, self.lacks_descriptions))
    }

    fn new_frame(
        &mut self,
        unit: NodeId,
        parent: Option<FrameId>,
        caller: Option<FrameId>,
    ) -> FrameId {
        self.frames.push(Frame {
            unit,
            parent,
            caller,
            depth: caller.map_or(0, |caller| self.frames[caller.0].depth + 1),
            places: Map::default(),
            meanings: Map::default(),
            grounded: Map::default(),
        });
        FrameId(self.frames.len() - 1)
    }

    /// `frame` and those in which its unit is written, innermost first.
    fn enclosing(&self, frame: FrameId) -> impl Iterator<Item = (FrameId, &Frame)> {
        let ids = std::iter::successors(Some(frame), |frame| self.frames[frame.0].parent);
        ids.map(|id| (id, &self.frames[id.0]))
    }
}
