//! Slices, arrays and iterators.

agrees! {
    an_assigning_method_changes_its_receiver_whatever_its_argument_does {
        use std::ops::{AddAssign, MulAssign};
        fn f(xs: &[f64], x: f64, y: f64) -> (f64, [f64; 2]) {
            let (mut s, mut v, mut i) = (x + 1.0, [x, y], 0);
            s.add_assign({ i += 1; -1.0 });
            v[i].mul_assign({ i -= 1; s });
            (s, v)
        }
    }

    a_mutable_slice_can_be_read_into_a_vec {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (mut list, pair) = (xs.to_vec(), &mut [x, y][..]);
            list.extend_from_slice(pair);
            list
        }
    }

    reductions {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (sum, squares) = xs.iter().fold((0.0, 0.0), |(s, q), v| (s + v, q + v * s));
            let mean = xs.iter().map(|v| v + 1.5).sum::<f64>() / xs.len() as f64;
            vec![sum, squares, mean, xs.iter().product(), xs.into_iter().copied().fold(f64::NEG_INFINITY, |m, v| m.max(v + 0.5)),
                xs.iter().rev().fold(x, |s, &c| s * y + c), xs.iter().rfold(x, |s, c| s / 3.0 + c),
                xs.iter().cloned().reduce(|a, b| a * x + b).unwrap_or(y), (1..=xs.len()).map(|k| k * k).sum::<usize>() as f64]
        }
    }

    an_empty_sum_is_negative_zero {
        fn f(xs: &[f64], x: f64, y: f64) -> f64 { xs.iter().sum() }
    }

    positions {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<Vec<f64>> {
            vec![
                xs.iter().zip(xs.iter().skip(1)).map(|(a, b)| b - a).collect(),
                xs.iter().enumerate().rev().skip(1).take(3).map(|(i, v)| v * i as f64).collect(),
                xs.iter().rev().enumerate().step_by(2).map(|(i, v)| v + i as f64).collect(),
                xs.iter().skip(2).zip(xs).rev().map(|(a, b)| a * x + b).collect(),
                xs.iter().zip(1..).map(|(v, k)| v / k as f64).collect::<Vec<_>>(),
                std::iter::zip(xs, [x, y]).map(|(a, b)| a * b).collect(),
                xs.windows(2).map(|w| w[1] - w[0]).collect(),
                xs.chunks(2).map(|c| c.iter().fold(x, |s, v| s + v) / c.len() as f64).collect(),
                xs.chunks_exact(2).rev().map(|c| c[0] * c[1]).collect(),
                (3..xs.len()).map(|i| xs[i]).collect(),
                (-1..2).rev().map(|i| x * i as f64).collect(),
            ]
        }
    }

    repeating_skipping_and_unzipping {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<Vec<f64>> {
            let (sums, products): (Vec<f64>, Vec<_>) = xs.iter().map(|v| (v + x, v * y)).unzip();
            vec![sums, products,
                xs.iter().copied().skip_while(|v| *v > x).collect(),
                std::iter::once(y).chain(std::iter::repeat(x * y).take(2)).chain(std::iter::repeat_n(x, xs.len())).collect(),
                vec![*xs.iter().nth(2).unwrap_or(&x), xs.iter().copied().filter(|v| *v > 0.0).nth(1).unwrap_or(y)],
            ]
        }
    }

    slices_become_arrays {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let pair: [f64; 2] = xs.try_into().unwrap_or([x, y]);
            let copy: [f64; 2] = pair.iter().map(|v| v * x).collect::<Vec<_>>().try_into().unwrap();
            vec![copy[0].midpoint(copy[1]), f64::MAX.midpoint(f64::MAX), (x as f32).midpoint(y as f32) as f64]
        }
    }

    a_message_may_read_what_changes {
        fn f(xs: &[f64], x: f64, y: f64) -> Result<f64, String> {
            let (mut v, square) = (xs.to_vec(), |t: f64| t * t);
            v.push(x);
            if x >= y { return Err(format!("{n} {} {}", v[0].abs() <= y, square(y), n = v.len())); }
            Ok(*v.get(1).ok_or_else(|| { let text = match x == y { true => "same", _ => "" }; text.to_owned() })?)
        }
    }

    an_index_sees_the_assignments_to_its_left {
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 3] {
            let (mut v, mut i) = ([0.0; 3], 0);
            (i, v[i]) = (1, x);
            (v[i + 1], i) = (y, 0);
            v
        }
    }

    an_inclusive_range_may_end_anywhere {
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 2] {
            [xs.get(1..=usize::MAX).map_or(x, |part| part[0]), xs.get(1..=2).map_or(y, |part| part[1])]
        }
    }

    stages {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let mix = |s: f64, v: f64| s * 1.5 + v;
            let positive = xs.iter().copied().filter(|v| *v > 0.0);
            vec![
                positive.clone().fold(x, mix), positive.clone().count() as f64,
                positive.clone().enumerate().map(|(i, v)| v * i as f64).fold(x, mix),
                positive.clone().skip(1).take(2).fold(x, mix), positive.clone().reduce(mix).unwrap_or(y),
                xs.iter().copied().take_while(|v| *v < 1.0).chain([x, y]).fold(1.0, mix),
                xs.iter().filter_map(|v| (*v > y).then_some(v - y)).fold(x, mix),
                xs.iter().flat_map(|a| xs.iter().map(move |b| a - b)).fold(x, mix),
                xs.iter().scan(y, |s, v| { *s += v; (*s < 2.0).then_some(*s) }).fold(x, mix),
            ]
        }
    }

    searches {
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            vec![
                if xs.iter().all(|v| *v > x) { 1.0 } else { 0.0 }, if xs.iter().any(|v| *v > x) { 1.0 } else { 0.0 },
                xs.iter().copied().find(|v| *v > y).unwrap_or(x), xs.iter().position(|v| *v > y).map_or(x, |i| i as f64),
                *xs.iter().max_by(|a, b| a.abs().partial_cmp(&b.abs()).unwrap()).unwrap_or(&x),
                xs.iter().copied().min_by(f64::total_cmp).unwrap_or(x),
                *xs.iter().skip(1).next().unwrap_or(&y), *xs.iter().last().unwrap_or(&y),
            ]
        }
    }

    sub_slices {
        fn head(xs: &[f64]) -> f64 { xs.first().copied().unwrap_or(0.5) }
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (low, high) = xs.split_at(xs.len() / 2);
            let tail = &xs[1..];
            let chosen = if xs.len() > 3 { low } else { high };
            let mut rest = xs;
            let first = &rest[0];
            let mut total = x;
            while let [v, others @ ..] = rest { total = total * y + v; rest = others; }
            let ends = match xs { [a, .., b] => a - b, [only] => *only, [] => 0.0 };
            vec![head(high), head(&tail[..tail.len().min(1)]), head(chosen), head(&[x, y]), *first, total, ends,
                xs[..=0][0], *xs.get(2).unwrap_or(&x), *xs.last().unwrap(), xs.split_last().map_or(y, |(l, r)| l + head(r))]
        }
    }

    changes_in_place {
        fn scale(out: &mut [f64], by: f64) { for v in out { *v *= by; } }
        fn f(xs: &[f64], x: f64, y: f64) -> (Vec<f64>, Vec<f64>) {
            let mut a = xs.to_vec();
            for (i, (v, w)) in a.iter_mut().zip(xs.iter().rev()).enumerate() { *v += w * i as f64; }
            a.push(x);
            a.extend(xs.iter().take(1).map(|v| v + y));
            a.extend_from_slice(&[y, 2.0]);
            a.swap(0, 1);
            a.reverse();
            scale(&mut a[1..], y);
            let (low, high) = a.split_at_mut(1);
            low[0] -= high[1];
            a.chunks_mut(2).for_each(|c| c[0] += 1.0);
            let mut b = vec![0.0; a.len()];
            b[..2].fill(x);
            b[2..].copy_from_slice(&a[2..]);
            b.truncate(4);
            b.resize(3 + xs.len() % 3, y);
            let mut spare = b.clone();
            spare.clear();
            b.extend(spare);
            let mut i = 0;
            let slot = &mut b[i];
            i += 1;
            *slot += i as f64;
            (a, b)
        }
    }

    arrays_are_copied {
        fn f(xs: &[f64], x: f64, y: f64) -> ([f64; 3], Vec<f64>) {
            let mut a = [x, y, 1.0];
            let before = a;
            let mut seen = Vec::new();
            for v in a { a[2] += v; seen.push(v); }
            let [p, q, _] = before.map(|v| v * 2.0);
            seen.push(p - q + before[2]);
            (a, seen)
        }
    }

    a_copy_is_changed_alone {
        fn spoil(v: &mut [f64]) -> f64 { v[0] += 1.0; v[0] }
        fn f(xs: &[f64], mut x: f64, y: f64) -> Vec<f64> {
            let a = [x, y];
            let first = spoil(&mut a.clone()) + spoil(&mut { a }[1..]) + spoil(&mut Some(a).unwrap());
            a.to_owned().iter_mut().for_each(|v| *v = 0.0);
            let (old, copy) = (&x.clone(), &mut (y as f64));
            x += 1.0;
            *copy += 1.0;
            vec![a[0], a[1], first, *old, *copy, x, y]
        }
    }

    matrices {
        fn product<const N: usize, const M: usize>(a: &[[f64; M]; N], b: [[f64; N]; M]) -> [[f64; N]; N] {
            let mut c = [[0.0; N]; N];
            for i in 0..N { for j in 0..N { for k in 0..M { c[i][j] += a[i][k] * b[k][j]; } } }
            c
        }
        fn f(xs: &[f64], x: f64, y: f64) -> ([[f64; 2]; 2], Vec<f64>) {
            let a = [[x, y, 1.0], [2.0, x * y, 3.0]];
            let b = std::array::from_fn(|i| core::array::from_fn(|j| a[j][i] + 0.1));
            let rows: Vec<Vec<f64>> = xs.iter().map(|v| vec![*v; 3]).collect();
            (product(&a, b), rows.iter().map(|row| row.iter().zip(&a[0]).fold(1.0, |s, (r, c)| s + r * c)).collect())
        }
    }

    a_closure_with_state_runs_in_order {
        fn f(xs: &[f64], x: f64, y: f64) -> (Vec<f64>, f64) {
            let mut total = x;
            let sums = xs.iter().map(|v| { total += v; total }).rev().collect();
            let last = xs.iter().map(|v| { total *= v; total }).fold(y, |s, t| s + t);
            (sums, total + last)
        }
    }
}
