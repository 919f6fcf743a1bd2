//! Exceptions and other extensible variants. Raising is returning `Err`; nothing unwinds.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::{
    Any, Comparison, Dest, Fault, Int, Key, Order, Rc, Shape, Str, Structure, Value, compare_shapes,
};

pub type Result<T, E = Exn> = std::result::Result<T, E>;

/// One word: with its low bit set, the address of a static [`Declared`]; else an `Rc<Raised>`.
#[repr(transparent)]
pub struct Exn(NonNull<u8>);

/// What is known of a constructor before the program runs.
pub struct Declared {
    name: &'static str,
    id: i64,
    /// OCaml's count of its arguments.
    arity: usize,
    /// Whether the arguments are the fields of the payload, which is a tuple or a record.
    is_spread: bool,
}

impl Declared {
    pub const fn new(name: &'static str, id: i64, arity: usize) -> Declared {
        Declared { name, id, arity, is_spread: arity > 1 }
    }

    /// For a constructor with an inline record of `arity` fields.
    pub const fn with_record(name: &'static str, id: i64, arity: usize) -> Declared {
        Declared { name, id, arity, is_spread: true }
    }
}

/// The cell of an exception that has arguments or a local constructor.
#[derive(Clone)]
pub struct Raised {
    declared: &'static Declared,
    id: ConstructorId,
    payload: Option<Any>,
}

#[derive(Clone, Copy)]
struct ConstructorId(i64);

/// A constructor whose arguments have the type `Payload`.
pub struct Constructor<Payload> {
    declared: &'static Declared,
    id: i64,
    payload: PhantomData<fn(Payload) -> Payload>,
}

thread_local! {
    static NEXT_CONSTRUCTOR: Cell<i64> = const { Cell::new(1 << 56) };
}

/// What makes a local `exception` differ from every other.
#[derive(Clone, Copy)]
pub struct Identity(&'static Declared, i64);

impl Identity {
    #[inline]
    pub fn fresh(declared: &'static Declared) -> Identity {
        Identity(declared, NEXT_CONSTRUCTOR.replace(NEXT_CONSTRUCTOR.get() + 1))
    }

    #[inline(always)]
    pub fn carrying<Payload>(self) -> Constructor<Payload> {
        Constructor { declared: self.0, id: self.1, payload: PhantomData }
    }
}

/// The body of a `try`.
#[inline(always)]
pub fn attempt<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    body()
}

impl<Payload: Value> Constructor<Payload> {
    pub const fn new(declared: &'static Declared) -> Self {
        Constructor { declared, id: declared.id, payload: PhantomData }
    }

    #[inline]
    pub fn of(self, payload: Payload) -> Exn {
        self.raised(Some(Any::new(payload)))
    }

    /// `dest <| C _`: the destination of the payload.
    pub fn open(self, dest: Dest<Exn>) -> Dest<Payload> {
        // SAFETY: the cell is written, and the payload is given a destination.
        unsafe {
            let opened = dest.open();
            let (boxed, payload) = Any::unfilled::<Payload>();
            opened.cell.write(self.raised(Some(boxed)));
            opened.hole(payload)
        }
    }

    /// For a constructor without arguments.
    #[inline(always)]
    pub fn exn(self) -> Exn {
        if self.id == self.declared.id { Exn::of_static(self.declared) } else { self.raised(None) }
    }

    #[inline(always)]
    pub fn matches(self, exn: &Exn) -> bool {
        exn.id() == self.id
    }

    #[inline]
    pub fn payload(self, exn: &Exn) -> Option<&Payload> {
        match exn.raised() {
            Some(Raised { id, payload: Some(payload), .. }) if id.0 == self.id => {
                Some(payload.view())
            }
            _ => None,
        }
    }

    #[inline]
    fn raised(self, payload: Option<Any>) -> Exn {
        Exn::of_raised(Rc::new(Raised {
            declared: self.declared,
            id: ConstructorId(self.id),
            payload,
        }))
    }
}

impl<Payload> Clone for Constructor<Payload> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<Payload> Copy for Constructor<Payload> {}

/// A file, a line and a column.
pub type Place = (Str, Int, Int);

pub const OUT_OF_MEMORY: Constructor<()> = Constructor::new(&Declared::new("Out_of_memory", -1, 0));
pub const SYS_ERROR: Constructor<Str> = Constructor::new(&Declared::new("Sys_error", -2, 1));
pub const FAILURE: Constructor<Str> = Constructor::new(&Declared::new("Failure", -3, 1));
pub const INVALID_ARGUMENT: Constructor<Str> =
    Constructor::new(&Declared::new("Invalid_argument", -4, 1));
pub const END_OF_FILE: Constructor<()> = Constructor::new(&Declared::new("End_of_file", -5, 0));
pub const DIVISION_BY_ZERO: Constructor<()> =
    Constructor::new(&Declared::new("Division_by_zero", -6, 0));
pub const NOT_FOUND: Constructor<()> = Constructor::new(&Declared::new("Not_found", -7, 0));
pub const MATCH_FAILURE: Constructor<Place> =
    Constructor::new(&Declared::new("Match_failure", -8, 1));
pub const STACK_OVERFLOW: Constructor<()> =
    Constructor::new(&Declared::new("Stack_overflow", -9, 0));
pub const SYS_BLOCKED_IO: Constructor<()> =
    Constructor::new(&Declared::new("Sys_blocked_io", -10, 0));
pub const ASSERT_FAILURE: Constructor<Place> =
    Constructor::new(&Declared::new("Assert_failure", -11, 1));
pub const UNDEFINED_RECURSIVE_MODULE: Constructor<Place> =
    Constructor::new(&Declared::new("Undefined_recursive_module", -12, 1));
pub const LAZY_UNDEFINED: Constructor<()> =
    Constructor::new(&Declared::new("CamlinternalLazy.Undefined", 0, 0));

impl Exn {
    #[inline(always)]
    pub fn of_raised(raised: Rc<Raised>) -> Exn {
        // SAFETY: an `Rc` is a pointer whose low bit is clear.
        unsafe { std::mem::transmute::<Rc<Raised>, Exn>(raised) }
    }

    /// The cell, which an exception with arguments has.
    pub fn into_raised(self) -> Option<Rc<Raised>> {
        self.counted().cloned()
    }

    /// Not an exception: it asks the nearest caller to make a postponed tail call.
    #[inline(always)]
    pub(crate) fn bounce() -> Exn {
        Exn(NonNull::dangling())
    }

    #[inline(always)]
    pub(crate) fn is_bounce(&self) -> bool {
        self.0 == NonNull::dangling()
    }

    #[inline(always)]
    fn of_static(declared: &'static Declared) -> Exn {
        // SAFETY: the second byte of a `Declared` is inside it.
        Exn(unsafe { NonNull::from(declared).cast::<u8>().add(1) })
    }

    #[inline(always)]
    fn counted(&self) -> Option<&Rc<Raised>> {
        // SAFETY: with its low bit clear, the word is an `Rc<Raised>`.
        (self.0.addr().get() & 1 == 0).then(|| unsafe { &*std::ptr::from_ref(self).cast() })
    }

    #[inline(always)]
    fn raised(&self) -> Option<&Raised> {
        self.counted().map(|raised| &**raised)
    }

    #[inline(always)]
    fn declared(&self) -> &'static Declared {
        match self.raised() {
            Some(raised) => raised.declared,
            // SAFETY: the word came from `of_static`; a bounce is settled before anything sees it.
            None => unsafe { self.0.sub(1).cast().as_ref() },
        }
    }

    #[inline(always)]
    pub(crate) fn id(&self) -> i64 {
        match self.raised() {
            Some(raised) => raised.id.0,
            None => self.declared().id,
        }
    }

    /// The constructor's name, with its modules.
    pub fn name(&self) -> &'static str {
        self.declared().name
    }
}

impl Clone for Exn {
    #[inline(always)]
    fn clone(&self) -> Exn {
        std::mem::forget(self.counted().cloned());
        Exn(self.0)
    }
}

impl Drop for Exn {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(raised) = self.counted() {
            // SAFETY: `self` owns this reference, and is not used again.
            drop(unsafe { std::ptr::read(raised) });
        }
    }
}

/// Unlike a [`Fault`], it takes no room in the caller's frame.
#[cold]
#[inline(never)]
pub(crate) extern "C-unwind" fn out_of_bounds() -> Exn {
    exn_of_fault(Fault::OUT_OF_BOUNDS)
}

impl From<Fault> for Exn {
    #[inline(always)]
    fn from(fault: Fault) -> Exn {
        exn_of_fault(fault)
    }
}

#[cold]
#[inline(never)]
#[allow(improper_ctypes_definitions)]
extern "C-unwind" fn exn_of_fault(fault: Fault) -> Exn {
    let (constructor, message): (Constructor<Str>, &[u8]) = match &fault {
        Fault::Failure(message) => (FAILURE, message.as_bytes()),
        Fault::InvalidArgument(message) => (INVALID_ARGUMENT, message.as_bytes()),
        Fault::SysError(message) => (SYS_ERROR, message),
        Fault::EndOfFile => return END_OF_FILE.exn(),
        Fault::DivisionByZero => return DIVISION_BY_ZERO.exn(),
        Fault::NotFound => return NOT_FOUND.exn(),
        Fault::OutOfMemory => return OUT_OF_MEMORY.exn(),
    };
    constructor.of(Str::new(message))
}

// SAFETY: the key goes only to the parts.
unsafe impl Structure for ConstructorId {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Identity(self.0)
    }
    fn compare(&self, other: &ConstructorId, _: Comparison) -> Order {
        Order::of_ranks(self.0, other.0)
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl Structure for Exn {
    fn shape(&self, _: Key) -> Shape<'_> {
        match self.declared().arity {
            0 => Shape::Identity(self.id()),
            arity => Shape::Block(0, arity + 1, self),
        }
    }

    fn compare(&self, other: &Exn, how: Comparison) -> Order {
        if how.total && self.0 == other.0 { Order::Equal } else { compare_shapes(self, other, how) }
    }

    fn field(&self, index: usize, key: Key) -> &dyn Structure {
        let Some(Raised { declared, id, payload: Some(payload) }) = self.raised() else {
            return &();
        };
        match payload.shape(key) {
            _ if index == 0 => id,
            Shape::Block(_, _, fields) if declared.is_spread => fields.field(index - 1, key),
            _ => payload,
        }
    }
}

impl Value for Exn {
    fn same(&self, other: &Exn) -> bool {
        self.0 == other.0 || self.declared().arity == 0 && self.id() == other.id()
    }
    fn placeholder(_: Key) -> Exn {
        NOT_FOUND.exn()
    }
}
