//! What Cargo says about a package: its roots and its features.

use super::Problem;
use cargo_metadata::{DependencyKind, Error, Metadata, MetadataCommand, Package};
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

/// The features asked for on the command line.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Feature selection")]
pub struct Features {
    /// Features to take as enabled, separated by commas or spaces
    #[arg(short = 'F', long, value_name = "FEATURES")]
    pub(super) features: Vec<String>,
    /// Take every feature as enabled
    #[arg(long)]
    pub(super) all_features: bool,
    /// Do not take the `default` feature as enabled
    #[arg(long)]
    pub(super) no_default_features: bool,
}

impl Features {
    /// The flags that ask Cargo for the same.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let switches = [
            self.all_features.then_some("--all-features"),
            self.no_default_features.then_some("--no-default-features"),
        ];
        let lists = self.features.iter().map(|list| format!("--features={list}"));
        lists.chain(switches.into_iter().flatten().map(str::to_owned))
    }
}

/// The features that are on in one package.
#[derive(Clone, Debug)]
pub enum Enabled {
    /// Every one.
    All,
    /// These.
    Only(BTreeSet<String>),
}

impl Enabled {
    /// Whether this feature is on.
    pub fn contains(&self, feature: &str) -> bool {
        match self {
            Self::All => true,
            Self::Only(features) => features.contains(feature),
        }
    }
}

/// A package. The default one stands for files outside any.
#[derive(Clone, Default)]
pub struct Manifest {
    /// The roots of its library and its binaries.
    pub roots: Vec<PathBuf>,
    /// Whether it is of the 2015 edition.
    pub is_2015: bool,
    /// The names by which its code calls its dependencies.
    pub dependencies: Vec<String>,
    /// What each feature turns on.
    features: BTreeMap<String, Vec<String>>,
}

/// The packages that Cargo has described so far, by directory.
#[derive(Default)]
pub struct Packages(BTreeMap<PathBuf, Manifest>);

impl Packages {
    /// The package in `directory`. One query describes its whole workspace.
    pub fn get(&mut self, directory: &Path) -> Result<Manifest, Problem> {
        if !self.0.contains_key(directory) {
            let metadata = describe(directory)?;
            self.0.extend(metadata.packages.into_iter().filter_map(|package| {
                Some((package.manifest_path.parent()?.canonicalize().ok()?, Manifest::of(package)))
            }));
        }
        Ok(self.0.get(directory).cloned().unwrap_or_default())
    }
}

/// Asks Cargo about the workspace of the manifest in `directory`.
pub fn describe(directory: &Path) -> Result<Metadata, Problem> {
    let path = directory.join("Cargo.toml");
    MetadataCommand::new().manifest_path(&path).no_deps().exec().map_err(|error| match error {
        Error::CargoMetadata { stderr } => {
            Problem::unreadable(&path, stderr.trim().trim_start_matches("error: "))
        }
        other => Problem::unreadable(&path, other),
    })
}

impl Manifest {
    fn of(package: Package) -> Self {
        let is_product = |target: &&cargo_metadata::Target| {
            !(target.is_test()
                || target.is_bench()
                || target.is_example()
                || target.is_custom_build())
        };
        let products = package.targets.iter().filter(is_product);
        let roots = products.filter_map(|target| target.src_path.canonicalize().ok()).collect();
        let normal = package.dependencies.iter().filter(|it| it.kind == DependencyKind::Normal);
        let dependencies =
            normal.map(|it| it.rename.as_ref().unwrap_or(&it.name).replace('-', "_")).collect();
        Self {
            roots,
            is_2015: package.edition.as_str() == "2015",
            dependencies,
            features: package.features,
        }
    }

    /// The nearest directory at or above `path` that has a manifest.
    pub fn directory_of(path: &Path) -> Option<&Path> {
        path.ancestors().find(|directory| directory.join("Cargo.toml").is_file())
    }

    /// The features asked for, and those that they turn on.
    pub fn enabled(&self, asked: &Features) -> Enabled {
        if asked.all_features {
            return Enabled::All;
        }
        let named = asked.features.iter().flat_map(|list| list.split([',', ' ']));
        let mut pending: Vec<&str> =
            named.chain((!asked.no_default_features).then_some("default")).collect();
        let mut enabled = BTreeSet::new();
        while let Some(entry) = pending.pop() {
            // `name/feature` turns on the optional dependency `name`, which is a feature too.
            let feature = entry.split('/').next().unwrap_or(entry);
            if enabled.insert(feature.to_owned()) {
                pending
                    .extend(self.features.get(feature).into_iter().flatten().map(String::as_str));
            }
        }
        Enabled::Only(enabled)
    }
}
