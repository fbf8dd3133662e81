//! The item stays as written, whatever surrounds it.

use crate::reference::{assert_close, real};
use forward_stable::{Verdict, forward_stable};

/// Doubles.
#[forward_stable]
#[inline]
#[must_use]
pub const fn double(x: f64) -> f64 {
    x * 2.0
}

#[forward_stable]
#[allow(non_snake_case, clippy::needless_lifetimes, clippy::elidable_lifetime_names)]
#[expect(clippy::trivially_copy_pass_by_ref)]
fn r#loop<'a>(X: &'a f64, r#type: f64, tolerance: f64) -> f64 {
    X * r#type * tolerance
}

#[forward_stable]
fn line(line: f64) -> f64 {
    line / 3.0
}

mod scale {}

#[forward_stable(companion = scale_errors)]
fn scale(x: f64) -> f64 {
    x * 0.1
}

#[test]
fn attributes_and_awkward_names_survive() {
    const FOUR: f64 = double(2.0);
    assert_eq!(double::bounded(2.0).value(), FOUR);
    assert_eq!(r#loop::bounded(&2.0, 3.0, 4.0).value(), 24.0);
    assert_eq!(r#loop::propagate(&2.0.into(), 3.0.into(), 4.0.into()).value(), 24.0);
    assert!(r#loop::bits_needed(&2.0, 3.0, 4.0, 1e-3).is_some());
    assert_eq!(line::bounded(6.0).value(), 2.0);
    assert_ne!(line!(), 0);
    assert_close(scale_errors::bounded(3.0), &(real(3.0) / real(10.0)), 1e-15);
}

#[forward_stable]
mod platform {
    use forward_stable::forward_stable;

    #[cfg(test)]
    #[cfg_attr(test, forward_stable(domain(x > 0.0)))]
    pub fn choice(x: f64) -> f64 {
        x.sqrt()
    }

    #[cfg(not(test))]
    pub fn choice(x: f64) -> f64 {
        (x + 1.0) - 1.0
    }

    pub fn label() -> &'static str {
        "not numeric"
    }
}

#[test]
fn a_companion_exists_only_where_its_function_does() {
    assert_eq!(platform::choice::CERTIFICATE.domain(), "x > 0.0");
    assert_eq!(platform::label(), "not numeric");
}

macro_rules! define {
    ($($module:ident: $float:ty, $x:ident => $term:expr;)*) => {$(
        mod $module {
            #[forward_stable::forward_stable(domain($x in 1.0..=2.0))]
            pub fn tripled($x: $float) -> $float {
                $term * 3.0
            }

            #[forward_stable::forward_stable(domain(x in 1.0..=2.0))]
            pub fn halved(x: $float) -> $float {
                tripled(x) / 2.0
            }
        }
    )*};
}

define! {
    single: f32, x => x + 1.0;
    wide: f64, y => y + 0.1;
}

#[test]
fn it_works_inside_macro_rules() {
    assert_eq!(single::halved::bounded(1.0).value(), 3.0);
    assert_close(wide::halved::bounded(1.0), &(real(33.0) / real(20.0)), 1e-15);
    assert_eq!(wide::halved::CERTIFICATE.verdict(), Verdict::Proved);
}

/// Generated code names nothing through the prelude.
mod hostile {
    #![allow(dead_code, non_upper_case_globals)]

    struct Option;
    struct Vec;
    struct Some;
    struct Ok;
    const cx: u8 = 0;
    const result: u8 = 0;

    #[::forward_stable::forward_stable]
    fn total(xs: &[f64]) -> f64 {
        xs.iter().sum()
    }

    #[test]
    fn the_users_names_do_not_reach_generated_code() {
        assert_eq!(total::bounded(&[1.0, 2.0]).value(), 3.0);
    }
}

#[forward_stable]
mod guarded {
    pub trait Area {
        fn area(&self) -> f64;
    }

    pub struct Square {
        pub side: f64,
        #[cfg(false)]
        pub weight: f64,
    }

    impl Area for Square {
        fn area(&self) -> f64 {
            Square::area(self)
        }
    }

    impl Square {
        pub fn area(&self) -> f64 {
            self.side * self.side
        }
    }

    impl Drop for Square {
        fn drop(&mut self) {
            self.side = 0.0;
        }
    }
}

#[test]
fn a_destructor_an_absent_field_and_a_shared_name_do_no_harm() {
    let square = guarded::Square { side: 0.1 };
    assert_eq!(square.area_bounded().value(), guarded::Area::area(&square));
    assert_eq!(square.area_2_bounded().value(), square.area());
}

mod defaults {
    pub const STEP: f64 = 0.25;
}

#[forward_stable]
mod configured {
    #[allow(clippy::wildcard_imports)]
    use super::defaults::*;

    #[cfg(not(test))]
    const STEP: f64 = 8.0;

    pub struct Gauge(#[cfg(false)] pub u8, pub f64);

    #[cfg(any(test, target_os = "none",))]
    impl Gauge {
        #[cfg(not(test))]
        pub fn level(&self) -> f64 {
            #[cfg(never_read)]
            let _ = 0;
            (self.0 + 1.0) - 1.0
        }

        #[cfg(test)]
        pub fn level(&self) -> f64 {
            #[cfg(true)]
            {
                self.0 * STEP
            }
        }
    }

    pub fn reading(x: f64) -> f64 {
        Gauge(x).level()
    }
}

macro_rules! gated {
    ($condition:meta, $item:item) => {
        #[forward_stable]
        $item

        #[forward_stable]
        fn gated(x: f64) -> f64 {
            #[cfg($condition)]
            let x = x * 5.0;
            #[cfg(not($condition))]
            let x = (x + 1.0) - 1.0;
            passed(x)
        }
    };
}

gated!(
    any(test, target_os = "none"),
    fn passed(x: f64) -> f64 {
        #[cfg(false)]
        return x;
        configured::reading(x) * 3.0
    }
);

#[test]
fn cfg_is_decided_as_rustc_decides_it() {
    assert_eq!(configured::reading::bounded(2.0).value(), 0.5);
    assert_eq!(configured::Gauge(2.0).level_bounded().value(), 0.5);
    assert_eq!(gated::bounded(2.0).value(), 7.5);
    assert_eq!(gated(2.0), 7.5);
    assert_eq!(gated::CERTIFICATE.verdict(), Verdict::Proved);
}
