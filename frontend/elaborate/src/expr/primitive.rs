//! `external` declarations: Core's primitives, those that are written as other Core, and the
//! host's functions.

use std::rc::Rc;

use mortise_core::{
    Expr, ExprKind, External, Literal, Pattern, PatternKind, Prim, Span, Stmt, Symbol, Type,
    builtin,
};
use mortise_typing::Desc;
use mortise_typing::decl::ValueDecl;

use super::apply::apply;
use crate::Elaborator;
use crate::context::failed;

pub(crate) enum Primitive {
    Core(Prim),
    /// A checked access to a string, whose operands `ocamlopt` evaluates from the first.
    Forwards(Prim),
    /// Polymorphic `compare`, whose operands it evaluates so where they are numbers or constants.
    Compare,
    Derived(Derived),
    /// `__LINE__` and its kin, and whether it is paired with an argument.
    Location(Location, bool),
    Host(Rc<External>, usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Derived {
    Ref,
    Deref,
    Assign,
    Step(Prim),
    And,
    Or,
    Apply,
    ReverseApply,
    Ignore,
    Component(usize),
    Identity,
}

#[derive(Clone, Copy)]
pub(crate) enum Location {
    Sentence,
    File,
    Line,
    Module,
    Position,
    Function,
}

/// The names that OCaml has for the same primitives, which its programs sometimes declare.
#[rustfmt::skip]
const OCAML_NAMES: &[(&str, &str)] = &[
    ("boolnot", "not"), ("sequand", "and"), ("sequor", "or"),
    ("reraise", "raise"), ("raise_notrace", "raise"), ("makemutable", "ref"),
    ("eq", "same"), ("noteq", "not_same"), ("notequal", "not_equal"),
    ("lessthan", "less"), ("lessequal", "less_equal"),
    ("greaterthan", "greater"), ("greaterequal", "greater_equal"),
    ("negint", "int_neg"), ("addint", "int_add"), ("subint", "int_sub"),
    ("mulint", "int_mul"), ("divint", "int_div"), ("modint", "int_mod"),
    ("andint", "int_and"), ("orint", "int_or"), ("xorint", "int_xor"),
    ("lslint", "int_lsl"), ("lsrint", "int_lsr"), ("asrint", "int_asr"),
    ("negfloat", "float_neg"), ("addfloat", "float_add"), ("subfloat", "float_sub"),
    ("mulfloat", "float_mul"), ("divfloat", "float_div"), ("absfloat", "abs_float"),
    ("floatofint", "float_of_int"), ("intoffloat", "int_of_float"),
    ("array_safe_get", "array_get"), ("array_unsafe_get", "array_get"),
    ("array_safe_set", "array_set"), ("array_unsafe_set", "array_set"),
    ("string_safe_get", "string_get"), ("string_unsafe_get", "string_get"),
    ("bytes_safe_get", "bytes_get"), ("bytes_unsafe_get", "bytes_get"),
    ("bytes_safe_set", "bytes_set"), ("bytes_unsafe_set", "bytes_set"),
];

impl Primitive {
    fn named(name: &str, declared_arity: usize) -> Option<Primitive> {
        let location = |what| Primitive::Location(what, declared_arity > 0);
        let own = OCAML_NAMES.iter().find(|(theirs, _)| *theirs == name);
        let name = own.map_or(name, |(_, ours)| ours);
        Some(match name {
            "ref" => Primitive::Derived(Derived::Ref),
            "deref" => Primitive::Derived(Derived::Deref),
            "assign" => Primitive::Derived(Derived::Assign),
            "incr" => Primitive::Derived(Derived::Step(Prim::IntAdd)),
            "decr" => Primitive::Derived(Derived::Step(Prim::IntSub)),
            "and" => Primitive::Derived(Derived::And),
            "or" => Primitive::Derived(Derived::Or),
            "apply" => Primitive::Derived(Derived::Apply),
            "revapply" => Primitive::Derived(Derived::ReverseApply),
            "ignore" => Primitive::Derived(Derived::Ignore),
            "fst" => Primitive::Derived(Derived::Component(0)),
            "snd" => Primitive::Derived(Derived::Component(1)),
            "identity" => Primitive::Derived(Derived::Identity),
            "loc_LOC" => location(Location::Sentence),
            "loc_FILE" => location(Location::File),
            "loc_LINE" => location(Location::Line),
            "loc_MODULE" => location(Location::Module),
            "loc_POS" => location(Location::Position),
            "loc_FUNCTION" => location(Location::Function),
            _ => Primitive::Core(Prim::from_name(name)?),
        })
    }

    pub fn arity(&self) -> usize {
        use Derived::{And, Apply, Assign, Or, ReverseApply};
        match self {
            Primitive::Core(prim) | Primitive::Forwards(prim) => prim.arity(),
            Primitive::Compare | Primitive::Derived(Assign | And | Or | Apply | ReverseApply) => 2,
            Primitive::Derived(_) => 1,
            Primitive::Location(_, paired) => usize::from(*paired),
            Primitive::Host(_, arity) => *arity,
        }
    }
}

impl Elaborator<'_> {
    pub(crate) fn primitive(&mut self, name: Symbol, decl: &ValueDecl) -> Rc<Primitive> {
        let strings = decl.external.as_deref().unwrap_or_default();
        let after = |prefix| strings.iter().find_map(|text| text.as_str().strip_prefix(prefix));
        let result_of = |&ty: &_| match self.checker.types.desc(ty) {
            Desc::Arrow(arrow) => Some(arrow.result),
            _ => None,
        };
        let arity = std::iter::successors(Some(decl.ty), result_of).count() - 1;
        if let Some(primitive) = after("%").and_then(|name| Primitive::named(name, arity)) {
            return Rc::new(match primitive {
                Primitive::Core(prim @ (Prim::StringGet | Prim::BytesGet | Prim::BytesSet))
                    if !name.contains("unsafe") =>
                {
                    Primitive::Forwards(prim)
                }
                Primitive::Core(Prim::Compare) if self.takes_any_type(decl) => Primitive::Compare,
                other => other,
            });
        }
        let (rust, ocaml) = (after("rust:").map(str::to_owned), after("ocaml:").map(str::to_owned));
        if rust.is_none() && ocaml.is_none() {
            let named = strings.first().map_or("", |text| text.as_str());
            self.unsupported(decl.span, &format!("the external function `{named}`"));
        }
        Rc::new(Primitive::Host(Rc::new(External { name, rust, ocaml }), arity))
    }

    /// `args` has as many elements as the primitive has parameters.
    pub(super) fn primitive_call(
        &mut self,
        primitive: &Primitive,
        mut args: Vec<Expr>,
        ty: Type,
        span: Span,
    ) -> Expr {
        match primitive {
            Primitive::Core(prim) => Expr::prim(*prim, args, ty, span),
            Primitive::Forwards(prim) => {
                let mut stmts = Vec::new();
                self.first_to_last("operand", &mut args, &mut stmts);
                Expr::block(stmts, Expr::prim(*prim, args, ty, span))
            }
            Primitive::Compare => {
                let mut stmts = Vec::new();
                if self.is_scalar(&args[0].ty) {
                    self.first_to_last("operand", &mut args, &mut stmts);
                }
                Expr::block(stmts, Expr::prim(Prim::Compare, args, ty, span))
            }
            Primitive::Host(external, _) => {
                Expr::new(ExprKind::External(external.clone(), args), ty, span)
            }
            Primitive::Location(what, _) => {
                args.insert(0, self.location(*what, span));
                Expr::tuple(args, span)
            }
            Primitive::Derived(derived) => {
                let mut args = args.into_iter();
                let Some(mut first) = args.next() else { return failed(ty, span) };
                if let Derived::Deref | Derived::Assign | Derived::Step(_) = derived {
                    first = self.as_record(first);
                }
                match args.next() {
                    Some(second) => binary(*derived, first, second, ty, span),
                    None => self.unary(*derived, first, ty, span),
                }
            }
        }
    }

    fn takes_any_type(&self, decl: &ValueDecl) -> bool {
        let types = &self.checker.types;
        matches!(types.desc(decl.ty), Desc::Arrow(arrow) if matches!(types.desc(arrow.param), Desc::Var(_)))
    }

    fn is_scalar(&self, ty: &Type) -> bool {
        let Some((id, _)) = ty.as_data() else { return false };
        match self.tables[id].ctors() {
            [] => id <= builtin::NATIVEINT && id != builtin::STRING && id != builtin::BYTES,
            _ => self.tables.is_enumeration(id),
        }
    }

    fn unary(&mut self, derived: Derived, arg: Expr, ty: Type, span: Span) -> Expr {
        let kind = match derived {
            Derived::Ref => {
                return self.as_record(Expr::new(ExprKind::Record(vec![arg]), ty, span));
            }
            Derived::Deref => ExprKind::Field(Box::new(arg), 0),
            Derived::Ignore => ExprKind::Block(vec![Stmt::Do(arg)], Box::new(Expr::unit(span))),
            Derived::Step(prim) => {
                let mut stmts = Vec::new();
                let cell = self.atom("cell", arg, &mut stmts);
                let old = self.unary(Derived::Deref, cell.clone(), Type::int(), span);
                let new = Expr::prim(
                    prim,
                    vec![old, Expr::literal(Literal::Int(1), span)],
                    Type::int(),
                    span,
                );
                return Expr::block(stmts, binary(Derived::Assign, cell, new, ty, span));
            }
            Derived::Component(index) => {
                let pair = self.open.equations.head(&arg.ty).clone();
                if !matches!(pair.kind(), mortise_core::TypeKind::Tuple(_)) {
                    // Only contradictory equations make a pair of another type.
                    return arg.cast_to(&ty);
                }
                let component = self.tables.temporary(["first", "second"][index], ty.clone());
                let mut parts = Vec::new();
                pair.for_each_child(|part| {
                    let is_wanted = parts.len() == index;
                    parts.push(if is_wanted {
                        Pattern::var(&self.tables, component)
                    } else {
                        Pattern::wild(part.clone())
                    });
                });
                let take_apart =
                    Stmt::Let(Pattern::new(PatternKind::Tuple(parts), pair, span), arg);
                ExprKind::Block(
                    vec![take_apart],
                    Box::new(Expr::var(&self.tables, component, span)),
                )
            }
            _ if self.open.equations.equal(&arg.ty, &ty) => return arg,
            _ => ExprKind::Cast(Box::new(arg)),
        };
        Expr::new(kind, ty, span)
    }

    fn location(&self, what: Location, span: Span) -> Expr {
        let (file, line, start) = self.locate(span);
        let end = start + i64::from(span.end - span.start);
        let number = |value| Expr::literal(Literal::Int(value), span);
        let module = self.units.current.map_or("", |unit| unit.name.as_str());
        match what {
            Location::Sentence => {
                Expr::string(format!("File {file:?}, line {line}, characters {start}-{end}"), span)
            }
            Location::File => Expr::string(file, span),
            Location::Line => number(line),
            Location::Module => Expr::string(module, span),
            Location::Position => Expr::tuple(
                vec![Expr::string(file, span), number(line), number(start), number(end)],
                span,
            ),
            Location::Function => {
                let outer = self.at.printed_path.as_deref().unwrap_or(module);
                Expr::string(
                    self.at.definition.map_or(outer.to_owned(), |name| format!("{outer}.{name}")),
                    span,
                )
            }
        }
    }
}

fn binary(derived: Derived, first: Expr, second: Expr, ty: Type, span: Span) -> Expr {
    let truth = |value| Box::new(Expr::literal(Literal::Bool(value), span));
    let kind = match derived {
        Derived::And => ExprKind::If(Box::new(first), Box::new(second), truth(false)),
        Derived::Or => ExprKind::If(Box::new(first), truth(true), Box::new(second)),
        Derived::Apply => return apply(first, vec![second], ty, span),
        Derived::ReverseApply => return apply(second, vec![first], ty, span),
        _ => ExprKind::SetField(Box::new(first), 0, Box::new(second)),
    };
    Expr::new(kind, ty, span)
}
