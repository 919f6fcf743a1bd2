//! Primitives, as operators, methods and functions of the runtime.

use mortise_core::effects::is_immutable_scalar;
use mortise_core::{Expr, ExprKind, Literal, Native, Prim, builtin};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, Level, code, ident};
use super::function::Writer;
use crate::analysis::effects::is_constant;

impl<'a> Writer<'a> {
    pub fn prim(&mut self, prim: Prim, args: &'a [Expr]) -> Code {
        let raises = self.cx.effects.prim(prim, args).raises();
        let code = match prim {
            Prim::Raise => {
                let exn = self.value(&args[0]);
                self.escapes = true;
                return code!(@Loose return Err(#exn));
            }
            _ if prim.is_comparison() => return self.comparison(prim, &args[0], &args[1], raises),
            Prim::Same | Prim::Unchanged => self.same(&args[0], &args[1], Prim::Equal),
            Prim::NotSame => self.same(&args[0], &args[1], Prim::NotEqual),
            Prim::Not => self.typed(&args[0]).prefixed(quote!(!)),
            Prim::IntNeg | Prim::FloatNeg => self.typed(&args[0]).prefixed(quote!(-)),
            // `rustc` would work out `0.0 / 0.0` itself, and give the NaN another sign than the processor does.
            Prim::FloatDiv if self.is_zero(&args[1]) => {
                let (dividend, zero) = (self.typed(&args[0]), self.typed(&args[1]));
                dividend.binary(quote!(/), Level::Product, code!(std::hint::black_box(#zero)))
            }
            _ if let Some((operator, level)) = operator(prim).filter(|_| !raises) => {
                self.typed(&args[0]).binary(operator, level, self.typed(&args[1]))
            }
            _ if let Some(name) = method_of_holder(prim)
                && let Some(holder) = self.mutable_place(&args[0]) =>
            {
                let (name, rest) = (ident(name), self.values(&args[1..]));
                code!(#holder.#name(#(#rest),*))
            }
            _ if let Some(name) = method(prim) => {
                let (name, receiver) = (ident(name), self.receiver(&args[0]));
                let rest = self.operands(&args[1..], |at, _| prim == Prim::ArrayBlit && at == 1);
                code!(#receiver.#name(#(#rest),*))
            }
            Prim::BytesToString => self.typed(&args[0]),
            Prim::Native(Native::StringConcat) => self.concatenation(args),
            Prim::ArrayMake | Prim::LazyFromVal | Prim::Opaque => {
                let (path, values) = (function(prim), args.iter().map(|arg| self.typed(arg)));
                code!(#path(#(#values),*))
            }
            // At run time, code is `()`.
            Prim::Lift | Prim::Genlet => {
                let value = self.typed(&args[0]);
                return code!(@Braced { _ = #value; });
            }
            Prim::CodeToString | Prim::ReadFile => {
                let (value, name) = (
                    self.typed(&args[0]),
                    if prim == Prim::ReadFile { "Expr.read_file" } else { "Expr.to_string" },
                );
                code!(rt::compile_time_only(#name, #value))
            }
            _ => {
                let is_borrowed = |at, arg: &Expr| match prim {
                    Prim::Hash => at == 3,
                    _ => arg.ty.is(builtin::STRING) || arg.ty.is(builtin::EXN),
                };
                let (path, values) = (function(prim), self.operands(args, is_borrowed));
                code!(#path(#(#values),*))
            }
        };
        if raises { self.unwrapped(code) } else { code }
    }

    fn is_zero(&self, float: &Expr) -> bool {
        match &float.kind {
            ExprKind::Literal(literal) => *literal == Literal::Float(0.0),
            ExprKind::Var(var, _) => self.cx.constants.get(var) == Some(&&Literal::Float(0.0)),
            _ => false,
        }
    }

    fn operands(
        &mut self,
        args: &'a [Expr],
        is_borrowed: impl Fn(usize, &Expr) -> bool,
    ) -> Vec<Code> {
        let operand =
            |(at, arg)| if is_borrowed(at, arg) { self.borrowed(arg) } else { self.value(arg) };
        args.iter().enumerate().map(operand).collect()
    }

    /// A chain of `^` makes one string.
    fn concatenation(&mut self, args: &'a [Expr]) -> Code {
        let (mut pending, mut parts): (Vec<&'a Expr>, _) =
            (args.iter().rev().collect(), Vec::new());
        while let Some(part) = pending.pop() {
            match &part.kind {
                ExprKind::Prim(Prim::Native(Native::StringConcat), more) => {
                    pending.extend(more.iter().rev())
                }
                _ => parts.push(self.borrowed(part)),
            }
        }
        code!(Str::concat([#(#parts),*]))
    }

    fn comparison(&mut self, prim: Prim, left: &'a Expr, right: &'a Expr, raises: bool) -> Code {
        let is_equality = matches!(prim, Prim::Equal | Prim::NotEqual);
        let has_operator = match left.ty.as_data() {
            Some((id, _)) if is_equality && self.cx.tables.is_enumeration(id) => true,
            _ => is_immutable_scalar(&left.ty),
        };
        let (operator, outcome) = test(prim);
        if let (ExprKind::Prim(Prim::Compare, inner), ExprKind::Literal(Literal::Int(0))) =
            (&left.kind, &right.kind)
            && prim != Prim::Compare
        {
            let raises = self.cx.effects.prim(Prim::Compare, inner).raises();
            let order = if is_equality { "total_equality" } else { "total_order" };
            return self.structural(order, outcome, &inner[0], &inner[1], raises);
        }
        if has_operator && prim != Prim::Compare {
            return self.place(left).value().binary(
                operator,
                Level::Compare,
                self.place(right).value(),
            );
        }
        if is_equality && let Some(code) = self.against_constant(left, right, prim) {
            return code;
        }
        let order = match prim {
            Prim::Compare => "total_order",
            _ if is_equality => "equality",
            _ => "partial_order",
        };
        self.structural(order, outcome, left, right, raises)
    }

    fn structural(
        &mut self,
        order: &str,
        outcome: &str,
        left: &'a Expr,
        right: &'a Expr,
        raises: bool,
    ) -> Code {
        let (order, outcome, left, right) =
            (ident(order), ident(outcome), self.borrowed(left), self.borrowed(right));
        let mut compared = code!(rt::#order(#left, #right));
        if raises {
            compared = self.unwrapped(code!(#compared.checked()));
        }
        code!(#compared.#outcome())
    }

    /// `xs = []` and the like, as a test of the constructor.
    fn against_constant(&mut self, left: &'a Expr, right: &'a Expr, prim: Prim) -> Option<Code> {
        let (constant, other) = if is_constant(right) { (right, left) } else { (left, right) };
        let ctor = match constant.kind {
            _ if !is_constant(constant) => return None,
            ExprKind::Construct(ctor, _) if self.cx.tables[ctor].identity().is_some() => {
                return None;
            }
            ExprKind::Construct(ctor, _) => ctor,
            _ => builtin::NIL,
        };
        let test = match ctor {
            builtin::NIL | builtin::NONE => {
                let (value, method) = (
                    self.receiver(other),
                    ident(if ctor == builtin::NIL { "is_empty" } else { "is_none" }),
                );
                code!(#value.#method())
            }
            _ => {
                let (value, ctor) = (self.borrowed(other), self.site.ctor(ctor));
                code!(matches!(#value, #ctor))
            }
        };
        Some(if prim == Prim::Equal { test } else { test.prefixed(quote!(!)) })
    }

    fn same(&mut self, left: &'a Expr, right: &'a Expr, like: Prim) -> Code {
        if [builtin::INT, builtin::CHAR, builtin::BOOL].into_iter().any(|id| left.ty.is(id)) {
            return self.comparison(like, left, right, false);
        }
        self.against_constant(left, right, like).unwrap_or_else(|| {
            let (left, right) = (self.borrowed(left), self.borrowed(right));
            let same = code!(rt::same(#left, #right));
            if like == Prim::Equal { same } else { same.prefixed(quote!(!)) }
        })
    }
}

fn operator(prim: Prim) -> Option<(TokenStream, Level)> {
    Some(match prim {
        Prim::IntAdd | Prim::FloatAdd => (quote!(+), Level::Sum),
        Prim::IntSub | Prim::FloatSub => (quote!(-), Level::Sum),
        Prim::IntMul | Prim::FloatMul => (quote!(*), Level::Product),
        Prim::IntDiv | Prim::FloatDiv => (quote!(/), Level::Product),
        Prim::IntMod => (quote!(%), Level::Product),
        Prim::IntAnd => (quote!(&), Level::BitAnd),
        Prim::IntOr => (quote!(|), Level::BitOr),
        Prim::IntXor => (quote!(^), Level::BitXor),
        Prim::IntLsl => (quote!(<<), Level::Shift),
        Prim::IntAsr => (quote!(>>), Level::Shift),
        _ => return None,
    })
}

/// A comparison's operator, and the method that reads it from an order.
fn test(prim: Prim) -> (TokenStream, &'static str) {
    match prim {
        Prim::Equal => (quote!(==), "is_eq"),
        Prim::NotEqual => (quote!(!=), "is_ne"),
        Prim::Less => (quote!(<), "is_lt"),
        Prim::LessEqual => (quote!(<=), "is_le"),
        Prim::Greater => (quote!(>), "is_gt"),
        Prim::GreaterEqual => (quote!(>=), "is_ge"),
        _ => (TokenStream::new(), "sign"),
    }
}

/// For an array or a string that stays in a `Mut`.
fn method_of_holder(prim: Prim) -> Option<&'static str> {
    Some(match method(prim)? {
        "get" => "item",
        "set" => "set_item",
        "length" => "length",
        _ => return None,
    })
}

fn method(prim: Prim) -> Option<&'static str> {
    Some(match prim {
        Prim::IntDiv => "checked_div",
        Prim::IntMod => "checked_rem",
        Prim::IntLsr => "lsr",
        Prim::FloatOfInt => "to_float",
        Prim::CharOfCode => "to_char",
        Prim::StringLength | Prim::BytesLength | Prim::ArrayLength => "length",
        Prim::StringGet | Prim::BytesGet | Prim::ArrayGet => "get",
        Prim::BytesSet | Prim::ArraySet => "set",
        Prim::BytesOfString => "to_bytes",
        Prim::ArraySub => "subarray",
        Prim::ArrayBlit => "blit",
        Prim::LazyForce => "force",
        Prim::LazyIsVal => "is_val",
        _ => return None,
    })
}

fn function(prim: Prim) -> TokenStream {
    match prim {
        Prim::IntOfFloat => quote!(Int::of_float),
        Prim::CharCode => quote!(Int::of_char),
        Prim::ArrayMake => quote!(Array::make),
        Prim::LazyFromVal => quote!(Lazy::from_val),
        Prim::Opaque => quote!(std::hint::black_box),
        Prim::Exit => quote!(rt::exit_with),
        _ => {
            let name = ident(prim.info().name);
            quote!(rt::#name)
        }
    }
}
