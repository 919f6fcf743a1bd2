//! `eqtype`: whether comparing two values of a type can never meet a function.
//!
//! Parameters are assumed to admit equality, and the arguments given for them are checked.

use mortise_source::Set;

use crate::Result;
use crate::checker::Checker;
use crate::decl::{TypeDecl, TypeKind};
use crate::modules::type_error;
use crate::path::Path;
use crate::types::{Desc, Type};

impl Checker {
    pub(super) fn check_equality_type(&mut self, path: &Path, decl: &TypeDecl) -> Result<()> {
        let obstacle = decl.is_eqtype.then(|| self.obstacle_to_equality(path, decl)).flatten();
        obstacle.map_or(Ok(()), |obstacle| {
            Err(type_error(decl.span, format!("`{path}` is not an `eqtype`: it {obstacle}")))
        })
    }

    /// Why the type does not admit equality, to complete "it ..".
    pub(super) fn obstacle_to_equality(&mut self, path: &Path, decl: &TypeDecl) -> Option<String> {
        let mut pending: Vec<Type> = Vec::new();
        if let Some(obstacle) = self.enter_definition(decl, &mut pending) {
            return Some(format!("is {obstacle}"));
        }
        let mut entered: Set<Path> = [path.clone()].into_iter().collect();
        let mut seen: Set<Type> = Set::default();
        while let Some(ty) = pending.pop() {
            if !seen.insert(self.types.repr(ty)) {
                continue;
            }
            let obstacle = match self.types.desc(ty).clone() {
                Desc::Arrow(_) => Some("a function"),
                Desc::Package(_) => Some("a module"),
                Desc::Univar(_) => Some("polymorphic"),
                Desc::Constr(path, args) => self.type_decl(&path).and_then(|decl| {
                    let used = args.iter().zip(&decl.variance).filter(|(_, it)| it.occurs());
                    pending.extend(used.map(|(arg, _)| arg));
                    entered.insert(path).then(|| self.enter_definition(&decl, &mut pending))?
                }),
                _ => {
                    self.types.push_parts(ty, &mut pending);
                    None
                }
            };
            if let Some(obstacle) = obstacle {
                return Some(format!("holds `{}`, which is {obstacle}", self.show(ty)));
            }
        }
        None
    }

    /// Adds the types that a value of `decl` holds, or says why they are unknown.
    fn enter_definition(&self, decl: &TypeDecl, pending: &mut Vec<Type>) -> Option<&'static str> {
        match decl.kind {
            TypeKind::Abstract if decl.manifest.is_none() && !decl.is_eqtype => {
                return Some("abstract and not an `eqtype`");
            }
            TypeKind::Open => return Some("extensible"),
            _ => pending.extend(decl.body()),
        }
        for constructor in decl.constructors() {
            let Some(result) = constructor.result else { continue };
            let args = constructor.args.types();
            let all = self.types.variables(&[&[result][..], &args].concat());
            if all.len() > self.types.variables(&[result]).len() {
                return Some("existential");
            }
            pending.extend(args);
        }
        None
    }
}
