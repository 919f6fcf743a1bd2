//! Turns Core into ML syntax. It visits binders and uses in the order of the printed text, which
//! is what [`Names`] needs.

mod bindings;
mod data;
mod declarations;
mod destinations;
mod expr;
mod functions;
mod interface_scopes;
mod items;
mod library;
mod patterns;
mod support;
mod types;

use std::collections::BTreeSet;

use mortise_core::{
    CtorId, Diagnostic, ErrorKind, ExportKind, Expr, Map, Origin, Program, Set, Span, Symbol,
    Tables, TyVar, TypeId, VarId, scope,
};

use crate::annotate::{Annotations, annotations, has_declared_variance};
use crate::arrange::without_stdlib;
use crate::names::{Kind, NameId, Names, Space};
use crate::syntax::{Item, Path, Term};
use crate::{Dialect, layout};
pub use library::interface;
use support::Support;

pub struct Translator<'a> {
    tables: &'a Tables,
    dialect: Dialect,
    annotations: Annotations,
    /// How often each variable is used.
    uses: Map<VarId, u32>,
    names: Names,
    vars: Map<VarId, NameId>,
    types: Map<TypeId, NameId>,
    /// The types that an interface mentions before it declares them.
    later_types: Map<TypeId, Path>,
    ctors: Map<CtorId, NameId>,
    fields: Map<(TypeId, usize), NameId>,
    /// The marks that an interface has on the parameters of types whose variance OCaml cannot infer.
    declared_variances: Map<TypeId, Vec<String>>,
    /// The type variables that are locally abstract types here.
    abstract_types: Map<TyVar, NameId>,
    /// How many rows have been given a name with `as`.
    named_rows: usize,
    /// For each function that a `let` defines, how many of its labels OCaml knows at every call.
    arities: Map<VarId, usize>,
    /// The expressions and the parameters whose types a signature around them already gives.
    expected: Set<*const Expr>,
    signed: Set<VarId>,
    support: BTreeSet<Support>,
    /// The declarations of the host functions that the current item of a Mortise program calls.
    external_declarations: Vec<Item>,
    /// Whether the program can see the names of its exceptions.
    prints_exceptions: bool,
    error: Option<Diagnostic>,
}

impl<'a> Translator<'a> {
    pub fn for_program(program: &'a Program, dialect: Dialect) -> Translator<'a> {
        let mut translator =
            Translator::new(&program.tables, dialect, annotations(program, dialect));
        for stmt in &program.body {
            stmt.for_each_expr(|expr| translator.count_uses(expr));
        }
        for export in &program.exports {
            if let ExportKind::Value { var, .. } = export.kind {
                *translator.uses.entry(var).or_default() += 1;
            }
            if let ExportKind::Type { id, hidden: true } = export.kind
                && has_declared_variance(&program.tables, id)
            {
                translator.declared_variances.insert(id, export.written.variances.clone());
            }
        }
        translator
    }

    pub fn for_fragment(tables: &'a Tables, expr: &Expr) -> Translator<'a> {
        let mut translator = Translator::new(tables, Dialect::Mortise, Annotations::default());
        translator.count_uses(expr);
        translator
    }

    fn new(tables: &'a Tables, dialect: Dialect, annotations: Annotations) -> Translator<'a> {
        Translator {
            tables,
            dialect,
            annotations,
            uses: Map::default(),
            names: Names::new(dialect),
            vars: Map::default(),
            types: Map::default(),
            later_types: Map::default(),
            ctors: Map::default(),
            fields: Map::default(),
            declared_variances: Map::default(),
            abstract_types: Map::default(),
            named_rows: 0,
            arities: Map::default(),
            expected: Set::default(),
            signed: Set::default(),
            support: BTreeSet::new(),
            external_declarations: Vec::new(),
            prints_exceptions: false,
            error: None,
        }
    }

    pub fn fragment(mut self, expr: &Expr) -> String {
        let term = self.term(expr);
        layout::term(&term, &self.names.finish(), self.dialect)
    }

    fn count_uses(&mut self, expr: &Expr) {
        expr.walk(&mut |node| {
            self.prints_exceptions |= support::prints_exceptions(self.tables, node);
            scope::for_each_own_use(self.tables, node, &mut |var| {
                *self.uses.entry(var).or_default() += 1;
            });
        });
    }

    /// Whether the compiler made `var` up, and uses it `count` times.
    fn is_temporary(&self, var: VarId, count: u32) -> bool {
        self.dialect != Dialect::Core
            && self.tables[var].origin == Origin::Generated
            && self.uses.get(&var).copied().unwrap_or(0) == count
    }

    /// Runs `inside` in a scope of its own.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.names.mark();
        let result = inside(self);
        self.names.leave(mark);
        result
    }

    fn declare_vars(&mut self, vars: &[VarId], kind: Kind) {
        let texts: Vec<Symbol> = vars.iter().map(|&var| self.var_text(var)).collect();
        let names = self.names.declare_together(&texts, kind);
        self.vars.extend(vars.iter().copied().zip(names));
    }

    fn var_text(&self, var: VarId) -> Symbol {
        let name = self.tables[var].name;
        match self.dialect {
            Dialect::Core => Symbol::new(&format!("{name}/{}", var.0)),
            _ => name,
        }
    }

    fn var_path(&mut self, var: VarId) -> Path {
        if let Some(&name) = self.vars.get(&var) {
            return self.names.refer(name);
        }
        let info = &self.tables[var];
        if info.origin.is_library() {
            return self.outside(Space::Value, &info.path, info.name);
        }
        let text = self.var_text(var);
        if info.path.is_empty() {
            self.names.clear(Space::Value, text);
        }
        self.outside(Space::Value, &info.path, text)
    }

    /// The path of something that the printed text does not define.
    fn outside(&mut self, space: Space, path: &[Symbol], name: Symbol) -> Path {
        self.names.host(space, without_stdlib(path), name)
    }

    /// A value of the standard library, such as `+` or `Array.get`.
    fn host(&mut self, text: &str) -> Term {
        let (modules, name) = split_path(text);
        Term::Name(self.names.host(Space::Value, &modules, name))
    }

    fn unsupported(&mut self, span: Span, message: String, help: &str) -> Term {
        self.error
            .get_or_insert(Diagnostic::error(ErrorKind::Unsupported, span, message).help(help));
        Term::text("?")
    }
}

/// The modules and the last name of a dotted path.
fn split_path(mut text: &str) -> (Vec<Symbol>, Symbol) {
    let mut modules = Vec::new();
    while text.starts_with(char::is_uppercase)
        && let Some((module, rest)) = text.split_once('.')
    {
        modules.push(Symbol::new(module));
        text = rest;
    }
    (modules, Symbol::new(text))
}
