use adhoc::linear::{cholesky, product, solve, solve_tridiagonal};
use adhoc::prelude::*;
use adhoc::{SolveError, Tape};

use crate::check::assert_near;

/// Not linear, so that second derivatives reach the adjoints.
fn mixed<T: Real>(numbers: &[T]) -> T {
    (1..).zip(numbers).map(|(k, &x)| (x * (0.3 * f64::from(k))).sin()).sum()
}

fn determinant<T: Real>(matrix: &[T], n: usize) -> T {
    let term = |column: usize| {
        let minor: Vec<T> = (n..n * n).filter(|k| k % n != column).map(|k| matrix[k]).collect();
        matrix[column]
            * determinant(&minor, n - 1)
            * if column.is_multiple_of(2) { 1.0 } else { -1.0 }
    };
    if n == 0 { T::from(1.0) } else { (0..n).map(term).sum() }
}

fn cramer<T: Real>(matrix: &[T], right: &[T]) -> Vec<T> {
    let n = right.len();
    let unknown = |column: usize| {
        let replaced: Vec<T> =
            (0..n * n).map(|k| if k % n == column { right[k / n] } else { matrix[k] }).collect();
        determinant(&replaced, n) / determinant(matrix, n)
    };
    (0..n).map(unknown).collect()
}

#[test]
fn a_dense_solve_is_cramers_rule() {
    fn solved<T: Scalar>(x: &[T]) -> T {
        mixed(&solve(&x[..9], &x[9..]).unwrap())
    }
    fn by_rule<T: Scalar>(x: &[T]) -> T {
        mixed(&cramer(&x[..9], &x[9..]))
    }
    // The first pivot is zero.
    assert_same_derivatives!(
        solved,
        by_rule,
        [0.0, 2.0, 1.0, 1.0, -0.5, 3.0, 4.0, 1.5, 0.2, 1.0, -2.0, 0.5]
    );
}

#[test]
fn so_is_a_tridiagonal_one() {
    fn solved<T: Scalar>(x: &[T]) -> T {
        mixed(&solve_tridiagonal(&x[..3], &x[3..7], &x[7..10], &x[10..]).unwrap())
    }
    fn by_rule<T: Scalar>(x: &[T]) -> T {
        let entry = |k: usize| match (k / 4, k % 4) {
            (i, j) if i == j + 1 => x[j],
            (i, j) if i == j => x[3 + i],
            (i, j) if i + 1 == j => x[7 + i],
            _ => T::from(0.0),
        };
        mixed(&cramer(&(0..16).map(entry).collect::<Vec<T>>(), &x[10..]))
    }
    for diagonal in [[4.0, 5.0, -6.0, 4.5], [0.0, 0.1, 0.3, -2.0], [3.0, 0.5, 4.0, 0.0]] {
        let point = [&[1.0, -2.0, 1.5][..], &diagonal, &[0.7, 1.1, -0.9], &[1.0, 0.5, -1.0, 2.0]];
        assert_same_derivatives!(solved, by_rule, point.concat());
    }
}

#[test]
fn a_dominant_one_of_any_size_is_the_dense_one() {
    fn mixture<T: Scalar>(x: &[T], is_dense: bool) -> T {
        let n = x.len().div_ceil(4);
        let (lower, diagonal, upper) =
            (&x[..n - 1], &x[n - 1..2 * n - 1], &x[2 * n - 1..3 * n - 2]);
        let entry = |k: usize| match (k / n, k % n) {
            (i, j) if i == j + 1 => lower[j],
            (i, j) if i == j => diagonal[i],
            (i, j) if i + 1 == j => upper[i],
            _ => T::from(0.0),
        };
        let solution = match is_dense {
            true => solve(&(0..n * n).map(entry).collect::<Vec<T>>(), &x[3 * n - 2..]),
            false => solve_tridiagonal(lower, diagonal, upper, &x[3 * n - 2..]),
        };
        mixed(&solution.unwrap())
    }
    for n in 1..=7 {
        let shift = |k: usize| if (n - 1..2 * n - 1).contains(&k) { -4.0 } else { 0.0 };
        let point: Vec<f64> = (0..4 * n - 2).map(|k| (k as f64).cos() + shift(k)).collect();
        let [actual, expected] =
            [false, true].map(|is_dense| adhoc::gradient(|x| mixture(x, is_dense), &point));
        assert_near(actual.0, expected.0, "value");
        actual.1.iter().zip(expected.1).for_each(|(&a, b)| assert_near(a, b, "slope"));
    }
}

#[test]
fn a_product_is_its_sums() {
    fn multiplied<T: Scalar>(x: &[T]) -> T {
        mixed(&product(&x[..6], &x[4..], 2))
    }
    fn summed<T: Scalar>(x: &[T]) -> T {
        let entry = |k: usize| x[k / 2 * 2] * x[4 + k % 2] + x[k / 2 * 2 + 1] * x[6 + k % 2];
        mixed(&(0..6).map(entry).collect::<Vec<T>>())
    }
    assert_same_derivatives!(multiplied, summed, [0.5, -1.0, 2.0, 0.3, 1.5, 0.7, -0.2, 1.1]);
}

#[test]
fn a_cholesky_factor_is_a_ratio_of_minors() {
    fn factored<T: Scalar>(x: &[T]) -> T {
        mixed(&cholesky(x).unwrap())
    }
    fn by_minors<T: Scalar>(x: &[T]) -> T {
        let minor = |last_row: usize, size: usize| {
            let entry = |k: usize| {
                let (i, j) = (if k / size + 1 == size { last_row } else { k / size }, k % size);
                x[3 * i.max(j) + i.min(j)]
            };
            determinant(&(0..size * size).map(entry).collect::<Vec<T>>(), size)
        };
        let entry = |(i, j): (usize, usize)| {
            if j > i {
                T::from(0.0)
            } else {
                minor(i, j + 1) / (minor(j, j + 1) * minor(j.max(1) - 1, j)).sqrt()
            }
        };
        mixed(&(0..9).map(|k| entry((k / 3, k % 3))).collect::<Vec<T>>())
    }
    assert_same_derivatives!(factored, by_minors, [4.0, 1.0, -0.5, 1.0, 3.0, 0.7, -0.5, 0.7, 2.0]);
}

#[test]
fn a_solve_records_only_its_results() {
    let (n, tape) = (40, Tape::new());
    let entries = (0..n * n).map(|k| if k % (n + 1) == 0 { 3.0 } else { 1.0 });
    let (matrix, right) = (tape.inputs(&entries.collect::<Vec<f64>>()), tape.inputs(&vec![1.0; n]));
    let x = solve(&matrix, &right).unwrap();
    assert_eq!(tape.len(), n * n + 2 * n);
    assert!(tape.bytes() < 40 * n * n);
    x.into_iter().for_each(|x| tape.seed(x, 1.0));
    tape.sweep();
    // Each row and column sums to 42.
    assert_near(tape.adjoint(right[7]), 1.0 / 42.0, "right side");
    assert_near(tape.adjoint(matrix[7]), -1.0 / (42.0 * 42.0), "matrix");
}

#[test]
fn what_has_no_answer_says_why() {
    let dependent = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
    assert_eq!(solve(&dependent, &[1.0, 2.0, 4.0]), Err(SolveError::Singular));
    assert_eq!(solve(&[0.0], &[1.0]), Err(SolveError::Singular));
    let rows_sum_to_zero =
        solve_tridiagonal(&[-0.1, -0.3], &[0.7, 0.3, 0.3], &[-0.7, -0.2], &[1.0; 3]);
    assert_eq!(rows_sum_to_zero, Err(SolveError::Singular));
    assert_eq!(cholesky(&[1.0, 2.0, 2.0, 1.0]), Err(SolveError::NotPositiveDefinite));
    assert_eq!(cholesky(&[0.1, 0.3, 0.3, 0.9]), Err(SolveError::NotPositiveDefinite));
}

#[test]
fn units_do_not_make_a_system_singular() {
    let x = solve(&[1e-100, 2e-100, 3e80, 1e80], &[5e-100, 5e80]).unwrap();
    assert_near(x[0], 1.0, "first");
    assert_near(x[1], 2.0, "second");
    assert_eq!(solve::<f64>(&[], &[]), Ok(vec![]));
    assert_eq!(solve_tridiagonal(&[], &[4.0], &[], &[2.0]), Ok(vec![0.5]));
}

#[test]
#[should_panic(expected = "the right side has 2 numbers, but the matrix has 3")]
fn a_wrong_shape_is_named() {
    let _ = solve(&[1.0; 3], &[1.0; 2]);
}
