//! Names for variables that the source does not name, such as the parameter of a `function`.

use mortise_core::{Origin, Tables, Type, TypeKind, VarId, builtin};

/// The source's name for `var`, or else one after its type.
pub fn for_variable(tables: &Tables, var: VarId) -> &'static str {
    let info = &tables[var];
    let is_vague =
        info.origin == Origin::Generated && matches!(info.name.as_str(), "param" | "argument");
    if is_vague { for_type(tables, &info.scheme.ty) } else { info.name.as_str() }
}

pub fn for_type(tables: &Tables, ty: &Type) -> &'static str {
    match ty.kind() {
        TypeKind::Data(builtin::INT, _) => "n",
        TypeKind::Data(builtin::STRING, _) => "text",
        TypeKind::Data(builtin::REF, _) => "cell",
        TypeKind::Data(id, _) => {
            let (name, module) = (tables[*id].name, tables[*id].path.last());
            module.filter(|_| name == "t").unwrap_or(&name).as_str()
        }
        TypeKind::Tuple(parts) => {
            if parts.len() == 2 {
                "pair"
            } else {
                "tuple"
            }
        }
        TypeKind::Arrow(_) => "f",
        _ => "value",
    }
}
