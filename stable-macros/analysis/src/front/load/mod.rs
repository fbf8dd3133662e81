//! A crate's items, as rustc compiles them, and the options that each function is given.
//!
//! It reads no file and asks no compiler itself: its caller answers for [`Files`] and [`Cfg`].

pub mod annotation;
mod cfg;
pub mod conditional;
mod edition;
mod functions;
mod macros;
pub mod markers;
mod modules;
mod nesting;
pub mod options;
mod provided;
mod source;

pub use cfg::Cfg;
pub use edition::respell_2015;
pub use functions::{Annotation, Function, NotCompiled};
pub use modules::{Directories, Files};
pub use nesting::{check_chains, check_nesting, is_shallow};
pub use provided::is_provided;
pub use source::Source;

use cfg::Configuration;
use proc_macro2::Span;
use quote::format_ident;
use std::path::Path;

/// Starts the name of the module that holds a dependency.
pub const DEPENDENCY: &str = "__dependency_";

/// The syntax of a crate, with every module inline, its macros expanded, and nothing left that is
/// not compiled.
pub struct Crate {
    file: syn::File,
    /// Whether it is only the part that an annotated item needs.
    pub is_excerpt: bool,
    /// The functions that `cfg` leaves out, other than test code.
    pub not_compiled: Vec<NotCompiled>,
    /// The calls of macros that may define items, and could not be expanded.
    pub unexpanded: Vec<Span>,
}

/// Reads the crate whose root file is at the canonical path `root`.
pub fn load(root: &Path, files: &mut dyn Files, cfg: &dyn Cfg) -> Crate {
    let file = modules::join(root, files, Configuration(cfg));
    let not_compiled = functions::not_compiled(&file, Configuration(cfg));
    let mut whole = Crate { not_compiled, ..Crate::compiled(file, cfg) };
    modules::hoist_inner_functions(&mut whole.file.items);
    whole
}

impl Crate {
    /// The crate of these items, which hold no `cfg`.
    pub fn of_items(items: Vec<syn::Item>) -> Self {
        let file = syn::File { items, ..syn::parse_quote!() };
        Self { file, is_excerpt: false, not_compiled: Vec::new(), unexpanded: Vec::new() }
    }

    /// The part of a crate that an annotated item needs, with its modules inline.
    pub fn of_excerpt(mut file: syn::File, cfg: &dyn Cfg) -> Self {
        Configuration(cfg).expand_attributes(&mut file);
        Self { is_excerpt: true, ..Self::compiled(file, cfg) }
    }

    fn compiled(mut file: syn::File, cfg: &dyn Cfg) -> Self {
        Configuration(cfg).strip(&mut file);
        let unexpanded = macros::expand(&mut file, Configuration(cfg));
        if cfg.is_2015() {
            edition::root_paths(&mut file);
        }
        provided::move_to_impls(&mut file.items);
        Self { unexpanded, ..Self::of_items(file.items) }
    }

    /// Lets its paths that start with `name` lead into the dependency of this number.
    pub fn link(&mut self, name: &str, number: usize) {
        let (name, module) = (format_ident!("{name}"), format_ident!("{DEPENDENCY}{number}"));
        self.file.items.push(syn::parse_quote!(extern crate #module as #name;));
    }

    /// Takes in a crate that it depends on, directly or not.
    pub fn add_dependency(&mut self, number: usize, other: Self) {
        let (module, content) =
            (format_ident!("{DEPENDENCY}{number}"), Some((Default::default(), other.file.items)));
        self.file
            .items
            .push(syn::Item::Mod(syn::ItemMod { content, ..syn::parse_quote!(mod #module {}) }));
    }

    /// The items of its root module.
    pub fn items(&self) -> &[syn::Item] {
        &self.file.items
    }

    /// Its own functions, in order.
    pub fn functions(&self) -> Vec<Function<'_>> {
        functions::compiled(&self.file, self.is_excerpt)
    }
}
