//! Bounds the size and sign of a monomial in one cell, from the facts of its [`Algebra`].

use super::algebra::{Algebra, Source};
use super::cell::{Cell, Slot};
use super::formula::Formula;
use super::monomial::{Logs, MOST_ATOMS, Monomial};
use crate::math::interval::Interval;

/// The facts that one question may try. Past that, it uses the atoms' own ranges.
const TRIES: usize = 24;

/// What is known of the monomials in the current cell.
pub struct Sizes<'a> {
    algebra: &'a Algebra,
    /// For each atom, the facts of several atoms in which it is the last.
    led: Vec<Vec<usize>>,
    /// For each fact, the logarithm of its product of powers.
    facts: Vec<Logs>,
    atoms: Vec<Logs>,
    /// For each atom, a set of atoms ending in it whose signs multiply to a known sign, or 0.
    signs: Vec<(u128, bool)>,
    /// The powers of the monomial in question.
    powers: Vec<f64>,
    tries: usize,
    /// Counts the work done.
    pub steps: usize,
}

impl<'a> Sizes<'a> {
    pub fn new(algebra: &'a Algebra) -> Self {
        let mut led = vec![Vec::new(); algebra.atoms];
        for (index, fact) in algebra.facts.iter().enumerate() {
            if let [_, .., (last, _)] = fact.monomial.powers[..] {
                led[last].push(index);
            }
        }
        let (facts, atoms) = (vec![Logs::ANY; algebra.facts.len()], vec![Logs::ANY; algebra.atoms]);
        Self {
            algebra,
            led,
            facts,
            atoms,
            signs: vec![(0, false); algebra.atoms],
            powers: vec![0.0; algebra.atoms],
            tries: 0,
            steps: 0,
        }
    }

    /// Makes `cell` the current one, and narrows it forward, comparing the operands of each sum as
    /// monomials. `None` if it is empty.
    pub fn enter(&mut self, formula: &Formula, cell: &mut Cell) -> Option<()> {
        let algebra = self.algebra;
        self.facts.fill(Logs::ANY);
        self.atoms.fill(Logs::ANY);
        self.signs.fill((0, false));
        // A cut on a late term can tell about early ones, so those are read first.
        for (index, fact) in algebra.facts.iter().enumerate() {
            if let Source::Slot(slot, term) = fact.source {
                self.learn(index, cell.get(slot, term));
            }
        }
        let mut next = 0;
        for id in 0..formula.terms.len() {
            if let Some(ratio) = &algebra.ratios[id] {
                let (logs, negative) = self.measure(ratio, &Monomial::ONE);
                cell.meet(Slot::Ratio, id, signed(logs, negative))?;
                cell.meet(Slot::Inverse, id, signed(Logs::ZERO.times(logs, -1.0), negative))?;
            }
            cell.narrow_term(formula, id)?;
            while let Some(fact) = algebra.facts.get(next).filter(|fact| fact.term == id) {
                self.learn(next, fact.source.range(formula, cell));
                next += 1;
            }
        }
        for (index, fact) in algebra.facts.iter().enumerate().skip(next) {
            let Source::Parts(total) = fact.source else { continue };
            let (base, parts) = &algebra.totals[total];
            let ratios = parts.iter().map(|&(part, scale)| {
                scale * self.ratio(&algebra.unknowns[part], &algebra.unknowns[*base])
            });
            let sum = ratios.fold(Interval::ZERO, |sum, ratio| sum + ratio);
            self.learn(index, sum);
        }
        Some(())
    }

    fn learn(&mut self, index: usize, range: Interval) {
        if range.is_empty() || (range.lo == f64::NEG_INFINITY && range.hi == f64::INFINITY) {
            return;
        }
        let monomial = &self.algebra.facts.as_slice()[index].monomial;
        let logs = Logs::of(range).times(monomial.coefficient, -1.0);
        self.facts[index] = logs;
        if let [(atom, power)] = monomial.powers[..] {
            let (old, new) = (self.atoms[atom], Logs::ZERO.times(logs, 1.0 / power));
            self.atoms[atom] = Logs { lo: old.lo.max(new.lo), hi: old.hi.min(new.hi) };
        }
        if (range.lo >= 0.0) != (range.hi <= 0.0) {
            let (rest, negative) =
                self.reduce(monomial.signs, monomial.negative != (range.hi <= 0.0));
            if rest != 0 {
                self.signs[last(rest)] = (rest, negative);
            }
        }
    }

    /// Takes known products of signs out of a product of signs, as far as they go.
    fn reduce(&self, mut signs: u128, mut negative: bool) -> (u128, bool) {
        while signs != 0 {
            let (known, known_negative) = self.signs.as_slice()[last(signs)];
            if known == 0 {
                break;
            }
            signs ^= known;
            negative ^= known_negative;
        }
        (signs, negative)
    }

    /// The range of `numerator` / `denominator`.
    pub fn ratio(&mut self, numerator: &Monomial, denominator: &Monomial) -> Interval {
        let (logs, negative) = self.measure(numerator, denominator);
        signed(logs, negative)
    }

    fn measure(&mut self, numerator: &Monomial, denominator: &Monomial) -> (Logs, Option<bool>) {
        let present = self.multiply(0, numerator, 1.0);
        let present = self.multiply(present, denominator, -1.0);
        self.tries = TRIES;
        let logs = self
            .logs(present)
            .times(numerator.coefficient, 1.0)
            .times(denominator.coefficient, -1.0);
        self.multiply(0, numerator, -1.0);
        self.multiply(0, denominator, 1.0);
        let (rest, negative) = self.reduce(
            numerator.signs ^ denominator.signs,
            numerator.negative != denominator.negative,
        );
        (logs, (rest == 0).then_some(negative))
    }

    /// Multiplies the monomial in question, whose atoms are `present`, by a power of `factor`.
    #[inline(always)]
    fn multiply(&mut self, mut present: u128, factor: &Monomial, power: f64) -> u128 {
        let (powers, factors, mut at) = (&mut self.powers[..], &factor.powers[..], 0);
        while at < factors.len() {
            let (atom, own) = factors[at];
            powers[atom] += power * own;
            present =
                if powers[atom] == 0.0 { present & !(1 << atom) } else { present | 1 << atom };
            at += 1;
        }
        present
    }

    /// Bounds the product over `present` by removing its last atom: by that atom's own range, or
    /// by a fact that leaves a product no longer than before.
    fn logs(&mut self, present: u128) -> Logs {
        if present == 0 {
            return Logs::ZERO;
        }
        self.steps += 1;
        let (atom, algebra) = (last(present), self.algebra);
        let (power, mut best) = (self.powers.as_slice()[atom], Logs::ANY);
        let mut at = 0;
        while self.tries > 0 && at < self.led.as_slice()[atom].len() {
            let index = self.led.as_slice()[atom].as_slice()[at];
            at += 1;
            let (fact, known) =
                (&algebra.facts.as_slice()[index].monomial, self.facts.as_slice()[index]);
            let times = power / fact.powers.as_slice()[fact.powers.len() - 1].1;
            if (known.lo == f64::NEG_INFINITY && known.hi == f64::INFINITY)
                || !self.shortens(fact, times)
            {
                continue;
            }
            self.tries -= 1;
            let rest = self.multiply(present, fact, -times);
            best = both(best, self.logs(rest).times(known, times));
            self.multiply(rest, fact, times);
        }
        let own = self.atoms.as_slice()[atom];
        if own.lo == f64::NEG_INFINITY && own.hi == f64::INFINITY {
            return best;
        }
        self.powers.as_mut_slice()[atom] = 0.0;
        let rest = self.logs(present & !(1 << atom));
        self.powers.as_mut_slice()[atom] = power;
        both(best, rest.times(own, power))
    }

    /// Whether dividing by `fact` so many times is exact and adds nothing to the sum of the powers' sizes.
    #[inline(always)]
    fn shortens(&self, fact: &Monomial, times: f64) -> bool {
        let (powers, factors, mut growth, mut at) = (&self.powers[..], &fact.powers[..], 0.0, 0);
        while at < factors.len() {
            let (atom, own) = factors[at];
            growth += (powers[atom] - times * own).abs() - powers[atom].abs();
            at += 1;
        }
        growth <= 0.0 && times.abs() <= 64.0 && (times * 4.0) as i32 as f64 == times * 4.0
    }
}

#[inline(always)]
fn last(atoms: u128) -> usize {
    MOST_ATOMS - 1 - atoms.leading_zeros() as usize
}

#[inline(always)]
fn both(a: Logs, b: Logs) -> Logs {
    Logs { lo: if a.lo > b.lo { a.lo } else { b.lo }, hi: if a.hi < b.hi { a.hi } else { b.hi } }
}

/// The numbers of these sizes and this sign. Contradictory sizes, which only a cell without
/// interior can have, tell nothing.
fn signed(logs: Logs, negative: Option<bool>) -> Interval {
    let sizes = logs.sizes();
    match negative {
        _ if sizes.is_empty() => Interval::ALL,
        Some(false) => sizes,
        Some(true) => -sizes,
        None => Interval::symmetric(sizes.hi),
    }
}
