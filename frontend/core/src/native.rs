//! The natives: primitives that are one function of the runtime crate, which the evaluator calls
//! and emitted Rust carries.
//!
//! The function has the row's name. It takes `int` as `Int`, `float` as `f64`, `bool`, `char` as
//! `u8`, `int32` as `i32`, `int64` and `nativeint` as `i64`, `unit` as `()`, and `string` and `bytes`
//! as `&Str`; it gives the same, but `Str` by value. It returns `Result<_, Fault>` exactly if its
//! effect is `Raises`, `Any` or `World`.

crate::primitive::table! {
    Native {
        Sqrt "sqrt" "float -> float" Pure "sqrt";
        StringConcat "string_concat" "string -> string -> string" Pure "^";
    }
}
