//! Prints Core in ML syntax: as OCaml, as Mortise source, and with its types.
//!
//! One printer serves all three. In order:
//!
//! | module | does |
//! |---|---|
//! | `prepare` | prunes Core, and rewrites what OCaml would reject or evaluate in another order |
//! | `annotate` | chooses where types must be written |
//! | `arrange` | puts definitions back into modules |
//! | `translate` | builds ML `syntax`, with `names` that keep the source's spelling where they can |
//! | `layout` | writes the text |

mod annotate;
mod arrange;
mod layout;
mod names;
mod prepare;
mod spelling;
mod syntax;
mod translate;

use mortise_core::{
    Diagnostic, Expr, Origin, Program, SourceMap, Symbol, Tables, TypeId, VarId, builtin,
};

use translate::Translator;

/// How [`emit`] writes a program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The root file's name without its folder, for the opening comment.
    pub source_name: &'a str,
    /// Whether to export [`Program::exports`] through an interface.
    pub library: bool,
    /// The sources that line directives lead back to, if they are wanted.
    pub line_directives: Option<&'a SourceMap>,
}

/// The text of an OCaml compilation unit.
#[derive(Clone, Debug)]
pub struct Emitted {
    /// The `.ml` file.
    pub implementation: String,
    /// The `.mli` file of a library.
    pub interface: Option<String>,
}

/// Writes residual Core as OCaml that needs only the host's standard library.
pub fn emit(mut program: Program, options: &Options) -> Result<Emitted, Diagnostic> {
    prepare::prepare(&mut program, Dialect::OCaml);
    let implementation =
        Translator::for_program(&program, Dialect::OCaml).file(&program, options)?;
    let interface = options.library.then(|| translate::interface(program, options));
    Ok(Emitted { implementation, interface })
}

/// Writes residual Core as a `.mor` program with the same behaviour.
pub fn expand(mut program: Program) -> Result<String, Diagnostic> {
    prepare::prepare(&mut program, Dialect::Mortise);
    Translator::for_program(&program, Dialect::Mortise).file(&program, &Options::default())
}

/// Shows Core of any stage, with the type of every variable, but not the library's definitions.
pub fn typed_core(program: &Program) -> String {
    let text = Translator::for_program(program, Dialect::Core).file(program, &Options::default());
    text.unwrap_or_else(|error| error.message)
}

/// Shows one expression, which may have free variables, as Mortise source.
pub fn expression(tables: &Tables, expr: &Expr) -> String {
    Translator::for_fragment(tables, expr).fragment(expr)
}

/// The language of the printed text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    OCaml,
    Mortise,
    /// For people only: numbered variables with their types, and no shorthand.
    Core,
}

impl Dialect {
    /// Whether such a definition is only named, and never printed.
    fn provides(self, origin: Origin, path: &[Symbol]) -> bool {
        match self {
            Dialect::OCaml => {
                origin == Origin::Host && path.first().is_none_or(|unit| *unit != "Expr")
            }
            Dialect::Mortise => matches!(origin, Origin::Host | Origin::LibraryNewer),
            Dialect::Core => origin.is_library(),
        }
    }

    fn provides_var(self, tables: &Tables, var: VarId) -> bool {
        self.provides(tables[var].origin, &tables[var].path)
    }

    fn provides_type(self, tables: &Tables, id: TypeId) -> bool {
        self.provides(tables[id].origin, &tables[id].path)
            && (self, id) != (Dialect::OCaml, builtin::UR)
    }
}
