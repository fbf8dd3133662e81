//! Checks the run-time bounds against dashu-float. `BOUNDS_EFFORT=100` runs 100 times the points.

mod accuracy;
mod bounded;
mod cases;
mod expression;
mod loops;
mod points;
mod random;
mod reference;
