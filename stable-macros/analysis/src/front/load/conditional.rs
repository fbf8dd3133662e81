//! Removes the code that `cfg` leaves out, so that names mean what they mean to rustc.

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, ImplItem, Item, Stmt, Token, TraitItem};

/// Says whether a node with these attributes is left out. It is not asked about what that holds.
pub type IsExcluded<'a> = &'a mut dyn FnMut(&[Attribute]) -> bool;

/// Removes the items, statements, arms, variants and fields inside `item` that are left out.
pub fn remove(item: &mut Item, is_excluded: IsExcluded) {
    Strip { is_excluded, unmarks: false }.visit_item_mut(item);
}

/// As [`remove`], and also takes off each `cfg` that holds. Lowering refuses any that is left.
pub fn strip(item: &mut Item, is_excluded: IsExcluded) {
    Strip { is_excluded, unmarks: true }.visit_item_mut(item);
}

/// As [`strip`], for a whole file.
pub fn strip_file(file: &mut syn::File, is_excluded: IsExcluded) {
    let mut strip = Strip { is_excluded, unmarks: true };
    strip.keep(&mut file.items, item_attributes);
    strip.visit_file_mut(file);
}

/// The attributes of a node of one of these variants; none for another.
macro_rules! attributes {
    ($node:expr, $kind:ident: $($variant:ident)*) => {
        match $node {
            $($kind::$variant(node) => &node.attrs[..],)*
            _ => &[],
        }
    };
}

fn statement_attributes(statement: &Stmt) -> &[Attribute] {
    fn leading(expr: &Expr) -> &[Attribute] {
        match expr {
            Expr::Assign(assign) if assign.attrs.is_empty() => leading(&assign.left),
            Expr::Binary(binary) if binary.attrs.is_empty() => leading(&binary.left),
            _ => {
                attributes!(expr, Expr: Array Assign Binary Block Break Call Continue Field ForLoop
                If Index Lit Loop Macro Match MethodCall Paren Path Return Struct Try Tuple Unary
                Unsafe While)
            }
        }
    }
    match statement {
        Stmt::Item(item) => item_attributes(item),
        Stmt::Expr(expr, _) => leading(expr),
        _ => attributes!(statement, Stmt: Local Macro),
    }
}

fn item_attributes(item: &Item) -> &[Attribute] {
    attributes!(item, Item: Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait
        Type Union Use)
}

struct Strip<'a> {
    is_excluded: IsExcluded<'a>,
    unmarks: bool,
}

impl Strip<'_> {
    fn keep<T>(&mut self, nodes: &mut Vec<T>, attributes: fn(&T) -> &[Attribute]) {
        nodes.retain(|node| !(self.is_excluded)(attributes(node)));
    }

    fn keep_listed<T>(
        &mut self,
        list: &mut Punctuated<T, Token![,]>,
        attributes: fn(&T) -> &[Attribute],
    ) {
        let all = std::mem::take(list).into_pairs();
        *list = all.filter(|pair| !(self.is_excluded)(attributes(pair.value()))).collect();
    }
}

impl VisitMut for Strip<'_> {
    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        if let Some((_, items)) = &mut module.content {
            self.keep(items, item_attributes);
        }
        visit_mut::visit_item_mod_mut(self, module);
    }

    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        self.keep(&mut block.items, |item| attributes!(item, ImplItem: Const Fn Type Macro));
        visit_mut::visit_item_impl_mut(self, block);
    }

    fn visit_item_trait_mut(&mut self, block: &mut syn::ItemTrait) {
        self.keep(&mut block.items, |item| attributes!(item, TraitItem: Const Fn Type Macro));
        visit_mut::visit_item_trait_mut(self, block);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.keep(&mut block.stmts, statement_attributes);
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_expr_match_mut(&mut self, expr: &mut syn::ExprMatch) {
        self.keep(&mut expr.arms, |arm| &arm.attrs);
        visit_mut::visit_expr_match_mut(self, expr);
    }

    fn visit_expr_struct_mut(&mut self, expr: &mut syn::ExprStruct) {
        self.keep_listed(&mut expr.fields, |field| &field.attrs);
        visit_mut::visit_expr_struct_mut(self, expr);
    }

    fn visit_item_enum_mut(&mut self, item: &mut syn::ItemEnum) {
        self.keep_listed(&mut item.variants, |variant| &variant.attrs);
        visit_mut::visit_item_enum_mut(self, item);
    }

    fn visit_fields_mut(&mut self, fields: &mut syn::Fields) {
        match fields {
            syn::Fields::Named(all) => self.keep_listed(&mut all.named, |field| &field.attrs),
            syn::Fields::Unnamed(all) => self.keep_listed(&mut all.unnamed, |field| &field.attrs),
            syn::Fields::Unit => {}
        }
        visit_mut::visit_fields_mut(self, fields);
    }

    /// A chain of any length takes no stack.
    fn visit_expr_mut(&mut self, mut expr: &mut Expr) {
        loop {
            expr = match expr {
                Expr::Binary(link) => {
                    self.visit_attributes_mut(&mut link.attrs);
                    self.visit_expr_mut(&mut link.right);
                    &mut link.left
                }
                Expr::MethodCall(link) => {
                    self.visit_attributes_mut(&mut link.attrs);
                    link.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
                    &mut link.receiver
                }
                start => return visit_mut::visit_expr_mut(self, start),
            };
        }
    }

    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| {
            !(self.unmarks && attribute.path().is_ident("cfg"))
                || (self.is_excluded)(std::slice::from_ref(attribute))
        });
    }
}
