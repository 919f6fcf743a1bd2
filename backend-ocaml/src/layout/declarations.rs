//! Types, and the declarations of types, constructors and values.

use std::rc::Rc;

use mortise_core::{Label, Symbol};
use pretty::DocAllocator;

use super::{Doc, Layout, comment};
use crate::names::NameId;
use crate::spelling;
use crate::syntax::{Constructor, Field, Payload, Shape, Ty, TypeDeclaration};

/// How tightly a type holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Tuple,
    Atom,
}

impl<'a> Layout<'a> {
    pub(super) fn ty(&self, ty: &Ty) -> Doc<'a> {
        self.ty_at(ty, Level::Arrow)
    }

    fn ty_at(&self, ty: &Ty, needed: Level) -> Doc<'a> {
        self.depth.set(self.depth.get() + 1);
        let (level, doc) = match ty {
            Ty::Text(text) => (Level::Atom, self.owned(text)),
            Ty::Named(path, args) => {
                let level = if args.len() == 1 { Level::Atom } else { Level::Arrow };
                let args = args.iter().map(|arg| self.ty_at(arg, level)).collect();
                (Level::Atom, self.type_arguments(args) + self.path(path))
            }
            Ty::Tuple(parts) => (Level::Tuple, self.product(parts)),
            Ty::Arrow(..) => (Level::Arrow, self.arrows(ty).group()),
            Ty::Variant(opening, tags, required) => {
                (Level::Atom, self.row(opening, tags, required))
            }
            Ty::Alias(inner, name) => {
                (Level::Atom, self.parenthesised(self.ty(inner) + " as " + self.owned(name)))
            }
            Ty::Forall(vars, body) => {
                (Level::Arrow, self.owned(vars.join(" ")) + ". " + self.ty(body))
            }
            Ty::Abstract(names, body) => {
                (Level::Arrow, self.text("type") + self.words(names) + ". " + self.ty(body))
            }
        };
        self.depth.set(self.depth.get() - 1);
        if level < needed { self.parenthesised(doc) } else { doc }
    }

    /// Each name after a space.
    pub(super) fn words(&self, names: &[NameId]) -> Doc<'a> {
        self.arena.concat(names.iter().map(|&name| self.text(" ") + self.name(name)))
    }

    /// What comes before the name of a type.
    fn type_arguments(&self, mut args: Vec<Doc<'a>>) -> Doc<'a> {
        match args.len() {
            0 => self.arena.nil(),
            1 => args.remove(0) + " ",
            _ => self.parenthesised(self.separated(args.into_iter(), ",")).group() + " ",
        }
    }

    fn product(&self, parts: &[Ty]) -> Doc<'a> {
        let parts = parts.iter().map(|part| self.ty_at(part, Level::Atom));
        self.arena.intersperse(parts, self.arena.softline() + "* ")
    }

    fn arrows(&self, ty: &Ty) -> Doc<'a> {
        let Ty::Arrow(label, arrow, parts) = ty else { return self.ty(ty) };
        let label = match *label {
            Label::None => self.arena.nil(),
            Label::Named(name) => self.text(self.label(name)) + ":",
            Label::Optional(name) => self.text("?") + self.label(name) + ":",
        };
        let param = label + self.ty_at(&parts[0], Level::Tuple);
        param + " " + *arrow + self.arena.line() + self.arrows(&parts[1])
    }

    fn row(
        &self,
        opening: &'static str,
        tags: &[(Symbol, Option<Ty>)],
        required: &[Symbol],
    ) -> Doc<'a> {
        let tags = tags.iter().map(|(name, payload)| {
            let payload = payload.iter().map(|ty| self.text(" of ") + self.indented(self.ty(ty)));
            self.text("`") + self.label(*name) + self.arena.concat(payload)
        });
        let tags = self.arena.intersperse(tags, self.arena.line() + "| ");
        let bound = if required.is_empty() { "" } else { " >" };
        let required = required.iter().map(|&name| self.text(" `") + self.label(name));
        (self.text(opening) + " " + tags + bound + self.arena.concat(required) + " ]")
            .align()
            .group()
    }

    pub(super) fn type_declarations(
        &self,
        opening: &'static str,
        group: &[TypeDeclaration],
    ) -> Doc<'a> {
        let keywords = std::iter::once(opening).chain(std::iter::repeat("and"));
        let each = keywords.zip(group).map(|(keyword, declaration)| {
            let doc = declaration.doc.iter().map(|doc| self.comment(doc) + self.arena.hardline());
            self.arena.concat(doc)
                + keyword
                + " "
                + self.type_declaration(declaration)
                + if declaration.unboxed { " [@@unboxed]" } else { "" }
        });
        self.arena.intersperse(each, self.arena.hardline() + self.arena.hardline())
    }

    fn type_declaration(&self, declaration: &TypeDeclaration) -> Doc<'a> {
        let params = declaration.params.iter().map(|param| self.owned(param)).collect();
        let mut doc = self.type_arguments(params) + self.name(declaration.name);
        let equals = if declaration.private { " = private" } else { " =" };
        if let Some(manifest) = &declaration.manifest {
            doc += self.text(equals) + self.hanging(self.ty(manifest)).group();
        }
        match &declaration.shape {
            Shape::Abstract => doc,
            Shape::Extensible => doc + equals + " ..",
            Shape::Record(fields) => doc + equals + " " + self.fields(fields),
            Shape::Variant(constructors) if constructors.is_empty() => doc + equals + " |",
            Shape::Variant(constructors) => {
                let constructors = constructors.iter().map(|each| self.constructor(each));
                let first_bar = self.text("| ").flat_alt(self.arena.nil());
                let rest = self.arena.intersperse(constructors, self.arena.line() + "| ");
                doc + equals + self.hanging(first_bar + rest).group()
            }
        }
    }

    fn fields(&self, fields: &[Field]) -> Doc<'a> {
        let each = fields.iter().enumerate().map(|(index, field)| {
            let name =
                self.text(if field.mutable { "mutable " } else { "" }) + self.name(field.name);
            let end = match index + 1 == fields.len() {
                true => self.text(";").flat_alt(self.arena.nil()),
                false => self.text(";"),
            };
            let declared = name + " :" + self.hanging(self.ty(&field.ty)).group();
            self.hanging(declared + end + self.trailing_comment(&field.doc))
        });
        (self.text("{") + self.arena.concat(each) + self.arena.line() + "}").group()
    }

    fn constructor(&self, constructor: &Constructor) -> Doc<'a> {
        let payload = match &constructor.payload {
            Payload::Rebind(path) => return self.name(constructor.name) + " = " + self.path(path),
            Payload::Tuple(parts) if parts.is_empty() => None,
            Payload::Tuple(parts) => Some(self.product(parts)),
            Payload::Record(fields) => Some(self.fields(fields)),
        };
        let result = constructor.result.as_ref().map(|ty| self.ty_at(ty, Level::Atom));
        let rest = match (payload, result) {
            (None, None) => self.arena.nil(),
            (Some(payload), None) => self.text(" of ") + payload,
            (None, Some(result)) => self.text(" : ") + result,
            (Some(payload), Some(result)) => self.text(" : ") + payload + " -> " + result,
        };
        self.name(constructor.name) + self.indented(rest + self.trailing_comment(&constructor.doc))
    }

    pub(super) fn extension(&self, owner: &Option<Ty>, constructor: &Constructor) -> Doc<'a> {
        let head = match owner {
            Some(owner) => self.text("type ") + self.ty(owner) + " += ",
            None => self.text("exception "),
        };
        head + self.constructor(constructor)
    }

    pub(super) fn value(
        &self,
        keyword: &'static str,
        name: NameId,
        ty: &Ty,
        hosts: &[String],
    ) -> Doc<'a> {
        let declared =
            self.text(keyword) + " " + self.name(name) + " :" + self.hanging(self.ty(ty));
        if hosts.is_empty() {
            return declared.group();
        }
        let hosts: Vec<String> =
            hosts.iter().map(|host| spelling::string(host.as_bytes())).collect();
        (declared.group() + self.hanging(self.text("= ") + self.owned(hosts.join(" ")))).group()
    }

    fn comment(&self, doc: &str) -> Doc<'a> {
        let text = comment(doc);
        self.arena.intersperse(text.lines().map(|line| self.owned(line)), self.arena.hardline())
    }

    /// A comment that ends its line: the enclosing group cannot be flat.
    fn trailing_comment(&self, doc: &Option<Rc<str>>) -> Doc<'a> {
        let breaker = self.arena.nil().flat_alt(self.arena.hardline());
        self.arena
            .concat(doc.iter().map(|doc| self.text("  ") + self.comment(doc) + breaker.clone()))
    }
}
