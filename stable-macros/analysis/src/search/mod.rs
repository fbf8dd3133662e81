//! Looks for inputs that show a fault.
