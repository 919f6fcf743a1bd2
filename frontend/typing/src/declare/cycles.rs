//! Checks that abbreviations can be expanded: one may reach itself only through a polymorphic
//! variant, and then only at its own parameters.
//!
//! Nothing here expands a type in place, since that is what is not yet known to end.

use std::rc::Rc;

use mortise_source::{Map, Set};

use crate::Result;
use crate::checker::Checker;
use crate::decl::TypeDecl;
use crate::modules::type_error;
use crate::path::Path;
use crate::types::{Desc, Type};

struct Search<'a> {
    checker: &'a mut Checker,
    in_group: &'a dyn Fn(&Path) -> bool,
    /// For each abbreviation, which parameters occur outside every variant; `None` while it is
    /// being expanded.
    exposed: Map<Path, Option<Vec<bool>>>,
}

impl Search<'_> {
    /// Fails with an abbreviation that contains itself.
    fn exposed_parameters(&mut self, path: &Path) -> std::result::Result<Option<Vec<bool>>, Path> {
        let path = self.checker.normalize_type_path(path);
        if let Some(known) = self.exposed.get(&path) {
            return known.clone().map(Some).ok_or(path);
        }
        let Some(decl) = self.checker.type_decl(&path) else { return Ok(None) };
        let Some(manifest) = decl.manifest else { return Ok(None) };
        self.exposed.insert(path.clone(), None);
        // Expanding it would match the constraints on its parameters, and expand those.
        decl.params.iter().try_for_each(|&param| self.outside_variants(param).map(drop))?;
        let reached = self.outside_variants(manifest)?;
        let types = &self.checker.types;
        let is_exposed = |&param| types.variables(&[param]).iter().any(|it| reached.contains(it));
        let exposed: Vec<bool> = decl.params.iter().map(is_exposed).collect();
        self.exposed.insert(path, Some(exposed.clone()));
        Ok(Some(exposed))
    }

    fn outside_variants(&mut self, root: Type) -> std::result::Result<Set<Type>, Path> {
        let (mut reached, mut pending) = (Set::default(), vec![root]);
        while let Some(ty) = pending.pop() {
            if !reached.insert(self.checker.types.repr(ty)) {
                continue;
            }
            match self.checker.types.desc(ty).clone() {
                Desc::Variant(_) => {}
                Desc::Constr(path, args) if !args.is_empty() || (self.in_group)(&path) => {
                    let exposed = self.exposed_parameters(&path)?.unwrap_or_default();
                    let is_exposed = |at: &usize| exposed.get(*at).is_none_or(|&it| it);
                    pending.extend((0..args.len()).filter(is_exposed).map(|at| args[at]));
                }
                _ => self.checker.types.push_parts(ty, &mut pending),
            }
        }
        Ok(reached)
    }
}

impl Checker {
    /// Checks the types at `paths`. Only a path that is `in_group` can lead back to them.
    pub(crate) fn check_abbreviations(
        &mut self,
        paths: &[Path],
        in_group: &dyn Fn(&Path) -> bool,
    ) -> Result<()> {
        let may_recur = |path: &Path| {
            let Some(decl) = self.type_decl(path).filter(|decl| decl.manifest.is_some()) else {
                return false;
            };
            let mut parts = decl.manifest.iter().chain(&decl.params);
            parts.any(|&part| !self.applications(part, in_group).is_empty())
        };
        if !paths.iter().any(may_recur) {
            return Ok(());
        }
        let mut search = Search { checker: self, in_group, exposed: Map::default() };
        if let Some(cyclic) = paths.iter().find_map(|path| search.exposed_parameters(path).err()) {
            let span = self.type_decl(&cyclic).map_or(mortise_source::Span::NONE, |decl| decl.span);
            return Err(type_error(span, format!("the abbreviation `{cyclic}` contains itself"))
                .note("a recursive type must pass through a variant or a record"));
        }
        for path in paths {
            if let Some(decl) = self.type_decl(path).filter(|decl| !decl.params.is_empty()) {
                self.check_regular(path, &decl, in_group)?;
            }
        }
        Ok(())
    }

    fn check_regular(
        &mut self,
        path: &Path,
        decl: &TypeDecl,
        in_group: &dyn Fn(&Path) -> bool,
    ) -> Result<()> {
        // Each type still to be searched, with the abbreviations whose expansion it is.
        let mut pending: Vec<(Type, Vec<Path>)> = Vec::new();
        pending.extend(decl.manifest.map(|manifest| (manifest, Vec::new())));
        while let Some((root, expanded)) = pending.pop() {
            for (ty, used, args) in self.applications(root, in_group) {
                let used = self.normalize_type_path(&used);
                let same = |(&arg, &param): (&Type, &Type)| {
                    let is_constrained = !self.types.is_var(param);
                    self.types.same(arg, param)
                        || (is_constrained && self.applications(arg, in_group).is_empty())
                };
                if used == *path && !args.iter().zip(&decl.params).all(same) {
                    let message =
                        format!("the abbreviation `{path}` recurs as `{}`", self.show(ty));
                    return Err(type_error(decl.span, message)
                        .note("an abbreviation can mention itself only at its own parameters"));
                }
                if used != *path && !expanded.contains(&used) {
                    let body = self.type_decl(&used).and_then(|it| self.apply_generic(&it, &args));
                    pending.extend(body.map(|body| (body, [&expanded[..], &[used]].concat())));
                }
            }
        }
        Ok(())
    }

    /// The places in `root` where a type of the group is applied.
    pub(super) fn applications(
        &self,
        root: Type,
        in_group: &dyn Fn(&Path) -> bool,
    ) -> Vec<(Type, Path, Rc<[Type]>)> {
        let mut found = Vec::new();
        self.types.walk(&[root], |ty| {
            if let Desc::Constr(path, args) = self.types.desc(ty)
                && in_group(path)
            {
                found.push((ty, path.clone(), args.clone()));
            }
            true
        });
        found
    }
}
