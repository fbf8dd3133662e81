//! Joins a crate's files into one syntax tree.

use super::{cfg::Configuration, markers};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use syn::{ImplItem, Item, ItemMod, Stmt, ext::IdentExt};

/// The deepest nesting of modules whose files are read.
const MAX_DEPTH: usize = 64;

/// Where a crate's source comes from.
pub trait Files {
    /// The canonical path of the file at `path`, if there is one.
    fn find(&self, path: &Path) -> Option<PathBuf>;

    /// The syntax of the file at a canonical path, unless it cannot be read or parsed.
    fn parse(&mut self, path: &Path, is_2015: bool) -> Option<syn::File>;
}

/// Follows `mod` declarations.
struct Loader<'a> {
    configuration: Configuration<'a>,
    files: &'a mut dyn Files,
    /// The files already in the tree, each with whether it is compiled there.
    included: BTreeSet<(PathBuf, bool)>,
}

/// Where the files of a module's children are.
#[derive(Clone)]
pub struct Directories {
    /// Where `mod name;` looks.
    children: PathBuf,
    /// What `#[path]` starts from.
    explicit: PathBuf,
}

impl Directories {
    /// Those of a crate's root, of a `mod.rs`, or of a file that `#[path]` names.
    pub fn beside(file: &Path) -> Self {
        let directory = file.parent().unwrap_or(file).to_owned();
        Self { children: directory.clone(), explicit: directory }
    }

    /// Those of an inline child, with the `#[path]` that it states.
    pub fn inline(&self, name: &str, stated: Option<&str>) -> Self {
        let children = stated.map_or_else(|| self.children.join(name), |it| self.explicit.join(it));
        Self { explicit: children.clone(), children }
    }

    /// The file of a child, as `find` gives it, and its directories.
    pub fn file(
        &self,
        name: &str,
        stated: Option<&str>,
        find: impl Fn(&Path) -> Option<PathBuf>,
    ) -> Option<(PathBuf, Self)> {
        let (beside, children) =
            (self.children.join(format!("{name}.rs")), self.children.join(name));
        if let Some(file) = stated.is_none().then(|| find(&beside)).flatten() {
            return Some((file, Self { children, ..Self::beside(&beside) }));
        }
        let path = stated.map_or_else(|| children.join("mod.rs"), |it| self.explicit.join(it));
        Some((find(&path)?, Self::beside(&path)))
    }
}

/// A module that is being filled.
struct Position {
    directories: Directories,
    is_compiled: bool,
    depth: usize,
}

/// The crate at `root`, with every module inline. A file that fails counts as empty.
pub fn join(root: &Path, files: &mut dyn Files, configuration: Configuration) -> syn::File {
    let mut loader = Loader { configuration, files, included: BTreeSet::new() };
    let mut file = loader.parse(root, true);
    let is_compiled = configuration.excludes(&file.attrs).is_none();
    let position = Position { directories: Directories::beside(root), is_compiled, depth: 0 };
    loader.fill(&mut file.items, &position);
    file
}

impl Loader<'_> {
    fn parse(&mut self, path: &Path, is_compiled: bool) -> syn::File {
        // Taking a file once ends every cycle of `#[path]`s.
        let is_new = self.included.insert((path.to_owned(), is_compiled));
        let parsed =
            is_new.then(|| self.files.parse(path, self.configuration.0.is_2015())).flatten();
        let mut file = parsed.unwrap_or_else(|| syn::parse_quote!());
        self.configuration.expand_attributes(&mut file);
        file
    }

    fn fill(&mut self, items: &mut Vec<Item>, position: &Position) {
        let mut at = 0;
        while at < items.len() {
            match self.included_by(&items[at], position) {
                Some(inner) => drop(items.splice(at..=at, inner)),
                None => at += 1,
            }
        }
        for item in items {
            if let Item::Mod(module) = item
                && position.depth < MAX_DEPTH
                && let Some(inside) = self.enter(module, position)
                && let Some((_, items)) = &mut module.content
            {
                self.fill(items, &inside);
            }
        }
    }

    /// The items that `item` stands for, if it is an `include!` of a file that is there.
    fn included_by(&mut self, item: &Item, position: &Position) -> Option<Vec<Item>> {
        let Item::Macro(call) = item else { return None };
        let name: syn::LitStr =
            call.mac.path.is_ident("include").then(|| call.mac.parse_body().ok())??;
        let path = self.files.find(&position.directories.explicit.join(name.value()))?;
        let is_compiled =
            position.is_compiled && self.configuration.excludes(&call.attrs).is_none();
        is_compiled.then(|| self.parse(&path, true).items)
    }

    /// Gives `module` its content, unless its file is missing.
    fn enter(&mut self, module: &mut ItemMod, outside: &Position) -> Option<Position> {
        let name = module.ident.unraw().to_string();
        let stated = markers::text(&module.attrs, "path");
        let is_compiled =
            outside.is_compiled && self.configuration.excludes(&module.attrs).is_none();
        let mut directories = outside.directories.inline(&name, stated.as_deref());
        if module.content.is_none() {
            let path;
            (path, directories) =
                outside.directories.file(&name, stated.as_deref(), |it| self.files.find(it))?;
            let file = self.parse(&path, is_compiled);
            module.attrs.extend(file.attrs);
            (module.content, module.semi) = (Some((Default::default(), file.items)), None);
        }
        Some(Position { directories, is_compiled, depth: outside.depth + 1 })
    }
}

/// Copies the functions declared in a function's body to a module of that function's name, where
/// names mean what they meant in the body.
pub fn hoist_inner_functions(items: &mut Vec<Item>) {
    let mut taken = BTreeSet::new();
    let mut bodies = Vec::new();
    for item in items.iter() {
        match item {
            Item::Mod(module) => drop(taken.insert(module.ident.clone())),
            Item::Fn(function) => bodies.push((&function.sig.ident, &*function.block)),
            Item::Impl(block) => bodies.extend(block.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) => Some((&method.sig.ident, &method.block)),
                _ => None,
            })),
            _ => {}
        }
    }
    let mut hoisted = Vec::new();
    for (position, (name, body)) in bodies.into_iter().enumerate() {
        let inner = body.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(Item::Impl(_)) => None,
            Stmt::Item(item) => Some(item),
            _ => None,
        });
        if inner.clone().any(|item| matches!(item, Item::Fn(_))) {
            let is_free = taken.insert(name.clone());
            let name =
                if is_free { name.clone() } else { quote::format_ident!("{}_{position}", name) };
            let content = std::iter::once(syn::parse_quote!(
                use super::*;
            ))
            .chain(inner.cloned());
            let content = Some((Default::default(), content.collect()));
            hoisted.push(Item::Mod(ItemMod { content, ..syn::parse_quote!(mod #name {}) }));
        }
    }
    for item in items.iter_mut() {
        if let Item::Mod(ItemMod { content: Some((_, items)), .. }) = item {
            hoist_inner_functions(items);
        }
    }
    // Hoisting from the copies as well would take quadratic space.
    items.extend(hoisted);
}
