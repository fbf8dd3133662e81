//! Finds the files below some paths, and sorts them into crates.

use super::{
    Document, Features, Problem, Unit,
    dependencies::Finder,
    host::{Configuration, Host},
    manifest::{Manifest, Packages},
};
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

/// What some paths hold.
#[derive(Default)]
pub struct Discovered {
    /// The crates and FPCore files.
    pub units: Vec<Unit>,
    /// The files that cannot be read or parsed.
    pub problems: Vec<Problem>,
}

/// Reads the files below `paths` that `is_wanted` accepts.
///
/// It ends by making this thread's spans invalid.
pub fn discover(
    paths: &[PathBuf],
    features: &Features,
    mut is_wanted: impl FnMut(&Path) -> bool,
) -> Discovered {
    let mut found = Discovered::default();
    let mut files = BTreeSet::new();
    for path in paths {
        walk(path, &mut files, &mut found.problems);
    }
    files.retain(|file| is_wanted(file));
    let mut packages: BTreeMap<Option<&Path>, Vec<&Path>> = BTreeMap::new();
    let mut pending = BTreeSet::new();
    for file in &files {
        if has_extension(file, "fpcore") {
            match Document::read(file).and_then(|document| Unit::of_fpcore(&document)) {
                Ok(unit) => found.units.push(unit),
                Err(problem) => found.problems.push(problem),
            }
        } else {
            packages.entry(Manifest::directory_of(file)).or_default().push(file);
            pending.insert(file.clone());
        }
    }
    // FPCore alone needs no compiler.
    let host = match (!packages.is_empty()).then(Host::ask).transpose() {
        Ok(host) => host.unwrap_or_default(),
        Err(problem) => {
            found.problems.push(problem);
            return found;
        }
    };
    let mut described = Packages::default();
    for (directory, members) in packages {
        let manifest =
            directory.map(|it| described.get(it)).transpose().unwrap_or_else(|problem| {
                found.problems.push(problem);
                None
            });
        let manifest = manifest.unwrap_or_default();
        for root in roots(&manifest, directory, &members) {
            // A root that was not asked for may still declare files that were.
            let is_asked = members.binary_search(&root.as_path()).is_ok();
            if pending.contains(&root)
                || !is_asked && members.iter().any(|it| pending.contains(*it))
            {
                let configuration = Configuration {
                    features: manifest.enabled(features),
                    host: host.clone(),
                    is_2015: manifest.is_2015,
                };
                found.units.push(Unit::of_crate(
                    &root,
                    configuration,
                    Finder::new(directory, &manifest.dependencies, features),
                    &mut pending,
                    &mut found.problems,
                ));
                proc_macro2::extra::invalidate_current_thread_spans();
            }
        }
    }
    found
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Adds the canonical paths of the source files that `path` names.
fn walk(path: &Path, files: &mut BTreeSet<PathBuf>, problems: &mut Vec<Problem>) {
    let mut start = match path.canonicalize() {
        Ok(start) => start,
        Err(error) => return problems.push(Problem::unreadable(path, error)),
    };
    if start.ends_with("Cargo.toml") {
        start.pop();
    }
    let is_source = |path: &Path| has_extension(path, "rs") || has_extension(path, "fpcore");
    let is_built = |path: &Path| {
        path.join("CACHEDIR.TAG").exists()
            || path.ends_with("target") && path.with_file_name("Cargo.toml").exists()
    };
    let mut walker = ignore::WalkBuilder::new(&start);
    // A directory that was named is searched even if a repository above ignores it.
    walker.parents(false).git_global(false);
    let mut is_empty = true;
    for entry in walker.filter_entry(move |entry| !is_built(entry.path())).build() {
        match entry {
            Ok(entry) if is_source(entry.path()) && entry.path().is_file() => {
                files.extend(entry.path().canonicalize());
                is_empty = false;
            }
            Ok(_) => {}
            Err(error) => problems.push(Problem::unreadable(path, error)),
        }
    }
    if is_empty {
        let verb = if start.is_dir() { "holds" } else { "is" };
        problems
            .push(Problem::new(format!("`{}` {verb} no `.rs` or `.fpcore` file", path.display())));
    }
}

/// The files that may be roots of the crates that `members` belong to, the likeliest first. Each
/// member comes last too, as a crate of its own if no other has declared it.
fn roots(manifest: &Manifest, package: Option<&Path>, members: &[&Path]) -> Vec<PathBuf> {
    let is_inside =
        |directory: &&Path| package.is_some_and(|package| directory.starts_with(package));
    let directories: BTreeSet<&Path> = members
        .iter()
        .flat_map(|member| {
            let mut above = member.ancestors().skip(1);
            above.next().into_iter().chain(above.take_while(is_inside))
        })
        .collect();
    let usual =
        directories.into_iter().flat_map(|at| ["lib.rs", "main.rs"].map(|name| at.join(name)));
    let mut shallow_first = members.to_vec();
    shallow_first.sort_by_key(|member| (member.components().count(), !member.ends_with("mod.rs")));
    let mut roots = manifest.roots.clone();
    roots.extend(usual.filter_map(|path| path.canonicalize().ok()));
    roots.extend(shallow_first.into_iter().map(Path::to_owned));
    let mut seen = BTreeSet::new();
    roots.retain(|root| root.is_file() && seen.insert(root.clone()));
    roots
}
