//! Functions that no crate has an oracle for, against the values of `tests/reference/special.py`.

use adhoc_core::special::{bivariate_norm_cdf, erfcx_derivative, norm_cdf};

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

#[test]
fn bivariate_normal_also_in_the_lower_tail() {
    for [x, y, rho, expected] in rows(include_str!("../../../tests/reference/bivariate.csv")) {
        let actual = bivariate_norm_cdf(x, y, rho);
        let allowed = (1e-12 * expected).clamp(1e-315, 1e-15);
        assert!((actual - expected).abs() <= allowed, "at {x}, {y}, {rho}: {actual:e}");
    }
}

/// Either `Y < y` or `-Y < -y`, and the two are worked out by different integrals.
#[test]
fn bivariate_normal_adds_up_at_every_scale() {
    let sizes = [0.0, 5e-324, 1e-160, 1e-16, 1e-8, 0.3, 0.8, 1.0, 5.0, 38.0, 1e300, f64::INFINITY];
    let grid: Vec<f64> = sizes.iter().flat_map(|&x| [x, x.next_down(), -x]).collect();
    for (&x, &y) in grid.iter().flat_map(|x| grid.iter().map(move |y| (x, y))) {
        for &rho in &grid {
            let (p, q) = (bivariate_norm_cdf(x, y, rho), bivariate_norm_cdf(x, -y, -rho));
            let holds = match rho.abs() {
                ..=1.0 => (0.0..=1.0).contains(&p) && (p + q - norm_cdf(x)).abs() <= 1e-15,
                _ => p.is_nan(),
            };
            assert!(holds, "at {x:e}, {y:e}, {rho:e}: {p:e} and {q:e}");
        }
    }
}

#[test]
fn bivariate_normal_at_its_ends() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    assert_eq!(bivariate_norm_cdf(-0.4, 1.1, 0.0), norm_cdf(-0.4) * norm_cdf(1.1));
    assert_eq!(bivariate_norm_cdf(-0.4, -1.1, 1.0), norm_cdf(-1.1));
    assert_eq!(bivariate_norm_cdf(0.4, -0.4, -1.0), 0.0);
    for rho in [-1.0, -0.5, 0.0, 0.5, 1.0] {
        assert_eq!(bivariate_norm_cdf(inf, -7.0, rho), norm_cdf(-7.0));
        assert_eq!(bivariate_norm_cdf(inf, -inf, rho), 0.0);
        assert_eq!(bivariate_norm_cdf(inf, inf, rho), 1.0);
    }
    for [x, y, rho] in [[nan, -inf, 0.5], [inf, nan, 1.0], [-inf, 0.0, nan]] {
        assert!(bivariate_norm_cdf(x, y, rho).is_nan());
    }
}
