//! The parser against OCaml's rules. Trees are compared without their spans.

use mortise_source::{ErrorKind, FileId, Severity};

use crate::Dialect::{self, Mortise, OCaml};
use crate::ast::{Constant, ExprKind, ItemKind, Structure};
use crate::{Outline, end_of_phrase, parse_signature, parse_structure, scan_structure};

#[track_caller]
fn parse(text: &str, dialect: Dialect) -> Structure {
    let parsed = parse_structure(text.as_bytes(), FileId(0), dialect);
    parsed.unwrap_or_else(|errors| panic!("{text}: {}", errors[0].message))
}

#[track_caller]
fn shape(text: &str, dialect: Dialect) -> String {
    let tree = format!("{:?}", parse(text, dialect));
    let mut parts = tree.split("Span {");
    let first = parts.next();
    first.into_iter().chain(parts.filter_map(|part| Some(part.split_once('}')?.1))).collect()
}

/// `‹` and `›` mark a grouping that the text must have with them removed.
#[track_caller]
fn assert_groups(dialect: Dialect, samples: &[&str]) {
    for sample in samples {
        let grouped = sample.replace('‹', "(").replace('›', ")");
        assert_eq!(
            shape(&sample.replace(['‹', '›'], ""), dialect),
            shape(&grouped, dialect),
            "{sample}"
        );
    }
}

fn errors(text: &str, dialect: Dialect) -> Vec<(Severity, String)> {
    let errors = parse_structure(text.as_bytes(), FileId(0), dialect).err().unwrap_or_default();
    errors.into_iter().map(|error| (error.severity, error.message)).collect()
}

#[test]
fn shapes_tell_groupings_apart() {
    assert_ne!(shape("(a - b) - c", OCaml), shape("a - (b - c)", OCaml));
}

#[test]
fn operators_group_as_in_ocaml() {
    assert_groups(
        OCaml,
        &[
            "‹a - b› - ‹‹c * d› mod e›",
            "a ** ‹b lsl c›",
            "‹- a› ** b",
            "- ‹f x›",
            "‹f x› - 1",
            "a @ ‹‹b + c› :: ‹d :: e››",
            "‹‹a = b› < ‹c ^ d›› && ‹e && f›",
            "‹a && b› || c",
            "‹a |> f› >>= g",
            "f @@ ‹g @@ x›",
            "a := ‹b := ‹c, d››",
            "a.f <- ‹b, ‹c || d››",
            "‹!a›.f",
            "f ‹!a› ‹b.(0)› ~x:‹c.d›",
            "‹Some a› :: b",
            "‹lazy a› + ‹assert b›",
            "f ‹a #+ b›",
        ],
    );
}

#[test]
fn keyword_forms_extend_to_the_right() {
    assert_groups(
        OCaml,
        &[
            "‹if a then b›; c",
            "if a then ‹if b then c else d›",
            "if a then b else ‹c, d›",
            "if a then ‹let x = 1 in ‹b; c››",
            "a + ‹fun x -> ‹b; c››",
            "match a with A -> ‹match b with B -> 1 | C -> 2›",
            "try a with E -> ‹b; c›",
            "[‹fun x -> ‹a; b››]",
            "let* x = a and+ y = b in ‹c; d›",
        ],
    );
}

#[test]
fn patterns_and_types_group_as_in_ocaml() {
    assert_groups(
        OCaml,
        &[
            "function ‹‹‹A a› :: b›, c› | d -> 1",
            "function ‹a | b› as c -> 1",
            "function ‹‹a, b› as c›, d -> 1",
            "function ‹exception E› | ‹lazy x› -> 1",
            "type t = ‹a * ‹b list›› -> ‹x:c -> d›",
            "let x : ‹a -> b› as 'c = 1",
            "module type T = A -> ‹B -> C›",
            "module M = ‹F (A)› (B)",
        ],
    );
}

#[test]
fn mortise_forms_group_as_the_manual_says() {
    assert_groups(
        Mortise,
        &[
            "f ‹$x› ‹$(g y)›",
            "<<‹$a›*‹$b›>>",
            "<< ‹a >>= f› >>",
            "d <| ‹‹f x› :: _›",
            "alloc d -> ‹a; b›",
            "type t = a -o ‹b -> c›",
            "axiom forall x -> ‹‹a || b› => ‹c => d››",
            "module M = link new A with ‹link new B seals new C›",
        ],
    );
}

#[test]
fn sugar_is_spelled_out() {
    for (short, long) in [
        ("{ x; M.y }", "{ x = x; M.y = y }"),
        ("f ~x ?y", "f ~x:x ?y:y"),
        ("a + b", "( + ) a b"),
        ("begin a end", "a"),
        ("[a; b;]", "[a; b]"),
        ("a (* \"*)\" (* '\"' *) {|*)|} *) b", "a b"),
        ("module F (X : S) = X", "module F = functor (X : S) -> X"),
    ] {
        assert_eq!(shape(short, OCaml), shape(long, OCaml), "{short}");
    }
}

#[test]
fn literals_have_their_values() {
    let string = |bytes: &[u8]| Constant::String(bytes.into());
    for (text, value) in [
        ("0x7fff_ffff_ffff_ffff", Constant::Int(-1)),
        ("-4611686018427387904", Constant::Int(-(1 << 62))),
        ("0b101", Constant::Int(5)),
        ("0o17n", Constant::Nativeint(15)),
        ("0xffff_ffffl", Constant::Int32(-1)),
        ("-9223372036854775808L", Constant::Int64(i64::MIN)),
        ("1_0.e-1", Constant::Float(1.0)),
        ("0x1.8p1", Constant::Float(3.0)),
        (r"'\o101'", Constant::Char(b'A')),
        ("\"\\x41\\065\\u{e9}\\\n   \\ \"", string(b"AA\xc3\xa9 ")),
        ("{id|a|}\\n|id}", string(b"a|}\\n")),
    ] {
        let items = parse(text, OCaml);
        let ItemKind::Expr(expr) = &items[0].kind else { panic!("{text} is no expression") };
        assert!(
            matches!(&expr.kind, ExprKind::Constant(found) if *found == value),
            "{text}: {expr:?}"
        );
    }
}

#[test]
fn bad_text_is_a_syntax_error() {
    let literals =
        ["4611686018427387905", "2147483649l", r"'\256'", r#""\u{d800}""#, "\"a", "(* a"];
    let forms =
        ["let x = ", "(a", "if a b", "a <- b", "Some a b", "match a with", "let = 1", "end"];
    for text in literals.iter().chain(&forms) {
        let severities: Vec<_> = errors(text, OCaml).into_iter().map(|error| error.0).collect();
        assert_eq!(severities, [Severity::Error(ErrorKind::Syntax)], "{text}");
    }
}

#[test]
fn what_is_out_of_scope_is_named() {
    for text in ["object end", "class c = object end", "new c", "a#m", "[%e]", "let%e x = 1"] {
        assert_eq!(errors(text, OCaml)[0].0, Severity::Error(ErrorKind::Unsupported), "{text}");
    }
}

#[test]
fn each_item_gets_its_own_error() {
    let found = errors("let a = (1\nlet b = 2\nlet c = ]\ntype t = of\nlet d = 4", OCaml);
    let messages: Vec<_> = found.iter().map(|(_, message)| message.as_str()).collect();
    let expected = [
        "expected `)`, found `let`",
        "expected an expression, found `]`",
        "expected a type, found `of`",
    ];
    assert_eq!(messages, expected);
}

#[test]
fn only_mor_files_reserve_words() {
    let text = "let macro axiom eqtype mixin alloc = alloc << mixin $ axiom <| eqtype";
    parse(text, OCaml);
    assert!(!errors(text, Mortise).is_empty());
    parse("let forall exists link seals = M.macro r.alloc => link", Mortise);
    let hint = parse_signature(b"macro m : int", FileId(0), OCaml).expect_err("no macros in OCaml");
    assert_eq!(hint[0].help.as_deref(), Some(crate::RENAME_HINT));
}

#[test]
fn a_phrase_ends_outside_strings_comments_and_structures() {
    let text = "module M = struct let x = \";;\" ;; end (* ;; *) ;;";
    assert_eq!(end_of_phrase(format!("{text} 1 ;;").as_bytes(), Mortise), Some(text.len()));
    assert_eq!(end_of_phrase(b"let x =", Mortise), None);
}

#[test]
fn the_scan_finds_free_modules_only() {
    let text = "module L = struct module In = struct end end
                let f (module P : A.S) { B.x } = let module Q = P in L.(In.x), Q.y, (z : C.t)
                module F (X : D.S) = X.Make (E)
                module rec R : sig val x : R.t end = R
                let g = In.x, ~G.y";
    let mut found = Vec::new();
    scan_structure(&parse(text, Mortise), &mut |name| {
        found.push(name.symbol.as_str());
        Outline::default()
    });
    found.dedup();
    assert_eq!(found, ["A", "B", "C", "D", "E", "In", "G"]);
}
