//! The connections of a link: one slot for each path that some operand imports.

use std::cell::RefCell;
use std::rc::Rc;

use mortise_core::{Map, Symbol, Type, VarId};
use mortise_typing::Ident;
use mortise_typing::decl::Stage;
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::Operand;

use super::awaited::FunctorCell;
use crate::env::{Binding, Env, FrameId, Identity, StructureId};
use crate::types::TypeEntry;

/// Where the imports of one path meet its definition.
#[derive(Clone, Default)]
pub(super) struct Slot {
    /// A type has its entry from the start, and its definition is put in that entry.
    pub binding: Option<Binding>,
    /// The cells of the values that were imported before their definition, with their levels.
    pub cells: Vec<(VarId, Stage)>,
    /// Likewise for a functor that was applied before its definition.
    pub functor_cells: Vec<FunctorCell>,
    /// The imports of a functor or mixin that is not defined yet.
    pub waiting: Vec<(FrameId, Ident, StructureId)>,
}

#[derive(Clone)]
pub(super) struct Wire {
    pub slot: Rc<RefCell<Slot>>,
    /// Whether the operand that holds this wire imports the path, or else defines it.
    pub is_import: bool,
}

/// The wires of a module's members, by their paths from it.
#[derive(Clone)]
pub(super) struct Wires {
    /// Shared by all that is merged here, so that a functor makes the same types of each part.
    pub identity: Identity,
    wires: Map<(Namespace, Vec<Symbol>), Wire>,
}

impl Wires {
    pub fn none(identity: Identity) -> Wires {
        Wires { identity, wires: Map::default() }
    }

    pub fn get(&self, namespace: Namespace, names: &[Symbol]) -> Option<&Wire> {
        self.wires.get(&(namespace, names.to_vec()))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Namespace, &[Symbol], &Wire)> {
        self.wires.iter().map(|((namespace, names), wire)| (*namespace, names.as_slice(), wire))
    }

    /// Adds a slot for a path that has none, and says whether it did.
    pub fn connect(&mut self, env: &mut Env, namespace: Namespace, names: &[Symbol]) -> bool {
        let is_new = self.get(namespace, names).is_none();
        if is_new {
            let is_type = namespace == Namespace::Type;
            let binding =
                is_type.then(|| Binding::Type(env.add_type(TypeEntry::Fixed(Type::any()))));
            let slot = Rc::new(RefCell::new(Slot { binding, ..Slot::default() }));
            self.wires.insert((namespace, names.to_vec()), Wire { slot, is_import: false });
        }
        is_new
    }

    /// The wires of the submodule `name`.
    pub fn member(&self, env: &mut Env, name: Symbol) -> Wires {
        let inner = self.iter().filter(|(_, names, _)| names.len() > 1 && names[0] == name);
        let wires =
            inner.map(|(namespace, names, wire)| ((namespace, names[1..].to_vec()), wire.clone()));
        Wires { identity: env.member_identity(self.identity, name), wires: wires.collect() }
    }

    /// The wires whose paths satisfy `keep`.
    pub fn filtered(&self, keep: impl Fn(Namespace, &[Symbol]) -> bool) -> Wires {
        let mut kept = self.clone();
        kept.wires.retain(|(namespace, names), _| keep(*namespace, names));
        kept
    }

    /// The wires of the members that `operand` shows.
    pub fn of_operand(&self, operand: &Operand) -> Wires {
        let mut own = self.filtered(|namespace, names| operand.outline.has(namespace, names));
        own.wires.values_mut().for_each(|wire| wire.is_import = false);
        for import in &operand.imports {
            own.wires
                .entry((import.namespace, import.names.clone()))
                .and_modify(|it| it.is_import = true);
        }
        own
    }

    /// A copy through which only the definitions of types last.
    pub fn for_types(&self) -> Wires {
        let mut copy = self.clone();
        for wire in copy.wires.values_mut() {
            let slot = wire.slot.borrow().clone();
            wire.slot = Rc::new(RefCell::new(slot));
        }
        copy
    }
}
