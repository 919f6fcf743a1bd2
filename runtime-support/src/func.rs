//! Function values. `a -> b -> c` is `Func<A, Func<B, C>>`, and a closure that takes several
//! arguments at once gets them at once from `call2` and its kin, with no partial application.
//!
//! A caller lends its closure, or at its last use gives it away (`call_once`, `tail_once`). A closure
//! made by `once` then moves what it captured, if it is unique, and leaves nothing to do after its
//! own tail call. One made by `new` only borrows, which is quicker if it is called many times.

use std::alloc::Layout;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, transmute};
use std::ptr::NonNull;

use super::{
    Comparison, Exn, Key, Order, Result, Shape, Structure, Value, allocate_cell, count_of,
    free_cell, free_dead_cell, has_tail_room, is_last_reference, placeholder_cell, postpone,
    release_cell, retain, settle,
};

#[repr(transparent)]
pub struct Func<A, R>(ClosurePointer, PhantomData<fn(A) -> R>);

#[repr(C)]
struct Closure<F> {
    count: usize,
    code: &'static ClosureCode,
    captured: F,
}

/// The entry points take the closure and then the arguments, at the types of its `Func`.
struct ClosureCode {
    arity: usize,
    lend_all: *const (),
    give_all: *const (),
    lend_one: *const (),
    give_one: *const (),
    release: unsafe fn(NonNull<u8>),
}

type ClosurePointer = NonNull<Closure<()>>;

#[inline]
unsafe fn release_closure<F>(cell: NonNull<u8>) {
    #[inline(always)]
    unsafe fn drop_and_free<F>(cell: NonNull<u8>) {
        // SAFETY: the count reached zero, so nothing else sees the cell.
        unsafe {
            cell.cast::<Closure<F>>().drop_in_place();
            free_dead_cell(cell, Layout::new::<Closure<F>>());
        }
    }
    // SAFETY: the caller held the last reference.
    unsafe {
        if std::mem::needs_drop::<F>() {
            release_cell(cell, drop_and_free::<F>)
        } else {
            drop_and_free::<F>(cell)
        }
    }
}

/// A reference to a closure, which is given up at its own type.
struct GivenClosure<F>(NonNull<Closure<F>>);

impl<F> Drop for GivenClosure<F> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference.
        unsafe {
            if is_last_reference(self.0) {
                release_closure::<F>(self.0.cast());
            }
        }
    }
}

/// # Safety
/// The closure holds an `F`, and the caller gives up a reference to it.
#[inline(always)]
unsafe fn take_captured<F: Clone>(closure: ClosurePointer) -> F {
    let cell = closure.cast::<Closure<F>>();
    // SAFETY: the caller's promise.
    unsafe {
        let count = count_of(cell);
        if count.get() != 1 {
            count.set(count.get() - 1);
            return (*cell.as_ptr()).captured.clone();
        }
        let captured = cell.read().captured;
        free_cell(cell.cast(), Layout::new::<Closure<F>>());
        captured
    }
}

impl<A, R> Func<A, R> {
    #[inline(always)]
    fn allocate<F>(code: &'static ClosureCode, captured: F) -> Self {
        let cell = allocate_cell(Layout::new::<Closure<F>>()).cast::<Closure<F>>();
        // SAFETY: the cell is new, and has this layout.
        unsafe { cell.write(Closure { count: 1, code, captured }) };
        Func(cell.cast(), PhantomData)
    }

    #[inline(always)]
    fn code(&self) -> &'static ClosureCode {
        // SAFETY: `self` keeps the cell live.
        unsafe { (*self.0.as_ptr()).code }
    }
}

/// Calls an entry point of a closure, which has these parameters and gives a `Result<R>`.
macro_rules! enter {
    ($entry:expr, $closure:expr, $($name:ident: $param:ident),*) => {
        transmute::<*const (), unsafe fn(ClosurePointer, $($param),*) -> Result<R>>($entry)($closure, $($name),*)
    };
}

/// Adds one arity. `$rest` is the type after the first argument, and `$fewer_*` are its methods.
macro_rules! curried_arity {
    ($new:ident $once:ident $call:ident $call_once:ident $tail:ident $tail_once:ident $lend:ident $give:ident,
     $arity:literal, $rest:ty $(, $fewer_new:ident $fewer_lend:ident, $($name:ident: $param:ident),*)?) => {
        curried_arity!(@methods $new $once $call $call_once $tail $tail_once $lend $give, $arity, $rest,
            [$($fewer_new $fewer_lend)?] $($($name: $param),*)?);
    };
    (@one $all:expr, [] $($unused:tt)*) => { $all };
    (@one $all:expr, [$fewer_new:ident $fewer_lend:ident] $lend:ident, $rest:ty, $($name:ident: $param:ident),*) => {{
        unsafe fn lend_one<A: Value, $($param: Value,)* R: Value>(closure: ClosurePointer, first: A) -> Result<$rest> {
            // SAFETY: the caller keeps the closure live.
            unsafe {
                retain(closure);
                give_one::<A, $($param,)* R>(closure, first)
            }
        }
        unsafe fn give_one<A: Value, $($param: Value,)* R: Value>(closure: ClosurePointer, first: A) -> Result<$rest> {
            let this: Func<A, $rest> = Func(closure, PhantomData);
            Ok(Func::$fewer_new(move |$($name: $param),*| this.$lend(first.clone(), $($name),*)))
        }
        (lend_one::<A, $($param,)* R> as *const (), give_one::<A, $($param,)* R> as *const ())
    }};
    (@later $give:ident, $rest:ty, $($name:ident: $param:ident),*) => {
        // Out of line, since a closure on the caller's frame would keep its call from being a jump.
        #[cold]
        #[inline(never)]
        fn later<A: Value, $($param: Value,)* R: Value>(this: Func<A, $rest>, first: A, $($name: $param),*) -> Exn {
            postpone(move || this.$give(first, $($name),*))
        }
    };
    (@steps $this:ident $first:ident, []) => {
        // SAFETY: every closure of this type has such an entry point.
        unsafe { enter!($this.code().lend_one, $this.0, $first: A) }
    };
    (@steps $this:ident $first:ident, [$fewer_new:ident $fewer_lend:ident] $($name:ident)*) => {
        $this.call($first)?.$fewer_lend($($name),*)
    };
    (@methods $new:ident $once:ident $call:ident $call_once:ident $tail:ident $tail_once:ident $lend:ident $give:ident,
     $arity:literal, $rest:ty, $fewer:tt $($name:ident: $param:ident),*) => {
        impl<A: Value, $($param: Value,)* R: Value> Func<A, $rest> {
            #[inline(always)]
            pub fn $new<F: Fn(A, $($param),*) -> Result<R> + 'static>(function: F) -> Self {
                unsafe fn lend<A, $($param,)* R, F: Fn(A, $($param),*) -> Result<R>>(
                    closure: ClosurePointer, first: A, $($name: $param),*
                ) -> Result<R> {
                    // SAFETY: this is the code of a closure that holds an `F`.
                    (unsafe { &closure.cast::<Closure<F>>().as_ref().captured })(first, $($name),*)
                }
                unsafe fn give<A, $($param,)* R, F: Fn(A, $($param),*) -> Result<R>>(
                    closure: ClosurePointer, first: A, $($name: $param),*
                ) -> Result<R> {
                    let _given = GivenClosure(closure.cast::<Closure<F>>());
                    // SAFETY: as above.
                    unsafe { lend::<A, $($param,)* R, F>(closure, first, $($name),*) }
                }
                let code = &const {
                    let (lend_all, give_all) = (lend::<A, $($param,)* R, F> as *const (), give::<A, $($param,)* R, F> as *const ());
                    let (lend_one, give_one) = curried_arity!(@one (lend_all, give_all), $fewer $lend, $rest, $($name: $param),*);
                    ClosureCode { arity: $arity, lend_all, give_all, lend_one, give_one, release: release_closure::<F> }
                };
                Self::allocate(code, function)
            }

            #[inline(always)]
            pub fn $once<F: FnOnce(A, $($param),*) -> Result<R> + Clone + 'static>(function: F) -> Self {
                unsafe fn lend<A, $($param,)* R, F: FnOnce(A, $($param),*) -> Result<R> + Clone>(
                    closure: ClosurePointer, first: A, $($name: $param),*
                ) -> Result<R> {
                    // SAFETY: this is the code of a closure that holds an `F`, which the caller keeps live.
                    unsafe {
                        retain(closure);
                        give::<A, $($param,)* R, F>(closure, first, $($name),*)
                    }
                }
                unsafe fn give<A, $($param,)* R, F: FnOnce(A, $($param),*) -> Result<R> + Clone>(
                    closure: ClosurePointer, first: A, $($name: $param),*
                ) -> Result<R> {
                    // SAFETY: as above, and the caller gives up its reference.
                    (unsafe { take_captured::<F>(closure) })(first, $($name),*)
                }
                let code = &const {
                    let (lend_all, give_all) = (lend::<A, $($param,)* R, F> as *const (), give::<A, $($param,)* R, F> as *const ());
                    let (lend_one, give_one) = curried_arity!(@one (lend_all, give_all), $fewer $lend, $rest, $($name: $param),*);
                    ClosureCode { arity: $arity, lend_all, give_all, lend_one, give_one, release: release_closure::<F> }
                };
                Self::allocate(code, function)
            }

            #[inline(always)]
            pub fn $call(&self, first: A, $($name: $param),*) -> Result<R> {
                settle(self.$lend(first, $($name),*))
            }

            #[inline(always)]
            pub fn $call_once(self, first: A, $($name: $param),*) -> Result<R> {
                settle(self.$give(first, $($name),*))
            }

            /// A call in tail position, whose outcome someone must [`settle`].
            #[inline(always)]
            pub fn $tail(&self, first: A, $($name: $param),*) -> Result<R> {
                curried_arity!(@later $give, $rest, $($name: $param),*);
                if has_tail_room() { self.$lend(first, $($name),*) } else { Err(later::<A, $($param,)* R>(self.clone(), first, $($name),*)) }
            }

            #[inline(always)]
            pub fn $tail_once(self, first: A, $($name: $param),*) -> Result<R> {
                curried_arity!(@later $give, $rest, $($name: $param),*);
                if has_tail_room() { self.$give(first, $($name),*) } else { Err(later::<A, $($param,)* R>(self, first, $($name),*)) }
            }

            #[inline(always)]
            fn $lend(&self, first: A, $($name: $param),*) -> Result<R> {
                #[inline(never)]
                fn in_steps<A: Value, $($param: Value,)* R: Value>(closure: ClosurePointer, first: A, $($name: $param),*) -> Result<R> {
                    let this = ManuallyDrop::new(Func::<A, $rest>(closure, PhantomData));
                    curried_arity!(@steps this first, $fewer $($name)*)
                }
                if $arity != 1 && self.code().arity != $arity {
                    return in_steps::<A, $($param,)* R>(self.0, first, $($name),*);
                }
                let entry = if $arity == 1 { self.code().lend_one } else { self.code().lend_all };
                // SAFETY: a closure of this type and arity has such an entry point.
                unsafe { enter!(entry, self.0, first: A $(, $name: $param)*) }
            }

            #[inline(always)]
            fn $give(self, first: A, $($name: $param),*) -> Result<R> {
                #[inline(never)]
                fn by_lending<A: Value, $($param: Value,)* R: Value>(this: Func<A, $rest>, first: A, $($name: $param),*) -> Result<R> {
                    this.$lend(first, $($name),*)
                }
                if $arity != 1 && self.code().arity != $arity {
                    return by_lending::<A, $($param,)* R>(self, first, $($name),*);
                }
                let this = ManuallyDrop::new(self);
                let entry = if $arity == 1 { this.code().give_one } else { this.code().give_all };
                // SAFETY: as above, and our reference goes to the entry point.
                unsafe { enter!(entry, this.0, first: A $(, $name: $param)*) }
            }
        }
    };
}

curried_arity!(new once call call_once tail tail_once lend give, 1, R);
curried_arity!(new2 once2 call2 call2_once tail2 tail2_once lend2 give2, 2, Func<B, R>, new lend, b: B);
curried_arity!(new3 once3 call3 call3_once tail3 tail3_once lend3 give3, 3, Func<B, Func<C, R>>, new2 lend2, b: B, c: C);
curried_arity!(new4 once4 call4 call4_once tail4 tail4_once lend4 give4, 4, Func<B, Func<C, Func<D, R>>>, new3 lend3, b: B, c: C, d: D);
curried_arity!(new5 once5 call5 call5_once tail5 tail5_once lend5 give5, 5, Func<B, Func<C, Func<D, Func<E, R>>>>, new4 lend4, b: B, c: C, d: D, e: E);

impl<A, R> Clone for Func<A, R> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the cell live.
        unsafe { retain(self.0) };
        Func(self.0, PhantomData)
    }
}

impl<A, R> Drop for Func<A, R> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference, and `release` is that of the closure's own type.
        unsafe {
            if is_last_reference(self.0) {
                (self.code().release)(self.0.cast());
            }
        }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<A: 'static, R: 'static> Structure for Func<A, R> {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Code(self.0.addr().get())
    }
    #[inline]
    fn compare(&self, other: &Self, how: Comparison) -> Order {
        how.code(self.same(other))
    }
}

impl<A: 'static, R: 'static> Value for Func<A, R> {
    #[inline]
    fn same(&self, other: &Self) -> bool {
        self.0 == other.0
    }
    fn placeholder(_: Key) -> Self {
        Func(placeholder_cell(), PhantomData)
    }
}
