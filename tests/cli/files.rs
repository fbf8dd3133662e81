//! Which files are read, and how.

use crate::{AREA, GAP, Project, assert_has};

const MANIFEST: &str =
    "[package]\nname = \"p\"\n[features]\ndefault = [\"a\"]\na = [\"b\"]\nb = []\nc = []\n";

#[test]
fn a_file_sees_the_rest_of_its_crate() {
    let project = Project::new(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", "mod shapes; #[path = \"other/place.rs\"] mod units; type Real = f64;"),
        ("src/other/place.rs", "pub const ONE: f64 = 1.0; pub fn next(x: f64) -> f64 { x + ONE }"),
        ("src/shapes.rs", "mod growth; pub struct Rate { value: crate::Real }"),
        (
            "src/shapes/growth.rs",
            "use crate::units::next;
             impl super::Rate { fn log(&self) -> f64 { next(self.value).ln() } }",
        ),
    ]);
    assert_eq!(project.statuses(&["src/shapes/growth.rs"]), ["shapes::growth::Rate::log unstable"]);
    assert_eq!(project.statuses(&[]), ["units::next proved", "shapes::growth::Rate::log unstable"]);
}

#[test]
fn a_workspace_is_checked_without_its_tests_and_build_output() {
    let tests = format!("{AREA} #[cfg(test)] mod tests; #[test] fn t() {{ {GAP} }}");
    let project = Project::new(&[
        ("Cargo.toml", "[workspace]\nmembers = [\"one\", \"two\"]"),
        ("one/Cargo.toml", MANIFEST),
        ("one/src/lib.rs", &tests),
        ("one/src/tests.rs", GAP),
        ("two/Cargo.toml", "[package]\nname = \"q\"\n[lib]\npath = \"z.rs\""),
        ("two/z.rs", "mod a; #[path = \"z.rs\"] mod again;"),
        ("two/a.rs", &format!("fn outer() {{ {AREA} }}")),
        ("target/debug/made.rs", GAP),
    ]);
    assert_eq!(project.statuses(&["Cargo.toml", "one"]), ["area proved", "a::outer::area proved"]);
}

#[test]
fn features_choose_the_code() {
    let source = "
        #[cfg(feature = \"c\")] fn optional(x: f64) -> f64 { x }
        fn chosen(x: f64) -> f64 {
            #[cfg(feature = \"b\")] { x.exp_m1() }
            #[cfg(not(feature = \"b\"))] { x.exp() - 1.0 }
        }";
    let project = Project::new(&[("Cargo.toml", MANIFEST), ("src/lib.rs", source)]);
    assert_eq!(project.statuses(&[]), ["optional skipped", "chosen proved"]);
    assert_eq!(project.statuses(&["--all-features"]), ["optional proved", "chosen proved"]);
    assert_eq!(
        project.statuses(&["--no-default-features", "-F", "c"]),
        ["optional proved", "chosen unstable"]
    );
    assert_has(&project.run(&["check"]).stdout, &["`cfg(feature = \"c\")` is false"]);
}

#[test]
fn cfg_is_decided_as_rustc_decides_it() {
    let conditions = [
        ("target_env = \"gnu\"", cfg!(target_env = "gnu")),
        ("target_vendor = \"unknown\"", cfg!(target_vendor = "unknown")),
        ("target_has_atomic = \"128\"", cfg!(target_has_atomic = "128")),
        ("windows", cfg!(windows)),
    ];
    for (condition, holds) in conditions {
        let project = Project::new(&[("a.rs", &format!("#[cfg({condition})] {AREA}"))]);
        let expected = if holds { "area proved" } else { "area skipped" };
        assert_eq!(project.statuses(&[]), [expected], "{condition}");
    }
}

#[test]
fn a_manifest_that_cargo_refuses_is_reported() {
    let run = Project::new(&[("Cargo.toml", "[package"), ("src/lib.rs", AREA)]).run(&["check"]);
    assert_has(&run.stderr, &["cannot read `Cargo.toml`", "unclosed table"]);
    assert_has(&run.stdout, &["1 proved"]);
    assert_eq!(run.status, 2);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let rust = "// Größe\nfn größe(θ: f64) -> f64 {\n    /* é */ θ.exp() - 1.0\n}\n";
    let fpcore = "; Größe\n(FPCore größe (θ)\n  (- (exp θ) 1))\n";
    for (name, plain, column) in [("a.rs", rust, 21), ("a.fpcore", fpcore, 4)] {
        let project = Project::new(&[(name, plain)]);
        let expected = project.json(&[]);
        assert_eq!(expected["functions"][0]["findings"][0]["location"]["column"], column);
        let marked = format!("\u{FEFF}{}", plain.replace('\n', "\r\n"));
        let (comment, code) = plain.split_once("Größe").unwrap();
        for bytes in [
            marked.clone().into_bytes(),
            plain.replace('\n', "\r").into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            [comment.as_bytes(), b"Gr\xF6\xDFe", code.as_bytes()].concat(),
        ] {
            project.write(name, &bytes);
            assert_eq!(project.json(&[]), expected);
        }
    }
}

#[test]
fn a_broken_file_is_reported_and_the_run_goes_on() {
    let project = Project::new(&[
        ("lib.rs", &format!("#!/usr/bin/env run\nmod broken;\n{AREA}")),
        ("broken.rs", "\n\nfn f(x: f64) -> f64 { x + }"),
        ("open.rs", "\nfn f() {"),
        ("short.rs", "\nstruct\n"),
        ("open.fpcore", "\n(FPCore (x)"),
        ("empty.rs", ""),
    ]);
    project.write("latin.rs", b"fn gr\xF6\xDFe() {}");
    let run = project.run(&["check"]);
    let places =
        ["broken.rs:3:27", "open.rs:2:8", "short.rs:2:7", "open.fpcore:2:1", "latin.rs:1:6"];
    assert_has(&run.stderr, &places);
    assert_has(&run.stderr, &["save the file as UTF-8"]);
    assert_has(&run.stdout, &["1 proved", "5 unreadable paths"]);
    assert_eq!(run.status, 2);
}

#[test]
fn deep_nesting_is_parsed_or_refused() {
    let forms = [
        ("(", ")"),
        ("{", "}"),
        ("-", ""),
        ("x + ", ""),
        ("|a, b| ", ""),
        ("if x { x } else {", "}"),
        ("g::<G<u8, ", ">>"),
    ];
    for (open, close) in forms {
        let nested = |depth| {
            format!("fn f(x: f64) -> f64 {{ {}x{} }}", open.repeat(depth), close.repeat(depth))
        };
        let run = Project::new(&[("a.rs", &nested(50_000))]).run(&["check"]);
        assert_has(&run.stderr, &["nested too deeply"]);
        assert!(run.stderr.len() < 2000, "the excerpt is cut");
    }
    // Of all forms, blocks take the most stack for each token.
    let deepest = format!("fn f(x: f64) -> f64 {{ {}x{} }}", "{".repeat(8100), "}".repeat(8100));
    assert_eq!(Project::new(&[("a.rs", &deepest)]).json(&[])["summary"]["functions"], 1);
}

#[test]
fn long_flat_files_are_not_taken_for_deep_ones() {
    let table = format!("const T: [f64; 20000] = [{}];", "-1.0, ".repeat(20_000));
    let source =
        format!("{}{table}{}{AREA}", "//! Words.\n".repeat(10_000), "fn f() {}".repeat(5000));
    assert_eq!(Project::new(&[("a.rs", &source)]).statuses(&[]), ["area proved"]);
}

#[test]
fn a_macro_that_switches_assertions_is_followed() {
    let source = "
        #[cfg(feature = \"c\")] macro_rules! demand { ($($all:tt)*) => (assert!($($all)*);) }
        #[cfg(not(feature = \"c\"))] macro_rules! demand { ($($all:tt)*) => {}; }
        fn f(x: f64) -> f64 { demand!(x >= 1.0); x.exp() - 1.0 }";
    let project = Project::new(&[("a.rs", source)]);
    assert_eq!(project.statuses(&[]), ["f unstable"]);
    assert_eq!(project.statuses(&["--features", "c"]), ["f proved"]);
}
