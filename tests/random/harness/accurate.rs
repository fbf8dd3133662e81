//! Holds `accurate` and `sign` to the reference.

use super::exact::Big;
use super::promises::{Format, Program, caught, escapes, narrow, reals};
use forward_stable::Bounded;

/// What has been checked so far.
#[derive(Debug, Default)]
pub struct Answers {
    /// The points at which the function is defined.
    defined: usize,
    /// Those at which its own result has no correct digit.
    cancelling: usize,
    /// Those at which some float is not within an ulp, or there is no sign.
    undecided: usize,
}

fn is_within_an_ulp<T: Format>(result: &Bounded<T>) -> bool {
    let least = T::min_positive_value() * T::epsilon();
    result.value().is_infinite()
        || result.abs_error() <= least.max(result.value().abs() * T::epsilon())
}

impl Answers {
    /// The fault at one point, if there is one.
    pub fn check<T: Format>(&mut self, program: &Program<T>, at: &[T]) -> Option<String> {
        let real = reals(at);
        // Real arithmetic may take a branch that panics.
        program.evaluate(&real, 160)?;
        let Some((results, sign)) =
            caught(|| ((program.accurate)(at), program.sign.map(|sign| sign(at))))
        else {
            return program.is_faulty(&real, |_, _| true).then(|| "`accurate` panics".into());
        };
        let is_open = sign == Some(None) || !results.iter().all(is_within_an_ulp);
        self.defined += 1;
        self.undecided += usize::from(is_open && program.is_faulty(&real, |_, _| true));
        let is_lost = |own: &Bounded<T>| own.correct_digits() == 0;
        self.cancelling += usize::from((program.bounds[1])(at).iter().any(is_lost));
        let is_faulty = program.is_faulty(&real, |exact, _| {
            escapes(&results, exact)
                || sign.flatten().is_some_and(|sign| sign != exact[0].cmp(&Big::ZERO))
        });
        is_faulty.then(|| format!("`accurate` gives {results:?} and `sign` {sign:?}"))
    }

    /// The same, with `x` moved by bisection to where the first result changes sign, if it does.
    pub fn check_cancelling<T: Format>(
        &mut self,
        program: &Program<T>,
        at: &[T],
    ) -> Option<String> {
        let with = |x: T| [&[x], &at[1..]].concat();
        let side = |x: T| caught(|| (program.plain)(&with(x)))?.first()?.partial_cmp(&T::zero());
        let (mut low, own) = (at[0], side(at[0])?);
        let others = [-low, narrow(-30.0), narrow(30.0), narrow(0.01)];
        let mut high = others.into_iter().find(|&x| side(x) == Some(own.reverse()))?;
        for _ in 0..70 {
            let middle = narrow(low.into() / 2.0 + high.into() / 2.0);
            *(if side(middle)? == own { &mut low } else { &mut high }) = middle;
        }
        self.check(program, &with(low)).map(|fault| format!("with x = {low:?}, {fault}"))
    }

    /// Fails if few points were hard, or many were left open. An exact tie between irrational
    /// numbers always is.
    pub fn finish(&self) {
        assert!(self.cancelling > self.defined / 50 && self.undecided < self.defined / 50);
    }
}
