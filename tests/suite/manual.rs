//! Runs every example in the README and the manual. `tests/README.md` gives the convention.

use std::{env, fs};

use crate::support::{Project, check_all, entries, have, repository};

/// The environment variable `PAGES` keeps only the pages whose path contains it.
#[test]
fn every_example_does_what_its_page_shows() {
    let pages = entries(&repository("docs")).into_iter().map(|name| format!("docs/{name}"));
    let mut pages: Vec<String> = pages.chain(["README.md".to_owned()]).collect();
    let filter = env::var("PAGES").unwrap_or_default();
    pages.retain(|page| page.ends_with(".md") && page.contains(&filter));
    if have(&["ocamlopt", "make", "dune"]) {
        check_all(&pages, |page| check_page(page));
    }
}

#[test]
fn every_link_leads_to_a_file() {
    let pages = entries(&repository("docs")).into_iter().filter(|name| name.ends_with(".md"));
    for (folder, name) in pages.map(|name| ("docs", name)).chain([(".", "README.md".to_owned())]) {
        let text = fs::read_to_string(repository(folder).join(&name)).expect("a page");
        // Code is between backquotes, and may look like a link.
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(repository(folder).join(target).exists(), "{name} links to {target}");
        }
    }
}

#[test]
fn gaps_match_any_lines_and_nothing_else_does() {
    let actual = ["a", "b", "c"];
    for shown in
        [&["a", "b", "c"][..], &["a", "..."], &["...", "b", "// ..."], &["a", "...", "b", "c"]]
    {
        assert!(matches(shown, &actual), "{shown:?}");
    }
    for shown in [&["a", "b"][..], &["b", "..."], &["...", "b"], &["...", "c", "...", "a", "..."]] {
        assert!(!matches(shown, &actual), "{shown:?}");
    }
}

fn check_page(page: &str) {
    let project = Project::empty();
    project.copy("examples");
    let text = fs::read_to_string(repository(page)).expect("a page");
    let mut lines = (1..).zip(text.lines());
    while let Some((number, line)) = lines.next() {
        let Some((indent, info)) =
            line.split_once("```").filter(|(lead, _)| lead.trim().is_empty())
        else {
            continue;
        };
        let body = lines.by_ref().map(|(_, line)| line.strip_prefix(indent).unwrap_or(line));
        let body: Vec<&str> = body.take_while(|line| *line != "```").collect();
        check_block(&project, info, &body, &format!("{page}:{number}"));
    }
}

fn check_block(project: &Project, info: &str, body: &[&str], place: &str) {
    let (language, attribute) = info.split_once(' ').unwrap_or((info, ""));
    let text = body.join("\n") + "\n";
    match (language, attribute.split_once('=')) {
        (_, Some(("file", name))) => project.write(name, text),
        (_, Some(("from", name))) => {
            let whole = project.read(name);
            let shown = [&["..."], body, &["..."]].concat();
            let found = matches(&significant(shown), &significant(whole.lines()));
            assert!(found, "{place}: this is not an excerpt of {name}:\n{text}");
        }
        ("console", None) => check_transcript(project, body, place),
        ("ocaml" | "mixml", None) => {
            let name = if language == "ocaml" { "example.mor" } else { "example.mixml" };
            project.write(name, text);
            let ran = project.mortise(&["check", name]);
            assert_eq!(ran.status, Some(0), "{place}:\n{}", ran.stderr);
        }
        ("sh" | "text", None) => {}
        _ => panic!("{place}: nothing checks a block marked `{info}`"),
    }
}

fn check_transcript(project: &Project, body: &[&str], place: &str) {
    for exchange in body.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = exchange[0].strip_prefix("$ ");
        let command = command.unwrap_or_else(|| panic!("{place}: expected `$ command`"));
        let printed = project.shell(&format!("exec 2>&1\n{command}")).stdout;
        let shown = exchange[1..].join("\n");
        let [shown_lines, printed_lines] = [&shown, &printed]
            .map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
        let agree = matches(&shown_lines, &printed_lines);
        assert!(agree, "{place}: `{command}` prints\n{printed}\nbut the page shows\n{shown}");
    }
}

fn significant<'a>(lines: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    lines.into_iter().map(str::trim).filter(|line| !line.is_empty()).collect()
}

fn matches(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        [gap, rest @ ..] if matches!(gap.trim(), "..." | "// ..." | "(* ... *)") => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}
