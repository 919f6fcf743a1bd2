//! Floating-point functions. They are the C library's, as in OCaml, so results agree to the bit.

use super::{Int, int};

unsafe extern "C" {
    #[link_name = "acosh"]
    safe fn c_acosh(x: f64) -> f64;
    #[link_name = "asinh"]
    safe fn c_asinh(x: f64) -> f64;
    #[link_name = "atanh"]
    safe fn c_atanh(x: f64) -> f64;
    #[link_name = "erf"]
    safe fn c_erf(x: f64) -> f64;
    #[link_name = "erfc"]
    safe fn c_erfc(x: f64) -> f64;
    #[link_name = "ldexp"]
    safe fn c_ldexp(x: f64, exponent: i32) -> f64;
}

#[inline]
pub fn sqrt(x: f64) -> f64 {
    x.sqrt()
}

#[inline]
pub fn exp(x: f64) -> f64 {
    x.exp()
}

/// Keeps the optimiser from working out a NaN, whose sign would not be the C library's.
#[inline(always)]
fn at_run_time(x: f64) -> f64 {
    std::hint::black_box(x)
}

#[inline]
pub fn log(x: f64) -> f64 {
    at_run_time(x).ln()
}

#[inline]
pub fn log10(x: f64) -> f64 {
    at_run_time(x).log10()
}

#[inline]
pub fn expm1(x: f64) -> f64 {
    x.exp_m1()
}

#[inline]
pub fn log1p(x: f64) -> f64 {
    x.ln_1p()
}

#[inline]
pub fn ceil(x: f64) -> f64 {
    x.ceil()
}

#[inline]
pub fn floor(x: f64) -> f64 {
    x.floor()
}

#[inline]
pub fn abs_float(x: f64) -> f64 {
    x.abs()
}

#[inline]
pub fn cos(x: f64) -> f64 {
    x.cos()
}

#[inline]
pub fn sin(x: f64) -> f64 {
    x.sin()
}

#[inline]
pub fn tan(x: f64) -> f64 {
    x.tan()
}

#[inline]
pub fn acos(x: f64) -> f64 {
    x.acos()
}

#[inline]
pub fn asin(x: f64) -> f64 {
    x.asin()
}

#[inline]
pub fn atan(x: f64) -> f64 {
    x.atan()
}

#[inline]
pub fn cosh(x: f64) -> f64 {
    x.cosh()
}

#[inline]
pub fn sinh(x: f64) -> f64 {
    x.sinh()
}

#[inline]
pub fn tanh(x: f64) -> f64 {
    x.tanh()
}

#[inline]
pub fn cbrt(x: f64) -> f64 {
    x.cbrt()
}

#[inline]
pub fn exp2(x: f64) -> f64 {
    x.exp2()
}

#[inline]
pub fn log2(x: f64) -> f64 {
    at_run_time(x).log2()
}

#[inline]
pub fn trunc(x: f64) -> f64 {
    x.trunc()
}

#[inline]
pub fn round(x: f64) -> f64 {
    x.round()
}

#[inline]
pub fn acosh(x: f64) -> f64 {
    c_acosh(x)
}

#[inline]
pub fn asinh(x: f64) -> f64 {
    c_asinh(x)
}

#[inline]
pub fn atanh(x: f64) -> f64 {
    c_atanh(x)
}

#[inline]
pub fn erf(x: f64) -> f64 {
    c_erf(x)
}

#[inline]
pub fn erfc(x: f64) -> f64 {
    c_erfc(x)
}

#[inline]
pub fn pow(x: f64, y: f64) -> f64 {
    x.powf(y)
}

#[inline]
pub fn atan2(x: f64, y: f64) -> f64 {
    x.atan2(y)
}

#[inline]
pub fn hypot(x: f64, y: f64) -> f64 {
    x.hypot(y)
}

#[inline]
pub fn copysign(x: f64, y: f64) -> f64 {
    x.copysign(y)
}

#[inline]
pub fn mod_float(x: f64, y: f64) -> f64 {
    x % at_run_time(y)
}

#[inline]
pub fn fma(x: f64, y: f64, z: f64) -> f64 {
    x.mul_add(y, z)
}

#[inline]
pub fn ldexp(x: f64, exponent: Int) -> f64 {
    c_ldexp(x, exponent.get() as i32)
}

/// The power of two that scales `x` into `[0.5, 1)`, or 0 if there is none.
pub fn frexp_exponent(x: f64) -> Int {
    let magnitude = x.abs().to_bits();
    int(match magnitude >> 52 {
        _ if x == 0.0 || !x.is_finite() => 0,
        0 => -1010 - i64::from(magnitude.leading_zeros()),
        biased => biased as i64 - 1022,
    })
}

pub fn frexp_fraction(x: f64) -> f64 {
    ldexp(x, -frexp_exponent(x))
}
