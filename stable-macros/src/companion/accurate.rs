//! `accurate` and `sign`: the answer of real arithmetic, from the first mode that settles it.

use super::estimate::Run;
use super::{Companion, Item, stages};
use crate::twin::{Held, local};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::Type;

impl<'a> Companion<'a> {
    pub(super) fn accurate(&self) -> Item {
        let (cx, answer) = (&self.writer.context, local("__answer"));
        let (result, is_predicate) = (&self.program.entry().result, self.program.is_predicate);
        let mut last = self.run("unlimited", &Held::Exact);
        let summary = match is_predicate {
            true => {
                "The result in real arithmetic; `None` where it is undefined, or no precision decides it."
            }
            false => {
                "The result in real arithmetic, with each float within one unit in its last place."
            }
        };
        if self.is_blind() {
            return self.estimate("accurate", summary, last);
        } else if self.carries(result) {
            last.statements.extend(self.fall_back(&last.outputs[0].0));
            return self.estimate("accurate", summary, last);
        }
        let call = self.needed_call("accurate").map(|arguments| self.plain_call(&arguments));
        let is_settled =
            if is_predicate { quote!(#answer.is_some()) } else { quote!(#cx.is_settled()) };
        self.staged(self.estimate("accurate", summary, last), is_predicate, |run| {
            let (_, value) = self.results(&run.outputs);
            quote!(let #answer = #value; if #is_settled { #call return #answer; })
        })
    }

    /// `sign`, if the result is one float.
    pub(super) fn sign(&self) -> Option<Item> {
        let Type::Float(_) = self.program.entry().result else { return None };
        let (cx, answer) = (&self.writer.context, local("__answer"));
        let sign = |Run { outputs, .. }: &Run| {
            let result = &outputs[0].0;
            quote!(#cx.sign(#result))
        };
        let last = self.run("unlimited", &Held::Exact);
        let (statements, value) = (&last.statements, sign(&last));
        let summary = "How the result in real arithmetic compares with zero; `None` where it is \
                       undefined, or no precision decides it.";
        let ty = quote!(::core::option::Option<::core::cmp::Ordering>);
        Some(self.staged(
            self.question("sign", summary, ty, quote!(#statements #value)),
            true,
            |run| {
                let value = sign(run);
                quote!(let #answer = #value; if #answer.is_some() { return #answer; })
            },
        ))
    }

    /// Puts the quicker stages before the body of `item`. `leave` gives the statements that return
    /// if a run has settled the answer, which may be only a decision.
    fn staged(&self, item: Item, is_decision: bool, leave: impl Fn(&Run) -> TokenStream) -> Item {
        let private = &self.writer.private;
        let modes = stages::quick_modes(self.program, is_decision).into_iter().rev();
        let modes = modes.filter(|_| !self.has_state());
        let body = modes.fold(item.body, |later, mode| {
            let run = self.run(mode, &Held::Exact);
            let (statements, leave) = (&run.statements, leave(&run));
            quote!({ #statements #leave } #private::rarely(move || { #later }))
        });
        Item { body, ..item }
    }

    /// A statement that returns what `tight` does, if `result` needs a part that only the function
    /// itself can make, and that took another path.
    fn fall_back(&self, result: &TokenStream) -> TokenStream {
        let (cx, ty) = (&self.writer.context, &self.program.entry().result);
        let is_needed = match ty {
            Type::Result(value, _) if !self.is_carried(ty) && !self.carries(value) => {
                quote!(#result.is_err())
            }
            _ => quote!(true),
        };
        let (safety, tight, arguments) =
            (self.safety(), self.path("tight", 0), self.needed_call("accurate"));
        quote!(if #cx.has_departed() && #is_needed { return #safety { #tight(#arguments) }; })
    }
}
