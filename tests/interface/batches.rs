//! `batch`, `sum` and their parallel forms.

use adhoc::{BatchError, SimdLevel};

use crate::call;
use crate::support::assert_close;

fn column(rows: usize, low: f64, high: f64) -> Vec<f64> {
    (0..rows).map(|row| low + (high - low) * (row as f64 * 0.618).fract()).collect()
}

fn bits(columns: &call::Columns, row: usize) -> Vec<u64> {
    columns.iter().map(|(_, column)| column[row].to_bits()).collect()
}

#[test]
fn every_length_agrees_with_eval() {
    for (level, rows) in
        SimdLevel::available().flat_map(|l| [0, 1, 3, 8, 9, 64, 65, 1030].map(|n| (l, n)))
    {
        let (spots, vols, weights) =
            (column(rows, 100.0, 130.0), column(rows, 0.3, 0.1), column(rows, 1.0, 2.0));
        let columns = level.scope(|| call::batch(&spots, 90.0, &vols[..], 0.5, 0.03)).unwrap();
        let sum = level.scope(|| call::sum(&weights, &spots, 90.0, &vols, 0.5, 0.03)).unwrap();
        assert_eq!((columns.len(), columns.is_empty()), (rows, rows == 0));
        let mut totals = [0.0; 6];
        for row in 0..rows {
            let expected = call::eval(spots[row], 90.0, vols[row], 0.5, 0.03);
            for (((_, column), (_, expected)), total) in
                columns.iter().zip(expected.iter()).zip(&mut totals)
            {
                assert_close(column[row], expected, 1e-9);
                *total += weights[row] * expected;
            }
        }
        sum.iter().zip(totals).for_each(|((_, sum), total)| assert_close(sum, total, 1e-12));
    }
}

#[test]
fn single_values_make_one_row() {
    assert_eq!(call::batch(100.0, 90.0, 0.2, 0.5, 0.03).unwrap().len(), 1);
}

#[test]
fn batch_into_reuses_and_resizes_its_columns() {
    let mut columns = call::batch(&[100.0; 50], 90.0, 0.2, 0.5, 0.03).unwrap();
    let address = columns.d_S.as_ptr();
    call::batch_into(&mut columns, &[80.0, 85.0], 90.0, 0.2, 0.5, 0.03).unwrap();
    assert_eq!(columns, call::batch(&[80.0, 85.0], 90.0, 0.2, 0.5, 0.03).unwrap());
    assert_eq!(columns.d_S.as_ptr(), address);
}

#[test]
fn unequal_lengths_are_an_error_that_changes_nothing() {
    let mut columns = call::batch(100.0, 90.0, 0.2, 0.5, 0.03).unwrap();
    let before = columns.clone();
    let error = call::batch_into(&mut columns, &[1.0; 3], 90.0, &[0.2; 2], 0.5, 0.03).unwrap_err();
    assert!(matches!(error, BatchError::UnequalLengths { column: "sigma", rows: 2, .. }));
    assert_eq!(error.to_string(), "`sigma` has 2 rows, but `S` has 3");
    assert_eq!(columns, before);
    let error = call::par_sum(&[1.0; 4], &[1.0; 3], 90.0, 0.2, 0.5, 0.03).unwrap_err();
    assert_eq!(error.to_string(), "`S` has 3 rows, but `weights` has 4");
}

#[test]
fn a_row_does_not_depend_on_its_neighbours() {
    let odd = [f64::NAN, 0.0, f64::INFINITY, -1.0, 5e-324, 1e300];
    for (level, position) in SimdLevel::available().flat_map(|l| (0..11).map(move |p| (l, p))) {
        let mut vols: Vec<f64> = odd.into_iter().cycle().take(11).collect();
        vols[position] = 0.2;
        let [among, alone] = [&vols[..], &[0.2]]
            .map(|vols| level.scope(|| call::batch(100.0, 90.0, vols, 0.5, 0.03)).unwrap());
        assert_eq!(bits(&among, position), bits(&alone, 0));
    }
}

#[test]
fn no_result_depends_on_the_thread_count() {
    let (spots, weights) = (column(10_007, 50.0, 150.0), column(10_007, -1.0, 1.0));
    for level in SimdLevel::available() {
        let columns = level.scope(|| call::batch(&spots, 90.0, 0.2, 0.5, 0.03));
        let sum = level.scope(|| call::sum(&weights, &spots, 90.0, 0.2, 0.5, 0.03));
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                assert_eq!(level.scope(|| call::par_batch(&spots, 90.0, 0.2, 0.5, 0.03)), columns);
                assert_eq!(
                    level.scope(|| call::par_sum(&weights, &spots, 90.0, 0.2, 0.5, 0.03)),
                    sum
                );
            });
        }
    }
}
