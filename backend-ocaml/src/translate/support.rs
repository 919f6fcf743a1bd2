//! The support modules, which a file carries only if it uses them.

use mortise_core::{CtorId, CtorKind, Expr, ExprKind, Origin, Prim, Symbol, Tables};
use mortise_runtime::ocaml;

use super::Translator;
use crate::names::Space;
use crate::spelling;
use crate::syntax::{Case, Definition, Item, Path, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    Dest,
    Code,
    Unchecked,
    ExceptionNames,
}

impl Support {
    fn name_and_text(self) -> (&'static str, &'static str) {
        match self {
            Support::Dest => ("Dest", ocaml::DEST),
            Support::Code => ("Code", ocaml::CODE),
            Support::Unchecked => ("Unchecked", ocaml::UNCHECKED),
            Support::ExceptionNames => ("Exception_names", ocaml::EXCEPTION_NAMES),
        }
    }
}

/// Whether `node` may turn an exception into text.
pub fn prints_exceptions(tables: &Tables, node: &Expr) -> bool {
    match node.kind {
        ExprKind::Prim(prim, _) => matches!(prim, Prim::ExnToString | Prim::ExnName),
        ExprKind::Var(var, _) => {
            let info = &tables[var];
            info.origin == Origin::Host
                && info.path.first().is_some_and(|unit| *unit == "Printexc")
                && !info.name.contains("backtrace")
        }
        _ => false,
    }
}

impl Translator<'_> {
    pub(super) fn support_path(&mut self, support: Support, member: &str) -> Path {
        self.support.insert(support);
        let module = Symbol::new(support.name_and_text().0);
        self.names.clear(Space::Module, module);
        Path {
            modules: vec![self.names.fixed(module)],
            name: self.names.fixed(Symbol::new(member)),
        }
    }

    pub(super) fn support(&mut self, support: Support, member: &str) -> Term {
        Term::Name(self.support_path(support, member))
    }

    pub(super) fn cast(&mut self, term: Term) -> Term {
        self.support(Support::Unchecked, "cast").call([term])
    }

    /// The modules that have been used. Assumes that the whole top level is in scope.
    pub(super) fn support_modules(&mut self) -> Vec<Item> {
        let define = |support: &Support| {
            let (name, text) = support.name_and_text();
            self.names.clear(Space::Module, Symbol::new(name));
            Item::Module(self.names.fixed(Symbol::new(name)), vec![Item::Verbatim(text.to_owned())])
        };
        self.support.iter().map(define).collect()
    }

    /// What an interface needs of the modules that its types mention.
    pub(super) fn support_signatures(&mut self) -> Vec<Item> {
        let declare = |support: &Support| {
            let ty = if *support == Support::Unchecked { "type any" } else { "type 'a t" };
            let name = self.names.fixed(Symbol::new(support.name_and_text().0));
            Item::Signature("module", name, vec![Item::Verbatim(ty.to_owned())])
        };
        self.support.iter().map(declare).collect()
    }

    /// Records the name that an exception has in the source, for `Printexc`.
    pub(super) fn exception_name(&mut self, ctor: CtorId) -> Option<Definition> {
        let CtorKind::Extension { printed_name, .. } = self.tables[ctor].kind else { return None };
        let mut pattern = Term::Name(self.constructor_path(ctor).0);
        if !self.tables[ctor].args.is_empty() {
            pattern = pattern.call([Term::text("_")]);
        }
        let case = |pattern, body| Case { pattern, guard: None, body: Term::text(body) };
        let test = Term::Function(vec![case(pattern, "true"), case(Term::text("_"), "false")]);
        let name = Term::Text(spelling::string(printed_name.as_bytes()));
        Some(Definition::Do(self.support(Support::ExceptionNames, "add").call([name, test])))
    }
}
