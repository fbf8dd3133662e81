//! From written types to resolved ones, and back to text.

use super::infer::{Kind, OPEN, Origin, held, holding};
use crate::front::lower::{Lowerer, NodeKey, Result, text};
use crate::front::names::resolve::{self, Context, Resolved, Space};
use crate::front::names::scope::{last_name, segments, trait_name};
use crate::ir::program::{FloatType, IntType, Passing, Size, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use std::{rc::Rc, sync::Arc};
use syn::{GenericArgument, Item, PathArguments, PathSegment};

/// Types of std that hold no numbers.
const NOT_NUMERIC: [&str; 6] = ["str", "String", "char", "PhantomData", "Formatter", "Infallible"];

/// The primitive type of this name, if it is numeric or `bool`.
pub fn primitive(name: &str) -> Option<Type> {
    match name {
        "f32" => Some(Type::Float(FloatType::Known(Format::F32))),
        "f64" => Some(Type::Float(FloatType::Known(Format::F64))),
        "bool" => Some(Type::Bool),
        _ => IntType::named(name).map(Type::Int),
    }
}

/// How a type is passed, and the type behind its reference.
pub fn passing(ty: &syn::Type) -> (Passing, &syn::Type) {
    match ty {
        syn::Type::Group(inner) => passing(&inner.elem),
        syn::Type::Paren(inner) => passing(&inner.elem),
        syn::Type::Reference(it) if it.mutability.is_some() => (Passing::Mutable, &it.elem),
        syn::Type::Reference(it) => (Passing::Shared, &it.elem),
        _ => (Passing::Value, ty),
    }
}

/// The `T` of `impl Into<T>`. A parameter of that type is taken for a `T`.
pub fn converted_type(ty: &syn::Type) -> Option<&syn::Type> {
    let syn::Type::ImplTrait(it) = ty else { return None };
    it.bounds.iter().find_map(into_target)
}

/// The `T` of the bound `Into<T>`.
pub fn into_target(bound: &syn::TypeParamBound) -> Option<&syn::Type> {
    let syn::TypeParamBound::Trait(bound) = bound else { return None };
    match angled(bound.path.segments.last().filter(|last| last.ident == "Into")?)?.args.first()? {
        GenericArgument::Type(target) if passing(target).0 == Passing::Value => Some(target),
        _ => None,
    }
}

/// The arguments between a path segment's angle brackets.
pub fn angled(segment: &PathSegment) -> Option<&syn::AngleBracketedGenericArguments> {
    match &segment.arguments {
        PathArguments::AngleBracketed(arguments) => Some(arguments),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// A type written in the function being walked.
    pub fn local_type(&mut self, ty: &'a syn::Type) -> Result<Type> {
        self.ty(ty, &self.frame.context.clone())
    }

    pub fn ty(&mut self, ty: &'a syn::Type, context: &Rc<Context<'a>>) -> Result<Type> {
        let span = match ty {
            syn::Type::Path(it) if let Some(last) = it.path.segments.last() => last.ident.span(),
            syn::Type::Reference(it) => it.and_token.span,
            syn::Type::Array(it) => it.bracket_token.span.open(),
            _ => text::of_tokens(ty).span,
        };
        self.descend(span, |this| match ty {
            syn::Type::Group(inner) => this.ty(&inner.elem, context),
            syn::Type::Paren(inner) => this.ty(&inner.elem, context),
            syn::Type::Reference(it) if it.mutability.is_none() => this.ty(&it.elem, context),
            syn::Type::Reference(_) => refuse!(
                span,
                "`&mut` is supported only as a whole parameter or variable; hand over the value, or \
                 an index"
            ),
            syn::Type::Slice(it) => Ok(Type::Slice(this.ty(&it.elem, context)?.into())),
            syn::Type::Array(it) => {
                let ty = Type::Array(this.ty(&it.elem, context)?.into(), this.size(&it.len, context)?);
                Ok(this.types.resolved(&ty))
            }
            syn::Type::Tuple(it) => {
                it.elems.iter().map(|part| this.ty(part, context)).collect::<Result<_>>().map(Type::Tuple)
            }
            syn::Type::Never(_) => Ok(Type::Never),
            syn::Type::Infer(_) => Ok(this.open_at(ty, Kind::Any)),
            syn::Type::Path(it) => {
                let path: Vec<_> = it.path.segments.iter().collect();
                match &it.qself {
                    Some(qself) => {
                        let base = this.ty(&qself.ty, context)?;
                        this.associated_type(&base, &path, context)
                    }
                    None => this.path_type(&path, context),
                }
            }
_ if let Some(ty) = this.abstract_type(ty, context) => Ok(ty),
            _ => refuse!(
                span,
                "the analysis cannot follow a value of type `{}`; use floats, integers, slices, \
                 arrays, tuples or structs of them",
                text::spaced(ty)
            ),
        })
    }

    /// The type that a path names. Generic arguments that it leaves out stay open.
    pub fn path_type(
        &mut self,
        path: &[&'a PathSegment],
        context: &Rc<Context<'a>>,
    ) -> Result<Type> {
        let (first, last) = (path[0], path[path.len() - 1]);
        if path.len() > 1 && (first.ident == "Self" || context.generic(&first.ident).is_some()) {
            let base = self.path_type(&path[..1], context)?;
            return self.associated_type(&base, path, context);
        }
        if let Some(argument) = context.generic(&first.ident) {
            return Ok(self.types.resolved(&argument.ty));
        }
        if first.ident == "Self" {
            return self.self_type(first.ident.span(), context);
        }
        if let (Some(ty), 1) = (primitive(&first.ident.to_string()), path.len())
            && context.blocks.is_empty()
            && !context.scope.aliases.contains(&first.ident.to_string())
        {
            return Ok(ty);
        }
        let names: Vec<_> = path.iter().map(|segment| segment.ident.clone()).collect();
        let resolved = self.resolve_type(NodeKey::of(last), &names, context);
        let reached = self.type_path(&names, &resolved, context);
        match resolved {
            Resolved::Item(Item::Type(alias), home) => {
                let arguments = self.arguments(angled(last), context)?;
                let home =
                    self.bind_generics(&alias.generics, &arguments, NodeKey::of(last), &home);
                self.ty(&alias.ty, &home)
            }
            Resolved::Item(Item::Enum(item), _)
                if item.variants.iter().all(|it| it.fields.is_empty()) =>
            {
                let name = item.ident.to_string();
                let ty = self.undefined_record(reached, &name, Vec::new(), last.ident.span())?;
                if let Type::Record(id) = ty {
                    self.types.records.make_enum(id);
                }
                Ok(ty)
            }
            Resolved::Item(
                item @ (Item::Struct(syn::ItemStruct { generics, .. })
                | Item::Enum(syn::ItemEnum { generics, .. })),
                home,
            ) => {
                let arguments = self.arguments(angled(last), context)?;
                let home = self.bind_generics(generics, &arguments, NodeKey::of(last), &home);
                self.defined_record(item, home, reached)
            }
            Resolved::Item(..) => Ok(Type::Opaque(text::spaced(&quote!(#(#path)::*)).into())),
            Resolved::Ambiguous => Ok(self.outside_type(resolve::tokens(&names), context)),
            Resolved::Outside(full) => self.library_type(&full, last, context),
        }
    }

    /// Looks a written type up once, since that may search many modules.
    fn resolve_type(
        &mut self,
        node: NodeKey<'a>,
        path: &[Ident],
        context: &Context<'a>,
    ) -> Resolved<'a> {
        let key = (node, NodeKey::of(context.scope), path.len());
        self.types.paths.entry(key).or_insert_with(|| context.resolve(path, Space::Type)).clone()
    }

    /// A type that is not defined in the scope.
    fn library_type(
        &mut self,
        full: &[Ident],
        last: &'a PathSegment,
        context: &Rc<Context<'a>>,
    ) -> Result<Type> {
        if let Some(ty) = self.model_type(full, last, context)? {
            return Ok(ty);
        }
        let name = full[full.len() - 1].to_string();
        let is_std = full.len() == 1 || ["std", "core", "alloc"].iter().any(|root| full[0] == root);
        if let Some(ty) = primitive(&name).filter(|_| is_std) {
            return Ok(ty);
        }
        let written = || Type::Opaque(text::spaced(last).into());
        if name.ends_with("Rng") && full[0].to_string().starts_with("rand") {
            return Ok(self.generator(&text::spaced(last)));
        }
        if NOT_NUMERIC.contains(&name.as_str()) {
            return Ok(written());
        }
        if self.types.own_name.as_deref() == Some(&name) && context.fetched.is_empty() {
            return self.self_type(last.ident.span(), context);
        }
        if name == "Result" {
            return self.result_type(last, context);
        }
        let arguments = self.arguments(angled(last), context)?;
        let only = |this: &mut Self| match arguments.first() {
            Some(only) => Arc::new(only.clone()),
            None => Arc::new(this.open_at(last, Kind::Any)),
        };
        match name.as_str() {
            "Vec" if is_std => Ok(Type::Vec(only(self))),
            "Option" if is_std => Ok(Type::Option(only(self))),
            "VecDeque" if is_std => {
                let element = only(self);
                self.output.program.has_other_sequences = true;
                Ok(Type::Vec(element))
            }
            "Box" | "Rc" | "Arc" if is_std && let [Type::Slice(element)] = &arguments[..] => {
                self.output.program.has_other_sequences = true;
                Ok(Type::Vec(element.clone()))
            }
            "Box" | "Rc" | "Arc"
                if is_std && let Some(bounds) = self.bounds(arguments.first().cloned()) =>
            {
                let name: Arc<str> = text::spaced(last).into();
                self.types.bounds.insert(name.clone(), bounds);
                Ok(Type::Opaque(name))
            }
            _ if !arguments.is_empty() || is_struct_by_its_impls(&name, context) => {
                self.undefined_record(resolve::tokens(full), &name, arguments, last.ident.span())
            }
            _ => Ok(self.outside_type(resolve::tokens(full), context)),
        }
    }

    /// `Result<T, E>`, or an alias that fixes `E`. An error type is looked into only if it is a number.
    fn result_type(&mut self, last: &'a PathSegment, context: &Rc<Context<'a>>) -> Result<Type> {
        let mut types =
            angled(last).into_iter().flat_map(|list| &list.args).filter_map(|it| match it {
                GenericArgument::Type(ty) => Some(ty),
                _ => None,
            });
        let value = match types.next() {
            Some(value) => self.ty(value, context)?,
            None => Type::unit(),
        };
        let error = match types.next() {
            Some(error) => {
                let is_plain = matches!(error, syn::Type::Tuple(_) | syn::Type::Infer(_))
                    || last_name(error).is_some_and(|name| {
                        primitive(&name.to_string()).is_some() || context.generic(name).is_some()
                    });
                if is_plain {
                    self.ty(error, context)?
                } else {
                    Type::Opaque(text::spaced(error).into())
                }
            }
            None => self.open_at(last, Kind::Any),
        };
        Ok(Type::Result(value.into(), error.into()))
    }

    /// A type of which only the name is visible. Its use shows what it is.
    pub fn outside_type(&mut self, tokens: TokenStream, context: &Context<'a>) -> Type {
        let key = context.type_key(&tokens);
        if let Some(ty) = self.types.outside.get(&key).cloned() {
            return self.types.resolved(&ty);
        }
        let site = self.site_of(&tokens);
        let ty = self.types.open(Kind::Any, Origin::Named(tokens, Site { span: site.end, ..site }));
        self.types.outside.insert(key, ty.clone());
        ty
    }

    /// The types and sizes between angle brackets.
    pub fn arguments(
        &mut self,
        list: Option<&'a syn::AngleBracketedGenericArguments>,
        context: &Rc<Context<'a>>,
    ) -> Result<Vec<Type>> {
        let mut arguments = Vec::new();
        for argument in list.into_iter().flat_map(|list| &list.args) {
            arguments.push(match argument {
                GenericArgument::Type(syn::Type::Path(it)) if is_constant(&it.path, context) => {
                    holding(self.path_size(&it.path, context)?)
                }
                GenericArgument::Type(ty) => self.ty(ty, context)?,
                GenericArgument::Const(size) => holding(self.size(size, context)?),
                _ => continue,
            });
        }
        Ok(arguments)
    }

    /// A type as the entry would write it, without references.
    pub fn type_tokens(&self, ty: &Type) -> TokenStream {
        let word = |name: &str| name.parse().unwrap_or_else(|_| quote!(_));
        let inner = |ty: &Type| self.type_tokens(ty);
        match &self.types.shallow(ty) {
            Type::Float(FloatType::Known(format)) => word(format.name()),
            Type::Float(FloatType::Generic) => self
                .output
                .program
                .generic
                .as_ref()
                .map(|it| &self.output.sources[it.tokens])
                .to_token_stream(),
            Type::Int(int) => word(int.name()),
            Type::Bool => quote!(bool),
            Type::Tuple(parts) => {
                let (comma, parts) =
                    ((parts.len() == 1).then(|| quote!(,)), parts.iter().map(inner));
                quote!((#(#parts),* #comma))
            }
            ty @ Type::Array(element, _) => {
                let size = match held(ty).map(|size| self.types.resolved_size(size)) {
                    Some(Size::Known(size)) => Literal::usize_unsuffixed(size).into_token_stream(),
                    Some(Size::Symbol(id)) if id.0 < OPEN => {
                        self.output.sources[self.output.program.symbols[id.0].tokens].clone()
                    }
                    _ => quote!(_),
                };
                let (is_size, element) = (**element == Type::Never, inner(element));
                if is_size { size } else { quote!([#element; #size]) }
            }
            Type::Slice(element) => {
                let element = inner(element);
                quote!([#element])
            }
            Type::Vec(element) => self.applied(quote!(Vec), std::slice::from_ref(element)),
            Type::Option(value) => self.applied(quote!(Option), std::slice::from_ref(value)),
            Type::Result(value, error) => {
                self.applied(quote!(Result), &[(**value).clone(), (**error).clone()])
            }
            Type::Record(id) => {
                let record = self.types.records.get(*id);
                let own = || self.applied(record.path.clone(), &record.arguments);
                record.spelling.clone().unwrap_or_else(own)
            }
            Type::Opaque(text) => word(text),
            Type::Never => quote!(!),
            Type::Unknown(id) => match &self.types.variables[*id].origin {
                Origin::Named(tokens, _) => tokens.clone(),
                _ => quote!(_),
            },
        }
    }

    fn applied(&self, path: TokenStream, arguments: &[Type]) -> TokenStream {
        if arguments.is_empty() {
            return path;
        }
        let arguments = arguments.iter().map(|argument| self.type_tokens(argument));
        quote!(#path<#(#arguments),*>)
    }

    /// A type, for a message.
    pub fn describe(&mut self, ty: &Type) -> String {
        match self.types.variable(ty).map(|open| (open.kind, &open.origin)) {
            Some((Kind::Float, _)) => "a float".to_owned(),
            Some((Kind::Int, _)) => "an integer".to_owned(),
            Some((Kind::Number, _)) => "a number".to_owned(),
            Some((_, Origin::Local | Origin::Symbol | Origin::Field(_))) => {
                "a value whose type is not visible".to_owned()
            }
            _ => format!("`{}`", text::spaced(&self.type_tokens(ty))),
        }
    }
}

fn is_constant(path: &syn::Path, context: &Context) -> bool {
    matches!(context.resolve(&segments(path), Space::Value), Resolved::Item(Item::Const(_), _))
}

/// Whether a visible `impl` shows that the name is no alias of a float: only a crate's own types
/// can have inherent methods, or operators with themselves.
fn is_struct_by_its_impls(name: &str, context: &Context) -> bool {
    let is_operator = |name: String| {
        ["Add", "Sub", "Mul", "Div", "Rem", "Neg"].contains(&name.trim_end_matches("Assign"))
    };
    let mut impls = context.scope.impls.get(name).into_iter().flatten();
    impls.any(|item| trait_name(item).is_none_or(|name| is_operator(name.to_string())))
}
