//! Integer and floating-point literals. They have no sign here; the parser folds it in.

use super::{Lexer, is_name_byte};
use crate::ast::Constant;
use crate::token::Token;

impl Lexer<'_> {
    pub(super) fn number(&mut self) -> Token {
        let start = self.at;
        let radix = self.radix_prefix();
        let digits_start = self.at;
        self.skip_digits(radix);
        let is_float = (radix == 10 || radix == 16) && self.skip_fraction_and_exponent(radix);
        let digits = self.since(digits_start).replace('_', "");
        let suffix_start = self.at;
        self.skip_while(is_name_byte);
        let constant = match (is_float, self.since(suffix_start)) {
            (true, "") if radix == 16 => Some(Constant::Float(hexadecimal_float(&digits))),
            (true, "") => digits.parse().ok().map(Constant::Float),
            (false, "") => integer(&digits, radix, 63).map(Constant::Int),
            (false, "l") => integer(&digits, radix, 32).map(|value| Constant::Int32(value as i32)),
            (false, "L") => integer(&digits, radix, 64).map(Constant::Int64),
            (false, "n") => integer(&digits, radix, 64).map(Constant::Nativeint),
            _ => {
                let message = format!("`{}` is not a valid number", self.since(start));
                return self.reject(self.error_at(start..self.at, message));
            }
        };
        match constant {
            Some(constant) => self.literal(constant),
            None => self.reject_out_of_range(start, self.since(suffix_start)),
        }
    }

    fn reject_out_of_range(&mut self, start: usize, suffix: &str) -> Token {
        let (name, largest) = match suffix {
            "l" => ("int32", i64::from(i32::MAX)),
            "L" => ("int64", i64::MAX),
            "n" => ("nativeint", i64::MAX),
            _ => ("int", i64::MAX >> 1),
        };
        let error = self.error_at(start..self.at, format!("this number does not fit in `{name}`"));
        self.reject(error.note(format!("the largest `{name}` is {largest}")))
    }

    fn radix_prefix(&mut self) -> u32 {
        let radix = match (self.peek(0), self.peek(1).to_ascii_lowercase()) {
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            (b'0', b'b') => 2,
            _ => return 10,
        };
        if !char::from(self.peek(2)).is_digit(radix) {
            return 10;
        }
        self.at += 2;
        radix
    }

    fn skip_digits(&mut self, radix: u32) {
        self.skip_while(|byte| byte == b'_' || char::from(byte).is_digit(radix));
    }

    /// Says whether there was either.
    fn skip_fraction_and_exponent(&mut self, radix: u32) -> bool {
        let start = self.at;
        if self.peek(0) == b'.' {
            self.at += 1;
            self.skip_digits(radix);
        }
        let marker = if radix == 16 { b'p' } else { b'e' };
        let sign_length = usize::from(matches!(self.peek(1), b'+' | b'-'));
        if self.peek(0).to_ascii_lowercase() == marker
            && self.peek(1 + sign_length).is_ascii_digit()
        {
            self.at += 1 + sign_length;
            self.skip_digits(10);
        }
        self.at > start
    }
}

/// Wraps to `bits`. Decimal goes up to the magnitude of the least integer; other radixes may
/// also set the sign bit.
fn integer(digits: &str, radix: u32, bits: u32) -> Option<i64> {
    let value = u64::from_str_radix(digits, radix).ok()?;
    let largest = if radix == 10 { 1 << (bits - 1) } else { u64::MAX >> (64 - bits) };
    (value <= largest).then_some((value << (64 - bits)) as i64 >> (64 - bits))
}

/// The nearest float to `digits`, such as `1.8p3`, with ties to even.
fn hexadecimal_float(digits: &str) -> f64 {
    const FAR_OUT_OF_RANGE: i64 = 1 << 40;
    let (body, power) = digits.split_once(['p', 'P']).unwrap_or((digits, "0"));
    let overflowed = if power.starts_with('-') { -FAR_OUT_OF_RANGE } else { FAR_OUT_OF_RANGE };
    let mut exponent =
        power.parse::<i64>().unwrap_or(overflowed).clamp(-FAR_OUT_OF_RANGE, FAR_OUT_OF_RANGE);
    exponent -= 4 * body.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
    let mut mantissa: u64 = 0;
    for digit in body.chars().filter_map(|digit| digit.to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Digits that do not fit matter only in breaking a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    round_to_float(mantissa, exponent)
}

/// `mantissa` times two to the `exponent`, rounded once even when the result is subnormal.
fn round_to_float(mantissa: u64, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    if mantissa == 0 {
        return 0.0;
    }
    let width = i64::from(64 - mantissa.leading_zeros());
    if exponent + width > 1024 {
        return f64::INFINITY;
    }
    let last_place = (exponent + width - 53).max(LEAST_EXPONENT);
    let dropped = (last_place - exponent).min(100);
    let kept = if dropped <= 0 {
        mantissa << -dropped
    } else {
        let wide = u128::from(mantissa);
        ((wide + (1 << (dropped - 1)) - 1 + (wide >> dropped & 1)) >> dropped) as u64
    };
    // The leading bit of `kept` carries into the exponent field.
    f64::from_bits((((last_place - LEAST_EXPONENT) as u64) << 52) + kept)
}
