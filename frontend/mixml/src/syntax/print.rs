//! Prints the kernel language as MixML that parses again and behaves the same.

use std::fmt::{self, Display, Formatter, Write};

use super::ast::{
    Binder, Declaration, Direction, Expr, ExprKind, Module, ModuleKind, Operator, Program,
    Signature, Type, TypeKind,
};
use super::lexer::NAMED_ESCAPES;

/// Deeper structures are not indented further, so that the text stays linear in the program.
const MAX_INDENT: usize = 20;

/// The program with its derived forms expanded.
pub fn print(program: &Program) -> String {
    let text = fmt::from_fn(|out| {
        let mut printer = Printer { out, indent: 0 };
        match &program.body.kind {
            ModuleKind::Structure(declarations) if !program.is_bare_module => {
                printer.separated(declarations, "\n", Printer::declaration)
            }
            _ => printer.module(&program.body),
        }
    });
    format!("{text}\n")
}

struct Printer<'a, 'b> {
    out: &'a mut Formatter<'b>,
    indent: usize,
}

impl Printer<'_, '_> {
    fn text(&mut self, text: impl Display) -> fmt::Result {
        write!(self.out, "{text}")
    }

    fn between<T>(
        &mut self,
        (open, close): (&str, &str),
        inside: T,
        print: impl FnOnce(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        self.text(open)?;
        print(self, inside)?;
        self.text(close)
    }

    fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        print: impl Fn(&mut Self, &T) -> fmt::Result,
    ) -> fmt::Result {
        items.iter().enumerate().try_for_each(|(index, item)| {
            self.text(if index == 0 { "" } else { separator })?;
            print(self, item)
        })
    }

    fn new_line(&self) -> String {
        format!("\n{}", "  ".repeat(self.indent.min(MAX_INDENT)))
    }

    fn declaration(&mut self, declaration: &Declaration) -> fmt::Result {
        match &declaration.module.kind {
            ModuleKind::Value(effect) if !declaration.is_field => {
                self.between(("do ", ""), &**effect, Self::expr)
            }
            _ => {
                write!(self.out, "module {} = ", declaration.binder.name)?;
                self.module(&declaration.module)
            }
        }
    }

    fn structure(&mut self, declarations: &[Declaration]) -> fmt::Result {
        let outer_line = self.new_line();
        self.indent += 1;
        let line = self.new_line();
        let (open, close) = if declarations.len() > 1 { (&*line, &*outer_line) } else { ("", "") };
        write!(self.out, "{{{open}")?;
        self.separated(declarations, &line, Self::declaration)?;
        self.indent -= 1;
        write!(self.out, "{close}}}")
    }

    fn module(&mut self, module: &Module) -> fmt::Result {
        match &module.kind {
            ModuleKind::Path(path) => {
                self.name(path.root.name)?;
                path.labels.iter().try_for_each(|&label| self.between((".", ""), label, Self::name))
            }
            ModuleKind::Structure(declarations) => self.structure(declarations),
            ModuleKind::Value(value) => self.between(("[val ", "]"), &**value, Self::expr),
            ModuleKind::ValueImport(ty) => self.between(("[val : ", "]"), &**ty, Self::ty),
            ModuleKind::Type(ty) => self.between(("[type ", "]"), &**ty, Self::ty),
            ModuleKind::TypeImport(0) => self.text("[type : #]"),
            ModuleKind::TypeImport(arity) => write!(self.out, "[type : #{arity} -> #]"),
            ModuleKind::Data(ty) => self.between(("[data ", "]"), &**ty, Self::ty),
            ModuleKind::DataImport(ty) => self.between(("[data : ", "]"), &**ty, Self::ty),
            ModuleKind::Unit(body) => self.between(("[unit ", "]"), &**body, Self::module),
            ModuleKind::UnitImport(of) => self.between(("[unit : ", "]"), &**of, Self::signature),
            ModuleKind::New(unit) => self.between(("new ", ""), &**unit, Self::module_atom),
            ModuleKind::Project(structure, label) => {
                self.between(("", "."), &**structure, Self::module_atom)?;
                self.name(*label)
            }
            ModuleKind::Link(link) => {
                write!(self.out, "link {} = ", link.binder.name)?;
                let keyword = if link.seals { " seals " } else { " with " };
                self.between(("", keyword), &link.left, Self::module_atom)?;
                self.module(&link.right)
            }
            ModuleKind::Seal(body, signature) => {
                self.between(("", " :> "), &**body, Self::module_atom)?;
                self.signature(signature)
            }
        }
    }

    /// Blanks keep a symbolic name apart from the symbols and parentheses around it.
    fn name(&mut self, name: mortise_source::Symbol) -> fmt::Result {
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '\'');
        if is_word { self.text(name) } else { write!(self.out, " {name} ") }
    }

    fn module_atom(&mut self, module: &Module) -> fmt::Result {
        match module.kind {
            ModuleKind::New(_) | ModuleKind::Link(_) | ModuleKind::Seal(..) => {
                self.between(("(", ")"), module, Self::module)
            }
            _ => self.module(module),
        }
    }

    fn signature(&mut self, signature: &Signature) -> fmt::Result {
        self.module_atom(&signature.body)?;
        self.text(if signature.lists_imports { " import (" } else { " export (" })?;
        self.separated(&signature.paths, ", ", |printer, (labels, _)| {
            printer.separated(labels, ".", |printer, &label| printer.name(label))
        })?;
        self.text(")")
    }

    fn binders(&mut self, keyword: &str, binders: &[Binder]) -> fmt::Result {
        write!(self.out, "{keyword} [")?;
        self.separated(binders, ", ", |printer, binder| printer.name(binder.name))?;
        self.text("] -> ")
    }

    fn types(&mut self, brackets: (&str, &str), types: &[Type], separator: &str) -> fmt::Result {
        self.between(brackets, types, |printer, types| {
            printer.separated(types, separator, Self::ty)
        })
    }

    fn ty(&mut self, ty: &Type) -> fmt::Result {
        match &ty.kind {
            TypeKind::Of(module) => self.between(("!", ""), &**module, Self::module_atom),
            TypeKind::Int => self.text("int"),
            TypeKind::String => self.text("string"),
            TypeKind::Tuple(parts) => self.types(("(", ")"), parts, ", "),
            TypeKind::Variant(alternatives) => self.types(("(", ")"), alternatives, " | "),
            TypeKind::Arrow(domain, range) => {
                self.between(("", " -> "), &**domain, Self::type_atom)?;
                if matches!(range.kind, TypeKind::Arrow(..)) {
                    self.ty(range)
                } else {
                    self.type_atom(range)
                }
            }
            TypeKind::Forall(binders, body) => {
                self.binders("forall", binders).and_then(|()| self.ty(body))
            }
            TypeKind::Function(binders, body) => {
                self.binders("fn", binders).and_then(|()| self.ty(body))
            }
            TypeKind::Apply(function, arguments) => {
                self.type_atom(function)?;
                self.types(("[", "]"), arguments, ", ")
            }
        }
    }

    fn type_atom(&mut self, ty: &Type) -> fmt::Result {
        match ty.kind {
            TypeKind::Arrow(..) | TypeKind::Forall(..) | TypeKind::Function(..) => {
                self.between(("(", ")"), ty, Self::ty)
            }
            _ => self.ty(ty),
        }
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        match &expr.kind {
            ExprKind::Of(module) => self.between(("!", ""), &**module, Self::module_atom),
            ExprKind::Int(value) => self.text(value.to_string().replace('-', "~")),
            ExprKind::String(bytes) => self.string(bytes),
            ExprKind::Binary(operator, left, right) => {
                self.between(("", spelling(*operator)), &**left, Self::operand)?;
                self.operand(right)
            }
            ExprKind::Tuple(parts) => self.between(("(", ")"), parts, |printer, parts| {
                printer.separated(parts, ", ", Self::expr)
            }),
            ExprKind::Select(tuple, index) => {
                self.between(("", &format!("#{index}")), &**tuple, Self::operand)
            }
            ExprKind::Inject(content, tag, variant) => {
                self.operand(content)?;
                self.between((&format!("@{tag}["), "]"), &**variant, Self::ty)
            }
            ExprKind::Case(subject, arms) => {
                self.between(("case ", " of "), &**subject, Self::expr)?;
                self.separated(arms, " | ", |printer, (binder, body)| {
                    write!(printer.out, "{} -> ", binder.name)?;
                    printer.operand(body)
                })
            }
            ExprKind::Function(binder, annotation, body) => {
                write!(self.out, "fn {} : ", binder.name)?;
                self.between(("", " -> "), &**annotation, Self::type_atom)?;
                self.expr(body)
            }
            ExprKind::Apply(function, argument) => {
                self.between(("", " "), &**function, Self::operand)?;
                self.atom(argument)
            }
            ExprKind::TypeFunction(binders, body) => {
                self.binders("fn", binders).and_then(|()| self.expr(body))
            }
            ExprKind::Instantiate(function, arguments) => {
                self.operand(function)?;
                self.types(("[", "]"), arguments, ", ")
            }
            ExprKind::Coerce(coercion) => {
                self.text(if coercion.direction == Direction::In { "in " } else { "out " })?;
                self.module_atom(&coercion.data)?;
                self.types(("[", "] "), &coercion.arguments, ", ")?;
                self.atom(&coercion.operand)
            }
            ExprKind::Let(bindings, body) => {
                for binding in bindings {
                    write!(self.out, "let module {} = ", binding.binder.name)?;
                    self.between(("", " in "), &binding.module, Self::module)?;
                }
                self.expr(body)
            }
            ExprKind::Print(value) => self.between(("print ", ""), &**value, Self::atom),
        }
    }

    /// An expression that suffixes and operators can follow.
    fn operand(&mut self, expr: &Expr) -> fmt::Result {
        match expr.kind {
            ExprKind::Apply(..)
            | ExprKind::Instantiate(..)
            | ExprKind::Select(..)
            | ExprKind::Inject(..) => self.expr(expr),
            _ => self.atom(expr),
        }
    }

    fn atom(&mut self, expr: &Expr) -> fmt::Result {
        match expr.kind {
            ExprKind::Of(_) | ExprKind::Int(_) | ExprKind::String(_) | ExprKind::Tuple(_) => {
                self.expr(expr)
            }
            _ => self.between(("(", ")"), expr, Self::expr),
        }
    }

    fn string(&mut self, bytes: &[u8]) -> fmt::Result {
        self.text('"')?;
        for &byte in bytes {
            match NAMED_ESCAPES.iter().find(|(_, code)| *code == byte) {
                Some(&(letter, _)) => write!(self.out, "\\{}", char::from(letter))?,
                None if matches!(byte, b' '..=b'~') => self.out.write_char(byte.into())?,
                None => write!(self.out, "\\{byte:03}")?,
            }
        }
        self.text('"')
    }
}

fn spelling(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => " + ",
        Operator::Subtract => " - ",
        Operator::Equal => " == ",
        Operator::Less => " < ",
        Operator::Concatenate => " ++ ",
    }
}
