//! Closures, which are inlined where they are called.

use super::control::Purpose;
use crate::front::lower::types::written::passing;
use crate::front::lower::{Lowerer, Result, Value};
use crate::front::names::resolve::Context;
use crate::ir::site::Site;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use std::{ops::Range, rc::Rc};
use syn::ReturnType;

/// A closure with the names that it sees.
pub struct Closure<'a> {
    syntax: &'a syn::ExprClosure,
    context: Rc<Context<'a>>,
    latest_name: Option<usize>,
    /// The variables that `move` made for it.
    copies: Range<usize>,
    /// Whether it names something that can change, or another closure.
    pub may_have_effects: bool,
    pub site: Site,
}

/// The identifiers anywhere in `tokens`.
pub fn identifiers(tokens: TokenStream) -> Vec<Ident> {
    let (mut pending, mut found) = (vec![tokens], Vec::new());
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Ident(name) => found.push(name),
                _ => {}
            }
        }
    }
    found
}

impl<'a> Lowerer<'a> {
    pub fn closure(&mut self, syntax: &'a syn::ExprClosure, site: &Site) -> Result<Value<'a>> {
        if syntax.asyncness.is_some() {
            refuse!(site.span, "the analysis does not follow `async` closures");
        }
        self.scoped(|this| {
            let (names, first_copy) =
                (identifiers(syntax.body.to_token_stream()), this.frame.locals.len());
            let may_have_effects = names.iter().any(|name| match this.frame.names.get(name) {
                Some(Value::Closure(other)) => other.may_have_effects,
                other => other.is_some_and(|value| this.can_change(value)),
            });
            if syntax.capture.is_some() {
                this.capture_copies(names);
            }
            let (context, latest_name) = (this.frame.context.clone(), this.frame.names.latest);
            Ok(Value::Closure(Rc::new(Closure {
                syntax,
                context,
                latest_name,
                copies: first_copy..this.frame.locals.len(),
                may_have_effects,
                site: site.clone(),
            })))
        })
    }

    /// A `move` closure has its own copy of each variable that can change.
    fn capture_copies(&mut self, names: Vec<Ident>) {
        let first_copy = self.frame.locals.len();
        for name in names {
            if let Some(Value::Expr(variable)) = self.frame.names.get(&name)
                && variable.root().is_some_and(|root| root.0 < first_copy)
                && !self.is_constant_in_time(variable)
            {
                let copy = self.declare(Some(&name), variable.clone(), true);
                self.frame.names.bind(&name, copy.into());
            }
        }
    }

    /// Calls a closure or a function.
    pub fn apply(&mut self, function: &Value<'a>, arguments: Vec<Value<'a>>) -> Result<Value<'a>> {
        self.descend(function.site().span, |this| {
            this.scoped(|this| match function {
                Value::Closure(closure) => {
                    let writes = this.frame.writes.len();
                    let value = this.inline(closure, arguments)?;
                    // Each copy of such a closure has a state of its own.
                    if this.frame.writes[writes..].iter().any(|it| closure.copies.contains(&it.0)) {
                        refuse!(
                            closure.site.span,
                            "the analysis cannot follow a `move` closure that changes what it \
                             captures; leave out `move`, or use `scan`"
                        );
                    }
                    Ok(value)
                }
                Value::Function(path, context, site) => {
                    this.frame.context = context.clone();
                    this.call_path(path, arguments, site)
                }
                source if let Some(bounds) = this.bounds(source.ty()).filter(|it| it.call.is_some()) => {
                    this.call_source(source.clone(), &bounds, arguments)
                }
                other => refuse!(
                    other.site().span,
                    "the analysis cannot see which function `{}` is; call a closure written in this \
                     function, or a function by its name",
                    other.site().text
                ),
            })
        })
    }

    fn inline(&mut self, closure: &Closure<'a>, arguments: Vec<Value<'a>>) -> Result<Value<'a>> {
        let Closure { syntax, site, .. } = closure;
        if syntax.inputs.len() != arguments.len() {
            refuse!(site.span, "this closure must take {} arguments", arguments.len());
        }
        (self.frame.context, self.frame.names.latest) =
            (closure.context.clone(), closure.latest_name);
        self.leavable(Purpose::Return, &None, site, |this, _| {
            for (pattern, argument) in syntax.inputs.iter().zip(arguments) {
                this.bind(pattern, argument)?;
            }
            let ReturnType::Type(_, written) = &syntax.output else {
                return this.value(&syntax.body);
            };
            let (ty, returned) = (this.local_type(passing(written).1)?, this.returned_type());
            this.expect(&returned, &ty, site.span)?;
            let value = this.value(&syntax.body)?;
            this.annotated(value, written)
        })
    }
}
