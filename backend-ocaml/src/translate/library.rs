//! A library's interface, and the definitions that give the implementation those names.
//!
//! The program itself is in a module of its own, where its names can be whatever they need to be.

use mortise_core::{
    CtorId, Export, ExportKind, Map, ModulePath, Program, Set, Symbol, Tables, Type, TypeDef,
    TypeId, TypeKind, Written, builtin,
};

use super::Translator;
use super::interface_scopes::{hidden_mentions, module_keywords};
use super::items::{Nest, opening_comment};
use super::types::TypeScope;
use crate::annotate::is_exact;
use crate::arrange::{for_each_declared, is_row_name, shared_length};
use crate::names::{Kind, NameId, Space};
use crate::syntax::{
    Constructor, Definition, Item, Path, Payload, Shape, Term, Ty, TypeDeclaration,
};
use crate::{Dialect, Options, layout, spelling};

/// Which of a library's two files is being written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Implementation,
    Interface,
}

/// The text of the `.mli` file.
pub fn interface(mut program: Program, options: &Options) -> String {
    // An exception can be exported twice, and only its first types are in scope at both places.
    for export in program.exports.iter().rev() {
        let mut written = export.written.components.iter().cloned();
        program
            .tables
            .components(&export.kind, &mut |ty| *ty = written.next().unwrap_or_else(|| ty.clone()));
    }
    let mut translator = Translator::new(&program.tables, Dialect::OCaml, Default::default());
    let exported = translator.exports(&program.exports, Side::Interface);
    let mut items = vec![Item::Verbatim(opening_comment(options.source_name))];
    items.extend(translator.support_signatures());
    let all = [translator.unexported_types(&program.exports), program.exports.clone()].concat();
    let keywords = &mut module_keywords(&program.tables, &all).into_iter();
    let signature = exported.into_iter().map(|item| into_signature(item, keywords)).collect();
    items.extend(translator.with_module_aliases(signature, Side::Interface));
    layout::file(&items, &translator.names.finish(), Dialect::OCaml)
}

fn into_signature(item: Item, keywords: &mut dyn Iterator<Item = &'static str>) -> Item {
    let Item::Module(name, items) = item else { return item };
    let keyword = keywords.next().unwrap_or("module");
    Item::Signature(
        keyword,
        name,
        items.into_iter().map(|item| into_signature(item, keywords)).collect(),
    )
}

/// The declared types that the interface shows for `export`.
pub(super) fn for_each_mention(tables: &Tables, export: &Export, visit: &mut dyn FnMut(TypeId)) {
    let mut part = |ty: &Type| for_each_declared(tables, ty, visit);
    match export.kind {
        ExportKind::Value { ref scheme, .. } => part(&scheme.ty),
        ExportKind::Type { hidden: true, .. } if !export.written.private => {}
        ExportKind::Type { id, .. } => tables.for_each_part(id, part),
        ExportKind::Extension(ctor) => {
            tables[ctor].args.iter().chain([&tables[ctor].result]).for_each(part)
        }
    }
}

fn exported_type(export: &Export) -> Option<TypeId> {
    match export.kind {
        ExportKind::Type { id, .. } => Some(id),
        _ => None,
    }
}

impl Translator<'_> {
    pub(super) fn exports(&mut self, exports: &[Export], side: Side) -> Vec<Item> {
        self.names.start_exports();
        if side == Side::Implementation {
            self.note_support_of(exports);
        }
        let all = [self.unexported_types(exports), exports.to_vec()].concat();
        let mut nest = Nest::default();
        nest.root = self.second_names_of_builtins(&all, side);
        let implemented = self.types.clone();
        let hidden = hidden_mentions(self.tables, &all);
        let mut second_names: Map<TypeId, NameId> = Map::default();
        let mut rest = &all[..];
        while let Some(export) = rest.first() {
            self.enter(&mut nest, &export.path, Kind::Pinned);
            let (group, later) = rest.split_at(self.group_length(rest));
            self.name_later_types(group, later);
            let mut first_names = Map::default();
            for &id in hidden[all.len() - rest.len()..][..group.len()].iter().flatten() {
                let first = second_names.get(&id).and_then(|&name| self.types.insert(id, name));
                first.inspect(|&first| _ = first_names.entry(id).or_insert(first));
            }
            nest.push(match &export.kind {
                ExportKind::Type { .. } => self.exported_types(group, &all, &implemented, side),
                ExportKind::Extension(ctor) => self.exported_extension(export, *ctor, side),
                ExportKind::Value { var, .. } if side == Side::Implementation => {
                    let value = Term::Name(self.var_path(*var));
                    let name = self.names.declare(Space::Value, export.name, Kind::Pinned);
                    Item::Definition(Definition::bind(Term::Name(name.into()), value))
                }
                ExportKind::Value { scheme, .. } => {
                    let ty = self.ty(&scheme.ty, &mut TypeScope::named());
                    documented(
                        export,
                        Item::Value(
                            self.names.declare(Space::Value, export.name, Kind::Pinned),
                            ty,
                        ),
                    )
                }
            });
            self.types.extend(first_names);
            for export in group {
                if let Some(id) =
                    exported_type(export).filter(|id| hidden.iter().any(|ids| ids.contains(id)))
                {
                    let (name, item) = self.second_name(export, id, side, "outer");
                    second_names.insert(id, name);
                    nest.push(item);
                }
            }
            rest = later;
        }
        self.enter(&mut nest, &[], Kind::Pinned);
        nest.root
    }

    /// Follows each module that has a second name with the item that gives it that name.
    pub(super) fn with_module_aliases(&self, items: Vec<Item>, side: Side) -> Vec<Item> {
        let (mut all, mut waiting) = (Vec::new(), Vec::new());
        for mut item in items {
            if !matches!(item, Item::Signature("and", ..)) {
                all.append(&mut waiting);
            }
            if let Item::Module(name, inner) | Item::Signature(_, name, inner) = &mut item {
                *inner = self.with_module_aliases(std::mem::take(inner), side);
                waiting.extend(self.names.second_name(*name).map(|(second, own)| {
                    Item::Verbatim(match side {
                        Side::Interface => format!("module {second} := {own}"),
                        Side::Implementation => format!("open struct module {second} = {own} end"),
                    })
                }));
            }
            all.push(item);
        }
        all.append(&mut waiting);
        all
    }

    /// The implementation must have each support module that a type of the interface mentions.
    fn note_support_of(&mut self, exports: &[Export]) {
        let mut interface = Translator::new(self.tables, Dialect::OCaml, Default::default());
        interface.exports(exports, Side::Interface);
        self.support.extend(interface.support);
    }

    /// Gives a path to each type that `group` mentions in a later module of its `module rec`.
    fn name_later_types(&mut self, group: &[Export], later: &[Export]) {
        for export in group {
            for_each_mention(self.tables, export, &mut |id| {
                if !self.types.contains_key(&id)
                    && let Some(target) = later.iter().find(|it| exported_type(it) == Some(id))
                {
                    let modules = &target.path[shared_length(&export.path, &target.path)..];
                    let path = Path {
                        modules: modules.iter().map(|&it| self.names.fixed(it)).collect(),
                        name: self.names.fixed(target.name),
                    };
                    self.later_types.insert(id, path);
                }
            });
        }
    }

    /// Names for the predefined types that an exported type will hide.
    fn second_names_of_builtins(&mut self, exports: &[Export], side: Side) -> Vec<Item> {
        let mut mentioned = Set::default();
        exports.iter().for_each(|export| {
            for_each_mention(self.tables, export, &mut |id| _ = mentioned.insert(id))
        });
        let mut items = Vec::new();
        for id in (0..).map(TypeId).take_while(|&id| builtin::is_type(id)) {
            let namesake = exports
                .iter()
                .find(|it| exported_type(it).is_some() && it.name == self.tables[id].name);
            let is_predefined = ![builtin::DEST, builtin::EXPR, builtin::UR].contains(&id);
            if let Some(namesake) = namesake.filter(|_| {
                is_predefined && (side == Side::Implementation || mentioned.contains(&id))
            }) {
                let outermost = Export { path: ModulePath::default(), ..namesake.clone() };
                let (name, item) = self.second_name(&outermost, id, side, "predefined");
                self.types.insert(id, name);
                items.push(item);
            }
        }
        items
    }

    /// A name for a type that a submodule will hide, which is not itself exported.
    fn second_name(
        &mut self,
        export: &Export,
        id: TypeId,
        side: Side,
        prefix: &str,
    ) -> (NameId, Item) {
        let (own, text) =
            (export.name, format!("{prefix}_{}{}", export.name, "'".repeat(export.path.len())));
        let params: Vec<String> = (0..self.tables[id].params.len())
            .map(|at| format!("'{}", spelling::letter(at)))
            .collect();
        let params =
            if params.is_empty() { String::new() } else { format!("({}) ", params.join(", ")) };
        let item = Item::Verbatim(match side {
            Side::Interface => format!("type {params}{text} := {params}{own}"),
            Side::Implementation => format!("open struct type {params}{text} = {params}{own} end"),
        });
        (self.names.declare(Space::Type, Symbol::new(&text), Kind::Pinned), item)
    }

    /// Abstract declarations for the types that the interface mentions without exporting them,
    /// such as those of other units.
    fn unexported_types(&self, exports: &[Export]) -> Vec<Export> {
        let mut known: Set<TypeId> = exports.iter().filter_map(exported_type).collect();
        let modules: Set<_> = exports.iter().filter_map(|export| export.path.first()).collect();
        let mut taken: Set<(ModulePath, Symbol)> = exports
            .iter()
            .filter(|export| exported_type(export).is_some())
            .map(|export| (export.path.clone(), export.name))
            .collect();
        let mut added = Vec::new();
        for export in exports {
            for_each_mention(self.tables, export, &mut |id| {
                let info = &self.tables[id];
                if !self.dialect.provides_type(self.tables, id)
                    && !is_row_name(self.tables, id)
                    && known.insert(id)
                {
                    let clashes = info.path.first().is_some_and(|module| modules.contains(module))
                        || info.origin.is_library();
                    let path = if clashes { ModulePath::default() } else { info.path.clone() };
                    let kind = ExportKind::Type { id, hidden: id != builtin::UR };
                    // Both files must come to the same name, whatever else each of them holds.
                    let stem = match info.path.last().filter(|_| path.is_empty()) {
                        Some(module) => format!("{}_{}", module.to_lowercase(), info.name),
                        None => info.name.to_string(),
                    };
                    let numbered = (2..).map(|number| format!("{stem}{number}"));
                    let mut names =
                        [stem.clone()].into_iter().chain(numbered).map(|name| Symbol::new(&name));
                    let name =
                        names.find(|&name| taken.insert((path.clone(), name))).unwrap_or(info.name);
                    added.push(Export { path, name, doc: None, kind, written: Written::default() });
                }
            });
        }
        added.sort_by(|left, right| left.path.cmp(&right.path));
        added
    }

    /// How many exports at the start of `rest` are one item: more than one for recursive types.
    fn group_length(&self, rest: &[Export]) -> usize {
        let alike =
            |export: &&Export| export.path == rest[0].path && exported_type(export).is_some();
        let (mut length, mut index) = (1, 0);
        while index < length {
            for_each_mention(self.tables, &rest[index], &mut |id| {
                let later = rest
                    .iter()
                    .take_while(alike)
                    .position(|other| exported_type(other) == Some(id));
                length = length.max(later.map_or(0, |position| position + 1));
            });
            index += 1;
        }
        length
    }

    fn exported_types(
        &mut self,
        group: &[Export],
        all: &[Export],
        implemented: &Map<TypeId, NameId>,
        side: Side,
    ) -> Item {
        let is_nonrec = matches!(group, [only] if self.mentions_namesake(only, all));
        let declare = |this: &mut Self| {
            for export in group {
                let name = this.names.declare(Space::Type, export.name, Kind::Unique);
                this.types.extend(exported_type(export).map(|id| (id, name)));
            }
        };
        if is_nonrec {
            let pending = self.names.fixed(group[0].name);
            self.types.extend(exported_type(&group[0]).map(|id| (id, pending)));
        } else {
            declare(self);
        }
        let mut declarations = Vec::new();
        for export in group {
            let ExportKind::Type { id, hidden } = export.kind else { continue };
            let hidden = hidden && !export.written.private;
            let info = &self.tables[id];
            let scope = &mut TypeScope::named();
            let mut params: Vec<String> =
                info.params.iter().map(|&param| self.type_var(param, scope)).collect();
            let manifest = match (&info.def, implemented.get(&id)) {
                _ if hidden && side == Side::Interface => None,
                (TypeDef::Alias(ty), _) if hidden => {
                    Some(self.implemented_type(ty, implemented, scope))
                }
                (TypeDef::Alias(ty), _) => Some(self.ty(ty, scope)),
                (_, name) => name.map(|&name| {
                    Ty::Named(
                        self.names.refer(name),
                        params.iter().cloned().map(Ty::Text).collect(),
                    )
                }),
            };
            let shape = if hidden { Shape::Abstract } else { self.type_declaration(id).shape };
            if hidden && side == Side::Interface {
                params
                    .iter_mut()
                    .zip(&export.written.variances)
                    .for_each(|(param, mark)| param.insert_str(0, mark));
            }
            let is_row = matches!(&info.def, TypeDef::Alias(ty) if matches!(ty.kind(), TypeKind::Variant(row) if !is_exact(row)));
            let private = is_row || export.written.private && side == Side::Interface;
            let unboxed = !hidden && self.tables.unboxed.contains(&id);
            let doc = export.doc.clone().filter(|_| side == Side::Interface);
            declarations.push(TypeDeclaration {
                name: self.types[&id],
                params,
                manifest,
                private,
                unboxed,
                shape,
                doc,
            });
        }
        if is_nonrec {
            declare(self);
            declarations[0].name =
                exported_type(&group[0]).map_or(declarations[0].name, |id| self.types[&id]);
        }
        Item::Types(if is_nonrec { "type nonrec" } else { "type" }, declarations)
    }

    /// Whether an exported type mentions another of its own name, and not itself.
    fn mentions_namesake(&self, export: &Export, all: &[Export]) -> bool {
        let (mut namesake, mut itself) = (false, false);
        for_each_mention(self.tables, export, &mut |id| {
            itself |= Some(id) == exported_type(export);
            let info = &self.tables[id];
            let is_namesake =
                |other: &Export| other.name == export.name && export.path.starts_with(&other.path);
            namesake |= all
                .iter()
                .find(|it| exported_type(it) == Some(id))
                .map_or(info.name == export.name, is_namesake);
        });
        namesake && !itself
    }

    /// `ty` in the program's own names, which all exist before the first export.
    fn implemented_type(
        &mut self,
        ty: &Type,
        implemented: &Map<TypeId, NameId>,
        scope: &mut TypeScope,
    ) -> Ty {
        let exported = std::mem::replace(&mut self.types, implemented.clone());
        let ty = self.ty(ty, scope);
        self.types = exported;
        ty
    }

    fn exported_extension(&mut self, export: &Export, ctor: CtorId, side: Side) -> Item {
        let owner = self.extended_type(ctor);
        let constructor = match side {
            Side::Interface => {
                Constructor { doc: None, ..self.constructor(ctor, export.name, Kind::Pinned) }
            }
            Side::Implementation => {
                let payload = Payload::Rebind(self.constructor_path(ctor).0);
                let name = self.names.declare(Space::Constructor, export.name, Kind::Pinned);
                Constructor { name, payload, result: None, doc: None }
            }
        };
        let item = Item::Definition(Definition::Extension(owner, Box::new(constructor)));
        if side == Side::Interface { documented(export, item) } else { item }
    }
}

fn documented(export: &Export, item: Item) -> Item {
    match &export.doc {
        Some(doc) => Item::Documented(doc.clone(), Box::new(item)),
        None => item,
    }
}
