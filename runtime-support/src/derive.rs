//! Macros that make an emitted struct or enum an ML value.

/// `record_value!(Point<T>: 0 { x, y })`, where the number is OCaml's tag for the block, or
/// `unboxed` if OCaml has none.
#[macro_export]
macro_rules! record_value {
    (@shape unboxed, $record:ident, $key:ident, $field:tt) => {
        $crate::Structure::shape(&$record.$field, $key)
    };
    (@shape $tag:tt, $record:ident, $key:ident, $($field:tt)*) => {
        $crate::Shape::Block($tag, [$(stringify!($field)),*].len(), $record)
    };
    ($name:ident $(<$($param:ident),*>)?: $tag:tt { $($field:tt),* }) => {
        // SAFETY: the key goes only to the parts.
        unsafe impl$(<$($param: $crate::Value),*>)? $crate::Structure for $name$(<$($param),*>)? {
            fn shape(&self, _key: $crate::Key) -> $crate::Shape<'_> {
                $crate::record_value!(@shape $tag, self, _key, $($field)*)
            }
            #[inline]
            fn compare(&self, other: &Self, how: $crate::Comparison) -> $crate::Order {
                $($crate::compare_next!(&self.$field, &other.$field, how);)*
                $crate::Order::Equal
            }
            fn field(&self, index: usize, _: $crate::Key) -> &dyn $crate::Structure {
                [$(&self.$field as &dyn $crate::Structure),*][index]
            }
        }
    };
}

/// As [`record_value`], for a record that is held in place rather than in an `Rc`.
#[macro_export]
macro_rules! unboxed_record_value {
    ($name:ident $(<$($param:ident),*>)?: $tag:tt { $($field:tt),* }) => {
        $crate::record_value!($name$(<$($param),*>)?: $tag { $($field),* });
        impl$(<$($param: $crate::Value),*>)? $crate::Value for $name$(<$($param),*>)? {
            #[inline]
            fn same(&self, other: &Self) -> bool {
                $($crate::Value::same(&self.$field, &other.$field))&&*
            }
            #[inline(always)]
            fn placeholder(key: $crate::Key) -> Self {
                Self { $($field: $crate::Value::placeholder(key)),* }
            }
        }
    };
}

/// `variant_value!(Tree<T>: [Leaf = 0] [Node = spread 0])` lists the constant constructors and
/// then the others, with OCaml's tags. A payload is a `single` argument, or is `spread` into
/// several, or is that of a polymorphic variant: `tagged`, or is the whole value: `unboxed`.
#[macro_export]
macro_rules! variant_value {
    ($name:ident $(<$($param:ident),*>)?:
        [$($constant:ident = $number:literal),*] [$($ctor:ident = $form:ident $tag:literal),*]) => {
        // SAFETY: the key goes only to the parts.
        unsafe impl$(<$($param: $crate::Value),*>)? $crate::Structure for $name$(<$($param),*>)? {
            fn shape(&self, _key: $crate::Key) -> $crate::Shape<'_> {
                match self {
                    $(Self::$constant => $crate::Shape::Immediate($number),)*
                    $(Self::$ctor(payload) => $crate::variant_value!(@$form $tag, payload, _key),)*
                }
            }
            #[inline]
            fn compare(&self, other: &Self, _how: $crate::Comparison) -> $crate::Order {
                let rank = |value: &Self| -> i64 { match value {
                    $(Self::$constant => $number,)*
                    $(Self::$ctor(_) => (1 << 40) + $tag,)*
                } };
                match (self, other) {
                    $((Self::$ctor(ours), Self::$ctor(theirs)) => $crate::Structure::compare(ours, theirs, _how),)*
                    _ => $crate::Order::of_ranks(rank(self), rank(other)),
                }
            }
        }
        impl$(<$($param: $crate::Value),*>)? $crate::Value for $name$(<$($param),*>)? {
            #[inline]
            fn same(&self, other: &Self) -> bool {
                match (self, other) {
                    $((Self::$ctor(ours), Self::$ctor(theirs)) => $crate::Value::same(ours, theirs),)*
                    _ => std::mem::discriminant(self) == std::mem::discriminant(other),
                }
            }
            #[inline(always)]
            fn placeholder(_key: $crate::Key) -> Self {
                $crate::variant_value!(@first $((Self::$constant))* $((Self::$ctor($crate::Value::placeholder(_key))))*)
            }
        }
    };
    (@unboxed $tag:literal, $payload:ident, $key:ident) => {
        $crate::Structure::shape($payload, $key)
    };
    (@single $tag:literal, $payload:ident, $key:ident) => { $crate::Shape::Single($tag, $payload) };
    (@spread $tag:literal, $payload:ident, $key:ident) => { $crate::Shape::spread($tag, $payload, $key) };
    (@tagged $tag:literal, $payload:ident, $key:ident) => { $crate::Shape::Tagged($tag, $payload) };
    (@first ($first:expr) $($rest:tt)*) => { $first };
}

/// `variant_clone!(Term<T>: Var, Sum)` lists the constructors that hold a count. A derived `clone`
/// would rebuild each constructor, after a jump on the tag. No constructor may hold a `Dest` in place.
#[macro_export]
macro_rules! variant_clone {
    ($name:ident $(<$($param:ident),*>)?: $($ctor:ident),*) => {
        impl$(<$($param: $crate::Value),*>)? Clone for $name$(<$($param),*>)? {
            #[inline(always)]
            fn clone(&self) -> Self {
                match self {
                    $(Self::$ctor(payload) => _ = std::mem::ManuallyDrop::new(payload.clone()),)*
                    _ => {}
                }
                // SAFETY: the clone of any value but a destination has the same bits, and owns the counts just added.
                unsafe { std::ptr::read(self) }
            }
        }
    };
}
