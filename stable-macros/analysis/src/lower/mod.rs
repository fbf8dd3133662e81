//! Turns syntax into a typed program.
