//! Ball arithmetic of any precision. The analysis confirms its findings with it, and `accurate`
//! computes its answers.

pub mod arithmetic;
pub mod ball;
mod elementary;
mod primitive;
mod special;
