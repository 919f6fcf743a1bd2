//! Functors and their applications.

use std::rc::Rc;

use mortise_core::{Diagnostic, ErrorKind, Map, Span, Symbol};
use mortise_typing::Ident;
use mortise_typing::decl::ModuleType;
use mortise_typing::typed_module::{ModuleExpr, ModuleExprKind};

use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, FrameId, Identity, Module};

/// How many expressions and items the bodies of all applied functors may come to.
const MAX_EXPANSION: usize = 2_000_000;

/// What an application counts for, besides its body.
const APPLICATION_COST: usize = 10;

/// How many applications may be in progress, one inside another.
const MAX_NESTING: usize = 5_000;

pub(crate) struct Functor {
    pub identity: Identity,
    param: Option<Ident>,
    body: Rc<ModuleExpr>,
    frame: FrameId,
    printed_path: Option<Rc<str>>,
    in_quote: bool,
}

#[derive(Default)]
pub(crate) struct Applications {
    /// The first result for each functor and argument, which has the types of them all.
    results: Map<Identity, Module>,
    /// The expressions and items read so far, inside functors or not.
    pub work: usize,
    expanded: usize,
    /// The place of the outermost application in progress, and the work done before it.
    outermost: Option<(Span, usize)>,
    nesting: usize,
}

impl Applications {
    pub(super) fn result_of(&self, instance: Identity) -> Option<Module> {
        self.results.get(&instance).cloned()
    }

    /// The next result takes the place of one whose types have left the scope.
    pub(super) fn forget(&mut self, instance: Identity) {
        self.results.remove(&instance);
    }
}

impl Elaborator<'_> {
    pub(super) fn functor(&mut self, param: Option<Ident>, body: Rc<ModuleExpr>) -> Module {
        let frame = self.at.frame;
        let written = self.env.written_identity(body.span, frame);
        let identity =
            self.env.member_identity(written, param.map_or(Symbol::new("()"), |it| it.name));
        let printed = self.at.printed_path.as_ref().zip(param);
        let printed_path = printed.map(|(outer, param)| format!("{outer}({})", param.name).into());
        let in_quote = self.at.in_quote;
        Module::Functor(Rc::new(Functor { identity, param, body, frame, printed_path, in_quote }))
    }

    /// `ocamlopt` evaluates the functor and then its argument, except that a partial application
    /// which stays partial comes last.
    pub(super) fn application(
        &mut self,
        functor: &ModuleExpr,
        written: Option<&ModuleExpr>,
        result: &ModuleType,
        span: Span,
    ) -> Module {
        let stays_partial = matches!(functor.kind, ModuleExprKind::Apply(..))
            && matches!(self.definition_of(result, self.at.frame).0, ModuleType::Functor(_));
        let early = stays_partial.then(|| self.functor_argument(written, span));
        let functor = self.within(self.at.anonymous(), |this| this.module(functor));
        let argument = early.unwrap_or_else(|| self.functor_argument(written, span));
        written.inspect(|written| self.note_argument(written, &argument));
        self.apply_functor(&functor, argument, span)
    }

    fn functor_argument(&mut self, written: Option<&ModuleExpr>, span: Span) -> Module {
        let Some(argument) = written else { return Module::Structure(self.new_structure(span)) };
        let path = match super::unsealed(argument).kind {
            ModuleExprKind::Path(_) => self.at.path.clone(),
            _ => self.at.path_to(Symbol::new("Argument")),
        };
        self.within(Place { path, ..self.at.anonymous() }, |this| this.module(argument))
    }

    /// The module `F(X)` of a type's path, which is not evaluated.
    pub(crate) fn types_of_application(&mut self, functor: &Module, argument: Module) -> Module {
        let instance = self
            .env
            .applied_identity(self.env.identity_of(functor), self.env.identity_of(&argument));
        if let Some(result) = self.applications.results.get(&instance) {
            return result.clone();
        }
        let place = self.at.member(Symbol::new("Applied"));
        self.reading_types_only(place, |this| this.apply_functor(functor, argument, this.item_span))
    }

    pub(crate) fn apply_functor(
        &mut self,
        functor: &Module,
        argument: Module,
        span: Span,
    ) -> Module {
        if let Module::Awaited(awaited) = functor {
            let functor = self.arrived(awaited, span);
            return self.apply_functor(&functor, argument, span);
        }
        let instance = self
            .env
            .applied_identity(self.env.identity_of(functor), self.env.identity_of(&argument));
        let result = match functor {
            Module::Functor(functor) if self.may_expand(span) => {
                self.expand_functor(functor, argument, instance, span)
            }
            Module::Mixin(mixin) if self.may_expand(span) => {
                self.complete_instance(mixin, instance, span)
            }
            Module::Packed(functor) => self.call_functor(functor, &argument, instance, span),
            _ => return Module::Structure(self.env.add_structure(instance)),
        };
        self.applications.results.entry(instance).or_insert_with(|| result.clone());
        result
    }

    fn expand_functor(
        &mut self,
        functor: &Functor,
        argument: Module,
        instance: Identity,
        span: Span,
    ) -> Module {
        self.unapplied.applied.extend((!self.at.types_only).then_some(functor.identity));
        let frame = self.env.add_frame(functor.frame, instance);
        if let Some(param) = functor.param {
            self.env.bind(frame, param, Binding::Module(argument));
        }
        let (printed_path, in_quote) = (functor.printed_path.clone(), functor.in_quote);
        let inside = Place { frame, printed_path, in_quote, ..self.at.clone() };
        self.expanding(inside, span, |this| {
            functor.param.inspect(|&param| this.parameter_axioms(param));
            this.module(&functor.body)
        })
    }

    /// Reads a copy of a functor's or a mixin's body, and counts it towards the limits.
    pub(super) fn expanding(
        &mut self,
        inside: Place,
        span: Span,
        body: impl FnOnce(&mut Self) -> Module,
    ) -> Module {
        let applications = &mut self.applications;
        applications.outermost.get_or_insert((span, applications.work));
        applications.work += APPLICATION_COST;
        applications.nesting += 1;
        let item_span = self.item_span;
        let result = self.within(inside, body);
        self.item_span = item_span;
        let applications = &mut self.applications;
        applications.nesting -= 1;
        if applications.nesting == 0 {
            applications.expanded +=
                applications.outermost.take().map_or(0, |(_, before)| applications.work - before);
        }
        result
    }

    pub(super) fn may_expand(&mut self, span: Span) -> bool {
        let Applications { work, expanded, outermost, nesting, .. } = self.applications;
        let (span, before) = outermost.unwrap_or((span, work));
        let message = if nesting >= MAX_NESTING {
            format!("functor applications nest more than {MAX_NESTING} deep here")
        } else if expanded + (work - before) > MAX_EXPANSION {
            format!("functor applications expand to more than {MAX_EXPANSION} expressions here")
        } else {
            return self.failure.is_none();
        };
        let error = Diagnostic::error(ErrorKind::Limit, span, message);
        self.fail(error.note("each application makes its own copy of the functor's body"));
        false
    }
}
