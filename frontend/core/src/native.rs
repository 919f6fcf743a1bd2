//! The natives: primitives that are one function of the runtime crate, which the evaluator calls
//! and emitted Rust carries.
//!
//! The function has the row's name. It takes `int` as `Int`, `float` as `f64`, `bool`, `char` as
//! `u8`, `int32` as `i32`, `int64` as `i64`, `nativeint` as `NativeInt`, `unit` as `()`, and `string`
//! and `bytes` as `&Str`; it gives the same, but `Str` by value. It returns `Result<_, Fault>`
//! exactly if its effect is `Raises`, `Any` or `World`.

use crate::{Effect, PrimInfo};

/// Calls a macro on the table, as rows of `Variant function "signature" Effect "ocaml";`.
#[macro_export]
macro_rules! for_each_native {
    ($callback:ident) => {
        $callback! {
            // Floating point.
            Sqrt sqrt "float -> float" Pure "sqrt";
            Exp exp "float -> float" Pure "exp";
            Log log "float -> float" Pure "log";
            Log10 log10 "float -> float" Pure "log10";
            Expm1 expm1 "float -> float" Pure "expm1";
            Log1p log1p "float -> float" Pure "log1p";
            Ceil ceil "float -> float" Pure "ceil";
            Floor floor "float -> float" Pure "floor";
            AbsFloat abs_float "float -> float" Pure "abs_float";
            Cos cos "float -> float" Pure "cos";
            Sin sin "float -> float" Pure "sin";
            Tan tan "float -> float" Pure "tan";
            Acos acos "float -> float" Pure "acos";
            Asin asin "float -> float" Pure "asin";
            Atan atan "float -> float" Pure "atan";
            Cosh cosh "float -> float" Pure "cosh";
            Sinh sinh "float -> float" Pure "sinh";
            Tanh tanh "float -> float" Pure "tanh";
            Cbrt cbrt "float -> float" Pure "Float.cbrt";
            Exp2 exp2 "float -> float" Pure "Float.exp2";
            Log2 log2 "float -> float" Pure "Float.log2";
            Trunc trunc "float -> float" Pure "Float.trunc";
            Round round "float -> float" Pure "Float.round";
            Acosh acosh "float -> float" Pure "acosh";
            Asinh asinh "float -> float" Pure "asinh";
            Atanh atanh "float -> float" Pure "atanh";
            Erf erf "float -> float" Pure "Float.erf";
            Erfc erfc "float -> float" Pure "Float.erfc";
            Pow pow "float -> float -> float" Pure "**";
            Atan2 atan2 "float -> float -> float" Pure "atan2";
            Hypot hypot "float -> float -> float" Pure "hypot";
            Copysign copysign "float -> float -> float" Pure "copysign";
            ModFloat mod_float "float -> float -> float" Pure "mod_float";
            Fma fma "float -> float -> float -> float" Pure "Float.fma";
            Ldexp ldexp "float -> int -> float" Pure "ldexp";
            FrexpFraction frexp_fraction "float -> float" Pure "";
            FrexpExponent frexp_exponent "float -> int" Pure "";

            // Int32.
            Int32Neg int32_neg "int32 -> int32" Pure "Int32.neg";
            Int32Add int32_add "int32 -> int32 -> int32" Pure "Int32.add";
            Int32Sub int32_sub "int32 -> int32 -> int32" Pure "Int32.sub";
            Int32Mul int32_mul "int32 -> int32 -> int32" Pure "Int32.mul";
            Int32Div int32_div "int32 -> int32 -> int32" Raises "Int32.div";
            Int32Rem int32_rem "int32 -> int32 -> int32" Raises "Int32.rem";
            Int32UnsignedDiv int32_unsigned_div "int32 -> int32 -> int32" Raises "Int32.unsigned_div";
            Int32Logand int32_logand "int32 -> int32 -> int32" Pure "Int32.logand";
            Int32Logor int32_logor "int32 -> int32 -> int32" Pure "Int32.logor";
            Int32Logxor int32_logxor "int32 -> int32 -> int32" Pure "Int32.logxor";
            Int32ShiftLeft int32_shift_left "int32 -> int -> int32" Pure "Int32.shift_left";
            Int32ShiftRight int32_shift_right "int32 -> int -> int32" Pure "Int32.shift_right";
            Int32ShiftRightLogical int32_shift_right_logical "int32 -> int -> int32" Pure "Int32.shift_right_logical";
            Int32OfInt int32_of_int "int -> int32" Pure "Int32.of_int";
            Int32ToInt int32_to_int "int32 -> int" Pure "Int32.to_int";
            Int32OfFloat int32_of_float "float -> int32" Pure "Int32.of_float";
            Int32ToFloat int32_to_float "int32 -> float" Pure "Int32.to_float";
            Int32BitsOfFloat int32_bits_of_float "float -> int32" Pure "Int32.bits_of_float";
            Int32FloatOfBits int32_float_of_bits "int32 -> float" Pure "Int32.float_of_bits";

            // Int64.
            Int64Neg int64_neg "int64 -> int64" Pure "Int64.neg";
            Int64Add int64_add "int64 -> int64 -> int64" Pure "Int64.add";
            Int64Sub int64_sub "int64 -> int64 -> int64" Pure "Int64.sub";
            Int64Mul int64_mul "int64 -> int64 -> int64" Pure "Int64.mul";
            Int64Div int64_div "int64 -> int64 -> int64" Raises "Int64.div";
            Int64Rem int64_rem "int64 -> int64 -> int64" Raises "Int64.rem";
            Int64UnsignedDiv int64_unsigned_div "int64 -> int64 -> int64" Raises "Int64.unsigned_div";
            Int64Logand int64_logand "int64 -> int64 -> int64" Pure "Int64.logand";
            Int64Logor int64_logor "int64 -> int64 -> int64" Pure "Int64.logor";
            Int64Logxor int64_logxor "int64 -> int64 -> int64" Pure "Int64.logxor";
            Int64ShiftLeft int64_shift_left "int64 -> int -> int64" Pure "Int64.shift_left";
            Int64ShiftRight int64_shift_right "int64 -> int -> int64" Pure "Int64.shift_right";
            Int64ShiftRightLogical int64_shift_right_logical "int64 -> int -> int64" Pure "Int64.shift_right_logical";
            Int64OfInt int64_of_int "int -> int64" Pure "Int64.of_int";
            Int64ToInt int64_to_int "int64 -> int" Pure "Int64.to_int";
            Int64OfFloat int64_of_float "float -> int64" Pure "Int64.of_float";
            Int64ToFloat int64_to_float "int64 -> float" Pure "Int64.to_float";
            Int64BitsOfFloat int64_bits_of_float "float -> int64" Pure "Int64.bits_of_float";
            Int64FloatOfBits int64_float_of_bits "int64 -> float" Pure "Int64.float_of_bits";
            Int64OfInt32 int64_of_int32 "int32 -> int64" Pure "Int64.of_int32";
            Int64ToInt32 int64_to_int32 "int64 -> int32" Pure "Int64.to_int32";
            Int64OfNativeint int64_of_nativeint "nativeint -> int64" Pure "Int64.of_nativeint";
            Int64ToNativeint int64_to_nativeint "int64 -> nativeint" Pure "Int64.to_nativeint";

            // Numbers as text. A first string is a conversion, such as `%-5d`.
            StringOfInt string_of_int "int -> string" Pure "string_of_int";
            StringOfFloat string_of_float "float -> string" Pure "string_of_float";
            ValidFloatLexem valid_float_lexem "string -> string" Pure "valid_float_lexem";
            IntOfString int_of_string "string -> int" Raises "int_of_string";
            Int32OfString int32_of_string "string -> int32" Raises "Int32.of_string";
            Int64OfString int64_of_string "string -> int64" Raises "Int64.of_string";
            FloatOfString float_of_string "string -> float" Raises "float_of_string";
            FormatInt format_int "string -> int -> string" Pure "";
            FormatInt32 format_int32 "string -> int32 -> string" Pure "Int32.format";
            FormatInt64 format_int64 "string -> int64 -> string" Pure "Int64.format";
            FormatFloat format_float "string -> float -> string" Pure "";
            FormatString format_string "string -> string -> string" Pure "";
            FormatChar format_char "string -> char -> string" Pure "";
            FormatStar format_star "string -> int -> string" Pure "";

            // Strings and bytes. A string may be a view of bytes, so reading one is not pure.
            StringConcat string_concat "string -> string -> string" Reads "^";
            StringSub string_sub "string -> int -> int -> string" Raises "String.sub";
            StringEscaped string_escaped "string -> string" Reads "String.escaped";
            CharEscaped char_escaped "char -> string" Pure "Char.escaped";
            StringUnsafeGet string_unsafe_get "string -> int -> char" Reads "String.unsafe_get";
            StringUnsafeBlit string_unsafe_blit "string -> int -> bytes -> int -> int -> unit" Writes "Bytes.unsafe_blit_string";
            StringReadLe string_read_le "string -> int -> int -> int64" Raises "";
            StringReadBe string_read_be "string -> int -> int -> int64" Raises "";
            BytesCreate bytes_create "int -> bytes" Raises "Bytes.create";
            BytesUnsafeGet bytes_unsafe_get "bytes -> int -> char" Reads "Bytes.unsafe_get";
            BytesUnsafeSet bytes_unsafe_set "bytes -> int -> char -> unit" Writes "Bytes.unsafe_set";
            BytesUnsafeFill bytes_unsafe_fill "bytes -> int -> int -> char -> unit" Writes "Bytes.unsafe_fill";
            BytesWriteLe bytes_write_le "bytes -> int -> int -> int64 -> unit" Any "";
            BytesWriteBe bytes_write_be "bytes -> int -> int -> int64 -> unit" Any "";
            Md5 md5 "string -> string" Reads "Digest.string";

            // Channels, by number.
            OpenInput open_input "string -> int -> int -> int" World "";
            OpenOutput open_output "string -> int -> int -> int" World "";
            CloseChannel close_channel "int -> unit" World "";
            SeekChannel seek_channel "int -> int -> unit" World "";
            ChannelPosition channel_position "int -> int" World "";
            ChannelLength channel_length "int -> int" World "";
            Flush flush "int -> unit" World "";
            FlushAll flush_all "unit -> unit" Writes "flush_all";
            PrintChar print_char "char -> unit" World "print_char";
            PrintString print_string "string -> unit" World "print_string";
            OutputChar output_char "int -> char -> unit" World "";
            OutputString output_string "int -> string -> unit" World "";
            OutputSubstring output_substring "int -> string -> int -> int -> unit" World "";
            InputChar input_char "int -> char" World "";
            InputLine input_line "int -> string" World "";
            InputBytes input_bytes "int -> bytes -> int -> int -> int" World "";

            // The operating system.
            ArgumentCount argument_count "unit -> int" World "";
            Argument argument "int -> string" World "";
            CurrentExecutable current_executable "unit -> string" World "";
            Getenv getenv "string -> string" World "Sys.getenv";
            RunCommand run_command "string -> int" World "Sys.command";
            ProcessorTime processor_time "unit -> float" World "Sys.time";
            RandomSeed random_seed "unit -> int" World "";
            FileExists file_exists "string -> bool" World "Sys.file_exists";
            IsDirectory is_directory "string -> bool" World "Sys.is_directory";
            RemoveFile remove_file "string -> unit" World "Sys.remove";
            RenameFile rename_file "string -> string -> unit" World "Sys.rename";
            CurrentDirectory current_directory "unit -> string" World "Sys.getcwd";
            ChangeDirectory change_directory "string -> unit" World "Sys.chdir";
            MakeDirectory make_directory "string -> int -> unit" World "Sys.mkdir";
            RemoveDirectory remove_directory "string -> unit" World "Sys.rmdir";
            ListDirectory list_directory "string -> string" World "";
        }
    };
}

macro_rules! define_natives {
    ($($variant:ident $function:ident $signature:literal $effect:ident $ocaml:literal;)*) => {
        /// A primitive that is one function of the runtime crate.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Native {
            $($variant,)*
        }

        const NATIVES: &[PrimInfo] = &[$(PrimInfo {
            name: stringify!($function),
            signature: $signature,
            effect: Effect::$effect,
            ocaml: $ocaml,
        },)*];

        impl Native {
            pub fn from_name(name: &str) -> Option<Native> {
                match name {
                    $(stringify!($function) => Some(Native::$variant),)*
                    _ => None,
                }
            }

            pub fn info(self) -> PrimInfo {
                NATIVES[self as usize]
            }
        }
    };
}

for_each_native!(define_natives);
