//! A value whose type Rust's generics cannot name: an existential, a GADT index, or a variable of
//! polymorphic recursion. Boxing and unboxing take constant time and copy nothing that is shared.

use std::any::TypeId;
use std::mem::ManuallyDrop;

use super::{
    Comparison, Int, Key, Order, Rc, Release, Shape, Structure, Value, compare_shapes, fatal,
    is_last_reference,
};

/// One word: an [`Int`], whose low bit is clear; a `()`, `bool` or `u8`, in the byte above its
/// [`small_code`]; or a marked pointer to a `Boxed<T>` for some `T`.
#[repr(transparent)]
pub struct Any(*mut u8);

#[repr(C)]
struct Boxed<T> {
    of: &'static BoxedType,
    value: T,
}

struct BoxedType {
    id: TypeId,
    structure: fn(&Any) -> &dyn Structure,
    same: fn(&Any, &Any) -> bool,
    release: Release,
}

impl<T: Value> Boxed<T> {
    const TYPE: &'static BoxedType = &BoxedType {
        id: TypeId::of::<T>(),
        structure: |any| any.view::<T>(),
        same: |ours, theirs| {
            theirs.holding::<T>().is_some_and(|other| ours.view::<T>().same(other))
        },
        release: Rc::<Boxed<T>>::RELEASE,
    };
}

/// What is added to a pointer. Under valgrind it is nothing, and integers are boxed, since an
/// address inside a block counts as a possible leak.
const BOX_MARK: usize = !cfg!(mortise_system_allocator) as usize;

/// The low byte of an `Any` that holds a `T` in its next byte.
#[inline(always)]
fn small_code<T: 'static>() -> Option<usize> {
    match TypeId::of::<T>() {
        id if id == TypeId::of::<()>() => Some(3),
        id if id == TypeId::of::<bool>() => Some(7),
        id if id == TypeId::of::<u8>() => Some(11),
        _ => None,
    }
}

#[inline(always)]
fn is_word_int<T: 'static>() -> bool {
    TypeId::of::<T>() == TypeId::of::<Int>()
        && size_of::<Int>() == size_of::<Any>()
        && BOX_MARK != 0
}

impl Any {
    #[inline(always)]
    pub fn new<T: Value>(value: T) -> Any {
        const { assert!(align_of::<T>() <= align_of::<usize>()) };
        let (mut any, at) = match small_code::<T>() {
            Some(code) => (Any(std::ptr::without_provenance_mut(code)), Any::SMALL_PLACE),
            None if is_word_int::<T>() => (Any(std::ptr::null_mut()), 0),
            None => return Any::of_box(Rc::new(Boxed { of: Boxed::<T>::TYPE, value })),
        };
        // SAFETY: a value of these types fits there, and leaves the word's low bits as they are.
        unsafe { (&raw mut any).cast::<u8>().add(at).cast::<T>().write(value) };
        any
    }

    /// The offset of the word's second lowest byte.
    const SMALL_PLACE: usize =
        if cfg!(target_endian = "little") { 1 } else { size_of::<Any>() - 2 };

    #[inline(always)]
    fn of_box<T>(boxed: Rc<Boxed<T>>) -> Any {
        // SAFETY: an `Rc` is a pointer, whose two low bits are clear.
        Any(unsafe { std::mem::transmute::<Rc<Boxed<T>>, *mut u8>(boxed) }.wrapping_add(BOX_MARK))
    }

    /// A new box, and the place of its contents.
    ///
    /// # Safety
    /// The place is written before the box is read or dropped.
    pub(crate) unsafe fn unfilled<T: Value>() -> (Any, *mut T) {
        // SAFETY: the type is written here, and the rest is the caller's promise.
        unsafe {
            let (boxed, contents) = Rc::<Boxed<T>>::uninit();
            let contents = contents.as_ptr().cast::<Boxed<T>>();
            (&raw mut (*contents).of).write(Boxed::<T>::TYPE);
            (Any::of_box(boxed), &raw mut (*contents).value)
        }
    }

    /// The box, if there is one, seen through its first field.
    #[inline(always)]
    fn header(&self) -> Option<ManuallyDrop<Rc<&'static BoxedType>>> {
        // SAFETY: with these low bits the word came from `of_box`.
        (self.0.addr() & 3 == BOX_MARK)
            .then(|| unsafe { std::mem::transmute(self.0.sub(BOX_MARK)) })
    }

    #[inline(always)]
    fn holding<T: Value>(&self) -> Option<&T> {
        let word = std::ptr::from_ref(self).cast::<u8>();
        let place = if is_word_int::<T>() && self.0.addr() & 1 == 0 {
            word
        } else if small_code::<T>() == Some(self.0.addr() & 255) {
            word.wrapping_add(Any::SMALL_PLACE)
        } else {
            let header = self.header().filter(|header| header.id == TypeId::of::<T>())?;
            // SAFETY: the box has just said what it holds.
            let boxed: ManuallyDrop<Rc<Boxed<T>>> = unsafe { std::mem::transmute(header) };
            std::ptr::from_ref(&boxed.value).cast()
        };
        // SAFETY: the type was just checked, and `self` keeps the place live.
        Some(unsafe { &*place.cast() })
    }

    /// The compiler only asks for the type that was boxed.
    #[inline(always)]
    pub fn view<T: Value>(&self) -> &T {
        self.holding().unwrap_or_else(|| fatal("a value was cast to a type that it does not have"))
    }

    #[inline(always)]
    pub fn unbox<T: Value>(&self) -> T {
        self.view::<T>().clone()
    }

    /// As [`Any::unbox`], with nothing to drop afterwards if the value was not in a box.
    #[inline(always)]
    pub fn into_unboxed<T: Value>(self) -> T {
        #[cold]
        #[inline(never)]
        fn unusually_boxed<T: Value>(any: Any) -> T {
            any.unbox()
        }
        if is_word_int::<T>() && self.0.addr() & 1 == 0
            || small_code::<T>() == Some(self.0.addr() & 255)
        {
            return ManuallyDrop::new(self).unbox();
        }
        if is_word_int::<T>() || small_code::<T>().is_some() {
            unusually_boxed(self)
        } else {
            self.unbox()
        }
    }

    pub(crate) fn structure(&self) -> &dyn Structure {
        match self.header() {
            Some(header) => (header.structure)(self),
            None if self.0.addr() & 1 == 0 => self.view::<Int>(),
            // SAFETY: the byte is initialised, and `()` and a `bool` have the shape of their number.
            None => unsafe { &*std::ptr::from_ref(self).cast::<u8>().add(Any::SMALL_PLACE) },
        }
    }
}

impl Clone for Any {
    #[inline(always)]
    fn clone(&self) -> Any {
        _ = self.header().clone();
        Any(self.0)
    }
}

impl Drop for Any {
    #[inline(always)]
    fn drop(&mut self) {
        let Some(header) = self.header() else { return };
        // SAFETY: `self` owns one reference, and the last one releases the cell at its own type.
        unsafe {
            if is_last_reference(Rc::cell(&header)) {
                (header.release)(Rc::cell(&header));
            }
        }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl Structure for Any {
    fn shape(&self, key: Key) -> Shape<'_> {
        self.structure().shape(key)
    }
    fn compare(&self, other: &Any, how: Comparison) -> Order {
        compare_shapes(self.structure(), other.structure(), how)
    }
}

impl Value for Any {
    fn same(&self, other: &Any) -> bool {
        match (self.header(), other.header()) {
            (Some(header), _) => (header.same)(self, other),
            (_, Some(header)) => (header.same)(other, self),
            _ => self.0 == other.0,
        }
    }
    fn placeholder(_: Key) -> Any {
        Any::new(())
    }
}
