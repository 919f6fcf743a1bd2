//! The interface's functions. Each converts its arguments, and calls the compiled entry point.

use mortise_core::{Export, Label, Scheme, Substitution, Type, TypeKind, VarId, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::interface::{Form, HostSite, Interface, is_erased};
use super::{Output, documentation};
use crate::analysis::effects::Returns;
use crate::print::Context;
use crate::print::code::{angled, ident};
use crate::print::function::{Passing, numbered};
use crate::print::hints;
use crate::print::names::{Item, ROOT};
use crate::print::spelling::{Namespace, snake_case};
use crate::unit::MAX_CLOSURE_ARITY;

/// One parameter: its Rust type, its ML value, and what to do when the call is over.
struct Crossing {
    ty: TokenStream,
    value: TokenStream,
    after: Option<TokenStream>,
}

pub fn define(
    cx: &Context,
    interface: &Interface,
    export: &Export,
    (entry, scheme): (VarId, &Scheme),
    output: &mut Output,
) {
    let (index, span) = (cx.unit.function_index[&entry], cx.tables[entry].span);
    let function = &cx.unit.functions[index];
    if is_erased(cx.layout, &cx.tables[entry].scheme.ty) {
        let message = format!("`{}` has no Rust signature, since its type is erased", export.name);
        return cx.refuse(span, message, "export it at one type, or leave it out of the interface");
    }
    let mut vars = Vec::new();
    cx.layout.parameters.for_each_var(&interface.compiled(&scheme.ty), &mut |var| {
        vars.extend((!vars.contains(&var)).then_some(var))
    });
    let (generics, module) =
        (interface.generics(vars), interface.names.module_of(Item::Var(entry)));
    let site = HostSite { module, generics: &generics, owner: None, span };
    let arity = function
        .params
        .len()
        .min((0..).take_while(|&count| scheme.ty.applied(count + 1).is_some()).count());
    let result = scheme.ty.applied(arity).unwrap_or(&scheme.ty);
    let mut names = Namespace::default();
    let (mut params, mut before, mut args, mut after) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for at in (0..arity).filter(|&at| {
        cx.passing(index, at) != Passing::Omitted || !is_unit(interface, &scheme.ty, at)
    }) {
        let Some(arrow) = scheme.ty.applied(at).and_then(Type::as_arrow) else { continue };
        let hint = match (arrow.label, cx.tables[function.params[at]].name.as_str()) {
            (Label::Named(name) | Label::Optional(name), _) => name.as_str(),
            (_, "param" | "argument") => hints::for_type(interface.tables, &arrow.param),
            (_, name) => name,
        };
        let name = ident(&names.add(snake_case(hint), |name| matches!(name, "result" | "items")));
        let Crossing { ty, value, after: then } =
            crossing(cx, interface, site, &name, &arrow.param, result);
        params.push(quote!(#name: #ty));
        let value = match then {
            Some(then) => {
                let array = ident(&names.add(format!("{name}_array"), |_| false));
                before.push(quote!(let #array: rt::Array<_> = #value;));
                after.push(quote!(let items: std::vec::Vec<_> = rt::outward(&#array); #then));
                quote!(#array.clone())
            }
            None => value,
        };
        args.extend(match cx.passing(index, at) {
            Passing::Omitted => None,
            Passing::ByValue => Some(value),
            Passing::ByReference => Some(quote!(&#value)),
        });
    }
    let (path, types) = (
        cx.names.path(Item::Var(entry), ROOT),
        type_arguments(cx, interface, site, (entry, scheme), arity),
    );
    let call = quote!(compiled::#path #types(#(#args),*));
    let call = match cx.effects.of_function(index).returns() {
        Returns::Tail => quote!(rt::settle(#call)),
        Returns::Result => call,
        Returns::Plain => quote!(Ok(#call)),
    };
    let body = if after.is_empty() {
        call
    } else {
        quote!(#(#before)* let result = #call; #(#after)* result)
    };
    let (doc, name) =
        (documentation(export.doc.as_deref()), interface.names.name(Item::Var(entry)));
    let bounds =
        angled(&generics.iter().map(|(_, name)| quote!(#name: Element)).collect::<Vec<_>>());
    let result = interface.outcome(interface.ty(cx, site, result));
    output.modules[module].push(quote! {
        #doc pub fn #name #bounds(#(#params),*) -> #result {
            rt::for_host(|| { compiled::boundary::start()?; #body })
        }
    });
}

/// Whether the parameter at `at` is `unit` to the host too, and not an abstract type.
fn is_unit(interface: &Interface, function: &Type, at: usize) -> bool {
    function
        .applied(at)
        .and_then(Type::as_arrow)
        .is_some_and(|arrow| interface.unaliased(&arrow.param).is(builtin::UNIT))
}

fn type_arguments(
    cx: &Context,
    interface: &Interface,
    site: HostSite,
    (entry, scheme): (VarId, &Scheme),
    arity: usize,
) -> Option<TokenStream> {
    let own = &cx.tables[entry].scheme.ty;
    let mut types = Substitution::default();
    own.applied(usize::from(arity == 0))?
        .match_instance(&interface.compiled(&scheme.ty), &mut types);
    let argument = |param| {
        let is_it = |(var, _): &&(_, Ident)| {
            types.get(param).is_some_and(|ty| *ty.kind() == TypeKind::Var(*var))
        };
        site.generics.iter().find(is_it).map_or(quote!(()), |(_, name)| quote!(#name::Ml))
    };
    let args: Vec<TokenStream> =
        cx.unit.functions[cx.unit.function_index[&entry]].generics.iter().map(argument).collect();
    (!args.is_empty()).then(|| quote!(::<#(#args),*>))
}

fn crossing(
    cx: &Context,
    interface: &Interface,
    site: HostSite,
    name: &Ident,
    param: &Type,
    result: &Type,
) -> Crossing {
    let (plain, host) = (interface.unaliased(param), |ty: &Type| interface.ty(cx, site, ty));
    let arity = (0..).take_while(|&count| plain.applied(count + 1).is_some()).count();
    let (ty, value) = match plain.as_data() {
        Some((builtin::STRING, _)) => (quote!(&str), quote!(rt::Str::of(#name))),
        // A function that gives nothing is called for what it does to the array.
        Some((builtin::ARRAY, [element])) if result.is(builtin::UNIT) => {
            let (element, after) = (host(element), Some(quote!(#name.clone_from_slice(&items);)));
            return Crossing {
                ty: quote!(&mut [#element]),
                value: quote!(rt::inward(#name.to_vec())),
                after,
            };
        }
        Some((id, _)) if matches!(interface.forms.get(&id), Some(Form::Handle { .. })) => {
            let ty = host(param);
            (quote!(&#ty), quote!(rt::inward(std::clone::Clone::clone(#name))))
        }
        _ if (1..=MAX_CLOSURE_ARITY).contains(&arity) => {
            let names: Vec<Ident> =
                (1..=arity).map(|number| format_ident!("{name}_{number}")).collect();
            let types =
                (0..arity).filter_map(|at| plain.applied(at)?.as_arrow().map(|arrow| &arrow.param));
            let shown = types.zip(&names).filter(|(ty, _)| !ty.is(builtin::UNIT));
            let (types, args): (Vec<_>, Vec<_>) =
                shown.map(|(ty, name)| (host(ty), quote!(rt::outward(&#name)))).unzip();
            let gives = plain
                .applied(arity)
                .filter(|ty| !ty.is(builtin::UNIT))
                .map(host)
                .map(|ty| quote!(-> #ty));
            let new = numbered("new", arity);
            (
                quote!(impl Fn(#(#types),*) #gives + 'static),
                quote!(rt::Func::#new(move |#(#names),*| rt::done(rt::inward(#name(#(#args),*))))),
            )
        }
        _ => (host(param), quote!(rt::inward(#name))),
    };
    Crossing { ty, value, after: None }
}
