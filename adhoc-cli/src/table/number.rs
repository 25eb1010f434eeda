//! Numbers as people write them.

use clap::ValueEnum;

const CURRENCIES: [char; 6] = ['$', '€', '£', '¥', '₹', '₿'];

/// What may group digits, whatever the decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A decimal mark.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Number {
    /// As written, without any percent sign.
    pub value: f64,
    pub is_percent: bool,
}

impl Mark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }

    /// `None` unless `text` is a finite number with this mark.
    pub fn read(self, text: &str) -> Option<Number> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let bare =
            |text| str::trim_matches(text, |c: char| c.is_whitespace() || CURRENCIES.contains(&c));
        let is_minus = |c: char| matches!(c, '-' | '−' | '–');
        let text = bare(text);
        let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let negated = in_brackets.or(text.strip_prefix(is_minus)).or(text.strip_suffix(is_minus));
        let text = bare(negated.or(text.strip_prefix('+')).unwrap_or(text));
        let (text, is_percent) =
            text.strip_suffix('%').map_or((text, false), |rest| (rest.trim_end(), true));
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));

        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let groups: Vec<&str> = whole.split(|c: char| c == other || SPACERS.contains(&c)).collect();
        let is_grouped_well = match groups[..] {
            // India groups all but the last three by twos.
            [first, ref middle @ .., last] => {
                let is_even = |width: usize| {
                    first.len() <= width && middle.iter().all(|group| group.len() == width)
                };
                !first.is_empty()
                    && !first.starts_with('0')
                    && last.len() == 3
                    && (is_even(3) || is_even(2))
            }
            _ => true,
        };
        if !is_grouped_well || !is_digits(fraction) || !groups.iter().all(|group| is_digits(group))
        {
            return None;
        }
        let size: f64 = format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()?;
        // Adding zero turns -0 into 0, whose reciprocal has the right sign.
        size.is_finite().then_some(Number {
            value: if negated.is_some() { -size + 0.0 } else { size },
            is_percent,
        })
    }
}

/// The number that moving the decimal point gives. Dividing would round a second time.
pub fn hundredth(number: f64) -> f64 {
    format!("{number}e-2").parse().unwrap_or(f64::NAN)
}

/// A flag's value: a fraction under 1, or a percentage with its sign.
pub fn rate_argument(text: &str) -> Result<f64, String> {
    match Mark::Point.read(text) {
        Some(Number { value, is_percent: true }) => Ok(hundredth(value)),
        Some(Number { value, .. }) if value.abs() < 1.0 => Ok(value),
        Some(Number { value, .. }) => {
            Err(format!("write {value}% if that is meant, or else {}%", value * 100.0))
        }
        None => Err("write a number, such as 0.03 or 3%".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::{Mark, hundredth};

    #[test]
    fn each_spelling_is_read_under_the_marks_that_allow_it() {
        for (texts, expected) in [
            (
                &["1234", "1 234", "1'234", "+1234", "$ 1234", "1234 €", "1234e0"][..],
                [Some(1234.0); 2],
            ),
            (&["-5", "(5)", "−5", "5-", "-$5", "$-5", "($5)"], [Some(-5.0); 2]),
            (&["1,234.5", "1234.5", "1.2345E+3", "1\u{a0}234.50"], [Some(1234.5), None]),
            (&["1.234,5", "1234,500", "1\u{202f}234,5"], [None, Some(1234.5)]),
            (&["1,234,567", "12,34,567"], [Some(1234567.0), None]),
            (&["0.250", ".25", "2.5e-1"], [Some(0.25), None]),
            (&["1,250"], [Some(1250.0), Some(1.25)]),
            (
                &[
                    "", "-", ".", "e5", "1e", "NaN", "inf", "1e999", "1,2,3", "1 2", "--5", "(-5)",
                    "5k", "1.2.3", "0x10",
                ],
                [None; 2],
            ),
        ] {
            for text in texts {
                assert_eq!(
                    Mark::BOTH.map(|mark| mark.read(text).map(|number| number.value)),
                    expected,
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn a_percentage_is_the_very_number_of_its_fraction() {
        assert_eq!([14.3, 0.7, -1e-7].map(hundredth), [0.143, 0.007, -1e-9]);
    }
}
