//! An interactive top level: a program that grows by a phrase at a time, and runs as it grows.
//!
//! A phrase that is rejected, raises an exception or is interrupted defines nothing, and leaves
//! every earlier definition as it was.

use std::cell::Ref;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use mortise_core::{Expr, Stmt};
use mortise_elaborate::Elaborator;
use mortise_elaborate::holes::reached_hole;
use mortise_eval::{Limits, Machine, PlainHost, Stop, flush_all_channels};
use mortise_source::{Diagnostic, ErrorKind, Severity, SourceMap, Span, Symbol};
use mortise_syntax::ast::{self, Item, Phrase, Structure};
use mortise_syntax::{Dialect, parse_phrase, parse_structure};
use mortise_typing::decl::{SignatureItem, Stage};
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::Unit;
use mortise_typing::{Checker, Desc, Type, UnitName};

use crate::files::{Files, folder_of};
use crate::front_end::Sandbox;
use crate::units::Units;
use crate::{Rejected, Session};

/// The directives, each with its argument and what it does.
pub const DIRECTIVES: [(&str, &str, &str); 5] = [
    ("#use", "\"FILE\"", "run the definitions of a file"),
    ("#type", "PHRASE", "show the type of a phrase or of a module's values"),
    ("#expand", "PHRASE", "show a phrase with its splices expanded, without running it"),
    ("#help", "", "show this list"),
    ("#quit", "", "leave"),
];

/// What is left to do after a phrase.
#[derive(Debug, PartialEq, Eq)]
pub enum Reply {
    /// Print this text, which may be empty, and go on.
    Text(String),
    /// End the process with this status.
    Exit(i32),
}

/// See [`Session::top_level`]. Values are written to standard output as they are computed.
pub struct TopLevel<'a> {
    session: &'a mut Session,
    elaborator: Elaborator<'a>,
    machine: Machine,
    units: Units,
    /// The units that any phrase has named, since a macro of one phrase runs for another.
    imports: Vec<(UnitName, Stage)>,
}

/// Why a phrase defined nothing.
enum Refusal {
    Rejected,
    Exit(i32),
}

impl From<Rejected> for Refusal {
    fn from(Rejected: Rejected) -> Refusal {
        Refusal::Rejected
    }
}

impl Session {
    /// Gives `converse` a new top level, whose running code stops when `interrupt` is set.
    pub fn top_level<T>(
        &mut self,
        interrupt: Arc<AtomicBool>,
        converse: impl FnOnce(TopLevel) -> T,
    ) -> T {
        let sources = self.files.sources.clone();
        let mut checker = Checker::with_library(sources.clone());
        let mut files = Files::default();
        files.sources = sources.clone();
        let allowed =
            [PathBuf::from(".")].into_iter().chain(self.options.include.clone()).collect();
        let mut world = Sandbox { files: &mut files, allowed };
        let options = mortise_elaborate::Options {
            fuel: self.options.fuel,
            display: true,
            ..Default::default()
        };
        let elaborator = Elaborator::new(&mut checker, sources, &mut world, options);
        let mut machine = Machine::new(Limits::RUN_TIME);
        machine.interrupt_on(interrupt);
        converse(TopLevel {
            session: self,
            elaborator,
            machine,
            units: Units::default(),
            imports: Vec::new(),
        })
    }
}

impl TopLevel<'_> {
    /// Runs one phrase or directive, with or without its `;;`.
    pub fn enter(&mut self, text: &[u8]) -> Reply {
        let done = self.parse(text).and_then(|phrase| match phrase {
            Phrase::Items(items) => {
                self.run(&items, Dialect::Mortise, Path::new("")).map(|()| String::new())
            }
            Phrase::Directive(name, argument) => self.directive(&name.symbol, name.span, argument),
        });
        match done {
            Ok(text) => Reply::Text(text),
            Err(Refusal::Rejected) => Reply::Text(String::new()),
            Err(Refusal::Exit(status)) => Reply::Exit(status),
        }
    }

    /// Runs what `at_exit` has registered, and gives the exit status.
    pub fn finish(&mut self) -> i32 {
        self.machine.finish(Ok(()), &mut PlainHost(self.elaborator.tables()))
    }

    /// The errors and warnings since the last call, and the text that they point into.
    pub fn take_diagnostics(&mut self) -> (Vec<Diagnostic>, Ref<'_, SourceMap>) {
        (self.session.take_diagnostics(), self.session.sources())
    }

    /// The names that can follow `modules`, as in `List.` or `Stdlib.List.`, in order.
    pub fn names_in(&mut self, modules: &[&str]) -> Vec<Symbol> {
        const SORTS: [Namespace; 6] = {
            use Namespace::{Constructor, Field, Module, ModuleType, Type, Value};
            [Value, Constructor, Field, Module, ModuleType, Type]
        };
        let mut names = self.elaborator.checker.at_top_level(Dialect::Mortise, |checker| {
            if modules.is_empty() {
                let units = checker
                    .unit_names()
                    .into_iter()
                    .filter(|unit| !unit.starts_with("Camlinternal"));
                return SORTS
                    .iter()
                    .flat_map(|&sort| checker.names_in_scope(sort))
                    .chain(units)
                    .collect();
            }
            let module = module_named(checker, modules);
            let members = |sort| {
                module.as_ref().map_or_else(Vec::new, |module| checker.member_names(module, sort))
            };
            SORTS.into_iter().flat_map(members).collect::<Vec<Symbol>>()
        });
        names.sort_unstable();
        names.dedup();
        names
    }

    fn reject(&mut self, error: Diagnostic) -> Refusal {
        self.session.reject([error]).into()
    }

    fn parse(&mut self, text: &[u8]) -> Result<Phrase, Refusal> {
        let file = self.session.files.sources.borrow_mut().add("<repl>", text.to_vec());
        parse_phrase(text, file, Dialect::Mortise)
            .map_err(|errors| self.session.reject(errors).into())
    }

    fn directive(
        &mut self,
        name: &str,
        span: Span,
        argument: Option<String>,
    ) -> Result<String, Refusal> {
        match (name, argument) {
            ("quit", None) => Err(Refusal::Exit(self.finish())),
            ("help", None) => {
                let line = |(name, argument, purpose)| {
                    format!("{:16} {purpose}\n", format!("{name} {argument}"))
                };
                Ok(DIRECTIVES.map(line).concat())
            }
            ("use", Some(file)) => self.use_file(file.as_ref(), span).map(|()| String::new()),
            ("type", Some(text)) => self.type_of(&text),
            ("expand", Some(text)) => self.expansion(&text),
            _ => {
                let written = format!("#{name}");
                let error = match DIRECTIVES.iter().find(|known| known.0 == written) {
                    Some((_, argument, _)) => {
                        let usage = format!("{written} {argument}");
                        Diagnostic::error(
                            ErrorKind::Syntax,
                            span,
                            format!("write this as `{};;`", usage.trim_end()),
                        )
                    }
                    None => Diagnostic::error(
                        ErrorKind::Name,
                        span,
                        format!("there is no directive `{written}`"),
                    )
                    .help("`#help` lists them")
                    .suggest(&written, DIRECTIVES.map(|known| known.0)),
                };
                Err(self.reject(error))
            }
        }
    }

    /// Each item is a phrase, so those before a faulty one stay defined.
    fn use_file(&mut self, path: &Path, span: Span) -> Result<(), Refusal> {
        let file = self.session.files.load(path, Some(span)).map_err(|error| self.reject(error))?;
        let dialect = Dialect::of_path(path);
        let parsed = self
            .session
            .sources()
            .get(file)
            .map(|source| parse_structure(&source.text, file, dialect));
        let items = parsed.ok_or(Rejected)?.map_err(|errors| self.session.reject(errors))?;
        items.chunks(1).try_for_each(|item| self.run(item, dialect, folder_of(path)))
    }

    /// Checks and elaborates the units that `items` are the first to name.
    fn load_units(&mut self, items: &[Item], folder: &Path) -> Result<(), Rejected> {
        let Session { files, options, .. } = &mut *self.session;
        let parsed = self.units.loader(files, &options.include).needed_by(items, folder);
        let parsed = parsed.map_err(|errors| self.session.reject(errors))?;
        for (index, unit) in parsed.iter().enumerate() {
            let typed = self.session.type_unit(self.elaborator.checker, unit);
            let read = typed.and_then(|unit| {
                self.elaborator.unit(&unit, false).map_err(|error| self.session.reject([error]))
            });
            if read.is_err() {
                parsed[index..].iter().for_each(|unit| self.units.forget(unit.name));
                return read;
            }
        }
        Ok(())
    }

    /// Gives the typed phrase to `act`. Its definitions stay only if `act` succeeds and `keep`s them.
    fn checked<T>(
        &mut self,
        items: &[Item],
        (dialect, folder): (Dialect, &Path),
        keep: bool,
        act: impl FnOnce(&mut Self, Rc<Unit>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.load_units(items, folder)?;
        let checker = &mut *self.elaborator.checker;
        let mark = checker.at_top_level(dialect, |checker| checker.scope.mark());
        let snapshot = (!keep).then(|| checker.types.snapshot());
        let typed = checker.check_phrase(items, dialect);
        let is_faulty = checker.diagnostics.iter().any(Diagnostic::is_error);
        self.session.diagnostics.append(&mut checker.diagnostics);
        self.session.drop_notes();
        let done = match typed {
            Err(error) => Err(self.reject(error)),
            Ok(_) if is_faulty => Err(Refusal::Rejected),
            Ok(mut unit) => {
                unit.imports.retain(|import| !self.imports.contains(import));
                self.imports.append(&mut unit.imports);
                act(self, Rc::new(Unit { imports: self.imports.clone(), ..unit }))
            }
        };
        let checker = &mut *self.elaborator.checker;
        if done.is_err() || !keep {
            checker.at_top_level(dialect, |checker| checker.scope.restore(mark));
        }
        snapshot.into_iter().for_each(|snapshot| checker.types.backtrack(snapshot));
        done
    }

    fn elaborated(&mut self, result: Result<Vec<Stmt>, Diagnostic>) -> Result<Vec<Stmt>, Refusal> {
        self.session.diagnostics.append(&mut self.elaborator.checker.diagnostics);
        result.map_err(|error| self.reject(error))
    }

    fn run(&mut self, items: &[Item], dialect: Dialect, folder: &Path) -> Result<(), Refusal> {
        self.checked(items, (dialect, folder), true, |this, unit| {
            let stmts = this.elaborator.phrase(&unit);
            let stmts = this.elaborated(stmts)?;
            let host = &mut PlainHost(this.elaborator.tables());
            let ran = stmts.iter().try_for_each(|stmt| this.machine.define(stmt, host));
            let ran = ran.map_err(|stop| this.stopped(stop));
            flush_all_channels();
            ran
        })
    }

    fn stopped(&mut self, stop: Stop) -> Refusal {
        let message = match (reached_hole(&stop), stop) {
            (Some(place), _) => place,
            (_, Stop::Exit(status)) => return Refusal::Exit(status),
            (_, Stop::Host(error)) => return self.reject(*error),
            (_, Stop::Raised(exception))
                if self
                    .machine
                    .handle_uncaught(&exception, &mut PlainHost(self.elaborator.tables()))
                    .is_some() =>
            {
                return Refusal::Rejected;
            }
            (_, stop) => stop.to_string(),
        };
        self.reject(Diagnostic::new(Severity::Note, Span::NONE, message))
    }

    fn items_of(&mut self, text: &str) -> Result<Structure, Refusal> {
        let file = self.session.files.sources.borrow_mut().add("<repl>", text.as_bytes().to_vec());
        parse_structure(text.as_bytes(), file, Dialect::Mortise)
            .map_err(|errors| self.session.reject(errors).into())
    }

    fn type_of(&mut self, text: &str) -> Result<String, Refusal> {
        let names: Vec<&str> = text.trim().split('.').collect();
        let checker = &mut *self.elaborator.checker;
        if let Some(lines) =
            checker.at_top_level(Dialect::Mortise, |checker| types_by_name(checker, &names))
        {
            return Ok(lines);
        }
        let items = self.items_of(text)?;
        let [Item { kind: ast::ItemKind::Expr(expr), .. }] = &items[..] else {
            return self.types_of_values(&items, |checker, name, ty| {
                format!("{name} : {}\n", checker.show(ty))
            });
        };
        let at_run_time = self.types_of_values(&[definition_of(expr)], |checker, _, ty| {
            format!("- : {}\n", checker.show(ty))
        });
        at_run_time.or_else(|refusal| {
            let errors = self.session.take_diagnostics();
            let items = self.items_of(&format!("macro it () = {text}"))?;
            let at_compile_time = self.types_of_values(&items, |checker, _, ty| {
                let result = match checker.types.desc(ty) {
                    Desc::Arrow(arrow) => arrow.result,
                    _ => ty,
                };
                format!("- : {} (at compile time)\n", checker.show(result))
            });
            at_compile_time.map_err(|_| {
                self.session.diagnostics = errors;
                refusal
            })
        })
    }

    /// A `line` for each value that `items` would define.
    fn types_of_values(
        &mut self,
        items: &[Item],
        line: fn(&Checker, Symbol, Type) -> String,
    ) -> Result<String, Refusal> {
        self.checked(items, (Dialect::Mortise, Path::new("")), false, |this, unit| {
            Ok(this.elaborator.checker.at_top_level(Dialect::Mortise, |checker| {
                let lines = unit.signature.iter().filter_map(|item| match item {
                    SignatureItem::Value(ident, decl) => Some(line(checker, ident.name, decl.ty)),
                    _ => None,
                });
                lines.collect()
            }))
        })
    }

    fn expansion(&mut self, text: &str) -> Result<String, Refusal> {
        let items = self.items_of(text)?;
        self.checked(&items, (Dialect::Mortise, Path::new("")), false, |this, unit| {
            let stmts = this.elaborator.expansion_of(&unit);
            let stmts = this.elaborated(stmts)?;
            let source = |stmt| {
                let show =
                    |code: &Expr| mortise_backend_ocaml::expression(this.elaborator.tables(), code);
                let text = match stmt {
                    Stmt::Do(value) => show(&value),
                    definition => {
                        let text = show(&Expr::block(vec![definition], Expr::unit(Span::NONE)));
                        text.trim_end()
                            .trim_end_matches("()")
                            .trim_end()
                            .trim_end_matches("in")
                            .to_owned()
                    }
                };
                text.trim_end().to_owned() + "\n"
            };
            Ok(stmts.into_iter().map(source).collect())
        })
    }
}

/// `let it = expr`, since only a definition is generalised.
fn definition_of(expr: &ast::Expr) -> Item {
    let span = expr.span;
    let pattern = ast::Pattern { kind: ast::PatternKind::Var(Symbol::new("it")), span };
    let binding = ast::Binding {
        pattern,
        annotation: None,
        value: expr.clone(),
        attributes: Default::default(),
        span,
    };
    let group = ast::LetGroup { recursive: false, bindings: vec![binding], span };
    Item { kind: ast::ItemKind::Let(group), span }
}

/// The type of a value of any level, or of each value of a module.
fn types_by_name(checker: &mut Checker, names: &[&str]) -> Option<String> {
    let (last, modules) = names.split_last()?;
    let (name, written) = (Symbol::new(last), names.join("."));
    let values: Vec<(String, mortise_typing::Path)> = match module_named(checker, names) {
        Some(_) if modules.is_empty() && checker.lookup(Namespace::Constructor, name).is_some() => {
            return None;
        }
        Some(module) => {
            let members = checker.member_names(&module, Namespace::Value).into_iter();
            members.map(|member| (format!("{written}.{member}"), module.dot(member))).collect()
        }
        None if modules.is_empty() => vec![(written, checker.lookup(Namespace::Value, name)?.path)],
        None => vec![(written, module_named(checker, modules)?.dot(name))],
    };
    let line = |(name, path): &(String, _)| {
        checker.value_decl(path).map(|decl| format!("{name} : {}\n", checker.show(decl.ty)))
    };
    let mut lines = values
        .iter()
        .map(line)
        .collect::<Option<Vec<String>>>()
        .filter(|lines| !lines.is_empty())?;
    lines.sort_unstable();
    Some(lines.concat())
}

fn module_named(checker: &mut Checker, names: &[&str]) -> Option<mortise_typing::Path> {
    let (first, inner) = names.split_first()?;
    let name = Symbol::new(first);
    let unit = |in_library| mortise_typing::Path::Unit(UnitName { name, in_library });
    let bound = checker.lookup(Namespace::Module, name).map(|entry| entry.path);
    let is_unit = bound.is_none() && checker.unit_names().contains(&name);
    let outer = bound
        .into_iter()
        .chain([false, true].map(unit).into_iter().filter(|_| is_unit))
        .find(|path| checker.module_decl(path).is_some())?;
    Some(inner.iter().fold(outer, |module, name| module.dot(Symbol::new(name))))
}
