//! Callees that cannot stand alone, and those that call themselves.
//!
//! A closure, an iterator and a `&mut` have no type in the program. So a function that takes or
//! gives one is walked where it is called, as a closure is.

use super::control::Purpose;
use super::function::{Callee, is_converted, passing_of};
use crate::front::lower::library::method::Call;
use crate::front::lower::types::bounds::is_abstract;
use crate::front::lower::types::written::passing;
use crate::front::lower::{Lowerer, NodeKey, Result, Source, Value};
use crate::ir::program::{Author, FunctionId, Passing};
use crate::ir::site::Site;
use stable_runtime::Assumption;
use syn::{FnArg, ReturnType};

/// Whether the parameter `input` of `source` takes more than one type of the program.
pub fn takes_any<'a>(input: &'a FnArg, source: &Source<'a>) -> bool {
    matches!(input, FnArg::Typed(it) if is_abstract(&it.ty, source))
}

/// Whether a function gives a closure, an iterator or a `&mut`.
fn gives_untyped(source: &Source) -> bool {
    matches!(&source.signature.output, ReturnType::Type(_, ty)
        if passing(ty).0 == Passing::Mutable || matches!(passing(ty).1, syn::Type::ImplTrait(_)))
}

impl<'a> Lowerer<'a> {
    pub fn is_inlined(&mut self, callee: &Callee<'a>, call: &Call<'a>) -> Result<bool> {
        let source = &callee.source;
        let is_untyped = gives_untyped(source)
            || call.arguments.iter().any(|it| it.ty().is_none() && !it.is_never());
        let is_open = self.instances.active.contains(&NodeKey::of(source.body));
        if is_untyped && is_open {
            refuse!(
                call.site.span,
                "`{}` is recursive and is handed a closure or an iterator, which the analysis cannot follow; write a loop",
                callee.name()
            );
        }
        let takes_any = source.signature.inputs.iter().any(|input| takes_any(input, source));
        Ok((is_untyped || takes_any && !is_open) && self.authored_body(callee)?.0 == Author::User)
    }

    /// Walks the body of `callee` here.
    pub fn inline_function(&mut self, callee: &Callee<'a>, call: Call<'a>) -> Result<Value<'a>> {
        let (Source { signature, body, .. }, site) = (&callee.source, &call.site);
        super::control::check_no_cfg(signature, body)?;
        if signature.inputs.len() != call.arguments.len() {
            refuse!(site.span, "`{}` takes {} arguments", callee.name(), signature.inputs.len());
        }
        self.instances.active.push(NodeKey::of(*body));
        self.instances.inlined.push(NodeKey::of(*body));
        let value = self.leavable(Purpose::Return, &None, site, |this, _| {
            (this.frame.context, this.frame.names.latest) = (callee.context.clone(), None);
            for (input, argument) in signature.inputs.iter().zip(call.arguments) {
                this.hand_over(callee, input, argument)?;
            }
            if gives_untyped(&callee.source) {
                return this.block(body);
            }
            let (result, returned) = (this.result_of(callee)?, this.returned_type());
            this.expect(&returned, &result, site.span)?;
            let value = this.block(body)?;
            // It must not change with what the body has borrowed.
            this.store_as(value, &result).map(|value| this.keep(value).into())
        });
        self.instances.active.pop();
        self.instances.inlined.pop();
        value
    }

    fn hand_over(
        &mut self,
        callee: &Callee<'a>,
        input: &'a FnArg,
        mut argument: Value<'a>,
    ) -> Result<()> {
        let is_source = self.bounds(argument.ty()).is_some();
        if !takes_any(input, &callee.source)
            && let Some(found) = argument.ty()
        {
            let (wanted, site) = (self.parameter_type(input, callee)?, argument.site().clone());
            match is_converted(input) {
                true => argument = self.converted(argument, &wanted, &site)?.into(),
                false => self.expect(&found, &wanted, site.span)?,
            }
        }
        let argument = match (passing_of(input), argument) {
            // A source stays the parameter that it is, so that generated code can call it.
            (_, Value::Expr(source)) if is_source => Value::Ref(self.place(source), false),
            (Passing::Value, argument) if matches!(input, FnArg::Receiver(_)) => {
                argument.dereferenced()
            }
            (Passing::Value, argument) => argument,
            (passing, argument) => self.borrow(argument, passing == Passing::Mutable)?,
        };
        match input {
            FnArg::Typed(syn::PatType { pat, .. })
                if is_source && let syn::Pat::Ident(it) = &**pat =>
            {
                self.frame.names.bind(&it.ident, argument);
            }
            FnArg::Typed(it) => self.bind(&it.pat, argument)?,
            FnArg::Receiver(it) => {
                let name = syn::Ident::new("self", it.self_token.span);
                let value = match argument {
                    Value::Expr(value) => {
                        self.declare(Some(&name), value, it.mutability.is_some()).into()
                    }
                    other => other,
                };
                self.frame.names.bind(&name, value);
            }
        }
        Ok(())
    }

    /// The function being walked, if that is `callee`.
    pub fn recursion(&mut self, callee: &Callee<'a>, site: &Site) -> Result<Option<FunctionId>> {
        let (body, arguments) = self.instance_of(callee);
        let is_own = self
            .frame
            .instance
            .as_ref()
            .is_some_and(|own| own.0 == body && (self.is_rehearsal || own.1 == arguments));
        let count = |all: &[NodeKey]| all.iter().filter(|it| **it == body).count();
        if is_own {
            self.frame.is_recursive = true;
            // Right once all its callees are there: see `instantiate`.
            return Ok(Some(FunctionId(self.output.program.functions.len())));
        } else if count(&self.instances.active) > count(&self.instances.inlined) {
            refuse!(
                site.span,
                "`{}` is recursive through another function or at other types, which the analysis cannot follow; write one function or a loop",
                callee.name()
            );
        }
        Ok(None)
    }

    /// Notes that every proof rests on what stands at `site`.
    pub fn trust(&mut self, assumption: Assumption, site: &Site) {
        let trusted = &mut self.output.program.trusted;
        if !self.is_rehearsal && trusted.iter().all(|it| it.0 != assumption) {
            trusted.push((assumption, site.clone()));
        }
    }
}
