//! Writes the findings as a constant of the runtime's `Certificate`.

use crate::docs;
use crate::twin::{number, one_line};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::ir::graph::{Graph, Op};
use stable_analysis::ir::program::Function;
use stable_analysis::{
    Check, Finding, Findings, Format, Gap, Outcome, Proof, Record, arguments, stuck,
};

/// The certificate of `function`; `root` is the path of the `forward_stable` crate.
pub fn certificate(root: &TokenStream, function: &Function, findings: &Findings) -> TokenStream {
    let (name, domain) = (&*findings.name, docs::domain(function).join(", "));
    let outcomes = findings.outcomes.iter().map(|found| on_target(root, found));
    quote!(#root::Certificate::__new(#name, #domain, &[#(#outcomes),*]))
}

/// The outcome, which claims less on a target whose `usize` is too narrow for the function.
fn on_target(root: &TokenStream, found: &Outcome) -> TokenStream {
    let wide = outcome(root, found);
    let Some((bits, narrow)) = found.on_narrow_target() else { return wide };
    let narrow = outcome(root, &narrow);
    // Only a named constant keeps the temporaries of a call alive.
    quote!(const {
        const BOTH: [#root::__private::Outcome; 2] = [#wide, #narrow];
        let [wide, narrow] = BOTH;
        if usize::BITS >= #bits { wide } else { narrow }
    })
}

fn double(value: &f64) -> TokenStream {
    number(*value, Format::F64)
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

fn outcome(root: &TokenStream, outcome: &Outcome) -> TokenStream {
    let precision = outcome.format.precision().unsigned_abs();
    let verdict = format_ident!("{}", format!("{:?}", outcome.verdict()));
    let assumptions =
        outcome.assumptions.iter().map(|it| format_ident!("{}", format!("{:?}", it.assumption)));
    let loss_bound = optional(outcome.proof.as_ref().ok().map(|proof| {
        let (forms, ceiling) = match proof {
            Proof::Fixed(loss) => ([std::slice::from_ref(loss); 2], f64::INFINITY),
            Proof::Scalable(proof) => ([&proof.coefficients[..], &proof.roots], proof.ceiling),
            // Past the ceiling there is only the bound that any code has.
            Proof::Tolerated => ([&[f64::INFINITY][..]; 2], 0.0),
        };
        let ([powers, roots], ceiling) = (forms.map(|form| form.iter().map(double)), double(&ceiling));
        quote!(#root::__private::LossBound { coefficients: &[#(#powers),*], roots: &[#(#roots),*], ceiling: #ceiling })
    }));
    let abs_error = optional(outcome.abs_error().as_ref().map(double));
    let findings = Check::all().filter(|&check| outcome.raises(check)).map(|check| {
        let witness = optional(outcome.finding(check).map(|finding| witness(root, finding)));
        let check = format_ident!("{}", format!("{check:?}"));
        quote!(#root::Finding::__new(#root::Check::#check, #witness))
    });
    let gap = outcome.proof.as_ref().err().filter(|gap| !matches!(gap, Gap::Refuted(_)));
    let stuck = optional(gap.map(stuck).map(|stuck| quote!(#stuck)));
    let (nodes, steps) = match &outcome.proof {
        Ok(Proof::Scalable(proof)) => (records(&proof.nodes), records(&proof.steps)),
        _ => (outcome.graph.as_deref().map(nodes).unwrap_or_default(), String::new()),
    };
    quote!(#root::__private::Outcome {
        precision: #precision,
        verdict: #root::Verdict::#verdict,
        assumptions: &[#(#root::Assumption::#assumptions),*],
        loss_bound: #loss_bound,
        abs_error: #abs_error,
        findings: &[#(#findings),*],
        stuck: #stuck,
        graph: #root::Graph::__new(#nodes, #steps),
    })
}

fn witness(root: &TokenStream, Finding { graph, witness: found, .. }: &Finding) -> TokenStream {
    let arguments = arguments(graph, &found.inputs);
    let inputs = graph.parameters.iter().zip(&arguments).map(|(parameter, (values, repeats))| {
        let (name, values) = (&*parameter.name, values.iter().map(double));
        quote!(#root::Input::__new(#name, &[#(#values),*], #repeats))
    });
    let [computed, exact] =
        [found.computed, found.exact].map(|it| if found.choice.is_none() { it } else { f64::NAN });
    let numbers = [computed, exact, found.loss];
    let numbers = numbers.iter().map(double);
    quote!(&#root::Witness::__new(&[#(#inputs),*], #(#numbers),*))
}

fn line(name: &str, nodes: impl Iterator<Item = usize>, text: &str) -> String {
    let nodes: Vec<_> = nodes.map(|node| node.to_string()).collect();
    format!("{name}\t{}\t{}\n", nodes.join(" "), one_line(text))
}

fn records(records: &[Record]) -> String {
    records
        .iter()
        .map(|record| line(record.name, record.nodes.iter().copied(), &record.text))
        .collect()
}

/// The inputs and the nodes that the results depend on, numbered anew.
fn nodes(graph: &Graph) -> String {
    let results =
        graph.outputs.iter().flat_map(|output| [Some(output.value), output.when]).flatten();
    let kept = graph.reachable(results.chain(graph.inputs.iter().map(|input| input.node)));
    let (mut numbers, mut count, mut text) = (Vec::new(), 0, String::new());
    for (node, kept) in graph.nodes.iter().zip(kept) {
        numbers.push(count);
        if kept {
            let source = if let Op::Input(input) = node.op {
                &graph.inputs[input].name
            } else {
                &node.site.text
            };
            text += &line(node.op.name(), node.op.operands().map(|id| numbers[id]), source);
            count += 1;
        }
    }
    text
}
