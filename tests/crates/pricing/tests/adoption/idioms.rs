//! Less common ways to write a pricer: the user's own containers and iterators, and items in a body.

use std::iter::Sum;
use std::ops::{Index, IndexMut};
use std::sync::LazyLock;

use adhoc::prelude::*;
use ndarray::{Array1, Array2};
use num_complex::Complex64;
use num_traits::Pow;
use statrs::distribution::{Continuous, Normal};

static NORMAL: LazyLock<Normal> = LazyLock::new(|| Normal::new(0.5, 2.0).unwrap());

#[differentiable]
struct Matrix {
    entries: Vec<f64>,
    columns: usize,
}

#[differentiable]
impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.columns + column]
    }
}

#[differentiable]
impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.columns + column]
    }
}

#[differentiable]
struct Dates {
    last: f64,
    gap: f64,
    left: usize,
}

#[differentiable]
impl Iterator for Dates {
    type Item = f64;
    fn next(&mut self) -> Option<f64> {
        if self.left == 0 {
            return None;
        }
        (self.last, self.left) = (self.last + self.gap, self.left - 1);
        Some(self.last)
    }
}

#[differentiable]
struct Norm(f64);

#[differentiable]
impl Sum<f64> for Norm {
    fn sum<I: Iterator<Item = f64>>(items: I) -> Self {
        Self(items.fold(0.0, f64::hypot))
    }
}

#[differentiable]
impl TryFrom<f64> for Norm {
    type Error = String;
    fn try_from(x: f64) -> Result<Self, String> {
        if x.is_nan() { Err(format!("{x}")) } else { Ok(Self(x.abs())) }
    }
}

#[differentiable]
struct Polynomial<const N: usize>([f64; N]);

#[differentiable]
impl<const N: usize> Polynomial<N> {
    fn at(&self, x: f64) -> f64 {
        (0..N).rev().fold(0.0, |sum, k| sum * x + self.0[k])
    }
}

#[differentiable]
enum Coupon {
    Zero,
    Level(f64),
}
use Coupon::{Level, Zero};

fn waves(n: usize) -> f64 {
    n as f64 / 9.0
}

cases! {
    fn in_a_lazy_static(x: f64, y: f64) {
        NORMAL.pdf(x * y)
    }

    fn by_index_mut(x: f64, y: f64, n: usize) {
        let mut grid = Matrix { entries: vec![0.0; n * n], columns: n };
        for i in 1..n {
            grid[(i, 1)] = grid[(i - 1, 1)] * y.sin() + x;
            grid[(i, 0)] += y;
        }
        grid[(n - 1, 1)] * grid[(2, 0)]
    } [4]

    fn own_iterator(x: f64, y: f64, left: usize) {
        let mut total = Dates { last: y, gap: x, left }.map(|t| t.sin()).sum::<f64>();
        for t in (Dates { last: 0.0, gap: 0.1 * x, left }) {
            total += (-y * t).exp();
        }
        total
    } [0] [5]

    fn own_sum_and_conversion(x: f64, y: f64, n: usize) {
        let (norm, size): (Norm, Norm) = ((1..n).map(|k| x + y * k as f64).sum(), x.try_into().unwrap());
        norm.0 * size.0
    } [4]

    fn const_parameter(x: f64, y: f64) {
        Polynomial([y, 1.0, y * y]).at(x)
    }

    fn imported_variant(x: f64, y: f64, n: usize) {
        match if n > 1 { Zero } else { Level(y) } {
            Zero => x * y,
            Level(rate) => rate.sin() * x,
        }
    } [1] [2]

    fn functions_inside(x: f64, y: f64, n: usize) {
        #[differentiable]
        fn total(x: f64, n: usize) -> f64 {
            (0..n).map(|k| term(x * k as f64, n)).sum()
        }
        #[differentiable]
        fn term(x: f64, n: usize) -> f64 {
            (x * waves(n)).sin()
        }
        y * total(x, n)
    } [4]

    fn a_prelude_inside(x: f64, y: f64, n: usize) {
        use rayon::prelude::*;
        (0..n).into_par_iter().map(|k| Polynomial([y, waves(k)]).at(x).sin()).sum::<f64>()
    } [4]

    fn ref_mut(x: f64, y: f64) {
        let mut held = Some(x);
        if let Some(ref mut inner) = held {
            *inner *= y;
        }
        held.map_or(0.0, f64::sin)
    }

    fn more_of_lists(x: f64, y: f64, n: usize) {
        let mut all = [vec![x; 2], (0..n).map(|k| (y * k as f64).sin()).collect()].concat();
        all.rotate_left(1);
        let mut rest = all.split_off(3);
        rest.rotate_right(2);
        rest.resize_with(n + 1, || x * y);
        let first = all[0];
        all.clone_from(&rest);
        all.iter().fold(first, |sum, item| 0.5 * sum * item + item)
    } [5]

    fn by_keys(x: f64, y: f64, n: usize) {
        let mut flows: Vec<(usize, f64)> = (0..n).map(|k| (k * 7 % 3, x + y * k as f64)).collect();
        let ends = [flows.iter().max_by_key(|flow| flow.0), flows.iter().min_by_key(|flow| flow.0)];
        let product = ends[0].unwrap().1 * ends[1].unwrap().1;
        flows.sort_by_key(|flow| flow.0);
        let (early, late): (Vec<_>, Vec<_>) = flows.into_iter().partition(|flow| flow.0 < 2);
        product + early[1].1 * late[1].1
    } [7]

    fn more_of_ndarray(x: f64, y: f64, n: usize) {
        let (level, slope) = (Array1::from_elem(n, x), Array1::from_shape_fn(n, |k| y * k as f64));
        let growth = Array1::linspace(0.0, 1.0, n).mapv(|t: f64| (x * t).exp());
        let mut tree = Array2::<f64>::zeros((n, n));
        tree[[0, 1]] = level[1] * slope.get(2).copied().unwrap_or(0.0);
        tree[[0, 1]] * growth.mean().unwrap() + tree[[1, 1]]
    } [4]

    fn powers_and_units(x: f64, y: f64) {
        x.pow(2_i32) * y.pow(1.5_f64) + (Complex64::I * x + Complex64::ONE).exp().im
    }
}

#[differentiable]
impl Norm {
    #[cfg_attr(test, differentiate(wrt = [self]), inline)]
    #[cfg_attr(not(test), differentiate(wrt = [nothing]))]
    fn cubed(&self) -> f64 {
        self.0.powi(3)
    }
}

#[test]
fn an_attribute_on_a_method_may_have_a_condition() {
    assert_eq!(norm_cubed::eval(&Norm(2.0)).d_self_0, 12.0);
}

#[differentiable]
struct View<'a, T> {
    shift: &'a T,
}

#[differentiate(wrt = [x])]
fn shifted(x: f64, view: Option<&View<f64>>) -> f64 {
    x * view.map_or(1.0, |view| *view.shift)
}

#[test]
fn a_parameter_may_hide_a_lifetime() {
    assert_eq!(shifted::eval(1.0, Some(&View { shift: &3.0 })).d_x, 3.0);
}
