//! The derived forms of the grammar sheet, as functions that build their expansions.
//!
//! Each takes the span where the form starts, and is called once its last token is taken.

use mortise_source::{Span, Symbol};

use super::ast::{
    Binder, Declaration, Expr, ExprKind, Link, Module, ModuleKind, Path, Type, TypeKind,
};
use super::parser::Parser;

/// The fields through which a functor takes its argument and gives its result.
pub const ARGUMENT: &str = "Arg";
const RESULT: &str = "Res";

/// What a value declaration has between its name and its `:` or `=`.
pub struct Parameters {
    pub types: Option<Vec<Binder>>,
    pub values: Vec<(Binder, Type)>,
}

impl Parser {
    /// `left with right`, or `seals`.
    pub fn anonymous_link(
        &mut self,
        start: Span,
        left: Module,
        right: Module,
        seals: bool,
    ) -> Module {
        let binder = self.fresh_binder();
        self.node(start, ModuleKind::Link(Box::new(Link { binder, left, right, seals })))
    }

    /// `[val e : t]` and its like: the definition linked with its specification, if it has one.
    pub fn annotated(
        &mut self,
        start: Span,
        definition: ModuleKind,
        specification: Option<ModuleKind>,
    ) -> Module {
        let definition = self.node(start, definition);
        let Some(specification) = specification else { return definition };
        let specification = self.node(start, specification);
        self.anonymous_link(start, definition, specification, false)
    }

    /// `module l1.l2 = module`, as a structure.
    pub fn under_labels(&mut self, start: Span, labels: &[Symbol], module: Module) -> Module {
        labels.iter().rfold(module, |module, &label| {
            let declaration = Declaration { binder: self.binder(label), module, is_field: true };
            self.node(start, ModuleKind::Structure(vec![declaration]))
        })
    }

    /// `let declarations in body`, where `body` is a module.
    pub fn module_let(
        &mut self,
        start: Span,
        mut declarations: Vec<Declaration>,
        body: Module,
    ) -> Module {
        let binder = self.fresh_binder();
        declarations.push(Declaration { binder, module: body, is_field: true });
        let structure = self.node(start, ModuleKind::Structure(declarations));
        self.node(start, ModuleKind::Project(Box::new(structure), binder.name))
    }

    /// `fn binder = parameter in body`, where mentions of the name already select [`ARGUMENT`].
    pub fn functor(
        &mut self,
        start: Span,
        binder: Binder,
        parameter: Module,
        body: Module,
    ) -> Module {
        let left = self.under_labels(start, &[ARGUMENT.into()], parameter);
        let right = self.under_labels(start, &[RESULT.into()], body);
        let link = Link { binder, left, right, seals: false };
        let link = self.node(start, ModuleKind::Link(Box::new(link)));
        self.node(start, ModuleKind::Unit(Box::new(link)))
    }

    /// `functor argument`.
    pub fn application(&mut self, start: Span, functor: Module, argument: Module) -> Module {
        let left = self.under_labels(start, &[ARGUMENT.into()], argument);
        let right = self.node(start, ModuleKind::New(Box::new(functor)));
        let link = self.anonymous_link(start, left, right, false);
        self.node(start, ModuleKind::Project(Box::new(link), RESULT.into()))
    }

    /// The function that `val f parameters = body` defines.
    pub fn abstracted(&mut self, start: Span, parameters: Parameters, body: Expr) -> Expr {
        let function = parameters.values.into_iter().rfold(body, |body, (binder, annotation)| {
            self.node(start, ExprKind::Function(binder, Box::new(annotation), Box::new(body)))
        });
        match parameters.types {
            Some(binders) => self.node(start, ExprKind::TypeFunction(binders, Box::new(function))),
            None => function,
        }
    }

    /// The type that `val f parameters : result` specifies.
    pub fn quantified(&mut self, start: Span, parameters: &Parameters, result: Type) -> Type {
        let arrows = parameters.values.iter().rfold(result, |result, (_, annotation)| {
            self.node(start, TypeKind::Arrow(Box::new(annotation.clone()), Box::new(result)))
        });
        match &parameters.types {
            Some(binders) => self.node(start, TypeKind::Forall(binders.clone(), Box::new(arrows))),
            None => arrows,
        }
    }

    /// `do effect`, and the left of `effect; rest`.
    pub fn effect(&mut self, start: Span, effect: Expr) -> Declaration {
        let module = self.node(start, ModuleKind::Value(Box::new(effect)));
        Declaration { binder: self.fresh_binder(), module, is_field: false }
    }

    pub fn bool_type(&mut self, start: Span) -> Type {
        let alternatives = [(); 2].map(|()| self.node(start, TypeKind::Tuple(Vec::new())));
        self.node(start, TypeKind::Variant(alternatives.into()))
    }

    /// `@tag[variant]`.
    pub fn bare_tag(&mut self, start: Span, tag: usize, variant: Type) -> ExprKind {
        let nothing = self.node(start, ExprKind::Tuple(Vec::new()));
        ExprKind::Inject(Box::new(nothing), tag, Box::new(variant))
    }

    /// `if condition then yes else no`.
    pub fn conditional(&mut self, condition: Expr, yes: Expr, no: Expr) -> ExprKind {
        let arms = [no, yes].map(|arm| (self.fresh_binder(), arm));
        ExprKind::Case(Box::new(condition), arms.into())
    }

    /// `(value : annotation)`.
    pub fn ascription(&mut self, start: Span, value: Expr, annotation: Type) -> ExprKind {
        let specification = ModuleKind::ValueImport(Box::new(annotation));
        let module = self.annotated(start, ModuleKind::Value(Box::new(value)), Some(specification));
        let binder = self.fresh_binder();
        let name = self.node(start, ModuleKind::Path(Path { root: binder, labels: Vec::new() }));
        let body = self.node(start, ExprKind::Of(Box::new(name)));
        ExprKind::Let(vec![Declaration { binder, module, is_field: true }], Box::new(body))
    }
}
