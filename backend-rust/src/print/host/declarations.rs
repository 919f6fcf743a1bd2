//! The interface's types, and their conversions to and from the compiled ones.

use mortise_core::{CtorId, Set, Type, TypeDef, TypeId, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::interface::{Form, HostSite, Interface};
use super::{Output, documentation};
use crate::print::Context;
use crate::print::code::{angled, tupled};
use crate::print::names::{Item, ROOT};
use crate::print::types::Site;

/// The two bodies of a conversion: from `self`, and from the reference `value`.
pub struct Conversion {
    pub inward: TokenStream,
    pub outward: TokenStream,
}

impl Conversion {
    pub fn implementation(
        &self,
        bounds: &TokenStream,
        host: &TokenStream,
        ml: &TokenStream,
    ) -> TokenStream {
        let Conversion { inward, outward } = self;
        quote! {
            impl #bounds rt::Convert<#ml> for #host {
                fn into_ml(self) -> #ml { #inward }
                fn from_ml(value: &#ml) -> Self { #outward }
            }
        }
    }
}

struct Declarer<'a> {
    cx: &'a Context<'a>,
    interface: &'a Interface<'a>,
    id: TypeId,
    host: HostSite<'a>,
    ml: Site<'a>,
}

pub fn declare<'a>(
    cx: &'a Context<'a>,
    interface: &'a Interface<'a>,
    id: TypeId,
    output: &mut Output,
) {
    let (info, form) = (&interface.tables[id], interface.forms[&id]);
    let params = || cx.layout.parameters.kept(id, &info.params).copied();
    let (generics, ml) = (interface.generics(params()), Site::new(cx, ROOT, params()));
    let whole = Type::data(id, info.params.iter().copied().map(Type::var).collect());
    let ml_type = ml.ty(&interface.compiled(&whole));
    let ml_params: Vec<&Ident> = ml.generics.iter().map(|(_, name)| name).collect();
    let host_params: Vec<Ident> =
        ml_params.iter().map(|name| format_ident!("Host{name}")).collect();
    if form == Form::Result {
        return output.boundary.push(result_conversion(
            &ml,
            id,
            (&host_params, &ml_params),
            &ml_type,
        ));
    }
    let module = interface.names.module_of(Item::Type(id));
    let host = HostSite {
        module,
        generics: &generics,
        owner: (form == Form::Data).then_some(id),
        span: info.span,
    };
    let declarer = Declarer { cx, interface, id, host, ml: ml.clone() };
    let (name, args) = (
        interface.names.name(Item::Type(id)),
        angled(&generics.iter().map(|(_, name)| name).collect::<Vec<_>>()),
    );
    let doc = documentation(interface.exports.get(&id).and_then(|export| export.doc.as_deref()));
    let shown = interface.is_plain(&whole, &mut Set::default()).then(|| quote!(, Debug, PartialEq));
    let (item, conversion) = match (form, &info.def) {
        (Form::Alias, TypeDef::Alias(other)) => {
            let other = interface.ty(cx, host, other);
            return output.modules[module].push(quote!(#doc pub type #name #args = #other;));
        }
        (Form::Data, TypeDef::Variant(ctors)) => {
            let (variants, conversion) = declarer.variant(ctors);
            (quote!(#[derive(Clone #shown)] pub enum #name #args { #(#variants),* }), conversion)
        }
        (Form::Data, _) => {
            let (fields, conversion) = declarer.record();
            (quote!(#[derive(Clone #shown)] pub struct #name #args { #(#fields),* }), conversion)
        }
        _ => declarer.handle(name, &args),
    };
    output.modules[module].push(quote!(#doc #item));
    let bounds = host_params
        .iter()
        .zip(&ml_params)
        .map(|(host, ml)| quote!(#host: rt::Element<Ml = #ml>, #ml: rt::Value));
    let (bounds, path, host_args) = (
        angled(&bounds.collect::<Vec<_>>()),
        interface.names.path(Item::Type(id), ROOT),
        angled(&host_params),
    );
    let host_type = quote!(api::#path #host_args);
    output.boundary.push(conversion.implementation(&bounds, &host_type, &ml_type));
    output.boundary.push(quote!(impl #bounds rt::Element for #host_type { type Ml = #ml_type; }));
    if form == (Form::Handle { shows_fields: true }) {
        let methods = declarer.accessors(&host_params, &ml_type);
        output.boundary.push(quote!(impl #bounds #host_type { #methods }));
    }
}

fn result_conversion(
    site: &Site,
    id: TypeId,
    (hosts, mls): (&[Ident], &[&Ident]),
    ml_type: &TokenStream,
) -> TokenStream {
    let arm = |(&ctor, host): (&CtorId, TokenStream)| {
        let (build, pattern, parts) = ctor_forms(site, ctor, &[quote!(rt::inward(part))]);
        (quote!(#host(part) => #build), quote!(#pattern => #host(rt::outward(#(#parts)*))))
    };
    let (inward, outward): (Vec<_>, Vec<_>) =
        site.cx.tables[id].ctors().iter().zip([quote!(Ok), quote!(Err)]).map(arm).unzip();
    let conversion = Conversion {
        inward: quote!(match self { #(#inward),* }),
        outward: quote!(match value { #(#outward),* }),
    };
    conversion.implementation(
        &quote!(<#(#hosts: rt::Convert<#mls>, #mls: rt::Value),*>),
        &quote!(std::result::Result<#(#hosts),*>),
        ml_type,
    )
}

/// A compiled record with the given fields.
fn record_of(site: &Site, id: TypeId, values: &[TokenStream]) -> TokenStream {
    if id == builtin::REF {
        return quote!(Ref::new(#(#values)*));
    }
    let field = |(index, (field, value)): (usize, (&mortise_core::Field, _))| {
        let name = site.cx.names.field(id, index);
        if field.mutable { quote!(#name: Mut::new(#value)) } else { quote!(#name: #value) }
    };
    let (path, fields) = (
        site.path(Item::Type(id)),
        site.cx.tables[id].fields().iter().zip(values).enumerate().map(field),
    );
    let record = quote!(#path { #(#fields),* });
    if site.cx.layout.is_unboxed_record(id) { record } else { quote!(Rc::new(#record)) }
}

/// The payload of `ctor` made of `values`, and references to the parts of one called `payload`.
pub fn payload_forms(
    site: &Site,
    ctor: CtorId,
    values: &[TokenStream],
    payload: &TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let tables = site.cx.tables;
    let record = tables[ctor]
        .args
        .first()
        .and_then(Type::as_data)
        .filter(|(id, _)| matches!(tables[*id].def, TypeDef::InlineRecord(..)));
    let part = |index: usize| match record {
        Some((id, _)) => {
            let name = site.cx.names.field(id, index);
            quote!(&payload.#name)
        }
        None if values.len() == 1 => payload.clone(),
        None => {
            let index = syn::Index::from(index);
            quote!(&payload.#index)
        }
    };
    let built = record.map_or_else(|| tupled(values), |(id, _)| record_of(site, id, values));
    (built, (0..values.len()).map(part).collect())
}

/// `ctor` applied to `values`, a pattern for it, and references to what that pattern matched.
fn ctor_forms(
    site: &Site,
    ctor: CtorId,
    values: &[TokenStream],
) -> (TokenStream, TokenStream, Vec<TokenStream>) {
    let (path, is_boxed) = (site.ctor(ctor), site.cx.layout.is_wrapped(ctor));
    let (payload, parts) = payload_forms(
        site,
        ctor,
        values,
        &if is_boxed { quote!(&**payload) } else { quote!(payload) },
    );
    match values {
        [] => (path.clone(), path, parts),
        _ => (site.applied(ctor, &payload), quote!(#path(payload)), parts),
    }
}

/// One variant of a host enum.
pub struct Variant {
    name: Ident,
    /// Those of its inline record.
    fields: Option<Vec<Ident>>,
    count: usize,
}

impl Variant {
    pub fn new(name: Ident, fields: Option<Vec<Ident>>, count: usize) -> Variant {
        Variant { name, fields, count }
    }

    /// The variant, with `parts` for its types, patterns or values.
    pub fn with(&self, parts: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let (name, parts) = (&self.name, parts.into_iter());
        match &self.fields {
            Some(fields) => quote!(#name { #(#fields: #parts),* }),
            None if self.count == 0 => quote!(#name),
            None => quote!(#name(#(#parts),*)),
        }
    }

    /// A pattern for it, and the ML values of what that binds.
    pub fn inward(&self) -> (TokenStream, Vec<TokenStream>) {
        let names = || (1..=self.count).map(|number| format_ident!("part{number}"));
        (
            self.with(names().map(|name| quote!(#name))),
            names().map(|name| quote!(rt::inward(#name))).collect(),
        )
    }

    pub fn outward(&self, parts: &[TokenStream]) -> TokenStream {
        self.with(parts.iter().map(|part| quote!(rt::outward(#part))))
    }
}

impl Declarer<'_> {
    fn field_names(&self, id: TypeId) -> Vec<Ident> {
        (0..self.interface.tables[id].fields().len())
            .map(|index| self.interface.names.field(id, index).clone())
            .collect()
    }

    fn variant(&self, ctors: &[CtorId]) -> (Vec<TokenStream>, Conversion) {
        let (mut variants, mut inward, mut outward) = (Vec::new(), Vec::new(), Vec::new());
        for &ctor in ctors {
            let types: Vec<TokenStream> = self
                .interface
                .arguments(ctor)
                .map(|ty| self.interface.ty(self.cx, self.host, ty))
                .collect();
            let fields = self.interface.inline_record(ctor).map(|record| self.field_names(record));
            let variant =
                Variant::new(self.interface.names.ctor(ctor).clone(), fields, types.len());
            let (doc, declared) =
                (documentation(self.interface.tables[ctor].doc.as_deref()), variant.with(types));
            let (host_pattern, values) = variant.inward();
            let (built, pattern, parts) = ctor_forms(&self.ml, ctor, &values);
            let converted = variant.outward(&parts);
            variants.push(quote!(#doc #declared));
            inward.push(quote!(Self::#host_pattern => #built));
            outward.push(quote!(#pattern => Self::#converted));
        }
        outward.extend(ctors.is_empty().then(|| quote!(_ => rt::impossible())));
        (
            variants,
            Conversion {
                inward: quote!(match self { #(#inward),* }),
                outward: quote!(match value { #(#outward),* }),
            },
        )
    }

    fn record(&self) -> (Vec<TokenStream>, Conversion) {
        let (names, fields) = (self.field_names(self.id), self.interface.tables[self.id].fields());
        let declared = names.iter().zip(fields).map(|(name, field)| {
            let (doc, ty) = (
                documentation(field.doc.as_deref()),
                self.interface.ty(self.cx, self.host, &field.scheme.ty),
            );
            quote!(#doc pub #name: #ty)
        });
        let values: Vec<TokenStream> =
            names.iter().map(|name| quote!(rt::inward(self.#name))).collect();
        let outward = quote!(Self { #(#names: rt::outward(&value.#names)),* });
        (declared.collect(), Conversion { inward: record_of(&self.ml, self.id, &values), outward })
    }

    fn handle(&self, name: &Ident, args: &TokenStream) -> (TokenStream, Conversion) {
        let supers =
            self.interface.names.modules[self.host.module].chain.iter().map(|_| quote!(super));
        let visibility = (self.host.module != ROOT).then(|| quote!(pub(in #(#supers)::*)));
        let (params, text) = (self.host.generics.iter().map(|(_, name)| name), name.to_string());
        let item = quote! {
            #[derive(Clone)]
            pub struct #name #args(#visibility rt::Any, #visibility std::marker::PhantomData<(#(#params,)*)>);
            impl #args std::fmt::Debug for #name #args {
                fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    formatter.debug_struct(#text).finish_non_exhaustive()
                }
            }
        };
        let outward = quote!(Self(Any::new(value.clone()), std::marker::PhantomData));
        (item, Conversion { inward: quote!(self.0.unbox()), outward })
    }

    /// For a record with a mutable field, which host and library share.
    fn accessors(&self, host_params: &[Ident], ml_type: &TokenStream) -> TokenStream {
        let generics: Vec<_> = self
            .host
            .generics
            .iter()
            .map(|(var, _)| *var)
            .zip(host_params.iter().cloned())
            .collect();
        let site = HostSite { module: ROOT, generics: &generics, ..self.host };
        let (names, fields) = (self.field_names(self.id), self.interface.tables[self.id].fields());
        let types: Vec<TokenStream> = fields
            .iter()
            .map(|field| in_api(self.interface.ty(self.cx, site, &field.scheme.ty), self.interface))
            .collect();
        let params: Vec<Ident> = names.iter().map(|name| format_ident!("{name}_value")).collect();
        let built = record_of(
            &self.ml,
            self.id,
            &params.iter().map(|name| quote!(rt::inward(#name))).collect::<Vec<_>>(),
        );
        let mut maker = "new".to_owned();
        while names.iter().any(|name| *name == maker) {
            maker.push('_');
        }
        let maker = format_ident!("{maker}");
        let mut methods = quote!(pub fn #maker(#(#params: #types),*) -> Self { rt::outward::<Self, #ml_type>(&#built) });
        for ((name, field), ty) in names.iter().zip(fields).zip(&types) {
            let member = (self.id != builtin::REF).then(|| quote!(.#name));
            let (doc, cell) =
                (documentation(field.doc.as_deref()), quote!(self.0.view::<#ml_type>() #member));
            let read = field.mutable.then(|| quote!(.get()));
            methods.extend(quote!(#doc pub fn #name(&self) -> #ty { rt::outward(&#cell #read) }));
            let setter = format_ident!("set_{name}");
            if field.mutable && !names.contains(&setter) {
                methods.extend(
                    quote!(pub fn #setter(&self, value: #ty) { #cell.set(rt::inward(value)) }),
                );
            }
        }
        methods
    }
}

/// A type of the interface's root module, as the `boundary` module must write it.
fn in_api(ty: TokenStream, interface: &Interface) -> TokenStream {
    use proc_macro2::{Group, TokenTree};
    let mut starts_path = true;
    let qualify = |tree: TokenTree| {
        let is_first = std::mem::replace(
            &mut starts_path,
            !matches!(&tree, TokenTree::Punct(punct) if punct.as_char() == ':'),
        );
        match &tree {
            TokenTree::Group(group) => {
                TokenTree::from(Group::new(group.delimiter(), in_api(group.stream(), interface)))
                    .into()
            }
            TokenTree::Ident(name) if is_first => match name.to_string().as_str() {
                text if text == "Exception" || interface.names.is_at_root(text) => {
                    quote!(api::#name)
                }
                "Result" => quote!(std::result::#name),
                "String" => quote!(std::string::#name),
                "Vec" => quote!(std::vec::#name),
                _ => quote!(#name),
            },
            _ => TokenStream::from(tree),
        }
    };
    ty.into_iter().map(qualify).collect()
}
