//! Tells by its signature whether a function computes floats.

use std::collections::{HashMap, HashSet};
use syn::{
    FnArg, Generics, ItemImpl, ReceiverKind, Signature, Type, WherePredicate,
    visit::{self, Visit},
};

/// The float types, and the well-known traits that stand for them.
const SEEDS: [&str; 11] = [
    "f32",
    "f64",
    "Float",
    "FloatCore",
    "FloatConst",
    "Real",
    "RealField",
    "ComplexField",
    "Num",
    "NumAssign",
    "Signed",
];

/// Whether a function is written to return a `bool` or an `Ordering`.
pub fn returns_decision(signature: &Signature) -> bool {
    let syn::ReturnType::Type(_, ty) = &signature.output else { return false };
    let Type::Path(ty) = &**ty else { return false };
    ty.path.segments.last().is_some_and(|last| last.ident == "bool" || last.ident == "Ordering")
}

/// The names of a crate's types and traits that hold or stand for floats.
pub struct FloatNames(HashSet<String>);

impl FloatNames {
    /// Gathers them. Modules are not told apart, so it errs toward too many.
    pub fn of(file: &syn::File) -> Self {
        let mut definitions = Definitions::default();
        definitions.visit_file(file);
        let mut pending: Vec<String> = SEEDS.map(str::to_owned).into();
        let mut names = HashSet::new();
        while let Some(name) = pending.pop() {
            pending.extend(definitions.users.remove(&name).unwrap_or_default());
            names.insert(name);
        }
        Self(names)
    }

    /// Whether floats leave the function, in its result through a `&mut` parameter, or as a
    /// decision about them.
    pub fn are_produced(&self, signature: &Signature, owner: Option<&ItemImpl>) -> bool {
        let mut outputs = mentions(|names| names.visit_return_type(&signature.output));
        let decides = returns_decision(signature);
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(_) if decides => outputs.push("Self".to_owned()),
                FnArg::Typed(typed) if decides => {
                    outputs.extend(mentions(|names| names.visit_type(&typed.ty)))
                }
                FnArg::Receiver(receiver) => {
                    if matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_))) {
                        outputs.push("Self".to_owned());
                    }
                }
                FnArg::Typed(typed) => {
                    if matches!(&*typed.ty, Type::Reference(to) if to.mutability.is_some()) {
                        outputs.extend(mentions(|names| names.visit_type(&typed.ty)));
                    }
                }
            }
        }
        if let Some(owner) = owner.filter(|_| outputs.iter().any(|name| name == "Self")) {
            outputs.extend(mentions(|names| names.visit_type(&owner.self_ty)));
        }
        let generics = [Some(&signature.generics), owner.map(|owner| &owner.generics)];
        outputs.iter().any(|name| {
            self.0.contains(name) || generics.iter().flatten().any(|all| self.is_bounded(name, all))
        })
    }

    fn is_bounded(&self, parameter: &str, generics: &Generics) -> bool {
        let bounds = mentions(|names| {
            let declared = generics.type_params().filter(|other| other.ident == parameter);
            declared.for_each(|declared| names.visit_type_param(declared));
            for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
                if let WherePredicate::Type(bound) = predicate
                    && matches!(&bound.bounded_ty, Type::Path(ty) if ty.path.is_ident(parameter))
                {
                    names.visit_predicate_type(bound);
                }
            }
        });
        bounds.iter().any(|name| self.0.contains(name))
    }
}

/// The names in the paths of some syntax.
struct Mentions(Vec<String>);

fn mentions(visit: impl FnOnce(&mut Mentions)) -> Vec<String> {
    let mut names = Mentions(Vec::new());
    visit(&mut names);
    names.0
}

impl Visit<'_> for Mentions {
    fn visit_path_segment(&mut self, segment: &syn::PathSegment) {
        self.0.push(segment.ident.to_string());
        visit::visit_path_segment(self, segment);
    }
}

/// For each name, the types and traits whose definitions mention it.
#[derive(Default)]
struct Definitions {
    users: HashMap<String, Vec<String>>,
}

impl Definitions {
    fn add(&mut self, name: &syn::Ident, visit: impl FnOnce(&mut Mentions)) {
        for mentioned in mentions(visit) {
            self.users.entry(mentioned).or_default().push(name.to_string());
        }
    }
}

impl Visit<'_> for Definitions {
    fn visit_item_struct(&mut self, item: &syn::ItemStruct) {
        self.add(&item.ident, |names| names.visit_fields(&item.fields));
    }

    fn visit_item_enum(&mut self, item: &syn::ItemEnum) {
        let fields = item.variants.iter().map(|variant| &variant.fields);
        self.add(&item.ident, |names| fields.for_each(|fields| names.visit_fields(fields)));
    }

    fn visit_item_type(&mut self, item: &syn::ItemType) {
        self.add(&item.ident, |names| names.visit_type(&item.ty));
    }

    fn visit_item_trait(&mut self, item: &syn::ItemTrait) {
        let bounds = item.supertraits.iter();
        self.add(&item.ident, |names| bounds.for_each(|bound| names.visit_type_param_bound(bound)));
    }

    fn visit_block(&mut self, _: &syn::Block) {}
}
