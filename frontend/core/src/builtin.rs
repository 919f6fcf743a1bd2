//! The types, constructors and exceptions that every program has, at fixed indices.

use crate::{
    CtorId, CtorInfo, CtorKind, Field, ModulePath, Origin, Scheme, Span, Symbol, Tables, Type,
    TypeDef, TypeId, TypeInfo,
};

pub const UNIT: TypeId = TypeId(0);
pub const BOOL: TypeId = TypeId(1);
pub const INT: TypeId = TypeId(2);
pub const CHAR: TypeId = TypeId(3);
pub const FLOAT: TypeId = TypeId(4);
pub const STRING: TypeId = TypeId(5);
pub const BYTES: TypeId = TypeId(6);
pub const INT32: TypeId = TypeId(7);
pub const INT64: TypeId = TypeId(8);
pub const NATIVEINT: TypeId = TypeId(9);
pub const EXN: TypeId = TypeId(10);
pub const ARRAY: TypeId = TypeId(11);
pub const LAZY: TypeId = TypeId(12);
pub const EXPR: TypeId = TypeId(13);
pub const DEST: TypeId = TypeId(14);
pub const LIST: TypeId = TypeId(15);
pub const OPTION: TypeId = TypeId(16);
pub const UR: TypeId = TypeId(17);
/// A record of one mutable field: `ref`, `!` and `:=` are `Record`, `Field` and `SetField`.
pub const REF: TypeId = TypeId(18);

/// Indexed by [`TypeId`]. Those from `array` on take one parameter.
pub const TYPE_NAMES: [&str; 19] = [
    "unit",
    "bool",
    "int",
    "char",
    "float",
    "string",
    "bytes",
    "int32",
    "int64",
    "nativeint",
    "exn",
    "array",
    "lazy_t",
    "expr",
    "dest",
    "list",
    "option",
    "ur",
    "ref",
];

pub const NIL: CtorId = CtorId(0);
pub const CONS: CtorId = CtorId(1);
pub const NONE: CtorId = CtorId(2);
pub const SOME: CtorId = CtorId(3);
pub const UR_CTOR: CtorId = CtorId(4);
pub const OUT_OF_MEMORY: CtorId = CtorId(5);
pub const SYS_ERROR: CtorId = CtorId(6);
pub const FAILURE: CtorId = CtorId(7);
pub const INVALID_ARGUMENT: CtorId = CtorId(8);
pub const END_OF_FILE: CtorId = CtorId(9);
pub const DIVISION_BY_ZERO: CtorId = CtorId(10);
pub const NOT_FOUND: CtorId = CtorId(11);
/// Like the next two that carry a place, it has one argument: a `string * int * int`.
pub const MATCH_FAILURE: CtorId = CtorId(12);
pub const STACK_OVERFLOW: CtorId = CtorId(13);
pub const SYS_BLOCKED_IO: CtorId = CtorId(14);
pub const ASSERT_FAILURE: CtorId = CtorId(15);
pub const UNDEFINED_RECURSIVE_MODULE: CtorId = CtorId(16);
/// What the library's declaration of `Lazy.Undefined` stands for.
pub const LAZY_UNDEFINED: CtorId = CtorId(17);

pub fn is_type(id: TypeId) -> bool {
    id <= REF
}

pub fn is_ctor(id: CtorId) -> bool {
    id <= LAZY_UNDEFINED
}

thread_local! {
    static SCALARS: [Type; 11] = std::array::from_fn(|index| Type::data(TypeId(index as u32), Vec::new()));
}

macro_rules! type_builders {
    ($($scalar:ident: $scalar_id:ident),*; $($container:ident: $container_id:ident),*) => {
        impl Type {
            $(pub fn $scalar() -> Type {
                SCALARS.with(|types| types[$scalar_id.0 as usize].clone())
            })*
            $(pub fn $container(element: Type) -> Type {
                Type::data($container_id, vec![element])
            })*
        }
    };
}

type_builders! {
    unit: UNIT, bool: BOOL, int: INT, char: CHAR, float: FLOAT, string: STRING, bytes: BYTES,
    int32: INT32, int64: INT64, nativeint: NATIVEINT, exn: EXN;
    array: ARRAY, lazy: LAZY, code: EXPR, dest: DEST, list: LIST, option: OPTION, reference: REF
}

impl Default for Tables {
    fn default() -> Tables {
        let mut tables = Tables {
            vars: Vec::new(),
            types: Vec::new(),
            ctors: Vec::new(),
            type_var_names: Vec::new(),
            tail_calls: Default::default(),
            unboxed: Default::default(),
        };
        let param = tables.add_type_var(Some(Symbol::new("a")));
        for (index, name) in (0..).zip(TYPE_NAMES) {
            tables.add_type(TypeInfo {
                name: Symbol::new(name),
                path: ModulePath::default(),
                params: if index >= ARRAY.0 { vec![param] } else { Vec::new() },
                def: TypeDef::Opaque,
                span: Span::NONE,
                origin: Origin::Host,
            });
        }
        let element = Type::var(param);
        let cons_args = vec![element.clone(), Type::list(element.clone())];
        define_variant(&mut tables, LIST, vec![("[]", Vec::new()), ("::", cons_args)]);
        define_variant(
            &mut tables,
            OPTION,
            vec![("None", Vec::new()), ("Some", vec![element.clone()])],
        );
        define_variant(&mut tables, UR, vec![("Ur", vec![element.clone()])]);
        let contents = Field {
            name: Symbol::new("contents"),
            mutable: true,
            scheme: Scheme::mono(element),
            doc: None,
        };
        tables[REF].def = TypeDef::Record(vec![contents]);
        tables[EXN].def = TypeDef::Extensible;
        define_exceptions(&mut tables);
        tables
    }
}

/// Each built-in variant has at most one constructor of each sort, so every tag is 0.
fn define_variant(tables: &mut Tables, owner: TypeId, ctors: Vec<(&str, Vec<Type>)>) {
    let result = Type::data(owner, tables[owner].params.iter().copied().map(Type::var).collect());
    let define = |(name, args): (&str, Vec<Type>)| {
        let (name, kind, result) = (Symbol::new(name), CtorKind::Tagged(0), result.clone());
        tables.add_ctor(CtorInfo {
            name,
            owner,
            kind,
            own_vars: Vec::new(),
            args,
            result,
            doc: None,
        })
    };
    let ctors = ctors.into_iter().map(define).collect();
    tables[owner].def = TypeDef::Variant(ctors);
}

fn define_exceptions(tables: &mut Tables) {
    let message = || vec![Type::string()];
    let place = || vec![Type::tuple(vec![Type::string(), Type::int(), Type::int()])];
    let exceptions: [(&str, Vec<Type>); 13] = [
        ("Out_of_memory", Vec::new()),
        ("Sys_error", message()),
        ("Failure", message()),
        ("Invalid_argument", message()),
        ("End_of_file", Vec::new()),
        ("Division_by_zero", Vec::new()),
        ("Not_found", Vec::new()),
        ("Match_failure", place()),
        ("Stack_overflow", Vec::new()),
        ("Sys_blocked_io", Vec::new()),
        ("Assert_failure", place()),
        ("Undefined_recursive_module", place()),
        ("CamlinternalLazy.Undefined", Vec::new()),
    ];
    for (printed_name, args) in exceptions {
        let name = printed_name.rsplit('.').next().unwrap_or(printed_name);
        let identity = tables.temporary(name, Type::unit());
        tables[identity].origin = Origin::Host;
        if name != printed_name {
            tables[identity].path = ModulePath::from([Symbol::new("Lazy")]);
        }
        tables.add_ctor(CtorInfo {
            name: Symbol::new(name),
            owner: EXN,
            kind: CtorKind::Extension { identity, printed_name: Symbol::new(printed_name) },
            own_vars: Vec::new(),
            args,
            result: Type::exn(),
            doc: None,
        });
    }
}
