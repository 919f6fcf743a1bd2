//! Types as Rust writes them, and the declarations of structs and enums.

use mortise_core::{CtorId, CtorKind, Tables, TyVar, Type, TypeDef, TypeId, TypeKind, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Context;
use super::code::{angled, ident, number, tupled};
use super::names::{Item, is_declared};
use super::spelling::{Namespace, camel_case, is_reserved, snake_case, upper_case};

/// OCaml's tag for a record of floats alone.
const FLOAT_BLOCK: i64 = 254;

/// A place in the output: a module, and the type parameters in scope.
#[derive(Clone)]
pub struct Site<'a> {
    pub cx: &'a Context<'a>,
    pub module: usize,
    pub generics: Vec<(TyVar, Ident)>,
}

impl<'a> Site<'a> {
    pub fn new(
        cx: &'a Context<'a>,
        module: usize,
        vars: impl IntoIterator<Item = TyVar>,
    ) -> Site<'a> {
        let is_barred =
            |name: &str| is_reserved(name) || name == "Value" || cx.names.is_type_name(name);
        Site { cx, module, generics: name_generics(cx.tables, vars, is_barred) }
    }

    /// Each type parameter with its bound.
    pub fn bounds(&self) -> Vec<TokenStream> {
        let bound =
            if self.cx.names.is_type_name("Value") { quote!(rt::Value) } else { quote!(Value) };
        self.generics.iter().map(|(_, name)| quote!(#name: #bound)).collect()
    }

    pub fn path(&self, item: Item) -> TokenStream {
        self.cx.names.path(item, self.module)
    }

    pub fn ty(&self, ty: &Type) -> TokenStream {
        match ty.kind() {
            // A variable that is not in scope has no values here, so any type will do.
            TypeKind::Var(var) => match self.generics.iter().find(|(other, _)| other == var) {
                Some((_, name)) => quote!(#name),
                None => quote!(()),
            },
            TypeKind::Data(id, args) => self.data(*id, args),
            TypeKind::Tuple(parts) => self.tuple(parts),
            TypeKind::Arrow(arrow) => {
                let (param, result) = (self.ty(&arrow.param), self.ty(&arrow.result));
                quote!(Func<#param, #result>)
            }
            TypeKind::Any | TypeKind::Variant(_) | TypeKind::VariantAlias(_) => quote!(Any),
        }
    }

    /// `()`, the one type, or a tuple.
    pub fn tuple(&self, parts: &[Type]) -> TokenStream {
        self.cx.note_tuple(parts.len());
        tupled(&parts.iter().map(|part| self.ty(part)).collect::<Vec<_>>())
    }

    fn data(&self, id: TypeId, args: &[Type]) -> TokenStream {
        let layout = self.cx.layout;
        let args =
            angled(&layout.parameters.kept(id, args).map(|arg| self.ty(arg)).collect::<Vec<_>>());
        let name = match id {
            builtin::UNIT | builtin::EXPR => return quote!(()),
            builtin::BOOL => "bool",
            builtin::INT => "Int",
            builtin::CHAR => "u8",
            builtin::FLOAT => "f64",
            builtin::STRING | builtin::BYTES => "Str",
            builtin::INT32 => "i32",
            builtin::INT64 => "i64",
            builtin::NATIVEINT => "NativeInt",
            builtin::ARRAY => "Array",
            builtin::LAZY => "Lazy",
            builtin::DEST => "Dest",
            builtin::LIST => "List",
            builtin::OPTION => "Option",
            builtin::REF => "Ref",
            _ if id == self.cx.unit.identity_type => return quote!(rt::Identity),
            _ if is_declared(self.cx.tables, id) => {
                let path = self.path(Item::Type(id));
                let is_boxed =
                    !self.cx.tables[id].fields().is_empty() && !layout.is_unboxed_record(id);
                return if is_boxed { quote!(Rc<#path #args>) } else { quote!(#path #args) };
            }
            _ if matches!(self.cx.tables[id].def, TypeDef::Extensible) => "Exn",
            _ => "Any",
        };
        let name = ident(name);
        quote!(#name #args)
    }

    /// The runtime's `Constructor` for a built-in or top-level exception or extension.
    pub fn constructor(&self, ctor: CtorId) -> TokenStream {
        let info = &self.cx.tables[ctor];
        match info.identity().filter(|_| !builtin::is_ctor(ctor)) {
            Some(identity) => self.path(Item::Var(identity)),
            None if ctor == builtin::LAZY_UNDEFINED => quote!(rt::LAZY_UNDEFINED),
            None => {
                let name = ident(&upper_case(&info.name));
                quote!(rt::#name)
            }
        }
    }

    /// A constructor of a variant, around its arguments as one value.
    pub fn applied(&self, ctor: CtorId, payload: &TokenStream) -> TokenStream {
        let path = self.ctor(ctor);
        match wrapper(self.cx, ctor) {
            Some(wrapper) => quote!(#path(#wrapper::new(#payload))),
            None => quote!(#path(#payload)),
        }
    }

    /// The path of a constructor of a variant.
    pub fn ctor(&self, ctor: CtorId) -> TokenStream {
        match ctor {
            builtin::NIL => quote!(List::Nil),
            builtin::CONS => quote!(List::Cons),
            builtin::NONE => quote!(None),
            builtin::SOME => quote!(Some),
            _ => {
                let (owner, name) =
                    (self.path(Item::Type(self.cx.tables[ctor].owner)), self.cx.names.ctor(ctor));
                quote!(#owner::#name)
            }
        }
    }
}

/// The source's names for type parameters where it has them, and letters otherwise.
pub fn name_generics(
    tables: &Tables,
    vars: impl IntoIterator<Item = TyVar>,
    is_barred: impl Fn(&str) -> bool,
) -> Vec<(TyVar, Ident)> {
    let mut taken = Namespace::default();
    let name = |(index, var): (u8, TyVar)| {
        let given = tables
            .type_var_names
            .get(var.0 as usize)
            .copied()
            .flatten()
            .map(|name| camel_case(&name));
        let base = given.unwrap_or_else(|| char::from(b'A' + index).to_string());
        (var, ident(&taken.add(base, &is_barred)))
    };
    (0..26).cycle().zip(vars).map(name).collect()
}

fn wrapper(cx: &Context, ctor: CtorId) -> Option<TokenStream> {
    cx.layout.is_wrapped(ctor).then(|| match cx.layout.is_boxed(ctor) {
        true if cx.layout.has_parts(cx.tables[ctor].owner) => quote!(Part),
        true => quote!(Rc),
        false => quote!(Wide),
    })
}

/// The method that takes the arguments out of a boxed constructor.
pub fn taker(cx: &Context, ctor: CtorId) -> Ident {
    if ctor == builtin::CONS {
        return ident("uncons");
    }
    let spell = |ctor| snake_case(&format!("into_{}", cx.names.ctor(ctor)));
    let name = spell(ctor);
    let earlier =
        cx.tables[cx.tables[ctor].owner].ctors().iter().take_while(|&&other| other != ctor);
    let clashes = earlier.filter(|&&other| spell(other) == name).count();
    ident(&format!("{name}{}", "_".repeat(clashes)))
}

/// The items that declare `id`. Call it after every function is printed.
pub fn declaration(cx: &Context, id: TypeId) -> TokenStream {
    let item = Item::Type(id);
    let params = cx.layout.parameters.kept(id, &cx.tables[id].params).copied();
    let site = Site::new(cx, cx.names.module_of(item), params);
    let name = cx.names.name(item);
    let (bounds, args) = (
        angled(&site.bounds()),
        angled(&site.generics.iter().map(|(_, name)| name).collect::<Vec<_>>()),
    );
    let copy = cx.layout.is_copied(id).then(|| quote!(, Copy));
    let equal = cx.tables.is_enumeration(id).then(|| quote!(, PartialEq));
    let declared = Declared {
        site: &site,
        id,
        head: quote!(#name #bounds),
        bounds,
        applied: quote!(#name #args),
    };
    let body = if matches!(cx.tables[id].def, TypeDef::Variant(_)) {
        declared.variant()
    } else {
        declared.record()
    };
    // Copying a word that was last written as a byte stalls the processor.
    let width = (cx.tables.is_enumeration(id) && cx.tables[id].ctors().len() > 1)
        .then(|| quote!(#[repr(usize)]));
    let counted = counted_ctors(cx, id);
    if counted.is_empty() {
        return quote!(#[derive(Clone #copy #equal)] #width #body);
    }
    let applied = &declared.applied;
    quote!(#body rt::variant_clone!(#applied: #(#counted),*);)
}

/// The constructors that hold a count, if the variant has so many others that `clone` should not
/// tell them all apart.
fn counted_ctors<'a>(cx: &'a Context, id: TypeId) -> Vec<&'a Ident> {
    let ctors = cx.tables[id].ctors();
    let holds_count = |&&ctor: &&CtorId| {
        cx.layout.is_boxed(ctor) || !cx.tables[ctor].args.iter().all(|arg| cx.layout.is_copy(arg))
    };
    // The clone of a destination takes the hole from the original, so its bits differ.
    let has_plain_bits = |ty: &Type| {
        let mut vars = Vec::new();
        ty.collect_vars(&mut vars);
        let is_pointer = [builtin::LIST, builtin::ARRAY, builtin::REF, builtin::LAZY];
        ty.as_arrow().is_some()
            || is_pointer.iter().any(|&id| ty.is(id))
            || vars.is_empty() && !cx.effects.is_functional(ty)
    };
    let is_copied_whole = |&ctor: &CtorId| {
        cx.layout.is_boxed(ctor) || cx.tables[ctor].args.iter().all(has_plain_bits)
    };
    if ctors.len() <= 2 || !ctors.iter().all(is_copied_whole) {
        return Vec::new();
    }
    ctors.iter().filter(holds_count).map(|&ctor| cx.names.ctor(ctor)).collect()
}

struct Declared<'a> {
    site: &'a Site<'a>,
    id: TypeId,
    head: TokenStream,
    bounds: TokenStream,
    applied: TokenStream,
}

impl Declared<'_> {
    fn record(&self) -> TokenStream {
        let Declared { site, id, head, applied, .. } = self;
        let (cx, fields) = (site.cx, site.cx.tables[*id].fields());
        let names: Vec<&Ident> =
            (0..fields.len()).map(|index| cx.names.field(*id, index)).collect();
        let types = fields.iter().map(|field| {
            let ty = site.ty(&field.scheme.ty);
            if field.mutable { quote!(Mut<#ty>) } else { ty }
        });
        let tag = number(match cx.tables[*id].def {
            TypeDef::InlineRecord(ctor, _) => self.tag(ctor),
            _ if fields.iter().all(|field| field.scheme.ty.is(builtin::FLOAT)) => FLOAT_BLOCK,
            _ => 0,
        });
        let tag = if cx.tables.unboxed.contains(id) { quote!(unboxed) } else { quote!(#tag) };
        let form = if cx.layout.is_unboxed_record(*id) {
            quote!(unboxed_record_value)
        } else {
            quote!(record_value)
        };
        quote! {
            pub struct #head { #(pub #names: #types),* }
            rt::#form!(#applied: #tag { #(#names),* });
        }
    }

    /// A polymorphic variant's is its hash, which may be negative.
    fn tag(&self, ctor: CtorId) -> i64 {
        match self.site.cx.tables[ctor].kind {
            CtorKind::Tagged(tag) => i64::from(tag as i32),
            CtorKind::Extension { .. } => 0,
        }
    }

    fn taker(&self, ctor: CtorId, payload: &TokenStream) -> TokenStream {
        let cx = self.site.cx;
        let (name, method) = (cx.names.ctor(ctor), taker(cx, ctor));
        // Nothing moves out of a type that implements `Drop`; the extra reference is optimised away.
        let shared = |held: TokenStream, taken: TokenStream| {
            quote! {
                let Self::#name(cell) = &self else { rt::impossible() };
                let cell = #held;
                drop(self);
                #taken
            }
        };
        let body = match cx.layout.has_parts(self.id) {
            true if cx.layout.is_boxed(ctor) => {
                shared(quote!(Part::share(cell)), quote!(cell.take()))
            }
            true if !cx.layout.is_wrapped(ctor) => shared(quote!(cell.clone()), quote!(cell)),
            _ => quote!(let Self::#name(cell) = self else { rt::impossible() }; cell.take()),
        };
        quote!(#[inline(always)] pub fn #method(self) -> #payload { #body })
    }

    fn variant(&self) -> TokenStream {
        let Declared { site, id, head, bounds, applied } = self;
        let (cx, tables) = (site.cx, site.cx.tables);
        let (mut variants, mut constants, mut carrying, mut takers) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &ctor in tables[*id].ctors() {
            let (name, tag, args) =
                (cx.names.ctor(ctor), number(self.tag(ctor)), &tables[ctor].args);
            if args.is_empty() {
                variants.push(quote!(#name));
                constants.push(quote!(#name = #tag));
                continue;
            }
            let payload = site.tuple(args);
            variants.push(match wrapper(cx, ctor) {
                Some(wrapper) => quote!(#name(#wrapper<#payload>)),
                None => quote!(#name(#payload)),
            });
            let is_record = args[0]
                .as_data()
                .is_some_and(|(id, _)| matches!(tables[id].def, TypeDef::InlineRecord(..)));
            let form = ident(match args.len() {
                _ if *id == cx.unit.tags_type => "tagged",
                _ if tables.unboxed.contains(id) => "unboxed",
                1 if !is_record => "single",
                _ => "spread",
            });
            carrying.push(quote!(#name = #form #tag));
            if cx.is_taken(ctor) {
                takers.push(self.taker(ctor, &payload));
            }
        }
        if variants.is_empty() {
            // Every type needs a value that can plug a hole.
            variants.push(quote!(Never));
            constants.push(quote!(Never = 0));
        }
        let methods = (!takers.is_empty()).then(|| quote!(impl #bounds #applied { #(#takers)* }));
        let parts = tables[*id].ctors().iter().filter(|&&ctor| cx.layout.is_boxed(ctor));
        let parts = parts.map(|&ctor| cx.names.ctor(ctor));
        let dropping =
            cx.layout.has_parts(*id).then(|| quote!(rt::variant_drop!(#applied: #(#parts),*);));
        quote! {
            pub enum #head { #(#variants),* }
            rt::variant_value!(#applied: [#(#constants),*] [#(#carrying),*]);
            #dropping
            #methods
        }
    }
}
