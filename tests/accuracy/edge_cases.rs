//! Every row of `edge_cases.csv`, through `eval`, `batch`, the tape and a loop.

use adhoc::prelude::*;
use adhoc::{Taylor, Var};

use crate::support::{ROWS, is_close};

const EDGE_CASES: &[u8] = include_bytes!("../reference/edge_cases.csv");

struct Row {
    kind: String,
    formula: String,
    names: Vec<String>,
    point: Vec<f64>,
    field: String,
    rule: String,
    value: f64,
}

fn rows() -> Vec<Row> {
    let row = |cells: csv::StringRecord| {
        let pairs = cells[2].split(' ').map(|pair| pair.split_once('=').unwrap());
        Row {
            kind: cells[0].to_owned(),
            formula: compact(&cells[1]),
            names: pairs.clone().map(|(name, _)| name.to_owned()).collect(),
            point: pairs.map(|(_, value)| value.parse().unwrap()).collect(),
            field: format!("d_{}", cells[3].replace(' ', "_")),
            rule: cells[4].to_owned(),
            value: cells[5].parse().unwrap_or(f64::NAN),
        }
    };
    csv::Reader::from_reader(EDGE_CASES).records().map(|cells| row(cells.unwrap())).collect()
}

fn compact(formula: &str) -> String {
    formula.split_whitespace().collect()
}

impl Row {
    fn inputs(&self) -> Vec<usize> {
        let position = |name: &str| self.names.iter().position(|known| known == name).unwrap();
        self.field.split('_').skip(1).map(position).collect()
    }

    /// The tape gives one order, so for those above it records Taylor numbers.
    fn check_tape(&self, f: impl for<'a> Fn(&[Taylor<'a, Var>]) -> Taylor<'a, Var>) {
        let inputs = self.inputs();
        let lower =
            |x: &[Var]| adhoc::derivatives(&f, x, inputs.len() - 1).get(&inputs[1..]).unwrap();
        let slope = adhoc::gradient(lower, &self.point).1[inputs[0]];
        self.check("the tape", [(self.field.as_str(), slope)].into_iter());
    }

    fn check<'a>(&self, engine: &str, mut outputs: impl Iterator<Item = (&'a str, f64)>) {
        let (_, actual) = outputs.find(|(name, _)| *name == self.field).unwrap();
        let is_exact = is_close(actual, self.value, 1e-12);
        let holds = match self.rule.as_str() {
            "exact" => is_exact,
            "exact_or_not_finite" => {
                is_exact || (actual - self.value).abs() <= 1e-150 || !actual.is_finite()
            }
            _ => !actual.is_finite(),
        };
        assert!(holds, "{}, by {engine}: {} is {actual:e}", self.kind, self.field);
    }
}

macro_rules! formulas {
    ($($name:ident($($input:ident),*) order $order:literal = $body:expr;)*) => {
        $(
            #[differentiate(wrt = [$($input),*], order = $order)]
            #[allow(unused_variables, clippy::needless_continue)]
            fn $name($($input: f64),*) -> f64 {
                $body
            }
        )*

        mod taped {
            $(
                #[adhoc::differentiate(wrt = [$($input),*], order = $order)]
                pub fn $name(rounds: usize, $($input: f64),*) -> f64 {
                    (0..rounds).map(|_| super::$name($($input),*)).sum()
                }
            )*
        }

        #[test]
        fn each_row_keeps_its_rule() {
            for row in rows() {
                $(
                    if row.formula == compact(stringify!($body)) {
                        assert_eq!(row.names, [$(stringify!($input)),*]);
                        let [$($input),*] = row.point[..] else { unreachable!() };
                        row.check("eval", $name::eval($($input),*).iter());
                        row.check("a loop", taped::$name::eval(1, $($input),*).iter());
                        row.check_tape(|x| {
                            let [$($input),*] = *x else { unreachable!() };
                            $name::apply($($input),*)
                        });
                        if let [first, ref rest @ ..] = row.inputs()[..] && rest.len() < 2 {
                            let (_, gradient, hessian) = adhoc::hessian(|x| {
                                let [$($input),*] = *x else { unreachable!() };
                                $name::apply($($input),*)
                            }, &row.point);
                            let (_, slopes) = adhoc::gradient(|x| {
                                let [$($input),*] = *x else { unreachable!() };
                                $name::apply($($input),*)
                            }, &row.point);
                            let found = rest.first().map_or([gradient[first], slopes[first]], |&second| {
                                [hessian[first][second], hessian[second][first]]
                            });
                            for number in found {
                                row.check("the tape's drivers", [(row.field.as_str(), number)].into_iter());
                            }
                        }
                        // One row is enough for a function with loops.
                        let rows = if $name::explain().contains("on a tape") { 1 } else { ROWS };
                        for level in adhoc::SimdLevel::available() {
                            let columns = level.scope(|| $name::batch($(&[$input; ROWS][..rows]),*)).unwrap();
                            row.check(&level.to_string(), columns.iter().map(|(name, c)| (name, c[0])));
                        }
                        continue;
                    }
                )*
                panic!("no kernel for {}", row.kind);
            }
        }
    };
}

formulas! {
    integer_power_at_zero(x) order 2 = x.powi(2);
    float_power_of_a_negative_base(x) order 1 = x.powf(2.0);
    fractional_power_at_zero_infinite_order(x) order 3 = x * (1.0 - x.powf(1.1));
    cube_root_of_a_negative_number(x) order 1 = x.cbrt();
    norm_at_the_origin_squared(x, y) order 2 = (x * x + y * y).sqrt().powi(2);
    root_at_zero_squared(x) order 1 = x.sqrt() * x.sqrt();
    root_at_zero(x) order 1 = x.sqrt();
    nan_in_the_branch_not_taken(x) order 1 = if x > 0.0 { x.sqrt() } else { x };
    infinity_in_the_branch_not_taken(x) order 2 = if x < 1.0 { x * x } else { 1.0 / x };
    flat_side_of_max_under_a_root(x) order 1 = x.max(0.0).sqrt() + x;
    ties_in_max_and_abs(x) order 2 = x.max(0.0) + (-x.abs()).exp().ln_1p();
    clamp_with_equal_bounds(x) order 1 = x.clamp(1.0, 1.0);
    equality_shortcut_the_branch_taken_counts(x, y) order 1 = if x == 0.0 { 0.0 } else { x * y.ln() };
    slope_of_tanh_far_out(x) order 1 = x.tanh();
    logistic_function_overflows_inside(x) order 1 = 1.0 / (1.0 + (-x).exp());
    normal_cdf_at_an_infinite_bound(x, y) order 1 = norm_cdf((f64::INFINITY - x) / y).ln();
    quotient_of_huge_numbers(x, y) order 1 = x / y;
    remainder_with_a_negative_dividend(x, y) order 1 = x % y;
    aliasing_in_compound_assignment(x) order 2 = { let mut a = x; a *= a; a };
    loop_with_continue(x) order 1 = { let mut a = 11.0 * x; for i in 0..3 { a += x * (i as f64); continue; } a };
    iterators_and_collect(y) order 1 = [1.0, 2.0, 3.0].iter().map(|c| c / y).collect::<Vec<f64>>().iter().sum::<f64>();
    very_long_chain(x) order 1 = (0..499_500).fold(0.0, |a, _| a + x * x);
    derivative_that_is_identically_zero(x) order 2 = 2.0 * x;
    input_that_is_never_used(x, y) order 2 = x.exp();
    call_at_expiry_in_the_money(s, k, v, t, r) order 2 = { let w = v * t.sqrt(); let d = ((s / k).ln() + r * t) / w + 0.5 * w; s * norm_cdf(d) - k * (-r * t).exp() * norm_cdf(d - w) };
}
