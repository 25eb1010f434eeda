//! Mistakes among functions that are declared in a block.

use adhoc::prelude::*;

fn main() {
    #[differentiate(wrt = [x])]
    fn even(x: f64, n: u32) -> f64 {
        if n == 0 { x } else { odd(x * x, n - 1) }
    }

    #[differentiable]
    fn odd(x: f64, n: u32) -> f64 {
        even(x + 1.0, n - 1)
    }
}
