//! Functors and mixins that their own unit never applies, and that would otherwise go unchecked.
//!
//! Each is read once more, on an argument of `?`s. An unwritten type is plain data, so a breach
//! that is found is one in every application. A body with a splice has to wait for a real one.

use mortise_core::{Diagnostic, Span};
use mortise_typing::decl::ModuleType;

use crate::Elaborator;
use crate::context::Place;
use crate::env::{Identity, Module};

pub(crate) struct Template {
    module: Module,
    /// Of a functor's parameter, if it has one.
    parameter: Option<ModuleType>,
    place: Place,
    span: Span,
}

#[derive(Default)]
pub(crate) struct Unapplied {
    templates: Vec<Template>,
    pub applied: mortise_core::Set<Identity>,
}

impl Elaborator<'_> {
    /// Notes a functor or a mixin that has just been defined.
    pub(crate) fn note_template(
        &mut self,
        module: &Module,
        parameter: Option<&ModuleType>,
        span: Span,
    ) {
        let at = &self.at;
        if self.checker.has_linear_forms()
            && !at.in_expression
            && !at.types_only
            && !at.origin.is_library()
        {
            let (module, parameter, place) = (module.clone(), parameter.cloned(), at.clone());
            self.unapplied.templates.push(Template { module, parameter, place, span });
        }
    }

    pub(crate) fn check_unapplied(&mut self) -> Result<(), Diagnostic> {
        let quiet = crate::Options { display: false, axioms: false, ..self.options };
        let options = std::mem::replace(&mut self.options, quiet);
        let (mut stmts, mut seen) = (Vec::new(), mortise_core::Set::default());
        while let Some(Template { module, parameter, place, span }) = self.unapplied.templates.pop()
        {
            if self.unapplied.applied.contains(&self.env.identity_of(&module)) || !seen.insert(span)
            {
                continue;
            }
            let mark = self.staging.mark();
            let (body, ()) = self.within(place, |this| {
                this.collecting(|this| this.apply_to_unwritten(&module, parameter.as_ref(), span))
            });
            self.define_mentioned_types();
            let had_splices = self.staging.discard_since(mark);
            if self.failure.take().is_none() && !had_splices {
                stmts.extend(body);
            }
        }
        self.options = options;
        self.check_linearity(&stmts)
    }
}
