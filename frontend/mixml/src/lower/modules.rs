//! Lays out a region: expands its `new`s, and lists the steps that fill its cells.
//!
//! A module is laid out *into* a place, a tree that grows as it is used. Both sides of a link go
//! into the same place, and that is all it takes to make them share their cells.

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};

use super::cells::{CellId, Definition, Step};
use super::{FrameId, Lowering};
use crate::Fallible;
use crate::signature::{Component, Polarity, Signature};
use crate::syntax::ast::{Binder, Module, ModuleKind, Path};

/// A unit that is being instantiated so many times at once is taken to instantiate itself.
/// Fewer are usual: a functor can be applied inside a unit that is passed to it.
const MAX_REENTRIES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct PlaceId(usize);

pub(super) struct Place {
    fields: Map<Symbol, PlaceId>,
    cell: Option<CellId>,
    /// The place that holds it and its label there, which name what is defined in it.
    pub name: Option<(Option<PlaceId>, Symbol)>,
}

impl std::ops::Index<PlaceId> for Lowering<'_> {
    type Output = Place;
    fn index(&self, place: PlaceId) -> &Place {
        &self.places[place.0]
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn new_place(&mut self, name: Option<(Option<PlaceId>, Symbol)>) -> PlaceId {
        self.places.push(Place { fields: Map::default(), cell: None, name });
        PlaceId(self.places.len() - 1)
    }

    fn field(&mut self, place: PlaceId, label: Symbol) -> PlaceId {
        if let Some(&known) = self[place].fields.get(&label) {
            return known;
        }
        let field = self.new_place(Some((Some(place), label)));
        self.places[place.0].fields.insert(label, field);
        field
    }

    fn descend(&mut self, place: PlaceId, labels: &[Symbol]) -> PlaceId {
        labels.iter().fold(place, |place, &label| self.field(place, label))
    }

    pub(super) fn cell_at(&mut self, place: PlaceId) -> CellId {
        let cell = self[place].cell.unwrap_or_else(|| self.new_cell(place));
        *self.places[place.0].cell.insert(cell)
    }

    pub(super) fn bind(&mut self, frame: FrameId, binder: Binder, place: PlaceId) {
        self.frames[frame.0].places.insert(binder.id, place);
    }

    /// A type variable has no place, so it gets an empty one.
    pub(super) fn find(&mut self, path: &Path, frame: FrameId) -> PlaceId {
        let root =
            self.enclosing(frame).find_map(|(_, frame)| frame.places.get(&path.root.id).copied());
        let root = root.unwrap_or_else(|| self.new_place(None));
        self.descend(root, &path.labels)
    }

    pub(super) fn lay_out(
        &mut self,
        module: &'a Module,
        frame: FrameId,
        place: PlaceId,
        steps: &mut Vec<Step<'a>>,
    ) -> Fallible<()> {
        match &module.kind {
            ModuleKind::Path(path) => {
                let source = self.find(path, frame);
                for labels in self.visible_cells(module) {
                    let source = self.descend(source, &labels);
                    let (source, place) = (self.cell_at(source), self.descend(place, &labels));
                    steps.push(self.define(place, Definition::Forward(source), module.span));
                }
            }
            ModuleKind::Structure(declarations) => {
                for declaration in declarations {
                    if let (false, ModuleKind::Value(effect)) =
                        (declaration.is_field, &declaration.module.kind)
                    {
                        steps.push(Step::Run(effect, frame));
                    } else {
                        let field = self.field(place, declaration.binder.name);
                        self.lay_out(&declaration.module, frame, field, steps)?;
                        self.bind(frame, declaration.binder, field);
                    }
                }
            }
            ModuleKind::Value(value) => {
                steps.push(self.define(place, Definition::Value(value, frame), module.span))
            }
            ModuleKind::Unit(body) => {
                steps.push(self.define(place, Definition::Unit(body, frame), module.span))
            }
            ModuleKind::New(operand) => self.instantiate(module, operand, frame, place, steps)?,
            ModuleKind::Project(structure, label) => {
                let whole = self.new_place(self[place].name);
                self.places[whole.0].fields.insert(*label, place);
                self.lay_out(structure, frame, whole, steps)?;
            }
            ModuleKind::Link(link) => {
                let place = if link.seals { self.behind(module, place) } else { place };
                self.lay_out(&link.left, frame, place, steps)?;
                self.bind(frame, link.binder, place);
                self.lay_out(&link.right, frame, place, steps)?;
            }
            ModuleKind::Seal(body, _) => {
                let inside = self.behind(module, place);
                self.lay_out(body, frame, inside, steps)?;
            }
            ModuleKind::ValueImport(_)
            | ModuleKind::UnitImport(_)
            | ModuleKind::Type(_)
            | ModuleKind::TypeImport(_)
            | ModuleKind::Data(_)
            | ModuleKind::DataImport(_) => {}
        }
        Ok(())
    }

    /// The paths of the values and units that show of a path, a seal or a `new`.
    fn visible_cells(&self, module: &Module) -> Vec<Vec<Symbol>> {
        let mut paths = Vec::new();
        if let Some(visible) = self.checked.visible.get(&module.id) {
            visible.for_each_leaf(|labels, leaf| {
                if matches!(leaf.component, Component::Value(_) | Component::Unit(_)) {
                    paths.push(labels.to_vec());
                }
            });
        }
        paths
    }

    /// A place for the inside of `module`, which shares with `outside` only what shows.
    fn behind(&mut self, module: &Module, outside: PlaceId) -> PlaceId {
        let inside = self.new_place(self[outside].name);
        for labels in self.visible_cells(module) {
            let (shown, hidden) = (self.descend(outside, &labels), self.descend(inside, &labels));
            self.places[hidden.0].cell = Some(self.cell_at(shown));
        }
        inside
    }

    /// Layout follows the order of the run, so a unit that is unknown here is a black hole then.
    fn instantiate(
        &mut self,
        site: &Module,
        operand: &'a Module,
        caller: FrameId,
        place: PlaceId,
        steps: &mut Vec<Step<'a>>,
    ) -> Fallible<()> {
        let holder = match &operand.kind {
            ModuleKind::Path(path) => self.find(path, caller),
            _ => {
                let holder = self.new_place(None);
                self.lay_out(operand, caller, holder, steps)?;
                holder
            }
        };
        let cell = self.cell_at(holder);
        let Some(Definition::Unit(body, parent)) = self.final_definition(cell) else {
            steps.push(Step::BlackHole(site.span));
            return Ok(());
        };
        steps.push(Step::Await(cell, site.span));
        let frame = self.new_frame(body.id, Some(parent), Some(caller));
        self.check_limits(frame, site.span)?;
        self.connect_types(site, caller, frame);
        let inside = self.behind(site, place);
        self.lay_out(body, frame, inside, steps)
    }

    fn check_limits(&self, frame: FrameId, span: Span) -> Fallible<()> {
        crate::within_limit(self.places.len() + self.frames.len(), span)?;
        // Looking only now and then keeps a long chain of distinct units linear.
        if !self.frames[frame.0].depth.is_power_of_two() {
            return Ok(());
        }
        let mut entries = Map::default();
        let callers = std::iter::successors(Some(&self.frames[frame.0]), |frame| {
            Some(&self.frames[frame.caller?.0])
        });
        for caller in callers {
            let count = entries.entry((caller.unit, caller.parent)).or_insert(0);
            *count += 1;
            if *count > MAX_REENTRIES {
                let error = Diagnostic::error(
                    ErrorKind::Unsupported,
                    span,
                    "this unit instantiates itself",
                );
                return Err(error
                    .note("units are expanded at compile time, and this expansion would not end")
                    .into());
            }
        }
        Ok(())
    }

    /// Tells the new instance what its type imports are, and the caller what its types are.
    fn connect_types(&mut self, site: &Module, caller: FrameId, frame: FrameId) {
        let checked = &*self.checked;
        let unit = self.frames[frame.0].unit;
        let (Some(seen), Some(actual), Some(instance)) = (
            checked.visible.get(&site.id),
            checked.units.get(&unit),
            checked.instance_at.get(&site.id),
        ) else {
            return;
        };
        let mut connect = |from: (&Signature, FrameId), polarity, to: (&Signature, FrameId)| {
            from.0.for_each_leaf(|labels, leaf| {
                if let Component::Type(own) = leaf.component
                    && leaf.polarity == polarity
                    && let Some(variable) = checked.types.as_variable(own)
                    && let Some(&Component::Type(other)) =
                        to.0.at(labels).and_then(Signature::component)
                {
                    self.frames[from.1.0].meanings.insert(variable, (other, to.1));
                }
            });
        };
        connect((&actual.body, frame), Polarity::Import, (seen, caller));
        let instance = &checked.instances[instance.0];
        if instance.unit != unit {
            // The caller knows only a signature, where every abstract type has a path.
            return connect((seen, caller), Polarity::Export, (&actual.body, frame));
        }
        for (original, copy) in instance.copies.clone() {
            if !self.frames[frame.0].meanings.contains_key(&original) {
                let original = self.checked.types.variable(original);
                self.frames[caller.0].meanings.insert(copy, (original, frame));
            }
        }
    }
}
