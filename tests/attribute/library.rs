//! Methods of std that the analysis spells out. A misreading would change the twin's value.
#![allow(clippy::all, clippy::pedantic, reason = "each function is written for its constructs")]

use crate::reference::Inputs;

/// Defines each function, and tests it on slices of each length from three to eight.
macro_rules! same_values {
    ($($name:ident($xs:ident) $body:block)*) => {$(
        #[forward_stable::forward_stable(
            domain($xs.len() >= 3, $xs in -9.0..=9.0),
            allow(unproven, unstable, not_amenable, overflow, not_finite, wrong_branch, long_input)
        )]
        fn $name($xs: &[f64]) -> f64 $body
    )*
        #[test]
        fn the_twin_has_the_functions_value() {
            let mut inputs = Inputs::default();
            for length in (3..9).cycle().take(60) {
                let xs: Vec<f64> = (0..length).map(|_| inputs.between(-9.0, 9.0)).collect();
                $(
                    let (plain, bounded) = ($name(&xs), $name::bounded(&xs));
                    assert_eq!(bounded.value().to_bits(), plain.to_bits(), "{} at {xs:?}", stringify!($name));
                    assert!(bounded.abs_error() < 1e-9, "{} at {xs:?}: {bounded}", stringify!($name));
                )*
            }
        }
    };
}

/// A number that depends on the position of each element.
#[forward_stable::forward_stable(allow(unproven, unstable, overflow, long_input))]
fn digest(xs: &[f64]) -> f64 {
    xs.iter().fold(0.0, |sum, x| 0.5 * sum + x)
}

same_values! {
    stack(xs) {
        let mut v = xs.to_vec();
        let top = v.pop().unwrap();
        v.insert(1, 2.0 * top);
        let first = v.remove(0);
        let second = v.swap_remove(0);
v.push(first - second);
        let mut tail = v.split_off(1);
        tail.append(&mut v);
        while let Some(x) = v.pop() { tail.push(x); }
        digest(&tail)
    }
    moved(xs) {
        let mut v = xs.to_vec();
        v.rotate_left(1);
        let head: f64 = v.drain(..2).sum();
        v.push(head);
        v.rotate_right(2);
        v.retain(|x| *x > -4.0);
        if let Some(last) = v.last_mut() { *last *= 3.0; }
        digest(&v)
    }
    queue(xs) {
        let mut window = std::collections::VecDeque::new();
        for &x in xs {
            if window.len() == 2 { window.pop_front(); }
            window.push_back(x);
        }
        window.push_front(0.25);
        *window.back_mut().unwrap() += 1.0;
        window.iter().fold(*window.front().unwrap(), |sum, x| 0.5 * sum + x)
    }
    sorted(xs) {
        let mut v = xs.to_vec();
        v.sort_by(|a, b| b.abs().partial_cmp(&a.abs()).unwrap());
        v[1..].sort_unstable_by(f64::total_cmp);
        let mut ranks: Vec<(usize, f64)> = v.iter().copied().enumerate().collect();
        ranks.sort_by_key(|pair| pair.0 % 2);
        digest(&v) + ranks[1].1
    }
    looked_up(xs) {
        let mut v = xs.to_vec();
        v.sort_by(|a, b| b.total_cmp(a).reverse());
        let found = match v.binary_search_by(|x| x.total_cmp(&xs[1])) { Ok(at) => at, Err(at) => at + 9 };
        (v.partition_point(|x| *x < 1.0) + 16 * found) as f64
    }
    in_steps(xs) {
        let mut items = xs.iter().copied().peekable();
        let first = items.next().unwrap();
        let seen = *items.peek().unwrap();
        let copy: f64 = items.clone().sum();
        let one: f64 = items.by_ref().take(1).sum();
        let far = items.nth(1).unwrap_or(7.0);
        let large = items.find(|x| *x > 2.0).unwrap_or(5.0);
        digest(&[first, seen, copy, one, far, large, items.sum()])
    }
    filtered_steps(xs) {
        let mut items = xs.iter().filter(|x| **x > 0.0).chain(xs);
        let mut sum = *items.next().unwrap();
        while let Some(x) = items.next() {
            sum = 0.5 * sum + x;
            if *x > 5.0 { break; }
        }
        for x in items { sum -= 0.25 * x; }
        sum
    }
    adapters(xs) {
        let (low, high): (Vec<f64>, Vec<f64>) = xs.iter().copied().partition(|x| *x < 0.0);
        let run: f64 = xs.iter().map_while(|x| (*x < 5.0).then_some(x * 3.0)).sum();
        let found = xs.iter().find_map(|x| (*x > 3.0).then_some(x * 5.0)).unwrap_or(1.0);
        let (_, most) = xs.iter().enumerate().max_by_key(|pair| pair.0 % 3).unwrap();
        digest(&[digest(&low), digest(&high), run, found, *most])
    }
    options(xs) {
        let mut previous = None;
        let mut sum = 0.0;
        for &x in xs {
            if let Some(old) = previous.replace(x) { sum = 0.5 * sum + old * x; }
            if let Some(kept) = &mut previous { *kept += 1.0; }
            if x > 6.0 { sum += previous.take().unwrap(); }
        }
        *previous.get_or_insert(3.0) *= 2.0;
        sum + previous.zip(Some(2.0)).map_or(0.0, |(a, b)| a * b)
    }
    counts(xs) {
        let n = xs.len();
        let odd = if n.is_power_of_two() { 1 } else { 0 };
        (n.next_power_of_two() as u32 + 16 * n.ilog2() + 256 * n.trailing_zeros() + 4096 * odd) as f64 * xs[0]
    }
    bits(xs) {
        let size = f64::from_bits(xs[0].to_bits() & 0x7fff_ffff_ffff_ffff);
        let exponent = (xs[1].to_bits() >> 52 & 0x7ff) as i32 - 1023;
        size * f64::from_bits(0x4008_0000_0000_0000) + f64::from(exponent) + xs[2].next_up()
    }
    of_libm(xs) {
        let (sin, cos) = libm::sincos(xs[0]);
        let (fraction, exponent) = libm::frexp(xs[1]);
        let single = f64::from(libm::fabsf(libm::floorf(-2.5)));
        libm::fma(sin, cos, libm::exp10(0.1 * xs[2])) + libm::fdim(xs[0], xs[1]) + libm::j0(xs[2])
            + libm::ldexp(fraction, exponent) + libm::pow(libm::fabs(xs[0]), 1.5) + single
    }
}
