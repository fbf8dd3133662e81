//! Selecting packages and setting levels, on the command line and in manifests.

use crate::{AREA, GROWTH, Project, assert_has, manifest};

/// A root package with two members, each of which has one function of its own name.
fn workspace(body: &str, shared: &str, own: &str) -> Project {
    let function = |name| body.replace("area", name).replace("growth", name);
    let members = format!("[workspace]\nmembers = [\"crates/*\"]\n{shared}");
    Project::new(&[
        ("Cargo.toml", &manifest("top", &members)),
        ("src/lib.rs", &function("top")),
        ("crates/one/Cargo.toml", &manifest("geo-one", own)),
        ("crates/one/src/lib.rs", &function("one")),
        ("crates/two/Cargo.toml", &manifest("geo-two", "")),
        ("crates/two/src/lib.rs", &function("two")),
    ])
}

#[test]
fn packages_are_selected_as_by_cargo() {
    let project = workspace(AREA, "", "");
    for (flags, expected) in [
        ("--workspace", "one two top"),
        ("-p top", "top"),
        ("-p geo-two@1.0.0 -p top", "two top"),
        ("--package geo-*", "one two"),
        ("--workspace --exclude geo-one", "two top"),
        ("--exclude top --exclude crates/two/src/", "one"),
        ("--manifest-path crates/one/Cargo.toml", "one"),
        ("--manifest-path crates/one/Cargo.toml -p top", "top"),
    ] {
        let found = project.statuses(&flags.split(' ').collect::<Vec<_>>());
        assert_eq!(found.join(" ").replace(" proved", ""), expected, "{flags}");
    }
    let run = project.run(&["check", "-p", "three"]);
    assert_has(&run.stderr, &["no package `three`", "`geo-one`"]);
    assert_eq!(run.status, 2);
    assert_has(&project.run(&["check", "--exclude", "three"]).stderr, &["matches no package"]);
}

#[test]
fn the_nearest_level_holds() {
    let shared = "[workspace.metadata.forward-stable]\nwarn = [\"unstable\"]\nexclude = [\"src\"]";
    let own = "[package.metadata.forward-stable]\nallow = [\"unstable\"]";
    let project = workspace(GROWTH, shared, own);
    let counts = |flags: &[&str]| {
        let summary = &project.json(flags)["summary"];
        ["functions", "errors", "warnings"].map(|key| summary[key].as_u64().unwrap())
    };
    assert_eq!(counts(&[]), [2, 0, 1]);
    assert_eq!(counts(&["-D", "warnings"]), [2, 1, 0]);
    assert_eq!(counts(&["--allow", "unstable", "--deny", "overflow,unstable"]), [2, 2, 0]);
    assert_eq!(counts(&["--deny", "unstable", "--allow", "unstable"]), [2, 0, 0]);
    let annotated = format!("#[forward_stable(domain(x in 0.0..=1.0), warn(unstable))]\n{GROWTH}");
    project.write("crates/one/src/lib.rs", annotated.as_bytes());
    assert_eq!(counts(&["--allow", "unstable"]), [2, 0, 1]);
}

#[test]
fn a_level_that_is_asked_for_lifts_a_note() {
    let project = Project::new(&[("a.rs", "fn wave(t: f64) -> f64 { t.sin() }")]);
    assert_eq!(project.run(&["check", "--deny", "not-amenable"]).status, 1);
}

#[test]
fn a_wrong_setting_is_an_error() {
    let project = Project::new(&[("src/lib.rs", AREA)]);
    for (table, reason) in [
        ("forward-stable]\nalow = []", "unknown setting `alow`"),
        ("forward-stable]\nallow = \"unstable\"", "`allow = [\"unstable\"]`"),
        ("forward-stable]\nallow = [\"wobbly\"]", "unknown check `wobbly`"),
        ("forward-stable]\nallow = [\"overflow\"]\ndeny = [\"overflow\"]", "two levels"),
        ("forward-stable]\nexclude = [\"[\"]", "`[` is no pattern"),
        ("forward_stable]\nallow = []", "written with `-`"),
    ] {
        project
            .write("Cargo.toml", manifest("a", &format!("[package.metadata.{table}")).as_bytes());
        let run = project.run(&["check"]);
        assert_has(&run.stderr, &["`[package.metadata.forward-stable]` of `Cargo.toml`", reason]);
        assert_eq!(run.status, 2);
    }
    assert_has(&project.run(&["check", "-A", "wobbly"]).stderr, &["unknown check `wobbly`"]);
}
