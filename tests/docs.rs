//! The manual holds together: links lead somewhere, pages can be found, and their code is compiled.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The files under `folder` with one of the `extensions`, leaving out hidden ones and build output.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name());
        if name == "target" || name.to_string_lossy().starts_with('.') {
            continue;
        }
        if entry.file_type().unwrap().is_dir() {
            found.extend(files(&path, extensions));
        } else if extensions.iter().any(|it| path.extension() == Some(it.as_ref())) {
            found.push(path);
        }
    }
    found
}

fn pages() -> Vec<PathBuf> {
    files(&root().join("docs"), &["md"])
}

/// What the tests need of a Markdown page.
#[derive(Default)]
struct Page {
    anchors: Vec<String>,
    /// The targets of its relative links.
    links: Vec<String>,
    has_rust: bool,
}

impl Page {
    fn parse(text: &str) -> Self {
        let (mut page, mut in_code) = (Self::default(), false);
        let mut prose = String::new();
        for line in text.lines() {
            if let Some(language) = line.trim_start().strip_prefix("```") {
                // rustdoc takes a block that names no language for Rust.
                page.has_rust |= !in_code && (language.is_empty() || language.starts_with("rust"));
                in_code = !in_code;
            } else if !in_code {
                if line.starts_with('#') {
                    page.anchors.push(anchor(line));
                }
                prose.extend([line, "\n"]);
            }
        }
        let outside_code_spans: String = prose.split('`').step_by(2).collect();
        for rest in outside_code_spans.split("](").skip(1) {
            let target = rest.split(')').next().unwrap();
            if !target.contains("://") {
                page.links.push(target.into());
            }
        }
        page
    }

    fn at(path: &Path) -> Self {
        Self::parse(&read(path))
    }
}

/// A heading's anchor, as GitHub makes it.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&it| it.is_alphanumeric() || it == '-' || it == '_').collect()
}

/// The file that a link on the page `from` leads to, if that file and the link's anchor exist.
fn follow(from: &Path, link: &str) -> Option<PathBuf> {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let path = if file.is_empty() { from.into() } else { from.parent()?.join(file) };
    let path = path.canonicalize().ok()?;
    (anchor.is_empty() || Page::at(&path).anchors.iter().any(|it| it == anchor)).then_some(path)
}

#[test]
fn a_page_is_read_apart_from_its_code() {
    let page = Page::parse(
        "## `a_b`, C's\n[`x`](y.md#z) `v[0](w)` [s](https://t)\n```rust\n# use a[0](b);\n```",
    );
    assert_eq!(page.anchors, ["a_b-cs"]);
    assert_eq!(page.links, ["y.md#z"]);
    assert!(page.has_rust && !Page::parse("```sh\nls\n```").has_rust);
}

#[test]
fn every_link_resolves() {
    let mut broken = Vec::new();
    for path in pages().into_iter().chain([root().join("README.md")]) {
        let links = Page::at(&path).links.into_iter().filter(|it| follow(&path, it).is_none());
        broken.extend(links.map(|link| format!("{}: {link}", path.display())));
    }
    assert!(broken.is_empty(), "these links lead nowhere: {broken:#?}");
}

#[test]
fn every_page_that_the_source_names_exists() {
    let mut missing = Vec::new();
    for path in files(&root(), &["rs", "stderr", "toml", "py", "json"]) {
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        for (start, _) in text.match_indices("docs/") {
            let ends_path = |it: char| !it.is_alphanumeric() && !"/_-.".contains(it);
            let named = text[start..].split(ends_path).next().unwrap().trim_end_matches('.');
            if (named.ends_with(".md") || named.ends_with(".svg")) && !root().join(named).exists() {
                missing.push(format!("{}: {named}", path.display()));
            }
        }
    }
    assert!(missing.is_empty(), "these pages do not exist: {missing:#?}");
}

#[test]
fn every_page_is_in_the_index() {
    let index = root().join("docs/README.md");
    let listed: Vec<_> = Page::at(&index).links.iter().flat_map(|it| follow(&index, it)).collect();
    let mut missing = pages();
    missing.retain(|page| *page != index && !listed.contains(page));
    assert!(missing.is_empty(), "add these to docs/README.md: {missing:#?}");
}

#[test]
fn every_page_with_rust_is_compiled() {
    let mut listed = Vec::new();
    for call in read(&root().join("src/lib.rs")).split("pages!(").skip(1) {
        let (folder, names) = call.split(')').next().unwrap().split_once(':').unwrap();
        let folder = root().join("docs").join(folder.trim());
        listed.extend(names.split_whitespace().map(|name| folder.join(format!("{name}.md"))));
    }
    let mut missing = pages();
    missing.retain(|page| Page::at(page).has_rust && !listed.contains(page));
    assert!(missing.is_empty(), "add these to `pages!` in src/lib.rs: {missing:#?}");
}
