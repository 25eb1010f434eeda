//! The tensor in other libraries. Where one has no `erfc`, the C library's joins it by the chain rule.

use dace_rs::Da;
use echidna::DualVec;
use hyperjet::jets::{Jet1, Jet2, Jet3, hess_idx, tens_idx};
use nalgebra::Vector4;
use num_dual::{Dual2SVec64, DualNum, DualSVec64};

use super::add_checked;
use crate::contests::Contest;
use crate::contests::book::Row;
use crate::contests::plain::{cdf, density};

const TOLERANCE: f64 = 1e-8;

/// The call, on any number that can be cloned.
macro_rules! call {
    ($inputs:expr, $cdf:expr) => {{
        let ([s, k, v, t], cdf) = ($inputs, $cdf);
        let w = v * t.sqrt();
        let d1 =
            (Clone::clone(&s) / Clone::clone(&k)).ln() / Clone::clone(&w) + Clone::clone(&w) * 0.5;
        s * cdf(Clone::clone(&d1)) - k * cdf(d1 - w)
    }};
}

pub fn add(contest: &mut Contest) {
    add_hyperjet(contest);
    add_num_dual(contest);
    add_first_order(contest);
    add_dace(contest);
}

/// The distribution function and its first three derivatives.
#[inline(always)]
fn normal(x: f64) -> [f64; 4] {
    let bell = density(x);
    [cdf(x), bell, -x * bell, (x * x - 1.0) * bell]
}

#[inline(always)]
fn seeded<T>(row: Row, variable: impl Fn(f64, usize) -> T) -> [T; 4] {
    [variable(row[0], 0), variable(row[1], 1), variable(row[2], 2), variable(row[3], 3)]
}

#[inline(always)]
fn chained_hessian(f: [f64; 4], g: [f64; 4], mut h: [f64; 10]) -> [f64; 10] {
    for i in 0..4 {
        for j in 0..=i {
            h[hess_idx(i, j)] = f[1] * h[hess_idx(i, j)] + f[2] * g[i] * g[j];
        }
    }
    h
}

fn add_hyperjet(contest: &mut Contest) {
    let first = |x: Jet1<4>| {
        let f = normal(x.value);
        Jet1 { value: f[0], grad: x.grad.map(|g| f[1] * g) }
    };
    let second = |x: Jet2<4, 10>| {
        let f = normal(x.value);
        Jet2 {
            value: f[0],
            grad: x.grad.map(|g| f[1] * g),
            hess: chained_hessian(f, x.grad, x.hess),
        }
    };
    let third = |x: Jet3<4, 10, 20>| {
        let (f, g, mut tens) = (normal(x.value), x.grad, x.tens);
        let h = |i: usize, j: usize| x.hess[hess_idx(i, j)];
        for i in 0..4 {
            for j in 0..=i {
                for k in 0..=j {
                    let (own, mixed) = (
                        &mut tens[tens_idx(i, j, k)],
                        h(i, j) * g[k] + h(i, k) * g[j] + h(j, k) * g[i],
                    );
                    *own = f[1] * *own + f[2] * mixed + f[3] * g[i] * g[j] * g[k];
                }
            }
        }
        Jet3 { value: f[0], grad: g.map(|g| f[1] * g), hess: chained_hessian(f, g, x.hess), tens }
    };
    let read = |value: f64, parts: [&[f64]; 3], inputs: &[usize]| match *inputs {
        [i] => parts[0][i],
        [i, j] => parts[1][hess_idx(j, i)],
        [i, j, k] => parts[2][tens_idx(k, j, i)],
        _ => value,
    };
    add_checked(
        contest,
        ("hyperjet", 1, TOLERANCE),
        move |row| call!(seeded(row, Jet1::<4>::variable), first),
        |jet, inputs| read(jet.value, [&jet.grad, &[], &[]], inputs),
    );
    add_checked(
        contest,
        ("hyperjet", 2, TOLERANCE),
        move |row| call!(seeded(row, Jet2::<4, 10>::variable), second),
        |jet, inputs| read(jet.value, [&jet.grad, &jet.hess, &[]], inputs),
    );
    add_checked(
        contest,
        ("hyperjet", 3, TOLERANCE),
        move |row| call!(seeded(row, Jet3::<4, 10, 20>::variable), third),
        |jet, inputs| read(jet.value, [&jet.grad, &jet.hess, &jet.tens], inputs),
    );
}

fn add_num_dual(contest: &mut Contest) {
    let first = |x: Vector4<DualSVec64<4>>| {
        call!([x[0], x[1], x[2], x[3]], |x: DualSVec64<4>| {
            let f = normal(x.re);
            DualSVec64::new(f[0], x.eps * f[1])
        })
    };
    let second = |x: Vector4<Dual2SVec64<4>>| {
        call!([x[0], x[1], x[2], x[3]], |x: Dual2SVec64<4>| {
            let f = normal(x.re);
            Dual2SVec64::new(f[0], x.v1 * f[1], x.v2 * f[1] + x.v1.tr_mul(&x.v1) * f[2])
        })
    };
    add_checked(
        contest,
        ("num-dual", 1, TOLERANCE),
        move |row| num_dual::gradient(first, &Vector4::from(row)),
        |(value, gradient), inputs| inputs.first().map_or(*value, |&i| gradient[i]),
    );
    add_checked(
        contest,
        ("num-dual", 2, TOLERANCE),
        move |row| num_dual::hessian(second, &Vector4::from(row)),
        |(value, gradient, hessian), inputs| match *inputs {
            [i] => gradient[i],
            [i, j] => hessian[(i, j)],
            _ => *value,
        },
    );
}

fn add_first_order(contest: &mut Contest) {
    let read = |(value, gradient): &(f64, [f64; 4]), inputs: &[usize]| {
        inputs.first().map_or(*value, |&i| gradient[i])
    };
    let forward = |row: Row| {
        let variable =
            |re: f64, i: usize| DualVec { re, eps: [0, 1, 2, 3].map(|k| f64::from(k == i)) };
        let result = call!(seeded(row, variable), |x: DualVec<f64, 4>| {
            let f = normal(x.re);
            DualVec { re: f[0], eps: x.eps.map(|rate| f[1] * rate) }
        });
        (result.re, result.eps)
    };
    add_checked(contest, ("echidna", 1, TOLERANCE), forward, read);
    let taped = |row: Row| {
        let tape = aad::Tape::with_capacity(16);
        let inputs = tape.create_variables(&row);
        let result = call!(inputs, |x| aad::Variable::apply_unary_function(&x, cdf, density));
        let gradient = result.compute_gradients().and_then(|all| all.get_gradients(&inputs));
        (result.value(), gradient.expect("the inputs are on the tape"))
    };
    add_checked(contest, ("aad", 1, TOLERANCE), taped, read);
}

/// Its order is global, so each run sets how far to go.
fn add_dace(contest: &mut Contest) {
    const ORDERS: [u32; 6] = [1, 2, 3, 4, 5, 7];
    dace_rs::init(ORDERS[5], 4).expect("it has room for this order");
    for order in ORDERS {
        let expand = move |row: Row| {
            dace_rs::set_truncation_order(order);
            let [s, k, v, t] = seeded(row, |x, i| Da::variable(i as u32 + 1) + x);
            let cdf = |x: Da| dace_rs::erfc(&(x * -std::f64::consts::FRAC_1_SQRT_2)) * 0.5;
            let w = v * dace_rs::sqrt(&t);
            let d1 = dace_rs::log(&(s.clone() / k.clone())) / w.clone() + w.clone() * 0.5;
            s * cdf(d1.clone()) - k * cdf(d1 - w)
        };
        add_checked(contest, ("dace-rs", order as usize, TOLERANCE), expand, |series, inputs| {
            let counts = [0, 1, 2, 3].map(|i| inputs.iter().filter(|&&k| k == i).count() as u32);
            let factorials: u32 = counts.iter().flat_map(|&count| 1..=count).product();
            series.get_coefficient(&counts) * f64::from(factorials)
        });
    }
}
