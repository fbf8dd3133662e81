//! What `Cargo.toml` says about a package: its roots and its features.

use super::{Document, Place, Problem};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use toml::{Table, Value};

/// The features asked for on the command line.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Feature selection")]
pub struct Features {
    /// Features to take as enabled, separated by commas or spaces
    #[arg(short = 'F', long, value_name = "FEATURES")]
    features: Vec<String>,
    /// Take every feature as enabled
    #[arg(long)]
    all_features: bool,
    /// Do not take the `default` feature as enabled
    #[arg(long)]
    no_default_features: bool,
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

/// A package's manifest. The default one stands for files outside any package.
#[derive(Default)]
pub struct Manifest {
    directory: PathBuf,
    table: Table,
}

impl Manifest {
    /// The nearest directory at or above `path` that has a manifest.
    pub fn directory_of(path: &Path) -> Option<&Path> {
        path.ancestors().find(|directory| directory.join("Cargo.toml").is_file())
    }

    /// Reads the manifest in `directory`.
    pub fn read(directory: &Path) -> Result<Self, Problem> {
        let document = Document::read(&directory.join("Cargo.toml"))?;
        let table = document.text.parse::<Table>().map_err(|error| {
            let start = document.text.floor_char_boundary(error.span().unwrap_or_default().start);
            Problem::syntax(Place::new(&document, start..start), error.message())
        })?;
        Ok(Self { directory: directory.to_owned(), table })
    }

    /// The roots of the library and the binaries, where the manifest names them.
    pub fn stated_roots(&self) -> Vec<PathBuf> {
        let binaries = self.table.get("bin").and_then(Value::as_array).into_iter().flatten();
        let targets = self.table.get("lib").into_iter().chain(binaries);
        let paths = targets.filter_map(|target| target.get("path")?.as_str());
        paths.filter_map(|path| self.directory.join(path).canonicalize().ok()).collect()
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
                let implied =
                    self.table.get("features").and_then(|all| all.get(feature)?.as_array());
                pending.extend(implied.into_iter().flatten().filter_map(Value::as_str));
            }
        }
        Enabled::Only(enabled)
    }
}
