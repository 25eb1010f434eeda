//! Results in a `Result`, an `Option` or a struct.

use adhoc::prelude::*;

#[differentiate(wrt = [y], order = 2)]
fn fallible(y: f64) -> Result<f64, String> {
    if y <= -1.0 {
        return Err(format!("{y} is too low"));
    }
    Ok(100.0 / (1.0 + y))
}

#[differentiate(wrt = [x])]
fn looped(x: f64, n: u32) -> Option<(f64, f64)> {
    let mut product = 1.0;
    for _ in 0..n {
        product *= x;
        (product < 100.0).then_some(())?;
    }
    Some((product, x))
}

#[test]
fn eval_gives_the_functions_own_error() {
    assert_eq!(fallible::eval(1.0).unwrap().d_y_y, 25.0);
    assert_eq!(fallible::eval(-2.0), Err("-2 is too low".to_owned()));
    assert_eq!(looped::eval(2.0, 3).unwrap().0.d_x, 12.0);
    assert_eq!(looped::eval(2.0, 30), None);
    assert!(fallible::apply(-2.0).is_err());
    assert_eq!(adhoc::gradient(|y| fallible::apply(y[0]).unwrap(), &[1.0]).1, [-25.0]);
}

#[test]
fn a_failed_row_is_nan() {
    let columns = fallible::batch(&[1.0, -2.0, 3.0]).unwrap();
    assert_eq!((columns.d_y[0], columns.d_y[2]), (-25.0, -6.25));
    assert!(columns.iter().all(|(_, column)| column[1].is_nan()));
    assert!(fallible::sum(1.0, &[1.0, -2.0]).unwrap().d_y.is_nan());
    let (powers, _) = looped::batch(&[2.0, 9.0, 3.0], 3).unwrap();
    assert_eq!((powers.d_x[0], powers.d_x[2]), (12.0, 27.0));
    assert!(powers.value[1].is_nan() && powers.d_x[1].is_nan());
}

#[differentiable]
pub struct Prices {
    clean: f64,
    dirty: f64,
    label: String,
}

#[differentiate(wrt = [y])]
fn prices(y: f64) -> Result<Prices, ()> {
    let clean = 100.0 / (1.0 + y);
    Ok(Prices { clean, dirty: clean + y, label: format!("at {y}") })
}

#[test]
fn a_struct_has_an_output_for_each_number() {
    let risk = prices::eval(1.0).unwrap();
    assert_eq!((risk.clean.d_y, risk.dirty.d_y), (-25.0, -24.0));
    assert_eq!(prices::batch(&[1.0, 4.0]).unwrap().dirty.value, [51.0, 24.0]);
    assert_eq!(prices(1.0).unwrap().label, "at 1");
}
