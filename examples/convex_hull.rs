//! A convex hull that loses a corner with plain floats, and is right with `sign`.

use forward_stable::forward_stable;
use std::cmp::Ordering;

/// Positive if the way from `a` through `b` to `c` turns left. Its digits can cancel, and only its
/// sign is wanted.
#[forward_stable(allow(unstable, overflow))]
fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

type Point = [f64; 2];

/// The corners of the hull, anticlockwise, by wrapping a string around the points.
fn hull(points: &[Point], turns_right: fn(Point, Point, Point) -> bool) -> Vec<Point> {
    let mut corners = vec![points[0]];
    while corners.len() <= points.len() {
        let last = corners[corners.len() - 1];
        let others = points.iter().copied().filter(|&point| point != last);
        match others.reduce(|best, point| if turns_right(last, best, point) { point } else { best })
        {
            Some(next) if !corners.contains(&next) => corners.push(next),
            _ => break,
        }
    }
    corners
}

fn plain(a: Point, b: Point, c: Point) -> bool {
    turn(a, b, c) < 0.0
}

fn exact(a: Point, b: Point, c: Point) -> bool {
    turn::sign(a, b, c) == Some(Ordering::Less)
}

/// The first point is the leftmost, and the next two are almost in line with it.
const POINTS: [Point; 4] = [[0.0, 0.1], [0.1, 0.5], [0.7, 2.9], [1.0, 9.0]];

fn main() {
    println!("plain floats  {:?}", hull(&POINTS, plain));
    println!("with `sign`   {:?}", hull(&POINTS, exact));
}

#[test]
fn only_the_exact_hull_has_every_corner() {
    // By exact fractions, all four points are corners.
    assert_eq!(hull(&POINTS, exact), POINTS);
    assert!(!hull(&POINTS, plain).contains(&POINTS[2]));
}
