//! `Option` and `Result`, which are lowered alike, and the methods of `bool` that make one.

fn is_some(this: _) -> bool {
    matches!(this, Some(_))
}

fn is_ok(this: _) -> bool {
    is_some(this)
}

fn is_none(this: _) -> bool {
    !is_some(this)
}

fn is_err(this: _) -> bool {
    !is_some(this)
}

fn ok(this: _) -> _ {
    if let Some(x) = this { Some(x) } else { None }
}

fn unwrap_or(this: _, other: _) -> _ {
    if let Some(x) = this { x } else { other }
}

fn unwrap_or_else(this: _, other: _) -> _ {
    match this {
        Ok(x) => x,
        Err(error) => other(error),
    }
}

fn map(this: _, f: _) -> _ {
    match this {
        Ok(x) => Ok(f(x)),
        Err(error) => Err(error),
    }
}

fn map_or(this: _, other: _, f: _) -> _ {
    if let Some(x) = this { f(x) } else { other }
}

fn map_or_else(this: _, other: _, f: _) -> _ {
    match this {
        Ok(x) => f(x),
        Err(error) => other(error),
    }
}

fn and(this: _, other: _) -> _ {
    match this {
        Ok(_) => other,
        Err(error) => Err(error),
    }
}

fn and_then(this: _, f: _) -> _ {
    match this {
        Ok(x) => f(x),
        Err(error) => Err(error),
    }
}

fn or(this: _, other: _) -> _ {
    if let Some(x) = this { Some(x) } else { other }
}

fn or_else(this: _, other: _) -> _ {
    match this {
        Ok(x) => Ok(x),
        Err(error) => other(error),
    }
}

fn ok_or(this: _, error: _) -> _ {
    if let Some(x) = this { Ok(x) } else { Err(error) }
}

fn ok_or_else(this: _, error: _) -> _ {
    if let Some(x) = this { Ok(x) } else { Err(error()) }
}

fn filter(this: _, test: _) -> _ {
    if let Some(x) = this
        && test(&x)
    {
        Some(x)
    } else {
        None
    }
}

fn flatten(this: _) -> _ {
    match this {
        Ok(x) => x,
        Err(error) => Err(error),
    }
}

fn zip(this: _, other: _) -> _ {
    if let (Some(x), Some(y)) = (this, other) { Some((x, y)) } else { None }
}

fn is_some_and(this: _, test: _) -> bool {
    map_or(this, false, test)
}

fn is_ok_and(this: _, test: _) -> bool {
    map_or(this, false, test)
}

fn is_none_or(this: _, test: _) -> bool {
    map_or(this, true, test)
}

fn bool_then(this: bool, f: _) -> _ {
    if this { Some(f()) } else { None }
}

fn bool_then_some(this: bool, x: _) -> _ {
    if this { Some(x) } else { None }
}
