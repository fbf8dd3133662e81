//! The methods of std that are followed, each listed once with its receiver and its handler.
//!
//! A call reaches a handler only through its row, and a handler can name a method only by the
//! variant that the row declares. The primitives of one float have their own list.

use super::method::Call;
use crate::front::lower::{Kind, Lowerer, Result, Value};
use crate::math::op::Unary;

/// What a method is called on, and how it takes it.
#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    /// A number of this kind, whose own method it is.
    Own(Kind),
    /// A number of this kind, through a trait, so that a user's trait can have the name.
    Trait(Kind),
    /// `&mut` of a number, through a trait.
    Assigned,
    /// A value of the family, which stays as it is.
    Shared,
    /// `&mut` of a value of the family.
    Mutable,
    /// A `Result`, and no `Option`.
    Fallible,
}

macro_rules! methods {
    ($($(#[$doc:meta])* $family:ident { $($($name:ident)+: $receiver:expr => $handler:ident,)+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        #[allow(non_camel_case_types, reason = "each is the method of that name")]
        pub enum $family { $($($name,)+)+ }

        impl $family {
            #[cfg(test)]
            pub const NAMES: &[&str] = &[$($(stringify!($name),)+)+];

            pub fn named(name: &str) -> Option<Self> {
                match name { $($(stringify!($name) => Some(Self::$name),)+)+ _ => None }
            }

            pub fn receiver(self) -> Receiver {
                use Receiver::*;
                match self { $($(Self::$name)|+ => $receiver,)+ }
            }

            pub fn lower<'a>(self, lowerer: &mut Lowerer<'a>, call: Call<'a>) -> Result<Value<'a>> {
                match self { $($(Self::$name)|+ => lowerer.$handler(self, call),)+ }
            }
        }
    )+};
}

methods! {
    /// A method of floats or integers.
    Number {
        copysign mul_add powi powf hypot log sin_cos atan2 to_radians to_degrees div_euclid midpoint
        is_nan is_finite is_infinite is_normal is_sign_negative is_sign_positive total_cmp:
            Own(Kind::Float) => computed,
        pow saturating_sub abs_diff div_ceil unsigned_abs is_multiple_of checked_sub:
            Own(Kind::Int) => computed,
        abs signum min max clamp rem_euclid: Own(Kind::Number) => computed,
        to_bits next_up next_down round_ties_even: Own(Kind::Float) => on_bits,
        wrapping_add wrapping_sub wrapping_mul wrapping_neg wrapping_shl wrapping_shr rotate_left rotate_right
            leading_zeros count_ones reverse_bits isqrt saturating_add saturating_mul: Own(Kind::Int) => on_bits,
        is_power_of_two next_power_of_two trailing_zeros ilog2: Own(Kind::Int) => spelt_of_number,
        reverse then then_with is_lt is_le is_gt is_ge is_eq: Trait(Kind::Int) => spelt_of_number,
        to_i32 to_i64 to_u32 to_u64 to_usize: Trait(Kind::Number) => checked_cast,
        cmp: Trait(Kind::Int) => computed,
        partial_cmp is_zero is_one neg to_f32 to_f64: Trait(Kind::Number) => computed,
        lt le gt ge eq ne add sub mul div rem: Trait(Kind::Number) => operator_by_name,
        add_assign sub_assign mul_assign div_assign rem_assign: Assigned => operator_by_name,
    }
    /// A method of slices, arrays or `Vec`s.
    Sequence {
        len is_empty to_vec try_into map: Shared => whole_sequence,
        into_iter iter as_slice as_ref contains windows chunks chunks_exact split_at: Shared => view,
        iter_mut as_mut_slice chunks_mut chunks_exact_mut split_at_mut: Mutable => view,
        first last get split_first split_last: Shared => checked_access,
        get_unchecked: Shared => lend_element,
        first_mut last_mut get_mut get_unchecked_mut: Mutable => lend_element,
        sort sort_by sort_by_key sort_unstable sort_unstable_by sort_unstable_by_key: Mutable => sort,
        binary_search_by partition_point: Shared => spelt_of_sequence,
        pop pop_front push_front remove swap_remove insert append split_off drain retain
            rotate_left rotate_right: Mutable => spelt_of_sequence,
        push extend extend_from_slice fill copy_from_slice clone_from_slice swap reverse reserve
        clear truncate resize: Mutable => change,
    }
    /// A method of `Option`, `Result` or `bool`.
    Wrapper {
        unwrap expect unwrap_or unwrap_or_else unwrap_or_default is_some is_none is_some_and
        is_none_or map map_or map_or_else and_then filter or or_else ok_or ok_or_else copied cloned
        as_ref: Shared => combinator,
        is_ok is_err is_ok_and ok map_err: Fallible => combinator,
        then then_some: Shared => conditionally,
        as_mut: Mutable => lend_payload,
        take replace get_or_insert: Mutable => spelt_of_wrapper,
        zip flatten unwrap_unchecked: Shared => spelt_of_wrapper,
    }
    /// A method of iterators or ranges.
    Items {
        into_iter map copied cloned enumerate zip rev skip take step_by chain filter filter_map
        take_while skip_while scan flatten flat_map: Shared => adapt,
        sum product fold rfold reduce last max_by min_by max min collect unzip for_each len count
        all any find position nth contains: Shared => consume,
        next peek peekable by_ref: Shared => step,
        map_while find_map max_by_key min_by_key partition: Shared => spelt_of_items,
    }
}

/// The types that have one table of methods.
#[derive(Clone, Copy)]
pub enum Family {
    Number,
    Sequence,
    Wrapper,
    Items,
}

impl Family {
    /// Those that a value with a type can be of.
    pub const TYPED: [Self; 3] = [Self::Number, Self::Sequence, Self::Wrapper];

    /// The receiver of its method of this name, if it has one.
    pub fn receiver(self, name: &str) -> Option<Receiver> {
        match self {
            Self::Number => Number::named(name)
                .map(Number::receiver)
                .or_else(|| Unary::named(name).map(|_| Receiver::Own(Kind::Float))),
            Self::Sequence => Sequence::named(name).map(Sequence::receiver),
            Self::Wrapper => Wrapper::named(name).map(Wrapper::receiver),
            Self::Items => Items::named(name).map(Items::receiver),
        }
    }
}
