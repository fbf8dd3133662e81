//! `--format sarif` and `--format github`.

use crate::{GROWTH, Project, assert_has, text};
use serde_json::{Value, json};

/// An FPCore whose name would be a command, a placeholder and a link if it were not escaped.
const NAMED: &str = "(FPCore (x) :name \"a\n::error::100% {0} [b](c)\" (- (exp x) 1))";

#[test]
fn sarif_has_the_place_and_the_fix() {
    let project = Project::new(&[("é a.rs", GROWTH), ("b.fpcore", NAMED), ("c.rs", "fn (")]);
    let run = project.run(&["check", "--format", "sarif"]);
    let log: Value = serde_json::from_str(&run.stdout).unwrap();
    let (results, invocation) = (&log["runs"][0]["results"], &log["runs"][0]["invocations"][0]);
    assert_has(text(&results[0]["message"]["text"]), &[r"{{0}} \[b\](c)"]);
    assert_eq!([&results[1]["ruleId"], &results[1]["level"]], ["unstable", "error"]);
    let expected = json!({
        "artifactLocation": { "uri": "%C3%A9%20a.rs" },
        "region": { "startLine": 2, "startColumn": 13, "endLine": 2, "endColumn": 14 },
    });
    assert_eq!(results[1]["locations"][0]["physicalLocation"], expected);
    let replacement = &results[1]["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert_eq!(replacement["insertedContent"]["text"], "x.exp_m1()");
    assert_eq!((run.status, &invocation["executionSuccessful"]), (2, &json!(false)));
}

#[test]
fn github_gets_one_line_for_each_finding() {
    let broken = "fn ( ##[error]";
    let project = Project::new(&[("d/a,b.rs", GROWTH), ("d/b.fpcore", NAMED), ("d/c.rs", broken)]);
    let run = project.run_in("d", &["check", "--format", "github"]);
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!((lines.len(), run.stderr.as_str()), (4, ""), "{lines:?}");
    assert!(lines[0].starts_with("::error file=d/c.rs,line=1,"));
    assert_has(
        &run.stdout,
        &[
            "\n::error file=d/a%2Cb.rs,line=2,col=13,endColumn=14,title=forward-stable (unstable)::in `growth`",
            "::error::100%25 {0}",
        ],
    );
}
