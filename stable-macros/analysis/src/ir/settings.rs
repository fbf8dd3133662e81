//! What the analysis of one function is asked for.

/// The options that bear on the findings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    /// The largest loss accepted, if not the default.
    pub max_loss: Option<f64>,
    /// The absolute error that is to be proved.
    pub max_abs_error: Option<f64>,
    /// An absolute error that is never a finding.
    pub abs_tol: Option<f64>,
    /// The relative error that is demanded, whatever the conditioning.
    pub max_rel_error: Option<f64>,
    /// Whether errors and changes are measured in 2-norms.
    pub normwise: bool,
    /// Whether the search keeps to ordinary magnitudes where the domain states no others.
    pub ordinary: bool,
}
