//! Where the attribute can stand, and the names that it must not trip over.

use adhoc::prelude::*;

#[test]
fn inside_a_function_with_local_types_constants_and_helpers() {
    #[derive(Clone, Copy)]
    struct Local(f64);

    const OFFSET: f64 = 10.0;

    fn plain(local: Local) -> f64 {
        local.0
    }

    #[differentiable]
    fn lowest(x: f64, local: Local) -> f64 {
        x * plain(local) + OFFSET
    }

    #[differentiable]
    fn middle(x: f64, local: Local) -> f64 {
        lowest(x, local) * norm_cdf(0.0 * x)
    }

    #[differentiate(wrt = [x])]
    fn top(x: f64, local: Local) -> f64 {
        middle(x, local) * x
    }

    assert_eq!(top::eval(2.0, Local(3.0)).d_x, 11.0);
    assert_eq!(top::batch(2.0, &[Local(3.0), Local(1.0)]).unwrap().d_x, [11.0, 7.0]);
}

#[test]
fn local_helpers_hide_outer_names() {
    #[differentiable]
    fn norm_cdf(x: f64) -> f64 {
        x * x
    }

    #[differentiable]
    fn of_twins(x: f64) -> f64 {
        10.0 * norm_cdf(x)
    }

    #[differentiate(wrt = [x])]
    fn top(x: f64) -> f64 {
        of_twins(x) + first::scale(x)
    }

    assert_eq!(top::eval(3.0).d_x, 62.0);
}

macro_rules! scaled {
    ($name:ident, $ty:ty, $input:ident, $factor:expr) => {
        #[differentiate(wrt = [$input])]
        fn $name($input: $ty) -> $ty {
            let x = 5.0;
            x * $factor
        }
    };
}

scaled!(with_fragments, f64, x, x * x + 1.0);

#[test]
fn a_macro_keeps_its_precedence_and_its_hygiene() {
    let output = with_fragments::eval(3.0);
    assert_eq!((output.value, output.d_x), (with_fragments(3.0), 30.0));
}

macro_rules! twins {
    ($($module:ident $factor:literal)*) => {$(
        mod $module {
            const FACTOR: f64 = $factor;

            #[adhoc::differentiable]
            pub fn scale(x: f64) -> f64 {
                x * FACTOR
            }
        }
    )*};
}

twins!(first 2.0 second 3.0);

#[differentiate(wrt = [x])]
fn of_twins(x: f64) -> f64 {
    first::scale(x) + 10.0 * second::scale(x)
}

#[test]
fn helpers_with_the_same_text_stay_apart() {
    assert_eq!(of_twins::eval(1.0).d_x, 32.0);
}

#[allow(non_upper_case_globals, non_camel_case_types, dead_code)]
mod crowded {
    const n0: f64 = 2.0;
    const lanes: f64 = 3.0;
    const outputs: f64 = 0.0;
    struct Output;
    struct Kernel;
    struct Option;
    struct Result;
    struct Vec;
    struct L;
    mod core {}
    mod std {}

    fn d(x: f64) -> f64 {
        x + 1.0
    }

    #[adhoc::differentiate(wrt = [value, eval, r#type], order = 2)]
    #[allow(clippy::too_many_arguments)]
    pub fn batch(
        value: f64,
        eval: f64,
        r#type: f64,
        weights: f64,
        columns: f64,
        rows: f64,
        slots: u8,
        row: f64,
    ) -> f64 {
        let n1 = value * eval * n0;
        let stored = n1 * lanes + r#type;
        let r#fn = stored * d(weights + columns + rows + row);
        r#fn + f64::from(slots)
    }
}

#[test]
fn names_that_generated_code_also_uses() {
    let output = crowded::batch::eval(1.0, 2.0, 3.0, 1.0, 1.0, 1.0, 7, 1.0);
    assert_eq!((output.value, output.d_value_eval, output.d_type), (82.0, 30.0, 5.0));
    let total = crowded::batch::sum(2.0, &[1.0, 1.0], 2.0, 3.0, 1.0, 1.0, 1.0, 7, 1.0).unwrap();
    assert_eq!(total.d_type, 20.0);
}

mod taken {}

#[differentiate(wrt = [x], module = taken_greeks)]
const fn taken(x: f64) -> f64 {
    x * x
}

#[differentiate(wrt = [x])]
fn line<'a, T, const N: usize>(x: f64, a: &'a T, b: [&'a f64; N]) -> f64
where
    T: AsRef<[f64]>,
{
    x * a.as_ref()[0] * b[N - 1]
}

#[test]
fn renamed_modules_and_generic_parameters() {
    assert_eq!(taken_greeks::eval(3.0).d_x, 6.0);
    assert_eq!(line::eval(1.0, &vec![2.0], [&3.0, &5.0]).d_x, 10.0);
}
