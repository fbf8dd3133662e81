//! FPCore's numbers: decimal, rational, hexadecimal and `digits`.

use super::read::{Form, Refusal};
use dashu_int::{
    UBig,
    ops::{BitTest, Gcd},
};
use stable_analysis::Format;

/// The longest number, in characters, and the largest exponent.
const MAX_SIZE: usize = 2000;

/// The digits kept of a fraction that has no finite decimal and is no quotient of two floats.
const KEPT_DIGITS: usize = 120;

/// A rational number in lowest terms.
pub struct Number {
    /// Its sign.
    pub negative: bool,
    numerator: UBig,
    denominator: UBig,
    /// How it was written, if Rust reads that alike.
    decimal: Option<String>,
}

/// A number's magnitude as Rust.
pub enum Spelling {
    /// A literal.
    Literal(String),
    /// A quotient of two literals that are exact, which therefore rounds just as the number does.
    Quotient(String, String),
}

impl Number {
    /// The number that `form` is, if it is one.
    pub fn read(form: &Form) -> Result<Option<Self>, Refusal> {
        let number = match (form.atom(), form.operation()) {
            (Some(atom), _) if looks_numeric(atom) => from_atom(atom),
            (_, Some(("digits", [mantissa, exponent, base]))) => {
                from_digits(mantissa, exponent, base)
            }
            _ => return Ok(None),
        };
        match number {
            Some(number) => Ok(Some(number)),
            None => form.refuse(format!(
                "this number is malformed, or has a length or an exponent above {MAX_SIZE}"
            )),
        }
    }

    /// Spells its magnitude, or gives `None` if that is too large for `format`.
    pub fn spell(&self, format: Format) -> Option<Spelling> {
        let is_exact = |part: &UBig| part.bit_len() <= format.precision() as usize;
        // A finite decimal has no more places than its denominator has bits.
        let places = self.denominator.bit_len() + KEPT_DIGITS;
        let scaled = &self.numerator * UBig::from(10_u8).pow(places);
        let is_finite = (&scaled % &self.denominator).is_zero();
        if !is_finite && is_exact(&self.numerator) && is_exact(&self.denominator) {
            let (top, bottom) = (&self.numerator, &self.denominator);
            return Some(Spelling::Quotient(format!("{top}.0"), format!("{bottom}.0")));
        }
        let literal =
            self.decimal.clone().unwrap_or_else(|| decimal(scaled / &self.denominator, places));
        let fits = format.round(literal.parse().ok()?).is_finite();
        fits.then_some(Spelling::Literal(literal))
    }

    fn new(negative: bool, numerator: UBig, denominator: UBig) -> Option<Self> {
        let common = (!denominator.is_zero()).then(|| (&numerator).gcd(&denominator))?;
        let (numerator, denominator) = (numerator / &common, denominator / &common);
        Some(Self { negative, numerator, denominator, decimal: None })
    }

    /// `mantissa * base^exponent`.
    fn scaled(negative: bool, mantissa: UBig, base: u16, exponent: isize) -> Option<Self> {
        let power = UBig::from(base).pow(exponent.unsigned_abs());
        if exponent < 0 {
            Self::new(negative, mantissa, power)
        } else {
            Self::new(negative, mantissa * power, UBig::ONE)
        }
    }
}

/// Whether `atom` starts as a number does, which a symbol may not.
pub fn looks_numeric(atom: &str) -> bool {
    let magnitude = split_sign(atom).1;
    magnitude.strip_prefix('.').unwrap_or(magnitude).starts_with(|c: char| c.is_ascii_digit())
}

fn split_sign(atom: &str) -> (bool, &str) {
    (atom.starts_with('-'), atom.strip_prefix(['-', '+']).unwrap_or(atom))
}

fn natural(digits: &str, radix: u32) -> Option<UBig> {
    let is_valid = digits.len() <= MAX_SIZE && digits.chars().all(|digit| digit.is_digit(radix));
    is_valid.then(|| UBig::from_str_radix(digits, radix).ok())?
}

fn exponent(text: &str) -> Option<isize> {
    text.parse().ok().filter(|value: &isize| value.unsigned_abs() <= MAX_SIZE)
}

fn from_atom(atom: &str) -> Option<Number> {
    let (negative, magnitude) = split_sign(atom);
    let magnitude = magnitude.to_ascii_lowercase();
    if let Some((top, bottom)) = magnitude.split_once('/') {
        return Number::new(negative, natural(top, 10)?, natural(bottom, 10)?);
    }
    let hexadecimal = magnitude.strip_prefix("0x");
    let body = hexadecimal.unwrap_or(&magnitude);
    let marker = if hexadecimal.is_some() { 'p' } else { 'e' };
    let (mantissa, power) = body.split_once(marker).unwrap_or((body, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, power) = (format!("{whole}{fraction}"), exponent(power)?);
    let places = fraction.len() as isize;
    if hexadecimal.is_some() {
        return Number::scaled(negative, natural(&digits, 16)?, 2, power - 4 * places);
    }
    let number = Number::scaled(negative, natural(&digits, 10)?, 10, power - places)?;
    let whole = if whole.is_empty() { "0" } else { whole };
    let decimal = match (fraction, power) {
        ("", 0) => format!("{whole}.0"),
        ("", _) => format!("{whole}e{power}"),
        (_, 0) => format!("{whole}.{fraction}"),
        _ => format!("{whole}.{fraction}e{power}"),
    };
    Some(Number { decimal: Some(decimal), ..number })
}

fn from_digits(mantissa: &Form, power: &Form, base: &Form) -> Option<Number> {
    let (negative, digits) = split_sign(mantissa.atom()?);
    let base = base.atom()?.parse().ok().filter(|&base| base >= 2)?;
    Number::scaled(negative, natural(digits, 10)?, base, exponent(power.atom()?)?)
}

/// The literal for `scaled / 10^places`.
fn decimal(scaled: UBig, places: usize) -> String {
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{:0<1}", fraction.trim_end_matches('0'))
}
