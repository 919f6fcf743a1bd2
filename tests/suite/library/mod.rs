//! The standard library against that of the installed OCaml 4.13.

mod behaviour;
mod interfaces;

use mortise_source::Span;
use mortise_syntax::ast::{ModuleTypeKind, SignatureItem, SignatureItemKind, ValueDeclaration};
use mortise_syntax::{Dialect, parse_signature};

/// A value of an interface.
struct Value {
    /// The modules and module types around it, such as `["Map", "S"]`.
    path: Vec<String>,
    in_module_type: bool,
    declaration: ValueDeclaration,
    type_text: String,
}

impl Value {
    fn name(&self) -> &str {
        self.declaration.name.symbol.as_str()
    }

    fn is_addition(&self) -> bool {
        self.declaration.attributes.find("since").is_some()
    }
}

/// Every value that the interface `text` of `unit` declares, at any depth.
fn values(unit: &str, text: &str) -> Vec<Value> {
    let items = parse_signature(text.as_bytes(), Span::NONE.file, Dialect::OCaml);
    values_in(&items.expect("a valid interface"), text, &[unit.into()], false)
}

fn values_in(
    items: &[SignatureItem],
    text: &str,
    path: &[String],
    in_module_type: bool,
) -> Vec<Value> {
    let value = |declaration: &ValueDeclaration| {
        let span = declaration.ty.span;
        let type_text = text[span.start as usize..span.end as usize].into();
        vec![Value {
            path: path.into(),
            in_module_type,
            declaration: declaration.clone(),
            type_text,
        }]
    };
    let nested = |name: &str, kind: &ModuleTypeKind, in_module_type| match kind {
        ModuleTypeKind::Signature(items) => {
            values_in(items, text, &[path, &[name.into()]].concat(), in_module_type)
        }
        _ => Vec::new(),
    };
    let of_item = |item: &SignatureItem| match &item.kind {
        SignatureItemKind::Value(declaration) => Some(value(declaration)),
        SignatureItemKind::External(external) => Some(value(&external.declaration)),
        SignatureItemKind::Module(module) => {
            Some(nested(module.name?.symbol.as_str(), &module.ty.kind, in_module_type))
        }
        SignatureItemKind::ModuleType(named) => {
            Some(nested(named.name.symbol.as_str(), &named.definition.as_ref()?.kind, true))
        }
        _ => None,
    };
    items.iter().filter_map(of_item).flatten().collect()
}

fn our_values(unit: &str) -> Vec<Value> {
    values(unit, mortise_stdlib::unit(unit).expect("a unit of the library").interface.text)
}
