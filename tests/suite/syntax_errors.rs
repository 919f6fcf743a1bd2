//! The wording of the parser's errors.

use insta::assert_snapshot;

use crate::support::rejection;

#[test]
fn common_slips_get_advice() {
    let slips = [
        "let f x = (x + 1\nlet g = 2",
        "let f x = match x\n  | 0 -> 1",
        "let f x = if x then print_newline (); else ()",
        "let p = Pair 1 2",
        "let f r = r <- 1",
        "let alloc = 1",
        "let method = 1",
        "let s = \"never closed\nlet t = 1",
        "(* an apostrophe is fine, but \" opens a string *)",
        "let n = 99999999999999999999",
        "let o = object end",
        "type nonrec t += A",
    ];
    assert_snapshot!(slips.map(|text| rejection("slip.mor", text)).join("\n"));
}

#[test]
fn mortise_syntax_in_a_plain_file_suggests_renaming() {
    for text in [
        "macro one () = << 1 >>",
        "let x = $(Expr.of_int 1)",
        "let f x = x\nmacro twice g = g",
        "module type S = sig axiom true end",
        "let x = alloc d -> d <| 1",
        "let x : int = ?",
        "module ~L = List",
        "let f (g : int -o int) = g",
        "mixin M = struct end",
    ] {
        let errors = rejection("plain.ml", text);
        assert!(errors.contains("rename it to end in `.mor`"), "{errors}");
    }
}
