//! The items of the program, laid out in its modules.

use mortise_core::{CtorId, CtorKind, Type, TypeDef, VarId, builtin};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::number;
use super::literal::literal;
use super::names::{Item, Names, ROOT, is_declared};
use super::types::{Site, declaration};
use super::{Context, function, layout};
use crate::analysis::chains::Anchor;
use crate::analysis::effects::Returns;

/// The text of the root module and all that it holds.
pub fn program(cx: &Context) -> syn::Result<String> {
    let mut modules: Vec<Vec<TokenStream>> = vec![Vec::new(); cx.names.modules.len()];
    let module_of = |var: VarId| cx.names.module_of(Item::Var(var));
    let site = |var: VarId| (Site::new(cx, module_of(var), []), cx.names.name(Item::Var(var)));
    // Each is laid out at once, while its tokens are in the cache.
    let functions =
        (0..cx.unit.functions.len()).map(|index| layout::items(function::definition(cx, index)));
    let functions: Vec<String> = functions.collect::<syn::Result<_>>()?;
    for &id in cx.layout.types.iter().filter(|&&id| is_declared(cx.tables, id)) {
        modules[cx.names.module_of(Item::Type(id))].push(declaration(cx, id));
    }
    for (id, &ctor) in (cx.first_exception..).zip(&cx.unit.extensions) {
        let Some(identity) = cx.tables[ctor].identity() else { continue };
        let (site, name) = site(identity);
        let (payload, declared) = (site.tuple(&cx.tables[ctor].args), declared(cx, ctor, id));
        modules[site.module].push(
            quote!(pub const #name: rt::Constructor<#payload> = rt::Constructor::new(&#declared);),
        );
    }
    let mut shared: Vec<TokenStream> = vec![TokenStream::new(); modules.len()];
    for (var, value) in &cx.unit.constants {
        let (site, name) = site(*var);
        let (ty, value) = (site.ty(&value.ty()), literal(value));
        shared[site.module].extend(quote!(pub const #name: #ty = #value;));
    }
    for &var in cx.unit.globals.iter().filter(|&&var| !cx.tables[var].scheme.ty.is(builtin::UNIT)) {
        let (site, name) = site(var);
        let ty = site.ty(&cx.tables[var].scheme.ty);
        shared[site.module].extend(quote!(rt::global!(pub #name: #ty);));
    }
    for (items, shared) in modules.iter_mut().zip(shared) {
        items.extend((!shared.is_empty()).then_some(shared));
    }
    let mut modules = laid_out(modules)?;
    for (function, text) in cx.unit.functions.iter().zip(functions) {
        modules[module_of(function.var)].push(text);
    }
    Ok(module(&cx.names, ROOT, &mut modules))
}

/// The text of the root module, given the items of each module.
pub fn tree(names: &Names, modules: Vec<Vec<TokenStream>>) -> syn::Result<String> {
    Ok(module(names, ROOT, &mut laid_out(modules)?))
}

fn laid_out(modules: Vec<Vec<TokenStream>>) -> syn::Result<Vec<Vec<String>>> {
    modules.into_iter().map(|items| items.into_iter().map(layout::items).collect()).collect()
}

fn module(names: &Names, index: usize, modules: &mut [Vec<String>]) -> String {
    let mut parts = std::mem::take(&mut modules[index]);
    for &child in &names.modules[index].children {
        let inner = format!("use super::*;\n\n{}", module(names, child, modules));
        parts.push(layout::module("pub ", &names.modules[child].name, &inner));
    }
    parts.join("\n")
}

/// What the runtime knows of an exception's constructor.
pub fn declared(cx: &Context, ctor: CtorId, id: i64) -> TokenStream {
    let info = &cx.tables[ctor];
    let name = match info.kind {
        CtorKind::Extension { printed_name, .. } => printed_name.as_str(),
        CtorKind::Tagged(_) => info.name.as_str(),
    };
    let record = info.args.first().and_then(Type::as_data).map(|(id, _)| &cx.tables[id].def);
    let (maker, arity) = match record {
        Some(TypeDef::InlineRecord(_, fields)) => (quote!(with_record), fields.len()),
        _ => (quote!(new), info.args.len()),
    };
    let (id, arity) = (number(id), syn::Index::from(arity));
    quote!(rt::Declared::#maker(#name, #id, #arity))
}

/// The statements that run the top level, in a function that returns a `Result`.
pub fn run_top_level(cx: &Context) -> TokenStream {
    let call = |&index: &usize| {
        let name = cx.names.name(Item::Var(cx.unit.functions[index].var));
        match cx.effects.of_function(index).returns() {
            Returns::Plain => quote!(#name();),
            Returns::Result => quote!(#name()?;),
            Returns::Tail => quote!(rt::settle(#name())?;),
        }
    };
    let calls = cx.unit.top_level.iter().map(call);
    let site = Site::new(cx, ROOT, []);
    let anchors = cx.anchors.iter().map(|Anchor { function, instance }| {
        let path = site.path(Item::Var(cx.unit.functions[*function].var));
        let types = instance.iter().map(|ty| site.ty(ty));
        if instance.is_empty() { path } else { quote!(#path::<#(#types),*>) }
    });
    quote!(#(rt::compile_first(#anchors as *const ());)* #(#calls)*)
}
