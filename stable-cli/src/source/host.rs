//! The `cfg` names that rustc sets for a debug build on this machine.

use super::{Problem, manifest::Enabled};
use stable_analysis::Cfg;
use std::{collections::BTreeSet, env, process::Command, sync::Arc};

/// The lines of `rustc --print cfg`.
#[derive(Clone, Debug, Default)]
pub struct Host(Arc<BTreeSet<String>>);

impl Host {
    /// Asks the compiler that Cargo would run, with the flags of `RUSTFLAGS`.
    pub fn ask() -> Result<Self, Problem> {
        let flags = env::var("RUSTFLAGS").unwrap_or_default();
        let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
        let failed =
            |reason: &str| Problem::new(format!("cannot run `rustc --print cfg`: {reason}"));
        let output = rustc.args(["--print", "cfg"]).args(flags.split_whitespace()).output();
        let output = output.map_err(|error| failed(&error.to_string()))?;
        if !output.status.success() {
            return Err(failed(String::from_utf8_lossy(&output.stderr).trim()));
        }
        Ok(Self(Arc::new(
            String::from_utf8_lossy(&output.stdout).lines().map(Into::into).collect(),
        )))
    }
}

/// What `cfg` sees in one package.
#[derive(Clone, Debug)]
pub struct Configuration {
    /// The package's features.
    pub features: Enabled,
    /// What rustc sets.
    pub host: Host,
    /// Whether the package is of the 2015 edition.
    pub is_2015: bool,
}

impl Cfg for Configuration {
    fn sets(&self, name: &str, value: Option<&str>) -> bool {
        match value {
            Some(feature) if name == "feature" => self.features.contains(feature),
            Some(value) => self.host.0.contains(&format!("{name}=\"{value}\"")),
            None => self.host.0.contains(name),
        }
    }

    fn is_2015(&self) -> bool {
        self.is_2015
    }
}
