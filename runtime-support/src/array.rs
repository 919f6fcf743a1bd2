//! OCaml's arrays: shared, mutable, of fixed length, with their elements unboxed.

use super::{
    Block, Comparison, FLOAT_BLOCK, Fault, Int, Key, Mut, Order, Result, Shape, Structure, Value,
    compare_shapes, int, out_of_bounds,
};

pub struct Array<T: 'static>(Block<(), Mut<T>>);

impl<T: Value> Array<T> {
    /// `[| a; b; c |]`.
    #[inline]
    pub fn of<const N: usize>(items: [T; N]) -> Array<T> {
        Array(Block::from_array((), items.map(Mut::new)))
    }

    pub fn from_vec(items: Vec<T>) -> Array<T> {
        Array(Block::from_vec((), items.into_iter().map(Mut::new).collect()))
    }

    pub fn to_vec(&self) -> Vec<T> {
        self.0.iter().map(Mut::get).collect()
    }

    pub fn make(len: Int, item: T) -> std::result::Result<Array<T>, Fault> {
        if len.get() as u64 >= 1 << 54 {
            return Err(Fault::InvalidArgument("Array.make"));
        }
        Ok(Array(Block::from_fn((), len.as_index(), |_| Mut::new(item.clone()))))
    }

    #[inline(always)]
    pub fn length(&self) -> Int {
        int(self.0.len() as i64)
    }

    #[inline(always)]
    pub fn place(&self, index: Int) -> Result<&Mut<T>> {
        match self.0.get(index.as_index()) {
            Some(place) => Ok(place),
            None => Err(out_of_bounds()),
        }
    }

    #[inline(always)]
    pub fn get(&self, index: Int) -> Result<T> {
        match self.0.get(index.as_index()) {
            Some(place) => Ok(place.get()),
            None => Err(out_of_bounds()),
        }
    }

    #[inline(always)]
    pub fn set(&self, index: Int, item: T) -> Result<()> {
        match self.0.get(index.as_index()) {
            Some(place) => place.set(item),
            None => return Err(out_of_bounds()),
        }
        Ok(())
    }

    /// The elements, if there are exactly `N`: for an array pattern.
    #[inline]
    pub fn exactly<const N: usize>(&self) -> Option<[T; N]> {
        (self.0.len() == N).then(|| std::array::from_fn(|index| self.0[index].get()))
    }

    pub fn subarray(&self, start: Int, len: Int) -> std::result::Result<Array<T>, Fault> {
        let items = self.range(start, len).ok_or(Fault::InvalidArgument("Array.sub"))?;
        Ok(Array(Block::from_fn((), items.len(), |index| Mut::new(items[index].get()))))
    }

    pub fn blit(
        &self,
        start: Int,
        target: &Array<T>,
        at: Int,
        len: Int,
    ) -> std::result::Result<(), Fault> {
        let (Some(from), Some(to)) = (self.range(start, len), target.range(at, len)) else {
            return Err(Fault::InvalidArgument("Array.blit"));
        };
        if !std::mem::needs_drop::<T>() {
            // SAFETY: both ranges are live cells of one length, and the elements own nothing.
            unsafe { std::ptr::copy(from.as_ptr(), to.as_ptr().cast_mut(), from.len()) };
        } else if at < start {
            from.iter().zip(to).for_each(|(from, to)| to.set(from.get()));
        } else {
            from.iter().zip(to).rev().for_each(|(from, to)| to.set(from.get()));
        }
        Ok(())
    }

    fn range(&self, start: Int, len: Int) -> Option<&[Mut<T>]> {
        self.0.get(start.as_index()..)?.get(..len.as_index())
    }
}

impl<T> Clone for Array<T> {
    #[inline(always)]
    fn clone(&self) -> Array<T> {
        Array(self.0.clone())
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Array<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        let holds_floats =
            matches!(self.0.first().map(|item| item.shape(key)), Some(Shape::Float(_)));
        Shape::Block(if holds_floats { FLOAT_BLOCK } else { 0 }, self.0.len(), self)
    }

    fn compare(&self, other: &Array<T>, how: Comparison) -> Order {
        if how.total && Block::ptr_eq(&self.0, &other.0) {
            return Order::Equal;
        }
        if how.depth >= 100 {
            return compare_shapes(self, other, how);
        }
        let deeper = Comparison { depth: how.depth + 1, ..how };
        compare_next!(&(self.0.len() as i64), &(other.0.len() as i64), how);
        for (ours, theirs) in self.0.iter().zip(other.0.iter()) {
            compare_next!(ours, theirs, deeper);
        }
        Order::Equal
    }

    fn field(&self, index: usize, _: Key) -> &dyn Structure {
        &self.0[index]
    }
}

impl<T: Structure> Value for Array<T> {
    #[inline]
    fn same(&self, other: &Array<T>) -> bool {
        Block::ptr_eq(&self.0, &other.0) || self.0.is_empty() && other.0.is_empty()
    }
    fn placeholder(_: Key) -> Array<T> {
        // SAFETY: whoever has a key only drops or overwrites a placeholder.
        Array(unsafe { Block::dangling() })
    }
}
