//! Floats as text: C's `%f`, `%e` and `%g`, and OCaml's `%F` and `%h`, all correctly rounded.

use super::{Conversion, Str};

/// No float has more decimal digits than this; any further ones are zeros.
const MOST_DIGITS: usize = 1100;

/// Formats into a string that seldom has to grow.
fn float_digits(arguments: std::fmt::Arguments) -> String {
    let mut text = String::with_capacity(32);
    let _ = std::fmt::Write::write_fmt(&mut text, arguments);
    text
}

fn with_zeros(mut text: String, count: usize) -> String {
    text.extend(std::iter::repeat_n('0', count));
    text
}

fn fixed_notation(magnitude: f64, precision: usize) -> String {
    let exact = precision.min(MOST_DIGITS);
    with_zeros(float_digits(format_args!("{magnitude:.exact$}")), precision - exact)
}

/// The significand and the exponent.
fn scientific_parts(magnitude: f64, precision: usize) -> (String, i64) {
    let exact = precision.min(MOST_DIGITS);
    let mut text = float_digits(format_args!("{magnitude:.exact$e}"));
    let mark = text.bytes().rposition(|byte| byte == b'e').unwrap_or(0);
    let exponent = text[mark + 1..].parse().unwrap_or(0);
    text.truncate(mark);
    (with_zeros(text, precision - exact), exponent)
}

fn with_exponent((significand, exponent): (String, i64)) -> String {
    float_digits(format_args!("{significand}e{exponent:+03}"))
}

/// Both forms have the same digits, so these are found once and the point is placed among them.
fn general_notation(magnitude: f64, precision: usize) -> String {
    let decimals = precision.clamp(1, MOST_DIGITS) as i64 - 1;
    // Finding digits is slowest where there are few, as in a whole number.
    if magnitude.fract() == 0.0 && magnitude < 10f64.powi(decimals.min(15) as i32 + 1) {
        return float_digits(format_args!("{}", magnitude as u64));
    }
    let (mut text, exponent) = scientific_parts(magnitude, decimals as usize);
    text.retain(|char| char != '.');
    let is_fixed = (-4..=decimals).contains(&exponent);
    if is_fixed && exponent < 0 {
        text.insert_str(0, &"0000"[..-exponent as usize]);
    }
    text.insert(if is_fixed { exponent.max(0) as usize + 1 } else { 1 }, '.');
    text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    if is_fixed { text } else { with_exponent((text, exponent)) }
}

/// Without a precision, as many digits as the value needs.
fn hexadecimal_notation(magnitude: f64, precision: Option<usize>) -> String {
    let bits = magnitude.to_bits();
    let (mut significand, exponent) = match bits >> 52 {
        0 => (bits, if bits == 0 { 0 } else { -1022 }),
        biased => (bits & ((1 << 52) - 1) | 1 << 52, biased as i64 - 1023),
    };
    if let Some(digits @ 0..13) = precision {
        let unit = 1 << (52 - 4 * digits);
        let to_even = u64::from(significand & unit != 0);
        significand = (significand + unit / 2 - 1 + to_even) & !(unit - 1);
    }
    let all = format!("{significand:014x}");
    let fraction = all[1..].trim_end_matches('0');
    let zeros = "0".repeat(precision.unwrap_or(0).saturating_sub(fraction.len()));
    let point = if fraction.is_empty() && zeros.is_empty() { "" } else { "." };
    format!("0x{}{point}{fraction}{zeros}p{exponent:+}", &all[..1])
}

/// Adds a point to what would otherwise read as an integer.
fn as_float_literal(text: &[u8]) -> &'static [u8] {
    if text.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'-')) { b"." } else { b"" }
}

pub fn valid_float_lexem(text: &Str) -> Str {
    Str::joined(&[text.as_bytes(), as_float_literal(text.as_bytes())])
}

pub fn string_of_float(value: f64) -> Str {
    valid_float_lexem(&format_float(&Str::new(b"%.12g"), value))
}

pub fn format_float(spec: &Str, value: f64) -> Str {
    let conversion = Conversion::parse(spec);
    let (magnitude, precision) = (value.abs(), conversion.precision);
    let mut sign = if value.is_sign_negative() { b"-" } else { conversion.sign };
    let mut body = match conversion.letter {
        b'F' if !value.is_finite() => {
            sign = b"";
            let infinite = if value < 0.0 { "neg_infinity" } else { "infinity" };
            String::from(if value.is_nan() { "nan" } else { infinite })
        }
        _ if value.is_nan() => String::from("nan"),
        b'h' | b'H' if value.is_infinite() => String::from("infinity"),
        _ if value.is_infinite() => String::from("inf"),
        b'f' => fixed_notation(magnitude, precision.unwrap_or(6)),
        b'e' | b'E' => with_exponent(scientific_parts(magnitude, precision.unwrap_or(6))),
        b'g' | b'G' => general_notation(magnitude, precision.unwrap_or(6)),
        b'F' if !conversion.alternate => {
            let text = general_notation(magnitude, precision.unwrap_or(12));
            if as_float_literal(text.as_bytes()).is_empty() { text } else { text + "." }
        }
        _ => hexadecimal_notation(magnitude, precision),
    }
    .into_bytes();
    if matches!(conversion.letter, b'E' | b'G' | b'H') {
        body.make_ascii_uppercase();
    }
    match body.as_slice() {
        [b'0', b'x' | b'X', digits @ ..] if sign.is_empty() => conversion.pad(&body[..2], digits),
        _ => conversion.pad(sign, &body),
    }
}
