//! A function of 5,000 statements is one kernel at order 1.
#![allow(clippy::let_and_return, reason = "the function is generated")]

use adhoc::Real;

include!(concat!(env!("OUT_DIR"), "/long.rs"));

fn in_a_loop<T: Real>(x: T, y: T) -> T {
    (0..1250).fold(x, |a, _| (((a * y).sin() * 0.5 + x) * y - 0.25) / (y * y + 1.0))
}

#[test]
fn it_agrees_with_the_tape() {
    let output = long::eval(0.8, 1.3);
    let (value, gradient) = adhoc::gradient(|x| in_a_loop(x[0], x[1]), &[0.8, 1.3]);
    assert_eq!(output.value, value);
    for (actual, expected) in [output.d_x, output.d_y].into_iter().zip(gradient) {
        assert!((actual / expected - 1.0).abs() < 1e-12, "{actual} is not {expected}");
    }
}
