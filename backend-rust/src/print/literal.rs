//! Literals, alone or as a table.

use mortise_core::{Expr, ExprKind, Literal};
use proc_macro2::Literal as Token;
use quote::quote;

use super::code::{Code, code, number};

pub fn literal(literal: &Literal) -> Code {
    match literal {
        Literal::Int(value) => {
            let value = number(*value);
            code!(int(#value))
        }
        Literal::NativeInt(value) => {
            let value = number(*value);
            code!(NativeInt(#value))
        }
        Literal::String(_) => {
            let bytes = plain(literal);
            code!(text!(#bytes))
        }
        _ => plain(literal),
    }
}

/// The literal in Rust's own types.
pub fn plain(literal: &Literal) -> Code {
    let signed =
        |negative: bool, digits: Code| if negative { digits.prefixed(quote!(-)) } else { digits };
    let token = |token: Token| code!(#token);
    let suffixed = |value: i64, suffix: &str| {
        let digits = syn::LitInt::new(
            &format!("{}{suffix}", value.unsigned_abs()),
            proc_macro2::Span::call_site(),
        );
        signed(value < 0, code!(#digits))
    };
    match literal {
        Literal::Unit => code!(()),
        Literal::Bool(value) => code!(#value),
        Literal::Int(value) | Literal::NativeInt(value) => number(*value),
        Literal::Char(byte) => token(Token::byte_character(*byte)),
        Literal::String(bytes) => token(Token::byte_string(bytes)),
        Literal::Int32(value) => suffixed(i64::from(*value), "i32"),
        Literal::Int64(value) => suffixed(*value, "i64"),
        Literal::Float(value) if value.is_nan() => {
            let bits = Token::u64_unsuffixed(value.to_bits());
            code!(f64::from_bits(#bits))
        }
        Literal::Float(value) if value.is_infinite() => signed(*value < 0.0, code!(f64::INFINITY)),
        Literal::Float(value) => {
            // Unlike `Display`, `Debug` has an exponent where that is shorter.
            let digits =
                syn::LitFloat::new(&format!("{:?}", value.abs()), proc_macro2::Span::call_site());
            signed(value.is_sign_negative(), code!(#digits))
        }
    }
}

/// A `Vec` of many literals, made from static data.
pub fn table(items: &[Expr]) -> Code {
    let literals = items.iter().filter_map(|item| match &item.kind {
        ExprKind::Literal(literal) => Some(literal),
        _ => None,
    });
    let maker = match literals.clone().next() {
        Some(Literal::Int(_)) => quote!(rt::int_table),
        Some(Literal::String(_)) => quote!(rt::string_table),
        _ => quote!(rt::table),
    };
    let entries = literals.map(|value| {
        if matches!(value, Literal::NativeInt(_)) { literal(value) } else { plain(value) }
    });
    code!(#maker(const { &[#(#entries),*] }))
}
