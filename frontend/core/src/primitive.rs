//! The primitives, which every engine implements. The library reaches one as `"%name"`.
//!
//! These have no entry, because the front end writes them as other Core: `%ref`, `%deref`,
//! `%assign`, `%incr`, `%decr`, `%and`, `%or`, `%apply`, `%revapply`, `%ignore`, `%fst`, `%snd`, and
//! `%identity` (a `Cast` if the types differ).

use crate::Native;

/// What a primitive may do besides computing its result from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing: it can be moved or dropped.
    Pure,
    /// It reads or allocates mutable data, and cannot raise.
    Reads,
    /// It changes mutable data, and cannot raise.
    Writes,
    /// It may read, and may raise.
    Raises,
    /// It may read, write and raise.
    Any,
    /// As `Any`, and it touches the world outside the program, which compile-time code may not.
    World,
}

#[derive(Clone, Copy, Debug)]
pub struct PrimInfo {
    /// Without the `%`. A native's function in the runtime has this name.
    pub name: &'static str,
    /// In OCaml's syntax, with one arrow outside parentheses for each argument.
    pub signature: &'static str,
    pub effect: Effect,
    /// The host's value that does the same. If this is empty, the library may use the primitive
    /// only inside a function that the host has too.
    pub ocaml: &'static str,
}

/// Defines an enum and its table, from rows of `Variant "name" "signature" Effect "ocaml";`.
macro_rules! table {
    ($(#[$doc:meta])* $kind:ident $(+ $extra:ident)? {
        $($(#[$row_doc:meta])* $variant:ident $name:literal $signature:literal $effect:ident $ocaml:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind {
            $($(#[$row_doc])* $variant,)*
            $($extra($extra),)?
        }

        impl $kind {
            pub fn from_name(name: &str) -> Option<$kind> {
                match name {
                    $($name => Some($kind::$variant),)*
                    _ => None $(.or($extra::from_name(name).map($kind::$extra)))?,
                }
            }

            pub fn info(self) -> $crate::PrimInfo {
                match self {
                    $($kind::$variant => $crate::PrimInfo {
                        name: $name,
                        signature: $signature,
                        effect: $crate::Effect::$effect,
                        ocaml: $ocaml,
                    },)*
                    $($kind::$extra(extra) => extra.info(),)?
                }
            }
        }
    };
}

table! {
    /// An operation that depends on how an engine holds values, or a [`Native`].
    Prim + Native {
        Not "not" "bool -> bool" Pure "not";
        IntNeg "int_neg" "int -> int" Pure "~-";
        IntAdd "int_add" "int -> int -> int" Pure "+";
        IntSub "int_sub" "int -> int -> int" Pure "-";
        IntMul "int_mul" "int -> int -> int" Pure "*";
        IntDiv "int_div" "int -> int -> int" Raises "/";
        IntMod "int_mod" "int -> int -> int" Raises "mod";
        IntAnd "int_and" "int -> int -> int" Pure "land";
        IntOr "int_or" "int -> int -> int" Pure "lor";
        IntXor "int_xor" "int -> int -> int" Pure "lxor";
        IntLsl "int_lsl" "int -> int -> int" Pure "lsl";
        IntLsr "int_lsr" "int -> int -> int" Pure "lsr";
        IntAsr "int_asr" "int -> int -> int" Pure "asr";
        FloatNeg "float_neg" "float -> float" Pure "~-.";
        FloatAdd "float_add" "float -> float -> float" Pure "+.";
        FloatSub "float_sub" "float -> float -> float" Pure "-.";
        FloatMul "float_mul" "float -> float -> float" Pure "*.";
        FloatDiv "float_div" "float -> float -> float" Pure "/.";
        FloatOfInt "float_of_int" "int -> float" Pure "float_of_int";
        IntOfFloat "int_of_float" "float -> int" Pure "int_of_float";
        CharCode "char_code" "char -> int" Pure "Char.code";
        CharOfCode "char_of_code" "int -> char" Pure "Char.unsafe_chr";

        Equal "equal" "'a -> 'a -> bool" Raises "=";
        NotEqual "not_equal" "'a -> 'a -> bool" Raises "<>";
        Less "less" "'a -> 'a -> bool" Raises "<";
        LessEqual "less_equal" "'a -> 'a -> bool" Raises "<=";
        Greater "greater" "'a -> 'a -> bool" Raises ">";
        GreaterEqual "greater_equal" "'a -> 'a -> bool" Raises ">=";
        Compare "compare" "'a -> 'a -> int" Raises "compare";
        Same "same" "'a -> 'a -> bool" Pure "==";
        NotSame "not_same" "'a -> 'a -> bool" Pure "!=";
        /// `==` where the answer only saves work: it may also hold of equal immutable values.
        Unchanged "unchanged" "'a -> 'a -> bool" Pure "==";
        /// Takes the limits on meaningful and on all nodes, then the seed.
        Hash "hash" "int -> int -> int -> 'a -> int" Reads "Hashtbl.seeded_hash_param";

        StringLength "string_length" "string -> int" Pure "String.length";
        StringGet "string_get" "string -> int -> char" Raises "String.get";
        BytesLength "bytes_length" "bytes -> int" Pure "Bytes.length";
        BytesGet "bytes_get" "bytes -> int -> char" Raises "Bytes.get";
        BytesSet "bytes_set" "bytes -> int -> char -> unit" Any "Bytes.set";
        /// Shares the bytes, like its inverse.
        BytesToString "bytes_to_string" "bytes -> string" Reads "Bytes.unsafe_to_string";
        BytesOfString "bytes_of_string" "string -> bytes" Reads "Bytes.unsafe_of_string";

        /// Raises `Invalid_argument "Array.make"`.
        ArrayMake "array_make" "int -> 'a -> 'a array" Raises "Array.make";
        ArrayLength "array_length" "'a array -> int" Pure "Array.length";
        ArrayGet "array_get" "'a array -> int -> 'a" Raises "Array.get";
        ArraySet "array_set" "'a array -> int -> 'a -> unit" Any "Array.set";
        /// Raises `Invalid_argument "Array.sub"`.
        ArraySub "array_sub" "'a array -> int -> int -> 'a array" Raises "Array.sub";
        /// Raises `Invalid_argument "Array.blit"`.
        ArrayBlit "array_blit" "'a array -> int -> 'a array -> int -> int -> unit" Any "Array.blit";

        LazyForce "lazy_force" "'a lazy_t -> 'a" Any "Lazy.force";
        LazyFromVal "lazy_from_val" "'a -> 'a lazy_t" Pure "Lazy.from_val";
        LazyIsVal "lazy_is_val" "'a lazy_t -> bool" Reads "Lazy.is_val";
        Opaque "opaque" "'a -> 'a" Writes "Sys.opaque_identity";

        Raise "raise" "exn -> 'a" Raises "raise";
        /// As `Printexc.to_string_default`, with its wording for the built-in exceptions.
        ExnToString "exn_to_string" "exn -> string" Reads "Printexc.to_string_default";
        ExnName "exn_name" "exn -> string" Pure "Printexc.exn_slot_name";
        /// Replaces the function that the engine calls when the program reaches its end, or before
        /// it reports an uncaught exception. The engine then flushes every channel itself.
        SetAtExit "set_at_exit" "(unit -> unit) -> unit" Writes "";
        /// Replaces the engine's `Fatal error: exception ...` line. The status is still 2.
        SetUncaughtHandler "set_uncaught_handler" "(exn -> unit) -> unit" Writes "";
        /// Flushes every channel and ends the program with a status. It runs nothing else.
        Exit "exit" "int -> 'a" World "exit";

        /// The code of a literal: `'a` is `unit`, `bool`, `int`, `char`, `float` or `string`.
        /// At run time this and the next three give opaque values, or raise `Failure`.
        Lift "lift" "'a -> 'a expr" Pure "";
        Genlet "genlet" "'a expr -> 'a expr" Any "";
        CodeToString "code_to_string" "'a expr -> string" Any "";
        ReadFile "read_file" "string -> string" Any "";
    }
}

impl Prim {
    pub fn arity(self) -> usize {
        let mut depth = 0;
        let outer_arrow = |&byte: &u8| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            byte == b'>' && depth == 0
        };
        self.info().signature.bytes().filter(outer_arrow).count()
    }

    /// Whether this compares its two arguments by their structure.
    pub fn is_comparison(self) -> bool {
        use Prim::{Compare, Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Compare)
    }
}
