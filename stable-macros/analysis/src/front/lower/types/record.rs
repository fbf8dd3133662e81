//! Structs: their instances and fields.

use super::infer::{Kind, OPEN, Origin, Types};
use super::written::passing;
use crate::front::lower::{Lowerer, NodeKey, Result, Value, text};
use crate::front::names::resolve::Context;
use crate::ir::program::{Expr, ExprKind, Field, Model, Passing, Record, RecordId, Type};
use crate::ir::site::Site;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::{rc::Rc, sync::Arc};
use syn::Item;

/// A struct at one choice of its generic parameters.
#[derive(Clone)]
pub struct Instance<'a> {
    pub name: Arc<str>,
    pub path: TokenStream,
    pub arguments: Vec<Type>,
    pub fields: Vec<Field>,
    definition: Option<&'a Item>,
    /// Where that is.
    pub home: Option<Rc<Context<'a>>>,
    pub is_enum: bool,
    /// Whether the program has a value of it with the fields known so far, so that none can be added.
    is_constructed: bool,
    /// The model that defines it.
    pub model: Option<Model>,
    /// How the user writes a model's struct, whose own name is not the real crate's.
    pub spelling: Option<TokenStream>,
}

impl Instance<'_> {
    fn undefined(name: Arc<str>, path: TokenStream, arguments: Vec<Type>) -> Self {
        let (fields, definition) = (Vec::new(), None);
        Self {
            name,
            path,
            arguments,
            fields,
            definition,
            home: None,
            is_enum: false,
            is_constructed: false,
            model: None,
            spelling: None,
        }
    }
}

/// Every instance met so far.
#[derive(Default)]
pub struct Records<'a> {
    /// Those that go into the program.
    closed: Vec<Instance<'a>>,
    /// Those with an open generic argument, numbered from [`OPEN`].
    open: Vec<Instance<'a>>,
    /// The definitions whose fields are being read.
    active: Vec<NodeKey<'a>>,
}

impl<'a> Records<'a> {
    pub fn get(&self, id: RecordId) -> &Instance<'a> {
        id.0.checked_sub(OPEN).map_or_else(|| &self.closed[id.0], |open| &self.open[open])
    }

    pub fn is_defined(&self, id: RecordId) -> bool {
        self.get(id).definition.is_some()
    }

    pub fn definition(&self, id: RecordId) -> Option<&'a syn::ItemStruct> {
        if let Item::Struct(item) = self.get(id).definition? { Some(item) } else { None }
    }

    /// For an enum of which some variant holds values, the names of those of each variant.
    pub fn members(&self, id: RecordId) -> Vec<Vec<Arc<str>>> {
        let Some(Item::Enum(item)) = self.get(id).definition else { return Vec::new() };
        let names = |it: &syn::Variant| {
            it.fields.members().map(|name| text::spaced(&name).into()).collect()
        };
        item.variants.iter().map(names).collect()
    }

    /// Whether the struct's definition derives the trait of this name.
    pub fn derives(&self, id: RecordId, name: &str) -> bool {
        let mut attributes = self.definition(id).into_iter().flat_map(|item| &item.attrs);
        attributes.any(|it| match &it.meta {
            syn::Meta::List(list) if list.path.is_ident("derive") => {
                list.tokens.clone().into_iter().any(|token| token.to_string() == name)
            }
            _ => false,
        })
    }

    /// Takes a type that is not visible for an enum, unless it has fields.
    pub fn make_enum(&mut self, id: RecordId) -> bool {
        let Some(record) = self.closed.get_mut(id.0) else { return self.get(id).is_enum };
        record.is_enum |= record.definition.is_none() && record.fields.is_empty();
        record.is_enum
    }

    /// Notes how the user writes a model's struct.
    pub fn spell(&mut self, id: RecordId, spelling: TokenStream) {
        if let Some(record) = self.closed.get_mut(id.0) {
            record.spelling.get_or_insert(spelling);
        }
    }

    fn close(&mut self, instance: Instance<'a>) -> Type {
        self.closed.push(instance);
        Type::Record(RecordId(self.closed.len() - 1))
    }

    fn find(&self, definition: &'a Item, arguments: &[Type]) -> Option<Type> {
        let is_it = |other: &Instance| {
            other.definition.map(NodeKey::of) == Some(NodeKey::of(definition))
                && other.arguments == arguments
        };
        self.closed.iter().position(is_it).map(|id| Type::Record(RecordId(id)))
    }
}

impl Types<'_> {
    /// Moves an instance into the program once its arguments are known.
    pub fn resolved_record(&mut self, id: RecordId) -> Type {
        let ty = Type::Record(id);
        if id.0 < OPEN || self.mentions(&ty, &mut |part| matches!(part, Type::Unknown(_))) {
            return ty;
        }
        let mut instance = self.records.get(id).clone();
        instance.arguments = instance.arguments.iter().map(|it| self.resolved(it)).collect();
        instance.fields.iter_mut().for_each(|field| field.ty = self.resolved(&field.ty));
        let known =
            instance.definition.and_then(|item| self.records.find(item, &instance.arguments));
        known.unwrap_or_else(|| self.records.close(instance))
    }

    /// Learns from two types that must be one. A lone method does not see the name of its `Self`.
    pub fn note_own_name(&mut self, a: &Type, b: &Type) {
        let name = |ty: &Type| {
            let mut name = None;
            self.mentions(ty, &mut |part| {
                if let Type::Record(id) = part
                    && !self.records.is_defined(*id)
                {
                    name = Some(self.records.get(*id).name.clone());
                }
                name.is_some()
            });
            name
        };
        if let (Some(a), Some(b)) = (name(a), name(b))
            && (*a == *"Self") != (*b == *"Self")
        {
            self.own_name.get_or_insert(if *a == *"Self" { b } else { a });
        }
    }

    pub fn unify_records(&mut self, a: RecordId, b: RecordId) -> bool {
        let (a, b) = (self.records.get(a).clone(), self.records.get(b).clone());
        a.definition.is_some()
            && a.definition.map(NodeKey::of) == b.definition.map(NodeKey::of)
            && self.unify_all(&a.arguments, &b.arguments)
    }
}

impl<'a> Lowerer<'a> {
    /// The instance of a visible struct whose generic arguments are those of `home`.
    pub fn defined_record(
        &mut self,
        item: &'a Item,
        home: Rc<Context<'a>>,
        path: TokenStream,
    ) -> Result<Type> {
        let arguments: Vec<_> =
            home.generics.iter().map(|it| self.types.resolved(&it.ty)).collect();
        if let Some(known) = self.types.records.find(item, &arguments) {
            return Ok(known);
        }
        let (Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. })) =
            item
        else {
            unreachable!("only a struct or an enum has fields")
        };
        let name: Arc<str> = ident.to_string().into();
        if self.types.records.active.contains(&NodeKey::of(item)) {
            return Ok(Type::Opaque(name));
        }
        self.types.records.active.push(NodeKey::of(item));
        let mut fields = Vec::new();
        match item {
            Item::Struct(item) => fields = self.fields_of(&item.fields, &home),
            Item::Enum(item) => {
                for variant in &item.variants {
                    let types =
                        self.fields_of(&variant.fields, &home).into_iter().map(|field| field.ty);
                    let payload = Type::Option(Type::Tuple(types.collect()).into());
                    let ty = if variant.fields.is_empty() { Type::Bool } else { payload };
                    fields.push(Field { name: variant.ident.to_string().into(), ty });
                }
            }
            _ => {}
        }
        self.types.records.active.pop();
        self.types.records.open.push(Instance {
            fields,
            definition: Some(item),
            is_enum: matches!(item, Item::Enum(_)),
            model: home.model,
            home: Some(home.clone()),
            ..Instance::undefined(name, path, arguments)
        });
        Ok(self.types.resolved_record(RecordId(OPEN + self.types.records.open.len() - 1)))
    }

    fn fields_of(&mut self, fields: &'a syn::Fields, home: &Rc<Context<'a>>) -> Vec<Field> {
        let field = |(field, member): (&'a syn::Field, syn::Member)| {
            // A field that cannot be followed matters only if it is used.
            let ty = match passing(&field.ty).0 {
                Passing::Mutable => None,
                _ => self.ty(&field.ty, home).ok(),
            };
            let ty = ty.unwrap_or_else(|| Type::Opaque(text::spaced(&field.ty).into()));
            Field { name: text::spaced(&member).into(), ty }
        };
        fields.iter().zip(fields.members()).map(field).collect()
    }

    /// The one instance of a struct that is not visible.
    pub fn undefined_record(
        &mut self,
        path: TokenStream,
        name: &str,
        arguments: Vec<Type>,
        span: Span,
    ) -> Result<Type> {
        let is_it = |other: &Instance| other.definition.is_none() && *other.name == *name;
        let Some(id) = self.types.records.closed.iter().position(is_it) else {
            return Ok(self.types.records.close(Instance::undefined(name.into(), path, arguments)));
        };
        let known = self.types.records.closed[id].arguments.clone();
        if known.is_empty() {
            self.types.records.closed[id].arguments = arguments;
        } else if !arguments.is_empty() && !self.types.unify_all(&known, &arguments) {
            refuse!(
                span,
                "`{name}` is used with two sets of generic arguments, and its definition is not \
                 visible; put the attribute on a `mod` that holds it"
            );
        }
        Ok(Type::Record(RecordId(id)))
    }

    pub fn finished_records(&mut self) -> Vec<Record> {
        let mut finished = Vec::new();
        // Resolving a field can close one more instance.
        while let Some(instance) = self.types.records.closed.get(finished.len()).cloned() {
            let Instance { name, path, mut fields, definition, is_enum, model, .. } = instance;
            let path = model.map_or(path, |model| self.real_root(model));
            fields.iter_mut().for_each(|field| field.ty = self.types.resolved(&field.ty));
            let tokens = self.type_tokens(&Type::Record(RecordId(finished.len())));
            let (path, tokens) =
                (self.output.sources.add_tokens(path), self.output.sources.add_tokens(tokens));
            finished.push(Record {
                name,
                path,
                tokens,
                fields,
                is_defined: definition.is_some(),
                members: self.types.records.members(RecordId(finished.len())),
                is_enum,
                model,
            });
        }
        finished
    }

    /// The struct that `ty` is. An open type becomes one.
    pub fn as_record(&mut self, ty: &Type, site: &Site) -> Result<RecordId> {
        if let Some(open) = self.types.variable(ty).filter(|open| open.kind == Kind::Any) {
            let (path, name) = match &open.origin {
                Origin::Named(tokens, site) => (tokens.clone(), site.text.clone()),
                Origin::Field(site) => (quote!(_), site.text.clone()),
                _ => (quote!(_), site.text.clone()),
            };
            let record = self.types.records.close(Instance::undefined(name, path, Vec::new()));
            self.expect(ty, &record, site.span)?;
        }
        match self.types.resolved(ty) {
            Type::Record(id) => Ok(id),
            other => refuse!(site.span, "expected a struct, found {}", self.describe(&other)),
        }
    }

    /// The position and type of a field. A struct that is not visible gains it.
    pub fn record_field(&mut self, id: RecordId, name: &str, site: &Site) -> Result<(usize, Type)> {
        let record = self.types.records.get(id);
        if let Some(position) = record.fields.iter().position(|field| *field.name == *name) {
            let ty = record.fields[position].ty.clone();
            self.note_used(id, position);
            return Ok((position, self.types.resolved(&ty)));
        }
        if record.definition.is_some() || record.is_constructed {
            let names: Vec<_> = record.fields.iter().map(|field| &*field.name).collect();
            let hint = crate::front::load::options::suggest::hint(name, &names, "its fields are");
            refuse!(site.span, "`{}` has no field `{name}`; {hint}", record.name);
        }
        let is_float = |ty: &&Type| matches!(self.types.shallow(ty), Type::Float(_));
        let fallback = record.arguments.iter().find(is_float).cloned();
        let ty = self.types.open(Kind::Any, Origin::Field(site.clone()));
        if let Some(open) = self.types.variable(&ty) {
            open.fallback = fallback;
        }
        let fields = &mut self.types.records.closed[id.0].fields;
        fields.push(Field { name: name.into(), ty: ty.clone() });
        Ok((fields.len() - 1, ty))
    }

    /// `base.name`, of a tuple or a struct.
    pub fn field(&mut self, base: Value<'a>, name: &str, site: &Site) -> Result<Value<'a>> {
        let position = name.parse::<usize>().ok();
        let base = match (base, position) {
            (Value::Tuple(mut parts, _), Some(position)) if position < parts.len() => {
                return Ok(parts.swap_remove(position));
            }
            (base, _) => self.read(base)?,
        };
        let (position, ty) = match (self.types.resolved(&base.ty), position) {
            (Type::Tuple(parts), Some(at)) if at < parts.len() => (at, parts[at].clone()),
            (Type::Record(id), _) if self.is_accessed(id, name) => {
                return self.model_field(base, name, site);
            }
            (ty @ (Type::Record(_) | Type::Unknown(_)), _) if self.is_record_or_open(&ty) => {
                let id = self.as_record(&ty, site)?;
                self.record_field(id, name, site)?
            }
            (ty, _) => refuse!(site.span, "{} has no field `{name}`", self.describe(&ty)),
        };
        let base = self.place(base);
        Ok(Expr { kind: ExprKind::Field(base.into(), position), ty, site: site.clone() }.into())
    }

    fn is_record_or_open(&mut self, ty: &Type) -> bool {
        self.types.variable(ty).is_none_or(|open| open.kind == Kind::Any)
    }

    pub fn note_constructed(&mut self, id: RecordId) {
        if let Some(record) = self.types.records.closed.get_mut(id.0) {
            record.is_constructed |= !self.is_rehearsal;
        }
    }
}
