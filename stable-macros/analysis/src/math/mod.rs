//! Floats, intervals and the primitives: mathematics that knows of no program.

pub mod constant;
pub mod format;
pub mod interval;
pub mod op;
pub mod precedence;
pub mod primitive;
