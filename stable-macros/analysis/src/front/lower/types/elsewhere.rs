//! Items that stand outside the annotated one: how generated code names them, reads their private
//! fields, and has rustc confirm that they are what a name meant.

use super::written::passing;
use crate::front::lower::body::constant::with_local_items;
use crate::front::lower::sources::{Access, Confirmation, Layout};
use crate::front::lower::{Lowerer, text};
use crate::front::names::resolve::{self, Context, Resolved, Space};
use crate::front::names::scope::{Member, is_visible, segments};
use crate::ir::program::Passing;
use crate::ir::program::{Expr, ExprKind, RecordId, Type};
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use std::{collections::HashSet, rc::Rc};
use syn::{ImplItem, Item, ItemStruct};

/// A struct that has been named.
pub struct Met<'a> {
    item: &'a ItemStruct,
    home: Rc<Context<'a>>,
    is_nameable: bool,
    /// The positions of its fields, in the order of their first use.
    used: Vec<usize>,
}

/// How to read `field` through `member`, if that only returns it.
fn getter(member: &Member, field: &str, is_copy: bool) -> Option<Access> {
    let ImplItem::Fn(syn::ImplItemFn { sig, block, .. }) = member.item else { return None };
    let ([syn::Stmt::Expr(value, None)], syn::ReturnType::Type(_, ty)) =
        (&block.stmts[..], &sig.output)
    else {
        return None;
    };
    let takes = crate::front::lower::body::function::passing_of(sig.inputs.first()?);
    let is_getter = sig.receiver().is_some()
        && sig.inputs.len() == 1
        && sig.generics.type_params().next().is_none()
        && matches!(sig.safety, syn::Safety::Default)
        && (takes == Passing::Shared || takes == Passing::Value && is_copy)
        && text::spaced(value).trim_start_matches('&') == format!("self.{field}");
    is_getter.then(|| Access::Getter(sig.ident.clone(), passing(ty).0 != Passing::Value))
}

impl<'a> Lowerer<'a> {
    /// Whether the entry's own text is being read, whose names generated code can repeat.
    fn is_in_entry(&self, context: &Context) -> bool {
        context.scope.is_excerpt
            && self.instances.active.len() == 1
            && *context.module == *context.home
            && context.fetched.is_empty()
    }

    /// Has rustc confirm that `written` is the `item` that `home` declares as `name`.
    pub fn confirm_item(
        &mut self,
        written: &[Ident],
        item: &Item,
        home: &Context,
        context: &Context,
    ) {
        let (name, generics, is_type) = match item {
            Item::Fn(it) if !text::spaced(&it.sig.inputs).contains("impl ") => {
                (&it.sig.ident, &it.sig.generics, false)
            }
            Item::Struct(it) => (&it.ident, &it.generics, true),
            _ => return,
        };
        if !self.is_rehearsal
            && self.is_in_entry(context)
            && home.module != context.module
            && generics.params.is_empty()
            && home.offers(&home.module, &name.to_string())
            && let Some(declared) = home.rooted(&home.module, name)
        {
            let value = |path: &[Ident]| {
                let path = resolve::tokens(path);
                if is_type { quote::quote!(::core::marker::PhantomData::<#path>) } else { path }
            };
            let written =
                (with_local_items(value(written), context), written[written.len() - 1].span());
            self.output.sources.confirm(written, Confirmation::Item(value(&declared)));
        }
    }

    /// Has rustc confirm that a constant from elsewhere has the value that was worked out.
    pub fn confirm_value(&mut self, written: TokenStream, value: &Expr) {
        let context = self.frame.context.clone();
        if self.is_in_entry(&context)
            && matches!(value.kind, ExprKind::Float(_) | ExprKind::Int(_) | ExprKind::Bool(_))
        {
            let written =
                (with_local_items(written, &context), self.output.sources[value.site.span]);
            self.output.sources.confirm(written, Confirmation::Value(value.clone()));
        }
    }

    /// The path by which generated code names the type that `context` writes as `written`.
    pub fn type_path(
        &mut self,
        written: &[Ident],
        resolved: &Resolved<'a>,
        context: &Context<'a>,
    ) -> TokenStream {
        let Resolved::Item(
            item @ (Item::Struct(ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })),
            home,
        ) = resolved
        else {
            return resolve::tokens(written);
        };
        if !context.scope.is_excerpt || !home.blocks.is_empty() || !context.fetched.is_empty() {
            return resolve::tokens(written);
        }
        self.confirm_item(written, item, home, context);
        let is_at_home = *context.module == *context.home && context.blocks.is_empty();
        let path = if is_at_home {
            Some(written.to_vec())
        } else {
            home.path_to(item, ident, Space::Type)
        };
        if let Item::Struct(item) = item
            && !self.output.structs.iter().any(|met| std::ptr::eq(met.item, item))
        {
            self.output.structs.push(Met {
                item,
                home: home.clone(),
                is_nameable: path.is_some(),
                used: Vec::new(),
            });
        }
        resolve::tokens(path.as_deref().unwrap_or(written))
    }

    fn met(&self, id: RecordId) -> Option<usize> {
        let item = self.types.records.definition(id)?;
        self.output.structs.iter().position(|met| std::ptr::eq(met.item, item))
    }

    pub fn note_used(&mut self, id: RecordId, position: usize) {
        if let Some(used) = self.met(id).map(|at| &mut self.output.structs[at].used)
            && !used.contains(&position)
        {
            used.push(position);
        }
    }

    /// Says how generated code gets at each struct. Of one from elsewhere that the program never
    /// makes, it reads only the fields that are used, so the others may be anything.
    pub fn lay_out_structs(&mut self) {
        let (mut made, mut read) = (HashSet::new(), Vec::new());
        for function in &self.output.program.functions {
            function.body.any(&mut |expr| {
                match (&expr.kind, &expr.ty) {
                    (ExprKind::Aggregate(_), Type::Record(id)) => drop(made.insert(*id)),
                    (ExprKind::Field(base, at), _) if let Type::Record(id) = base.ty => {
                        read.push((id, *at))
                    }
                    _ => {}
                }
                false
            });
        }
        read.into_iter().for_each(|(id, position)| self.note_used(id, position));
        for id in (0..self.output.program.records.len()).map(RecordId) {
            let Some(Met { item, home, is_nameable, used }) =
                self.met(id).map(|at| &self.output.structs[at])
            else {
                continue;
            };
            let (is_elsewhere, is_copy) =
                (home.scope.is_elsewhere(&item.attrs), self.types.records.derives(id, "Copy"));
            let members = home.scope.members.values().flatten().filter(|member| {
                let (ImplItem::Fn(method), syn::Type::Path(owner)) = (member.item, &*member.owner.self_ty) else {
                    return false;
                };
                member.owner.trait_.is_none()
                    && is_visible(&method.vis, &member.module, &home.home)
                    && matches!(home.at(&member.module).resolve(&segments(&owner.path), Space::Type),
                        Resolved::Item(Item::Struct(found), _) if std::ptr::eq(found, *item))
            });
            let fields = item.fields.iter().zip(item.fields.members()).map(|(field, name)| {
                let name = name.to_token_stream().to_string();
                match is_visible(&field.vis, &home.module, &home.home) {
                    true => Access::Field,
                    false => members
                        .clone()
                        .find_map(|it| getter(it, &name, is_copy))
                        .unwrap_or(Access::Private),
                }
            });
            let fields: Vec<_> = fields.collect();
            let is_whole = !is_elsewhere || made.contains(&id);
            let is_buildable =
                is_whole && *is_nameable && fields.iter().all(|it| matches!(it, Access::Field));
            let (mut order, all) =
                (if is_elsewhere { used.clone() } else { Vec::new() }, 0..fields.len());
            for position in all.filter(|position| !is_elsewhere || !used.contains(position)) {
                match is_whole {
                    true => order.push(position),
                    false => {
                        self.output.program.records[id.0].fields[position].ty =
                            Type::Opaque("_".into())
                    }
                }
            }
            self.output.sources.layouts.insert(id, Layout { fields, order, is_buildable });
        }
    }
}
