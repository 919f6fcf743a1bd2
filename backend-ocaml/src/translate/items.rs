//! A whole file: its modules, and what comes before them.

use std::path::Path;

use mortise_core::{CtorId, CtorKind, Diagnostic, Program, SourceMap, Span, Stmt, Symbol, builtin};

use super::Translator;
use super::library::Side;
use crate::annotate::opens_types;
use crate::arrange::{Entry, Placed, arrange, shared_length, stmt_span};
use crate::names::Kind;
use crate::syntax::{Binding, Item};
use crate::{Dialect, Options, layout, spelling};

/// About unused arguments, the coverage of matches, and deprecated functions.
const SOURCE_WARNINGS: &str = "-3-5-8-11-12-16-20-21-52-56-57";
/// About names that are repeated, and definitions that the interface leaves unused.
const LIBRARY_WARNINGS: &str = "-30-32-33-34-37-38-39-69";
/// The module that holds a library's code.
const IMPLEMENTATION: &str = "Impl";

/// The items of the modules that are being written, outermost first.
#[derive(Default)]
pub struct Nest {
    pub root: Vec<Item>,
    path: Vec<Symbol>,
    modules: Vec<Vec<Item>>,
}

impl Nest {
    pub fn push(&mut self, item: Item) {
        self.modules.last_mut().unwrap_or(&mut self.root).push(item);
    }
}

impl Translator<'_> {
    pub fn file(mut self, program: &Program, options: &Options) -> Result<String, Diagnostic> {
        let mut entries = arrange(program, self.dialect);
        if options.library {
            entries.iter_mut().for_each(|entry| entry.path.insert(0, Symbol::new(IMPLEMENTATION)));
        }
        let mut body = self.structure(&mut entries.into_iter(), options);
        if options.library {
            let exports = self.exports(&program.exports, Side::Implementation);
            body.extend(self.with_module_aliases(exports, Side::Implementation));
        } else if self.annotations.has_weak_row {
            body = vec![Item::Concealed(body)];
        }
        let mut items = Vec::new();
        if self.dialect == Dialect::OCaml {
            let more = if options.library { LIBRARY_WARNINGS } else { "" };
            items.push(Item::Verbatim(opening_comment(options.source_name)));
            items.push(Item::Verbatim(format!(
                "(* These warnings would be about the source, which Mortise has checked. *)\n\
                 [@@@warning \"{SOURCE_WARNINGS}{more}\"]"
            )));
        }
        items.extend(self.support_modules());
        items.extend(body);
        match self.error {
            Some(error) => Err(error),
            None => Ok(layout::file(&items, &self.names.finish(), self.dialect)),
        }
    }

    /// Closes and opens modules until `nest` is at `path`.
    pub(super) fn enter(&mut self, nest: &mut Nest, path: &[Symbol], kind: Kind) {
        let shared = shared_length(&nest.path, path);
        while nest.path.len() > shared {
            nest.path.pop();
            if let (Some(name), Some(items)) = (self.names.close_module(), nest.modules.pop()) {
                nest.push(Item::Module(name, items));
            }
        }
        for &module in &path[shared..] {
            self.names.open_module(module, kind);
            nest.path.push(module);
            nest.modules.push(Vec::new());
        }
    }

    fn structure<'p>(
        &mut self,
        entries: &mut impl Iterator<Item = Placed<'p>>,
        options: &Options,
    ) -> Vec<Item> {
        let mut nest = Nest::default();
        while let Some(Placed { path, entry }) = entries.next() {
            match entry {
                Entry::Types(group) => {
                    self.enter(&mut nest, &path, Kind::Unique);
                    nest.push(Item::Types("type", self.type_group(&group)));
                }
                Entry::Stmt(stmt) if self.is_provided(stmt) => {}
                Entry::Stmt(Stmt::Let(pattern, value))
                    if self.dialect != Dialect::Core && opens_types(self.tables, pattern) =>
                {
                    if options.library {
                        let message = "an OCaml library cannot unpack a module with abstract types at its top level";
                        self.unsupported(
                            pattern.span,
                            message.to_owned(),
                            "unpack it with `let module`, where it is used",
                        );
                    }
                    self.enter(&mut nest, &[], Kind::Unique);
                    let value = self.term(value);
                    let binding =
                        Binding { pattern: self.bind(pattern, Kind::Local), ty: None, value };
                    nest.root.append(&mut self.external_declarations);
                    nest.push(Item::Unpack(Box::new(binding), self.structure(entries, options)));
                }
                Entry::Stmt(stmt) => {
                    self.enter(&mut nest, &path, Kind::Unique);
                    self.top_level(stmt, &mut nest, options);
                }
            }
        }
        self.enter(&mut nest, &[], Kind::Unique);
        nest.root
    }

    fn is_provided(&self, stmt: &Stmt) -> bool {
        let mut provided = false;
        stmt.for_each_binder(self.tables, &mut |var| {
            provided |=
                self.dialect == Dialect::Core && self.dialect.provides_var(self.tables, var);
        });
        provided
    }

    fn top_level(&mut self, stmt: &Stmt, nest: &mut Nest, options: &Options) {
        let definition = self.definition(stmt, Kind::Member);
        self.external_declarations.drain(..).for_each(|item| nest.push(item));
        let span = stmt_span(self.tables, stmt);
        if let Some(directive) =
            options.line_directives.and_then(|sources| directive(sources, span))
        {
            nest.push(directive);
        }
        nest.push(Item::Definition(definition));
        if let Stmt::Extension(ctor) = stmt
            && self.needs_source_name(*ctor, &nest.path, options)
            && let Some(naming) = self.exception_name(*ctor)
        {
            nest.push(Item::Definition(naming));
        }
    }

    /// Whether the program may print this exception's name, or end with it, under a name that
    /// differs from the source's by more than the name of the file.
    fn needs_source_name(&self, ctor: CtorId, path: &[Symbol], options: &Options) -> bool {
        let info = &self.tables[ctor];
        let CtorKind::Extension { printed_name, .. } = info.kind else { return false };
        if info.owner != builtin::EXN || self.dialect == Dialect::Core {
            return false;
        }
        let stem = Path::new(options.source_name).file_stem().unwrap_or_default();
        let mut parts = printed_name.split('.');
        let same = parts.next().is_some_and(|unit| stem.eq_ignore_ascii_case(unit))
            && parts.eq(path.iter().chain([&info.name]).map(|name| name.as_str()));
        self.prints_exceptions || self.dialect == Dialect::OCaml && !same
    }
}

pub fn opening_comment(source_name: &str) -> String {
    let name = spelling::string(source_name.as_bytes());
    format!("(* Generated by Mortise from {name}. Do not edit. *)")
}

/// A directive has no escapes, so a character that would end its file name is replaced.
fn directive(sources: &SourceMap, span: Span) -> Option<Item> {
    let (name, position) = sources.locate(span)?;
    Some(Item::Directive(
        position.line,
        name.replace(|char: char| char == '"' || char.is_control(), "_"),
    ))
}
