//! What every ML value can do: show its shape, compare itself, and stand in for a missing value.
//!
//! Typed comparison recurses to a fixed depth, and then continues over [`Shape`]s with a stack on
//! the heap. Both follow OCaml's order exactly.

use std::cmp::Ordering;

use super::{Int, Mut, NativeInt, Rc, Ref, Str, compare_shapes, int};

/// The contents of a value, as OCaml's runtime would see them.
///
/// # Safety
/// Neither this implementation nor that of [`Value`] uses a [`Key`], but to pass it to the same
/// method of a part.
pub unsafe trait Structure: 'static {
    fn shape(&self, key: Key) -> Shape<'_>;

    fn compare(&self, other: &Self, how: Comparison) -> Order
    where
        Self: Sized;

    /// The field of a tuple, record or array, below the length that its shape gives.
    fn field(&self, _index: usize, _key: Key) -> &dyn Structure {
        &()
    }
}

/// The type of an ML value. Cloning one copies no more than a few words.
pub trait Value: Structure + Clone {
    /// OCaml's `==`. What is held unboxed is the same if its parts are.
    fn same(&self, other: &Self) -> bool;

    /// A value that owns nothing, and may only be dropped or overwritten.
    fn placeholder(key: Key) -> Self;
}

/// Only the runtime has one, and so only it can look into mutable cells or hold a placeholder.
#[derive(Clone, Copy)]
pub struct Key(pub(crate) ());

pub enum Shape<'a> {
    Immediate(i64),
    Float(f64),
    String(&'a Str),
    Int32(i32),
    Int64(i64),
    NativeInt(i64),
    /// A tag and a length; the fields are those of the structure.
    Block(u32, usize, &'a dyn Structure),
    /// A tag and one field.
    Single(u32, &'a dyn Structure),
    /// A polymorphic variant's hash, and its payload.
    Tagged(i64, &'a dyn Structure),
    /// The identity of an exception constructor.
    Identity(i64),
    /// A function or an unforced lazy value, and its address.
    Code(usize),
}

/// OCaml's tag for arrays and records of floats alone.
pub const FLOAT_BLOCK: u32 = 254;

impl<'a> Shape<'a> {
    /// A constructor whose arguments are the fields of `payload`.
    pub fn spread(tag: u32, payload: &'a dyn Structure, key: Key) -> Shape<'a> {
        match payload.shape(key) {
            Shape::Block(_, len, fields) => Shape::Block(tag, len, fields),
            other => other,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(i8)]
pub enum Order {
    Less = -1,
    Equal = 0,
    Greater = 1,
    /// A NaN was met, or, when only equality matters, any difference.
    Unordered = 2,
    /// A function was met.
    Functional = 3,
}

impl Order {
    #[inline(always)]
    pub fn of(ordering: Ordering) -> Order {
        match ordering {
            Ordering::Less => Order::Less,
            Ordering::Equal => Order::Equal,
            Ordering::Greater => Order::Greater,
        }
    }

    /// Orders values built by different constructors.
    #[inline]
    pub fn of_ranks(ours: i64, theirs: i64) -> Order {
        Order::of(ours.cmp(&theirs))
    }
}

#[derive(Clone, Copy)]
pub struct Comparison {
    /// As `compare`: NaN equals itself, and what is physically equal is not entered.
    pub(crate) total: bool,
    pub(crate) equality_only: bool,
    pub(crate) depth: u8,
}

impl Comparison {
    /// Compares the contents of two cells.
    #[inline]
    pub(crate) fn enter<T: Structure>(self, ours: &T, theirs: &T) -> Order {
        if self.total && std::ptr::eq(ours, theirs) {
            Order::Equal
        } else if self.depth >= 100 {
            compare_shapes(ours, theirs, self)
        } else {
            ours.compare(theirs, Comparison { depth: self.depth + 1, ..self })
        }
    }

    #[inline]
    pub(crate) fn code(self, same: bool) -> Order {
        if self.total && same { Order::Equal } else { Order::Functional }
    }
}

/// Leaves the enclosing `compare` unless the two values are equal.
#[macro_export]
macro_rules! compare_next {
    ($ours:expr, $theirs:expr, $how:ident) => {
        match $crate::Structure::compare($ours, $theirs, $how) {
            $crate::Order::Equal => {}
            decided => return decided,
        }
    };
}

macro_rules! scalar_value {
    ($scalar:ty, $zero:expr, |$value:ident| $shape:expr) => {
        // SAFETY: the key goes only to the parts.
        unsafe impl Structure for $scalar {
            fn shape(&self, _: Key) -> Shape<'_> {
                let $value = *self;
                $shape
            }
            #[inline(always)]
            fn compare(&self, other: &Self, _: Comparison) -> Order {
                Order::of(self.cmp(other))
            }
        }
        impl Value for $scalar {
            #[inline(always)]
            fn same(&self, other: &Self) -> bool {
                self.eq(other)
            }
            #[inline(always)]
            fn placeholder(_: Key) -> Self {
                $zero
            }
        }
    };
}

scalar_value!((), (), |_unit| Shape::Immediate(0));
scalar_value!(bool, false, |value| Shape::Immediate(value as i64));
scalar_value!(u8, 0, |value| Shape::Immediate(value as i64));
scalar_value!(Int, int(0), |value| Shape::Immediate(value.get()));
scalar_value!(i32, 0, |value| Shape::Int32(value));
scalar_value!(i64, 0, |value| Shape::Int64(value));
scalar_value!(NativeInt, NativeInt(0), |value| Shape::NativeInt(value.0));

// SAFETY: the key goes only to the parts.
unsafe impl Structure for f64 {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Float(*self)
    }
    #[inline]
    fn compare(&self, other: &f64, how: Comparison) -> Order {
        match self.partial_cmp(other) {
            Some(ordering) => Order::of(ordering),
            None if how.total => Order::of(other.is_nan().cmp(&self.is_nan())),
            None => Order::Unordered,
        }
    }
}

impl Value for f64 {
    #[inline]
    fn same(&self, other: &f64) -> bool {
        self.to_bits() == other.to_bits()
    }
    #[inline]
    fn placeholder(_: Key) -> f64 {
        0.0
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl Structure for Str {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::String(self)
    }
    #[inline]
    fn compare(&self, other: &Str, how: Comparison) -> Order {
        match how.equality_only {
            true if self == other => Order::Equal,
            true => Order::Unordered,
            false => Order::of(self.cmp(other)),
        }
    }
}

impl Value for Str {
    #[inline]
    fn same(&self, other: &Str) -> bool {
        Str::ptr_eq(self, other)
    }
    #[inline]
    fn placeholder(_: Key) -> Str {
        text!(b"")
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Rc<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        T::shape(self, key)
    }
    #[inline]
    fn compare(&self, other: &Rc<T>, how: Comparison) -> Order {
        how.enter::<T>(self, other)
    }
}

impl<T: Structure> Value for Rc<T> {
    #[inline]
    fn same(&self, other: &Rc<T>) -> bool {
        Rc::ptr_eq(self, other)
    }
    #[inline(always)]
    fn placeholder(_: Key) -> Rc<T> {
        // SAFETY: whoever has a key only drops or overwrites a placeholder.
        unsafe { Rc::dangling() }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Mut<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        // SAFETY: whoever has a key writes to no cell while holding a shape.
        unsafe { self.peek() }.shape(key)
    }
    #[inline]
    fn compare(&self, other: &Mut<T>, how: Comparison) -> Order {
        // SAFETY: comparing writes nothing.
        unsafe { self.peek().compare(other.peek(), how) }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Ref<T> {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Single(0, &*self.0)
    }
    #[inline]
    fn compare(&self, other: &Ref<T>, how: Comparison) -> Order {
        self.0.compare(&other.0, how)
    }
}

impl<T: Structure> Value for Ref<T> {
    #[inline]
    fn same(&self, other: &Ref<T>) -> bool {
        self.0.same(&other.0)
    }
    fn placeholder(key: Key) -> Ref<T> {
        Ref(Rc::placeholder(key))
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Option<T> {
    fn shape(&self, _: Key) -> Shape<'_> {
        match self {
            None => Shape::Immediate(0),
            Some(value) => Shape::Single(0, value),
        }
    }
    #[inline]
    fn compare(&self, other: &Option<T>, how: Comparison) -> Order {
        match (self, other) {
            (Some(ours), Some(theirs)) => ours.compare(theirs, how),
            _ => Order::of(self.is_some().cmp(&other.is_some())),
        }
    }
}

impl<T: Value> Value for Option<T> {
    #[inline]
    fn same(&self, other: &Option<T>) -> bool {
        match (self, other) {
            (Some(ours), Some(theirs)) => ours.same(theirs),
            _ => self.is_none() && other.is_none(),
        }
    }
    #[inline(always)]
    fn placeholder(_: Key) -> Option<T> {
        None
    }
}

macro_rules! tuple_value {
    ($len:literal: $($part:ident $index:tt),*) => {
        // SAFETY: the key goes only to the parts.
        unsafe impl<$($part: Structure),*> Structure for ($($part,)*) {
            fn shape(&self, _: Key) -> Shape<'_> {
                Shape::Block(0, $len, self)
            }
            #[inline]
            fn compare(&self, other: &Self, how: Comparison) -> Order {
                $(compare_next!(&self.$index, &other.$index, how);)*
                Order::Equal
            }
            fn field(&self, index: usize, _: Key) -> &dyn Structure {
                [$(&self.$index as &dyn Structure),*][index]
            }
        }
        impl<$($part: Value),*> Value for ($($part,)*) {
            #[inline]
            fn same(&self, other: &Self) -> bool {
                $(self.$index.same(&other.$index))&&*
            }
            #[inline(always)]
            fn placeholder(key: Key) -> Self {
                ($($part::placeholder(key),)*)
            }
        }
    };
}

tuple_value!(2: A 0, B 1);
tuple_value!(3: A 0, B 1, C 2);
tuple_value!(4: A 0, B 1, C 2, D 3);
tuple_value!(5: A 0, B 1, C 2, D 3, E 4);
tuple_value!(6: A 0, B 1, C 2, D 3, E 4, F 5);
tuple_value!(7: A 0, B 1, C 2, D 3, E 4, F 5, G 6);
tuple_value!(8: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
tuple_value!(9: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8);
tuple_value!(10: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9);
tuple_value!(11: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10);
tuple_value!(12: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11);
