//! `invariant(..)` on a struct: assumed of the entry's arguments, and required of what it hands back.

use crate::front::load::{annotation, options::Clause, options::Options};
use crate::front::lower::emit::value::Range;
use crate::front::lower::syntax::Parsed;
use crate::front::lower::{Lowerer, NodeKey, Result, Value, build};
use crate::front::names::resolve::Context;
use crate::ir::program::{
    Author, Condition, ConditionKind, Expr, ExprKind, Form, Function, FunctionId, INVARIANT,
    Parameter, Passing, RecordId, Stmt, Type, Variant,
};
use crate::ir::site::Site;
use proc_macro2::Ident;
use std::{mem, ops::Bound, rc::Rc};

/// What is done with each struct that has an invariant, and whether it is sure to be there.
type Visit<'w, 'a> = &'w mut dyn FnMut(&mut Lowerer<'a>, Expr, RecordId, bool) -> Result<()>;

impl<'a> Lowerer<'a> {
    fn invariant_of(&mut self, id: RecordId) -> Result<Option<(&'a [Clause], Rc<Context<'a>>)>> {
        let Some((item, home)) =
            self.types.records.definition(id).zip(self.types.records.get(id).home.clone())
        else {
            return Ok(None);
        };
        let Some(arguments) = annotation::arguments(&item.attrs) else { return Ok(None) };
        let parse = || Ok(Parsed { domain: Options::invariant(arguments)?, ..Parsed::default() });
        Ok(Some((&self.syntax.parsed(&item.fields, parse)?.domain, home)))
    }

    fn has_invariant(&self, ty: &Type) -> bool {
        self.types.mentions(ty, &mut |part| {
            matches!(part, Type::Record(id) if
                self.types.records.definition(*id).is_some_and(|it| annotation::arguments(&it.attrs).is_some())
                    || self.types.records.get(*id).fields.iter().any(|field| self.has_invariant(&field.ty)))
        })
    }

    fn each_struct(&mut self, value: Expr, is_sure: bool, visit: Visit<'_, 'a>) -> Result<()> {
        let (ty, site) = (self.types.resolved(&value.ty), &value.site.clone());
        let parts: Vec<Type> = match &ty {
            _ if !self.has_invariant(&ty) => return Ok(()),
            Type::Tuple(parts) => parts.to_vec(),
            Type::Record(id) => {
                visit(self, value.clone(), *id, is_sure)?;
                self.types.records.get(*id).fields.iter().map(|field| field.ty.clone()).collect()
            }
            Type::Option(_) | Type::Result(..) => {
                let variant =
                    if matches!(ty, Type::Option(_)) { Variant::Some } else { Variant::Ok };
                let (holds, payload) = self.variant_test(variant, value.into(), site)?;
                return self.when(holds, site, |this| this.each_struct(payload, false, visit));
            }
            _ => {
                let value = self.place(value);
                return self.count_up(
                    build::size(0, site),
                    build::len(&value, site),
                    |this, at| this.each_struct(build::element(value, at, site), false, visit),
                );
            }
        };
        let mut parts = parts.iter().enumerate();
        parts.try_for_each(|(at, ty)| {
            self.each_struct(
                build::node(ExprKind::Field(value.clone().into(), at), ty, site),
                is_sure,
                visit,
            )
        })
    }

    /// The conditions of the invariant of `value`, a struct.
    fn conditions_on(&mut self, value: Expr, id: RecordId) -> Result<Vec<Condition>> {
        let Some((clauses, home)) = self.invariant_of(id)? else { return Ok(Vec::new()) };
        self.scoped(|this| {
            (this.frame.context, this.frame.names.latest) = (home, None);
            let name = Ident::new("self", this.output.sources[value.site.span]);
            this.frame.names.bind(&name, Value::Ref(value, false));
            clauses.iter().map(|clause| this.clause(clause)).collect()
        })
    }

    /// What the invariants say of a parameter.
    pub fn assumed_of(&mut self, parameter: Expr) -> Result<Vec<Condition>> {
        let (mut conditions, site) = (Vec::new(), &parameter.site.clone());
        if !self.has_invariant(&parameter.ty) {
            return Ok(conditions);
        }
        let mut is_nested = false;
        let all_hold = self.enclosed(|this| {
            let all_hold = this.declare(None, build::boolean(true, site), true);
            this.each_struct(parameter, true, &mut |this, value, id, is_sure| {
                let mut found = this.conditions_on(value, id)?;
                if is_sure {
                    conditions.append(&mut found);
                }
                for Condition { kind, site, .. } in found {
                    let holds = this.as_test(kind, &site)?;
                    this.assign(
                        all_hold.clone().into(),
                        build::and(all_hold.clone(), holds, &site).into(),
                    )?;
                    is_nested = true;
                }
                Ok(())
            })?;
            Ok(all_hold)
        })?;
        conditions.extend(is_nested.then(|| Condition {
            kind: ConditionKind::Holds(all_hold),
            site: site.clone(),
            asserted: true,
        }));
        // They are not part of the attribute that a help writes out.
        Ok(conditions.into_iter().map(|it| Condition { asserted: true, ..it }).collect())
    }

    fn as_test(&mut self, condition: ConditionKind, site: &Site) -> Result<Expr> {
        let (value, low, high) = match condition {
            ConditionKind::Holds(holds) => return Ok(holds),
            ConditionKind::Within { value, low, high } => (value, low, high),
        };
        let end = |end| {
            if let Bound::Included(end) | Bound::Excluded(end) = end { Some(end) } else { None }
        };
        let is_inclusive = matches!(high, Bound::Included(_));
        self.contains(
            &Range { start: end(low), end: end(high), is_inclusive, site: site.clone() },
            value.into(),
            site,
        )
    }

    /// `result`, once it and the `&mut` parameters have been required to keep their invariants.
    pub fn handed_back(&mut self, mut result: Expr) -> Result<Expr> {
        let Some(mut outputs) =
            self.frame.outputs.clone().filter(|_| !self.is_rehearsal && result.ty != Type::Never)
        else {
            return Ok(result);
        };
        if self.has_invariant(&result.ty) {
            result = self.keep(result);
            outputs.push(result.clone());
        }
        for output in outputs {
            self.each_struct(output, true, &mut |this, value, id, _| {
                if let Some(function) = this.requirer(id, &value.site)? {
                    let site = value.site.clone();
                    this.emit(Stmt::Expr(build::node(
                        ExprKind::Call(function, vec![value]),
                        &Type::unit(),
                        &site,
                    )));
                }
                Ok(())
            })?;
        }
        Ok(result)
    }

    /// A function that does nothing, and whose domain is the invariant of a struct.
    fn requirer(&mut self, id: RecordId, site: &Site) -> Result<Option<FunctionId>> {
        let Some((clauses, home)) = self.invariant_of(id)? else { return Ok(None) };
        let (key, ty) = (NodeKey::of(&clauses[0]), Type::Record(id));
        if let Some(known) =
            self.instances.functions.iter().find(|it| it.0 == key && it.1 == [ty.clone()])
        {
            return Ok(Some(known.2));
        }
        let function = self.walk_twice(key, &home, &[], |this| {
            let (local, value) = this.variable(None, &ty, false, site);
            Ok(Function {
                name: format!("{INVARIANT}{}", this.types.records.get(id).name).into(),
                span: site.span,
                parameters: vec![Parameter {
                    local,
                    passing: Passing::Shared,
                    form: Form::Plain,
                    site: site.clone(),
                }],
                domain: this.conditions_on(value, id)?,
                locals: mem::take(&mut this.frame.locals),
                result: Type::unit(),
                excused: [].into(),
                body: build::unit(site),
                author: Author::User,
                declaration: None,
                is_recursive: false,
            })
        })?;
        self.output.program.functions.push(function);
        let function = FunctionId(self.output.program.functions.len() - 1);
        self.instances.functions.push((key, vec![ty], function));
        Ok(Some(function))
    }
}
