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
    Comparison, Exn, Key, Order, Release, Result, Shape, Structure, Tail, Value, allocate_cell,
    count_of, done, free_cell, has_tail_room, is_last_reference, placeholder_cell, postpone,
    release_as, retain, settle,
};

#[repr(transparent)]
pub struct Func<A, R>(ClosureReference, PhantomData<fn(A) -> R>);

/// One counted reference to a closure of any type.
#[repr(transparent)]
struct ClosureReference(NonNull<u8>);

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
    release: Release,
}

/// # Safety
/// The closure is live.
#[inline(always)]
unsafe fn code_of(closure: NonNull<u8>) -> &'static ClosureCode {
    // SAFETY: the caller's promise.
    unsafe { (*closure.cast::<Closure<()>>().as_ptr()).code }
}

impl Drop for ClosureReference {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference, and `release` is that of the closure's own type.
        unsafe {
            if is_last_reference(self.0) {
                (code_of(self.0).release)(self.0);
            }
        }
    }
}

/// Calls an entry point of a closure, which has these parameters and gives a `Tail<R>`.
macro_rules! enter {
    ($entry:ident, $closure:expr, $($name:ident: $param:ident),*) => {
        transmute::<*const (), unsafe fn(NonNull<u8>, $($param),*) -> Tail<R>>(code_of($closure).$entry)($closure, $($name),*)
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
        unsafe fn lend_one<A: Value, $($param: Value,)* R: Value>(closure: NonNull<u8>, first: A) -> Tail<$rest> {
            // SAFETY: the caller keeps the closure live.
            unsafe {
                retain(closure);
                give_one::<A, $($param,)* R>(closure, first)
            }
        }
        unsafe fn give_one<A: Value, $($param: Value,)* R: Value>(closure: NonNull<u8>, first: A) -> Tail<$rest> {
            let this: Func<A, $rest> = Func(ClosureReference(closure), PhantomData);
            done(Func::$fewer_new(move |$($name: $param),*| this.$lend(first.clone(), $($name),*)))
        }
        (lend_one::<A, $($param,)* R> as *const (), give_one::<A, $($param,)* R> as *const ())
    }};
    // A new closure, whose entry points for all its arguments are `$lend_all` and `$give_all`.
    (@allocate $function:ident, $lend_all:expr, $give_all:expr, $arity:literal, $($fewer:tt)*) => {{
        let code = &const {
            let (lend_all, give_all) = ($lend_all as *const (), $give_all as *const ());
            let (lend_one, give_one) = curried_arity!(@one (lend_all, give_all), $($fewer)*);
            ClosureCode { arity: $arity, lend_all, give_all, lend_one, give_one, release: release_as::<Closure<F>> }
        };
        let cell = allocate_cell(const { Layout::new::<Closure<F>>() });
        // SAFETY: the cell is new, and has this layout.
        unsafe { std::ptr::write(cell.as_ptr() as *mut Closure<F>, Closure { count: 1, code, captured: $function }) };
        Func(ClosureReference(cell), PhantomData)
    }};
    (@later $give:ident, $rest:ty, $($name:ident: $param:ident),*) => {
        // Out of line, since a closure on the caller's frame would keep its call from being a jump.
        #[cold]
        #[inline(never)]
        fn later<A: Value, $($param: Value,)* R: Value>(this: Func<A, $rest>, first: A, $($name: $param),*) -> Exn {
            postpone(move || this.$give(first, $($name),*))
        }
    };
    // Leaves the method if the closure does not take just this many arguments.
    (@unless_arity [] $($unused:tt)*) => {};
    (@unless_arity [$fewer_new:ident $fewer_lend:ident] $arity:literal, $rest:ty, $closure:expr, $owned:expr, $first:ident, $($name:ident: $param:ident),*) => {
        #[inline(never)]
        fn in_steps<A: Value, $($param: Value,)* R: Value>(this: Func<A, $rest>, first: A, $($name: $param),*) -> Tail<R> {
            this.call_once(first)?.$fewer_lend($($name),*)
        }
        // SAFETY: the caller's reference keeps the closure live.
        if unsafe { code_of($closure) }.arity != $arity {
            return in_steps::<A, $($param,)* R>($owned, $first, $($name),*);
        }
    };
    (@methods $new:ident $once:ident $call:ident $call_once:ident $tail:ident $tail_once:ident $lend:ident $give:ident,
     $arity:literal, $rest:ty, $fewer:tt $($name:ident: $param:ident),*) => {
        impl<A: Value, $($param: Value,)* R: Value> Func<A, $rest> {
            #[inline(always)]
            pub fn $new<F: Fn(A, $($param),*) -> Tail<R> + 'static>(function: F) -> Self {
                unsafe fn lend<A, $($param,)* R, F: Fn(A, $($param),*) -> Tail<R>>(
                    closure: NonNull<u8>, first: A, $($name: $param),*
                ) -> Tail<R> {
                    // SAFETY: this is the code of a closure that holds an `F`.
                    (unsafe { &(*(closure.as_ptr() as *const Closure<F>)).captured })(first, $($name),*)
                }
                unsafe fn give<A, $($param,)* R, F: Fn(A, $($param),*) -> Tail<R>>(
                    closure: NonNull<u8>, first: A, $($name: $param),*
                ) -> Tail<R> {
                    // SAFETY: as above, and the caller gives up its reference.
                    unsafe {
                        let outcome = lend::<A, $($param,)* R, F>(closure, first, $($name),*);
                        if is_last_reference(closure) {
                            if const { std::mem::needs_drop::<F>() } {
                                release_as::<Closure<F>>(closure);
                            } else {
                                free_cell(closure, const { Layout::new::<Closure<F>>() });
                            }
                        }
                        outcome
                    }
                }
                curried_arity!(@allocate function, lend::<A, $($param,)* R, F>, give::<A, $($param,)* R, F>, $arity, $fewer $lend, $rest, $($name: $param),*)
            }

            #[inline(always)]
            pub fn $once<F: FnOnce(A, $($param),*) -> Tail<R> + Clone + 'static>(function: F) -> Self {
                // It does not name `F`, so that the body has one caller, and is inlined there.
                unsafe fn lend<A, $($param,)* R>(closure: NonNull<u8>, first: A, $($name: $param),*) -> Tail<R> {
                    // SAFETY: the caller keeps the closure live, and it has such an entry point.
                    unsafe {
                        retain(closure);
                        enter!(give_all, closure, first: A $(, $name: $param)*)
                    }
                }
                unsafe fn give<A, $($param,)* R, F: FnOnce(A, $($param),*) -> Tail<R> + Clone>(
                    closure: NonNull<u8>, first: A, $($name: $param),*
                ) -> Tail<R> {
                    // SAFETY: this is the code of a closure that holds an `F`, and the caller gives up its reference.
                    let function = unsafe {
                        let (count, captured) = (count_of(closure), &raw const (*(closure.as_ptr() as *const Closure<F>)).captured);
                        if count.get() == 1 {
                            let function = std::ptr::read(captured);
                            free_cell(closure, const { Layout::new::<Closure<F>>() });
                            function
                        } else {
                            count.set(count.get() - 1);
                            F::clone(&*captured)
                        }
                    };
                    function(first, $($name),*)
                }
                curried_arity!(@allocate function, lend::<A, $($param,)* R>, give::<A, $($param,)* R, F>, $arity, $fewer $lend, $rest, $($name: $param),*)
            }

            #[inline(always)]
            pub fn $call(&self, first: A, $($name: $param),*) -> Result<R> {
                settle(self.$lend(first, $($name),*))
            }

            #[inline(always)]
            pub fn $call_once(self, first: A, $($name: $param),*) -> Result<R> {
                settle(self.$give(first, $($name),*))
            }

            #[inline(always)]
            pub fn $tail(&self, first: A, $($name: $param),*) -> Tail<R> {
                curried_arity!(@later $give, $rest, $($name: $param),*);
                if has_tail_room() { self.$lend(first, $($name),*) } else { Err(later::<A, $($param,)* R>(self.clone(), first, $($name),*)) }
            }

            #[inline(always)]
            pub fn $tail_once(self, first: A, $($name: $param),*) -> Tail<R> {
                curried_arity!(@later $give, $rest, $($name: $param),*);
                if has_tail_room() { self.$give(first, $($name),*) } else { Err(later::<A, $($param,)* R>(self, first, $($name),*)) }
            }

            #[inline(always)]
            fn $lend(&self, first: A, $($name: $param),*) -> Tail<R> {
                let closure = self.0.0;
                curried_arity!(@unless_arity $fewer $arity, $rest, closure, self.clone(), first, $($name: $param),*);
                // SAFETY: a closure of this type and arity has such an entry point.
                unsafe {
                    if $arity == 1 { enter!(lend_one, closure, first: A $(, $name: $param)*) } else { enter!(lend_all, closure, first: A $(, $name: $param)*) }
                }
            }

            #[inline(always)]
            fn $give(self, first: A, $($name: $param),*) -> Tail<R> {
                let closure = self.0.0;
                curried_arity!(@unless_arity $fewer $arity, $rest, closure, self, first, $($name: $param),*);
                _ = ManuallyDrop::new(self.0);
                // SAFETY: as above, and our reference goes to the entry point.
                unsafe {
                    if $arity == 1 { enter!(give_one, closure, first: A $(, $name: $param)*) } else { enter!(give_all, closure, first: A $(, $name: $param)*) }
                }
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
        unsafe { retain(self.0.0) };
        Func(ClosureReference(self.0.0), PhantomData)
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<A: 'static, R: 'static> Structure for Func<A, R> {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Code(self.0.0.addr().get())
    }
    #[inline]
    fn compare(&self, other: &Self, how: Comparison) -> Order {
        how.code(self.same(other))
    }
}

impl<A: 'static, R: 'static> Value for Func<A, R> {
    #[inline]
    fn same(&self, other: &Self) -> bool {
        self.0.0 == other.0.0
    }
    fn placeholder(_: Key) -> Self {
        Func(ClosureReference(placeholder_cell()), PhantomData)
    }
}
