//! Lazy values: computed once, and remembering a result or an exception.

use super::{
    Comparison, Exn, Func, Key, LAZY_UNDEFINED, Mut, Order, Rc, Result, Shape, Structure, Tail,
    Value, compare_shapes,
};

#[derive(Clone)]
pub struct Lazy<T: 'static>(Rc<Mut<LazyState<T>>>);

enum LazyState<T> {
    Done(T),
    Waiting(Func<(), T>),
    Failed(Exn),
}

impl<T: Value> Lazy<T> {
    #[inline]
    pub fn new(compute: impl FnOnce() -> Tail<T> + Clone + 'static) -> Lazy<T> {
        Lazy(Rc::new(Mut::new(LazyState::Waiting(Func::once(move |()| compute())))))
    }

    #[inline]
    pub fn from_val(value: T) -> Lazy<T> {
        Lazy(Rc::new(Mut::new(LazyState::Done(value))))
    }

    #[inline]
    pub fn is_val(&self) -> bool {
        self.done().is_some()
    }

    #[inline]
    pub fn force(&self) -> Result<T> {
        match self.done() {
            Some(value) => Ok(value.clone()),
            None => self.compute(),
        }
    }

    #[inline(always)]
    fn done(&self) -> Option<&T> {
        // SAFETY: a finished value is never written again, and no other state stays borrowed.
        match unsafe { self.0.peek() } {
            LazyState::Done(value) => Some(value),
            _ => None,
        }
    }

    fn compute(&self) -> Result<T> {
        let outcome = match self.0.replace(LazyState::Failed(LAZY_UNDEFINED.exn())) {
            LazyState::Waiting(compute) => compute.call_once(()),
            LazyState::Failed(exn) => Err(exn),
            LazyState::Done(value) => Ok(value),
        };
        self.0.set(match &outcome {
            Ok(value) => LazyState::Done(value.clone()),
            Err(exn) => LazyState::Failed(exn.clone()),
        });
        outcome
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Value> Structure for Lazy<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        match self.done() {
            Some(value) => value.shape(key),
            None => Shape::Code(std::ptr::from_ref(&*self.0).addr()),
        }
    }
    fn compare(&self, other: &Lazy<T>, how: Comparison) -> Order {
        compare_shapes(self, other, how)
    }
}

impl<T: Value> Value for Lazy<T> {
    fn same(&self, other: &Lazy<T>) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
    fn placeholder(_: Key) -> Lazy<T> {
        // SAFETY: whoever has a key only drops or overwrites a placeholder.
        Lazy(unsafe { Rc::dangling() })
    }
}
