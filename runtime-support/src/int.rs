//! OCaml's `int`: 63 bits, held shifted left by one so that sums and comparisons need no fix-up.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Rem, Shl, Shr, Sub};

use super::{DIVISION_BY_ZERO, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Int(pub(crate) i64);

/// Wraps `value` to 63 bits.
#[inline(always)]
pub const fn int(value: i64) -> Int {
    Int(value << 1)
}

impl Int {
    #[inline(always)]
    pub const fn get(self) -> i64 {
        self.0 >> 1
    }

    /// A negative number gives an index that no array has.
    #[inline(always)]
    pub const fn as_index(self) -> usize {
        let index = self.0 as u64 >> 1;
        if index > usize::MAX as u64 { usize::MAX } else { index as usize }
    }

    #[inline(always)]
    pub fn checked_div(self, divisor: Int) -> Result<Int> {
        if divisor.0 == 0 { Err(DIVISION_BY_ZERO.exn()) } else { Ok(self / divisor) }
    }

    #[inline(always)]
    pub fn checked_rem(self, divisor: Int) -> Result<Int> {
        if divisor.0 == 0 { Err(DIVISION_BY_ZERO.exn()) } else { Ok(self % divisor) }
    }

    /// The logical shift; `>>` is the arithmetic one.
    #[inline(always)]
    pub fn lsr(self, count: Int) -> Int {
        Int(((self.0 as u64 | 1).wrapping_shr(count.get() as u32) & !1) as i64)
    }

    #[inline(always)]
    pub fn to_float(self) -> f64 {
        self.get() as f64
    }

    /// Truncates. What does not fit in 64 bits gives 0, as on x86-64.
    #[inline(always)]
    pub fn of_float(value: f64) -> Int {
        if value.abs() < 9_223_372_036_854_775_808.0 {
            // SAFETY: the value is finite and within range.
            int(unsafe { value.to_int_unchecked() })
        } else {
            int(0)
        }
    }

    #[inline(always)]
    pub fn of_char(char: u8) -> Int {
        int(char as i64)
    }

    #[inline(always)]
    pub fn to_char(self) -> u8 {
        self.get() as u8
    }

    /// The values of `for i = self to last`.
    #[inline(always)]
    pub fn up_to(self, last: Int) -> impl DoubleEndedIterator<Item = Int> {
        (self.get()..last.get() + 1).map(int)
    }

    /// The values of `for i = self downto last`.
    #[inline(always)]
    pub fn down_to(self, last: Int) -> impl Iterator<Item = Int> {
        last.up_to(self).rev()
    }
}

macro_rules! int_operator {
    ($operator:ident, $method:ident, |$left:ident, $right:ident| $result:expr) => {
        impl $operator for Int {
            type Output = Int;
            #[inline(always)]
            fn $method(self, $right: Int) -> Int {
                let $left = self;
                $result
            }
        }
    };
}

int_operator!(Add, add, |left, right| Int(left.0.wrapping_add(right.0)));
int_operator!(Sub, sub, |left, right| Int(left.0.wrapping_sub(right.0)));
int_operator!(Mul, mul, |left, right| Int(left.0.wrapping_mul(right.get())));
int_operator!(Div, div, |left, right| int(left.get().wrapping_div(right.get())));
int_operator!(Rem, rem, |left, right| int(left.get().wrapping_rem(right.get())));
int_operator!(BitAnd, bitand, |left, right| Int(left.0 & right.0));
int_operator!(BitOr, bitor, |left, right| Int(left.0 | right.0));
int_operator!(BitXor, bitxor, |left, right| Int(left.0 ^ right.0));
int_operator!(Shl, shl, |left, right| Int(left.0.wrapping_shl(right.get() as u32)));
int_operator!(Shr, shr, |left, right| Int(left.0.wrapping_shr(right.get() as u32) & !1));

impl Neg for Int {
    type Output = Int;
    #[inline(always)]
    fn neg(self) -> Int {
        Int(self.0.wrapping_neg())
    }
}

impl std::fmt::Debug for Int {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(&self.get(), formatter)
    }
}

/// OCaml's `nativeint`, which hashes differently from `int64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NativeInt(pub i64);
