//! Prints a [`Bounded`] without digits that its bound does not support.

use super::Bounded;
use crate::float::{Float, binade};
use core::fmt::{self, Alignment, Display, Formatter, Write};

/// `value ± bound`. The value stops at the last place whose unit exceeds the error. The bound grows
/// by what that cuts off, so the exact value lies in the interval as printed.
///
/// A precision, as in `{:.3}`, limits the digits after the point. An exact value prints as the
/// plain float does, and a finite value without a bound as `? ± inf`.
impl<T: Float> Display for Bounded<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (value, error) = (self.value.widen(), self.abs_error.widen());
        if error == 0.0 {
            return Display::fmt(&self.value, f);
        }
        let text = if !value.is_finite() {
            Text::of(format_args!("{value} ± inf"))?
        } else if error == f64::INFINITY {
            Text::of(format_args!("? ± inf"))?
        } else {
            let mut text = supported(value, error, Self::ALL_DIGITS, f.precision())?;
            let shown: f64 = text.as_str().parse().map_err(|_| fmt::Error)?;
            let parsing = (binade(shown) * (f64::EPSILON / 2.0)).next_up();
            let cut = ((shown - value).abs().next_up() + parsing).next_up();
            write_bound(&mut text, (error + cut).next_up())?;
            text
        };
        pad(f, text.as_str())
    }
}

/// `value` with the digits that `error` supports, `most` at most.
fn supported(
    value: f64,
    error: f64,
    most: u32,
    precision: Option<usize>,
) -> Result<Text, fmt::Error> {
    let first = scientific(value)?.1;
    let last = (scientific(error)?.1 + 1).max(first + 1 - most as i32);
    let decimals = |count: i32| (count as usize).min(precision.unwrap_or(usize::MAX));
    if value == 0.0 || last > first {
        Text::of(format_args!("0"))
    } else if last <= 0 && (-4..16).contains(&first) {
        Text::of(format_args!("{value:.*}", decimals(-last)))
    } else {
        Text::of(format_args!("{value:.*e}", decimals(first - last)))
    }
}

/// Appends ` ± bound`, rounded up to two digits.
fn write_bound(text: &mut Text, bound: f64) -> fmt::Result {
    if bound == f64::INFINITY {
        return text.write_str(" ± inf");
    }
    let (digits, exponent) = scientific(bound)?;
    let (digits, exponent) = match digits / 10u64.pow(16) + 1 {
        100 => (10, exponent + 1),
        digits => (digits, exponent),
    };
    write!(text, " ± {}.{}e{exponent}", digits / 10, digits % 10)
}

/// The first 18 digits of |`x`|, and the first one's power of ten.
fn scientific(x: f64) -> Result<(u64, i32), fmt::Error> {
    let text = Text::of(format_args!("{:.17e}", x.abs()))?;
    let (digits, exponent) = text.as_str().split_once('e').ok_or(fmt::Error)?;
    let digits = digits.bytes().filter(u8::is_ascii_digit);
    let number = digits.fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
    Ok((number, exponent.parse().map_err(|_| fmt::Error)?))
}

/// Like `Formatter::pad`, which would take the precision for a length.
fn pad(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    let plus =
        if f.sign_plus() && text.starts_with(|c: char| c.is_ascii_digit()) { "+" } else { "" };
    let room = f.width().unwrap_or(0).saturating_sub(plus.len() + text.chars().count());
    let before = match f.align() {
        Some(Alignment::Left) => 0,
        Some(Alignment::Center) => room / 2,
        Some(Alignment::Right) | None => room,
    };
    let fill = f.fill();
    (0..before).try_for_each(|_| f.write_char(fill))?;
    write!(f, "{plus}{text}")?;
    (before..room).try_for_each(|_| f.write_char(fill))
}

/// A short string that needs no allocator.
struct Text {
    bytes: [u8; 48],
    length: usize,
}

impl Text {
    fn of(arguments: fmt::Arguments<'_>) -> Result<Self, fmt::Error> {
        let mut text = Self { bytes: [0; 48], length: 0 };
        text.write_fmt(arguments).map(|()| text)
    }

    fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}
