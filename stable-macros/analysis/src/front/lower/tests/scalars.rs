//! Arithmetic, variables and control flow.

agrees! {
    a_reference_outlives_the_variable_that_it_came_through {
        fn f(xs: &[f64], x: f64, y: f64) -> f64 {
            let pairs = [(x, 1.0), (y, 2.0)];
            let mut chosen = pairs.first().unwrap();
            let old = &chosen.0;
            chosen = pairs.last().unwrap();
            old - chosen.0
        }
    }
    a_reference_finds_the_trait_method_that_borrows {
        trait Doubled { fn recip(&self) -> f64; }
        impl Doubled for f64 { fn recip(&self) -> f64 { *self * 2.0 } }
        fn f(xs: &[f64], x: f64, _: f64) -> f64 { xs.iter().map(|v| v.recip()).sum::<f64>() + x.recip() }
    }
    a_literal_takes_the_type_that_from_asks_for {
        fn tenth<T: From<f32> + std::ops::Mul<Output = T>>(x: T) -> T { x * 0.1.into() * T::from(0.3) }
        fn f(xs: &[f64], x: f64, y: f64) -> f64 {
            tenth(x) + f32::from(1.00000005960464477539062500001) as f64
        }
    }
    a_constant_is_that_of_the_trait_that_is_named {
        struct S;
        trait Scaled { const K: f64; }
        impl S { const K: f64 = 9.0; }
        impl Scaled for S { const K: f64 = 2.0; }
        fn f(xs: &[f64], x: f64, y: f64) -> f64 { x * <S as Scaled>::K + S::K }
    }
    checked_integers {
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 5] {
            let (a, b) = ((xs.len() * 50) as i8, (xs.len() * 90 + 1) as i8);
            [
                a.checked_sub(b).map_or(0.5, f64::from),
                xs.len().checked_sub(2).map_or(0.5, |n| n as f64),
                u8::try_from(a).map_or(0.5, f64::from),
                x.powi(xs.len().try_into().unwrap()),
                [a, b].into_iter().max().unwrap() as f64 / [a, b, 3].into_iter().min().unwrap() as f64,
            ]
        }
    }
    alternatives_bind_names_and_orderings_are_imported {
        fn f(xs: &[f64], mut x: f64, y: f64) -> f64 {
            use std::cmp::Ordering::*;
            let first = match (xs.get(2), (x > 0.0).then_some(&y)) {
                (Some(v), None) | (_, Some(v)) => *v,
                _ => 7.0,
            };
            match x.partial_cmp(&y) {
                Some(Less) => first,
                Some(Greater) if xs.contains(&1.0) => -first,
                _ => std::mem::take(&mut x) - x,
            }
        }
    }

    float_methods {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (sine, cosine) = (x + y).sin_cos();
            vec![
                x.abs(), x.signum(), x.copysign(y), x.recip(), x.mul_add(y, 0.1), x.powi(2),
                x.powf(y), x.sqrt(), x.cbrt(), x.hypot(y), x.exp(), x.exp2(), x.exp_m1(), x.ln(),
                x.log(y), x.log2(), x.log10(), x.ln_1p(), x.tan(), sine, cosine, x.asin(), x.acos(),
                x.atan(), x.atan2(y), x.sinh(), x.cosh(), x.tanh(), x.asinh(), x.acosh(), x.atanh(),
                x.to_radians(), x.to_degrees(), x.floor(), x.ceil(), x.round(), x.trunc(), x.fract(),
                x % y, x.rem_euclid(y), x.div_euclid(y), x.clamp(-0.5, 0.7), x.min(0.3), x.max(0.3),
                f64::sqrt(y), <f64>::powf(x, 3.0), std::ops::Mul::mul(x, y), -x, 1f64 + 2. + 1_0e-1,
            ]
        }
    }

    questions_about_floats {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let q = x / y;
            let answers = [q.is_nan(), q.is_finite(), q.is_infinite(), q.is_normal(), (x < y) == (y < 1.0),
                (x < y) ^ (x > 0.0), (x < y) & (y > 0.0) | (x == 1.0), (0.0..1.0).contains(&x), (x, y) == (1.0, y)];
            answers.iter().map(|&yes| if yes { 1.0 } else { 0.0 }).collect()
        }
    }

    literals_take_the_inferred_type {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (early, alone, third) = (0.1, 0.1, 1.0 / 3.0);
            let mut total = 0.0;
            total += x as f32 * early;
            let widened: f64 = total.into();
            vec![widened, alone * y, f64::from(third * total), (16777217.0000000001 as f32) as f64,
                (-16777217.0000000001 as f32) as f64, ({ 16777217.0000000001 } as f32) as f64,
                ((16777217.0000000001 + 0.0) as f32) as f64, 16777217.0000000001f64 as f32 as f64,
                (7 / 2) as f64, 16777217 as f32 as f64, true as u8 as f64, 300i32 as u8 as f64]
        }
    }

    constants_of_std {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            use std::f64::consts::{self, PI as HALF_TURN};
            use core::f32::consts::*;
            vec![HALF_TURN * x, consts::LN_2, E as f64, std::f64::consts::TAU, f64::EPSILON, f32::MAX as f64,
                std::f64::MIN_POSITIVE, f64::MANTISSA_DIGITS as f64, u8::MAX as f64, f64::NEG_INFINITY]
        }
    }

    a_users_own_names_win {
        const PI: f64 = 3.0;
        const THIRD: f32 = 1.0 / 3.0;
        const TABLE: [f64; COUNT + 1] = [PI / 7.0, -THIRD as f64, COUNT as f64];
        const COUNT: usize = 2;
        fn sqrt(x: f64) -> f64 { x + 1.0 }
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            const E: f64 = 2.0 * PI;
            let inner = { const PI: f64 = 4.0; PI };
            let sqrt2 = |x: f64| x * 2.0;
            let hidden = { fn sqrt2(x: f64) -> f64 { x * 3.0 } sqrt2(x) };
            vec![PI, E, inner, sqrt(x), sqrt2(x), hidden, TABLE.iter().fold(0.0, |s, c| s * x + c)]
        }
    }

    shadowing_and_tuples {
        fn f(xs: &[f64], x: f64, mut y: f64) -> (f64, (f64, f64)) {
            let (x, mut z, _) = (x + 1.0, x, y);
            let pair = (x * 2.0, { let x = z - y; x * x });
            (z, y) = (y, z + pair.1);
            let (mut at, mut cells) = (0, [x, y]);
            (cells[at], at) = (cells[1] * 2.0, 1);
            z += cells[0] - cells[at];
            let (first, .., last) = (1.0, 2.0, z, y);
            let later;
            if x < 0.0 { later = first } else { later = last }
            let mut nested = ((x, y), z);
            nested.0.1 -= later;
            (nested.1, nested.0)
        }
    }

    operands_are_read_from_left_to_right {
        fn bump(x: &mut f64) -> f64 { *x += 1.0; *x }
        fn f(xs: &[f64], mut x: f64, mut y: f64) -> Vec<f64> {
            let a = x * { x += 1.0; x } - x;
            let b = x.mul_add(bump(&mut x), x);
            y += { y *= 2.0; x };
            let c = (y, bump(&mut y), y);
            let d = x > 0.0 && bump(&mut y) > 0.0 || bump(&mut x) > 1.0;
            let e = [x, if d { x = 9.0; 1.0 } else { 2.0 }, x];
            vec![a, b, c.0, c.1, c.2, e[0], e[1], e[2], y]
        }
    }

    references_are_aliases {
        fn f(xs: &[f64], mut x: f64, mut y: f64) -> Vec<f64> {
            let copy = x;
            let r = &mut x;
            *r *= 3.0;
            let moved = r;
            *moved += copy;
            let mut larger = &x;
            let earlier = &*larger;
            if y > *larger { larger = &y; }
            let both = [*earlier, *larger];
            std::mem::swap(&mut x, &mut y);
            let old = std::mem::replace(&mut x, 5.0);
            vec![both[0], both[1], x, y, old]
        }
    }

    early_exits {
        fn f(xs: &[f64], x: f64, y: f64) -> f64 {
            if x < -2.0 { return y; }
            let a = if y > 2.0 { return -x } else if y > 1.0 { 1.0 } else { y };
            let b = 'pick: { if a < 0.0 { break 'pick -a; } a * a };
            if x > 2.8 { panic!("too large: {x}"); }
            assert!(y > -2.9, "message {}", y);
            a + b
        }
    }

    loops {
        fn f(xs: &[f64], x: f64, y: f64) -> (f64, f64) {
            let (mut sum, mut k) = (0.0, 0);
            while k < 4 { k += 1; if k == 2 { continue; } sum += x.powi(k) / k as f64; }
            'outer: for i in -2..=2 {
                for j in (1u8..5).step_by(2).rev() {
                    if i == 1 { continue 'outer; }
                    if sum > 9.0 { break 'outer; }
                    sum += f64::from(i * j as i32) * y;
                }
            }
            for i in 254..=255u8 { sum += i as f64; }
            for i in 3.. { if i > 4u64 { break; } sum *= i as f64; }
            let mut n = 0;
            (sum, loop { n += 1; if n >= 3 { break n as f64 * x; } })
        }
    }

    integers {
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 11] {
            let (n, m) = (xs.len(), 2 - xs.len() as i32);
            [n.pow(2) as f64, n.saturating_sub(2) as f64, n.abs_diff(3) as f64, n.div_ceil(2) as f64,
                m.abs() as f64, m.rem_euclid(3) as f64, m.signum() as f64, m.unsigned_abs() as f64,
                (1 << n | 1) as f64, (-m).clamp(-1, 2) as f64, if n.is_multiple_of(2) { x } else { y }]
        }
    }

    matching {
        const THREE: usize = 3;
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 4] {
            use std::cmp::Ordering;
            [
                match xs.len() { 0 => x, 1 | 2 if y > 0.0 => y, THREE => 3.0, n @ 4..=4 => n as f64, _ => -1.0 },
                match (x > 0.0, y) { (true, v) if v < x => v, (false, 0.0) => 7.0, (_, ..-1.0) => 8.0, _ => x },
                match x.partial_cmp(&y) { Some(Ordering::Less) => 1.0, Some(Ordering::Equal) => 2.0, _ => 3.0 },
                if matches!(xs, [a, ..] if *a > x) { 1.0 } else { 0.0 },
            ]
        }
    }

    closures {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let mut scale = x;
            let frozen = move |t: f64| t * scale;
            scale += 1.0;
            let square = |t| t * t;
            let x = x + 1.0;
            let clipped = |t: f64| -> f64 { if t < 0.0 { return 0.0; } square(t) + x };
            let x = 100.0;
            let mut total = 0.0;
            let mut add = |t: f64| total += t;
            add(x);
            add(y);
            let root = f64::sqrt;
            vec![frozen(y), clipped(y), clipped(-y), total, root(y), scale]
        }
    }

    options {
        fn root(x: f64) -> Option<f64> { (x >= 0.0).then(|| x.sqrt()) }
        fn f(xs: &[f64], x: f64, y: f64) -> Option<Vec<f64>> {
            let Some(a) = root(x + 2.5) else { return None };
            let b = root(y + 2.5)?;
            let c = if let Some(r) = root(x) && r > 0.5 && let Some(s) = root(y) { r * s } else { a };
            let both = |t| Some(root(t)? + root(y)?);
            Some(vec![a, b, c, both(x).unwrap_or(9.0), root(x).map(|r| r + 1.0).unwrap_or_else(|| y),
                root(x).and_then(root).or(root(y)).map_or(-1.0, f64::exp), root(x).filter(|r| *r > 1.0).unwrap_or_default(),
                match (root(x), root(y)) { (Some(r), None) => r, (None, Some(s)) => -s, _ => 0.0 }])
        }
    }

    results {
        #[derive(Debug)]
        enum Error { Negative(f64), Empty, Text(String) }
        fn root(x: f64) -> Result<f64, Error> { if x < 0.0 { Err(Error::Negative(x)) } else { Ok(x.sqrt()) } }
        fn f(xs: &[f64], x: f64, y: f64) -> Result<(f64, f64), Error> {
            let first = *xs.first().ok_or(Error::Empty)?;
            if y > 2.5 { return Err(Error::Text(format!("{y} for {} of {}", first, xs.len()))); }
            let a = root(x + 2.0).map_err(|error| Error::Text(format!("{error:?}")))?;
            Ok((a + root(y).unwrap_or(first), match root(first) { Ok(r) => r, Err(_) => root(-first).ok().expect("one is") }))
        }
    }
}
