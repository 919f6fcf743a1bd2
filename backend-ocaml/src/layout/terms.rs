//! Expressions and patterns.

use mortise_core::{Label, Symbol};
use pretty::DocAllocator;

use super::operators::Level;
use super::{Doc, Layout};
use crate::spelling::unreserved;
use crate::syntax::{Argument, Binding, Case, Definition, Record, Term};

/// What comes after a term, which one that is open to the right would swallow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Follow {
    Nothing,
    Bar,
    Semicolon,
    Else,
}

impl<'a> Layout<'a> {
    /// A term that its context delimits on both sides.
    pub(super) fn enclosed(&self, term: &Term) -> Doc<'a> {
        self.term(term, Level::Sequence, Follow::Nothing)
    }

    /// Assumes that `needed` is tighter than `if`.
    pub(super) fn operand(&self, term: &Term, needed: Level) -> Doc<'a> {
        self.term(term, needed, Follow::Nothing)
    }

    pub(super) fn level(&self, term: &Term) -> Level {
        match term {
            Term::Text(text) if text.starts_with('-') || text.contains("' .. '") => Level::Negation,
            Term::Apply(..) | Term::Infix(..) => {
                self.notation(term).map_or(Level::Application, |notation| notation.level())
            }
            Term::Alternatives(_) => Level::Alternatives,
            Term::List(_, Some(_)) => Level::Cons,
            Term::Field(..) => Level::Selection,
            Term::Block(steps, _) if matches!(steps.first(), Some(Definition::Do(_))) => {
                Level::Sequence
            }
            Term::Block(..) | Term::Binder(..) | Term::Function(_) | Term::Cases(..) => Level::Open,
            Term::If(..) | Term::While(_) | Term::For(..) => Level::If,
            _ => Level::Atom,
        }
    }

    fn needs_parentheses(&self, term: &Term, needed: Level, follow: Follow) -> bool {
        let swallows = match term {
            Term::Function(_) | Term::Cases(..) => follow != Follow::Nothing,
            Term::Block(..) | Term::Binder(..) => {
                matches!(follow, Follow::Semicolon | Follow::Else)
            }
            Term::If(..) => follow == Follow::Else,
            _ => false,
        };
        swallows || self.level(term) < needed
    }

    fn term(&self, term: &Term, needed: Level, follow: Follow) -> Doc<'a> {
        self.depth.set(self.depth.get() + 1);
        let doc = match self.needs_parentheses(term, needed, follow) {
            true => self.parenthesised(self.bare(term, Follow::Nothing)),
            false => self.bare(term, follow),
        };
        self.depth.set(self.depth.get() - 1);
        doc
    }

    fn bare(&self, term: &Term, follow: Follow) -> Doc<'a> {
        if let Some(notation) = self.notation(term) {
            return self.notated(&notation);
        }
        let element = |term| self.operand(term, Level::Or);
        match term {
            Term::Text(text) => self.owned(text),
            Term::Name(path) => self.path(path),
            Term::Apply(callee, args) => {
                let args = args.iter().map(|arg| self.hanging(self.argument(arg)));
                (self.operand(callee, Level::Selection) + self.arena.concat(args)).group()
            }
            Term::Infix(left, operator, right) => element(left) + *operator + element(right),
            Term::Alternatives(choices) => {
                let choices = choices.iter().map(element);
                self.arena.intersperse(choices, self.arena.softline() + "| ")
            }
            Term::Tuple(parts) => {
                self.parenthesised(self.separated(parts.iter().map(element), ",")).group()
            }
            Term::List(items, None) => self.collection("[", items, "]"),
            Term::List(items, Some(tail)) => {
                let parts =
                    items.iter().chain([&**tail]).map(|part| self.operand(part, Level::Sum));
                self.arena.intersperse(parts, self.arena.line() + ":: ").group()
            }
            Term::Array(items) => self.collection("[|", items, "|]"),
            Term::Record(record) => self.record(record),
            Term::Field(record, field) => self.selected(record) + "." + self.path(field),
            Term::Typed(inner, ty) => self.ascribed(inner, self.text(": ") + self.ty(ty)),
            Term::Coerce(inner, types) => {
                let target = self.arena.line() + ":> " + self.ty(&types[1]);
                self.ascribed(inner, self.text(": ") + self.ty(&types[0]) + target)
            }
            Term::NewTypes(names) => self.text("(type") + self.words(names) + ")",
            Term::Default(parts) => {
                self.parenthesised(element(&parts[0]) + " = " + self.enclosed(&parts[1]))
            }
            Term::Binder(keyword, params, body) => {
                let head = self.text(keyword) + self.parameters(params) + " ->";
                (head + self.hanging(self.term(body, Level::Sequence, follow))).group()
            }
            Term::Function(cases) => (self.text("function") + self.cases(cases)).group(),
            Term::Cases(keyword, subject, cases) => {
                let head = self.clause(keyword, subject, "with");
                (head + self.cases(cases)).group()
            }
            Term::Block(steps, result) => self.block(steps, result, follow),
            Term::If(..) => self.conditional(term, follow).group(),
            Term::While(parts) => self.looped(self.clause("while", &parts[0], "do"), &parts[1]),
            Term::For(parts, direction) => {
                let [index, first, last, body] = &**parts;
                let start = self.text("for ") + element(index) + " = " + element(first);
                self.looped(start + " " + *direction + " " + element(last) + " do", body)
            }
            Term::Quote(body) => self.clause("<<", body, ">>"),
            Term::Splice(code) => self.text("$") + self.parenthesised(self.enclosed(code)),
            Term::Instance(path, types) => {
                let types = self.separated(types.iter().map(|ty| self.ty(ty)), ",");
                self.path(path) + "[" + self.indented(types).group() + "]"
            }
        }
    }

    fn clause(&self, opening: &'static str, term: &Term, closing: &'static str) -> Doc<'a> {
        let inside = self.hanging(self.enclosed(term));
        (self.text(opening) + inside + self.arena.line() + closing).group()
    }

    fn looped(&self, head: Doc<'a>, body: &Term) -> Doc<'a> {
        head + self.indented(self.arena.hardline() + self.enclosed(body))
            + self.arena.hardline()
            + "done"
    }

    fn ascribed(&self, term: &Term, ascription: Doc<'a>) -> Doc<'a> {
        self.parenthesised(self.enclosed(term) + self.arena.line() + ascription).group()
    }

    /// Small items fill each line; others get a line each.
    fn collection(&self, open: &'static str, items: &[Term], close: &'static str) -> Doc<'a> {
        if items.is_empty() {
            return self.text(open) + close;
        }
        let small = items.iter().all(|item| matches!(item, Term::Text(_) | Term::Name(_)));
        let gap = if small { self.arena.softline() } else { self.arena.line() };
        let items = items.iter().map(|item| self.operand(item, Level::Or));
        let inside = self.arena.intersperse(items, self.text(";") + gap);
        let inside = self.shifted(open.len() as isize + 1, inside);
        (self.text(open) + " " + inside + " " + close).group()
    }

    fn record(&self, record: &Record) -> Doc<'a> {
        let fields = record.fields.iter().map(|(field, value)| {
            if self.is_named(value, self.spellings.of(field.name)) {
                return self.path(field);
            }
            (self.path(field) + " =" + self.hanging(self.operand(value, Level::Or))).group()
        });
        let fields = self.separated(fields.chain(record.partial.then(|| self.text("_"))), ";");
        let base = record.base.iter().map(|base| self.selected(base) + " with" + self.arena.line());
        (self.text("{ ") + self.indented(self.arena.concat(base) + fields) + " }").group()
    }

    fn is_named(&self, term: &Term, text: &str) -> bool {
        matches!(term, Term::Name(path) if path.modules.is_empty() && self.spellings.of(path.name) == text)
    }

    pub(super) fn label(&self, label: Symbol) -> &'static str {
        unreserved(label, self.dialect).as_str()
    }

    fn argument(&self, arg: &Argument) -> Doc<'a> {
        let value = self.operand(&arg.value, Level::Selection);
        let (sign, label) = match arg.label {
            Label::None => return value,
            Label::Named(label) => ("~", self.label(label)),
            Label::Optional(label) => ("?", self.label(label)),
        };
        match &arg.value {
            Term::Default(parts) if self.is_named(&parts[0], label) => self.text(sign) + value,
            term if self.is_named(term, label) => self.text(sign) + value,
            _ => self.text(sign) + label + ":" + value,
        }
    }

    fn parameters(&self, params: &[Argument]) -> Doc<'a> {
        let params = params.iter().map(|param| self.arena.softline() + self.argument(param));
        self.shifted(4, self.arena.concat(params))
    }

    fn cases(&self, cases: &[Case]) -> Doc<'a> {
        let arms = cases.iter().enumerate().map(|(index, case)| {
            let follow = if index + 1 < cases.len() { Follow::Bar } else { Follow::Nothing };
            let bar = match cases.len() {
                1 => self.arena.line() + self.text("| ").flat_alt(self.arena.nil()),
                _ => self.arena.hardline() + "| ",
            };
            let guard = case.guard.iter().map(|guard| {
                self.hanging(self.text("when ") + self.operand(guard, Level::Or)).group()
            });
            let pattern = match case.pattern {
                Term::Alternatives(_) => self.enclosed(&case.pattern),
                _ => self.indented(self.enclosed(&case.pattern)),
            };
            let body = self.hanging(self.term(&case.body, Level::Sequence, follow)).group();
            bar + pattern + self.arena.concat(guard) + " ->" + body
        });
        self.arena.concat(arms)
    }

    /// An `if` with the `else if`s that follow it.
    fn conditional(&self, mut term: &Term, follow: Follow) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let Term::If(parts, otherwise) = term {
            let after = if otherwise.is_some() { Follow::Else } else { follow };
            doc += self.clause("if", &parts[0], "then") + self.branch(&parts[1], after);
            let Some(otherwise) = otherwise else { return doc };
            doc += self.arena.line() + "else";
            term = otherwise;
            if matches!(term, Term::If(..)) {
                doc += self.text(" ");
            }
        }
        doc + self.branch(term, follow)
    }

    fn branch(&self, term: &Term, follow: Follow) -> Doc<'a> {
        if self.needs_parentheses(term, Level::Open, follow) {
            let inside = self.indented(self.arena.line_() + self.enclosed(term));
            return (self.text(" (") + inside + ")").group();
        }
        self.hanging(self.term(term, Level::Open, follow)).group()
    }

    fn block(&self, steps: &[Definition], result: &Term, follow: Follow) -> Doc<'a> {
        let step = |definition: &Definition| match definition {
            Definition::Do(term) => self.term(term, Level::Open, Follow::Semicolon) + ";",
            Definition::Let(keyword, bindings) => {
                let bindings = self.bindings(keyword, bindings, self.arena.hardline());
                (bindings + self.arena.line() + "in").group()
            }
            Definition::Extension(None, constructor) => {
                self.text("let ") + self.extension(&None, constructor) + " in"
            }
            Definition::Extension(owner, constructor) => {
                self.text("let open struct ") + self.extension(owner, constructor) + " end in"
            }
        };
        let steps = steps.iter().map(|definition| step(definition) + self.arena.hardline());
        self.arena.concat(steps) + self.term(result, Level::Sequence, follow)
    }

    pub(super) fn bindings(
        &self,
        keyword: &'static str,
        bindings: &[Binding],
        gap: Doc<'a>,
    ) -> Doc<'a> {
        let keywords = std::iter::once(keyword).chain(std::iter::repeat("and"));
        let each = keywords.zip(bindings).map(|(keyword, binding)| self.binding(keyword, binding));
        self.arena.intersperse(each, gap)
    }

    fn binding(&self, keyword: &'static str, binding: &Binding) -> Doc<'a> {
        let mut head = self.text(keyword) + " " + self.operand(&binding.pattern, Level::Cons);
        let mut value = &binding.value;
        match (&binding.ty, &binding.pattern, value) {
            (Some(ty), ..) => {
                head += self.text(" :") + self.shifted(2, self.hanging(self.ty(ty))).group()
            }
            (None, Term::Name(_), Term::Binder("fun", params, body)) => {
                head += self.parameters(params);
                value = body;
            }
            _ => {}
        }
        match value {
            Term::Function(cases) if cases.len() > 1 => {
                head + " = function" + self.indented(self.cases(cases))
            }
            _ => head + " =" + self.hanging(self.enclosed(value)).group(),
        }
    }

    /// The start of a top-level match whose one case holds the rest of the program.
    pub(super) fn unpack(&self, binding: &Binding) -> Doc<'a> {
        let head = self.text("let () = ") + self.clause("match", &binding.value, "with");
        (head + self.hanging(self.enclosed(&binding.pattern) + " ->")).group()
    }
}
