//! The methods of integers, and of `Ordering`, which is lowered as one.

fn clamp(x: _, low: _, high: _) -> _ {
    assert!(low <= high);
    x.max(low).min(high)
}

fn abs(x: _) -> _ {
    x.max(-x)
}

fn abs_diff(x: usize, y: usize) -> usize {
    x.max(y) - x.min(y)
}

fn div_ceil(x: _, y: _) -> _ {
    (x + y - 1) / y
}

fn is_multiple_of(x: _, y: _) -> bool {
    if y == 0 { x == 0 } else { x % y == 0 }
}

fn cmp(x: _, y: _) -> _ {
    if x < y {
        Ordering::Less
    } else if x == y {
        Ordering::Equal
    } else {
        Ordering::Greater
    }
}

fn reverse(order: _) -> _ {
    -order
}

fn then(order: _, other: _) -> _ {
    if order == 0 { other } else { order }
}

fn is_lt(order: _) -> bool {
    order < 0
}

fn is_le(order: _) -> bool {
    order <= 0
}

fn is_gt(order: _) -> bool {
    order > 0
}

fn is_ge(order: _) -> bool {
    order >= 0
}

fn is_eq(order: _) -> bool {
    order == 0
}
