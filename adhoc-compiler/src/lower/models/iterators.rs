//! The methods that run an iterator.

fn fold(items: _, mut state: _, f: _) -> _ {
    for item in items {
        state = f(state, item);
    }
    state
}

fn try_fold(items: _, mut state: _, f: _) -> _ {
    for item in items {
        state = f(state, item)?;
    }
    Ok(state)
}

fn for_each(items: _, f: _) {
    for item in items {
        f(item);
    }
}

fn try_for_each(items: _, f: _) -> _ {
    for item in items {
        f(item)?;
    }
    Ok(())
}

fn count(items: _) -> usize {
    let mut count = 0_usize;
    for _ in items {
        count += 1;
    }
    count
}

fn last(items: _) -> _ {
    let mut last = None;
    for item in items {
        last = Some(item);
    }
    last
}

fn nth(items: _, n: usize) -> _ {
    for (k, item) in items.enumerate() {
        if k == n {
            return Some(item);
        }
    }
    None
}

fn any(items: _, test: _) -> bool {
    for item in items {
        if test(item) {
            return true;
        }
    }
    false
}

fn all(items: _, test: _) -> bool {
    for item in items {
        if !test(item) {
            return false;
        }
    }
    true
}

fn find(items: _, test: _) -> _ {
    for item in items {
        if test(&item) {
            return Some(item);
        }
    }
    None
}

fn find_map(items: _, f: _) -> _ {
    for item in items {
        if let Some(found) = f(item) {
            return Some(found);
        }
    }
    None
}

fn position(items: _, test: _) -> _ {
    for (k, item) in items.enumerate() {
        if test(item) {
            return Some(k);
        }
    }
    None
}

fn reduce(items: _, f: _) -> _ {
    let mut state = None;
    for item in items {
        state = Some(if let Some(old) = state { f(old, item) } else { item });
    }
    state
}

/// rayon's. How it splits the items is its own affair, and must not matter.
fn reduce_in_parallel(items: _, first: _, f: _) -> _ {
    fold(items, first(), f)
}

fn max_by(items: _, order: _) -> _ {
    reduce(items, |a, b| match order(&a, &b) {
        Ordering::Greater => a,
        _ => b,
    })
}

fn min_by(items: _, order: _) -> _ {
    reduce(items, |a, b| match order(&a, &b) {
        Ordering::Greater => b,
        _ => a,
    })
}

fn max_by_key(items: _, key: _) -> _ {
    let keyed = items.map(|item| (key(&item), item));
    Some(reduce(keyed, |a, b| if a.0 > b.0 { a } else { b })?.1)
}

fn min_by_key(items: _, key: _) -> _ {
    let keyed = items.map(|item| (key(&item), item));
    Some(reduce(keyed, |a, b| if a.0 > b.0 { b } else { a })?.1)
}

fn partition(items: _, test: _) -> _ {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for item in items {
        if test(&item) { left.push(item) } else { right.push(item) }
    }
    (left, right)
}

/// A type of the user's with an annotated `Iterator`.
fn own(mut items: _) -> _ {
    std::iter::from_fn(move || items.next())
}

fn unzip(items: _) -> _ {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for (a, b) in items {
        left.push(a);
        right.push(b);
    }
    (left, right)
}

/// `collect` into an `Option` or a `Result`.
fn collect_all(items: _) -> _ {
    let mut all = Vec::new();
    for item in items {
        all.push(item?);
    }
    Ok(all)
}
