//! Translates `print`, by writing out the code for the type of its operand.
//!
//! A data type gets a recursive function. A type variable's code arrives in its *description*:
//! whether the type is `()`, which changes how variants show, and a function that writes a value,
//! given whether a string is to be quoted.

use mortise_core::{self as core, Case, Expr, Literal, Pattern, PatternKind, Scheme, Stmt, VarId};
use mortise_source::{Map, Span};

use super::cells::push_effect;
use super::scalars::output;
use super::types::{Parameter, coerce};
use super::{FrameId, Lowering, names};
use crate::syntax::ast::{self, Binder};
use crate::types::{Former, Type, Variable};

/// A data type that is still unfolding after so many steps holds only itself.
const MAX_UNFOLDINGS: usize = 10_000;

#[derive(Default)]
pub(super) struct Printers {
    functions: Map<Variable, VarId>,
    /// The functions that have been mentioned but not yet written.
    pending: Vec<Printer>,
    pub definitions: Vec<Stmt>,
}

struct Printer {
    named: Variable,
    function: VarId,
    arguments: Vec<Type>,
    params: Vec<VarId>,
    quoted: VarId,
    value: VarId,
}

pub(super) fn description_type(described: core::Type) -> core::Type {
    let write =
        core::Type::function([core::Type::bool(), described].into_iter(), core::Type::unit());
    core::Type::tuple(vec![core::Type::bool(), write])
}

fn truth(value: bool) -> Expr {
    Expr::literal(Literal::Bool(value), Span::NONE)
}

/// An `if`, decided now if the condition is a literal.
pub(super) fn choose(condition: Expr, yes: Expr, no: Expr) -> Expr {
    match condition.kind {
        core::ExprKind::Literal(Literal::Bool(holds)) => {
            if holds {
                yes
            } else {
                no
            }
        }
        _ => {
            let (ty, span) = (yes.ty.clone(), condition.span);
            Expr::new(
                core::ExprKind::If(Box::new(condition), Box::new(yes), Box::new(no)),
                ty,
                span,
            )
        }
    }
}

fn text(text: &str) -> Expr {
    output(Expr::string(text, Span::NONE))
}

impl Lowering<'_> {
    pub(super) fn print(&mut self, mut value: Expr, ground: Type) -> Expr {
        let mut before = Vec::new();
        let (former, _) = self.checked.types.view(ground);
        if !matches!(former, Former::Int | Former::String) && !value.is_atom()
            || !self.can_copy(&value)
        {
            self.name_value(&mut value, &mut before);
        }
        let writing = self.write(value, ground, truth(false));
        Expr::block(before, self.with_printers(writing))
    }

    fn can_copy(&self, value: &Expr) -> bool {
        value.as_var().is_none_or(|var| !self.unfilled.contains(&var))
    }

    pub(super) fn description_parameters(
        &mut self,
        binders: &[Binder],
        frame: FrameId,
    ) -> Vec<VarId> {
        let mut params = Vec::new();
        for &binder in binders {
            let described = self.core_type_of(binder.id, frame);
            let name = format!("type_{}", names::lowercase(&binder.name));
            let description = self
                .passes_descriptions
                .then(|| self.tables.temporary(&name, description_type(described)));
            self.type_parameter(binder, frame)
                .into_iter()
                .for_each(|parameter| parameter.description = description);
            params.extend(description);
        }
        if params.is_empty() {
            params.push(self.tables.temporary("instance", core::Type::unit()));
        }
        params
    }

    /// The arguments that stand for `[types]`.
    pub(super) fn descriptions(
        &mut self,
        types: &[ast::Type],
        frame: FrameId,
        span: Span,
    ) -> Vec<Expr> {
        if !self.passes_descriptions || types.is_empty() {
            return vec![Expr::unit(span)];
        }
        let describe = |written: &ast::Type| {
            let ground = self.ground_type_of(written.id, frame);
            let description = self.describe(ground);
            self.with_printers(description)
        };
        types.iter().map(describe).collect()
    }

    fn describe(&mut self, ground: Type) -> Expr {
        if let Some(passed) = self.passed_description(ground) {
            return passed;
        }
        let ty = self.core_type(ground);
        let (quoted, value) = (
            self.tables.temporary("quoted", core::Type::bool()),
            self.tables.temporary("value", ty),
        );
        let body = self.write(self.mention_var(value), ground, self.mention_var(quoted));
        Expr::tuple(
            vec![self.is_unit(ground), Expr::lambda(&self.tables, vec![quoted, value], body)],
            Span::NONE,
        )
    }

    fn mention_var(&self, var: VarId) -> Expr {
        Expr::var(&self.tables, var, Span::NONE)
    }

    fn passed_description(&mut self, ground: Type) -> Option<Expr> {
        let parameter = self.types.parameters.get(&self.checked.types.as_variable(ground)?)?;
        self.lacks_descriptions |= parameter.description.is_none();
        parameter.description.map(|description| self.mention_var(description))
    }

    fn is_unit(&mut self, mut ground: Type) -> Expr {
        for _ in 0..MAX_UNFOLDINGS {
            let (Former::Variable(named), arguments) = self.checked.types.view(ground) else {
                break;
            };
            match self.content(named, &arguments) {
                Some(content) => ground = content,
                None => break,
            }
        }
        match self.passed_description(ground) {
            Some(description) => self.select(description, 0),
            None => truth(ground == self.checked.types.unit()),
        }
    }

    /// `value` is evaluated once if it is an integer or a string; otherwise it must be an atom.
    fn write(&mut self, value: Expr, ground: Type, quoted: Expr) -> Expr {
        match self.checked.types.view(ground) {
            _ if self.types.has_oversized => Expr::unit(value.span),
            (Former::Int, _) => Expr::apply(self.scalars.int_writer(&mut self.tables), vec![value]),
            (Former::String, _)
                if matches!(quoted.kind, core::ExprKind::Literal(Literal::Bool(false))) =>
            {
                output(value)
            }
            (Former::String, _) => {
                let writer = self.scalars.quoted_writer(&mut self.tables);
                choose(quoted, Expr::apply(writer, vec![value.clone()]), output(value))
            }
            (Former::Tuple, parts) if parts.is_empty() => text("()"),
            (Former::Tuple, parts) => self.write_tuple(value, &parts),
            (Former::Variant, alternatives) => self.write_variant(value, &alternatives),
            (Former::Variable(named), arguments) => {
                self.write_named(value, ground, named, &arguments, quoted)
            }
            _ => text("<fn>"),
        }
    }

    /// A pattern that binds a value of this type, and the code that writes it inside another.
    fn write_part(&mut self, ground: Type) -> (Pattern, Expr) {
        let ty = self.core_type(ground);
        let part = self.tables.temporary("part", ty);
        (Pattern::var(&self.tables, part), self.write(self.mention_var(part), ground, truth(true)))
    }

    fn write_tuple(&mut self, value: Expr, parts: &[Type]) -> Expr {
        let (patterns, writings): (Vec<Pattern>, Vec<Expr>) =
            parts.iter().map(|&part| self.write_part(part)).unzip();
        let mut stmts = vec![Stmt::Let(
            Pattern::new(PatternKind::Tuple(patterns), value.ty.clone(), value.span),
            value,
        )];
        for (index, writing) in writings.into_iter().enumerate() {
            stmts.push(Stmt::Do(text(if index == 0 { "(" } else { ", " })));
            push_effect(&mut stmts, writing);
        }
        Expr::block(stmts, text(")"))
    }

    fn write_variant(&mut self, value: Expr, alternatives: &[Type]) -> Expr {
        let mut cases = Vec::new();
        for (index, &alternative) in alternatives.iter().enumerate() {
            let tag = text(&format!("@{}", index + 1));
            let bare = match alternatives {
                [_, _] => choose(
                    self.is_unit(alternatives[1 - index]),
                    text(["false", "true"][index]),
                    tag.clone(),
                ),
                _ => tag.clone(),
            };
            let (pattern, content) = self.write_part(alternative);
            let body =
                choose(self.is_unit(alternative), bare, Expr::block(vec![Stmt::Do(content)], tag));
            cases.push(Case::new(self.alternative(&value.ty, index, pattern), body));
        }
        let span = value.span;
        Expr::new(core::ExprKind::Match(Box::new(value), cases), core::Type::unit(), span)
    }

    fn write_named(
        &mut self,
        value: Expr,
        ground: Type,
        named: Variable,
        arguments: &[Type],
        quoted: Expr,
    ) -> Expr {
        if let Some(description) = self.passed_description(ground) {
            return Expr::apply(self.select(description, 1), vec![quoted, value]);
        }
        if self.content(named, &[]).is_none() {
            return text("<abstract>");
        }
        let function = self.printer(named);
        let types = arguments.iter().map(|&argument| self.core_type(argument)).collect();
        let mut args: Vec<Expr> =
            arguments.iter().map(|&argument| self.describe(argument)).collect();
        args.extend([quoted, value]);
        Expr::apply(Expr::instance(&self.tables, function, types, Span::NONE), args)
    }

    fn printer(&mut self, named: Variable) -> VarId {
        if let Some(&known) = self.printers.functions.get(&named) {
            return known;
        }
        let (type_params, arguments) = self.generic_arguments(named);
        let mut params = Vec::new();
        for (&core, &argument) in type_params.iter().zip(&arguments) {
            let description =
                self.tables.temporary("description", description_type(core::Type::var(core)));
            let parameter = Parameter { core: Some(core), description: Some(description) };
            self.types
                .parameters
                .extend(self.checked.types.as_variable(argument).map(|ground| (ground, parameter)));
            params.push(description);
        }
        let applied = self.checked.types.make(Former::Variable(named), &arguments);
        let ty = self.core_type(applied);
        let (quoted, value) = (
            self.tables.temporary("quoted", core::Type::bool()),
            self.tables.temporary("value", ty),
        );
        params.extend([quoted, value]);
        let ty = core::Type::function(
            params.iter().map(|&param| self.tables[param].scheme.ty.clone()),
            core::Type::unit(),
        );
        let name = format!("print_{}", names::lowercase(&self.checked.types[named].name));
        let function = self.tables.temporary(&name, ty.clone());
        self.tables[function].scheme = Scheme { params: type_params, ty };
        self.printers.functions.insert(named, function);
        self.printers.pending.push(Printer { named, function, arguments, params, quoted, value });
        function
    }

    /// Writes the functions that `code` needs. They go to the top level, unless one of their
    /// types holds a variable of a `fn [a]` around the code.
    fn with_printers(&mut self, code: Expr) -> Expr {
        let (mut group, mut written, mut is_local) = (Vec::new(), Vec::new(), false);
        while let Some(printer) = self.printers.pending.pop() {
            let (Some(generic), Some(ground)) =
                (self.content(printer.named, &[]), self.content(printer.named, &printer.arguments))
            else {
                continue;
            };
            let is_parameter = |variable| self.types.parameters.contains_key(&variable);
            is_local |= self
                .checked
                .types
                .find_variable(generic, self.types.first_ground, is_parameter)
                .is_some();
            let (ty, mut before) = (self.core_type(ground), Vec::new());
            let mut content = coerce(self.unwrap_data(self.mention_var(printer.value), &ty), &ty);
            self.name_value(&mut content, &mut before);
            let body =
                Expr::block(before, self.write(content, ground, self.mention_var(printer.quoted)));
            group.push((printer.function, Expr::lambda(&self.tables, printer.params, body)));
            written.push(printer.named);
        }
        if is_local {
            written.iter().for_each(|named| _ = self.printers.functions.remove(named));
            return Expr::block(vec![Stmt::LetRec(group)], code);
        }
        self.printers.definitions.extend((!group.is_empty()).then_some(Stmt::LetRec(group)));
        code
    }
}
