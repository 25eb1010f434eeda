//! Loops and iterators that are written out.

use adhoc::prelude::*;

#[differentiable]
fn accumulate(total: &mut f64, state: &mut [f64; 2], factor: f64) {
    for element in state.iter_mut() {
        *element *= factor;
        *total += element.sin();
    }
    state[0] += *total;
}

#[differentiable]
fn powers(x: f64) -> [f64; 3] {
    std::array::from_fn(|k| x.powi(k as i32))
}

cases! {
    fn mutable_references(x: f64, y: f64, t: f64) {
        let (mut total, mut state) = (0.0, [x, t]);
        accumulate(&mut total, &mut state, y);
        if x > y {
            accumulate(&mut total, &mut state, 0.5);
        }
        for element in &mut state {
            *element += x * 2.0;
        }
        let last = &mut state[1];
        *last *= *last;
        total + state[0] * state[1]
    } [0.4]

    fn references_lent_to_passive_code(x: f64, y: f64, t: f64) {
        let mut scales = [t, 2.0 * t, 3.0];
        let view = &mut scales;
        view[1..].fill(0.5);
        view.swap(0, 1);
        let mut other = 4.0;
        *(if t > 0.0 { &mut other } else { &mut view[2] }) += 1.0;
        scales.iter_mut().for_each(|scale| *scale += 1.0);
        x * y * scales[0] + x * x * scales[1] + y * y * scales[2] * other
    } [0.4] [-0.4]

    fn a_passive_start_borrowed(x: f64, y: f64, rates: &[f64]) {
        let mut total = rates[0];
        let mut state = [x, y];
        accumulate(&mut total, &mut state, y);
        total
    } [&[0.5]]

    fn built_by_index(x: f64, y: f64, rates: &[f64]) {
        let grown: [f64; 2] = std::array::from_fn(|k| y * rates[k]);
        grown[0] * grown[1] * powers(x)[2] + std::array::from_fn::<f64, 2, _>(|_| x * y)[1]
    } [&[0.5, 0.6]]

    fn counted(x: f64, y: f64) {
        const STEPS: usize = 4;
        let mut total = 0.0;
        for i in 1..=STEPS {
            for j in (0..i).rev().step_by(2) {
                total += x.powi(j as i32) * y / (i + j) as f64;
            }
        }
        total
    }

    fn exits(x: f64, y: f64) {
        let mut a = x;
        'outer: for i in 0..4 {
            if a < 0.0 {
                a = a * a * y;
                continue;
            }
            for _ in 0..2 {
                a *= y;
                if a > 4.0 {
                    break 'outer;
                }
                if i == 2 {
                    continue 'outer;
                }
                if a < 0.1 {
                    return a * x;
                }
            }
        }
        a
    }

    fn passive_values_in_each_round(x: f64, y: f64, rates: &[f64]) {
        let mut value = x;
        for i in 0..3 {
            if value > 1.5 {
                value *= rates[i] * y;
            }
            value += rates[i + 1].sqrt() * x * y;
        }
        value
    } [&[0.5, 0.6, 0.7, 0.8]]

    fn arrays(x: f64, y: f64, weights: [f64; 3], shared: &[f64; 3]) {
        let mut terms = [0.0; 3];
        for (i, weight) in weights.iter().enumerate() {
            terms[i] = weight * x.powi(i as i32 + 1);
        }
        terms[0] += y;
        let [first, rest @ ..] = terms;
        let mut total = first * rest[1];
        for (term, &scale) in terms.into_iter().zip(shared) {
            total += term * scale * y;
        }
        total + terms[1..].iter().sum::<f64>() * terms.len() as f64
    } [[1.0, 0.5, 0.25], &[2.0, 3.0, 4.0]]

    fn chains(x: f64, y: f64, rates: &[f64]) {
        let horner = [0.5, -0.3, 0.1].iter().rev().fold(0.0, |sum, c| sum * x + c);
        let product: f64 = (0..3).map(|k| 1.0 + y * rates[k]).product();
        let gaps: f64 = [x, y, x * y].windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        let mapped = [x, y].map(|z| z.sin() * rates[0]);
        let mut total = 0.0;
        mapped.iter().chain(&[x]).copied().map(f64::exp).for_each(|z| total += z * rates[1]);
        let backwards = (0..3).map(|k| x * rates[k]).rev().fold(y, |sum, z| sum * 0.5 + z * y);
        horner * product + gaps + total + backwards + [x, y].into_iter().skip(1).fold(1.0, f64::max)
    } [&[0.5, 0.6, 0.7]]

    fn chosen_elements(x: f64, y: f64, i: usize) {
        let mut table = [x * y, x.sin(), 2.0];
        table[i] *= y;
        table[(i + 1) % 3] = x * x;
        table[i] * table[0] + table[2]
    } [0] [1] [2]
}

#[test]
#[should_panic(expected = "index out of bounds")]
fn an_index_out_of_bounds_panics_as_in_the_plain_function() {
    let _ = chosen_elements::eval(1.0, 2.0, 3);
}
