//! The analysis keeps to the invariants of `docs/internals/architecture.md` that its text shows.

use std::fs;
use std::path::Path;

/// Each layer may import only those before it.
const LAYERS: [&str; 11] = [
    "math",
    "ir",
    "eval",
    "engine",
    "checks",
    "front/load",
    "front/names",
    "front/lower",
    "advise",
    "report",
    "driver",
];

/// The code of each source file under `folder`, by its path from `root`, without tests or comments.
fn sources(root: &Path, folder: &Path) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap();
        if ["tests", "testing", "validate"].iter().any(|only_tests| stem == *only_tests) {
            continue;
        } else if path.is_dir() {
            found.extend(sources(root, &path));
        } else {
            let name = path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.push((name, code.filter(|it| !it.trim().starts_with("//")).collect()));
        }
    }
    found
}

fn layer(path: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| format!("{path}/").starts_with(&format!("{layer}/")))
}

/// The paths from the crate's root that `code`, in the file `name`, spells out.
fn imports(name: &str, code: &str) -> Vec<String> {
    let module = name.trim_end_matches(".rs").trim_end_matches("/mod");
    let words = code.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let rooted = words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));
    let absolute = |word: &str| {
        let mut path: Vec<&str> = module.split('/').collect();
        for step in word.split("::") {
            match step {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                _ => path.push(step),
            }
        }
        path.join("/")
    };
    rooted.map(absolute).collect()
}

/// What is wrong with one file.
fn faults(name: &str, code: &str) -> Vec<String> {
    let Some(own) = layer(name) else {
        let is_index = name == "lib.rs" || name == "front/mod.rs";
        return if is_index { Vec::new() } else { vec![format!("{name} is in no layer")] };
    };
    // A path that names no layer, such as `crate::{..}`, could hide any.
    let mut banned = imports(name, code);
    banned.retain(|path| layer(path).is_none_or(|other| other > own));
    let mut words =
        vec!["std::env", "std::process", "std::fs", "fs::", "is_file(", "canonicalize("];
    if Some(own) < layer("front/load") {
        words.extend(["syn::", "proc_macro2", "quote"]);
    }
    banned.extend(words.into_iter().filter(|word| code.contains(word)).map(String::from));
    banned.iter().map(|word| format!("{name} uses {word}")).collect()
}

#[test]
fn each_layer_keeps_to_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("stable-macros/analysis/src");
    let files = sources(&root, &root);
    let faults: Vec<_> = files.iter().flat_map(|(name, code)| faults(name, code)).collect();
    assert!(files.len() > LAYERS.len() && faults.is_empty(), "{faults:#?}");
    let (_, index) = files.iter().find(|(name, _)| name == "lib.rs").unwrap();
    assert!(index.contains("pub mod ir;") && index.matches("pub mod").count() == 1);
}

#[test]
fn an_import_against_the_order_is_seen() {
    for (name, code, count) in [
        ("eval/a.rs", "use crate::math::op; use super::b; use crate::ir::graph;", 0),
        ("eval/a.rs", "use crate::engine::search;", 1),
        ("front/names/mod.rs", "use super::lower::Scope;", 1),
        ("ir/a.rs", "use crate::{checks, math};", 1),
        ("engine/a/b.rs", "fn f(_: syn::Expr) {}", 1),
        ("report/a.rs", "std::env::var(name)", 1),
        ("elsewhere.rs", "", 1),
    ] {
        assert_eq!(faults(name, code).len(), count, "{code}");
    }
}
