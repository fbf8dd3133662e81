//! The methods of std that are spelt out in others, each as a closure that takes the receiver first.

use super::method::Call;
use super::table::{Items, Number, Receiver, Sequence, Wrapper};
use crate::front::lower::syntax::Parsed;
use crate::front::lower::{Lowerer, Result, Value};
use crate::ir::program::{ExprKind, Type};

const BISECT: &str = "|v, order| {
    if v.is_empty() { return Err(0usize); }
    let (mut size, mut base) = (v.len(), 0usize);
    while size > 1 {
        let half = size / 2;
        if order(&v[base + half]) != Ordering::Greater { base += half; }
        size -= half;
    }
    let last = order(&v[base]);
    if last == Ordering::Equal { Ok(base) } else { Err(base + (last == Ordering::Less) as usize) }
}";

/// The method of a `Vec` that does what this one of a `VecDeque` or a boxed slice does.
pub fn of_vec(name: &str) -> Option<&'static str> {
    Some(match name {
        "push_back" => "push",
        "pop_back" => "pop",
        "front" => "first",
        "back" => "last",
        "front_mut" => "first_mut",
        "back_mut" => "last_mut",
        "make_contiguous" => "as_mut_slice",
        "into_boxed_slice" | "into_vec" => "to_vec",
        _ => return None,
    })
}

impl<'a> Lowerer<'a> {
    /// Calls the closure `text`, which sees none of the user's variables.
    pub fn apply_text(&mut self, text: &str, call: Call<'a>) -> Result<Value<'a>> {
        // Each call has a copy, with types of its own.
        let key = (call.site.span, text.as_ptr().addr());
        if !self.syntax.spelt.contains_key(&key) {
            let closure = syn::LitStr::new(text, self.output.sources[call.site.span]).parse()?;
            let parsed = self.syntax.keep(Parsed { exprs: vec![closure], ..Parsed::default() });
            self.syntax.spelt.insert(key, &parsed.exprs[0]);
        }
        let closure = self.scoped(|this| {
            this.frame.names.latest = None;
            this.value(this.syntax.spelt[&key])
        })?;
        self.apply(&closure, call.arguments)
    }

    pub fn spelt_of_sequence(&mut self, method: Sequence, mut call: Call<'a>) -> Result<Value<'a>> {
        use Sequence::*;
        let sequence = self.sequence(call.arguments.remove(0))?;
        if let (drain, [Value::Range(range)]) = (method, &call.arguments[..])
            && let ExprKind::Slice(parts) = self.sub_slice(sequence.clone(), range)?.kind
        {
            call.arguments = parts[1..].iter().cloned().map(Value::from).collect();
        }
        call.arguments
            .insert(0, self.borrow(sequence.into(), method.receiver() == Receiver::Mutable)?);
        // Which element std finds among equal ones, or in a sequence out of order, is not promised.
        self.output.program.is_inexact_copy |= matches!(method, binary_search_by | partition_point);
        let text = match method {
            remove if self.output.program.has_other_sequences => {
                refuse!(
                    call.site.span,
                    "the analysis cannot tell the `remove` of a `Vec` from that of a `VecDeque`; use `drain`"
                )
            }
            pop => {
                "|v| if v.is_empty() { None } else { let last = v[v.len() - 1]; v.truncate(v.len() - 1); Some(last) }"
            }
            pop_front => {
                "|v| if v.is_empty() { None } else { let first = v[0]; *v = v[1..].to_vec(); Some(first) }"
            }
            push_front => "|v, item| v.insert(0, item)",
            remove => {
                "|v, at: usize| { let item = v[at]; for i in at + 1..v.len() { v[i - 1] = v[i]; } v.truncate(v.len() - 1); item }"
            }
            swap_remove => {
                "|v, at: usize| { let item = v[at]; let last = v.len() - 1; v[at] = v[last]; v.truncate(last); item }"
            }
            insert => {
                "|v, at: usize, item| { let rest = v[at..].to_vec(); v.truncate(at); v.push(item); v.extend(rest); }"
            }
            append => "|v, other| { v.extend(other.iter().copied()); other.clear(); }",
            split_off => "|v, at: usize| { let rest = v[at..].to_vec(); v.truncate(at); rest }",
            drain => {
                "|v, from: usize, to: usize| { let (taken, rest) = (v[from..to].to_vec(), v[to..].to_vec()); v.truncate(from); v.extend(rest); taken.into_iter() }"
            }
            retain => {
                "|v, keeps| { let old = v.to_vec(); v.clear(); for item in old { if keeps(&item) { v.push(item); } } }"
            }
            rotate_left => {
                "|v, by: usize| { let (old, rest) = (v.to_vec(), v.len() - by); for i in 0..rest { v[i] = old[i + by]; } for i in 0..by { v[rest + i] = old[i]; } }"
            }
            rotate_right => "|v, by: usize| { let rest = v.len() - by; v.rotate_left(rest) }",
            binary_search_by => BISECT,
            partition_point => {
                "|v, holds| match v.binary_search_by(|it| if holds(it) { Ordering::Less } else { Ordering::Greater }) { Ok(at) => at, Err(at) => at }"
            }
            _ => unreachable!("its row has another handler"),
        };
        self.apply_text(text, call)
    }

    pub fn spelt_of_wrapper(&mut self, method: Wrapper, mut call: Call<'a>) -> Result<Value<'a>> {
        use Wrapper::*;
        if method.receiver() == Receiver::Mutable {
            call.arguments[0] = self.borrow(call.arguments[0].clone(), true)?;
        }
        let text = match method {
            take => "|it| { let old = *it; *it = None; old }",
            replace => "|it, new| { let old = *it; *it = Some(new); old }",
            get_or_insert => {
                "|it, new| { if it.is_none() { *it = Some(new); } it.as_mut().unwrap() }"
            }
            zip => "|a, b| match (a, b) { (Some(a), Some(b)) => Some((a, b)), _ => None }",
            flatten => "|it| it.and_then(|inner| inner)",
            unwrap_unchecked => "|it| it.unwrap()",
            _ => unreachable!("its row has another handler"),
        };
        self.apply_text(text, call)
    }

    pub fn spelt_of_items(&mut self, method: Items, call: Call<'a>) -> Result<Value<'a>> {
        use Items::*;
        let text = match method {
            map_while => "|items, f| items.scan((), move |_, item| f(item))",
            find_map => "|items, f| items.by_ref().filter_map(f).next()",
            max_by_key => "|items, key| items.max_by(|a, b| key(a).cmp(&key(b)))",
            min_by_key => "|items, key| items.min_by(|a, b| key(a).cmp(&key(b)))",
            partition => {
                "|items, holds| { let (mut yes, mut no) = (Vec::new(), Vec::new()); for it in items { if holds(&it) { yes.push(it) } else { no.push(it) } } (yes, no) }"
            }
            _ => unreachable!("its row has another handler"),
        };
        self.apply_text(text, call)
    }

    pub fn spelt_of_number(&mut self, method: Number, mut call: Call<'a>) -> Result<Value<'a>> {
        use Number::*;
        let receiver = self.read(call.arguments.remove(0))?;
        if matches!(receiver.ty, Type::Float(_)) {
            return Err(call.unknown("a float"));
        }
        call.arguments.insert(0, receiver.into());
        let text = match method {
            is_power_of_two => "|n| n > 0 && n & (n - 1) == 0",
            next_power_of_two => {
                "|n| { let mut power = n.min(1).max(1); while power < n { power *= 2; } power }"
            }
            // Zero has as many as its type has bits.
            trailing_zeros => {
                "|mut n| if n == 0 { n.leading_zeros() } else { let mut count = 0u32; while n % 2 == 0 { n /= 2; count += 1; } count }"
            }
            ilog2 => {
                "|mut n| { assert!(n > 0); let mut count = 0u32; while n > 1 { n /= 2; count += 1; } count }"
            }
            reverse => "|order| -order",
            then => "|order, other| if order == Ordering::Equal { other } else { order }",
            then_with => "|order, other| if order == Ordering::Equal { other() } else { order }",
            is_lt => "|order| order < 0",
            is_le => "|order| order <= 0",
            is_gt => "|order| order > 0",
            is_ge => "|order| order >= 0",
            is_eq => "|order| order == 0",
            _ => unreachable!("its row has another handler"),
        };
        self.apply_text(text, call)
    }
}
