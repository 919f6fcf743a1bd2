//! Calls of host functions. The host's own signature says which Rust types it takes and gives.

use mortise_core::{Expr, External, Type, TypeDef, TypeKind, builtin};
use quote::quote;

use super::interface::{Form, WIDEST_TUPLE};
use crate::print::Context;
use crate::print::code::{Code, code};
use crate::print::function::Writer;

impl<'a> Writer<'a> {
    pub fn external(&mut self, external: &External, args: &'a [Expr], whole: &Expr) -> Code {
        let name = external.name;
        let Some(path) =
            external.rust.as_deref().and_then(|path| syn::parse_str::<syn::ExprPath>(path).ok())
        else {
            self.cx.refuse(
                whole.span,
                format!("the external `{name}` names no Rust path"),
                "write it as \"rust:crate::module::function\"",
            );
            return code!(());
        };
        if !args.iter().chain([whole]).all(|value| crosses(self.cx, &value.ty)) {
            let help = "use scalars, strings, lists, arrays, options and tuples; with `--lib`, also functions and exported types";
            self.cx.refuse(
                whole.span,
                format!("the type of the external `{name}` cannot cross into Rust"),
                help,
            );
        }
        let mut values = Vec::new();
        for arg in args {
            values.extend(match arg.ty.as_data().map(|(id, _)| id) {
                Some(builtin::UNIT) => {
                    self.scope.count(arg, -1);
                    None
                }
                Some(builtin::INT) => {
                    let number = self.receiver(arg);
                    Some(code!(#number.get()))
                }
                Some(
                    builtin::BOOL
                    | builtin::CHAR
                    | builtin::FLOAT
                    | builtin::INT32
                    | builtin::INT64,
                ) => Some(self.value(arg)),
                _ => {
                    let value = self.borrowed(arg);
                    Some(code!(rt::host_argument(#value, &mut Default::default())))
                }
            });
        }
        let (ty, call) = (self.site.ty(&whole.ty), quote!(#path(#(#values),*)));
        self.unwrapped(code!(rt::returned::<#ty, _>(#call)))
    }
}

fn crosses(cx: &Context, ty: &Type) -> bool {
    let mut fine = match ty.kind() {
        TypeKind::Data(id, _)
            if cx.interface.is_some_and(|interface| {
                interface.forms.get(id).is_some_and(|form| *form != Form::Alias)
            }) =>
        {
            true
        }
        TypeKind::Data(builtin::EXN, _) | TypeKind::Arrow(_) => cx.interface.is_some(),
        TypeKind::Data(id, _) if builtin::is_type(*id) => {
            *id <= builtin::ARRAY || matches!(*id, builtin::LIST | builtin::OPTION)
        }
        TypeKind::Data(id, _) => {
            cx.interface.is_some() && matches!(cx.tables[*id].def, TypeDef::Opaque)
        }
        TypeKind::Tuple(parts) => parts.len() <= WIDEST_TUPLE,
        _ => false,
    };
    cx.layout.parameters.for_each_part(ty, |part| fine = fine && crosses(cx, part));
    fine
}
