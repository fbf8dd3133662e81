//! Lowers whole functions: signatures, the two walks, and instances of callees.

use crate::front::load::{annotation, options::Clause};
use crate::front::lower::emit::frame::Frame;
use crate::front::lower::library::number::ORDERING;
use crate::front::lower::syntax::Parsed;
use crate::front::lower::types::bounds::sequence_form;
use crate::front::lower::types::generics::into_bound;
use crate::front::lower::types::infer::Origin;
use crate::front::lower::types::written::{converted_type, passing};
use crate::front::lower::{Lowerer, NodeKey, Result, Source, Value, Yield, build, text};
use crate::front::names::resolve::{Context, Resolved, Space};
use crate::front::names::scope::{last_name, segments};
use crate::ir::program::{
    Author, Expr, ExprKind, Form, Function, FunctionId, Parameter, Passing, Type,
};
use proc_macro2::{Ident, Span};
use std::{mem, rc::Rc};
use syn::{FnArg, Pat, ReceiverKind, ReturnType};

/// A function with its generic parameters chosen.
#[derive(Clone)]
pub struct Callee<'a> {
    pub source: Source<'a>,
    pub context: Rc<Context<'a>>,
    /// Its domain, if that is not to be read from its attribute.
    pub domain: Option<&'a [Clause]>,
}

/// The types of a function's parameters and result.
pub struct Signature {
    pub parameters: Vec<(Passing, Type)>,
    pub result: Type,
}

impl Callee<'_> {
    pub fn name(&self) -> String {
        let name = &self.source.signature.ident;
        match self.source.owner.and_then(|owner| last_name(&owner.self_ty)) {
            _ if let Some(model) = self.context.model => format!("{}::{name}", model.name()),
            Some(owner) => format!("{owner}::{name}"),
            None => name.to_string(),
        }
    }
}

/// Whether a parameter is `impl Into<T>`.
pub fn is_converted(input: &FnArg) -> bool {
    matches!(input, FnArg::Typed(it) if converted_type(&it.ty).is_some())
}

/// Whether a function is written to return a `bool` or an `Ordering`.
fn returns_decision(signature: &syn::Signature) -> bool {
    let ReturnType::Type(_, ty) = &signature.output else { return false };
    last_name(ty).is_some_and(|name| name == "bool" || name == "Ordering")
}

/// Whether `ty` is taken for std's `Ordering`, which generated code confirms.
fn is_ordering(ty: &syn::Type, context: &Context) -> bool {
    let syn::Type::Path(ty) = ty else { return false };
    matches!(
        context.resolve(&segments(&ty.path), Space::Type),
        Resolved::Outside(full) if full.last().is_some_and(|name| name == "Ordering")
    )
}

/// How a parameter is passed.
pub fn passing_of(input: &FnArg) -> Passing {
    match input {
        FnArg::Typed(it) => passing(&it.ty).0,
        FnArg::Receiver(it) => match &it.kind {
            ReceiverKind::Reference(_, _, Some(_)) => Passing::Mutable,
            ReceiverKind::Reference(..) => Passing::Shared,
            ReceiverKind::Typed(_, ty) => passing(ty).0,
            _ => Passing::Value,
        },
    }
}

impl<'a> Lowerer<'a> {
    pub fn entry(&mut self, source: &Source<'a>, domain: &'a [Clause]) -> Result<Callee<'a>> {
        let generics = self.entry_generics(source)?;
        let context = Context { generics, owner: source.owner, ..(*self.frame.context).clone() };
        let context = Rc::new(context);
        self.note_bounds(source, &context);
        Ok(Callee { source: source.clone(), context, domain: Some(domain) })
    }

    /// The type `Self`.
    pub fn self_type(&mut self, span: Span, context: &Rc<Context<'a>>) -> Result<Type> {
        match context.owner {
            Some(owner) => self.ty(passing(&owner.self_ty).1, context),
            None => Ok(self.outside_type(quote::quote_spanned!(span=> Self), context)),
        }
    }

    pub fn signature(&mut self, callee: &Callee<'a>) -> Result<Signature> {
        let signature = callee.source.signature;
        if let Some(keyword) = signature.asyncness {
            refuse!(
                keyword.span,
                "an `async` function cannot be analysed; move the arithmetic to a plain one"
            );
        }
        let mut parameters = Vec::new();
        for input in &signature.inputs {
            parameters.push((passing_of(input), self.parameter_type(input, callee)?));
        }
        Ok(Signature { parameters, result: self.result_of(callee)? })
    }

    pub fn parameter_type(&mut self, input: &'a FnArg, callee: &Callee<'a>) -> Result<Type> {
        let context = &callee.context;
        let written = match input {
            FnArg::Typed(it)
                if let Some((form, element)) = sequence_form(&it.ty, &callee.source) =>
            {
                let element = self.ty(element, context)?.into();
                return Ok(if form == Form::Items {
                    Type::Vec(element)
                } else {
                    Type::Slice(element)
                });
            }
            FnArg::Typed(it) => converted_type(&it.ty).unwrap_or(&it.ty),
            FnArg::Receiver(syn::Receiver { kind: ReceiverKind::Typed(_, ty), .. }) => ty,
            FnArg::Receiver(it) => return self.self_type(it.self_token.span, context),
        };
        match passing(written) {
            (Passing::Mutable, syn::Type::Reference(inner)) => refuse!(
                inner.and_token.span,
                "the analysis does not follow a reference that is changed in place; return the new one"
            ),
            (_, ty) => self.ty(ty, context),
        }
    }

    pub fn result_of(&mut self, callee: &Callee<'a>) -> Result<Type> {
        match &callee.source.signature.output {
            ReturnType::Default => Ok(Type::unit()),
            ReturnType::Type(_, ty) if is_ordering(ty, &callee.context) => Ok(ORDERING),
            ReturnType::Type(_, ty) => self.ty(ty, &callee.context),
        }
    }

    /// Learns what a function's body says about outside types, once.
    pub fn rehearse(&mut self, callee: &Callee<'a>) -> Result<()> {
        if callee.context.model.is_none()
            && self.instances.rehearsed.insert(NodeKey::of(callee.source.body))
        {
            self.in_frame(&callee.context, |this| this.function(callee))?;
        }
        Ok(())
    }

    /// What tells one instance of a function from another.
    pub fn instance_of(&mut self, callee: &Callee<'a>) -> (NodeKey<'a>, Vec<Type>) {
        let arguments = callee.context.generics.iter().map(|it| self.types.resolved(&it.ty));
        (NodeKey::of(callee.source.body), arguments.collect())
    }

    /// Lowers a function, unless that is done already.
    pub fn instantiate(&mut self, callee: &Callee<'a>) -> Result<FunctionId> {
        let (body, arguments) = self.instance_of(callee);
        if let Some((.., id)) =
            self.instances.functions.iter().find(|it| it.0 == body && it.1 == arguments)
        {
            return Ok(*id);
        }
        let Signature { parameters, result } = self.signature(callee)?;
        let types: Vec<_> =
            [result].into_iter().chain(parameters.into_iter().map(|it| it.1)).collect();
        let walk = |this: &mut Self| {
            this.walk_twice(body, &callee.context, &types, |this| this.function(callee))
        };
        let mut function = walk(self)?;
        // Its own number is known only now that its callees have theirs.
        if function.is_recursive {
            function = walk(self)?;
        }
        self.output.program.functions.push(function);
        let id = FunctionId(self.output.program.functions.len() - 1);
        self.instances.functions.push((body, arguments, id));
        Ok(id)
    }

    /// Rehearses `walk`, settles the open types, and runs it for its result.
    pub fn walk_twice<T>(
        &mut self,
        node: NodeKey<'a>,
        context: &Rc<Context<'a>>,
        signature: &[Type],
        walk: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.instances.rehearsed.insert(node);
        self.instances.active.push(node);
        let result = self.in_frame(context, |this| {
            this.is_rehearsal = true;
            walk(this)?;
            this.settle_conversions()?;
            this.default_types(signature)?;
            this.is_rehearsal = false;
            let open_types = mem::take(&mut this.frame.open_types);
            this.frame = Frame { open_types, ..Frame::new(context.clone()) };
            walk(this)
        });
        self.instances.active.pop();
        result
    }

    pub fn in_frame<T>(
        &mut self,
        context: &Rc<Context<'a>>,
        walk: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = Box::new(mem::replace(&mut self.frame, Frame::new(context.clone())));
        let result = walk(self);
        self.frame = *outer;
        result
    }

    fn function(&mut self, callee: &Callee<'a>) -> Result<Function> {
        let (written, (author, body)) = (callee.source.signature, self.authored_body(callee)?);
        super::control::check_no_cfg(written, body)?;
        let Signature { parameters: types, result } = self.signature(callee)?;
        (self.frame.result, self.frame.instance) = (result.clone(), Some(self.instance_of(callee)));
        let (mut parameters, mut patterns) = (Vec::new(), Vec::new());
        for (input, (passing, ty)) in written.inputs.iter().zip(types) {
            parameters.push(self.parameter(
                (input, &callee.source),
                passing,
                &ty,
                &mut patterns,
            )?);
        }
        self.frame.parameters = parameters.len();
        let variables: Vec<_> = parameters
            .iter()
            .map(|it| {
                build::node(ExprKind::Local(it.local), &self.frame.locals[it.local.0].ty, &it.site)
            })
            .collect();
        let is_entry = self.instances.active == [NodeKey::of(callee.source.body)];
        let lent = variables.iter().zip(&parameters).filter(|it| it.1.passing == Passing::Mutable);
        self.frame.outputs = is_entry.then(|| lent.map(|it| it.0.clone()).collect());
        let own = || {
            let options = annotation::options(callee.source.attributes).transpose()?;
            Ok(Parsed { domain: options.unwrap_or_default().domain, ..Parsed::default() })
        };
        let clauses = match callee.domain.or_else(|| callee.context.scope.domain(body)) {
            Some(clauses) => clauses,
            None => &self.syntax.parsed(written, own)?.domain,
        };
        self.instances.stated.extend(clauses.iter().filter_map(super::domain::stated_name));
        let value = self.enclosed(|this| {
            this.destructure(&patterns, false)?;
            for (input, parameter) in written.inputs.iter().zip(&parameters) {
                if let (FnArg::Typed(it), Form::Items) = (input, parameter.form) {
                    let vec = variables[parameter.local.0].clone();
                    let items = Value::Iter(this.iterator(vec.into())?, parameter.site.clone());
                    this.bind(&it.pat, items)?;
                }
            }
            let value = this.block(body)?;
            this.store_as(value, &result).and_then(|value| this.handed_back(value))
        })?;
        // After the body, which shows what the outside types are.
        self.destructure(&patterns, true)?;
        let mut domain = self.domain(clauses, body)?;
        for variable in variables.into_iter().filter(|_| is_entry) {
            domain.extend(self.assumed_of(variable)?);
        }
        let declaration = self.declaration_of(callee)?;
        for (local, has_state) in mem::take(&mut self.frame.sources) {
            if let FnArg::Typed(it) = &written.inputs[local.0] {
                let written =
                    self.output.sources.add_tokens(quote::ToTokens::to_token_stream(&it.ty));
                parameters[local.0].form = Form::Source { written, has_state };
            }
        }
        if author == Author::Reference {
            self.trust(stable_runtime::Assumption::DeclaredPrimitive, &value.site);
        }
        self.output.program.needs_hygiene |= self.frame.names.needs_hygiene.get();
        Ok(Function {
            name: callee.name().into(),
            excused: annotation::excused(callee.source.attributes).into(),
            span: self.output.sources.add_span(written.ident.span()),
            parameters,
            body: value,
            locals: mem::take(&mut self.frame.locals),
            result,
            domain,
            author,
            declaration,
            is_recursive: self.frame.is_recursive,
        })
    }

    /// Binds the parameters that are patterns. For a domain, every name is an alias.
    fn destructure(&mut self, patterns: &[(&'a Pat, Value<'a>)], for_domain: bool) -> Result<()> {
        self.frame.is_aliasing = for_domain;
        patterns.iter().try_for_each(|(pattern, value)| self.bind(pattern, value.clone()))?;
        self.frame.is_aliasing = false;
        Ok(())
    }

    fn parameter(
        &mut self,
        (input, source): (&'a FnArg, &Source<'a>),
        passing: Passing,
        ty: &Type,
        patterns: &mut Vec<(&'a Pat, Value<'a>)>,
    ) -> Result<Parameter> {
        let (name, is_mut, site) = match input {
            FnArg::Receiver(it) => {
                let name = Ident::new("self", it.self_token.span);
                let site = self.site_of(&name);
                (Some(name), it.mutability.is_some(), site)
            }
            FnArg::Typed(it) => match &*it.pat {
                Pat::Ident(it) if it.subpat.is_none() && it.by_ref.is_none() => {
                    (Some(it.ident.clone()), it.mutability.is_some(), self.site_of(&it.ident))
                }
                pattern => (None, false, self.site_of(pattern)),
            },
        };
        let is_mutable = passing == Passing::Mutable;
        let (local, variable) = self.variable(name.as_ref(), ty, is_mutable || is_mut, &site);
        if let FnArg::Typed(it) = input
            && let Some(target) =
                converted_type(&it.ty).or_else(|| into_bound(&it.ty, &source.signature.generics))
        {
            let target = self.local_type(target)?;
            self.frame.converted.push((local, target));
        }
        let value = match passing {
            Passing::Shared if is_mut => {
                self.frame.repointable.push(local);
                variable.into()
            }
            Passing::Value => variable.into(),
            _ => Value::Ref(variable, is_mutable),
        };
        match (name, input) {
            (None, FnArg::Typed(it)) => patterns.push((&it.pat, value)),
            (name, _) => name.iter().for_each(|name| self.frame.names.bind(name, value.clone())),
        }
        let form = if let FnArg::Typed(it) = input { sequence_form(&it.ty, source) } else { None };
        Ok(Parameter { local, passing, form: form.map_or(Form::Plain, |it| it.0), site })
    }

    /// See [`crate::front::lower::yields`].
    pub fn yields(&mut self, callee: &Callee<'a>) -> Yield {
        let (signature, context) = (callee.source.signature, &callee.context);
        // A parameter that cannot be followed makes a numeric function an error, not a bystander.
        let inputs = signature.inputs.iter();
        let parameters: Vec<_> = inputs
            .filter_map(|it| Some((passing_of(it), self.parameter_type(it, callee).ok()?)))
            .collect();
        let result = self.result_of(callee).ok();
        let outputs = parameters.iter().filter(|it| it.0 == Passing::Mutable).map(|it| &it.1);
        let own = context.owner.and_then(|_| self.self_type(signature.ident.span(), context).ok());
        let is_candidate = |part: &Type| match part {
            Type::Unknown(_) if own.as_ref() == Some(part) => true,
            Type::Record(id) => {
                !self.types.records.is_defined(*id) && !self.types.records.get(*id).is_enum
            }
            Type::Unknown(id) => match &self.types.variables[*id].origin {
                Origin::Named(_, site) if site.text.starts_with("Self") => true,
                _ => parameters
                    .iter()
                    .any(|it| self.types.mentions(&it.1, &mut |other| other == part)),
            },
            _ => false,
        };
        if outputs.chain(&result).any(|ty| self.holds(ty, &is_candidate)) {
            return Yield::Floats;
        }
        let is_unread = |part: &Type| matches!(part, Type::Unknown(id) if matches!(self.types.variables[*id].origin, Origin::Named(..)));
        let is_open = returns_decision(signature)
            || result.as_ref().is_none_or(|ty| self.holds(ty, &is_unread));
        let takes_floats = parameters.iter().any(|it| self.holds(&it.1, &|_| false));
        let names_floats =
            ["f32", "f64"].iter().any(|name| text::spaced(&signature.output).contains(name));
        if is_open && (takes_floats || names_floats) { Yield::Perhaps } else { Yield::Nothing }
    }

    /// Whether a value of this type can hold a float, or a part for which `also` holds.
    pub fn holds(&self, ty: &Type, also: &dyn Fn(&Type) -> bool) -> bool {
        self.types.mentions(ty, &mut |part| {
            matches!(part, Type::Float(_))
                || also(part)
                || matches!(part, Type::Record(id)
                    if self.types.records.get(*id).fields.iter().any(|field| self.holds(&field.ty, also)))
        })
    }

    /// Refuses an entry that neither yields floats nor decides something about them.
    pub fn check_yields_floats(&mut self, source: &Source) -> Result<()> {
        let entry = self.output.program.entry();
        let changed = entry.parameters.iter().filter(|it| it.passing == Passing::Mutable);
        let outputs = changed.map(|it| &entry.locals[it.local.0].ty).chain([&entry.result]);
        if !outputs.into_iter().any(|ty| self.holds(ty, &|_| false)) {
            let mut is_float = |expr: &Expr| matches!(expr.ty, Type::Float(_));
            let is_answer = entry.result == Type::Bool
                || entry.result == ORDERING && returns_decision(source.signature);
            if is_answer
                && self.output.program.functions.iter().any(|it| it.body.any(&mut is_float))
            {
                self.output.program.is_predicate = true;
                return Ok(());
            }
            let span = match &source.signature.output {
                ReturnType::Type(_, ty) => text::of_tokens(ty).span,
                ReturnType::Default => source.signature.ident.span(),
            };
            refuse!(
                span,
                "`{}` yields no float that the analysis can follow; return `f32` or `f64`, alone or \
                 in a tuple, an array, a `Vec`, a struct, an `Option` or a `Result`",
                entry.name
            );
        }
        Ok(())
    }
}
