//! Checks floating-point formulas for stability at compile time, and bounds their error at run time.
#![no_std]
