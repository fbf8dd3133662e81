//! `serde` for [`Bounded`].

use super::Bounded;
use crate::Float;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Bounded")]
struct Fields<T> {
    value: T,
    abs_error: Option<T>,
}

/// A struct of `value` and `abs_error`. An infinite bound is written as none, which JSON can hold.
impl<T: Float + Serialize> Serialize for Bounded<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let abs_error = Some(self.abs_error).filter(|error| error.widen().is_finite());
        Fields { value: self.value, abs_error }.serialize(serializer)
    }
}

/// Refuses a negative `abs_error`.
impl<'de, T: Float + Deserialize<'de>> Deserialize<'de> for Bounded<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Fields::<T> { value, abs_error } = Fields::deserialize(deserializer)?;
        let error = abs_error.map_or(f64::INFINITY, T::widen);
        if error < 0.0 {
            return Err(D::Error::custom("`abs_error` cannot be negative"));
        }
        Ok(Self::enclosing(value, error.abs()))
    }
}
