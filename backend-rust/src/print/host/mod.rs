//! The boundary with Rust that people write: a library's interface, and calls of host functions.
//!
//! The interface has types of its own, made of `i64`, `String`, `Vec` and `Box`. Each implements
//! the runtime's `Convert` for its compiled counterpart, in a `boundary` module of the compiled code.

mod declarations;
mod exceptions;
mod external;
mod functions;
mod interface;

use mortise_core::ExportKind;
use proc_macro2::TokenStream;
use quote::quote;

use super::code::ident;
use super::spelling::snake_case;
use super::{ALLOWED, Context, items, layout, with_runtime};
use crate::Options;
pub use interface::Interface;

/// The items of the interface's modules, and of the `boundary` module.
struct Output {
    modules: Vec<Vec<TokenStream>>,
    boundary: Vec<TokenStream>,
}

/// The text of a library. It is one private module and a glob of its interface, so that it can
/// be given to `include!`.
pub fn library(cx: &Context, interface: &Interface, options: &Options) -> syn::Result<String> {
    let module = snake_case(options.source_name);
    let (name, run) = (ident(&module), items::run_top_level(cx));
    let start = quote! {
        pub fn start() -> Result<()> {
            thread_local!(static PROGRESS: rt::ProgressSlot = const { rt::not_started() });
            rt::initialise(&PROGRESS, || { #run Ok(()) })
        }
    };
    let boundary = vec![quote!(use super::super::super::#name as api; use super::*;), start];
    let mut output = Output { modules: vec![Vec::new(); interface.names.modules.len()], boundary };
    interface.forms.keys().for_each(|&id| declarations::declare(cx, interface, id, &mut output));
    exceptions::declare(cx, interface, &mut output);
    for export in &cx.unit.exports {
        if let ExportKind::Value { var, scheme } = &export.kind {
            functions::define(cx, interface, export, (*var, scheme), &mut output);
        }
    }
    let api = format!(
        "use compiled::rt;\npub use rt::{{Element, Foreign}};\n\n{}",
        items::tree(&interface.names, output.modules)?
    );
    let boundary =
        output.boundary.into_iter().map(layout::items).collect::<syn::Result<Vec<_>>>()?;
    let code = format!(
        "{}\n{}",
        items::program(cx)?,
        layout::module("pub ", "boundary", &boundary.join("\n"))
    );
    let compiled = with_runtime(cx, &code, &format!("{api} rt::Element rt::Foreign"), options);
    let inner = format!("{ALLOWED}\n{api}\n{}", layout::module("", "compiled", &compiled));
    Ok(format!(
        "#[allow(unused_imports)]\npub use self::{module}::*;\n\n{}",
        layout::module("", &module, &inner)
    ))
}

/// A doc comment that stays text: it has no code block for `rustdoc` to run.
fn documentation(text: Option<&str>) -> TokenStream {
    let is_hidden = |char: char| {
        char.is_control() || matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let line = |line: &str| {
        let line = line
            .trim()
            .replace(is_hidden, " ")
            .replace("```", "\\`\\`\\`")
            .replace("~~~", "\\~\\~\\~");
        let line = if line.is_empty() { line } else { format!(" {line}") };
        quote!(#[doc = #line])
    };
    text.into_iter().flat_map(|text| text.trim().lines()).map(line).collect()
}
