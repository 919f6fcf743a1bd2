//! The interfaces of the standard library, whose values are read one at a time.
//!
//! A program names few of them, and reading them all would be most of the work of checking a short
//! one. The text is laid out plainly: an item starts in the first column, and its other lines do
//! not. Until a value is read, its signature holds a stand-in, which has only a name and `since`.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, FileId, Map, Span, Symbol};
use mortise_stdlib::Source;
use mortise_syntax::Dialect;

use super::library::{dialect_of, find_unit};
use super::unit::File;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{Signature, SignatureItem, ValueDecl};
use crate::env::{Mark, Scope};
use crate::path::Ident;
use crate::types::Level;

#[derive(Default)]
pub(super) struct Interfaces {
    outlines: Map<Symbol, Signature>,
    unread: Map<Ident, Rc<Unread>>,
}

/// An interface's text, and the scope at its end.
struct Interface {
    source: Source,
    file: FileId,
    scope: RefCell<Scope>,
    level: Level,
}

/// A `val` or an `external`, and where it stands.
struct Unread {
    interface: Rc<Interface>,
    range: Range<usize>,
    mark: Mark,
    decl: OnceCell<Rc<ValueDecl>>,
}

/// A value that can wait, with its name, or a run of other items.
type Part = (Option<&'static str>, Range<usize>);

/// A value beside a comment does not wait, since the comment may be its documentation.
fn parts(text: &'static str) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let (mut start, mut is_after_comment) = (0, false);
    for line in text.split_inclusive('\n') {
        let (end, is_comment) =
            (start + line.len(), line.starts_with("(*") || line.ends_with("*)\n"));
        let name = value_name(line).filter(|_| !is_after_comment);
        match parts.last_mut() {
            Some((value, range))
                if name.is_none() && (value.is_none() || is_comment || line.starts_with(' ')) =>
            {
                (*value, range.end) = (value.filter(|_| !is_comment), end);
            }
            _ if line == "\n" => {}
            _ => parts.push((name, start..end)),
        }
        (start, is_after_comment) = (end, is_comment);
    }
    parts
}

fn value_name(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("val ").or_else(|| line.strip_prefix("external "))?;
    let rest = rest.strip_prefix("( ").unwrap_or(rest);
    rest.bytes().position(|byte| byte == b' ').map(|end| &rest[..end])
}

fn version_added(item: &str) -> Option<Symbol> {
    item.trim_end().strip_suffix("\"]")?.rsplit_once("[@@since \"").map(|(_, it)| Symbol::new(it))
}

impl Checker {
    /// The members of a unit of the library, with a stand-in for most values.
    pub(super) fn library_outline(&mut self, name: Symbol) -> Signature {
        if let Some(known) = self.modules.interfaces.outlines.get(&name) {
            return known.clone();
        }
        let outline = self.read_outline(name).unwrap_or_else(|error| {
            self.diagnostics.push(error);
            Signature::default()
        });
        self.modules.interfaces.outlines.insert(name, outline.clone());
        outline
    }

    fn read_outline(&mut self, name: Symbol) -> Result<Signature> {
        let unit = find_unit(name)?;
        let (source, file) = (unit.interface, self.library_file(unit.interface));
        self.in_library_file(unit, source, |checker| {
            let interface = Rc::new(Interface {
                source,
                file,
                scope: RefCell::default(),
                level: checker.level,
            });
            let no_type = checker.generic_builtin(Builtin::Unit, &[]);
            let plain = Rc::new(ValueDecl::plain(no_type, Span::NONE));
            let mut items = Vec::new();
            for (value, range) in parts(source.text) {
                let Some(value) = value else {
                    items.extend_from_slice(&checker.read_part(&interface, range)?);
                    continue;
                };
                let stand_in = match version_added(&source.text[range.clone()]) {
                    None => plain.clone(),
                    since => Rc::new(ValueDecl { since, ..ValueDecl::clone(&plain) }),
                };
                let (ident, mark) = (checker.fresh_ident(Symbol::new(value)), checker.scope.mark());
                let unread =
                    Unread { interface: interface.clone(), range, mark, decl: OnceCell::new() };
                checker.modules.interfaces.unread.insert(ident, Rc::new(unread));
                items.push(SignatureItem::Value(ident, stand_in));
            }
            interface.scope.replace(std::mem::take(&mut checker.scope));
            Ok(items.into())
        })
    }

    fn read_part(&mut self, interface: &Interface, range: Range<usize>) -> Result<Signature> {
        let (text, dialect) = (interface.source.text.as_bytes(), dialect_of(interface.source));
        let items = mortise_syntax::parse_signature_part(text, range, interface.file, dialect);
        self.signature(&items.map_err(|mut errors| errors.remove(0))?)
    }

    /// The item itself, or the value that it stands in for.
    pub(super) fn read_item(&mut self, item: &SignatureItem) -> SignatureItem {
        let SignatureItem::Value(ident, stand_in) = item else { return item.clone() };
        let Some(unread) = self.modules.interfaces.unread.get(ident).cloned() else {
            return item.clone();
        };
        if unread.decl.get().is_none() {
            match self.read_value(&unread, *ident, stand_in) {
                Ok(decl) => _ = unread.decl.set(decl),
                Err(error) => self.diagnostics.push(error),
            }
        }
        SignatureItem::Value(*ident, unread.decl.get().unwrap_or(stand_in).clone())
    }

    fn read_value(
        &mut self,
        unread: &Unread,
        ident: Ident,
        stand_in: &ValueDecl,
    ) -> Result<Rc<ValueDecl>> {
        let interface = &unread.interface;
        let mut scope = interface.scope.take();
        let later = scope.suspend(unread.mark);
        let file = File::of_library(dialect_of(interface.source) == Dialect::Mortise);
        let (items, mut scope) = self.untracked(|checker| {
            checker.in_file(file, Some((scope, interface.level)), |checker| {
                let items = checker.read_part(interface, unread.range.clone());
                (items, std::mem::take(&mut checker.scope))
            })
        });
        scope.resume(later);
        interface.scope.replace(scope);
        match &items?[..] {
            [SignatureItem::Value(read, decl)]
                if read.name == ident.name && decl.since == stand_in.since =>
            {
                Ok(decl.clone())
            }
            _ => {
                let message = format!("the library's `{}` is not laid out plainly", ident.name);
                Err(Diagnostic::error(ErrorKind::Syntax, Span::NONE, message))
            }
        }
    }
}
