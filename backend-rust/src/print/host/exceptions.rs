//! The `Exception` enum, which is the error of every function of the interface.
//!
//! It has a variant for each exported exception that holds plain data, and for the common built-in
//! ones. So it is always `Send`, `Sync` and `PartialEq`.

use mortise_core::{CtorId, ExportKind, Set, Span, builtin};
use quote::quote;

use super::declarations::{Conversion, Variant, payload_forms};
use super::interface::{HostSite, Interface, is_erased};
use super::{Output, documentation};
use crate::print::Context;
use crate::print::code::ident;
use crate::print::names::ROOT;
use crate::print::spelling::{Namespace, camel_case};
use crate::print::types::Site;

const BUILT_IN: [CtorId; 6] = [
    builtin::FAILURE,
    builtin::INVALID_ARGUMENT,
    builtin::NOT_FOUND,
    builtin::DIVISION_BY_ZERO,
    builtin::END_OF_FILE,
    builtin::SYS_ERROR,
];

pub fn declare<'a>(cx: &'a Context<'a>, interface: &Interface, output: &mut Output) {
    let (tables, ml) = (interface.tables, Site::new(cx, ROOT, []));
    let exported = cx.unit.exports.iter().filter_map(|export| match export.kind {
        ExportKind::Extension(ctor) => Some((ctor, export.name, export.doc.as_deref())),
        _ => None,
    });
    let fits = |ctor: CtorId| {
        let record = interface.inline_record(ctor).map_or(&[][..], |id| cx.tables[id].fields());
        let compiled =
            cx.tables[ctor].args.iter().chain(record.iter().map(|field| &field.scheme.ty));
        tables[ctor].owner == builtin::EXN
            && tables[ctor].own_vars.is_empty()
            && !record.iter().any(|field| field.mutable)
            && !compiled.into_iter().any(|ty| is_erased(cx.layout, ty))
            && interface.arguments(ctor).all(|ty| interface.is_plain(ty, &mut Set::default()))
    };
    let mut names = Namespace::default();
    let (mut variants, mut inward, mut outward) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen = Set::default();
    for (ctor, name, doc) in exported.chain(BUILT_IN.map(|ctor| (ctor, tables[ctor].name, None))) {
        if !fits(ctor) || !seen.insert(ctor) {
            continue;
        }
        let site = HostSite { module: ROOT, generics: &[], owner: None, span: Span::NONE };
        let types: Vec<_> =
            interface.arguments(ctor).map(|ty| interface.ty(cx, site, ty)).collect();
        let fields = interface
            .inline_record(ctor)
            .map(|id| (0..types.len()).map(|index| cx.names.field(id, index).clone()).collect());
        let variant = Variant::new(
            ident(&names.add(camel_case(&name), |name| name == "Other")),
            fields,
            types.len(),
        );
        let (doc, declared, constructor) =
            (documentation(doc), variant.with(types), ml.constructor(ctor));
        let (pattern, values) = variant.inward();
        let (payload, parts) = payload_forms(&ml, ctor, &values, &quote!(payload));
        let converted = variant.outward(&parts);
        variants.push(quote!(#doc #declared));
        if values.is_empty() {
            inward.push(quote!(Self::#pattern => #constructor.exn()));
            outward.push(quote!(if #constructor.matches(value) { return Self::#converted; }));
        } else {
            inward.push(quote!(Self::#pattern => #constructor.of(#payload)));
            outward.push(quote!(if let Some(payload) = #constructor.payload(value) { return Self::#converted; }));
        }
    }
    let text = interface.standard("string", "String");
    output.modules[ROOT].push(quote! {
        /// An exception that the library raised.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Exception {
            #(#variants,)*
            /// Any other, as `Printexc.to_string` writes it.
            Other(#text),
        }
    });
    output.modules[ROOT].push(quote!(impl std::error::Error for Exception {}));
    let conversion = Conversion {
        inward: quote!(match self { #(#inward,)* Self::Other(text) => rt::FAILURE.of(rt::inward(text)) }),
        outward: quote!(#(#outward)* Self::Other(rt::outward(&rt::exn_to_string(value)))),
    };
    output.boundary.push(conversion.implementation(
        &quote!(),
        &quote!(api::Exception),
        &quote!(Exn),
    ));
    output.boundary.push(quote! {
        impl std::fmt::Display for api::Exception {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let text: std::string::String = match self {
                    Self::Other(text) => text.clone(),
                    _ => rt::outward(&rt::exn_to_string(&rt::inward(self.clone()))),
                };
                formatter.write_str(&text)
            }
        }
    });
}
