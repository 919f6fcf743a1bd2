//! From tokens to text. Items are laid out one at a time, so that blank lines can part them.

use proc_macro2::TokenStream;

pub fn items(tokens: TokenStream) -> syn::Result<String> {
    Ok(prettyplease::unparse(&syn::parse2(tokens)?))
}

/// No string literal spans lines, so every line can be indented.
pub fn module(visibility: &str, name: &str, inner: &str) -> String {
    let mut text = format!("{visibility}mod {name} {{\n");
    for line in inner.lines() {
        text.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
    }
    text + "}\n"
}
