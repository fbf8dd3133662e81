//! `explain` and `graph`.

use crate::{AREA, GAP, Project, assert_has};

#[test]
fn the_page_shows_the_split_the_loss_and_the_fix() {
    let project = Project::new(&[("a.rs", GAP)]);
    let run = project.run(&["explain", "a.rs", "gap"]);
    assert_eq!((run.status, run.stdout.as_str()), (0, "wrote gap.html\n"));
    let page = project.read("gap.html");
    assert_has(&page, &["<mark>-</mark>", "<h2>Witness", "<h2>Suggestion", "class='witness'"]);
    let count = |part: &str| page.matches(part).count();
    assert_eq!(
        [count("<g class='guilty'>"), count("<g class='split'>"), count("'arrow cut'")],
        [1, 2, 2]
    );
    assert!(count("<circle class='over'") > 20 && count("<circle class='under'") > 20);
    assert_eq!(["<script", "src=", "href=", "://", "NaN"].map(count), [0; 5]);
}

#[test]
fn a_proved_function_has_a_plot_for_each_input() {
    let page = Project::new(&[("a.rs", AREA)]).run(&["explain", ".", "area", "-o", "-"]).stdout;
    assert_has(
        &page,
        &["proved to be at most", "loss against w", "loss against h", "class='under'"],
    );
    assert!(!page.contains("class='over'") && !page.contains("<h2>Witness"));
}

#[test]
fn dot_and_mermaid_mark_the_split() {
    let project = Project::new(&[("a.rs", "fn f(x: f64) -> f64 { x.exp() - 1.0 }")]);
    let dot = project.run(&["graph", "a.rs", "f"]).stdout;
    assert_has(&dot, &["digraph \"f\" {", "n0 -> n1;", "\\nx.exp() - 1.0\", class=\"guilty\""]);
    assert_eq!((dot.matches(" -> ").count(), dot.matches("label=\" split\"").count()), (3, 1));
    let mermaid = project.run(&["graph", "a.rs", "f", "--format", "mermaid"]).stdout;
    assert_has(
        &mermaid,
        &["flowchart TD\n    n0(\"x\"):::input\n", "n0 --> n1", "n1 -. split .-> n3"],
    );
}

#[test]
fn source_text_stays_text() {
    let name = "<b>\"bold\"\\\u{1b}[2J";
    let core = "(FPCore (x) :name \"<b>\\\"bold\\\"\\\\\u{1b}[2J\" (if (< x 1) (- (exp x) 1) x))";
    let project = Project::new(&[("a.fpcore", core)]);
    let page = project.run(&["explain", "a.fpcore", name, "-o", "-"]).stdout;
    assert_has(&page, &["<title>&lt;b&gt;&quot;bold&quot;", "x &lt; 1.0"]);
    assert!(!page.contains("<b>\"bold") && !page.contains("x < 1.0"));
    assert_has(
        &project.run(&["graph", "a.fpcore", name]).stdout,
        &["digraph \"<b>\\\"bold\\\"\\\\ [2J\" {"],
    );
    assert_has(
        &project.run(&["graph", "a.fpcore", name, "--format", "mermaid"]).stdout,
        &["x #60; 1.0"],
    );
    assert_eq!(project.json(&[])["functions"][0]["name"], name);
}

#[test]
fn a_wrong_name_lists_the_right_ones() {
    let source =
        format!("mod a {{ {AREA} }} mod b {{ {AREA} }} fn far(x: f64) -> f64 {{ away(x) }}");
    let project = Project::new(&[("a.rs", &source)]);
    for (name, status, message) in [
        ("area", 2, "b::area:4 (in a.rs)"),
        ("volume", 2, "has no float function `volume`"),
        ("far", 2, "`far` cannot be analysed"),
        ("b::area", 0, ""),
        ("area:1", 0, ""),
    ] {
        let run = project.run(&["graph", "a.rs", name]);
        assert_has(&run.stderr, &[message]);
        assert_eq!(run.status, status, "{name}");
    }
}
