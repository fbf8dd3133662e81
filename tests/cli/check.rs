//! What `check` finds, and how it says so.

use crate::{AREA, GAP, Project, assert_has, text};

#[test]
fn a_finding_reads_like_rustc() {
    let run = Project::new(&[("a.rs", &format!("{GAP}{AREA}"))]).run(&["check", "a.rs"]);
    assert_has(
        &run.stdout,
        &[
            "error[unstable]: 11 of 16 digits are lost",
            " --> a.rs:2:22\n",
            "2 |     (x + 1.0).sqrt() - x.sqrt()\n  |                      ^ in `gap`\n",
            "2 functions: 1 proved, 0 unproven, 1 unstable, 0 skipped; 1 error\n",
        ],
    );
    assert_eq!((run.status, run.stderr.as_str()), (1, ""));
}

#[test]
fn the_exit_status_tells_clean_from_trouble() {
    let project = Project::new(&[("a.rs", AREA), ("notes.txt", "")]);
    assert_eq!(project.run(&["check"]).status, 0);
    for (arguments, message) in [
        (&["check", "missing.rs"][..], "cannot read `missing.rs`"),
        (&["check", "notes.txt"], "`notes.txt` is no `.rs` or `.fpcore` file"),
        (&["check", "--format", "xml"], "invalid value 'xml'"),
        (&[], "Usage: cargo forward-stable"),
    ] {
        let run = project.run(arguments);
        assert_has(&run.stderr, &[message]);
        assert_eq!(run.status, 2);
    }
}

#[test]
fn the_json_witness_reproduces() {
    let json = Project::new(&[("a.rs", GAP)]).json(&[]);
    let finding = &json["functions"][0]["findings"][0];
    let number = |pointer| finding.pointer(pointer).unwrap().as_f64().unwrap();
    let x = number("/witness/inputs/0/value");
    let (computed, conjugate) = ((x + 1.0).sqrt() - x.sqrt(), 1.0 / ((x + 1.0).sqrt() + x.sqrt()));
    assert!(x <= 2_f64.powi(40), "{x} is not ordinary");
    assert!((number("/witness/computed") / computed - 1.0).abs() < 1e-15);
    assert!((number("/witness/exact") / conjugate - 1.0).abs() < 1e-15);
    assert!((computed / conjugate - 1.0).abs() > 1024.0 * f64::EPSILON / 2.0);
    assert_eq!((number("/location/line"), number("/location/column")), (2.0, 22.0));
    assert_eq!(json["summary"]["unstable"], 1);
}

#[test]
fn the_json_suggestion_can_be_applied() {
    let project = Project::new(&[("a.rs", "fn f(é: f64) -> f64 { 2.0 * (é.exp() - 1.0) }")]);
    let json = project.json(&[]);
    let edit = &json["functions"][0]["findings"][0]["suggestion"]["edits"][0];
    let column = |key: &str| edit["location"][key].as_u64().unwrap() as usize - 1;
    let mut source: Vec<char> = project.read("a.rs").chars().collect();
    source.splice(column("column")..column("end_column"), text(&edit["code"]).chars());
    project.write("a.rs", String::from_iter(source).as_bytes());
    assert_eq!(project.statuses(&[]), ["f proved"]);
}

#[test]
fn annotated_functions_keep_their_options() {
    let narrow = format!("#[forward_stable(domain(x in 0.0..=1.0))]\n{GAP}");
    let allowed =
        format!("#[cfg_attr(test, forward_stable::forward_stable(allow(unstable)))]\n{GAP}");
    let inherited = format!("#[forward_stable(allow(unstable))]\nmod m {{ {GAP} }}");
    let skipped = format!("#[forward_stable]\nmod m {{ #[forward_stable(skip)] {GAP} }}");
    let files =
        [("a.rs", &*narrow), ("b.rs", &*allowed), ("c.rs", &*inherited), ("d.rs", &*skipped)];
    let project = Project::new(&files);
    assert_eq!(
        project.statuses(&[]),
        ["gap proved", "gap unstable", "m::gap unstable", "m::gap skipped"]
    );
    assert_eq!(project.run(&["check"]).status, 0);

    project.write("a.rs", format!("#[forward_stable(domian(x > 0.0))]\n{GAP}").as_bytes());
    let run = project.run(&["check", "a.rs"]);
    assert_has(&run.stdout, &["error: ", "a.rs:1:18"]);
    assert_eq!(run.status, 1);
}

#[test]
fn an_unbounded_sine_is_a_note_until_it_is_annotated() {
    let wave = "fn wave(t: f64) -> f64 { t.sin() }";
    let project = Project::new(&[("a.rs", wave), ("b.rs", &format!("#[forward_stable] {wave}"))]);
    for (file, heading, status) in
        [("a.rs", "note[not_amenable]", 0), ("b.rs", "error[not_amenable]", 1)]
    {
        let run = project.run(&["check", file]);
        assert_has(&run.stdout, &[heading]);
        assert_eq!(run.status, status);
    }
}

#[test]
fn callers_of_an_unstable_function_share_its_message() {
    let source = format!("{GAP}fn twice(x: f64) -> f64 {{ 2.0 * gap(x) }}");
    let run = Project::new(&[("a.rs", &source)]).run(&["check"]);
    assert_eq!(run.stdout.matches("error[").count(), 1, "{}", run.stdout);
    assert_has(&run.stdout, &["the same is found in `twice`", "2 unstable", "; 1 error\n"]);
}

#[test]
fn skipped_functions_have_reasons() {
    let source =
        "fn f(x: f64) -> f64 { elsewhere::erf(x) }\nfn count(s: &str) -> usize { s.len() }";
    let run = Project::new(&[("a.rs", source)]).run(&["check", "--verbose"]);
    assert_has(&run.stdout, &["skipped  a.rs:1:4 `f`: ", "erf", "1 function: ", "1 skipped"]);
    assert_eq!(run.status, 0);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let source: String = (0..6).map(|n| AREA.replace("area", &format!("area{n}"))).collect();
    let project =
        Project::new(&[("a.rs", &source), ("b.rs", GAP), ("c.fpcore", "(FPCore (x) (* x x))")]);
    let alone = project.json(&["--jobs", "1"]);
    assert_eq!(alone["summary"]["functions"], 8);
    assert_eq!(project.json(&["--jobs", "5"]), alone);
}

#[test]
fn fpcore_goes_through_the_same_analysis() {
    let cores = "\
; Ångström
(FPCore (x) :name \"wide\" :pre (<= 1e-9 x 1)
  (- (exp x) 1))
(FPCore narrow (x) :pre (<= 1 x 2) :precision binary32 (- (exp x) 1))
(FPCore next (x) (+ x 1))
(FPCore (next) (log (next next)))
(FPCore (x) :name \"special\" (nearbyint x))";
    let project = Project::new(&[("a.fpcore", cores)]);
    let expected =
        ["wide unstable", "narrow proved", "next proved", "fpcore_4 unstable", "special skipped"];
    assert_eq!(project.statuses(&[]), expected);
    let run = project.run(&["check", "a.fpcore"]);
    assert_has(
        &run.stdout,
        &["a.fpcore:3:4", "3 |   (- (exp x) 1))", "`nearbyint` is not supported"],
    );
    assert_eq!(run.status, 1);
}

#[test]
fn a_finding_says_what_was_inferred() {
    let source = "fn f(p: other::Point) -> f64 { p.x.exp() - 1.0 }";
    let run = Project::new(&[("a.rs", source)]).run(&["check"]);
    assert_has(&run.stdout, &["Point` is defined elsewhere", "no domain is stated"]);
}
