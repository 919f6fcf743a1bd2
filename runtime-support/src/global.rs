//! Top-level variables, which functions name before they have values.

use std::cell::OnceCell;
use std::mem::ManuallyDrop;
use std::thread::LocalKey;

use super::fatal;

/// A top-level variable of one thread. It is set once, and never freed.
pub struct Global<T: 'static>(pub &'static LocalKey<GlobalSlot<T>>);

pub type GlobalSlot<T> = ManuallyDrop<OnceCell<T>>;

/// `global!(pub NAME: Type)` declares a [`Global`].
#[macro_export]
macro_rules! global {
    ($visibility:vis $name:ident: $type:ty) => {
        $visibility const $name: $crate::Global<$type> = {
            thread_local!(static SLOT: $crate::GlobalSlot<$type> = const {
                std::mem::ManuallyDrop::new(std::cell::OnceCell::new())
            });
            $crate::Global(&SLOT)
        };
    };
}

impl<T> Global<T> {
    #[inline(always)]
    pub fn value(&self) -> &T {
        // SAFETY: the slot has no destructor, and `self` cannot leave the thread: it is not `Sync`.
        match unsafe { &*self.0.with(std::ptr::from_ref) }.get() {
            Some(value) => value,
            None => fatal("a top-level value was read before its definition"),
        }
    }

    pub fn define(&self, value: T) {
        self.0.with(|slot| _ = slot.set(value));
    }
}
