//! Functors and mixins that are imported before their definition.
//!
//! An application that is read before the definition cannot be expanded. It calls the functor as a
//! function, the way one from a first-class module is called, through a cell that the definition
//! fills. The abstract types of its result are then `Any`. A mixin that imports nothing is called
//! as a generative functor.

use std::cell::RefCell;
use std::rc::Rc;

use mortise_core::{Span, Stmt, Symbol, VarId};
use mortise_typing::decl::{FunctorType, MixinType, ModuleType};

use super::wires::Slot;
use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, FrameId, Identity, Module, Value};
use crate::modules::layout::{FunctorLayout, PackedFunctor};

pub(crate) struct Awaited {
    pub identity: Identity,
    name: Symbol,
    /// `None` for a mixin with imports, which only an expansion can connect.
    ty: Option<FunctorType>,
    frame: FrameId,
    slot: Rc<RefCell<Slot>>,
}

/// The variable that is to hold a functor as a function.
pub(super) type FunctorCell = (VarId, Rc<FunctorLayout>);

pub(super) fn as_functor(mixin: &MixinType) -> Option<FunctorType> {
    let result = ModuleType::Signature(mixin.signature.clone());
    mixin.imports.is_empty().then_some(FunctorType { param: None, result })
}

impl Elaborator<'_> {
    /// The functor or mixin in `slot`, or one that stands for it.
    pub(super) fn imported_functor(
        &mut self,
        slot: &Rc<RefCell<Slot>>,
        name: Symbol,
        ty: Option<FunctorType>,
    ) -> Module {
        let defined = slot.borrow().binding.clone().and_then(Binding::into_module);
        defined.unwrap_or_else(|| {
            let frame = self.at.frame;
            let identity = self.env.member_identity(self.env[frame].instance, name);
            Module::Awaited(Rc::new(Awaited { identity, name, ty, frame, slot: slot.clone() }))
        })
    }

    /// What to apply in the place of `awaited`, at this point of the link.
    pub(in crate::modules) fn arrived(&mut self, awaited: &Awaited, span: Span) -> Module {
        if let Some(Binding::Module(defined)) = awaited.slot.borrow().binding.clone() {
            return defined;
        }
        let Some(ty) = &awaited.ty else {
            if !self.at.types_only {
                self.unsupported(
                    span,
                    "an instance of a mixin with imports, before that mixin's definition,",
                );
            }
            return Module::Structure(self.env.add_structure(awaited.identity));
        };
        let frame = self.env.add_frame(awaited.frame, awaited.identity);
        let place = Place { frame, types_only: false, ..self.at.clone() };
        let layout = self.elsewhere(place, |this| {
            this.new_type_var(None);
            this.functor_layout(ty, true)
        });
        let var = self.new_var(Symbol::new(&awaited.name.to_lowercase()), layout.scheme(), span);
        if !self.at.types_only {
            self.use_before_definition(var);
            awaited.slot.borrow_mut().functor_cells.push((var, layout.clone()));
        }
        let (identity, function) = (awaited.identity, Value::Var(var));
        Module::Packed(Rc::new(PackedFunctor { identity, layout, types: Rc::default(), function }))
    }

    pub(super) fn define_functor_cell(
        &mut self,
        (var, layout): FunctorCell,
        functor: &Module,
        span: Span,
    ) {
        let own = layout.param.given.iter().map(|&(_, var)| (var, mortise_core::Type::var(var)));
        let function = self.packed_functor(&layout, own.collect(), functor, span);
        self.emit(Stmt::bind(&self.tables, var, function));
    }
}
