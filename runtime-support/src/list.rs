//! OCaml's immutable lists.

use super::{Comparison, Key, Order, Rc, Shape, Structure, Value, impossible};

#[derive(Clone)]
pub enum List<T: 'static> {
    Nil,
    Cons(Rc<(T, List<T>)>),
}

impl<T> List<T> {
    #[inline(always)]
    pub fn cons(head: T, tail: List<T>) -> List<T> {
        List::Cons(Rc::new((head, tail)))
    }

    /// `[a; b; c]`.
    #[inline]
    pub fn of<const N: usize>(items: [T; N]) -> List<T> {
        List::prepend(items, List::Nil)
    }

    /// `a :: b :: tail`.
    #[inline]
    pub fn prepend(
        items: impl IntoIterator<Item = T, IntoIter: DoubleEndedIterator>,
        mut tail: List<T>,
    ) -> List<T> {
        for item in items.into_iter().rev() {
            tail = List::cons(item, tail);
        }
        tail
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self, List::Nil)
    }

    /// The head and tail of a list that has them: moved out if its cell is unique.
    #[inline(always)]
    pub fn uncons(self) -> (T, List<T>)
    where
        T: Clone,
    {
        let List::Cons(cell) = self else { impossible() };
        cell.take()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let mut rest = self;
        std::iter::from_fn(move || match rest {
            List::Nil => None,
            List::Cons(cell) => {
                let (head, tail) = &**cell;
                rest = tail;
                Some(head)
            }
        })
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for List<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        match self {
            List::Nil => Shape::Immediate(0),
            List::Cons(cell) => cell.shape(key),
        }
    }

    fn compare(&self, other: &List<T>, how: Comparison) -> Order {
        let (mut ours, mut theirs) = (self, other);
        while let (List::Cons(our_cell), List::Cons(their_cell)) = (ours, theirs) {
            if how.total && Rc::ptr_eq(our_cell, their_cell) {
                return Order::Equal;
            }
            let ((our_head, our_tail), (their_head, their_tail)) = (&**our_cell, &**their_cell);
            match how.enter(our_head, their_head) {
                Order::Equal => (ours, theirs) = (our_tail, their_tail),
                decided => return decided,
            }
        }
        Order::of(matches!(theirs, List::Nil).cmp(&matches!(ours, List::Nil)))
    }
}

impl<T: Value> Value for List<T> {
    #[inline]
    fn same(&self, other: &List<T>) -> bool {
        match (self, other) {
            (List::Cons(ours), List::Cons(theirs)) => Rc::ptr_eq(ours, theirs),
            _ => matches!((self, other), (List::Nil, List::Nil)),
        }
    }
    #[inline(always)]
    fn placeholder(_: Key) -> List<T> {
        List::Nil
    }
}
