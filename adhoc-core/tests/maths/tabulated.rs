//! Functions that no crate has an oracle for, against the values of `tests/reference/special.py`.

use adhoc_core::special::erfcx_derivative;

use crate::ulp::assert_within;

fn rows<const N: usize>(file: &str) -> impl Iterator<Item = [f64; N]> {
    file.lines().skip(1).map(|line| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        cells.try_into().unwrap()
    })
}

#[test]
fn derivatives_of_erfcx() {
    let file = include_str!("../../../tests/reference/erfcx.csv");
    let cases =
        rows(file).map(|[n, x, expected]| ((n, x), erfcx_derivative(n as u32, x), expected));
    // At most 1e-13 in relative terms.
    assert_within("derivatives of erfcx", 450.0, cases);
}
