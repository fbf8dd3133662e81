//! Words the findings for users.
