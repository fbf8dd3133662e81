//! The items that a function can see.

pub use crate::front::load::Source;
use crate::front::load::options::Options;
use proc_macro2::Ident;
use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};
use syn::{ImplItem, Item, ItemImpl, UseTree, Visibility};

/// The items that a function can see. A callee's domain is read from its own attribute.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    functions: Vec<Source<'a>>,
    pub(crate) modules: BTreeMap<Vec<String>, Namespace<'a>>,
    /// The items of `impl` blocks, by name.
    pub members: BTreeMap<String, Vec<Member<'a>>>,
    /// The `impl` blocks, by the name of their type.
    pub impls: BTreeMap<String, Vec<&'a ItemImpl>>,
    /// The names of the traits that they implement.
    pub traits: BTreeSet<String>,
    /// The names that stand for a type with another name.
    pub aliases: BTreeSet<String>,
    pub(crate) fetched: Vec<Rc<Fetched<'a>>>,
    /// Whether `crate` names the root.
    pub is_crate: bool,
}

/// An item of an `impl` block.
#[derive(Clone)]
pub struct Member<'a> {
    pub module: Vec<String>,
    pub owner: &'a ItemImpl,
    /// The name of the `impl`'s type, unless that is a parameter or no path.
    pub owner_name: Option<String>,
    pub item: &'a ImplItem,
}

/// An annotated function from elsewhere.
pub struct Fetched<'a> {
    pub path: Vec<Ident>,
    pub scope: Scope<'a>,
    pub source: Source<'a>,
    pub options: &'a Options,
}

impl<'a> Scope<'a> {
    /// The items of a whole crate, so that `crate::` paths lead into it.
    pub fn of_crate(items: &'a [Item]) -> Self {
        let mut scope = Self { is_crate: true, ..Self::default() };
        scope.add_items(&[], items);
        scope
    }

    /// Adds the items of the module at this path from the root, and of the inline modules among them.
    pub fn add_items(&mut self, module: &[String], items: &'a [Item]) {
        let namespace = self.modules.entry(module.to_vec()).or_default();
        namespace.extend(items);
        for (name, declarations) in &namespace.names {
            let is_alias = |it: &Declaration| match &it.meaning {
                Meaning::Item(item) => matches!(item, Item::Type(_)),
                Meaning::Import(path) => path.last().is_some_and(|last| last != name),
            };
            if declarations.iter().any(is_alias) {
                self.aliases.insert(name.clone());
            }
        }
        for item in items {
            match item {
                Item::Fn(item) => {
                    self.functions
                        .push(Source { module: module.to_vec(), ..Source::function(item) });
                }
                Item::Impl(item) => self.add_members(module, item),
                Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
                    self.add_items(&[module, &[ident.to_string()]].concat(), items);
                }
                _ => {}
            }
        }
    }

    /// Adds an `impl` block at the root.
    pub fn add_impl(&mut self, item: &'a ItemImpl) {
        self.add_members(&[], item);
    }

    /// Makes calls of `path` mean `source`, a function from elsewhere that sees `scope`.
    pub fn add_fetched(
        &mut self,
        path: &syn::Path,
        scope: Self,
        source: Source<'a>,
        options: &'a Options,
    ) {
        self.fetched.push(Rc::new(Fetched { path: segments(path), scope, source, options }));
    }

    /// Every function and method added as an item, in order.
    pub fn functions(&self) -> &[Source<'a>] {
        &self.functions
    }

    fn add_members(&mut self, module: &[String], owner: &'a ItemImpl) {
        let is_parameter =
            |name: &&Ident| owner.generics.type_params().any(|it| it.ident == **name);
        let owner_name =
            last_name(&owner.self_ty).filter(|name| !is_parameter(name)).map(Ident::to_string);
        if let Some(name) = &owner_name {
            self.impls.entry(name.clone()).or_default().push(owner);
        }
        self.traits.extend(trait_name(owner).map(Ident::to_string));
        for item in &owner.items {
            let name = match item {
                ImplItem::Fn(method) => {
                    let source =
                        Source { module: module.to_vec(), ..Source::method(owner, method) };
                    self.functions.push(source);
                    &method.sig.ident
                }
                ImplItem::Const(constant) => &constant.ident,
                ImplItem::Type(alias) => &alias.ident,
                _ => continue,
            };
            let member =
                Member { module: module.to_vec(), owner, owner_name: owner_name.clone(), item };
            self.members.entry(name.to_string()).or_default().push(member);
        }
    }
}

/// The name of the trait that an `impl` block implements.
pub fn trait_name(item: &ItemImpl) -> Option<&Ident> {
    Some(&item.trait_.as_ref()?.0.segments.last()?.ident)
}

/// The last name of a type that is a path, behind any one reference.
pub fn last_name(ty: &syn::Type) -> Option<&Ident> {
    let path = match ty {
        syn::Type::Group(inner) => return last_name(&inner.elem),
        syn::Type::Paren(inner) => return last_name(&inner.elem),
        syn::Type::Reference(it) => &it.elem,
        _ => ty,
    };
    let syn::Type::Path(it) = path else { return None };
    it.path.segments.last().map(|segment| &segment.ident)
}

/// The names in a path, without generic arguments.
pub fn segments(path: &syn::Path) -> Vec<Ident> {
    path.segments.iter().map(|segment| segment.ident.clone()).collect()
}

/// The names that one module or block declares.
#[derive(Clone, Default)]
pub struct Namespace<'a> {
    pub names: BTreeMap<String, Vec<Declaration<'a>>>,
    pub globs: Vec<Vec<Ident>>,
}

/// One meaning of a name.
#[derive(Clone)]
pub struct Declaration<'a> {
    pub meaning: Meaning<'a>,
    pub is_private: bool,
}

#[derive(Clone)]
pub enum Meaning<'a> {
    Item(&'a Item),
    Import(Vec<Ident>),
}

impl<'a> Namespace<'a> {
    pub fn extend(&mut self, items: impl IntoIterator<Item = &'a Item>) {
        for item in items {
            let (name, visibility) = match item {
                Item::Const(item) => (&item.ident, &item.vis),
                Item::Enum(item) => (&item.ident, &item.vis),
                Item::Fn(item) => (&item.sig.ident, &item.vis),
                Item::Mod(item) => (&item.ident, &item.vis),
                Item::Static(item) => (&item.ident, &item.vis),
                Item::Struct(item) => (&item.ident, &item.vis),
                Item::Type(item) => (&item.ident, &item.vis),
                Item::Use(item) => {
                    self.import(Vec::new(), &item.tree, &item.vis);
                    continue;
                }
                _ => continue,
            };
            self.declare(name, Meaning::Item(item), visibility);
        }
    }

    fn declare(&mut self, name: &Ident, meaning: Meaning<'a>, visibility: &Visibility) {
        let is_private = matches!(visibility, Visibility::Inherited);
        self.names.entry(name.to_string()).or_default().push(Declaration { meaning, is_private });
    }

    fn import(&mut self, mut path: Vec<Ident>, tree: &UseTree, visibility: &Visibility) {
        let (last, rename) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.clone());
                return self.import(path, &step.tree, visibility);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.import(path.clone(), tree, visibility));
            }
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(&leaf.rename)),
        };
        if last != "self" {
            path.push(last.clone());
        }
        if let Some(name) = rename.or(path.last()).cloned() {
            self.declare(&name, Meaning::Import(path), visibility);
        }
    }
}
