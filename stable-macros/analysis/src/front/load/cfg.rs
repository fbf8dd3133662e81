//! Conditional compilation, as `cargo build` would do it.

use super::{annotation, conditional};
use quote::ToTokens;
use syn::{Attribute, Expr, Meta, Token, punctuated::Punctuated, visit_mut::VisitMut};

/// Why an item is not compiled.
#[derive(Clone, Debug)]
pub enum Excluded {
    /// It is a test, or serves one.
    Test,
    /// This condition is false.
    Condition(String),
}

/// How a crate is compiled.
pub trait Cfg {
    /// Whether `name`, or `name = "value"`, is set.
    fn sets(&self, name: &str, value: Option<&str>) -> bool;

    /// Whether the crate is of the 2015 edition.
    fn is_2015(&self) -> bool;
}

/// Decides `cfg` conditions.
#[derive(Clone, Copy)]
pub struct Configuration<'a>(pub &'a dyn Cfg);

impl Configuration<'_> {
    /// Why an item with these attributes is not compiled, if it is not.
    pub fn excludes(&self, attributes: &[Attribute]) -> Option<Excluded> {
        attributes.iter().find_map(|attribute| {
            let name = &attribute.path().segments.last()?.ident;
            if name == "test" || name == "bench" {
                return Some(Excluded::Test);
            }
            let list = attribute.meta.require_list().ok().filter(|_| name == "cfg")?;
            let condition = list.parse_args::<Expr>().ok()?;
            if self.holds(&condition) {
                return None;
            }
            let text = list.tokens.to_string().replace(" (", "(").replace(" ,", ",");
            let tests = text.split(['(', ')', ',', ' ']).any(|word| word == "test");
            let is_test = tests && !text.contains("not(test)");
            Some(if is_test { Excluded::Test } else { Excluded::Condition(text) })
        })
    }

    /// Replaces each `cfg_attr` in `file` by the attributes that it gives.
    pub fn expand_attributes(&self, file: &mut syn::File) {
        Expand(*self).visit_file_mut(file);
    }

    /// Removes all that is not compiled.
    pub fn strip(&self, file: &mut syn::File) {
        conditional::strip_file(file, &mut |attributes| self.excludes(attributes).is_some());
    }

    /// A condition has the grammar of an expression.
    fn holds(&self, condition: &Expr) -> bool {
        let word = |expr: &Expr| expr.to_token_stream().to_string();
        match condition {
            Expr::Group(group) => self.holds(&group.expr),
            Expr::Call(call) => match word(&call.func).as_str() {
                "all" => call.args.iter().all(|part| self.holds(part)),
                "any" => call.args.iter().any(|part| self.holds(part)),
                "not" => !call.args.iter().any(|part| self.holds(part)),
                _ => false,
            },
            Expr::Assign(pair) => {
                self.0.sets(&word(&pair.left), Some(word(&pair.right).trim_matches('"')))
            }
            flag => word(flag) == "true" || self.0.sets(&word(flag), None),
        }
    }

    /// The attributes that a `cfg_attr` stands for.
    fn expand(&self, cfg_attr: &Attribute) -> syn::Result<Vec<Attribute>> {
        cfg_attr.parse_args_with(|input: syn::parse::ParseStream| {
            let holds = self.holds(&input.parse()?);
            input.parse::<Token![,]>()?;
            let given = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
            let given = given.into_iter().map(|meta| Attribute { meta, ..cfg_attr.clone() });
            // A domain is the author's word on the function, however the attribute is switched on.
            Ok(given.filter(|attribute| holds || annotation::is_attribute(attribute)).collect())
        })
    }
}

struct Expand<'a>(Configuration<'a>);

impl VisitMut for Expand<'_> {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        let mut pending: Vec<Attribute> = attributes.drain(..).rev().collect();
        while let Some(attribute) = pending.pop() {
            match &attribute.meta {
                Meta::List(list) if list.path.is_ident("cfg_attr") => {
                    pending.extend(self.0.expand(&attribute).unwrap_or_default().into_iter().rev());
                }
                // Doc comments are most of a crate's syntax, and each thread holds a copy of it.
                Meta::NameValue(pair) if pair.path.is_ident("doc") => {}
                _ => attributes.push(attribute),
            }
        }
    }
}
