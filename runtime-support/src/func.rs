//! Function values. `a -> b -> c` is `Func<A, Func<B, C>>`, and a closure that takes several
//! arguments at once gets them at once from `call2` and its kin, with no partial application.

use std::alloc::Layout;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::{
    Comparison, Key, Order, Result, Shape, Structure, Value, allocate_cell, free_cell,
    has_tail_room, is_last_reference, placeholder_cell, postpone, release_cell, retain, settle,
};

#[repr(transparent)]
pub struct Func<A, R>(NonNull<Closure<()>>, PhantomData<fn(A) -> R>);

#[repr(C)]
struct Closure<F> {
    count: usize,
    code: &'static ClosureCode,
    captured: F,
}

/// The entry points take the closure and then the arguments, at the types of its `Func`.
struct ClosureCode {
    arity: usize,
    with_all: *const (),
    with_one: *const (),
    release: unsafe fn(NonNull<u8>),
}

type ClosurePointer = NonNull<Closure<()>>;

unsafe fn release_closure<F>(cell: NonNull<u8>) {
    #[inline(always)]
    unsafe fn drop_and_free<F>(cell: NonNull<u8>) {
        // SAFETY: the count reached zero, so nothing else sees the cell.
        unsafe {
            cell.cast::<Closure<F>>().drop_in_place();
            free_cell(cell, Layout::new::<Closure<F>>());
        }
    }
    // SAFETY: the caller held the last reference.
    unsafe { release_cell(cell, drop_and_free::<F>) }
}

impl<A: Value, R: Value> Func<A, R> {
    #[inline(always)]
    pub fn new<F: Fn(A) -> Result<R> + 'static>(function: F) -> Self {
        unsafe fn enter<A, R, F: Fn(A) -> Result<R>>(
            closure: ClosurePointer,
            argument: A,
        ) -> Result<R> {
            // SAFETY: this is the code of a closure that holds an `F`.
            (unsafe { &closure.cast::<Closure<F>>().as_ref().captured })(argument)
        }
        let code = &const {
            let entry = enter::<A, R, F> as *const ();
            ClosureCode {
                arity: 1,
                with_all: entry,
                with_one: entry,
                release: release_closure::<F>,
            }
        };
        Self::allocate(code, function)
    }

    #[inline(always)]
    pub fn call(&self, argument: A) -> Result<R> {
        settle(self.enter(argument))
    }

    /// A call in tail position, whose outcome someone must [`settle`].
    #[inline(always)]
    pub fn tail(&self, argument: A) -> Result<R> {
        if has_tail_room() {
            return self.enter(argument);
        }
        let this = self.clone();
        Err(postpone(move || this.enter(argument)))
    }

    #[inline(always)]
    fn enter(&self, argument: A) -> Result<R> {
        // SAFETY: every closure of this type has such an entry point.
        unsafe {
            std::mem::transmute::<*const (), unsafe fn(ClosurePointer, A) -> Result<R>>(
                self.code().with_one,
            )(self.0, argument)
        }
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

/// Adds one arity, in terms of the arity below it.
macro_rules! curried_arity {
    ($new:ident $call:ident $tail:ident $enter:ident, $arity:literal, $fewer_new:ident $fewer_enter:ident,
     $rest:ty, $($name:ident: $param:ident),*) => {
        impl<A: Value, $($param: Value,)* R: Value> Func<A, $rest> {
            #[inline(always)]
            pub fn $new<F: Fn(A, $($param),*) -> Result<R> + 'static>(function: F) -> Self {
                unsafe fn with_all<A, $($param,)* R, F: Fn(A, $($param),*) -> Result<R>>(
                    closure: ClosurePointer, first: A, $($name: $param),*
                ) -> Result<R> {
                    // SAFETY: this is the code of a closure that holds an `F`.
                    (unsafe { &closure.cast::<Closure<F>>().as_ref().captured })(first, $($name),*)
                }
                unsafe fn with_one<A: Value, $($param: Value,)* R: Value>(closure: ClosurePointer, first: A) -> Result<$rest> {
                    // SAFETY: the caller keeps the closure live.
                    unsafe { retain(closure) };
                    let this: Func<A, $rest> = Func(closure, PhantomData);
                    Ok(Func::$fewer_new(move |$($name: $param),*| this.$enter(first.clone(), $($name),*)))
                }
                let code = &const {
                    ClosureCode {
                        arity: $arity,
                        with_all: with_all::<A, $($param,)* R, F> as *const (),
                        with_one: with_one::<A, $($param,)* R> as *const (),
                        release: release_closure::<F>,
                    }
                };
                Self::allocate(code, function)
            }

            #[inline(always)]
            pub fn $call(&self, first: A, $($name: $param),*) -> Result<R> {
                settle(self.$enter(first, $($name),*))
            }

            #[inline(always)]
            pub fn $tail(&self, first: A, $($name: $param),*) -> Result<R> {
                if has_tail_room() {
                    return self.$enter(first, $($name),*);
                }
                let this = self.clone();
                Err(postpone(move || this.$enter(first, $($name),*)))
            }

            #[inline(always)]
            fn $enter(&self, first: A, $($name: $param),*) -> Result<R> {
                #[inline(never)]
                fn in_steps<A: Value, $($param: Value,)* R: Value>(
                    this: &Func<A, $rest>, first: A, $($name: $param),*
                ) -> Result<R> {
                    this.call(first)?.$fewer_enter($($name),*)
                }
                if self.code().arity != $arity {
                    return in_steps(self, first, $($name),*);
                }
                // SAFETY: a closure of this type and arity has such an entry point.
                unsafe {
                    std::mem::transmute::<*const (), unsafe fn(ClosurePointer, A, $($param),*) -> Result<R>>(
                        self.code().with_all,
                    )(self.0, first, $($name),*)
                }
            }
        }
    };
}

curried_arity!(new2 call2 tail2 enter2, 2, new enter, Func<B, R>, b: B);
curried_arity!(new3 call3 tail3 enter3, 3, new2 enter2, Func<B, Func<C, R>>, b: B, c: C);
curried_arity!(new4 call4 tail4 enter4, 4, new3 enter3, Func<B, Func<C, Func<D, R>>>, b: B, c: C, d: D);
curried_arity!(new5 call5 tail5 enter5, 5, new4 enter4, Func<B, Func<C, Func<D, Func<E, R>>>>, b: B, c: C, d: D, e: E);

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

impl<A: 'static, R: 'static> Structure for Func<A, R> {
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
