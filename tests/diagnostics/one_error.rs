//! After an error the plain function stands, and uses of the module add no errors.

use adhoc::prelude::*;

#[differentiate(wrt = [y])]
fn bad_request(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x])]
fn bad_body(x: f64) -> f64 {
    let z = f64::from(x as f32);
    z
}

#[differentiate(wrt = [x])]
fn caller(x: f64) -> f64 {
    bad_request(x)
}

fn main() {
    let _: f64 = bad_request(1.0) + bad_body(1.0) + caller::eval(1.0).d_x;
    let _ = (bad_request::eval(1.0).d_x, bad_request::batch(&[1.0]));
    let _ = (bad_body::eval(1.0).d_x, bad_body::batch(&[1.0]), bad_body::tree(1.0).get(bad_body::node::z));
}
