//! A crate's items, as rustc compiles them, and the options that each function is given.
//!
//! It reads no file and asks no compiler itself: its caller answers for [`Files`] and [`Cfg`].

pub mod annotation;
mod cfg;
pub mod conditional;
mod floats;
mod functions;
mod modules;
mod nesting;
pub mod options;
mod source;
mod wrappers;

pub use cfg::Cfg;
pub use floats::returns_decision;
pub use functions::{Annotation, Function, NotCompiled};
pub use modules::Files;
pub use nesting::check_nesting;
pub use source::Source;

use cfg::Configuration;
use std::path::Path;

/// The syntax of a crate, with every module inline and nothing left that is not compiled.
pub struct Crate {
    file: syn::File,
    /// The float functions that `cfg` leaves out, other than test code.
    pub not_compiled: Vec<NotCompiled>,
}

/// Reads the crate whose root file is at the canonical path `root`.
pub fn load(root: &Path, files: &mut dyn Files, cfg: &dyn Cfg) -> Crate {
    let configuration = Configuration(cfg);
    let mut file = modules::join(root, files, configuration);
    let not_compiled = functions::not_compiled(&file, configuration);
    configuration.strip(&mut file);
    wrappers::expand_wrappers(&mut file);
    modules::hoist_inner_functions(&mut file.items);
    Crate { file, not_compiled }
}

impl Crate {
    /// The crate of these items, which hold no `cfg`.
    pub fn of_items(items: Vec<syn::Item>) -> Self {
        Self { file: syn::File { items, ..syn::parse_quote!() }, not_compiled: Vec::new() }
    }

    /// The items of its root module.
    pub fn items(&self) -> &[syn::Item] {
        &self.file.items
    }

    /// Its functions that are annotated or compute floats, in order.
    pub fn functions(&self) -> Vec<Function<'_>> {
        functions::compiled(&self.file)
    }
}
