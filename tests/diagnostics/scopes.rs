//! Mistakes among functions that are declared in a block.

use adhoc::prelude::*;

mod first {
    #[adhoc::differentiable]
    pub fn scale(x: f64) -> f64 {
        2.0 * x
    }
}

mod second {
    #[adhoc::differentiable]
    pub fn scale(x: f64) -> f64 {
        3.0 * x
    }
}

fn main() {
    use first::scale;

    #[differentiable]
    fn helper(x: f64) -> f64 {
        scale(x)
    }

    {
        use second::scale;

        #[differentiate(wrt = [x])]
        fn hidden(x: f64) -> f64 {
            helper(x) + scale(x)
        }
    }

    #[differentiate(wrt = [x])]
    fn even(x: f64, n: u32) -> f64 {
        if n == 0 { x } else { odd(x * x, n - 1) }
    }

    #[differentiable]
    fn odd(x: f64, n: u32) -> f64 {
        even(x + 1.0, n - 1)
    }
}
