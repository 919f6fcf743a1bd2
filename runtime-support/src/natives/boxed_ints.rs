//! `Int32` and `Int64`: wrapping arithmetic, with the conversions and shift counts of x86-64.

use super::{Fault, Int, NativeInt, int};

#[inline]
pub fn int32_neg(value: i32) -> i32 {
    value.wrapping_neg()
}

#[inline]
pub fn int32_add(left: i32, right: i32) -> i32 {
    left.wrapping_add(right)
}

#[inline]
pub fn int32_sub(left: i32, right: i32) -> i32 {
    left.wrapping_sub(right)
}

#[inline]
pub fn int32_mul(left: i32, right: i32) -> i32 {
    left.wrapping_mul(right)
}

#[inline]
pub fn int32_div(left: i32, right: i32) -> std::result::Result<i32, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok(left.wrapping_div(right)) }
}

#[inline]
pub fn int32_rem(left: i32, right: i32) -> std::result::Result<i32, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok(left.wrapping_rem(right)) }
}

#[inline]
pub fn int32_unsigned_div(left: i32, right: i32) -> std::result::Result<i32, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok((left as u32 / right as u32) as i32) }
}

#[inline]
pub fn int32_logand(left: i32, right: i32) -> i32 {
    left & right
}

#[inline]
pub fn int32_logor(left: i32, right: i32) -> i32 {
    left | right
}

#[inline]
pub fn int32_logxor(left: i32, right: i32) -> i32 {
    left ^ right
}

#[inline]
pub fn int32_shift_left(value: i32, count: Int) -> i32 {
    int64_shift_left(value.into(), count) as i32
}

#[inline]
pub fn int32_shift_right(value: i32, count: Int) -> i32 {
    int64_shift_right(value.into(), count) as i32
}

#[inline]
pub fn int32_shift_right_logical(value: i32, count: Int) -> i32 {
    int64_shift_right_logical((value as u32).into(), count) as i32
}

#[inline]
pub fn int32_of_int(value: Int) -> i32 {
    value.get() as i32
}

#[inline]
pub fn int32_to_int(value: i32) -> Int {
    int(value.into())
}

#[inline]
pub fn int32_of_float(value: f64) -> i32 {
    if value.abs() < 2_147_483_648.0 { value as i32 } else { i32::MIN }
}

#[inline]
pub fn int32_to_float(value: i32) -> f64 {
    value.into()
}

#[inline]
pub fn int32_bits_of_float(value: f64) -> i32 {
    (value as f32).to_bits() as i32
}

#[inline]
pub fn int32_float_of_bits(bits: i32) -> f64 {
    f32::from_bits(bits as u32).into()
}

#[inline]
pub fn int64_neg(value: i64) -> i64 {
    value.wrapping_neg()
}

#[inline]
pub fn int64_add(left: i64, right: i64) -> i64 {
    left.wrapping_add(right)
}

#[inline]
pub fn int64_sub(left: i64, right: i64) -> i64 {
    left.wrapping_sub(right)
}

#[inline]
pub fn int64_mul(left: i64, right: i64) -> i64 {
    left.wrapping_mul(right)
}

#[inline]
pub fn int64_div(left: i64, right: i64) -> std::result::Result<i64, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok(left.wrapping_div(right)) }
}

#[inline]
pub fn int64_rem(left: i64, right: i64) -> std::result::Result<i64, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok(left.wrapping_rem(right)) }
}

#[inline]
pub fn int64_unsigned_div(left: i64, right: i64) -> std::result::Result<i64, Fault> {
    if right == 0 { Err(Fault::DivisionByZero) } else { Ok((left as u64 / right as u64) as i64) }
}

#[inline]
pub fn int64_logand(left: i64, right: i64) -> i64 {
    left & right
}

#[inline]
pub fn int64_logor(left: i64, right: i64) -> i64 {
    left | right
}

#[inline]
pub fn int64_logxor(left: i64, right: i64) -> i64 {
    left ^ right
}

#[inline]
pub fn int64_shift_left(value: i64, count: Int) -> i64 {
    value.wrapping_shl(count.get() as u32)
}

#[inline]
pub fn int64_shift_right(value: i64, count: Int) -> i64 {
    value.wrapping_shr(count.get() as u32)
}

#[inline]
pub fn int64_shift_right_logical(value: i64, count: Int) -> i64 {
    (value as u64).wrapping_shr(count.get() as u32) as i64
}

#[inline]
pub fn int64_of_int(value: Int) -> i64 {
    value.get()
}

#[inline]
pub fn int64_to_int(value: i64) -> Int {
    int(value)
}

#[inline]
pub fn int64_of_float(value: f64) -> i64 {
    if value.abs() < 9_223_372_036_854_775_808.0 { value as i64 } else { i64::MIN }
}

#[inline]
pub fn int64_to_float(value: i64) -> f64 {
    value as f64
}

#[inline]
pub fn int64_bits_of_float(value: f64) -> i64 {
    value.to_bits() as i64
}

#[inline]
pub fn int64_float_of_bits(bits: i64) -> f64 {
    let value = f64::from_bits(bits as u64);
    // A NaN that the optimiser works out from an infinity has another sign than the processor's.
    if value.is_infinite() { std::hint::black_box(value) } else { value }
}

#[inline]
pub fn int64_of_int32(value: i32) -> i64 {
    value.into()
}

#[inline]
pub fn int64_to_int32(value: i64) -> i32 {
    value as i32
}

#[inline]
pub fn int64_of_nativeint(value: NativeInt) -> i64 {
    value.0
}

#[inline]
pub fn int64_to_nativeint(value: i64) -> NativeInt {
    NativeInt(value)
}
