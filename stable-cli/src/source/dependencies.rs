//! Finds the dependencies into which a crate's functions lead, so that their source is read too.

use super::host::Configuration;
use super::manifest::{Enabled, Features};
use cargo_metadata::{CargoOpt, DependencyKind, Metadata, MetadataCommand, PackageId};
use stable_analysis::{self as analysis, Crate, Files};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The crates whose meaning the analysis knows, and whose source would only hide it.
const KNOWN: [&str; 14] = [
    "forward_stable",
    "num",
    "num_traits",
    "libm",
    "simba",
    "rand",
    "rand_core",
    "typenum",
    "serde",
    "wide",
    "glam",
    "nalgebra",
    "ndarray",
    "num_complex",
];

/// The dependencies that are read with a crate.
#[derive(Clone, Default)]
pub struct Dependencies {
    /// The root and the configuration of each.
    crates: Vec<(PathBuf, Configuration)>,
    /// Who calls which of them by what name. `None` is the crate itself.
    links: Vec<(Option<usize>, String, usize)>,
}

impl Dependencies {
    /// The crate at `root`, with these.
    pub fn load(&self, root: &Path, files: &mut dyn Files, configuration: &Configuration) -> Crate {
        let mut load = |number, root, configuration| {
            let mut loaded = analysis::load(root, files, configuration);
            let links = self.links.iter().filter(|link| link.0 == number);
            links.for_each(|(_, name, to)| loaded.link(name, *to));
            loaded
        };
        let mut whole = load(None, root, configuration);
        for (number, (root, configuration)) in self.crates.iter().enumerate() {
            whole.add_dependency(number, load(Some(number), root, configuration));
        }
        whole
    }
}

/// Adds dependencies as they are missed. It asks Cargo at the first, since Cargo may download.
pub struct Finder<'a> {
    directory: Option<&'a Path>,
    features: &'a Features,
    /// The names that the package gives its dependencies.
    declared: BTreeSet<String>,
    metadata: Option<Option<Metadata>>,
    packages: Vec<PackageId>,
    /// What has been found so far.
    pub found: Dependencies,
}

impl<'a> Finder<'a> {
    /// For the package in `directory`, which gives its dependencies the names `declared`.
    pub fn new(directory: Option<&'a Path>, declared: &[String], features: &'a Features) -> Self {
        let declared =
            declared.iter().filter(|name| !KNOWN.contains(&name.as_str())).cloned().collect();
        Self {
            directory,
            features,
            declared,
            metadata: None,
            packages: Vec::new(),
            found: Dependencies::default(),
        }
    }

    /// Whether there may be anything to find.
    pub fn has_candidates(&self) -> bool {
        !self.declared.is_empty()
    }

    /// Adds the dependency that `user` calls `name`, and tells whether that is news.
    pub fn add(&mut self, user: Option<usize>, name: &str, own: &Configuration) -> bool {
        let is_linked = self.found.links.iter().any(|link| link.0 == user && link.1 == name);
        let is_wanted =
            if user.is_some() { !KNOWN.contains(&name) } else { self.declared.contains(name) };
        is_wanted && !is_linked && self.link(user, name, own).is_some()
    }

    fn link(&mut self, user: Option<usize>, name: &str, own: &Configuration) -> Option<()> {
        let manifest = self.directory?.join("Cargo.toml");
        let metadata =
            self.metadata.get_or_insert_with(|| ask(&manifest, self.features)).as_ref()?;
        let nodes = &metadata.resolve.as_ref()?.nodes;
        let from = match user {
            Some(user) => &self.packages[user],
            None => &metadata.packages.iter().find(|it| it.manifest_path == manifest)?.id,
        };
        let mut edges = nodes.iter().find(|node| node.id == *from)?.deps.iter();
        let id = &edges
            .find(|it| {
                it.name == name && it.dep_kinds.iter().any(|it| it.kind == DependencyKind::Normal)
            })?
            .pkg;
        if !self.packages.contains(id) {
            let library = metadata[id].targets.iter().find(|it| it.is_lib() || it.is_rlib())?;
            let features =
                nodes.iter().find(|node| node.id == *id)?.features.iter().map(ToString::to_string);
            let configuration = Configuration {
                features: Enabled::Only(features.collect()),
                is_2015: library.edition.as_str() == "2015",
                ..own.clone()
            };
            self.found.crates.push((library.src_path.canonicalize().ok()?, configuration));
            self.packages.push(id.clone());
        }
        self.found.links.push((
            user,
            name.to_owned(),
            self.packages.iter().position(|it| it == id)?,
        ));
        Some(())
    }
}

/// The resolved dependencies. Without them, the functions that need one are skipped and say so.
fn ask(manifest: &Path, asked: &Features) -> Option<Metadata> {
    let mut command = MetadataCommand::new();
    command
        .manifest_path(manifest)
        .other_options(["--filter-platform", "host-tuple"].map(String::from));
    command.features(CargoOpt::SomeFeatures(asked.features.clone()));
    if asked.all_features {
        command.features(CargoOpt::AllFeatures);
    }
    if asked.no_default_features {
        command.features(CargoOpt::NoDefaultFeatures);
    }
    command.exec().ok()
}
