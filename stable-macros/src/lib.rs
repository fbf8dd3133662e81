//! The `#[forward_stable]` attribute. Use it through the `forward-stable` crate.

mod cache;
mod calls;
mod certificate;
mod check;
mod companion;
mod compiler;
mod configuration;
mod digest;
mod docs;
mod expand;
mod inherit;
mod invariant;
mod items;
mod manifest;
mod reading;
mod twin;

use proc_macro::TokenStream;

/// Checks a floating-point function for stability at compile time, and generates a companion that
/// bounds its error at run time.
///
/// It goes on a function, a method, an `impl` block or an inline `mod`. The code stays exactly as
/// written. If some input of the domain loses accuracy that the problem itself does not force, the
/// build fails with that input.
///
/// | Option | Meaning |
/// |---|---|
/// | `domain(x in 0.0..=1.0, a >= b)` | Conditions that the arguments meet. By default, all finite values. |
/// | `max_loss = N` | The largest loss accepted: by default 1024 for `f64`, 256 for `f32`. |
/// | `max_abs_error = E` | Fail unless the absolute error is proved to be at most `E`. |
/// | `abs_tol = A` | An absolute error of at most `A` is never a finding. |
/// | `max_rel_error = E` | Demand a relative error of at most `E`, however sensitive the problem. |
/// | `normwise` | Measure errors beside the whole result, not each float beside itself. |
/// | `check_only` | Check, and generate no companion. |
/// | `allow(..)`, `warn(..)`, `deny(..)` | The level of a check: `unstable`, `overflow`, `not_finite` and the others of `Check`. |
/// | `invariant(self.sd > 0.0)` | On a struct: conditions that each of its values meets. |
/// | `same_as = path`, `assume(backward = N)` | The body is not read: it computes what `path` does, and is that stable. |
/// | `companion = name` | Another name for the companion. |
/// | `crate = path` | Where `forward_stable` is, if it is not a direct dependency. |
/// | `skip` | Leave one item of an annotated `impl` or `mod` unchecked. |
///
/// The companion of `f` has `f::bounded`, `f::tight`, `f::propagate`, `f::condition`,
/// `f::explain`, `f::bits_needed`, `f::in_domain` and `f::CERTIFICATE`. A method `m` gets
/// `m_bounded`, `M_CERTIFICATE` and so on.
#[proc_macro_attribute]
pub fn forward_stable(options: TokenStream, item: TokenStream) -> TokenStream {
    let item = proc_macro2::TokenStream::from(item);
    let expanded = check::guarded(|| Ok(expand::attribute(options.into(), item.clone())));
    expanded.unwrap_or_else(|error| [error.into_compile_error(), item].into_iter().collect()).into()
}

/// Finishes a function once its callees have handed over their source.
#[doc(hidden)]
#[proc_macro]
pub fn __resume(input: TokenStream) -> TokenStream {
    check::guarded(|| expand::resume(input.into()))
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
