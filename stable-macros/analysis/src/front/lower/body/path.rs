//! Paths as values: variables, std's constants and outside constants.

use crate::front::load::options::suggest;
use crate::front::lower::library::option::variant_named;
use crate::front::lower::types::infer::{Kind, Origin, held};
use crate::front::lower::types::written::primitive;
use crate::front::lower::{Blame, Error, Lowerer, Result, Value, build, text};
use crate::front::names::resolve::{self, Resolved, Space, is_capitalised, is_upper_case};
use crate::front::names::scope::segments;
use crate::ir::program::{
    Assumption, Expr, ExprKind, FloatType, IntType, Literal, Size, Symbol, SymbolId, Type, Variant,
};
use crate::ir::site::Site;
use crate::math::constant::{Named, Real};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Item;

/// The constants of a float type: the name in std, the name in `num_traits`, and both values.
const LIMITS: [(&str, &str, f32, f64); 8] = [
    ("EPSILON", "epsilon", f32::EPSILON, f64::EPSILON),
    ("INFINITY", "infinity", f32::INFINITY, f64::INFINITY),
    ("NEG_INFINITY", "neg_infinity", f32::NEG_INFINITY, f64::NEG_INFINITY),
    ("NAN", "nan", f32::NAN, f64::NAN),
    ("MAX", "max_value", f32::MAX, f64::MAX),
    ("MIN", "min_value", f32::MIN, f64::MIN),
    ("MIN_POSITIVE", "min_positive_value", f32::MIN_POSITIVE, f64::MIN_POSITIVE),
    ("", "neg_zero", -0.0, -0.0),
];

/// The integer constants of a float type.
const FORMAT_FACTS: [(&str, IntType, i128, i128); 7] = [
    ("RADIX", IntType::U32, 2, 2),
    ("MANTISSA_DIGITS", IntType::U32, 24, 53),
    ("DIGITS", IntType::U32, 6, 15),
    ("MIN_EXP", IntType::I32, -125, -1021),
    ("MAX_EXP", IntType::I32, 128, 1024),
    ("MIN_10_EXP", IntType::I32, -37, -307),
    ("MAX_10_EXP", IntType::I32, 38, 308),
];

/// The constant of `std::f64::consts` with this name.
pub fn named(name: &str) -> Option<Named> {
    let is_std =
        |named: &Named| !matches!(named, Named::RadiansPerDegree | Named::DegreesPerRadian);
    Named::ALL.iter().copied().filter(is_std).find(|named| named.name() == name)
}

/// A constant of the number type `ty`, as std or `num_traits` names it.
pub fn limit(ty: &Type, name: &str, site: &Site) -> Option<Expr> {
    if let Type::Int(int) = ty {
        let is_exact = !matches!(int, IntType::U128);
        return match name {
            "MIN" | "min_value" => Some(build::int(int.range().0, ty, site)),
            "MAX" | "max_value" if is_exact => Some(build::int(int.range().1, ty, site)),
            _ => None,
        };
    }
    if let (Type::Float(FloatType::Known(format)), Some(&(_, int, single, double))) =
        (ty, FORMAT_FACTS.iter().find(|fact| fact.0 == name))
    {
        return Some(build::int(format.pick(single, double), &Type::Int(int), site));
    }
    let &(.., single, double) = LIMITS.iter().find(|limit| limit.0 == name || limit.1 == name)?;
    Some(exact_float(single.into(), double, ty, site))
}

/// The float that is `single` as an `f32` and `double` as an `f64`.
pub fn exact_float(single: f64, double: f64, ty: &Type, site: &Site) -> Expr {
    let literal = match ty {
        Type::Float(FloatType::Known(format)) => {
            Literal::Real(Real::Float(format.pick(single, double)))
        }
        _ if single.to_bits() == double.to_bits() => Literal::Real(Real::Float(double)),
        _ => Literal::PerFormat { single, double },
    };
    build::node(ExprKind::Float(literal), ty, site)
}

impl<'a> Lowerer<'a> {
    pub fn path(&mut self, it: &'a syn::ExprPath, site: &Site) -> Result<Value<'a>> {
        if let (None, Some(name)) = (&it.qself, it.path.get_ident())
            && let Some(value) = self.frame.names.get(name)
        {
            return Ok(self.refreshed(value.clone(), site));
        }
        let names = segments(&it.path);
        let last = &names[names.len() - 1];
        match variant_named(&it.path) {
            Some(Variant::None) => {
                return Ok(build::none(&self.open(site, 0, Kind::Any), site).into());
            }
            None if is_capitalised(last) || self.is_constant(&names) => {}
            _ => return Ok(Value::Function(it, self.frame.context.clone(), site.clone())),
        }
        if let Some(ordering) = self.ordering_named(&names, site) {
            return Ok(ordering.into());
        }
        if let Some(variant) = self.variant(it, None, site)? {
            return match self.held_by(variant).is_empty() {
                true => self.variant_value(variant, Vec::new(), site).map(Value::from),
                false => Ok(Value::Function(it, self.frame.context.clone(), site.clone())),
            };
        }
        if !is_upper_case(last) && !self.is_constant(&names) {
            return self.unit_value(it, site).map(Value::from);
        }
        match self.qualifier(it)? {
            Some(owner) => self.associated_constant(&owner, it, site).map(Value::from),
            None => self.named_value(&names, site),
        }
    }

    /// A variant of `cmp::Ordering`, which may have been imported.
    pub fn ordering_named(&self, path: &[Ident], site: &Site) -> Option<Expr> {
        let (last, prefix) = path.split_last()?;
        let sign = ["Less", "Equal", "Greater"].iter().position(|name| last == name)?;
        let is_std =
            prefix.last().is_none_or(|owner| owner == "Ordering") && !self.is_constant(path);
        is_std.then(|| {
            build::int(sign as i128 - 1, &crate::front::lower::library::number::ORDERING, site)
        })
    }

    /// A unit struct or a variant without fields.
    fn unit_value(&mut self, it: &'a syn::ExprPath, site: &Site) -> Result<Expr> {
        let is_struct = it.path.is_ident("Self")
            || matches!(
                self.frame.context.resolve(&segments(&it.path), Space::Type),
                Resolved::Item(Item::Struct(_), _)
            );
        if is_struct {
            self.tuple_struct(&it.path, Vec::new(), site)
        } else {
            self.skipped_tokens(TokenStream::new(), site)
        }
    }

    fn is_constant(&self, path: &[Ident]) -> bool {
        let context = &self.frame.context;
        matches!(
            context.resolve(path, Space::Value),
            Resolved::Item(Item::Const(_) | Item::Static(_), _)
        )
    }

    /// A variable's value, at the site of its use and with all that is known of its type.
    fn refreshed(&mut self, mut value: Value<'a>, site: &Site) -> Value<'a> {
        if let Value::Expr(expr) | Value::Ref(expr, _) = &mut value {
            expr.site = site.clone();
            if self.is_rehearsal {
                expr.ty = self.types.resolved(&expr.ty);
            }
        }
        value
    }

    /// The type `T` of a path `T::name`.
    pub fn qualifier(&mut self, it: &'a syn::ExprPath) -> Result<Option<Type>> {
        if let Some(qself) = &it.qself {
            return self.local_type(&qself.ty).map(Some);
        }
        let mut prefix: Vec<_> = it.path.segments.iter().collect();
        prefix.pop();
        match prefix.last() {
            Some(last)
                if is_capitalised(&last.ident) || primitive(&last.ident.to_string()).is_some() =>
            {
                let context = self.frame.context.clone();
                let names = segments(&it.path);
                if matches!(context.resolve(&names, Space::Value), Resolved::Item(..)) {
                    return Ok(None);
                }
                self.path_type(&prefix, &context).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn associated_constant(
        &mut self,
        owner: &Type,
        it: &'a syn::ExprPath,
        site: &Site,
    ) -> Result<Expr> {
        let name = it.path.segments[it.path.segments.len() - 1].ident.to_string();
        let via = it
            .qself
            .as_ref()
            .and_then(|it| it.position.checked_sub(1))
            .map(|at| &it.path.segments[at].ident);
        if *owner == Type::Float(FloatType::Generic)
            && let Some(value) = self.constant_per_format(&name, via, site)?
        {
            return Ok(value);
        }
        // A generic parameter has no constants but those of its traits.
        let context = &self.frame.context;
        let first = &it.path.segments[0].ident;
        let is_traits = (via.is_some() || first != "f64" && context.generic(first).is_some())
            && context.scope.members.contains_key(&name);
        if matches!(owner, Type::Float(_) | Type::Int(_))
            && !is_traits
            && let Some(value) = self.limit(owner, &name, site)
        {
            return Ok(value);
        }
        if *owner == Type::Int(IntType::U128) && name == "MAX" {
            refuse!(site.span, "this integer is too large for the analysis; write it as a float");
        }
        if self.model_of(owner).is_some() && !self.has_member(&name, owner) {
            return self
                .model_form(Some(owner), &name, Vec::new(), site)
                .and_then(|it| self.read(it));
        }
        match self.member_constant(owner, &name, via, site)? {
            Some((ty, value, home)) => {
                let is_entry =
                    self.instances.active.len() == 1 || !self.frame.context.scope.is_excerpt;
                let (owner, name) = (self.type_tokens(owner), it.path.segments.last());
                let tokens = if is_entry { it.to_token_stream() } else { quote!(<#owner>::#name) };
                self.visible_constant(Some(ty), value, &home, Some(tokens), site)
            }
            None => Ok(self.outside_constant(it.to_token_stream(), site)),
        }
    }

    /// The path of a value as generated code, which stands beside the entry, must write it.
    pub fn reachable(&self, path: &[Ident]) -> Vec<Ident> {
        self.frame.context.reachable(path)
    }

    /// The constant at a path that does not start with a type.
    pub fn named_value(&mut self, path: &[Ident], site: &Site) -> Result<Value<'a>> {
        let context = self.frame.context.clone();
        if let Some(resolve::Argument { ty, constant: Some(constant), .. }) =
            context.generic(&path[0])
            && let Some(size) = held(ty)
        {
            let kind = match self.types.resolved_size(size) {
                Size::Symbol(id) => ExprKind::Symbol(id),
                Size::Known(value) if *constant == Type::Bool => ExprKind::Bool(value != 0),
                Size::Known(value) => ExprKind::Int(value as i128),
            };
            return Ok(build::node(kind, constant, site).into());
        }
        let tokens = resolve::tokens(&self.reachable(path));
        Ok(match context.resolve(path, Space::Value) {
            Resolved::Item(
                item @ (Item::Const(syn::ItemConst { ident, ty, expr, .. })
                | Item::Static(syn::ItemStatic {
                    ident,
                    ty,
                    expr,
                    mutability: syn::StaticMutability::None,
                    ..
                })),
                home,
            ) => {
                let is_named = context.scope.is_excerpt && home.blocks.is_empty();
                let reached = match is_named {
                    true => {
                        home.path_to(item, ident, Space::Value).map(|path| resolve::tokens(&path))
                    }
                    false => Some(tokens),
                };
                let value = self.visible_constant(Some(ty), expr, &home, reached, site)?;
                if is_named && matches!(item, Item::Const(_)) && home.module != context.module {
                    self.confirm_value(resolve::tokens(path), &value);
                }
                value
            }
            Resolved::Outside(full) => match self.std_constant(&full, tokens.clone(), site) {
                Some(value) => value,
                None => self.outside_constant(tokens, site),
            },
            _ => self.outside_constant(tokens, site),
        }
        .into())
    }

    /// A constant of std, or a name that is taken for one until generated code checks it.
    pub fn std_constant(
        &mut self,
        path: &[Ident],
        tokens: TokenStream,
        site: &Site,
    ) -> Option<Expr> {
        let names = resolve::names(path);
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let (ty, name) = match names[..] {
            ["std" | "core", float @ ("f32" | "f64"), "consts", name] => {
                return Some(build::float(Real::Named(named(name)?), &primitive(float)?, site));
            }
            ["std" | "core", number, name] => return self.limit(&primitive(number)?, name, site),
            [float @ ("f32" | "f64"), "consts", name] => (primitive(float), name),
            [.., name] if self.instances.stated.iter().any(|stated| stated == name) => return None,
            // In another module, `E` is as likely an energy or a modulus.
            ["consts", name] | [name] | ["super" | "crate", name] => (None, name),
            [.., name] if name != "E" => (None, name),
            _ => return None,
        };
        let (named, path) = (named(name)?, tokens);
        let ty = ty.unwrap_or_else(|| self.outside_constant_type(&path));
        // An integer or an array of this name is no constant of std.
        self.types.narrow(&ty, Kind::Float).then_some(())?;
        let fetched = self.frame.context.fetched.clone();
        let key = self.frame.context.key(&path);
        if let (Type::Float(float), false) = (&ty, self.is_rehearsal)
            && self.types.outside.insert(format!("assumed {key}"), ty.clone()).is_none()
        {
            let (path, fetched) =
                (self.output.sources.add_tokens(path), self.output.sources.add_paths(&fetched));
            self.output.program.assumptions.push(Assumption {
                path,
                fetched,
                named,
                float: *float,
            });
        }
        Some(build::float(Real::Named(named), &ty, site))
    }

    fn outside_constant_type(&mut self, tokens: &TokenStream) -> Type {
        let key = self.frame.context.key(tokens);
        if let Some(ty) = self.types.outside.get(&key).cloned() {
            return self.types.resolved(&ty);
        }
        let ty = self.types.open(Kind::Any, Origin::Symbol);
        self.types.outside.insert(key, ty.clone());
        // A fetched callee must make the guess that it made alone, whatever its caller's float.
        if !self.frame.context.fetched.is_empty() {
            let parameters = self.frame.locals[..self.frame.parameters].iter().map(|it| &it.ty);
            let float = self.first_float([&self.frame.result].into_iter().chain(parameters));
            self.types.variable(&ty).into_iter().for_each(|it| it.fallback.clone_from(&float));
        }
        self.types.resolved(&ty)
    }

    /// A constant whose value and type are not visible.
    pub fn outside_constant(&mut self, mut tokens: TokenStream, site: &Site) -> Expr {
        let ty = self.outside_constant_type(&tokens);
        if self.is_rehearsal {
            return build::node(ExprKind::Symbol(SymbolId(0)), &ty, site);
        }
        if let Some(widened) = self.widened_constant(&tokens, &ty, site) {
            tokens = widened;
        }
        self.symbol_value(tokens, ty, site)
    }

    /// Reads a constant whose use does not show its type as one that is wide enough for any, and
    /// checks that nothing is lost.
    fn widened_constant(
        &self,
        tokens: &TokenStream,
        ty: &Type,
        site: &Site,
    ) -> Option<TokenStream> {
        let name = &site.text;
        // The array gives one half the constant's type.
        let is_integer = quote!(([#tokens, 0.5 as _][1] as f64 == 0.0));
        let (holds, fault, example, wide) = if *ty == Type::Int(IntType::I128) {
            (is_integer, "was taken for an integer", "f32", quote!(i128))
        } else {
            self.types
                .is_widened(&self.types.outside[&self.frame.context.key(tokens)])
                .then_some(())?;
            // An exact integer comes back as itself; so does the one at which the cast saturates.
            let is_exact =
                quote!(#tokens as f64 as i128 == #tokens as i128 && #tokens as i128 != i128::MAX);
            (quote!(!#is_integer || #is_exact), "is rounded by this cast", "u64", quote!(f64))
        };
        let message =
            format!("`{name}` {fault}; state its type, as in `let c: {example} = {name};`");
        let check = quote_spanned!(self.output.sources[site.span]=> ::core::assert!(#holds, "{}", #message));
        Some(quote!((const { #check; #tokens as #wide })))
    }

    pub fn symbol_value(&mut self, tokens: TokenStream, ty: Type, site: &Site) -> Expr {
        let id = self.symbol(tokens, ty.clone(), site, &self.frame.context.fetched.clone());
        build::node(ExprKind::Symbol(id), &ty, site)
    }

    pub fn symbol(
        &mut self,
        tokens: TokenStream,
        ty: Type,
        site: &Site,
        fetched: &[TokenStream],
    ) -> SymbolId {
        let wanted = quote!(#(#fetched,)* #tokens).to_string();
        let (symbols, sources) = (&mut self.output.program.symbols, &mut self.output.sources);
        let known = symbols.iter().position(|it| {
            let (fetched, tokens) =
                (it.fetched.iter().map(|&id| &sources[id]), &sources[it.tokens]);
            quote!(#(#fetched,)* #tokens).to_string() == wanted
        });
        SymbolId(known.unwrap_or_else(|| {
            let (tokens, fetched) = (sources.add_tokens(tokens), sources.add_paths(fetched));
            symbols.push(Symbol { tokens, fetched, ty, site: site.clone(), is_parameter: false });
            symbols.len() - 1
        }))
    }

    /// The error for a path that is read as a value and is none.
    pub fn unknown_name(&self, path: &syn::Path) -> Error {
        let site = text::of_tokens(path);
        let (name, visible) = (&site.text, self.frame.names.visible());
        let visible: Vec<_> = visible.iter().map(String::as_str).collect();
        let message = match suggest::closest(name, visible.iter().copied()) {
            _ if self.frame.is_in_domain && !visible.is_empty() => {
                format!(
                    "`{name}` is not a parameter; {}",
                    suggest::hint(name, &visible, "the parameters are")
                )
            }
            Some(likely) => format!("`{name}` is not a variable here; did you mean `{likely}`?"),
            None => format!("`{name}` is not a parameter, a variable or an upper-case constant"),
        };
        Blame::error(site.end, message)
    }
}
