//! Reads the options.

use super::{Assume, Check, Clause, Level, Limit, Options, suggest};
use crate::ir::program::Stability;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::{
    Error, Expr, Lit, Result, Token,
    ext::IdentExt,
    parse::{ParseBuffer, ParseStream, Parser},
    token,
};

/// Each option with an example of its use.
const OPTIONS: &[(&str, &str)] = &[
    ("domain", "domain(x in 0.0..=1.0)"),
    ("invariant", "invariant(self.sd > 0.0)"),
    ("max_loss", "max_loss = 4096"),
    ("max_abs_error", "max_abs_error = 1e-12"),
    ("abs_tol", "abs_tol = 1e-6"),
    ("max_rel_error", "max_rel_error = 1e-6"),
    ("normwise", "normwise"),
    ("check_only", "check_only"),
    ("allow", "allow(unproven)"),
    ("warn", "warn(unstable)"),
    ("deny", "deny(unproven)"),
    ("same_as", "same_as = path::to::reference"),
    ("assume", "assume(backward = 2 * xs.len())"),
    ("companion", "companion = name"),
    ("crate", "crate = path::to::forward_stable"),
];

/// The parser recurses, at worst once a token, so these bound its stack.
const MAX_CONDITION_TOKENS: usize = 256;
const MAX_CONDITION_NESTING: usize = 32;

pub(super) fn options(tokens: TokenStream) -> Result<Options> {
    let parser = |input: ParseStream| {
        let mut options = Options::default();
        separated(input, "options", |input| option(input, &mut options))?;
        if let (Some(assume), None) = (&options.assume, &options.same_as) {
            let message = "`assume` is for a body that is not read; add `same_as = ..` with a plain \
                           function that computes the same";
            return Err(Error::new_spanned(&assume.constant, message));
        }
        Ok(options)
    };
    parser.parse2(tokens)
}

impl syn::parse::Parse for Assume {
    fn parse(input: ParseStream) -> Result<Self> {
        let error = input.error("expected `backward = N`, `mixed = N` or `forward = N`");
        let stability = match input.parse::<Ident>().map(|name| name.to_string()).as_deref() {
            Ok("backward") => Stability::Backward,
            Ok("mixed") => Stability::Mixed,
            Ok("forward") => Stability::Forward,
            _ => return Err(error),
        };
        input.parse::<Token![=]>().map_err(|_| error)?;
        check_size(input)?;
        Ok(Self { stability, constant: input.parse()? })
    }
}

/// Parses items with commas between them, to the end of `input`.
fn separated(
    input: ParseStream,
    items: &str,
    mut item: impl FnMut(ParseStream) -> Result<()>,
) -> Result<()> {
    while !input.is_empty() {
        item(input)?;
        if !input.is_empty() && input.parse::<Token![,]>().is_err() {
            return Err(input.error(format!("expected `,` between {items}")));
        }
    }
    Ok(())
}

fn option(input: ParseStream, options: &mut Options) -> Result<()> {
    let Ok(name) = input.call(Ident::parse_any) else {
        return Err(input.error("expected an option, such as `domain(x in 0.0..=1.0)`"));
    };
    let text = name.to_string();
    let Some((_, example)) = OPTIONS.iter().find(|(known, _)| *known == text) else {
        return Err(unknown_option(&name, input));
    };
    let misused = |span: Span| Error::new(span, format!("`{text}` is written like `{example}`"));
    let level = match text.as_str() {
        "domain" | "invariant" => {
            let clauses =
                if text == "domain" { &mut options.domain } else { &mut options.invariant };
            let content = parenthesised(input).map_err(|_| misused(name.span()))?;
            return separated(&content, "conditions", |input| {
                clauses.push(clause(input)?);
                Ok(())
            });
        }
        "normwise" | "check_only" if input.is_empty() || input.peek(Token![,]) => {
            *if text == "normwise" { &mut options.normwise } else { &mut options.check_only } =
                true;
            return Ok(());
        }
        "normwise" | "check_only" => return Err(misused(input.span())),
        "assume" => {
            let content = parenthesised(input).map_err(|_| misused(name.span()))?;
            return match options.assume.replace(content.parse()?) {
                None if content.is_empty() => Ok(()),
                _ => {
                    Err(Error::new(name.span(), "`assume` takes one statement; keep the strongest"))
                }
            };
        }
        "allow" => Level::Allow,
        "warn" => Level::Warn,
        "deny" => Level::Deny,
        _ => {
            if input.parse::<Token![=]>().is_err() || input.is_empty() {
                return Err(misused(name.span()));
            }
            return setting(&name, input, options, misused(input.span()));
        }
    };
    let content = parenthesised(input).map_err(|_| misused(name.span()))?;
    separated(&content, "checks", |input| {
        let check = input.call(Ident::parse_any).map_err(|error| misused(error.span()))?;
        set_level(&check, level, options)
    })
}

fn parenthesised<'a>(input: ParseStream<'a>) -> Result<ParseBuffer<'a>> {
    let content;
    syn::parenthesized!(content in input);
    Ok(content)
}

fn unknown_option(name: &Ident, rest: ParseStream) -> Error {
    let text = name.to_string();
    let hint = if Check::all().any(|check| check.name() == text) {
        format!("it is a check: write `allow({text})`, `warn({text})` or `deny({text})`")
    } else if rest.peek(Token![in]) || rest.peek(Token![<]) || rest.peek(Token![>]) {
        "conditions go inside `domain(..)`".to_owned()
    } else {
        suggest::hint(
            &text,
            &OPTIONS.iter().map(|option| option.0).collect::<Vec<_>>(),
            "the options are",
        )
    };
    Error::new(name.span(), format!("unknown option `{text}`; {hint}"))
}

/// Reads the value of `name = value`.
fn setting(name: &Ident, input: ParseStream, options: &mut Options, misused: Error) -> Result<()> {
    let repeated = if name == "max_loss" {
        options.max_loss.replace(limit(name, input, misused)?).is_some()
    } else if name == "max_abs_error" {
        options.max_abs_error.replace(limit(name, input, misused)?).is_some()
    } else if name == "abs_tol" {
        options.abs_tol.replace(limit(name, input, misused)?).is_some()
    } else if name == "max_rel_error" {
        options.max_rel_error.replace(limit(name, input, misused)?).is_some()
    } else if name == "same_as" {
        options
            .same_as
            .replace(input.call(syn::Path::parse_mod_style).map_err(|_| misused)?)
            .is_some()
    } else if name == "companion" {
        options.companion.replace(input.parse().map_err(|_| misused)?).is_some()
    } else {
        let path = input.call(syn::Path::parse_mod_style).map_err(|_| misused)?;
        options.crate_path.replace(path).is_some()
    };
    if repeated {
        return Err(Error::new(name.span(), format!("`{name}` is given twice; remove one")));
    }
    if options.max_loss.is_some() && options.max_rel_error.is_some() {
        return Err(Error::new(
            name.span(),
            "`max_rel_error` takes the place of `max_loss`; remove one",
        ));
    }
    Ok(())
}

fn limit(name: &Ident, input: ParseStream, misused: Error) -> Result<Limit> {
    let (value, span) = match input.parse() {
        Ok(Lit::Int(number)) => (number.base10_parse::<f64>()?, number.span()),
        Ok(Lit::Float(number)) => (number.base10_parse()?, number.span()),
        _ => return Err(misused),
    };
    if !input.is_empty() && !input.peek(Token![,]) && !input.peek(Ident::peek_any) {
        return Err(misused);
    }
    if !(value > 0.0 && value.is_finite()) {
        return Err(Error::new(span, format!("`{name}` must be a positive, finite number")));
    }
    if name == "max_rel_error" && value > 0.5 {
        return Err(Error::new(
            span,
            "`max_rel_error` is a share of the result, at most 0.5: 1% is `0.01`",
        ));
    }
    Ok(Limit { value, span })
}

fn set_level(name: &Ident, level: Level, options: &mut Options) -> Result<()> {
    let text = name.to_string();
    let Some(check) = Check::all().find(|check| check.name() == text) else {
        let names: Vec<_> = Check::all().map(Check::name).collect();
        let hint = suggest::hint(&text, &names, "the checks are");
        return Err(Error::new(name.span(), format!("unknown check `{text}`; {hint}")));
    };
    if options.levels.iter().any(|set| set.0 == check && set.1 != level) {
        let message =
            format!("`{text}` is given two levels; keep it in one of `allow`, `warn` and `deny`");
        return Err(Error::new(name.span(), message));
    }
    options.levels.push((check, level));
    Ok(())
}

fn clause(input: ParseStream) -> Result<Clause> {
    check_size(input)?;
    let subject = input.parse().map_err(|error| {
        let hint = if error.to_string().contains("chained") {
            "comparisons cannot be chained; write `0.0 < x, x < 1.0` or `x in 0.0..=1.0`"
        } else {
            "expected a condition, such as `x in 0.0..=1.0` or `x > 0.0`"
        };
        Error::new(error.span(), hint)
    })?;
    if let Expr::Assign(assign) = &subject {
        let message = "a condition compares with `==`, and gives a range with `in`";
        return Err(Error::new(assign.eq_token.span, message));
    }
    let Some(keyword) = input.parse::<Option<token::In>>()? else {
        return Ok(Clause { subject, range: None });
    };
    let span = if input.is_empty() { keyword.span } else { input.span() };
    let mut range = input.parse::<Expr>();
    loop {
        range = match range {
            Ok(Expr::Paren(inner)) => Ok(*inner.expr),
            Ok(Expr::Group(inner)) => Ok(*inner.expr),
            Ok(Expr::Range(range)) => return Ok(Clause { subject, range: Some(range) }),
            _ => {
                let message = "expected a range after `in`, such as `0.0..=1.0` or `1.0..`";
                return Err(Error::new(span, message));
            }
        };
    }
}

/// Refuses a condition that is too large to parse safely.
fn check_size(input: ParseStream) -> Result<()> {
    let mut pending = Vec::new();
    let mut cursor = input.cursor();
    let mut is_open = false;
    while let Some((token, next)) = cursor.token_tree() {
        match &token {
            // A comma between a closure's bars is inside the condition.
            TokenTree::Punct(punct) if punct.as_char() == ',' && !is_open => break,
            TokenTree::Punct(punct) if punct.as_char() == '|' => is_open = !is_open,
            _ => {}
        }
        pending.push((token, 0));
        cursor = next;
    }
    let mut count = 0;
    while let Some((token, depth)) = pending.pop() {
        count += 1;
        if count > MAX_CONDITION_TOKENS || depth > MAX_CONDITION_NESTING {
            return Err(input.error(format!(
                "this condition has more than {MAX_CONDITION_TOKENS} tokens or \
                 {MAX_CONDITION_NESTING} nested brackets; split it into several"
            )));
        }
        if let TokenTree::Group(group) = token {
            pending.extend(group.stream().into_iter().map(|inner| (inner, depth + 1)));
        }
    }
    Ok(())
}
