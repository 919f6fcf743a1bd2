//! Numbers from text, with OCaml's syntax: signs, base prefixes and underscores.

use std::borrow::Cow;

use super::{Fault, Int, Str, int, ldexp};

/// Whether the text starts with a minus sign, and what follows any sign.
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

/// A plain decimal must fit in `bits` with its sign. With a prefix, it may use the sign bit too.
fn parse_integer(text: &[u8], bits: u32) -> Option<i64> {
    let (negative, text) = split_sign(text);
    let (base, digits) = match text {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'o' | b'O', rest @ ..] => (8, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', b'u' | b'U', rest @ ..] => (10, rest),
        _ => (10, text),
    };
    let mut magnitude = u64::from(char::from(*digits.first()?).to_digit(base)?);
    for &byte in &digits[1..] {
        if byte != b'_' {
            let digit = char::from(byte).to_digit(base)?;
            magnitude = magnitude.checked_mul(base.into())?.checked_add(digit.into())?;
        }
    }
    let unsigned = u64::MAX >> (64 - bits);
    let largest =
        if digits.len() < text.len() { unsigned } else { unsigned / 2 + u64::from(negative) };
    let value = if negative { magnitude.wrapping_neg() } else { magnitude };
    (magnitude <= largest).then_some(value as i64)
}

fn parse_failure(function: &'static str) -> Fault {
    Fault::Failure(Cow::Borrowed(function))
}

pub fn int_of_string(text: &Str) -> std::result::Result<Int, Fault> {
    parse_integer(text.as_bytes(), 63).map(int).ok_or(parse_failure("int_of_string"))
}

pub fn int32_of_string(text: &Str) -> std::result::Result<i32, Fault> {
    let value = parse_integer(text.as_bytes(), 32).ok_or(parse_failure("Int32.of_string"))?;
    Ok(value as i32)
}

pub fn int64_of_string(text: &Str) -> std::result::Result<i64, Fault> {
    parse_integer(text.as_bytes(), 64).ok_or(parse_failure("Int64.of_string"))
}

/// Saturates far beyond the range of floats.
fn parse_exponent(text: &[u8]) -> Option<i64> {
    let (negative, digits) = split_sign(text);
    let append = |total: i64, &byte: &u8| {
        Some((10 * total + i64::from(char::from(byte).to_digit(10)?)).min(1 << 40))
    };
    let magnitude = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())?;
    Some(if negative { -magnitude } else { magnitude })
}

/// What follows `0x`.
fn parse_hexadecimal_float(text: &[u8]) -> Option<f64> {
    let mark = text.iter().position(|byte| matches!(byte, b'p' | b'P')).unwrap_or(text.len());
    let mut exponent: i64 = match text.get(mark + 1..) {
        Some(digits) => parse_exponent(digits)?,
        None => 0,
    };
    // OCaml asks for no digit before an exponent that overflows.
    let is_complete =
        exponent.abs() >= i32::MAX.into() || text[..mark].iter().any(u8::is_ascii_hexdigit);
    let (mut significand, mut after_point) = (0i64, false);
    for &byte in &text[..mark] {
        if byte == b'.' && !after_point {
            after_point = true;
            continue;
        }
        let digit = i64::from(char::from(byte).to_digit(16)?);
        if significand >> 56 == 0 {
            significand = significand << 4 | digit;
        } else {
            // The last bit remembers any lost digit, which is all that rounding needs.
            significand |= i64::from(digit != 0);
            exponent += 4;
        }
        exponent -= 4 * i64::from(after_point);
    }
    is_complete.then(|| ldexp(significand as f64, int(exponent.clamp(-5000, 5000))))
}

fn parse_float(text: &[u8]) -> Option<f64> {
    let mut text = text.trim_ascii_start().to_vec();
    text.retain(|&byte| byte != b'_');
    match split_sign(&text) {
        (negative, [b'0', b'x' | b'X', rest @ ..]) => {
            parse_hexadecimal_float(rest).map(|value| if negative { -value } else { value })
        }
        _ => std::str::from_utf8(&text).ok()?.parse().ok(),
    }
}

pub fn float_of_string(text: &Str) -> std::result::Result<f64, Fault> {
    parse_float(text.as_bytes()).ok_or(parse_failure("float_of_string"))
}
