//! The arithmetic of a kernel's whole numbers, which are `i64`s whatever their type in the source.
//!
//! None of it can panic. A number too large to be exact becomes [`TOO_LARGE`], which is no index, and
//! NaN as a float.

/// What stands for any number beyond half of it.
pub const TOO_LARGE: i64 = 1 << 62;

/// From here on an `f64` skips whole numbers.
const INEXACT: f64 = (1_u64 << 53) as f64;

#[inline(always)]
fn is_exact(number: i64) -> bool {
    (number as u64).wrapping_add(TOO_LARGE as u64 / 2) < TOO_LARGE as u64
}

/// `a * b`.
#[inline(always)]
pub fn product(a: i64, b: i64) -> i64 {
    a.checked_mul(b).filter(|&product| is_exact(product)).unwrap_or(TOO_LARGE)
}

/// `a / b`.
#[inline(always)]
pub fn quotient(a: i64, b: i64) -> i64 {
    a.checked_div(b).filter(|_| is_exact(a)).unwrap_or(TOO_LARGE)
}

/// `a % b`.
#[inline(always)]
pub fn remainder(a: i64, b: i64) -> i64 {
    a.checked_rem(b).filter(|_| is_exact(a)).unwrap_or(TOO_LARGE)
}

/// `number as f64`.
#[inline(always)]
pub fn float(number: i64) -> f64 {
    if is_exact(number) { number as f64 } else { f64::NAN }
}

/// `number` cast to an integer type of so many bits.
#[inline(always)]
pub fn wrapped(number: i64, bits: u8, is_signed: bool) -> i64 {
    match (64 - u32::from(bits.min(64)), is_signed) {
        _ if !is_exact(number) => TOO_LARGE,
        (0, false) if number < 0 => TOO_LARGE,
        (spare, true) => number << spare >> spare,
        (spare, false) => ((number as u64) << spare >> spare) as i64,
    }
}

/// The same for a float, which saturates. With 0 bits it is a whole number that a slot has held.
#[inline(always)]
pub fn truncated(number: f64, bits: u8, is_signed: bool) -> i64 {
    match (bits, is_signed) {
        (1..64, true) => (number as i64).clamp(-1 << (bits - 1), (1 << (bits - 1)) - 1),
        (1..64, false) => (number as i64).clamp(0, (1 << bits) - 1),
        (64.., false) if number < 0.0 => 0,
        _ if number.abs() >= INEXACT => TOO_LARGE,
        _ => number as i64,
    }
}

#[test]
fn casts_are_those_of_the_language() {
    for number in [0_i64, 7, -7, 255, 256, -129, 1 << 40, -(1 << 33) + 5] {
        assert_eq!(wrapped(number, 8, false), i64::from(number as u8));
        assert_eq!(wrapped(number, 8, true), i64::from(number as i8));
        assert_eq!(wrapped(number, 32, true), i64::from(number as i32));
    }
    for number in [0.9, -0.9, -3.5, 300.2, 1e12, f64::NAN, f64::NEG_INFINITY] {
        assert_eq!(truncated(number, 8, false), i64::from(number as u8));
        assert_eq!(truncated(number, 32, true), i64::from(number as i32));
        assert_eq!(truncated(number, 64, false), number as u64 as i64);
    }
    assert!(float(product(1 << 40, 1 << 40)).is_nan() && float(wrapped(-1, 64, false)).is_nan());
}
