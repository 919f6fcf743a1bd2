//! `Printf`'s conversions of integers, strings and characters.
//!
//! Each takes the conversion's own text, such as `%-5d`. As in OCaml, and unlike C, padding is
//! applied to the finished text.

use super::{Int, Str, push_escaped};

/// A parsed conversion.
#[derive(Default)]
pub(crate) struct Conversion {
    pub left: bool,
    pub zeros: bool,
    pub alternate: bool,
    /// What stands before a number that is not negative.
    pub sign: &'static [u8],
    pub width: usize,
    pub precision: Option<usize>,
    pub letter: u8,
}

impl Conversion {
    pub fn parse(spec: &Str) -> Conversion {
        let mut result = Conversion::default();
        for &byte in spec.as_bytes().get(1..).unwrap_or_default() {
            match byte {
                b'-' => result.left = true,
                b'#' => result.alternate = true,
                b'+' => result.sign = b"+",
                b' ' if result.sign.is_empty() => result.sign = b" ",
                b'.' => result.precision = Some(0),
                b'0' if result.width == 0 && result.precision.is_none() => result.zeros = true,
                b'0'..=b'9' => {
                    let number = result.precision.as_mut().unwrap_or(&mut result.width);
                    *number = number.saturating_mul(10).saturating_add(usize::from(byte - b'0'));
                }
                b' ' | b'l' | b'n' | b'L' => {}
                _ => return Conversion { letter: byte, ..result },
            }
        }
        result
    }

    /// Zeros go between the `prefix`, which is a sign or a base, and the `body`.
    pub fn pad(&self, prefix: &[u8], body: &[u8]) -> Str {
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        if missing == 0 {
            return Str::joined(&[prefix, body]);
        }
        let filler = Str::filled(missing, if self.zeros && !self.left { b'0' } else { b' ' });
        Str::joined(&match (self.left, self.zeros) {
            (true, _) => [prefix, body, filler.as_bytes()],
            (false, true) => [prefix, filler.as_bytes(), body],
            (false, false) => [filler.as_bytes(), prefix, body],
        })
    }
}

/// Writes `value` at the end of `room`.
#[inline]
fn write_digits<const BASE: u64>(mut value: u64, room: &mut [u8; 24]) -> &mut [u8] {
    let mut start = room.len();
    loop {
        start -= 1;
        room[start] = b"0123456789abcdef"[(value % BASE) as usize];
        value /= BASE;
        if value == 0 {
            return &mut room[start..];
        }
    }
}

pub fn string_of_int(value: Int) -> Str {
    let sign: &[u8] = if value.get() < 0 { b"-" } else { b"" };
    Str::joined(&[sign, write_digits::<10>(value.get().unsigned_abs(), &mut [0; 24])])
}

/// `unsigned` is the same bits as `value`, without the extension of its sign.
fn format_integer(spec: &Str, value: i64, unsigned: u64) -> Str {
    // `Int32.format` and its kin allow text before the conversion.
    if let Some(start @ 1..) = spec.as_bytes().iter().rposition(|&byte| byte == b'%') {
        let (text, conversion) = spec.as_bytes().split_at(start);
        return Str::joined(&[
            text,
            format_integer(&Str::new(conversion), value, unsigned).as_bytes(),
        ]);
    }
    let mut conversion = Conversion::parse(spec);
    let room = &mut [0; 24];
    let marked = conversion.alternate && value != 0;
    let (prefix, digits): (&[u8], _) = match conversion.letter {
        b'd' | b'i' if value < 0 => (b"-", write_digits::<10>(value.unsigned_abs(), room)),
        b'd' | b'i' => (conversion.sign, write_digits::<10>(unsigned, room)),
        b'x' => (if marked { b"0x" } else { b"" }, write_digits::<16>(unsigned, room)),
        b'X' => (if marked { b"0X" } else { b"" }, write_digits::<16>(unsigned, room)),
        b'o' => (b"", write_digits::<8>(unsigned, room)),
        _ => (b"", write_digits::<10>(unsigned, room)),
    };
    if conversion.letter == b'X' {
        digits.make_ascii_uppercase();
    }
    if !marked && conversion.precision.is_none() {
        return conversion.pad(prefix, digits);
    }
    let grouped = marked && matches!(conversion.letter, b'd' | b'i' | b'u');
    let mut body = Vec::new();
    if marked && conversion.letter == b'o' {
        body.push(b'0');
    }
    for (index, &digit) in digits.iter().enumerate() {
        if grouped && index > 0 && (digits.len() - index).is_multiple_of(3) {
            body.push(b'_');
        }
        body.push(digit);
    }
    let zeros = Str::filled(conversion.precision.unwrap_or(0).saturating_sub(body.len()), b'0');
    conversion.zeros &= conversion.precision.is_none();
    conversion.pad(prefix, Str::joined(&[zeros.as_bytes(), &body]).as_bytes())
}

pub fn format_int(spec: &Str, value: Int) -> Str {
    if spec.is(b"%d") {
        return string_of_int(value);
    }
    format_integer(spec, value.get(), value.get() as u64 & u64::MAX >> 1)
}

pub fn format_int32(spec: &Str, value: i32) -> Str {
    format_integer(spec, value.into(), (value as u32).into())
}

pub fn format_int64(spec: &Str, value: i64) -> Str {
    format_integer(spec, value, value as u64)
}

fn quoted_bytes(bytes: &[u8], quote: u8) -> Str {
    let mut out = vec![quote];
    push_escaped(&mut out, bytes, quote);
    out.push(quote);
    Str::new(&out)
}

/// Serves `%s`, `%S` and `%B`, for which a lone precision counts as a width.
pub fn format_string(spec: &Str, text: &Str) -> Str {
    if spec.is(b"%s") {
        return text.clone();
    }
    let mut conversion = Conversion { zeros: false, ..Conversion::parse(spec) };
    if conversion.width == 0 {
        conversion.width = conversion.precision.unwrap_or(0);
    }
    match conversion.letter {
        b'S' => conversion.pad(b"", quoted_bytes(text.as_bytes(), b'"').as_bytes()),
        _ => conversion.pad(b"", text.as_bytes()),
    }
}

/// A width has no effect.
pub fn format_char(spec: &Str, char: u8) -> Str {
    if spec.as_bytes().ends_with(b"C") { quoted_bytes(&[char], b'\'') } else { Str::new(&[char]) }
}

/// Puts `size` in the place of the first `*`. A negative width thus becomes the flag `-`.
pub fn format_star(spec: &Str, size: Int) -> Str {
    let bytes = spec.as_bytes();
    let Some(star) = bytes.iter().position(|&byte| byte == b'*') else { return spec.clone() };
    let is_precision = bytes[..star].ends_with(b".") && !matches!(bytes.last(), Some(b's' | b'S'));
    let size = string_of_int(if is_precision && size.get() < 0 { -size } else { size });
    Str::joined(&[&bytes[..star], size.as_bytes(), &bytes[star + 1..]])
}
