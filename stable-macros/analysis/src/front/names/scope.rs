//! The items that a function can see.

pub use crate::front::load::Source;
use crate::front::load::options::{Clause, Options};
use crate::front::load::{Annotation, Crate, DEPENDENCY, is_provided, markers};
use proc_macro2::Ident;
use std::{
    cell::{OnceCell, RefCell},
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
    /// The `impl` blocks with their modules, by the name of their trait.
    pub traits: BTreeMap<String, Vec<(Vec<String>, &'a ItemImpl)>>,
    /// The last names of the supertraits of the traits that are defined, by name.
    pub supertraits: BTreeMap<String, Vec<String>>,
    /// The traits with no `pub`, each after its module.
    private_traits: BTreeSet<Vec<String>>,
    /// The signatures in those traits, by the names of the trait and the function.
    pub required: BTreeMap<(String, String), &'a syn::Signature>,
    /// The domains that functions state or inherit, by the addresses of their bodies.
    domains: BTreeMap<usize, Vec<Clause>>,
    /// What `extern crate` makes of a name, by the root module that says so.
    pub(crate) crates: BTreeMap<(Vec<String>, String), Ident>,
    /// The first names of the paths that led out of sight, each with the dependency that has it.
    pub(crate) missed: RefCell<BTreeSet<(Option<usize>, String)>>,
    /// The names that stand for a type with another name.
    pub aliases: BTreeSet<String>,
    pub(crate) fetched: Vec<Rc<Fetched<'a>>>,
    /// Whether `crate` names the root.
    pub is_crate: bool,
    /// Whether it is the part of a crate around an annotated item, for which code is generated.
    pub is_excerpt: bool,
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

    /// The items of a crate that has been loaded.
    pub fn of(whole: &'a Crate) -> Self {
        let domains =
            whole.functions().into_iter().filter_map(|function| match function.annotation {
                Annotation::Stated(options) => {
                    Some((address(function.source.body), options.domain))
                }
                _ => None,
            });
        Self {
            domains: domains.collect(),
            is_excerpt: whole.is_excerpt,
            ..Self::of_crate(whole.items())
        }
    }

    /// The domain of the function with this body, with what it inherits, if that is known.
    pub fn domain(&self, body: &syn::Block) -> Option<&[Clause]> {
        self.domains.get(&address(body)).map(Vec::as_slice)
    }

    /// These traits, and then all their supertraits.
    pub fn with_supertraits(&self, mut names: Vec<String>) -> Vec<String> {
        let mut at = 0;
        while let Some(more) = names.get(at).map(|name| self.supertraits.get(name)) {
            for name in more.into_iter().flatten() {
                if !names.contains(name) {
                    names.push(name.clone());
                }
            }
            at += 1;
        }
        names
    }

    /// Whether generated code has rustc confirm what is guessed of the names that are not visible.
    pub fn is_confirmed(&self) -> bool {
        self.is_excerpt || !self.is_crate
    }

    /// Whether an item with these attributes stands outside the annotated one.
    pub fn is_elsewhere(&self, attributes: &[syn::Attribute]) -> bool {
        self.is_excerpt && markers::text(attributes, markers::OWN).is_none()
    }

    /// The names of what may be other crates, into which paths have led since this was last asked.
    /// Each comes with the number of the dependency that has the path, if the crate itself does not.
    pub fn take_missed(&self) -> BTreeSet<(Option<usize>, String)> {
        self.missed.take()
    }

    /// Adds the items of the module at this path from the root, and of the inline modules among them.
    pub fn add_items(&mut self, module: &[String], items: &'a [Item]) {
        let namespace = self.modules.entry(module.to_vec()).or_default();
        namespace.extend(items);
        namespace.glob_modules.take();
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
                Item::Trait(item) => {
                    if matches!(item.vis, syn::Visibility::Inherited) {
                        self.private_traits.insert([module, &[item.ident.to_string()]].concat());
                    }
                    let names = item.supertraits.iter().filter_map(bound_name);
                    self.supertraits.entry(item.ident.to_string()).or_default().extend(names);
                    for member in &item.items {
                        if let syn::TraitItem::Fn(it) = member {
                            self.required.insert(
                                (item.ident.to_string(), it.sig.ident.to_string()),
                                &it.sig,
                            );
                        }
                    }
                }
                Item::ExternCrate(item) if module == root(module) => {
                    let name = item.rename.as_ref().map_or(&item.ident, |(_, name)| name);
                    // One that leads to a dependency comes last, and wins.
                    self.crates.insert((module.to_vec(), name.to_string()), item.ident.clone());
                }
                Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
                    self.add_items(&[module, &[ident.to_string()]].concat(), items);
                }
                _ => {}
            }
        }
    }

    /// Whether `member` is of a trait that is private to a module which `from` is not in.
    pub fn is_hidden(&self, member: &Member, from: &[String]) -> bool {
        let name = member.owner.trait_.as_ref().and_then(|it| it.0.get_ident());
        !from.starts_with(&member.module)
            && name.is_some_and(|name| {
                self.private_traits.contains(&[&member.module[..], &[name.to_string()]].concat())
            })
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
        if let Some(name) = trait_name(owner) {
            let all = self.traits.entry(name.to_string()).or_default();
            all.extend((!is_provided(owner)).then(|| (module.to_vec(), owner)));
        }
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

fn address(body: &syn::Block) -> usize {
    std::ptr::from_ref(body).addr()
}

/// The root module of the crate that holds `module`.
pub fn root(module: &[String]) -> &[String] {
    &module[..usize::from(module.first().is_some_and(|first| first.starts_with(DEPENDENCY)))]
}

/// The last name of the trait in a bound; `From` with its argument.
pub fn bound_name(bound: &syn::TypeParamBound) -> Option<String> {
    let syn::TypeParamBound::Trait(bound) = bound else { return None };
    let last = bound.path.segments.last()?;
    Some(match last.ident == "From" {
        true => quote::quote!(#last).to_string().replace(' ', ""),
        false => last.ident.to_string(),
    })
}

/// Whether code in the module `from` may name what `module` declares with this visibility.
pub fn is_visible(visibility: &Visibility, module: &[String], from: &[String]) -> bool {
    let Visibility::Restricted(restricted) = visibility else {
        return matches!(visibility, Visibility::Public(_)) || from.starts_with(module);
    };
    let mut within = module.to_vec();
    for name in segments(&restricted.path).iter().map(Ident::to_string) {
        match name.as_str() {
            "crate" => within.clear(),
            "super" => drop(within.pop()),
            "self" => {}
            _ => within.push(name),
        }
    }
    from.starts_with(&within)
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
    /// The module of each glob, where it is visible.
    pub glob_modules: OnceCell<Vec<Option<Vec<String>>>>,
    /// Whether a glob is `pub`.
    pub exports_glob: bool,
}

/// One meaning of a name.
#[derive(Clone)]
pub struct Declaration<'a> {
    pub meaning: Meaning<'a>,
    pub visibility: &'a Visibility,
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

    fn declare(&mut self, name: &Ident, meaning: Meaning<'a>, visibility: &'a Visibility) {
        self.names.entry(name.to_string()).or_default().push(Declaration { meaning, visibility });
    }

    fn import(&mut self, mut path: Vec<Ident>, tree: &UseTree, visibility: &'a Visibility) {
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
            UseTree::Glob(_) => {
                self.exports_glob |= matches!(visibility, Visibility::Public(_));
                return self.globs.push(path);
            }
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
