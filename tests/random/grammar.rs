//! The language of the random programs: a sample of each row of `docs/reference/language.md`.
//!
//! | In a template | Stands for |
//! |---|---|
//! | `$name` | One line of that rule, at random. |
//! | `$name[a; b]` | The same, with `a` and `b` as further variables; for a [spelling](SPELLINGS), its operand. |
//! | `$(a b)` | One of the words. |
//! | `$dollar[a]` | The variable `$a` of a macro. |
//! | `$leaf`, `$new` | A variable or a constant; the variable that the statement declares. |
//! | a leading `!` | Not in a generic function. |
//! | a leading `^` | Only in the entry, which has `zs` and may call the other items. |
//! | a leading `=` | Only where `zs` may not be written. |
//! | a leading `~` | Only where `zs` may be written. |
//!
//! So that shadowing is harmless, a name keeps to one type: `j` indexes `zs`, `i` and `n` are other
//! integers, `p` and `q` are slices, and `a`, `s`, `w` and `z` are floats.

/// How a thing is written for a float type, for a generic type, and for `Exact`. `@` is the operand.
pub const SPELLINGS: &[(&str, [&str; 3])] = &[
    ("T", ["$format", "T", "Exact"]),
    ("generics", ["", "<T: Float + Sum + Product + NumAssignOps>", ""]),
    ("arguments", ["", "<T>", ""]),
    ("literal", ["@$format", "T::from(@).unwrap()", "Exact::decimal(\"@\")"]),
    ("float", ["(@ as $format)", "T::from(@).unwrap()", "Exact::from(@ as f64)"]),
    ("whole", ["(@ as usize)", "", "@.whole()"]),
    ("there", ["(@ as $other)", "", "@"]),
    ("back", ["(@ as $format)", "", "@"]),
    ("pi", ["std::$format::consts::PI", "", "Exact::pi()"]),
    (
        "declaration",
        ["#[forward_stable(same_as = kernel, assume(@ = 4), allow(unproven))]", "", ""],
    ),
    ("flaw", ["* @", "", ""]),
    ("held", ["HELD", "", "Exact::from(HELD as f64)"]),
];

/// The items that a program may need, each with the name that shows the need.
pub const ITEMS: &[(&str, &str)] = &[
    ("helper", "$callee fn helper$generics(x: $T, y: $T) -> $T { $e }"),
    ("nudge", "$callee fn nudge$generics(a: &mut $T, x: $T, y: $T) { *a $update $e; }"),
    (
        "checked",
        "$callee fn checked$generics(x: $T, y: $T) -> Result<$T, ()> { if $c { return Err(()); } Ok($e) }",
    ),
    (
        "Pair",
        "#[derive(Clone, Copy)] pub struct Pair$arguments { a: $T, b: $T }
        impl$generics Pair$arguments { fn turn(&mut self, x: $T) { let y = x; self.a = $small[self.a; self.b]; } }",
    ),
    (
        "pair * pair",
        "impl$generics Mul for Pair$arguments { type Output = Self; fn mul(self, o: Self) -> Self {
        Self { a: self.a * o.a - self.b * o.b, b: self.a * o.b + self.b * o.a } } }",
    ),
    ("Side", "#[derive(Clone, Copy, PartialEq)] enum Side { Low, High }"),
    (
        "Shape",
        "enum Shape$arguments { Dot, Ring($T), Slab { a: $T, w: $T } }
        impl$generics Shape$arguments { fn size(&self, x: $T, y: $T) -> $T {
        match *self { Self::Dot => $leaf, Self::Ring(s) => $small[s], Self::Slab { a, w } => $small[a; w] } } }",
    ),
    ("twice", "fn twice$generics(step: impl Fn($T) -> $T, x: $T) -> $T { step(step(x)) }"),
    (
        "descend",
        "fn descend$generics(n: usize, x: $T, y: $T) -> $T { if n == 0 { $leaf } else { let s = descend(n - 1, y, x); $small[s] } }",
    ),
    ("blend!", "macro_rules! blend { ($dollar[a]:expr, $dollar[w]:expr) => {{ let x = $dollar[a]; x $op $dollar[w] $op x }}; }"),
    (
        "tilt",
        "trait Tilt: Copy + Mul<Output = Self> { fn lean(self, y: Self) -> Self; fn tilt(self, y: Self) -> Self { self.lean(y) * y } }
        impl Tilt for $T { fn lean(self, y: Self) -> Self { let x = self; $small } }",
    ),
    (
        "declared",
        "fn kernel(x: $T, y: $T) -> $T { $e }
        $declaration[$(backward mixed forward)] fn declared(x: $T, y: $T) -> $T { kernel(x, y) $flaw[$(1.0 1.000001 -2.0)] }",
    ),
    ("Real", "type Real = $T;"),
    ("HELD", "const HELD: $format = $(0.3 8.0 -2.5);"),
];

/// Each type of result, with the rule for its values.
pub const RESULTS: &[(&str, &str)] = &[
    ("$T", "$e"),
    ("Option<$T>", "$option"),
    ("($T, $T)", "($small, $e)"),
    ("[$T; 2]", "[$small, $small].map(|s| $small[s])"),
    ("Vec<$T>", "$vec"),
];

/// The tolerances: as the attribute has them, and as the harness does.
pub const TOLERANCES: &[(&str, &str)] = &[
    ("abs_tol = 1e-5,", "Absolute(1e-5)"),
    ("abs_tol = 1e-13,", "Absolute(1e-13)"),
    ("max_rel_error = 1e-4,", "Relative(1e-4)"),
    ("normwise,", "Normwise"),
];

/// Each rule, an alternative a line. `$small` is an `$e` of one operation.
pub const RULES: &[(&str, &str)] = &[
    (
        "constant",
        "$literal[$(0.0 1.0 1.0 2.0 0.5 3.0 0.1 1.5 0.7 8.0 10.0)]
        $literal[$(0.0 1.0 1.0 2.0 0.5 3.0 0.1 1.5 0.7 8.0 10.0)]
        $literal[$(1.0 2.0 0.125 1e-8 1e8 1e-30 1e30 16777217.0)]
        $literal[$(1.0 2.0 0.125 1e-8 1e8 1e-30 1e30 16777217.0)]
        !$pi
        !^$held",
    ),
    ("op", "$(+ + - - * * /)"),
    ("update", "$(+= += -= *= /= =)"),
    ("order", "$(< <= > >= < > == !=)"),
    (
        "unary",
        "$(abs sqrt sqrt recip cbrt exp exp2 exp_m1 ln log2 log10 ln_1p)
        $(abs sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh)
        $(abs sqrt exp ln signum floor ceil round trunc fract to_radians to_degrees)",
    ),
    (
        "e",
        "$leaf
        $leaf
        ($e $op $e)
        ($e $op $e)
        ($e $op $e)
        ($e $op $leaf)
        ($leaf $op $e)
        $e.$unary()
        $e.$unary()
        $primitive
        $choice
        ^($e $op $reduction)
        ^$reduction",
    ),
    (
        "primitive",
        "$e.$(min max copysign hypot atan2 powf log)($e)
        $e.$(min max hypot powf)($leaf)
        $constant.powf($e)
        ({ let s = $e; s * s })
        (-$e).powi($(0 1 2 3 7 -1 -2))
        $e.mul_add($leaf, $e)
        ($e % $leaf)
        $e.sin_cos().$(0 1)
        $T::$unary($e)
        !$e.$(rem_euclid div_euclid midpoint)($leaf)
        !$e.clamp(-$constant.abs(), $leaf.abs())
        !$back[$there[$e]]
        !$back[($there[$e] $op $there[$leaf]).$unary()]
        !$e.powi(($count % 4) as i32)
        $float[$count]
        ^helper($e, $leaf)
        ^helper($leaf, $e)
        ^twice(|s| $small[s], $e)
        ^descend($(1 2 3), $e, $leaf)
        ^blend!($e, $leaf $op $leaf)
        !^$e.tilt($leaf)
        !^=declared($e, $leaf)",
    ),
    (
        "choice",
        "(if $c { $e } else { $e })
        (if $c { $e } else { $leaf })
        $option.unwrap_or($leaf)
        $option.map_or_else(|| $leaf, |s| $e[s])
        (match $option { Some(s) if $c[s] => s, Some(s) => $small[s], None => $leaf })
        (match $count { 0 => $leaf, 1 | 2 => $small, n @ 3..=5 => $small[$float[n]], _ => $leaf })
        (match $small.partial_cmp(&$leaf) { Some(Ordering::Less) => $small, _ => $leaf })
        (if let Some(s) = $option && $c[s] { $small[s] } else { $leaf })
        [$leaf, $small, $leaf][$count % 3]
        ^(match (if $c { Side::Low } else { Side::High }) { Side::Low => $small, Side::High => $leaf })
        ^(if $c { Shape::Ring($small) } else if $c { Shape::Dot } else { Shape::Slab { a: $leaf, w: $small } }).size($leaf, $leaf)
        ^checked($small, $leaf).unwrap_or($leaf)",
    ),
    (
        "c",
        "($small $order $leaf)
        ($small $order $leaf)
        ($small $order $leaf)
        ($leaf $order $leaf)
        ($leaf $order $leaf)
        (!$c)
        ($c $(&& ||) $leaf $order $leaf)
        $small.$(is_finite is_nan is_infinite is_sign_negative is_sign_positive)()
        ($leaf..$leaf).contains(&$small)
        ^$elements.$(any all)(|z| z $order $leaf)
        ^($count $order 2)",
    ),
    (
        "count",
        "$(0usize 1usize 2usize 3usize)
        !$whole[$small].min(6)
        ($c as usize)
        (($count as u8).$(wrapping_mul saturating_mul)(100) as usize % 7)
        (($count as u8 * 100) as usize % 7)
        ^zs.len()
        ^zs.len().$(saturating_sub div_ceil abs_diff min)(2)
        ^$elements.filter(|&z| z $order $leaf).count()
        ^$indexed.position(|z| z $order $leaf).unwrap_or(0)",
    ),
    (
        "option",
        "Some($e)
        $c.then(|| $e)
        $option.filter(|&s| $c[s])
        $option.and_then(|s| $c[s].then_some($small[s]))
        $option.or(Some($leaf))
        ^zs.$(first last)().copied()
        ^zs.get($count).copied()
        ^$elements.reduce(|a, z| $small[a; z])
        ^$elements.find(|&z| z $order $leaf)
        ^$elements.$(last next)()
        !^$elements.$(max_by min_by)(|a, z| a.total_cmp(z))
        ^checked($leaf, $small).ok()",
    ),
    (
        "indexed",
        "zs.iter().copied()
        zs.iter().copied()
        zs.iter().cloned()
        zs.iter().map(|&z| $small[z])
        zs.iter().map(|&z| $small[z])
        zs.iter().copied().$(rev() skip(1) take(2) step_by(2))
        $indexed.$(skip take)($count)
        $indexed.zip(zs.iter().rev()).map(|(z, &w)| $small[z; w])
        $indexed.enumerate().map(|(i, z)| $small[z; $float[i]])
        zs.windows(2).map(|p| $small[p[0]; p[1]])
        zs.$(chunks chunks_exact)(2).map(|q| $small[q[0]; q[q.len() - 1]])
        zs[zs.len() / 2..].iter().copied()
        (0..zs.len()).map(|j| $small[zs[j]])
        (1..=$count).map(|i| $small[$float[i]])
        std::iter::repeat_n($leaf, $count)",
    ),
    (
        "elements",
        "$indexed
        $indexed
        $indexed
        $indexed
        $indexed
        $indexed.$(filter take_while skip_while)(|&z| $c[z])
        $indexed.filter_map(|z| $c[z].then(|| $small[z]))
        $indexed.chain(std::iter::once($leaf))
        $indexed.flat_map(|z| [z, $small[z]])
        $indexed.scan($leaf, |a, z| { *a $update z; Some(*a) })",
    ),
    (
        "vec",
        "$elements.collect::<Vec<_>>()
        $elements.map(|z| $small[z]).collect::<Vec<_>>()
        vec![$small; $count]
        !catalogue::$(scale add_constant)($small, zs)
        !catalogue::$(add hadamard)(zs, &catalogue::scale($leaf, zs))
        !catalogue::matvec(&catalogue::tensor(&[$leaf, $small], zs), zs)
        !catalogue::linear_combination(&[$leaf, $leaf], &catalogue::tensor(&[$leaf, $leaf], zs))",
    ),
    (
        "reduction",
        "$elements.$(sum sum product)::<$T>()
        $elements.map(|z| $e[z]).$(sum sum product)::<$T>()
        $elements.fold($leaf, |a, z| $e[a; a; z])
        $elements.fold($leaf, $T::$(max min hypot))
        zs.iter().rfold($leaf, |a, &z| a.mul_add($leaf, z))
        zs[$count % 3]
        !catalogue::$(sum product norm)(zs)
        !catalogue::dot(zs, zs)
        !catalogue::$(sum product norm)(&$vec)",
    ),
    (
        "statement",
        "let $new = $e;
        let $new = $e;
        let $new = $e;
        let $new = $e;
        !let $new: Real = $e;
        let mut $new = $small; for i in 1..4usize { $new $update $e[$new; $float[i]]; }
        let mut $new = $small; for j in 0..zs.len() { $new $update $e[$new; zs[j]]; }
        let mut $new = $leaf; for z in $elements { if $c[z] { continue; } $new $update $small[z]; }
        let mut $new = $small; if $c { $new $update $small; }
        let $new = $small; if $c[$new] { return $result; }
        let Some($new) = $option else { return $result };
        let mut $new = $small; let mut n = 0; while n < 5 && $c[$new] { $new = $small[$new]; n += 1; }
        let mut n = 0; let mut a = $leaf; let $new = loop { a = $small[a]; n += 1; if n == 3 || $c[a] { break a; } };
        let mut $new = $leaf; 'rows: for j in 0..zs.len() { for &w in &zs[..j] { if $c[w] { $(break continue) 'rows; } $new += $small[w; zs[j]]; } }
        let (mut $new, mut w) = ($leaf, $literal[0.0]); for z in $elements { let a = z - w; let s = $new + a; w = (s - $new) - a; $new = s; }
        let (a, w) = ($small, $small); let s = a + w; let $new = $(s-a-w s-w-a w-(s-a) (s-a)+w a-s+w);
        let (mut $new, mut w) = ($small, $leaf); for _ in 0..$count { ($new, w) = (w, $small[$new; w]); }
        let mut pair = Pair { a: $small, b: $leaf }; pair.turn($leaf); let $new = pair.a $op pair.b;
        let pair = Pair { a: $small, b: $leaf }; let Pair { $(a b): $new, .. } = pair * pair;
        let mut cells = [$small, $leaf].map(|s| $small[s]); cells.swap(0, $count % 2); let [_, $new] = cells;
        let rows: [[$T; 2]; 2] = std::array::from_fn(|i| [$small[$float[i]], $leaf]); let $new = rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0];
        let mut list = $vec; list.$(push(x) truncate(2) reverse() resize(3,y) extend_from_slice(&zs[..]) fill(x)); let $new = list.iter().fold($leaf, |a, &z| a $op z);
        let $new = match zs[..] { [] => $leaf, [z] => $small[z], [z, .., w] => $small[z; w] };
        let mut rest = $indexed; let w = rest.next().unwrap_or($leaf); let $new = rest.fold(w, |a, z| $small[a; z; w]);
        !=let mut list = zs.to_vec(); list.$(sort_by sort_unstable_by)(|a, z| a.total_cmp(z)); let $new = list.get(list.len() / 2).map_or($leaf, |&z| $small[z]);
        let mut list = $vec; let $new = list.pop().map_or($leaf, |w| list.iter().fold(w, |a, &z| a $op z));
        let mut queue: VecDeque<$T> = $indexed.collect(); queue.$(push_back push_front)($small); let w = queue.$(pop_front pop_back)().unwrap(); let $new = queue.iter().fold(w, |a, &z| a $op z);
        let mut last = $option; let $new = last.$(take() replace(x)).unwrap_or($leaf) $op *last.get_or_insert($small);
        let $new = if zs.is_empty() { $leaf } else { unsafe { *zs.get_unchecked(0) $op $leaf } };
        let step = |s: $T| $e[s]; let $new = step(step($leaf));
        let mut $new = $small; nudge(&mut $new, $leaf, $small);
        let (mut $new, mut w) = ($leaf, $small); if $c { std::mem::swap(&mut $new, &mut w); }
        let $new = $small; assert!($c[$new] || x != y);
        ~let $new = $small; for z in zs.iter_mut() { *z $update $new; }
        ~let $new = $leaf; for j in 0..zs.len() { let s = $e[zs[j]]; zs[j] $update s; }
        ~let $new = $small; if let Some(j) = zs.iter().position(|&z| z $order $new) { zs.swap(0, j); }",
    ),
    (
        "domain",
        "

        x in 0.0.., y in 0.0.., zs in 0.0..
        x in 1.0..=2.0, y in 1.0..=2.0, zs in 1.0..=2.0
        x in -1.0..=1.0, y in -1.0..=1.0, zs in -1.0..=1.0
        x in 0.001..=1000.0, y in 0.001..=1000.0, zs in 0.001..=1000.0
        !x > 0.0, y >= $(x 2.0*x x*x), zs in 0.0..=1.0, zs.len() >= 2
        !(x * y).abs() <= 1.0, x < 0.0 || y > 1.0",
    ),
];
