//! For `mortise test`: turns each axiom, where it stands, into a call of the tester.
//!
//! Quantifiers and premises become calls too. All are [`External`]s, which [`Hook::of`] tells apart:
//!
//! ```text
//! axiom forall x y -> p => q    =>    axiom (fun () -> quantifier (fun (x, y) ->
//!                                       if p then (held (); q) else failed ())) compare constant operations...
//! ```
//!
//! A signature's axioms are read against a made-up module that has exactly that signature, so its
//! abstract types can be built only by its own functions.

use std::rc::Rc;

use mortise_core::{
    Case, Expr, ExprKind, External, Literal, Map, Pattern, PatternKind, Prim, Refresher, Set, Span,
    Stmt, Symbol, Tables, Type, VarId, scope,
};
use mortise_typing::decl::{ModuleDecl, ModuleType, SignatureItem};
use mortise_typing::env::Namespace;
use mortise_typing::typed::{self, ExprKind as Typed};
use mortise_typing::typed_module::{self, ModuleExpr, ModuleExprKind};
use mortise_typing::{Ident, Path};

use crate::Elaborator;
use crate::context::{Place, block_of, failed};
use crate::env::{Binding, Env, FrameId, Identity, Module};
use crate::views::{Declaration, View, Viewer};

pub struct Axiom {
    /// With the modules below the root unit.
    pub name: String,
    pub span: Span,
    pub quantifiers: Vec<Quantifier>,
    pub declarations: Vec<Declaration>,
}

pub struct Quantifier {
    pub universal: bool,
    /// The source of each pattern, and its type.
    pub variables: Vec<(String, View)>,
}

/// What a call of the tester means.
#[derive(Clone, Copy)]
pub enum Hook {
    /// By its position in the program. It takes the proposition as a function of `()`; `compare`;
    /// `fun result _ -> result`; and the operations of its abstract types, each after a `()`.
    Axiom(usize),
    /// By its position in the axiom. It takes the body as a function of the variables' tuple; an
    /// `exists` also takes a function of `()` for each witness that its body spells out.
    Quantifier(usize),
    PremiseHeld,
    PremiseFailed,
}

impl Hook {
    pub fn of(external: &External) -> Option<Hook> {
        Some(match external.name.strip_prefix("<test> ")?.split_once(' ')? {
            ("axiom", index) => Hook::Axiom(index.parse().ok()?),
            ("quantifier", index) => Hook::Quantifier(index.parse().ok()?),
            ("premise", "held") => Hook::PremiseHeld,
            _ => Hook::PremiseFailed,
        })
    }

    fn call(self, args: Vec<Expr>, span: Span) -> Expr {
        let name = match self {
            Hook::Axiom(index) => format!("<test> axiom {index}"),
            Hook::Quantifier(index) => format!("<test> quantifier {index}"),
            Hook::PremiseHeld => "<test> premise held".to_owned(),
            Hook::PremiseFailed => "<test> premise failed".to_owned(),
        };
        let external = Rc::new(External { name: Symbol::new(&name), rust: None, ocaml: None });
        Expr::new(ExprKind::External(external, args), Type::bool(), span)
    }
}

/// A functor's argument as the code that passed it sees it.
#[derive(Clone, Copy)]
pub(crate) struct Argument {
    pub seen_as: Ident,
    pub frame: FrameId,
}

#[derive(Default)]
pub(crate) struct Axioms {
    found: Vec<Axiom>,
    claimed: Set<(String, Span, Identity)>,
    /// The axiom that is being read.
    open: Option<(Viewer, Vec<Quantifier>)>,
    /// The path below the root unit of each module that has been bound.
    names: Map<Ident, String>,
    parameters: Set<Ident>,
    arguments: Map<Identity, Argument>,
    /// The name of the argument that a functor is about to be given.
    next_argument: Option<String>,
}

impl Axioms {
    /// What was passed for `ident`, if it is a functor's parameter.
    pub fn argument_for(&self, ident: Ident, binding: &Binding, env: &Env) -> Option<Argument> {
        let Binding::Module(module) = binding else { return None };
        self.arguments
            .get(&env.identity_of(module))
            .copied()
            .filter(|_| self.parameters.contains(&ident))
    }

    fn name_of(&self, path: &Path) -> String {
        match path {
            Path::Ident(ident) if let Some(name) = self.names.get(ident) => name.clone(),
            Path::Dot(module, name) => dotted(&self.name_of(module), name),
            _ => path.to_string(),
        }
    }
}

fn dotted(module: &str, name: &str) -> String {
    if module.is_empty() { name.to_owned() } else { format!("{module}.{name}") }
}

fn written_path(module: &ModuleExpr) -> Option<&Path> {
    match &module.kind {
        ModuleExprKind::Path(path) => Some(path),
        ModuleExprKind::Constraint(inner) => written_path(inner),
        _ => None,
    }
}

/// Adds each `e` for which `var = e` or `e = var` is an operand of the `&&`s and `||`s of `claim`.
fn equated_with<'e>(tables: &Tables, var: VarId, claim: &'e Expr, found: &mut Vec<&'e Expr>) {
    match &claim.kind {
        ExprKind::If(..) => claim.for_each_child(|part| equated_with(tables, var, part, found)),
        ExprKind::Prim(Prim::Equal, sides)
            if sides.iter().any(|side| side.as_var() == Some(var)) =>
        {
            found
                .extend(sides.iter().filter(|side| !scope::free_vars(tables, side).contains(&var)));
        }
        _ => {}
    }
}

/// Whether the signature of a module's submodules counts too.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Top,
    Whole,
}

impl Elaborator<'_> {
    /// The axioms that the program hands to the tester, in the order of their numbers.
    pub fn take_axioms(&mut self) -> Vec<Axiom> {
        std::mem::take(&mut self.axioms.found)
    }

    fn tries_axioms(&self) -> bool {
        let at = &self.at;
        self.options.axioms
            && at.stage == 0
            && !at.types_only
            && !at.in_quote
            && !at.origin.is_library()
    }

    fn current_module(&self) -> String {
        self.at.path.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(".")
    }

    pub(crate) fn structure_axioms(&mut self, axioms: &[typed_module::Axiom]) {
        if self.tries_axioms() {
            axioms.iter().for_each(|axiom| {
                self.axiom(self.axiom_name(&self.current_module(), axiom), axiom, Map::default())
            });
        }
    }

    /// Notes that the current module is bound to `ident`.
    pub(crate) fn name_module(&mut self, ident: Ident) {
        if self.options.axioms {
            self.axioms.names.insert(ident, self.current_module());
        }
    }

    /// Tries the axioms that `module`, the value of `expr`, has been given by it.
    pub(crate) fn module_axioms(&mut self, expr: &ModuleExpr, module: &Module) {
        let depth = match expr.kind {
            _ if !self.tries_axioms() => return,
            ModuleExprKind::Constraint(_) | ModuleExprKind::Placeholder => Depth::Whole,
            ModuleExprKind::Apply(..) => Depth::Top,
            _ => return,
        };
        let path = written_path(expr).filter(|_| self.at.printed_path.is_none());
        let name = path.map_or_else(|| self.current_module(), |path| self.axioms.name_of(path));
        let root = self.made_up_module(&expr.ty, module);
        self.claim(&Path::Ident(root), &name, depth);
    }

    /// Tries the axioms of the signature that the current unit, recursive module or import has.
    pub(crate) fn declared_axioms(&mut self, ty: &ModuleType, module: &Module) {
        if self.tries_axioms() {
            let root = self.made_up_module(ty, module);
            self.claim(&Path::Ident(root), &self.current_module(), Depth::Whole);
        }
    }

    /// Moves the axioms among the statements from `first` on to after the last definition of an
    /// import, since they may call any part of a link.
    pub(crate) fn postpone_axioms(&mut self, first: usize) {
        let is_axiom = |stmt: &Stmt| matches!(stmt, Stmt::Do(Expr { kind: ExprKind::External(external, _), .. }) if Hook::of(external).is_some());
        if self.options.axioms {
            let stmts = &mut self.open.stmts[first..];
            let last = stmts.iter().rposition(|stmt| matches!(stmt, Stmt::Define(..)));
            stmts[..last.map_or(0, |last| last + 1)].sort_by_key(is_axiom);
        }
    }

    /// Notes the argument of the application that is about to happen.
    pub(crate) fn note_argument(&mut self, expr: &ModuleExpr, module: &Module) {
        if self.tries_axioms() {
            let argument =
                Argument { seen_as: self.made_up_module(&expr.ty, module), frame: self.at.frame };
            self.axioms.arguments.entry(self.env.identity_of(module)).or_insert(argument);
            let anonymous = || dotted(&self.current_module(), "Argument");
            self.axioms.next_argument =
                Some(written_path(expr).map_or_else(anonymous, |path| self.axioms.name_of(path)));
        }
    }

    /// Tries the axioms of a functor's parameter, which has just been bound.
    pub(crate) fn parameter_axioms(&mut self, param: Ident) {
        if self.tries_axioms()
            && let Some(name) = self.axioms.next_argument.take()
            && let Some(decl) = self.checker.module_decl(&Path::Ident(param))
            && let Some(module) = self.module_at(self.at.frame, &Path::Ident(param))
        {
            let root = self.made_up_module(&decl.ty, &module);
            self.axioms.parameters.extend([param, root]);
            self.claim(&Path::Ident(root), &name, Depth::Whole);
            self.axioms.names.insert(param, name);
        }
    }

    /// A module with no name, which has the type `ty` and the value `module`.
    fn made_up_module(&mut self, ty: &ModuleType, module: &Module) -> Ident {
        let ident = self.checker.fresh_ident(Symbol::new(""));
        self.checker
            .declarations
            .modules
            .insert(ident, Rc::new(ModuleDecl::plain(ty.clone(), Span::NONE)));
        self.bind(ident, Binding::Module(module.clone()));
        ident
    }

    fn claim(&mut self, module: &Path, name: &str, depth: Depth) {
        let Some(identity) =
            self.module_at(self.at.frame, module).map(|found| self.env.identity_of(&found))
        else {
            return;
        };
        for item in self.checker.member_signature(module) {
            match item {
                SignatureItem::Axiom(_, decl) => {
                    let name = self.axiom_name(name, &decl.axiom);
                    if self.axioms.claimed.insert((name.clone(), decl.axiom.span, identity)) {
                        self.axiom(name, &decl.axiom, decl.paths.iter().cloned().collect());
                    }
                }
                SignatureItem::Module(ident, decl)
                    if depth == Depth::Whole && !matches!(decl.ty, ModuleType::Alias(_)) =>
                {
                    self.claim(&module.dot(ident.name), &dotted(name, &ident.name), depth);
                }
                _ => {}
            }
        }
    }

    /// One without a name is called after its line.
    fn axiom_name(&self, module: &str, axiom: &typed_module::Axiom) -> String {
        let line = || self.sources.borrow().locate(axiom.span).map_or(0, |(_, at)| at.line);
        dotted(
            module,
            &axiom.name.map_or_else(|| format!("line_{}", line()), |name| name.to_string()),
        )
    }

    fn axiom(&mut self, name: String, axiom: &typed_module::Axiom, renamed: Map<Ident, Path>) {
        let (outer, span) = (self.at.frame, axiom.span);
        let frame = self.env.add_frame(outer, self.env[outer].instance);
        for (&ident, path) in &renamed {
            if let Some(binding) = self.resolve(outer, self.namespace_of(ident), path) {
                self.env.bind(frame, ident, binding);
            }
        }
        let viewer = Viewer::for_making(renamed);
        let enclosing = self.axioms.open.replace((viewer, Vec::new()));
        let body = self.within(Place { frame, ..self.at.clone() }, |this| {
            this.scoped(|this| this.expr(&axiom.body))
        });
        let (viewer, quantifiers) =
            std::mem::replace(&mut self.axioms.open, enclosing).unwrap_or_default();
        let [unit, left, right, result, ignored] =
            ["unit"; 5].map(|hint| self.tables.temporary(hint, Type::unit()));
        let var = |var| Expr::var(&self.tables, var, span);
        let order = Expr::prim(Prim::Compare, vec![var(left), var(right)], Type::int(), span);
        let functions =
            [(vec![unit], body), (vec![left, right], order), (vec![result, ignored], var(result))];
        let mut args: Vec<Expr> = functions
            .into_iter()
            .map(|(params, body)| Expr::lambda(&self.tables, params, body))
            .collect();
        for (path, ty, frame) in viewer.operations {
            let operation = typed::Expr { kind: Typed::Var { path, shift: 0 }, ty, span };
            let operation = self.within(Place { frame, ..self.at.clone() }, |this| {
                this.scoped(|this| this.expr(&operation))
            });
            // One that is still `?` must stop only the cases that need it.
            let unit = self.tables.temporary("unit", Type::unit());
            args.push(Expr::lambda(&self.tables, vec![unit], operation));
        }
        self.emit(Stmt::Do(Hook::Axiom(self.axioms.found.len()).call(args, span)));
        self.axioms.found.push(Axiom {
            name,
            span,
            quantifiers,
            declarations: viewer.declarations,
        });
    }

    fn namespace_of(&self, ident: Ident) -> Namespace {
        let declared = &self.checker.declarations;
        let sorts = [
            (Namespace::Type, declared.types.contains_key(&ident)),
            (Namespace::Constructor, declared.extensions.contains_key(&ident)),
            (Namespace::Module, declared.modules.contains_key(&ident)),
            (Namespace::ModuleType, declared.module_types.contains_key(&ident)),
        ];
        sorts.into_iter().find(|(_, is)| *is).map_or(Namespace::Value, |(sort, _)| sort)
    }

    /// A quantifier or an implication.
    pub(crate) fn logic(&mut self, expr: &typed::Expr) -> Expr {
        let span = expr.span;
        match &expr.kind {
            Typed::Quantifier { universal, .. } => {
                self.scoped(|this| this.quantifier(*universal, expr))
            }
            Typed::Implies(premise, conclusion) => {
                let is_last = !matches!(
                    conclusion.kind,
                    Typed::Implies(..) | Typed::Quantifier { universal: true, .. }
                );
                let held = is_last.then(|| Stmt::Do(Hook::PremiseHeld.call(Vec::new(), span)));
                let (premise, conclusion) = (
                    self.expr(premise),
                    Expr::block(held.into_iter().collect(), self.expr(conclusion)),
                );
                let vacuous = Hook::PremiseFailed.call(Vec::new(), span);
                Expr::new(
                    ExprKind::If(premise.into(), conclusion.into(), vacuous.into()),
                    Type::bool(),
                    span,
                )
            }
            _ => self.expr(expr),
        }
    }

    /// Quantifiers of one sort that follow each other are tried as one.
    fn quantifier(&mut self, universal: bool, mut body: &typed::Expr) -> Expr {
        let (span, mut written) = (body.span, Vec::new());
        while let Typed::Quantifier { universal: sort, patterns, body: inner } = &body.kind
            && *sort == universal
        {
            written.extend(patterns);
            body = inner;
        }
        let Some((mut viewer, mut quantifiers)) = self.axioms.open.take() else {
            self.unsupported(span, "a quantifier outside an axiom");
            return failed(Type::bool(), span);
        };
        let variables = written
            .iter()
            .map(|pattern| (self.pattern_text(pattern), self.view(&mut viewer, pattern.ty)))
            .collect();
        let hook = Hook::Quantifier(quantifiers.len());
        quantifiers.push(Quantifier { universal, variables });
        self.axioms.open = Some((viewer, quantifiers));
        let (mut patterns, aliases): (Vec<Pattern>, Vec<Vec<Stmt>>) =
            written.iter().map(|pattern| self.pattern(pattern, None)).unzip();
        let ty = Type::tuple(patterns.iter().map(|pattern| pattern.ty.clone()).collect());
        let pattern = if patterns.len() == 1 {
            patterns.remove(0)
        } else {
            Pattern::new(PatternKind::Tuple(patterns), ty.clone(), span)
        };
        let body = block_of(aliases.concat(), self.expr(body), Type::bool());
        let mut witnesses = Vec::new();
        if let Some(var) = pattern.as_var().filter(|_| !universal) {
            equated_with(&self.tables, var, &body, &mut witnesses);
        }
        let delay = |witness: &Expr| {
            let witness = Refresher::new(&mut self.tables).copy(witness);
            let unit = self.tables.temporary("unit", Type::unit());
            Expr::lambda(&self.tables, vec![unit], witness)
        };
        let witnesses: Vec<Expr> = witnesses.into_iter().map(delay).collect();
        // A value that the patterns do not match is outside the quantifier's range.
        let outside = if universal {
            Hook::PremiseFailed.call(Vec::new(), span)
        } else {
            Expr::literal(Literal::Bool(false), span)
        };
        let cases = vec![Case::new(pattern, body), Case::new(Pattern::wild(ty.clone()), outside)];
        let values = self.tables.temporary("values", ty);
        let matched = ExprKind::Match(Box::new(Expr::var(&self.tables, values, span)), cases);
        let body = Expr::lambda(&self.tables, vec![values], Expr::new(matched, Type::bool(), span));
        hook.call([body].into_iter().chain(witnesses).collect(), span)
    }

    fn pattern_text(&self, pattern: &typed::Pattern) -> String {
        if let typed::PatternKind::Var(binder) = &pattern.kind {
            return binder.ident.name.to_string();
        }
        let (sources, Span { file, start, end }) = (self.sources.borrow(), pattern.span);
        let text = sources.get(file).and_then(|file| file.text.get(start as usize..end as usize));
        String::from_utf8_lossy(text.unwrap_or(b"_")).into_owned()
    }
}
