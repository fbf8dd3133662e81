//! `--write-baseline` and `--baseline`.

use crate::{AREA, GROWTH, Project, assert_has, manifest};

/// A file in version 1 of the format, which every release must read.
const SAMPLE: &str = include_str!("baseline-1.json");

fn finance(settings: &str) -> Project {
    Project::new(&[
        ("Cargo.toml", &manifest("finance", settings)),
        ("src/lib.rs", "pub mod rates;"),
        ("src/rates.rs", GROWTH),
    ])
}

#[test]
fn the_sample_is_what_is_written() {
    let project = finance("");
    let run = project.run(&["check", "--write-baseline", "known.json"]);
    assert_has(&run.stdout, &["1 unstable, 0 skipped; 1 in the baseline\n"]);
    assert_eq!((run.status, project.read("known.json").as_str()), (0, SAMPLE));
}

#[test]
fn only_a_new_finding_fails() {
    let project = finance("[package.metadata.forward-stable]\nbaseline = \"ci/known.json\"");
    project.write("ci/known.json", format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n")).as_bytes());
    let moved = format!("{AREA}\n{}", GROWTH.replace("x.exp()", "(3.0 * x).exp()"));
    project.write("src/rates.rs", moved.as_bytes());
    assert_eq!(project.run_in("src", &["check"]).status, 0);

    project.write("src/rates.rs", (moved + &GROWTH.replace("growth", "copy")).as_bytes());
    let run = project.run(&["check"]);
    assert_has(&run.stdout, &["in `rates::copy`", "; 1 error; 1 in the baseline\n"]);
    assert!(run.status == 1 && !run.stdout.contains("rates::growth"));

    project.write("src/rates.rs", AREA.as_bytes());
    let run = project.run(&["check"]);
    assert_has(&run.stdout, &["1 in the baseline but no longer found"]);
    assert_eq!(run.status, 0);
}

#[test]
fn one_entry_does_not_cover_two_functions_of_a_name() {
    let method =
        |name| format!("impl {name} for f64 {{ fn f(self) -> f64 {{ self.exp() - 1.0 }} }}");
    let project = Project::new(&[("a.rs", &method("A"))]);
    project.run(&["check", "--write-baseline", "known.json"]);
    assert_eq!(project.json(&["--baseline", "known.json"])["summary"]["baselined"], 1);
    project.write("a.rs", (method("A") + &method("B")).as_bytes());
    assert_eq!(project.run(&["check", "--baseline", "known.json"]).status, 1);
}

#[test]
fn a_broken_baseline_is_an_error() {
    let project = Project::new(&[("a.rs", AREA)]);
    for (contents, reason) in [
        (String::new(), "EOF"),
        (SAMPLE[..60].to_owned(), "at line 5"),
        (SAMPLE.replace(": 1,", ": 2,"), "it has version 2"),
        (SAMPLE.replace("\"function\"", "\"fn\""), "unknown field `fn`"),
        (SAMPLE.replace("unstable", "wobbly"), "no check `wobbly`"),
        (format!("<<<<<<< HEAD\n{SAMPLE}"), "a merge conflict"),
        ("[".repeat(100_000), "no valid baseline"),
    ] {
        project.write("known.json", contents.as_bytes());
        let run = project.run(&["check", "--baseline", "known.json"]);
        assert_has(&run.stderr, &["`known.json` is no valid baseline", reason]);
        assert_eq!(run.status, 2);
    }
    assert_has(
        &project.run(&["check", "--baseline", "no.json"]).stderr,
        &["cannot read `no.json`"],
    );
}

#[test]
fn nothing_is_overwritten_by_a_slip() {
    let project = Project::new(&[("a.rs", AREA), ("b.rs", "fn ("), ("known.json", SAMPLE)]);
    assert_eq!(project.run(&["check", "--write-baseline", "a.rs"]).status, 2);
    assert_eq!(project.run(&["check", "--write-baseline", "known.json"]).status, 2);
    assert_eq!([project.read("a.rs"), project.read("known.json")], [AREA, SAMPLE]);
}
