//! Vectors, slices and long arrays of differentiated values.

use adhoc::prelude::*;

const LENGTH: usize = 5;

#[derive(Clone, Copy)]
struct Flow {
    month: u32,
    amount: f64,
}

fn years(month: u32) -> f64 {
    f64::from(month) / 12.0
}

fn quarters(count: usize) -> Vec<f64> {
    vec![0.25; count]
}

#[differentiable]
fn powers(x: f64, count: usize) -> Vec<f64> {
    let mut all = vec![1.0];
    while all.len() < count {
        all.push(all[all.len() - 1] * x);
    }
    all
}

#[differentiable]
fn weighted(values: &[f64]) -> f64 {
    let mut total = 0.0;
    for (i, value) in values.iter().enumerate() {
        total += value.asinh() * (i + 1) as f64;
    }
    total
}

#[differentiable]
fn scale(values: &mut [f64], factor: f64) -> f64 {
    for value in values.iter_mut() {
        *value = value.atan() * factor;
    }
    weighted(values)
}

#[differentiable]
fn interpolate(times: &[f64], values: &[f64], t: f64) -> f64 {
    let i = times.partition_point(|&knot| knot < t).clamp(1, times.len() - 1);
    let share = (t - times[i - 1]) / (times[i] - times[i - 1]);
    values[i - 1] + share * (values[i] - values[i - 1])
}

taped! {
    fn pushed_and_indexed(x: f64, y: f64, n: usize) {
        let mut values = Vec::new();
        for i in 0..n {
            values.push(if i % 3 == 1 { 0.5 } else { x * i as f64 + y });
        }
        for i in 1..n {
            values[i] *= values[i - 1].atan();
        }
        values[n - 1].exp() * values[0]
    } [1] [2] [6]

    fn zeros_given_derivatives(x: f64, y: f64, n: usize) {
        let mut values = vec![0.25; n];
        values[1] = x * y;
        for i in (2..n).step_by(2) {
            values[i] += values[i - 1] * y;
        }
        weighted(&values)
    } [2] [7]

    fn made_by_passive_code(x: f64, y: f64, n: usize) {
        let (mut indexed, mut pushed, mut lent) = (quarters(n), quarters(n), quarters(n));
        let mut rows: Vec<_> = (1..=n).map(quarters).collect();
        let mut pair = (vec![x], y);
        pair.0 = quarters(n);
        pair.0[1] = (pair.1).sin();
        indexed[1] = x * pair.0[1];
        scale(&mut pushed[1..], x);
        pushed.push(y);
        for (i, value) in lent.iter_mut().enumerate() {
            *value += x;
            rows[i][0] *= *value;
        }
        weighted(&indexed) * weighted(&pushed) + weighted(&lent) * weighted(&rows[n - 1])
    } [2] [3]

    fn literals(x: f64, y: f64, n: usize) {
        let (mut same, mut listed) = (vec![x; n], vec![x * y, 2.0, y]);
        same[1] = y;
        listed.push(same[n - 1] * same[1]);
        let mut fixed = [y; LENGTH];
        fixed[n] *= x;
        weighted(&same) * weighted(&listed) + weighted(&fixed)
    } [2] [4]

    fn passed_to_helpers(x: f64, y: f64, n: usize) {
        let mut all = powers(x, n);
        let tail = scale(&mut all[2..], y);
        tail * weighted(&all[1..n - 1]) + interpolate(&[0.0, 0.5, 1.0, 2.0, 4.0], &all, y)
    } [5] [7]

    fn copies_are_apart(x: f64, y: f64, rates: &[f64]) {
        let mut now = rates.to_vec();
        let mut state = [x; 12];
        for step in 0..rates.len() {
            let (before, old) = (now.clone(), state);
            for i in 1..now.len() {
                now[i] = before[i - 1] * y + x;
                state[i] = old[i - 1] * y;
            }
            state[0] += before[step];
        }
        weighted(&now) * weighted(&state)
    } [&[0.1, 0.2, 0.3]]

    fn swapped_buffers(x: f64, y: f64, n: usize) {
        let (mut now, mut next) = (vec![1.0; n], vec![0.0; n]);
        now[0] = x;
        for _ in 0..n {
            for i in 0..n {
                next[i] = 0.5 * now[(i + 1) % n] + 0.1 * y * now[i];
            }
            std::mem::swap(&mut now, &mut next);
        }
        let old = std::mem::replace(&mut now[0], y);
        weighted(&std::mem::take(&mut now)) * old + weighted(&now) + next[1]
    } [2] [3]

    fn a_grid(x: f64, y: f64, n: usize) {
        let mut grid = vec![vec![0.5; n]; n];
        let mut ragged: Vec<Vec<f64>> = Vec::new();
        for i in 1..n {
            ragged.push(Vec::new());
            for j in 1..n {
                grid[i][j] = grid[i - 1][j] * x + grid[i][j - 1] * y * 0.3;
                ragged[(j - 1) % i].push(grid[i][j]);
            }
        }
        grid.iter().chain(&ragged).map(|row| weighted(row)).sum::<f64>()
    } [2] [3]

    fn records(x: f64, y: f64, n: u32) {
        let (mut flows, mut pairs) = (Vec::new(), Vec::new());
        for month in 1..=n {
            flows.push(Flow { month, amount: x * f64::from(month) });
            pairs.push((month / 2, y.powi(month as i32)));
        }
        flows[0].amount *= y;
        for (half, value) in &mut pairs {
            *value += years(*half) * x;
        }
        let mut total = 0.0;
        for (flow, &(half, value)) in flows.iter().zip(&pairs) {
            total += flow.amount * (-y * years(flow.month + half)).exp() * value;
        }
        total
    } [1] [3]

    fn edited(x: f64, y: f64, n: usize) {
        let mut values = powers(x, n);
        values.swap(0, 2);
        values.insert(1, y);
        let removed = values.remove(3);
        values.reverse();
        values[1..].reverse();
        let popped = values.pop().unwrap();
        values.push(0.75);
        values.truncate(n - 1);
        values.resize(n + 1, 0.5);
        values.resize(n + 3, x * y);
        values.extend_from_slice(&powers(y, 4)[1..3]);
        values.extend([0.1, 0.2]);
        values.extend((0..n).map(|k| y * k as f64));
        values[n..n + 2].copy_from_slice(&[y * y, 3.0]);
        values[..2].fill(x - y);
        *values.last_mut().unwrap() *= x;
        let (left, right) = values.split_at_mut(3);
        right[1] += left[2];
        weighted(&values) + removed * popped
    } [4] [6]

    fn cleared_and_refilled(x: f64, y: f64, n: usize) {
        let mut values = powers(x * y, n);
        values.clear();
        values.extend(vec![0.5; n]);
        values[1] = x;
        weighted(&values) * y
    } [4]

    fn ends(x: f64, y: f64, n: usize) {
        let mut values = powers(x, 6);
        values.truncate(n);
        let fifth = values.get(4).copied().unwrap_or(2.0);
        let last = values.last().copied().unwrap_or(y * y);
        let first = if let Some((head, rest)) = values[n.min(1)..].split_first() { head * weighted(rest) } else { y };
        let mut total = 0.0;
        while let Some(top) = values.pop() {
            total = total * y + top;
        }
        fifth * last * first + total
    } [0] [1] [3] [6]

    fn chosen(x: f64, y: f64, rest: &[f64]) {
        let own = [x, y];
        let values = if rest.is_empty() { &own[..] } else { rest };
        let mut tail = &powers(x, 4)[..];
        let mut total = weighted(values);
        while let [first, second, ..] = tail {
            total += first * second * y;
            tail = &tail[1..];
        }
        total
    } [&[]] [&[0.5]]

    fn built_by_index(x: f64, y: f64, i: usize) {
        let built: [f64; LENGTH] = std::array::from_fn(|k| x * k as f64 + y);
        let mapped = built.map(|value| value * y);
        mapped[i] * built[i + 1] + weighted(&[x, y, x * y][i..])
    } [0] [2]
}

#[differentiate(wrt = [x])]
fn in_working_space(x: f64, space: &mut Vec<f64>) -> f64 {
    space.push(x * x);
    space.iter().product()
}

#[test]
fn a_borrowed_vector_is_working_space() {
    let mut space = vec![5.0];
    assert_eq!(in_working_space::eval(3.0, &mut space).d_x, 30.0);
    assert_eq!(in_working_space::batch(&[1.0, 2.0], &mut space).unwrap().d_x, [90.0, 180.0]);
    assert_eq!(space, [5.0, 9.0, 1.0, 4.0]);
}

#[test]
#[should_panic(expected = "index out of bounds")]
fn an_index_out_of_bounds_panics_as_in_the_plain_function() {
    let _ = zeros_given_derivatives::eval(1.0, 2.0, 1);
}

#[differentiable]
fn through_a_pointer(x: f64, values: &std::cell::RefCell<Vec<f64>>) {
    let mut borrowed = values.borrow_mut();
    borrowed[0] = x;
}

#[differentiate(wrt = [x])]
fn shared(x: f64) -> f64 {
    let values = std::cell::RefCell::new(quarters(1));
    through_a_pointer(x, &values);
    values.take()[0]
}

#[test]
#[should_panic(expected = "cannot be followed into a `core::cell::RefMut")]
fn a_derivative_is_not_lost_behind_a_pointer() {
    let _ = shared::eval(1.0);
}
