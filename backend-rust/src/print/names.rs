//! The Rust module and name of every item, and the shortest path to one from a module.
//!
//! Each module imports all of its parent, so a path starts where the two part ways.

use mortise_core::{CtorId, Map, Set, Symbol, Tables, TypeDef, TypeId, VarId, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::ident;
use super::spelling::{Namespace, camel_case, is_reserved, snake_case, upper_case};
use crate::analysis::layout::Layout;
use crate::unit::Unit;

pub const ROOT: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    /// A function, constant, global or exception.
    Var(VarId),
    Type(TypeId),
}

#[derive(Default)]
pub struct Module {
    pub name: String,
    /// The modules from the root's child down to this one.
    pub chain: Vec<usize>,
    pub children: Vec<usize>,
    by_source_name: Map<Symbol, usize>,
    items: Namespace,
    modules: Namespace,
}

pub struct Names {
    pub modules: Vec<Module>,
    items: Map<Item, (usize, Ident)>,
    ctors: Map<CtorId, Ident>,
    fields: Map<TypeId, Vec<Ident>>,
    type_names: Set<String>,
    is_reserved: fn(&str) -> bool,
}

/// Whether emitted code declares this type, rather than Rust or the runtime.
pub fn is_declared(tables: &Tables, id: TypeId) -> bool {
    let has_values = matches!(
        tables[id].def,
        TypeDef::Variant(_) | TypeDef::Record(_) | TypeDef::InlineRecord(..)
    );
    has_values && (!builtin::is_type(id) || id == builtin::UR)
}

impl Names {
    pub fn new(is_reserved: fn(&str) -> bool) -> Names {
        let (items, ctors, fields, type_names) = Default::default();
        Names { modules: vec![Module::default()], items, ctors, fields, type_names, is_reserved }
    }

    /// The names of the compiled code.
    pub fn choose(unit: &Unit, layout: &Layout) -> Names {
        let (tables, mut names) = (&unit.tables, Names::new(is_reserved));
        for &id in layout.types.iter().filter(|&&id| is_declared(tables, id)) {
            names.add_type(tables, id, &tables[id].path, tables[id].name);
        }
        let mut add = |var: VarId, spell: fn(&str) -> String| {
            names.add(Item::Var(var), &tables[var].path, spell(&tables[var].name));
        };
        unit.functions.iter().for_each(|function| add(function.var, snake_case));
        unit.extensions
            .iter()
            .filter_map(|&ctor| tables[ctor].identity())
            .for_each(|var| add(var, upper_case));
        unit.constants
            .iter()
            .map(|(var, _)| var)
            .chain(&unit.globals)
            .for_each(|&var| add(var, upper_case));
        names
    }

    pub fn add_type(&mut self, tables: &Tables, id: TypeId, path: &[Symbol], name: Symbol) {
        let source_name = match (&tables[id].def, path.last()) {
            (TypeDef::InlineRecord(ctor, _), _) => tables[*ctor].name,
            (_, Some(module)) if name == "t" => *module,
            _ => name,
        };
        let name = self.add(Item::Type(id), path, camel_case(&source_name));
        self.type_names.insert(name);
        self.add_members(tables, id);
    }

    pub fn add_members(&mut self, tables: &Tables, id: TypeId) {
        let info = &tables[id];
        let mut members = Namespace::default();
        let mut member = |name: String| ident(&members.add(name, |_| false));
        self.ctors.extend(
            info.ctors().iter().map(|&ctor| (ctor, member(camel_case(&tables[ctor].name)))),
        );
        self.fields.insert(
            id,
            info.fields().iter().map(|field| member(snake_case(&field.name))).collect(),
        );
    }

    pub fn add(&mut self, item: Item, path: &[Symbol], base: String) -> String {
        let module = path.iter().fold(ROOT, |parent, name| self.child(parent, *name));
        let name = self.modules[module].items.add(base, self.is_reserved);
        self.items.insert(item, (module, ident(&name)));
        name
    }

    fn child(&mut self, parent: usize, source_name: Symbol) -> usize {
        if let Some(&known) = self.modules[parent].by_source_name.get(&source_name) {
            return known;
        }
        let index = self.modules.len();
        let parent = &mut self.modules[parent];
        let name = parent.modules.add(snake_case(&source_name), |name| {
            matches!(
                name,
                "rt" | "std" | "f64" | "mortise_runtime" | "compiled" | "boundary" | "api"
            )
        });
        parent.by_source_name.insert(source_name, index);
        parent.children.push(index);
        let chain = parent.chain.iter().copied().chain([index]).collect();
        self.modules.push(Module { name, chain, ..Module::default() });
        index
    }

    pub fn find(&self, item: Item) -> Option<&(usize, Ident)> {
        self.items.get(&item)
    }

    pub fn module_of(&self, item: Item) -> usize {
        self.items[&item].0
    }

    pub fn name(&self, item: Item) -> &Ident {
        &self.items[&item].1
    }

    pub fn ctor(&self, ctor: CtorId) -> &Ident {
        &self.ctors[&ctor]
    }

    pub fn field(&self, record: TypeId, index: usize) -> &Ident {
        &self.fields[&record][index]
    }

    pub fn is_type_name(&self, name: &str) -> bool {
        self.type_names.contains(name)
    }

    /// Whether the root module has an item or a module of this name.
    pub fn is_at_root(&self, name: &str) -> bool {
        self.modules[ROOT].modules.contains(name)
            || self.is_type_name(name) && self.modules[ROOT].items.contains(name)
    }

    pub fn path(&self, item: Item, from: usize) -> TokenStream {
        let (module, name) = &self.items[&item];
        if *module == from {
            return quote!(#name);
        }
        let (theirs, ours) = (&self.modules[*module].chain, &self.modules[from].chain);
        let shared = theirs.iter().zip(ours).take_while(|(their, our)| their == our).count();
        let hides = |&between: &usize| match theirs.get(shared) {
            Some(&first) => self.modules[between].modules.contains(&self.modules[first].name),
            None => self.modules[between].items.contains(&name.to_string()),
        };
        let climbs = if ours[shared..].iter().any(hides) { ours.len() - shared } else { 0 };
        let up = std::iter::repeat_n(quote!(super), climbs);
        let down = theirs[shared..].iter().map(|&module| ident(&self.modules[module].name));
        quote!(#(#up::)* #(#down::)* #name)
    }
}
