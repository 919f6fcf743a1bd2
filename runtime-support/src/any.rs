//! A value whose type Rust's generics cannot name: an existential, a GADT index, or a variable of
//! polymorphic recursion. Boxing and unboxing take constant time and copy nothing that is shared.

use std::any::TypeId;

use super::{Comparison, Key, Order, Rc, Shape, Structure, Value, compare_shapes, fatal};

/// A pointer to a `Boxed<T>` for some `T`, seen through its first field.
#[repr(transparent)]
pub struct Any(std::mem::ManuallyDrop<Rc<&'static BoxedType>>);

#[repr(C)]
struct Boxed<T> {
    of: &'static BoxedType,
    value: T,
}

struct BoxedType {
    id: TypeId,
    structure: unsafe fn(&Any) -> &dyn Structure,
    same: fn(&Any, &Any) -> bool,
    release: unsafe fn(&mut Any),
}

impl<T: Value> Boxed<T> {
    const TYPE: &'static BoxedType = &BoxedType {
        id: TypeId::of::<T>(),
        // SAFETY: these functions are only reached from a box that holds a `T`.
        structure: |any| unsafe { &any.typed::<T>().value },
        same: |ours, theirs| ours.view::<T>().same(theirs.view::<T>()),
        // SAFETY: as above, and the caller gives up its reference.
        release: |any| unsafe { std::ptr::from_mut(any).cast::<Rc<Boxed<T>>>().drop_in_place() },
    };
}

impl Any {
    #[inline]
    pub fn new<T: Value>(value: T) -> Any {
        const { assert!(align_of::<T>() <= 8) };
        let boxed = Rc::new(Boxed { of: Boxed::<T>::TYPE, value });
        // SAFETY: the cell starts as that of an `Rc<&BoxedType>`, and is released at its own type.
        Any(unsafe {
            std::mem::transmute::<Rc<Boxed<T>>, std::mem::ManuallyDrop<Rc<&'static BoxedType>>>(
                boxed,
            )
        })
    }

    /// A new box, and the place of its contents.
    ///
    /// # Safety
    /// The place is written before the box is read or dropped.
    pub(crate) unsafe fn unfilled<T: Value>() -> (Any, *mut T) {
        // SAFETY: as in `new`; the type is written here, and the rest is the caller's promise.
        unsafe {
            let (boxed, contents) = Rc::<Boxed<T>>::uninit();
            let contents = contents.as_ptr().cast::<Boxed<T>>();
            (&raw mut (*contents).of).write(Boxed::<T>::TYPE);
            (std::mem::transmute::<Rc<Boxed<T>>, Any>(boxed), &raw mut (*contents).value)
        }
    }

    /// The compiler only asks for the type that was boxed.
    #[inline]
    pub fn view<T: Value>(&self) -> &T {
        if self.0.id != TypeId::of::<T>() {
            fatal("a value was cast to a type that it does not have");
        }
        // SAFETY: the type was just checked.
        unsafe { &self.typed::<T>().value }
    }

    #[inline]
    pub fn unbox<T: Value>(&self) -> T {
        self.view::<T>().clone()
    }

    pub(crate) fn structure(&self) -> &dyn Structure {
        // SAFETY: the function is that of the type in the box.
        unsafe { (self.0.structure)(self) }
    }

    /// # Safety
    /// The box holds a `T`.
    #[inline(always)]
    unsafe fn typed<T>(&self) -> &Rc<Boxed<T>> {
        // SAFETY: the caller's promise.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }
}

impl Clone for Any {
    #[inline(always)]
    fn clone(&self) -> Any {
        Any(self.0.clone())
    }
}

impl Drop for Any {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: a shared cell only loses a count; the last owner releases it at its own type.
        unsafe {
            if Rc::is_unique(&self.0) {
                (self.0.release)(self)
            } else {
                std::mem::ManuallyDrop::drop(&mut self.0)
            }
        }
    }
}

impl Structure for Any {
    fn shape(&self, key: Key) -> Shape<'_> {
        self.structure().shape(key)
    }
    fn compare(&self, other: &Any, how: Comparison) -> Order {
        compare_shapes(self.structure(), other.structure(), how)
    }
}

impl Value for Any {
    fn same(&self, other: &Any) -> bool {
        self.0.id == other.0.id && (self.0.same)(self, other)
    }
    fn placeholder(_: Key) -> Any {
        // SAFETY: whoever has a key only drops or overwrites a placeholder, which is never unique.
        Any(std::mem::ManuallyDrop::new(unsafe { Rc::dangling() }))
    }
}
