//! Checks the run-time bounds against dashu-float. `FORWARD_STABLE_LONG` multiplies the points.

mod accuracy;
mod bounded;
mod cases;
mod expression;
mod loops;
mod points;
mod random;
mod reference;
mod special;
