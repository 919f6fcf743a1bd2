//! From tokens to text. Items are laid out one at a time, so that blank lines can part them.

use proc_macro2::TokenStream;

pub fn items(tokens: TokenStream) -> syn::Result<String> {
    let text = prettyplease::unparse(&syn::parse2(tokens)?);
    Ok(if text.contains("_value!(") || text.contains("rt::global!(") {
        tidy_macros(&text)
    } else {
        text
    })
}

/// `prettyplease` spaces out the tokens of a macro that it does not know.
fn tidy_macros(text: &str) -> String {
    let mut is_inside = false;
    let tidy = |line: &str| {
        let is_macro = is_inside || line.starts_with("rt::");
        is_inside = is_macro && !line.trim_end().ends_with(';');
        match is_macro {
            true => {
                line.replace(" : ", ": ").replace(" < ", "<").replace(" >", ">").replace("- ", "-")
            }
            false => line.to_owned(),
        }
    };
    text.split_inclusive('\n').map(tidy).collect()
}

/// No string literal spans lines, so every line can be indented.
pub fn module(visibility: &str, name: &str, inner: &str) -> String {
    let mut text = format!("{visibility}mod {name} {{\n");
    for line in inner.lines() {
        text.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
    }
    text + "}\n"
}
