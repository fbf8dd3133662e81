//! Proves a bound on the absolute error.
