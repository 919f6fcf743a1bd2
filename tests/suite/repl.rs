//! `mortise repl`, from a pipe and on a terminal.

use crate::support::{Project, Ran};

/// Errors are in the short format, among the output.
fn piped(project: &Project, input: &str) -> Ran {
    project.write("input", input);
    project.shell("mortise repl --message-format short < input 2>&1")
}

fn transcript(input: &str) -> String {
    piped(&Project::empty(), input).output()
}

#[test]
fn phrases_span_lines_and_share_them() {
    let input =
        "let a = 1;; let b =\n  a (* ;; *) + 1;;\nmodule M = struct let c = \";;\";; end;;\nM.c";
    assert_eq!(transcript(input), "a = 1\nb = 2\n- = \";;\"\n");
}

#[test]
fn a_failed_phrase_defines_nothing_and_loses_nothing() {
    let input = "let x = 1;;\nlet x = true + 1;;\nlet x = \"new\" let y = List.hd [];;\nlet x = );;\n\
        let rec f n = 1 + f n;;\nf 0;;\nalloc (d : int dest) -> ();;\nx;;";
    insta::assert_snapshot!(transcript(input));
}

#[test]
fn macros_types_and_expansions() {
    let input = "macro rec power n x = if n = 0 then <<1>> else << $x * $(power (n - 1) x) >>;;
        #type power;;
        #type fun x -> (x, print_string \"never\");;
        #expand let square x = $(power 2 <<x>>);;
        square;;
        $(power 3 <<2>>);;
        #tipe 1;;";
    insta::assert_snapshot!(transcript(input));
}

#[test]
fn later_phrases_decide_weak_types_and_pass_unfinished_functions() {
    let input = "type t = A | B of t;;\nlet cell = ref [];;\ncell := [B A];;\ncell;;
        let same = Fun.id (fun a b -> a = b);;\nsame \"ab\" (\"a\" ^ \"b\");;
        let guarded f = let _result = f () in try f () with _ -> 0;;\nguarded (fun () -> ?);;";
    insta::assert_snapshot!(transcript(input));
}

#[test]
fn files_and_units() {
    let project = Project::new(&[
        ("shape.ml", "type t = Dot | Line of int\nlet () = print_endline \"loaded\""),
        ("script.mor", "let first = Shape.Line 2\nlet second = first + 1\nlet third = 3"),
    ]);
    let input = "#use \"script.mor\"\nopen Shape;;\nfirst;;\nthird;;\nat_exit (fun () -> print_string \"bye\");;\nexit 3;;\n4;;";
    insta::assert_snapshot!(piped(&project, input).exits(3).stdout);
}

#[test]
fn phrases_share_a_compile_time_heap_and_their_input() {
    let input = "module ~C = struct let count = ref 0 end;;
        macro next () = incr C.count; Expr.of_int !C.count;;
        $(next ());;\nread_line ();;\ntyped\n$(next ());;\n#type next ();;\n#type C;;\n#type 1 + true;;";
    let expected = "- = 1\n- = \"typed\"\n- = 2\n- : int expr (at compile time)\nC.count : int ref\n\
        <repl>:1:5: error[type]: this expression has type `bool`, but `int` is expected\n";
    assert_eq!(transcript(input), expected);
}

#[cfg(target_os = "linux")]
mod terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::fd::AsFd;
    use std::process::Child;

    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    use nix::pty::{Winsize, openpty};

    use crate::support::{Project, have};

    struct Terminal {
        child: Child,
        keyboard_and_screen: File,
        unread: String,
    }

    impl Terminal {
        /// `setsid` makes it the controlling terminal, so that Ctrl-C sends a signal.
        fn open(project: &Project, arguments: &[&str]) -> Terminal {
            let pair =
                openpty(&Winsize { ws_row: 40, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 }, None)
                    .unwrap();
            let end = || pair.slave.try_clone().unwrap();
            let mut command = project.command("setsid");
            command.args(["--ctty", "--wait", "mortise"]).args(arguments);
            command
                .env("TERM", "xterm")
                .env("NO_COLOR", "1")
                .env("MORTISE_HISTORY", project.path("history"));
            let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
            Terminal { child, keyboard_and_screen: pair.master.into(), unread: String::new() }
        }

        /// Waits until `text` appears after what has been read so far.
        #[track_caller]
        fn shows(&mut self, text: &str) {
            while !self.unread.contains(text) {
                let waiting =
                    &mut [PollFd::new(self.keyboard_and_screen.as_fd(), PollFlags::POLLIN)];
                let mut bytes = [0; 4096];
                let ready = poll(waiting, PollTimeout::from(60_000u16)).unwrap() > 0;
                let count =
                    if ready { self.keyboard_and_screen.read(&mut bytes).unwrap_or(0) } else { 0 };
                assert!(count > 0, "{text:?} is not in {:?}", self.unread);
                self.unread += &String::from_utf8_lossy(&bytes[..count]);
            }
            self.unread = self.unread.split_once(text).unwrap().1.to_owned();
        }

        fn press(&mut self, keys: &str) {
            self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
        }

        #[track_caller]
        fn answers(&mut self, keys: &str, reply: &str) {
            self.shows("# ");
            self.press(keys);
            self.shows(reply);
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            drop(self.child.kill());
            drop(self.child.wait());
        }
    }

    #[test]
    fn editing_completion_interruption_and_history() {
        if !have(&["setsid"]) {
            return;
        }
        let project = Project::empty();
        let mut terminal = Terminal::open(&project, &["repl"]);
        terminal.answers("let answer =\r  6 * 7;;\r", "answer = 42");
        terminal.answers("macro doubled e = << $e + $e >>;; 0;;\r", "- = 0");
        terminal.answers("$(doubl\t <<ans\t>>);;\r", "- = 84");
        terminal.answers("Hashtb\t.leng\t (Hashtbl.create 1) + 5;;\r", "- = 5");
        terminal.answers("let unfinished = \x03", "\n");
        terminal
            .answers("print_endline (\"spin\" ^ \"ning\"); while true do () done;;\r", "spinning");
        terminal.press("\x03");
        terminal.shows("interrupted");
        terminal.answers("answer + 1;;\r", "- = 43");
        terminal.answers("\x1b[A\r", "- = 43");
        terminal.answers("\x04", "\n");
        assert!(terminal.child.wait().unwrap().success());

        let mut next = Terminal::open(&project, &["repl"]);
        next.answers("\x1b[A\r", "unbound value `answer`");
    }

    #[test]
    fn tests_show_progress_on_a_terminal() {
        if have(&["setsid"]) {
            let project = Project::new(&[("main.mor", "axiom plain : forall n -> n + 0 = n")]);
            let mut terminal = Terminal::open(&project, &["test", "main.mor"]);
            terminal.shows("0/1 axioms, trying plain");
            terminal.shows("ok plain");
        }
    }
}
