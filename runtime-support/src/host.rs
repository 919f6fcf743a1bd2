//! The boundary with a Rust host: conversions both ways, and the entry into a library.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::thread::LocalKey;

use super::{
    Any, Array, Comparison, Exn, FAILURE, Func, Int, Key, List, NativeInt, Order, Rc, Result,
    Shape, Str, Structure, Value, done, flush_all_channels, int, keeping_answer, with_tail_room,
};

/// A Rust type that stands for the ML type `Ml`.
pub trait Convert<Ml>: Sized {
    fn into_ml(self) -> Ml;
    fn from_ml(value: &Ml) -> Self;
}

/// What an ML type variable can stand for: a number, a `String`, a `Vec`, an `Option` or a tuple of
/// such, a type of the library, or any other value in a [`Foreign`].
pub trait Element: Convert<Self::Ml> + Clone + 'static {
    #[doc(hidden)]
    type Ml: Value;
}

#[inline]
pub fn inward<Host: Convert<Ml>, Ml>(value: Host) -> Ml {
    value.into_ml()
}

#[inline]
pub fn outward<Host: Convert<Ml>, Ml>(value: &Ml) -> Host {
    Host::from_ml(value)
}

macro_rules! convert {
    ($host:ty, $ml:ty, |$value:ident| $inward:expr, $outward:expr) => {
        impl Convert<$ml> for $host {
            #[inline]
            fn into_ml(self) -> $ml {
                let $value = self;
                $inward
            }
            #[inline]
            fn from_ml($value: &$ml) -> Self {
                $outward
            }
        }
    };
}

macro_rules! element {
    ($($host:ty => $ml:ty),*) => {
        $(impl Element for $host {
            type Ml = $ml;
        })*
    };
}

macro_rules! convert_tuple {
    ($($host:ident $ml:ident $index:tt),*) => {
        impl<$($host: Convert<$ml>, $ml),*> Convert<($($ml,)*)> for ($($host,)*) {
            fn into_ml(self) -> ($($ml,)*) {
                ($(self.$index.into_ml(),)*)
            }
            fn from_ml(value: &($($ml,)*)) -> Self {
                ($($host::from_ml(&value.$index),)*)
            }
        }
        impl<$($host: Element),*> Element for ($($host,)*) {
            type Ml = ($($host::Ml,)*);
        }
    };
}

/// One item, so that emitted code has all the conversions or none.
const _: () = {
    convert!((), (), |unit| unit, *unit);
    convert!(bool, bool, |value| value, *value);
    convert!(u8, u8, |value| value, *value);
    convert!(f64, f64, |value| value, *value);
    convert!(i32, i32, |value| value, *value);
    convert!(i64, i64, |value| value, *value);
    convert!(i64, Int, |value| int(value), value.get());
    convert!(i64, NativeInt, |value| NativeInt(value), value.0);
    convert!(Vec<u8>, Str, |bytes| Str::new(&bytes), bytes.to_vec());
    convert!(String, Str, |text| Str::of(&text), String::from_utf8_lossy(text.as_bytes()).into());
    element!(() => (), bool => bool, u8 => u8, f64 => f64, i32 => i32, i64 => Int, String => Str);
    convert_tuple!(A Ma 0, B Mb 1);
    convert_tuple!(A Ma 0, B Mb 1, C Mc 2);
    convert_tuple!(A Ma 0, B Mb 1, C Mc 2, D Md 3);
    convert_tuple!(A Ma 0, B Mb 1, C Mc 2, D Md 3, E Me 4);
    convert_tuple!(A Ma 0, B Mb 1, C Mc 2, D Md 3, E Me 4, F Mf 5);

    impl<Host: Convert<Ml>, Ml> Convert<Ml> for Box<Host> {
        fn into_ml(self) -> Ml {
            inward(*self)
        }
        fn from_ml(value: &Ml) -> Self {
            Box::new(outward(value))
        }
    }

    impl<Host: Element> Element for Box<Host> {
        type Ml = Host::Ml;
    }

    impl<Host: Convert<Ml>, Ml> Convert<Option<Ml>> for Option<Host> {
        fn into_ml(self) -> Option<Ml> {
            self.map(inward)
        }
        fn from_ml(value: &Option<Ml>) -> Self {
            value.as_ref().map(outward)
        }
    }

    impl<Host: Element> Element for Option<Host> {
        type Ml = Option<Host::Ml>;
    }

    impl<Host: Convert<Ml>, Ml> Convert<List<Ml>> for Vec<Host> {
        fn into_ml(self) -> List<Ml> {
            List::prepend(self.into_iter().map(inward), List::Nil)
        }
        fn from_ml(list: &List<Ml>) -> Self {
            list.iter().map(outward).collect()
        }
    }

    impl<Host: Element> Element for Vec<Host> {
        type Ml = List<Host::Ml>;
    }

    impl<Host: Convert<Ml>, Ml: Value> Convert<Array<Ml>> for Vec<Host> {
        fn into_ml(self) -> Array<Ml> {
            Array::from_vec(self.into_iter().map(inward).collect())
        }
        fn from_ml(array: &Array<Ml>) -> Self {
            array.to_vec().iter().map(outward).collect()
        }
    }

    impl<A, B, E, Ma: Value, Mb: Value> Convert<Func<Ma, Mb>> for HostClosure<A, B, E>
    where
        A: Convert<Ma> + 'static,
        B: Convert<Mb> + 'static,
        E: Convert<Exn> + 'static,
    {
        fn into_ml(self) -> Func<Ma, Mb> {
            Func::new(move |argument| {
                done(self(outward(&argument)).map(inward).map_err(inward::<E, Exn>)?)
            })
        }
        fn from_ml(function: &Func<Ma, Mb>) -> Self {
            let function = function.clone();
            std::rc::Rc::new(move |argument| for_host(|| function.call(inward(argument))))
        }
    }
};

pub type HostClosure<A, B, E> = std::rc::Rc<dyn Fn(A) -> Result<B, E>>;

/// Any Rust value, which ML code can hold and give back, but not look into or compare.
pub struct Foreign<T: 'static>(Rc<T>);

impl<T> Foreign<T> {
    /// Wraps `value`. Clones of the result share it.
    pub fn new(value: T) -> Foreign<T> {
        Foreign(Rc::new(value))
    }
}

impl<T> Clone for Foreign<T> {
    fn clone(&self) -> Foreign<T> {
        Foreign(self.0.clone())
    }
}

impl<T> Deref for Foreign<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T> Structure for Foreign<T> {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Code(std::ptr::from_ref::<T>(self).addr())
    }
    fn compare(&self, other: &Foreign<T>, how: Comparison) -> Order {
        how.code(self.same(other))
    }
}

impl<T> Value for Foreign<T> {
    fn same(&self, other: &Foreign<T>) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
    fn placeholder(_: Key) -> Foreign<T> {
        // SAFETY: whoever has a key only drops or overwrites a placeholder.
        Foreign(unsafe { Rc::dangling() })
    }
}

impl<T> Convert<Foreign<T>> for Foreign<T> {
    fn into_ml(self) -> Foreign<T> {
        self
    }
    fn from_ml(value: &Foreign<T>) -> Foreign<T> {
        value.clone()
    }
}

/// For a type that the ML source declares without a definition.
impl<T> Convert<Any> for Foreign<T> {
    fn into_ml(self) -> Any {
        Any::new(self)
    }
    fn from_ml(value: &Any) -> Foreign<T> {
        value.unbox()
    }
}

impl<T> Element for Foreign<T> {
    type Ml = Foreign<T>;
}

/// A parameter of a host function. `How` only keeps the implementations apart.
pub trait Parameter<'a, Ml, How> {
    fn receive(value: &Ml, room: &'a mut String) -> Self;
}

impl<Host: Convert<Ml>, Ml> Parameter<'_, Ml, ()> for Host {
    fn receive(value: &Ml, _: &mut String) -> Host {
        outward(value)
    }
}

impl<'a> Parameter<'a, Str, Str> for &'a str {
    fn receive(text: &Str, room: &'a mut String) -> &'a str {
        *room = outward(text);
        room
    }
}

/// `value` as whatever type the host function takes.
pub fn host_argument<'a, Host: Parameter<'a, Ml, How>, Ml, How>(
    value: &Ml,
    room: &'a mut String,
) -> Host {
    Host::receive(value, room)
}

/// What a host function gives. `How` only keeps the implementations apart.
pub trait Returned<Ml, How> {
    fn outcome(self) -> Result<Ml>;
}

impl<Host: Convert<Ml>, Ml> Returned<Ml, ()> for Host {
    fn outcome(self) -> Result<Ml> {
        Ok(inward(self))
    }
}

impl<Host: Convert<Ml>, Ml, E: std::fmt::Display> Returned<Ml, Exn> for Result<Host, E> {
    fn outcome(self) -> Result<Ml> {
        self.map(inward).map_err(|error| FAILURE.of(Str::of(&error.to_string())))
    }
}

pub fn returned<Ml, How>(result: impl Returned<Ml, How>) -> Result<Ml> {
    result.outcome()
}

/// How far a library's top level has got on this thread.
#[derive(Clone)]
pub enum Progress {
    NotStarted,
    Running,
    Done,
    Failed(Exn),
}

pub type ProgressSlot = ManuallyDrop<Cell<Progress>>;

pub const fn not_started() -> ProgressSlot {
    ManuallyDrop::new(Cell::new(Progress::NotStarted))
}

/// Runs a library's top level if this thread has not yet. If it raised, so does every later call.
pub fn initialise(
    slot: &'static LocalKey<ProgressSlot>,
    top_level: fn() -> Result<()>,
) -> Result<()> {
    let outcome = match slot.with(|slot| slot.replace(Progress::Running)) {
        Progress::Done => Ok(()),
        Progress::NotStarted => top_level(),
        Progress::Failed(exn) => Err(exn),
        Progress::Running => {
            return Err(FAILURE.of(text!(b"the library was called from its own top level")));
        }
    };
    slot.with(|slot| slot.set(outcome.clone().map_or_else(Progress::Failed, |()| Progress::Done)));
    outcome
}

/// Runs ML code for the host, and writes out what it printed, so that the two stay in order.
pub fn for_host<Host: Convert<Ml>, Ml, E: Convert<Exn>>(
    body: impl FnOnce() -> Result<Ml>,
) -> Result<Host, E> {
    keeping_answer(|| {
        let outcome = with_tail_room(body);
        flush_all_channels();
        outcome.as_ref().map(outward).map_err(outward)
    })
}
