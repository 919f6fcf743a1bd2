//! Files as people save them.

use crate::support::{Engine, Project, Ran, have};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// What is put before a program, and the line and column at which the program then starts.
const OPENINGS: &[(&[u8], u32, u32)] = &[
    (b"", 1, 1),
    (BYTE_ORDER_MARK, 1, 1),
    (b"#!/usr/bin/env -S mortise run\n", 2, 1),
    (b"\xef\xbb\xbf#!/bin/mortise\r\n", 2, 1),
    (b"(* one\r\ntwo *)\r\n\r\n", 4, 1),
    (b"\x0c\n\t\t", 2, 3),
    (b"(* caf\xe9 *) ", 1, 12),
    (b"(* caf\xc3\xa9 \xf0\x9f\x90\xab *) ", 1, 14),
    (b"let _ = \"\xff\xfe\" ", 1, 14),
];

#[test]
fn every_opening_runs_and_keeps_its_lines_and_columns() {
    let project = Project::empty();
    for &(opening, line, column) in OPENINGS {
        let shown = opening.escape_ascii();
        project.write("good.ml", [opening, b"let () = print_int __LINE__"].concat());
        assert_eq!(project.mortise(&["run", "good.ml"]).output(), line.to_string(), "{shown}");

        project.write("bad.ml", [opening, b"let x = oops\r\n"].concat());
        let place = format!("bad.ml:{line}:{}", column + 8);
        let short = project.mortise(&["check", "bad.ml", "--message-format=short"]).errors();
        assert!(short.starts_with(&format!("{place}: error[name]")), "{shown}: {short}");
        let human = project.mortise(&["check", "bad.ml"]).errors();
        assert!(human.contains(&format!("--> {place}\n")) && human.contains(" ^^^^"), "{human}");
    }
}

#[test]
fn bytes_in_strings_and_comments_stay_bytes_on_every_engine() {
    let project = Project::empty();
    let text = b"(** \xe9 */ \"*)\" \xe2\x80\xae *)\r\n\
                 let text = \"\xe9\xc3\xa9\xe2\x80\xae\r\n{}\\\r\n  *)\" ^ {|\r\n\\\"#|}\r\n\
                 let () = print_string text; print_char '\r\n'";
    project.write("bytes.ml", text);
    for engine in Engine::installed().into_iter().chain([Engine::Expand]) {
        let ran = Ran::of(&mut project.prepare(engine, &["bytes.ml"])).exits(0);
        assert_eq!(ran.stdout_bytes, b"\xe9\xc3\xa9\xe2\x80\xae\r\n{}*)\r\n\\\"#\n", "{engine:?}");
    }
}

#[test]
fn an_empty_file_is_a_program() {
    Project::new(&[("empty.ml", "")]).assert_runs(&["empty.ml"], "", 0);
}

#[test]
fn a_file_can_have_any_name() {
    let text = "exception E let () = print_string __FILE__; assert false";
    let awkward = "dossier d'été/Mon \"prog\"-2 *) {é}\nfn.ml";
    let project = Project::new(&[(awkward, text)]);
    project.assert_runs(&[awkward], "Mon \"prog\"-2 *) {é}\nfn.ml", 2);
    for name in ["Main.ml", "my-program.ml", "1st try.ml", "list.ml", "stdlib.ml", "-.ml", "a.b.ml"]
    {
        let project = Project::new(&[(name, "let () = print_int (List.length [0])")]);
        for via in ["eval", "ocaml"].into_iter().filter(|&via| via == "eval" || have(&["ocamlopt"]))
        {
            let ran = project.mortise(&["run", "--via", via, &format!("./{name}")]);
            assert_eq!(ran.output(), "1", "{name} on {via}");
        }
    }
}

#[test]
fn a_script_runs_by_itself() {
    let project =
        Project::new(&[("greet", "#!/usr/bin/env -S mortise run\nprint_string Sys.argv.(1)")]);
    assert_eq!(project.shell("chmod +x greet && ./greet you").output(), "you");
}

#[test]
fn what_an_editor_put_there_is_named() {
    let wide =
        |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect();
    let samples: [(Vec<u8>, &str); 6] = [
        (wide(u16::to_le_bytes, "\u{feff}val x = 1"), "UTF-16"),
        (wide(u16::to_be_bytes, "val x = 1"), "UTF-16"),
        ("let x = “a”".into(), "typographic quote"),
        (b"let x = \x93a\x94".into(), "typographic quote"),
        ("let\u{a0}x = 1".into(), "no-break space"),
        (b"let\xa0x = 1".into(), "no-break space"),
    ];
    let project = Project::empty();
    for (text, cause) in samples {
        for name in ["saved.ml", "saved.mixml"] {
            project.write(name, &text);
            let errors = project.mortise(&["check", name]).errors();
            let first = errors.lines().next().unwrap_or_default();
            assert!(
                first.starts_with("error[syntax]") && first.contains(cause),
                "{name}: {errors}"
            );
        }
    }
}

#[test]
fn source_text_cannot_steer_a_terminal() {
    let project = Project::new(&[("a\x1b[2J.ml", "let x = 1 + \"\x1b[2J\"")]);
    for format in ["human", "short", "json"] {
        let errors =
            project.mortise(&["check", "a\x1b[2J.ml", "--message-format", format]).errors();
        assert!(errors.contains("error") && !errors.contains('\x1b'), "{errors:?}");
    }
}
