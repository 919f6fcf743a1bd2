//! Makes views of the checker's types.

use std::rc::Rc;

use mortise_core::{Map, Origin, Symbol, Type, TypeDef};
use mortise_typing::decl::{ConstructorArgs, ConstructorDecl, SignatureItem, TypeDecl, TypeKind};
use mortise_typing::types::{Row, Tag};
use mortise_typing::{Desc, Ident, Path};

use super::{Builtin, Constructor, Declaration, Form, Head, Operation, Tags, View, written_name};
use crate::env::FrameId;
use crate::{Elaborator, Inferred};

/// Deeper than this, abbreviations are not followed.
const MAX_DEPTH: usize = 1_000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Purpose {
    #[default]
    Showing,
    /// A private type is then abstract, and a type variable is `int`.
    Making,
}

/// The views made so far for one purpose.
#[derive(Default)]
pub(crate) struct Viewer {
    purpose: Purpose,
    pub declarations: Vec<Declaration>,
    /// The value of each [`Operation`]: its path, its type, and where they are read.
    pub operations: Vec<(Path, Inferred, FrameId)>,
    /// What the identifiers of a signature's axiom stand for.
    renamed: Map<Ident, Path>,
    known: Map<(Path, FrameId), usize>,
    /// For a type such as `F(X).t`, the same type in the module that `F(X)` was bound to.
    named: Map<Path, Path>,
    /// The polymorphic variants around the type that is being read.
    open_variants: Vec<Inferred>,
    depth: usize,
}

impl Viewer {
    pub fn for_making(renamed: Map<Ident, Path>) -> Viewer {
        Viewer { purpose: Purpose::Making, renamed, ..Viewer::default() }
    }
}

/// What the type variables stand for, and where paths are resolved.
#[derive(Clone)]
struct Scope {
    vars: Map<Inferred, View>,
    frame: FrameId,
}

fn hidden(text: &'static str) -> View {
    View::new(Head::Hidden(text), [])
}

/// `path` with another root.
fn rerooted(path: &Path, root: &mut impl FnMut(Ident) -> Option<Path>) -> Path {
    match path {
        Path::Ident(ident) => root(*ident).unwrap_or_else(|| path.clone()),
        Path::Dot(module, name) => rerooted(module, root).dot(*name),
        Path::Apply(functor, argument) => {
            Path::Apply(rerooted(functor, root).into(), rerooted(argument, root).into())
        }
        _ => path.clone(),
    }
}

/// What stands before the last name of `path`. A module that was made up has an empty name.
fn qualifier_of(path: &Path) -> String {
    let written = path.to_string();
    written[..written.len() - path.name().len()].trim_start_matches('.').to_owned()
}

impl Elaborator<'_> {
    pub(crate) fn view(&mut self, viewer: &mut Viewer, ty: Inferred) -> View {
        self.view_in(viewer, ty, &Scope { vars: Map::default(), frame: self.at.frame })
    }

    /// The variables of an exception's or extension's arguments are unknown.
    pub(crate) fn constructor_view(
        &mut self,
        viewer: &mut Viewer,
        decl: &ConstructorDecl,
    ) -> Constructor {
        let plain = ConstructorDecl { result: None, ..decl.clone() };
        self.constructor_in(viewer, &plain, &Scope { vars: Map::default(), frame: self.at.frame })
    }

    fn view_in(&mut self, viewer: &mut Viewer, ty: Inferred, scope: &Scope) -> View {
        let ty = self.checker.types.repr(ty);
        if let Some(view) = scope.vars.get(&ty) {
            return view.clone();
        }
        if viewer.depth == MAX_DEPTH {
            return hidden("...");
        }
        viewer.depth += 1;
        let view = match self.checker.types.desc(ty).clone() {
            Desc::Var(_) | Desc::Univar(_) | Desc::Nil => match viewer.purpose {
                Purpose::Showing => hidden("<poly>"),
                Purpose::Making => View::builtin(Builtin::Int),
            },
            Desc::Poly(body, _) => self.view_in(viewer, body, scope),
            Desc::Arrow(_) if viewer.purpose == Purpose::Showing => hidden("<fun>"),
            Desc::Arrow(arrow) => View::new(
                Head::Function(arrow.label),
                self.views_in(viewer, &[arrow.param, arrow.result], scope),
            ),
            Desc::Tuple(parts) => View::new(Head::Tuple, self.views_in(viewer, &parts, scope)),
            Desc::Package(_) => hidden("<module>"),
            Desc::Variant(_) if viewer.open_variants.contains(&ty) => {
                View::new(Head::Again(ty), [])
            }
            Desc::Variant(row) => self.tags_view(viewer, ty, &row, scope),
            Desc::Constr(path, args) => {
                let args = self.views_in(viewer, &args, scope);
                let path = rerooted(&path, &mut |ident| viewer.renamed.get(&ident).cloned());
                self.named_view(viewer, &path, args, scope.frame)
            }
        };
        viewer.depth -= 1;
        view
    }

    fn views_in(&mut self, viewer: &mut Viewer, types: &[Inferred], scope: &Scope) -> Vec<View> {
        types.iter().map(|&ty| self.view_in(viewer, ty, scope)).collect()
    }

    fn tags_view(&mut self, viewer: &mut Viewer, id: Inferred, row: &Row, scope: &Scope) -> View {
        let row = self.checker.types.row(row);
        let (mut names, mut payloads) = (Vec::new(), Vec::new());
        viewer.open_variants.push(id);
        for (name, tag) in &row.tags {
            let payload = match tag {
                Tag::Present(payload) => *payload,
                Tag::Possible(possible) => possible.args.first().copied(),
                Tag::Absent => continue,
            };
            names.push((*name, payload.map(|_| payloads.len())));
            payloads.extend(payload.map(|ty| self.view_in(viewer, ty, scope)));
        }
        viewer.open_variants.pop();
        View::new(Head::Tags(Rc::new(Tags { id, names, open: !row.closed })), payloads)
    }

    fn named_view(
        &mut self,
        viewer: &mut Viewer,
        path: &Path,
        args: Vec<View>,
        frame: FrameId,
    ) -> View {
        match Builtin::of_path(path) {
            Some(Builtin::Exn) => return View::new(Head::Extensible, []),
            Some(Builtin::Expr | Builtin::Dest) => return hidden("<abstr>"),
            Some(Builtin::Option | Builtin::Ref | Builtin::Ur) | None => {}
            Some(builtin) => return View::new(Head::Builtin(builtin), args),
        }
        let path = self.checker.normalize_type_path(path);
        if path.is_in_library() && path.name() == "format6" {
            return View::new(Head::Format, []);
        }
        let Some(decl) = self.checker.type_decl(&path) else { return hidden("<abstr>") };
        let follows_manifest = match viewer.purpose {
            Purpose::Showing => matches!(decl.kind, TypeKind::Abstract),
            Purpose::Making => decl.is_abbreviation(),
        };
        if let Some(manifest) = decl.manifest.filter(|_| follows_manifest) {
            if let Desc::Constr(applied @ Path::Dot(module, name), _) =
                self.checker.types.desc(manifest)
                && matches!((&**module, &path), (Path::Apply(..), Path::Dot(_, own)) if own == name)
            {
                viewer.named.insert(self.checker.normalize_type_path(&applied.clone()), path);
            }
            let scope = self.scope_of(&decl.params, args, frame);
            return self.view_in(viewer, manifest, &scope);
        }
        if matches!(decl.kind, TypeKind::Open) {
            return View::new(Head::Extensible, []);
        }
        if viewer.purpose == Purpose::Making
            && matches!(decl.kind, TypeKind::Abstract)
            && let Some((actual, frame)) = self.in_functor_argument(&path, frame)
            && !self.has_own_source(&path)
        {
            return self.named_view(viewer, &actual, args, frame);
        }
        View::new(Head::Declared(self.declaration(viewer, path, &decl, frame)), args)
    }

    /// The same type as the argument's own, if `path` starts at a functor's parameter.
    fn in_functor_argument(&mut self, path: &Path, frame: FrameId) -> Option<(Path, FrameId)> {
        let mut outer = None;
        let actual = rerooted(path, &mut |root| {
            let argument =
                self.axioms.argument_for(root, self.env.lookup(frame, root)?, &self.env)?;
            outer = Some(argument.frame);
            Some(Path::Ident(argument.seen_as))
        });
        Some((actual, outer?))
    }

    /// Whether the type's signature can make a value of it from none of its own types.
    fn has_own_source(&mut self, path: &Path) -> bool {
        let Path::Dot(module, _) = path else { return false };
        let items = self.checker.member_signature(module);
        let types = &self.checker.types;
        let mentions = |ty: Inferred, wanted: &dyn Fn(&Path) -> bool| {
            let mut found = false;
            types.walk(&[ty], |part| {
                found |= matches!(types.desc(part), Desc::Constr(named, _) if wanted(named));
                !found
            });
            found
        };
        let is_sibling = |named: &Path| matches!(named, Path::Dot(parent, _) if parent == module);
        items.iter().any(|item| {
            let SignatureItem::Value(_, decl) = item else { return false };
            let mut ty = decl.ty;
            while let Desc::Arrow(arrow) = types.desc(ty) {
                if mentions(arrow.param, &is_sibling) {
                    return false;
                }
                ty = arrow.result;
            }
            mentions(ty, &|named| named == path)
        })
    }

    fn scope_of(
        &self,
        params: &[Inferred],
        args: impl IntoIterator<Item = View>,
        frame: FrameId,
    ) -> Scope {
        Scope {
            vars: params.iter().map(|&param| self.checker.types.repr(param)).zip(args).collect(),
            frame,
        }
    }

    /// The scope in which `params` are numbered from 0.
    fn numbering(&self, params: &[Inferred], frame: FrameId) -> Scope {
        self.scope_of(params, (0..).map(|index| View::new(Head::Var(index), [])), frame)
    }

    fn declaration(
        &mut self,
        viewer: &mut Viewer,
        path: Path,
        decl: &TypeDecl,
        frame: FrameId,
    ) -> usize {
        if let Some(&index) = viewer.known.get(&(path.clone(), frame)) {
            return index;
        }
        let index = viewer.declarations.len();
        let qualifier = qualifier_of(viewer.named.get(&path).unwrap_or(&path));
        let name = qualifier.clone() + &path.name();
        let is_unwritten =
            viewer.purpose == Purpose::Making && self.is_unwritten(&path, decl, frame);
        viewer.declarations.push(Declaration {
            name,
            qualifier,
            form: Form::default(),
            is_unwritten,
        });
        viewer.known.insert((path.clone(), frame), index);
        let outer = std::mem::take(&mut viewer.open_variants);
        let scope = self.numbering(&decl.params, frame);
        let is_closed = decl.private && viewer.purpose == Purpose::Making;
        viewer.declarations[index].form = match &decl.kind {
            TypeKind::Record(fields) if !is_closed => Form::Record(
                fields
                    .iter()
                    .map(|field| (field.name, self.view_in(viewer, field.ty, &scope)))
                    .collect(),
            ),
            TypeKind::Variant(all) if !is_closed => Form::Variant(
                all.iter().map(|one| self.constructor_in(viewer, one, &scope)).collect(),
            ),
            _ if viewer.purpose == Purpose::Making => {
                Form::Abstract(self.operations(viewer, &path, index, frame))
            }
            _ => Form::default(),
        };
        viewer.open_variants = outer;
        index
    }

    fn is_unwritten(&mut self, path: &Path, decl: &TypeDecl, frame: FrameId) -> bool {
        let Some(entry) = self.type_at(frame, path) else { return false };
        let ty = self.apply_type(entry, &vec![Type::unit(); decl.params.len()]);
        ty.as_data().is_some_and(|(id, _)| {
            self.define_type(id);
            matches!(self.tables[id].def, TypeDef::Opaque) && self.tables[id].origin == Origin::User
        })
    }

    fn constructor_in(
        &mut self,
        viewer: &mut Viewer,
        decl: &ConstructorDecl,
        scope: &Scope,
    ) -> Constructor {
        let types = decl.args.types();
        let own_scope = decl.result.map(|result| {
            let roots: Vec<Inferred> = [result].into_iter().chain(types.iter().copied()).collect();
            self.numbering(&self.checker.types.variables(&roots), scope.frame)
        });
        let scope = own_scope.as_ref().unwrap_or(scope);
        let fields: Option<Vec<Symbol>> = match &decl.args {
            ConstructorArgs::Record(fields) => {
                Some(fields.iter().map(|field| field.name).collect())
            }
            ConstructorArgs::Tuple(_) => None,
        };
        let result = decl.result.map(|result| self.view_in(viewer, result, scope).args);
        Constructor { name: decl.name, args: self.views_in(viewer, &types, scope), fields, result }
    }

    /// The values beside the abstract type at `path`. Of the library's types only the containers
    /// are made, since the others' functions touch files.
    fn operations(
        &mut self,
        viewer: &mut Viewer,
        path: &Path,
        declared: usize,
        frame: FrameId,
    ) -> Vec<Operation> {
        let Path::Dot(module, _) = path else { return Vec::new() };
        let in_library = path.is_in_library();
        if in_library
            && !["Queue", "Stack", "Buffer", "Hashtbl", "Uchar", "Dynarray"]
                .contains(&module.name().as_str())
        {
            return Vec::new();
        }
        let mut operations = Vec::new();
        for item in self.checker.member_signature(module) {
            let SignatureItem::Value(ident, decl) = item else { continue };
            let scope = self.numbering(&self.checker.types.variables(&[decl.ty]), frame);
            let ty = self.view_in(viewer, decl.ty, &scope);
            let is_unsafe = in_library && ident.name.starts_with("unsafe_");
            if decl.stage == 0 && !is_unsafe && ty.any(&|head| *head == Head::Declared(declared)) {
                let name =
                    viewer.declarations[declared].qualifier.clone() + &written_name(ident.name);
                operations.push(Operation { name, ty, index: viewer.operations.len(), in_library });
                viewer.operations.push((module.dot(ident.name), decl.ty, frame));
            }
        }
        operations
    }
}
