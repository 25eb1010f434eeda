//! `adhoc::linear`, by elimination. The host has already found that there is a solution.

fn product(left: _, right: _, inner: usize) -> Vec<f64> {
    assert!(inner > 0 && left.len() % inner == 0 && right.len() % inner == 0);
    let (rows, columns) = (left.len() / inner, right.len() / inner);
    let mut entries = vec![0.0; rows * columns];
    for i in 0..rows {
        for j in 0..columns {
            let mut sum = 0.0;
            for k in 0..inner {
                sum += left[i * inner + k] * right[k * columns + j];
            }
            entries[i * columns + j] = sum;
        }
    }
    entries
}

fn cholesky(matrix: _) -> Vec<f64> {
    let n = (matrix.len() as f64).sqrt() as usize;
    let mut factor = vec![0.0; matrix.len()];
    for i in 0..n {
        for j in 0..=i {
            let mut rest = matrix[i * n + j];
            for k in 0..j {
                rest -= factor[i * n + k] * factor[j * n + k];
            }
            factor[i * n + j] = if i == j { rest.sqrt() } else { rest / factor[j * n + j] };
        }
    }
    factor
}

fn solve(matrix: _, right: _) -> Vec<f64> {
    let (n, mut a, mut x) = (right.len(), matrix.to_vec(), right.to_vec());
    for k in 0..n {
        let mut pivot = k;
        for i in k + 1..n {
            if a[i * n + k].abs() > a[pivot * n + k].abs() {
                pivot = i;
            }
        }
        for j in k..n {
            a.swap(k * n + j, pivot * n + j);
        }
        x.swap(k, pivot);
        for i in k + 1..n {
            let factor = a[i * n + k] / a[k * n + k];
            for j in k + 1..n {
                a[i * n + j] -= factor * a[k * n + j];
            }
            x[i] -= factor * x[k];
        }
    }
    for i in (0..n).rev() {
        let mut rest = x[i];
        for j in i + 1..n {
            rest -= a[i * n + j] * x[j];
        }
        x[i] = rest / a[i * n + i];
    }
    x
}

/// A row is its entries from the diagonal on, then its right side. Swapping two fills in a third entry.
fn solve_tridiagonal(lower: _, diagonal: _, upper: _, right: _) -> Vec<f64> {
    let n = diagonal.len();
    let mut x = vec![0.0; n];
    if n == 0 {
        return x;
    }
    let above = |i: usize| if i + 1 < n { upper[i] } else { 0.0 };
    let (mut rows, mut row) = (Vec::new(), [diagonal[0], above(0), 0.0, right[0]]);
    for i in 1..n {
        let next = [lower[i - 1], diagonal[i], above(i), right[i]];
        let (pivot, other) = if next[0].abs() > row[0].abs() { (next, row) } else { (row, next) };
        let factor = other[0] / pivot[0];
        rows.push(pivot);
        row = [
            other[1] - factor * pivot[1],
            other[2] - factor * pivot[2],
            0.0,
            other[3] - factor * pivot[3],
        ];
    }
    rows.push(row);
    let (mut near, mut far) = (0.0, 0.0);
    for i in (0..n).rev() {
        let row = rows[i];
        (near, far) = ((row[3] - row[1] * near - row[2] * far) / row[0], near);
        x[i] = near;
    }
    x
}
