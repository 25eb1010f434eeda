//! The methods of `f64`, of `Real` and of `num_traits` that are made of primitives.

fn sin_cos(x: _) -> _ {
    (x.sin(), x.cos())
}

fn midpoint(x: _, y: _) -> _ {
    (x + y) / 2.0
}

fn div_euclid(x: _, y: _) -> _ {
    let whole = (x / y).trunc();
    if x % y < 0.0 { whole - y.signum() } else { whole }
}

fn is_sign_negative(x: _) -> bool {
    1.0_f64.copysign(x) < 0.0
}

fn is_sign_positive(x: _) -> bool {
    !is_sign_negative(x)
}

fn partial_cmp(x: _, y: _) -> _ {
    if x.is_nan() || y.is_nan() { None } else { Some(total_cmp(x, y)) }
}

fn total_cmp(x: _, y: _) -> _ {
    if x == y || x.is_nan() && y.is_nan() {
        Ordering::Equal
    } else if x < y || y.is_nan() {
        Ordering::Less
    } else {
        Ordering::Greater
    }
}

fn to_f64(x: _) -> _ {
    x
}

fn is_zero(x: _) -> bool {
    x == 0.0
}

fn is_below(x: _, y: _) -> bool {
    x < y
}

fn is_above(x: _, y: _) -> bool {
    x > y
}

fn is_at_most(x: _, y: _) -> bool {
    x <= y
}

fn is_at_least(x: _, y: _) -> bool {
    x >= y
}

fn is_equal_to(x: _, y: _) -> bool {
    x == y
}
